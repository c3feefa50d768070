"""From the chosen columns to a Table. No row is dropped silently."""

import math
from collections.abc import Iterator
from contextlib import suppress

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, in_full, listed
from langlie_cli.session.state import Trial
from langlie_cli.tables.cells.sheet import (
    MAX_ROWS,
    Sheet,
    SheetRow,
    too_large,
)
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.columns.signs import LevelSigns
from langlie_cli.tables.headings import Role
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.table import Table
from langlie_cli.tables.trials.doubts import doubts
from langlie_cli.tables.trials.numbers import read_levels
from langlie_cli.tables.trials.rows import TrialRows
from langlie_cli.tables.trials.tallies import read_tallies
from langlie_cli.tables.vocabulary import is_whole, outcome_key
from langlie_cli.tables.writer import unguarded


def read_trials(
    sheet: Sheet, layout: Layout, name: str, source: str, options: TableOptions
) -> Table:
    """`source` says where in the file the sheet is, or how it was decoded."""
    found = TrialRows(sheet, layout, options)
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
    ordered = sheet.ordered and len(trials) == len(rows) and layout.results.one_outcome_a_row
    unit = "" if options.factor else unit
    return Table(name, trials, unit, ordered, notes, tuple(warnings), lines, sheet.line_word)


def _in_order(rows: list[SheetRow], layout: Layout) -> list[SheetRow]:
    """A table sorted by level, or newest first, is put back in the order of its numbers."""
    keys = [outcome_key(row.cell(layout.order.index)) for row in rows] if layout.order else [""]
    if not all(map(is_whole, keys)) or len(set(keys)) < len(keys):
        return rows
    return [row for _, row in sorted(zip(map(int, keys), rows, strict=True))]


def _remarks(
    layout: Layout, rows: list[SheetRow], levels: list[float], options: TableOptions
) -> Iterator[str]:
    used = (layout.order, layout.note, layout.observed if options.words else None)
    if unused := [column for column in layout.others if column.filled and column not in used]:
        yield f"Columns not used: {listed(unused)}."
    outcome = layout.results.outcome
    coded = outcome and outcome.role == Role.UNKNOWN and outcome.keys == {"0", "1"}
    if (
        coded
        and not options.go
        and LevelSigns(layout.level, layout.results.tallies(options)).trend < -1
    ):
        yield (
            f"A 1 under {outcome} goes with the lower levels. If it marks a no-go, as a run-out "
            "does, use --go 0."
        )
    if layout.gonogo and _is_log_test(layout, rows[0], levels[0]):
        yield "gonogo ran this test on a log scale; --log does the same here."


def _is_log_test(layout: Layout, row: SheetRow, level: float) -> bool:
    columns = (column for column in layout.others if column.heading.text.upper() == "X")
    x = next((outcome_key(row.cell(column.index)) for column in columns), "")
    with suppress(ValueError):
        return abs(float(x) - math.log(level)) < 1e-3
    return False
