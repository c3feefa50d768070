"""Reading the goes and no-goes of each row from outcomes, ticks, measurements or counts."""

import re
from operator import mul

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed, outcome_name, quoted
from langlie_cli.tables.cells.sheet import is_error
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.results import ResultColumns, tick_marks
from langlie_cli.tables.trials.numbers import read_counts
from langlie_cli.tables.trials.outcomes import OutcomeWords
from langlie_cli.tables.trials.rows import NO_TRIAL, TrialRows
from langlie_cli.tables.vocabulary import NO_GO, is_number, number_in, outcome_key

RowResults = tuple[list[int], list[int], str]  # goes, no-goes, and how they were found


def read_tallies(rows: TrialRows) -> RowResults:
    results = rows.layout.results
    if not results.one_outcome_a_row:
        return _counts(rows, results)
    goes, no_goes, how = (_ticks if results.ticked else _outcomes)(rows, results)
    count = read_counts(rows, results.count) if results.count else [1]
    if set(count) != {1}:
        goes, no_goes = [*map(mul, count, goes)], [*map(mul, count, no_goes)]
        how += f"; counts from {results.count}"
    return goes, no_goes, how


def _counts(rows: TrialRows, results: ResultColumns) -> RowResults:
    parts = {"goes": results.goes, "no-goes": results.no_goes, "trials": results.count}
    goes, no_goes, count = (read_counts(rows, c) if c else [] for c in parts.values())
    goes = goes or [n - k for n, k in zip(count, no_goes, strict=True)]
    no_goes = no_goes or [n - k for n, k in zip(count, goes, strict=True)]
    for index, row in enumerate(rows.trials):
        total = goes[index] + no_goes[index]
        if min(goes[index], no_goes[index]) < 0 or (count and count[index] != total):
            spare = ", or give --count-column none" if all(parts.values()) else ""
            problem = f"{rows.sheet.place(row)}: the counts do not add up."
            raise LanglieError(f"{problem} Correct them{spare}.")
    how = "; ".join(f"{what} counted in {column}" for what, column in parts.items() if column)
    return goes, no_goes, how


def _outcomes(rows: TrialRows, results: ResultColumns) -> RowResults:
    """Results from outcome columns. In pooled columns, which may differ in length, skip blanks."""
    columns = [column for column in results.columns if column is not results.count]
    reading, missing = OutcomeWords(rows, columns), rows.options.is_missing
    cells = zip(*map(rows.cells, columns), strict=True)
    went = [[outcome_key(c) in reading.goes for c in row if not missing(c)] for row in cells]
    if blanks := sum(len(columns) - len(row) for row in went):
        left = f"{counted(blanks, 'cell')} with no outcome under {listed(columns)}"
        rows.warnings.append(f"Left out {left}. If a blank stands for one, fill it in.")
    return [*map(sum, went)], [row.count(False) for row in went], reading.how


def _ticks(rows: TrialRows, results: ResultColumns) -> RowResults:
    """Outcomes from a go column and a no-go column, or from one of them and its gaps."""
    goes, no_goes, column = results.goes, results.no_goes, results.columns[0]
    ticks, gaps = _measured(rows, column) if results.measured else (_ticked(rows, column), "none")
    rest, go = [1 - tick for tick in ticks], goes is not None
    how = f"a {'number' if results.measured else 'tick'} in {column} as {outcome_name(go)}"
    if not (goes and no_goes):
        how += f", and {gaps} as {outcome_name(not go)}"
        return (ticks, rest, how) if go else (rest, ticks, how)
    for row, tick, other in zip(rows.trials, ticks, _ticked(rows, no_goes), strict=True):
        if tick == other:
            place = rows.sheet.place(row)
            raise LanglieError(f"{place} needs one tick, under {goes} or {no_goes}. Correct it.")
    return (ticks, rest, f"{how}, in {no_goes} as no-go")


def _ticked(rows: TrialRows, column: SheetColumn) -> list[int]:
    marks, keys = tick_marks(column), [*map(outcome_key, rows.cells(column))]
    for index, key in enumerate(keys):
        if key and key not in marks and key not in NO_GO:
            remedy = (
                "Write x or nothing. If the column holds measurements, give --no-go with the "
                "value that means a no-go."
            )
            raise rows.refusal(index, column, f"is not a tick. {remedy} {NO_TRIAL}")
    return [key in marks for key in keys]


def _measured(rows: TrialRows, column: SheetColumn) -> tuple[list[int], str]:
    """Which rows have a reading, and what the others hold: an unknown word only if all do."""
    options, cells, go = rows.options, rows.cells(column), rows.layout.results.goes is not None
    alone = len({outcome_key(cell) for cell in cells if not number_in(cell)}) == 1
    ticks: list[int] = []
    for index, cell in enumerate(cells):
        stated = options.stated.get(outcome_key(cell))
        usual = options.usual_meaning(cell) if go else None
        word = alone and not (usual or is_error(cell)) and re.match(r"\D+$|>", cell)
        if stated is None and cell and not (is_number(cell) or word or usual is False):
            remedy = f"Correct it, or give --go or --no-go. {NO_TRIAL}"
            raise rows.refusal(index, column, f"is not a measurement. {remedy}")
        ticks.append(bool(number_in(cell)) if stated is None else stated == go)
    gaps = {outcome_key(cell): cell for cell, tick in zip(cells, ticks, strict=True) if not tick}
    spelled = listed((quoted(cell) if cell else "a blank" for cell in gaps.values()), 6, "or")
    if "" in gaps and len(gaps) > 1:
        rows.warnings.append(
            f"Under {column}, {spelled} was taken as the same outcome. Check that no blank is a "
            "lost measurement."
        )
    if column.all_whole and not column.heading.has_unit:
        rows.warnings.append(
            f"Each number under {column} was taken as a measurement of one trial. "
            "If they are counts, name the column of totals with --count-column."
        )
    return ticks, spelled
