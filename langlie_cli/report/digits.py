"""Estimates and intervals, written with no more digits than the data support."""

import math
import statistics
from collections.abc import Callable

from langlie_cli.notation import percent, rounded, with_unit
from langlie_cli.report.model import Estimate


class Digits:
    """Writes an estimate and its limits to the precision that the interval supports."""

    def __init__(self, found: Estimate, positive: bool, spacing: float = math.nan) -> None:
        self._positive = positive
        finite = [value for value in found[1:] if math.isfinite(value)]
        if math.isfinite(found.estimate):
            self._centre = found.estimate
            arms, fallback = [abs(value - found.estimate) for value in finite], abs(found.estimate)
        else:
            self._centre = min(finite or [0.0]) if positive else statistics.median(finite or [0.0])
            arms = [(found.high - found.low) / 2, (found.profile_high - found.profile_low) / 2]
            fallback = spacing if spacing > 0 else math.inf
        self._precision = min((arm for arm in arms if 0 < arm < math.inf), default=fallback)

    def __call__(self, value: float, toward: int = 0) -> str:
        if not math.isfinite(value):
            return "-" if math.isnan(value) else "unbounded"
        precision = max(self._precision, abs(value - self._centre) / 10)
        if self._positive:
            if not (toward or 1e-7 < value < 1e9):
                return f"{value:.2g}" if value < 10 * precision else f"{value:.5g}"
            precision = min(precision, value)
        return rounded(value, precision, toward)


def chance(p: float) -> str:
    """An estimated probability, to two digits of its distance from 0 or 1."""
    if math.isnan(p) or p in (0, 1):
        return "-" if math.isnan(p) else percent(p)
    if min(p, 1 - p) < 1e-6:
        return "<0.0001%" if p < 0.5 else ">99.9999%"
    return f"{rounded(100 * p, 100 * min(p, 1 - p))}%"


def span(low: float, high: float, write: Callable[[float], str], unit: str) -> str:
    if math.isinf(low) and math.isinf(high):
        return "unbounded on both sides"
    if math.isinf(high):
        return f"{with_unit(write(low), unit)} or more; the upper limit is unbounded"
    if math.isinf(low):
        return f"{with_unit(write(high), unit)} or less; the lower limit is unbounded"
    return with_unit(f"{write(low)} to {write(high)}", unit)


def point_name(p: float) -> str:
    return "Median" if p == 0.5 else f"{percent(p)} point"
