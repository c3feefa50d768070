"""The grid on which a Bruceton test is written down: levels down the side, a column to a trial."""

from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed, numbered, quoted
from langlie_cli.tables.cells.header import TOP_ROWS, is_remark
from langlie_cli.tables.cells.sheet import Sheet, SheetRow
from langlie_cli.tables.headings import Role, heading
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.vocabulary import is_number, outcome_key

MIN_MARKS = 4
_BLANKS = frozenset({"", ".", "·", "_"})


class MarkGrid(NamedTuple):
    span: range  # the columns of the trials; those before them hold the levels
    levels: list[SheetRow]
    numbers: SheetRow | None  # the row that numbers the trials
    blanks: frozenset[str]
    marked: dict[int, list[SheetRow]]  # the rows with a mark, for each column that has one

    @property
    def marks(self) -> list[str]:
        return [row.cell(column) for column, rows in self.marked.items() for row in rows]

    @property
    def lines(self) -> set[int]:
        return {row.line for rows in self.marked.values() for row in rows}


def _numbering(row: SheetRow) -> range:
    """The longest stretch of cells that runs by ones, as `1, 2, 3` or `Shot 1, Shot 2` does."""
    if len(row.cells) < MIN_MARKS or is_number(row.cells[0]):
        return range(0)
    digits = [outcome_key(cell.rpartition(" ")[2].lstrip("#T")) for cell in row.cells]
    numbers = [int(d) if d.isascii() and d.isdigit() and len(d) < 6 else -9 for d in digits]
    best, start = range(0), 0
    for index in range(1, len(numbers) + 1):
        if index == len(numbers) or numbers[index] != numbers[index - 1] + 1:
            best, start = max(best, range(start, index), key=len), index
    beside_level = any(map(is_number, row.cells[: best.start]))
    return best if len(best) > 2 and best.start > 0 and not beside_level else range(0)


def find_grid(rows: list[SheetRow], options: TableOptions) -> MarkGrid | None:
    named = options.outcome_column or options.goes_column or options.no_goes_column
    if named or len(rows) >= TOP_ROWS:
        return None
    numbers = next(filter(_numbering, rows), None)
    rest = [row for row in rows if not is_remark(row) and not _numbering(row)]
    blanks = _BLANKS if any("+" in row.cells for row in rest) else _BLANKS | {"-", "–"}
    span = _numbering(numbers) if numbers else _unnumbered_trial_columns(rest, blanks)
    levels = [row for row in rest if any(map(is_number, row.cells[: span.start]))]
    marked = {i: held for i in span if (held := [r for r in levels if r.cell(i) not in blanks])}
    grid = MarkGrid(span, levels, numbers, blanks, marked)
    return grid if _holds_trials(grid, options) else None


def _holds_trials(grid: MarkGrid, options: TableOptions) -> bool:
    """Whether the marks are outcomes, and not remarks strewn beside an ordinary table."""
    side = ({row.cell(column) for row in grid.levels} for column in range(grid.span.start))
    if len(grid.levels) > 2 and any(len(c) > 1 and all(map(options.is_outcome, c)) for c in side):
        return False
    marks, kinds = grid.marks, {*map(outcome_key, grid.marks)}
    few = len(kinds) <= 3 and all(options.is_outcome(k) or not is_number(k) for k in kinds)
    outcomes = few or sum(map(options.is_outcome, marks)) >= 0.8 * len(marks)
    return outcomes and len(marks) >= MIN_MARKS and len(grid.lines) > 1


def _unnumbered_trial_columns(rows: list[SheetRow], blanks: frozenset[str]) -> range:
    """The run of columns, right of the levels, that hold one mark each. Tallies may follow it."""
    columns = zip_longest(*(r.cells for r in rows if any(map(is_number, r.cells))), fillvalue="")
    filled = [[cell for cell in column if cell not in blanks] for column in columns]
    numeric = [i for i, cells in enumerate(filled) if any(map(is_number, {*cells} - {"0", "1"}))]
    marks = [i for i, cells in enumerate(filled) if cells and i not in numeric]
    single = [i for i in marks if len(filled[i]) == 1 and i > min(numeric, default=i)]
    if len(single) < MIN_MARKS:
        return range(0)
    start, stop, kinds = single[0], single[-1] + 1, {filled[i][0] for i in single}
    while start - 1 in marks and {*filled[start - 1]} <= kinds:
        start -= 1
    while stop in marks and {*filled[stop]} <= kinds:
        stop += 1
    total = sum(map(len, filled[start:stop]))
    return range(start, stop) if len(single) >= 0.6 * total else range(0)


def grid_as_rows(sheet: Sheet, options: TableOptions) -> Sheet:
    """The sheet with its grid, if it has one, turned into a row for each trial."""
    grid = find_grid(sheet.rows, options)
    if grid is None:
        return sheet
    _check_stray_marks(sheet, grid)
    ordered, header = _is_ordered(sheet, grid), _header(sheet, grid)
    trials = [
        row._replace(cells=[*map(row.cell, range(grid.span.start)), row.cell(column)])
        for column, rows in grid.marked.items()
        for row in rows
    ]
    if not ordered:
        trials.sort(key=lambda row: row.line)
    notes = [*sheet.notes, f"It is a grid of {counted(len(trials), 'mark')}, levels down the side."]
    outside = [row for row in sheet.rows if row not in grid.levels and row is not grid.numbers]
    outside = [row for row in outside if row.line != header.line]
    gaps = [i + 1 for i in range(grid.span.start, max(grid.marked)) if i not in grid.marked]
    gap = f"No mark in {numbered('column', gaps)} of the grid. Check for a missing trial."
    sheet = replace(sheet, rows=[header, *trials], outside=outside, merged=())
    sheet = replace(sheet, separator=sheet.separator.strip(" "))
    return replace(sheet, notes=tuple(notes), warnings=(gap,) if gaps else (), ordered=ordered)


def _is_ordered(sheet: Sheet, grid: MarkGrid) -> bool:
    """False if the first column is full: each row then lists the shots at its level."""
    crowded = [column for column, rows in grid.marked.items() if len(rows) > 1]
    ordered = len(crowded) < 2 or len(grid.marked.get(grid.span.start, [])) < len(grid.lines)
    if crowded and ordered:
        lines = sheet.places([row.line for row in grid.marked[crowded[0]]])
        raise LanglieError(
            f"column {crowded[0] + 1} of the grid has a mark on {lines}. A trial has one level: "
            "give each mark a column of its own."
        )
    return ordered


def _header(sheet: Sheet, grid: MarkGrid) -> SheetRow:
    """A header for the grid's rows, from the nearest headings above the levels."""
    first = next(row for row in grid.levels if any(row.cells[grid.span.start :]))
    names, line = [""] * grid.span.start, 0
    above = [row for row in sheet.rows if row.line < first.line and row not in grid.levels]
    for row in above[-2:]:
        for index, cell in enumerate(row.cells[: len(names)]):
            role = heading(cell).role
            beside_numbers = row is grid.numbers and role != Role.ORDER and not is_number(cell)
            if cell and (role == Role.LEVEL or beside_numbers or heading(cell).log):
                names[index], line = cell, row.line
    numeric = [i for i in range(len(names)) if is_number(first.cell(i))]
    if len(numeric) == 1 and not names[numeric[0]]:
        names[numeric[0]] = "level"
    return SheetRow(line, [*names, "outcome"])


def _check_stray_marks(sheet: Sheet, grid: MarkGrid) -> None:
    """Refuse a second grid, and a mark with no level or outside the numbered columns."""
    again = [row for row in sheet.rows if _numbering(row) and row is not grid.numbers]
    if again and again[0].line < grid.levels[-1].line:
        raise LanglieError(
            f"{sheet.place(again[0])} starts a second grid. If it goes on with the same test, put "
            "it beside the first; if not, in a file of its own."
        )
    marks = {*grid.marks}
    for row in sheet.rows:
        if row in grid.levels:
            if beyond := [
                c for c in row.cells[grid.span.stop :] if c in marks and not is_number(c)
            ]:
                raise LanglieError(
                    f"{sheet.place(row)} has {listed(map(quoted, beyond), 3)} past the last "
                    "numbered trial. Number its column, or remove it."
                )
        elif not _numbering(row) and not is_remark(row):
            filled = [cell for cell in map(row.cell, grid.span) if cell not in grid.blanks]
            if {*filled} <= marks and 0 < len(filled) < len(grid.marked):  # a full row is a summary
                raise LanglieError(f"{sheet.place(row)} has a mark but no level. Fill it in.")
