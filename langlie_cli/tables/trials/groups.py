"""Columns that split the rows into groups, which may be different tests, whatever their heading."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from langlie_cli.notation import listed, quoted
from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.columns.selection import group_labels
from langlie_cli.tables.headings import PLANNED, Role
from langlie_cli.tables.questions import as_argument
from langlie_cli.tables.vocabulary import number_in, word_set

_GROUP_WORDS = word_set("lot batch material series group los charge sample")


def pooled_groups(layout: Layout, rows: Sequence[SheetRow]) -> Iterator[str]:
    levels = [row.cell(layout.level.index) for row in rows]
    results = layout.results
    outcomes = [row.cell(results.columns[0].index) for row in rows]
    for column in layout.others:
        if column in (layout.order, layout.observed) or column.heading.words & PLANNED:
            continue
        cells = [row.cell(column.index) for row in rows]
        groups = cells if column is layout.note else group_labels(cells)
        names = [name for name in dict.fromkeys(groups) if name]
        if not 1 < len(names) <= len(rows) / 2:
            continue
        if not column.heading.words & _GROUP_WORDS:
            restates = _is_fixed_by(groups, levels) and _is_fixed_by(levels, groups)
            describes = results.one_outcome_a_row and _is_fixed_by(outcomes, groups)
            if (
                layout.gonogo
                or restates
                or describes
                or not _names_groups(column, groups, levels, layout)
            ):
                continue
        one = as_argument(f"{column.name}={names[0]}")
        yield (
            f"{column} has {len(names):,} different values ({listed(map(quoted, names), 3)}), and "
            "all their rows are taken as one test. If they are different lots or conditions, "
            f"take one at a time, as with --where {one}."
        )


def _is_fixed_by(these: Sequence[str], those: Sequence[str]) -> bool:
    """Whether each of those values always has the same one of these beside it."""
    return len(set(zip(those, these, strict=True))) == len(set(those))


def _names_groups(
    column: SheetColumn, groups: list[str], levels: list[str], layout: Layout
) -> bool:
    """Whether the values name groups, and are not remarks or readings that recur by chance."""
    sizes = Counter(groups)
    if 4 * sizes[""] > len(groups):
        return False
    in_blocks = sum(1 for _ in groupby(groups)) == len(sizes)
    if column is layout.note:
        return in_blocks and min(sizes.values()) > 2
    numbers = sorted(number for name in sizes if (number := number_in(name)) is not None)
    if len(numbers) < len(sizes) - ("" in sizes):
        return True
    if not layout.results.one_outcome_a_row and 2 * len(set(levels)) <= len(levels):
        return True  # counts at the same levels, over again
    size = max(map(abs, numbers))
    drifts = all(b - a <= min(0.12 * size, 4) for a, b in pairwise(numbers))
    if drifts and column.role in (Role.CONDITION, Role.OTHER):
        return False
    few = len(sizes) <= max(2, len(groups) / 4) and min(sizes.values()) > 1
    return in_blocks or (few and (not drifts or column.whole))
