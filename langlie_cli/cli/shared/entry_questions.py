"""The questions that an entry can raise, the same for a command and for `run`. They are put only
at a terminal; a script gets a warning."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, NamedTuple

import typer

from langlie_cli.cli.shared import console
from langlie_cli.errors import LanglieError, NotStoredError, UsageError
from langlie_cli.notation import capitalized, counted, listed, quoted, read_number
from langlie_cli.session import entries
from langlie_cli.session.corrections import shots_words
from langlie_cli.session.entry_doubts import against_the_trend, doubt
from langlie_cli.session.schema import MAX_TEXT, Event, Undone
from langlie_cli.session.state import Seen, Session, trials_of
from langlie_cli.session.store import Store
from langlie_cli.session.suggestion import suggestion
from langlie_cli.session.tallies import Tally, read_tally

At = Annotated[str | None, typer.Option(metavar="LEVEL", help="The level really tested.")]
Force = Annotated[
    bool, typer.Option("--force", help="Accept a level outside the limits or the rig's.")
]
# A command's name, alone or before what can only be its arguments. "void, as it jammed" is none.
_COMMAND = re.compile(
    r"(?i)langlie\s|(note|edit)\s|.*\s--[a-z]|(next|record|undo|amend|void|limits|status|list|log"
    r"|close|report|new|quit|exit|help|[auv]|low|high|step)(\s+(-?\d[\d./-]*|go|no-go|[gn]))*$"
)


class TypedLevel(NamedTuple):
    level: float | None
    force: bool  # it is to be taken even outside the limits
    was_questioned: bool = False  # if so, time has passed, and the session may have changed
    warning: str = ""  # to be given once it is stored

    def warn(self) -> None:
        if self.warning:
            console.warn(f"{self.warning} It is stored; `langlie undo` takes it back.")

    def doubted(self, why: str) -> "TypedLevel":
        if not console.can_ask():
            return self._replace(warning=f"{self.warning} {why}".lstrip())
        if not console.confirm(f"{why} Store it all the same?"):
            raise NotStoredError("Nothing was stored.")
        return self._replace(force=True, was_questioned=True)


def level_from(
    session: Session, text: str | None, force: bool, trial: int | None = None
) -> TypedLevel:
    """Read a level typed for the trial due, or for an earlier one, and question a doubtful one."""
    if text is None:
        return TypedLevel(None, force)
    session.require_open()
    level = read_number(text, "The level", session.rig.unit)
    wanted = suggestion(session).level if trial is None else session.trial(trial).suggested
    why, typed = doubt(session.setup, level, wanted), TypedLevel(level, force)
    return typed.doubted(why) if why and not force else typed


def tally_level(session: Session, count: Tally, text: str | None, force: bool) -> TypedLevel:
    """Read a tally's level, as `level_from` does.

    More shots than are due get a question too, as does a count that runs far against the trend.
    """
    entries.tally(session, count)  # one that cannot be stored is refused before any question
    typed = level_from(session, text, force)
    if not force and count.shots > (due := session.rule.shots_due(typed.level)):
        left = f"only {due:,} {'is' if due == 1 else 'are'}" if due else "none is"
        shots = counted(count.shots, "shot")
        typed = typed.doubted(f"That is {shots}, and {left} due at this level.")
    level = suggestion(session).level if typed.level is None else typed.level
    if not force and (why := against_the_trend(session, count, level)):
        typed = typed.doubted(why)
    return typed


def confirm_direction(doubts: Iterable[str]) -> None:
    """Question whatever may point the wrong way. A script is warned by other means."""
    for why in filter(None, doubts) if console.can_ask() else ():
        if not console.confirm(f"{why} Keep it as it is?"):
            raise NotStoredError("Nothing was stored.")


def _text(question: str) -> str:
    while len(answer := console.read_line(f"{question} ")) > MAX_TEXT:
        console.tell(f"Use {MAX_TEXT:,} characters at most.")
    return answer


def _reason(session: Session, question: str) -> str:
    """Ask for a reason. An outcome or a command that is typed out of habit is refused, or it would
    be lost as one."""
    while (answer := _text(question)) and (_is_an_entry(session, answer) or _COMMAND.match(answer)):
        console.tell(
            "That looks like an outcome or a command, and nothing was done. Say why, in a few "
            "words; Ctrl-C cancels."
        )
    return answer


def is_meant_as_a_name(text: str, session: Session | None = None) -> bool:
    """Whether an answer is to be stored as a name or a fact. One that looks like a command, or like
    an outcome of the session, may have been typed out of habit, and so is questioned."""
    is_command = len(text) > 1 and _COMMAND.match(text)  # a sample may well be called A
    is_doubtful = is_command or (session and text and _is_an_entry(session, text))
    question = f"{quoted(text)} looks like an outcome or a command. Print it in the report?"
    return not is_doubtful or console.confirm(question)


def _name(session: Session, question: str) -> str:
    while not is_meant_as_a_name(answer := _text(question), session):
        console.tell("Nothing was done. Ctrl-C cancels, and leaves the test open.")
    return answer


def _is_an_entry(session: Session, line: str) -> bool:
    """Whether a line is a key, an outcome or a tally, with or without a level."""
    outcome = re.sub(r" (at |@)?[\d.,]+$", "", line)
    with suppress(LanglieError):
        return len(outcome) == 1 or bool(read_tally(line)[0] or session.seen(outcome))
    return False


def trial_words(session: Session, numbers: range) -> str:
    """`trial 3, a go at 50 cm`, or likewise for several."""
    trials = [session.trial(number) for number in numbers]
    if trials[1:]:
        return f"trials {numbers[0]}-{numbers[-1]}, a {shots_words(session.rig, trials)}"
    tally = ", one shot of a tally" if trials[0].tally else ""
    return f"trial {numbers[0]}, a {shots_words(session.rig, trials)}{tally}"


def why_void(session: Session, numbers: range, reason: str) -> str:
    if reason or not console.can_ask():
        return reason
    verb = "are" if numbers[1:] else "is"
    return _reason(session, f"Why {verb} {trial_words(session, numbers)}, void?")


def why_spoiled(session: Session, reason: str) -> str:
    session.require_open()
    return reason if reason or not console.can_ask() else _reason(session, "What spoiled the shot?")


def why_taken_back(session: Session, reason: str, act: Callable[[str], list[Event]]) -> str:
    """Ask for a reason if `act` amends a trial, or takes one back from a test with a verdict or
    an end of its own. It is asked whichever way the result would move, to give nothing away."""
    if reason.strip() or not console.can_ask():
        return reason
    events = act("")
    undone = (session.events[event.entry - 1] for event in events if isinstance(event, Undone))
    is_weighty = session.settings.require or not session.rule.takes_plan
    if events[0].event == "amended" or (is_weighty and any(map(trials_of, undone))):
        return _reason(session, "Why? The report may quote your reason. (Enter for none)")
    return reason


def amendment(
    session: Session, numbers: range, right: Tally | Seen | None, at: str | None, force: bool
) -> tuple[Callable[..., list[Event]], TypedLevel]:
    """The entry that corrects a trial or a whole tally, lacking only its reason; and its level."""
    if numbers[1:] or isinstance(right, Tally):
        shots = entries.tally_shots(session, numbers[0])
        first, last = shots[0], numbers[-1]
        if isinstance(right, Seen) or session.trial(last, void_too=True).tally != first.tally:
            raise UsageError(
                "Name one trial, or one tally with its right count, as in 51-100 44/50."
            )
        typed = level_from(session, at, force, first.number)
        act = partial(entries.amend_tally, count=right or Tally.of(shots))
    else:
        typed, act = level_from(session, at, force, numbers[0]), partial(entries.amend, seen=right)
    return partial(act, number=numbers[0], level=typed.level, force=typed.force), typed


def with_heading(store: Store, session: Session) -> Session:
    """Before closing, ask for any sample, operator or fact of the lab's that the report lacks."""
    from langlie_cli.report.views.letterhead import read_letterhead

    names = [name for name in ("sample", "operator") if not getattr(session.settings, name)]
    facts = read_letterhead(store.folder, lambda warning: None).lacking(session.settings.meta)
    if (names or facts) and not console.can_ask():
        flags = [*(f"--{x} TEXT" for x in names), *(f'--meta "{x}=TEXT"' for x in facts)]
        console.warn(
            f"The report names no {listed([*names, *facts], last='or')}: "
            f"`langlie edit {session.typed_name} {' '.join(flags)}`."
        )
        return session
    question = "{}, for the report (Enter for none):"
    answers = {x: _name(session, question.format(capitalized(x))) for x in (*names, *facts)}
    changes: dict[str, Any] = {name: answers[name] for name in names if answers[name]}
    if meta := {fact: answers[fact] for fact in facts if answers[fact]}:
        changes["meta"] = meta
    return store.change(session, lambda now: entries.edit(now, changes)) if changes else session
