"""Pearson's test of a curve's lack of fit."""

import math

import numpy as np

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.likelihood import Fits

DRAWS = 2000
MOST_NUMBERS = 2_000_000
FEWEST_LEVELS = 3


def lack_of_fit(fits: Fits) -> float:
    """The p-value of Pearson's statistic over the repeated levels of one test; nan with too few.

    The counts are too small for χ² tables, so this is a parametric bootstrap from the fitted curve.
    """
    data, link = fits.data, fits.solver.link
    levels, index, tested = np.unique(data.levels[:, 0], return_inverse=True, return_counts=True)
    repeated = tested > 1
    if not fits.ok[0] or repeated.sum() < FEWEST_LEVELS:
        return math.nan
    goes, tested = np.bincount(index, data.goes[:, 0])[repeated], tested[repeated]
    z = ((levels[repeated] - fits.mu) / fits.sigma).clip(-8, 8)
    z = z.clip(link.quantile(1e-16), link.upper_quantile(1e-16))  # a short tail ends sooner
    p, q = link.cdf(z), np.exp(link.terms(z, False)[0])
    # The draws are not refitted: the part of the residuals that moves μ or σ is projected out.
    weight = np.sqrt(tested * link.information(z))
    basis = np.linalg.qr(np.column_stack([weight, weight * z])).Q

    def statistic(counts: Array) -> Array:
        residuals = (counts - tested * p) / np.sqrt(tested * p * q)
        return np.asarray((residuals**2).sum(axis=-1) - ((residuals @ basis) ** 2).sum(axis=-1))

    draws = min(DRAWS, max(MOST_NUMBERS // p.size, 39))
    drawn = statistic(np.random.default_rng(0).binomial(tested, p, (draws, p.size)))
    return float((1 + (drawn >= statistic(goes) - 1e-9).sum()) / (1 + draws))
