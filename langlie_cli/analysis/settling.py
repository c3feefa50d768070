"""Whether a running test has settled its requirements. It never says which way."""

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
    """By the very rulings that its report would give. These need scipy, so they load late."""
    from langlie_cli.analysis.limits import Limits
    from langlie_cli.analysis.options import Analysis
    from langlie_cli.analysis.request import Request
    from langlie_cli.analysis.subject import Subject
    from langlie_cli.analysis.verdicts import decisions, own_terms
    from langlie_cli.verdict.judge import is_settled

    request = Request.of(Subject.of_session(session), Analysis())
    rulings = [decision.ruling for decision in decisions(Limits(request))]
    terms, evidence = own_terms(request), request.subject.evidence
    return bool(is_settled(terms, evidence, rulings, session.rule, complete)[0])
