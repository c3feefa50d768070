"""Compute a Report, or the parts of one that a trend and `verify` need."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from langlie_cli.analysis.decisions import limits_for_verdicts
from langlie_cli.analysis.estimates.estimate import SIDES, Bound, Estimate, QuotedLevel
from langlie_cli.analysis.estimates.fitted_test import level_at
from langlie_cli.analysis.estimates.limits import UNBIASED, Limit, Limits
from langlie_cli.analysis.estimates.other_models import alternatives
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.outlook import report_outlook
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.caveats import caveats, ladder_gaps
from langlie_cli.analysis.wording.correction_caveats import correction_caveats
from langlie_cli.analysis.wording.headline import result_of
from langlie_cli.analysis.wording.judgements import judgements
from langlie_cli.fitting.goodness_of_fit import lack_of_fit
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.frozen import FrozenDict
from langlie_cli.session.state import Session
from langlie_cli.simulation.workers import Workers


def build_report(recorded: RecordedTest, analysis: AnalysisOptions, workers: Workers) -> Report:
    return report_for(ReportSpec.of(recorded, analysis), workers)


def report_for(spec: ReportSpec, workers: Workers) -> Report:
    limits = Limits(spec)
    limits.prepare(_limits_needed(limits), workers)
    unbiased = spec.method == "calibrated" and limits.test.fits.ok[0]
    judged, (alerts, record_caveats) = judgements(limits), correction_caveats(spec)
    report = Report(
        test=limits.test,
        analysis=spec.analysis,
        interval=spec.method,
        quantiles=FrozenDict({p: limits.estimate(Quantile(p)) for p in spec.quantiles}),
        sigma=limits.estimate(Sigma()),
        median_unbiased_sigma=limits.value("calibrated", UNBIASED) if unbiased else math.nan,
        probabilities=FrozenDict({x: _chance_of_go(limits, x) for x in spec.analysis.at}),
        bounds=tuple(_bound(limits, kind, p) for kind, p in spec.tails),
        required=spec.requirements,
        requirements=judged,
        going_on=report_outlook(spec, judged, workers),
        alerts=(*spec.recorded.alerts, *ladder_gaps(spec.recorded, judged), *alerts),
        record_caveats=(*spec.recorded.caveats, *record_caveats),
        alternatives=alternatives(limits),
        lack_of_fit=lack_of_fit(limits.test.fits),
        reruns=limits.reruns,
        withheld=bool(limits.withheld),
    )
    return replace(report, warnings=tuple(caveats(report)), result=result_of(report))


def median_of(recorded: RecordedTest, analysis: AnalysisOptions) -> Estimate:
    """The median as the test's report would give it, without building the whole report."""
    return Limits(ReportSpec.of(recorded, analysis)).estimate(Quantile(0.5))


def _limits_needed(limits: Limits) -> Iterator[tuple[str, Limit]]:
    """Each limit that the report needs, with its method, so that all can be calibrated together."""
    spec, test = limits.spec, limits.test
    chances = map(test.chance_at, spec.analysis.at)
    for parameter in (*map(Quantile, spec.quantiles), Sigma(), *chances):
        yield from ((spec.method, end) for end in limits.ends_of(parameter))
    for kind, p in spec.tails:
        yield spec.bound_method, Limit(Quantile(p), SIDES[kind], spec.analysis.single_tail)
    yield from ((spec.method, limit) for limit in limits_for_verdicts(spec))
    if test.fits.ok[0]:
        yield spec.method, UNBIASED


def _chance_of_go(limits: Limits, level: float) -> Estimate:
    """P(go) at a level. With no curve to quote, it has exact binomial limits."""
    chance, analysis = limits.estimate(limits.test.chance_at(level)), limits.spec.analysis
    if (counts := limits.test.counts) and not chance.quoted.method:
        return chance._replace(quoted=counts.chance_at(level, analysis.tail, analysis.single_tail))
    return chance


def _bound(limits: Limits, kind: str, p: float) -> Bound:
    spec, recorded = limits.spec, limits.test.recorded
    side, tail = SIDES[kind], spec.analysis.single_tail
    quoted, any_curve = limits.one_sided(p, side, tail), limits.on_any_curve(p, side, tail)
    method: str | None = spec.bound_method
    level = math.nan
    if limits.quotable:
        point = limits.value(spec.bound_method, Limit(Quantile(p), side, tail))
        level = level_at(recorded.rig, point)
    if math.isnan(level):
        method, level = quoted if limits.test.counts else (None, level)
    elif not quoted.method:  # Bayes was named, for trials that were all alike
        quoted = QuotedLevel(method, level)
    return Bound(
        kind=kind,
        p=p,
        confidence=spec.analysis.confidence,
        level=level,
        method=method,
        possible=not (recorded.positive and -math.inf < level < 0),
        quoted=any_curve if spec.any_curve else quoted,
        any_curve=any_curve.level,
    )


def changed_verdicts(session: Session, issued: dict[str, Any], flags: str) -> list[str]:
    """A sentence on each requirement whose verdict now differs from the one issued.

    `issued` is the report's JSON, and `flags` are the options that it was made with.
    """
    then = {one["text"]: one["verdict"] for one in issued["requirements"]}
    recorded = RecordedTest.of_session(session).requiring(then)
    options = AnalysisOptions(
        confidence=issued["confidence"],
        interval="bayes",
        model=issued["fit"]["model"],
        log=issued["scale"] == "log10",
        any_curve="--any-curve" in flags.split(),
    )
    return [
        f"It says {then[now.text].upper()}, but the verdict on {now.understood} is "
        f"{now.verdict.upper()}: {', '.join(filter(None, (now.found, now.basis)))}."
        for now in judgements(Limits(ReportSpec.of(recorded, options)))
        if now.verdict != then[now.text]
    ]
