"""Opening a workbook, and finding the sheet that holds the trials. Only that one is read whole."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from itertools import islice

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, quoted
from langlie_cli.tables.cells.grid import is_grid
from langlie_cli.tables.cells.header import SEARCHED, NoTable, find_header, is_remark, names_columns
from langlie_cli.tables.cells.sheet import (
    MAX_COLUMNS,
    MAX_ROWS,
    Sheet,
    SheetRow,
    SheetSize,
    too_large,
    trimmed,
)
from langlie_cli.tables.cells.workbooks import ods, xlsx
from langlie_cli.tables.cells.workbooks.package import Package
from langlie_cli.tables.cells.workbooks.worksheet import Worksheet
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import is_number

FEW = 3  # rows: too few to tell a table from a form by its shape


class _Holds(IntEnum):
    NOTHING = 0
    FIGURES = 1  # such as settings or a summary
    TRIALS = 2


def read_workbook(content: bytes, options: TableOptions) -> Sheet:
    with _refusing_damage():
        sheets = _worksheets(content)
        if not sheets:
            return Sheet([])
        chosen = (
            _named(sheets, options.sheet) if options.sheet else _sheet_with_trials(sheets, options)
        )
        _check_size(chosen, options)
        size, rows, struck = SheetSize(), [], set()
        for row, is_struck in chosen.rows():
            size.add(len(row.cells))
            rows.append(row)
            if is_struck:
                struck.add(row.line)
    others = listed(quoted(sheet.name) for sheet in sheets if sheet is not chosen)
    notes = (f"Sheets not read: {others}.",) if others and not options.sheet else ()
    return Sheet(rows, chosen.name, struck=frozenset(struck), notes=notes)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except LanglieError:
        raise
    except Exception as error:  # a broken file makes zip, XML and xlrd raise all manner of things
        raise LanglieError(
            "it is not a workbook that can be read: it may be damaged, locked by a password or "
            "in another format. Save it again as .xlsx, .ods or CSV."
        ) from error


def _worksheets(content: bytes) -> list[Worksheet]:
    if not content.startswith(b"PK"):
        from langlie_cli.tables.cells.workbooks import xls

        return xls.worksheets(content)
    package = Package(content)
    return ods.worksheets(package) if ods.CONTENT in package else xlsx.worksheets(package)


def _named(sheets: list[Worksheet], name: str) -> Worksheet:
    named = [sheet for sheet in sheets if sheet.name.casefold() == name.casefold()]
    named += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    if not named:
        names = listed(quoted(sheet.name) for sheet in sheets)
        raise LanglieError(f"it has no sheet {quoted(name)}. Its sheets: {names}.")
    return named[0]


def _head(sheet: Worksheet) -> list[SheetRow]:
    """The first rows, as far as the limit on columns: a sheet past a limit is still judged."""
    rows = (row for row, _ in islice(sheet.rows(), SEARCHED))
    cut = (SheetRow(row.line, trimmed(row.cells[:MAX_COLUMNS])) for row in rows)
    return [row for row in cut if row.cells]


def _check_size(sheet: Worksheet, options: TableOptions) -> None:
    rows = sheet.size().rows
    if rows > MAX_ROWS:  # the titles and the header do not count
        with suppress(NoTable):
            rows -= find_header(_head(sheet), options)[1]
    if rows > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} rows")


def _sheet_with_trials(sheets: list[Worksheet], options: TableOptions) -> Worksheet:
    if len(sheets) == 1:
        return sheets[0]
    heads = [_head(sheet) for sheet in sheets]
    holds = [_holds(head, options) for head in heads]
    most = max(holds)
    best = [index for index, held in enumerate(holds) if held == most]
    if len(best) == 1:
        return sheets[best[0]]
    names = listed((quoted(sheets[index].name) for index in best), 6)
    if most == _Holds.NOTHING:
        raise LanglieError(
            f"no trials were found on its sheets {names}. Name one with --sheet to see why."
        )
    choices = [
        Choice(f"the one that starts {quoted(_start(heads[i]))}", {"sheet": sheets[i].name})
        for i in best
    ]
    if most == _Holds.TRIALS:
        raise Unsettled(f"the sheets {names} each hold trials.", choices)
    raise Unsettled(f"none of the sheets {names} plainly holds trials.", choices)


def _start(rows: list[SheetRow]) -> str:
    return ", ".join(filter(None, rows[0].cells))


def _holds(rows: list[SheetRow], options: TableOptions) -> _Holds:
    if is_grid(rows, options):
        return _Holds.TRIALS
    try:
        index, start = find_header(rows, options)
    except NoTable:
        return _Holds.NOTHING
    body = [row for row in rows[start:] if not is_remark(row) and len(row.cells) > 1]
    figures = [row for row in body if any(map(is_number, row.cells))]
    if _is_list_of_settings(body):
        return _Holds.FIGURES
    if body and index is not None and names_columns(rows[index], options):
        return _Holds.TRIALS
    outcomes = any(
        sum(options.is_outcome(row.cell(column)) for row in figures) >= 0.8 * len(figures)
        for column in range(max((len(row.cells) for row in figures), default=0))
    )
    return _Holds.TRIALS if outcomes and len(figures) > FEW else _Holds.FIGURES


def _is_list_of_settings(body: list[SheetRow]) -> bool:
    """Whether each row starts with a name of its own, as `Drop mass` is and `A7` is not."""
    labels = [next(filter(None, row.cells)) for row in body]
    named = all(re.fullmatch(r"\D{4,}", label) for label in labels)
    return named and len(set(labels)) == len(labels)
