"""What Neyer's rule and 3pod share: the running extremes, a clipped fit, the D-optimal level."""

from typing import Any, ClassVar

import numpy as np

from langlie_cli.designs.options import HIGH, LOW, SIZE, Inputs, Option
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule, bracket
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.likelihood import Fits, Solver, fit, information
from langlie_cli.fitting.links import tabulated

ROUNDING = 1e-9  # of the guess at σ, in comparisons with it


class FittingRule(Rule):
    """A rule that searches for overlap from guesses, and then follows the probit fit."""

    options: ClassVar[tuple[Option, ...]] = (
        LOW,
        HIGH,
        Option("sigma_guess", SIZE, "A guess at sigma.", "Your guess at sigma"),
    )
    for_tails = True

    @classmethod
    def profile_from(cls, inputs: Inputs) -> float:
        return 120  # early, as a re-run makes a fit at every step, and its cost grows as trials²

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        low, high = inputs.ends
        return super().span(inputs) * min(1.0, 100 * inputs["sigma_guess"] / (high - low))

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return bracket(rig, centre, 4 * sigma) | {"sigma_guess": sigma}

    def _begin(self) -> None:
        self.g = np.full(self.tests, float(self.inputs["sigma_guess"]))
        self.highest_no_go, self.lowest_go = (
            np.full(self.tests, -np.inf),
            np.full(self.tests, np.inf),
        )
        self.highest, self.lowest = self.highest_no_go, self.lowest_go
        # The last μ and σ, and their information sums, serve only to start the next fit.
        self._last_fit = np.full((2, self.tests), np.nan)
        self._last_sums = np.zeros((3, self.tests))

    def _track_extremes(self, points: Array, goes: Array) -> None:
        mask = (0.5 - goes) * np.inf
        self.highest_no_go = np.maximum(self.highest_no_go, np.minimum(points, mask))
        self.lowest_go = np.minimum(self.lowest_go, np.maximum(points, mask))
        self.lowest = np.minimum(self.lowest, points)
        self.highest = np.maximum(self.highest, points)

    def _scale_guess(self, tests: Array, factor: float) -> None:
        first = self.inputs["sigma_guess"]
        self.g[tests] = np.clip(self.g[tests] * factor, first * 1e-15, first * 1e30)

    @property
    def gap(self) -> Array:
        """m1 - M0: negative with overlap, and infinite until both outcomes are in."""
        return np.asarray(self.lowest_go - self.highest_no_go)

    def _middle(self, tests: Array) -> Array:
        return np.asarray((self.highest_no_go[tests] + self.lowest_go[tests]) / 2)

    def _clipped_fit(self, tests: Array, trials: int) -> tuple[Fits, Array, Array]:
        """The fit of tests with overlap, and its μ and σ kept within the levels tested."""
        data = self.data_of(tests, trials)
        fits = fit(data, Solver.quick("probit", 1e-7), self._warm_start(data, tests))
        self._last_fit[:, tests] = fits.mu, fits.sigma
        low, high = self.lowest[tests], self.highest[tests]
        # fmax and fmin pass over the nan of a test with no trend: μ = lowest, σ = the range.
        return fits, np.minimum(np.fmax(fits.mu, low), high), np.fmin(fits.sigma, high - low)

    def _warm_start(self, data: Batch, tests: Array) -> tuple[Array, Array]:
        """Starting μ and σ: the last fit, moved by one Newton step for the latest trial."""
        mu, sigma = self._last_fit[:, tests]
        sign, z = data.signs[-1], np.nan_to_num((data.levels[-1] - mu) / sigma)
        _, slope, bend = tabulated("probit").terms(sign * z, True)
        b00, b01, b11 = self._last_sums[:, tests] + [bend, bend * z, bend * z * z]
        pull = sign * slope / np.maximum(b00 * b11 - b01 * b01, 1e-3)
        sigma = sigma / np.maximum(1 + pull * (b00 * z - b01), 0.4)
        return mu - sigma * pull * (b11 - b01 * z), sigma

    def _d_optimal_at_fit(self, tests: Array) -> Array:
        fits, mu, sigma = self._clipped_fit(tests, self.done)
        sums = information(fits.solver.link, fits.data.levels, mu, sigma)
        self._last_sums[:, tests] = sums
        return np.asarray(mu + sigma * _best_k(*sums))


def d_optimal(points: Array, mu: Array, sigma: Array) -> Array:
    """The level that adds most to the determinant of the information at this μ and σ."""
    return np.asarray(mu + sigma * _best_k(*information(tabulated("probit"), points, mu, sigma)))


def _best_k(b00: Array, b01: Array, b11: Array) -> Array:
    """The k for which μ + kσ is D-optimal (Neyer 1994), given the sums Σw, Σwz and Σwz².

    With m and v the weighted mean and variance of z so far, k maximises w(k) ((k - m)² + v).
    As w is even, the higher peak is on the side away from m. There k is the root of a convex
    function, which Newton's method reaches surely, and quickly from a rough closed form.
    """
    link = tabulated("probit")
    mean = b01 / b00
    offset, variance = abs(mean), np.maximum(b11 / b00 - mean * mean, 0)
    arm = offset + variance / (offset + 1.1 + 0.2 / (1 + variance))
    k, tests = 5.1 / (arm + np.sqrt(arm * arm + 10.5)), np.arange(mean.size)
    for _ in range(40):
        k_now = k[tests]
        _, slope, bend = link.terms(np.stack([k_now, -k_now]), True)
        decay, decay_slope = 2 * k_now + slope[0] - slope[1], 2 - bend[0] - bend[1]  # of w
        lever = k_now + offset[tests]
        size = lever * lever + variance[tests]
        rate = np.maximum(decay_slope * size + 2 * decay * lever - 2, 1e-6)
        step = (decay * size - 2 * lever) / rate
        k[tests] = np.clip(k_now - step, 0, 1.58)
        tests = tests[abs(step) > 1e-4]
        if not tests.size:
            break
    return np.asarray(np.where(mean > 1e-7, -k, k))
