"""Whether the median shifted partway through one run (docs/methods.md, "A shift within a run").

A Bayes factor compares one median with two, so it does not matter how the levels were chosen.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.links import tabulated
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.fitting.posterior import COARSE, FINE, Density, Posterior, posterior
from langlie_cli.fitting.prior import Prior
from langlie_cli.fitting.weighted import Weighted

STRONG = 10  # the Bayes factor past which a shift is reported
FEWEST_A_SIDE = 4  # trials
MOST_SPLITS = 500  # that are tried; in a longer run they are evenly spaced
# The prior, with the levels scaled to span -1 to 1: μ and log σ are uniform between these bounds.
MU_BOUNDS, SIGMA_BOUNDS = (-1.2, 1.2), (0.04, 2.0)
MU_CELLS, SIGMA_CELLS = 64, 16


class Shift(NamedTuple):
    """The likeliest place for a shift, and the evidence that there was one anywhere."""

    trials_before: int
    log_bayes_factor: float

    @property
    def is_strong(self) -> bool:
        return self.log_bayes_factor > math.log(STRONG)


def likeliest_shift(run: Batch, model: str) -> Shift | None:
    """Weigh a shift in one test's trials, in order. None with too few, or with one level."""
    splits = np.arange(FEWEST_A_SIDE, run.trials - FEWEST_A_SIDE + 1)
    if not splits.size or run.lowest[0] == run.highest[0]:
        return None
    splits = splits[:: math.ceil(splits.size / MOST_SPLITS)]
    scaled = Batch(2 * (run.levels - run.lowest) / (run.highest - run.lowest) - 1, run.goes)
    (mu, mu_share), (sigma, sigma_share) = _grid(scaled, model)

    def log_likelihood(start: int, stop: int) -> Array:
        """Of these trials, as (σ, μ)."""
        trials = Weighted.of(Batch(scaled.levels[start:stop], scaled.goes[start:stop]))
        curves = np.meshgrid(mu, sigma)
        return np.asarray(tabulated(model).log_likelihood(trials, *(x[None] for x in curves))[0])

    def averaged(logs: Array, shares: Array) -> Array:
        return np.asarray(special.logsumexp(logs + np.log(shares), axis=-1))

    so_far = np.cumsum([log_likelihood(*x) for x in pairwise([0, *splits, run.trials])], axis=0)
    before, whole = so_far[:-1], so_far[-1]
    one_median = averaged(averaged(whole, mu_share), sigma_share)
    two_medians = averaged(
        averaged(before, mu_share) + averaged(whole - before, mu_share), sigma_share
    )
    log_factor = special.logsumexp(two_medians) - math.log(splits.size) - one_median
    return Shift(int(splits[two_medians.argmax()]), float(log_factor))


def _grid(scaled: Batch, model: str) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Values of μ, and of σ, each with its share of the prior.

    They are closest around the one curve that fits the whole run. A long run fixes that curve so
    tightly that on an even grid two medians would fit better than one merely by rounding.
    """
    density = posterior(scaled, Prior.around_levels(scaled, model), model, COARSE)
    mu, sigma = (float(density.limit(x, 0.5)[0]) for x in (Quantile(0.5), Sigma()))
    error = 2 / math.sqrt(scaled.trials)  # roughly that of log σ, and of μ as a share of σ
    log_bounds = np.log(tabulated(model).sigma_factor * np.array(SIGMA_BOUNDS))
    log_sigma, sigma_share = _cells(log_bounds, math.log(sigma), error, SIGMA_CELLS)
    return _cells(np.array(MU_BOUNDS), mu, error * sigma, MU_CELLS), (
        np.exp(log_sigma),
        sigma_share,
    )


def _cells(bounds: Array, centre: float, scale: float, count: int) -> tuple[Array, Array]:
    """The middles of cells that fill `bounds`, and their shares of it. The cells are of much the
    same size within `scale` of `centre`, and grow in proportion to their distance beyond."""
    centre = np.clip(centre, *bounds)
    first, last = np.arcsinh((bounds - centre) / scale)
    marks = centre + scale * np.sinh(np.linspace(first, last, 2 * count + 1))  # edges and middles
    return marks[1::2], np.diff(marks[::2]) / np.ptp(bounds)


def sides_of(run: Batch, shift: Shift) -> list[Batch]:
    """The trials before a shift, and those after it."""
    parts = slice(shift.trials_before), slice(shift.trials_before, None)
    return [Batch(run.levels[part], run.goes[part]) for part in parts]


def posteriors_of_sides(run: Batch, shift: Shift, model: str) -> list[Posterior]:
    """The posteriors before and after a shift, with one σ for both. Their prior reaches well past
    the levels tested, so that it does not draw in a median that lies outside them."""
    prior = Prior.around_levels(run, model)
    sigma = np.geomspace(prior.least_sigma, prior.most_sigma, FINE.rows, axis=1)
    before, after = (Density(x, prior, model, FINE).rows(sigma) for x in sides_of(run, shift))
    return [
        replace(own, logs=own.logs + special.logsumexp(other.logs, axis=2, keepdims=True))
        for own, other in ((before, after), (after, before))
    ]
