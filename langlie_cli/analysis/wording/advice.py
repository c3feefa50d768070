"""What would help a test that leaves something open: another limit, another step or more shots.

A report has one piece of advice, and it comes from here, so that no two can disagree.
"""

from collections.abc import Sequence

from langlie_cli.analysis.decisions import Decision, is_final
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.recorded import RecordedTest, in_a_sentence
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import capitalized, counted
from langlie_cli.simulation.going_on import EVEN, UNLIKELY, GoingOn, chance_to_quote
from langlie_cli.verdict.evidence import Assumption
from langlie_cli.verdict.judge import Obstacle, guarded_side, moments_of
from langlie_cli.verdict.terms import Verdict, overall


def advice(test: FittedTest, decided: Sequence[Decision], outlook: Sequence[GoingOn]) -> str:
    """What would help, by any simulated `outlook`; empty if the test has its answer."""
    verdict = overall(one.verdict for one in decided)
    if verdict in (Verdict.MET, Verdict.NOT_MET) or any(one.withheld for one in decided):
        return ""
    undecided = _undecided(decided)
    if any(map(is_final, undecided)):
        return _new_test(test, undecided)
    if any(one.ruling.obstacle() is Obstacle.LEVELS_SKIPPED for one in undecided):
        return "Fire the levels that were skipped."
    going_on = chance_to_quote(outlook)
    is_promising = outlook and outlook[0].chance.value >= EVEN
    if not is_promising and (change := change_of_levels(test, decided)):
        return change
    more = _more_shots(test.recorded, undecided, going_on) if undecided else ""
    if not (open_spread := [x.ruling.requirement for x in undecided if _lacks_spread(x)]):
        return more
    cause = f"These {test.recorded.names.trials} cannot rule out a very wide spread"
    unbounded = "" if open_spread[0].stated_sigma else ", and no bound on it is stated"
    return f"{cause}{unbounded}. {more}".strip()


def _undecided(decided: Sequence[Decision]) -> list[Decision]:
    return [one for one in decided if one.verdict == Verdict.NOT_SHOWN]


def _new_test(test: FittedTest, undecided: Sequence[Decision]) -> str:
    """Advice for a mean and s that did not pass at the end of their test."""
    obstacles, how = {one.ruling.obstacle() for one in undecided}, ""
    if test.median_side:
        how = f", starting {median_beyond(test)}"
    elif obstacles & {Obstacle.END_OF_LADDER, Obstacle.TOO_LITTLE_OF_CURVE}:
        how = ", over a wider range of levels"
    return f"More {test.recorded.names.trials} cannot give a pass. That takes a new test{how}."


def median_beyond(test: FittedTest) -> str:
    """`below 30 cm`, for a median that lies past the levels tested."""
    rig, levels = test.recorded.rig, test.recorded.levels
    if test.median_side * rig.direction < 0:
        return f"below {rig.show(levels.min())}"
    return f"above {rig.show(levels.max())}"


def change_of_levels(test: FittedTest, decided: Sequence[Decision]) -> str:
    """Advice to test at other levels; empty if the levels are not what holds the test back."""
    recorded, undecided = test.recorded, _undecided(decided)
    is_screening = recorded.headline and recorded.headline.stands_alone
    if not recorded.trials or is_screening or recorded.only_level is not None:
        return ""
    if undecided and recorded.evidence.is_at_one_level[0] and not recorded.procedure:
        return ""
    if test.median_side and (test.counts or test.is_unlocated):
        median = capitalized(in_a_sentence(recorded.names.median))
        return f"{median} is probably {median_beyond(test)}{_move_outward(test)}."
    if recorded.session and any(one.ruling.requirement.p for one in undecided):
        return ""  # only the simulation of going on can say what would help
    if test.is_unlocated or test.is_bunched or any(map(_lacks_spread, undecided)):
        remedy = _by_design(recorded, "widen the limits", "take a larger step")
        return (
            "The levels are too close together to rule out a much wider spread: "
            f"{remedy or 'test farther to each side'}."
        )
    if any(one.ruling.obstacle() is Obstacle.UNFINISHED for one in undecided):
        return ""  # a new step would start the count for a mean and s again
    if test.status == Status.POINT_OVERLAP and not (recorded.stage or recorded.rig.levels):
        remedy = _by_design(recorded, "", "take a smaller step") or "test just above and below it"
        return f"Only one level gave both outcomes: {remedy}."
    return ""


def _by_design(recorded: RecordedTest, with_limits: str, with_step: str) -> str:
    """The remedy that a running test can take with `langlie limits`; empty if there is none."""
    setup = recorded.setup if recorded.session else None
    if setup is None or setup.rule.suited_curve(setup) is None:
        return ""
    remedy = with_limits if setup.has_limits else "" if setup.rig.levels else with_step
    return remedy and f"{remedy}, and go on"


def _move_outward(test: FittedTest) -> str:
    """The end of a sentence, on how to reach a median that lies past the levels tested."""
    recorded, rig = test.recorded, test.recorded.rig
    down = test.median_side * rig.direction < 0
    if recorded.levels.min() <= rig.ends[0] if down else recorded.levels.max() >= rig.ends[1]:
        return f", and this rig goes no {'lower' if down else 'higher'}"
    limit = f"{'lower' if down else 'raise'} the limit of the levels to test"
    anywhere = f"test at {'lower' if down else 'higher'} levels"
    return f": {_by_design(recorded, limit, 'take a larger step') or anywhere}"


def _lacks_spread(decision: Decision) -> bool:
    """Whether a requirement would probably be met, but for a σ that the levels leave open."""
    requirement, evidence = decision.ruling.requirement, decision.recorded.evidence
    if decision.ruling.obstacle() is Obstacle.TOO_LITTLE_OF_CURVE:
        return True
    assumed = Assumption(decision.terms.model, requirement.stated_sigma)
    is_about_a_point = requirement.p and not decision.ruling.obstacle()
    return bool(
        is_about_a_point and evidence.may_be_flat(assumed)[0] and not _seems_to_fail(decision)
    )


def _seems_to_fail(decision: Decision) -> bool:
    """Whether the point that is required more likely fails than complies."""
    requirement, evidence = decision.ruling.requirement, decision.recorded.evidence
    if not (requirement.p and decision.recorded.trials):
        return False
    side, point = (
        guarded_side(evidence, requirement),
        evidence.point_of(requirement.criterion.level),
    )
    if evidence.is_at_one_level[0]:
        return bool(side * (evidence.goes.mean() - requirement.p) < 0)
    assumed = Assumption(decision.terms.model, requirement.stated_sigma)
    return bool(evidence.chance_beyond(assumed, requirement.p, side, point)[0] > 0.5)


def _more_shots(
    recorded: RecordedTest, undecided: Sequence[Decision], going_on: GoingOn | None
) -> str:
    trials, obstacles = recorded.names.trials, {one.ruling.obstacle() for one in undecided}
    if Obstacle.END_OF_LADDER in obstacles:
        return "A new test needs a wider range of levels, so that it can step freely."
    if going_on and going_on.chance.value >= UNLIKELY:
        chances = counted(min(round(10 * going_on.chance.value), 9), "chance")
        return f"Up to {going_on.more} more {trials} would have about {chances} in 10 of a pass."
    is_hopeless = obstacles & {Obstacle.STRAY_OUTCOME, Obstacle.WIDER_THAN_STATED} or any(
        map(_seems_to_fail, undecided)
    )
    if going_on:
        longer = "" if is_hopeless else " It would take a much longer test."
        return f"{going_on.more} more {trials} would have under 1 chance in 10 of a pass.{longer}"
    if is_hopeless:
        return f"More {trials} are unlikely to give a pass."
    if Obstacle.UNFINISHED in obstacles:
        return f"{_still_due(recorded, undecided)} to complete the test."
    has_limits = recorded.evidence.has_a_curve[0] or recorded.evidence.is_exact[0]
    could_narrow = has_limits and any(one.ruling.requirement.p for one in undecided)
    return f"More {trials} may settle it." if could_narrow else ""


def _still_due(recorded: RecordedTest, undecided: Sequence[Decision]) -> str:
    """`It takes 12 more shots`, with the number if a mean and s are waiting for it."""
    names, due = recorded.names, 0
    if terms := next((x.terms for x in undecided if x.ruling.requirement.kind == "mean"), None):
        in_the_sums = len(recorded.trials) - moments_of(recorded.evidence).left_out
        due = terms.trials_for_a_mean - in_the_sums if terms.planned else 0
    if due <= 0:
        return f"It takes more {names.trials}"
    return f"It takes {counted(due, f'more {names.trial}', f'more {names.trials}')}"
