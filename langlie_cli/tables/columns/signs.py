"""What a column's values show, whatever it is headed: are they what was set for each trial?

The signs are given in points, which level.py adds to those of the heading. They are weights, not
probabilities; benchmarks/tables.py measures how often they lead to a wrong reading.
"""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.headings import Role


class RowTally(NamedTuple):
    """What one row seems to hold."""

    goes: float
    no_goes: float

    @property
    def trials(self) -> float:
        return self.goes + self.no_goes


class LevelSigns:
    """The numbers of a column beside the results of their rows."""

    def __init__(self, column: SheetColumn, tallies: Sequence[RowTally]) -> None:
        pairs = zip(column.numbers, tallies, strict=True)
        self._rows = [(x, tally) for x, tally in pairs if x is not None and tally.trials > 0]
        self._values = [x for x, _ in self._rows]

    @cached_property
    def points(self) -> float:
        """From -2 to 9. A trend earns little, as what is measured after a trial has one too."""
        if self.follows_from_outcome:
            return -2
        trend = min(max(abs(self.trend) - 0.5, 0), 2)
        count = len(self._values)  # levels that were set recur, or are listed in order
        was_set = count >= 4 and (self.in_order or 2 * len(set(self._values)) <= count)
        return trend + (min(2 * trend, 2) if was_set else 0) + self.stairs

    @property
    def shows_design(self) -> bool:
        """Whether they were plainly set: a long staircase, or a trend over levels in order."""
        return self.stairs >= 4 or (self.in_order and len(self._values) > 4 and abs(self.trend) > 1)

    @cached_property
    def trend(self) -> float:
        """The rank-sum z of the goes: positive if they go with the higher values."""
        weights: dict[float, float] = {}
        for x, tally in self._rows:
            weights[x] = weights.get(x, 0) + tally.trials
        total, goes = sum(weights.values()), sum(tally.goes for _, tally in self._rows)
        ranks, below = {}, 0.0
        for x in sorted(weights):
            ranks[x], below = below + weights[x] / 2 - total / 2, below + weights[x]
        spread = sum(weights[x] * rank * rank for x, rank in ranks.items())
        if not (1e-9 < goes < total - 1e-9 and total > 1.5 and spread > 0):
            return 0
        variance = spread * goes * (total - goes) / (total * (total - 1))
        return sum(ranks[x] * tally.goes for x, tally in self._rows) / math.sqrt(variance)

    @cached_property
    def in_order(self) -> bool:
        return sorted(self._values) in (self._values, self._values[::-1])

    @cached_property
    def stairs(self) -> float:
        """Points for going one way after a go and the other after a no-go, as a staircase does.

        A size measured after the trial does so too whenever the outcome changes, so the moves
        between two like outcomes are the ones that tell.
        """
        if self.in_order:
            return 0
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
        net = telling.count(way) - 3 * telling.count(not way)
        even = 2 if net > 0 and max(steps.values()) >= 0.75 * (len(self._values) - 1) else 0
        return min(max(0.2 * min(len(moves), 5) + 0.6 * net + even, 0), 5)

    @property
    def has_gulf(self) -> bool:
        """Whether the outcomes lie far apart for their spread, as the dents that they leave do."""
        low, high = sorted(self._by_outcome)
        if min(len(low), len(high)) < 3:
            return False
        return high[0] - low[-1] > 3 * max(high[-1] - high[0], low[-1] - low[0])

    @cached_property
    def _by_outcome(self) -> list[list[float]]:
        return [sorted(x for x, tally in self._rows if tally[part]) for part in (0, 1)]

    @property
    def follows_from_outcome(self) -> bool:
        """Whether one outcome has one value, and the other all manner of values to one side of it.

        So it is with cycles that stop at a run-out, and with a dent that only a go leaves.
        """
        return not self.in_order and any(
            len(same) > 1
            and len(set(same)) == 1
            and len(set(rest)) >= max(3, 0.7 * min(len(rest), 20))
            and not min(rest) <= same[0] <= max(rest)
            for same, rest in (self._by_outcome, self._by_outcome[::-1])
        )


def restates(column: SheetColumn, tallies: Sequence[RowTally]) -> bool:
    """Whether the column is worked out from counts per level: a share, a percentage or the rest."""
    pairs = zip(column.numbers, tallies, strict=True)
    rows = [(x, tally) for x, tally in pairs if x is not None and tally.trials]
    if column.role == Role.LEVEL or len(rows) < 3 or all(tally.trials <= 1 for _, tally in rows):
        return False
    return any(
        all(abs(x / (whole or t.trials) - t[part] / t.trials) < 0.006 for x, t in rows)
        for whole in (0, 1, 100)  # 0: out of the row's trials
        for part in (0, 1)
    )


def _pairs(one: SheetColumn, other: SheetColumn) -> list[tuple[float, float]]:
    pairs = zip(one.numbers, other.numbers, strict=True)
    return [(a, b) for a, b in pairs if a is not None and b is not None and abs(a) + abs(b) < 1e99]


def is_twin(one: SheetColumn, other: SheetColumn) -> bool:
    """As a charge and the speed that it gives do. Outcomes can hardly tell such columns apart."""
    pairs = _pairs(one, other)
    try:
        return len(pairs) > 4 and abs(statistics.correlation(*zip(*pairs, strict=True))) > 0.7
    except statistics.StatisticsError:  # one of them is constant
        return False


def is_logarithm(column: SheetColumn, of: SheetColumn) -> bool:
    pairs = [(y, x) for y, x in _pairs(column, of) if x]
    return len(pairs) > 2 and any(
        all(x > 0 and abs(y - math.log(x, base)) < 0.011 for y, x in pairs)
        for base in (10, math.e, 2)
    )
