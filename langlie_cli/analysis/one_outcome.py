"""What a test shows when nothing went, or everything did. It takes no model but that the chance
of a go never falls along the axis: a no-go speaks for every level below it, and a go above."""

import math

import numpy as np

from langlie_cli.analysis.estimate import Quoted
from langlie_cli.analysis.subject import Subject
from langlie_cli.fitting.binomial import most_likely_with_none, trials_to_show


class OneOutcome:
    def __init__(self, subject: Subject, tail: float) -> None:
        self._subject, self._tail = subject, tail
        self.go = bool(subject.goes[0])
        self._way = -1 if self.go else 1  # along the axis, toward the outcome that never came
        self._hardness = self._way * subject.data.levels[:, 0]
        self._hardest_first = subject.levels[np.argsort(-self._hardness)]
        self.level = float(self._hardest_first[0])
        self.trials = self.trials_for(self.level)

    def trials_for(self, level: float) -> int:
        """How many trials speak for this level."""
        return int((self._hardness >= self._way * self._subject.rig.to_axis(level)).sum())

    def chance_at(self, level: float) -> Quoted:
        if not (trials := self.trials_for(level)):
            return Quoted()
        other = most_likely_with_none(trials, self._tail)
        return Quoted("binomial", *((1 - other, 1.0) if self.go else (0.0, other)))

    def needed(self, p: float) -> int:
        """How many trials would bound P(go) by p."""
        return trials_to_show(min(p, 1 - p), self._tail)

    def level_for(self, p: float) -> float:
        """The farthest level at which P(go) is shown to be past p; nan if there is none."""
        if (p > 0.5) != self.go or self.needed(p) > self._hardness.size:
            return math.nan
        return float(self._hardest_first[self.needed(p) - 1])
