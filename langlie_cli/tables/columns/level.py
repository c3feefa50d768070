"""Choosing the level column, by points for its heading and points for its values.

The points are weights, not probabilities. benchmarks/tables.py measures how often they mislead.
"""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.headings import PLANNED, ROLE_WORDS, Role
from langlie_cli.tables.options import Choice, Unsettled

# Points for a heading, to which those of the values are added.
LITERAL = 6  # `Level`
PLAIN = 3  # `Drop height`
QUALIFIED = 1  # `Height after test`
UNKNOWN = 0
MIXED = -1  # `Sample height`
UNLIKELY = -3  # `Temperature`, `Lot`
RULED_OUT = -6  # `Trial`, `Count`

SAFE_LEAD = 2  # a lead over another column: with less, a script is refused rather than warned
_TAKEN_UNASKED = (Role.LEVEL, Role.UNKNOWN, Role.CONDITION)
_AMBIENT = ((12, 32), (54, 90), (285, 305))  # temperatures, in °C, °F and K


class RowTally(NamedTuple):
    goes: float
    no_goes: float

    @property
    def trials(self) -> float:
        return self.goes + self.no_goes


class LevelEvidence:
    """What the numbers in a column, beside the results, show of whether they are the levels."""

    def __init__(self, column: SheetColumn, tallies: Sequence[RowTally]) -> None:
        self.column = column
        self.heading_points = _heading_points(column, any(tally.trials > 1 for tally in tallies))
        pairs = zip(column.numbers, tallies, strict=True)
        self._rows = [(x, tally) for x, tally in pairs if x is not None and tally.trials > 0]
        self._values = [x for x, _ in self._rows]
        self._by_outcome = [sorted(x for x, tally in self._rows if tally[part]) for part in (0, 1)]
        self.in_order = sorted(self._values) in (self._values, self._values[::-1])

    @property
    def total_points(self) -> float:
        return self.heading_points + self.points

    @cached_property
    def points(self) -> float:
        """Points for the values, -2 to 9. A trend earns few: an effect of the go has one too."""
        if self.follows_from_outcome:
            return -2
        trend = min(max(abs(self.trend) - 0.5, 0), 2)
        count = len(self._values)  # levels that were set recur, or are listed in order
        was_set = count >= 4 and (self.in_order or 2 * len(set(self._values)) <= count)
        return trend + (min(2 * trend, 2) if was_set else 0) + self.staircase

    @property
    def shows_design(self) -> bool:
        """Whether the values were clearly set: a long staircase, or a trend in sorted order."""
        sorted_trend = self.in_order and len(self._values) > 4 and abs(self.trend) > 1
        return sorted_trend or self.staircase >= 4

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
    def staircase(self) -> float:
        """Points for going one way after a go and the other after a no-go, as a staircase does.

        A size measured after the trial does so too whenever the outcome changes, so most weight
        goes to the moves between two equal outcomes.
        """
        if self.in_order:
            return 0
        moves, decisive = [], []
        for (x, tally), (following, then) in pairwise(self._rows):
            if x != following and not (tally.goes and tally.no_goes):
                moves.append((following < x) == bool(tally.goes))
                if bool(tally.goes) == bool(then.goes):
                    decisive.append(moves[-1])
        way = 2 * sum(moves) >= len(moves)
        if len(moves) < max(4, len(self._rows) / 4) or moves.count(way) < 0.85 * len(moves):
            return 0
        steps = Counter(f"{abs(b - a):.6g}" for a, b in pairwise(self._values) if a != b)
        net = decisive.count(way) - 3 * decisive.count(not way)
        even = 2 if net > 0 and max(steps.values()) >= 0.75 * (len(self._values) - 1) else 0
        return min(max(0.2 * min(len(moves), 5) + 0.6 * net + even, 0), 5)

    @property
    def has_wide_gap(self) -> bool:
        """Whether the values of goes and no-goes lie far apart for their spread, as dents do."""
        low, high = sorted(self._by_outcome)
        if min(len(low), len(high)) < 3:
            return False
        return high[0] - low[-1] > 3 * max(high[-1] - high[0], low[-1] - low[0])

    @property
    def follows_from_outcome(self) -> bool:
        """Whether one outcome always has the same value, and the other varies to one side of it.

        Examples are cycles that stop at a run-out, and a dent that only a go leaves.
        """
        return not self.in_order and any(
            len(same) > 1
            and len(set(same)) == 1
            and len(set(rest)) >= max(3, 0.7 * min(len(rest), 20))
            and not min(rest) <= same[0] <= max(rest)
            for same, rest in (self._by_outcome, self._by_outcome[::-1])
        )


def _is_derived_from_counts(column: SheetColumn, tallies: Sequence[RowTally]) -> bool:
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


def _only_labels_rows(column: SheetColumn, tallies: Sequence[RowTally]) -> bool:
    if column.is_bookkeeping:
        return column.numeric
    if any(tally.trials > 1 for tally in tallies):  # doses can then be 1, 2, 3
        return False
    if column.is_serial and column.role != Role.LEVEL:  # `Card no.` may be the size of a gap
        return not LevelEvidence(column, tallies).staircase
    return column.counts_off_rows


def _pairs(one: SheetColumn, other: SheetColumn) -> list[tuple[float, float]]:
    pairs = zip(one.numbers, other.numbers, strict=True)
    return [(a, b) for a, b in pairs if a is not None and b is not None and abs(a) + abs(b) < 1e99]


def _is_correlated(one: SheetColumn, other: SheetColumn) -> bool:
    """Whether two columns move together, as charge and speed do, so that both show a trend."""
    pairs = _pairs(one, other)
    try:
        return len(pairs) > 4 and abs(statistics.correlation(*zip(*pairs, strict=True))) > 0.7
    except statistics.StatisticsError:  # one of them is constant
        return False


def _is_logarithm(column: SheetColumn, of: SheetColumn) -> bool:
    pairs = [(y, x) for y, x in _pairs(column, of) if x]
    return len(pairs) > 2 and any(
        all(x > 0 and abs(y - math.log(x, base)) < 0.011 for y, x in pairs)
        for base in (10, math.e, 2)
    )


def _restates_as_logarithm(column: SheetColumn, others: Sequence[SheetColumn]) -> bool:
    """Whether it is headed as a logarithm, and the real values stand in another column."""
    real = (c for c in others if c.role in _TAKEN_UNASKED and len(c.values) >= len(column.values))
    return bool(column.heading.log) and any(_is_logarithm(column, other) for other in real)


class LevelRanking:
    """The columns that could be the level, the likeliest first."""

    def __init__(self, free: Sequence[SheetColumn], tallies: Sequence[RowTally]) -> None:
        self._numbering = [column for column in free if _only_labels_rows(column, tallies)]
        rest = (column for column in free if column not in self._numbering)
        columns = _candidates([c for c in rest if not _is_derived_from_counts(c, tallies)])
        evidence = (LevelEvidence(column, tallies) for column in columns)
        self._ranked = sorted(evidence, key=lambda candidate: -candidate.total_points)
        likely = [c for c in self._ranked[:3] if c.heading_points >= UNKNOWN] or self._ranked[:1]
        if likely and likely[0].staircase > 2:
            del likely[1:]
        self.likely = [candidate.column for candidate in likely]

    def choose(self, seen: Sequence[SheetColumn]) -> tuple[SheetColumn, Unsettled | None]:
        """The level, and a question if another column would do as well."""
        choices = [*map(_choice, self._ranked)]
        if self._numbering and not self._ranked:
            raise LanglieError(
                f"it has no level: the numbers under {listed(self._numbering, 4)} only label the "
                "rows. Add a column of the levels tested, under a heading such as `Level`."
            )
        if not self._ranked or not _may_be_taken_unasked(self._ranked[0]):
            problem = f"none of its columns ({listed(seen, 8)}) is plainly the level."
            raise Unsettled(problem, choices, "" if choices else "Name one with --level-column.")
        best = self._ranked[0]
        rivals = [rival for rival in self._ranked[1:] if _is_as_good(rival, best)]
        if not rivals:
            return best.column, None
        if any(_forces_refusal(rival, best) for rival in rivals):
            likely = sorted((c.column for c in (best, *rivals)), key=lambda column: column.index)
            across = "If the levels run across the page, give each trial a row instead."
            problem = f"{listed(likely, 5)} could each be the level."
            raise Unsettled(problem, choices, across if rivals[4:] else "")
        names = listed((rival.column for rival in rivals), 4, "or")
        problem = f"{best.column} was taken as the level, but the values do not rule out {names}."
        return best.column, Unsettled(problem, [*map(_choice, (best, *rivals))])


def _may_be_taken_unasked(candidate: LevelEvidence) -> bool:
    only_noted = _is_ambient_temperature(candidate.column) and not candidate.shows_design
    return candidate.column.role in _TAKEN_UNASKED and not only_noted


def _choice(candidate: LevelEvidence) -> Choice:
    return Choice(candidate.column.examples, {"level_column": (candidate.column.name,)})


def _heading_points(column: SheetColumn, counts: bool) -> int:
    heading = column.heading
    if heading.role == Role.LEVEL:
        if column.constant or not heading.plain:
            return QUALIFIED
        return LITERAL if heading.words & {"level", "levels", "stimulus"} else PLAIN
    if column.sequence_start is not None:  # it numbers the rows, though doses can be 1, 2, 3 too
        return UNLIKELY if counts and heading.role == Role.UNKNOWN and heading.text else RULED_OUT
    if heading.role == Role.UNKNOWN:
        return UNKNOWN
    if heading.role == Role.CONDITION or heading.plainly(Role.OTHER):
        return UNLIKELY
    if heading.plain:
        return RULED_OUT
    mixed = heading.role == Role.ORDER or heading.words & ROLE_WORDS[Role.LEVEL]
    return MIXED if mixed else UNLIKELY


def _is_ambient_temperature(column: SheetColumn) -> bool:
    least, most = min(column.values, default=0), column.largest
    headed = column.role == Role.CONDITION or column.heading.text == "T"
    return headed and most - least <= 8 and any(a <= least and most <= b for a, b in _AMBIENT)


def _candidates(free: Sequence[SheetColumn]) -> list[SheetColumn]:
    """The columns that could be the level: no constant or ambient one, if another varies."""
    free = [c for c in free if not _restates_as_logarithm(c, free)]
    named = [c for c in free if c.role == Role.LEVEL]
    headed = [c for c in named if c.values]
    others = [c for c in free if c.numeric and c not in named and not c.heading.words & PLANNED]
    varied = [c for c in others if not c.constant and not _is_ambient_temperature(c)]
    if headed:
        return ([c for c in headed if not c.constant] or headed) + varied
    if named:
        return named + [c for c in varied if c.sequence_start is None]
    likely = any(c.role in _TAKEN_UNASKED and c.sequence_start != 1 for c in varied)
    return varied if likely else others


def _is_as_good(rival: LevelEvidence, best: LevelEvidence) -> bool:
    """Whether the rival fits the outcomes about as well as the best, or cannot be told from it."""
    column = rival.column
    if column.role == Role.LEVEL:  # values alone never overrule such a heading
        return True
    if rival.heading_points == RULED_OUT < best.heading_points:
        return rival.staircase > best.staircase + 2  # as `N` for newtons may
    if best.column.role == Role.LEVEL and (column.sparse or _is_logarithm(column, best.column)):
        return False
    if _is_close(rival, best):
        return True
    label = column.heading.plainly(Role.OTHER) or column.keys == {"0", "1"}
    if label or rival.follows_from_outcome or (rival.has_wide_gap and best.shows_design):
        return False
    if abs(rival.trend) > 0.7 * abs(best.trend) or _is_correlated(column, best.column):
        return True
    unrelated = len(column.keys) <= 2 or (rival.points <= 0.3 and best.points >= 1)
    return not unrelated and _could_overtake(rival, best)


def _is_close(rival: LevelEvidence, best: LevelEvidence) -> bool:
    lead = SAFE_LEAD if best.heading_points > rival.heading_points else 2 * SAFE_LEAD
    return best.total_points - rival.total_points < lead


def _could_overtake(rival: LevelEvidence, best: LevelEvidence) -> bool:
    """Whether neither the headings nor a clear design count against the rival."""
    headings_allow = rival.heading_points >= MIXED and best.heading_points < LITERAL
    return headings_allow and rival.shows_design >= best.shows_design


def _forces_refusal(rival: LevelEvidence, best: LevelEvidence) -> bool:
    """Whether a rival that is as good leaves no reading favoured enough for a script."""
    if rival.column.role == Role.LEVEL or rival.heading_points == RULED_OUT:
        return True
    better = rival.points > max(best.points, 2)
    return _is_close(rival, best) or (better and _could_overtake(rival, best))
