"""Figures from simulated tests, each with its Monte Carlo error."""

import math
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.parameters import Parameter, Quantile


class Simulated(NamedTuple):
    """A simulated figure and its Monte Carlo standard error."""

    value: float
    error: float


def in_units(rig: Rig, parameter: Parameter, values: Array | float) -> Array:
    return rig.from_axis(values) if isinstance(parameter, Quantile) else np.asarray(values)


def width_of(rig: Rig, parameter: Parameter, low: Array, high: Array) -> Array:
    """The widths of intervals in the rig's units; inf where a limit is unbounded or missing."""
    bounded = np.isfinite(low) & np.isfinite(high)
    low, high = (in_units(rig, parameter, np.where(bounded, end, 0)) for end in (low, high))
    return np.where(bounded, abs(high - low), np.inf)


def share(count: float, total: int) -> Simulated:
    if not total:
        return Simulated(math.nan, math.nan)
    padded = (count + 1) / (total + 2)  # so that a share of 0 or 1 does not look certain
    return Simulated(float(count / total), math.sqrt(padded * (1 - padded) / total))


def mean(values: Array) -> Simulated:
    if values.size < 2:
        return Simulated(math.nan, math.nan)
    return Simulated(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size))


def median(values: Array) -> Simulated:
    """The median. Its error is half the gap between the ranks one standard error to each side."""
    if values.size < 2:
        return Simulated(math.nan, math.nan)
    reach = 0.5 / math.sqrt(values.size)
    low, middle, high = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach], method="nearest")
    return Simulated(float(middle), float(high - low) / 2 if high < math.inf else math.inf)
