"""A report's tables of numbers: what it quotes, and the others for those who want them."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from langlie_cli.analysis.caveats import condition
from langlie_cli.analysis.digits import Digits, span
from langlie_cli.analysis.estimate import Estimate
from langlie_cli.analysis.options import METHODS
from langlie_cli.analysis.report import Report
from langlie_cli.notation import chance, percent, point_name
from langlie_cli.report.page import Block, Prose, TextTable
from langlie_cli.report.pages.trials import level_label

SHORT = METHODS | {"profile": "profile", "binomial": "exact binomial"}


class _Quantity(NamedTuple):
    name: str
    found: Estimate
    write: Callable[[float], str]


def _rows(report: Report) -> list[_Quantity]:
    rig, test = report.subject.rig, report.test
    rows = [
        _Quantity(level_label(rig, point_name(p)), found, Digits.of_level(test, found.quoted))
        for p, found in sorted(report.quantiles.items())
    ]
    name = "Sigma (log10)" if rig.log else level_label(rig, "Sigma")
    rows.append(_Quantity(name, report.sigma, Digits.of_sigma(test, report.sigma.quoted)))
    rows += [
        _Quantity(f"P(go) at {rig.show(x)}", p, chance) for x, p in report.probabilities.items()
    ]
    return [row for row in rows if row.found.quoted.method]


def quoted_limits(report: Report) -> Iterator[Block]:
    """One interval for each number."""
    rows, cells = _rows(report), []
    if not rows:
        return
    for name, found, write in rows:
        method, low, high, estimate = found.quoted
        mark = "" if found.is_fitted or math.isnan(estimate) else " *"
        cells.append([name, write(estimate) + mark, write(low), write(high), SHORT[method or ""]])
    sides = ", one-sided" if report.analysis.one_sided else ""
    kind = f"{percent(report.analysis.confidence)} limits{sides}"
    yield TextTable(["", "Estimate", "Lower", "Upper", kind], cells, "lrrrl")
    notes = []
    if any(row[1].endswith("*") for row in cells):
        notes.append("* The posterior median, not a fitted value.")
    if any(row.found.quoted.method == "bayes" for row in rows):
        notes.append(f"Bayes limits hold {condition(report)}.")
    if notes:
        yield Prose([" ".join(notes)])


def other_limits(report: Report) -> Iterator[Block]:
    if not report.status.has_limits:
        return
    methods = list(dict.fromkeys([report.interval, "bayes", "profile"]))
    cells = []
    for name, found, write in _rows(report):
        pairs = {"bayes": (found.bayes_low, found.bayes_high), "profile": found[3:]}
        spans = []
        for method in methods:
            low, high = pairs.get(method, found[1:3])
            shut_out = found.quoted.estimate < low or found.quoted.estimate > high
            unsound = shut_out or (method == "calibrated" and found.withheld)
            spans.append("-" if unsound else span(low, high, write))
        cells.append([name, *spans])
    header = [SHORT[method].capitalize() for method in methods]
    yield TextTable(["", *header], cells, "lrrr")
    notes = ["Not for quoting. Profile limits are what most other software prints."]
    if any("-" in row for row in cells):
        notes.append("A dash stands for limits that shut out the estimate.")
    if report.reruns:
        notes.append(f"Calibrated by {report.reruns:,} re-runs of {report.test.rerun_words()}.")
    if not report.uses_prior and report.test.posterior:
        notes.append(f"Bayes limits hold {condition(report)}.")
    yield Prose([" ".join(notes)])


def other_models(report: Report) -> Iterator[Block]:
    others, rig, test = report.alternatives, report.subject.rig, report.test
    if not others:
        return
    header = ["", *(f"{other.model},\n{other.scale.removesuffix('10')}" for other in others)]
    rows = []
    for p, found in sorted(report.quantiles.items()):
        write = Digits.of_level(test, found.quoted)
        rows.append([level_label(rig, point_name(p)), *(write(x.estimates[p]) for x in others)])
    for bound in report.bounds:
        quoted = report.median.quoted._replace(low=bound.level, high=bound.level)
        write, toward = Digits.of_level(test, quoted), bound.side * rig.direction
        levels = (write(other.bounds[bound.kind, bound.p], toward) for other in others)
        rows.append([level_label(rig, f"{bound.kind.capitalize()} level"), *levels])
    yield TextTable(header, rows, "lrrrr")
    if report.subject.levels.min() <= 0:
        yield Prose(["A log scale is left out, as not every level is above zero."])
