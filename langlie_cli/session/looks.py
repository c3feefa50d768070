"""What was settled before a session's first trial, and whether this is the look that it planned."""

from langlie_cli.requirements.looks import PLANNED, Look
from langlie_cli.session import schema
from langlie_cli.session.state import Session, trials_of


def settings_at_start(session: Session) -> schema.Settings:
    """As they stood when the first outcome was entered, even one that was later undone."""
    settings, standing = session.document.settings, set(session.standing)
    for entry, event in enumerate(session.events, 1):
        if trials_of(event):
            break
        if isinstance(event, schema.Edited) and entry in standing:
            settings = event.applied(settings)
    return settings


def look_at(session: Session) -> Look:
    if stage := session.rule.stage():
        due = stage.complete and not stage.overrun
    else:
        due = len(session.trials) == (settings_at_start(session).trials or PLANNED)
    return Look.PLANNED if due and not _was_here_before(session) else Look.UNPLANNED


def _was_here_before(session: Session) -> bool:
    """Whether it had as many trials as now when it was reopened, reported on, or had a trial
    voided, and has had others since. To undo a slip is no second look."""
    last = max((trial.time for trial in session.trials if trial.time), default=None)
    for index, event in enumerate(session.events):
        if event.event in ("reopened", "issued", "voided") and last and event.time <= last:
            before = session.document.model_copy(update={"events": session.events[:index]})
            if len(Session(session.name, before).trials) >= len(session.trials):
                return True
    return False
