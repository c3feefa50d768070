"""The one result that a test is known by, settled when its report is built."""

import math
from collections.abc import Iterator

from langlie_cli.analysis.counts import Counts
from langlie_cli.analysis.digits import BELOW_ZERO, VERY_FAR, Digits, condition, span
from langlie_cli.analysis.estimate import Bound
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.stated import Stated
from langlie_cli.analysis.subject import Subject
from langlie_cli.designs.result import Headline
from langlie_cli.notation import with_unit


def result_of(report: Report) -> Stated:
    subject = report.subject
    if subject.headline:
        found = _own(subject, subject.headline)
    elif report.test.counts:
        found = counted_result(report, report.test.counts)
    elif report.quotes_a_curve:
        found = _fitted(report)
    else:
        found = Stated(subject.names.median, "no trend" if subject.trials else "no trials")
    return found._replace(unit=subject.rig.unit, also=tuple(_also(report)), remarks=subject.caveats)


def _also(report: Report) -> Iterator[str]:
    """What must go with the result wherever it is repeated."""
    own = report.subject.own_result
    if own and own.headline and own.moments and own.moments.s >= 0:
        yield own.moments.s_words
    for bound in report.bounds:
        proviso = f", {condition(report.test)}" if bound.quoted.is_conditional else ""
        shown = bound.quoted.method and bound_level(report, bound)
        yield f"{bound.name}: {shown + proviso if shown else 'none'}"


def bound_level(report: Report, bound: Bound) -> str:
    method, level = bound.quoted
    return (
        report.subject.rig.show(level) if method == "binomial" else safe_side(report, bound, level)
    )


def safe_side(report: Report, bound: Bound, level: float) -> str:
    """Rounded to the safe side. Empty if it means nothing."""
    rig = report.subject.rig
    write = Digits.of_level(report.test, report.median.quoted._replace(low=level, high=level))
    shown = write(level, bound.side * rig.direction)
    useless = shown in (BELOW_ZERO, VERY_FAR) or not math.isfinite(level)
    return "" if useless else with_unit(shown, rig.unit)


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _own(subject: Subject, headline: Headline) -> Stated:
    found = Stated(headline.name, headline.value, headline.level)
    known = subject.own_result.limiting if subject.own_result else None
    if headline.level is None and known and known.final:
        low, high = (_number(float(f"{end:.15g}")) for end in (known.low, known.high))
        return found._replace(low=low, high=high)
    return found


def counted_result(report: Report, counts: Counts) -> Stated:
    """If the test sought the median and all its trials were alike, that lies beyond them."""
    subject, shown = report.subject, report.subject.rig.show(counts.level)
    at_one_level = counts.trials == len(subject.trials)
    if not counts.all_alike or (at_one_level and (subject.stage or not subject.procedure)):
        return Stated(f"Goes at {shown}", f"{counts.goes:,} of {counts.trials:,}")
    below = counts.go != subject.rig.decreasing
    name, words = subject.names.median, f"{'below' if below else 'above'} {shown}"
    if report.counted_chance.low <= 0.5 <= report.counted_chance.high:
        return Stated(name, f"{words} (likely, but not shown)")
    return (
        Stated(name, words, high=counts.level) if below else Stated(name, words, low=counts.level)
    )


def _fitted(report: Report) -> Stated:
    subject = report.subject
    p = report.target
    method, low, high, estimate = quoted = report.quantiles[p].quoted
    write = Digits.of_level(report.test, quoted)
    given = math.isfinite(estimate) and write(estimate) not in (VERY_FAR, BELOW_ZERO)
    about = "" if report.quantiles[p].is_fitted else "about "
    return Stated(
        name=subject.names.point(p),
        words=about + with_unit(write(estimate), subject.rig.unit) if given else "no estimate",
        level=float(estimate) if given else None,
        low=_number(low),
        high=_number(high),
        interval=span(low, high, write, subject.rig.unit),
        confidence=report.analysis.confidence,
        one_sided=report.analysis.one_sided,
        condition=condition(report.test) if method == "bayes" else "",
    )
