"""The answer that a report leads with, in the lab's words. Methods are named on page 2."""

import math
from collections.abc import Iterator

from langlie_cli.analysis.estimates.estimate import Bound
from langlie_cli.analysis.estimates.fitted import Counts
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.digits import (
    NO_NUMBER,
    Digits,
    condition,
    levels_words,
    span,
)
from langlie_cli.analysis.wording.headline import counted_result, median_between, safe_side
from langlie_cli.analysis.wording.judgements import Judgement
from langlie_cli.designs.result import Headline
from langlie_cli.errors import for_paper
from langlie_cli.notation import chance, counted, percent, shortened, significant, with_unit
from langlie_cli.report.page import Lead
from langlie_cli.report.pages.trials import with_energy
from langlie_cli.requirements.stated_sigma import stated_sigma_words
from langlie_cli.verdict.limit import ANY_CURVE
from langlie_cli.verdict.terms import Verdict

NOT_SHOWN_MEANS = "NOT SHOWN is no pass: the trials neither prove nor disprove the requirement."
NOT_PROVED = "That is the lab's assumption. This test does not prove it."


def lead(report: Report) -> Lead:
    """The box on page 1: the verdicts, the deciding one first, with any advice; the results; any
    reference; and then any alerts."""
    # With neither a level nor a curve, a caveat says why there is none.
    bounds = [
        _bound_lead(report, x) for x in report.unjudged_bounds if x.method or report.test.posterior
    ]
    # The estimate of a tail point is no safe level, so it must not stand above the one that is.
    bounds_first = report.target != 0.5 and not report.recorded.headline
    results = [*bounds, _result(report)] if bounds_first else [_result(report), *bounds]
    verdicts, advice = _verdicts(report), [report.advice] if report.advice else []
    results[-1] = _followed_by(results[-1], *_assumption(report))
    if verdicts and not (report.test.is_unlocated or report.test.counts):
        verdicts[-1] = _followed_by(verdicts[-1], *advice)
    else:  # it goes on from what was seen
        results[-1] = _followed_by(results[-1], *advice)
    answers = [*verdicts, *results, *_reference(report)]
    headline, *lines = (line for one in answers for line in (one.headline, *one.lines))
    return Lead(
        headline, [*lines, *map(for_paper, report.alerts)], [one.headline for one in answers[1:]]
    )


def _followed_by(answer: Lead, *lines: str) -> Lead:
    return answer._replace(lines=[*answer.lines, *lines])


def _assumption(report: Report) -> Iterator[str]:
    """A line on the lab's bound on σ for the whole test, if the results rest on it."""
    rig, sigma = report.recorded.rig, report.test.assumed.stated_sigma
    if sigma and report.gives_the_curve:
        late = ", set after the first trial" if report.recorded.is_sigma_stated_late else ""
        yield (
            f"Assumed throughout: {stated_sigma_words(sigma, rig.unit, rig.log)}{late}. "
            f"{NOT_PROVED}"
        )


def _reference(report: Report) -> Iterator[Lead]:
    """The result of the reference material, and how this sample stands to it."""
    if report.beside_reference is None:
        return
    reference, difference = report.beside_reference
    if reference.problem:
        yield Lead(f"Reference: {reference.session} cannot be quoted, as {reference.problem}")
        return
    source = f"Record {reference.session}, tested {reference.date}, revision {reference.revision}"
    source += f", check code {reference.code}" if reference.code else ""
    if reference.alerts:
        source += f", with {counted(reference.alerts, 'warning')} on its page 1"
    lines = [f"{source}."]
    if difference:
        estimate, interval = difference.in_words()
        lines.append(
            f"{report.recorded.names.median} of the sample {difference.operation} that of the "
            f"reference: {estimate}; {percent(report.analysis.confidence)} interval {interval}."
        )
    if report.verdict:
        lines.append("The reference has no part in the verdict.")
    yield Lead(
        f"Reference, {shortened(reference.sample or reference.session)}: {reference.result}", lines
    )


def _verdicts(report: Report) -> list[Lead]:
    judged = sorted(report.requirements, key=lambda one: one.verdict != report.verdict)
    bases = {one.basis for one in judged}
    shared = bases.pop() if len(judged) > 1 and len(bases) == 1 else ""
    verdicts = [_verdict(report, one, "" if shared else one.basis) for one in judged]
    if report.verdict and len(judged) > 1:
        verdicts.insert(0, Lead(f"{report.verdict.upper()} overall"))
    if shared:
        verdicts[-1] = _followed_by(verdicts[-1], f"For each: {shared}.")
    if report.verdict == Verdict.NOT_SHOWN:
        verdicts[-1] = _followed_by(verdicts[-1], NOT_SHOWN_MEANS)
    return verdicts


def _verdict(report: Report, judged: Judgement, basis: str) -> Lead:
    lines = [f"Found: {judged.found}{f' ({basis})' if basis else ''}."]
    headline = report.recorded.headline
    if headline and judged.quantity == "limiting" and judged.found == headline.value:
        lines = []  # the result, which follows, says just that
    if judged.condition not in ("", condition(report.test)) and judged.verdict == Verdict.MET:
        lines.append("The bound on sigma is the lab's assumption. This test does not prove it.")
    if judged.any_curve not in (None, judged.verdict) and not judged.withheld:
        lines.append(
            "This rests on the shape of the curve: on the most cautious of four shapes it would "
            f"be {str(judged.any_curve).upper()}."
        )
    late = ", set after the first trial" if judged.set_late else ""
    return Lead(f"{judged.verdict.upper()}: {judged.understood}{late}", lines)


def _result(report: Report) -> Lead:
    recorded, counts = report.recorded, report.test.counts
    if headline := recorded.headline:
        # A design with a mean and s of its own needs no second pair, unless it could not give them.
        is_enough = headline.stands_alone or (recorded.stage and headline.level is not None)
        beside = () if is_enough else _lines_beside_headline(report)
        return Lead(_headline_words(headline), [*headline.lines, *beside])
    if counts:
        return _counts_lead(report, counts)
    if not recorded.trials:
        return Lead("No result: there are no trials")
    if report.test.is_unlocated or report.test.is_bunched:
        return _as_seen(report)
    if report.quotes_a_curve:
        return _quantile_lead(report)
    if recorded.contrary_trend:
        causes = "Check which outcome is the go, and the direction of the test."
        return Lead(f"No result: {recorded.contrary_trend}", [causes])
    return Lead("No result: no trend with the level")


def _headline_words(headline: Headline) -> str:
    if headline.level is not None:
        return f"{headline.name} = {headline.value}"
    return f"{headline.name} {headline.value}" if headline.kind else headline.text


def _lines_beside_headline(report: Report) -> Iterator[str]:
    """What the counts or the curve give, beside the design's own estimate."""
    if report.test.counts:
        by_counts = _counts_lead(report, report.test.counts)
        yield from (by_counts.headline, *by_counts.lines)
    if not report.quotes_a_curve or report.test.is_unlocated:
        return
    p = report.target
    source = "By the fitted curve" if report.quantiles[p].is_fitted else "From all the trials"
    yield "; ".join([f"{source}: {_estimate_words(report, p)}", *_interval_words(report, p)])


def _counts_lead(report: Report, counts: Counts) -> Lead:
    stated = counted_result(report, counts)
    recorded, rig, names = report.recorded, report.recorded.rig, report.recorded.names
    _, low, high, _ = report.counted_chance
    at = with_energy(rig, counts.level, levels_words(rig, counts.levels))
    confidence = percent(report.analysis.confidence)
    count = f"{counts.goes:,} of {counts.trials:,} went at {at}"
    if report.judged_points and stated.name != names.median:
        return Lead(count)
    if not counts.all_alike:
        limits = f"{chance(low)} to {chance(high)}"
        return Lead(count, [f"The chance of a go there: {_interval_label(report)} {limits}"])
    bound = f"above {chance(low)}" if counts.go else f"below {chance(high)}"
    line = f"With {confidence} confidence, the chance of a go there is {bound}."
    if stated.name != names.median:
        return Lead(count, [line])
    if counts.trials < len(recorded.trials):
        every = counted(len(recorded.trials), names.trial, names.trials)
        count = f"{'Everything' if counts.go else 'Nothing'} went in {every}, "
        count += f"{counts.trials:,} of them at {at}"
    lines = [f"{count}."] if report.judged_points else [f"{count}.", line]
    return Lead(f"{stated.name} {stated.words}", lines)


def _as_seen(report: Report) -> Lead:
    """The result of a test that did not locate its curve: the count, and no estimate."""
    recorded = report.recorded
    went = f"{recorded.goes.sum():,} of {recorded.goes.size:,} went"
    lines, (_, low, high, _) = [], report.median.quoted
    if report.quotes_a_curve and report.shows_interval(0.5):
        write = Digits.of_level(report.test, report.median.quoted)
        limits, confidence = span(low, high, write, recorded.rig.unit), report.analysis.confidence
        lines.append(f"{recorded.names.median}: {limits} ({percent(confidence)} confidence).")
    return Lead(f"{went}, at {levels_words(recorded.rig, recorded.levels)}", lines)


def _quantile_lead(report: Report) -> Lead:
    p, rig = report.target, report.recorded.rig
    if report.judged_points - {0.5}:  # the estimate of a tail would seem to gainsay its limit
        p = 0.5
    _, low, high, estimate = quoted = report.quantiles[p].quoted
    lines = [*(interval := _interval_words(report, p))]
    has_energy = rig.mass and report.gives_estimate(report.quantiles[p])
    if has_energy and 0 < low <= estimate <= high <= Digits.of_level(report.test, quoted).within[1]:
        line = f"With the {rig.mass:g} kg mass: {rig.energy(estimate)}"
        if interval:
            line += f" ({significant(rig.joules(low) or 0)} to {rig.energy(high)})"
        lines.append(line)
    if p != 0.5:
        lines.append("; ".join([_estimate_words(report, 0.5), *_interval_words(report, 0.5)]))
    return Lead(_estimate_words(report, p), [*lines, _spread_line(report)])


def _spread_line(report: Report) -> str:
    """The fitted σ; or the design's own mean and s, if a requirement is judged by those."""
    result, rig = report.recorded.design_result, report.recorded.rig
    by_moments = any(one.kind == "mean" for one in report.required)
    if by_moments and result and (moments := report.recorded.design_moments):
        mean = with_unit(significant(moments.level(0), 4), rig.unit)
        return f"By the {result.title} formula: mean = {mean}, {moments.s_words}"
    if not report.gives_estimate(report.sigma):
        return "Spread (sigma): not measured by these trials"
    _, low, high, estimate = quoted = report.sigma.quoted
    write, equals = Digits.of_sigma(report.test, quoted), "=" if report.sigma.is_fitted else "about"
    line = f"Spread (sigma) {equals} {with_unit(write(estimate), rig.size_unit)}"
    if report.test.assumed.stated_sigma:  # an interval would run past the bound that is assumed
        return line
    limits = span(low, high, write, "" if rig.log else rig.unit)
    return f"{line}; {_interval_label(report)} {limits}"


def _estimate_words(report: Report, p: float) -> str:
    point, name = report.quantiles[p], report.recorded.names.point(p)
    if math.isnan(point.quoted.estimate):
        return f"{name}: no estimate"
    if not report.gives_estimate(point):
        return f"{name} {median_between(report)}" if p == 0.5 else f"{name}: no estimate"
    shown = Digits.of_level(report.test, point.quoted)(point.quoted.estimate)
    if shown in NO_NUMBER:
        return f"{name}: {shown}, where the rig has no level"
    equals = "=" if point.is_fitted else "about"
    return f"{name} {equals} {with_unit(shown, report.recorded.rig.unit)}"


def _interval_label(report: Report) -> str:
    kind = "limits, each one-sided:" if report.analysis.one_sided else "interval"
    return f"{percent(report.analysis.confidence)} {kind}"


def _interval_words(report: Report, p: float) -> list[str]:
    """The quoted interval; but none where it could seem to contradict a verdict on that point."""
    _, low, high, _ = quoted = report.quantiles[p].quoted
    if not report.shows_interval(p):
        return []
    limits = span(low, high, Digits.of_level(report.test, quoted), report.recorded.rig.unit)
    return [f"{_interval_label(report)} {limits}"]


def _bound_lead(report: Report, bound: Bound) -> Lead:
    rig = report.recorded.rig
    if not bound.possible:
        return Lead(
            f"{bound.name}: none", ["The curve gives no such level that the rig could have."]
        )
    if not (shown := safe_side(report, bound, bound.level)):
        return Lead(f"{bound.name}: none", ["The trials show no such level."])
    beyond = "below" if (bound.side < 0) != rig.decreasing else "above"
    line = (
        f"At {'most' if bound.side < 0 else 'least'} {percent(bound.p)} go there and {beyond}, "
        f"with {percent(bound.confidence)} confidence (one-sided)"
    )
    if bound.method == ANY_CURVE:
        line += ", on the most cautious of four shapes of curve"
    elif bound.is_on_a_curve:
        line += f", on a {'normal' if report.model == 'probit' else report.model} curve"
    is_past_the_end = not rig.ends[0] <= bound.level <= rig.ends[1]
    return Lead(
        f"{bound.name} = {shown}", [f"{line}." + " That is past the rig's end." * is_past_the_end]
    )
