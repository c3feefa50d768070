"""What --where and --skip-missing left out. Leaving out failures is the easiest way to pass."""

from collections import Counter
from collections.abc import Iterator
from copy import copy

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed
from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.trials.rows import TrialRows
from langlie_cli.tables.trials.tallies import read_tallies

LINES_SHOWN = 5
KEPT_RESULTS = 20  # so many different results of kept rows show what the words in a column mean

_Result = tuple[str, ...]  # the cells of a row in the columns of results


def left_out_doubts(table: TrialRows) -> Iterator[str]:
    """A doubt for each option that left out rows which may be trials of this same test."""
    selection = table.layout.selection
    if rows := [*filter(table.has_data, selection.same_sample)]:
        yield (
            f"--where on {listed(selection.filters, 2)} left out {_account(table, rows)}. They may "
            "be of this sample: the result holds only if their outcomes were not the reason."
        )
    if table.incomplete:
        left = f"--skip-missing left out {_account(table, table.incomplete)}."
        yield f"{left} This may bias the fit. {table.risk_of_skipping()}".strip()


def _account(table: TrialRows, rows: list[SheetRow]) -> str:
    """Such as `3 rows (lines 4, 7 and 9): 2 goes, 0 no-goes and 1 row with no clear outcome`."""
    sizes = Counter(map(table.result_of, rows))
    kept = [*{table.result_of(row): row for row in table.trials}.values()][:KEPT_RESULTS]
    examples = {table.result_of(row): row for row in rows if not table.lacks_result(row)}
    goes = no_goes = clear = 0
    for result, went, stayed in _tallies(table, kept, [*examples.values()]):
        goes += went * sizes[result]
        no_goes += stayed * sizes[result]
        clear += sizes[result]
    parts = [counted(goes, "go", "goes"), counted(no_goes, "no-go", "no-goes")] if clear else []
    if unclear := len(rows) - clear:
        parts.append(f"{counted(unclear, 'row')} with no clear outcome")
    lines = sorted({row.line for row in rows})
    places = f"{table.sheet.line_word}{'s' if lines[1:] else ''} {listed(lines, LINES_SHOWN)}"
    return f"{counted(len(rows), 'row')} ({places}): {listed(parts)}"


def _tallies(
    table: TrialRows, kept: list[SheetRow], rows: list[SheetRow]
) -> Iterator[tuple[_Result, int, int]]:
    """The goes and no-goes that each row would have given, but for those that would be refused."""
    trial = copy(table)
    trial.trials, trial.warnings = [*rows, *kept], []
    try:
        goes, no_goes, _ = read_tallies(trial)
    except LanglieError:
        if half := len(rows) // 2:
            yield from _tallies(table, kept, rows[:half])
            yield from _tallies(table, kept, rows[half:])
    else:
        yield from zip(map(table.result_of, rows), goes, no_goes, strict=False)
