"""OpenDocument spreadsheets (.ods). One part holds every sheet, so it is cut up before parsing."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from langlie_cli.tables.cells.sheet import (
    MAX_COLUMNS,
    SheetRow,
    SheetSize,
    UnsavedFormula,
    is_error,
)
from langlie_cli.tables.cells.workbooks.package import Package, elements, spans_ending_in
from langlie_cli.tables.cells.workbooks.worksheet import ShownAs, Worksheet, number_text

CONTENT = "content.xml"
_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_NUMBERS = {"float": ShownAs.NUMBER, "currency": ShownAs.NUMBER, "percentage": ShownAs.PERCENT}
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}
_PREFIX = re.compile(rb"""xmlns:(\w+)=["']%b""" % re.escape(_TABLE[1:-1]).encode())
_MORE_ROWS = re.compile(rb"""number-rows-repeated=["'](\d+)""")
_MORE_COLUMNS = re.compile(rb"""number-columns-repeated=["'](\d+)""")


def worksheets(package: Package) -> list[Worksheet]:
    book = _OdsBook(package.read(CONTENT))
    found: list[Worksheet] = []
    for start, stop in book.spans:
        opening = book.xml[start : start + 10_000]
        tag = re.match(rb"""(?:[^>"']|"[^"]*"|'[^']*')*""", opening)
        bare = fromstring(book.around((tag[0] if tag else b"") + b"/>"))
        table = next(bare.iter(f"{_TABLE}table"))
        if table.get(f"{_TABLE}style-name") not in book.hidden:
            found.append(_OdsSheet(book, table.get(f"{_TABLE}name") or "?", start, stop))
    return found


class _OdsBook:
    def __init__(self, xml: bytes) -> None:
        declared = _PREFIX.search(xml)
        if declared is None:
            raise ValueError("it holds no tables")
        self.xml, self.prefix = xml, declared[1]
        self.spans = list(self._spans())
        self._before, self._after = xml[: self.spans[0][0]], xml[self.spans[-1][1] :]
        self.hidden: set[str] = set()  # the names of styles
        self.struck: set[str] = set()
        for style in fromstring(self.around(b"")).iter(f"{_STYLE}style"):
            for properties in style:
                if properties.get(f"{_TABLE}display") == "false":
                    self.hidden.add(style.attrib[f"{_STYLE}name"])
                if properties.get(f"{_STYLE}text-line-through-style", "none") != "none":
                    self.struck.add(style.attrib[f"{_STYLE}name"])

    def _spans(self) -> Iterator[tuple[int, int]]:
        """Where each sheet starts and stops. A table with no name is a cache, and no sheet."""
        closing = b"</%b:table>" % self.prefix
        opening = re.compile(rb"<%b:table\s[^>]*(?<!/)>" % self.prefix)
        for start, end in spans_ending_in(self.xml, closing, 0, len(self.xml)):
            found = opening.search(self.xml, start, end)
            if found and b":name=" in found[0]:
                yield found.start(), end + len(closing)

    def around(self, sheet: bytes) -> bytes:
        """The document with only this sheet in it."""
        return b"".join((self._before, sheet, self._after))


class _OdsSheet:
    def __init__(self, book: _OdsBook, name: str, start: int, stop: int) -> None:
        self._book, self.name, self._start, self._stop = book, name, start, stop

    def size(self) -> SheetSize:
        xml, prefix, size = self._book.xml, self._book.prefix, SheetSize()
        row, cell = b"<%b:table-row" % prefix, b"<%b:table-cell" % prefix
        for start, end in spans_ending_in(
            xml, b"</%b:table-row>" % prefix, self._start, self._stop
        ):
            last = xml.rfind(b":value-type=", start, end)
            if last >= 0:
                start, last = xml.rfind(row, start, last), xml.find(b">", last)
                more = sum(int(n) - 1 for n in _MORE_COLUMNS.findall(xml, start, last))
                times = _MORE_ROWS.search(xml, start, last)
                size.add(xml.count(cell, start, last) + more, int(times[1]) if times else 1)
        return size

    def rows(self) -> Iterator[tuple[SheetRow, bool]]:
        book, line = self._book, 1
        for row in elements(book.around(book.xml[self._start : self._stop]), "table-row"):
            cells: list[str] = []
            column, struck = 0, False
            for cell in row:
                times = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if text := _text(cell):
                    # A repeat can be any number; one cell past the limit is enough to refuse.
                    cells += [""] * (min(column, MAX_COLUMNS) - len(cells))
                    cells += [text] * min(times, MAX_COLUMNS + 1 - len(cells))
                    struck = struck or cell.get(f"{_TABLE}style-name") in book.struck
                column += times
            times = int(row.get(f"{_TABLE}number-rows-repeated", 1))
            if cells:
                yield from ((SheetRow(line + more, cells), struck) for more in range(times))
            line += times


def _text(cell: Element) -> str:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if cell.get(f"{_CALC}value-type") == "error":
        return _paragraphs(cell) or "#VALUE!"
    if formula and is_error(_paragraphs(cell)):  # some programs save 0 beside an error
        return _paragraphs(cell)
    value = cell.get(f"{_OFFICE}value")
    if kind in _NUMBERS and value is not None:
        return number_text(float(value), _NUMBERS[kind])
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    if kind in ("date", "time"):
        return cell.get(f"{_OFFICE}{kind}-value", "")
    if formula and kind != "string" and cell.find(f"{_TEXT}p") is None:
        return UnsavedFormula(formula.removeprefix("of:"))
    return _paragraphs(cell) or cell.get(f"{_OFFICE}string-value", "").strip()


def _paragraphs(cell: Element) -> str:
    """The text of the cell itself, without that of a comment on it."""
    return "\n".join(_inline(part) for part in cell if part.tag == f"{_TEXT}p").strip()


def _inline(element: Element) -> str:
    inner = (_SPACES.get(part.tag, "") + _inline(part) + (part.tail or "") for part in element)
    return (element.text or "") + "".join(inner)
