"""Reading a column as levels or as counts. A column is read as a whole, since its other cells can
settle what one cell leaves open."""

import re
from collections.abc import Sequence

from langlie_cli.errors import LanglieError
from langlie_cli.notation import MAX_LEVEL, Numeral, in_full, numeral, quoted, same_unit
from langlie_cli.tables.cells.sheet import MAX_ROWS, NumberCell, Sheet, SheetRow
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.headings import words_of
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import is_whole, outcome_key, word_set

_SHARES = word_set(
    "percent percentage pct rate rates share shares fraction fractions proportion proportions"
)


def about_cell(sheet: Sheet, row: SheetRow, column: SheetColumn, problem: str) -> str:
    return f"{sheet.place(row)}, {column}: {quoted(row.cell(column.index))} {problem}"


def cell_refusal(sheet: Sheet, row: SheetRow, column: SheetColumn, problem: str) -> LanglieError:
    return LanglieError(about_cell(sheet, row, column, problem))


def read_levels(
    sheet: Sheet, rows: Sequence[SheetRow], column: SheetColumn, unit: str, options: TableOptions
) -> tuple[list[float], str]:
    """The levels, and the unit that the heading or the cells give them."""
    _check_percentages(sheet, rows, column)
    readings: list[tuple[Numeral, float | None, float | None]] = []
    for row in rows:
        cell = row.cell(column.index)
        number = numeral(cell)
        point, comma = (number.value("."), number.value(",")) if number else (None, None)
        if number is None or (point is None and comma is None):
            raise cell_refusal(sheet, row, column, "is not a level. Write a number such as 42.5.")
        if number.unit and unit and not same_unit(number.unit, unit):
            raise cell_refusal(sheet, row, column, f"is not in {unit}, as the rest. Convert it.")
        unit = unit or number.unit
        readings.append((number, point, point if isinstance(cell, NumberCell) else comma))
    marks = _decimal_marks(sheet, readings, options)
    levels = []
    for row, (number, point, comma) in zip(rows, readings, strict=True):
        value = comma if point is None else point
        if point is not None and comma is not None and point != comma:
            mark = marks["," if "," in number.digits else "."]
            if mark is None:
                choices = [
                    Choice(in_full(point), {"decimal": "point"}),
                    Choice(in_full(comma), {"decimal": "comma"}),
                ]
                raise Unsettled(about_cell(sheet, row, column, "is ambiguous."), choices)
            value = point if mark == "." else comma
        if value is None or not abs(value * (options.factor or 1)) <= MAX_LEVEL:
            raise cell_refusal(sheet, row, column, "is too large: a level must be within ±1e15.")
        levels.append(float(f"{value * options.factor:.15g}") if options.factor else value)
    return levels, unit


def _check_percentages(sheet: Sheet, rows: Sequence[SheetRow], column: SheetColumn) -> None:
    """A workbook holds 50% as 0.5, so beside it a bare 0.4 could be 0.4% or 40%."""
    figures = [row for row in rows if isinstance(row.cell(column.index), NumberCell)]
    bare = [row for row in figures if not row.cell(column.index).endswith("%")]
    if 0 < len(bare) < len(figures):
        problem = "is not shown as a percentage, as others are. Give them all one format."
        raise cell_refusal(sheet, bare[0], column, problem)


def _decimal_marks(
    sheet: Sheet, readings: list[tuple[Numeral, float | None, float | None]], options: TableOptions
) -> dict[str, str | None]:
    """The decimal mark to assume in `1,250` and in `1.250`, keyed by the sign that they hold."""
    if options.decimal:
        return dict.fromkeys(",.", "." if options.decimal in ("point", ".") else ",")
    certain = [
        (n.digits, "." if comma is None else ",") for n, p, comma in readings if None in (p, comma)
    ]
    marks: dict[str, str | None] = {}
    for sign in ",.":
        seen = {mark for digits, mark in certain if sign in digits}
        marks[sign] = seen.pop() if len(seen) == 1 else None
    if not certain and sheet.separator != ";":
        # A point is a decimal point, unless the file is continental or the like of 980 is there.
        hundreds = any(re.fullmatch(r"\d{3}", number.digits) for number, _, _ in readings)
        marks["."] = None if hundreds and sheet.separator != "," else "."
    return marks


def read_counts(sheet: Sheet, rows: Sequence[SheetRow], column: SheetColumn) -> list[int]:
    if "%" in column.heading.text or _SHARES.intersection(words_of(column.heading.text)):
        raise LanglieError(f"{column} holds shares, and a fit needs counts. Give those instead.")
    counts = []
    for row in rows:
        cell = row.cell(column.index)
        if not re.fullmatch(r"\d{1,9}([.,]0{1,2})?", cell, re.ASCII):
            if not is_whole(cell) or re.search(r"[.,]\d{3}$", cell):
                raise cell_refusal(
                    sheet, row, column, "is not a count. Write a whole number, such as 0."
                )
            cell = outcome_key(cell)
        counts.append(int(re.split("[.,]", cell)[0]))
        if counts[-1] > MAX_ROWS:
            raise cell_refusal(
                sheet, row, column, f"is more than {MAX_ROWS:,}, the most trials read."
            )
    return counts
