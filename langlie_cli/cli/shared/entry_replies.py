"""What is said after an entry, the same for a command and for `run`."""

import re
from collections.abc import Sequence
from typing import Any

from langlie_cli.analysis.progress import Progress, progress_of
from langlie_cli.cli.shared import console
from langlie_cli.notation import counted
from langlie_cli.requirements.stated_sigma import stated_sigma_words
from langlie_cli.session.history import history, recorded_words
from langlie_cli.session.schema import MAX_TRIALS, Recorded, Tallied
from langlie_cli.session.state import Session, Trial, trials_named
from langlie_cli.session.suggestion import Suggestion, setting_words, standing_warnings, suggestion

_MASS = re.compile(r"\d[\d.,]* ?(?:k?g|lb|oz)\b")  # in the words of a setting


def position(session: Session) -> str:
    """`trial 3 of 20`. A void trial keeps its number, but does not count toward the plan."""
    planned, count = session.settings.trials, len(session.trials) + 1
    if not (planned and session.rule.takes_plan):
        return " · ".join(filter(None, [f"trial {session.due}", session.rule.position()]))
    if count > planned:
        return f"trial {session.due} (past the {planned} planned)"
    if count == session.due:
        return f"trial {count} of {planned}"
    return f"trial {session.due} (counts as {count} of {planned})"


def progress_lines(session: Session, progress: Progress) -> list[str]:
    counts = f"{counted(progress.done, 'trial')} done"
    if session.rule.takes_plan and progress.planned:
        counts = f"{progress.done} of {progress.planned} trials done"
    goes = sum(trial.go for trial in session.trials)
    counts += f" · {goes:,} go, {progress.done - goes:,} no-go"
    if session.spoiled:
        counts += f" · {counted(len(session.spoiled), 'shot')} spoiled"
    return [counts] if session.closed else [counts, progress.advice]


def change_alert(session: Session, level: float) -> str:
    """A warning of a change that the operator may miss; empty if there is none.

    That is a change of the drop mass, or of the level in a design with many shots to a level.
    """
    if not session.all_trials or (last := session.all_trials[-1].level) == level:
        return ""
    then, now = (_MASS.search(session.setting_for(x) or "") for x in (last, level))
    if then and now and then[0] != now[0]:
        return f"CHANGE THE MASS from {then[0]} to {now[0]}"
    return f"CHANGE THE LEVEL from {session.rig.show(last)}" if session.rule.takes_tallies else ""


def trial_json(trial: Trial) -> dict[str, Any]:
    fields = ("level", "outcome", "suggested", "exact", "time", "note", "amended", "word")
    known = {name: getattr(trial, name) for name in fields}
    return {"trial": trial.number, **known, "tally": trial.tally or None}


def next_json(session: Session) -> dict[str, Any] | None:
    if session.closed:
        return None
    due, progress = suggestion(session), progress_of(session)
    more = {"setting": session.setting_for(due.level), "complete": progress.complete}
    return due._asdict() | more | {"precision": progress.precision}


def design_headline(session: Session) -> str:
    """The design's own headline, once it has come to its end."""
    result = session.rule.result() if session.rule.complete[0] else None
    lines = [result.headline.text, *result.headline.lines[:1]] if result and result.headline else []
    return " ".join(f"{line.rstrip('.')}." for line in lines)


def show_next(session: Session, advise: bool = True) -> None:
    if session.due > MAX_TRIALS:
        console.tell(f"{session.name} is full. `langlie close` ends it.")
        return
    due, progress = suggestion(session), progress_of(session)
    if session.rule.complete[0]:
        result = design_headline(session)
        console.say(f"{session.name} · DONE: the test is complete. {result}", bold="DONE")
        for warning in (*standing_warnings(session), *session.rule.warnings()):
            console.warn(warning)
        console.tell("`langlie close` writes its report.")
        return
    level, start = f"set {setting_words(session, due.level)}", f"{session.name} · "
    if progress.complete:
        done = counted(progress.done, "trial")
        console.say(f"{start}DONE, with {done}. `langlie close` writes its report.", bold="DONE")
        start = "Only if you go on: "
    if change := change_alert(session, due.level):
        console.say(change, bold=change)
    line = f"{start}{position(session)} · {level}   ({due.reason})"
    console.say(line, bold="" if progress.complete else level)
    for warning in warnings_for(session, due, progress):
        console.warn(warning)
    has_precision = progress.precision and progress.precision.reached
    if advise and (progress.settled or progress.complete or has_precision):
        console.tell(progress.advice)


def warnings_for(session: Session, due: Suggestion, progress: Progress) -> list[str]:
    """The warnings to show. A test that can stop gets none on how to go on."""
    return standing_warnings(session) if progress.can_stop else due.warnings


def acknowledge(
    session: Session, line: str, as_json: bool, extra_lines: Sequence[str] = (), **more: Any
) -> None:
    """Say what was stored, then any `extra_lines`, and then what is due."""
    if as_json:
        for extra in extra_lines:
            console.tell(extra)
        console.emit({"session": session.name, "stored": line, **more, "next": next_json(session)})
        return
    console.say(line)
    for extra in extra_lines:
        console.say(extra)
    if not session.closed:
        show_next(session)


def stored_line(session: Session) -> str:
    """The reply to the trial, tally or spoiled shot that was just entered."""
    if isinstance(event := session.events[-1], Recorded | Tallied):
        return recorded_words(session.rig, event)
    return f"{last_entry(session)}. It does not count as a trial."


def last_entry(session: Session) -> str:
    return next(line.text for line in reversed(history(session)) if not line.is_part)


def credit_warning(session: Session, way: str) -> str:
    """What a correction of the operator's name has done. `way` is how to enter a handover."""
    name = session.settings.operator
    fired = [x for x in range(1, session.due) if x < min(session.handovers, default=session.due)]
    return (
        f"The report now credits {trials_named(fired)} to {name}. If {name} only takes over, put "
        f"the first name back. Then use {way} for the next shot, or `langlie edit --operator NAME "
        "--from-trial N` for an earlier one."
    )


def requirement_lines(session: Session) -> list[str]:
    """How each requirement was understood; any bound on σ that none shows; any reference."""
    lines = [f"Required: {one.understood}" for one in session.requirements]
    rig, sigma = session.rig, session.settings.sigma_at_most
    if sigma and all(one.stated_sigma != sigma for one in session.requirements):
        lines.append(f"Assumed: {stated_sigma_words(sigma, rig.unit, rig.log)}")
    if session.settings.reference:
        lines.append(f"Reference: {session.settings.reference}")
    return lines
