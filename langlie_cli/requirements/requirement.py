"""A requirement as it was understood: which number must lie on which side of what level."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

CONFIDENCE = 0.95  # unless the requirement states another

# A "point" is any other level with a given chance of a go. A "mean" is judged by a design's own
# sums. An "unreadable" requirement is a stored one that an earlier version took and this refuses.
Kind = Literal["median", "all-fire", "no-fire", "point", "limiting", "mean", "unreadable"]


class Scale(NamedTuple):
    """As much of a rig as it takes to read a requirement."""

    unit: str = ""
    decreasing: bool = False
    log: bool = False
    joules_per_unit: float | None = None  # known where the drop mass is


class Criterion(NamedTuple):
    """The side of a level on which a number must lie, in the rig's units."""

    level: float = math.nan
    way: int = 1  # +1 for "at least" or "above", -1 for "at most" or "below"
    strict: bool = False  # whether the level itself fails

    def admits(self, values: Any) -> Any:
        """Whether a number complies, elementwise for an array. nan never complies."""
        margin = self.way * (values - self.level)
        return margin > 0 if self.strict else margin >= 0

    @property
    def comparison(self) -> str:
        if self.strict:
            return "above" if self.way > 0 else "below"
        return "at least" if self.way > 0 else "at most"


@dataclass(frozen=True)
class Requirement:
    text: str  # as it was typed
    understood: str  # in the program's words, which are said back and printed in the report
    kind: Kind
    criterion: Criterion
    p: float | None = None  # the chance of a go, if it is about a point of the curve
    deviations: float = 0.0  # the 5 of "mean + 5s"
    confidence: float | None = None  # if the text states one
    in_joules: bool = False  # whether the level was converted to a height
    warning: str = ""  # a doubt about the reading, or why it is unreadable
    stated_sigma: float | None = None  # its own bound on σ, or else the test's; on the axis
    has_own_sigma: bool = False  # whether its text states that bound
    condition: str = ""  # `if sigma is at most 20 m/s`, if there is such a bound
    symbol: str = ""  # the lab's own name for the point, such as V50
    doubt: str = ""  # why it may point the wrong way, so that a bad lot would meet it

    @property
    def is_tail(self) -> bool:
        return self.p not in (None, 0.5)
