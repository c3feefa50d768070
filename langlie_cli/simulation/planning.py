"""How many trials a wanted precision takes, by the interval that a report would quote."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from numpy.polynomial import Polynomial

from langlie_cli.designs.rig import check_step
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.intervals import critical_value, profile_limit
from langlie_cli.fitting.likelihood import Curve, Fits, Solver, fit
from langlie_cli.fitting.links import DEFAULT_MODEL, LINKS
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.fitting.posterior import COARSE, Prior, posterior
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.engine import run_tests, uniforms
from langlie_cli.simulation.quoting import is_bounded, reach
from langlie_cli.simulation.statistics import Simulated, median, share, width_of
from langlie_cli.simulation.truth import Truth

SIZES = (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300)
RUNS = 400
RERUNS = 4  # for each limit of each test
SURE = 0.9  # the chance of success that is enough to plan on


@dataclass(frozen=True)
class PlanRow:
    trials: int
    fit_chance: Simulated
    half_width: float  # the median over tests of the widest, in the rig's units or in percent
    enough: bool
    bayes_share: float  # of the tests, those whose report would quote Bayes limits
    chance: Simulated  # of reaching the precision


@dataclass(frozen=True)
class Plan:
    """How many trials put the quoted interval of each quantile within ± precision."""

    truth: Truth
    ps: tuple[float, ...]
    precision: float
    tail: float = 0.025
    model: str = DEFAULT_MODEL
    seed: int = 0
    in_percent: bool = False

    def __post_init__(self) -> None:
        check_step(self.precision, "--precision")
        reruns_for(self.tail)

    def rows(self, setup: Setup, most: int = SIZES[-1]) -> list[PlanRow]:
        """A row for each size, as the same tests go on, until it is clear which is enough."""
        rows, sizes = list[PlanRow](), [size for size in SIZES if size <= most]
        for rule in self.truth.growing(setup, (self.seed,), sizes, RUNS):
            rows.append(self.row(setup, rule.data))
            if is_beyond_doubt(rows):
                break
        return rows

    def row(self, setup: Setup, data: Batch) -> PlanRow:
        fits, widest, by_prior = fit(data, Solver.quick(self.model)), np.zeros(data.size), []
        for asked in map(Quantile, self.ps):
            low, high, conditional = self.quoted(setup, fits, asked)
            halves = width_of(setup.rig, asked, low, high) / 2
            if self.in_percent:
                halves = 100 * (10 ** np.minimum((high - low) / 2, 30) - 1)
            widest = np.maximum(widest, np.where(np.isnan(halves), np.inf, halves))
            by_prior.append(conditional)
        fitted, chance = (share(x.sum(), data.size) for x in (fits.ok, widest <= self.precision))
        enough, bayes = min(fitted.value, chance.value) >= SURE, float(np.any(by_prior, 0).mean())
        return PlanRow(data.trials, fitted, median(widest).value, enough, bayes, chance)

    def quoted(self, setup: Setup, fits: Fits, asked: Quantile) -> tuple[Array, Array, Array]:
        """Each test's limits on the axis, and whether they are the Bayes ones."""
        data = fits.data
        prior = Prior.of(data, setup.range, self.model)
        limits, by_prior = np.full((2, data.size), np.nan), np.ones(data.size, bool)
        if setup.rule.interval != "bayes":
            limits[:] = [self._limits(setup, fits, prior, asked, side) for side in (-1, 1)]
            by_prior = ~is_bounded(asked, limits[0], limits[1], prior, setup.rig.log)
        if (tests := np.flatnonzero(by_prior & data.has_limits)).size:
            some = data.take(tests)
            found = posterior(some, Prior.of(some, setup.range, self.model), self.model, COARSE)
            limits[:, tests] = [found.limit(asked, x) for x in (self.tail, 1 - self.tail)]
        return limits[0], limits[1], by_prior

    def _limits(self, setup: Setup, fits: Fits, prior: Prior, asked: Quantile, side: int) -> Array:
        """Calibrated limits for all the tests, from a few re-runs of each.

        A report re-runs one test thousands of times, on the best curve through its limit. The
        critical value that it finds hangs on little but the slope of that curve. So here the
        re-runs of all tests are pooled, and the mean and spread of their roots fitted to the slope.
        """
        z, trials = critical_value(self.tail), fits.data.trials
        tests = np.tile(np.flatnonzero(fits.data.has_limits), RERUNS)
        if trials > setup.rule.profile_from(setup) or tests.size < RUNS:
            return profile_limit(fits, asked, side, z)
        link, far = LINKS[self.model], reach(prior, setup.rig.log)

        def held(critical: Array | float) -> tuple[Array, Array, Array]:
            """The limits, the slope of the best curve through each, and its flatness (0 to 1)."""
            limits = np.nan_to_num(profile_limit(fits, asked, side, critical))
            limits = limits.clip(prior.centre - far, prior.centre + far)
            slope = np.asarray(asked.hold(fits, limits).curve.slope)
            return limits, slope, 1 / (1 + 2 * slope * prior.half)

        limits, slope, flatness = held(z)
        curve = Curve(limits[tests], link.quantile(asked.p), slope[tests])
        strengths = link.quantile(uniforms((self.seed, side + 2), trials, tests.size))
        reruns = fit(run_tests(Procedure(setup), curve, strengths).data, fits.solver)
        roots = -side * asked.hold(reruns, limits[tests], curve).root
        line = Polynomial.fit(flatness[tests], roots, 1, domain=(0, 1))
        rest = roots - line(flatness[tests])
        size = Polynomial.fit(flatness[tests], np.maximum(rest, 0), 1, domain=(0, 1))
        critical = line + size * np.quantile(rest / size(flatness[tests]), 1 - self.tail)
        flatness = held(critical(flatness))[2]
        return profile_limit(fits, asked, side, critical(flatness))


class _Sized(Protocol):
    @property
    def enough(self) -> bool: ...

    @property
    def chance(self) -> Simulated: ...


R = TypeVar("R", bound=_Sized)


def is_beyond_doubt(rows: Sequence[_Sized]) -> bool:
    """Whether larger tests need not be tried: two in a row are enough, or one by a clear margin."""
    *before, last = rows
    clear = last.chance.value - 2 * last.chance.error >= SURE
    return last.enough and (clear or any(row.enough for row in before[-1:]))


def recommended(rows: Sequence[R]) -> R | None:
    """The fewest trials from which on every row is enough."""
    last_short = max((i for i, row in enumerate(rows) if not row.enough), default=-1)
    return rows[last_short + 1] if last_short + 1 < len(rows) else None
