"""Blocks side by side: several columns of results, each with its own column of levels."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import cycle

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed
from langlie_cli.tables.cells.sheet import SheetRow, trimmed
from langlie_cli.tables.columns.column import NamedColumns, SheetColumn
from langlie_cli.tables.columns.level import LevelRanking
from langlie_cli.tables.columns.result_search import ResultFinder
from langlie_cli.tables.columns.results import ResultColumns
from langlie_cli.tables.headings import RESULTS, Role
from langlie_cli.tables.options import Choice, TableOptions, Unsettled
from langlie_cli.tables.units import is_same_unit, is_unit

Pairs = dict[SheetColumn, SheetColumn]  # the column of levels for each column of results
_REMEDY = "Give --level-column once for each --outcome-column, in the same order."


class Blocks:
    """The blocks that a sheet shows (`seen`), and those that the options ask for (`chosen`)."""

    def __init__(self, options: TableOptions, columns: list[SheetColumn]) -> None:
        named, self._options = NamedColumns(replace(options, where=()), columns), options
        self._named, self._results = named, _result_columns(named)
        words = [column.heading.words for column in self._results] or [frozenset()]
        self._common = frozenset.intersection(*words)
        self._tags = frozenset.union(*words) - self._common  # the words that tell blocks apart
        self._numeric = [c for c in named.all if c.numeric and c not in self._results]
        self.seen, self._certain = Pairs(), False
        self._shared = len(named.levels) == len(named.outcomes) > len({*named.levels}) == 1
        if len(self._results) > 1 and not self._shared:
            tallies = ResultColumns(self._results[0]).tallies(named.options)
            for level in (named.levels or LevelRanking(self._numeric, tallies).likely)[:1]:
                self.seen, self._certain = self._blocks_of(level)
        self.chosen = self._choose()
        self._moved: set[int] = set()
        self.hidden: set[int] = set()  # the columns of blocks that were moved or left out

    def _repeats(self, column: SheetColumn) -> list[SheetColumn]:
        return _repeats(column, self._named, self._tags)

    def _blocks_of(self, level: SheetColumn) -> tuple[Pairs, bool]:
        """The blocks, if this is the level of one, and whether they are beyond doubt."""
        headed = self._by_heading(level)
        placed = max((self._at(level.index - r.index, level) for r in self._results), key=len)
        if len({*headed.values()}) >= max(len(placed), 2):
            return headed, True
        if {*placed.values()} <= {*self._named.levels}:
            return placed, bool(placed)
        sizes = [max(map(abs, column.values), default=0) for column in placed.values()]
        if max(sizes) > 3 * min(sizes):
            return {}, False
        named, varied = self._named.outcomes, not any(result.constant for result in placed)
        certain = (self._common and (varied or named)) or named[1:] or not level.heading.text
        return placed if certain or varied or self._common else {}, bool(certain)

    def _by_heading(self, level: SheetColumn) -> Pairs:
        """Levels that repeat a heading and its unit, paired in order or else by place."""
        results, same = self._results, [c for c in self._repeats(level) if c in self._numeric]
        levels = [column for column in same if column.heading.unit == level.heading.unit]
        apart = levels and _is_between(results, levels[0], levels[-1])
        if levels and (len(levels) == len(results) if apart else self._common):
            return {r: levels[i * len(levels) // len(results)] for i, r in enumerate(results)}
        return {r: c for c in levels for r in results if c.index < r.index} if apart else {}

    def _like(self, level: SheetColumn) -> list[SheetColumn]:
        roles = level.role, Role.LEVEL, Role.UNKNOWN
        like = (column for column in self._numeric if column.role in roles)
        return [column for column in like if not (column.is_row_number or column.is_bookkeeping)]

    def _at(self, offset: int, level: SheetColumn) -> Pairs:
        """The results that have a column like `level` at this offset, if several do."""
        at = {column.index: column for column in (level, *self._like(level))}
        pairs = {r: at[r.index + offset] for r in self._results if r.index + offset in at}
        pairs = {r: c for r, c in pairs.items() if not _is_between(self._results, r, c)}
        return pairs if len(pairs) > 1 and level in pairs.values() else {}

    def _choose(self) -> Pairs:
        """The blocks to read; empty for a plain table. Refuses options that pair them wrongly."""
        levels, results = self._named.levels, self._named.outcomes or self._named.results[:1]
        given = dict(zip(results, cycle(levels))) if len(levels) in (1, len(results)) else {}
        if not self._certain:
            if levels[1:] and results[1:] and not given:
                raise LanglieError(f"the levels of each outcome are unclear. {_REMEDY}")
            return given if len({*given.values()}) > 1 else {}
        wanted = self._named.outcomes or [*results, *levels]
        chosen = {r: level for r, level in self.seen.items() if r in wanted or level in wanted}
        if self._agrees(chosen, given):
            return chosen
        problem = f"it has blocks side by side, with levels in {_names(self.seen.values())}."
        like = [] if levels else self._like(next(iter(self.seen.values())))
        others = (self._blocks_of(column)[0] for column in like)  # if the level was misjudged
        whole = {tuple(p.values()): p for p in (self.seen, *others) if p}.values()
        first, *rest = (self._choice(pairs, "all as one test") for pairs in whole)
        each = [self._choice({r: level}, "that block alone") for r, level in self.seen.items()]
        raise Unsettled(problem, [first, *each, *rest])

    def _choice(self, pairs: Pairs, meaning: str) -> Choice:
        """Counts and ticks need only their levels named: they are no outcome column."""
        headed = self._results[0].role in (Role.GOES, Role.NO_GOES)
        counts = not self._named.outcomes and (headed or self._named.results)
        outcomes = () if counts else tuple(result.name for result in pairs)
        levels = tuple(level.name for level in pairs.values())
        return Choice(meaning, {"level_column": levels, "outcome_column": outcomes})

    def _agrees(self, chosen: Pairs, given: Pairs) -> bool:
        """Whether the options name just these blocks, and pair no result with other levels."""
        named, own = self._named, {*chosen.values()}
        if given:
            return all(r in chosen and given[r].cells == chosen[r].cells for r in given)
        levels = own == {*named.levels} if named.levels else len(own) == 1
        if named.outcomes:
            return levels and len(chosen) == len(named.outcomes)
        return levels and len(own) == len(chosen) and named.results[:1] in ([], [*chosen][:1])

    def doubts(self, level: SheetColumn, results: ResultColumns) -> Iterator[str]:
        """Warnings of trials that were left out or may be mispaired, given what was read."""
        read = {column.index for column in self.chosen.values()} or {level.index}
        unread = [*self.seen.values()]
        if results.pooled and not self._shared:
            first, *_, last = sorted(self._named.outcomes, key=lambda column: column.index)
            unread += [c for c in self._like(level) if _is_between([c], first, last)]
        if unread := [column for column in unread if column.index not in read]:
            blocks = f"There {'are' if self._certain else 'may be'} blocks side by side"
            yield f"{blocks}, and the levels in {_names(unread)} were not read. {_REMEDY}"
        elif len({*self._named.levels}) > 1 and not self.chosen:
            yield f"Several columns of levels were named, and only the last, {level}, was read."
        if len(read) > 1 and (same := [c for c in results.columns if c.index not in self._moved]):
            yield (
                f"{listed(same)} was read for every block. Give each block such a column of its "
                "own, with the same heading."
            )

    def stacked(self, body: list[SheetRow]) -> tuple[list[SheetRow], TableOptions]:
        """The rows with the chosen blocks under the first and no others, and options to match."""
        named, pairs, first = self._named, self.seen | self.chosen, next(iter(self.chosen))
        _check_units([*self.chosen.values()], body[0])
        levels = [*dict.fromkeys(pairs.values())]
        # A group has the columns that play one part, such as the trial number, in each block.
        repeats = (same for same in map(self._repeats, named.all) if len(same) == len(levels))
        groups = [{r: same[levels.index(pairs[r])] for r in pairs} for same in repeats]
        groups += [pairs, {result: result for result in pairs}]
        self._moved = {group[first].index for group in groups}
        self.hidden = {c.index for group in groups for c in group.values()} - self._moved
        rows = []
        for result in self.chosen:
            moves = {group[first]: group[result] for group in groups}
            sources = [None if c.index in self.hidden else moves.get(c, c).index for c in named.all]
            start = 1 if result is not first and _unit_in(body[0], pairs[result]) else 0
            rows += [row._replace(cells=trimmed([*map(row.cell, sources)])) for row in body[start:]]
        level = (str(pairs[first].index + 1),) if named.levels else ()
        outcome = (str(first.index + 1),) if named.outcomes else ()
        options = replace(self._options, level_column=level, outcome_column=outcome)
        return [row for row in rows if row.cells], options


def _repeats(column: SheetColumn, named: NamedColumns, tags: frozenset[str]) -> list[SheetColumn]:
    """The columns headed like this one, but for `tags`, numbers and letters: `Height A`."""

    def stem(other: SheetColumn) -> tuple[Role, frozenset[str]]:
        words = other.heading.words - tags
        return other.role, frozenset(word for word in words if len(word) > 1) or words

    return [other for other in named.all if other.heading.text and stem(other) == stem(column)]


def _result_columns(named: NamedColumns) -> list[SheetColumn]:
    """The results that were named or are likeliest, with those like them in heading or values."""
    is_outcome, like = named.options.is_outcome, {*named.outcomes}
    for seed in (named.results or ResultFinder(named).outcome_candidates())[:1]:
        like |= {seed, *_repeats(seed, named, frozenset())}
        for column in named.all if len(like) == 1 else []:
            values = column.keys == seed.keys or all(c.mostly(is_outcome) for c in (column, seed))
            if column.filled and (values or column.role == seed.role in RESULTS):
                like.add(column)
    return [column for column in named.all if column in like]


def _names(columns: Iterable[SheetColumn]) -> str:
    return listed(dict.fromkeys(columns), 4)


def _is_between(columns: list[SheetColumn], one: SheetColumn, other: SheetColumn) -> bool:
    return any((c.index - one.index) * (c.index - other.index) < 0 for c in columns)


def _unit_in(row: SheetRow, column: SheetColumn) -> str:
    cell = row.cell(column.index).strip("()[]")
    return cell if is_unit(cell) else ""


def _check_units(levels: list[SheetColumn], first_row: SheetRow) -> None:
    if len({c.heading.log.base if c.heading.log else None for c in levels}) > 1:
        raise LanglieError(
            f"{_names(levels)} are on different scales: some are logarithms, or have another "
            "base. Put them on one scale."
        )
    units = [*filter(None, (c.heading.unit or _unit_in(first_row, c) for c in levels))]
    if not all(is_same_unit(unit, units[0]) for unit in units):
        raise LanglieError(f"its blocks have levels in {listed(units)}. Convert them to one unit.")
