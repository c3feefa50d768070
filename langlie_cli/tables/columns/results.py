"""Which columns hold the results: an outcome, ticks, or counts of goes and no-goes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, quoted
from langlie_cli.tables.columns.column import NamedColumns, SheetColumn
from langlie_cli.tables.columns.signs import LevelSigns, RowTally
from langlie_cli.tables.headings import OBSERVED, RESULTS, Role
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import GO, NO_GO, TICKS, is_number, is_whole, outcome_key

_PAIRED = 12  # columns, among which pairs are looked for


@dataclass(frozen=True)
class ResultColumns:
    """A row has one outcome, in a column or as a tick, for `count` trials or else for one.

    Or it has any two of `goes`, `no_goes` and `count`, as numbers.
    """

    outcome: SheetColumn | None = None
    goes: SheetColumn | None = None
    no_goes: SheetColumn | None = None
    count: SheetColumn | None = None
    ticked: bool = False  # `goes` and `no_goes`, or the only one of them, hold ticks

    @property
    def columns(self) -> list[SheetColumn]:
        return [c for c in (self.outcome, self.goes, self.no_goes, self.count) if c]

    @property
    def one_outcome_a_row(self) -> bool:
        return self.ticked or self.outcome is not None

    def tallies(self, options: TableOptions) -> list[RowTally]:
        """What each sampled row seems to hold: enough to judge other columns by."""
        size = len(self.columns[0].cells)
        count, goes, no_goes = (_amounts(c, size) for c in (self.count, self.goes, self.no_goes))
        if self.one_outcome_a_row:
            pairs = zip(self._seems_go(options), count if self.count else [1] * size, strict=True)
            return [RowTally(n if go else 0, n if go is False else 0) for go, n in pairs]
        return [
            RowTally(k if self.goes else max(n - m, 0), m if self.no_goes else max(n - k, 0))
            for n, k, m in zip(count, goes, no_goes, strict=True)
        ]

    def _seems_go(self, options: TableOptions) -> list[bool | None]:
        """Of words that are not known, the commonest stands for one outcome; which, no matter."""
        column = self.columns[0]
        if self.ticked:
            marks = tick_marks(column)
            return [(outcome_key(cell) in marks) == (column is self.goes) for cell in column.cells]
        meanings = [options.usual_meaning(cell) for cell in column.cells]
        if {True, False} <= {*meanings}:
            return meanings
        if True in meanings:
            return [
                bool(go) if cell else None for go, cell in zip(meanings, column.cells, strict=True)
            ]
        keys = [outcome_key(cell) for cell in column.cells]
        commonest = [key for key, _ in Counter(filter(None, keys)).most_common(1)]
        return [key not in commonest if key else None for key in keys]


def _amounts(column: SheetColumn | None, size: int) -> list[float]:
    return [min(max(n or 0, 0), 1e9) for n in column.numbers] if column else [0] * size


def tick_marks(column: SheetColumn) -> frozenset[str]:
    """What ticks a row here: the column's only word, or any mark but an O beside an X."""
    if len(column.keys) == 1 and not (column.numeric or column.keys <= NO_GO):
        return column.keys
    return TICKS - NO_GO if column.keys & GO else TICKS


def _is_one_mark(column: SheetColumn) -> bool:
    """Whether it has the same mark in some rows, and nothing in the rest."""
    return len(column.keys - {"-"}) == 1 and not {"", "-"}.isdisjoint(column.cells)


def _tick_each_row(one: SheetColumn, other: SheetColumn) -> bool:
    """Whether most rows have a tick in just one of the two, and nothing in the other."""
    pairs = [{*map(outcome_key, pair)} for pair in zip(one.cells, other.cells, strict=True)]
    ticked = sum(bool(pair & TICKS and pair & {"", "-"}) for pair in pairs)
    marked = sum(map(any, pairs))
    counts = any(column.numeric and column.largest > 1 for column in (one, other))
    return 2 * ticked > marked and not counts


def _counts_many(column: SheetColumn) -> bool:
    return column.mostly(is_whole) and column.largest > 1


class ResultFinder:
    def __init__(
        self, columns: Sequence[SheetColumn], named: NamedColumns, options: TableOptions
    ) -> None:
        self._all, self._named, self._options = columns, named, options
        self._free = [column for column in columns if column not in named]

    def find(self) -> ResultColumns:
        """With one outcome to a row, `count` is left for frequency.py to settle."""
        named = self._named
        if named.goes or named.no_goes:
            return self._stated(named.goes, named.no_goes)
        if named.outcome:
            return self._starting_from(named.outcome)
        return self._by_headings() or self._starting_from(self._outcome())

    def _with(self, *roles: Role) -> list[SheetColumn]:
        return [column for column in self._free if column.role in roles]

    def _holds_outcomes(self, column: SheetColumn) -> bool:
        stated = {*map(outcome_key, self._options.go)}
        return column.mostly(self._options.is_outcome) or bool(stated & column.keys)

    def _only(self, role: Role) -> SheetColumn | None:
        found = [column for column in self._with(role) if column.numeric]
        return found[0] if len(found) == 1 else None

    def _tested(self) -> SheetColumn | None:
        """The column whose heading says that it counts the trials at each level."""
        if self._named.count or self._named.uncounted:
            return self._named.count
        found = [c for c in self._with(Role.COUNT) if c.numeric and not numbers_rows(c)]
        found = [c for c in found if not c.heading.words & {"frequency", "freq"}]
        if len(found) > 1:
            choices = [Choice(column.examples, {"count_column": column.name}) for column in found]
            raise Unsettled(f"{listed(found, 5)} could each be the number of trials.", choices)
        return found[0] if found else None

    def _stated(self, goes: SheetColumn | None, no_goes: SheetColumn | None) -> ResultColumns:
        if goes and no_goes:
            ticked = _tick_each_row(goes, no_goes) or not (goes.numeric or no_goes.numeric)
            ticked = ticked or {*zip(goes.numbers, no_goes.numbers, strict=True)} <= {
                (0, 1),
                (1, 0),
            }
            return ResultColumns(None, goes, no_goes, self._named.count, ticked)
        column = goes or no_goes
        assert column is not None
        if not (_counts_many(column) or (column.numeric and self._named.count)):
            partners = [c for c in self._free if _is_one_mark(c) and _tick_each_row(column, c)]
            partner = partners[0] if len(partners) == 1 else None
            return ResultColumns(None, goes or partner, no_goes or partner, ticked=True)
        if count := self._tested():
            return ResultColumns(None, goes, no_goes, count)
        if partner := self._only(Role.NO_GOES if goes else Role.GOES):
            return ResultColumns(None, goes or partner, no_goes or partner)
        other = "no_goes_column" if goes else "goes_column"
        wholes = [c for c in self._free if c.whole and c.role != Role.LEVEL]
        choices = [
            Choice(f"trials of {c.examples}", {"count_column": c.name})
            for c in wholes
            if _within(column, c)
        ]
        choices += [Choice(f"the rest of {c.examples}", {other: c.name}) for c in wholes]
        problem = f"{column} counts {'goes' if goes else 'no-goes'}, but out of how many?"
        if not choices:
            raise LanglieError(
                f"{problem} Add a column of trials, and name it with --count-column."
            )
        raise Unsettled(problem, choices)

    def _by_headings(self) -> ResultColumns | None:
        """Ticks or counts under headings that say which is which."""
        pair = [*self._with(Role.GOES), *self._with(Role.NO_GOES)]
        if [c.role for c in pair] == [Role.GOES, Role.NO_GOES] and _tick_each_row(*pair):
            return ResultColumns(None, pair[0], pair[1], ticked=True)
        if any(map(self._holds_outcomes, self._with(Role.OUTCOME))):
            return None
        goes, no_goes = self._only(Role.GOES), self._only(Role.NO_GOES)
        if goes and no_goes:
            return ResultColumns(None, goes, no_goes, self._tested())
        column = goes or no_goes
        if column and (no_goes or not column.keys <= {"0", "1"}) and (count := self._tested()):
            return ResultColumns(None, goes, no_goes, count)
        return None

    def _outcome(self) -> SheetColumn:
        headed = self._with(*RESULTS)
        found = [c for c in headed if self._holds_outcomes(c)] or [c for c in headed if c.filled]
        if not found:
            free = self._with(Role.UNKNOWN, Role.NOTE, Role.LEVEL, Role.ORDER)
            free = [c for c in free if c.role != Role.ORDER or not c.numeric]
            known = [c for c in free if self._holds_outcomes(c)]
            strict = [c for c in known if all(map(self._options.is_outcome, c.filled))]
            found = headed or strict or known or [c for c in free if is_few_words(c)]
        if len(found) > 1:
            found = [c for c in found if c.heading.text != OBSERVED] or found
        if len(found) == 1:
            return found[0]
        for column in found[:_PAIRED]:
            self._ask_about_ticks(column)
        if found and not all(map(_counts_many, found)):
            choices = [Choice(c.examples, {"outcome_column": c.name}) for c in found]
            otherwise = "If each holds other trials, put them all in one column, a trial to a row."
            raise Unsettled(f"{listed(found, 5)} could each be the outcome.", choices, otherwise)
        problem = f"none of its columns ({listed(self._all, 8)}) holds outcomes."
        self._ask_about_counts(problem, found or self._free)
        raise LanglieError(
            f"{problem} Name one with --outcome-column, and its word for a go with --go; "
            "or name counts with --goes-column and --count-column."
        )

    def _starting_from(self, column: SheetColumn) -> ResultColumns:
        """The column holds outcomes, unless its values show it to be ticks or counts."""
        self._ask_about_ticks(column)
        stated = column.keys & self._options.stated.keys()
        if stated or not _counts_many(column):
            return ResultColumns(column)
        count = self._tested()
        if count and self._named.outcome:
            goes, no_goes = (None, column) if column.role == Role.NO_GOES else (column, None)
            return ResultColumns(None, goes, no_goes, count)
        odd = next(cell for cell in column.filled if is_whole(cell) and int(outcome_key(cell)) > 1)
        if count or len(column.keys) > 2:
            problem = f"{column} holds {quoted(odd)}, so it may hold counts rather than outcomes."
            self._ask_about_counts(problem, [column], count)
        return ResultColumns(column)

    def _ask_about_ticks(self, column: SheetColumn) -> None:
        """Blanks beside ticks are the other outcome, and must never be skipped as missing."""
        if not _is_one_mark(column):
            return
        others = (c for c in self._all if c is not column and _is_one_mark(c))
        if partner := next((c for c in others if _tick_each_row(column, c)), None):
            choices = [
                Choice(
                    f"a tick under {goes} as a go",
                    {"goes_column": goes.name, "no_goes_column": no_goes.name},
                )
                for goes, no_goes in ((column, partner), (partner, column))
            ]
            raise Unsettled(f"each row has a tick under {column} or under {partner}.", choices)

    def _ask_about_counts(
        self, problem: str, parts: Sequence[SheetColumn], count: SheetColumn | None = None
    ) -> None:
        """Offer each pair of a part and a whole that leaves a column to be the level."""
        count = count or self._named.count
        wholes = [c for c in self._all if c.whole and c is not self._named.level][:_PAIRED]
        wholes = [c for c in wholes if c.role != Role.LEVEL and not numbers_rows(c)]
        ranked = []
        for part, whole in permutations(wholes, 2):
            if part in parts and count in (None, whole):
                levels = [c for c in self._all if c.numeric and c not in (part, whole)]
                within = _within(part, whole)
                results = (
                    ResultColumns(None, part, count=whole)
                    if within
                    else ResultColumns(None, part, whole)
                )
                tallies = results.tallies(self._options)
                trends = [LevelSigns(c, tallies).trend for c in levels[:_PAIRED]]
                if trends and (within or not count):
                    ranked.append((within, max(trends), part, whole))
        ranked = [found for found in ranked if found[0] or found[2].role != Role.COUNT]
        ranked.sort(key=lambda found: (not found[0], -found[1]))
        choices = []
        for within, _, part, whole in ranked[:3]:
            first, second = f"{part} ({part.examples})", f"{whole} ({whole.examples})"
            field, link = ("count_column", "out of") if within else ("no_goes_column", "beside")
            settings = {"goes_column": part.name, field: whole.name}
            choices.append(Choice(f"goes in {first} {link} {second}", settings))
        if len(choices) == 1 and ranked[0][0]:
            part, whole = ranked[0][2:]
            settings = {"no_goes_column": part.name, "count_column": whole.name}
            choices.append(Choice(f"no-goes in {part}", settings))
        if choices:
            otherwise = "If it has outcomes, name them with --outcome-column and --go."
            raise Unsettled(problem, choices, otherwise)


def numbers_rows(column: SheetColumn) -> bool:
    """A column headed `n` or `Tests` may number the trials rather than count them."""
    return column.runs_by_ones_from is not None and "tested" not in column.heading.words


def is_few_words(column: SheetColumn) -> bool:
    """Whether it could hold outcomes in words that are not known."""
    words = 1 < len(column.keys) <= min(4, max(2, len(column.filled) // 2))
    return (
        words
        and not any(map(is_number, column.filled))
        and 2 * len(column.filled) > len(column.cells)
    )


def _within(part: SheetColumn, whole: SheetColumn) -> bool:
    pairs = zip(part.numbers, whole.numbers, strict=True)
    return all(k <= n for k, n in pairs if k is not None and n is not None)
