"""One table of trials, the ways to write it down, and short ways to read it back."""

import io
import re
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt
from samples import LEVELS, OUTCOMES

from langlie_cli.errors import LanglieError
from langlie_cli.tables import TableOptions, Unsettled, parse_table

CLEAN = [(float(x), y == "1") for x, y in zip(LEVELS, OUTCOMES, strict=True)]
CELLS = [["Level", "Result"], *([x, "go" if y else "no-go"] for x, y in CLEAN)]
# A Bruceton run.
STAIRS = [
    (float(x), y == "1")
    for x, y in zip([50, 45, 40, 45, 50, 45, 50, 45, 40, 35, 40, 45], "110010111001", strict=True)
]


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    for name in ("level_column", "outcome_column"):
        if isinstance(options.get(name), str):
            options[name] = (options[name],)
    return parse_table(content, "t", TableOptions(**options))


def pairs(content, **options):
    return [(trial.level, trial.go) for trial in read(content, **options).trials]


def question(content, **options):
    with pytest.raises(Unsettled) as raised:
        read(content, **options)
    return raised.value


def refusal(content, **options):
    with pytest.raises(LanglieError) as raised:
        read(content, **options)
    return str(raised.value)


def as_text(cells):
    return "".join(",".join("" if x is None else str(x) for x in row) + "\n" for row in cells)


def rows(pattern, go="1", no="0", mark=".", trials=CLEAN):
    """Besides {n}, {x} and {y} there are {cycles}, {dent}, {mass}, {room} and {lot}."""
    return "".join(
        pattern.format(
            n=n,
            x=f"{x:g}".replace(".", mark),
            y=go if y else no,
            cycles=900 + 137 * n % 700 if y else 5000,
            dent=(40 if y else 10) / 10 + n * 7 % 13 / 100,
            mass=35 + n * 7 % 10 / 10,
            room=21 + n % 3,
            lot="AB"[2 * n > len(trials)],
        )
        + "\n"
        for n, (x, y) in enumerate(trials, 1)
    )


class Styled(NamedTuple):
    value: object
    format: str = "General"
    struck: bool = False
    rows: int = 1  # that it is merged over
    hidden: bool = False  # with its whole row


def _styled(cells):
    for line, row in enumerate(cells):
        for column, cell in enumerate(row):
            if cell is not None:
                yield line, column, cell if isinstance(cell, Styled) else Styled(cell)


def xlsx(**sheets):
    """A sheet named `hidden` is. Text that starts with `=` is a formula with no saved value."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for line, column, given in _styled(cells):
            cell = sheet.cell(line + 1, column + 1, given.value)
            if given.format != "General":
                cell.number_format = given.format
            if given.struck:
                cell.font = openpyxl.styles.Font(strike=True)
            if given.rows > 1:
                sheet.merge_cells(None, line + 1, column + 1, line + given.rows, column + 1)
            if given.hidden:
                sheet.row_dimensions[line + 1].hidden = True
    book.save(content)
    return content.getvalue()


def xls(**sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "hidden")
        for line, column, cell in _styled(cells):
            if cell.value == "#REF!":
                sheet.row(line).set_cell_error(column, cell.value)
            else:
                font = "font: struck_out on" if cell.struck else ""
                style = xlwt.easyxf(font, cell.format)
                if cell.rows > 1:
                    sheet.write_merge(line, line + cell.rows - 1, column, column, cell.value, style)
                else:
                    sheet.write(line, column, cell.value, style)
            if cell.hidden:
                sheet.row(line).hidden = True
    book.save(content)
    return content.getvalue()


def _ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    value, shown, struck, spanned, _ = cell if isinstance(cell, Styled) else Styled(cell)
    if str(value).startswith("="):
        return f'<table:table-cell table:formula="of:{escape(value)}"/>'
    kind = "percentage" if shown.endswith("0%") else "float"
    typed = '"string"' if isinstance(value, str) else f'"{kind}" office:value="{value}"'
    style = ' table:style-name="struck"' if struck else ""
    style += f' table:number-rows-spanned="{spanned}"' * (spanned > 1)
    after = "".join(re.findall('"(.*)"', shown))
    text = f"<text:p>{escape(str(value) + after)}</text:p>"
    return f"<table:table-cell{style} office:value-type={typed}>{text}</table:table-cell>"


def _ods_row(row):
    hidden = ' table:visibility="collapse"' * any(getattr(cell, "hidden", False) for cell in row)
    return f"<table:table-row{hidden}>{''.join(map(_ods_cell, row))}</table:table-row>"


def ods(**sheets):
    """A sheet is its cells, or the XML of its rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    styles = (
        '<style:style style:name="hidden"><style:table-properties table:display="false"/>'
        '</style:style><style:style style:name="struck">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
    )
    tables = ""
    for name, cells in sheets.items():
        if not isinstance(cells, str):
            cells = "".join(map(_ods_row, cells))
        tables += (
            f'<table:table table:name="{name}" table:style-name="{name}">{cells}</table:table>'
        )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml": f"<office:document-content {spaces}><office:automatic-styles>{styles}"
            f"</office:automatic-styles><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def rewritten(content, *changes):
    """The workbook with each (old, new) replaced in all of its parts."""
    parts = unzipped(content)
    for old, new in changes:
        assert any(old in part for part in parts.values()), old
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)
