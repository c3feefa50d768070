"""A report's tables of numbers: plainly for page 1, and by their methods for page 2."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from langlie_cli.analysis.estimates.estimate import Estimate
from langlie_cli.analysis.options import METHODS
from langlie_cli.analysis.recorded import in_a_sentence
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.digits import Digits, sigma_words, span
from langlie_cli.analysis.wording.headline import safe_digits, safe_side
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.links import LINKS
from langlie_cli.notation import chance, listed, percent, rounded, significant, with_unit
from langlie_cli.report.page import Block, Prose, TextTable
from langlie_cli.report.pages.trials import level_label
from langlie_cli.verdict.constants import BEYOND_STATED
from langlie_cli.verdict.limit import ANY_CURVE

SHORT = METHODS | {"profile": "profile", "binomial": "exact binomial"}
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
        cells.append([name, shown, span(low, high, write)])
    yield TextTable(["", "Estimate", _interval_heading(report)], cells, "lrl")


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
    """How the numbers of this very report were found."""
    test = report.test
    if test.counts and report.gives_the_curve:
        yield "Limits on the chance of a go are exact binomial ones (Clopper-Pearson)."
    if report.quotes("calibrated"):
        yield f"Calibrated by {report.reruns:,} re-runs of {test.rerun_words()}."
    one_sided = {x.method for x in report.requirements} | {x.method for x in report.unjudged_bounds}
    is_judged_on_a_curve = bool(test.posterior and one_sided - {None})
    if is_judged_on_a_curve:
        yield (
            "A one-sided limit is the more cautious of a Bayes limit and a likelihood-ratio limit."
        )
    if "stated-sigma" in one_sided:
        yield (
            f"Here a tail's limit is that of {in_a_sentence(report.recorded.names.median)}, moved "
            "out along a curve that has the stated sigma, as that is closer."
        )
    if ANY_CURVE in one_sided:
        yield f"The four shapes of curve are {listed(LINKS)}. The most cautious one counts."
    if report.beside_reference and (difference := report.beside_reference.difference):
        scale = "log" if difference.rig.log else "linear"
        yield (
            f"The sample and its reference are both fitted on a {scale} scale, and compared by "
            f"{SHORT[difference.quoted.method or '']} limits."
        )
    if is_judged_on_a_curve or report.quotes("bayes"):
        yield _sigma_allowed_for(report)


def _sigma_allowed_for(report: Report) -> str:
    """The one sentence on the bound on σ that every Bayes limit needs."""
    most = sigma_words(report.recorded.rig, report.test.most_sigma)
    if report.test.assumed.stated_sigma:
        most += (
            f" ({BEYOND_STATED} times the bound stated, as limits that stopped at the bound "
            "itself would be too narrow)"
        )
    if any(one.has_own_sigma for one in report.required):
        most += f", or {BEYOND_STATED} times a requirement's own bound"
    return f"Bayes limits rest on the trials, and allow for a sigma of up to {most}."


def required_tails(report: Report) -> Iterator[Block]:
    """The estimate of each point that was asked for, and whose requirement hides it on page 1."""
    for p in sorted({*report.analysis.quantiles} & report.judged_points - {0.5}):
        name, level = report.recorded.names.point(p), report.quantiles[p].estimate
        text = f"The {name} has no estimate, as no curve can be fitted."
        if math.isfinite(level):
            shown = with_unit(significant(level, 4), report.recorded.rig.unit)
            text = f"The fit puts the {name} at {shown}. That is an estimate, and no safe level."
        yield Prose([text])


def profile_limits(report: Report) -> Iterator[Block]:
    """The table of profile limits, where those are not the ones quoted."""
    rows = [row for row in _rows(report) if row.estimate.quoted.method != "profile"]
    if rows and report.status.has_limits and not report.test.is_unlocated:
        cells = [[name, span(x.profile_low, x.profile_high, write)] for name, x, write in rows]
        yield TextTable(["", "Profile likelihood"], cells, "lr")
        yield Prose(["These are given only for comparison: most other software prints them."])


def other_models(report: Report) -> Iterator[Block]:
    """The table of levels under other models; left out if it would hold only the median, which
    hardly moves. A level that holds on any curve needs no row."""
    rig, test, alternatives = report.recorded.rig, report.test, report.alternatives
    if report.recorded.stated_sigma:  # it means nothing on the other scale
        alternatives = tuple(x for x in alternatives if x.scale == alternatives[0].scale)
    bounds = [x for x in report.unjudged_bounds if x.method and x.method != ANY_CURVE]
    points = sorted(report.quantiles.keys() - (report.judged_points - {0.5}))
    if not (alternatives and (bounds or points[1:])) or test.is_unlocated:
        return
    header = ["", *(f"{other.model},\n{other.scale.removesuffix('10')}" for other in alternatives)]
    rows = []
    for p in points:
        write = Digits.of_level(test, report.quantiles[p].quoted)
        name = report.recorded.names.point(p)
        rows.append([level_label(rig, name), *(write(x.estimates[p]) for x in alternatives)])
    for bound in bounds:
        levels = (other.bounds[bound.kind, bound.p] for other in alternatives)
        shown = (safe_digits(report, bound, level) or "none" for level in levels)
        rows.append([level_label(rig, bound.name), *shown])
    yield TextTable(header, rows, "lrrrr")
    if bounds:
        cautious = (f"{x.kind} {safe_side(report, x, x.any_curve) or 'none'}" for x in bounds)
        yield Prose([f"On the most cautious of four shapes of curve: {', '.join(cautious)}."])
    if report.recorded.levels.min() <= 0:
        yield Prose(["A log scale is left out, as not every level is above zero."])
