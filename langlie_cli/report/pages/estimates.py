"""A report's tables of numbers: what it quotes, and the others for those who want them."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from langlie_cli.notation import chance, percent, point_name
from langlie_cli.report.analysis import METHODS
from langlie_cli.report.caveats import condition
from langlie_cli.report.digits import Digits, span
from langlie_cli.report.estimate import Estimate
from langlie_cli.report.model import Report
from langlie_cli.report.page import Block, Grid, Prose
from langlie_cli.report.pages.trials import level_label

SHORT = METHODS | {"profile": "profile", "binomial": "exact binomial"}


class _Row(NamedTuple):
    name: str
    found: Estimate
    write: Callable[[float], str]


def _rows(report: Report) -> list[_Row]:
    rig, evidence = report.subject.rig, report.evidence
    rows = [
        _Row(level_label(rig, point_name(p)), found, Digits.of_level(evidence, found.quoted))
        for p, found in sorted(report.quantiles.items())
    ]
    name = "Sigma (log10)" if rig.log else level_label(rig, "Sigma")
    rows.append(_Row(name, report.sigma, Digits.of_sigma(evidence, report.sigma.quoted)))
    rows += [_Row(f"P(go) at {rig.show(x)}", p, chance) for x, p in report.probabilities.items()]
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
    yield Grid(["", "Estimate", "Lower", "Upper", kind], cells, "lrrrl")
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
    yield Grid(["", *header], cells, "lrrr")
    notes = ["Not for quoting. Profile limits are what most other software prints."]
    if any("-" in row for row in cells):
        notes.append("A dash stands for limits that shut out the estimate.")
    if report.reruns:
        notes.append(f"Calibrated by {report.reruns:,} re-runs of {report.evidence.rerun_words()}.")
    if not report.uses_prior and report.evidence.posterior:
        notes.append(f"Bayes limits hold {condition(report)}.")
    yield Prose([" ".join(notes)])


def other_models(report: Report) -> Iterator[Block]:
    others, rig, evidence = report.alternatives, report.subject.rig, report.evidence
    if not others:
        return
    header = ["", *(f"{other.model},\n{other.scale.removesuffix('10')}" for other in others)]
    rows = []
    for p, found in sorted(report.quantiles.items()):
        write = Digits.of_level(evidence, found.quoted)
        rows.append([level_label(rig, point_name(p)), *(write(x.estimates[p]) for x in others)])
    for bound in report.bounds:
        quoted = report.median.quoted._replace(low=bound.level, high=bound.level)
        write, toward = Digits.of_level(evidence, quoted), bound.side * rig.direction
        levels = (write(other.bounds[bound.kind, bound.p], toward) for other in others)
        rows.append([level_label(rig, f"{bound.kind.capitalize()} level"), *levels])
    yield Grid(header, rows, "lrrrr")
    if report.subject.levels.min() <= 0:
        yield Prose(["A log scale is left out, as not every level is above zero."])
