"""Excel 97-2003 workbooks (.xls), through xlrd."""

import io
import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from langlie_cli.tables.cells.sheet import SheetRow, SheetSize, trimmed
from langlie_cli.tables.cells.workbooks import RAISED, CellStyle, Merges, Runs, Worksheet

# Kinds of record. xlrd can only load a sheet whole, so its size is found from these.
_SHEET, _END, _NUMBERS = 0x85, 0x0A, 0xBD
_CELLS = frozenset({0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E})
_SUPERSCRIPT = 1


def worksheets(content: bytes) -> list[Worksheet]:
    log = io.StringIO()
    book = xlrd.open_workbook(
        file_contents=content, logfile=log, ragged_rows=True, formatting_info=True, on_demand=True
    )
    styles = {}
    for index, style in enumerate(book.xf_list):
        code = book.format_map.get(style.format_key)
        font = book.font_list[style.font_index : style.font_index + 1]
        struck = any(own.struck_out for own in font)
        styles[index] = CellStyle.of_excel(struck, style.format_key, code and code.format_str)
    container = CompDoc(content, logfile=log)
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    records = (at for kind, at, _ in _records(stream, 0) if kind == _SHEET)
    listed = (struct.unpack_from("<IBB", stream, at) for at in records)
    places = [(start, hidden) for start, hidden, chart_or_macro in listed if not chart_or_macro]
    return [_XlsSheet(book, index, styles, stream, *place) for index, place in enumerate(places)]


def _records(stream: bytes, start: int) -> Iterator[tuple[int, int, int]]:
    """The kind of each record up to the first end mark, and where its data start and stop."""
    while start + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, start)
        if kind == _END:
            return
        yield kind, start + 4, start + 4 + length
        start += 4 + length


class _XlsSheet:
    def __init__(
        self,
        book: Any,
        index: int,
        styles: dict[int, CellStyle],
        stream: bytes,
        start: int,
        hidden: int,
    ) -> None:
        self._book, self._index, self._styles = book, index, styles
        self._stream, self._start, self.hidden = stream, start, bool(hidden)
        self.name: str = book.sheet_names()[index] or "?"

    def size(self) -> SheetSize:
        stream, size = self._stream, SheetSize()
        last_columns: dict[int, int] = {}
        for kind, start, stop in _records(stream, self._start):
            if kind == _NUMBERS or kind in _CELLS:
                row, column = struct.unpack_from("<HH", stream, start)
                if kind == _NUMBERS:  # several side by side, and then the column of the last
                    (column,) = struct.unpack_from("<H", stream, stop - 2)
                last_columns[row] = column
        for column in last_columns.values():
            size.add(column + 1)
        return size

    def rows(self) -> Iterator[SheetRow]:
        sheet = self._book.sheet_by_index(self._index)
        for line, row in enumerate(sheet.get_rows()):
            texts = []
            for column, cell in enumerate(row):
                style = self._styles.get(cell.xf_index, CellStyle())
                fonts = sheet.rich_text_runlist_map.get((line, column), [])
                texts.append(style.text(self._text(cell, style, fonts)))
            if cells := trimmed([text for text, _ in texts]):
                hidden = line in sheet.rowinfo_map and bool(sheet.rowinfo_map[line].hidden)
                yield SheetRow(line + 1, cells, any(x and struck for x, struck in texts), hidden)

    def merges(self) -> Merges:
        ranges = self._book.sheet_by_index(self._index).merged_cells
        return {(first + 1, column): last for first, last, column, _ in ranges}

    def _text(self, cell: Any, style: CellStyle, fonts: list[tuple[int, int]]) -> str | Runs:
        """`fonts` has the place in the text at which each font takes over from the cell's."""
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, which could pass for a level
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return style.number(cell.value, bool(self._book.datemode))
        own = [None, *(self._book.font_list[font] for _, font in fonts)]
        spans, runs = pairwise([0, *(start for start, _ in fonts), None]), Runs()
        for font, (start, stop) in zip(own, spans, strict=True):
            text = str(cell.value)[start:stop].replace("\r\n", "\n")
            text = text.translate(RAISED) if font and font.escapement == _SUPERSCRIPT else text
            runs.append((text, font and bool(font.struck_out)))
        return runs
