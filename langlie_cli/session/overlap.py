"""Which of a table's trials a session has already. To count a trial twice can pass a bad lot.

Rows carry no proof of being the same shots. So a table is split into known and new trials only if
it repeats earlier trials but for rounding, in just one way, and either has the name of their sheet
or repeats too much for chance. Any other table that resembles the session's trials is refused.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, starmap
from typing import NamedTuple

from langlie_cli.designs.replay import audit
from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, decimals_of, listed
from langlie_cli.session.corrections import shots_words
from langlie_cli.session.past_imports import NO_NAME, past_imports, read_again
from langlie_cli.session.state import Session, Trial, trials_named, trials_of

TELLING = 5  # changes from row to row, which another series would seldom repeat by chance
LONG_RUN = 7  # rows of an up-and-down run, likewise
ROUNDED = 0.01  # the share of a level by which a sheet may round it
SEPARATE = "If they are all separate shots, add --force."

_Row = tuple[float, bool]


class Sheet(NamedTuple):
    name: str  # from `sheet_name`
    trials: Sequence[Trial]
    ordered: bool
    first_number: int = 0


class Split(NamedTuple):
    known: list[int]  # the numbers that the sheet's other trials have in the session
    new: list[Trial]


def _rows(trials: Sequence[Trial]) -> list[_Row]:
    """Levels and outcomes, without the last digits, which a spreadsheet may change."""
    return [(float(f"{trial.level:.12g}"), trial.go) for trial in trials]


def _is_written_as(row: _Row, trial: _Row) -> bool:
    """Whether a sheet's row is that trial, whose level it may round a little."""
    (written, went), (level, go) = row, trial
    is_rounded = abs(written - level) <= min(10 ** -decimals_of(written) / 2, ROUNDED * abs(level))
    return went == go and is_rounded


def _is_telling(values: Sequence[object]) -> bool:
    return sum(a != b for a, b in pairwise(values)) >= TELLING


def _share_half(first: Sequence[object], second: Sequence[object]) -> bool:
    """Whether half of the shorter list is in the other, in any order."""
    shared = (Counter(first) & Counter(second)).total()
    return 2 * shared >= min(len(first), len(second)) > 0


def _starts_within(first: Sequence[_Row], second: Sequence[_Row]) -> int:
    """The most rows that start `first`, and follow each other in `second` until one list ends."""
    starts = (at for at, row in enumerate(second) if row == first[0])
    sizes = ((at, min(len(first), len(second) - at)) for at in starts)
    return next((size for at, size in sizes if second[at : at + size] == first[:size]), 0)


class Overlap:
    """A sheet, set against the trials of the session that it is to be imported into."""

    def __init__(self, session: Session, sheet: Sheet) -> None:
        self.session, self.sheet = session, sheet
        past = past_imports(session)
        named = [one for one in past if one.sheet == sheet.name != NO_NAME]
        self._is_named = bool(named)
        # The sets of trials that it may have held before: for a known name, those of that sheet.
        earlier = read_again(past)
        self._earlier = [one.held for one in named[-1:] or past if named or one not in earlier]
        if not named and session.all_trials:
            self._earlier.append([*range(1, session.due)])

    def all_new(self) -> Split:
        return Split([], list(self.sheet.trials))

    @cached_property
    def is_suspected(self) -> bool:
        """Whether any of the sheet may be in the session already."""
        if self.sheet.first_number == self.session.due > 2 and not self._is_named:
            return False  # its numbers go on from the session's
        return bool(self._splits) or self._resembled is not None

    def split(self, new: int | None = None) -> Split:
        """The known and the new trials, or a refusal. `new` is how many the user says are new."""
        if new is not None:
            return self._split_as_told(new)
        if not self.is_suspected:
            return self.all_new()
        if self._splits and self._splits[0].new and self._is_certain(*self._splits):
            return self._splits[0]
        raise LanglieError(self._doubt())

    def _split_as_told(self, new: int) -> Split:
        for split in self._splits:
            if len(split.new) == new:
                return split
        if self.is_suspected:
            raise LanglieError(f"--new {new} does not fit. {self._doubt()}")
        if new != len(self.sheet.trials):
            raise LanglieError("The session has none of its trials, so leave out --new.")
        return self.all_new()

    def _versions(self, numbers: Sequence[int]) -> Iterator[list[Trial]]:
        """These trials as a sheet may have them: as corrected or as entered, void ones or not."""
        now = self.session.all_trials
        for trials in (now, self._as_entered):
            yield [trials[x - 1] for x in numbers]
            yield [trials[x - 1] for x in numbers if not now[x - 1].void]

    @cached_property
    def _as_entered(self) -> list[Trial]:
        events = (self.session.events[entry - 1] for entry in self.session.standing)
        return [trial for x in events if x.event != "amended" for trial in trials_of(x)]

    def _later(self, numbers: Sequence[int]) -> list[int]:
        return [*range(numbers[-1] + 1, self.session.due)]

    @cached_property
    def _splits(self) -> list[Split]:
        """Each way in which the sheet is earlier trials and then new ones, the fewest new first."""
        found: dict[int, Split] = {}
        for earlier in self._earlier:
            for numbers in (earlier, earlier + self._later(earlier)):
                for known in filter(None, self._versions(numbers)):
                    if (new := self._without(known)) is not None:
                        found.setdefault(len(new), Split([x.number for x in known], new))
        return [found[count] for count in sorted(found)]

    @cached_property
    def _own_rows(self) -> list[_Row]:
        return _rows(self.sheet.trials)

    def _without(self, known: Sequence[Trial]) -> list[Trial] | None:
        """The rest of the sheet; None unless it has all these trials, and if ordered, first."""
        trials = self.sheet.trials
        if self.sheet.ordered:
            pairs = zip(self._own_rows, _rows(known), strict=False)
            starts_so = len(known) <= len(trials) and all(starmap(_is_written_as, pairs))
            return list(trials[len(known) :]) if starts_so else None
        left, rest = Counter(_rows(known)), []
        for trial, row in zip(trials, self._own_rows, strict=True):
            if left[row]:
                left[row] -= 1
            else:
                rest.append(trial)
        return None if left.total() else rest

    def _is_certain(self, best: Split, *rivals: Split) -> bool:
        is_telling = self.sheet.ordered and _is_telling(self._own_rows[: len(best.known)])
        if not (self._is_named or is_telling):
            return False
        since = [trial for trial in self.session.trials if trial.number > best.known[-1]]
        if _share_half(_rows(best.new), _rows(since)):
            return False
        if not rivals:
            return True
        # The design tells them apart if only one goes on from the level that is due.
        goes_on = [self._followed(split.new[:1])[0] for split in (best, *rivals)]
        return self.sheet.ordered and goes_on[0] and not any(goes_on[1:])

    def _followed(self, trials: Sequence[Trial]) -> list[bool]:
        """Whether each trial would be at the level that the design asks for, if all were added."""
        levels, goes = [trial.level for trial in trials], [trial.go for trial in trials]
        return [x.followed for x in audit(self.session.replay(len(trials)), levels, goes)]

    @cached_property
    def _is_one_run(self) -> bool:
        """Whether each level of the sheet follows from the outcomes before it, as the design has
        it. Such a sheet has had no row changed, moved or removed, except at its ends."""
        return not self.session.rule.takes_tallies and all(self._followed(self.sheet.trials)[1:])

    @cached_property
    def _resembled(self) -> list[Trial] | None:
        """Earlier trials that the sheet may hold, with rows changed, moved, added or removed."""
        sets = [*self._earlier, range(1, self.session.due)]
        versions = (trials for numbers in sets for trials in self._versions(numbers) if trials)
        return next(filter(self._resembles, versions), None)

    def _resembles(self, trials: Sequence[Trial]) -> bool:
        own, other = self._own_rows, _rows(trials)
        shared = _starts_within(own, other)
        if shared > 1 and not self._followed(self.sheet.trials[:1])[0]:
            return True  # it takes up the earlier trials part way, and not where they ended
        if self._is_one_run:
            # Two up-and-down runs have most rows in common, so only the order tells them apart.
            head = min(LONG_RUN, max(min(len(own), len(other)) - 1, 2))
            return own[:head] == other[:head] or max(shared, _starts_within(other, own)) >= LONG_RUN
        levels, goes = zip(*own, strict=True)
        other_levels, other_goes = zip(*other, strict=True)
        if goes[: len(other)] == other_goes and (self._is_named or _is_telling(other_goes)):
            return True  # its levels may have been converted
        return _share_half(levels, other_levels) if self._is_named else _share_half(own, other)

    def _doubt(self) -> str:
        """Why the sheet is refused, with the remedies."""
        if not self._splits:
            return self._difference(self._resembled or [])
        best, counts = self._splits[0], [len(x.new) for x in self._splits if x.new]
        known = trials_named(best.known)
        if best.new:
            doubt = f"It seems to repeat {known} of the session, but that is not certain."
        else:
            doubt = f"The session has all of it already, as {known}: imported before, or recorded."
        if counts:
            options = listed((f"--new {count}" for count in counts), 3, "or")
            doubt += f" To add only the new trials, say how many they are: {options}."
        return f"{doubt} {SEPARATE}"

    def _difference(self, earlier: Sequence[Trial]) -> str:
        rig, numbers = self.session.rig, [trial.number for trial in earlier]
        trials, rows = self.sheet.trials, zip(self._own_rows, _rows(earlier), strict=False)
        place = next((place for place, (own, other) in enumerate(rows) if own != other), None)
        if not self.sheet.ordered:
            how = "not all of those are in its counts"
        elif place is None:
            how = f"it has only {counted(len(trials), 'trial')}"
        else:
            own, other = (shots_words(rig, [x[place]]) for x in (trials, earlier))
            how = f"it has a {own} where trial {numbers[place]} is a {other}"
        return (
            f"It resembles {trials_named(numbers)} of the session, but {how}. If it holds those "
            "same shots, make the two agree (mend the table, or use `langlie amend` or "
            f"`langlie void`), and import it again. {SEPARATE}"
        )
