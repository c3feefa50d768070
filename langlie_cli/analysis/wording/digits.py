"""Estimates and intervals, written with the digits that the data support."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from langlie_cli.analysis.estimates.estimate import Quoted
from langlie_cli.analysis.estimates.fitted import FittedTest, level_at
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Array, Status
from langlie_cli.notation import rounded, significant, with_unit
from langlie_cli.requirements.stated_sigma import stated_sigma_words

VERY_FAR, BELOW_ZERO = "very far", "below 0"
NO_NUMBER = ("unbounded", VERY_FAR, BELOW_ZERO)  # what Digits writes for a meaningless value


@dataclass(frozen=True)
class Digits:
    """Writes an estimate and its limits to the precision that the interval supports."""

    quoted: Quoted
    ratios: bool  # whether small values need digits of their own, as on a log scale
    within: tuple[float, float] = (-math.inf, math.inf)  # outside it, a number means nothing
    positive: bool = False
    third: bool = False  # a third digit, where the interval allows two, tells a level from a rung
    rough: bool = False  # with no fit, only the first digit of the margin means anything

    @staticmethod
    def of_level(test: FittedTest, quoted: Quoted) -> "Digits":
        recorded, within = test.recorded, (-math.inf, math.inf)
        if test.posterior:
            ends = test.posterior.prior.centre[0] + test.reach * np.array([-1, 1])
            first, last = (level_at(recorded.rig, end) for end in ends)
            within = min(first, last), max(first, last)
        rough = test.status != Status.OK
        return Digits(quoted, recorded.rig.log, within, recorded.positive, third=True, rough=rough)

    @staticmethod
    def of_sigma(test: FittedTest, quoted: Quoted) -> "Digits":
        return Digits(quoted, True, (0, test.reach if test.posterior else math.inf))

    def _centre_and_precision(self) -> tuple[float, float]:
        _, low, high, centre = self.quoted
        finite = [value for value in (low, high) if math.isfinite(value)]
        if not math.isfinite(centre):
            centre = sum(finite) / max(len(finite), 1)
        arm = min((abs(x - centre) for x in finite if x != centre), default=abs(centre))
        return centre, min(arm, max(abs(centre) / 10, arm / 10)) if self.third else arm

    def __call__(self, value: float, toward: int = 0) -> str:
        if not math.isfinite(value):
            return "-" if math.isnan(value) else "unbounded"
        if self.positive and value < 0:
            return BELOW_ZERO
        if not self.within[0] <= value <= self.within[1]:
            return VERY_FAR
        centre, precision = self._centre_and_precision()
        if self.rough and not toward:
            precision = max(precision, min(10 * precision, abs(centre)))
        precision = max(precision, abs(value - centre) / 5)
        if self.ratios or (toward and self.positive and value > 0):
            if not (toward or 1e-7 < value < 1e9):
                return f"{value:.2g}" if value < 10 * precision else f"{value:.5g}"
            precision = min(precision, value)
        return rounded(value, precision, toward)


def limit_digits(test: FittedTest, level: float, way: int) -> str:
    """A judged limit, rounded outward: down (`way` -1) or up (+1). A level tested stays whole."""
    rig, density = test.recorded.rig, test.posterior
    if density is None or level in test.recorded.levels:
        return rig.number(level) if math.isfinite(level) else VERY_FAR
    centre = float(rig.from_axis(density.levels(0.0, 0.5)[0, 0]))
    return Digits.of_level(test, Quoted("bayes", level, level, centre))(level, way)


def span(low: float, high: float, write: Callable[[float], str], unit: str = "") -> str:
    """An interval in a few words."""
    first, last = write(low), write(high)
    open_below, open_above = (x in NO_NUMBER for x in (first, last))
    if math.isnan(low) or last == BELOW_ZERO:
        return last
    if open_above and (open_below or low == 0):
        return "unbounded"
    if open_above:
        return f"{with_unit(first, unit)} or more"
    if open_below:
        return f"{with_unit(last, unit)} or less"
    return with_unit(f"{first} to {last}", unit)


def p_value_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {significant(p, 2)}"


def sigma_words(rig: Rig, sigma: float) -> str:
    if not rig.log:
        return with_unit(f"{float(significant(sigma)):.12g}", rig.unit)
    factor = rounded(10**sigma, 10**sigma - 1) if sigma < 6 else "over a million"
    return f"a factor of {factor} ({significant(sigma, 2)} in log10)"


def condition(test: FittedTest) -> str:
    """A clause on the lab's bound on σ, if the test's intervals and levels rest on one."""
    rig, sigma = test.recorded.rig, test.assumed.stated_sigma
    return f"if {stated_sigma_words(sigma, rig.unit, rig.log)}" if sigma else ""


def levels_words(rig: Rig, levels: Array) -> str:
    """`35 cm`, or `30 to 45 cm`."""
    low, high = levels.min(), levels.max()
    return rig.show(high) if low == high else f"{rig.number(low)} to {rig.show(high)}"
