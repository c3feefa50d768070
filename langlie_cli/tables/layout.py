"""Where the trials are on a sheet: the header, the rows below it, and their columns."""

from dataclasses import dataclass

from langlie_cli.errors import LanglieError
from langlie_cli.notation import keyword
from langlie_cli.tables.columns import RESULTS, Column, Columns
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.sheet import Row, Sheet
from langlie_cli.tables.text import SPACE
from langlie_cli.tables.vocabulary import (
    SUMMARIES,
    UNITS,
    Role,
    heading,
    is_number,
    is_outcome,
    outcome_key,
)

SEARCHED = 200  # rows, for the header and for what a column holds
_GONOGO = {"X", "Y", "TX"}  # X is the log of the level in a log test, and TX always the level


class NoTable(LanglieError):
    """The sheet holds nothing like trials."""


@dataclass(frozen=True)
class Layout:
    """Trials come one to a row (an outcome, or ticks), or as any two of goes, no-goes and count."""

    header: Row | None
    above: list[Row]
    body: list[Row]
    width: int
    level: Column
    others: list[Column]
    outcome: Column | None = None
    go_ticks: Column | None = None
    no_go_ticks: Column | None = None
    goes: Column | None = None
    no_goes: Column | None = None
    count: Column | None = None
    order: Column | None = None
    note: Column | None = None
    gonogo: bool = False

    @property
    def results(self) -> list[Column]:
        columns = self.outcome, self.go_ticks, self.no_go_ticks, self.goes, self.no_goes, self.count
        return [column for column in columns if column]


def is_remark(row: Row) -> bool:
    """A comment, a rule or a fence, or a row of totals: nothing that could be a trial."""
    first = next(cell for cell in row.cells if cell)
    if first[0] == "#":
        return first[1:2] in (" ", "#") or (len(first) > 1 and len(row.cells) == 1)
    if first.startswith("```") or not "".join(row.cells).strip("-=:+_ "):
        return True
    return first[0].isalpha() and keyword(first).rstrip(":") in SUMMARIES


def _is_trial(row: Row, options: TableOptions) -> bool:
    numbers = [i for i, cell in enumerate(row.cells) if is_number(cell)]
    go = outcome_key(options.go) if options.go else None
    outcomes = [i for i, c in enumerate(row.cells) if is_outcome(c) or outcome_key(c) == go]
    return not is_remark(row) and any(i != j for i in numbers for j in outcomes)


def _names_columns(row: Row, options: TableOptions) -> bool:
    """Whether the row has headings for both a level and a result, or one that the user named."""
    words = [cell for cell in row.cells if cell and not is_number(cell)]
    roles = {heading(cell).role for cell in words}
    asked = {keyword(name) for name in (options.level_column, options.outcome_column) if name}
    named = (Role.LEVEL in roles and roles & {*RESULTS, Role.COUNT}) or asked & set(
        map(keyword, words)
    )
    return len(words) > 1 and bool(named) and not _is_trial(row, options)


def _find_header(rows: list[Row], options: TableOptions) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row after it."""
    named = None
    for index, row in enumerate(rows[:SEARCHED]):
        if named is not None and _is_trial(row, options):
            break
        if _names_columns(row, options):  # a title may too: take the last
            named = index
    if named is not None:
        return named, named + 1
    start = next((i for i, row in enumerate(rows[:SEARCHED]) if _is_trial(row, options)), None)
    if start is None:
        raise NoTable(
            "no trials were found. A table needs a column of levels and one of outcomes (go/no-go, "
            "1/0), as in `level,outcome`; --go names any other word for a go."
        )
    # Otherwise it is the nearest row of words above the trials, or the one above its units.
    for index in range(start - 1, -1, -1):
        cells = [cell for cell in rows[index].cells if cell.strip("-:")]
        if index and all(cell.strip("()[]").casefold() in UNITS for cell in cells):
            continue
        if len(cells) < 2 or is_remark(rows[index]):
            break
        if not any(is_number(cell) or is_outcome(cell) for cell in cells):
            return index, index + 1
        start = index
    return None, start


def find_layout(sheet: Sheet, options: TableOptions) -> Layout:
    index, start = _find_header(sheet.rows, options)
    header = None if index is None else sheet.rows[index]
    above, body = sheet.rows[: start if index is None else index], sheet.rows[start:]
    sample = [
        row for row in body[:SEARCHED] if not is_remark(row) and any(map(is_number, row.cells))
    ]
    if not sample:
        raise NoTable("it has a header but no trials with a level below it.")
    names = list(header.cells) if header else []
    widths = sorted(len(row.cells) for row in sample)
    usual = widths[len(widths) // 2]
    gonogo = {name.upper() for name in names} >= _GONOGO
    if gonogo and names[0] == "X" and names[-1] == "ID" and usual == len(names) + 1:
        # R leaves the column of row names without a heading.
        names.insert(0, "i")
    spare = [name for name in names[widths[-1] :] if heading(name).role != Role.NOTE]
    if sheet.separator == SPACE and spare:
        names = []  # headings of several words, which cannot be told apart
    width = len(names) or usual
    names += [""] * (max(widths[-1], width) - len(names))
    columns = [
        Column(i, heading(name), [row.cell(i) for row in sample if row.cell(i)])
        for i, name in enumerate(names)
    ]
    found = Columns(columns, options, gonogo)
    results = found.results()
    level = found.level([*results.values()])
    others = [column for column in columns if column not in (level, *results.values())]
    order = next((c for c in others if c.role == Role.ORDER and c.mostly(is_number)), None)
    note = next((column for column in others if column.role == Role.NOTE), None)
    return Layout(
        header, above, body, width, level, others, **results, order=order, note=note, gonogo=gonogo
    )
