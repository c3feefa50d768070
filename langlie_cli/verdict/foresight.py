"""What can be told before the first shot: a set-up that may never show a good lot as good."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from langlie_cli.designs.set_levels import MAX_EACH
from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import listed, quoted
from langlie_cli.verdict.constants import FAR_OUT
from langlie_cli.verdict.prior import has_no_true_zero, widest_sigma
from langlie_cli.verdict.terms import Terms

STEEP = 0.075  # of the widest σ allowed for: with a smaller one, good lots are often "not shown"
PARTINGS = 12  # the most places on a ladder at which a best case is tried


def leaves_sigma_open(setup: Setup) -> bool:
    """Whether the design keeps so close to the median that its trials could not tell the curve that
    it suits from the much wider ones that the judging prior allows for."""
    if not (curve := setup.rule.suited_curve(setup)):
        return False
    mu, sigma = curve
    if has_no_true_zero(setup.rig, *(setup.ends if setup.has_limits else (mu, mu))):
        return True
    return bool(sigma < STEEP * widest_sigma(setup.rig, mu, mu))


def notices(setup: Setup, terms: Terms) -> Iterator[str]:
    """What the operator should hear of such a set-up."""
    unbounded = [one for one in terms.requirements if one.p and not one.stated_sigma]
    if means := [quoted(one.text) for one in unbounded if abs(one.deviations) >= FAR_OUT]:
        yield (
            f"A {setup.rule.title} test like this has no mean and s of its own, so {listed(means)} "
            "is judged as a point far out on the curve, which such a test will seldom show. If "
            "your specification bounds the spread, give --sigma-at-most. Or use the design that it "
            "names, such as --design run-down or bruceton."
        )
    elif unbounded and leaves_sigma_open(setup):
        yield (
            f"A {setup.rule.title} test with these settings cannot rule out a wide spread, so "
            f"{listed(quoted(one.text) for one in unbounded)} may end as NOT SHOWN even for a good "
            "lot. If your specification bounds the spread, give --sigma-at-most. Or use --design "
            "neyer or bayes, which measure it."
        )
    levels = setup.rule.planned_levels(setup)
    if levels[1:] and terms.requirements and all(one.p for one in terms.requirements):
        yield from _too_few_shots(setup, terms, levels)


def _too_few_shots(setup: Setup, terms: Terms, levels: Sequence[float]) -> Iterator[str]:
    """A notice if a fixed ladder could not be met, even by the steepest of lots."""
    from langlie_cli.verdict.evidence import Evidence  # these need scipy
    from langlie_cli.verdict.judge import all_met, judge

    rungs, each = np.array(sorted(levels, key=setup.rig.to_axis)), setup["each"]
    most = max(MAX_EACH // rungs.size, each)

    def can_be_met(shots: int, first_goes: Array) -> bool:
        """With so many shots a level, by a lot that goes from one of these rungs on."""
        index = np.repeat(np.arange(rungs.size), shots)[:, None]
        tested, goes = np.broadcast_arrays(rungs[index], index >= first_goes)
        return bool(all_met(judge(terms, Evidence(tested, goes, setup.rig, simulated=True))).any())

    def fewest(first_goes: Array) -> int:
        return bisect_left(range(most + 1), True, each, key=lambda x: can_be_met(x, first_goes))

    alike = np.array([0, rungs.size])
    parted = np.unique(np.linspace(1, rungs.size - 1, PARTINGS).round().astype(int))
    if can_be_met(each, parted):
        return
    required = listed(quoted(one.text) for one in terms.requirements)
    if_parted, if_alike = fewest(parted), fewest(alike)
    if if_parted > most and if_alike == each:
        return  # the ladder was chosen for a lot with one outcome throughout
    if min(if_parted, if_alike) > most:
        yield f"No number of shots at these levels could show {required}. Test at other levels."
        return
    takes = [f"{if_parted:,} shots a level"] if if_parted <= most else []
    if if_alike < if_parted:
        takes.append(f"{if_alike:,} a level if all the levels give one and the same outcome")
    yield (
        f"The {each:,} shots a level that are planned {'may be' if if_alike == each else 'are'} "
        f"too few to show {required}. At best, it takes {', or '.join(takes)}."
    )
