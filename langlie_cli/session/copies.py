"""Two files of one test, such as a session and its spare copy: what one holds and one lacks."""

from itertools import takewhile

from langlie_cli.notation import counted
from langlie_cli.session import schema
from langlie_cli.session.schema import Document, Event
from langlie_cli.session.state import trials_of


def entries_lacking(document: Document, other: Document) -> list[Event]:
    """The entries that only `other` holds. Closing and reopening change no trial, so they are left
    out."""
    pairs = zip(document.events, other.events, strict=False)
    shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
    later = [x for x in other.events[shared:] if not isinstance(x, schema.Marked | schema.Imported)]
    held = {event.model_dump_json() for event in document.events[shared:]} if later else set()
    return [event for event in later if event.model_dump_json() not in held]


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
