"""An estimate with its limits. An unbounded limit is ±inf, and one that does not exist is nan."""

import math
from typing import Any, NamedTuple


class Quoted(NamedTuple):
    """The interval that the report stands behind, and the estimate that goes with it.

    That is the fitted one, unless there is none or the interval shuts it out.
    """

    method: str | None = None
    low: float = math.nan
    high: float = math.nan
    estimate: float = math.nan


class _Five(NamedTuple):
    estimate: float
    low: float
    high: float
    profile_low: float
    profile_high: float


class Estimate(_Five):
    """With limits by the report's method, and by profile likelihood for comparison.

    The other attributes are outside the tuple, whose length programs rely on.
    """

    bayes_low = bayes_high = math.nan
    quoted = Quoted()
    withheld = False  # a calibrated limit was on the wrong side, and the profile one stands in

    @property
    def is_fitted(self) -> bool:
        """Whether the quoted estimate is the fitted one, and not the posterior median."""
        return self.quoted.estimate == self.estimate

    def to_dict(self) -> dict[str, Any]:
        more = {"bayes_low": self.bayes_low, "bayes_high": self.bayes_high, "quoted": self.quoted}
        return self._asdict() | more


class Bound(NamedTuple):
    """A no-fire or all-fire level: P(go) is past `p` there, with one-sided confidence."""

    kind: str
    p: float
    confidence: float
    level: float
    method: str | None
    possible: bool  # False if the model puts it below zero, where no level is

    @property
    def side(self) -> int:
        """On the axis."""
        return -1 if self.kind == "no-fire" else 1
