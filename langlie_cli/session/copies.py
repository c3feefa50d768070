"""Two files of one test, such as a session and its spare copy: what one holds and one lacks."""

from itertools import takewhile
from typing import Any

from langlie_cli.notation import counted
from langlie_cli.session import schema
from langlie_cli.session.schema import Document, Event, now
from langlie_cli.session.state import Session, runs, trials_of

VOID_REPEATS = "void any that was entered twice"  # since `joined` cannot tell


def entries_lacking(document: Document, other: Document) -> list[Event]:
    """The entries that only `other` holds. Closing and reopening change no trial, so they are left
    out."""
    shared = _shared(document, other)
    later = [x for x in other.events[shared:] if not isinstance(x, schema.Marked | schema.Imported)]
    held = {*map(_unnumbered, document.events[shared:])} if later else set()
    return [event for event in later if _unnumbered(event) not in held]


def _shared(document: Document, other: Document) -> int:
    pairs = zip(document.events, other.events, strict=False)
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))


def _unnumbered(event: Event) -> str:
    """An entry without the numbers that it may have had to change, when two copies were joined."""
    return event.model_dump_json(exclude={"trial", "entry"})


def joined(newer: Session, session: Session) -> Document:
    """The newer copy, and after it what was entered in the session since an older file was put in
    its place. Trials and entries are numbered on from the newer copy's."""
    shared = _shared(session.document, newer.document)
    fork, events, due = session.before(shared + 1), list(newer.events), newer.due
    trials, entries = {number: number for number in range(1, fork.due)}, dict[int, int]()
    if session.events[shared:] and bool(newer.closed) != bool(fork.closed):
        events.append(schema.Marked(event="closed" if fork.closed else "reopened", time=now()))
    for entry, event in enumerate(session.events[shared:], shared + 1):
        changes: dict[str, Any] = {}
        if isinstance(event, schema.Recorded | schema.Tallied):
            for trial in trials_of(event):
                trials[trial.number], due = due, due + 1
        elif isinstance(event, schema.Undone):
            if event.entry not in entries:
                continue  # the newer copy went on from that entry, so it stands
            undone = session.events[event.entry - 1]
            due -= 0 if isinstance(undone, schema.Amended) else len(trials_of(undone))
            changes["entry"] = entries[event.entry]
        elif isinstance(event, schema.Imported):
            held = (trials[x] for first, last in event.repeats for x in range(first, last + 1))
            changes["repeats"] = tuple(runs(held))
        if number := getattr(event, "trial", None):
            changes["trial"] = trials.get(number, due)
        events.append(event.model_copy(update=changes))
        entries[entry] = len(events)
    return newer.document.model_copy(update={"events": tuple(events)})


def is_behind(document: Document, other: Document) -> bool:
    """Whether `other` holds all that `document` does, and more."""
    return bool(entries_lacking(document, other)) and not entries_lacking(other, document)


def entries_words(entries: list[Event]) -> str:
    """`18 shots and 1 correction or note`."""
    fired = [x for x in entries if isinstance(x, schema.Recorded | schema.Tallied | schema.Spoiled)]
    shots, others = sum(len(trials_of(x)) or 1 for x in fired), len(entries) - len(fired)
    words = [counted(shots, "shot")] if shots else []
    words += [counted(others, "correction or note", "corrections or notes")] if others else []
    return " and ".join(words)
