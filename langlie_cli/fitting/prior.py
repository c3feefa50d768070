"""The form of a prior for μ and σ. docs/methods.md has both priors and their reasons. No scipy."""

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
    def of(data: Batch, ends: tuple[float, float] | None, model: str) -> "Prior":
        """The prior that describes a curve. It takes on trust that the curve lies within the levels
        tested, widened to `ends`: --low and --high, if there are any."""
        low, high = data.lowest, data.highest
        if ends is not None:
            low, high = np.minimum(low, ends[0]), np.maximum(high, ends[1])
        half, scale = (high - low) / 2, LINKS[model].sigma_factor
        reach, most = (2 * half, 4 * half) if ends is None else (half, half)
        uniform = np.full(data.size, np.inf)
        return Prior(low + half, half, reach, scale * half / 50, scale * most, uniform)
