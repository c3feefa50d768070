"""What was settled before a session's first trial, and whether this is the look that it planned.

Both follow from the order of the entries, never from their times: a clock can be set back.
`Terms.risk` says what a verdict at any other look costs.
"""

from langlie_cli.session import schema
from langlie_cli.session.state import Session, trials_of
from langlie_cli.verdict.terms import DEFAULT_TRIALS, Look


def settings_at_start(session: Session) -> schema.Settings:
    """The settings when the first outcome was entered, even one that was later undone."""
    outcomes = (entry for entry, event in enumerate(session.events, 1) if trials_of(event))
    first = next(outcomes, None)
    return session.before(first).settings if first else session.settings


def planned_trials(session: Session) -> int | None:
    """The count of trials at the planned look; None if the design ends by its own rule."""
    return (
        (settings_at_start(session).trials or DEFAULT_TRIALS) if session.rule.takes_plan else None
    )


def look_at(session: Session) -> Look:
    planned = planned_trials(session)
    is_planned = _past_the_end(session, planned) == 0 and not is_look_spent(session)
    return Look.PLANNED if is_planned else Look.UNPLANNED


def is_look_spent(session: Session) -> bool:
    """Whether the test was once past its planned end, or was judged there and then changed.

    To undo a slip at the end, before the test is closed, is no second look.
    """
    planned, judged = planned_trials(session), False
    for entry, event in enumerate(session.events, 1):
        if judged and _changes_trials(session, event):
            return True
        # The count peaks just before an undo or a void, and so at the first of several undos.
        undoes_more = event.event == session.events[entry - 2].event == "undone"
        if event.event in ("undone", "voided", "closed", "issued") and not undoes_more:
            past = _past_the_end(session.before(entry), planned)
            if past > 0 or (past == 0 and event.event == "voided"):
                return True
            judged |= past == 0 and event.event != "undone"
    return False


def _changes_trials(session: Session, event: schema.Event) -> bool:
    if isinstance(event, schema.Undone):
        event = session.events[event.entry - 1]
    return bool(trials_of(event)) or isinstance(event, schema.Voided)


def _past_the_end(session: Session, planned: int | None) -> int:
    """A number that is negative before the planned end, zero at it, and positive past it."""
    if planned is not None:
        return len(session.trials) - planned
    stage = session.rule.stage()
    return int(stage.overrun) if stage and stage.complete else -1
