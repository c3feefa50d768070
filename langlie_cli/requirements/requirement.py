"""A requirement as it was understood: which number must lie on which side of what level."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

CONFIDENCE = 0.95  # unless the requirement states another

# A "point" is any other level with a given chance of a go. An "unreadable" requirement is a
# stored one that an earlier version took and this one refuses.
Kind = Literal["median", "all-fire", "no-fire", "point", "limiting", "mean", "unreadable"]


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
    stated_sigma: float | None = None  # the 20 of "if sigma is at most 20", on the axis
    condition: str = ""  # that clause, in the program's words
    doubt: str = ""  # why it may point the wrong way, so that a bad lot would meet it

    @property
    def is_tail(self) -> bool:
        return self.p not in (None, 0.5)
