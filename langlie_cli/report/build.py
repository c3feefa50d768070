"""Compute a Report."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from langlie_cli.designs.replay import replay
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Extra, Rule
from langlie_cli.fitting.batch import Batch, Status
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.likelihood import Fits, Solver, fit
from langlie_cli.fitting.parameters import Height, Parameter, Quantile, Sigma
from langlie_cli.report.caveats import caveats
from langlie_cli.report.model import Alternative, Bound, Estimate, Report
from langlie_cli.report.subject import MODELS, Analysis, Subject
from langlie_cli.simulation.calibration import calibrated_limit, reruns_for
from langlie_cli.simulation.engine import Experiment
from langlie_cli.simulation.workers import Workers

TAIL_QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99)
NO_FIRE, ALL_FIRE = 0.001, 0.999
CALIBRATE_AT_MOST = 1000  # trials, even on request

Limit = tuple[Parameter, int, float]  # what is asked, the side on the axis, and the tail beyond
UNBIASED: Limit = (Sigma(), 1, 0.5)


def calibrates(subject: Subject, interval: str | None) -> bool:
    wanted = subject.needs_calibration if interval is None else interval == "calibrated"
    return wanted and len(subject.trials) <= CALIBRATE_AT_MOST


def planned_reruns(subject: Subject, analysis: Analysis) -> int:
    """How many re-runs calibration will take, or 0. Refuses what the subject cannot be asked."""
    for level in analysis.at:
        subject.rig.check(level, "--at")
    if not calibrates(subject, analysis.interval):
        return 0
    return reruns_for(analysis.tail, analysis.reruns)


def experiment_of(subject: Subject, model: str, calibrated: bool) -> Experiment:
    procedure = subject.to_rerun() if calibrated and subject.trials else None
    return Experiment.of(subject.rig.to_axis(subject.levels), subject.goes, model, procedure)


def level_at(rig: Rig, point: float) -> float:
    """A point on the axis in the rig's units; one that is out of all reach is unbounded."""
    if math.isinf(point) or (rig.log and abs(point) >= 300):
        return rig.direction * math.copysign(math.inf, point)
    return float(rig.from_axis(point))


def build_report(
    subject: Subject, analysis: Analysis, workers: Workers, with_bounds: bool = True
) -> Report:
    rig, reruns = subject.rig, planned_reruns(subject, analysis)
    experiment = experiment_of(subject, analysis.model or subject.model, reruns > 0)
    limits = _Limits(experiment, analysis, rig, reruns)
    quantiles = {p: Quantile(p) for p in _quantiles(subject, analysis)}
    heights = {level: Height(float(rig.to_axis(level))) for level in analysis.at}
    bounds = _bounds(subject, analysis) if with_bounds else {}
    limits.find([*quantiles.values(), Sigma(), *heights.values()], bounds.values(), workers)
    report = Report(
        subject,
        analysis,
        limits.fits,
        limits.method,
        limits.reruns,
        {p: limits.estimate(parameter) for p, parameter in quantiles.items()},
        limits.estimate(Sigma()),
        limits.found.get(UNBIASED, math.nan) if limits.reruns else math.nan,
        {level: limits.estimate(parameter) for level, parameter in heights.items()},
        tuple(
            Bound(kind, p, analysis.confidence, level_at(rig, limits.found[limit]))
            for (kind, p), limit in bounds.items()
        ),
        _alternatives(subject, limits.fits, list(quantiles)) if limits.fits.ok[0] else (),
        _extra(subject),
    )
    return replace(report, warnings=tuple(caveats(report)))


class _Limits:
    """The limits of one test, by the report's method and by profile likelihood."""

    def __init__(self, experiment: Experiment, analysis: Analysis, rig: Rig, reruns: int) -> None:
        self._experiment, self._tail, self._rig = experiment, analysis.tail, rig
        self.fits = experiment.fits()
        self.method = "calibrated" if reruns else "profile"
        if analysis.interval in ("wald", "fieller") and self.fits.ok[0]:
            self.method = analysis.interval
        self.reruns = reruns if self.fits.data.has_limits[0] else 0

    def find(self, asked: list[Parameter], bounds: Iterable[Limit], workers: Workers) -> None:
        pairs = [(parameter, side, self._tail) for parameter in asked for side in (-1, 1)]
        wanted = list(dict.fromkeys([*pairs, *bounds]))
        if self.reruns:
            wanted += [UNBIASED] if self.fits.ok[0] else []
            jobs = [partial(calibrated_limit, self._experiment, self.reruns, *x) for x in wanted]
            self.found = dict(zip(wanted, workers.run("Calibrating", jobs), strict=True))
        else:
            self.found = _classical(self.fits, self.method, wanted)
        same = self.method == "profile"
        self._profile = self.found if same else _classical(self.fits, "profile", pairs)

    def estimate(self, asked: Parameter) -> Estimate:
        values = [float(asked.estimate(self.fits)[0])]
        values += [x[asked, s, self._tail] for x in (self.found, self._profile) for s in (-1, 1)]
        if isinstance(asked, Height):
            values = self.fits.solver.link.cdf(values).tolist()
        elif isinstance(asked, Quantile):
            order = (0, 2, 1, 4, 3) if self._rig.decreasing else range(5)
            values = [level_at(self._rig, values[index]) for index in order]
        return Estimate(*values)


def _quantiles(subject: Subject, analysis: Analysis) -> list[float]:
    asked = list(analysis.quantiles)
    if subject.procedure and not asked:
        setup = subject.procedure.setup
        asked = sorted([*TAIL_QUANTILES, setup.target]) if setup.rule.for_tails else [setup.target]
    return list(dict.fromkeys([*asked, 0.5]))


def _bounds(subject: Subject, analysis: Analysis) -> dict[tuple[str, float], Limit]:
    usual = subject.procedure is not None and subject.procedure.setup.rule.for_tails
    tail = analysis.tail * (1 if analysis.one_sided else 2)
    kinds = (
        ("no-fire", analysis.no_fire or (NO_FIRE if usual else None), -1),
        ("all-fire", analysis.all_fire or (ALL_FIRE if usual else None), 1),
    )
    return {(kind, p): (Quantile(p), side, tail) for kind, p, side in kinds if p}


def _classical(fits: Fits, method: str, wanted: list[Limit]) -> dict[Limit, float]:
    if not fits.data.has_limits[0]:
        return dict.fromkeys(wanted, math.nan)
    limit = CLASSICAL["profile" if method == "calibrated" else method]
    return {
        (asked, side, tail): float(limit(fits, asked, side, critical_value(tail))[0])
        for asked, side, tail in wanted
    }


def _alternatives(subject: Subject, fits: Fits, ps: list[float]) -> tuple[Alternative, ...]:
    """The report's own model and scale first, then the others that the data allow."""
    rigs, own = [subject.rig], fits.solver.link.name
    if subject.levels.min() > 1e-15:
        rigs.append(Rig(log=not subject.rig.log, decreasing=subject.rig.decreasing))
    found = []
    for rig in rigs:
        data = Batch.of_one(rig.to_axis(subject.levels), subject.goes)
        for model in sorted(MODELS, key=lambda model: model != own):
            other = fit(data, Solver.precise(model))
            if data.status[0] == Status.OK:
                estimates = {p: level_at(rig, float(Quantile(p).estimate(other)[0])) for p in ps}
                found.append(Alternative(model, "log10" if rig.log else "linear", estimates))
    return tuple(found)


def _extra(subject: Subject) -> Extra | None:
    procedure = subject.procedure
    if procedure is None or procedure.setup.rule.extra is Rule.extra:
        return None
    return replay(procedure, subject.levels.tolist(), subject.goes.tolist()).extra()
