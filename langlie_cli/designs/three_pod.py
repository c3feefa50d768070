"""The three-phase optimal design of Wu and Tian (2014), with the choices that gonogo makes."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from langlie_cli.designs.d_optimal import ROUNDING, FittingRule
from langlie_cli.designs.options import COUNT, TARGET, Inputs, Option
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.likelihood import information
from langlie_cli.fitting.links import LINKS
from langlie_cli.notation import percent, significant

TAU_RANGE = (2.3429, 6.5079)  # Wu and Tian's bounds on the starting variance, over σ²


class Step(IntEnum):
    """What the next trial is for."""

    OPEN = 0
    FLANK = 1
    REACH = 2
    HALVE = 3
    PROBE_UP = 4
    PROBE_DOWN = 5
    SECOND_UP = 6
    SECOND_DOWN = 7
    STRADDLE = 8
    STRENGTHEN = 9
    FIT = 10
    HOME = 11


REASONS = {
    Step.OPEN: "stage 1 of 5, find both outcomes: a quarter in from a bound",
    Step.FLANK: "stage 1 of 5, find both outcomes: just past a bound",
    Step.REACH: "stage 1 of 5, find both outcomes: farther past a bound",
    Step.HALVE: "stage 2 of 5, seek overlap: midway across the gap",
    **dict.fromkeys(
        (Step.PROBE_UP, Step.PROBE_DOWN, Step.SECOND_UP, Step.SECOND_DOWN),
        "stage 2 of 5, seek overlap: just outside the gap",
    ),
    **dict.fromkeys((Step.STRADDLE, Step.STRENGTHEN), "stage 3 of 5, strengthen the overlap"),
    Step.FIT: "stage 4 of 5, refine: where a trial tells most about the curve",
}


class ThreePod(FittingRule):
    """Find overlap, spread --fit-trials trials D-optimally, then home in on --target."""

    title = "3pod"
    options = (
        *FittingRule.options,
        Option("fit_trials", COUNT, "Trials before it homes in.", "Trials before homing in", 20),
        TARGET,
    )

    @classmethod
    def check(cls, inputs: Inputs) -> None:
        low, high = inputs.ends
        if high - low < 6 * inputs["sigma_guess"] * (1 - ROUNDING):
            raise LanglieError(
                "3pod needs --low and --high at least 6 × --sigma-guess apart"
                f"{' in log10 units' if inputs.rig.log else ''}. Widen them, or lower "
                f"--sigma-guess to {significant((high - low) / 6.03)} or less."
            )

    @classmethod
    def profile_from(cls, inputs: Inputs) -> float:
        """Only the trials before homing in count, as homing in tells almost nothing of σ."""
        spread_out = super().profile_from(inputs)
        return spread_out if inputs["fit_trials"] > spread_out else np.inf

    def _begin(self) -> None:
        super()._begin()
        self._step = np.full(self.tests, Step.OPEN, np.int8)
        self._z = LINKS["probit"].quantile(self.inputs.target)
        self._go_count = np.zeros(self.tests, int)
        self._point, self._queued, self._tau2, self._beta = np.zeros((4, self.tests))

    def _tests_at(self, *steps: Step) -> Array:
        """The indices of the tests at one step, or anywhere from a first step to a last."""
        return np.flatnonzero((self._step >= steps[0]) & (self._step <= steps[-1]))

    def _next(self) -> Array:
        low, high = self.inputs.ends
        if self.done < 2:
            share = (0.25, 0.75)[self.done]
            return np.full(self.tests, (1 - share) * low + share * high)
        point = self._point.copy()
        if (tests := self._tests_at(Step.FLANK)).size:
            point[tests] = low - 3 * self.g[tests] if self.done == 2 else high + 3 * self.g[tests]
        if (tests := self._tests_at(Step.REACH)).size:
            reach = 1.5 * (self.done - 1) * self.g[tests]
            point[tests] = np.where(self.goes[0, tests], low - reach, high + reach)
        if (tests := self._tests_at(Step.FIT)).size:
            point[tests] = self._d_optimal_at_fit(tests)
        return point

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        if (tests := self._tests_at(Step.HOME)).size:
            self._home_in(tests, self._unrounded(levels, points)[tests], goes[tests])
        self._track_extremes(points, goes)
        self._go_count += goes
        done = self.done + 1
        if done < 2:
            return
        searching = self._tests_at(Step.OPEN, Step.SECOND_DOWN)
        straddling = self._tests_at(Step.STRADDLE)
        strengthened = self._tests_at(Step.STRENGTHEN, Step.FIT)
        self._go_to(straddling, Step.STRENGTHEN, self._queued[straddling])
        self._step[strengthened] = Step.FIT
        if strengthened.size and done >= self.inputs["fit_trials"]:
            self._start_homing(strengthened, done)
        if searching.size:
            self._search(searching, done)

    def _go_to(self, tests: Array, step: Step, point: Array) -> None:
        self._step[tests], self._point[tests] = step, point

    def _search(self, tests: Array, done: int) -> None:
        """Choose the next step of the tests that are in stages 1 and 2."""
        if done < 4:
            flanking = self.goes[0, tests] & ~self.goes[1, tests]
            self._step[tests[flanking]] = Step.FLANK
            tests = tests[~flanking]
        gap = self.gap[tests]
        reaching = tests[np.isinf(gap)]
        self._step[reaching] = Step.REACH
        if (done - 1) % 3 == 0:
            self._scale_guess(reaching, 2)
        self._strengthen(tests[gap < 0])
        self._seek_overlap(tests[np.isfinite(gap) & (gap >= 0)], done)

    def _seek_overlap(self, tests: Array, done: int) -> None:
        last_step = self._step[tests]
        self._scale_guess(tests[last_step >= Step.SECOND_UP], 2 / 3)
        g = self.g[tests]
        step = np.where(2 * self._go_count[tests] < done, Step.PROBE_UP, Step.PROBE_DOWN)
        # Stage 1 often leaves a gap of just 1.5g. gonogo lets float rounding settle that tie,
        # and with no allowance for rounding here its runs replay level for level.
        step[self.gap[tests] >= 1.5 * g] = Step.HALVE
        step[last_step == Step.PROBE_UP] = Step.SECOND_DOWN
        step[last_step == Step.PROBE_DOWN] = Step.SECOND_UP
        up = (step == Step.PROBE_UP) | (step == Step.SECOND_UP)
        probe = np.where(up, self.lowest_go[tests] + 0.3 * g, self.highest_no_go[tests] - 0.3 * g)
        self._step[tests] = step
        self._point[tests] = np.where(step == Step.HALVE, self._middle(tests), probe)

    def _strengthen(self, tests: Array) -> None:
        self._go_to(tests, Step.STRENGTHEN, self._middle(tests))
        thin = tests[-self.gap[tests] < self.g[tests] * (1 - ROUNDING)]
        self._go_to(thin, Step.STRADDLE, self._middle(thin) + self.g[thin] / 2)
        self._queued[thin] = self._middle(thin) - self.g[thin] / 2

    def _start_homing(self, tests: Array, done: int) -> None:
        fits, mu, sigma = self._clipped_fit(tests, done)
        raw_mu, raw_sigma = np.where(fits.ok, fits.mu, mu), np.where(fits.ok, fits.sigma, sigma)
        b00, b01, b11 = information(fits.solver.link, fits.data.levels, raw_mu, raw_sigma)
        variance = (b11 + self._z**2 * b00) / np.maximum(b00 * b11 - b01 * b01, 1e-100)
        self._tau2[tests] = raw_sigma**2 * np.clip(variance, *TAU_RANGE)
        self._beta[tests] = 1 / (2 * sigma)
        self._go_to(tests, Step.HOME, mu + self._z * sigma)

    def _home_in(self, tests: Array, points: Array, goes: Array) -> None:
        """One step of the Robbins-Monro-Joseph recursion (Wu and Tian 2014)."""
        beta, tau2 = self._beta[tests], self._tau2[tests]
        k = np.sqrt(1 + beta * beta * tau2)
        z = self._z / k
        b = LINKS["probit"].cdf(z)
        a = beta * tau2 * np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * k * b * (1 - b))
        self._point[tests] = points - a * (goes - b)
        self._tau2[tests] = tau2 - b * (1 - b) * a * a

    def reason(self, numbers: Sequence[int]) -> str:
        homing = f"stage 5 of 5, home in on the {percent(self.inputs['target'])} point"
        return REASONS.get(Step(self._step[0]), homing)
