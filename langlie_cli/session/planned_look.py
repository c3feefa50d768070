"""What was settled before a session's first trial, and whether this is the look that it planned.

Both follow from the order of the entries, never from their times: a clock can be set back.
`Terms.risk` says what a verdict at any other look costs.
"""

import numpy as np

from langlie_cli.session import schema
from langlie_cli.session.state import Session, trials_of
from langlie_cli.verdict.constants import DEFAULT_TRIALS
from langlie_cli.verdict.terms import Look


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


def trials_at_earlier_look(session: Session) -> int | None:
    """How many trials the planned look had, if the test has gone on from it with no correction.

    None also where the look fell within a tally of mixed outcomes, whose order is not known.
    """
    planned = planned_trials(session)
    count = planned or _trials_at_own_end(session)
    if not count or count > len(session.trials):
        return None
    last = session.trials[count - 1]
    tally = [trial for trial in session.trials if last.tally and trial.tally == last.tally]
    if len({trial.go for trial in tally}) > 1 and tally[-1] is not last:
        return None
    events = enumerate(session.events, 1)
    corrections = [entry for entry, event in events if _corrects_trials(session, event)]
    if corrections and (
        _past_the_end(session.before(corrections[-1]), planned) > 0
        or is_look_spent(session.before(corrections[-1] + 1))
    ):
        return None
    return count


def _trials_at_own_end(session: Session) -> int | None:
    """The count at which a design first came to its own end, if it did so with no extra shots."""
    rule = session.procedure.start(1, len(session.trials))
    for trial in session.trials:
        rule.observe(np.array([trial.level]), np.array([trial.go]))
        if rule.complete[0]:
            stage = rule.stage()
            return None if stage and stage.overrun else rule.done
    return None


def _corrects_trials(session: Session, event: schema.Event) -> bool:
    is_new = isinstance(event, schema.Recorded | schema.Tallied)
    return _changes_trials(session, event) and not is_new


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
