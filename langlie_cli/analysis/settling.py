"""Whether a running test has settled its requirements. It never says which way."""

from langlie_cli.requirements.judging import Verdict, overall
from langlie_cli.session.progress import Progress, progress
from langlie_cli.session.state import Session

SETTLED = "The requirement is settled: more trials are not needed. You can stop."
UNSETTLED = "The plan is done, so you can stop. The requirement is not settled."


def progress_of(session: Session) -> Progress:
    found = progress(session)
    if not session.settings.require:
        return found
    if _is_settled(session, found.complete):
        advice = found.advice if session.rule.complete[0] else SETTLED
        return found._replace(settled=True, can_stop=True, advice=advice)
    if not session.rule.takes_plan or found.precision:
        return found._replace(settled=False)
    advice = UNSETTLED if found.complete else "Go on: the requirement is not settled yet."
    return found._replace(settled=False, can_stop=found.complete, advice=advice)


def _is_settled(session: Session, complete: bool) -> bool:
    """By the very verdicts that its report would give. These need scipy, so they load late."""
    from langlie_cli.analysis.limits import Limits
    from langlie_cli.analysis.options import Analysis
    from langlie_cli.analysis.request import Request
    from langlie_cli.analysis.subject import Subject
    from langlie_cli.analysis.verdicts import is_lost, verdict

    limits = Limits(Request.of(Subject.of_session(session), Analysis()))
    required = limits.request.requirements
    verdicts = (
        # A mean and s have no confidence, and can swing either way until the end.
        Verdict.NOT_SHOWN if one.kind == "mean" and not complete else verdict(limits, one)
        for one in required
    )
    if overall(verdicts) != Verdict.NOT_SHOWN:
        return True
    return not complete and any(is_lost(limits, one, session.rule) for one in required)
