"""Compute a Report, or the part of one that a trend needs."""

import math
from collections.abc import Iterator
from dataclasses import replace

from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.estimate import Estimate
from langlie_cli.analysis.estimates.limits import UNBIASED, Limit, Limits
from langlie_cli.analysis.estimates.other_models import alternatives
from langlie_cli.analysis.estimates.safety_levels import tails_of
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.outlook import report_outlook
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.several.beside_reference import beside_reference
from langlie_cli.analysis.wording.advice import advice
from langlie_cli.analysis.wording.caveats import page_1_caveats, page_2_notes
from langlie_cli.analysis.wording.correction_caveats import correction_caveats
from langlie_cli.analysis.wording.doubts import doubts
from langlie_cli.analysis.wording.headline import result_of
from langlie_cli.analysis.wording.hints import terminal_hints
from langlie_cli.analysis.wording.judgements import judgement
from langlie_cli.fitting.goodness_of_fit import lack_of_fit
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.frozen import FrozenDict
from langlie_cli.simulation.workers import Workers


def build_report(recorded: RecordedTest, analysis: AnalysisOptions, workers: Workers) -> Report:
    return report_for(ReportSpec.of(recorded, analysis), workers)


def report_for(spec: ReportSpec, workers: Workers) -> Report:
    limits = Limits(spec)
    if spec.method == "calibrated":
        limits.calibrate(_limits_needed(limits), workers)
    unbiased = spec.method == "calibrated" and limits.test.fits.ok[0]
    decided, (alerts, record_caveats) = decisions(spec), correction_caveats(spec)
    going_on, tails = report_outlook(spec, decided, workers), tails_of(spec, decided)
    report = Report(
        test=limits.test,
        analysis=spec.analysis,
        interval=spec.method,
        quantiles=FrozenDict({p: limits.estimate(Quantile(p)) for p in spec.quantiles}),
        sigma=limits.estimate(Sigma()),
        median_unbiased_sigma=limits.value("calibrated", UNBIASED) if unbiased else math.nan,
        probabilities=FrozenDict({x: _chance_of_go(limits, x) for x in spec.analysis.at}),
        bounds=tuple(tail.bound() for tail in tails),
        required=spec.requirements,
        requirements=tuple(map(judgement, decided)),
        going_on=next(iter(going_on), None),
        advice=advice(limits.test, decided, going_on),
        alerts=(*spec.recorded.alerts, *doubts(limits.test, decided), *alerts),
        record_caveats=(*spec.recorded.caveats, *record_caveats),
        alternatives=alternatives(limits.test, spec.quantiles, tails),
        lack_of_fit=lack_of_fit(limits.test.fits),
        reruns=limits.reruns,
        beside_reference=beside_reference(spec, workers),
    )
    return replace(
        report,
        caveats=tuple(page_1_caveats(report)),
        method_notes=tuple(page_2_notes(report)),
        hints=tuple(terminal_hints(report)),
        result=result_of(report),
    )


def median_of(recorded: RecordedTest, analysis: AnalysisOptions) -> Estimate:
    """The median as the test's report would give it, without building the whole report."""
    return Limits(ReportSpec.of(recorded, analysis)).estimate(Quantile(0.5))


def _limits_needed(limits: Limits) -> Iterator[Limit]:
    """Each limit that the report needs, so that all can be calibrated together."""
    spec, test = limits.spec, limits.test
    chances = map(test.chance_at, spec.analysis.at)
    for parameter in (*map(Quantile, spec.quantiles), Sigma(), *chances):
        if spec.method_for(parameter) == "calibrated":
            yield from limits.ends_of(parameter)
    if test.fits.ok[0]:
        yield UNBIASED


def _chance_of_go(limits: Limits, level: float) -> Estimate:
    """P(go) at a level. With no curve to quote, it has exact binomial limits."""
    chance, analysis = limits.estimate(limits.test.chance_at(level)), limits.spec.analysis
    if (counts := limits.test.counts) and not chance.quoted.method:
        return replace(chance, quoted=counts.chance_at(level, analysis.tail, analysis.single_tail))
    return chance
