"""Whether a column says how many trials each row stands for.

`N` may count specimens, cycles or newtons, and a frequency may have any heading. So the table must
look like a tally, and the numbers like counts, before one trial is turned into many.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import MANY, SHORT, NamedColumns, SheetColumn
from langlie_cli.tables.columns.results import ResultColumns
from langlie_cli.tables.columns.rivals import could_count
from langlie_cli.tables.columns.signs import LevelSigns, RowTally
from langlie_cli.tables.headings import PIECES, Role
from langlie_cli.tables.options import NO_COUNT
from langlie_cli.tables.questions import Choice, Unsettled


class _Shape(Enum):
    TRIALS = auto()  # a level comes again with the same outcome, or the levels come in no order
    LIST = auto()  # each level comes once with an outcome, in order
    TALLY = auto()  # and levels have a row for their goes and one for their no-goes


def _shape(level: SheetColumn, tallies: list[RowTally], others: Sequence[SheetColumn]) -> _Shape:
    """A table may list each level and outcome once for each of a few lots."""
    signs = LevelSigns(level, tallies)
    lots = [c.cells for c in others if c is not level and 1 < len(c.keys) <= len(tallies) / 4]
    for lot in [[""] * len(tallies), *lots]:
        rows = zip(lot, level.numbers, tallies, strict=True)
        cases = [(name, x, bool(tally.goes)) for name, x, tally in rows if tally.trials]
        if len(set(cases)) < len(cases):
            continue
        levels = Counter((name, x) for name, x, _ in cases)
        both = sum(rows > 1 for rows in levels.values())
        if (signs.in_order and 4 * both >= len(levels) > 0) or 2 * both >= max(len(levels), 4):
            return _Shape.TRIALS if signs.stairs > 2 else _Shape.TALLY
        return _Shape.LIST if signs.in_order else _Shape.TRIALS
    return _Shape.TRIALS


def _could_count(column: SheetColumn, shape: _Shape) -> bool:
    if not column.whole or column.largest <= 1:
        return False
    if column.role == Role.COUNT and column.numbers_rows:
        return len(column.cells) <= SHORT
    if column.role == Role.COUNT and column.heading.unit.casefold() in PIECES:
        return shape == _Shape.TALLY or column.heading.plain or column.largest <= MANY
    most = {_Shape.TALLY: 100 * MANY, _Shape.LIST: MANY, _Shape.TRIALS: 0}[shape]
    return could_count(column) and not column.numbers_rows and column.largest <= most


def _is_count(column: SheetColumn, shape: _Shape, part: bool) -> bool:
    """By heading and size. `part` is whether the outcomes could be 0 or 1 goes out of it."""
    words, plain = column.heading.words, column.heading.plain
    sure = "tested" in words or (plain and bool(words & {"count", "anzahl"}))
    if not column.whole or (plain and "tested" in words):
        return plain and sure  # a cell that is no count is then refused by its line
    if shape == _Shape.TRIALS:
        return sure and min(column.values) <= 20 and 1 < column.largest <= 100
    most = MANY if sure or part or shape == _Shape.TALLY else 100
    most *= 100 if sure and shape == _Shape.TALLY else 1
    return (sure or plain) and 1 < column.largest <= most


def _is_headed_as_count(column: SheetColumn, shape: _Shape, tallies: list[RowTally]) -> bool:
    """And is neither the cycles of a fatigue test nor the frequency of its machine."""
    heading = column.heading
    headed = column.role == Role.COUNT and heading.unit.casefold() in PIECES
    hertz = heading.words & {"frequency", "freq"} and column.constant
    cycles = "tested" not in heading.words and LevelSigns(column, tallies).follows_from_outcome
    fatigue = shape != _Shape.TALLY and (hertz or cycles)
    return headed and column.numeric and not (column.numbers_rows or fatigue)


def settle_count(
    results: ResultColumns, levels: Sequence[SheetColumn], named: NamedColumns
) -> tuple[ResultColumns, Unsettled | None]:
    """The results with their count if they have one, and any doubt of that.

    `levels` could be the level, the likeliest first. Until its rows are weighted, the level of a
    tally shows no trend, so one that makes the table a tally is preferred.
    """
    if not (levels and results.one_outcome_a_row) or named.uncounted:
        return results, None
    tallies, first = results.tallies(named.options), results.columns[0]
    free = [column for column in named.free if column not in results.columns]
    level = next((c for c in levels if _shape(c, tallies, free) == _Shape.TALLY), levels[0])
    shape, free = _shape(level, tallies, free), [column for column in free if column is not level]
    part = len(results.columns) == 1 and first.keys <= {"0", "1"}  # it could count goes
    headed = [column for column in free if _is_headed_as_count(column, shape, tallies)]
    counts = [c for c in headed if _is_count(c, shape, part and first.role == Role.GOES)]
    if count := named.count or (counts[0] if len(counts) == 1 else None):
        if part and not (named.outcomes and named.count):
            return _ones_with_count(results, count, shape)
        return replace(results, count=count), None
    asked = counts or [column for column in free if _could_count(column, shape)]
    choices = [Choice(f"counts of {c.examples}", {"count_column": c.name}) for c in asked]
    choices.append(Choice("one trial to a row", {"count_column": NO_COUNT}))
    for other in asked if part and shape == _Shape.LIST else []:
        choices += [ResultColumns(None, first, *c).choice for c in ((None, other), (other, None))]
    problem = f"{listed(asked, 5, 'or')} could say how many trials each row stands for."
    stated = named.outcomes or named.goes or named.no_goes
    small = (c for c in asked if min(c.values) <= 20 and c.largest <= MANY)
    likely = {*headed} & {*(small if shape == _Shape.TRIALS else asked)}
    varied = any(c.role == Role.UNKNOWN and not c.constant for c in asked)
    if counts or (not stated and (likely or (shape == _Shape.TALLY and varied))):
        raise Unsettled(problem, choices)
    problem = f"Each row was taken as one trial, but {problem}"
    return results, Unsettled(problem, choices) if asked else None


def _ones_with_count(
    results: ResultColumns, count: SheetColumn, shape: _Shape
) -> tuple[ResultColumns, Unsettled | None]:
    """A 1 beside a count of 5 is either five goes, or one go out of five."""
    column, each = results.columns[0], replace(results, count=count, ticked=False)
    one, clear = ResultColumns(goes=column, count=count), results.ticked or count.keys == {"1"}
    whole_row = {**results.choice.settings, "count_column": count.name}
    choices = [Choice("a 1 as every trial of the row", whole_row), one.choice]
    problem = f"a 1 under {column} could stand for one go, or for as many as {count} says."
    if column.role == Role.GOES and not results.ticked:
        if shape == _Shape.TALLY and not clear:
            raise Unsettled(problem, choices)
        return one, None
    doubtful = shape == _Shape.LIST and "1" in column.keys and not clear
    problem = f"A 1 under {column} was taken for as many goes as {count} says."
    return each, Unsettled(problem, choices) if doubtful else None
