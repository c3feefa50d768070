"""The one rule for a verdict, for reports, for the screen and for plans."""

import math
from collections.abc import Iterable
from enum import StrEnum
from typing import Any, NamedTuple


class Verdict(StrEnum):
    MET = "met"
    NOT_MET = "not met"
    NOT_SHOWN = "not shown"


class Span(NamedTuple):
    """What is known of a number: it lies from `low` to `high`, in the rig's units."""

    low: float = -math.inf
    high: float = math.inf
    final: bool = True  # if not, it can fail a requirement but cannot yet meet one


class Criterion(NamedTuple):
    """The side of a level on which a number must lie."""

    level: float
    way: int  # +1 for at least or above, -1 for at most or below
    strict: bool

    def admits(self, values: Any) -> Any:
        """For a number or an array. Nothing is admitted for nan."""
        margin = self.way * (values - self.level)
        return margin > 0 if self.strict else margin >= 0

    def ends(self, span: Span) -> tuple[float, float]:
        """The end of a span that is the likelier to fail, and then the other."""
        return (span.low, span.high) if self.way > 0 else (span.high, span.low)

    def verdict(self, span: Span) -> Verdict:
        worst, best = self.ends(span)
        if span.final and self.admits(worst):
            return Verdict.MET
        return Verdict.NOT_SHOWN if math.isnan(best) or self.admits(best) else Verdict.NOT_MET


def overall(verdicts: Iterable[Verdict]) -> Verdict | None:
    """Met if all are, and not met if any is not."""
    found = set(verdicts)
    return next((x for x in (Verdict.NOT_MET, Verdict.NOT_SHOWN, Verdict.MET) if x in found), None)
