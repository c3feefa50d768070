"""The goes and the no-goes that each row stands for."""

from collections.abc import Sequence
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.tables.cells.sheet import Sheet, SheetRow
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.columns.results import ResultColumns
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.trials.numbers import read_counts
from langlie_cli.tables.trials.outcomes import OutcomeReading, read_ticks, read_words


class RowResults(NamedTuple):
    goes: list[int]
    no_goes: list[int]
    words: list[str]  # the rig's
    said: str  # how they were found
    warnings: list[str]


def read_tallies(
    sheet: Sheet, rows: Sequence[SheetRow], layout: Layout, options: TableOptions
) -> RowResults:
    results = layout.results
    if not results.one_outcome_a_row:
        return _counts(sheet, rows, results)
    warnings = []
    if results.outcome:
        outcomes = OutcomeReading(sheet, rows, results.outcome, options)
        goes, said, warnings = outcomes.goes, outcomes.said, outcomes.warnings
    else:
        goes, said = read_ticks(sheet, rows, results)
    count = read_counts(sheet, rows, results.count) if results.count else [1] * len(rows)
    worded = [c for c in (results.outcome, layout.observed) if c and options.words]
    return RowResults(
        [n if go else 0 for n, go in zip(count, goes, strict=True)],
        [0 if go else n for n, go in zip(count, goes, strict=True)],
        read_words(sheet, rows, goes, worded, options),
        said if set(count) == {1} else f"{said}; counts from {results.count}",
        warnings,
    )


def _counts(sheet: Sheet, rows: Sequence[SheetRow], results: ResultColumns) -> RowResults:
    parts = {"goes": results.goes, "no-goes": results.no_goes, "trials": results.count}
    goes, no_goes, count = (read_counts(sheet, rows, c) if c else [] for c in parts.values())
    goes = goes or [n - k for n, k in zip(count, no_goes, strict=True)]
    no_goes = no_goes or [n - k for n, k in zip(count, goes, strict=True)]
    for index, row in enumerate(rows):
        total = goes[index] + no_goes[index]
        if min(goes[index], no_goes[index]) < 0 or (count and count[index] != total):
            raise LanglieError(f"{sheet.place(row)}: the counts do not add up. Correct them.")
    said = "; ".join(f"{what} counted in {column}" for what, column in parts.items() if column)
    return RowResults(goes, no_goes, [""] * len(rows), said, [])
