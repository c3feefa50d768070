"""The limits of one test by each method, and the choice of those that the report quotes."""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from langlie_cli.analysis.estimates.estimate import Estimate, Quoted
from langlie_cli.analysis.estimates.fitted_test import FittedTest, level_at
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import ChanceAt, Parameter, Quantile, Sigma
from langlie_cli.fitting.prior import Prior
from langlie_cli.simulation.calibration import calibrated_limit, reruns_for
from langlie_cli.simulation.workers import Workers


class Limit(NamedTuple):
    """Which one-sided confidence limit is meant."""

    parameter: Parameter
    side: int  # -1 for the lower limit on the axis, +1 for the upper
    tail: float  # the chance that the parameter lies beyond the limit


JUDGING = "judging"  # as a method: Bayes limits under the judging prior
UNBIASED = Limit(Sigma(), 1, 0.5)  # the median-unbiased σ
FAR = 1000  # times the range, or on a log scale the level: a limit past that bounds nothing


def reach(prior: Prior, log: bool) -> float:
    """How far from the centre of the range a limit of one test can lie, on the axis."""
    half = float(prior.half[0])
    return half + math.log10(FAR) if log else 2 * FAR * half


def limit_by(method: str, test: FittedTest, limit: Limit) -> float:
    """A limit on the axis by any method but calibration; nan if there is none."""
    parameter, side, tail = limit
    if method in ("bayes", JUDGING):
        density = test.judging_posterior if method == JUDGING else test.posterior
        below = tail if side < 0 else 1 - tail
        return float(density.limit(parameter, below)[0]) if density else math.nan
    if not test.status.has_limits:
        return math.nan
    return float(CLASSICAL[method](test.fits, parameter, side, critical_value(tail))[0])


class Limits:
    """The limits of one test. Each is computed when first needed; `prepare` does many at once."""

    def __init__(self, spec: ReportSpec) -> None:
        self.spec, self.test = spec, FittedTest(spec.recorded, spec.model)
        self.reruns = 0  # until something is calibrated
        self.unsound: set[Limit] = set()  # calibrated ones on the wrong side of their estimate
        self._values: dict[tuple[str, Limit], float] = {}
        self._analysis, self._rig = spec.analysis, spec.recorded.rig

    def ends_of(self, parameter: Parameter) -> list[Limit]:
        return [Limit(parameter, side, self._analysis.tail) for side in (-1, 1)]

    def prepare(self, wanted: Iterable[tuple[str, Limit]], workers: Workers) -> None:
        """Calibrate, in parallel, those of these (method, limit) pairs that are "calibrated"."""
        limits = [x for method, x in dict.fromkeys(wanted) if method == "calibrated"]
        if not (limits and self.test.status.has_limits):
            return
        requested, experiment = self._analysis.reruns, self.test.experiment
        counts = [reruns_for(min(x.tail, self._analysis.tail), requested) for x in limits]
        jobs = [
            partial(calibrated_limit, experiment, n, *x)
            for n, x in zip(counts, limits, strict=True)
        ]
        self.reruns = reruns_for(self._analysis.tail, requested)
        for limit, value in zip(limits, workers.run("Calibrating", jobs), strict=True):
            self._values["calibrated", limit] = self._sound_limit(limit, value)

    def _sound_limit(self, limit: Limit, value: float) -> float:
        """`value`, or the wider profile limit if `value` is on the wrong side of its estimate."""
        parameter, side, tail = limit
        if tail < 0.5 and side * (value - parameter.estimate(self.test.fits)[0]) < 0:
            self.unsound.add(limit)
            return self.value("profile", limit)
        return value

    def value(self, method: str, limit: Limit) -> float:
        """A limit on the axis by any method; nan if there is none."""
        if (method, limit) not in self._values:
            if method == "calibrated":
                self.prepare([(method, limit)], Workers())
            else:
                self._values[method, limit] = limit_by(method, self.test, limit)
        return self._values.get((method, limit), math.nan)

    @property
    def quotable(self) -> bool:
        """Whether limits on a curve are quoted. With `--interval bayes` they always are."""
        return self.test.shows_a_curve or self._analysis.interval == "bayes"

    def _quoted_method(self, ends: list[Limit], centre: float) -> str:
        """The method to quote for the two limits around an estimate.

        That is the report's own method. Bayes replaces it if its limits are unsound or too far out
        to be of use, unless the user named it (docs/methods.md, "What is quoted").
        """
        method, parameter, named = self.spec.method, ends[0].parameter, self._analysis.interval
        if self.test.is_unlocated and named not in CLASSICAL:
            return JUDGING
        if named not in (None, "calibrated") or not self.test.posterior:
            return method
        prior, (low, high) = self.test.posterior.prior, (self.value(method, x) for x in ends)
        farthest = reach(prior, self._rig.log)
        if isinstance(parameter, Quantile):
            # Past the range, calibration places a median too loosely.
            room = prior.half[0] * (1 + 1e-9) if parameter.p == 0.5 else farthest
            useful = all(abs(value - prior.centre[0]) <= room for value in (low, high))
        else:  # P(go) has bounds of its own
            useful = isinstance(parameter, ChanceAt) or high <= farthest
        if method == "calibrated" and (self.unsound & set(ends) or self.test.unlike_reruns):
            return "bayes"
        return method if useful and low <= centre <= high else "bayes"

    def estimate(self, parameter: Parameter) -> Estimate:
        """A parameter with its limits by each method, in the rig's units or as a probability."""
        method, ends = self.spec.method, self.ends_of(parameter)
        pairs = {x: [self.value(x, end) for end in ends] for x in (method, "profile", "bayes")}
        if method == "bayes" and not self.quotable:
            pairs["bayes"] = [math.nan, math.nan]
        fitted = float(parameter.estimate(self.test.fits)[0])
        shown = {x: self._ends_in_units(parameter, pair) for x, pair in pairs.items()}
        estimate = Estimate(self._in_units(parameter, fitted), *shown[method], *shown["profile"])
        return estimate._replace(
            bayes_low=shown["bayes"][0],
            bayes_high=shown["bayes"][1],
            quoted=self._quoted(parameter, fitted),
            is_unsound=not self.unsound.isdisjoint(ends),
        )

    def _quoted(self, parameter: Parameter, fitted: float) -> Quoted:
        ends, middle = self.ends_of(parameter), Limit(parameter, 1, 0.5)
        bayes = JUDGING if self.test.is_unlocated else "bayes"
        centre = self.value(bayes, middle) if math.isnan(fitted) else fitted
        method = self._quoted_method(ends, centre)
        first, last = pair = [self.value(method, end) for end in ends]
        if not self.quotable or math.isnan(first):
            return Quoted()
        if not first <= centre <= last:
            centre = self.value(bayes, middle) if method == bayes else math.nan
        low, high = self._ends_in_units(parameter, pair)
        name = "bayes" if method == bayes else method
        return Quoted(name, low, high, self._in_units(parameter, centre))

    def _in_units(self, parameter: Parameter, value: float) -> float:
        if isinstance(parameter, ChanceAt):
            return float(LINKS[self.test.model].cdf(value))
        return level_at(self._rig, value) if isinstance(parameter, Quantile) else value

    def _ends_in_units(self, parameter: Parameter, pair: list[float]) -> tuple[float, float]:
        low, high = (self._in_units(parameter, value) for value in pair)
        is_mirrored = isinstance(parameter, Quantile) and self._rig.decreasing
        return (high, low) if is_mirrored else (low, high)
