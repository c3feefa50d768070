"""The maximum-likelihood fit, by Newton's method on all the tests of a batch at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.links import LINKS, Link, tabulated

MAX_STEPS = 300


@dataclass(frozen=True)
class Solver:
    """A link, and the gain in log-likelihood below which one last Newton step is enough."""

    link: Link
    tolerance: float

    @classmethod
    def precise(cls, model: str) -> "Solver":
        """A solver with the exact link, for numbers that are printed."""
        return cls(LINKS[model], 1e-13)

    @classmethod
    def quick(cls, model: str, tolerance: float = 1e-4) -> "Solver":
        """For simulated tests: the estimates are good to about `tolerance` standard errors."""
        return cls(tabulated(model), tolerance)


@dataclass(frozen=True)
class Curve:
    """P(go) = G(height + slope · (level - anchor)), a form that allows flat and step curves."""

    anchor: Array | float
    height: Array | float
    slope: Array | float

    def predictor(self, levels: Array) -> Array:
        return self.height + self.slope * (levels - self.anchor)


@dataclass(frozen=True)
class Fits:
    """Fits of shape (tests,). With no maximum, μ and σ are nan and log_likelihood the supremum."""

    data: Batch
    solver: Solver
    mu: Array
    sigma: Array
    log_likelihood: Array

    def take(self, tests: Array) -> "Fits":
        parts = (self.mu[tests], self.sigma[tests], self.log_likelihood[tests])
        return Fits(self.data.take(tests), self.solver, *parts)

    def with_tests(self, tests: Array, refits: "Fits") -> "Fits":
        """A copy in which `refits` replace the tests at these indices."""

        def merged(old: Array, new: Array) -> Array:
            both = old.copy()
            both[..., tests] = new
            return both

        old, new = self.data, refits.data
        data = Batch(merged(old.levels, new.levels), merged(old.goes, new.goes))
        mu, sigma = merged(self.mu, refits.mu), merged(self.sigma, refits.sigma)
        return Fits(
            data, self.solver, mu, sigma, merged(self.log_likelihood, refits.log_likelihood)
        )

    @property
    def ok(self) -> Array:
        return np.isfinite(self.mu)

    @cached_property
    def covariance(self) -> tuple[Array, Array, Array]:
        """var μ, cov(μ, σ) and var σ, each over σ², from the expected information."""
        ok = self.ok
        mu, sigma = np.where(ok, self.mu, self.data.middle), np.where(ok, self.sigma, 1.0)
        b00, b01, b11 = information(self.solver.link, self.data.levels, mu, sigma)
        determinant = b00 * b11 - b01 * b01
        determinant[~(ok & (determinant > 0))] = np.nan
        return b11 / determinant, -b01 / determinant, b00 / determinant


def _sum_of_products(left: Array, right: Array) -> Array:
    total: Array = np.einsum("ij,ij->j", left, right)
    return total


def information(link: Link, levels: Array, mu: Array, sigma: Array) -> tuple[Array, Array, Array]:
    """Σw, Σwz and Σwz² for each test, w being `link.information`: σ² × the Fisher information."""
    z = levels - mu
    z /= sigma
    weight = link.information(z)
    total = weight.sum(axis=0)
    weight *= z
    return total, weight.sum(axis=0), _sum_of_products(weight, z)


def fit(data: Batch, solver: Solver, start: tuple[Array, Array] | None = None) -> Fits:
    """Fit every test that has a maximum. `start` holds guesses at μ and σ, or nan for none."""
    mu, sigma = np.full((2, data.size), np.nan)
    best = _supremum_without_fit(data)
    ok = np.flatnonzero(data.status == Status.OK)
    if ok.size:
        centre = data.middle[ok]
        offsets = data.levels.take(ok, axis=1)
        offsets -= centre
        overlap = (data.highest_no_go - data.lowest_go)[ok]
        scale = 0.7 * overlap + np.minimum(0.15 * abs(offsets).mean(axis=0), 30 * overlap)
        offsets /= scale
        a, b = np.zeros(ok.size), np.ones(ok.size)
        if start is not None:
            guess_a, guess_b = (centre - start[0][ok]) / start[1][ok], scale / start[1][ok]
            usable = (abs(guess_a) < 3) & (guess_b > 0.05) & (guess_b < 5)
            a, b = np.where(usable, guess_a, a), np.where(usable, guess_b, b)
        a, b, best[ok] = _newton(solver, offsets, data.goes.take(ok, axis=1), a, b)
        sigma[ok] = scale / np.maximum(b, 1e-15)
        mu[ok] = centre - a * sigma[ok]
    return Fits(data, solver, mu, sigma, best)


def _supremum_without_fit(data: Batch) -> Array:
    """0 with no overlap; else the binomial log-likelihood at M0 = m1 (no trend: all levels)."""
    best = np.zeros(data.size)
    tests = np.flatnonzero(data.status >= Status.POINT_OVERLAP)
    if tests.size:
        mixed = data.levels[:, tests] == data.lowest_go[tests]
        mixed |= data.status[tests] == Status.NO_TREND
        n, goes = mixed.sum(axis=0), (mixed & data.goes[:, tests]).sum(axis=0)
        best[tests] = special.xlogy(goes, goes / n) + special.xlogy(n - goes, 1 - goes / n)
    return best


def _newton(solver: Solver, x: Array, goes: Array, a: Array, b: Array) -> Array:
    """Maximise the log-likelihood of z = a + b·x, halving any step that loses ground.

    `x` is (trials, tests). Returns a, b and the maximum as (3, tests). Converged tests drop out.
    """
    result = np.empty((3, a.size))
    tests: Array = np.arange(a.size)
    step_a, step_b = np.zeros((2, a.size))
    best: Array = np.full(a.size, -np.inf)
    for steps_left in range(MAX_STEPS, -1, -1):
        z = x * b
        z += a
        log, slope, bend = solver.link.terms(z, goes)
        value = log.sum(axis=0)
        g0, g1 = slope.sum(axis=0), _sum_of_products(slope, x)
        h00 = bend.sum(axis=0) + 1e-30
        bend *= x
        h01, h11 = bend.sum(axis=0), _sum_of_products(bend, x)
        pivot = h01 / h00
        new_b = (g1 - pivot * g0) / np.maximum(h11 - pivot * h01, 1e-14 * h11 + 1e-30)
        new_a = g0 / h00 - pivot * new_b
        gain = (g0 * new_a + g1 * new_b) / 2
        # A step to a falling curve is cut short: the maximum is known to have b > 0.
        length = 0.8 * b / np.maximum(-new_b, 0.8 * b)
        new_a *= length
        new_b *= length
        lost = value < best - 1e-9 * (1 - value)
        if lost.any():
            step_a, step_b = np.where(lost, step_a / 2, new_a), np.where(lost, step_b / 2, new_b)
            direction = np.where(lost, -1.0, 1.0)
            a, b = a + direction * step_a, b + direction * step_b
            best, gain = np.where(lost, best, value), np.where(lost, np.inf, gain)
        else:
            step_a, step_b, best = new_a, new_b, value
            a, b = a + step_a, b + step_b
        # Where the trend is faint, b is tiny beside its error, and σ = 1/b needs more steps.
        done = (gain < solver.tolerance) & (abs(step_b) < 0.05 * b) | (steps_left == 0)
        if done.any():
            ended, kept = np.flatnonzero(done), np.flatnonzero(~done)
            maximum = best[ended] + np.minimum(gain[ended], solver.tolerance)
            result[:, tests[ended]] = a[ended], b[ended], maximum
            if not kept.size:
                break
            x, goes = x.take(kept, axis=1), goes.take(kept, axis=1)
            tests, a, b, step_a, step_b, best = (
                part[kept] for part in (tests, a, b, step_a, step_b, best)
            )
    return result


def maximise_line(
    solver: Solver,
    goes: Array,
    base: Array,
    direction: Array,
    start: Array,
    low: Array,
    high: Array,
) -> Array:
    """Maximise the log-likelihood of z = base + t·direction, by Newton's method in a bracket.

    `direction` is (trials, tests). Returns t and the maximum as (2, tests), for low ≤ t ≤ high.
    `high` may be infinite if the maximum is finite.
    """
    result = np.empty((2, start.size))
    tests: Array = np.arange(start.size)
    t = start
    for steps_left in range(MAX_STEPS, -1, -1):
        z = direction * t
        z += base
        log, slope, bend = solver.link.terms(z, goes)
        rise = _sum_of_products(slope, direction)
        bend *= direction
        step = rise / (_sum_of_products(bend, direction) + 1e-100)
        gain = rise * step / 2
        rising = rise > 0
        low, high = np.where(rising, t, low), np.where(rising, high, t)
        done = (gain < solver.tolerance) | (high - low <= 1e-14 * abs(t)) | (steps_left == 0)
        moved = t + step
        inside = (moved > low) & (moved < high)
        t = np.where(inside, moved, np.where(done, t, (low + high) / 2))
        if done.any():
            ended, kept = np.flatnonzero(done), np.flatnonzero(~done)
            maximum = log.sum(axis=0) + np.minimum(gain, solver.tolerance)
            result[:, tests[ended]] = t[ended], maximum[ended]
            if not kept.size:
                break
            goes, base, direction = (part.take(kept, axis=-1) for part in (goes, base, direction))
            tests, t, low, high = (part[kept] for part in (tests, t, low, high))
    return result
