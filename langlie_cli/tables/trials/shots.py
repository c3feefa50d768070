"""Telling a row that could be a shot, wherever it stands, from one that could not."""

from functools import cached_property

from langlie_cli.tables.cells.header import is_remark
from langlie_cli.tables.cells.sheet import SheetRow, UnsavedCell, is_error
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.units import is_unit
from langlie_cli.tables.vocabulary import (
    MISFIRES,
    is_number,
    is_outcome_word,
    is_whole,
    number_in,
    outcome_key,
)


class ShotPattern:
    """What the shots of one table look like."""

    def __init__(self, layout: Layout, options: TableOptions) -> None:
        self._layout, self._options, self._results = layout, options, layout.results.columns
        columns = layout.level, *self._results, *layout.others
        self._first_column = min(
            column.index for column in columns if column.filled or column.heading.text
        )
        self._levels, self._own_words = {*layout.level.values}, self._results[0].keys | MISFIRES
        numeric = (x.index for x in layout.others if x.numeric and not x.sparse)
        self._numeric = {layout.level.index, *numeric}
        numbering = (x for x in layout.others if x.is_row_number or x.counts_off_rows)
        # Beside other blocks, a number may be that of another block's shot.
        self.numbering = None if layout.blocks.seen else layout.order or next(numbering, None)

    def level(self, row: SheetRow) -> str:
        return row.cell(self._layout.level.index)

    def results(self, row: SheetRow) -> tuple[str, ...]:
        return tuple(row.cell(column.index) for column in self._results)

    def has_data(self, row: SheetRow) -> bool:
        """Whether the row has a level, an outcome, or failed formulas in the shape of a trial."""
        level, results = self.level(row), self.results(row)
        if is_number(level) or any(map(self._options.is_outcome, results)):
            return True
        sound = {c for c in row.cells if not (is_error(c) or isinstance(c, UnsavedCell))}
        return not any(sound) or (sound | {""}).isdisjoint((level, *results))

    def has_label(self, row: SheetRow) -> bool:
        """Whether it has a word where the shots have numbers, or a `:` or `=` among its results."""
        words = (x for at, x in enumerate(row.cells) if at in self._numeric and not is_number(x))
        return any(words) or any(":" in cell or "=" in cell for cell in self.results(row))

    def has_level_and_outcome(self, row: SheetRow) -> bool:
        if not is_number(self.level(row)):
            return False
        cells = zip(self._results, self.results(row), strict=True)
        if not self._layout.results.one_outcome_a_row:
            return all(is_whole(cell) for _, cell in cells)
        return any(outcome_key(x) in column.keys or self._is_outcome(x) for column, x in cells)

    def _is_outcome(self, cell: str) -> bool:
        is_known = self._options.is_outcome(cell) or is_outcome_word(cell)
        return is_known and cell != "-" and not is_unit(cell)

    def could_be_shot(self, row: SheetRow) -> bool:
        """Whether it has a level and an outcome, though it is moved sideways or commented out."""
        cells = [cell.lstrip("# ") for cell in row.cells]
        if not (filled := [*filter(None, cells)]):
            return False
        first, level = cells.index(filled[0]), self._layout.level.index
        # Each number in turn is taken for the level, as long as no cell falls off the table's left.
        starts = (level - at + first for at, cell in enumerate(cells) if is_number(cell))
        moved = ([""] * start + cells[first:] for start in starts if start >= self._first_column)
        versions = (SheetRow(row.line, version) for version in moved)
        if any(self.has_level_and_outcome(x) and not self.has_label(x) for x in versions):
            return True
        words = [cell for cell in filled if cell[0].isalpha()]
        if is_number(filled[0]):
            return any(map(self._is_outcome, words))
        is_at_a_level = not self._levels.isdisjoint(map(number_in, filled))
        return is_at_a_level and any(outcome_key(word) in self._own_words for word in words)

    def number(self, row: SheetRow) -> int | None:
        cell = row.cell(self.numbering.index) if self.numbering else ""
        return int(outcome_key(cell)) if is_whole(cell) else None

    @cached_property
    def _numbers(self) -> tuple[set[int | None], set[int | None]]:
        """The shot numbers on any row of the table, and those on rows with a level or outcome."""
        body = [row for row in self._layout.body if not is_remark(row)]
        return {*map(self.number, body)}, {self.number(row) for row in body if self.has_data(row)}

    def continues_numbers(self, row: SheetRow) -> bool:
        """Whether the row has a shot number of its own, next to one that the table has."""
        if (number := self.number(row)) is None:
            return False
        every, taken = self._numbers
        return number not in taken and not every.isdisjoint((number - 1, number + 1))
