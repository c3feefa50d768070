"""From the chosen columns to a Table. No row is dropped silently."""

import math
from collections.abc import Iterator

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, in_full, listed
from langlie_cli.session.state import Trial
from langlie_cli.tables.cells.sheet import MAX_ROWS, too_large
from langlie_cli.tables.columns.signs import LevelSigns
from langlie_cli.tables.headings import Role
from langlie_cli.tables.table import Table
from langlie_cli.tables.trials.doubts import doubts
from langlie_cli.tables.trials.numbers import read_levels
from langlie_cli.tables.trials.outcomes import read_words
from langlie_cli.tables.trials.rows import TrialRows
from langlie_cli.tables.trials.tallies import read_tallies
from langlie_cli.tables.vocabulary import number_in
from langlie_cli.tables.writer import unguarded


def read_trials(rows: TrialRows, name: str, source: str) -> Table:
    """`source` says where in the file the sheet is, or how it was decoded."""
    sheet, layout, factor = rows.sheet, rows.layout, rows.options.factor
    goes, no_goes, said = read_tallies(rows)
    if sum(goes) + sum(no_goes) > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} trials")
    (levels, unit), words = read_levels(rows), read_words(rows, goes, no_goes)
    trials: list[Trial] = []
    lines = []
    for index, (row, level) in enumerate(zip(rows.trials, levels, strict=True)):
        note = unguarded(row.cell(layout.note.index)) if layout.note else ""
        for go in [True] * goes[index] + [False] * no_goes[index]:
            trials.append(Trial(len(trials) + 1, level, go, note=note).seen_as(words[index]))
            lines.append(row.line)
    if not trials:
        raise LanglieError("it holds no trials: every count is 0.")
    scaled = f", times {in_full(factor)}" if factor else ""
    notes = [
        f"Read {counted(len(trials), 'trial')} from {name}{source}: levels from "
        f"{layout.level}{f' in {unit}' if unit else ''}{scaled}; {said}.",
        *sheet.notes,
        *layout.notes,
        *_remarks(rows, levels[0]),
    ]
    questions, unit = layout.questions, "" if factor else unit
    warnings = (*sheet.warnings, *layout.warnings, *map(str, questions), *rows.warnings)
    warnings += tuple(doubts(rows))
    single = layout.results.one_outcome_a_row and not layout.results.pooled
    ordered = sheet.ordered and single and len(trials) == len(rows.trials)
    return Table(name, trials, unit, ordered, notes, warnings, lines, sheet.line_word, questions)


def _remarks(rows: TrialRows, first_level: float) -> Iterator[str]:
    layout, options = rows.layout, rows.options
    if rows.reordered:
        yield f"The rows were put in the order of {layout.order}."
    for why, lines in rows.skipped.items():
        yield f"Left out {rows.sheet.places(lines)}: {why}."
    used = (layout.order, layout.note, layout.observed if options.words else None)
    if unused := [column for column in layout.others if column.filled and column not in used]:
        yield f"Columns not used: {listed(unused)}."
    outcome = layout.results.outcome
    coded = outcome and outcome.role == Role.UNKNOWN and outcome.keys == {"0", "1"}
    trend = LevelSigns(layout.level, layout.results.tallies(options)).trend
    if coded and not options.go and trend < -1:
        remedy = "If it marks a no-go, as a run-out does, use --go 0."
        yield f"A 1 under {outcome} goes with the lower levels. {remedy}"
    logs = (number_in(rows.cells(c)[0]) for c in layout.others if c.heading.text.upper() == "X")
    log = next(logs, None) if layout.gonogo and first_level > 0 else None
    if log is not None and abs(log - math.log(first_level)) < 1e-3:
        yield "gonogo ran this test on a log scale; --log does the same here."
