"""Where on a sheet the table starts, and which row names its columns."""

from itertools import groupby

from langlie_cli.errors import LanglieError
from langlie_cli.notation import keyword, listed, quoted
from langlie_cli.tables.cells.sheet import SheetRow, is_error
from langlie_cli.tables.headings import RESULTS, Role, heading
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.vocabulary import SUMMARIES, UNITS, is_number, outcome_key

TOP_ROWS = 200  # the header is looked for among these


class NoTable(LanglieError):
    """The sheet holds nothing like trials."""


def is_remark(row: SheetRow) -> bool:
    """Whether the row is a comment, a ruled line or a row of totals, and so no trial."""
    first = next(filter(None, row.cells))
    if first[0].isdigit():
        return False
    if first[0] == "#":
        if is_error(first) or (len(row.cells) > 1 and len(first) > 2 and not first.strip("#")):
            return False  # a spreadsheet's error, or a number too wide for its column
        return first[1:2] in (" ", "#") or (len(first) > 1 and len(row.cells) == 1)
    if first.startswith("```") or not "".join(row.cells).strip("-=:+_ "):
        return True
    label = first.strip("*_ ")  # emphasis may span the row, or be set off by spaces
    return label[:1].isalpha() and keyword(label).rstrip(":") in SUMMARIES


def _is_trial(row: SheetRow, options: TableOptions) -> bool:
    numbers = [i for i, cell in enumerate(row.cells) if is_number(cell)]
    outcomes = [i for i, cell in enumerate(row.cells) if options.is_outcome(cell)]
    return not is_remark(row) and any(i != j for i in numbers for j in outcomes)


def names_columns(row: SheetRow, options: TableOptions) -> bool:
    """Whether the row has headings for both a level and a result, or one that the user named."""
    words = [cell for cell in row.cells if cell and not is_number(cell)]
    roles = {heading(cell).role for cell in words}
    known = Role.LEVEL in roles and roles & {*RESULTS, Role.COUNT}
    asked = {*map(keyword, options.column_names)} & {*map(keyword, words)}
    return len(words) > 1 and bool(known or asked) and not _is_trial(row, options)


def find_header(rows: list[SheetRow], options: TableOptions) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row after it."""
    rows, named = rows[:TOP_ROWS], None
    for index, row in enumerate(rows):
        if named is not None and _is_trial(row, options):
            break
        if names_columns(row, options):  # a title may too: take the last
            named = index
    if named is not None:
        return named, named + 1
    # Otherwise it is the nearest row of words above the trials, or the one above its units.
    first = start = _first_trial(rows, options)
    for index in range(first - 1, -1, -1):
        row = rows[index]
        cells = [cell for cell in row.cells if cell.strip("-:")]
        if index and all(cell.strip("()[]").casefold() in UNITS for cell in cells):
            continue
        if is_remark(row) and not row.cells[0].isalpha():  # `Total` may head a column
            break
        if not any(is_number(cell) or is_error(cell) for cell in cells):
            if len(cells) < 2:
                break
            if not _is_mistyped_trial(row, rows[first:], options):
                return index, index + 1
        start = index
    return None, start


def _is_mistyped_trial(row: SheetRow, trials: list[SheetRow], options: TableOptions) -> bool:
    """Whether a row of words is like `fifty,go`, rather than like `Sa,N,Fired` or `Sa,Go,No`."""
    places = [index for index, cell in enumerate(row.cells) if options.is_outcome(cell)]
    if len(places) != 1:
        return False
    word, below = row.cells[places[0]], [trial.cell(places[0]) for trial in trials]
    if is_number(below[0]) or not options.is_outcome(below[0]):
        return False
    recurs = outcome_key(word) in map(outcome_key, below)
    return recurs or heading(word).role not in (Role.GOES, Role.OUTCOME, Role.AMBIGUOUS)


def _first_trial(rows: list[SheetRow], options: TableOptions) -> int:
    """The index of the first trial; if no outcome is known, of the longest run of numeric rows."""
    for index, row in enumerate(rows):
        if _is_trial(row, options):
            return index
    figures = [any(map(is_number, row.cells)) for row in rows]
    runs = [list(run) for held, run in groupby(range(len(rows)), figures.__getitem__) if held]
    longest = max((r for r in runs if any(rows[i].cells[1:] for i in r)), key=len, default=[])
    if len(longest) < 2:
        seen = f" (it starts {listed(map(quoted, filter(None, rows[0].cells)), 6)})" if rows else ""
        raise NoTable(
            f"no trials were found{seen}. A table needs a column of levels and one of outcomes "
            "(go/no-go, 1/0), as in `level,outcome`; --go names any other word for a go."
        )
    return longest[0]
