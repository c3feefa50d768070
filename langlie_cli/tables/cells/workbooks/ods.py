"""OpenDocument spreadsheets (.ods). One part holds every sheet, so it is cut up before parsing."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from langlie_cli.notation import numeral
from langlie_cli.tables.cells.sheet import MAX_COLUMNS, SheetRow, SheetSize, UnsavedCell, is_error
from langlie_cli.tables.cells.workbooks import RAISED, CellStyle, Merges, Runs, Worksheet
from langlie_cli.tables.cells.workbooks.package import Package, elements, spans_ending_in

CONTENT = "content.xml"
_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_LINE_THROUGH = f"{_STYLE}text-line-through-style", f"{_STYLE}text-line-through-type"  # either
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}
_PREFIX = re.compile(rb"""xmlns:(\w+)=["']%b""" % re.escape(_TABLE[1:-1]).encode())
_MORE_ROWS = re.compile(rb"""number-rows-repeated=["'](\d+)""")
_MORE_COLUMNS = re.compile(rb"""number-columns-repeated=["'](\d+)""")


def worksheets(package: Package) -> Iterator[Worksheet]:
    book = _OdsBook(package.read(CONTENT))
    for start, stop in book.spans:
        tag = re.match(rb"""(?:[^>"']|"[^"]*"|'[^']*')*""", book.xml[start : start + 10_000])
        bare = fromstring(book.around((tag[0] if tag else b"") + b"/>"))
        table = next(bare.iter(f"{_TABLE}table"))
        hidden = table.get(f"{_TABLE}style-name") in book.hidden
        yield _OdsSheet(book, table.get(f"{_TABLE}name") or "?", (start, stop), hidden)


class _OdsBook:
    def __init__(self, xml: bytes) -> None:
        declared = _PREFIX.search(xml)
        if declared is None:
            raise ValueError("it holds no tables")
        self.xml, self.prefix = xml, declared[1]
        self.spans = list(self._spans())
        self._before, self._after = xml[: self.spans[0][0]], xml[self.spans[-1][1] :]
        self.hidden: set[str] = set()  # the names of styles
        self.raised: set[str] = set()
        self.struck: dict[str | None, bool] = {}  # by the name of each style that sets it
        for style in fromstring(self.around(b"")).iter(f"{_STYLE}style"):
            for properties in style:
                if properties.get(f"{_TABLE}display") == "false":
                    self.hidden.add(style.attrib[f"{_STYLE}name"])
                if re.match("super|[1-9]", properties.get(f"{_STYLE}text-position", "")):
                    self.raised.add(style.attrib[f"{_STYLE}name"])
                if lines := {*map(properties.get, _LINE_THROUGH)} - {None}:
                    self.struck[style.attrib[f"{_STYLE}name"]] = "none" not in lines

    def _spans(self) -> Iterator[tuple[int, int]]:
        """Where each sheet starts and stops. A table with no name is a cache, and no sheet."""
        closing = b"</%b:table>" % self.prefix
        opening = re.compile(rb"<%b:table\s[^>]*(?<!/)>" % self.prefix)
        for start, end in spans_ending_in(self.xml, closing, 0, len(self.xml)):
            tag = opening.search(self.xml, start, end)
            if tag and b":name=" in tag[0]:
                yield tag.start(), end + len(closing)

    def around(self, sheet: bytes) -> bytes:
        """The document with only this sheet in it."""
        return b"".join((self._before, sheet, self._after))


class _OdsSheet:
    def __init__(self, book: _OdsBook, name: str, span: tuple[int, int], hidden: bool) -> None:
        self._book, self.name, self._span, self.hidden = book, name, span, hidden
        self._merges = Merges()

    def merges(self) -> Merges:
        return self._merges

    def size(self) -> SheetSize:
        xml, prefix, size = self._book.xml, self._book.prefix, SheetSize()
        row, cell = b"<%b:table-row" % prefix, b"<%b:table-cell" % prefix
        for start, end in spans_ending_in(xml, b"</%b:table-row>" % prefix, *self._span):
            last = xml.rfind(b":value-type=", start, end)
            if last >= 0:
                start, last = xml.rfind(row, start, last), xml.find(b">", last)
                more = sum(int(n) - 1 for n in _MORE_COLUMNS.findall(xml, start, last))
                times = _MORE_ROWS.search(xml, start, last)
                size.add(xml.count(cell, start, last) + more, int(times[1]) if times else 1)
        return size

    def rows(self) -> Iterator[SheetRow]:
        book, line = self._book, 1
        for row in elements(book.around(book.xml[slice(*self._span)]), "table-row"):
            cells: list[str] = []
            column, struck = 0, False
            for cell in row:
                times = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                style = CellStyle(book.struck.get(cell.get(f"{_TABLE}style-name"), False))
                text, struck_out = style.text(_text(cell, book))
                if text:
                    # A repeat can be any number; one cell past the limit is enough to refuse.
                    cells += [""] * (min(column, MAX_COLUMNS) - len(cells))
                    cells += [text] * min(times, MAX_COLUMNS + 1 - len(cells))
                    struck = struck or struck_out
                if spanned := cell.get(f"{_TABLE}number-rows-spanned"):
                    self._merges[line, column] = line + int(spanned) - 1
                column += times
            times = int(row.get(f"{_TABLE}number-rows-repeated", 1))
            if cells:
                hidden = row.get(f"{_TABLE}visibility", "visible") != "visible"
                yield from (SheetRow(line + more, cells, struck, hidden) for more in range(times))
            line += times


def _text(cell: Element, book: _OdsBook) -> str | Runs:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    paragraphs = cell.findall(f"{_TEXT}p")  # those of a comment lie deeper
    shown = "".join(paragraphs[0].itertext()).strip() if paragraphs else ""
    if cell.get(f"{_CALC}value-type") == "error" or (formula and is_error(shown)):
        return shown if is_error(shown) else "#VALUE!"  # some programs save 0 beside an error
    value = cell.get(f"{_OFFICE}value")
    if kind in ("float", "currency", "percentage") and value is not None:
        unit = number.unit if (number := numeral(shown)) else ""
        return CellStyle(percent=kind == "percentage", unit=unit).number(float(value))
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value") == "true")
    if kind in ("date", "time"):
        return cell.get(f"{_OFFICE}{kind}-value", "")
    if formula and kind != "string" and not paragraphs:
        return UnsavedCell(formula.removeprefix("of:"))
    runs = [run for part in paragraphs for run in (("\n", None), *_runs(part, None, book))]
    return runs if shown or paragraphs[1:] else cell.get(f"{_OFFICE}string-value", "").strip()


def _runs(element: Element, struck: bool | None, book: _OdsBook) -> Runs:
    struck = book.struck.get(element.get(f"{_TEXT}style-name"), struck)
    text = _SPACES.get(element.tag, "") + (element.text or "")
    is_raised = element.get(f"{_TEXT}style-name") in book.raised
    runs: Runs = [(text.translate(RAISED) if is_raised else text, struck)]
    for part in element:
        runs += [*_runs(part, struck, book), (part.tail or "", struck)]
    return runs
