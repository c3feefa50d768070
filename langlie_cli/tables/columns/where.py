"""`--where`: keeping only the rows of one lot, time or material."""

from collections.abc import Sequence

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed, normalized, quoted
from langlie_cli.tables.cells.header import is_remark
from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.columns.column import NamedColumns, SheetColumn
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.vocabulary import MISSING, is_number, outcome_key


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


class Selection:
    """The rows that meet --where: any of the values given for a column, in every such column."""

    def __init__(self, body: list[SheetRow], named: NamedColumns) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []  # of other samples that were left out
        self.samples: list[str] = []  # the names of samples or lots that were kept
        self._options = named.options
        # Rows are known by identity, since the trials of a grid share their lines.
        self._gone: dict[SheetColumn, set[int]] = {}
        self._of_other_samples: set[int] = set()
        data = [row for row in body if _is_data(row, named.options)] if named.where else []
        for column, kept in named.where.items():
            self._leave_out(data, column, kept)
        gone = set[int]().union(*self._gone.values())
        self.rows = [row for row in body if id(row) not in gone]
        if data and len(gone) == len(data):
            raise LanglieError("no row meets every --where at once. Leave one out.")
        if terms := [f"{c} is {listed(map(quoted, v), last='or')}" for c, v in named.where.items()]:
            share = f"Kept {len(data) - len(gone):,} of {len(data):,} rows"
            self.notes.insert(0, f"{share}, where {' and '.join(terms)}.")
        doubtful = gone - self._of_other_samples
        self.left_out = [row for row in data if id(row) in gone]
        self.same_sample = [row for row in data if id(row) in doubtful]  # left out all the same
        self.filters = [column for column, rows in self._gone.items() if rows & doubtful]

    def _leave_out(self, rows: list[SheetRow], by: SheetColumn, kept: list[str]) -> None:
        cells = [row.cell(by.index) for row in rows]
        groups, keys = group_labels(cells), {*map(value_key, kept)}
        spellings = {value_key(group): group for group in reversed(dict.fromkeys(groups))}
        if absent := [value for value in kept if value_key(value) not in spellings]:
            held = listed(map(quoted, dict.fromkeys(filter(None, groups))), 8) or "nothing"
            raise LanglieError(f"no row has {quoted(absent[0])} under {by}, which holds {held}.")
        if groups != cells:
            self.notes.append(f"A blank under {by} was taken to mean the same as the cell above.")
        if by.heading.names_sample and "" not in keys:
            self.samples.append(listed(dict.fromkeys(spellings[value_key(v)] for v in kept)))
        pairs = zip(rows, groups, strict=True)
        gone = {id(row): name for row, name in pairs if value_key(name) not in keys}
        self._gone[by] = {*gone}
        others = {row for row, name in gone.items() if outcome_key(name) not in MISSING}
        if others and self._picks_samples(by, groups):
            self._of_other_samples |= others
            names = listed(map(quoted, kept), 3, "or")
            left = f"{counted(len(others), 'row')} of {len(rows):,}"
            self.warnings.append(f"Left out, as asked: {left}, in which {by} is not {names}.")

    def _picks_samples(self, by: SheetColumn, groups: list[str]) -> bool:
        """Whether the column names whole samples, and not single specimens or their soundness."""
        headed, names = by.heading.names_material, {*groups}
        words = (name for name in names if len(name) > 1 and not is_number(name))
        judges = any(map(self._options.is_outcome, words))
        return headed and not judges and len(names) <= max(2, len(groups) / 2)


def _is_data(row: SheetRow, options: TableOptions) -> bool:
    """Whether --where applies to the row. Other rows, such as units, belong to every group."""
    words = (cell for cell in row.cells if len(cell) > 1 and options.is_outcome(cell))
    return not is_remark(row) and (any(map(is_number, row.cells)) or any(words))
