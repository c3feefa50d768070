"""From a file to its trials, in three steps: cells, columns, trials."""

import sys
from dataclasses import replace
from pathlib import Path

from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal
from langlie_cli.notation import quoted
from langlie_cli.tables.cells.encoding import decode
from langlie_cli.tables.cells.grid import grid_as_rows
from langlie_cli.tables.cells.sheet import MAX_BYTES, Sheet, UnsavedCell, too_large
from langlie_cli.tables.cells.text import read_text
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import asking_first, with_context
from langlie_cli.tables.table import Table
from langlie_cli.tables.trials.reading import read_trials
from langlie_cli.tables.trials.rows import UNSAVED_REMEDY, TrialRows

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def load(source: str | Path) -> tuple[bytes, str]:
    """The content of a path, or of standard input for `-`, and its name."""
    try:
        if source == "-":
            return sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b"", "standard input"
        with open(source, "rb") as file:
            return file.read(MAX_BYTES + 1), Path(source).name
    except OSError as error:
        raise refusal("read", source, error) from None


def parse_table(content: bytes, name: str, options: TableOptions) -> Table:
    """Raises Unsettled, with the choices, for a table that can be read in more than one way."""
    try:
        if len(content) > MAX_BYTES:
            raise too_large(f"{MAX_BYTES // 10**6} MB")
        parse = _from_workbook if content.startswith(_WORKBOOK_MARKS) else _from_text
        return parse(content, name, options)
    except LanglieError as error:
        raise with_context(error, f"{name}: ") from None


def _from_workbook(content: bytes, name: str, options: TableOptions) -> Table:
    from langlie_cli.tables.cells.workbooks.opening import read_workbook

    sheet = read_workbook(content, options)
    try:
        return _table(sheet, name, f", sheet {quoted(sheet.name)}", options)
    except LanglieError as error:
        row = next((r for r in sheet.rows if UnsavedCell in map(type, r.cells)), None)
        if row is None or UNSAVED_REMEDY in str(error):
            raise
        cause = f"The cause may be formulas with no saved value, as in {sheet.place(row)}."
        raise with_context(error, "", f"{cause} {UNSAVED_REMEDY}") from None


def _from_text(content: bytes, name: str, options: TableOptions) -> Table:
    decoded = decode(content, options.encoding)
    sheet = read_text(decoded.text, options)
    source = "" if decoded.encoding == "utf-8" else f" ({decoded.encoding})"
    if not decoded.guessed:
        return _table(sheet, name, source, options)
    try:
        table = _table(sheet, name, source, options)
    except LanglieError as error:
        raise with_context(error, "", decoded.note) from None
    # What is kept of the file's text goes into records and reports, so there a guess is a warning.
    kept = [text for text in (table.unit, *(t.note for t in table.trials)) if not text.isascii()]
    if kept:
        return replace(table, warnings=(*table.warnings, decoded.doubt(kept)))
    return replace(table, notes=[*table.notes, decoded.note])


def _table(sheet: Sheet, name: str, source: str, options: TableOptions) -> Table:
    sheet = grid_as_rows(sheet, options)
    layout = Layout(sheet, options)
    with asking_first(layout.doubt_of_results):
        return read_trials(TrialRows(sheet, layout, options), name, source)
