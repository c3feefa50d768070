"""The judging prior: it knows only the trials, and any bound on σ that the lab states."""

from typing import Any

import numpy as np

from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.prior import Prior
from langlie_cli.verdict.constants import (
    BEYOND_STATED,
    LEAST_OF_BOUND,
    LEAST_SIGMA,
    THINNING_SIGMA,
    WIDEST_IN_LOG,
    WIDEST_WITH_NO_ZERO,
)


def has_no_true_zero(rig: Rig, low: Any, high: Any) -> Array:
    """Whether zero is arbitrary, as in °C, for levels that run from `low` to `high` on the axis."""
    lowest_level = rig.from_axis(high if rig.decreasing else low)
    return np.asarray((rig.may_be_negative | (lowest_level < 0)) & (not rig.log))


def widest_sigma(rig: Rig, low: Any, high: Any) -> Array:
    """The widest σ that is allowed for, if the levels run from `low` to `high` on the axis.

    That is a spread as large as the level itself, and never less than the span of the levels.
    """
    spans = np.where(has_no_true_zero(rig, low, high), WIDEST_WITH_NO_ZERO, 1)
    by_the_level = WIDEST_IN_LOG if rig.log else abs(low + high) / 2
    return np.asarray(np.maximum(spans * (high - low), by_the_level))


def judging_prior(data: Batch, rig: Rig, model: str, stated_sigma: float | None) -> Prior:
    """The prior of each test. μ has no bounds, so every test must have both outcomes."""
    span, scale = data.highest - data.lowest, LINKS[model].sigma_factor
    most = widest_sigma(rig, data.lowest, data.highest)
    if stated_sigma is not None:
        most = np.full(data.size, BEYOND_STATED * stated_sigma)
    return Prior(
        centre=data.lowest + span / 2,
        half=span / 2,
        reach=np.full(data.size, np.inf),
        least_sigma=scale * np.minimum(LEAST_SIGMA * span, LEAST_OF_BOUND * most),
        most_sigma=scale * most,
        thinning_sigma=scale * THINNING_SIGMA * span,
    )
