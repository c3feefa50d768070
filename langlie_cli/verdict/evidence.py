"""The trials of a batch of tests, and what they show of the curve.

Nothing here knows the limits or the step that a test was set up with, so no verdict rests on them.

`side` is -1 for down the axis and +1 for up it. Results have the shape (tests,), with nan where a
test has none.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from langlie_cli.designs.result import Result
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.intervals import critical_value
from langlie_cli.fitting.likelihood import Fits, Solver, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import Parameter, Quantile, Sigma
from langlie_cli.fitting.posterior import COARSE, FINE, Posterior, posterior
from langlie_cli.verdict.constants import BUNCHED, FINDING_RISK
from langlie_cli.verdict.prior import judging_prior


class Assumption(NamedTuple):
    """What a limit takes for granted about the curve."""

    model: str
    stated_sigma: float | None = None


class Posteriors(NamedTuple):
    """The judging posterior of some of the tests."""

    tests: Array
    density: Posterior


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
    by_design: bool = False  # whether a known rule chose the levels
    is_cut_short: Array | bool = False  # whether a design with an end of its own is short of it
    simulated: bool = False  # if so, a coarser grid and a tabulated link are precise enough
    _fits: dict[str, Fits] = field(default_factory=dict, init=False)
    _posteriors: dict[Assumption, list[Posteriors]] = field(default_factory=dict, init=False)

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
            by_design=True,
            is_cut_short=not rule.takes_plan and ~rule.complete[tests],
            simulated=True,
        )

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
    def is_parted(self) -> Array:
        """Whether each test's goes and no-goes do not overlap, or do so only at one level."""
        status = self.data.status
        return np.asarray((status == Status.NO_OVERLAP) | (status == Status.POINT_OVERLAP))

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
            gain = falling - fit(data, solver).log_likelihood
            has_one[flat] = 2 * gain < critical_value(FINDING_RISK) ** 2
        return np.asarray(has_one)

    def _posteriors_for(self, assumed: Assumption, among: Array | bool = True) -> list[Posteriors]:
        """Posteriors that cover every test with a curve, among these. Nearly all the time of a
        verdict is spent here, so none is worked out twice, or before it is needed."""
        parts, lacking = self._posteriors.setdefault(assumed, []), self.has_a_curve & among
        for part in parts:
            lacking[part.tests] = False
        if (tests := np.flatnonzero(lacking)).size:
            data, mesh = self.data.take(tests), COARSE if self.simulated else FINE
            prior = judging_prior(data, self.rig, *assumed)
            parts.append(Posteriors(tests, posterior(data, prior, assumed.model, mesh)))
        return parts

    def posterior(self, assumed: Assumption) -> Posterior | None:
        """The judging posterior of a single test; None if it has no curve."""
        return next((part.density for part in self._posteriors_for(assumed)), None)

    def point_of(self, level: Array | float) -> Array:
        """A level on the axis. On a log scale, a requirement's 0 is as far down as can be."""
        return self.rig.to_axis(np.maximum(level, 1e-300) if self.rig.log else level)

    def level_at(self, points: Array) -> Array:
        """Limits on the axis, in the rig's units. One at a level tested is exactly that level."""
        is_tested = self.data.levels == points
        tested = np.where(is_tested, self.levels, -np.inf).max(axis=0, initial=-np.inf)
        return np.where(is_tested.any(axis=0), tested, self.rig.limit_from_axis(points))

    def chance_beyond(
        self, assumed: Assumption, p: float, side: int, point: Any, among: Array | bool = True
    ) -> Array:
        """The posterior chance that the p-quantile lies past a point of the axis, on that side.

        It may be nan for a test that is not `among` those asked for.
        """
        z, below = LINKS[assumed.model].quantile(p), np.full(self.data.size, np.nan)
        points = np.broadcast_to(point, self.data.size)
        for tests, density in self._posteriors_for(assumed, among):
            below[tests] = density.below(z, points[tests, None])[:, 0]
        return below if side < 0 else 1 - below

    def posterior_quantile(self, assumed: Assumption, parameter: Parameter, share: float) -> Array:
        """The value on the axis that a parameter is below, with this posterior chance."""
        values = np.full(self.data.size, np.nan)
        for tests, density in self._posteriors_for(assumed):
            values[tests] = density.limit(parameter, share)
        return values

    def sigma_quantile(self, assumed: Assumption, share: float) -> Array:
        """A posterior quantile of σ, as the σ of a normal curve of much the same width."""
        return self.posterior_quantile(assumed, Sigma(), share) / LINKS[assumed.model].sigma_factor

    def contradicts(self, assumed: Assumption) -> Array:
        """Whether each test's trials put σ above the bound that the lab stated."""
        if assumed.stated_sigma is None:
            return np.zeros(self.data.size, bool)
        return self.sigma_quantile(assumed, FINDING_RISK) > assumed.stated_sigma

    def bayes_interval(self, assumed: Assumption, parameter: Parameter, tail: float) -> Array:
        """The lower and upper limits on the axis, as (2, tests). A bound on σ is set aside for a
        test that contradicts it."""
        ends = np.array([self.posterior_quantile(assumed, parameter, x) for x in (tail, 1 - tail)])
        if (is_set_aside := self.contradicts(assumed)).any():
            unbounded = self.bayes_interval(Assumption(assumed.model), parameter, tail)
            return np.where(is_set_aside, unbounded, ends)
        return ends

    def may_be_flat(self, assumed: Assumption) -> Array:
        """Whether the trials leave open a σ wider than all the levels tested."""
        return self.sigma_quantile(assumed, 1 - FINDING_RISK) > self.data.highest - self.data.lowest

    def is_bunched(self, model: str) -> Array:
        """Whether the levels are all within a few percent of each other, and too close together to
        measure the spread."""
        low, high = self.levels.min(axis=0), self.levels.max(axis=0)
        are_close = high - low <= BUNCHED * abs(high + low) / 2
        is_spread_open = ~self.has_a_curve | self.may_be_flat(Assumption(model))
        return np.asarray(are_close & is_spread_open & ~self.is_exact)

    def side_beyond_levels(self, model: str, p: float) -> Array:
        """The side on which the p-quantile probably lies past all the levels tested, by the judging
        posterior or else by the fit; 0 if both put it among them, or there is no curve."""
        assumed, data = Assumption(model), self.data
        fitted = Quantile(p).estimate(self.fits(model))
        below, above = (
            self.chance_beyond(assumed, p, side, end) > 0.5
            for side, end in ((-1, data.lowest), (1, data.highest))
        )
        cases = [below, above, fitted < data.lowest, fitted > data.highest]
        return np.select(cases, [-1, 1, -1, 1], 0)

    def locates(self, model: str, p: float = 0.5) -> Array:
        """Whether the trials found where the p-quantile lies, so that it may be estimated.

        It must lie among the levels tested. Levels that are bunched, with no design to account for
        that, are taken for one level that was logged as measured.
        """
        is_among_levels = self.has_a_curve & (self.side_beyond_levels(model, p) == 0)
        return np.asarray(is_among_levels & (self.by_design or ~self.is_bunched(model)))

    def exact_limit(self, p: float, side: int, tail: float) -> Array:
        """The tightest limit among the levels tested, by the exact binomial test (Clopper-Pearson).

        It is on the axis, and `tail` is the chance that the p-quantile lies beyond it.
        It assumes only that the chance of a go never falls along the axis. So an outcome in the
        limit's favour speaks for every easier level too. One against it counts at every level.
        """
        order = np.argsort(side * self.data.levels, axis=0)
        points, goes = (np.take_along_axis(x, order, axis=0) for x in (self.data.levels, self.goes))
        in_favour = goes == (side > 0)
        failures = (~in_favour).sum(axis=0)
        trials = failures + in_favour.cumsum(axis=0)
        is_limit = special.bdtr(failures, trials, 1 - p if side > 0 else p) <= tail * (1 + 1e-9)
        tightest = np.take_along_axis(points, is_limit.argmax(axis=0)[None], axis=0)[0]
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
