"""A column with a sample of its cells, and finding the one that a user names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, normalized, quoted
from langlie_cli.tables.headings import Heading, Role
from langlie_cli.tables.options import NO_COUNT, TableOptions
from langlie_cli.tables.vocabulary import MISSING, is_number, is_whole, number_in, outcome_key

SHORT = 8  # rows: in so few, counts could run by ones by chance


@dataclass(frozen=True, eq=False)
class SheetColumn:
    index: int
    heading: Heading
    cells: list[str]  # of the sampled rows, which are the same for every column
    name: str  # by which an option picks it: its heading if that will do, or else its number

    @property
    def role(self) -> Role:
        return self.heading.role

    def __str__(self) -> str:
        if not self.heading.text:
            return f"column {self.index + 1}"
        number = "" if self.name == self.heading.text else f" (column {self.index + 1})"
        return quoted(self.heading.text) + number

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def keys(self) -> frozenset[str]:
        """Its different values, as outcome_key spells them."""
        return frozenset(map(outcome_key, self.filled)) - MISSING

    @cached_property
    def numbers(self) -> list[float | None]:
        return [*map(number_in, self.cells)]

    @property
    def largest(self) -> float:
        return max((number for number in self.numbers if number is not None), default=0)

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

    @cached_property
    def runs_by_ones_from(self) -> int | None:
        """Where the column starts, if it runs up (or a long way down) by ones, like row numbers."""
        keys = [outcome_key(cell) for cell in self.filled[:100]]
        numbers = [int(key) for key in keys if key.isdecimal() and len(key) < 16]
        steps = {b - a for a, b in pairwise(numbers)}
        runs = (steps == {1} and len(numbers) > 2) or (steps == {-1} and len(numbers) > SHORT)
        return min(numbers) if runs else None

    @property
    def constant(self) -> bool:
        return len(self.filled) > 1 and len(self.keys) == 1


def option_name(index: int, headings: Sequence[str]) -> str:
    text = headings[index]
    alike = sum(_folded(other) == _folded(text) for other in headings)
    typable = re.fullmatch(r"[^\W\d][^\"$`!=\\]{0,39}", text) and text.isprintable()
    return text if typable and alike == 1 and _folded(text) != NO_COUNT else str(index + 1)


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


@dataclass(frozen=True)
class NamedColumns:
    """The columns that the user named. They are final."""

    level: SheetColumn | None
    outcome: SheetColumn | None
    goes: SheetColumn | None
    no_goes: SheetColumn | None
    count: SheetColumn | None
    uncounted: bool  # it is stated that no column counts trials

    @classmethod
    def by(
        cls, options: TableOptions, columns: Sequence[SheetColumn], level: str | None
    ) -> "NamedColumns":
        """`level` is the heading of the level, where the kind of file settles it."""
        uncounted = _folded(options.count_column or "") == NO_COUNT
        names = {
            "--level-column": options.level_column or level,
            "--outcome-column": options.outcome_column,
            "--goes-column": options.goes_column,
            "--no-goes-column": options.no_goes_column,
            "--count-column": None if uncounted else options.count_column,
        }
        found = [column_named(name, columns) if name else None for name in names.values()]
        if found[1] in found[2:4]:  # to call it the goes or no-goes as well says more exactly
            found[1] = None
        elif found[1] and any(found[2:4]):
            raise LanglieError("give --outcome-column, or else --goes-column and --no-goes-column.")
        for column in filter(None, found):
            if len(same := [f for f, c in zip(names, found, strict=True) if c is column]) > 1:
                raise LanglieError(f"{listed(same)} name the same column, {column}.")
        level_column, outcome, goes, no_goes, count = found
        return cls(level_column, outcome, goes, no_goes, count, uncounted)

    def __contains__(self, column: SheetColumn) -> bool:
        return column in (self.level, self.outcome, self.goes, self.no_goes, self.count)
