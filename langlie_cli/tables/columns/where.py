"""`--where`: keeping only the rows of one lot, time or material."""

from collections.abc import Sequence

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed, normalized, quoted
from langlie_cli.tables.cells.header import is_remark
from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.columns.column import SheetColumn, column_named
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.vocabulary import is_number, outcome_key


def value_key(cell: str) -> str:
    """A cell in one spelling: `24.0` is `24` and `24 H` is `24h`, but lot `1.10` is not `1.1`."""
    if cell.endswith((".0", ".00", ",0", ",00")) and is_number(cell):
        return outcome_key(cell)
    return "".join(normalized(cell).casefold().split())


def group_labels(cells: Sequence[str]) -> list[str]:
    """The group of each row. A label that only heads its rows, as a merged cell does, runs on."""
    filled = [*filter(None, cells)]
    if not (filled and cells[0] and len(set(filled)) == len(filled) <= len(cells) / 2):
        return list(cells)
    running = [cells[0]]
    for cell in cells[1:]:
        running.append(cell or running[-1])
    return running


def select(
    body: list[SheetRow], columns: Sequence[SheetColumn], options: TableOptions
) -> tuple[list[SheetRow], list[str], list[str]]:
    """The rows, notes and warnings. Conditions on one column are alternatives; others all hold."""
    if not options.where:
        return body, [], []
    wanted: dict[SheetColumn, list[str]] = {}
    for condition in options.where:
        name, _, value = condition.partition("=")
        wanted.setdefault(column_named(name, columns), []).append(value.strip())
    data = [row for row in body if _is_data(row, options)]
    dropped: set[int] = set()
    notes, warnings = [], []
    for column, values in wanted.items():
        cells = [row.cell(column.index) for row in data]
        groups = group_labels(cells)
        keys, present = {*map(value_key, values)}, {*map(value_key, set(groups))}
        if absent := [value for value in values if value_key(value) not in present]:
            held = listed(map(quoted, dict.fromkeys(filter(None, groups))), 8) or "nothing"
            raise LanglieError(
                f"no row has {quoted(absent[0])} under {column}, which holds {held}."
            )
        dropped |= {i for i, group in enumerate(groups) if value_key(group) not in keys}
        if groups != cells:
            notes.append(f"A blank under {column} was taken to mean the same as the cell above it.")
        elif "" in groups and "" not in keys:
            blank = counted(groups.count(""), "row")
            warnings.append(f"--where left out {blank} with nothing under {column}. Check them.")
    if len(dropped) == len(data):
        raise LanglieError("no row meets every --where at once. Leave one out.")
    terms = " and ".join(f"{c} is {listed(map(quoted, v), last='or')}" for c, v in wanted.items())
    notes.insert(0, f"Kept {len(data) - len(dropped):,} of {len(data):,} rows, where {terms}.")
    gone = {id(data[index]) for index in dropped}  # the trials of a grid share their lines
    return [row for row in body if id(row) not in gone], notes, warnings


def _is_data(row: SheetRow, options: TableOptions) -> bool:
    """Whether --where applies to the row. Other rows, such as units, belong to every group."""
    words = (cell for cell in row.cells if len(cell) > 1 and options.is_outcome(cell))
    return not is_remark(row) and (any(map(is_number, row.cells)) or any(words))
