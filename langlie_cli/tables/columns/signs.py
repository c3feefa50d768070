"""What a column's values show, whatever it is headed: are they what was set for each trial?

The signs are given in points, which level.py adds to those of the heading. They are weights, not
probabilities; benchmarks/tables.py measures how often they lead to a wrong reading.
"""

import math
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
        return trend + (min(2 * trend, 2) if self.looks_set else 0) + self.stairs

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
        if not (0 < goes < total and total > 1 and spread > 0):
            return 0
        variance = spread * goes * (total - goes) / (total * (total - 1))
        return sum(ranks[x] * tally.goes for x, tally in self._rows) / math.sqrt(variance)

    @cached_property
    def in_order(self) -> bool:
        return sorted(self._values) in (self._values, self._values[::-1])

    @property
    def looks_set(self) -> bool:
        """Levels are chosen: a few of them come again and again, or they are listed in order."""
        count, different = len(self._values), len(set(self._values))
        return count >= 4 and (self.in_order or 2 * different <= count)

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


def restates_counts(column: SheetColumn, tallies: Sequence[RowTally]) -> bool:
    """Whether the column is worked out from counts per level: a share, a percentage or the rest."""
    rows = [
        (x, t) for x, t in zip(column.numbers, tallies, strict=True) if x is not None and t.trials
    ]
    if column.role == Role.LEVEL or len(rows) < 3 or all(tally.trials <= 1 for _, tally in rows):
        return False
    return any(
        all(x == tally[part] for x, tally in rows)
        or any(
            all(abs(x / whole - tally[part] / tally.trials) < 0.006 for x, tally in rows)
            for whole in (1, 100)
        )
        for part in (0, 1)
    )


def is_logarithm(column: SheetColumn, of: SheetColumn) -> bool:
    pairs = [(y, x) for y, x in zip(column.numbers, of.numbers, strict=True) if x and y is not None]
    return len(pairs) > 2 and any(
        all(x > 0 and abs(y - math.log(x, base)) < 0.011 for y, x in pairs)
        for base in (10, math.e, 2)
    )
