"""Excel workbooks (.xlsx and .xlsm), transitional or strict: the two differ in namespaces."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, cached_property
from xml.etree.ElementTree import Element, fromstring

from langlie_cli.tables.cells.sheet import SheetRow, SheetSize, UnsavedCell
from langlie_cli.tables.cells.workbooks import RAISED, CellStyle, Merges, Runs, Worksheet
from langlie_cli.tables.cells.workbooks.package import Package, elements, spans_ending_in

_TRUE = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_REFERENCE = re.compile(rb"""\sr=["']([A-Z]{1,3})""")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)""")
_CALCULATED = re.compile(rb"f(?:>| [^>]*/>)\s*<(?:\w+:)?v>(?!0?<)")


def worksheets(package: Package) -> Iterator[Worksheet]:
    book = _XlsxBook(package)
    paths = {key: path for key, kind, path in book.parts if kind == "worksheet"}
    for sheet in book.root.iterfind("{*}sheets/{*}sheet"):
        key = next((value for name, value in sheet.items() if name.endswith("}id")), "")
        if key in paths:
            hidden = sheet.get("state", "visible") != "visible"
            yield _XlsxSheet(book, sheet.get("name") or "?", paths[key], hidden)


def _related(package: Package, part: str) -> Iterator[tuple[str, str, str]]:
    """The key, kind and path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    for link in fromstring(package.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        yield link.attrib["Id"], link.attrib["Type"].rpartition("/")[2], path


def _unescaped(text: str) -> str:
    """Excel writes a control character as `_x000D_`, and the ends of lines as Windows does."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.replace("\r\n", "\n")


def _is_struck(font: Element) -> bool:
    return any(line.get("val", "1") in _TRUE for line in font.iterfind("{*}strike"))


def _runs(holder: Element) -> Runs:
    """The runs of a string, without the phonetic guides that may follow them."""
    runs: Runs = []
    for run in holder:
        if run.tag.endswith("}t"):
            runs.append((_unescaped(run.text or ""), None))
        elif run.tag.endswith("}r"):
            text, font = _unescaped(run.findtext("{*}t", "")), run.find("{*}rPr")
            if run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None:
                text = text.translate(RAISED)
            runs.append((text, None if font is None else _is_struck(font)))
    return runs


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is named {letters}")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


class _XlsxBook:
    """The strings, styles and settings that the sheets share."""

    def __init__(self, package: Package) -> None:
        self.package = package
        main = next(path for _, kind, path in _related(package, "") if kind == "officeDocument")
        self.root, self.parts = fromstring(package.read(main)), [*_related(package, main)]
        self.namespace = self.root.tag.removesuffix("workbook")
        self.from_1904 = self._is_set("workbookPr", "date1904")
        self.awaits_calculation = self._is_set("calcPr", "fullCalcOnLoad")
        self._strings: list[Runs] = []
        self._unread = (_runs(s) for xml in self._xml("sharedStrings") for s in elements(xml, "si"))

    def _is_set(self, element: str, attribute: str) -> bool:
        return any(tag.get(attribute) in _TRUE for tag in self.root.iterfind("{*}" + element))

    def _xml(self, wanted: str) -> Iterator[bytes]:
        for _, kind, path in self.parts:
            if kind == wanted and path in self.package:
                yield self.package.read(path)

    def string(self, index: int) -> Runs:
        """Strings are read only as far as needed: most may belong to another sheet."""
        while len(self._strings) <= index:
            self._strings.append(next(self._unread))
        return self._strings[index]

    @cached_property
    def styles(self) -> dict[str, CellStyle]:
        root = fromstring(next(self._xml("styles"), b"<none/>"))
        formats = root.iterfind("{*}numFmts/{*}numFmt")
        codes = {tag.get("numFmtId"): tag.get("formatCode") for tag in formats}
        struck = {str(n) for n, f in enumerate(root.iterfind("{*}fonts/{*}font")) if _is_struck(f)}
        styles = {}
        for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            number = style.get("numFmtId", "0")
            struck_out = style.get("fontId") in struck
            styles[str(index)] = CellStyle.of_excel(struck_out, int(number), codes.get(number))
        return styles


class _XlsxSheet:
    def __init__(self, book: _XlsxBook, name: str, path: str, hidden: bool) -> None:
        self._book, self.name, self._path, self.hidden = book, name, path, hidden

    @cached_property
    def _xml(self) -> bytes:
        return self._book.package.read(self._path)

    @cached_property
    def _zeros_are_placeholders(self) -> bool:
        """Some programs cannot calculate: they save 0 for every formula, and leave it to Excel."""
        return self._book.awaits_calculation and not _CALCULATED.search(self._xml)

    def size(self) -> SheetSize:
        xml, size = self._xml, SheetSize()
        tag = re.search(rb"<(\w+:|)sheetData", xml)
        prefix = tag[1] if tag else b""
        opening, closing = b"<%bc" % prefix, b"</%bc>" % prefix
        value, text = b"</%bv>" % prefix, b"</%bis>" % prefix
        for start, end in spans_ending_in(xml, b"</%brow>" % prefix, 0, len(xml)):
            last = max(xml.rfind(value, start, end), xml.rfind(text, start, end))
            if last >= 0:
                reference = _REFERENCE.search(xml, xml.rfind(opening, start, last), last)
                width = reference and _column_number(reference[1].decode())
                size.add(width or xml.count(closing, start, last) + 1)
        return size

    def rows(self) -> Iterator[SheetRow]:
        line, styles, plain = 0, self._book.styles, CellStyle()
        for row in elements(self._xml, "row"):
            line = int(row.get("r") or line + 1)
            cells: list[str] = []
            column, struck = 0, False
            for cell in row:
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column_number(letters) if letters else column + 1
                style = styles.get(cell.get("s", "0"), plain)
                text, struck_out = style.text(self._text(cell, style))
                if text:
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = text
                    struck = struck or struck_out
            if cells:
                yield SheetRow(line, cells, struck, row.get("hidden") in _TRUE)

    def merges(self) -> Merges:
        return {
            (int(first), _column_number(letters.decode()) - 1): int(last)
            for letters, first, last in _MERGED.findall(self._xml)
        }

    def _text(self, cell: Element, style: CellStyle) -> str | Runs:
        book, kind = self._book, cell.get("t", "n")
        if kind == "inlineStr":
            return [run for part in cell if part.tag.endswith("}is") for run in _runs(part)]
        value, formula = cell.findtext(book.namespace + "v"), cell.findtext(book.namespace + "f")
        if formula is not None:
            absent = value is None or (not value and kind != "str")
            if absent or (value == "0" and self._zeros_are_placeholders):
                return UnsavedCell(f"={formula or '...'}")  # one that is shared has no text
        if not value:
            return ""
        if kind == "n":
            return style.number(float(value), book.from_1904)
        if kind == "s":
            return book.string(int(value))
        return str(value in _TRUE) if kind == "b" else _unescaped(value).strip()
