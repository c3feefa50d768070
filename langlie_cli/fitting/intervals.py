"""Classical confidence limits: Wald, Fieller and profile likelihood.

`side` is -1 for a lower limit and +1 for an upper one. `critical` is the value of the standard
normal (or, for profile limits, of the signed root) at the limit. An unbounded limit is the end of
the parameter's range, and a limit that does not exist is nan.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.likelihood import Fits
from langlie_cli.fitting.parameters import Parameter, Quantile, Sigma, spread


def critical_value(tail: float) -> float:
    return float(-special.ndtri(tail))


def wald_limit(fits: Fits, parameter: Parameter, side: int, critical: float) -> Array:
    """Estimate ± critical · SE, from the expected information."""
    limit = parameter.estimate(fits) + side * critical * parameter.standard_error(fits)
    return np.asarray(np.clip(limit, *parameter.ends))


def fieller_limit(fits: Fits, parameter: Parameter, side: int, critical: float) -> Array:
    """Invert the Wald limits of the linear predictor; unbounded unless the slope is significant."""
    v00, v01, v11 = fits.covariance
    k2 = critical * critical
    quadratic = 1 - k2 * v11
    with np.errstate(all="ignore"):
        if isinstance(parameter, Sigma):
            slope = 1 - side * critical * np.sqrt(v11)
            return np.where(slope <= 0, np.inf, fits.sigma / slope)
        if not isinstance(parameter, Quantile):
            return wald_limit(fits, parameter, side, critical)
        z = fits.solver.link.quantile(parameter.p)
        linear = z + k2 * v01
        root = np.sqrt(linear * linear - quadratic * (z * z - k2 * v00))
        limit = fits.mu + fits.sigma * (linear + side * root) / quadratic
    return np.asarray(np.where(quadratic <= 0, side * np.inf, limit))


def profile_limit(fits: Fits, parameter: Parameter, side: int, critical: Array | float) -> Array:
    """The `root_limit` of each test that shows a trend."""
    return np.where(fits.data.has_limits, root_limit(fits, parameter, side, critical), np.nan)


def root_limit(fits: Fits, parameter: Parameter, side: int, critical: Array | float) -> Array:
    """The value at which the signed root of the likelihood ratio reaches the critical value."""

    def excess(tests: Array, outward: Array) -> Array:
        subset = fits.take(tests) if tests.size < fits.data.size else fits
        root = parameter.constrained_fit(subset, parameter.value_at(subset, side * outward)).root
        return np.asarray(-side * root - np.broadcast_to(critical, fits.data.size)[tests])

    outward = _find_zeros(excess, parameter.reach(fits))
    return limit_at(fits, parameter, side * outward)


def limit_at(fits: Fits, parameter: Parameter, coordinate: Array) -> Array:
    """The parameter's value at a search coordinate. An infinite coordinate means unbounded."""
    limit = parameter.value_at(fits, coordinate)
    if isinstance(parameter, Quantile):
        # The likelihood jumps at the edges of a gap, and a limit found there is that level itself.
        for edge in (fits.data.highest_no_go, fits.data.lowest_go):
            near = np.isclose(limit, edge, rtol=0, atol=1e-7 * spread(fits))
            limit = np.where(near, edge, limit)
    return limit


def _find_zeros(excess: Callable[[Array, Array], Array], reach: Array) -> Array:
    """For each test, the zero of the rising `excess(tests, x)` in [-reach, reach]; inf if none.

    False position with the Illinois correction, and bisection where that is slow (at a jump).
    """
    zeros = np.full(reach.size, np.inf)
    tests: Array = np.arange(reach.size)
    if not tests.size:
        return zeros
    f_high = excess(tests, reach)
    tests = np.flatnonzero(f_high >= 0)
    low, high, f_high = -reach[tests], reach[tests], f_high[tests]
    f_low, was_above = np.full(tests.size, -1.0), np.zeros(tests.size, bool)
    for step in range(120):
        if not tests.size:
            break
        share = f_low / (f_low - f_high) if step % 4 != 3 else 0.5
        point = low + (high - low) * share
        if step < 2:  # most limits lie between these two coordinates
            point = np.where((low < 2 * step) & (2 * step < high), 2.0 * step, point)
        value = excess(tests, point)
        above = value >= 0
        damping = np.where(above == was_above, 0.5, 1.0)
        low, f_low = np.where(above, low, point), np.where(above, f_low * damping, value)
        high, f_high = np.where(above, point, high), np.where(above, value, f_high * damping)
        zeros[tests] = point
        unsettled = (abs(value) > 1e-8) & (high - low > 1e-9)
        tests, low, high, f_low, f_high, was_above = (
            part[unsettled] for part in (tests, low, high, f_low, f_high, above)
        )
    return zeros


CLASSICAL: dict[str, Callable[[Fits, Parameter, int, float], Array]] = {
    "profile": profile_limit,
    "wald": wald_limit,
    "fieller": fieller_limit,
}
