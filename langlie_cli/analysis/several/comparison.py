"""Two tests side by side: the numbers, and one plain sentence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from langlie_cli.analysis.build import report_for
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest, in_a_sentence
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.several.difference import MedianDifference, check_alike, median_difference
from langlie_cli.analysis.wording.caveats import departure_caveats, no_fit
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.posterior import chance_of_wider
from langlie_cli.notation import jsonable
from langlie_cli.simulation.workers import Workers
from langlie_cli.version import __version__

EXACT = "exact"  # in place of an interval's method


@dataclass(frozen=True)
class Comparison:
    a: Report
    b: Report
    difference: MedianDifference
    chance_b_is_wider: float = 0.5  # by the two posteriors of σ
    warnings: tuple[str, ...] = ()

    @property
    def alpha(self) -> float:
        return 2 * self.a.analysis.tail

    @property
    def different(self) -> bool:
        """Whether the medians differ: that is, whether the interval excludes no difference."""
        return self.difference.p <= self.alpha

    @property
    def same_curve_p(self) -> float:
        """The p-value for one median and one σ together: the smaller of the two, doubled."""
        same_sigma_p = 2 * min(self.chance_b_is_wider, 1 - self.chance_b_is_wider)
        return (
            self.difference.p
            if self.is_exact
            else min(1.0, 2 * self.difference.p, 2 * same_sigma_p)
        )

    @property
    def wider(self) -> Report | None:
        """The test with the larger σ, if the trials show one."""
        if min(self.chance_b_is_wider, 1 - self.chance_b_is_wider) > self.alpha / 4:
            return None
        return self.b if self.chance_b_is_wider > 0.5 else self.a

    @property
    def is_exact(self) -> bool:
        """Whether both tests were at one level, and so were compared by Fisher's exact test."""
        return self.difference.method == EXACT

    @property
    def median_name(self) -> str:
        """The lab's name for the median, if either test has one."""
        names = [report.recorded.names.median for report in (self.a, self.b)]
        return next((name for name in names if name != "Median"), "Median")

    @property
    def sensitivity(self) -> str | None:
        """Whether B is `less` or `more` sensitive than A. On the axis, less is always higher."""
        if not self.different:
            return None
        if self.is_exact:
            is_less = self.b.recorded.goes.mean() < self.a.recorded.goes.mean()
        elif self.difference.quoted.method:
            is_less = (self.difference.quoted.low > 0) != self.a.recorded.rig.decreasing
        else:
            is_less = _median_on_axis(self.b) > _median_on_axis(self.a)
        return "less" if is_less else "more"

    @property
    def sentence(self) -> str:
        a, b, median = self.a.recorded.name, self.b.recorded.name, in_a_sentence(self.median_name)
        if self.different:
            text = f"They differ: {b} is {self.sensitivity} sensitive than {a}"
            if self.difference.quoted.method:
                text += (
                    f", as {median} is {'higher' if self.difference.quoted.low > 0 else 'lower'}"
                )
        else:
            in_what = f" in {median}" if self.difference.quoted.method else ""
            text = (
                f"These tests do not show a difference{in_what} between {a} and {b}, which is no "
                "proof that there is none"
            )
        if self.wider:
            text += f". The spread (sigma) is larger in {self.wider.recorded.name}"
        return f"{text}."

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        p = self.difference.p
        content = {
            "different": self.different,
            "sensitivity": self.sensitivity,
            "sentence": self.sentence,
            **self.difference.to_dict(),
            "p_values": {"same_median": p, "same_curve": self.same_curve_p, "overall": p},
            "interval": self.difference.method,
            "reruns": self.difference.reruns,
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


def build_comparison(
    a: RecordedTest, b: RecordedTest, analysis: AnalysisOptions, workers: Workers
) -> Comparison:
    recorded_tests = [recorded.on_scale(analysis.log) for recorded in (a, b)]
    check_alike(*recorded_tests)
    each = replace(analysis, model=analysis.model or a.model, quantiles=(0.5,))
    specs = [replace(ReportSpec.of(x, each), tails=(), requirements=()) for x in recorded_tests]
    first, second = (report_for(one, workers) for one in specs)
    if a.trials and b.trials and len({*a.levels, *b.levels}) == 1:
        return _at_one_level(first, second)
    for report in (first, second):
        _check_usable(report)
    difference = median_difference(first.test, second.test, each, workers)
    comparison = Comparison(first, second, difference, _chance_b_is_wider(first.test, second.test))
    return replace(comparison, warnings=tuple(_warnings(comparison, analysis)))


def _chance_b_is_wider(a: FittedTest, b: FittedTest) -> float:
    """An even chance, unless both tests located a curve."""
    if a.posterior and b.posterior and not (a.is_unlocated or b.is_unlocated):
        return chance_of_wider(a.posterior, b.posterior)
    return 0.5


def _at_one_level(a: Report, b: Report) -> Comparison:
    """Compare two shares of goes by Fisher's exact test, two-sided. There is no median."""
    from scipy.stats import fisher_exact

    tests = a.recorded, b.recorded
    p = float(fisher_exact(np.array([[x.goes.sum(), (~x.goes).sum()] for x in tests])).pvalue)
    warnings = tuple(f"{test.name}: {remark}" for test in tests for remark in test.remarks)
    return Comparison(a, b, MedianDifference(a.recorded.rig, EXACT, p), warnings=warnings)


def _check_usable(report: Report) -> None:
    """Refuse a test with no curve. A threshold test in which nothing went still has its result."""
    if not report.test.shows_a_curve and not (report.one_outcome and report.recorded.stage):
        raise LanglieError(
            f"{report.recorded.name} cannot be compared. {no_fit(report)} {report.advice}".strip()
        )


def _warnings(comparison: Comparison, analysis: AnalysisOptions) -> Iterator[str]:
    difference = comparison.difference
    for report in (comparison.a, comparison.b):
        remarks = [*report.recorded.remarks]
        remarks += departure_caveats(report.test, calibrated=difference.reruns > 0)
        remarks += [] if report.status == Status.OK else [no_fit(report)]
        remarks += [report.advice] if report.test.is_unlocated else []
        yield from (f"{report.recorded.name}: {warning}" for warning in remarks)
    a, b = comparison.a.recorded, comparison.b.recorded
    if any(one.headline and one.headline.stands_alone for one in (a, b)):
        yield (
            "Two threshold tests of one material often end on different rungs, so the verdict "
            "rests on all the trials, not on the limiting levels."
        )
    if bool(a.rig.unit) != bool(b.rig.unit):
        yield f"Only one states a unit; both are taken to be in {difference.rig.unit}."
    if a.model != b.model and not analysis.model:
        yield f"Their own models differ; both are fitted here by {a.model}."
    if (difference.quoted.method or difference.method) == "profile":
        yield "The p-value and limits come from chi-squared tables, not from re-runs."
    if comparison.a.sha256 == comparison.b.sha256:
        yield "Both hold the very same trials."
