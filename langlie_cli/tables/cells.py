"""Reading a column as levels, outcomes or counts. A column is read as a whole, since its other
cells can settle what one cell leaves open."""

import re
from collections.abc import Sequence

from langlie_cli.errors import LanglieError
from langlie_cli.notation import MAX_LEVEL, Numeral, in_full, listed, numeral, quoted, same_unit
from langlie_cli.tables.columns import Column
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.sheet import MAX_ROWS, Figure, Row, Sheet
from langlie_cli.tables.vocabulary import GO, NO_GO, TICKS, TWO_FACED, Role, outcome_key

MISSING = frozenset({"", "na", "nan", "null", "none", "?", "#na", "#value", "#ref", "#div/0"})


def _fault(sheet: Sheet, row: Row, column: Column, problem: str) -> LanglieError:
    return LanglieError(f"{sheet.place(row)}, {column}: {quoted(row.cell(column.index))} {problem}")


def read_levels(
    sheet: Sheet, rows: Sequence[Row], column: Column, unit: str, options: TableOptions
) -> tuple[list[float], str]:
    """The levels, and the unit that the heading or the cells give them."""
    readings: list[tuple[Numeral, float | None, float | None]] = []
    for row in rows:
        cell = row.cell(column.index)
        number = numeral(cell)
        point, comma = (number.value("."), number.value(",")) if number else (None, None)
        if number is None or (point is None and comma is None):
            raise _fault(sheet, row, column, "is not a level. Write a number such as 42.5.")
        if number.unit and unit and not same_unit(number.unit, unit):
            raise _fault(sheet, row, column, f"is not in {unit}, as the rest. Convert it.")
        unit = unit or number.unit
        readings.append((number, point, point if isinstance(cell, Figure) else comma))
    marks = _marks(sheet, readings, options)
    levels = []
    for row, (number, point, comma) in zip(rows, readings, strict=True):
        value = comma if point is None else point
        if point is not None and comma is not None and point != comma:
            mark = marks["," if "," in number.digits else "."]
            if mark is None:
                choice = f"--decimal point ({in_full(point)}) or --decimal comma ({in_full(comma)})"
                raise _fault(sheet, row, column, f"is ambiguous. Settle it with {choice}.")
            value = point if mark == "." else comma
        if value is None or not abs(value * (options.factor or 1)) <= MAX_LEVEL:
            raise _fault(sheet, row, column, "is too large: a level must be within ±1e15.")
        levels.append(float(f"{value * options.factor:.15g}") if options.factor else value)
    return levels, unit


def _marks(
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


def read_outcomes(
    sheet: Sheet, rows: Sequence[Row], column: Column, options: TableOptions
) -> tuple[list[bool], str]:
    """The outcomes, and a sentence on what was read as a go."""
    keys = [outcome_key(row.cell(column.index)) for row in rows]
    first: dict[str, Row] = {}
    for key, row in zip(keys, rows, strict=True):
        first.setdefault(key, row)
    goes = first.keys() & GO
    if options.go is not None:
        goes = _goes_as_told(sheet, column, first, options.go)
    else:
        _check_plain(sheet, column, first)

    def spelt(keys: set[str]) -> str:
        return listed(quoted(row.cell(column.index)) for k, row in first.items() if k in keys)

    said = f"{spelt(goes) or 'nothing'} as go, {spelt(first.keys() - goes) or 'nothing'} as no-go"
    return [key in goes for key in keys], said


def _check_plain(sheet: Sheet, column: Column, first: dict[str, Row]) -> None:
    remedy = "Say which value means a go with --go."
    for key, row in first.items():
        if key in TWO_FACED:
            raise _fault(sheet, row, column, f"could be a go or a no-go. {remedy}")
        if re.fullmatch(r"\d+ ?/ ?\d+", row.cell(column.index)):
            raise _fault(sheet, row, column, "is a fraction. Use two columns: goes, and tested.")
        if key not in GO and key not in NO_GO:
            problem = "is not a known outcome. Correct it, or name the word for a go with --go."
            raise _fault(sheet, row, column, problem)
    if column.role in (Role.DOUBTFUL, Role.NO_GOES) and not first.keys() & {"go", "nogo", "fire"}:
        raise LanglieError(f"under the heading {column}, either value could be the go. {remedy}")
    if "x" in first and first.keys() & GO - {"x"} and not first.keys() & {"o", "0"}:
        raise _fault(sheet, first["x"], column, f"could be a go, or a cross for none. {remedy}")
    if "misfire" in first and len(first.keys() & NO_GO) > 1:
        problem = "could be a no-go or a spoiled trial. Write no-go, or remove the row."
        raise _fault(sheet, first["misfire"], column, problem)
    if "-" in first and "+" not in first:
        raise _fault(sheet, first["-"], column, "could be a no-go or a gap. Write the outcome.")
    if "-1" in first and "0" in first:
        rarer = max(first["-1"], first["0"])
        raise _fault(sheet, rarer, column, f"is unclear, as both 0 and -1 occur. {remedy}")


def _goes_as_told(sheet: Sheet, column: Column, first: dict[str, Row], go: str) -> set[str]:
    key = outcome_key(go)
    if key not in first and not (key in GO | NO_GO | TWO_FACED and len(first) == 1):
        found = listed(quoted(row.cell(column.index)) for row in first.values())
        raise LanglieError(f"--go {quoted(go)} is not in {column}, which holds {found}.")
    alike, unlike = (GO, NO_GO) if key in GO else (NO_GO, GO)
    others = [other for other in first if other != key]
    if len(others) > 1 and key in alike and first.keys() <= alike | unlike and key != "-1":
        return first.keys() & alike
    if len(others) > 1 and not set(others) <= NO_GO - {"-"}:
        raise _fault(sheet, first[others[1]], column, "is a third kind of outcome. Correct it.")
    return {key}


def read_ticks(sheet: Sheet, rows: Sequence[Row], goes: Column, no_goes: Column) -> list[bool]:
    """Outcomes from a go column and a no-go column, of which each row ticks one."""
    for row in rows:
        keys = sorted(outcome_key(row.cell(column.index)) for column in (goes, no_goes))
        if keys[0] or keys[1] not in TICKS:
            raise LanglieError(
                f"{sheet.place(row)} needs one tick, under {goes} or {no_goes}. Correct it."
            )
    return [bool(row.cell(goes.index)) for row in rows]


def read_counts(sheet: Sheet, rows: Sequence[Row], column: Column) -> list[int]:
    if re.search("(?i)%|percent|pct|rate|share|fraction|proportion", column.heading.text):
        raise LanglieError(f"{column} holds shares, and a fit needs counts. Give those instead.")
    counts = []
    for row in rows:
        cell = row.cell(column.index)
        if not re.fullmatch(r"\d{1,9}([.,]0{1,2})?", cell, re.ASCII):
            key = outcome_key(cell)
            if not (key.isascii() and key.isdigit()) or re.search(r"[.,]\d{3}$", cell):
                raise _fault(sheet, row, column, "is not a count. Write a whole number, such as 0.")
            cell = key
        counts.append(int(re.split("[.,]", cell)[0]))
        if counts[-1] > MAX_ROWS:
            raise _fault(sheet, row, column, f"is more than {MAX_ROWS:,}, the most trials read.")
    return counts
