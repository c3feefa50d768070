"""A column with a sample of its cells, and the columns that a user names in options."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, normalized, quoted
from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.headings import Role, heading_among
from langlie_cli.tables.options import NO_COUNT, TableOptions
from langlie_cli.tables.vocabulary import MISSING, is_whole, number_in, outcome_key, word_set

FEW_ROWS = 8  # in so few rows, counts could look like row numbers by chance
LARGE_COUNT = 1000  # more trials than this are seldom made at one level
_SERIAL = re.compile(r"(?i)\w[ _.-]+(no|nr|num|number|id|#)\W*$|serial|^s/?n$")
_NUMBERED = word_set("drop firing set block group shift station")  # a `Drop` may be a height too


class SheetColumn:
    def __init__(self, index: int, headings: Sequence[str], sample: Sequence[SheetRow]) -> None:
        text = headings[index]
        self.index, self.heading = index, heading_among(text, headings)
        self.role = self.heading.role
        self.cells = [row.cell(index) for row in sample]  # the same rows for every column
        self.filled = [*filter(None, self.cells)]
        self.keys = frozenset(map(outcome_key, self.filled)) - MISSING  # the distinct values
        self.numbers = [*map(number_in, self.cells)]  # None where a cell holds none
        self.values = [number for number in self.numbers if number is not None]
        self.largest = max(self.values, default=0)
        self.numeric = 2 * len(self.values) > len(self.filled)
        self.all_whole = bool(self.keys) and all(map(is_whole, self.keys))
        self.sparse = 2 * len(self.filled) <= len(self.cells)
        # Many rows that never repeat a whole number are more often serial numbers than counts.
        self.all_different = self.all_whole and len(self.keys) == len(self.cells) > FEW_ROWS
        self.constant = len(self.filled) > 1 and len(self.keys) == 1
        alike = sum(_folded(other) == _folded(text) for other in [*headings, NO_COUNT])
        typable = re.fullmatch(r"[^\W\d][^\"$`!=\\]{0,39}", text) and text.isprintable()
        self.name = text if typable and alike == 1 else str(index + 1)  # as an option takes it

    def __str__(self) -> str:
        if not self.heading.text:
            return f"column {self.index + 1}"
        number = "" if self.name == self.heading.text else f" (column {self.index + 1})"
        return quoted(self.heading.text) + number

    @property
    def examples(self) -> str:
        first = [cell[:12] for cell in self.filled[:4]]
        gap = "; " if any("," in cell for cell in first) else ", "
        return gap.join([*first, "..."] if len(self.filled) > 4 else first) or "nothing"

    def mostly(self, test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, self.filled)) > len(self.filled)

    def never_exceeds(self, total: "SheetColumn") -> bool:
        pairs = zip(self.numbers, total.numbers, strict=True)
        return all(k <= n for k, n in pairs if k is not None and n is not None)

    @cached_property
    def sequence_start(self) -> int | None:
        """The lowest number, if the column runs up (or a long way down) by ones; else None."""
        keys = [outcome_key(cell) for cell in self.filled[:100]]
        numbers = [int(key) for key in keys if key.isdecimal() and len(key) < 16]
        steps = {b - a for a, b in pairwise(numbers)}
        runs = (steps == {1} and len(numbers) > 2) or (steps == {-1} and len(numbers) > FEW_ROWS)
        return min(numbers) if runs else None

    @property
    def is_row_number(self) -> bool:
        """Whether the column numbers the rows, as one headed `n` or `Tests` may."""
        return self.sequence_start is not None and "tested" not in self.heading.words

    @property
    def _has_each_from_one(self) -> bool:
        return {*self.values} == {*range(1, len(self.keys) + 1)}

    @cached_property
    def counts_off_rows(self) -> bool:
        """Whether the column goes by ones as shot numbers do, perhaps with gaps or fresh starts."""
        if self.role == Role.LEVEL or self.heading.has_unit or not self.all_whole:
            return False
        steps = [b - a for a, b in pairwise(self.values)]
        by_ones = max(steps.count(1), steps.count(-1)) >= 0.7 * len(steps) > 1
        headed = self.role == Role.ORDER
        return self.sequence_start == 1 or (by_ones and (self.all_different or headed))

    @cached_property
    def is_bookkeeping(self) -> bool:
        """Whether it numbers shots, days, series or the like, and so is no level and no count."""
        heading = self.heading
        if heading.is_bookkeeping:
            return True
        if self.role == Role.LEVEL or heading.has_unit:
            return False
        if heading.subject in _NUMBERED and self._has_each_from_one:
            return True
        return heading.plainly(Role.ORDER) and self.counts_off_rows

    @property
    def numbers_groups(self) -> bool:
        """Whether it has a long run of 1, then of 2 and so on, whatever its heading."""
        long_runs = 1 < len(self.keys) <= len(self.cells) / 4 and self.values == sorted(self.values)
        return long_runs and self._has_each_from_one

    @property
    def labels_groups(self) -> bool:
        """Whether an unknown heading has 1, 2, 3 and so on, each many times, as lots are named."""
        recur = 1 < len(self.keys) <= len(self.cells) / 4
        return self.role == Role.UNKNOWN and recur and self._has_each_from_one

    @property
    def is_serial(self) -> bool:
        """Whether each row has a number of its own, under a heading such as `Panel no.`."""
        return self.all_different and bool(_SERIAL.search(self.heading.text))

    @property
    def could_count(self) -> bool:
        """Whether the column has whole numbers with no unit, and a heading that allows counts."""
        heading = self.heading
        if heading.has_unit or heading.is_share or heading.log or self.role == Role.CONDITION:
            return False
        serial = self.is_row_number and (len(self.cells) > FEW_ROWS or heading.plainly(Role.ORDER))
        serial |= (
            self.is_bookkeeping or self.is_serial or (self.all_different and self.counts_off_rows)
        )
        serial |= self.numbers_groups and self.role in (Role.UNKNOWN, Role.ORDER, Role.OTHER)
        return self.mostly(is_whole) and not (serial or heading.plainly(Role.OTHER, Role.LEVEL))


def only(columns: Sequence[SheetColumn]) -> SheetColumn | None:
    """The column, if there is exactly one."""
    return columns[0] if len(columns) == 1 else None


def _folded(text: str) -> str:
    return " ".join(normalized(text).casefold().split())


def column_named(name: str, columns: Sequence[SheetColumn]) -> SheetColumn:
    """The column with this heading or number; failing that, with this in its heading."""
    wanted = _folded(name)
    part = re.escape(wanted)
    patterns = [rf"^{part} ?[(\[]", rf"(?<![^\W_]){part}(?![^\W_])", rf"(?<![^\W_]){part}", part]
    tries = [
        [c for c in columns if _folded(c.heading.text) == wanted],
        [c for c in columns if str(c.index + 1) == wanted],
        *([c for c in columns if re.search(p, _folded(c.heading.text))] for p in patterns),
    ]
    if wanted and (column := next(filter(None, map(only, tries)), None)):
        return column
    raise LanglieError(
        f"no column, or more than one, is named {quoted(name)}. Give its heading or its number; "
        f"the columns are {listed(columns)}."
    )


class NamedColumns:
    """The columns that the user named, which are final, and those that are left free."""

    def __init__(self, options: TableOptions, columns: Sequence[SheetColumn]) -> None:
        self.options, self.all = options, columns
        self.uncounted = _folded(options.count_column or "") == NO_COUNT
        count = None if self.uncounted else options.count_column
        names = options.goes_column, options.no_goes_column, count
        singles = [column_named(name, columns) if name else None for name in names]
        self.goes, self.no_goes, self.count = singles
        self.levels = self._all_named(options.level_column)
        self.level = self.levels[-1] if self.levels else None
        outcomes = dict.fromkeys(self._all_named(options.outcome_column))
        # --goes-column and --no-goes-column say more than --outcome-column for the same column.
        self.outcomes = [column for column in outcomes if column not in (self.goes, self.no_goes)]
        if self.outcomes and (self.goes or self.no_goes):
            raise LanglieError("give --outcome-column, or else --goes-column and --no-goes-column.")
        self.results = self.outcomes or [*filter(None, (self.goes, self.no_goes))]
        taken = [*filter(None, singles), *self.outcomes, *dict.fromkeys(self.levels)]
        if twice := [column for column in taken if taken.count(column) > 1]:
            raise LanglieError(f"two options name the same column, {twice[0]}. Change one.")
        self.free = [column for column in columns if column not in taken]
        self.where: dict[SheetColumn, list[str]] = {}  # the values to keep
        for name, _, value in (condition.partition("=") for condition in options.where):
            self.where.setdefault(column_named(name, columns), []).append(value.strip())
        self.unfiltered = [column for column in self.free if not self._is_filter(column)]

    def _all_named(self, names: Sequence[str]) -> list[SheetColumn]:
        return [column_named(name, self.all) for name in names if name]

    def _is_filter(self, column: SheetColumn) -> bool:
        """Whether --where rules the column out as results. Keeping both outcomes does not."""
        outcomes = sum(map(self.options.is_outcome, self.where.get(column, ())))
        return column in self.where and column.role != Role.COUNT and outcomes < 2

    def free_beside(self, used: Sequence[SheetColumn]) -> list[SheetColumn]:
        return [column for column in self.free if column not in used]
