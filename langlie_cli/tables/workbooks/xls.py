"""Excel 97-2003 workbooks (.xls), through xlrd."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from langlie_cli.tables.sheet import Extent, Row, trimmed
from langlie_cli.tables.workbooks.worksheet import Style, Worksheet, number_text, shown_as


def worksheets(content: bytes) -> list[Worksheet]:
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    styles = {}
    for index, style in enumerate(book.xf_list):
        code = book.format_map.get(style.format_key)
        font = book.font_list[style.font_index : style.font_index + 1]
        shown = shown_as(style.format_key, code.format_str if code else None)
        styles[index] = Style(shown, any(found.struck_out for found in font))
    return [_Sheet(sheet, styles) for sheet in book.sheets() if not sheet.visibility]


class _Sheet:
    def __init__(self, sheet: Any, styles: dict[int, Style]) -> None:
        self._sheet, self._styles = sheet, styles
        self.name: str = sheet.name or "?"

    def extent(self) -> Extent:
        extent, empty = Extent(), bytes([xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK])
        for index in range(self._sheet.nrows):
            if width := len(bytes(self._sheet.row_types(index)).rstrip(empty)):
                extent.add(width)
        return extent

    def rows(self) -> Iterator[tuple[Row, bool]]:
        for line, row in enumerate(self._sheet.get_rows(), 1):
            styles = [self._styles.get(cell.xf_index, Style()) for cell in row]
            cells = trimmed([*map(self._text, row, styles)])
            if cells:
                struck = any(s.struck for s, text in zip(styles, cells, strict=False) if text)
                yield Row(line, cells), struck

    def _text(self, cell: Any, style: Style) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code, which could pass for a level
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return number_text(cell.value, style.shown, bool(self._sheet.book.datemode))
        return str(cell.value).replace("\r\n", "\n").strip()
