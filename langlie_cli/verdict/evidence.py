"""The trials of a batch of tests, and the one-sided confidence limits that they support.

Nothing here knows the limits or the step that a test was set up with, so no verdict rests on them.

A limit bounds the p-quantile from below (`side` -1) or above (+1) on the axis, and `tail` is the
chance that the quantile lies beyond it. Limits are in the rig's units, with shape (tests,), and nan
where a test has none.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from langlie_cli.designs.result import Result
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.likelihood import Fits, Solver, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import Sigma
from langlie_cli.fitting.posterior import COARSE, FINE, Posterior, Prior, posterior

REVERSED = 1.645  # the signed root past which goes are taken to fall with the level
BUNCHED = 0.05  # the span of the levels as a share of the level: "all within a few percent"


class Assumption(NamedTuple):
    """What a judging posterior takes for granted."""

    model: str
    stated_sigma: float | None = None


def _no_result(test: int) -> None:
    return None


@dataclass(frozen=True)
class Evidence:
    """The trials of a batch of tests, with their fits and judging posteriors cached.

    A real test is a batch of one.
    """

    levels: Array  # as really tested, in the rig's units; (trials, tests)
    goes: Array  # (trials, tests)
    rig: Rig  # on the scale of the fit
    design_result: Callable[[int], Result | None] = _no_result  # by the index of a test
    meant_for_one_level: bool = False  # whether the design has just one, whatever was typed
    is_cut_short: Array | bool = False  # whether a design with an end of its own is short of it
    simulated: bool = False  # if so, a coarser grid and a tabulated link are precise enough
    _fits: dict[str, Fits] = field(default_factory=dict, init=False)
    _posteriors: dict[Assumption, Posterior] = field(default_factory=dict, init=False)

    @staticmethod
    def of_simulated(rule: Rule, tests: Array) -> "Evidence":
        """The trials so far of the simulated tests that have these indices in `rule`."""
        levels, goes = (x[: rule.done].take(tests, axis=1) for x in (rule.levels, rule.goes))
        return Evidence(
            levels,
            goes,
            rule.rig,
            design_result=lambda test: rule.result(tests[test]),
            meant_for_one_level=rule.only_level(rule.inputs) is not None,
            is_cut_short=not rule.takes_plan and ~rule.complete[tests],
            simulated=True,
        )

    def take(self, tests: Array) -> "Evidence":
        """The tests with these indices, and the posteriors that they already have."""
        taken = replace(
            self,
            levels=self.levels.take(tests, axis=1),
            goes=self.goes.take(tests, axis=1),
            design_result=lambda test: self.design_result(tests[test]),
            is_cut_short=np.broadcast_to(self.is_cut_short, self.data.size)[tests],
        )
        if (places := (self.has_a_curve.cumsum() - 1)[tests[self.has_a_curve[tests]]]).size:
            taken._posteriors.update({key: x.take(places) for key, x in self._posteriors.items()})
        return taken

    @cached_property
    def data(self) -> Batch:
        return Batch(self.rig.to_axis(self.levels), self.goes)

    @property
    def is_at_one_level(self) -> Array:
        return np.asarray((self.data.lowest == self.data.highest) | self.meant_for_one_level)

    @cached_property
    def is_exact(self) -> Array:
        """Whether each test had one level or one outcome, so that binomial limits decide."""
        needs_no_curve = (self.data.status == Status.ONE_OUTCOME) | self.is_at_one_level
        return np.asarray(needs_no_curve & (self.data.trials > 0))

    @property
    def is_bunched(self) -> Array:
        """Whether each test's levels are all within a few percent of each other."""
        low, high = self.levels.min(axis=0), self.levels.max(axis=0)
        return np.asarray(high - low <= BUNCHED * abs(high + low) / 2)

    def fits(self, model: str) -> Fits:
        if model not in self._fits:
            solver = Solver.quick(model) if self.simulated else Solver.precise(model)
            self._fits[model] = fit(self.data, solver)
        return self._fits[model]

    @cached_property
    def has_a_curve(self) -> Array:
        """Whether each test can be judged on a curve; shape (tests,).

        A test can lack a trend by chance, and the judging prior allows for that. So it has a curve
        unless it is exact, or a likelihood-ratio test finds its trend reversed.
        """
        has_one = ~self.is_exact & (self.data.trials > 0)
        if (flat := np.flatnonzero(has_one & (self.data.status == Status.NO_TREND))).size:
            data, solver = self.data.take(flat), Solver.precise("probit")
            falling = fit(Batch(-data.levels, data.goes), solver).log_likelihood
            has_one[flat] = 2 * (falling - fit(data, solver).log_likelihood) < REVERSED**2
        return np.asarray(has_one)

    def posterior(self, assumed: Assumption) -> Posterior | None:
        """The judging posterior of the tests that have a curve; None if none has."""
        if assumed not in self._posteriors and self.has_a_curve.any():
            data = self.data.take(np.flatnonzero(self.has_a_curve))
            widest = self.rig.widest_sigma((data.lowest + data.highest) / 2)
            prior = Prior.for_judging(data, widest, *assumed)
            mesh = COARSE if self.simulated else FINE
            self._posteriors[assumed] = posterior(data, prior, assumed.model, mesh)
        return self._posteriors.get(assumed)

    def _from_posterior(self, assumed: Assumption, value: Callable[[Posterior], Array]) -> Array:
        values = np.full(self.data.size, np.nan)
        if density := self.posterior(assumed):
            values[self.has_a_curve] = value(density).ravel()
        return values

    def _point_of(self, level: float) -> Array:
        """A level that is required, on the axis. On a log scale, 0 is as far down as can be."""
        return self.rig.to_axis(max(level, 1e-300) if self.rig.log else level)

    def chance_beyond(self, assumed: Assumption, p: float, side: int, level: float) -> Array:
        """The posterior chance that the p-quantile lies past a level, on that side of the axis."""
        z, point = LINKS[assumed.model].quantile(p), self._point_of(level)
        below = self._from_posterior(assumed, lambda density: density.below(z, point))
        return below if side < 0 else 1 - below

    def curve_limit(self, curves: Iterable[Assumption], p: float, side: int, tail: float) -> Array:
        """The level at which `chance_beyond` is `tail`, on the most cautious of these curves."""
        below = tail if side < 0 else 1 - tail
        points = [
            self._from_posterior(one, lambda x: x.levels(LINKS[x.model].quantile(p), below))
            for one in curves
        ]
        return self.rig.limit_from_axis(side * np.max(side * np.array(points), axis=0))

    def sigma_quantile(self, assumed: Assumption, share: float) -> Array:
        """A posterior quantile of σ, as the σ of a normal curve of much the same width."""
        sigma = self._from_posterior(assumed, lambda density: density.limit(Sigma(), share))
        return sigma / LINKS[assumed.model].sigma_factor

    def may_be_flat(self, assumed: Assumption) -> Array:
        """Whether the trials leave open a σ wider than all the levels tested; shape (tests,)."""
        return self.sigma_quantile(assumed, 0.95) > self.data.highest - self.data.lowest

    def is_within_a_step(self, side: int, level: float) -> Array:
        """Whether each test had both outcomes at just one level, and `level` lies short of the next
        one tested on that side. The trials then hardly tell how steep the curve is there."""
        data = self.data
        points, mixed = side * data.levels, side * data.lowest_go
        is_bracketed = ((mixed < points) & (points <= side * self._point_of(level))).any(axis=0)
        return np.asarray((data.status == Status.POINT_OVERLAP) & ~is_bracketed & ~self.is_exact)

    def exact_limit(self, p: float, side: int, tail: float) -> Array:
        """The tightest limit among the levels tested, by the exact binomial test (Clopper-Pearson).

        It assumes only that the chance of a go never falls along the axis. So an outcome in the
        limit's favour speaks for every easier level too. One against it counts at every level.
        """
        order = np.argsort(side * self.data.levels, axis=0)
        levels, goes = (np.take_along_axis(x, order, axis=0) for x in (self.levels, self.goes))
        in_favour = goes == (side > 0)
        failures = (~in_favour).sum(axis=0)
        trials = failures + in_favour.cumsum(axis=0)
        is_limit = special.bdtr(failures, trials, 1 - p if side > 0 else p) <= tail * (1 + 1e-9)
        tightest = np.take_along_axis(levels, is_limit.argmax(axis=0)[None], axis=0)[0]
        return np.where(is_limit.any(axis=0), tightest, np.nan)

    def stray_outcomes(self, p: float, side: int, limit: float) -> Array:
        """The trials that contradict a limit, as a mask of shape (trials, tests).

        They are the wrong outcomes at the limit and beyond it, in the tests where these came more
        often than p allows. A curve can pass over them, and a safety level must not.
        """
        beyond = side * self.rig.direction * (self.levels - limit) >= 0
        wrong = beyond & (self.goes != (side > 0))
        allowed = (1 - p if side > 0 else p) * beyond.sum(axis=0)
        return np.asarray(wrong & (wrong.sum(axis=0) > allowed * (1 + 1e-9)))
