"""The headline result that a test is known by: in full for its report, and in brief for lists."""

import math
from collections.abc import Iterator

from langlie_cli.analysis.estimates.estimate import Bound
from langlie_cli.analysis.estimates.fitted import Counts, FittedTest, level_at
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.stated_result import StatedResult
from langlie_cli.analysis.wording.advice import median_beyond
from langlie_cli.analysis.wording.digits import (
    NO_NUMBER,
    Digits,
    condition,
    levels_words,
    limit_digits,
    span,
)
from langlie_cli.designs.result import Headline
from langlie_cli.designs.rule import span_from
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.notation import aim, rounded, with_unit


def result_of(report: Report) -> StatedResult:
    recorded = report.recorded
    if recorded.headline:
        result = _design_headline(recorded, recorded.headline)
    elif report.test.counts:
        result = counted_result(report, report.test.counts)
    elif report.quotes_a_curve:
        result = _fitted_result(report)
    else:
        words = (recorded.contrary_trend or "no trend") if recorded.trials else "no trials"
        result = StatedResult(recorded.names.median, words)
    return result._replace(
        unit=recorded.rig.unit,
        also=tuple(_further_results(report)),
        remarks=(*report.alerts, *report.record_caveats),
    )


def _further_results(report: Report) -> Iterator[str]:
    """The design's s, and then each no-fire or all-fire level: as it was judged, if it was."""
    if report.recorded.headline and (moments := report.recorded.design_moments):
        yield moments.s_words
    found = {x.p: one.found for x, one in zip(report.required, report.requirements, strict=True)}
    for bound in report.bounds:
        shown = safe_side(report, bound, bound.level)
        if shown and bound.is_on_a_curve:
            shown = ", ".join(filter(None, (shown, condition(report.test))))
        yield f"{bound.name}: {found.get(bound.p) or shown or 'none'}"


def safe_side(report: Report, bound: Bound, level: float) -> str:
    """A bound's level in words; empty if it means nothing."""
    shown = safe_digits(report, bound, level)
    return shown and with_unit(shown, report.recorded.rig.unit)


def safe_digits(report: Report, bound: Bound, level: float) -> str:
    """A bound's level rounded to the safe side; empty if it means nothing."""
    shown = limit_digits(report.test, level, bound.side * report.recorded.rig.direction)
    return "" if shown in NO_NUMBER or math.isnan(level) else shown


def median_between(report: Report) -> str:
    """`probably between 1 and 3.5 A`, for a median in the gap that parts goes from no-goes."""
    rig, (low, high) = report.recorded.rig, report.gap
    return f"probably between {rig.number(low)} and {rig.show(high)}"


def _finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _design_headline(recorded: RecordedTest, headline: Headline) -> StatedResult:
    result = StatedResult(headline.name, headline.value, headline.level)
    limiting = recorded.design_result.limiting if recorded.design_result else None
    if headline.level is None and limiting and limiting.final:
        low, high = (_finite_or_none(float(f"{end:.15g}")) for end in (limiting.low, limiting.high))
        return result._replace(low=low, high=high)
    return result


def counted_result(report: Report, counts: Counts) -> StatedResult:
    """The result of a test with no curve: its count of goes at one level.

    If the test sought the median and all its trials were alike, the median is stated to lie beyond
    them.
    """
    recorded, shown = report.recorded, levels_words(report.recorded.rig, counts.levels)
    at_one_level = counts.trials == len(recorded.trials)
    if not counts.all_alike or (at_one_level and (recorded.stage or not recorded.procedure)):
        return StatedResult(f"Goes at {shown}", f"{counts.goes:,} of {counts.trials:,}")
    below = counts.go != recorded.rig.decreasing
    name, words = recorded.names.median, f"{'below' if below else 'above'} {shown}"
    if report.counted_chance.low <= 0.5 <= report.counted_chance.high:
        return StatedResult(name, f"probably {words}")
    if below:
        return StatedResult(name, words, high=counts.level)
    return StatedResult(name, words, low=counts.level)


def _fitted_result(report: Report) -> StatedResult:
    recorded = report.recorded
    p = report.target
    method, low, high, estimate = quoted = report.quantiles[p].quoted
    write = Digits.of_level(report.test, quoted)
    given = math.isfinite(estimate) and write(estimate) not in NO_NUMBER
    about = "" if report.quantiles[p].is_fitted else "about "
    result = StatedResult(
        name=recorded.names.point(p),
        words=about + with_unit(write(estimate), recorded.rig.unit) if given else "no estimate",
        level=float(estimate) if given else None,
        low=_finite_or_none(low),
        high=_finite_or_none(high),
        interval=span(low, high, write, recorded.rig.unit),
        confidence=report.analysis.confidence,
        one_sided=report.analysis.one_sided,
        condition=condition(report.test) if method == "bayes" else "",
        on_page_1=report.shows_interval(p),
    )
    if report.test.is_unlocated and report.test.median_side and p == 0.5:
        return result._replace(words=f"probably {median_beyond(report.test)}", level=None)
    if report.test.median_is_in_the_gap and p == 0.5:
        return result._replace(words=median_between(report))
    return result


def result_words(recorded: RecordedTest) -> str:
    """The result in a few words, with no interval, for a list of sessions."""
    if not recorded.trials:
        return "no trials"
    rig = recorded.rig
    if recorded.stage and recorded.headline:
        return recorded.headline.brief
    test = FittedTest(recorded, recorded.model)
    if counts := test.counts:
        if not counts.all_alike:
            return f"{counts.goes} of {counts.trials} at {rig.show(counts.level)}"
        return f"{'all go from' if counts.go else 'no go up to'} {rig.show(counts.level)}"
    if test.status == Status.NO_TREND:
        return recorded.contrary_trend or "no trend"
    if test.status != Status.OK:
        return "no overlap"
    data, fits = recorded.data, test.fits
    if not (data.lowest <= fits.mu <= data.highest and fits.sigma < data.highest - data.lowest):
        return "weak trend"
    level = level_at(rig, float(Quantile(recorded.target).estimate(fits)[0]))
    precision = min(span_from(rig, level, float(fits.sigma[0])), max(abs(level) / 10, 1e-300))
    return f"{aim(recorded.target)}: {with_unit(rounded(level, precision), rig.unit)}"
