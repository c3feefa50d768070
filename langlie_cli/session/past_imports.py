"""The imports that a session holds, and what its report must say of them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from langlie_cli.session import schema
from langlie_cli.session.names import folded
from langlie_cli.session.state import Session, Trial, trials_named, trials_of

NO_NAME = "-"  # the name of a table that was piped in
IN_FULL = 2  # warnings from earlier imports of a sheet; any more are only counted


class PastImport(NamedTuple):
    event: schema.Imported
    added: list[Trial]  # as they were entered, less any that were undone

    @property
    def sheet(self) -> str:
        return self.event.sheet or sheet_name(self.event.file)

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
    """Before format 4, a sheet that had grown was imported whole again."""
    latest: dict[str, list[Trial]] = {}
    for one in (one for one in past_imports(session) if not one.event.sheet):
        earlier, latest[one.sheet] = latest.get(one.sheet, []), one.added
        then, now = ([(x.level, x.go) for x in trials] for trials in (earlier, one.added))
        is_within = Counter(then) <= Counter(now) if one.event.tallies else then == now[: len(then)]
        if is_within and 0 < len(then) < len(now):
            yield (
                f"'{one.event.file[-60:]}' was imported again after it had grown, so "
                f"{trials_named([x.number for x in earlier])} may be counted twice."
            )
