"""A Comparison as a Page."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from langlie_cli.analysis.report import Report
from langlie_cli.analysis.several.comparison import Comparison
from langlie_cli.analysis.wording.digits import Digits, condition, p_value_words
from langlie_cli.errors import for_paper
from langlie_cli.notation import percent, significant, with_unit
from langlie_cli.report.page import (
    Facts,
    Lead,
    Page,
    Plot,
    Prose,
    Section,
    Series,
    TextTable,
    bulleted,
    with_remedies,
)
from langlie_cli.report.pages.curves import CHANCE, curve_series, drawn_range
from langlie_cli.report.pages.estimates import SHORT
from langlie_cli.report.pages.trials import level_label


def comparison_page(comparison: Comparison) -> Page:
    sides = {"A": comparison.a, "B": comparison.b}
    rig, names = comparison.difference.rig, comparison.a.recorded.names
    header = ["", "Trials", level_label(rig, comparison.median_name), "Lower", "Upper"]
    each = TextTable(header, [_row(*side) for side in sides.items()], "lrrrr")
    alerts = [f"{x.recorded.name}: {alert}" for x in sides.values() for alert in x.recorded.alerts]
    warnings = [warning for warning in comparison.warnings if warning not in alerts]
    lines = [*_lines(comparison, sides), *map(for_paper, alerts)]
    front = [Section("", [Lead(comparison.sentence, lines)])]
    details = []
    if not comparison.is_exact:
        front.append(Section("Each test", [each, Prose(list(_notes(sides)))]))
        front.append(Section("", [_plot(sides, level_label(rig, names.level))]))
        details.append(Section("Method", [Prose(list(_method(comparison, sides)))]))
    front.append(Section("Caveats", bulleted(warnings)))
    for letter, report in sides.items():
        facts = [
            *report.recorded.facts,
            *(("Source", for_paper(note)) for note in report.recorded.notes),
        ]
        details.append(Section(f"{letter}: {report.recorded.name}", [Facts(facts)]))
    simulated = " (SIMULATED)" if any(side.recorded.simulated for side in sides.values()) else ""
    title = f"Comparison: {comparison.a.recorded.name} and {comparison.b.recorded.name}{simulated}"
    hashes = [(f"SHA-256 of {letter}", side.sha256) for letter, side in sides.items()]
    samples = " and ".join(dict.fromkeys(filter(None, (x.recorded.sample for x in sides.values()))))
    hints = with_remedies(comparison.warnings)
    if not comparison.different:  # a bound on σ may be what it takes to show a difference
        hints += [hint for side in sides.values() if side.recorded.session for hint in side.hints]
    return Page(title, [*front, *details], hashes, len(front), samples, hints=hints)


def _lines(comparison: Comparison, sides: dict[str, Report]) -> Iterator[str]:
    for report in sides.values():
        if (headline := report.recorded.headline) and headline.stands_alone:
            yield f"{report.recorded.name}: {headline.text}"
        elif comparison.is_exact and (counts := report.test.counts):
            at = report.recorded.rig.show(counts.level)
            yield f"{report.recorded.name}: {counts.goes:,} of {counts.trials:,} went at {at}"
    if comparison.is_exact:
        p = comparison.difference.p
        size = "< 0.000001" if p < 1e-6 else f"= {significant(p, 2)}"
        yield f"By Fisher's exact test, two-sided, p {size}."
    if comparison.difference.quoted.method:
        estimate, interval = comparison.difference.in_words()
        yield (
            f"{comparison.median_name} of B {comparison.difference.operation} that of A: {estimate}"
        )
        yield f"{percent(comparison.a.analysis.confidence)} interval: {interval}"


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
            if report.median.quoted.method == "bayes" and condition(report.test):
                text += f"; its limits hold {condition(report.test)}"
            yield f"{text}."


def _method(comparison: Comparison, sides: dict[str, Report]) -> Iterator[str]:
    difference = comparison.difference
    method = "a likelihood-ratio test"
    if difference.quoted.method == "bayes":
        method = "the Bayes posteriors of the two tests"
    elif difference.reruns:
        reruns = "; ".join(f"{key}, {side.test.rerun_words()}" for key, side in sides.items())
        method += f", calibrated by {difference.reruns:,} simulated re-runs of each ({reruns})"
    given = (
        "The sentence and the interval come" if difference.quoted.method else "The sentence comes"
    )
    yield f"{given} from {method}, on the {comparison.a.model} curve."
    p = p_value_words(difference.p)
    yield f"For no difference, {p}. They differ if p is {comparison.alpha:g} or less."
    for letter, report in sides.items():
        if limits := report.median.quoted.method:
            centre = "" if report.median.is_fitted else ", around the posterior median"
            yield f"The limits of {letter}: {SHORT[limits]}{centre}."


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
