"""Rows of text cells, from any kind of file, and the limits on the size of a sheet."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import numbered

MAX_BYTES = 30_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 200
MAX_CELLS = 4_000_000
SPARE_ROWS = 1000  # for titles and notes

_ERROR = re.compile(r"#N/A|#NV|#[^\W\d][\w/]{1,14}[!?]|#[¡¿][\w/]{1,14}[!?]|Err:\d{3}")


class SheetRow(NamedTuple):
    line: int
    cells: list[str]  # trimmed, and with no empty cell at the end
    struck: bool = False  # a whole cell of it is struck through
    hidden: bool = False

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class NumberCell(str):
    """A cell that a workbook holds as a number, so that its decimal mark is beyond doubt."""

    __slots__ = ()


class FormattedNumber(NumberCell):
    """A number whose format shows text after it, as `0" mm"` does."""

    shown_unit: str


class Name(str):
    """A name that is spelt like the label of a summary, as the operator Max is."""

    __slots__ = ()


class UnsavedCell(str):
    """A formula whose value the workbook does not hold."""

    __slots__ = ()


class PartlyStruck(str):
    """What is left of a cell without the part that is struck through: ~~40~~45 leaves 45."""

    __slots__ = ()


class Emphasised(str):
    """A cell without its marks of emphasis: **45** is 45. A note is still kept as `typed`."""

    typed: str


def is_error(cell: str) -> bool:
    """Whether a spreadsheet failed to work the cell out, as in `#REF!` or `#WERT!`."""
    return _ERROR.fullmatch(cell) is not None


@dataclass(frozen=True)
class Sheet:
    rows: list[SheetRow]  # none is empty
    name: str = ""  # in a workbook
    separator: str = ""  # in a text file
    notes: tuple[str, ...] = ()  # on how it was got from the file
    warnings: tuple[str, ...] = ()
    ordered: bool = True  # False for a grid that only lists the shots at each level
    hidden: bool = False
    outside: Sequence[SheetRow] = ()  # the rows around a grid, which `rows` lacks
    merged: Collection[tuple[int, int]] = ()  # the line and column of each cell that a merge filled
    others: Sequence["Sheet"] = ()  # the first rows of a workbook's other sheets
    is_encoding_guessed: bool = False

    @property
    def line_word(self) -> str:
        return "row" if self.name else "line"

    def places(self, lines: list[int]) -> str:
        return numbered(self.line_word, lines)

    def place(self, row: SheetRow) -> str:
        return self.places([row.line])


def too_large(what: str) -> LanglieError:
    return LanglieError(f"it has more than {what}, the most that is read. Split or trim it.")


class SheetSize:
    """The size of a sheet so far. It refuses as soon as a limit is passed."""

    def __init__(self) -> None:
        self.rows = self._cells = 0

    def add(self, width: int, times: int = 1) -> None:
        """Count a row that holds something, as far as its last filled cell."""
        self.rows += times
        self._cells += width * times
        if width > MAX_COLUMNS:
            raise too_large(f"{MAX_COLUMNS} columns")
        self.check_rows(SPARE_ROWS)
        if self._cells > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")

    def check_rows(self, spare: int) -> None:
        if self.rows > MAX_ROWS + spare:
            raise too_large(f"{MAX_ROWS:,} rows")


def trimmed(cells: list[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    if not any(cells):
        return []
    while not cells[-1]:
        cells.pop()
    return cells
