"""The posterior of μ and σ, by quadrature.

The grid has a row for each σ, and each row has its own range of μ. Both are narrowed to where the
posterior is, so that ten trials and a quarter of a million are resolved alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.links import LINKS, tabulated
from langlie_cli.fitting.parameters import ChanceAt, Parameter, Quantile
from langlie_cli.fitting.prior import Prior
from langlie_cli.fitting.weighted import Weighted

PRIOR_EDGE = 0.12  # how softly the prior of μ ends, as a share of its reach
SCAN_CELLS = 16  # cells, in a pass that only narrows a range


class Mesh(NamedTuple):
    """The size of the grid, and how far below its peak the log density is followed."""

    rows: int
    cells: int
    depth: float


FINE = Mesh(64, 96, 24)  # for numbers that are printed
COARSE = Mesh(24, 24, 9)  # for simulated tests: limits good to 2% of their distance apart


@dataclass(frozen=True)
class Posterior:
    """The posterior on its grid. `logs` is (tests, rows, cells), other arrays (tests, rows)."""

    prior: Prior
    model: str
    sigma: Array  # evenly spaced in log σ
    start: Array  # the μ at which each row's cells begin
    step: Array
    logs: Array  # of each cell's mass, up to a constant

    @cached_property
    def mass(self) -> Array:
        mass = np.exp(self.logs - self.logs.max(axis=(1, 2), keepdims=True))
        return np.asarray(mass / mass.sum(axis=(1, 2), keepdims=True))

    @property
    def mu(self) -> Array:
        return _cell_centres(self.start, self.step, self.logs.shape[2])

    @cached_property
    def _cumulative(self) -> Array:
        return np.pad(self.mass.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))

    def rows_below(self, mu: Array) -> Array:
        """Each row's posterior mass below each value in `mu`; both are (tests, rows, values)."""
        cells = self.logs.shape[2]
        place = ((mu - self.start[..., None]) / self.step[..., None]).clip(0, cells)
        cell = np.minimum(place.astype(np.intp), cells - 1)
        below, within = (np.take_along_axis(x, cell, axis=2) for x in (self._cumulative, self.mass))
        return np.asarray(below + (place - cell) * within)

    def below(self, z: Any, level: Any) -> Array:
        """P(μ + zσ ≤ level), for values of shape (tests, values)."""
        z, level = (np.atleast_2d(x)[:, None] for x in (z, level))
        return np.asarray(self.rows_below(level - z * self.sigma[..., None]).sum(axis=1))

    def levels(self, z: Any, share: Any) -> Array:
        """The posterior `share`-quantiles of μ + zσ, as (tests, values)."""
        z, share = np.broadcast_arrays(np.atleast_2d(z), share)
        starts = self.start[..., None] + z[:, None] * self.sigma[..., None]
        ends = starts + (self.step * self.logs.shape[2])[..., None]
        # The grid can be a million times as wide as the levels tested, so it is searched on a scale
        # that is linear among those and logarithmic beyond.
        centre, half = self.prior.centre[:, None], self.prior.half[:, None]
        bracket = (np.arcsinh((x - centre) / half) for x in (starts.min(axis=1), ends.max(axis=1)))
        found = _bisect(lambda x: self.below(z, centre + half * np.sinh(x)) < share, *bracket)
        return np.asarray(centre + half * np.sinh(found))

    def limit(self, parameter: Parameter, share: float) -> Array:
        """The posterior `share`-quantile of the parameter, as (tests,)."""
        if isinstance(parameter, Quantile):
            return self.levels(LINKS[self.model].quantile(parameter.p), share)[:, 0]
        if isinstance(parameter, ChanceAt):
            far = np.full((len(self.sigma), 1), 50.0)
            return _bisect(lambda z: 1 - self.below(z, parameter.level) < share, -far, far)[:, 0]
        ratio, rows = self.sigma[:, 1] / self.sigma[:, 0], self.mass.sum(axis=2)
        filled = ((share - rows.cumsum(axis=1) + rows) / np.maximum(rows, 1e-300)).clip(0, 1)
        return np.asarray(self.sigma[:, 0] * ratio ** (filled.sum(axis=1) - 0.5))


def posterior(data: Batch, prior: Prior, model: str, mesh: Mesh = FINE) -> Posterior:
    """The posterior of each test. Every test must have a range: `prior.half` above zero."""
    density = Density(data, prior, model, mesh)
    low, high = np.log(prior.least_sigma), np.log(prior.most_sigma)
    for _ in range(density.passes - 1):
        step = (high - low) / density.scan_cells
        peaks = density.mu_ranges(np.exp(_cell_centres(low, step, density.scan_cells)))[2]
        low, high = _range_near_peak(peaks, low, step, mesh.depth + 2)
    return density.rows(np.exp(_cell_centres(low, (high - low) / mesh.rows, mesh.rows)))


class Density:
    """The posterior density of a batch of tests. For a given σ, its log is concave in μ."""

    def __init__(self, data: Batch, prior: Prior, model: str, mesh: Mesh) -> None:
        self._data, self._prior, self._model, self._link = data, prior, model, tabulated(model)
        self._cells, self._depth = mesh.cells, mesh.depth
        self._trials = Weighted.of(data)
        self.scan_cells = min(SCAN_CELLS, mesh.cells)
        # A pass narrows a range some fivefold, and the posterior narrows as the root of the trials.
        self.passes = math.ceil(math.log(max(data.trials / 2, 2), 25))

    def mu_ranges(self, sigma: Array) -> tuple[Array, Array, Array]:
        """For each σ, the range of μ that matters, and the peak of the log density there."""
        low, high = self._bracket(sigma)
        for _ in range(self.passes):
            step = (high - low) / self.scan_cells
            logs = self._log_density(_cell_centres(low, step, self.scan_cells), sigma)
            low, high = _range_near_peak(logs, low, step, self._depth)
        return low, high, logs.max(axis=2)

    def rows(self, sigma: Array) -> Posterior:
        low, high, _ = self.mu_ranges(sigma)
        step = (high - low) / self._cells
        log_density = self._log_density(_cell_centres(low, step, self._cells), sigma)
        thinning = np.log1p(sigma / self._prior.thinning_sigma[:, None])
        logs = log_density + (np.log(step) - thinning)[..., None]
        return Posterior(self._prior, self._model, sigma, low, step, logs)

    def _bracket(self, sigma: Array) -> tuple[Array, Array]:
        """Bounds on μ, past which some outcome is all but impossible or the prior has died away."""
        data, prior = self._data, self._prior
        rare = math.exp(-self._depth) / (data.trials + 1)
        no_go_z, go_z = self._link.upper_quantile(rare), self._link.quantile(rare)
        reach = prior.reach * (1 + PRIOR_EDGE * self._depth)
        low = np.maximum(np.minimum(data.highest_no_go, data.lowest_go), prior.centre - reach)
        high = np.minimum(np.maximum(data.highest_no_go, data.lowest_go), prior.centre + reach)
        return low[:, None] - no_go_z * sigma, high[:, None] - go_z * sigma

    def _log_density(self, mu: Array, sigma: Array) -> Array:
        centre, reach = (x[:, None, None] for x in (self._prior.centre, self._prior.reach))
        logs = -np.logaddexp(0, (abs(mu - centre) / reach - 1) / PRIOR_EDGE)
        return np.asarray(logs + self._link.log_likelihood(self._trials, mu, sigma[..., None]))


class MedianShift:
    """The posterior of B's median minus A's. Each of the two posteriors has one test."""

    def __init__(self, a: Posterior, b: Posterior) -> None:
        self._b, self._a_medians = b, a.levels(0.0, (np.arange(1000) + 0.5) / 1000)[0]

    def below(self, shifts: Array) -> Array:
        """The chance that it is below each of these values."""
        chances = self._b.below(0.0, (shifts[:, None] + self._a_medians).ravel())
        return np.asarray(chances.reshape(shifts.size, -1).mean(axis=1))

    def quantiles(self, shares: list[float]) -> list[float]:
        # As in `Posterior.levels`, the search is logarithmic far out, where the tails are long.
        b_low, b_middle, b_high = self._b.levels(0.0, [1e-9, 0.5, 1 - 1e-9])[0]
        centre, half = b_middle - np.median(self._a_medians), self._b.prior.half[0]
        ends = b_low - self._a_medians[-1], b_high - self._a_medians[0]
        bracket = (np.full(len(shares), np.arcsinh((end - centre) / half)) for end in ends)
        found = _bisect(lambda x: self.below(centre + half * np.sinh(x)) < shares, *bracket)
        return [float(shift) for shift in centre + half * np.sinh(found)]


def chance_of_wider(a: Posterior, b: Posterior) -> float:
    """The posterior chance that B's σ is larger than A's. Each has one test."""
    a_mass, b_mass = (one.mass[0].sum(axis=1) for one in (a, b))
    a_below = a_mass.cumsum() - a_mass / 2  # at the middle of each row
    return float(b_mass @ np.interp(np.log(b.sigma[0]), np.log(a.sigma[0]), a_below, 0, 1))


def _cell_centres(start: Array, step: Array, cells: int) -> Array:
    return np.asarray(start[..., None] + step[..., None] * (np.arange(cells) + 0.5))


def _range_near_peak(logs: Array, start: Array, step: Array, depth: float) -> tuple[Array, Array]:
    """The range within `depth` of the peak, out to the centres of the cells beside it."""
    near, cells = logs > logs.max(axis=-1, keepdims=True) - depth, logs.shape[-1]
    first, last = near.argmax(axis=-1) - 0.5, cells + 0.5 - near[..., ::-1].argmax(axis=-1)
    return start + step * np.maximum(first, 0), start + step * np.minimum(last, cells)


def _bisect(too_low: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(26):
        middle = (low + high) / 2
        up = too_low(middle)
        low, high = np.where(up, middle, low), np.where(up, high, middle)
    return np.asarray((low + high) / 2)
