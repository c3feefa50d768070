"""What trials show with no curve: when all were at one level, or all had one outcome.

The limits are exact (Clopper-Pearson). They assume only that the chance of a go never falls along
the axis, so that a no-go speaks for every level below it, and a go for every level above.
"""

import math

import numpy as np
from scipy import special

from langlie_cli.analysis.estimate import Quoted
from langlie_cli.analysis.subject import Subject
from langlie_cli.fitting.batch import Array


class Counts:
    """`level` is the one level, or the hardest; `goes` of `trials` went there."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self._points = subject, subject.data.levels[:, 0]
        self.all_alike = bool(subject.goes.all() or not subject.goes.any())
        self.go = bool(subject.goes.all())
        self.level = float(subject.levels[(-self._points if self.go else self._points).argmax()])
        here = subject.levels == self.level
        self.goes, self.trials = int(subject.goes[here].sum()), int(here.sum())

    @staticmethod
    def of(subject: Subject) -> "Counts | None":
        plain = subject.trials and 1 in (len(set(subject.goes)), len(set(subject.levels)))
        return Counts(subject) if plain else None

    def chance_at(self, level: float, tail: float, single_tail: float) -> Quoted:
        """Where all were alike there is but one limit, which leaves `single_tail` beyond it."""
        if not self.all_alike:
            if level != self.level:
                return Quoted()
            goes, others = self.goes, self.trials - self.goes
            low, high = _least_chance(goes, others, tail), 1 - _least_chance(others, goes, tail)
            return Quoted("binomial", low, high, goes / self.trials)
        way = -1 if self.go else 1
        if not (trials := int((way * self._points >= way * self._subject.rig.to_axis(level)).sum())):
            return Quoted()
        same = _least_chance(trials, 0, single_tail)
        return Quoted("binomial", *((same, 1.0) if self.go else (0.0, 1 - same)))

    def limit(self, p: float, side: int, tail: float) -> float:
        """The level tested that best bounds the p-quantile on a side of the axis; else nan."""
        order = np.argsort(side * self._points)
        levels, against = self._subject.levels[order], self._subject.goes[order] != (side > 0)
        trials = np.arange(1, levels.size + 1)
        luck: Array = special.bdtr(against.cumsum(), trials, 1 - p if side > 0 else p)
        whole_level = np.append(levels[1:] != levels[:-1], True)
        shown = levels[whole_level & (luck <= tail * (1 + 1e-9))]
        return float(shown[0]) if shown.size else math.nan


def _least_chance(came: int, others: int, tail: float) -> float:
    return float(special.betaincinv(came, others + 1, tail))
