"""Which of a table's rows a session has already. To count a shot twice, or to drop one, can pass a
bad lot. docs/tables.md, "Importing a sheet again", states the rule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from langlie_cli.designs.replay import audit
from langlie_cli.notation import counted
from langlie_cli.session.corrections import shots_words
from langlie_cli.session.past_imports import NO_NAME, Marks, past_imports, read_again
from langlie_cli.session.row_comparison import first_difference, resembles
from langlie_cli.session.state import Session, Trial, trials_named, trials_of

TELLING = 5  # changes from row to row, which another series would seldom repeat by chance


class Sheet(NamedTuple):
    name: str  # from `sheet_name`
    trials: Sequence[Trial]
    ordered: bool
    marks: Marks = Marks()


class Split(NamedTuple):
    known: list[int]  # the numbers that the sheet's other trials have in the session
    new: list[Trial]


class Earlier(NamedTuple):
    """Trials that a sheet may hold: those of an earlier table, or all the session's."""

    numbers: list[int]
    marks: Marks = Marks()
    is_namesake: bool = False


class Overlap:
    """A sheet, set against the trials of the session that it is to be imported into."""

    def __init__(self, session: Session, sheet: Sheet) -> None:
        self.session, self.sheet, past = session, sheet, past_imports(session)
        outgrown = read_again(past)
        self._tables = [
            Earlier(one.held, one.marks, one.sheet == sheet.name != NO_NAME)
            for one in reversed(past)
            if one not in outgrown
        ]

    @cached_property
    def _suspects(self) -> list[Earlier]:
        """The trials that its dates and numbers do not show to be another series. The latest such
        table of its own name stands for them all."""
        marks, due = self.sheet.marks, self.session.due
        goes_on = marks.numbers[:1] == (due,) and due > 2
        apart = [x for x in self._tables if self._is_separate(x, goes_on)]
        tables = [x for x in self._tables if x not in apart]
        if namesakes := [x for x in tables if x.is_namesake]:
            return namesakes[:1]
        rest = sorted({*range(1, due)}.difference(*(x.numbers for x in apart)))
        return [*tables, *([Earlier(rest)] if rest and not goes_on else [])]

    def _is_separate(self, table: Earlier, goes_on: bool) -> bool:
        """Marks can be retyped, so they do not outweigh a run that is repeated shot for shot."""
        marks, repeated = self.sheet.marks, next(self._splits_of(table), None)
        if repeated and (self._is_telling(repeated) or marks.is_dated_by_title):
            return False
        return marks.are_apart_from(table.marks) or (goes_on and not table.marks.numbers)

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

    def _splits_of(self, earlier: Earlier) -> Iterator[Split]:
        """Each way in which the sheet is these trials, perhaps those since, and then new ones."""
        later = range(earlier.numbers[-1] + 1, self.session.due)
        for numbers in (earlier.numbers, [*earlier.numbers, *later]):
            for known in filter(None, self._versions(numbers)):
                if (new := self._without(known)) is not None:
                    yield Split([trial.number for trial in known], new)

    def _without(self, known: Sequence[Trial]) -> list[Trial] | None:
        """The rest of the sheet; None unless it has all these trials, and if ordered, first."""
        trials = self.sheet.trials
        if self.sheet.ordered:
            starts_so = len(known) <= len(trials) and first_difference(trials, known) is None
            return list(trials[len(known) :]) if starts_so else None
        left, rest = Counter(map(_row, known)), []
        for trial in trials:
            left[_row(trial)] -= 1
            rest += [trial] * (left[_row(trial)] < 0)
        return None if +left else rest

    @cached_property
    def splits(self) -> list[Split]:
        """Each way in which the sheet may be earlier trials and then new ones, the fewest new
        first. Its dates and numbers are not looked at."""
        every = [Earlier([*range(1, self.session.due)])] * bool(self.session.all_trials)
        sets = self._suspects or [*self._tables, *every]
        found = {len(x.new): x for earlier in reversed(sets) for x in self._splits_of(earlier)}
        return [found[count] for count in sorted(found)]

    @cached_property
    def is_suspected(self) -> bool:
        """Whether any of the sheet may be in the session already."""
        return bool(self._suspects and (self.splits or self._resembled))

    @property
    def is_unsure(self) -> bool:
        """Whether it may have both known and new trials, and only the operator can tell."""
        return self.is_suspected and any(x.new for x in self.splits) and not self.certain

    @cached_property
    def certain(self) -> Split | None:
        """The split, if the sheet starts with the very rows of its own earlier import."""
        if not (self.sheet.ordered and (split := self.likely) and len(self.splits) == 1):
            return None
        rows = [*map(_row, self.sheet.trials[: len(split.known)])]
        is_its_own = any(x.is_namesake and x.numbers == split.known for x in self._suspects)
        is_unchanged = rows == [_row(self._as_entered[x - 1]) for x in split.known]
        return split if is_its_own and is_unchanged else None

    @cached_property
    def likely(self) -> Split | None:
        """The split that a script may take as a guess: one for a sheet of a known name, or for a
        run too long to repeat by chance, that nothing speaks against."""
        if not (self._suspects and self.splits and self.splits[0].new) or self._disagreement:
            return None
        best, *rivals = self.splits
        since = [trial for trial in self.session.trials if trial.number > best.known[-1]]
        is_known = self._suspects[0].is_namesake or self._is_telling(best)
        if not is_known or (since and resembles(best.new, since)):
            return None
        # The design tells rivals apart if only one goes on from the level that is due.
        goes_on = [self._followed(split.new[:1])[0] for split in self.splits]
        is_clear = not rivals or (self.sheet.ordered and goes_on[0] and not any(goes_on[1:]))
        return best if is_clear else None

    def _is_telling(self, split: Split) -> bool:
        rows = map(_row, self.sheet.trials[: len(split.known)])
        return self.sheet.ordered and sum(a != b for a, b in pairwise(rows)) >= TELLING

    @property
    def _disagreement(self) -> str:
        """How its marks differ from those of a table whose rows it repeats; else empty."""
        tables = (x for x in self._suspects if next(self._splits_of(x), None))
        return next(filter(None, (self.sheet.marks.disagreement(x.marks) for x in tables)), "")

    def _followed(self, trials: Sequence[Trial]) -> list[bool]:
        """Whether each trial would be at the level that the design asks for, if all were added."""
        levels, goes = [trial.level for trial in trials], [trial.go for trial in trials]
        return [x.followed for x in audit(self.session.replay(len(trials)), levels, goes)]

    @cached_property
    def _resembled(self) -> list[Trial]:
        """The trials of its namesake, or else any that it resembles."""
        versions = [x for one in self._suspects for x in self._versions(one.numbers) if x]
        if self._suspects[0].is_namesake:
            return versions[0]
        followed = None if self.session.rule.takes_tallies else self._followed(self.sheet.trials)
        return next((x for x in versions if resembles(self.sheet.trials, x, followed)), [])

    @property
    def doubt(self) -> str:
        """A sentence on why it is suspected."""
        if not self.splits:
            return self._difference(self._resembled)
        known = trials_named(self.splits[0].known)
        if self._disagreement:
            return f"Its rows repeat {known} of the session, but {self._disagreement}."
        if self.splits[0].new:
            return f"It seems to repeat {known} of the session, but that is not certain."
        return f"The session has all of it already, as {known}: imported before, or recorded."

    def _difference(self, earlier: Sequence[Trial]) -> str:
        trials, numbers = self.sheet.trials, [trial.number for trial in earlier]
        if not self.sheet.ordered:
            how = "not all of those are in its counts"
        elif (place := first_difference(trials, earlier)) is None:
            how = f"it has only {counted(len(trials), 'trial')}"
        else:
            own, other = (shots_words(self.session.rig, [x[place]]) for x in (trials, earlier))
            how = f"it has a {own} where trial {numbers[place]} is a {other}"
        verb = "A table of that name gave" if self._suspects[0].is_namesake else "It resembles"
        return f"{verb} {trials_named(numbers)} of the session, but {how}."


def _row(trial: Trial) -> tuple[float, bool]:
    """A level and an outcome, without the last digits, which a spreadsheet may change."""
    return float(f"{trial.level:.12g}"), trial.go
