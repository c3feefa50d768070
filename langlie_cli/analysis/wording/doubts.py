"""Doubts that the trials or the requirements raise, so grave that they stand beside the result."""

from collections.abc import Iterator, Sequence

from langlie_cli.analysis.decisions import Decision
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.wording.shift_doubt import shift_doubt
from langlie_cli.designs.setup import direction_doubts
from langlie_cli.notation import significant
from langlie_cli.requirements.measures import ABOUT_A_GAP
from langlie_cli.requirements.stated_sigma import stated_sigma_words
from langlie_cli.verdict.terms import Verdict

MOST_STEPS = 2  # in the s of a staircase, past which it is commonly distrusted
ASSUMED_DECREASING = (
    "This verdict assumes that a higher level makes a go LESS likely, as in a gap test. The test "
    "was set up so; check that this is right for the rig."
)


def doubts(test: FittedTest, decided: Sequence[Decision]) -> Iterator[str]:
    doubted = direction_doubts(test.recorded.rig, (one.ruling.requirement for one in decided))
    is_told = any(ABOUT_A_GAP in alert for alert in test.recorded.alerts)  # by its table
    yield from (doubt for doubt in doubted if not (is_told and ABOUT_A_GAP in doubt))
    if (stated := test.recorded.stated_sigma) and not test.assumed.stated_sigma:
        rig = test.recorded.rig
        yield (
            f"The lab stated that {stated_sigma_words(stated, rig.unit, rig.log)}, but the trials "
            "show a larger one. So no interval or level here rests on that bound."
        )
    yield from shift_doubt(test)
    met = [one.ruling.requirement for one in decided if one.verdict == Verdict.MET]
    if met and test.recorded.rig.decreasing and (not test.fits.ok[0] or test.is_unlocated):
        yield ASSUMED_DECREASING
    if any(requirement.kind == "limiting" for requirement in met):
        yield from _gap_in_ladder(test.recorded)
    if any(one.kind == "mean" and one.deviations for one in met):
        yield from _step_too_small(test.recorded)


def _gap_in_ladder(recorded: RecordedTest) -> Iterator[str]:
    """A doubt if the clear level and the lowest go are more than a doubling apart, or have between
    them a rung of the rig's usual ladder, or of the one that the test began with."""
    result, rig, apparatus = recorded.design_result, recorded.rig, recorded.apparatus
    ends = [result.values.get(key) for key in ("clear_level", "lowest_go")] if result else [None]
    if None in ends or recorded.procedure is None:
        return
    low, high = sorted(float(end or 0) for end in ends)
    usual = (apparatus.ladder or rig.levels or ()) if apparatus else ()
    own = recorded.procedure.setup.options.get("ladder", rig.levels or ())
    if 0 < 2 * low < high or any(low < rung < high for rung in (*usual, *own)):
        yield (
            f"No level between {rig.number(low)} and {rig.show(high)} was cleared, so a finer "
            "ladder could give another verdict."
        )


def _step_too_small(recorded: RecordedTest) -> Iterator[str]:
    result = recorded.design_result
    if result and (steps := result.values.get("s_over_step") or 0) > MOST_STEPS:
        yield (
            f"s is {significant(steps, 2)} times the step. So small a step can hide a much wider "
            "spread, and a test with a larger one could give another verdict."
        )
