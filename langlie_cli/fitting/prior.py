"""The form of a prior for μ and σ. docs/methods.md has each prior and its reasons. No scipy."""

from dataclasses import dataclass

import numpy as np

from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.links import LINKS


@dataclass(frozen=True)
class Prior:
    """For each test, on the axis: μ is flat within `reach` of `centre`, and log σ has the density
    1 / (1 + σ / `thinning_sigma`) between its bounds."""

    centre: Array
    half: Array  # of the range
    reach: Array
    least_sigma: Array
    most_sigma: Array
    thinning_sigma: Array  # infinite where log σ is uniform

    @staticmethod
    def around_levels(data: Batch, model: str) -> "Prior":
        """A prior that keeps the curve near the levels tested, so that it serves even for trials
        with one outcome. It is for weighing a shift and for simulating, and gives no interval."""
        half, scale = (data.highest - data.lowest) / 2, LINKS[model].sigma_factor
        return Prior(
            centre=data.lowest + half,
            half=half,
            reach=2 * half,
            least_sigma=scale * half / 50,
            most_sigma=scale * 4 * half,
            thinning_sigma=np.full(data.size, np.inf),
        )
