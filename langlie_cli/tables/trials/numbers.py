"""Reading a column as levels or as counts. Its other cells can settle what one leaves open."""

import math
import re

from langlie_cli.errors import LanglieError
from langlie_cli.notation import MAX_LEVEL, Numeral, in_full, numeral
from langlie_cli.tables.cells.sheet import MAX_ROWS, NumberCell
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.options import Choice, Unsettled
from langlie_cli.tables.trials.logarithms import Levels, antilogged
from langlie_cli.tables.trials.rows import TrialRows
from langlie_cli.tables.trials.statements import Statements
from langlie_cli.tables.units import is_same_unit
from langlie_cli.tables.vocabulary import is_whole, number_in, outcome_key

_Reading = tuple[Numeral, float | None, float | None]  # with a decimal point, and with a comma


def read_levels(rows: TrialRows, statements: Statements) -> Levels:
    """The levels, converted as the options ask."""
    written, unit = _levels_as_written(rows, statements.unit_column)
    levels, factor = antilogged(rows, written, statements.unit_of_levels(unit)), rows.options.factor
    values = [float(f"{x * factor:.15g}") for x in levels.values] if factor else levels.values
    for index, value in enumerate(values):
        if not abs(value) <= MAX_LEVEL:
            problem = "is too large: a level must be within ±1e15."
            raise rows.refusal(index, rows.layout.level, problem)
    return levels._replace(values=values)


def _levels_as_written(rows: TrialRows, units: SheetColumn | None) -> tuple[list[float], str]:
    """The levels, and the unit that their heading, cells, format or column of `units` gives."""
    column, unit = rows.layout.level, rows.unit
    _check_percentages(rows, column)
    readings: list[_Reading] = []
    for index, cell in enumerate(rows.cells(column)):
        number = numeral(cell)
        point, comma = (number.value("."), number.value(",")) if number else (None, None)
        if number is None or (point is None and comma is None):
            raise rows.refusal(index, column, "is not a level. Write a number such as 42.5.")
        beside = rows.trials[index].cell(units.index) if units else ""
        for own in filter(None, (number.unit, getattr(cell, "shown_unit", ""), beside)):
            unit = unit or own
            if own != unit and not is_same_unit(own, unit):
                raise rows.refusal(index, column, f"is in {own}, not in {unit}. Give all one unit.")
        readings.append((number, point, point if isinstance(cell, NumberCell) else comma))
    with_a_unit = [index for index, (number, _, _) in enumerate(readings) if number.unit]
    if len(with_a_unit) == 1 < len(readings) and re.fullmatch("[oOlI]+", unit):  # 4O for 40
        raise rows.refusal(with_a_unit[0], column, "has a letter for a digit. Correct it.")
    marks = _decimal_marks(readings, rows.options.decimal, rows.sheet.separator)
    levels = []
    for index, (number, point, comma) in enumerate(readings):
        value = comma if point is None else point
        if point is not None and comma is not None and point != comma:
            mark = marks["," if "," in number.digits else "."]
            if mark is None:
                ways = {"point": point, "comma": comma}
                choices = [Choice(in_full(x), {"decimal": way}) for way, x in ways.items()]
                raise Unsettled(rows.about(index, column, "is ambiguous."), choices)
            value = point if mark == "." else comma
        levels.append(math.inf if value is None else value)
    return levels, unit


def _check_percentages(rows: TrialRows, column: SheetColumn) -> None:
    """Refuse a bare 0.4 beside a workbook's 50%, which is 0.5: it could be 0.4% or 40%."""
    cells = [(c, isinstance(c, NumberCell) or (number_in(c) or 1) < 1) for c in rows.cells(column)]
    bare = [i for i, (cell, unclear) in enumerate(cells) if unclear and not cell.endswith("%")]
    if bare and any(isinstance(cell, NumberCell) and cell.endswith("%") for cell, _ in cells):
        problem = "is not shown as a percentage, as others are. Give them all one format."
        raise rows.refusal(bare[0], column, problem)


def _decimal_marks(readings: list[_Reading], given: str | None, gap: str) -> dict[str, str | None]:
    """The decimal mark to assume in `1,250` and in `1.250`, keyed by the sign that they hold."""
    if given:
        return dict.fromkeys(",.", "." if given in ("point", ".") else ",")
    certain = [(n.digits, "." if c is None else ",") for n, p, c in readings if None in (p, c)]
    marks: dict[str, str | None] = {}
    for sign in ",.":
        seen = {mark for digits, mark in certain if sign in digits}
        marks[sign] = seen.pop() if len(seen) == 1 else None
    if not certain and gap != ";":
        # A point is a decimal point, unless the file is continental or the like of 980 is there.
        hundreds = any(re.fullmatch(r"[1-9]\d{2,}", number.digits) for number, _, _ in readings)
        marks["."] = None if hundreds else "."
    return marks


def read_counts(rows: TrialRows, column: SheetColumn) -> list[int]:
    if column.heading.is_share:
        raise LanglieError(f"{column} holds shares, and a fit needs counts. Give those instead.")
    counts = []
    for index, cell in enumerate(rows.cells(column)):
        if not re.fullmatch(r"\d{1,9}([.,]0{1,2})?", cell, re.ASCII):
            if not is_whole(cell) or re.search(r"[.,]\d{3}$", cell):
                raise rows.refusal(index, column, "is not a count. Write one such as 0 or 12.")
            cell = outcome_key(cell)
        counts.append(int(re.split("[.,]", cell)[0]))
        if counts[-1] > MAX_ROWS:
            raise rows.refusal(index, column, f"is more than {MAX_ROWS:,}, the most trials read.")
    return counts
