"""The imports that a session holds, and what its report must say of them."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from langlie_cli.notation import counted, listed, quoted
from langlie_cli.session import schema
from langlie_cli.session.names import folded
from langlie_cli.session.sample_names import are_other_samples, samples_named_in
from langlie_cli.session.state import Session, Trial, trials_named, trials_of

COUNTED_TWICE, TAKEN_AS_KNOWN = "counted-twice", "taken-as-known"  # codes of doubts, as stored
IN_FULL = 2  # tables' own words, or warnings from earlier imports; any more are only counted


class PastImport(NamedTuple):
    event: schema.Imported
    added: list[Trial]  # as they were entered, less any that were undone

    @property
    def file(self) -> str:
        """Its file's name, for a sentence."""
        return f"'{self.event.file[-60:]}'"

    @property
    def known(self) -> list[int]:
        """The numbers of the trials that its table held, and that the session had already."""
        return [x for first, last in self.event.repeats for x in range(first, last + 1)]

    @property
    def held(self) -> list[int]:
        """The numbers of all the trials that its table held, new or not."""
        return [*self.known, *(trial.number for trial in self.added)]


def past_imports(session: Session) -> list[PastImport]:
    """The imports that have not been wholly undone."""
    standing, found = set(session.standing), []
    for entry, event in enumerate(session.events, 1):
        if isinstance(event, schema.Imported):
            own = enumerate(session.events[entry : entry + event.entries], entry + 1)
            if added := [trial for at, x in own if at in standing for trial in trials_of(x)]:
                found.append(PastImport(event, added))
    return found


def read_again(past: Sequence[PastImport]) -> list[PastImport]:
    """The imports whose sheet was later imported again, after it had grown."""
    repeated = {number for one in past for number in one.known}
    return [one for one in past if one.added[-1].number in repeated]


def import_doubts(session: Session) -> Iterator[str]:
    """The doubts that stand beside the result. To void an import's trials does not lift them."""
    yield from _told(session, lambda event: event.doubts)
    yield from other_samples(session)
    yield from counted_twice(session)
    yield from taken_as_known(session)


def doubt_codes(session: Session) -> list[str]:
    """The codes of those doubts that an older version's report may have failed to raise."""
    doubts = {COUNTED_TWICE: counted_twice(session), TAKEN_AS_KNOWN: taken_as_known(session)}
    return [code for code, sentences in doubts.items() if any(sentences)]


def import_caveats(session: Session) -> Iterator[str]:
    return _told(session, lambda event: event.caveats)


def unread_sheet_doubt(name: str) -> str:
    """It stands only until that worksheet, too, is imported."""
    return f"The sheet {quoted(name)} may hold more shots of this test, and was not read."


def _told(session: Session, warnings: Callable[[schema.Imported], Sequence[str]]) -> Iterator[str]:
    """The warnings on each sheet as it was last read, and any others from its earlier imports."""
    past = past_imports(session)
    earlier = read_again(past)
    lifted = {(x.file, unread_sheet_doubt(x.event.worksheet)) for x in past}
    latest = [(x.file, text) for x in past if x not in earlier for text in warnings(x.event)]
    latest = [warning for warning in latest if warning not in lifted]
    yield from (f"When {file} was imported: {text}" for file, text in dict.fromkeys(latest))
    told = {text for _, text in (*latest, *lifted)}
    unmended = (one for one in earlier if not _was_mended(one, session))
    others = {text: x.file for x in unmended for text in warnings(x.event) if text not in told}
    if len(others) > IN_FULL:
        yield (
            f"Before the sheet was complete, its imports gave {len(others):,} other warnings. "
            "The report lists them under Corrections and changes."
        )
    else:
        yield from (f"At an earlier import of {file}: {text}" for text, file in others.items())


def _was_mended(one: PastImport, session: Session) -> bool:
    """Whether it left out no shot, and had a trial corrected. Page 1 tells of that correction."""
    trials = (session.all_trials[trial.number - 1] for trial in one.added)
    return one.event.counts_every_shot and any(x.amended or x.void for x in trials)


def other_samples(session: Session) -> Iterator[str]:
    """A doubt for each table that names another sample than the session now does."""
    own = session.settings.sample or " ".join(samples_named_in(session.name))
    for file, named in dict.fromkeys((x.file, x.event.samples) for x in past_imports(session)):
        if others := [quoted(name) for name in named if are_other_samples(name, own)]:
            yield f"{file} names the sample {listed(others, 3)}, but this test is of {quoted(own)}."


def counted_twice(session: Session) -> Iterator[str]:
    """A doubt for each table that was imported again, whole, before the user had to say so."""
    whole: dict[str, list[PastImport]] = {}
    for one in (x for x in past_imports(session) if x.event.known_by != "operator"):
        name = one.event.sheet or folded(PurePath(one.event.file).stem)
        if name != "-" and not (one.known and name in whole):  # "-" is a table that was piped in
            whole.setdefault(name, []).append(one)
    for first, *again in (imports for imports in whole.values() if imports[1:]):
        times = f"{len(again) + 1:,} times" if again[1:] else "twice"
        yield (
            f"{again[-1].file} was imported {times}, and nothing was left out. Unless it held "
            f"other shots each time, {trials_named(first.held)} may be counted twice."
        )


def taken_as_known(session: Session) -> Iterator[str]:
    """A doubt for each table of which formats 4 and 5 left some rows out on a guess."""
    guesses = {x.event.sheet: x for x in past_imports(session) if x.known and x.event.is_a_guess}
    for one in guesses.values():
        yield (
            f"{counted(len(one.known), 'shot')} of {one.file} {'were' if one.known[1:] else 'was'} "
            f"taken as known and left out, on a guess that the session had them as "
            f"{trials_named(one.known)}. If that is wrong, this report lacks them."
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
        known = max(len(one.known) for one in own)
        more = f" ({known:,} more taken as known)" if known else ""
        parts.append(f"{added} imported from {file}{more}")
    return f"Of the {len(counting):,} trials: {'; '.join(parts)}. The last import was on {day}."


def quotations(session: Session) -> list[str]:
    """What each table said about itself, as it was last read."""
    past = past_imports(session)
    earlier = read_again(past)
    said = [*dict.fromkeys(x.event.quotation for x in past if x not in earlier)]
    said = [text for text in said if text]
    more = f"For {counted(len(said) - IN_FULL, 'more table')}, see Corrections and changes."
    return [*said[:IN_FULL], more] if said[IN_FULL:] else said


def imported_trials(session: Session) -> set[int]:
    """The numbers of the trials that came from a table."""
    return {trial.number for one in past_imports(session) for trial in one.added}
