"""Whether a column says how many trials each row stands for.

`N` may count specimens, cycles or newtons, and a frequency may have any heading. So the table must
look like a tally, and the numbers like counts, before one trial is turned into many.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import SHORT, NamedColumns, SheetColumn
from langlie_cli.tables.columns.results import ResultColumns, numbers_rows
from langlie_cli.tables.columns.signs import LevelSigns, RowTally
from langlie_cli.tables.headings import Role
from langlie_cli.tables.options import NO_COUNT, TableOptions
from langlie_cli.tables.questions import Choice, Unsettled

MANY = 1000  # trials alike, at one level: more is seldom tested
_PIECES = frozenset({"", "n", "#", "no.", "pcs", "stk", "count", "shots"})  # as a unit
_SURE_WORDS = frozenset({"tested", "count", "anzahl"})


class _Shape(Enum):
    TRIALS = auto()  # a level comes again with the same outcome, or the levels come in no order
    LIST = auto()  # each level comes once with an outcome, in order
    TALLY = auto()  # and levels have a row for their goes and one for their no-goes


class _Verdict(Enum):
    COUNTS = auto()
    UNSURE = auto()
    DOUBTED = auto()  # it is headed like a count, but cannot well be one
    UNRELATED = auto()


def _shape(
    level: SheetColumn, tallies: Sequence[RowTally], others: Sequence[SheetColumn]
) -> _Shape:
    """A table may list each level and outcome once for each of a few lots."""
    lots = [c.cells for c in others if 1 < len(c.keys) <= len(tallies) / 4]
    for lot in [[""] * len(tallies), *lots]:
        rows = zip(lot, level.numbers, tallies, strict=True)
        cases = [(name, x, bool(tally.goes)) for name, x, tally in rows if tally.trials]
        if len(set(cases)) < len(cases):
            continue
        levels = Counter((name, x) for name, x, _ in cases)
        both = sum(rows > 1 for rows in levels.values())
        in_order = LevelSigns(level, tallies).in_order
        if (both and in_order and 4 * both >= len(levels)) or (
            both > 1 and 2 * both >= len(levels)
        ):
            return _Shape.TRIALS if LevelSigns(level, tallies).stairs > 2 else _Shape.TALLY
        return _Shape.LIST if in_order else _Shape.TRIALS
    return _Shape.TRIALS


def _verdict(
    column: SheetColumn, shape: _Shape, tallies: Sequence[RowTally], part: bool
) -> _Verdict:
    """`part` is whether the outcomes could be 0 or 1 goes out of the column's number."""
    heading, headed = column.heading, column.role == Role.COUNT
    plain = headed and heading.plain and heading.unit.casefold() in _PIECES
    if plain and "tested" in heading.words and column.numeric:
        return _Verdict.COUNTS  # a cell that is no count is then refused by its line
    if not column.whole or numbers_rows(column):
        sure = plain and heading.words & _SURE_WORDS and column.numeric and not numbers_rows(column)
        return _Verdict.COUNTS if sure else _Verdict.UNRELATED
    if column.keys == {"1"}:
        return _Verdict.COUNTS if headed else _Verdict.UNRELATED
    if not headed:
        could = column.role == Role.UNKNOWN and not heading.unit and column.largest <= 100 * MANY
        could = could and column.largest > 1
        if could and shape == _Shape.TALLY and not column.constant:
            return _Verdict.UNSURE
        short = shape != _Shape.TRIALS and len(tallies) <= SHORT and column.largest <= MANY
        return _Verdict.DOUBTED if could and short else _Verdict.UNRELATED
    if heading.unit.casefold() not in _PIECES:
        return _Verdict.DOUBTED if shape == _Shape.TALLY else _Verdict.UNRELATED
    if LevelSigns(column, tallies).follows_from_outcome and shape != _Shape.TALLY:
        return _Verdict.DOUBTED if plain else _Verdict.UNRELATED
    return _verdict_on_heading(column, shape, plain, part)


def _verdict_on_heading(column: SheetColumn, shape: _Shape, plain: bool, part: bool) -> _Verdict:
    """For whole numbers under a heading with a word for a count in it."""
    words, few = column.heading.words, column.largest <= MANY
    sure = "tested" in words or (plain and bool(words & _SURE_WORDS))
    if shape == _Shape.TALLY:
        believable = (plain and few) or (sure and column.largest <= 100 * MANY)
        return _Verdict.COUNTS if believable else _Verdict.UNSURE
    if words & {"frequency", "freq"} and column.constant:  # that of a fatigue machine
        return _Verdict.DOUBTED
    if shape == _Shape.LIST:
        believable = (few and (sure or part)) or column.largest <= 100
        return _Verdict.COUNTS if believable and (sure or plain) else _Verdict.UNSURE
    if not few or min(number for number in column.numbers if number is not None) > 20:
        return _Verdict.UNSURE if few and sure else _Verdict.DOUBTED
    return _Verdict.COUNTS if sure and column.largest <= 100 else _Verdict.UNSURE


def settle_count(
    results: ResultColumns,
    levels: Sequence[SheetColumn],
    free: Sequence[SheetColumn],
    named: NamedColumns,
    options: TableOptions,
) -> tuple[ResultColumns, list[str]]:
    """The results with their count if they have one, and warnings about what was passed over.

    `levels` could be the level, the likeliest first. Until its rows are weighted, the level of a
    tally shows no trend, so one that makes the table a tally is preferred.
    """
    if not results.one_outcome_a_row or named.uncounted:
        return results, []
    tallies = results.tallies(options)
    shapes = {c: _shape(c, tallies, [other for other in free if other is not c]) for c in levels}
    level = next((c for c in levels if shapes[c] == _Shape.TALLY), levels[0])
    shape, free = shapes[level], [column for column in free if column is not level]
    if named.count:
        return _with_count(results, named.count, shape, named)
    part = _could_be_part(results) and results.columns[0].role == Role.GOES
    verdicts = {column: _verdict(column, shape, tallies, part) for column in free}
    counts, unsure, doubted = (
        [column for column in free if verdicts[column] == verdict]
        for verdict in (_Verdict.COUNTS, _Verdict.UNSURE, _Verdict.DOUBTED)
    )
    if len(counts) == 1:
        return _with_count(results, counts[0], shape, named)
    stated = named.outcome or named.goes or named.no_goes
    if counts or (unsure and not stated):
        asked = counts or unsure
        choices = [Choice(f"counts of {c.examples}", {"count_column": c.name}) for c in asked]
        choices.append(Choice("one trial to a row", {"count_column": NO_COUNT}))
        problem = f"{listed(asked, 5, 'or')} could say how many trials each row stands for."
        raise Unsettled(problem, choices)
    warnings = [
        f"Each row was taken as one trial, though {column} ({column.examples}) could count "
        f"trials. If it does, say so with --count-column; if not, with --count-column {NO_COUNT}."
        for column in [*unsure, *doubted]
    ]
    runs = [c for c in free if c.role == Role.COUNT and numbers_rows(c) and len(tallies) <= SHORT]
    return results, warnings + [
        f"{column} runs by ones, so it is taken to number the rows. If it counts trials, say so "
        "with --count-column."
        for column in runs
    ]


def _could_be_part(results: ResultColumns) -> bool:
    """Whether the one column of results holds only 0 and 1, which could be counts of goes."""
    return len(results.columns) == 1 and results.columns[0].keys <= {"0", "1"}


def _with_count(
    results: ResultColumns, count: SheetColumn, shape: _Shape, named: NamedColumns
) -> tuple[ResultColumns, list[str]]:
    """A 1 beside a count of 5 is either five goes, or one go out of five."""
    column, as_outcomes = results.columns[0], replace(results, count=count)
    if not _could_be_part(results) or (named.outcome and named.count):
        return as_outcomes, []
    if results.ticked:
        return replace(as_outcomes, ticked=False), []
    one_of = {"goes_column": column.name, "count_column": count.name}
    choices = [
        Choice(
            "a 1 as every trial of the row",
            {"outcome_column": column.name, "count_column": count.name},
        ),
        Choice("a 1 as one go among them", one_of),
    ]
    problem = f"a 1 under {column} could stand for one go, or for as many as {count} says."
    if column.role == Role.GOES:
        if shape == _Shape.TALLY and count.keys != {"1"}:
            raise Unsettled(problem, choices)
        return ResultColumns(None, column, count=count), []
    if shape == _Shape.LIST and count.keys != {"1"} and "1" in column.keys:
        return as_outcomes, [
            f"A 1 under {column} was taken for as many goes as {count} says. If it is one go "
            f"among them, use {choices[1].flags}."
        ]
    return as_outcomes, []
