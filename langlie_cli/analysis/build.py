"""Compute a Report."""

import math
from dataclasses import replace

from langlie_cli.analysis.caveats import caveats
from langlie_cli.analysis.estimate import Bound, Estimate
from langlie_cli.analysis.fitted import FittedTest, level_at
from langlie_cli.analysis.limits import UNBIASED, Limit, Limits, bound_method_for, limit_by
from langlie_cli.analysis.one_outcome import OneOutcome
from langlie_cli.analysis.options import Analysis
from langlie_cli.analysis.report import Alternative, Report
from langlie_cli.analysis.subject import Subject
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.intervals import profile_limit
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.fitting.scatter import lack_of_fit
from langlie_cli.notation import MIN_STEP
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.workers import Workers

TAIL_QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99)
NO_FIRE, ALL_FIRE = 0.001, 0.999


def check_analysis(subject: Subject, analysis: Analysis) -> Subject:
    """Refuse what the subject cannot be asked. Returns it on the scale that it is fitted on."""
    subject = subject.on_scale(analysis.log)
    for level in analysis.at:
        subject.rig.check(level, "--at")
    if bound_method_for(subject, analysis.interval) == "calibrated":
        reruns_for(analysis.tail, analysis.reruns)
    return subject


def median_of(subject: Subject, analysis: Analysis, workers: Workers) -> Estimate:
    """The median as its report has it, without the rest."""
    limits = Limits(FittedTest(subject, analysis.model or subject.model), analysis)
    limits.find([Quantile(0.5)], [], workers, unbiased=False)
    return limits.estimate(Quantile(0.5))


def build_report(
    subject: Subject, analysis: Analysis, workers: Workers, with_bounds: bool = True
) -> Report:
    subject = check_analysis(subject, analysis)
    test = FittedTest(subject, analysis.model or subject.model)
    quantiles = {p: Quantile(p) for p in _quantiles(subject, analysis)}
    heights = {level: test.height(level) for level in analysis.at}
    wanted = _wanted_bounds(subject, analysis) if with_bounds else {}
    limits = Limits(test, analysis)
    limits.find([*quantiles.values(), Sigma(), *heights.values()], wanted.values(), workers, True)

    alike = None
    if test.status == Status.ONE_OUTCOME and subject.trials:
        alike = OneOutcome(subject, analysis.single_tail)
    chances = {level: limits.estimate(height) for level, height in heights.items()}
    for level, found in chances.items():
        if alike and not found.quoted.method:
            found.quoted = alike.chance_at(level)
    report = Report(
        test,
        analysis,
        limits.method,
        limits.reruns,
        {p: limits.estimate(quantile) for p, quantile in quantiles.items()},
        limits.estimate(Sigma()),
        limits.value("calibrated", UNBIASED),
        chances,
        tuple(_bound(test, analysis, limits, alike, *one) for one in wanted.items()),
        _alternatives(test, limits, list(quantiles), wanted),
        alike,
        lack_of_fit(test.fits),
        bool(limits.withheld),
    )
    return replace(report, warnings=tuple(caveats(report)))


def _quantiles(subject: Subject, analysis: Analysis) -> list[float]:
    asked = list(analysis.quantiles)
    if subject.setup and not asked:
        asked = sorted([subject.target, *(TAIL_QUANTILES if subject.setup.rule.for_tails else ())])
    return list(dict.fromkeys([*asked, 0.5]))


def _wanted_bounds(subject: Subject, analysis: Analysis) -> dict[tuple[str, float], Limit]:
    no_fire, all_fire = analysis.no_fire, analysis.all_fire
    if subject.setup and subject.setup.rule.for_tails:
        no_fire, all_fire = no_fire or NO_FIRE, all_fire or ALL_FIRE
    kinds = ("no-fire", no_fire, -1), ("all-fire", all_fire, 1)
    return {(kind, p): (Quantile(p), side, analysis.single_tail) for kind, p, side in kinds if p}


def _bound(
    test: FittedTest,
    analysis: Analysis,
    limits: Limits,
    alike: OneOutcome | None,
    name: tuple[str, float],
    limit: Limit,
) -> Bound:
    subject, method = test.subject, limits.bound_method
    level = math.nan
    if test.shows_a_curve or analysis.interval == "bayes":
        level = level_at(subject.rig, limits.value(method, limit))
    if alike and math.isnan(level):
        level, method = alike.level_for(name[1]), "binomial"
    possible = not (subject.positive and -math.inf < level < 0)
    return Bound(*name, analysis.confidence, level, None if math.isnan(level) else method, possible)


def _alternatives(
    own: FittedTest, limits: Limits, ps: list[float], bounds: dict[tuple[str, float], Limit]
) -> tuple[Alternative, ...]:
    """The report's own model and scale first, then the others that the data allow."""
    if own.status != Status.OK:
        return ()
    log = own.subject.rig.log
    scales = [log, not log] if own.subject.levels.min() > MIN_STEP else [log]
    models = [own.model, "logit" if own.model == "probit" else "probit"]
    found = []
    for other in (own.on(model, scale) for scale in scales for model in models):
        if other.status == Status.OK:
            rig = other.subject.rig
            points = {p: level_at(rig, float(Quantile(p).estimate(other.fits)[0])) for p in ps}
            ends = {k: level_at(rig, _carried(own, limits, x, other)) for k, x in bounds.items()}
            found.append(Alternative(other.model, "log10" if rig.log else "linear", points, ends))
    return tuple(found)


def _carried(own: FittedTest, limits: Limits, limit: Limit, other: FittedTest) -> float:
    """A bound under another model. A calibrated one lends its critical value, to save re-runs."""
    if limits.bound_method != "calibrated":
        return limit_by(limits.bound_method, other, limit)
    (asked, side, _), value = limit, limits.value("calibrated", limit)
    if math.isinf(value):
        return value
    critical = -side * float(asked.hold(own.fits, value).root[0])
    return float(profile_limit(other.fits, asked, side, critical)[0])
