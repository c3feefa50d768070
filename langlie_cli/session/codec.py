"""A session's bytes: writing them with a checksum, and reading them so as to locate any fault."""

import codecs
import hashlib
import json
import re
import unicodedata
from contextlib import suppress
from datetime import datetime
from typing import Any

from pydantic import ValidationError

from langlie_cli.errors import DamagedError, LanglieError
from langlie_cli.notation import printable, quoted
from langlie_cli.session.schema import MAX_TEXT, VERSION, Document

MAX_BYTES = 32_000_000

_HEAD = b'{\n  "format": "langlie-session",\n  "version": %d,\n'
_HEADS = tuple(_HEAD % version for version in range(1, VERSION + 1))
_TAIL = b'  "checksum": "%s"\n}\n'
_TAIL_SIZE = len(_TAIL % (b"0" * 64))
_PROBLEMS = {
    "extra_forbidden": "unknown field",
    "missing": "missing",
    "union_tag_invalid": "unknown kind of event",
    "union_tag_not_found": "its kind, 'event', is missing",
}
_CLOSED = re.compile(rb'\n    \{"event": "closed", "time": "([^"]+)"[^\n]*\n  \],\n\Z')


def _timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds")


_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_timestamp).encode


def _with_sorted_maps(fields: dict[str, Any]) -> dict[str, Any]:
    """Sort the keys of each map: re-saving JSON may reorder them, which is not an edit."""
    return {k: dict(sorted(v.items())) if isinstance(v, dict) else v for k, v in fields.items()}


def encode(document: Document) -> bytes:
    """Indented JSON, with one event on each line."""
    content = document.model_dump(include={"events"}, exclude_defaults=True)
    settings = ",\n".join(
        f"    {_line(name)}: {_rig_lines(value) if name == 'rig' else _line(value)}"
        for name, value in _with_sorted_maps(document.settings.stored()).items()
    )
    events = ",".join(f"\n    {_line(_with_sorted_maps(event))}" for event in content["events"])
    text = (
        f'  "created": {_line(document.created)},\n'
        f'  "settings": {{\n{settings}\n  }},\n  "events": [{events}\n  ],\n'
    )
    return _sealed(_HEAD % document.version + text.encode())


def _rig_lines(fields: dict[str, Any]) -> str:
    lines = ",\n".join(f"      {_line(name)}: {_line(value)}" for name, value in fields.items())
    return "{\n" + lines + "\n    }"


def _sealed(body: bytes) -> bytes:
    """The body followed by its SHA-256, which ends the file."""
    return body + _TAIL % hashlib.sha256(body).hexdigest().encode()


def checksum_of(document: Document) -> str:
    """The SHA-256 of a session's whole content, the same however the file was re-saved."""
    return hashlib.sha256(encode(document)[:-_TAIL_SIZE]).hexdigest()


def untouched(content: bytes) -> bool:
    """Whether these are the very bytes that the program wrote."""
    return content.startswith(_HEADS) and _sealed(content[:-_TAIL_SIZE]) == content


def still_sealed(content: bytes) -> bool:
    """Whether the file is `untouched`, apart from a byte-order mark and Windows line ends."""
    return untouched(content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n"))


def closed_at(content: bytes) -> datetime | None:
    """When an untouched file was closed, read without parsing it; None if in doubt."""
    body = content[:-_TAIL_SIZE]
    match = _CLOSED.match(body, max(body.rfind(b"\n    {"), 0))
    return datetime.fromisoformat(match[1].decode()) if match and untouched(content) else None


def edited(content: bytes, document: Document) -> bool:
    """Whether the content changed. A new layout, encoding or line end is no change."""
    if untouched(content):
        return False
    body = encode(document)[:-_TAIL_SIZE]
    forms = body, unicodedata.normalize("NFC", body.decode()).encode()
    return all(hashlib.sha256(form).hexdigest() != document.checksum for form in forms)


def decode(content: bytes) -> Document:
    if len(content) > MAX_BYTES:
        raise DamagedError(f"it is larger than {MAX_BYTES // 10**6} MB, the most for a session")
    try:
        text = content.decode(json.detect_encoding(content))  # as json.loads does with bytes
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise DamagedError(f"line {line} is not UTF-8 text") from None
    if not text.strip():
        raise DamagedError("it is empty")
    try:
        document = Document.model_validate_json(text)
    except ValidationError as error:
        raise _explain_invalid(error) from None
    for number, moment in enumerate([document.created, *(event.time for event in document.events)]):
        if moment.tzinfo is None:
            place = f"event {number}" if number else "created"
            raise DamagedError(f"{place}: the time has no zone")
    return document


def reads_back(content: bytes, document: Document) -> bool:
    with suppress(LanglieError):
        return decode(content).same_as(document)
    return False


def with_notes_mended(content: bytes) -> Document | None:
    """Turn into text any non-text note that 1.0.0's Python API sealed; None if there is none."""
    if not untouched(content):
        return None
    with suppress(ValueError, LookupError, LanglieError):
        fields = json.loads(content)
        faulty = [x for x in fields["events"] if not isinstance(x.get("note", ""), str)]
        for event in faulty:
            note = event["note"]
            event["note"] = "" if note is None else printable(str(note))[:MAX_TEXT]
        return decode(json.dumps(fields).encode()) if faulty else None
    return None


def _explain_invalid(error: ValidationError) -> LanglieError:
    faults = error.errors(include_url=False, include_context=False)
    for fault in faults:
        version = fault["input"]
        if fault["loc"] == ("version",) and type(version) is int and version > VERSION:
            return LanglieError(
                f"it is in format version {version}, and this program reads up to {VERSION}. "
                "Upgrade langlie to open it"
            )
    if any(fault["loc"] == ("format",) for fault in faults):
        return DamagedError('it is not a session file (it lacks "format": "langlie-session")')
    fault, place = faults[0], list(faults[0]["loc"])
    if "recursion limit" in fault["msg"]:
        return DamagedError("it is nested more than 200 deep, where a session has 4 levels")
    words = [quoted(str(part)) for part in place]
    if place[:1] == ["events"] and len(place) > 1:
        words = [f"event {int(place[1]) + 1}", *words[3:]]
    problem = _PROBLEMS.get(fault["type"])
    return DamagedError(f"{', '.join(words) or 'the file'}: {problem or fault['msg'][:160]}")


def first_difference(document: Document, good: Document) -> str:
    """The first place where an edited document differs from its last good copy."""
    sections = [("settings", document.settings.to_dict(), good.settings.to_dict())]
    events = enumerate(zip(map(dict, document.events), map(dict, good.events), strict=False), 1)
    for place, now, before in [*sections, *((f"event {i}", *pair) for i, pair in events)]:
        for name, was in before.items():
            if now.get(name) != was:
                trial = f" (trial {n})" if (n := before.get("trial")) else ""
                return f"{place}{trial}: '{name}' was {quoted(str(was))}"
    if len(document.events) != len(good.events):
        return f"it has {len(document.events)} events, where it had {len(good.events)}"
    return "'created' or 'checksum' differs"
