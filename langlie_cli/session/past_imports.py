"""The imports that a session holds, and what its report must say of them."""

from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from pathlib import PurePath
from typing import NamedTuple

from langlie_cli.notation import counted
from langlie_cli.session import schema
from langlie_cli.session.names import folded
from langlie_cli.session.state import Session, Trial, trials_named, trials_of

NO_NAME = "-"  # the name of a table that was piped in
TWICE, TAKEN_AS_KNOWN = "counted twice", "taken as known"  # the words that mark these doubts
IN_FULL = 2  # warnings from earlier imports of a sheet; any more are only counted


class Marks(NamedTuple):
    """What tells a table's rows from those of another series of shots."""

    numbers: tuple[int, ...] = ()  # its first and last trial number, if it has such
    stamps: tuple[str, ...] = ()  # each different day and time; a T parts the two
    is_dated_by_title: bool = False  # if so, that may be only the day on which it was printed

    def _stamps_beside(self, other: "Marks") -> tuple[set[object], set[object]]:
        """The stamps of both, cut down to what both have: the day, the time or both."""
        own, theirs = ([stamp.partition("T")[::2] for stamp in x.stamps] for x in (self, other))
        shared = [i for i in (0, 1) if all(any(x[i] for x in one) for one in (own, theirs))]
        if not shared:
            return set(), set()
        return {*map(itemgetter(*shared), own)}, {*map(itemgetter(*shared), theirs)}

    def are_apart_from(self, other: "Marks") -> bool:
        """Whether the two tables have no date, or no trial number, in common."""
        (own, theirs), ours, others = self._stamps_beside(other), self.numbers, other.numbers
        is_numbered_apart = ours and others and (ours[0] > others[1] or ours[1] < others[0])
        return bool(is_numbered_apart or (own and own.isdisjoint(theirs)))

    def disagreement(self, earlier: "Marks") -> str:
        """A clause on why this table cannot have grown from the earlier one; else empty."""
        own, theirs = self._stamps_beside(earlier)
        if self.numbers and earlier.numbers and self.numbers[0] != earlier.numbers[0]:
            return "its trial numbers differ from theirs"
        return "" if own >= theirs else "its dates or times differ from theirs"


class PastImport(NamedTuple):
    event: schema.Imported
    added: list[Trial]  # as they were entered, less any that were undone

    @property
    def sheet(self) -> str:
        return self.event.sheet or sheet_name(self.event.file)

    @property
    def file(self) -> str:
        """Its file's name, for a sentence."""
        return f"'{self.event.file[-60:]}'"

    @property
    def marks(self) -> Marks:
        return Marks(self.event.numbers, self.event.stamps)

    @property
    def known(self) -> int:
        """How many of its rows were left out, as the session had them already."""
        return len(self.held) - len(self.added)

    @property
    def is_a_guess(self) -> bool:
        """Whether those rows may be other shots. Format 4 does not say, but counts always may."""
        known_by = self.event.known_by
        return bool(self.known and (known_by == "guess" or (self.event.tallies and not known_by)))

    @property
    def held(self) -> list[int]:
        """The numbers of all the trials that its table held, new or not."""
        earlier = (x for first, last in self.event.repeats for x in range(first, last + 1))
        return [*earlier, *(trial.number for trial in self.added)]


def sheet_name(file: str, part: Sequence[str] = ()) -> str:
    """The name by which a table is known, in whatever format it is saved.

    `part` has the options that pick it from among several in one file.
    """
    return folded(" ".join(filter(None, [PurePath(file).stem, *part]))).strip() if file else NO_NAME


def past_imports(session: Session) -> list[PastImport]:
    """The imports that have not been wholly undone."""
    standing, found = set(session.standing), []
    for entry, event in enumerate(session.events, 1):
        if isinstance(event, schema.Imported):
            own = enumerate(session.events[entry : entry + event.entries], entry + 1)
            if added := [trial for at, x in own if at in standing for trial in trials_of(x)]:
                found.append(PastImport(event, added))
    return found


def import_doubts(session: Session) -> Iterator[str]:
    """The doubts that stand beside the result. To void an import's trials does not lift them."""
    yield from _told(past_imports(session), lambda event: event.doubts)
    yield from counted_twice(session)
    yield from taken_as_known(session)


def import_caveats(session: Session) -> Iterator[str]:
    return _told(past_imports(session), lambda event: event.caveats)


def read_again(past: Sequence[PastImport]) -> list[PastImport]:
    """The imports whose sheet was later imported again, after it had grown."""
    repeated = {number for one in past for number in one.held[: -len(one.added)]}
    return [one for one in past if one.added[-1].number in repeated]


def _told(
    past: Sequence[PastImport], warnings: Callable[[schema.Imported], Sequence[str]]
) -> Iterator[str]:
    """The warnings on each sheet as it was last read, and any others from its earlier imports."""
    earlier = read_again(past)
    latest = [(x.event.file, text) for x in past if x not in earlier for text in warnings(x.event)]
    yield from (f"When '{file[-60:]}' was imported: {text}" for file, text in dict.fromkeys(latest))
    told = {text for _, text in latest}
    others = {text: x.event.file for x in earlier for text in warnings(x.event) if text not in told}
    if len(others) > IN_FULL:
        yield (
            f"Before the sheet was complete, its imports gave {len(others):,} other warnings. "
            "The report lists them under Corrections and changes."
        )
    else:
        yield from (f"At an earlier import of '{x[-60:]}': {text}" for text, x in others.items())


def counted_twice(session: Session) -> Iterator[str]:
    """A doubt for each table that was imported again with nothing left out."""
    whole: dict[str, list[PastImport]] = {}
    for one in past_imports(session):
        if one.sheet != NO_NAME and not (one.known and one.sheet in whole):
            whole.setdefault(one.sheet, []).append(one)
    for first, *again in (imports for imports in whole.values() if imports[1:]):
        times = f"{len(again) + 1:,} times" if again[1:] else "twice"
        yield (
            f"{again[-1].file} was imported {times}, and nothing was left out. Unless it held "
            f"other shots each time, {trials_named(first.held)} may be {TWICE}."
        )


def taken_as_known(session: Session) -> Iterator[str]:
    """A doubt for each table of which some rows were left out on a guess."""
    guesses = {one.sheet: one for one in past_imports(session) if one.is_a_guess}
    for one in guesses.values():
        yield (
            f"{counted(one.known, 'shot')} of {one.file} {'were' if one.known > 1 else 'was'} "
            f"{TAKEN_AS_KNOWN} and left out, on a guess that the session had them as "
            f"{trials_named(one.held[: one.known])}. If that is wrong, this report lacks them."
        )


def sources_words(session: Session) -> str:
    """A sentence on where the trials came from, with the counts if they had several sources."""
    if not (past := past_imports(session)):
        return ""
    counting, day = {trial.number for trial in session.trials}, f"{past[-1].event.time:%Y-%m-%d}"
    at_the_rig = len(counting - imported_trials(session))
    if not (past[1:] or at_the_rig):
        return f"Trials were imported from {past[0].file} on {day}, not entered at the rig."
    parts = [f"{at_the_rig:,} entered at the rig"] * bool(at_the_rig)
    for file in dict.fromkeys(one.file for one in past):
        own = [one for one in past if one.file == file]
        counts = [sum(trial.number in counting for trial in one.added) for one in own]
        added = " + ".join(f"{x:,}" for x in (counts if len(own) <= 6 else [sum(counts)]))
        known = max(one.known for one in own)
        more = f" ({known:,} more taken as known)" if known else ""
        parts.append(f"{added} imported from {file}{more}")
    return f"Of the {len(counting):,} trials: {'; '.join(parts)}. The last import was on {day}."


def imported_trials(session: Session) -> set[int]:
    """The numbers of the trials that came from a table."""
    return {trial.number for one in past_imports(session) for trial in one.added}
