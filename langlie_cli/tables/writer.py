"""Trials out, as CSV or xlsx that reads back the same, and in which text stays text."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from langlie_cli.errors import UsageError
from langlie_cli.files import write_output
from langlie_cli.notation import printable
from langlie_cli.session.state import Trial
from langlie_cli.tables.headings import OBSERVED

_FORMULA = re.compile(r"'*[=+\-@]")


def guarded(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text of a CSV as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _rows(trials: Sequence[Trial], unit: str) -> list[list[str | float | None]]:
    level = f"level ({printable(unit)})" if unit else "level"
    rows: list[list[str | float | None]] = [
        ["trial", level, "outcome", "suggested", "time", "note"]
    ]
    for trial in trials:
        time = trial.time.isoformat(timespec="seconds") if trial.time else None
        note = printable(trial.note) or None
        rows.append([trial.number, trial.level, trial.outcome, trial.suggested, time, note])
    if any(trial.word for trial in trials):
        words = [OBSERVED, *(printable(trial.word) or None for trial in trials)]
        rows = [[*row, word] for row, word in zip(rows, words, strict=True)]
    return rows


def as_csv(trials: Sequence[Trial], unit: str) -> str:
    text = io.StringIO()
    for row in _rows(trials, unit):
        # In quotes, a cell stays whole even for a spreadsheet that splits at semicolons.
        quoting: Any = csv.QUOTE_ALL if ";" in str(row) else csv.QUOTE_MINIMAL
        cells = [guarded(cell) if isinstance(cell, str) else cell for cell in row]
        csv.writer(text, lineterminator="\n", quoting=quoting).writerow(cells)
    return text.getvalue()


def as_xlsx(trials: Sequence[Trial], unit: str) -> bytes:
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "Trials", "A2"
    for line, row in enumerate(_rows(trials, unit), 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, float):  # openpyxl would keep 16 of a float's 17 digits
                sheet.cell(line, column, repr(value)).data_type = "n"
            elif isinstance(value, str):  # typed as text, so `=` needs no guard here
                text = guarded(value) if value.startswith("'") else value
                sheet.cell(line, column, text).data_type = "s"
            else:
                sheet.cell(line, column, value)
    for letter, width in zip("ABCDEFG", (6, 14, 9, 11, 27, 50, 16), strict=True):
        sheet.column_dimensions[letter].width = width
    book.save(content)
    return content.getvalue()


def write_table(path: Path, trials: Sequence[Trial], unit: str, force: bool) -> None:
    if path.suffix.lower() == ".xlsx":
        content = as_xlsx(trials, unit)
    elif path.suffix.lower() == ".csv":
        text = as_csv(trials, unit)
        content = text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark
    else:
        raise UsageError(f"Name a file that ends in .csv or .xlsx, not {path.name}.")
    write_output(path, content, force)
