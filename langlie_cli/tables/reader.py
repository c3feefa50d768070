"""From a file to a Table, in three steps: cells, columns, trials. No row is dropped silently."""

import math
import sys
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path

from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal
from langlie_cli.notation import counted, in_full, listed, quoted
from langlie_cli.session.entries import SpoiledShot
from langlie_cli.session.state import Trial
from langlie_cli.tables.cells.encoding import ENCODING_REMEDY, decode
from langlie_cli.tables.cells.grid import grid_as_rows
from langlie_cli.tables.cells.header import title_with_the_only_level, with_names_marked
from langlie_cli.tables.cells.sheet import (
    MAX_BYTES,
    MAX_ROWS,
    Emphasised,
    Sheet,
    SheetRow,
    UnsavedCell,
    too_large,
)
from langlie_cli.tables.cells.text import read_text
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.columns.level import LevelEvidence
from langlie_cli.tables.headings import Role
from langlie_cli.tables.options import TableOptions, question_first, with_context
from langlie_cli.tables.table import STANDARD_INPUT, Table
from langlie_cli.tables.trials.doubts import reading_doubts
from langlie_cli.tables.trials.incomplete import refuse_incomplete
from langlie_cli.tables.trials.left_out import (
    listing,
    other_sheets,
    possible_shots,
    refuse_shots_beside,
    spoiled_shots,
    unused,
)
from langlie_cli.tables.trials.numbers import read_levels
from langlie_cli.tables.trials.outcomes import read_rig_words
from langlie_cli.tables.trials.rows import SPOILED, UNSAVED_REMEDY, TrialRows, UnsavedFormulaError
from langlie_cli.tables.trials.statements import Statements
from langlie_cli.tables.trials.sums import check_sums
from langlie_cli.tables.trials.tallies import read_tallies
from langlie_cli.tables.vocabulary import number_in
from langlie_cli.tables.writer import unescape_formula

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def load(source: str | Path) -> tuple[bytes, str]:
    """The content of a path, or of standard input for `-`, and its name."""
    try:
        if source == "-":
            return sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b"", STANDARD_INPUT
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
        return _table(sheet, name, options)
    except LanglieError as error:
        row = next((r for r in sheet.rows if UnsavedCell in map(type, r.cells)), None)
        if row is None or isinstance(error, UnsavedFormulaError):
            raise
        cause = f"The cause may be formulas with no saved value, as in {sheet.place(row)}."
        raise with_context(error, "", f"{cause} {UNSAVED_REMEDY}") from None


def _from_text(content: bytes, name: str, options: TableOptions) -> Table:
    decoded = decode(content, options.encoding)
    sheet = read_text(decoded.text, options)
    if not decoded.is_guessed:
        return _table(sheet, name, options)
    guess = f"{decoded.guess_words()} {ENCODING_REMEDY}"
    try:
        table = _table(replace(sheet, is_encoding_guessed=True), name, options)
    except LanglieError as error:
        raise with_context(error, "", guess) from None
    # Units and notes go into records and reports, so a guess that affects them is a warning.
    kept = (table.unit, *(trial.note for trial in table.trials))
    if examples := [text for text in kept if not text.isascii()]:
        caveat = f"{decoded.guess_words(examples)} {ENCODING_REMEDY}"
        return replace(table, warnings=(*table.warnings, caveat))
    return replace(table, notes=[*table.notes, guess])


def _table(sheet: Sheet, name: str, options: TableOptions) -> Table:
    try:
        sheet = grid_as_rows(with_names_marked(sheet), options)
        layout = Layout(sheet, options)
        with question_first(layout.result_question):
            return read_trials(TrialRows(sheet, layout, options), name)
    except LanglieError:
        if not options.level_column and (title := title_with_the_only_level(sheet, options)):
            raise LanglieError(
                f"it has no level but that in its title, {quoted(title)}. Give each shot a row, "
                "with that level beside its outcome, as in `level,outcome`."
            ) from None
        raise


def read_trials(rows: TrialRows, name: str) -> Table:
    sheet, layout, options = rows.sheet, rows.layout, rows.options
    refuse_incomplete(rows)
    refuse_shots_beside(rows)
    sheet_doubts, sheet_caveats = other_sheets(rows)
    goes, no_goes, description = read_tallies(rows)
    if sum(goes) + sum(no_goes) > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} trials")
    check_sums(rows, goes, no_goes)
    statements = Statements(rows)
    levels = read_levels(rows, statements)
    trials, lines = _trials(rows, levels.values, goes, no_goes)
    source = f"{name}, sheet {quoted(sheet.name)}" if sheet.name else name
    unit = f" in {levels.unit}" if levels.unit else ""
    scaled = f", times {in_full(options.factor)}" if options.factor else ""
    left_out = tuple(listing(rows))
    notes = [
        f"Read {counted(len(trials), 'trial')} from {source}: levels from "
        f"{layout.level}{unit}{scaled}; {description}.",
        *sheet.notes,
        *layout.selection.notes,
        *left_out,
        *_notes(rows, levels.values[0]),
    ]
    single = layout.results.one_outcome_a_row and not layout.results.pooled
    numbered = rows.numbered or any(c.is_row_number and c.all_different for c in layout.others)
    one_run = numbered or len(layout.blocks.chosen) < 2
    logarithms = [levels.logarithms.doubt] if levels.logarithms else []
    doubts = *logarithms, *sheet_doubts, *reading_doubts(rows)
    caveats = *levels.warnings, *layout.selection.warnings, *sheet_caveats, *_caveats(rows)
    as_told = " ".join([f"The operator chose how to read it: {description}.", *unused(rows)])
    return Table(
        name,
        trials,
        "" if options.factor else levels.unit,
        sheet.ordered and single and one_run and len(trials) == len(rows.trials),
        notes,
        warnings=(*doubts, *caveats),
        lines=lines,
        line_word=sheet.line_word,
        questions=layout.questions,
        doubts=doubts,
        sample=", ".join(layout.selection.samples),
        logarithms=levels.logarithms,
        stated=statements.stated(levels.unit),
        heading=layout.level.heading.text,
        is_converted=bool(options.factor),
        decreasing=bool(layout.says_decreasing),
        as_told=as_told if options.decide_outcomes else "",
        left_out=left_out,
        counts_every_shot=not (sheet_doubts or any(possible_shots(rows).values())),
        spoiled=_spoiled(rows, statements),
        worksheet=sheet.name,
    )


def _trials(
    rows: TrialRows, levels: list[float], goes: list[int], no_goes: list[int]
) -> tuple[list[Trial], list[int]]:
    """The trials of all the rows, and the line of each."""
    notes, words = rows.layout.note, read_rig_words(rows, goes, no_goes)
    trials: list[Trial] = []
    lines = []
    for index, (row, level) in enumerate(zip(rows.trials, levels, strict=True)):
        cell = row.cell(notes.index) if notes else ""
        note = unescape_formula(cell.typed if isinstance(cell, Emphasised) else cell)
        for go in [True] * goes[index] + [False] * no_goes[index]:
            trials.append(Trial(len(trials) + 1, level, go, note=note).seen_as(words[index]))
            lines.append(row.line)
    if not trials:
        raise LanglieError("it holds no trials: every count is 0.")
    return trials, lines


def _spoiled(rows: TrialRows, statements: Statements) -> list[SpoiledShot]:
    """The spoiled shots, with their levels read as those of the trials are."""
    if not (shots := spoiled_shots(rows)):
        return []
    every = copy(rows)
    every.trials = [*(row for _, row in shots), *rows.trials]
    levels = zip(shots, read_levels(every, statements).values, strict=False)
    return [SpoiledShot(after, x, _why_spoiled(rows, row)) for (after, row), x in levels]


def _why_spoiled(rows: TrialRows, row: SheetRow) -> str:
    """The cell that marks the row, and its remark. A mark that only says `spoiled` gives way."""
    mark, notes = rows.spoiling_cell(row), rows.layout.note
    remark = row.cell(notes.index) if notes else ""
    if remark and mark.casefold() in ("spoiled", remark.casefold()):
        return remark
    return ": ".join(filter(None, (mark, remark)))


def _caveats(rows: TrialRows) -> Iterator[str]:
    if rows.blocks.caveat:
        yield rows.blocks.caveat
    if spoiled := rows.left_out[SPOILED]:
        marks = listed(dict.fromkeys(quoted(rows.spoiling_cell(row)) for row in spoiled), 3)
        places = rows.sheet.places([row.line for row in spoiled])
        yield f"Taken as spoiled, as asked: {places}, marked {marks}."


def _notes(rows: TrialRows, first_level: float) -> Iterator[str]:
    layout, options = rows.layout, rows.options
    if len(pairs := layout.blocks.chosen) > 1:
        yield f"Blocks side by side were joined: {listed(f'{r} at {pairs[r]}' for r in pairs)}."
    if layout.says_decreasing:
        yield "It says that a higher level makes a go less likely."
    if rows.is_reversed:
        yield "Its times list the newest shot first, so the rows were put in the opposite order."
    if rows.reordered:
        yield f"The rows were put in the order of {layout.order}."
    outcome = layout.results.outcome
    coded = outcome and outcome.role == Role.UNKNOWN and outcome.keys == {"0", "1"}
    trend = LevelEvidence(layout.level, layout.results.tallies(options)).trend
    if coded and not options.go and trend < -1:
        remedy = "If it marks a no-go, as a run-out does, use --go 0."
        yield f"A 1 under {outcome} goes with the lower levels. {remedy}"
    logs = (number_in(rows.cells(c)[0]) for c in layout.others if c.heading.text.upper() == "X")
    log = next(logs, None) if layout.gonogo and first_level > 0 else None
    if log is not None and abs(log - math.log(first_level)) < 1e-3:
        yield "gonogo ran this test on a log scale. --log does the same here."
