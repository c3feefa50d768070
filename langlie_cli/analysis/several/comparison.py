"""Two tests side by side: the numbers, and one plain sentence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from langlie_cli.analysis.build import report_for
from langlie_cli.analysis.estimates.estimate import Quoted
from langlie_cli.analysis.estimates.fitted_test import level_at
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec, usual_method
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.caveats import (
    bound_note,
    departure_caveats,
    no_fit,
    prior_caveats,
)
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.posterior import difference_limits
from langlie_cli.notation import jsonable, same_unit
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.comparison import Pair, PValues
from langlie_cli.simulation.workers import Workers
from langlie_cli.version import __version__

EXACT = "exact"  # in place of an interval's method


@dataclass(frozen=True)
class Comparison:
    """The difference is B's median minus A's, on the analysis scale (log10 on a log rig)."""

    a: Report
    b: Report
    interval: str
    estimate: float
    limits: tuple[float, float]
    bayes: tuple[float, float]
    quoted: Quoted
    p: PValues
    reruns: int
    warnings: tuple[str, ...] = ()

    @property
    def alpha(self) -> float:
        return 2 * self.a.analysis.tail

    @property
    def different(self) -> bool:
        return self.p.overall <= self.alpha

    @property
    def unit(self) -> str:
        return self.a.recorded.rig.unit or self.b.recorded.rig.unit

    @property
    def is_exact(self) -> bool:
        """Whether both tests were at one level, and so were compared by Fisher's exact test."""
        return self.interval == EXACT

    @property
    def sensitivity(self) -> str | None:
        """Whether B is `less` or `more` sensitive than A. On the axis, less is always higher."""
        if self.is_exact and self.different:
            return "less" if self.b.recorded.goes.mean() < self.a.recorded.goes.mean() else "more"
        median_a, median_b = _median_on_axis(self.a), _median_on_axis(self.b)
        beyond = median_a != median_b and (self.a.one_outcome or self.b.one_outcome)
        if not (self.different and (self.p.same_median <= self.alpha or beyond)):
            return None
        return "less" if median_b > median_a else "more"

    @property
    def sentence(self) -> str:
        a, b = self.a.recorded.name, self.b.recorded.name
        if min(self.p.same_median, self.p.same_curve) <= self.alpha < self.p.overall:
            return (
                f"The evidence that {a} and {b} differ is borderline. Without more trials, treat "
                "them as neither different nor alike."
            )
        if not self.different:
            return (
                f"These tests do not show a difference between {a} and {b}, which is no proof "
                "that there is none."
            )
        if self.sensitivity:
            higher = (self.sensitivity == "less") != self.a.recorded.rig.decreasing
            text = f"They differ: {b} is {self.sensitivity} sensitive than {a}."
            if self.a.one_outcome or self.b.one_outcome or self.is_exact:
                return text
            return f"{text} The median of {b} is {'higher' if higher else 'lower'}."
        return (
            f"They differ: one curve does not fit both {a} and {b}, though their medians may agree."
        )

    def as_ratio(self, difference: float) -> float:
        return level_at(replace(self.a.recorded.rig, decreasing=False), difference)

    def _numbers(self, shown: Any) -> dict[str, Any]:
        names = ("estimate", "low", "high", "bayes_low", "bayes_high")
        values = map(shown, (self.estimate, *self.limits, *self.bayes))
        quoted = Quoted(self.quoted.method, *map(shown, self.quoted[1:]))
        return {**dict(zip(names, values, strict=True)), "quoted": quoted}

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        content = {
            "different": self.different,
            "sensitivity": self.sensitivity,
            "sentence": self.sentence,
            "difference": self._numbers(float),
            "ratio": self._numbers(self.as_ratio) if self.a.recorded.rig.log else None,
            "p_values": self.p,
            "interval": self.interval,
            "reruns": self.reruns,
            "confidence": self.a.analysis.confidence,
            "a": self.a.to_dict(),
            "b": self.b.to_dict(),
            "warnings": self.warnings,
            "version": __version__,
        }
        return dict(jsonable(content))


def _median_on_axis(report: Report) -> float:
    """The fitted median; else the middle of the data, or ±inf for a test with one outcome."""
    if report.one_outcome:
        return -math.inf if report.one_outcome.go else math.inf
    fits = report.fits
    return float(fits.mu[0] if fits.ok[0] else fits.data.middle[0])


class Mismatch(NamedTuple):
    """Why two tests' levels cannot be set side by side."""

    cause: str  # a clause
    remedy: str  # a sentence


def mismatch(a: RecordedTest, b: RecordedTest) -> Mismatch | None:
    if a.rig.unit and b.rig.unit and not same_unit(a.rig.unit, b.rig.unit):
        return Mismatch(
            f"{a.name} is in {a.rig.unit} and {b.name} in {b.rig.unit}",
            "Give the second as a table, and convert it with --factor.",
        )
    if a.rig.log != b.rig.log:
        return Mismatch(
            f"{a.name} and {b.name} have different scales", "Choose one, with --log or --linear."
        )
    if a.rig.decreasing != b.rig.decreasing:
        return Mismatch(
            f"{a.name} and {b.name} have different directions (one is --decreasing)",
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


def build_comparison(
    a: RecordedTest, b: RecordedTest, analysis: AnalysisOptions, workers: Workers
) -> Comparison:
    recorded_tests = [recorded.on_scale(analysis.log) for recorded in (a, b)]
    check_alike(*recorded_tests)
    testing = "profile" if analysis.interval == "profile" else "calibrated"
    if any(usual_method(recorded, analysis.interval) == "profile" for recorded in recorded_tests):
        testing = "profile"
    each = replace(analysis, model=analysis.model or a.model, quantiles=(0.5,))
    specs = [replace(ReportSpec.of(x, each), tails=(), requirements=()) for x in recorded_tests]
    interval = "bayes" if any(one.method == "bayes" for one in specs) else testing
    first, second = (report_for(one, workers) for one in specs)
    if a.trials and b.trials and len({*a.levels, *b.levels}) == 1:
        return _at_one_level(first, second)
    for report in (first, second):
        _check_usable(report)

    reruns = reruns_for(analysis.tail, analysis.reruns) if testing == "calibrated" else None
    pair = Pair(first.test.experiment, second.test.experiment, reruns)
    curves = first.quotes_a_curve and second.quotes_a_curve
    sides = (-1, 1) if curves and interval != "bayes" else ()
    jobs: list[Any] = [pair.p_values, *(partial(pair.limit, side, analysis.tail) for side in sides)]
    p, *ends = workers.run("Comparing", jobs)

    sign = a.rig.direction
    estimate = sign * float(second.fits.mu[0] - first.fits.mu[0])
    bayes_low, centre, bayes_high = _bayes_difference(first, second, analysis.tail)
    low, high = sorted(sign * x for x in ends) if ends else (bayes_low, bayes_high)
    quoted = Quoted()
    if curves:
        best = centre if math.isnan(estimate) else estimate
        quoted = Quoted(interval, low, high, best if low <= best <= high else math.nan)
        may_replace = analysis.interval != "profile"
        if interval == "bayes" or (may_replace and not _is_sound(quoted, first, second)):
            is_inside = bayes_low <= best <= bayes_high
            quoted = Quoted("bayes", bayes_low, bayes_high, best if is_inside else centre)
    numbers = estimate, (low, high), (bayes_low, bayes_high), quoted
    comparison = Comparison(first, second, interval, *numbers, p, reruns or 0)
    return replace(comparison, warnings=tuple(_warnings(comparison, analysis)))


def _at_one_level(a: Report, b: Report) -> Comparison:
    """Compare two shares of goes by Fisher's exact test, two-sided. There is no median."""
    from scipy.stats import fisher_exact

    tests = a.recorded, b.recorded
    p = float(fisher_exact(np.array([[x.goes.sum(), (~x.goes).sum()] for x in tests])).pvalue)
    warnings = tuple(f"{test.name}: {remark}" for test in tests for remark in test.remarks)
    none = math.nan, math.nan
    return Comparison(a, b, EXACT, math.nan, none, none, Quoted(), PValues(p, p, p), 0, warnings)


def _check_usable(report: Report) -> None:
    """Refuse a test with no curve. A threshold test in which nothing went still has its result."""
    if not report.quotes_a_curve and not (report.one_outcome and report.recorded.stage):
        raise LanglieError(
            f"{report.recorded.name} cannot be compared. {no_fit(report)} {report.advice}".strip()
        )


def _bayes_difference(a: Report, b: Report, tail: float) -> list[float]:
    """The lower limit, the posterior median and the upper limit of B's median minus A's."""
    first, second = a.test.quoted_posterior, b.test.quoted_posterior
    if not (first and second and a.quotes_a_curve and b.quotes_a_curve):
        return [math.nan] * 3
    differences = difference_limits(first, second, [tail, 0.5, 1 - tail])
    return sorted(a.recorded.rig.direction * x for x in differences)


def _is_sound(quoted: Quoted, a: Report, b: Report) -> bool:
    """Whether a calibrated interval may be quoted: it holds its estimate, keeps to the differences
    that the two ranges allow, and rests on located curves and on re-runs that are like them."""
    first, second = a.test.posterior, b.test.posterior
    assert first and second
    apart = a.recorded.rig.direction * (second.prior.centre - first.prior.centre)
    within = abs(np.array(quoted[1:]) - apart) <= first.prior.half + second.prior.half
    return bool(within.all()) and not any(
        x.test.unlike_reruns or x.test.is_unlocated for x in (a, b)
    )


def _warnings(comparison: Comparison, analysis: AnalysisOptions) -> Iterator[str]:
    for report in (comparison.a, comparison.b):
        remarks = [*report.recorded.remarks, *bound_note(report), *prior_caveats(report)]
        remarks += departure_caveats(report.test, calibrated=comparison.reruns > 0)
        remarks += [] if report.status == Status.OK else [no_fit(report)]
        remarks += [report.advice] if report.test.is_unlocated else []
        yield from (f"{report.recorded.name}: {warning}" for warning in remarks)
    a, b = comparison.a.recorded, comparison.b.recorded
    if comparison.quoted.method == "bayes":
        apart = not comparison.quoted.low <= 0 <= comparison.quoted.high
        if apart != (comparison.p.same_median <= comparison.alpha):
            yield (
                "The interval and the test of the medians disagree, as only the interval rests "
                "on the assumption about sigma. More trials would settle it."
            )
    if any(one.headline and one.headline.stands_alone for one in (a, b)):
        yield (
            "Two threshold tests of one material often end on different rungs, so the verdict "
            "rests on all the trials, not on the limiting levels."
        )
    if bool(a.rig.unit) != bool(b.rig.unit):
        yield f"Only one states a unit; both are taken to be in {comparison.unit}."
    if a.model != b.model and not analysis.model:
        yield f"Their own models differ; both are fitted here by {a.model}."
    if not comparison.reruns:
        yield "The p-values and limits come from chi-squared tables, not from re-runs."
    if comparison.a.sha256 == comparison.b.sha256:
        yield "Both hold the very same trials."
