"""The answer that a report leads with."""

import math
from collections.abc import Iterator

from langlie_cli.analysis.caveats import condition
from langlie_cli.analysis.counts import Counts
from langlie_cli.analysis.digits import VERY_FAR, Digits, span
from langlie_cli.analysis.estimate import Bound, Estimate
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.verdicts import Judgement
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import chance, counted, percent, point_name, significant, with_unit
from langlie_cli.report.page import Lead


def lead(report: Report) -> Lead:
    own = report.subject.headline
    lines = [own.text, *own.lines] if own else []
    if not (own and own.stands_alone):
        lines += [*([f"By the {report.model} model:"] if own else []), *_curve(report)]
    lines += [_bound(report, bound) for bound in report.bounds if bound.quoted.method]
    if report.subject.trials:
        lines.append(_extremes(report))
    lines = [*(_required(report, one) for one in report.requirements), *lines]
    return Lead(lines[0], lines[1:])


def _required(report: Report, one: Judgement) -> str:
    text = f"{one.verdict.upper()}: {one.text}; {one.reason}"
    text += f", {condition(report)}" if one.is_conditional else ""
    return text + (f". On any curve: {one.any_curve}" if one.any_curve else "")


def _level(rig: Rig, level: float) -> str:
    return f"{rig.show(level)} ({rig.energy(level)})" if rig.mass else rig.show(level)


def _curve(report: Report) -> Iterator[str]:
    if report.one_outcome:
        yield from _one_outcome(report, report.one_outcome)
    elif counts := report.test.counts:
        _, low, high, _ = report.counted_chance
        yield f"{counts.goes} of {counts.trials} went at {_level(report.subject.rig, counts.level)}"
        yield f"{percent(report.analysis.confidence)} interval: {chance(low)} to {chance(high)}"
    elif report.quotes_a_curve:
        target = report.subject.target if report.subject.target in report.quantiles else 0.5
        yield from _point(report, target)
        if target != 0.5:
            yield _in_one_line(report, 0.5)
    elif report.status == Status.NO_TREND:
        yield "No result: no trend with the level"
    else:
        yield "No result: there are no trials"


def _one_outcome(report: Report, alike: Counts) -> Iterator[str]:
    where = f"in {alike.trials} of {alike.trials} at {_level(report.subject.rig, alike.level)}"
    _, low, high, _ = report.counted_chance
    yield f"Go {where}" if alike.go else f"No go {where}"
    bound = f"above {chance(low)}" if alike.go else f"below {chance(high)}"
    yield (
        f"With {percent(report.analysis.confidence)} confidence, P(go) there is {bound} (the "
        "exact binomial bound)."
    )


def _point(report: Report, p: float) -> Iterator[str]:
    found, rig = report.quantiles[p], report.subject.rig
    _, low, high, estimate = quoted = found.quoted
    write = Digits.of_level(report.test, quoted)
    name = "Median (50% point)" if p == 0.5 else f"{point_name(p)} (the target)"
    yield f"{name}: {_estimate(report, found, write)}"
    kind = "limits, each one-sided" if report.analysis.one_sided else "interval"
    limits = span(low, high, write, rig.unit)
    yield f"{percent(report.analysis.confidence)} {kind}: {limits}{_proviso(report, found)}"
    if p == 0.5 and not rig.ends[0] <= estimate <= rig.ends[1] and not math.isnan(estimate):
        levels = report.subject.levels
        end = levels.max() if estimate > rig.ends[1] else levels.min()
        goes = report.subject.goes[levels == end]
        yield f"That is past the rig's end. At {rig.show(end)}, {goes.sum()} of {goes.size} went."
    if rig.mass and 0 < low <= estimate <= high <= write.within[1]:
        energies = f"{significant(rig.joules(low) or 0)} to {rig.energy(high)}"
        yield f"With the {rig.mass:g} kg mass: {rig.energy(estimate)} ({energies})"


def _estimate(report: Report, found: Estimate, write: Digits) -> str:
    if math.isnan(found.quoted.estimate):
        return "no estimate"
    shown = write(found.quoted.estimate)
    if not shown[-1].isdigit() or shown.startswith("below"):
        return f"{shown}, where the rig has no level"
    shown = with_unit(shown, report.subject.rig.unit)
    if found.is_fitted:
        return shown
    why = {Status.OK: "", Status.NO_TREND: "; no trend"}.get(report.status, "; no overlap")
    return f"{shown} (the posterior median{why})"


def _in_one_line(report: Report, p: float) -> str:
    found = report.quantiles[p]
    write = Digits.of_level(report.test, found.quoted)
    limits = span(found.quoted.low, found.quoted.high, write, report.subject.rig.unit)
    method = ", Bayes" if found.quoted.method == "bayes" else ""
    return f"{point_name(p)}: {_estimate(report, found, write)} ({limits}{method})"


def _proviso(report: Report, found: Estimate) -> str:
    if found.quoted.method != "bayes":
        return ""
    text = f", {condition(report)}"
    if report.interval == "bayes" or found.withheld or report.test.unlike:
        return text
    if not math.isfinite(found.high - found.low):
        return f"{text}; the trials alone cannot bound it"
    return f"{text}; the trials alone cannot bound it within the range"


def _bound(report: Report, bound: Bound) -> str:
    rig = report.subject.rig
    claim = f"P(go) is at {'most' if bound.side < 0 else 'least'} {percent(bound.p)}"
    start = f"{bound.kind.capitalize()} (one-sided): with {percent(bound.confidence)} confidence,"
    method, found = bound.quoted
    write = Digits.of_level(report.test, report.median.quoted._replace(low=found, high=found))
    down = (bound.side < 0) != rig.decreasing
    level, any_curve = (write(x, -1 if down else 1) for x in (found, bound.any_curve))
    if report.subject.positive and -math.inf < found < 0:
        return f"{start} the model gives no level that the rig could have at which {claim}"
    if math.isinf(found) or level == VERY_FAR:
        remedy = "" if method == "bayes" else " (--interval bayes gives one, on a condition)"
        return f"{start} the trials alone give no level at which {claim}{remedy}"
    shown = rig.show(found) if method == "binomial" else with_unit(level, rig.unit)
    text = f"{start} {claim} at {shown} and {'below' if down else 'above'}"
    if not rig.ends[0] <= found <= rig.ends[1]:
        text += ", which is past the end of the rig"
    text += f", {condition(report)}" if bound.quoted.is_conditional else ""
    return text if method == "binomial" else f"{text}. On any curve: {any_curve}"


def _extremes(report: Report) -> str:
    rig, ends = report.subject.rig, report.extremes
    names = ("highest_go", "lowest_no_go") if rig.decreasing else ("lowest_go", "highest_no_go")
    parts = [
        f"{name.replace('_', ' ', 1).replace('_', '-')}: "
        + (rig.show(ends[name]) if math.isfinite(ends[name]) else "none")
        for name in names
    ]
    return f"{counted(len(report.subject.trials), 'trial')}; {'; '.join(parts)}"
