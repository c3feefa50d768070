"""The limits of one test by each method, and the choice of those that the report quotes."""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from langlie_cli.analysis.estimates.estimate import Estimate, Quoted
from langlie_cli.analysis.estimates.fitted import FittedTest, level_at
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import ChanceAt, Parameter, Quantile, Sigma
from langlie_cli.simulation.calibration import calibrated_limit, reruns_for
from langlie_cli.simulation.workers import Workers


class Limit(NamedTuple):
    """Which one-sided confidence limit is meant."""

    parameter: Parameter
    side: int  # -1 for the lower limit on the axis, +1 for the upper
    tail: float  # the chance that the parameter lies beyond the limit


UNBIASED = Limit(Sigma(), 1, 0.5)  # the median-unbiased σ


def limit_by(method: str, test: FittedTest, limit: Limit) -> float:
    """A limit on the axis by any method but calibration; nan if there is none."""
    parameter, side, tail = limit
    if method == "bayes":
        below = tail if side < 0 else 1 - tail
        return float(test.posterior.limit(parameter, below)[0]) if test.posterior else math.nan
    if not test.status.has_limits:
        return math.nan
    return float(CLASSICAL[method](test.fits, parameter, side, critical_value(tail))[0])


class Limits:
    """The limits of one test. Each is computed when first needed; `calibrate` does many at once."""

    def __init__(self, spec: ReportSpec) -> None:
        self.spec, self.test = spec, FittedTest(spec.recorded, spec.model)
        self.reruns = 0  # until something is calibrated
        self.unsound: set[Limit] = set()  # calibrated ones on the wrong side of their estimate
        self._values: dict[tuple[str, Limit], float] = {}
        self._analysis, self._rig = spec.analysis, spec.recorded.rig

    def ends_of(self, parameter: Parameter) -> list[Limit]:
        return [Limit(parameter, side, self._analysis.tail) for side in (-1, 1)]

    def calibrate(self, limits: Iterable[Limit], workers: Workers) -> None:
        """Work out these calibrated limits together, in parallel."""
        if not self.test.status.has_limits:
            return
        self.reruns = reruns_for(self._analysis.tail, self._analysis.reruns)
        limits, experiment = list(dict.fromkeys(limits)), self.test.experiment
        jobs = [partial(calibrated_limit, experiment, self.reruns, *limit) for limit in limits]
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
                self.calibrate([limit], Workers())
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
        method, test = self.spec.method_for(ends[0].parameter), self.test
        if self._analysis.interval in CLASSICAL or not test.posterior:
            return method
        if method == "bayes" or test.is_unlocated:
            return "bayes"
        low, high = (self.value(method, end) for end in ends)
        if method == "calibrated" and (self.unsound & set(ends) or test.unlike_reruns):
            return "bayes"
        is_of_use = low <= centre <= high and self._is_near_enough(ends[0].parameter, low, high)
        return method if is_of_use else "bayes"

    def _is_near_enough(self, parameter: Parameter, low: float, high: float) -> bool:
        """Whether an interval keeps within reach. The median's must keep among the levels tested,
        since past those calibration places it too loosely."""
        if isinstance(parameter, ChanceAt):
            return True  # it has bounds of its own
        if isinstance(parameter, Sigma):
            return high <= self.test.reach
        data = self.test.recorded.data
        middle, half = (
            (data.highest[0] + data.lowest[0]) / 2,
            (data.highest[0] - data.lowest[0]) / 2,
        )
        room = half * (1 + 1e-9) if parameter == Quantile(0.5) else self.test.reach
        return bool(middle - room <= low and high <= middle + room)

    def estimate(self, parameter: Parameter) -> Estimate:
        """A parameter with its limits by each method, in the rig's units or as a probability."""
        ends, fitted = self.ends_of(parameter), float(parameter.estimate(self.test.fits)[0])

        def interval(method: str) -> tuple[float, float]:
            if method == "bayes" and not self.quotable:
                return math.nan, math.nan
            return self._ends_in_units(parameter, [self.value(method, end) for end in ends])

        return Estimate(
            self._quoted(parameter, fitted),
            self._in_units(parameter, fitted),
            *interval(self.spec.method_for(parameter)),
            *interval("profile"),
            *interval("bayes"),
        )

    def _quoted(self, parameter: Parameter, fitted: float) -> Quoted:
        ends, middle = self.ends_of(parameter), Limit(parameter, 1, 0.5)
        centre = self.value("bayes", middle) if math.isnan(fitted) else fitted
        method = self._quoted_method(ends, centre)
        first, last = pair = [self.value(method, end) for end in ends]
        if not self.quotable or math.isnan(first):
            return Quoted()
        if not first <= centre <= last:
            centre = self.value("bayes", middle) if method == "bayes" else math.nan
        low, high = self._ends_in_units(parameter, pair)
        return Quoted(method, low, high, self._in_units(parameter, centre))

    def _in_units(self, parameter: Parameter, value: float) -> float:
        if isinstance(parameter, ChanceAt):
            return float(LINKS[self.test.model].cdf(value))
        return level_at(self._rig, value) if isinstance(parameter, Quantile) else value

    def _ends_in_units(self, parameter: Parameter, pair: list[float]) -> tuple[float, float]:
        low, high = (self._in_units(parameter, value) for value in pair)
        is_mirrored = isinstance(parameter, Quantile) and self._rig.decreasing
        return (high, low) if is_mirrored else (low, high)
