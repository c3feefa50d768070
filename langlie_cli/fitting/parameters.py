"""The parameters of a curve (a quantile, σ, P(go) at a level), and the likelihood ratio of each.

The signed root of the likelihood ratio is positive where the estimate is above the value tried.
It is defined for every test, with or without a fit, since calibration must score them all.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from langlie_cli.fitting.batch import Array, Status
from langlie_cli.fitting.likelihood import Curve, Fits, maximise_line

FAR = 1e6  # a limit this many tested ranges away counts as unbounded
NEGLIGIBLE = 1e-15  # a chance this small counts as none
INFINITE_SLOPE = 1e100  # of a step curve


@dataclass(frozen=True)
class ConstrainedFit:
    """The best curve with one parameter held at a value, and the signed root there."""

    curve: Curve
    root: Array


class Parameter(ABC):
    """A quantity to estimate.

    Limits are searched for along a coordinate that is 0 amid the data, moves by about one
    standard error per unit there, and ends at ±reach, which stands for "unbounded".
    """

    ends: tuple[float, float] = (-np.inf, np.inf)

    @abstractmethod
    def estimate(self, fits: Fits) -> Array: ...

    @abstractmethod
    def standard_error(self, fits: Fits) -> Array: ...

    @abstractmethod
    def constrained_fit(
        self, fits: Fits, value: Array | float, near: Curve | None = None
    ) -> ConstrainedFit:
        """Refit with this parameter held at `value`, starting from the curve `near`."""

    @abstractmethod
    def value_at(self, fits: Fits, coordinate: Array) -> Array: ...

    def reach(self, fits: Fits) -> Array:
        return np.asarray(np.log(2 * FAR * _span(fits) / spread(fits)))

    def jumps(self, fits: Fits) -> Array:
        """The coordinates at which the signed root of a single test can jump."""
        return np.empty(0)


@dataclass(frozen=True)
class Quantile(Parameter):
    """The level at which P(go) = p."""

    p: float

    def estimate(self, fits: Fits) -> Array:
        return np.asarray(fits.mu + fits.sigma * fits.solver.link.quantile(self.p))

    def standard_error(self, fits: Fits) -> Array:
        return np.asarray(fits.sigma * _predictor_error(fits, fits.solver.link.quantile(self.p)))

    def constrained_fit(
        self, fits: Fits, value: Array | float, near: Curve | None = None
    ) -> ConstrainedFit:
        return _fit_through_point(fits, value, fits.solver.link.quantile(self.p), near)

    def value_at(self, fits: Fits, coordinate: Array) -> Array:
        return np.asarray(fits.data.middle + spread(fits) * np.sinh(coordinate))

    def jumps(self, fits: Fits) -> Array:
        edges = np.concatenate([fits.data.highest_no_go, fits.data.lowest_go])
        return np.asarray(np.arcsinh((edges - fits.data.middle) / spread(fits)))


@dataclass(frozen=True)
class QuantileIfSteep(Quantile):
    """A quantile whose likelihood ratio is among the curves with a σ of `most_sigma` or less."""

    most_sigma: float

    def constrained_fit(
        self, fits: Fits, value: Array | float, near: Curve | None = None
    ) -> ConstrainedFit:
        # The log-likelihood is concave, so a curve that would be too wide is best at the bound.
        data, free = fits.data, super().constrained_fit(fits, value, near)
        at_bound = replace(free.curve, slope=1 / self.most_sigma)
        logs = fits.solver.link.terms(at_bound.predictor(data.levels), data.goes)[0]
        shortfall = np.where(
            free.curve.slope < at_bound.slope,
            fits.log_likelihood - logs.sum(axis=0),
            free.root**2 / 2,
        )
        widest = Sigma().constrained_fit(fits, self.most_sigma)
        is_fit_too_wide = widest.root > 0
        shortfall -= is_fit_too_wide * widest.root**2 / 2
        is_widest_above = widest.curve.predictor(np.asarray(value)) < free.curve.height
        is_above = np.where(is_fit_too_wide, is_widest_above, free.root > 0)
        curve = replace(free.curve, slope=np.maximum(free.curve.slope, at_bound.slope))
        return ConstrainedFit(curve, signed_root(fits, fits.log_likelihood - shortfall, is_above))


@dataclass(frozen=True)
class ChanceAt(Parameter):
    """P(go) at a level, on the scale of G⁻¹."""

    level: float

    def estimate(self, fits: Fits) -> Array:
        return np.asarray((self.level - fits.mu) / fits.sigma)

    def standard_error(self, fits: Fits) -> Array:
        return _predictor_error(fits, self.estimate(fits))

    def constrained_fit(
        self, fits: Fits, value: Array | float, near: Curve | None = None
    ) -> ConstrainedFit:
        held = _fit_through_point(fits, self.level, value, near)
        return ConstrainedFit(held.curve, -held.root)

    def value_at(self, fits: Fits, coordinate: Array) -> Array:
        return np.asarray(np.sinh(coordinate))

    def reach(self, fits: Fits) -> Array:
        link = fits.solver.link
        farthest = max(-link.quantile(NEGLIGIBLE), link.upper_quantile(NEGLIGIBLE))
        return np.full(fits.data.size, np.arcsinh(farthest))


@dataclass(frozen=True)
class Sigma(Parameter):
    """The scale of the curve."""

    ends = (0.0, np.inf)

    def estimate(self, fits: Fits) -> Array:
        return fits.sigma

    def standard_error(self, fits: Fits) -> Array:
        return np.asarray(fits.sigma * np.sqrt(fits.covariance[2]))

    def constrained_fit(
        self, fits: Fits, value: Array | float, near: Curve | None = None
    ) -> ConstrainedFit:
        data = fits.data
        slope = np.broadcast_to(1 / np.asarray(value), data.size)
        base = data.levels - data.middle
        base *= slope
        low = (data.middle - data.highest) * slope - 40
        high = (data.middle - data.lowest) * slope + 40
        start, upward = np.zeros(data.size), np.ones_like(base)
        height, best = maximise_line(fits.solver, data.goes, base, upward, start, low, high)
        wider = (fits.sigma > value) | (data.status == Status.NO_TREND)
        return ConstrainedFit(Curve(data.middle, height, slope), signed_root(fits, best, wider))

    def value_at(self, fits: Fits, coordinate: Array) -> Array:
        return np.asarray(spread(fits) * np.exp(coordinate))


def _span(fits: Fits) -> Array:
    span = fits.data.highest - fits.data.lowest
    return np.asarray(np.where(span > 0, span, 1.0))


def spread(fits: Fits) -> Array:
    """A length on the scale of the curve's width, for tests with or without a fit."""
    gap, span = abs(fits.data.lowest_go - fits.data.highest_no_go), _span(fits)
    return np.asarray(np.where(fits.ok, np.minimum(fits.sigma, span), gap.clip(span / 100, span)))


def _predictor_error(fits: Fits, z: Array) -> Array:
    v00, v01, v11 = fits.covariance
    return np.asarray(np.sqrt(np.maximum(v00 + 2 * z * v01 + z * z * v11, 0)))


def signed_root(fits: Fits, constrained: Array, above: Array) -> Array:
    root = np.sqrt(2 * np.maximum(fits.log_likelihood - constrained, 0))
    return np.asarray(np.where(above, root, -root))


def _fit_through_point(
    fits: Fits, level: Array | float, height: Array | float, near: Curve | None
) -> ConstrainedFit:
    """The most likely non-falling curve that has G⁻¹(P(go)) = `height` at `level`."""
    data, link = fits.data, fits.solver.link
    level, height = np.broadcast_to(level, data.size), np.broadcast_to(height, data.size)
    scale = spread(fits) + abs(level - data.middle)
    direction = data.levels - level
    direction /= scale
    (log_go, pull_go, _), (log_no, pull_no, _) = (link.terms(height, go) for go in (True, False))
    goes = data.goes.sum(axis=0)

    # The best slope is zero if the likelihood falls from there, and infinite if the level
    # separates the goes from the no-goes. Then only the trials at that very level count.
    slope = np.zeros(data.size)
    best = goes * log_go + (data.trials - goes) * log_no
    total = direction.sum(axis=0)
    among_goes = (direction * data.goes).sum(axis=0)
    rising = pull_go * among_goes + pull_no * (total - among_goes) > 0
    separated = (data.highest_no_go <= level) & (level <= data.lowest_go)
    tests = np.flatnonzero(separated)
    if tests.size:
        logs = np.where(data.goes[:, tests], log_go[tests], log_no[tests])
        slope[tests], best[tests] = INFINITE_SLOPE, (logs * (direction[:, tests] == 0)).sum(axis=0)

    tests = np.flatnonzero(rising & ~separated)
    if tests.size:
        start = np.ones(data.size) if near is None else np.minimum(near.slope * scale, 30)
        outcomes, direction = data.goes.take(tests, axis=1), direction.take(tests, axis=1)
        bracket = np.zeros(tests.size), np.full(tests.size, np.inf)
        scaled_slope, best[tests] = maximise_line(
            fits.solver, outcomes, height[tests], direction, start[tests], *bracket
        )
        slope[tests] = scaled_slope / scale[tests]

    above = _passes_below(fits, level, height)
    return ConstrainedFit(Curve(level, height, slope), signed_root(fits, best, above))


def _passes_below(fits: Fits, level: Array, height: Array) -> Array:
    """Whether the unconstrained best curve is below the given height at the level."""
    data = fits.data
    below = np.where(fits.ok, fits.mu + fits.sigma * height > level, level <= data.highest_no_go)
    # For a step curve at a level with both outcomes, or a flat curve, P(go) is the share of goes.
    shared = (data.status == Status.POINT_OVERLAP) & (level == data.highest_no_go)
    tests = np.flatnonzero(shared | (data.status == Status.NO_TREND))
    if tests.size:
        counted = (data.levels[:, tests] == level[tests]) | ~shared[tests]
        share = (counted & data.goes[:, tests]).sum(axis=0) / counted.sum(axis=0)
        below[tests] = share < fits.solver.link.cdf(height[tests])
    return below
