"""From a file to its trials, with an account of how it was read. No row is dropped silently."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal
from langlie_cli.notation import counted, in_full, listed, quoted, same_unit
from langlie_cli.session.state import Trial
from langlie_cli.tables.cells import read_levels
from langlie_cli.tables.doubts import doubts
from langlie_cli.tables.encoding import decode
from langlie_cli.tables.evidence import Evidence
from langlie_cli.tables.grid import unfolded
from langlie_cli.tables.headings import Role
from langlie_cli.tables.layout import Layout, find_layout
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import reworded
from langlie_cli.tables.rows import UNSAVED_REMEDY, Rows
from langlie_cli.tables.sheet import MAX_BYTES, MAX_ROWS, Row, Sheet, Unsaved, too_large
from langlie_cli.tables.tallies import read_tallies
from langlie_cli.tables.text import read_text
from langlie_cli.tables.vocabulary import is_whole, outcome_key
from langlie_cli.tables.writer import unguarded

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Table:
    name: str
    trials: list[Trial]
    unit: str
    ordered: bool  # False for counts per level
    notes: list[str]  # how it was read
    warnings: tuple[str, ...] = ()
    lines: Sequence[int] = ()  # where each trial is in the file
    line_word: str = "line"

    def place(self, trial_number: int) -> str:
        """Where a trial is in the file, such as `line 7`."""
        if 1 <= trial_number <= len(self.lines):
            return f"{self.line_word} {self.lines[trial_number - 1]}"
        return f"trial {trial_number}"

    def unit_beside(self, unit: str) -> str:
        """The unit to use where another is expected; refuses if they differ."""
        if unit and self.unit and not same_unit(unit, self.unit):
            raise LanglieError(
                f"{self.name} has levels in {self.unit}, not {unit}. Convert them with --factor "
                "(0.1 turns mm into cm; 1 takes them as they are)."
            )
        return unit or self.unit

    def require_order(self, purpose: str) -> None:
        if not self.ordered:
            raise LanglieError(
                f"{self.name} holds counts per level, so it has no order of trials {purpose}. "
                "`langlie analyze` fits it as it is, with no design options."
            )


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
        raise reworded(error, f"{name}: ") from None


def _from_workbook(content: bytes, name: str, options: TableOptions) -> Table:
    from langlie_cli.tables.workbooks.choice import read_workbook

    sheet = read_workbook(content, options)
    try:
        return _table(sheet, name, f", sheet {quoted(sheet.name)}", options)
    except LanglieError as error:
        unsaved = (row for row in sheet.rows for cell in row.cells if isinstance(cell, Unsaved))
        row = next(unsaved, None)
        if row is None or UNSAVED_REMEDY in str(error):
            raise
        cause = f"The cause may be formulas with no saved value, as in {sheet.place(row)}."
        raise reworded(error, "", f"{cause} {UNSAVED_REMEDY}") from None


def _from_text(content: bytes, name: str, options: TableOptions) -> Table:
    decoded = decode(content, options.encoding)
    sheet = read_text(decoded.text, options)
    source = "" if decoded.encoding == "utf-8" else f" ({decoded.encoding})"
    if not decoded.guessed:
        return _table(sheet, name, source, options)
    try:
        table = _table(sheet, name, source, options)
    except LanglieError as error:
        raise reworded(error, "", decoded.note) from None
    # What is kept of the file's text goes into records and reports, so there a guess is a warning.
    kept = [text for text in (table.unit, *(t.note for t in table.trials)) if not text.isascii()]
    if kept:
        return replace(table, warnings=(*table.warnings, decoded.doubt(kept)))
    return replace(table, notes=[*table.notes, decoded.note])


def _table(sheet: Sheet, name: str, source: str, options: TableOptions) -> Table:
    sheet, ordered = unfolded(sheet, options)
    layout = find_layout(sheet, options)
    found = Rows(sheet, layout, options)
    rows = _in_order(found.trials, layout)
    tallies = read_tallies(sheet, rows, layout, options)
    if sum(tallies.goes) + sum(tallies.no_goes) > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} trials")
    levels, unit = read_levels(sheet, rows, layout.level, found.unit, options)
    trials: list[Trial] = []
    lines = []
    for row, level, goes, no_goes, word in zip(rows, levels, *tallies[:3], strict=True):
        note = unguarded(row.cell(layout.note.index)) if layout.note else ""
        for go in [True] * goes + [False] * no_goes:
            trials.append(Trial(len(trials) + 1, level, go, note=note).seen_as(word))
            lines.append(row.line)
    if not trials:
        raise LanglieError("it holds no trials: every count is 0.")
    scaled = f", times {in_full(options.factor)}" if options.factor else ""
    notes = [
        f"Read {counted(len(trials), 'trial')} from {name}{source}: levels from "
        f"{layout.level}{f' in {unit}' if unit else ''}{scaled}; {tallies.said}.",
        *sheet.notes,
        *layout.notes,
        *([f"The rows were put in the order of {layout.order}."] if rows != found.trials else []),
        *(f"Left out {sheet.places(at)}: {why}." for why, at in found.skipped.items()),
        *_remarks(layout, rows, levels, options),
    ]
    warnings = [*sheet.warnings, *layout.warnings, *found.warnings, *tallies.warnings]
    warnings += doubts(sheet, layout, rows)
    ordered = ordered and len(trials) == len(rows) and layout.results.one_outcome_a_row
    unit = "" if options.factor else unit
    return Table(name, trials, unit, ordered, notes, tuple(warnings), lines, sheet.line_word)


def _in_order(rows: list[Row], layout: Layout) -> list[Row]:
    """A table sorted by level, or newest first, is put back in the order of its numbers."""
    keys = [outcome_key(row.cell(layout.order.index)) for row in rows] if layout.order else [""]
    if not all(map(is_whole, keys)) or len(set(keys)) < len(keys):
        return rows
    return [row for _, row in sorted(zip(map(int, keys), rows, strict=True))]


def _remarks(
    layout: Layout, rows: list[Row], levels: list[float], options: TableOptions
) -> Iterator[str]:
    used = (layout.order, layout.note, layout.observed if options.words else None)
    if unused := [column for column in layout.others if column.filled and column not in used]:
        yield f"Columns not used: {listed(unused)}."
    outcome = layout.results.outcome
    coded = outcome and outcome.role == Role.UNKNOWN and outcome.keys == {"0", "1"}
    if (
        coded
        and not options.go
        and Evidence(layout.level, layout.results.tallies(options)).trend < -1
    ):
        yield (
            f"A 1 under {outcome} goes with the lower levels. If it marks a no-go, as a run-out "
            "does, use --go 0."
        )
    if layout.gonogo and _logged(layout, rows[0], levels[0]):
        yield "gonogo ran this test on a log scale; --log does the same here."


def _logged(layout: Layout, row: Row, level: float) -> bool:
    columns = (column for column in layout.others if column.heading.text.upper() == "X")
    x = next((outcome_key(row.cell(column.index)) for column in columns), "")
    with suppress(ValueError):
        return abs(float(x) - math.log(level)) < 1e-3
    return False
