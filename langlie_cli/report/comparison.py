"""Two tests side by side: the numbers, and one plain sentence."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import jsonable, percent, same_unit, significant, with_unit
from langlie_cli.report.build import build_report, calibrates, experiment_of, level_at
from langlie_cli.report.caveats import no_fit, on_rule
from langlie_cli.report.curves import curve_series
from langlie_cli.report.digits import Digits, span
from langlie_cli.report.model import Estimate, Report
from langlie_cli.report.page import Facts, Grid, Lead, Page, Plot, Prose, Section, Series
from langlie_cli.report.subject import Analysis, Subject
from langlie_cli.report.trials import level_label
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.comparison import PValues, compare
from langlie_cli.simulation.workers import Workers
from langlie_cli.version import __version__


@dataclass(frozen=True)
class Comparison:
    """The difference is B's median minus A's, on the analysis scale (log10 on a log rig)."""

    a: Report
    b: Report
    estimate: float
    low: float
    high: float
    p: PValues
    reruns: int
    warnings: tuple[str, ...]

    @property
    def alpha(self) -> float:
        return 2 * self.a.analysis.tail

    @property
    def different(self) -> bool:
        return self.p.overall <= self.alpha

    @property
    def ratio(self) -> tuple[float, ...] | None:
        """On a log rig, B's median over A's, and its limits."""
        rig = replace(self.a.subject.rig, decreasing=False)
        values = (self.estimate, self.low, self.high)
        return tuple(level_at(rig, value) for value in values) if rig.log else None

    @property
    def unit(self) -> str:
        return self.a.subject.rig.unit or self.b.subject.rig.unit

    def write(self) -> tuple[str, str]:
        """The estimate and the interval in words: a difference, or on a log rig a ratio."""
        estimate, low, high = self.ratio or (self.estimate, self.low, self.high)
        unit = "times" if self.ratio else self.unit
        digits = Digits(Estimate(estimate, low, high, low, high), self.ratio is not None)
        shown = "no estimate" if math.isnan(estimate) else with_unit(digits(estimate), unit)
        return shown, span(low, high, digits, unit)

    @property
    def sentence(self) -> str:
        a, b = self.a.subject.name, self.b.subject.name
        if min(self.p.same_median, self.p.same_curve) <= self.alpha < self.p.overall:
            return (
                f"The evidence that {a} and {b} differ is borderline (one test of two is just "
                "significant), so treat them as neither different nor alike without more trials."
            )
        if not self.different:
            return (
                f"These tests do not show a difference between {a} and {b}, which is no proof "
                "that there is none: a difference anywhere in the interval remains possible."
            )
        if self.p.same_median <= self.alpha:
            higher = self.a.subject.rig.direction * (_place(self.b) - _place(self.a)) > 0
            way = "higher" if higher else "lower"
            return f"They differ: the median of {b} is {way} than that of {a}."
        return (
            f"They differ: one curve does not fit both {a} and {b}, though their medians may agree."
        )

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        names = ("estimate", "low", "high")
        content = {
            "different": self.different,
            "sentence": self.sentence,
            "difference": dict(zip(names, (self.estimate, self.low, self.high), strict=True)),
            "ratio": dict(zip(names, self.ratio, strict=True)) if self.ratio else None,
            "p_values": self.p,
            "interval": "calibrated" if self.reruns else "profile",
            "reruns": self.reruns,
            "confidence": self.a.analysis.confidence,
            "a": self.a.to_dict(),
            "b": self.b.to_dict(),
            "warnings": self.warnings,
            "version": __version__,
        }
        return dict(jsonable(content))


def _place(report: Report) -> float:
    fits = report.fits
    return float(fits.mu[0] if fits.ok[0] else fits.data.middle[0])


def _check_alike(a: Subject, b: Subject) -> None:
    if a.rig.unit and b.rig.unit and not same_unit(a.rig.unit, b.rig.unit):
        raise LanglieError(
            f"{a.name} is in {a.rig.unit} and {b.name} in {b.rig.unit}, so they cannot be "
            "compared. Give the second as a table, and convert it with --factor."
        )
    for differs, what in (
        (a.rig.log != b.rig.log, "scales (one is on a log scale)"),
        (a.rig.decreasing != b.rig.decreasing, "directions (one is --decreasing)"),
    ):
        if differs:
            raise LanglieError(
                f"{a.name} and {b.name} have different {what}, so they cannot be compared. "
                "A table takes the scale and direction of the session that it is compared with."
            )


def build_comparison(a: Subject, b: Subject, analysis: Analysis, workers: Workers) -> Comparison:
    _check_alike(a, b)
    model = analysis.model or a.model
    calibrated = calibrates(a, analysis.interval) and calibrates(b, analysis.interval)
    method = "calibrated" if calibrated else "profile"
    each = replace(analysis, model=model, interval=method, quantiles=(0.5,))
    reports = [build_report(subject, each, workers, with_bounds=False) for subject in (a, b)]
    for report in reports:
        if not report.status.has_limits:
            raise LanglieError(f"{report.subject.name} cannot be compared. {no_fit(report)}")
    reruns = reruns_for(analysis.tail, analysis.reruns) if calibrated else None
    first, second = (experiment_of(subject, model, calibrated) for subject in (a, b))
    found = compare(first, second, analysis.tail, reruns, workers)
    sign = a.rig.direction
    low, high = sorted((sign * found.low, sign * found.high))

    warnings = []
    for report in reports:
        own = [*report.subject.caveats, *on_rule(report.subject, calibrated)]
        own += [] if report.status == Status.OK else [no_fit(report)]
        warnings += [f"{report.subject.name}: {warning}" for warning in own]
    if bool(a.rig.unit) != bool(b.rig.unit):
        warnings.append(
            f"Only one states a unit; both are taken to be in {a.rig.unit or b.rig.unit}."
        )
    if a.model != b.model and not analysis.model:
        warnings.append(f"Their own models differ; both are fitted here by {model}.")
    if not calibrated:
        warnings.append("The p-values and limits come from chi-squared tables, not from re-runs.")
    if reports[0].sha256 == reports[1].sha256:
        warnings.append("Both hold the very same trials, so this is no test of anything.")
    difference = sign * found.estimate, low, high
    return Comparison(reports[0], reports[1], *difference, found.p, reruns or 0, tuple(warnings))


def comparison_page(comparison: Comparison) -> Page:
    sides = {"A": comparison.a, "B": comparison.b}
    rig = replace(comparison.a.subject.rig, unit=comparison.unit)
    confidence = percent(comparison.a.analysis.confidence)
    estimate, limits = comparison.write()
    measure = "Median of B over that of A" if comparison.ratio else "Median of B minus that of A"
    lead = Lead(comparison.sentence, [f"{measure}: {estimate}", f"{confidence} interval: {limits}"])

    rows = []
    for letter, report in sides.items():
        median, sigma = Digits(report.median, rig.log), Digits(report.sigma, positive=True)
        name, n = f"{letter}: {report.subject.name}", f"{len(report.subject.trials):,}"
        rows.append([name, n, *map(median, report.median[:3]), sigma(report.sigma.estimate)])
    header = ["", "Trials", level_label(rig, "Median"), "Lower", "Upper"]
    each = Grid([*header, "Sigma (log10)" if rig.log else "Sigma"], rows, "lrrrrr")

    def p_value(p: float) -> str:
        floor = 2 / comparison.reruns if comparison.reruns else 1e-6
        return f"{significant(floor, 1)} or less" if p <= floor else significant(p, 2)

    p = comparison.p
    tests = [
        ("Same median (each with its own sigma)", p_value(p.same_median)),
        ("Same curve (median and sigma)", p_value(p.same_curve)),
        (f"Both together; they differ if p ≤ {comparison.alpha:g}", p_value(p.overall)),
    ]
    method = f"Likelihood-ratio tests under the {comparison.a.model} model"
    if comparison.reruns:
        what = "; ".join(f"{key}, {side.subject.rerun_words()}" for key, side in sides.items())
        method += f", calibrated by {comparison.reruns:,} simulated re-runs of each: {what}"
    sections = [
        Section("", [lead]),
        Section("Each test", [each]),
        Section("Tests", [Grid(["Question", "p-value"], tests, "lr"), Prose([f"{method}."])]),
        Section("Caveats", [Prose(comparison.warnings, True)] if comparison.warnings else []),
        Section("", [_plot(sides, level_label(rig))]),
    ]
    for letter, report in sides.items():
        facts = [*report.subject.facts, *(("Source", note) for note in report.subject.notes)]
        sections.append(Section(f"{letter}: {report.subject.name}", [Facts(facts)]))
    simulated = " (SIMULATED)" if any(side.subject.simulated for side in sides.values()) else ""
    title = f"Comparison: {comparison.a.subject.name} and {comparison.b.subject.name}{simulated}"
    return Page(title, sections, [(f"SHA-256 of {k}", side.sha256) for k, side in sides.items()])


def _plot(sides: dict[str, Report], label: str) -> Plot:
    ends = np.concatenate([report.drawn_range(2) for report in sides.values()])
    points = np.linspace(ends.min(), ends.max(), 240)
    a, b = (curve_series(report, points, letter) for letter, report in sides.items())
    series = [a, b._replace(kind="other line")]
    for (letter, report), inset in zip(sides.items(), (0.0, 0.08), strict=True):
        subject = report.subject
        heights = np.where(subject.goes, 1 - inset, inset)
        kind: Any = "mark" if inset else "no-go"
        series.append(Series(kind, f"trials of {letter}", subject.levels, heights))
    rig = sides["A"].subject.rig
    low, high = sorted(rig.from_axis(points[[0, -1]]).tolist())
    title = "Both curves (goes at the top, no-goes at the bottom)"
    return Plot(title, label, "P(go)", series, "x" if rig.log else "", (low, high))
