"""The corrections, imports and spoiled shots that whoever signs a report must be told of."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from langlie_cli.designs.rig import Rig
from langlie_cli.notation import counted, listed, quoted, shortened
from langlie_cli.session import schema
from langlie_cli.session.copies import VOID_REPEATS
from langlie_cli.session.past_imports import (
    import_caveats,
    import_doubts,
    past_imports,
    sources_words,
)
from langlie_cli.session.session_filter import loose_key
from langlie_cli.session.state import Session, Trial, trials_of

IN_FULL = 2  # spoiled shots; any more are only counted
LONGEST_REASON = 60


class Correction(NamedTuple):
    """An undo, void, amendment or edit, with what it takes to reverse it."""

    words: str  # a sentence
    changed: list[Trial]  # the trials that it changed, as they were before
    removed: list[Trial]  # the trials that it took back
    settings: dict[str, Any]  # those of `_terms` that it changed, as they were before
    always_told: bool  # if not, a report mentions it only where it changes the result
    is_wrong_key: bool  # whether it took an outcome back straight after it was entered


def corrections(session: Session) -> list[Correction]:
    """Each undo, and each void, amendment or edit still in force, since the first outcome."""
    standing, made = set(session.standing), []
    for action in session.actions:
        event = session.events[action[0] - 1]
        amends = isinstance(event, schema.Amended | schema.Voided | schema.Edited)
        if isinstance(event, schema.Undone) or (amends and action[0] in standing):
            before, after = session.before(action[0]), session.before(action[-1] + 1)
            made.append(_correction(before, after))
    return [correction for correction in made if correction.words]


def _terms(session: Session) -> dict[str, Any]:
    """The settings that `edit` can change and that a verdict may hang on."""
    settings = session.settings
    return {
        "require": settings.require,
        "sigma_at_most": settings.sigma_at_most,
        "mass": session.rig.mass,
    }


def _correction(before: Session, after: Session) -> Correction:
    """The correction between two states of a session; its `words` are empty if it is trivial."""
    rig, event = after.rig, after.events[-1]
    pairs = zip(before.all_trials, after.all_trials, strict=False)
    changed = [old for old, new in pairs if (*old[:3], old.void) != (*new[:3], new.void)]
    removed = before.all_trials[len(after.all_trials) :]
    then, now = _terms(before), _terms(after)
    settings = {name: value for name, value in then.items() if value != now[name]}
    old_name, new_name = (loose_key(x.settings.sample) for x in (before, after))
    is_relabelled, words = bool(before.all_trials and old_name and old_name != new_name), ""
    if removed:
        words = f"A {shots_words(rig, removed)} was entered and taken back"
    elif isinstance(event, schema.Undone):
        words = "A correction was made and taken back" if changed or settings else ""
    elif isinstance(event, schema.Amended | schema.Voided):
        words = correction_words(before, after)
    elif before.all_trials and before.settings.require and "require" in settings:
        verb = "changed" if after.settings.require else "removed"
        words = f"The requirement {listed(x.understood for x in before.requirements)} was {verb}"
    elif before.all_trials and "sigma_at_most" in settings:
        verb = (
            "set" if not then["sigma_at_most"] else "changed" if now["sigma_at_most"] else "removed"
        )
        words = f"The bound on sigma was {verb}"
    elif before.all_trials and "mass" in settings:
        words = "The drop mass was changed"
    elif is_relabelled:
        words = f"The sample was renamed from {quoted(before.settings.sample)}"
    because = _because(getattr(event, "reason", "")) or ", with no reason given"
    always = isinstance(event, schema.Amended) or event.event == "voided" or is_relabelled
    undo = after.events[len(before.events)]
    at_once = bool(removed) and isinstance(undo, schema.Undone) and undo.entry == len(before.events)
    return Correction(words and f"{words}{because}.", changed, removed, settings, always, at_once)


def correction_words(before: Session, after: Session) -> str:
    """Describe the amendment or void, of one trial or several, between two states of a session."""
    events = after.events[len(before.events) :]
    numbers = [x.trial for x in events if isinstance(x, schema.Amended | schema.Voided)]
    old, new = ([x.all_trials[number - 1] for number in numbers] for x in (before, after))
    which, was = f"Trials {numbers[0]}-{numbers[-1]}", "were"
    if len(numbers) == 1:
        which, was = f"Trial {numbers[0]}", "was"
    if events[0].event != "amended":
        return f"{which}, a {shots_words(after.rig, old)}, {was} {events[0].event}"
    then, now = (shots_words(after.rig, [x for x in trials if not x.void]) for trials in (old, new))
    return f"{which} {was} corrected from a {then} to a {now}"


def shots_words(rig: Rig, trials: Sequence[Trial]) -> str:
    """`go (explosion) at 160 N`, or `tally of 47/50 at 9 in`."""
    levels = listed(dict.fromkeys(rig.show(trial.level) for trial in trials), 3)
    if len(trials) > 1:
        return f"tally of {sum(trial.go for trial in trials)}/{len(trials)} at {levels}"
    return f"{trials[0].outcome}{f' ({trials[0].word})' if trials[0].word else ''} at {levels}"


def without(session: Session, undone: Sequence[Correction]) -> tuple[list[Trial], dict[str, Any]]:
    """The trials and the changed settings, had these corrections not been made.

    A trial that was taken back stands in for the one entered after it at that level, or else counts
    as one more.
    """
    trials, extra, settings = list(session.all_trials), [], dict[str, Any]()
    for correction in reversed(undone):
        settings |= correction.settings
        for old in (*correction.changed, *correction.removed):
            now = trials[old.number - 1] if old.number <= len(trials) else None
            if now and (now.level == old.level or not correction.removed):
                trials[old.number - 1] = old
            else:
                extra.append(old)
    return trials + extra, settings


def _because(reason: str) -> str:
    short = shortened(reason, LONGEST_REASON)
    return f' ("{short}")' if reason.strip() else ""


def record_caveats(session: Session) -> Iterator[str]:
    """The caveats on a session's record, but not corrections, whose weight depends on the
    result."""
    if session.settings.simulated:
        yield "SIMULATED data: no real specimen was tested."
    if not session.closed:
        yield "The session is still open, so this is an interim report."
    yield from (words for words in _recoveries(session) if VOID_REPEATS not in words)
    if sources := sources_words(session):
        yield sources
        yield from import_caveats(session)
    if len(session.spoiled) > IN_FULL:
        yield f"{len(session.spoiled):,} shots were spoiled."
    else:
        for shot in session.spoiled:
            yield f"One shot at {session.rig.show(shot.level)} was spoiled{_because(shot.reason)}."
    yield from _added_late(session)


def record_doubts(session: Session) -> Iterator[str]:
    """The ways in which a session's record may lack shots, or hold some twice."""
    yield from import_doubts(session)
    yield from (words for words in _recoveries(session) if VOID_REPEATS in words)


def _recoveries(session: Session) -> Iterator[str]:
    for event in session.events:
        if isinstance(event, schema.Marked) and event.event == "recovered":
            yield f"The file was recovered on {event.time:%Y-%m-%d}: {event.reason}."


def imports(session: Session) -> list[schema.Imported]:
    """The imports that have not been wholly undone."""
    return [one.event for one in past_imports(session)]


def _added_late(session: Session) -> Iterator[str]:
    events = enumerate(session.events, 1)
    if not (first := next((x for x in events if x[1].event in ("closed", "issued")), None)):
        return
    later = (session.events[entry - 1] for entry in session.standing if entry > first[0])
    numbers = {t.number for x in later if not isinstance(x, schema.Amended) for t in trials_of(x)}
    if count := sum(trial.number in numbers for trial in session.trials):
        yield (
            f"{counted(count, 'trial')} {'was' if count == 1 else 'were'} added after a result had "
            f"been issued on {first[1].time:%Y-%m-%d}."
        )
