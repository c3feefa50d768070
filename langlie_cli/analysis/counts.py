"""What trials show with no curve: when all were at one level, or all had one outcome.

The limits are exact (Clopper-Pearson). They assume only that the chance of a go never falls along
the axis, so that a no-go speaks for every level below it, and a go for every level above.
"""

import math

import numpy as np
from scipy import special

from langlie_cli.analysis.estimate import Quoted
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Array
from langlie_cli.requirements.judging import Span


class Counts:
    """`level` is the one level, or the hardest; `goes` of `trials` went there."""

    def __init__(self, levels: Array, goes: Array, rig: Rig) -> None:
        self._levels, self._goes, self._rig, self._points = levels, goes, rig, rig.to_axis(levels)
        self.all_alike = bool(goes.all() or not goes.any())
        self.go = bool(goes.all())
        self.level = float(levels[(-self._points if self.go else self._points).argmax()])
        here = levels == self.level
        self.goes, self.trials = int(goes[here].sum()), int(here.sum())

    @staticmethod
    def of(levels: Array, goes: Array, rig: Rig) -> "Counts | None":
        plain = levels.size and ((goes == goes[0]).all() or (levels == levels[0]).all())
        return Counts(levels, goes, rig) if plain else None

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

    def limit(self, p: float, side: int, tail: float) -> float:
        """The level tested that best bounds the p-quantile on a side of the axis; else nan."""
        order = np.argsort(side * self._points)
        levels, against = self._levels[order], self._goes[order] != (side > 0)
        last = np.flatnonzero(np.append(levels[1:] != levels[:-1], True))  # of each level
        luck: Array = special.bdtr(against.cumsum()[last], last + 1, 1 - p if side > 0 else p)
        shown = levels[last[luck <= tail * (1 + 1e-9)]]
        return float(shown[0]) if shown.size else math.nan

    def span(self, p: float, tail: float) -> Span:
        """Each limit is a level tested, and the quantile lies strictly past it."""
        low, high = (self.limit(p, way * self._rig.direction, tail) for way in (-1, 1))
        return Span(math.nextafter(low, math.inf), math.nextafter(high, -math.inf))


def _least_chance(came: int, others: int, tail: float) -> float:
    return float(special.betaincinv(came, others + 1, tail))
