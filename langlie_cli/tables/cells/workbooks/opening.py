"""Opening a workbook, and finding the sheet that holds the trials. Only that one is read whole."""

import re
from collections import Counter
from contextlib import suppress
from enum import IntEnum
from itertools import islice

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, quoted
from langlie_cli.tables.cells.grid import find_grid
from langlie_cli.tables.cells.header import TOP_ROWS, NoTable, find_header, is_remark, names_columns
from langlie_cli.tables.cells.sheet import MAX_COLUMNS, Sheet, SheetRow, SheetSize, trimmed
from langlie_cli.tables.cells.workbooks import Merges, Worksheet, ods, xlsx
from langlie_cli.tables.cells.workbooks.package import Package
from langlie_cli.tables.headings import ABOUT_SHEET
from langlie_cli.tables.options import Choice, TableOptions, Unsettled
from langlie_cli.tables.vocabulary import is_number

FORM_ROWS = 3  # too few to tell a table from a form by its shape


class _Content(IntEnum):
    NOTHING = 0
    FIGURES = 1  # such as settings or a summary
    TRIALS = 2


def read_workbook(content: bytes, options: TableOptions) -> Sheet:
    try:
        return _read(_worksheets(content), options)
    except LanglieError:
        raise
    except Exception as error:  # a broken file makes zip, XML and xlrd raise all manner of things
        raise LanglieError(
            "it is not a workbook that can be read: it may be damaged, locked by a password or "
            "in another format. Save it again as .xlsx, .ods or CSV."
        ) from error


def _read(sheets: list[Worksheet], options: TableOptions) -> Sheet:
    sheets.sort(key=lambda sheet: sheet.hidden)  # so that numbers go by the tabs that show
    own = [sheet for sheet in sheets if sheet.name != ABOUT_SHEET] or sheets
    if not (visible := [sheet for sheet in own if not sheet.hidden]):
        return Sheet([])
    chosen = (
        _named(sheets, options.sheet) if options.sheet else _sheet_with_trials(visible, options)
    )
    estimate, size, rows = chosen.size(), SheetSize(), []
    with suppress(NoTable):  # the titles and the header do not count
        estimate.check_rows(find_header(_head(chosen), options)[1])
    for row in chosen.rows():
        size.add(len(row.cells))
        rows.append(row)
    others = [Sheet(_head(x), x.name, hidden=x.hidden) for x in own if x is not chosen]
    merged = _fill_merged(rows, chosen.merges())
    return Sheet(rows, chosen.name, merged=merged, others=[x for x in others if x.rows])


def _fill_merged(rows: list[SheetRow], merges: Merges) -> set[tuple[int, int]]:
    """Repeat a merged number or date in each of its rows. Returns the cells that were so filled."""
    filled: set[tuple[int, int]] = set()
    running: dict[int, tuple[str, int]] = {}  # for a column, the text and the last line of a merge
    for place, row in enumerate(rows if merges else []):
        running = {column: merge for column, merge in running.items() if merge[1] >= row.line}
        cells = row.cells + [""] * (max(running, default=-1) + 1 - len(row.cells))
        for column, cell in enumerate(cells):
            if column in running:
                cells[column] = running[column][0]
                filled.add((row.line, column))
            elif (row.line, column) in merges and (is_number(cell) or cell[:1].isdigit()):
                running[column] = cell, merges[row.line, column]
        rows[place] = row._replace(cells=cells)
    return filled


def _worksheets(content: bytes) -> list[Worksheet]:
    if not content.startswith(b"PK"):
        from langlie_cli.tables.cells.workbooks import xls

        return xls.worksheets(content)
    package = Package(content)
    return [*(ods if ods.CONTENT in package else xlsx).worksheets(package)]


def _named(sheets: list[Worksheet], name: str) -> Worksheet:
    named = [sheet for sheet in sheets if sheet.name.casefold() == name.casefold()]
    named += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    if not named:
        names = listed(quoted(sheet.name) for sheet in sheets)
        raise LanglieError(f"it has no sheet {quoted(name)}. Its sheets: {names}.")
    return named[0]


def _head(sheet: Worksheet) -> list[SheetRow]:
    """The first rows, as far as the limit on columns: a sheet past a limit is still judged."""
    cut = (SheetRow(r.line, trimmed(r.cells[:MAX_COLUMNS])) for r in islice(sheet.rows(), TOP_ROWS))
    return [row for row in cut if row.cells]


def _sheet_with_trials(sheets: list[Worksheet], options: TableOptions) -> Worksheet:
    if len(sheets) == 1:
        return sheets[0]
    heads = {sheet: _head(sheet) for sheet in sheets}
    holds = {sheet: _content(heads[sheet], options) for sheet in sheets}
    most = max(holds.values())
    best = [sheet for sheet in sheets if holds[sheet] == most]
    if len(best) == 1:
        return best[0]
    names = listed((quoted(sheet.name) for sheet in best), 6)
    if most == _Content.NOTHING:
        raise LanglieError(f"no trials were found on {names}. Name one with --sheet to see why.")
    starts = {sheet.name: quoted(", ".join(filter(None, heads[sheet][0].cells))) for sheet in best}
    choices = [Choice(f"the one that starts {starts[name]}", {"sheet": name}) for name in starts]
    if most == _Content.TRIALS:
        raise Unsettled(f"the sheets {names} each hold trials.", choices)
    raise Unsettled(f"none of the sheets {names} plainly holds trials.", choices)


def _content(rows: list[SheetRow], options: TableOptions) -> _Content:
    if find_grid(rows, options):
        return _Content.TRIALS
    try:
        index, start = find_header(rows, options)
    except NoTable:
        return _Content.NOTHING
    body = [row for row in rows[start:] if not is_remark(row) and len(row.cells) > 1]
    figures = [row for row in body if any(map(is_number, row.cells))]
    labels = [next(filter(None, row.cells)) for row in body]  # `Drop mass` is a setting; `A7` not
    if all(re.fullmatch(r"\D{4,}", label) for label in labels) and len({*labels}) == len(labels):
        return _Content.FIGURES
    if body and index is not None and names_columns(rows[index], options):
        return _Content.TRIALS
    places = (at for row in figures for at, c in enumerate(row.cells) if options.is_outcome(c))
    outcomes = max(Counter(places).values(), default=0) >= 0.8 * len(figures)
    return _Content.TRIALS if outcomes and len(figures) > FORM_ROWS else _Content.FIGURES
