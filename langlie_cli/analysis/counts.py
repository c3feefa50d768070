"""What trials show with no curve: when all were at one level, or all had one outcome.

The limits are exact (Clopper-Pearson). They assume only that the chance of a go never falls along
the axis, so that a no-go speaks for every level below it, and a go for every level above.
"""

from scipy import special

from langlie_cli.analysis.estimate import Quoted
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Array


class Counts:
    """`level` is the one level, or the hardest; `goes` of `trials` went there."""

    def __init__(self, levels: Array, goes: Array, rig: Rig) -> None:
        self._rig, self._points = rig, rig.to_axis(levels)
        self.all_alike = bool(goes.all() or not goes.any())
        self.go = bool(goes.all())
        self.level = float(levels[(-self._points if self.go else self._points).argmax()])
        here = levels == self.level
        self.goes, self.trials = int(goes[here].sum()), int(here.sum())

    def chance_at(self, level: float, tail: float, single_tail: float) -> Quoted:
        """Where all were alike there is but one limit, which leaves `single_tail` beyond it."""
        if not self.all_alike:
            if level != self.level:
                return Quoted()
            goes, others = self.goes, self.trials - self.goes
            low, high = _least_chance(goes, others, tail), 1 - _least_chance(others, goes, tail)
            return Quoted("binomial", low, high, goes / self.trials)
        way = -1 if self.go else 1
        if not (trials := int((way * self._points >= way * self._rig.to_axis(level)).sum())):
            return Quoted()
        same = _least_chance(trials, 0, single_tail)
        return Quoted("binomial", *((same, 1.0) if self.go else (0.0, 1 - same)))


def _least_chance(came: int, others: int, tail: float) -> float:
    return float(special.betaincinv(came, others + 1, tail))
