"""Compute a Report."""

import math
from collections.abc import Iterator
from dataclasses import replace

from langlie_cli.analysis.alternatives import alternatives
from langlie_cli.analysis.caveats import caveats
from langlie_cli.analysis.estimate import SIDES, Bound, Estimate, QuotedLevel
from langlie_cli.analysis.fitted import level_at
from langlie_cli.analysis.judgements import judgements
from langlie_cli.analysis.limits import UNBIASED, Limit, Limits
from langlie_cli.analysis.options import Analysis
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.request import Request
from langlie_cli.analysis.result import result_of
from langlie_cli.analysis.subject import Subject
from langlie_cli.analysis.verdicts import limits_judged
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.fitting.scatter import lack_of_fit
from langlie_cli.frozen import FrozenDict
from langlie_cli.simulation.workers import Workers


def build_report(subject: Subject, analysis: Analysis, workers: Workers) -> Report:
    return answer(Request.of(subject, analysis), workers)


def answer(request: Request, workers: Workers) -> Report:
    limits = Limits(request)
    limits.prepare(_limits_needed(limits), workers)
    unbiased = request.method == "calibrated" and limits.test.fits.ok[0]
    report = Report(
        test=limits.test,
        analysis=request.analysis,
        interval=request.method,
        quantiles=FrozenDict({p: limits.estimate(Quantile(p)) for p in request.quantiles}),
        sigma=limits.estimate(Sigma()),
        median_unbiased_sigma=limits.value("calibrated", UNBIASED) if unbiased else math.nan,
        probabilities=FrozenDict({x: _chance(limits, x) for x in request.analysis.at}),
        bounds=tuple(_bound(limits, kind, p) for kind, p in request.tails),
        requirements=judgements(limits),
        alternatives=alternatives(limits),
        lack_of_fit=lack_of_fit(limits.test.fits),
        reruns=limits.reruns,
        withheld=bool(limits.withheld),
    )
    return replace(report, warnings=tuple(caveats(report)), result=result_of(report))


def median_of(subject: Subject, analysis: Analysis) -> Estimate:
    """The median as its report has it, without the rest."""
    return Limits(Request.of(subject, analysis)).estimate(Quantile(0.5))


def _limits_needed(limits: Limits) -> Iterator[tuple[str, Limit]]:
    """With their methods, so that all the simulation can be shared out at once."""
    request, test = limits.request, limits.test
    chances = map(test.chance_at, request.analysis.at)
    for asked in (*map(Quantile, request.quantiles), Sigma(), *chances):
        yield from ((request.method, end) for end in limits.ends_of(asked))
    for kind, p in request.tails:
        yield request.bound_method, Limit(Quantile(p), SIDES[kind], request.analysis.single_tail)
    yield from ((request.method, limit) for limit in limits_judged(request))
    if test.fits.ok[0]:
        yield request.method, UNBIASED


def _chance(limits: Limits, level: float) -> Estimate:
    found, analysis = limits.estimate(limits.test.chance_at(level)), limits.request.analysis
    if (counts := limits.test.counts) and not found.quoted.method:
        return found._replace(quoted=counts.chance_at(level, analysis.tail, analysis.single_tail))
    return found


def _bound(limits: Limits, kind: str, p: float) -> Bound:
    request, subject = limits.request, limits.test.subject
    side, tail = SIDES[kind], request.analysis.single_tail
    quoted, any_curve = limits.one_sided(p, side, tail), limits.on_any_curve(p, side, tail)
    method: str | None = request.bound_method
    level = math.nan
    if limits.quotable:
        level = level_at(
            subject.rig, limits.value(request.bound_method, Limit(Quantile(p), side, tail))
        )
    if math.isnan(level):
        method, level = quoted if limits.test.counts else (None, level)
    elif not quoted.method:  # Bayes was named, for trials that were all alike
        quoted = QuotedLevel(method, level)
    return Bound(
        kind=kind,
        p=p,
        confidence=request.analysis.confidence,
        level=level,
        method=method,
        possible=not (subject.positive and -math.inf < level < 0),
        quoted=any_curve if request.any_curve else quoted,
        any_curve=any_curve.level,
    )
