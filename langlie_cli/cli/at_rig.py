"""The work of `next` and `record`, and the lines that follow every entry. Free of Typer."""

from collections.abc import Sequence
from typing import Any

from langlie_cli.cli import output
from langlie_cli.cli.place import Place
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import read_number, read_outcome
from langlie_cli.session import entries
from langlie_cli.session.advice import progress, suggestion
from langlie_cli.session.history import recorded_words
from langlie_cli.session.schema import MAX_TRIALS, Recorded
from langlie_cli.session.state import Session, Trial


def position(session: Session) -> str:
    """`trial 3 of 20`. A void trial keeps its number, but does not count toward the plan."""
    planned, count = session.settings.trials, len(session.trials) + 1
    if not planned:
        return f"trial {session.due}"
    if count > planned:
        return f"trial {session.due} (past the {planned} planned)"
    if count == session.due:
        return f"trial {count} of {planned}"
    return f"trial {session.due} (counts as {count} of {planned})"


def trial_json(trial: Trial) -> dict[str, Any]:
    fields = ("level", "outcome", "suggested", "exact", "time", "note", "amended")
    return {"trial": trial.number, **{name: getattr(trial, name) for name in fields}}


def show_next(session: Session) -> None:
    if session.due > MAX_TRIALS:
        output.tell(f"{session.name} is full. `langlie close` ends it.")
        return
    due = suggestion(session)
    level = f"set {session.rig.show(due.level)}"
    output.say(f"{session.name} · {position(session)} · {level}   ({due.reason})", bold=level)
    for warning in due.warnings:
        output.warn(warning)
    if len(session.trials) >= (session.settings.trials or MAX_TRIALS):
        output.tell(f"The planned trials are done. {progress(session).advice}")


def acknowledge(session: Session, line: str, as_json: bool, **more: Any) -> None:
    """Say what was stored, and then what is due."""
    if as_json:
        due = None if session.closed else suggestion(session)
        output.emit({"session": session.name, "stored": line, **more, "next": due})
        return
    output.say(line)
    if not session.closed:
        show_next(session)


def stored_line(session: Session) -> str:
    """The trial that was recorded last."""
    event = next(event for event in reversed(session.events) if isinstance(event, Recorded))
    return recorded_words(session.rig, event)


def level_from(session: Session, text: str | None, force: bool) -> tuple[float | None, bool]:
    """A typed level, and whether it is to be taken even outside the limits."""
    if text is None:
        return None, force
    session.require_open()
    level = read_number(text, "The level", session.rig.unit)
    if not force and output.can_ask() and (doubt := entries.doubt(session.setup, level)):
        if not output.confirm(f"{doubt} Store it all the same?"):
            raise LanglieError("Nothing was stored.")
        force = True
    return level, force


def next_level(where: Place, name: str | None, as_json: bool) -> None:
    session = where.to_read(name)
    if as_json:
        output.emit(suggestion(session))
    else:
        show_next(session)


def record(
    where: Place,
    outcome: Sequence[str],
    at: str | None,
    note: str,
    trial: int | None,
    force: bool,
    as_json: bool,
) -> None:
    if len(outcome) > 1 and outcome[1][:1].isdigit():
        raise UsageError(f"Give the level with --at, as in `--at {outcome[1]}`.")
    go, session = read_outcome(" ".join(outcome)), where.to_change()
    level, forced = level_from(session, at, force)
    session = where.store.change(
        session,
        lambda now: entries.record(now, go, level, note, trial, forced),
        only_as_seen=forced != force,  # a question was asked, and time has passed
    )
    acknowledge(session, stored_line(session), as_json, **trial_json(session.trials[-1]))
