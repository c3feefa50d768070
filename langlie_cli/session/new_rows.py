"""Which of a table's rows are new to a session.

To count a shot twice, or to drop one, can pass a bad lot, and rows carry no proof of being the same
shots. So only the user says which are new. This checks that the others are what the session holds.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, decimals_of, is_rounded
from langlie_cli.session.corrections import shots_words
from langlie_cli.session.past_imports import past_imports
from langlie_cli.session.state import Session, Trial

MEND = "If the table is right, use `langlie amend` or `langlie void`; if not, mend the table."


class Split(NamedTuple):
    known: list[int]  # the numbers that the table's earlier rows have in the session
    new: list[Trial]


def _is_same_level(one: float, other: float) -> bool:
    """Whether the levels differ by no more than the rounding of the one with fewer decimals."""
    half_a_digit = 10.0 ** -min(decimals_of(one), decimals_of(other)) / 2
    return one == other or is_rounded(one, other, half_a_digit + 1e-12 * abs(other))


def matching_rows(rows: Sequence[Trial], trials: Sequence[Trial]) -> int:
    """How many opening rows have the outcome and, to rounding, the level of these trials."""
    for place, (row, trial) in enumerate(zip(rows, trials, strict=False)):
        if row.go != trial.go or not _is_same_level(row.level, trial.level):
            return place
    return min(len(rows), len(trials))


def unmatched(rows: Sequence[Trial], trials: Sequence[Trial]) -> tuple[list[Trial], list[Trial]]:
    """Pair rows off with trials in any order, and return what is left over of each."""
    levels = {row.level for row in rows}

    def as_in_the_rows(level: float) -> float:
        nearest = level if level in levels else min(levels, key=lambda x: abs(x - level))
        return nearest if _is_same_level(nearest, level) else level

    written = {level: as_in_the_rows(level) for level in {trial.level for trial in trials}}
    wanted, spare = Counter((written[trial.level], trial.go) for trial in trials), []
    for row in rows:
        wanted[row.level, row.go] -= 1
        if wanted[row.level, row.go] < 0:
            spare.append(row)
    return spare, [trial for trial in trials if wanted[written[trial.level], trial.go] > 0]


class NewRows:
    """A table's rows, which are `ordered` unless they are counts, set against a session."""

    def __init__(self, session: Session, rows: Sequence[Trial], ordered: bool) -> None:
        self._session, self._rows, self._ordered = session, rows, ordered

    @property
    def matching(self) -> int:
        """How many of the table's opening shots, or of its counts, match the session's trials."""
        rows, trials = self._rows, self._session.trials
        if self._ordered and self._session.ordered:
            return matching_rows(rows, trials)
        rows = rows[: len(trials)] if self._ordered else rows
        return len(rows) - len(unmatched(rows, trials)[0]) if rows else 0

    def rest(self) -> Split:
        """The table holds the session's trials, with or without the void ones, and then more."""
        splits, refusals = self._tried(self._with_and_without_void(range(1, self._session.due)))
        if not splits:
            raise refusals[0]
        counts = sorted({len(split.new) for split in splits})
        if counts[1:]:
            raise LanglieError(
                f"It has {counted(counts[0], 'new trial')} if it still lists those that are void, "
                f"and {counts[1]:,} if not. Give the right number with --new."
            )
        if not counts[0]:
            raise LanglieError("The session has all of it already.")
        return splits[0]

    def last(self, count: int) -> Split:
        """So many of the table's trials are new. The session may have others that it lacks."""
        earlier = len(self._rows) - count
        if earlier < 0:
            raise LanglieError(f"It has only {counted(len(self._rows), 'trial')}. Check --new.")
        if not earlier:
            return Split([], list(self._rows))
        splits, refusals = self._tried([x for x in self._stretches(earlier) if len(x) == earlier])
        if splits:
            return splits[0]
        if refusals:
            raise refusals[0]
        raise LanglieError(
            f"--new {count} leaves {counted(earlier, 'earlier trial')}, but the session has "
            f"{len(self._session.trials):,}. If the table starts with those, give --new rest."
        )

    def _stretches(self, size: int) -> Iterator[list[Trial]]:
        """What a table's earlier rows may be: the whole session; an earlier table, with or without
        the trials since; or the last `size` trials, unless more rows than that match the first."""
        session = self._session
        yield from self._with_and_without_void(range(1, session.due))
        for held in (one.held for one in reversed(past_imports(session))):
            yield from self._with_and_without_void(held)
            yield from self._with_and_without_void([*held, *range(held[-1] + 1, session.due)])
        if self._ordered and self.matching <= size:
            yield session.trials[-size:]

    def _with_and_without_void(self, numbers: Sequence[int]) -> list[list[Trial]]:
        trials = [self._session.all_trials[number - 1] for number in numbers]
        return [[trial for trial in trials if not trial.void], trials]

    def _tried(self, stretches: list[list[Trial]]) -> tuple[list[Split], list[LanglieError]]:
        splits, refusals = [], []
        for known in stretches:
            try:
                splits.append(Split([trial.number for trial in known], self._after(known)))
            except LanglieError as refusal:
                refusals.append(refusal)
        return splits, refusals

    def _after(self, known: list[Trial]) -> list[Trial]:
        """The rows that are left after these trials. Refuses with the first difference."""
        rig, rows = self._session.rig, self._rows
        if len(rows) < len(known):
            raise LanglieError(
                f"It has {counted(len(rows), 'trial')}, fewer than the session's {len(known):,}. "
                "If they are further shots, give --new all."
            )
        if self._ordered and not any(trial.tally for trial in known):
            if (place := matching_rows(rows, known)) < len(known):
                own, other = (shots_words(rig, [shots[place]]) for shots in (rows, known))
                where = f"where trial {known[place].number} is a {other}"
                raise LanglieError(f"Its shot {place + 1} is a {own}, {where}. {MEND}")
            return list(rows[len(known) :])
        compared = len(known) if self._ordered else len(rows)
        spare, lacking = unmatched(rows[:compared], known)
        if lacking:
            shot = f"{shots_words(rig, lacking[:1])}, such as trial {lacking[0].number}"
            raise LanglieError(f"The session has more than it does of a {shot}. {MEND}")
        return [*spare, *rows[compared:]]
