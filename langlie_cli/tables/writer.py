"""Rows out, as CSV or xlsx that reads back the same, and in which text stays text."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from langlie_cli.errors import UsageError
from langlie_cli.files import write_output
from langlie_cli.notation import printable
from langlie_cli.session.state import Trial
from langlie_cli.session.tallies import gathered
from langlie_cli.tables.headings import OBSERVED

_Cells = Sequence[str | float | date | None]
Rows = Sequence[_Cells]
_FORMULA = re.compile(r"'*[=+\-@]")


def escape_formula(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def trial_rows(trials: Sequence[Trial], unit: str) -> Rows:
    """A row to a trial; or counts, if some were tallied, since rows would claim an order."""
    level = f"level ({unit})" if unit else "level"
    rows: list[_Cells] = [["trial", level, "outcome", "suggested", "time", "note"]]
    if any(trial.tally for trial in trials):
        rows = [[level, "goes", "no-goes", "note"]]
        for shots in (line.trials for line in gathered(trials)):
            goes, notes = sum(shot.go for shot in shots), dict.fromkeys(s.note for s in shots)
            rows.append([shots[0].level, goes, len(shots) - goes, "; ".join(filter(None, notes))])
        return rows
    for trial in trials:
        time = trial.time.isoformat(timespec="seconds") if trial.time else None
        rows.append([trial.number, trial.level, trial.outcome, trial.suggested, time, trial.note])
    if any(trial.word for trial in trials):
        words = [OBSERVED, *(trial.word for trial in trials)]
        rows = [[*row, word] for row, word in zip(rows, words, strict=True)]
    return rows


def as_csv(rows: Rows) -> str:
    text = io.StringIO()
    for row in rows:
        # In quotes, a cell stays whole even for a spreadsheet that splits at semicolons.
        quoting: Any = csv.QUOTE_ALL if ";" in str(row) else csv.QUOTE_MINIMAL
        cells = [escape_formula(printable(cell)) if isinstance(cell, str) else cell for cell in row]
        csv.writer(text, lineterminator="\n", quoting=quoting).writerow(cells)
    return text.getvalue()


def as_xlsx(rows: Rows, title: str = "Trials") -> bytes:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book, content = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, float):  # openpyxl would keep 16 of a float's 17 digits
                sheet.cell(line, column, repr(value)).data_type = "n"
            elif value and isinstance(value, str):  # typed as text, so `=` needs no guard here
                text = printable(escape_formula(value) if value.startswith("'") else value)
                sheet.cell(line, column, text).data_type = "s"
            elif value != "":
                sheet.cell(line, column, value)
    for index, cells in enumerate(zip(*rows, strict=True), 1):
        longest = max(len(cell) if isinstance(cell, str) else 10 for cell in cells)
        sheet.column_dimensions[get_column_letter(index)].width = min(longest + 2, 50)
    book.save(content)
    return content.getvalue()


def write_table(path: Path, trials: Sequence[Trial], unit: str, force: bool) -> None:
    write_rows(path, trial_rows(trials, unit), "Trials", force)


def write_rows(path: Path, rows: Rows, title: str, force: bool) -> None:
    """The first row has the headings. `title` names the worksheet."""
    if path.suffix.lower() == ".xlsx":
        content = as_xlsx(rows, title)
    elif path.suffix.lower() == ".csv":
        text = as_csv(rows)
        content = text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark
    else:
        raise UsageError(f"Name a file that ends in .csv or .xlsx, not {path.name}.")
    write_output(path, content, force)
