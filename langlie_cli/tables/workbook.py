"""Excel workbooks, new (.xlsx) and old (.xls)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from langlie_cli.errors import LanglieError
from langlie_cli.tables.sheet import (
    MAX_CELLS,
    MAX_ROWS,
    SPARE_ROWS,
    Collector,
    Figure,
    Sheet,
    too_large,
)

ZIP_MARK, OLD_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_UNPACKED = 200_000_000
MAX_RATIO = 100  # real workbooks unpack to 5 to 30 times their size
EXCEL_ROWS = 1_048_576

# A name, rows of values, and the numbers of the rows struck through, known once those are read.
_Worksheet = tuple[str, Iterable[Iterable[Any]], set[int]]


def read_workbook(content: bytes) -> list[Sheet]:
    """The visible worksheets. Formulas give the values that the spreadsheet last saved."""
    collector, sheets = Collector(), []
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, rows, struck in (_new if content.startswith(ZIP_MARK) else _old)(content):
                start = len(collector.rows)
                for line, row in enumerate(rows, 1):
                    if line > EXCEL_ROWS:
                        raise too_large(f"{MAX_ROWS:,} rows")
                    collector.add(line, [_text(value) for value in row])
                sheets.append(Sheet(collector.rows[start:], name or "?", struck=frozenset(struck)))
    except LanglieError:
        raise
    except Exception as error:  # the readers raise all manner of things on a broken file
        raise LanglieError(
            "it is not a workbook that can be read: it may be damaged, locked by a password or "
            "in another format. Save it again as .xlsx or CSV."
        ) from error
    return sheets


def _text(value: Any) -> str:
    if type(value) in (int, float):
        return Figure(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()


def _check_size(content: bytes) -> None:
    """Refuse before parsing. A member cannot unpack to more than the size that it declares."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(MAX_UNPACKED, max(MAX_RATIO * len(content), 5_000_000)):
            raise LanglieError(
                f"it unpacks to {unpacked / 1e6:,.0f} MB; the most is {MAX_UNPACKED // 10**6} MB, "
                f"or {MAX_RATIO} times its size. Save the trials alone as CSV."
            )
        rows = tags = 0
        for member in archive.infolist():
            with archive.open(member) as part:
                while block := part.read(1 << 20):
                    rows += len(re.findall(rb"</(?:\w+:)?row>", block))
                    tags += block.count(b"<")
        if rows > MAX_ROWS + SPARE_ROWS:
            raise too_large(f"{MAX_ROWS:,} rows")
        if tags > 5 * MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")


def _new(content: bytes) -> Iterator[_Worksheet]:
    _check_size(content)
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # the size that a file states for a sheet is often wrong
            struck: set[int] = set()
            yield sheet.title, _values(sheet, struck), struck


def _is_struck(cell: Any) -> bool:
    try:
        return bool(cell.font.strike)
    except IndexError:  # some programs write workbooks with no fonts at all
        return False


def _values(sheet: Any, struck: set[int]) -> Iterator[list[Any]]:
    for line, row in enumerate(sheet.iter_rows(), 1):
        if any(cell.value is not None and _is_struck(cell) for cell in row):
            struck.add(line)
        yield [cell.value for cell in row]


def _old(content: bytes) -> Iterator[_Worksheet]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, which could pass for a level
            return xlrd.error_text_from_code[cell.value]
        return "date" if cell.ctype == xlrd.XL_CELL_DATE else cell.value

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        if not sheet.visibility:
            yield sheet.name, (map(value, row) for row in sheet.get_rows()), set()
