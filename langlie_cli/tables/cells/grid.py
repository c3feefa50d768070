"""The grid on which a Bruceton test is written down: levels down the side, a column to a trial."""

from dataclasses import replace
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed, numbered, quoted
from langlie_cli.tables.cells.header import SEARCHED, is_remark
from langlie_cli.tables.cells.sheet import Sheet, SheetRow
from langlie_cli.tables.headings import Role, heading
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.vocabulary import is_number, outcome_key

FEWEST = 4  # marks
_BLANKS = frozenset({"", ".", "·", "_"})


class MarkGrid(NamedTuple):
    span: range  # the columns of the trials; those before them are the side
    levels: list[SheetRow]
    numbers: SheetRow | None  # the row that numbers the trials
    blanks: frozenset[str]

    def marked(self, column: int) -> list[SheetRow]:
        return [row for row in self.levels if row.cell(column) not in self.blanks]


def _numbering(row: SheetRow) -> range:
    """The longest stretch of cells that runs by ones, as `1, 2, 3` or `Shot 1, Shot 2` does."""
    if len(row.cells) < FEWEST or is_number(row.cells[0]):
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
    if named or len(rows) >= SEARCHED:
        return None
    numbers = next((row for row in rows if _numbering(row)), None)
    span = _numbering(numbers) if numbers else range(0)
    rest = [row for row in rows if not is_remark(row) and not _numbering(row)]
    plus = any("+" in row.cells for row in rest)
    blanks = _BLANKS if plus else _BLANKS | {"-", "–"}
    span = span or _staggered(rest, blanks)
    levels = [row for row in rest if any(map(is_number, row.cells[: span.start]))]
    side = ({row.cell(column) for row in levels} for column in range(span.start))
    if len(levels) > 2 and any(len(c) > 1 and all(map(options.is_outcome, c)) for c in side):
        return None  # an ordinary table, with remarks strewn beside it
    grid = MarkGrid(span, levels, numbers, blanks)
    marks = [row.cell(column) for column in span for row in grid.marked(column)]
    used = {row.line for column in span for row in grid.marked(column)}
    kinds = {*map(outcome_key, marks)}
    few = len(kinds) <= 3 and all(options.is_outcome(k) or not is_number(k) for k in kinds)
    plain = few or sum(map(options.is_outcome, marks)) >= 0.8 * len(marks)
    return grid if plain and len(marks) >= FEWEST and len(used) > 1 else None


def _staggered(rows: list[SheetRow], blanks: frozenset[str]) -> range:
    """With no numbers over them, the trials are a stretch of columns that hold one mark each."""
    figures = [row for row in rows if any(map(is_number, row.cells))]
    filled = [
        [row.cell(column) for row in figures if row.cell(column) not in blanks]
        for column in range(max((len(row.cells) for row in figures), default=0))
    ]
    figured = [any(is_number(c) and c not in ("0", "1") for c in cells) for cells in filled]
    if True not in figured:
        return range(0)
    # The side holds a number on every row of the grid, and tallies may follow it.
    marks = [i for i, cells in enumerate(filled) if cells and not figured[i]]
    single = [i for i in marks if len(filled[i]) == 1 and i > figured.index(True)]
    if len(single) < FEWEST:
        return range(0)
    start, stop = single[0], single[-1] + 1
    while start - 1 in marks and {*filled[start - 1]} <= {filled[i][0] for i in single}:
        start -= 1
    while stop in marks and {*filled[stop]} <= {filled[i][0] for i in single}:
        stop += 1
    held = sum(len(cells) for cells in filled[start:stop])
    return range(start, stop) if len(single) >= 0.6 * held else range(0)


def grid_as_rows(sheet: Sheet, options: TableOptions) -> Sheet:
    """A grid as a table of a trial to a row. Other sheets stay as they are."""
    grid = find_grid(sheet.rows, options)
    if grid is None:
        return sheet
    _check_whole(sheet, grid)
    marked = {column: grid.marked(column) for column in grid.span}
    crowded = [column for column, rows in marked.items() if len(rows) > 1]
    # Where the first column is full, each row lists the shots at its level, in no order.
    used = {row.line for rows in marked.values() for row in rows}
    ordered = len(crowded) < 2 or len(marked[grid.span.start]) < len(used)
    if crowded and ordered:
        lines = sheet.places([row.line for row in marked[crowded[0]]])
        raise LanglieError(
            f"column {crowded[0] + 1} of the grid has a mark on {lines}. A trial has one level: "
            "give each mark a column of its own."
        )
    side = grid.span.start
    trials = [
        SheetRow(
            row.line, [*(row.cell(index) for index in range(side)), row.cell(column)], row.struck
        )
        for column, rows in marked.items()
        for row in rows
    ]
    if not ordered:
        trials.sort(key=lambda row: row.line)
    last = max(column for column, rows in marked.items() if rows)
    gaps = [column + 1 for column, rows in marked.items() if not rows and column < last]
    notes = [*sheet.notes, f"It is a grid of {counted(len(trials), 'mark')}, levels down the side."]
    gap = f"No mark in {numbered('column', gaps)} of the grid. Check for a missing trial."
    unused = [row.line for row in sheet.rows if row not in grid.levels and row is not grid.numbers]
    header = _header(sheet, grid)
    if unused := [line for line in unused if line != header.line]:
        notes.append(f"Left out {sheet.places(unused)}: outside the grid.")
    sheet = replace(sheet, rows=[header, *trials], separator=sheet.separator.strip(" "))
    return replace(sheet, notes=tuple(notes), warnings=(gap,) if gaps else (), ordered=ordered)


def _header(sheet: Sheet, grid: MarkGrid) -> SheetRow:
    """The headings of the side: the nearest above it, though not the label of the numbers."""
    first = next(row for row in grid.levels if any(row.cells[grid.span.start :]))
    names, line = [""] * grid.span.start, 0
    above = [row for row in sheet.rows if row.line < first.line and row not in grid.levels]
    for row in above[-2:]:
        for index, cell in enumerate(row.cells[: len(names)]):
            role = heading(cell).role
            beside_numbers = row is grid.numbers and role != Role.ORDER and not is_number(cell)
            if cell and (role == Role.LEVEL or beside_numbers):
                names[index], line = cell, row.line
    figures = [i for i in range(len(names)) if is_number(first.cell(i))]
    if len(figures) == 1 and not names[figures[0]]:
        names[figures[0]] = "level"
    return SheetRow(line, [*names, "outcome"])


def _check_whole(sheet: Sheet, grid: MarkGrid) -> None:
    """Every mark must have a level beside it, and belong to the one grid."""
    again = [row for row in sheet.rows if _numbering(row) and row is not grid.numbers]
    if again and again[0].line < grid.levels[-1].line:
        raise LanglieError(
            f"{sheet.place(again[0])} starts a second grid. If it goes on with the same test, put "
            "it beside the first; if not, in a file of its own."
        )
    used = [column for column in grid.span if grid.marked(column)]
    marks = {row.cell(column) for column in used for row in grid.marked(column)}
    words = {mark for mark in marks if not is_number(mark)}
    for row in sheet.rows:
        if row in grid.levels:
            beyond = [cell for cell in row.cells[grid.span.stop :] if cell in words]
            if beyond:
                raise LanglieError(
                    f"{sheet.place(row)} has {listed(map(quoted, beyond), 3)} past the last "
                    "numbered trial. Number its column, or remove it."
                )
        elif not _numbering(row) and not is_remark(row):
            inside = row.cells[grid.span.start : grid.span.stop]
            filled = [cell for cell in inside if cell not in grid.blanks]
            if filled and {*filled} <= marks and len(filled) < len(used):  # not a row of them all
                raise LanglieError(f"{sheet.place(row)} has a mark but no level. Fill it in.")
