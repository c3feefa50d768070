"""What a column's values show, whatever it is headed: are they what was set for each trial?

The signs are given in points, which level.py adds to those of the heading. They are weights, not
probabilities; benchmarks/tables.py measures how often they lead to a wrong reading.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from langlie_cli.tables.columns import Column


class Tally(NamedTuple):
    """What one row seems to hold."""

    goes: float
    no_goes: float


class Evidence:
    """The numbers of a column beside the results of their rows."""

    def __init__(self, column: Column, tallies: Sequence[Tally]) -> None:
        pairs = zip(column.numbers, tallies, strict=True)
        self._rows = [(x, tally) for x, tally in pairs if x is not None and sum(tally) > 0]
        self._values = [x for x, _ in self._rows]

    @property
    def points(self) -> float:
        """From -2 to 9. A trend earns little, as what is measured after a trial has one too."""
        if self.follows_from_outcome:
            return -2
        trend = min(max(abs(self.trend) - 0.5, 0), 2)
        return trend + (min(2 * trend, 2) if self.looks_set else 0) + self.stairs

    @property
    def trend(self) -> float:
        """The rank-sum z of the goes: positive if they go with the higher values."""
        weights: dict[float, float] = {}
        for x, tally in self._rows:
            weights[x] = weights.get(x, 0) + sum(tally)
        total, goes = sum(weights.values()), sum(tally.goes for _, tally in self._rows)
        ranks, below = {}, 0.0
        for x in sorted(weights):
            ranks[x], below = below + weights[x] / 2 - total / 2, below + weights[x]
        spread = sum(weights[x] * rank * rank for x, rank in ranks.items())
        if not (0 < goes < total and total > 1 and spread > 0):
            return 0
        variance = spread * goes * (total - goes) / (total * (total - 1))
        return sum(ranks[x] * tally.goes for x, tally in self._rows) / math.sqrt(variance)

    @property
    def in_order(self) -> bool:
        return sorted(self._values) in (self._values, self._values[::-1])

    @property
    def looks_set(self) -> bool:
        """Levels are chosen: a few of them come again and again, or they are listed in order."""
        count, different = len(self._values), len(set(self._values))
        return count >= 4 and (self.in_order or 2 * different <= count)

    @property
    def stairs(self) -> float:
        """Points for going one way after a go and the other after a no-go, as a staircase does.

        A size measured after the trial does so too whenever the outcome changes, so the moves
        between two like outcomes are the ones that tell.
        """
        moves, telling = [], []
        for (x, tally), (following, then) in pairwise(self._rows):
            if x != following and not (tally.goes and tally.no_goes):
                moves.append((following < x) == bool(tally.goes))
                if bool(tally.goes) == bool(then.goes):
                    telling.append(moves[-1])
        way = 2 * sum(moves) >= len(moves)
        if len(moves) < max(4, len(self._rows) / 4) or moves.count(way) < 0.85 * len(moves):
            return 0
        steps = Counter(f"{abs(b - a):.6g}" for a, b in pairwise(self._values) if a != b)
        even = 2 if max(steps.values()) >= 0.8 * steps.total() else 0
        net = telling.count(way) - 3 * telling.count(not way)
        return min(max(0.2 * min(len(moves), 5) + 0.6 * net + even, 0), 5)

    @property
    def follows_from_outcome(self) -> bool:
        """Whether one outcome has one value, and the other all manner of values to one side of it.

        So it is with cycles that stop at a run-out, and with a dent that only a go leaves.
        """
        goes = [x for x, tally in self._rows if tally.goes]
        no_goes = [x for x, tally in self._rows if tally.no_goes]
        return not self.in_order and any(
            len(same) > 1
            and len(set(same)) == 1
            and len(set(rest)) >= max(3, 0.7 * min(len(rest), 20))
            and not min(rest) <= same[0] <= max(rest)
            for same, rest in ((goes, no_goes), (no_goes, goes))
        )
