"""The steps of making an entry, the same for a command and for `run`, and what follows it."""

from typing import Annotated, Any, NamedTuple

import typer

from langlie_cli.analysis.settling import progress_of
from langlie_cli.cli.shared import console
from langlie_cli.errors import NotStoredError
from langlie_cli.notation import counted, read_number
from langlie_cli.session.advice import setting_words, suggestion
from langlie_cli.session.doubts import doubt
from langlie_cli.session.history import history, recorded_words
from langlie_cli.session.progress import Progress
from langlie_cli.session.schema import MAX_TRIALS, Recorded
from langlie_cli.session.state import Session, Trial

At = Annotated[str | None, typer.Option(metavar="LEVEL", help="The level really tested.")]
Force = Annotated[
    bool, typer.Option("--force", help="Accept a level outside the limits or the rig's.")
]


def position(session: Session) -> str:
    """`trial 3 of 20`. A void trial keeps its number, but does not count toward the plan."""
    planned, count = session.settings.trials, len(session.trials) + 1
    if not (planned and session.rule.takes_plan):
        return f"trial {session.due}"
    if count > planned:
        return f"trial {session.due} (past the {planned} planned)"
    if count == session.due:
        return f"trial {count} of {planned}"
    return f"trial {session.due} (counts as {count} of {planned})"


def progress_lines(session: Session, found: Progress) -> list[str]:
    counts = f"{counted(found.done, 'trial')} done"
    if session.rule.takes_plan:
        if found.planned:
            counts = f"{found.done} of {found.planned} trials done"
        overlap = "the results overlap" if found.overlap else "no overlap yet"
        counts += f" · {counted(found.reversals, 'reversal')} · {overlap}"
    return [counts] if session.closed else [counts, found.advice]


def trial_json(trial: Trial) -> dict[str, Any]:
    fields = ("level", "outcome", "suggested", "exact", "time", "note", "amended", "word")
    return {"trial": trial.number, **{name: getattr(trial, name) for name in fields}}


def next_json(session: Session) -> dict[str, Any] | None:
    if session.closed:
        return None
    due, found = suggestion(session), progress_of(session)
    more = {"setting": session.setting_for(due.level), "complete": found.complete}
    return due._asdict() | more | {"precision": found.precision}


def own_result(session: Session) -> str:
    """The design's own headline, once it has come to its end."""
    result = session.rule.result() if session.rule.complete[0] else None
    lines = [result.headline.text, *result.headline.lines[:1]] if result and result.headline else []
    return " ".join(f"{line.rstrip('.')}." for line in lines)


def show_next(session: Session) -> None:
    if session.due > MAX_TRIALS:
        console.tell(f"{session.name} is full. `langlie close` ends it.")
        return
    due, found = suggestion(session), progress_of(session)
    if session.rule.complete[0]:
        console.say(
            f"{session.name} · the test is complete. {own_result(session)}", bold="complete"
        )
        console.tell("`langlie close` writes its report.")
        return
    level = f"set {setting_words(session, due.level)}"
    console.say(f"{session.name} · {position(session)} · {level}   ({due.reason})", bold=level)
    for warning in due.warnings:
        console.warn(warning)
    if found.settled:
        console.tell(found.advice)
    elif found.complete and not (found.precision and found.precision.met):
        console.tell(f"The planned trials are done. {found.advice}")
    elif found.precision and found.precision.reached:
        console.tell(found.advice)


def acknowledge(session: Session, line: str, as_json: bool, **more: Any) -> None:
    """Say what was stored, and then what is due."""
    if as_json:
        console.emit({"session": session.name, "stored": line, **more, "next": next_json(session)})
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


class TypedLevel(NamedTuple):
    level: float | None
    force: bool  # it is to be taken even outside the limits
    asked: bool = False  # a question was put, so time has passed
    warning: str = ""  # to be given once it is stored

    def warn(self) -> None:
        if self.warning:
            console.warn(f"{self.warning} It is stored; `langlie undo` takes it back.")


def level_from(
    session: Session, text: str | None, force: bool, trial: int | None = None
) -> TypedLevel:
    """A level typed for the trial due, or for an earlier one. A doubtful one gets a question."""
    if text is None:
        return TypedLevel(None, force)
    session.require_open()
    level = read_number(text, "The level", session.rig.unit)
    wanted = suggestion(session).level if trial is None else session.trial(trial).suggested
    found = doubt(session.setup, level, wanted)
    if found is None or force:
        return TypedLevel(level, force)
    if not console.can_ask():
        return TypedLevel(level, False, warning=found.text)
    if not console.confirm(f"{found.text} Store it all the same?"):
        raise NotStoredError("Nothing was stored.")
    return TypedLevel(level, True, asked=True)


def ask_why(session: Session, number: int, reason: str) -> str:
    if reason or not console.can_ask():
        return reason
    trial = session.trial(number)
    what = f"{trial.outcome} at {session.rig.show(trial.level)}"
    return console.read_line(f"Why is trial {number} ({what}) void? ")
