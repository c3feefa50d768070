"""How far a test has come, and whether to stop. Advice never stops anything."""

from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from langlie_cli.fitting.batch import Status
from langlie_cli.notation import counted, in_full, significant
from langlie_cli.session.history import plus_minus
from langlie_cli.session.state import Session

if TYPE_CHECKING:
    from langlie_cli.analysis.recorded import RecordedTest

SETTLED = "The requirement is settled. Stop here, unless your procedure calls for more trials."
UNSETTLED = "The plan is done, so you can stop. The requirement is not settled."
NOT_YET = "Go on: the requirement is not settled yet."
ENOUGH_TRIALS = 20  # with no plan
ENOUGH_REVERSALS = 5
JUDGED_FROM = 8  # trials, before a precision is called out of reach
REACH = 100  # trials, with no plan


class Precision(NamedTuple):
    """The half-width wanted and reached. The estimate is left out, as to know it could sway the
    operator's calls."""

    wanted: float
    reached: float | None
    met: bool
    out_of_reach: bool


class Progress(NamedTuple):
    done: int
    planned: int | None
    reversals: int
    overlap: bool
    can_stop: bool
    advice: str
    complete: bool  # the plan, the precision or the design's own end is reached
    precision: Precision | None
    settled: bool | None  # whether the verdict is, never which way; None with no requirement

    @property
    def finished(self) -> bool:
        """Whether the test is complete, and the advice is not to go on all the same."""
        return self.complete and (self.can_stop or self.precision is not None)


def progress_of(session: Session, recorded: "RecordedTest | None" = None) -> Progress:
    """How far a session has come, with advice on whether to stop.

    A precision or a requirement needs the test's posterior, which `recorded` may have already. With
    neither, nothing here loads scipy.
    """
    settings, rule = session.settings, session.rule
    done, planned = len(session.trials), settings.trials
    shots = [trial for trial in session.trials if not trial.tally]
    reversals = sum(one.go != other.go for one, other in pairwise(shots))
    complete, precision, settled = planned is not None and done >= planned, None, None
    if recorded is None and (settings.precision or settings.require):
        from langlie_cli.analysis.recorded import RecordedTest

        recorded = RecordedTest.of_session(session)
    if stage := rule.stage():
        can_stop, complete, advice = stage.complete, stage.complete, stage.advice
    elif recorded and settings.precision:
        precision, advice = _precision(recorded, settings.precision, planned)
        if complete and not precision.met:
            aim = plus_minus(session.rig, in_full(precision.wanted))
            advice = f"The planned trials are done, short of the aim of {aim}."
        can_stop, complete = precision.met, complete or precision.met
    elif settings.require:
        can_stop, advice = complete, UNSETTLED if complete else NOT_YET
    else:
        can_stop, advice = _advice_by_counts(session, reversals)
    if recorded and settings.require:
        from langlie_cli.analysis.decisions import is_test_settled

        settled = is_test_settled(recorded, rule, complete)
    if settled and not rule.complete[0]:
        can_stop, advice = True, SETTLED
    overlap = bool(rule.data.lowest_go[0] < rule.data.highest_no_go[0])
    return Progress(
        done, planned, reversals, overlap, can_stop, advice, complete, precision, settled
    )


def _advice_by_counts(session: Session, reversals: int) -> tuple[bool, str]:
    """Whether a test with no precision or requirement can stop, and the advice in words."""
    status, planned = Status(session.rule.data.status[0]), session.settings.trials
    short = (planned or ENOUGH_TRIALS) - len(session.trials)
    go_on = "Go on"
    if short <= 0:
        go_on = "The plan is done, but go on if you can" if planned else "Go on if you can"
    if not session.trials:
        return False, "Go on: there are no trials yet."
    if status == Status.ONE_OUTCOME:
        last = session.trials[-1]
        alike = "every trial has gone" if last.go else "nothing has gone"
        is_due_again = last.level == session.rule.propose().suggested[0]
        if short <= 0 and is_due_again and last.level in session.rig.ends:
            end = f"{session.rig.show(last.level)}, the end of the rig"
            return True, f"You can stop: {alike}, even at {end}."
        return False, f"{go_on}: {alike} so far."
    if status == Status.NO_TREND:
        return False, f"{go_on}: so far the level makes no clear difference."
    if short > 0:
        goal = "the plan" if planned else f"{ENOUGH_TRIALS}, the fewest that are worth a report"
        return False, f"Go on: {counted(short, 'more trial')} to reach {goal}."
    if status != Status.OK:
        way = "higher" if session.rig.decreasing else "lower"
        return False, f"{go_on}, until a go comes at a {way} level than a no-go."
    if reversals < ENOUGH_REVERSALS:
        return False, f"{go_on}, until the outcome has changed {ENOUGH_REVERSALS} times."
    return True, "You can stop. More trials would only make the result more precise."


def _precision(
    recorded: "RecordedTest", wanted: float, planned: int | None
) -> tuple[Precision, str]:
    from langlie_cli.analysis.estimates.fitted import FittedTest
    from langlie_cli.simulation.precision_goal import FEWEST_TO_STOP, Goal

    rig, data = recorded.rig, recorded.data
    aim = plus_minus(rig, in_full(wanted))
    test = FittedTest(recorded, recorded.model)
    if test.counts or not (density := test.posterior):
        return Precision(wanted, None, False, False), f"Go on: the aim is {aim}."
    goal = Goal(wanted, recorded.target, rig)
    reached, met = float(goal.half_widths(density)[0]), bool(goal.is_met(density, data.trials)[0])
    needed, most = goal.fewest_trials(density), planned or REACH
    hopeless = not met and data.trials >= JUDGED_FROM and needed > 1.5 * max(most, data.trials)
    shown = significant(reached, 2)
    if (float(shown) <= wanted) != (reached <= wanted):
        shown = significant(reached, 4)
    advice = f"Precision so far {plus_minus(rig, shown)}"
    if met:
        advice += f", within the aim of {aim}: you can stop."
    elif hopeless:
        roughly = float(f"{needed:.1g}")
        advice += f". {aim} looks out of reach: it would take {roughly:,.0f} trials or so."
    elif reached <= wanted:
        advice += f". Go on to {FEWEST_TO_STOP} trials, the fewest that can be trusted."
    else:
        advice += f"; the aim is {aim}."
    return Precision(wanted, reached, met, hopeless), advice
