"""The ways in which columns can hold results: outcomes, ticks, measurements or counts."""

from collections import Counter
from dataclasses import dataclass

from langlie_cli.notation import numeral
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.level import RowTally
from langlie_cli.tables.options import Choice, TableOptions, Unsettled
from langlie_cli.tables.vocabulary import GO, NO_GO, TICKS, is_number, number_in, outcome_key


@dataclass(frozen=True)
class ResultColumns:
    """A row has an outcome or a tick, for `count` trials or one; or else any two counts."""

    outcome: SheetColumn | None = None
    goes: SheetColumn | None = None
    no_goes: SheetColumn | None = None
    count: SheetColumn | None = None
    ticked: bool = False  # `goes` and `no_goes`, or the only one of them, hold ticks
    measured: bool = False  # any number but 0 is a tick, such as a delay
    pooled: tuple[SheetColumn, ...] = ()  # more columns like `outcome`, with trials of their own

    @property
    def columns(self) -> list[SheetColumn]:
        return [c for c in (self.outcome, *self.pooled, self.goes, self.no_goes, self.count) if c]

    @property
    def one_outcome_a_row(self) -> bool:
        return self.ticked or self.outcome is not None

    @property
    def is_binary(self) -> bool:
        """Whether there is one column, of 0 and 1, which could also be counts of goes."""
        return len(self.columns) == 1 and self.columns[0].keys <= {"0", "1"}

    @property
    def choice(self) -> Choice:
        """The options that name these columns."""
        if self.outcome:
            return Choice(self.outcome.examples, {"outcome_column": (self.outcome.name,)})
        parts = {"goes": self.goes, "no_goes": self.no_goes, "count": self.count}
        first, *others = self.columns
        meaning = f"{'goes' if self.goes else 'no-goes'} of {first.examples}"
        if self.ticked:
            meaning = f"a {'number' if self.measured else 'tick'} under {first} as a go"
        elif others:
            meaning += f" {'out of' if self.count else 'and no-goes of'} {others[0].examples}"
        return Choice(meaning, {f"{part}_column": c.name for part, c in parts.items() if c})

    def tallies(self, options: TableOptions) -> list[RowTally]:
        """The likely goes and no-goes of each sampled row, for judging the other columns."""
        first = self.columns[0]
        unstated = 1 if self.one_outcome_a_row else first.largest
        count, goes, no_goes = (
            [min(max(n or 0, 0), 1e9) for n in c.numbers] if c else [unstated] * len(first.cells)
            for c in (self.count, self.goes, self.no_goes)
        )
        if self.one_outcome_a_row:
            pairs = zip(self._likely_goes(options), count, strict=True)
            return [RowTally(n if go else 0, n if go is False else 0) for go, n in pairs]
        return [
            RowTally(k if self.goes else max(n - m, 0), m if self.no_goes else max(n - k, 0))
            for n, k, m in zip(count, goes, no_goes, strict=True)
        ]

    def _likely_goes(self, options: TableOptions) -> list[bool | None]:
        """Whether each row is a go. Of unknown words, the commonest is taken as the no-go."""
        column = self.columns[0]
        keys = [*map(outcome_key, column.cells)]
        if self.measured:
            return [bool(number_in(cell)) for cell in column.cells]
        if self.ticked:
            marks = tick_marks(column)
            return [(key in marks) == (column is self.goes) for key in keys]
        meanings = [*map(options.usual_meaning, column.cells)]
        if {True, False} <= {*meanings}:
            return meanings
        if True in meanings:
            return [bool(go) if key else None for go, key in zip(meanings, keys, strict=True)]
        commonest = [key for key, _ in Counter(filter(None, keys)).most_common(1)]
        return [key not in commonest if key else None for key in keys]


Chosen = tuple[ResultColumns, Unsettled | None]  # with the question, if one is left open


def tick_marks(column: SheetColumn) -> frozenset[str]:
    """The values that count as ticks: the column's only word, or any mark but O beside X."""
    if len(column.keys) == 1 and not (column.numeric or column.keys <= NO_GO):
        return column.keys
    return TICKS - NO_GO if column.keys & GO else TICKS


def is_measurement(column: SheetColumn, options: TableOptions) -> bool:
    """Whether some rows have a reading, such as a delay, and others a blank, a word or a 0."""
    cells = [cell for cell in column.cells if outcome_key(cell) not in options.stated]
    values = {number for number in map(number_in, cells) if number is not None}
    unit = column.heading.has_unit or any(n and n.unit for n in map(numeral, column.filled))
    if values <= {0, 1, -1} or column.heading.is_share or any("%" in cell for cell in cells):
        return False
    gaps = len(cells) < len(column.cells) or not all(map(is_number, cells))
    fractional = any(value % 1 for value in values)
    if 0 in values:  # a 0 suggests counts
        return unit and (fractional or max(values) > 100)
    return gaps and (unit or fractional or len(values) > 2)  # two whole numbers may be codes


def is_few_words(column: SheetColumn) -> bool:
    """Whether the column holds a few recurring words, which could be unknown outcomes."""
    few = 1 < len(column.keys) <= min(4, max(2, len(column.filled) // 2))
    return few and not column.values and not column.sparse
