"""Warnings that a table may have been misread, or that its rows are not all one test."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from langlie_cli.notation import counted, listed, outcome_name, quoted
from langlie_cli.tables.cells.sheet import Name, PartlyStruck, UnsavedCell
from langlie_cli.tables.columns.column import FEW_ROWS, SheetColumn
from langlie_cli.tables.columns.where import group_labels
from langlie_cli.tables.headings import FIRED_BY, PLANNED, TIME_OF, Role
from langlie_cli.tables.options import as_argument
from langlie_cli.tables.trials.dates import holds_moments
from langlie_cli.tables.trials.left_out import left_out_doubts
from langlie_cli.tables.trials.rows import UNSAVED_REMEDY, TrialRows
from langlie_cli.tables.vocabulary import NO_GO, is_number, number_in, outcome_key, word_set

MOST_AT_ODDS = 0.25  # of the shots, for a column to be a second record of their outcomes
_GROUP_WORDS = word_set("lot batch material series group los charge sample")
_SPOILED = re.compile(
    r"(?i)\b(void(ed)?|invalid|spoil(ed|t)|discard(ed)?|exclude(d)?|no test|ungültig|ignore(d)?"
    r"|disregard(ed)?|(not|do(es)?n.t) count(ed)?)\b"
)
_UNMISTAKABLE = {"go": True, "goes": True, "nogo": False, "nogoes": False}
_DAYS = word_set("date day datum tag jour fecha")
_VALID = re.compile(r"(?i)\b(valid|gültig|include(d)?)\b")


def reading_doubts(rows: TrialRows) -> Iterator[str]:
    layout = rows.layout
    yield from (*rows.sheet.warnings, *layout.blocks.doubts(layout.level, layout.results))
    yield from (*left_out_doubts(rows), *(question.warning for question in layout.questions))
    yield from (*rows.warnings, *_mixed_groups(rows), *_marked_cells(rows), *_repeats(rows))
    yield from _turned_round(rows)


def _turned_round(rows: TrialRows) -> Iterator[str]:
    """A warning if the options read as a go what the table itself calls a no-go, or the reverse."""
    results, stated = rows.layout.results, rows.options.stated
    for column, go in ((results.goes, True), (results.no_goes, False)):
        if column and _UNMISTAKABLE.get(outcome_key(column.heading.text), go) != go:
            yield f"{column} was read as the {outcome_name(go)}es, against its own heading."
    if not (turned := [key for key, go in _UNMISTAKABLE.items() if stated.get(key, go) != go]):
        return
    cells = {outcome_key(cell): cell for column in results.columns for cell in rows.cells(column)}
    for key in (key for key in turned if key in cells):
        outcome = outcome_name(stated[key])
        yield f"Each {quoted(cells[key])} in the table was counted as a {outcome}."


def _marked_cells(table: TrialRows) -> Iterator[str]:
    sheet, layout, rows = table.sheet, table.layout, table.trials
    spoiled = {r.line for r in rows if r.struck or _SPOILED.search(" ".join(r.cells))}
    for column in layout.others:
        if _VALID.search(column.heading.text):
            spoiled |= {row.line for row in rows if outcome_key(row.cell(column.index)) in NO_GO}
    if spoiled:
        marked = f"spoiled or struck through, but counted: {sheet.places(sorted(spoiled))}"
        yield (
            f"Marked as {marked}. "
            "To leave such a shot out, give --spoiled with a word that marks its row."
        )
    if hidden := {row.line for row in rows if row.hidden}:
        yield f"Hidden in the workbook, but counted: {sheet.places(sorted(hidden))}."
    if named := {row.line for row in rows if Name in map(type, row.cells)}:
        yield f"Counted, though it starts as a summary might: {sheet.places(sorted(named))}."
    if edited := {r.line for r in rows for cell in r.cells if isinstance(cell, PartlyStruck)}:
        yield f"Read without the part of a cell that is struck out: {sheet.places(sorted(edited))}."
    if unsaved := [c for c in layout.others if any(isinstance(x, UnsavedCell) for x in c.cells)]:
        unread = f"Not looked at, as their formulas have no saved values: {listed(unsaved)}."
        yield f"{unread} {UNSAVED_REMEDY}"


def _repeats(table: TrialRows) -> Iterator[str]:
    sheet, layout, rows = table.sheet, table.layout, table.trials
    if layout.order:
        numbers = table.cells(layout.order)
        if odd := [r.line for r, n in zip(rows, numbers, strict=True) if not is_number(n)]:
            yield f"Counted, though with no number in {layout.order}: {sheet.places(odd)}."
        if twice := [number for number, count in Counter(numbers).items() if number and count > 1]:
            remedy = "Check for repeated shots, or for two tests in one table."
            yield f"{layout.order} repeats {listed(twice, 5)}, and every row is counted. {remedy}"
    if layout.header and any(row.cells == layout.header.cells for row in layout.body):
        yield "The header comes again, and the rows under both are taken as one test."


def _mixed_groups(rows: TrialRows) -> Iterator[str]:
    """A warning for each column that splits the rows into groups, whatever its heading."""
    layout, results = rows.layout, rows.layout.results
    levels, outcomes = rows.cells(layout.level), rows.cells(results.columns[0])
    for column in layout.others:
        heading = column.heading
        if column in (layout.order, layout.observed) or heading.words & PLANNED:
            continue
        if heading.text in (FIRED_BY, TIME_OF):  # these are in the export of one test
            continue
        if _tells_days(column, rows):
            continue
        if lines := _disagreements(rows, column):
            yield (
                f"{column} and {results.columns[0]} disagree on {counted(len(lines), 'shot')} "
                f"({rows.sheet.places(lines)}). {results.columns[0]} was used: check them."
            )
            continue
        cells = rows.cells(column)
        groups = cells if column is layout.note else group_labels(cells)
        names = [name for name in dict.fromkeys(groups) if name]
        if not 1 < len(names) <= len(cells) / 2:
            continue
        measured = column.numeric and (heading.has_unit or heading.words - _GROUP_WORDS)
        if not (heading.names_sample or (heading.words & _GROUP_WORDS and not measured)):
            restates = _is_fixed_by(groups, levels) and _is_fixed_by(levels, groups)
            describes = results.one_outcome_a_row and _is_fixed_by(outcomes, groups)
            if layout.gonogo or restates or describes or not _names_groups(column, groups, rows):
                continue
        one = as_argument(f"{column.name}={names[0]}")
        values = f"{len(names):,} different values ({listed(map(quoted, names), 3)})"
        yield f"{column} has {values}, all taken as one test. To take one, use --where {one}."


def _tells_days(column: SheetColumn, rows: TrialRows) -> bool:
    """Whether it says when shots were fired. Beside counts, a `Day` may be an age or exposure."""
    is_headed = column.heading.subject in _DAYS and not column.heading.has_unit
    is_one_test = rows.layout.results.one_outcome_a_row or rows.layout.level.constant
    return (is_headed and is_one_test) or holds_moments(column)


def _disagreements(rows: TrialRows, column: SheetColumn) -> list[int]:
    """The lines on which a second record of the outcomes, such as a sensor's, differs from them.

    Such a column has two values, and most goes have one of them and most no-goes the other.
    """
    heading, outcome = column.heading, rows.layout.results.outcome
    is_label = heading.words & _GROUP_WORDS or heading.role in (Role.OTHER, Role.NOTE)
    if not outcome or len(column.keys) != 2 or is_label or _VALID.search(heading.text):
        return []
    results, values = ([*map(outcome_key, rows.cells(x))] for x in (outcome, column))
    seen = defaultdict[str, Counter[str]](Counter)
    for result, value in zip(results, values, strict=True):
        seen[result][value] += bool(value)
    usual = {result: counts.most_common(1)[0][0] for result, counts in seen.items()}
    meaning = rows.options.usual_meaning
    is_alike = all(meaning(result) is meaning(value) is not None for result, value in usual.items())
    shots = zip(rows.trials, results, values, strict=True)
    lines = sorted(row.line for row, result, value in shots if value not in ("", usual[result]))
    is_mixed = all(values) and sum(1 for _ in groupby(values)) > 3  # unlike the names of groups
    is_second_record = is_alike or (len({*usual.values()}) == 2 and is_mixed)
    return lines if is_second_record and len(lines) <= MOST_AT_ODDS * len(values) else []


def _is_fixed_by(values: Sequence[str], keys: Sequence[str]) -> bool:
    """Whether rows with the same key always have the same value."""
    return len(set(zip(keys, values, strict=True))) == len(set(keys))


def _names_groups(column: SheetColumn, groups: list[str], rows: TrialRows) -> bool:
    """Whether the values name groups, and are not remarks or readings that recur by chance."""
    layout, sizes, levels = rows.layout, Counter(groups), rows.cells(rows.layout.level)
    if 4 * sizes[""] > len(groups):
        return False
    in_blocks = sum(1 for _ in groupby(groups)) == len(sizes)
    if column is layout.note:
        return in_blocks and min(sizes.values()) > 2
    filled_down = column.numeric and column.role != Role.CONDITION and groups != rows.cells(column)
    if filled_down and layout.results.one_outcome_a_row and min(sizes.values()) < FEW_ROWS:
        return False  # a measurement that is taken now and then, and heads no test
    numbers = sorted(number for name in sizes if (number := number_in(name)) is not None)
    if len(numbers) < len(sizes) - ("" in sizes):
        return True
    if not layout.results.one_outcome_a_row and 2 * len(set(levels)) <= len(levels):
        return True  # counts at the same levels, over again
    size = max(map(abs, numbers))
    drifts = all(b - a <= min(0.12 * size, 4) for a, b in pairwise(numbers))
    if drifts and column.role in (Role.CONDITION, Role.OTHER):
        return False
    few = len(sizes) <= max(2, len(groups) / 4) and min(sizes.values()) > 1
    return in_blocks or (few and (not drifts or column.all_whole))
