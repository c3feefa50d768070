"""Which limits are of use. A report and a plan go by the same rule."""

import numpy as np

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.parameters import ChanceAt, Parameter, Quantile
from langlie_cli.fitting.posterior import Prior

FAR = 1000  # times the range, or on a log scale the level: a limit past that bounds nothing


def reach(prior: Prior, log: bool) -> Array:
    """How far from the centre of the range a limit can lie, on the axis."""
    return np.asarray(prior.half + np.log10(FAR) if log else 2 * FAR * prior.half)


def is_near(limit: float, prior: Prior) -> bool:
    """For a one-sided limit of one test. Past the range, calibration places it too loosely."""
    return bool(abs(limit - prior.centre) <= prior.half * (1 + 1e-9))


def is_bounded(asked: Parameter, low: Array, high: Array, prior: Prior, log: bool) -> Array:
    """For the median, within the range. P(go) has bounds of its own."""
    if isinstance(asked, ChanceAt):
        return np.asarray(~np.isnan(low))
    if not isinstance(asked, Quantile):
        return np.asarray(high <= reach(prior, log))
    room = prior.half * (1 + 1e-9) if asked.p == 0.5 else reach(prior, log)
    return np.asarray((prior.centre - room <= low) & (high <= prior.centre + room))
