"""The answer that a report leads with, in the lab's words. Methods are named on page 2."""

import math
from collections import Counter
from collections.abc import Iterator

from langlie_cli.analysis.estimates.estimate import ANY_CURVE, Bound
from langlie_cli.analysis.estimates.fitted_test import Counts
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.digits import BELOW_ZERO, VERY_FAR, Digits, condition, span
from langlie_cli.analysis.wording.headline import bound_level, counted_result, safe_side
from langlie_cli.analysis.wording.judgements import Judgement
from langlie_cli.designs.result import Headline
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import chance, counted, percent, significant, with_unit
from langlie_cli.report.page import Lead
from langlie_cli.report.pages.trials import with_energy
from langlie_cli.verdict.terms import Verdict

MARK = " *"  # after a number that rests on the condition


def lead(report: Report) -> Lead:
    """The verdict that decides the whole comes first, and then the results."""
    judged = sorted(report.requirements, key=lambda one: one.verdict != report.verdict)
    verdicts = [*_overall(report), *map(_required, judged)]
    bounds = [_bound(report, bound) for bound in report.bounds if bound.quoted.method]
    # The estimate of a tail point is no safe level, so it must not stand above the one that is.
    first = report.target != 0.5 and not report.recorded.headline
    answers = (
        [*verdicts, *bounds, _result(report)] if first else [*verdicts, _result(report), *bounds]
    )
    headline, *lines = (line for one in answers for line in (one.headline, *one.lines))
    theirs = [one.headline for one in verdicts]  # which may say `5 * s`
    ours = [line for line in (headline, *lines) if line not in theirs]
    if any(MARK in line for line in ours) and report.test.posterior:
        lines.append(footnote(report))
    return Lead(headline, lines, [one.headline for one in answers[1:]])


def footnote(report: Report) -> str:
    return f"* Holds {condition(report.test)}."


def _overall(report: Report) -> Iterator[Lead]:
    if report.verdict and len(report.requirements) > 1:
        counts = Counter(one.verdict for one in report.requirements)
        each = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
        yield Lead(f"{report.verdict.upper()} overall (requirements: {each})")


def _required(one: Judgement) -> Lead:
    reason = f"it is {one.reason}" if one.reason.startswith("at ") else one.reason
    line = f"{reason[0].upper()}{reason[1:]}{MARK * one.is_conditional}."
    if one.any_curve and one.method:
        holds = one.any_curve == one.verdict != Verdict.NOT_SHOWN
        line += (
            " The verdict holds on any curve" if holds else f" On any curve it is {one.any_curve}"
        )
        line += f"{MARK * (one.method != 'binomial')}."
    late = ", set after the first trial" if one.set_late else ""
    return Lead(f"{one.verdict.upper()}: {one.understood}{late}", [line])


def _result(report: Report) -> Lead:
    recorded, counts = report.recorded, report.test.counts
    if own := recorded.headline:
        return Lead(_stated(own), [*own.lines, *(() if own.stands_alone else _beside(report))])
    if counts:
        return _counted(report, counts)
    if report.quotes_a_curve:
        return _point(report)
    trend = report.status == Status.NO_TREND
    return Lead(f"No result: {'no trend with the level' if trend else 'there are no trials'}")


def _stated(own: Headline) -> str:
    if own.level is not None:
        return f"{own.name} = {own.value}"
    return f"{own.name} {own.value}" if own.kind else own.text


def _beside(report: Report) -> Iterator[str]:
    """What the counts or the curve give, beside the design's own estimate."""
    if report.test.counts:
        found = _counted(report, report.test.counts)
        yield from (found.headline, *found.lines)
    if not report.quotes_a_curve:
        return
    p = report.target
    source = "By the fitted curve" if report.quantiles[p].is_fitted else "From all the trials"
    yield f"{source}: {_estimate(report, p)}; {_interval(report, p)}"
    moments = report.recorded.own_result.moments if report.recorded.own_result else None
    if moments and moments.s >= 0 and report.sigma.is_fitted:
        sigma = Digits.of_sigma(report.test, report.sigma.quoted)(report.sigma.estimate)
        yield f"The curve's spread (sigma) is {with_unit(sigma, report.recorded.rig.size_unit)}."


def _counted(report: Report, counts: Counts) -> Lead:
    stated = counted_result(report, counts)
    recorded, rig, names = report.recorded, report.recorded.rig, report.recorded.names
    _, low, high, _ = report.counted_chance
    at, confidence = with_energy(rig, counts.level), percent(report.analysis.confidence)
    count = f"{counts.goes:,} of {counts.trials:,} went at {at}"
    if not counts.all_alike:
        limits = f"{chance(low)} to {chance(high)}"
        return Lead(count, [f"The chance of a go there: {_kind(report)} {limits}"])
    bound = f"above {chance(low)}" if counts.go else f"below {chance(high)}"
    line = f"With {confidence} confidence, the chance of a go there is {bound}."
    if stated.name != names.median:
        return Lead(count, [line])
    if counts.trials < len(recorded.trials):
        every = counted(len(recorded.trials), names.trial, names.trials)
        count = f"{'Everything' if counts.go else 'Nothing'} went in {every}, "
        count += f"{counts.trials:,} of them at {at}"
    return Lead(f"{stated.name} {stated.words}", [f"{count}.", line])


def _point(report: Report) -> Lead:
    p, rig = report.target, report.recorded.rig
    _, low, high, estimate = quoted = report.quantiles[p].quoted
    lines = [_interval(report, p)]
    if p == 0.5 and not rig.ends[0] <= estimate <= rig.ends[1] and not math.isnan(estimate):
        levels = report.recorded.levels
        end = levels.max() if estimate > rig.ends[1] else levels.min()
        goes = report.recorded.goes[levels == end]
        lines.append(
            f"That is past the rig's end. At {rig.show(end)}, {goes.sum()} of {goes.size} went."
        )
    if rig.mass and 0 < low <= estimate <= high <= Digits.of_level(report.test, quoted).within[1]:
        energies = f"{significant(rig.joules(low) or 0)} to {rig.energy(high)}"
        lines.append(f"With the {rig.mass:g} kg mass: {rig.energy(estimate)} ({energies})")
    if p != 0.5:
        lines.append(f"{_estimate(report, 0.5)}; {_interval(report, 0.5)}")
    return Lead(_estimate(report, p), lines)


def _estimate(report: Report, p: float) -> str:
    found, name = report.quantiles[p], report.recorded.names.point(p)
    if math.isnan(found.quoted.estimate):
        return f"{name}: no estimate"
    shown = Digits.of_level(report.test, found.quoted)(found.quoted.estimate)
    if shown in (BELOW_ZERO, VERY_FAR, "unbounded"):
        return f"{name}: {shown}, where the rig has no level"
    return (
        f"{name} {'=' if found.is_fitted else 'about'} {with_unit(shown, report.recorded.rig.unit)}"
    )


def _kind(report: Report) -> str:
    kind = "limits, each one-sided:" if report.analysis.one_sided else "interval"
    return f"{percent(report.analysis.confidence)} {kind}"


def _interval(report: Report, p: float) -> str:
    method, low, high, _ = quoted = report.quantiles[p].quoted
    limits = span(low, high, Digits.of_level(report.test, quoted), report.recorded.rig.unit)
    return f"{_kind(report)} {limits}{MARK * (method == 'bayes')}"


def _bound(report: Report, bound: Bound) -> Lead:
    rig, (method, found) = report.recorded.rig, bound.quoted
    name = bound.name
    if report.recorded.positive and -math.inf < found < 0:
        return Lead(f"{name}: none", ["The curve gives no such level that the rig could have."])
    down = (bound.side < 0) != rig.decreasing
    shown = bound_level(report, bound)
    if not shown:
        return Lead(f"{name}: none", ["These trials are too few or too scattered to give one."])
    line = (
        f"At {'most' if bound.side < 0 else 'least'} {percent(bound.p)} go there and "
        f"{'below' if down else 'above'}, with {percent(bound.confidence)} confidence"
        f"{', on any curve' * (method == ANY_CURVE)}."
    )
    if not rig.ends[0] <= found <= rig.ends[1]:
        line += " That is past the rig's end."
    if method not in ("binomial", ANY_CURVE):
        other = safe_side(report, bound, bound.any_curve)
        line += f" On any curve: {other + MARK if other else 'none'}."
    return Lead(f"{name} = {shown}{MARK * bound.quoted.is_conditional}", [line])
