"""An estimate with its limits. An unbounded limit is ±inf, and one that does not exist is nan."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from langlie_cli.notation import percent
from langlie_cli.verdict.limit import OneSidedLimit

SIDES = {"no-fire": -1, "all-fire": 1}


class Quoted(NamedTuple):
    """The interval that the report quotes, and the estimate that goes with it.

    The estimate is the fitted value, unless there is no fit or the interval excludes that value.
    """

    method: str | None = None
    low: float = math.nan
    high: float = math.nan
    estimate: float = math.nan


@dataclass(frozen=True)
class Estimate:
    """A fitted value with its limits. `quoted` has the limits that the report quotes.

    `low` and `high` are by the report's `interval`, and are often unbounded in a small test.
    """

    quoted: Quoted
    estimate: float
    low: float
    high: float
    profile_low: float
    profile_high: float
    bayes_low: float
    bayes_high: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.estimate, self.low, self.high, self.profile_low, self.profile_high))

    def __str__(self) -> str:
        method, low, high, estimate = self.quoted
        return f"{estimate:.4g} ({low:.3g} to {high:.3g}, {method})" if method else "not given"

    @property
    def is_fitted(self) -> bool:
        """Whether the quoted estimate is the fitted one, and not the posterior median."""
        return self.quoted.estimate == self.estimate

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


class Bound(NamedTuple):
    """A no-fire or all-fire level: P(go) is past `p` there, with one-sided confidence.

    `level` is the judged limit, and `method` the rule that set it. `quoted` has the same two.
    """

    kind: str
    p: float
    confidence: float
    level: float
    method: str | None
    possible: bool  # False if the model puts `level` below zero, where no level is
    quoted: OneSidedLimit
    any_curve: float

    @property
    def side(self) -> int:
        """The side of the axis that is bounded: -1 for no-fire, +1 for all-fire."""
        return SIDES[self.kind]

    @property
    def name(self) -> str:
        return f"{self.kind.capitalize()} level ({percent(self.p)})"

    @property
    def is_on_a_curve(self) -> bool:
        return self.method not in (None, "binomial")
