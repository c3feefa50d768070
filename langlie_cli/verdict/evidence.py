"""The trials of a batch of tests, and the one-sided confidence limits that they support.

A limit bounds the p-quantile from below (`side` -1) or above (+1) on the axis, and `tail` is the
chance that the quantile lies beyond it. Limits are in the rig's units, with shape (tests,), and nan
where a test has none.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from langlie_cli.designs.result import Result
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.likelihood import Fits, Solver, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.posterior import COARSE, FINE, Posterior, Prior, posterior

REVERSED = 1.645  # the signed root past which goes are taken to fall with the level


def _no_result(test: int) -> None:
    return None


@dataclass(frozen=True)
class Evidence:
    """The trials of a batch of tests, with their fits and posteriors cached by model.

    A real test is a batch of one.
    """

    levels: Array  # as really tested, in the rig's units; (trials, tests)
    goes: Array  # (trials, tests)
    rig: Rig  # on the scale of the fit
    prior_range: tuple[float, float] | None = None  # on the axis, if the design was told one
    by_design: bool = False  # whether a known rule chose the levels
    design_result: Callable[[int], Result | None] = _no_result  # by the index of a test
    simulated: bool = False  # if so, a coarser grid and a tabulated link are precise enough
    _fits: dict[str, Fits] = field(default_factory=dict, init=False)
    _posteriors: dict[str, Posterior] = field(default_factory=dict, init=False)

    @staticmethod
    def of_simulated(
        rule: Rule, tests: Array, prior_range: tuple[float, float] | None
    ) -> "Evidence":
        """The trials so far of the simulated tests that have these indices in `rule`."""
        levels, goes = (x[: rule.done].take(tests, axis=1) for x in (rule.levels, rule.goes))
        return Evidence(
            levels,
            goes,
            rule.rig,
            prior_range,
            by_design=True,
            design_result=lambda test: rule.result(tests[test]),
            simulated=True,
        )

    @cached_property
    def data(self) -> Batch:
        return Batch(self.rig.to_axis(self.levels), self.goes)

    @cached_property
    def is_exact(self) -> Array:
        """Whether each test had one level or one outcome, so that binomial limits decide."""
        data = self.data
        needs_no_curve = (data.status == Status.ONE_OUTCOME) | (data.lowest == data.highest)
        return np.asarray(needs_no_curve & (data.trials > 0))

    def fits(self, model: str) -> Fits:
        if model not in self._fits:
            solver = Solver.quick(model) if self.simulated else Solver.precise(model)
            self._fits[model] = fit(self.data, solver)
        return self._fits[model]

    @cached_property
    def _ranged_tests(self) -> Array:
        """The indices of the tests that have a prior: a stated range, or two levels tested."""
        has_range = (self.data.highest > self.data.lowest) | (self.prior_range is not None)
        return np.flatnonzero(has_range & (self.data.trials > 0))

    def posterior(self, model: str) -> Posterior | None:
        """The posterior of the tests in `_ranged_tests`; None if there are none."""
        if model not in self._posteriors and self._ranged_tests.size:
            data, mesh = self.data.take(self._ranged_tests), COARSE if self.simulated else FINE
            prior = Prior.of(data, self.prior_range, model)
            self._posteriors[model] = posterior(data, prior, model, mesh)
        return self._posteriors.get(model)

    def shows_a_curve(self, model: str) -> Array:
        """Whether each test has a curve to quote; shape (tests,).

        A test that followed a design can lack a trend by chance, and Bayes limits allow for that.
        So it counts as having a curve unless a likelihood-ratio test finds the trend reversed.
        """
        shows = self.data.has_limits
        flat = np.flatnonzero((self.data.status == Status.NO_TREND) & ~self.is_exact)
        if self.by_design and flat.size:
            data, solver = self.data.take(flat), Solver.precise(model)
            falling = fit(Batch(-data.levels, data.goes), solver).log_likelihood
            shows[flat] = 2 * (falling - fit(data, solver).log_likelihood) < REVERSED**2
        return shows

    def exact_limit(self, p: float, side: int, tail: float) -> Array:
        """The tightest limit among the levels tested, by the exact binomial test (Clopper-Pearson).

        It assumes only that the chance of a go never falls along the axis, so that a go speaks
        for every level above it, and a no-go for every level below.
        """
        order = np.argsort(side * self.data.levels, axis=0)
        levels, goes = (np.take_along_axis(x, order, axis=0) for x in (self.levels, self.goes))
        failures, trials = (goes != (side > 0)).cumsum(axis=0), np.arange(len(goes))[:, None] + 1
        is_limit = special.bdtr(failures, trials, 1 - p if side > 0 else p) <= tail * (1 + 1e-9)
        is_limit[:-1] &= levels[1:] != levels[:-1]  # a level counts only with all of its trials
        tightest = np.take_along_axis(levels, is_limit.argmax(axis=0)[None], axis=0)[0]
        return np.where(is_limit.any(axis=0), tightest, np.nan)

    def bayes_limit(self, model: str, p: float, side: int, tail: float) -> Array:
        points = np.full(self.data.size, np.nan)
        if density := self.posterior(model):
            below = tail if side < 0 else 1 - tail
            points[self._ranged_tests] = density.levels(LINKS[model].quantile(p), below)[:, 0]
        return self.rig.limit_from_axis(points)

    def any_curve_limit(self, model_limit: Array, p: float, side: int, tail: float) -> Array:
        """The most cautious of `model_limit`, shape (tests,), and each model's Bayes limit."""
        outward = side * self.rig.direction
        bayes_limits = [self.bayes_limit(model, p, side, tail) for model in LINKS]
        limits = np.array([model_limit, *bayes_limits])
        return np.asarray(outward * (outward * limits).max(axis=0))

    def stray_outcomes(self, p: float, side: int, limit: float) -> Array:
        """The trials that contradict a limit, as a mask of shape (trials, tests).

        They are the wrong outcomes at the limit and beyond it, in the tests where these came more
        often than p allows. A curve can pass over them, and a safety level must not.
        """
        beyond = side * self.rig.direction * (self.levels - limit) >= 0
        wrong = beyond & (self.goes != (side > 0))
        allowed = (1 - p if side > 0 else p) * beyond.sum(axis=0)
        return np.asarray(wrong & (wrong.sum(axis=0) > allowed * (1 + 1e-9)))
