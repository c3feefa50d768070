"""Compute a Report, or the part of one that a trend needs."""

import math
from collections.abc import Iterator
from dataclasses import replace

from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.estimate import SIDES, Bound, Estimate
from langlie_cli.analysis.estimates.fitted_test import level_at
from langlie_cli.analysis.estimates.limits import UNBIASED, Limit, Limits
from langlie_cli.analysis.estimates.other_models import alternatives
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.outlook import report_outlook
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.advice import advice
from langlie_cli.analysis.wording.caveats import page_1_caveats, page_2_notes
from langlie_cli.analysis.wording.correction_caveats import correction_caveats
from langlie_cli.analysis.wording.doubts import doubts
from langlie_cli.analysis.wording.headline import result_of
from langlie_cli.analysis.wording.judgements import judgement
from langlie_cli.fitting.goodness_of_fit import lack_of_fit
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.frozen import FrozenDict
from langlie_cli.simulation.workers import Workers


def build_report(recorded: RecordedTest, analysis: AnalysisOptions, workers: Workers) -> Report:
    return report_for(ReportSpec.of(recorded, analysis), workers)


def report_for(spec: ReportSpec, workers: Workers) -> Report:
    limits = Limits(spec)
    limits.prepare(_limits_needed(limits), workers)
    unbiased = spec.method == "calibrated" and limits.test.fits.ok[0]
    decided, (alerts, record_caveats) = decisions(spec), correction_caveats(spec)
    going_on = report_outlook(spec, decided, workers)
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
        requirements=tuple(map(judgement, decided)),
        going_on=next(iter(going_on), None),
        advice=advice(limits.test, decided, going_on),
        alerts=(*spec.recorded.alerts, *doubts(limits.test, decided), *alerts),
        record_caveats=(*spec.recorded.caveats, *record_caveats),
        alternatives=alternatives(limits),
        lack_of_fit=lack_of_fit(limits.test.fits),
        reruns=limits.reruns,
    )
    return replace(
        report,
        caveats=tuple(page_1_caveats(report)),
        method_notes=tuple(page_2_notes(report)),
        result=result_of(report),
    )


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
    if test.fits.ok[0]:
        yield spec.method, UNBIASED


def _chance_of_go(limits: Limits, level: float) -> Estimate:
    """P(go) at a level. With no curve to quote, it has exact binomial limits."""
    chance, analysis = limits.estimate(limits.test.chance_at(level)), limits.spec.analysis
    if (counts := limits.test.counts) and not chance.quoted.method:
        return chance._replace(quoted=counts.chance_at(level, analysis.tail, analysis.single_tail))
    return chance


def _bound(limits: Limits, kind: str, p: float) -> Bound:
    spec, test, recorded = limits.spec, limits.test, limits.test.recorded
    confidence = spec.analysis.confidence
    quoted, any_curve = (test.safety_level(p, confidence, x) for x in (False, True))
    method, level = quoted
    if spec.bound_method != "bayes" and not test.counts:
        limit = Limit(Quantile(p), SIDES[kind], spec.analysis.single_tail)
        point = limits.value(spec.bound_method, limit) if limits.quotable else math.nan
        method = None if math.isnan(point) else spec.bound_method
        level = level_at(recorded.rig, point)
    return Bound(
        kind=kind,
        p=p,
        confidence=confidence,
        level=level,
        method=method,
        possible=not (recorded.positive and -math.inf < level < 0),
        quoted=any_curve if spec.any_curve else quoted,
        any_curve=any_curve.level,
    )
