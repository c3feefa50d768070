"""Choosing the column, if any, that says how many trials each row stands for.

`N` may count specimens, cycles or newtons, and a frequency may have any heading. So the table must
look like a tally, and the numbers like counts, before one trial is turned into many.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import FEW_ROWS, LARGE_COUNT, NamedColumns, SheetColumn, only
from langlie_cli.tables.columns.level import LevelEvidence, RowTally
from langlie_cli.tables.columns.results import Chosen, ResultColumns
from langlie_cli.tables.headings import COUNT_UNITS, Role
from langlie_cli.tables.options import NO_COUNT, Choice, Unsettled


class _Shape(Enum):
    TRIALS = auto()  # a level comes again with the same outcome, or the levels come in no order
    LIST = auto()  # each level comes once with an outcome, in order
    TALLY = auto()  # a level has one row for its goes and one for its no-goes


def _shape(level: SheetColumn, tallies: list[RowTally], others: Sequence[SheetColumn]) -> _Shape:
    """The shape of the table, or of each lot if another column splits it into a few."""
    evidence = LevelEvidence(level, tallies)
    lots = [c.cells for c in others if c is not level and 1 < len(c.keys) <= len(tallies) / 4]
    for lot in [[""] * len(tallies), *lots]:
        rows = zip(lot, level.numbers, tallies, strict=True)
        cases = [(name, x, bool(tally.goes)) for name, x, tally in rows if tally.trials]
        if len(set(cases)) < len(cases):
            continue
        levels = Counter((name, x) for name, x, _ in cases)
        both = sum(rows > 1 for rows in levels.values())
        if (evidence.in_order and 4 * both >= len(levels) > 0) or 2 * both >= max(len(levels), 4):
            return _Shape.TRIALS if evidence.staircase > 2 else _Shape.TALLY
        return _Shape.LIST if evidence.in_order else _Shape.TRIALS
    return _Shape.TRIALS


def _is_possible_count(column: SheetColumn, shape: _Shape) -> bool:
    if not column.all_whole or column.largest <= 1:
        return False
    if column.role == Role.COUNT and column.is_row_number:
        return len(column.cells) <= FEW_ROWS
    if column.role == Role.COUNT and column.heading.unit.casefold() in COUNT_UNITS:
        return shape == _Shape.TALLY or column.heading.plain or column.largest <= LARGE_COUNT
    most = {_Shape.TALLY: 100 * LARGE_COUNT, _Shape.LIST: LARGE_COUNT, _Shape.TRIALS: 0}[shape]
    serial = column.is_row_number or (column.all_different and shape != _Shape.TALLY)
    return column.could_count and not serial and column.largest <= most


def _is_certain_count(column: SheetColumn, shape: _Shape, results: ResultColumns) -> bool:
    """Whether a column that is headed as a count also has the size of one."""
    words, plain = column.heading.words, column.heading.plain
    sure = "tested" in words or (plain and bool(words & {"count", "anzahl"}))
    if not column.all_whole or (plain and "tested" in words):
        return plain and sure  # a cell that is no count is then refused by its line
    if column.all_different and shape != _Shape.TALLY:
        return False
    if shape == _Shape.TRIALS:
        return sure and min(column.values) <= 20 and 1 < column.largest <= 100
    goes_out_of = results.is_binary and results.columns[0].role == Role.GOES
    most = LARGE_COUNT if sure or goes_out_of or shape == _Shape.TALLY else 100
    most *= 100 if sure and shape == _Shape.TALLY else 1
    return (sure or plain) and 1 < column.largest <= most


def _is_headed_as_count(column: SheetColumn, shape: _Shape, tallies: list[RowTally]) -> bool:
    """Whether the heading says a count, and the values are no fatigue cycles or hertz."""
    heading = column.heading
    headed = column.role == Role.COUNT and heading.unit.casefold() in COUNT_UNITS
    hertz = heading.words & {"frequency", "freq"} and column.constant
    cycles = "tested" not in heading.words and LevelEvidence(column, tallies).follows_from_outcome
    fatigue = shape != _Shape.TALLY and (hertz or cycles)
    return headed and column.numeric and not (column.is_row_number or fatigue)


def choose_count(results: ResultColumns, levels: list[SheetColumn], named: NamedColumns) -> Chosen:
    """The results with their count column if they have one, and any question about that.

    `levels` could be the level, the likeliest first. Until its rows are weighted, the level of a
    tally shows no trend, so one that makes the table a tally is preferred.
    """
    tallies, free = results.tallies(named.options), named.free_beside(results.columns)
    level = next((c for c in levels if _shape(c, tallies, free) == _Shape.TALLY), levels[0])
    shape, free = _shape(level, tallies, free), named.free_beside([*results.columns, level])
    headed = [column for column in free if _is_headed_as_count(column, shape, tallies)]
    certain = [column for column in headed if _is_certain_count(column, shape, results)]
    if count := named.count or only(certain):
        if results.is_binary and not (named.outcomes and named.count):
            return _ones_with_count(results, count, shape)
        return replace(results, count=count), None
    possible = certain or [column for column in free if _is_possible_count(column, shape)]
    choices = _count_choices(results, possible, shape)
    problem = f"{listed(possible, 5, 'or')} could say how many trials each row stands for."
    if certain or (not named.results and any(_is_likely(c, c in headed, shape) for c in possible)):
        raise Unsettled(problem, choices)
    problem = f"Each row was taken as one trial, but {problem}"
    return results, Unsettled(problem, choices) if possible else None


def _is_likely(column: SheetColumn, headed: bool, shape: _Shape) -> bool:
    """Whether a possible count is too likely for a script to go on without it."""
    if shape == _Shape.TRIALS:
        return headed and min(column.values) <= 20 and column.largest <= LARGE_COUNT
    return headed or (shape == _Shape.TALLY and column.role == Role.UNKNOWN and not column.constant)


def _count_choices(
    results: ResultColumns, counts: list[SheetColumn], shape: _Shape
) -> list[Choice]:
    choices = [Choice(f"counts of {c.examples}", {"count_column": c.name}) for c in counts]
    choices.append(Choice("one trial to a row", {"count_column": NO_COUNT}))
    for other in counts if results.is_binary and shape == _Shape.LIST else []:
        choices.append(ResultColumns(goes=results.columns[0], count=other).choice)
        choices.append(ResultColumns(goes=results.columns[0], no_goes=other).choice)
    return choices


def _ones_with_count(results: ResultColumns, count: SheetColumn, shape: _Shape) -> Chosen:
    """The results where a 1 beside a count of 5 could be five goes, or one go out of five."""
    column, each = results.columns[0], replace(results, count=count, ticked=False)
    one, clear = ResultColumns(goes=column, count=count), results.ticked or count.keys == {"1"}
    whole_row = {**results.choice.settings, "count_column": count.name}
    choices = [Choice("a 1 as a go in every trial of the row", whole_row), one.choice]
    problem = f"a 1 under {column} could stand for one go, or for as many as {count} says."
    if column.role == Role.GOES and not results.ticked:
        if shape == _Shape.TALLY and not clear:
            raise Unsettled(problem, choices)
        return one, None
    doubtful = shape == _Shape.LIST and "1" in column.keys and not clear
    problem = f"A 1 under {column} was taken for as many goes as {count} says."
    return each, Unsettled(problem, choices) if doubtful else None


def refuse_fired_as_goes(results: ResultColumns) -> None:
    """`Rounds fired` beside `Misfires` may count all that were tested, the misfires too."""
    fired, no_goes = results.goes, results.no_goes
    if not (fired and no_goes) or results.count or results.ticked:
        return
    is_its_opposite = "nofired" in no_goes.heading.words
    if "fired" in fired.heading.words and no_goes.never_exceeds(fired) and not is_its_opposite:
        choices = [ResultColumns(no_goes=no_goes, count=fired).choice, results.choice]
        raise Unsettled(f"{fired} could count all that were tested, or only the goes.", choices)
