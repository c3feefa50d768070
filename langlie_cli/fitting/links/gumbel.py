"""The two extreme-value curves, moved to have their median at 0. Each mirrors the other."""

import math
from typing import Any

import numpy as np
from scipy import special

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.links.link import Link, LogTerms

LN2 = math.log(2)
# In the short tail a log-likelihood falls as -exp(z), which would overflow, and which Newton's
# method climbs only one unit a step. So past this z a parabola takes over. One trial here has a
# log-likelihood of minus six million, lower than that of the largest table under a flat curve.
KNEE = 16.0


def _hazard(z: Any) -> Any:
    """-log(1 - G(z)) of the cloglog curve."""
    return LN2 * np.exp(np.minimum(z, KNEE))


def _z_at(hazard: Any) -> Any:
    with np.errstate(divide="ignore"):
        return np.log(hazard / LN2)


def _go_terms(z: Array, hazard: Array) -> LogTerms:
    ratio = special.exprel(-hazard)  # G / hazard, which is still 1 where both underflow
    low = z + np.log(LN2 * ratio)
    log = np.where(z < 0, low, np.log1p(-np.exp(-np.maximum(hazard, LN2))))
    slope = np.exp(-hazard) / ratio
    return log, slope, slope * np.where(hazard < 1e-7, hazard / 2, slope - 1 + hazard)


def _no_go_terms(z: Array, hazard: Array) -> LogTerms:
    past = np.maximum(z - KNEE, 0)
    return -hazard * (1 + past + past * past / 2), -hazard * (1 + past), hazard


class CLogLog(Link):
    """G(z) = 1 - exp(-ln 2 · exp(z)). On a log scale, this is the Weibull distribution."""

    description = "long tail toward the no-goes"
    sigma_factor = 0.85
    standard_deviation = math.pi / math.sqrt(6)

    def cdf(self, z: Any) -> Any:
        return -np.expm1(-_hazard(z))

    def quantile(self, p: Any) -> Any:
        return _z_at(-special.log1p(-p))

    def upper_quantile(self, q: Any) -> Any:
        return _z_at(-special.xlogy(1, q))

    def terms(self, z: Array, goes: Array | bool) -> LogTerms:
        hazard = _hazard(z)
        log, slope, bend = np.where(goes, _go_terms(z, hazard), _no_go_terms(z, hazard))
        return log, slope, bend


class LogLog(Link):
    """G(z) = exp(-ln 2 · exp(-z))."""

    description = "long tail toward the goes"
    sigma_factor = CLogLog.sigma_factor
    standard_deviation = CLogLog.standard_deviation
    _mirror = CLogLog()

    def cdf(self, z: Any) -> Any:
        return np.exp(-_hazard(-z))

    def quantile(self, p: Any) -> Any:
        return -self._mirror.upper_quantile(p)

    def upper_quantile(self, q: Any) -> Any:
        return -self._mirror.quantile(q)

    def terms(self, z: Array, goes: Array | bool) -> LogTerms:
        log, slope, bend = self._mirror.terms(-z, np.logical_not(goes))
        return log, -slope, bend
