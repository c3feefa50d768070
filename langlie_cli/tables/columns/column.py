"""A column with a sample of its cells, and finding the one that a user names."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, normalized, quoted
from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.headings import heading
from langlie_cli.tables.options import NO_COUNT, TableOptions
from langlie_cli.tables.vocabulary import MISSING, is_number, is_whole, number_in, outcome_key

SHORT = 8  # rows: in so few, counts could run by ones by chance
MANY = 1000  # trials alike, at one level: more is seldom tested


class SheetColumn:
    def __init__(self, index: int, headings: Sequence[str], sample: Sequence[SheetRow]) -> None:
        text = headings[index]
        self.index, self.heading, self.role = index, heading(text), heading(text).role
        self.cells = [row.cell(index) for row in sample]  # the same rows for every column
        self.filled = [*filter(None, self.cells)]
        alike = sum(_folded(other) == _folded(text) for other in [*headings, NO_COUNT])
        typable = re.fullmatch(r"[^\W\d][^\"$`!=\\]{0,39}", text) and text.isprintable()
        self.name = text if typable and alike == 1 else str(index + 1)  # as an option takes it

    def __str__(self) -> str:
        if not self.heading.text:
            return f"column {self.index + 1}"
        number = "" if self.name == self.heading.text else f" (column {self.index + 1})"
        return quoted(self.heading.text) + number

    @cached_property
    def keys(self) -> frozenset[str]:
        """Its different values, as outcome_key spells them."""
        return frozenset(map(outcome_key, self.filled)) - MISSING

    @cached_property
    def numbers(self) -> list[float | None]:
        return [*map(number_in, self.cells)]

    @cached_property
    def values(self) -> list[float]:
        return [number for number in self.numbers if number is not None]

    @cached_property
    def largest(self) -> float:
        return max(self.values, default=0)

    @property
    def examples(self) -> str:
        first = [cell[:12] for cell in self.filled[:4]]
        gap = "; " if any("," in cell for cell in first) else ", "
        return gap.join([*first, "..."] if len(self.filled) > 4 else first) or "nothing"

    def mostly(self, test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, self.filled)) > len(self.filled)

    @cached_property
    def numeric(self) -> bool:
        return self.mostly(is_number)

    @cached_property
    def whole(self) -> bool:
        """Whether it could count something."""
        return bool(self.keys) and all(map(is_whole, self.keys))

    def within(self, whole: "SheetColumn") -> bool:
        pairs = zip(self.numbers, whole.numbers, strict=True)
        return all(k <= n for k, n in pairs if k is not None and n is not None)

    @cached_property
    def runs_by_ones_from(self) -> int | None:
        """Where the column starts, if it runs up (or a long way down) by ones, like row numbers."""
        keys = [outcome_key(cell) for cell in self.filled[:100]]
        numbers = [int(key) for key in keys if key.isdecimal() and len(key) < 16]
        steps = {b - a for a, b in pairwise(numbers)}
        runs = (steps == {1} and len(numbers) > 2) or (steps == {-1} and len(numbers) > SHORT)
        return min(numbers) if runs else None

    @property
    def numbers_rows(self) -> bool:
        """A column headed `n` or `Tests` may number the trials rather than count them."""
        return self.runs_by_ones_from is not None and "tested" not in self.heading.words

    @property
    def constant(self) -> bool:
        return len(self.filled) > 1 and len(self.keys) == 1


def _folded(text: str) -> str:
    return " ".join(normalized(text).casefold().split())


def column_named(name: str, columns: Sequence[SheetColumn]) -> SheetColumn:
    """By its heading, by its number, or by whole words of its heading before any part of one."""
    wanted = _folded(name)
    part = re.escape(wanted)
    patterns = [rf"^{part} ?[(\[]", rf"(?<![^\W_]){part}(?![^\W_])", rf"(?<![^\W_]){part}", part]
    tries = [
        [c for c in columns if _folded(c.heading.text) == wanted],
        [c for c in columns if str(c.index + 1) == wanted],
        *([c for c in columns if re.search(p, _folded(c.heading.text))] for p in patterns),
    ]
    for matches in tries:
        if wanted and len(matches) == 1:
            return matches[0]
    raise LanglieError(
        f"no one column is named {quoted(name)}. Give its heading or its number; "
        f"the columns are {listed(columns)}."
    )


class NamedColumns:
    """The columns that the user named, which are final, and those that are left free."""

    def __init__(self, options: TableOptions, columns: Sequence[SheetColumn]) -> None:
        self.options, self.all = options, columns
        self.uncounted = _folded(options.count_column or "") == NO_COUNT
        count = None if self.uncounted else options.count_column
        names = options.level_column, options.goes_column, options.no_goes_column, count
        found = [column_named(name, columns) if name else None for name in names]
        self.level, self.goes, self.no_goes, self.count = found
        outcomes = dict.fromkeys(column_named(n, columns) for n in options.outcome_column if n)
        # To call it the goes or no-goes as well says more exactly.
        self.outcomes = [column for column in outcomes if column not in (self.goes, self.no_goes)]
        if self.outcomes and (self.goes or self.no_goes):
            raise LanglieError("give --outcome-column, or else --goes-column and --no-goes-column.")
        taken = Counter(filter(None, [*found, *self.outcomes]))
        if twice := [column for column in taken if taken[column] > 1]:
            raise LanglieError(f"two options name the same column, {twice[0]}. Change one.")
        self.free = [column for column in columns if column not in taken]
