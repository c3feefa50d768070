"""How likely a session that is "not shown" is to be met with more trials."""

from collections.abc import Sequence

from langlie_cli.analysis.decisions import Decision, is_final, terms_of
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.session.planned_look import is_look_spent
from langlie_cli.simulation.going_on import EVEN, GoingOn, going_on
from langlie_cli.simulation.workers import Workers
from langlie_cli.verdict.terms import Look, Verdict, overall

REPORT_AHEAD = 20  # trials that a report looks ahead, unless more are left of the plan
PLAN_AHEAD = 60  # trials that `plan` looks ahead
# Simulated continuations, and the trials between looks at each. To look after every trial, as the
# screen does, would take far longer, and add little to the chance.
FOR_A_REPORT, FOR_A_PLAN = (60, 10), (400, 5)
MAX_TRIALS_IN_REPORT = 200  # for a longer test, a report leaves the outlook to `plan`


def outlook(
    recorded: RecordedTest, most: int, effort: tuple[int, int], workers: Workers, seed: int = 0
) -> list[GoingOn]:
    """The chance of a "met" within so many more trials, up to `most`, and at the planned end."""
    runs, every = effort
    assert recorded.procedure is not None
    looks = dict.fromkeys([*range(every, most, every), most], Look.UNPLANNED)
    if 0 < (left := _left_of_plan(recorded)) <= most:
        looks[left] = Look.PLANNED
    terms = terms_of(ReportSpec.of(recorded, AnalysisOptions()))
    return going_on(terms, recorded.evidence, recorded.procedure, looks, runs, workers, seed)


def _left_of_plan(recorded: RecordedTest) -> int:
    """The trials to go until the planned look; 0 or less if that look is past or spent."""
    session = recorded.session
    if session is None or is_look_spent(session):
        return 0
    planned = recorded.goals.planned
    return (planned or session.setup.most_trials(0)) - len(recorded.trials)


def can_go_on(recorded: RecordedTest, requirements: Sequence[Requirement]) -> bool:
    """Whether there is anything to simulate: trials, and a requirement on a point of the curve."""
    is_readable = all(one.kind != "unreadable" for one in requirements)
    has_point = any(x.p for x in requirements)
    return bool(recorded.session and recorded.trials and is_readable and has_point)


def report_outlook(
    spec: ReportSpec, decided: Sequence[Decision], workers: Workers
) -> list[GoingOn]:
    """The chances that a report can quote, if its verdict is "not shown" on its own terms.

    The first is that of its usual look ahead. If that is poor, those of longer tests follow.
    """
    recorded = spec.recorded
    is_open = overall(x.verdict for x in decided) == Verdict.NOT_SHOWN
    is_on_own_terms = recorded.on_own_scale is recorded and not spec.analysis.require
    if not (is_open and is_on_own_terms and can_go_on(recorded, spec.requirements)):
        return []
    if (
        any(x.withheld or is_final(x) for x in decided)
        or len(recorded.trials) > MAX_TRIALS_IN_REPORT
    ):
        return []
    left = _left_of_plan(recorded)
    ahead = left if REPORT_AHEAD < left <= 2 * REPORT_AHEAD else REPORT_AHEAD
    usual = outlook(recorded, ahead, FOR_A_REPORT, workers)[-1]
    if usual.chance.value >= EVEN:
        return [usual]
    longer = outlook(recorded, PLAN_AHEAD, FOR_A_REPORT, workers)
    return [usual, *(row for row in longer if row.more > ahead)]
