"""Confidence limits that are calibrated by running the test's own design again.

A value is inside the interval unless the observed signed root is in the far tail of those that
re-runs give on the best curve with that value. docs/methods.md has the reasoning.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.intervals import critical_value, limit_at
from langlie_cli.fitting.likelihood import Curve, Fits
from langlie_cli.fitting.links import LINKS, tabulated
from langlie_cli.fitting.parameters import Parameter
from langlie_cli.notation import percent
from langlie_cli.simulation.engine import KEPT_CHUNKS, Experiment, Specimens, uniforms

RERUNS = 2000
MAX_RERUNS = 100_000
IN_TAIL = 50  # re-runs that must be expected beyond a limit
SAME_ROOT = 1e-3  # a re-run can repeat the real test exactly, and must then count as a tie
MAX_STEPS = 16


def reruns_for(tail: float, requested: int | None = None) -> int:
    """The number of re-runs: as requested, but enough to expect IN_TAIL of them beyond a limit."""
    needed = math.ceil(IN_TAIL / tail - 1e-6)
    if needed > MAX_RERUNS:
        raise LanglieError(
            f"That confidence would take more than {MAX_RERUNS:,} re-runs to calibrate. Ask for "
            f"at most {percent(1 - 2 * IN_TAIL / MAX_RERUNS)}, or use --interval profile."
        )
    if requested is not None and not 1 <= requested <= MAX_RERUNS:
        raise LanglieError(f"--reruns must be between 1 and {MAX_RERUNS:,}.")
    return max(needed, requested or RERUNS)


@dataclass(frozen=True)
class Check:
    """The observed signed root at one candidate value, and those of the re-runs."""

    observed: float
    reruns: Array

    def tail(self, side: int) -> float:
        """The one-sided Monte Carlo p-value: the share of re-runs at least as extreme."""
        beyond = np.count_nonzero(-side * self.reruns >= -side * self.observed - SAME_ROOT)
        return (int(beyond) + 1) / (self.reruns.size + 1)

    def settles(self, side: int, tail: float) -> bool:
        """Whether the simulated tail is right to within its own error."""
        return abs(self.tail(side) - tail) <= math.sqrt(tail * (1 - tail) / self.reruns.size)

    def critical(self, side: int, tail: float) -> float:
        rank = max(int(tail * (self.reruns.size + 1)), 1)
        return float(-np.partition(side * self.reruns, rank - 1)[rank - 1])


class Calibrator:
    """Calibrated checks and limits for one test, all on the same random numbers."""

    def __init__(self, experiment: Experiment, reruns: int = RERUNS) -> None:
        self.experiment = experiment
        self.fits: Fits = experiment.fits()
        link, trials = LINKS[experiment.model], experiment.data.trials
        self._specimens = Specimens(link, (experiment.seed,), trials, reruns)
        self._last: dict[int, Fits] = {}

    def check(self, parameter: Parameter, value: float) -> Check:
        held = parameter.constrained_fit(self.fits, value)
        roots = [
            parameter.constrained_fit(
                self._rerun(chunk, held.curve, strengths), value, held.curve
            ).root
            for chunk, strengths in enumerate(self._specimens)
        ]
        return Check(float(held.root[0]), np.concatenate(roots))

    def _rerun(self, chunk: int, curve: Curve, strengths: Array) -> Fits:
        """Fit one chunk's re-runs on the curve, repeating only those whose outcomes change."""
        if (fits := self._last.get(chunk)) is None:
            fits = self.experiment.rerun(curve, strengths)
        else:
            goes = curve.predictor(fits.data.levels) > strengths
            changed = np.flatnonzero((goes != fits.data.goes).any(axis=0))
            if changed.size:
                fits = fits.with_tests(changed, self.experiment.rerun(curve, strengths[:, changed]))
        if chunk < KEPT_CHUNKS:
            self._last[chunk] = fits
        return fits

    def miss(self, parameter: Parameter, value: float, tail: float) -> int:
        """The side (±1) whose limit excludes the value, or 0. One simulation, with no search."""
        if not self.fits.data.has_limits[0]:
            return 0
        check = self.check(parameter, value)
        return next((side for side in (-1, 1) if check.tail(side) <= tail), 0)

    def limit(self, parameter: Parameter, side: int, tail: float) -> float:
        """The limit on the axis; nan if the data give none. A tail of ½ is median-unbiased."""
        fits = self.fits
        if not fits.data.has_limits[0]:
            return math.nan
        coordinates = search_points(float(parameter.reach(fits)[0]), parameter.jumps(fits))
        copies = fits.take(np.zeros(coordinates.size, int))
        roots = parameter.constrained_fit(copies, parameter.value_at(copies, coordinates)).root

        def check(coordinate: float) -> Check:
            return self.check(parameter, float(parameter.value_at(fits, np.array([coordinate]))[0]))

        crossing = search_limit(coordinates, roots, check, side, tail)
        return float(limit_at(fits, parameter, np.array([crossing]))[0])


def calibrated_limit(
    experiment: Experiment, reruns: int, parameter: Parameter, side: int, tail: float
) -> float:
    return Calibrator(experiment, reruns).limit(parameter, side, tail)


def search_points(reach: float, jumps: Array) -> Array:
    """Search coordinates, dense near the data, with one just to either side of each jump."""
    even = np.linspace(-1, 1, 121)
    points = reach * (0.2 * even + 0.8 * even**5)
    return np.sort(np.concatenate([points, jumps - 1e-8, jumps + 1e-8]).clip(-reach, reach))


def search_limit(
    coordinates: Array, roots: Array, check: Callable[[float], Check], side: int, tail: float
) -> float:
    """The coordinate at which the simulated tail falls to `tail`; ±inf if it never does.

    `roots` are the observed signed roots at the rising `coordinates`. From the profile limit, each
    step moves to where the root meets the simulated critical value.
    """
    search = _Search((side * coordinates)[::side], (-side * roots)[::side], side, tail)
    point = search.point_at(critical_value(tail))
    for step in range(MAX_STEPS):
        result = check(side * point)
        if result.settles(side, tail):
            return side * search.polished(point, result)
        proposed = search.narrow(point, result)
        if search.is_closed(point, proposed):
            break
        point = search.safeguarded(proposed, step)
    return side * search.outside


class _Search:
    """The search for one limit: a bracket on a coordinate that runs outward from the data."""

    def __init__(self, outward: Array, roots: Array, side: int, tail: float) -> None:
        self._outward, self._rise = outward, np.maximum.accumulate(roots)
        self._side, self._tail, self._far = side, tail, float(outward[-1])
        self._inside, self.outside = float(outward[0]), math.inf
        self._last: tuple[float, float] | None = None

    def point_at(self, root: float) -> float:
        """The point at which the observed root has this value."""
        outward, rise = self._outward, self._rise
        index = int(np.searchsorted(rise, root))
        if index in (0, rise.size):
            return float(outward[min(index, rise.size - 1)])
        if outward[index] - outward[index - 1] < 1e-7:  # a jump: take its outer side
            return float(outward[index])
        return float(np.interp(root, rise[index - 1 : index + 1], outward[index - 1 : index + 1]))

    def polished(self, point: float, result: Check) -> float:
        """The limit after one last short step from `point`, which needs no further simulation."""
        last = self.point_at(result.critical(self._side, self._tail))
        last = min(max(last, self._inside, point - 0.3), self.outside, point + 0.3)
        return math.inf if self._far <= last < self.outside else last

    def narrow(self, point: float, result: Check) -> float:
        """Narrow the bracket by a check, and propose the next point by the secant method."""
        simulated, root = result.tail(self._side), -self._side * result.observed
        if simulated > self._tail:
            self._inside = point
        else:
            self.outside = point
        shortfall = result.critical(self._side, self._tail) - root
        if abs(shortfall) < 10 * SAME_ROOT:  # a tie hides how far there is to go
            shortfall = critical_value(self._tail) - critical_value(min(simulated, 0.999))
        gain = 1.0
        if self._last is not None and abs(root - self._last[0]) > SAME_ROOT:
            gain = 1 / min(max((self._last[1] - shortfall) / (root - self._last[0]), 0.25), 2)
        self._last = root, shortfall
        return self.point_at(root + gain * shortfall)

    def is_closed(self, point: float, proposed: float) -> bool:
        narrow = self.outside - self._inside < 0.02
        return self._inside >= self._far or narrow or proposed == point == self.outside

    def safeguarded(self, proposed: float, step: int) -> float:
        """The proposed point, kept within the bracket; a bisection when steps stop gaining."""
        inside, outside = self._inside, self.outside
        if outside == math.inf:
            return min(max(proposed, inside + 0.01 * 2**step), self._far)
        if inside < proposed < outside and (step < 4 or step % 2 or inside == self._outward[0]):
            return proposed
        return max((inside + outside) / 2, outside - 2)


MIN_DEPARTURE = 0.25  # σ; a level that is off by less moves P(go) by a tenth at most
RESEMBLANCE_RERUNS = 400
UNLIKE = 0.005  # the share of re-runs that must be as far out as the test itself


def with_departures(
    test: Experiment, curve: Curve, levels: Array, rule_points: Mapping[int, float]
) -> Experiment:
    """The test, set to be re-run at the operator's level wherever that is far from the rule's.

    `rule_points` has the rule's point at each departure, by index. `curve` is the posterior median.
    """
    points = test.data.levels[:, 0]
    far = (
        i
        for i, point in rule_points.items()
        if abs(points[i] - point) * curve.slope > MIN_DEPARTURE
    )
    return replace(test, kept={index: float(levels[index]) for index in far})


def resembles(test: Experiment, curve: Curve) -> bool:
    """Whether the test's mean P(go) and mean information are typical of re-runs on the curve."""
    link = tabulated(test.model)

    def traits(data: Batch) -> Array:
        z = curve.predictor(data.levels)
        return np.array([link.cdf(z).mean(axis=0), link.information(z).mean(axis=0)])

    strengths = link.quantile(uniforms((test.seed,), test.data.trials, RESEMBLANCE_RERUNS))
    low, high = np.quantile(traits(test.again(curve, strengths)), [UNLIKE, 1 - UNLIKE], axis=1)
    observed, slack = traits(test.data)[:, 0], 0.02  # for re-runs that all but repeat each other
    return bool(((low - slack <= observed) & (observed <= high + slack)).all())
