"""A report's tables of numbers: plainly for page 1, and by their methods for page 2."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from langlie_cli.analysis.estimates.estimate import ANY_CURVE, Estimate
from langlie_cli.analysis.options import METHODS
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.digits import Digits, condition, most_sigma, sigma_words, span
from langlie_cli.analysis.wording.headline import safe_digits
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.links import LINKS
from langlie_cli.notation import chance, listed, percent, rounded, significant, with_unit
from langlie_cli.report.page import Block, Prose, TextTable
from langlie_cli.report.pages.result_box import MARK, bound_leads, footnote, mark
from langlie_cli.report.pages.trials import level_label
from langlie_cli.verdict.constants import BEYOND_STATED

SHORT = METHODS | {"profile": "profile", "binomial": "exact binomial", ANY_CURVE: ANY_CURVE}
NOT_FITTED = "† The middle of its likely values (the posterior median), not a fitted value."


class _Quantity(NamedTuple):
    name: str
    estimate: Estimate
    write: Callable[[float], str]


def _rows(report: Report, left_out: Collection[float] = ()) -> list[_Quantity]:
    """The quantities that have an interval. A tail that is required has only its judged limit."""
    left_out = {*left_out, *(report.judged_points - {0.5})}
    rig, test, names = report.recorded.rig, report.test, report.recorded.names
    rows = [
        _Quantity(level_label(rig, names.point(p)), x, Digits.of_level(test, x.quoted))
        for p, x in sorted(report.quantiles.items())
        if p not in left_out
    ]
    name = "Spread, sigma (log10)" if rig.log else level_label(rig, "Spread, sigma")
    rows.append(_Quantity(name, report.sigma, Digits.of_sigma(test, report.sigma.quoted)))
    rows += [
        _Quantity(f"Chance of a go at {rig.show(level)}", x, chance)
        for level, x in report.probabilities.items()
    ]
    return [row for row in rows if row.estimate.quoted.method and report.gives_the_curve]


def _interval_heading(report: Report) -> str:
    sides = "limits, one-sided" if report.analysis.one_sided else "interval"
    return f"{percent(report.analysis.confidence)} {sides}"


def other_results(report: Report) -> Iterator[Block]:
    """The table for page 1 of whatever was asked for beyond the lead."""
    if not (report.page_1_goes_beyond_target and (rows := _rows(report, report.judged_points))):
        return
    cells = []
    for name, estimate, write in rows:
        method, low, high, value = estimate.quoted
        about = "about " * (method == "bayes" and not estimate.is_fitted)
        shown = about + write(value) if report.gives_estimate(estimate) else "-"
        cells.append([name, shown, span(low, high, write) + mark(report, estimate)])
    yield TextTable(["", "Estimate", _interval_heading(report)], cells, "lrl")
    if any(row[-1].endswith(MARK) for row in cells):
        yield Prose([footnote(report)])


def quoted_limits(report: Report) -> Iterator[Block]:
    """The table of each quantity's quoted interval and its method, with notes on the methods."""
    rows, cells = _rows(report), []
    for name, estimate, write in rows:
        method, low, high, value = estimate.quoted
        mark = " †" * (method == "bayes" and not estimate.is_fitted)
        shown = write(value) + mark if report.gives_estimate(estimate) else "-"
        cells.append([name, shown, span(low, high, write), SHORT[method or ""]])
    if cells:
        yield TextTable(["", "Estimate", _interval_heading(report), "Interval by"], cells, "lrrl")
    if unasked := bound_leads(report, on_page_1=False):
        yield Prose([f"{one.headline}. {' '.join(one.lines)}" for one in unasked])
    notes = [*_fit_notes(report), *_method_notes(report)]
    if any("†" in row[1] for row in cells):
        notes.insert(0, NOT_FITTED)
    if notes:
        yield Prose(notes)


def _fit_notes(report: Report) -> Iterator[str]:
    if not (report.gives_the_curve and (report.quotes_a_curve or report.status == Status.OK)):
        return
    link, scale = report.fits.solver.link, "log10" if report.recorded.rig.log else "linear"
    text = f"Model: {report.model} ({link.description}), on a {scale} scale."
    if link.standard_deviation != 1:
        text += f" Its standard deviation is {link.standard_deviation:.2f} sigma."
    if report.status == Status.OK:
        sigma = report.sigma.estimate
        text += (
            f" Maximum-likelihood (MLE) fit: mu = {rounded(report.mu, sigma / 10)}, sigma = "
            f"{significant(sigma)}, log-likelihood {report.fits.log_likelihood[0]:.3f}."
        )
        if report.test.is_unlocated:
            text += " The trials did not locate this curve, so do not quote it."
    yield text


def _method_notes(report: Report) -> Iterator[str]:
    test = report.test
    if test.counts and report.gives_the_curve:
        yield "Limits on the chance of a go are exact binomial ones (Clopper-Pearson)."
    if report.reruns and report.gives_the_curve:
        yield f"Calibrated by {report.reruns:,} re-runs of {test.rerun_words()}."
    judging = [*_judging_notes(report)]
    has_the_judging_bound = test.is_unlocated and judging
    if report.quotes_a_curve and report.gives_the_curve and not has_the_judging_bound:
        yield f"Bayes intervals hold {condition(test)}."
    yield from judging


def _judging_notes(report: Report) -> Iterator[str]:
    """How the verdicts, and any no-fire or all-fire levels, were reached."""
    judged = [one for one in report.requirements if one.method in ("bayes", ANY_CURVE)]
    bounds = [] if report.test.counts else [x for x in report.unjudged_bounds if x.quoted.method]
    which = ["verdict"] * any(not one.condition for one in judged) + [
        f"{x.kind} level" for x in bounds
    ]
    if which:
        most = sigma_words(report.recorded.rig, most_sigma(report.test.judging_posterior))
        yield (
            f"The limit for the {listed(which)} rests on the trials alone, not on the range that "
            "the test was set up with. It is the more cautious of a likelihood-ratio limit, for "
            f"any sigma, and a Bayes limit, for a sigma of up to {most}."
        )
    if any(one.condition for one in judged):
        yield (
            "A requirement that bounds sigma is judged by the more cautious of a likelihood-ratio "
            f"limit within that bound, and a Bayes limit within {BEYOND_STATED} times the bound."
        )
    if bounds or any(one.any_curve for one in judged):
        yield f"The four shapes of curve are {listed(LINKS)}. The most cautious one counts."


def required_tails(report: Report) -> Iterator[Block]:
    """The estimate of each point that was asked for, and whose requirement hides it on page 1."""
    for p in sorted({*report.analysis.quantiles} & report.judged_points - {0.5}):
        name, level = report.recorded.names.point(p), report.quantiles[p].estimate
        text = f"The {name} has no estimate, as no curve can be fitted."
        if math.isfinite(level):
            shown = with_unit(significant(level, 4), report.recorded.rig.unit)
            text = f"The fit puts the {name} at {shown}. That is an estimate, and no safe level."
        yield Prose([text])


def other_limits(report: Report) -> Iterator[Block]:
    """The table of limits by each method except the one that is quoted."""
    rows = _rows(report)
    methods = [
        method
        for method in dict.fromkeys([report.interval, "bayes", "profile"])
        if any(row.estimate.quoted.method != method for row in rows)
    ]
    if not (report.status.has_limits and methods) or report.test.is_unlocated:
        return
    cells = [[row.name, *(_limits_cell(row, method) for method in methods)] for row in rows]
    yield TextTable(["", *(SHORT[method].capitalize() for method in methods)], cells, "lrrr")
    notes = []
    if "profile" in methods:
        notes.append(
            "Profile limits are given only for comparison: most other software prints them."
        )
    if any("-" in row for row in cells):
        notes.append("A dash stands for limits that do not contain the estimate.")
    if notes:
        yield Prose([" ".join(notes)])


def _limits_cell(row: _Quantity, method: str) -> str:
    _, estimate, write = row
    if method == estimate.quoted.method:
        return "(see above)"
    pairs = {"bayes": (estimate.bayes_low, estimate.bayes_high), "profile": estimate[3:]}
    low, high = pairs.get(method, estimate[1:3])
    shut_out = estimate.quoted.estimate < low or estimate.quoted.estimate > high
    unsound = shut_out or (method == "calibrated" and estimate.is_unsound)
    return "-" if unsound else span(low, high, write)


def other_models(report: Report) -> Iterator[Block]:
    """The table of levels under other models; left out if only the median, which hardly moves, is
    asked for."""
    alternatives, rig, test = report.alternatives, report.recorded.rig, report.test
    bounds = [bound for bound in report.unjudged_bounds if bound.quoted.method]
    points = sorted(report.quantiles.keys() - (report.judged_points - {0.5}))
    if not (alternatives and (bounds or points[1:])) or test.is_unlocated:
        return
    header = ["", *(f"{other.model},\n{other.scale.removesuffix('10')}" for other in alternatives)]
    rows = []
    for p in points:
        write, name = (
            Digits.of_level(test, report.quantiles[p].quoted),
            report.recorded.names.point(p),
        )
        rows.append([level_label(rig, name), *(write(x.estimates[p]) for x in alternatives)])
    for bound in bounds:
        levels = (other.bounds[bound.kind, bound.p] for other in alternatives)
        shown = (safe_digits(report, bound, level) or "none" for level in levels)
        rows.append([level_label(rig, bound.name), *shown])
    yield TextTable(header, rows, "lrrrr")
    if report.recorded.levels.min() <= 0:
        yield Prose(["A log scale is left out, as not every level is above zero."])
