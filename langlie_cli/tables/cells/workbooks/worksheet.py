"""What every format's worksheet offers, and how its numbers become the text that it shows."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import NamedTuple, Protocol

from langlie_cli.tables.cells.sheet import NumberCell, SheetRow, SheetSize


class Worksheet(Protocol):
    """A visible sheet. Nothing of it is parsed until it is asked for."""

    name: str

    def size(self) -> SheetSize:
        """Its size, found far faster than its rows. Refuses a sheet that is past a limit."""

    def rows(self) -> Iterator[tuple[SheetRow, bool]]:
        """The rows that hold something, each with whether a cell of it is struck through."""


class ShownAs(Enum):
    NUMBER = auto()
    PERCENT = auto()
    DATE = auto()


class CellStyle(NamedTuple):
    shown: ShownAs = ShownAs.NUMBER
    struck: bool = False


_BUILT_IN = dict.fromkeys((9, 10), ShownAs.PERCENT) | dict.fromkeys(
    (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), ShownAs.DATE
)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


def shown_as(number: int, code: str | None) -> ShownAs:
    """What an Excel number format shows. One that is built in may come with no code."""
    if not code:
        return _BUILT_IN.get(number, ShownAs.NUMBER)
    code = _LITERAL.sub("", code).partition(";")[0]
    if "%" in code:
        return ShownAs.PERCENT
    return ShownAs.DATE if re.search("[dmyhs]", code, re.IGNORECASE) else ShownAs.NUMBER


def number_text(value: float, shown: ShownAs, from_1904: bool = False) -> str:
    if shown == ShownAs.NUMBER:
        return NumberCell(repr(value).removesuffix(".0"))
    if shown == ShownAs.PERCENT:
        return NumberCell(f"{value * 100:.15g}%")
    start = datetime.fromisoformat("1904-01-01" if from_1904 else "1899-12-30")
    try:
        moment = start + timedelta(seconds=round(value * 86400))
    except (OverflowError, ValueError):
        return "#VALUE!"
    return str(moment.time() if 0 <= value < 1 else moment)
