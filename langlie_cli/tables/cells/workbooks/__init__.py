"""Workbooks (.xlsx, .ods, .xls): the interface of a worksheet, and the text of a styled cell.

A reader here must see what a cell's value alone hides: an error, a formula that was never worked
out, a percentage, a line through it. python-calamine shows none of these, and openpyxl shows either
formulas or values and reads neither strict .xlsx nor .ods, so the XML formats are read directly.
benchmarks/tables.py compares the three.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol

from langlie_cli.tables.cells.sheet import (
    FormattedNumber,
    NumberCell,
    PartlyStruck,
    SheetRow,
    SheetSize,
)

Runs = list[tuple[str, bool | None]]  # text, and whether it is struck; None leaves it to the cell
Merges = dict[tuple[int, int], int]  # the last line, by the line and column of the first cell
RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")  # for a run that is set as a superscript
_BUILT_IN = dict.fromkeys((9, 10), "%") | dict.fromkeys(
    (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "d"
)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_AFTER_DIGITS = re.compile(rf"(?:[0#?]|General)((?:{_LITERAL.pattern}|[^0#?\"\\_*\[])+)$")
_MARKUP = re.compile(r'\\(.)|[_*].|"|\[\$|(?:-\w+)?\]')


class Worksheet(Protocol):
    """A sheet, parsed only on demand."""

    name: str
    hidden: bool

    def size(self) -> SheetSize:
        """The size, from a scan far faster than rows(). Refuses a sheet that is past a limit."""

    def rows(self) -> Iterator[SheetRow]:
        """The rows that hold something."""

    def merges(self) -> Merges:
        """The merged cells, once the rows have been read."""


class CellStyle(NamedTuple):
    struck: bool = False
    percent: bool = False
    date: bool = False
    unit: str = ""  # the text that it shows after a number

    @classmethod
    def of_excel(cls, struck: bool, number: int, code: str | None) -> "CellStyle":
        """The style for an Excel number format. A built-in format may come with no code."""
        code = (code or _BUILT_IN.get(number, "")).partition(";")[0]
        bare, after_digits = _LITERAL.sub("", code), _AFTER_DIGITS.search(code)
        unit = _MARKUP.sub(r"\1", after_digits[1]) if after_digits else ""
        unit = unit if re.match(r'\s*([^\W\d_]|[%°"])', unit) else ""
        return cls(struck, "%" in bare, bool(re.search("(?i)[dmyhs]", bare)), unit.strip())

    def number(self, value: float, from_1904: bool = False) -> str:
        if self.percent:
            return NumberCell(f"{value * 100:.15g}%")
        if not self.date:
            cell = (FormattedNumber if self.unit else NumberCell)(repr(value).removesuffix(".0"))
            if isinstance(cell, FormattedNumber):
                cell.shown_unit = self.unit
            return cell
        start = datetime.fromisoformat("1904-01-01" if from_1904 else "1899-12-30")
        try:
            moment = start + timedelta(seconds=round(value * 86400))
        except (OverflowError, ValueError):
            return "#VALUE!"
        return str(moment.time() if 0 <= value < 1 else moment).removesuffix(" 00:00:00")

    def text(self, runs: str | Runs) -> tuple[str, bool]:
        """The text without its struck parts, and whether the whole cell is struck through."""
        if isinstance(runs, str):
            return runs, self.struck
        whole = "".join(text for text, _ in runs).strip()
        kept = "".join(t for t, own in runs if not (self.struck if own is None else own)).strip()
        return (PartlyStruck(kept), False) if kept and kept != whole else (whole, not kept)
