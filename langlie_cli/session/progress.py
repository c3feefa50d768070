"""How far a test has come, and whether to stop. Advice never stops anything."""

from itertools import pairwise
from typing import NamedTuple

from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import counted, in_full, significant, with_unit
from langlie_cli.session.state import Session

ENOUGH_TRIALS = 20  # with no plan
ENOUGH_REVERSALS = 5
JUDGED_FROM = 8  # trials, before a precision is called out of reach
REACH = 100  # trials, with no plan


class Precision(NamedTuple):
    """Half-widths only: to know the estimate could sway the operator's calls."""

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
    settled: bool | None = None  # of its requirements, if it has any

    @property
    def finished(self) -> bool:
        """It is complete, and the advice is not to go on all the same."""
        return self.complete and (self.can_stop or self.precision is not None)


def plus_minus(rig: Rig, size: str) -> str:
    return f"±{size}%" if rig.log else with_unit(f"±{size}", rig.unit)


def progress(session: Session) -> Progress:
    done, planned = len(session.trials), session.settings.trials
    shots = [trial for trial in session.trials if not trial.tally]
    reversals = sum(one.go != other.go for one, other in pairwise(shots))
    data, precision = session.rule.data, None
    complete = planned is not None and done >= planned
    if stage := session.rule.stage():
        can_stop, complete, advice = stage.complete, stage.complete, stage.advice
    elif session.settings.precision:
        precision, advice = _precision(session, session.settings.precision)
        if complete and not precision.met:
            aim = plus_minus(session.rig, in_full(precision.wanted))
            advice = f"The planned trials are done, short of the aim of {aim}."
        can_stop, complete = precision.met, complete or precision.met
    else:
        can_stop, advice = _by_counts(session, reversals)
    overlap = bool(data.bottom_go[0] < data.top_no_go[0])
    return Progress(done, planned, reversals, overlap, can_stop, advice, complete, precision)


def _by_counts(session: Session, reversals: int) -> tuple[bool, str]:
    status, planned = Status(session.rule.data.status[0]), session.settings.trials
    short = (planned or ENOUGH_TRIALS) - len(session.trials)
    go_on = (
        "Go on" if short > 0 else f"{'The plan is done, but go' if planned else 'Go'} on if you can"
    )
    if not session.trials:
        return False, "Go on: there are no trials yet."
    if status == Status.ONE_OUTCOME:
        last = session.trials[-1]
        alike = "every trial has gone" if last.go else "nothing has gone"
        at_end = (
            last.level == session.rule.propose().suggested[0] and last.level in session.rig.ends
        )
        if short <= 0 and at_end:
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


def _precision(session: Session, wanted: float) -> tuple[Precision, str]:
    from langlie_cli.fitting.posterior import Prior, posterior
    from langlie_cli.simulation.precision import FEWEST_TO_STOP, Goal

    setup, data, model = session.setup, session.rule.data, session.settings.model
    aim = plus_minus(setup.rig, in_full(wanted))
    if data.status[0] == Status.ONE_OUTCOME or data.lowest[0] == data.highest[0]:
        return Precision(wanted, None, False, False), f"Go on: the aim is {aim}."
    widest = session.procedure.widest_range
    found = posterior(
        data, Prior.of(data, widest and setup.rig.range_on_axis(*widest), model), model
    )
    goal = Goal(wanted, setup.target, setup.rig)
    reached, met = float(goal.half_widths(found)[0]), bool(goal.is_met(found, data.trials)[0])
    needed, most = goal.fewest_trials(found), session.settings.trials or REACH
    hopeless = not met and data.trials >= JUDGED_FROM and needed > 1.5 * max(most, data.trials)
    shown = significant(reached, 2)
    if (float(shown) <= wanted) != (reached <= wanted):
        shown = significant(reached, 4)
    advice = f"Precision so far {plus_minus(setup.rig, shown)}"
    if met:
        advice += f", within the aim of {aim}: you can stop."
    elif hopeless:
        advice += (
            f". {aim} looks out of reach: it would take {float(f'{needed:.1g}'):,.0f} trials or so."
        )
    elif reached <= wanted:
        advice += f". Go on to {FEWEST_TO_STOP} trials, the fewest that can be trusted."
    else:
        advice += f"; the aim is {aim}."
    return Precision(wanted, reached, met, hopeless), advice
