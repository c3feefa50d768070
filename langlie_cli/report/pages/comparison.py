"""A Comparison as a Page."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from langlie_cli.analysis.estimates.estimate import Quoted
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.several.comparison import Comparison
from langlie_cli.analysis.wording.digits import Digits, condition, sigma_bound, span
from langlie_cli.notation import percent, significant, with_unit
from langlie_cli.report.page import Facts, Lead, Page, Plot, Prose, Section, Series, TextTable
from langlie_cli.report.pages.curves import CHANCE, curve_series, drawn_range
from langlie_cli.report.pages.estimates import SHORT
from langlie_cli.report.pages.trials import level_label


def comparison_page(comparison: Comparison) -> Page:
    sides = {"A": comparison.a, "B": comparison.b}
    rig = replace(comparison.a.recorded.rig, unit=comparison.unit)
    names = comparison.a.recorded.names
    header = ["", "Trials", level_label(rig, names.median), "Lower", "Upper"]
    each = TextTable(header, [_row(*side) for side in sides.items()], "lrrrr")
    alerts = [f"{x.recorded.name}: {alert}" for x in sides.values() for alert in x.recorded.alerts]
    warnings = [warning for warning in comparison.warnings if warning not in alerts]
    front = [Section("", [Lead(comparison.sentence, [*_lines(comparison, sides), *alerts])])]
    details = []
    if not comparison.is_exact:
        front.append(Section("Each test", [each, Prose(list(_notes(sides)))]))
        front.append(Section("", [_plot(sides, level_label(rig, names.level))]))
        details.append(Section("Tests", _tests(comparison, sides)))
    front.append(Section("Caveats", [Prose(warnings, True)] if warnings else []))
    for letter, report in sides.items():
        facts = [*report.recorded.facts, *(("Source", note) for note in report.recorded.notes)]
        details.append(Section(f"{letter}: {report.recorded.name}", [Facts(facts)]))
    simulated = " (SIMULATED)" if any(side.recorded.simulated for side in sides.values()) else ""
    title = f"Comparison: {comparison.a.recorded.name} and {comparison.b.recorded.name}{simulated}"
    hashes = [(f"SHA-256 of {letter}", side.sha256) for letter, side in sides.items()]
    samples = " and ".join(dict.fromkeys(filter(None, (x.recorded.sample for x in sides.values()))))
    return Page(title, [*front, *details], hashes, len(front), samples)


def _lines(comparison: Comparison, sides: dict[str, Report]) -> Iterator[str]:
    for report in sides.values():
        if (headline := report.recorded.headline) and headline.stands_alone:
            yield f"{report.recorded.name}: {headline.text}"
        elif comparison.is_exact and (counts := report.test.counts):
            at = report.recorded.rig.show(counts.level)
            yield f"{report.recorded.name}: {counts.goes:,} of {counts.trials:,} went at {at}"
    if comparison.is_exact:
        p = comparison.p.overall
        size = "< 0.000001" if p < 1e-6 else f"= {significant(p, 2)}"
        yield f"By Fisher's exact test, two-sided, p {size}."
    quoted, log = comparison.quoted, comparison.a.recorded.rig.log
    if quoted.method is None:
        return
    if log:
        quoted = Quoted(quoted.method, *map(comparison.as_ratio, quoted[1:]))
    unit = "times" if log else comparison.unit
    write = Digits(quoted, log, (1e-6, 1e6) if log else (-math.inf, math.inf))
    about = "about " if comparison.quoted.estimate != comparison.estimate else ""
    shown = "no estimate"
    if not math.isnan(quoted.estimate):
        shown = about + with_unit(write(quoted.estimate), unit)
    median = comparison.a.recorded.names.median
    yield f"{median} of B {'over' if log else 'minus'} that of A: {shown}"
    limits = span(quoted.low, quoted.high, write, unit)
    if quoted.method == "bayes":
        limits += f", {condition(comparison.a.test)}"
        if (other := sigma_bound(comparison.b.test)) != sigma_bound(comparison.a.test):
            limits += f" for A, and {other} for B"
    yield f"{percent(comparison.a.analysis.confidence)} interval: {limits}"


def _row(letter: str, report: Report) -> list[str]:
    _, low, high, estimate = quoted = report.median.quoted
    write = Digits.of_level(report.test, quoted)
    about = "" if report.median.is_fitted or math.isnan(estimate) else "about "
    name, trials = f"{letter}: {report.recorded.name}", f"{len(report.recorded.trials):,}"
    return [name, trials, about + write(estimate), write(low), write(high)]


def _notes(sides: dict[str, Report]) -> Iterator[str]:
    for letter, report in sides.items():
        if report.quotes_a_curve:
            sigma = Digits.of_sigma(report.test, report.sigma.quoted)(report.sigma.quoted.estimate)
            text = f"{letter}: sigma {with_unit(sigma, report.recorded.rig.size_unit)}"
            if report.median.quoted.method == "bayes":
                text += f"; its limits hold {condition(report.test)}"
            yield f"{text}."


def _tests(comparison: Comparison, sides: dict[str, Report]) -> list[Any]:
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
        what = "; ".join(f"{key}, {side.test.rerun_words()}" for key, side in sides.items())
        method += f", calibrated by {comparison.reruns:,} simulated re-runs of each: {what}"
    lines = [f"{method}."]
    for letter, report in sides.items():
        if limits := report.median.quoted.method:
            centre = "" if report.median.is_fitted else ", around the posterior median"
            lines.append(f"The limits of {letter}: {SHORT[limits]}{centre}.")
    return [TextTable(["Question", "p-value"], tests, "lr"), Prose(lines)]


def _plot(sides: dict[str, Report], label: str) -> Plot:
    ends = np.concatenate([drawn_range(report, 2) for report in sides.values()])
    points, series = np.linspace(ends.min(), ends.max(), 240), []
    styles: tuple[Any, ...] = ("line", "no-go", 0.0), ("other line", "mark", 0.08)
    for (letter, report), (line, mark, inset) in zip(sides.items(), styles, strict=True):
        if report.quotes_a_curve:
            series.append(curve_series(report, points, letter)._replace(kind=line))
        heights = np.where(report.recorded.goes, 1 - inset, inset)
        marks = np.unique([report.recorded.levels, heights], axis=1)
        series.append(Series(mark, f"trials of {letter}", marks[0], marks[1]))
    rig = sides["A"].recorded.rig
    low, high = sorted(rig.from_axis(points[[0, -1]]).tolist())
    title = "Both curves (goes at the top, no-goes at the bottom)"
    return Plot(title, label, CHANCE, series, "x" if rig.log else "", (low, high), shares=True)
