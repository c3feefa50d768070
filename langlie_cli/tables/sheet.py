"""A grid of text cells, whatever kind of file it came from, and the limits on its size."""

from dataclasses import dataclass
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import numbered

MAX_BYTES = 30_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 200
MAX_CELLS = 4_000_000
SPARE_ROWS = 1000  # for titles and notes


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, and with no empty cell at the end

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Figure(str):
    """A cell that a workbook holds as a number, so that its decimal mark is beyond doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]  # none is empty
    name: str = ""  # in a workbook
    separator: str = ""  # in a text file
    encoding: str = ""
    struck: frozenset[int] = frozenset()  # the rows with a cell that is struck through

    def places(self, lines: list[int]) -> str:
        return numbered("row" if self.name else "line", lines)

    def place(self, row: Row) -> str:
        return self.places([row.line])


def too_large(what: str) -> LanglieError:
    return LanglieError(f"it has more than {what}, the most that is read. Split or trim it.")


class Collector:
    """Gathers the rows that hold something, and stops as soon as a limit is passed."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._cells = 0

    def add(self, line: int, cells: list[str]) -> None:
        self._cells += len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            self.rows.append(Row(line, cells))
        if len(cells) > MAX_COLUMNS:
            raise too_large(f"{MAX_COLUMNS} columns")
        if self._cells > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")
        if len(self.rows) > MAX_ROWS + SPARE_ROWS:
            raise too_large(f"{MAX_ROWS:,} rows")
