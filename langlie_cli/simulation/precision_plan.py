"""How many trials a wanted precision takes, by the interval that a report would quote."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from langlie_cli.designs.rig import check_step
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.batch import Array, Status
from langlie_cli.fitting.links import DEFAULT_MODEL
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.simulation.statistics import Simulated, median, share
from langlie_cli.simulation.truth import Truth
from langlie_cli.verdict.evidence import Assumption, Evidence

SIZES = (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300)
RUNS = 400
SURE = 0.9  # the chance of success that is enough to plan on


@dataclass(frozen=True)
class PlanRow:
    trials: int
    fit_chance: Simulated
    half_width: float  # of a test's widest interval, the median over tests; in units or percent
    enough: bool
    bayes_share: float  # always 1; programs read it in the JSON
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
    stated_sigma: float | None = None

    def __post_init__(self) -> None:
        check_step(self.precision, "--precision")

    def rows(self, setup: Setup, most: int = SIZES[-1]) -> list[PlanRow]:
        """A row for each size, from the same growing tests, until one size is clearly enough."""
        rows, sizes = list[PlanRow](), [size for size in SIZES if size <= most]
        for rule in self.truth.run_to_sizes(setup, (self.seed,), sizes, RUNS):
            rows.append(self.row(rule))
            if is_beyond_doubt(rows):
                break
        return rows

    def row(self, rule: Rule) -> PlanRow:
        """The row for the simulated tests in `rule`, at their present size.

        It uses Bayes limits, the only ones quoted by a test that may stop on its outcomes.
        """
        evidence = Evidence.of_simulated(rule, np.arange(rule.tests))
        widest = np.max([self._half_widths(evidence, p) for p in self.ps], axis=0)
        has_fit, precise = evidence.data.status == Status.OK, widest <= self.precision
        fitted, chance = (share(tests.sum(), rule.tests) for tests in (has_fit, precise))
        enough = min(fitted.value, chance.value) >= SURE
        return PlanRow(rule.done, fitted, median(widest).value, enough, 1.0, chance)

    def _half_widths(self, evidence: Evidence, p: float) -> Array:
        """Of each test's interval for the p-quantile; infinite where it has none."""
        assumed = Assumption(self.model, self.stated_sigma)
        points = evidence.bayes_interval(assumed, Quantile(p), self.tail)
        low, high = np.sort(evidence.rig.limit_from_axis(points), axis=0)
        with np.errstate(all="ignore"):
            half = 100 * (np.sqrt(high / low) - 1) if self.in_percent else (high - low) / 2
        return np.where(np.isnan(half), np.inf, half)


class _Sized(Protocol):
    @property
    def enough(self) -> bool: ...

    @property
    def chance(self) -> Simulated: ...


R = TypeVar("R", bound=_Sized)


def is_beyond_doubt(rows: Sequence[_Sized]) -> bool:
    """Whether larger sizes need not be tried: the last two rows are both enough, or the last is
    enough by two standard errors."""
    *before, last = rows
    clear = last.chance.value - 2 * last.chance.error >= SURE
    return last.enough and (clear or any(row.enough for row in before[-1:]))


def recommended(rows: Sequence[R]) -> R | None:
    """The first row from which on every row is enough; None if the last is not."""
    last_short = max((i for i, row in enumerate(rows) if not row.enough), default=-1)
    return rows[last_short + 1] if last_short + 1 < len(rows) else None
