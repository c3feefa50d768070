"""Rows out, as CSV or xlsx that reads back the same, and in which text stays text."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from langlie_cli.designs.rig import Rig
from langlie_cli.errors import UsageError
from langlie_cli.files import write_output
from langlie_cli.notation import printable
from langlie_cli.session.state import Trial
from langlie_cli.session.tallies import gathered
from langlie_cli.tables.headings import (
    ABOUT_SHEET,
    DECREASING,
    DIRECTION,
    FIRED_BY,
    OBSERVED,
    TIME_OF,
)

_Cells = Sequence[str | float | date | None]
Rows = Sequence[_Cells]
Facts = Sequence[tuple[str, str]]  # each a label and its text
_XML_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # a workbook would read it as one character
_FORMULA = re.compile(r"'*[=+\-@]")


def escape_formula(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def trial_rows(
    trials: Sequence[Trial],
    rig: Rig,
    operators: Mapping[int, str] = {},
    imported: Collection[int] = (),
) -> Rows:
    """A row to a trial; or counts, if some were tallied, since rows would claim an order.

    `operators` has who fired each trial, by its number. They get a column if they differ. The time
    of a trial that was `imported` is that of its import, and a further column then says so.
    """
    level = f"level ({rig.unit})" if rig.unit else "level"
    rows: list[_Cells]
    if any(trial.tally for trial in trials):
        groups = [line.trials for line in gathered(trials)]
        rows = [[level, "goes", "no-goes", "note"], *map(_counts_row, groups)]
    else:
        groups = [[trial] for trial in trials]
        rows = [["trial", level, "outcome", "suggested", "time", "note"], *map(_trial_row, trials)]
        if any(trial.word for trial in trials):
            rows = _with_column(rows, OBSERVED, [trial.word for trial in trials])
    if len(set(operators.values())) > 1:
        names = [_joined(operators[shot.number] for shot in shots) for shots in groups]
        rows = _with_column(rows, FIRED_BY, names)
    if imported and "time" in rows[0]:
        events = ["import" if x.number in imported else "entry at the rig" for x in trials]
        rows = _with_column(rows, TIME_OF, events)
    if rig.decreasing:
        rows = _with_column(rows, DIRECTION, [DECREASING] * len(groups))
    return rows


def _trial_row(trial: Trial) -> _Cells:
    time = trial.time.isoformat(timespec="seconds") if trial.time else None
    return [trial.number, trial.level, trial.outcome, trial.suggested, time, trial.note]


def _counts_row(shots: Sequence[Trial]) -> _Cells:
    goes = sum(shot.go for shot in shots)
    return [shots[0].level, goes, len(shots) - goes, _joined(shot.note for shot in shots)]


def _joined(texts: Iterable[str]) -> str:
    return "; ".join(filter(None, dict.fromkeys(texts)))


def _with_column(rows: Rows, heading: str, cells: Sequence[str]) -> list[_Cells]:
    return [[*row, cell] for row, cell in zip(rows, [heading, *cells], strict=True)]


def as_csv(rows: Rows) -> str:
    text = io.StringIO()
    for row in rows:
        # In quotes, a cell stays whole even for a spreadsheet that splits at semicolons.
        quoting: Any = csv.QUOTE_ALL if ";" in str(row) else csv.QUOTE_MINIMAL
        cells = [escape_formula(printable(cell)) if isinstance(cell, str) else cell for cell in row]
        csv.writer(text, lineterminator="\n", quoting=quoting).writerow(cells)
    return text.getvalue()


def as_xlsx(rows: Rows, title: str = "Trials", about: Facts = ()) -> bytes:
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    _fill(sheet, rows)
    if about:
        _fill_with_facts(book.create_sheet(ABOUT_SHEET), about)
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.utils import get_column_letter

    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, float):  # openpyxl would keep 16 of a float's 17 digits
                sheet.cell(line, column, repr(value)).data_type = "n"
            elif value and isinstance(value, str):  # typed as text, so `=` needs no guard here
                text = printable(escape_formula(value) if value.startswith("'") else value)
                sheet.cell(line, column, _XML_ESCAPE.sub("_x005F_", text)).data_type = "s"
            elif value != "":
                sheet.cell(line, column, value)
    for index, cells in enumerate(zip(*rows, strict=True), 1):
        longest = max(len(cell) if isinstance(cell, str) else 10 for cell in cells)
        sheet.column_dimensions[get_column_letter(index)].width = min(longest + 2, 50)


def _fill_with_facts(sheet: Any, facts: Facts) -> None:
    from openpyxl.styles import Alignment, Font

    _fill(sheet, facts)
    sheet.column_dimensions["B"].width = 90
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    bold, wrapped = (
        Font(name="Calibri", size=11, bold=True),
        Alignment(vertical="top", wrap_text=True),
    )
    for label, text in sheet.iter_rows(max_col=2):
        label.font, label.alignment, text.alignment = bold, wrapped, wrapped


def write_table(path: Path, trials: Sequence[Trial], rig: Rig, force: bool) -> None:
    write_rows(path, trial_rows(trials, rig), "Trials", force)


def write_rows(path: Path, rows: Rows, title: str, force: bool, about: Facts = ()) -> None:
    """The first row has the headings. In a workbook, `title` names the sheet, and any facts `about`
    the rows get a second one."""
    if path.suffix.lower() == ".xlsx":
        content = as_xlsx(rows, title, about)
    elif path.suffix.lower() == ".csv":
        text = as_csv(rows)
        content = text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark
    else:
        raise UsageError(f"Name a file that ends in .csv or .xlsx, not {path.name}.")
    write_output(path, content, force)
