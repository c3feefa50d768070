"""How far apart the medians of two tests are. The interval and its p-value come from one test."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from langlie_cli.analysis.estimates.estimate import Quoted
from langlie_cli.analysis.estimates.fitted import FittedTest, level_at
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec, usual_method
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.wording.digits import Digits, span
from langlie_cli.designs.rig import Rig
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.posterior import MedianShift
from langlie_cli.notation import rounded, same_unit, with_unit
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.comparison import Pair
from langlie_cli.simulation.workers import Workers


class Mismatch(NamedTuple):
    """Why two tests' levels cannot be set side by side."""

    cause: str  # a clause
    remedy: str  # a sentence


def mismatch(a: RecordedTest, b: RecordedTest) -> Mismatch | None:
    if a.rig.unit and b.rig.unit and not same_unit(a.rig.unit, b.rig.unit):
        return Mismatch(
            f"{a.name} is in {a.rig.unit} and {b.name} in {b.rig.unit}",
            "If both measure the same thing, give the second as a table, and convert it with "
            "--factor.",
        )
    if a.rig.log != b.rig.log:
        return Mismatch(
            f"{a.name} and {b.name} have different scales", "Choose one, with --log or --linear."
        )
    if a.rig.decreasing != b.rig.decreasing:
        return Mismatch(
            f"{a.name} and {b.name} have different directions (in one, a higher level gives fewer "
            "goes)",
            "A table takes the direction of the session beside it.",
        )
    if a.rig.mass and b.rig.mass and a.rig.mass != b.rig.mass:
        return Mismatch(
            f"{a.name} dropped {a.rig.mass:g} kg and {b.name} {b.rig.mass:g} kg",
            "Test both with one mass.",
        )
    return None


def check_alike(a: RecordedTest, b: RecordedTest, *, done: str = "compared") -> None:
    if found := mismatch(a, b):
        raise LanglieError(f"{found.cause}, so they cannot be {done}. {found.remedy}")


class MedianDifference(NamedTuple):
    """B's median minus A's, on the analysis scale: in log10 on a log rig. nan where there is
    none."""

    rig: Rig
    method: str  # of `limits`
    p: float  # of "the medians are the same", by the test that gave `quoted`
    quoted: Quoted = Quoted()
    estimate: float = math.nan  # by the two fits
    limits: tuple[float, float] = (math.nan, math.nan)
    bayes: tuple[float, float] = (math.nan, math.nan)
    reruns: int = 0  # if `p` is calibrated

    @property
    def operation(self) -> str:
        """The word between B's median and A's: a ratio on a log scale, and else a difference."""
        return "over" if self.rig.log else "minus"

    def as_ratio(self, difference: float) -> float:
        return level_at(replace(self.rig, decreasing=False), difference)

    def to_dict(self) -> dict[str, Any]:
        """The fields `difference` and `ratio` of the JSON."""

        def numbers(shown: Any) -> dict[str, Any]:
            names = ("estimate", "low", "high", "bayes_low", "bayes_high")
            values = map(shown, (self.estimate, *self.limits, *self.bayes))
            quoted = Quoted(self.quoted.method, *map(shown, self.quoted[1:]))
            return {**dict(zip(names, values, strict=True)), "quoted": quoted}

        return {
            "difference": numbers(float),
            "ratio": numbers(self.as_ratio) if self.rig.log else None,
        }

    def in_words(self) -> tuple[str, str]:
        """The estimate and the interval: on a log scale as a ratio, such as `1.4 times`."""
        quoted, unit, alike, within = self.quoted, self.rig.unit, 0.0, (-math.inf, math.inf)
        if self.rig.log:
            quoted = Quoted(quoted.method, *map(self.as_ratio, quoted[1:]))
            unit, alike, within = "times", 1.0, (1e-6, 1e6)
        digits = Digits(quoted, self.rig.log, within)

        def limit(value: float) -> str:
            """Never rounded to no difference at all, since the verdict turns on that."""
            hides_its_side = (
                within[0] < value < within[1] and float(digits(value)) == alike != value
            )
            return rounded(value, 10 * abs(value - alike)) if hides_its_side else digits(value)

        estimate = "no estimate"
        if not math.isnan(quoted.estimate):
            about = "about " if self.quoted.estimate != self.estimate else ""
            estimate = about + with_unit(digits(quoted.estimate), unit)
        return estimate, span(quoted.low, quoted.high, limit, unit)


def median_difference(
    a: FittedTest, b: FittedTest, analysis: AnalysisOptions, workers: Workers
) -> MedianDifference:
    """Compare two tests that are on one scale, under one model.

    It goes by the posteriors if either test's own report does, or if the likelihood-ratio interval
    is unsound. If one test has no curve, there is a p-value and no interval.
    """
    rig = replace(a.recorded.rig, unit=a.recorded.rig.unit or b.recorded.rig.unit)
    methods = {analysis.interval, *(usual_method(x.recorded, analysis.interval) for x in (a, b))}
    method = "profile" if "profile" in methods else "calibrated"
    reruns = reruns_for(analysis.tail, analysis.reruns) if method == "calibrated" else 0
    if not (a.shows_a_curve and b.shows_a_curve):
        p = Pair(a.experiment, b.experiment, reruns or None).same_curve_p_value()
        return MedianDifference(rig, method, p, reruns=reruns)
    bayes = _by_posteriors(a, b, rig, analysis.tail)
    if any(ReportSpec.of(one.recorded, analysis).method == "bayes" for one in (a, b)):
        return bayes
    pair = Pair(a.experiment, b.experiment, reruns or None)
    p, low, high = _by_likelihood(pair, rig, analysis.tail, workers)
    centre = bayes.quoted.estimate if math.isnan(bayes.estimate) else bayes.estimate
    quoted = Quoted(method, low, high, centre if low <= centre <= high else math.nan)
    both = bayes._replace(method=method, limits=(low, high))
    if analysis.interval == "profile" or _is_sound(quoted, a, b):
        return both._replace(p=p, quoted=quoted, reruns=reruns)
    return both


def _by_posteriors(a: FittedTest, b: FittedTest, rig: Rig, tail: float) -> MedianDifference:
    assert a.posterior and b.posterior
    shift = MedianShift(a.posterior, b.posterior)
    low, middle, high = sorted(rig.direction * x for x in shift.quantiles([tail, 0.5, 1 - tail]))
    fitted, lower = rig.direction * float(b.fits.mu[0] - a.fits.mu[0]), shift.below(np.zeros(1))[0]
    quoted = Quoted("bayes", low, high, fitted if low <= fitted <= high else middle)
    p = max(float(2 * min(lower, 1 - lower)), 0.0)
    return MedianDifference(rig, "bayes", p, quoted, fitted, (low, high), (low, high))


def _by_likelihood(
    pair: Pair, rig: Rig, tail: float, workers: Workers
) -> tuple[float, float, float]:
    """The p-value of the likelihood-ratio test, and the limits of the differences that it accepts.

    The search for a limit has a small error of its own. Where that puts the two on different sides,
    neither is let show a difference.
    """
    limits = (partial(pair.limit, side, tail) for side in (-1, 1))
    p, *ends = workers.run("Comparing", [partial(pair.p_value), *limits])
    (low, high), alpha = sorted(rig.direction * end for end in ends), 2 * tail
    if p > alpha:
        return p, min(low, 0.0), max(high, 0.0)
    return (1.02 * alpha if low <= 0 <= high else p), low, high


def _is_sound(quoted: Quoted, a: FittedTest, b: FittedTest) -> bool:
    """Whether a likelihood-ratio interval may be quoted: it holds its estimate, keeps to the
    differences between levels tested, and rests on located curves and on re-runs like them."""
    first, second = a.recorded.levels, b.recorded.levels
    scaled = np.log10 if a.recorded.rig.log else float
    least, most = (
        scaled(second.min()) - scaled(first.max()),
        scaled(second.max()) - scaled(first.min()),
    )
    is_within = least <= quoted.low <= quoted.estimate <= quoted.high <= most
    return bool(is_within) and not any(x.unlike_reruns or x.is_unlocated for x in (a, b))
