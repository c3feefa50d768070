"""The questions that an entry can raise, the same for a command and for `run`. They are put only
at a terminal; a script gets a warning."""

from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, NamedTuple

import typer

from langlie_cli.cli.shared import console
from langlie_cli.errors import LanglieError, NotStoredError
from langlie_cli.notation import counted, listed, read_number
from langlie_cli.session import entries
from langlie_cli.session.disclosures import entered_words
from langlie_cli.session.entry_doubts import doubt
from langlie_cli.session.schema import MAX_TEXT, Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store
from langlie_cli.session.suggestion import suggestion
from langlie_cli.session.taken_back import taken_back
from langlie_cli.session.tallies import Tally, shots_due

At = Annotated[str | None, typer.Option(metavar="LEVEL", help="The level really tested.")]
Force = Annotated[
    bool, typer.Option("--force", help="Accept a level outside the limits or the rig's.")
]


class TypedLevel(NamedTuple):
    level: float | None
    force: bool  # it is to be taken even outside the limits
    asked: bool = False  # a question was put, so time has passed
    warning: str = ""  # to be given once it is stored

    def warn(self) -> None:
        if self.warning:
            console.warn(f"{self.warning} It is stored; `langlie undo` takes it back.")

    def doubted(self, why: str) -> "TypedLevel":
        if not console.can_ask():
            return self._replace(warning=f"{self.warning} {why}".lstrip())
        if not console.confirm(f"{why} Store it all the same?"):
            raise NotStoredError("Nothing was stored.")
        return self._replace(force=True, asked=True)


def level_from(
    session: Session, text: str | None, force: bool, trial: int | None = None
) -> TypedLevel:
    """A level typed for the trial due, or for an earlier one. A doubtful one gets a question."""
    if text is None:
        return TypedLevel(None, force)
    session.require_open()
    level = read_number(text, "The level", session.rig.unit)
    wanted = suggestion(session).level if trial is None else session.trial(trial).suggested
    found, typed = doubt(session.setup, level, wanted), TypedLevel(level, force)
    return typed if found is None or force else typed.doubted(found.text)


def tally_level(session: Session, count: Tally, text: str | None, force: bool) -> TypedLevel:
    """As `level_from`. A tally of more shots than are due gets a question too."""
    entries.tally(session, count)  # one that cannot be stored is refused before any question
    typed = level_from(session, text, force)
    if force or count.shots <= (due := shots_due(session, typed.level)):
        return typed
    left = f"only {due:,} {'is' if due == 1 else 'are'}" if due else "none is"
    return typed.doubted(f"That is {counted(count.shots, 'shot')}, and {left} due at this level.")


def _text(question: str) -> str:
    while len(answer := console.read_line(f"{question} ")) > MAX_TEXT:
        console.tell(f"Use {MAX_TEXT:,} characters at most.")
    return answer


def _reason(session: Session, question: str) -> str:
    """An outcome typed out of habit would be lost as a reason."""
    while answer := _text(question):
        with suppress(LanglieError):
            if len(answer) == 1 or session.seen(answer):
                console.tell("That is no reason, and was not stored. Say why in a few words.")
                continue
        break
    return answer


def trial_words(session: Session, number: int) -> str:
    trial = session.trial(number)
    tally = ", one shot of a tally" if trial.tally else ""
    return f"trial {number}, a {entered_words(session.rig, trial)}{tally}"


def why_void(session: Session, number: int, reason: str) -> str:
    if reason or not console.can_ask():
        return reason
    return _reason(session, f"Why is {trial_words(session, number)}, void?")


def why_spoiled(session: Session, reason: str) -> str:
    session.require_open()
    return reason if reason or not console.can_ask() else _reason(session, "What spoiled the shot?")


def why_taken_back(session: Session, reason: str, act: Callable[[str], list[Event]]) -> str:
    """Ask if the entry that `act` makes from a reason would have to be named on page 1."""
    if reason.strip() or not console.can_ask():
        return reason
    after = Session(session.name, session.document.extended(act("")))
    before = {one.trial for one in taken_back(session)}
    counting = {(trial.number, trial.level, trial.go) for trial in session.trials}
    for trial, _, _, why in taken_back(after):
        if trial not in before and trial[:3] in counting:
            what = entered_words(session.rig, trial)
            console.tell(f"This takes back a {what}, and {why}. The report will say so.")
            return _reason(session, "Why? (Enter to give no reason)")
    return reason


def with_heading(store: Store, session: Session) -> Session:
    """Before closing: a report should say what was tested, and by whom."""
    lacking = [name for name in ("sample", "operator") if not getattr(session.settings, name)]
    if lacking and not console.can_ask():
        flags = " ".join(f"--{name} TEXT" for name in lacking)
        console.warn(
            f"The report names no {listed(lacking, last='or')}: "
            f"`langlie edit {session.typed_name} {flags}`."
        )
        return session
    answers = {x: _text(f"{x.capitalize()}, for the report (Enter for none):") for x in lacking}
    if changes := {name: text for name, text in answers.items() if text}:
        return store.change(session, lambda now: entries.edit(now, changes))
    return session
