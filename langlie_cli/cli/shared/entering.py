"""The steps of making an entry, the same for a command and for `run`, and what follows it."""

from typing import Annotated, Any

import typer

from langlie_cli.cli.shared import console
from langlie_cli.errors import NotStoredError
from langlie_cli.notation import counted, read_number
from langlie_cli.session import entries
from langlie_cli.session.advice import progress, suggestion
from langlie_cli.session.history import history, recorded_words
from langlie_cli.session.schema import MAX_TRIALS, Recorded
from langlie_cli.session.state import Session, Trial

At = Annotated[str | None, typer.Option(metavar="LEVEL", help="The level really tested.")]
Force = Annotated[bool, typer.Option("--force", help="Accept a level outside the limits.")]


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


def progress_lines(session: Session) -> list[str]:
    found = progress(session)
    done = (
        f"{found.done} of {found.planned} trials" if found.planned else counted(found.done, "trial")
    )
    overlap = "the results overlap" if found.overlap else "no overlap yet"
    counts = f"{done} done · {counted(found.reversals, 'reversal')} · {overlap}"
    return [counts] if session.closed else [counts, found.advice]


def trial_json(trial: Trial) -> dict[str, Any]:
    fields = ("level", "outcome", "suggested", "exact", "time", "note", "amended")
    return {"trial": trial.number, **{name: getattr(trial, name) for name in fields}}


def show_next(session: Session) -> None:
    if session.due > MAX_TRIALS:
        console.tell(f"{session.name} is full. `langlie close` ends it.")
        return
    due = suggestion(session)
    level = f"set {session.rig.show(due.level)}"
    console.say(f"{session.name} · {position(session)} · {level}   ({due.reason})", bold=level)
    for warning in due.warnings:
        console.warn(warning)
    if len(session.trials) >= (session.settings.trials or MAX_TRIALS):
        console.tell(f"The planned trials are done. {progress(session).advice}")


def acknowledge(session: Session, line: str, as_json: bool, **more: Any) -> None:
    """Say what was stored, and then what is due."""
    if as_json:
        due = None if session.closed else suggestion(session)
        console.emit({"session": session.name, "stored": line, **more, "next": due})
        return
    console.say(line)
    if not session.closed:
        show_next(session)


def stored_line(session: Session) -> str:
    """The trial that was recorded last."""
    event = next(event for event in reversed(session.events) if isinstance(event, Recorded))
    return recorded_words(session.rig, event)


def last_entry(session: Session) -> str:
    return history(session)[-1].text


def level_from(session: Session, text: str | None, force: bool) -> tuple[float | None, bool]:
    """A typed level, and whether it is to be taken even outside the limits."""
    if text is None:
        return None, force
    session.require_open()
    level = read_number(text, "The level", session.rig.unit)
    if not force and console.can_ask() and (doubt := entries.doubt(session.setup, level)):
        if not console.confirm(f"{doubt} Store it all the same?"):
            raise NotStoredError("Nothing was stored.")
        force = True
    return level, force


def ask_why(session: Session, number: int, reason: str) -> str:
    if reason or not console.can_ask():
        return reason
    trial = session.trial(number)
    what = f"{trial.outcome} at {session.rig.show(trial.level)}"
    return console.read_line(f"Why is trial {number} ({what}) void? ")
