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


def plus_minus(rig: Rig, size: str) -> str:
    return f"±{size}%" if rig.log else with_unit(f"±{size}", rig.unit)


def progress(session: Session) -> Progress:
    done, planned = len(session.trials), session.settings.trials
    reversals = sum(one.go != other.go for one, other in pairwise(session.trials))
    data, precision = session.rule.data, None
    complete = planned is not None and done >= planned
    if stage := session.rule.stage():
        can_stop, complete, advice = stage.complete, stage.complete, stage.advice
    elif session.settings.precision:
        precision, advice = _precision(session, session.settings.precision)
        can_stop, complete = precision.met, complete or precision.met
    else:
        can_stop, advice = _by_counts(session, reversals)
    overlap = bool(data.bottom_go[0] < data.top_no_go[0])
    return Progress(done, planned, reversals, overlap, can_stop, advice, complete, precision)


def _by_counts(session: Session, reversals: int) -> tuple[bool, str]:
    status, planned = Status(session.rule.data.status[0]), session.settings.trials
    short = (planned or ENOUGH_TRIALS) - len(session.trials)
    if status == Status.ONE_OUTCOME:
        return False, "Go on: a fit needs both goes and no-goes."
    if status == Status.NO_TREND:
        return False, "Go on: the results show no trend with the level yet."
    if status != Status.OK:
        way = "higher" if session.rig.decreasing else "lower"
        return False, f"Go on if you can: a fit needs some go at a {way} level than some no-go."
    if short > 0:
        goal = "the plan" if planned else f"{ENOUGH_TRIALS}, the fewest that are worth a report"
        return False, f"Go on: {counted(short, 'more trial')} to reach {goal}."
    if reversals < ENOUGH_REVERSALS:
        return False, f"Go on if you can: {ENOUGH_REVERSALS} or more reversals are usual."
    return True, "It is sensible to stop; more trials would narrow the intervals."


def _precision(session: Session, wanted: float) -> tuple[Precision, str]:
    from langlie_cli.fitting.posterior import Prior, posterior
    from langlie_cli.simulation.precision import FEWEST, Goal

    setup, data, model = session.setup, session.rule.data, session.settings.model
    aim = plus_minus(setup.rig, in_full(wanted))
    if data.status[0] == Status.ONE_OUTCOME or data.lowest[0] == data.highest[0]:
        return Precision(wanted, None, False, False), f"Go on: the aim is {aim}."
    found = posterior(data, Prior.of(data, setup.range, model), model)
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
        advice += f". Go on to {FEWEST} trials, the fewest that can be trusted."
    else:
        advice += f"; the aim is {aim}."
    return Precision(wanted, reached, met, hopeless), advice
