"""An estimate with its limits. An unbounded limit is ±inf, and one that does not exist is nan."""

import math
from typing import Any, NamedTuple

from langlie_cli.frozen import WithExtras
from langlie_cli.notation import percent

ANY_CURVE = "any-curve"  # as a method
SIDES = {"no-fire": -1, "all-fire": 1}


class Quoted(NamedTuple):
    """The interval that the report quotes, and the estimate that goes with it.

    The estimate is the fitted value, unless there is no fit or the interval excludes that value.
    """

    method: str | None = None
    low: float = math.nan
    high: float = math.nan
    estimate: float = math.nan


class _Estimate(NamedTuple):
    estimate: float
    low: float
    high: float
    profile_low: float
    profile_high: float


class Estimate(WithExtras, _Estimate):
    """A fitted value with its limits. `quoted` has the limits that the report quotes.

    `low` and `high` are by the report's `interval`, and are often unbounded in a small test.
    """

    extras = ("bayes_low", "bayes_high", "quoted", "is_unsound")
    bayes_low = bayes_high = math.nan
    quoted = Quoted()
    is_unsound = False  # a calibrated limit was on the wrong side, and the profile one stands in

    @property
    def withheld(self) -> bool:
        """The name that `is_unsound` had up to version 1.3.0."""
        return self.is_unsound

    def __repr__(self) -> str:
        fields = ", ".join(f"{k}={x:.6g}" for k, x in self.to_dict().items() if k != "quoted")
        return f"Estimate(quoted={self.quoted!r}, {fields})"

    def __str__(self) -> str:
        method, low, high, estimate = self.quoted
        return f"{estimate:.4g} ({low:.3g} to {high:.3g}, {method})" if method else "not given"

    @property
    def is_fitted(self) -> bool:
        """Whether the quoted estimate is the fitted one, and not the posterior median."""
        return self.quoted.estimate == self.estimate

    def to_dict(self) -> dict[str, Any]:
        more = {"bayes_low": self.bayes_low, "bayes_high": self.bayes_high, "quoted": self.quoted}
        return self._asdict() | more


class QuotedLevel(NamedTuple):
    """A one-sided limit that the report quotes, in the rig's units."""

    method: str | None = None
    level: float = math.nan

    @property
    def is_conditional(self) -> bool:
        """Whether the limit depends on the prior's upper bound on σ."""
        return self.method in ("bayes", ANY_CURVE)


class Bound(NamedTuple):
    """A no-fire or all-fire level: P(go) is past `p` there, with one-sided confidence."""

    kind: str
    p: float
    confidence: float
    level: float  # by the report's method for intervals, to compare with other software
    method: str | None
    possible: bool  # False if the model puts `level` below zero, where no level is
    quoted: QuotedLevel
    any_curve: float

    @property
    def side(self) -> int:
        """The side of the axis that is bounded: -1 for no-fire, +1 for all-fire."""
        return SIDES[self.kind]

    @property
    def name(self) -> str:
        return f"{self.kind.capitalize()} level ({percent(self.p)})"
