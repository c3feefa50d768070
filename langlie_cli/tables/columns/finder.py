"""Which columns hold the results: those that were named, or else those that look the part."""

from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import NamedColumns, SheetColumn
from langlie_cli.tables.columns.results import ResultColumns, is_few_words, is_measurement
from langlie_cli.tables.columns.rivals import PAIRED, Rivals, could_count
from langlie_cli.tables.headings import OBSERVED, RESULTS, Role
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import TICKS, is_number, is_whole, outcome_key


class ResultFinder:
    def __init__(self, named: NamedColumns) -> None:
        self._named, self._free, self._options = named, named.free, named.options

    def find(self) -> tuple[ResultColumns, Unsettled | None]:
        """The results, and any doubt of them. How many trials an outcome stands for comes later."""
        named = self._named
        if named.goes or named.no_goes:
            return self._stated(named.goes, named.no_goes), None
        if len(named.outcomes) > 1:
            return ResultColumns(named.outcomes[0], pooled=tuple(named.outcomes[1:])), None
        for column in named.outcomes:
            self._ask_about_ticks(column)
            if not self._is_figures(column):
                return ResultColumns(column), None
            turned = column.role == Role.NO_GOES
            return self._stated(None, column) if turned else self._stated(column, None), None
        rivals = Rivals(named)
        results = self._by_headings() or self._outcome(rivals)
        told = results.columns[0].keys & self._options.stated.keys()  # as good as naming it
        return results, rivals.doubt(results) if all(map(is_number, told)) else None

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
        found = [c for c in self._with(Role.COUNT) if c.numeric and not c.numbers_rows]
        found = [c for c in found if not c.heading.words & {"frequency", "freq"}]
        found = [c for c in found if c.heading.plain or c.mostly(is_whole)]  # not `Total mass`
        if len(found) > 1:
            choices = [Choice(column.examples, {"count_column": column.name}) for column in found]
            raise Unsettled(f"{listed(found, 5)} could each be the number of trials.", choices)
        return found[0] if found else None

    def _tick_partners(self, column: SheetColumn) -> list[SheetColumn]:
        others = (c for c in self._free if c is not column and _is_one_mark(c))
        return [other for other in others if _tick_each_row(column, other)]

    def _stated(self, goes: SheetColumn | None, no_goes: SheetColumn | None) -> ResultColumns:
        if goes and no_goes:
            ticked = _tick_each_row(goes, no_goes) or not (goes.numeric or no_goes.numeric)
            flags = {*zip(goes.numbers, no_goes.numbers, strict=True)} <= {(0, 1), (1, 0)}
            return ResultColumns(None, goes, no_goes, self._named.count, ticked or flags)
        column = goes or no_goes
        assert column is not None
        counts = _counts_many(column) or (column.numeric and self._named.count is not None)
        measured, count = is_measurement(column, self._options), self._tested() if counts else None
        if count and (self._named.count or column.within(count) or not measured):
            return ResultColumns(None, goes, no_goes, count)
        if counts and (partner := self._only(Role.NO_GOES if goes else Role.GOES)):
            return ResultColumns(None, goes or partner, no_goes or partner)
        if measured:
            return ResultColumns(None, goes, no_goes, ticked=True, measured=True)
        if not counts:
            partners = self._tick_partners(column)
            partner = partners[0] if len(partners) == 1 else None
            return ResultColumns(None, goes or partner, no_goes or partner, ticked=True)
        wholes = sorted(filter(could_count, self._free), key=lambda c: c.largest)
        found = [ResultColumns(None, goes, no_goes, c) for c in wholes if column.within(c)]
        found += [ResultColumns(None, goes or c, no_goes or c) for c in wholes]
        problem = f"{column} counts {'goes' if goes else 'no-goes'}, but out of how many?"
        remedy = "Name a column of trials with --count-column; or for readings, give --no-go 0."
        raise Unsettled(problem, [results.choice for results in found], remedy)

    def _by_headings(self) -> ResultColumns | None:
        """Ticks or counts under headings that say which is which."""
        pair = [*self._with(Role.GOES), *self._with(Role.NO_GOES)]
        if [c.role for c in pair] == [Role.GOES, Role.NO_GOES] and _tick_each_row(*pair):
            return ResultColumns(None, pair[0], pair[1], ticked=True)
        if any(map(self._holds_outcomes, self._with(Role.OUTCOME))):
            return None
        goes, no_goes = self._only(Role.GOES), self._only(Role.NO_GOES)
        count = self._tested() if no_goes or (goes and not goes.keys <= {"0", "1"}) else None
        return ResultColumns(None, goes, no_goes, count) if count or (goes and no_goes) else None

    def _outcome(self, rivals: Rivals) -> ResultColumns:
        headed = self._with(*RESULTS)
        found = [c for c in headed if self._holds_outcomes(c)] or [c for c in headed if c.filled]
        if not found:
            free = self._with(Role.UNKNOWN, Role.NOTE, Role.LEVEL, Role.ORDER)
            free = [c for c in free if c.role != Role.ORDER or not c.numeric]
            known = [c for c in free if self._holds_outcomes(c)]
            strict = [c for c in known if all(map(self._options.is_outcome, c.filled))]
            found = headed or strict or known or [c for c in free if is_few_words(c)]
        found = [c for c in found if c.heading.text != OBSERVED] or found
        for column in found[:PAIRED]:
            self._ask_about_ticks(column)
        words = [ResultColumns(column) for column in found if not self._is_figures(column)]
        if len(found) == 1 and (words or not rivals.all):
            return ResultColumns(found[0])
        choices = rivals.choices([*words, *rivals.all])
        if len(words) > 1:
            choices.append(Choice("all, pooled", {"outcome_column": tuple(c.name for c in found)}))
        problem = f"none of its columns ({listed(self._named.all, 8)}) plainly holds outcomes."
        problem = f"{listed(found, 5)} could each hold the results." if found[1:] else problem
        otherwise = "Name outcomes with --outcome-column and --go, or counts with --goes-column."
        raise Unsettled(problem, choices, "" if choices[1:] else otherwise)

    def _is_figures(self, column: SheetColumn) -> bool:
        """Whether its numbers are readings or counts, and not codes such as 1 and 2, or a slip."""
        if not column.keys.isdisjoint(map(outcome_key, self._options.go)):
            return False
        if _counts_many(column) and column.keys.isdisjoint(self._options.stated):
            total = any(c is not column and could_count(c) for c in self._free)
            slip = column.mostly(self._options.is_outcome) and not total
            if self._tested() or not (slip or column.keys == {"1", "2"}):
                return True
        return is_measurement(column, self._options)

    def _ask_about_ticks(self, column: SheetColumn) -> None:
        """Blanks beside ticks are the other outcome, and must never be skipped as missing."""
        for other in self._tick_partners(column) if _is_one_mark(column) else []:
            pairs = (column, other), (other, column)
            choices = [ResultColumns(None, *pair, ticked=True).choice for pair in pairs]
            raise Unsettled(f"each row has a tick under {column} or under {other}.", choices)


def _is_one_mark(column: SheetColumn) -> bool:
    """Whether it has the same mark in some rows, and nothing in the rest."""
    return len(column.keys - {"-"}) == 1 and not {"", "-"}.isdisjoint(column.cells)


def _tick_each_row(one: SheetColumn, other: SheetColumn) -> bool:
    """Whether most rows have a tick in just one of the two, and nothing in the other."""
    pairs = [{*map(outcome_key, pair)} for pair in zip(one.cells, other.cells, strict=True)]
    ticked = sum(bool(pair & TICKS and pair & {"", "-"}) for pair in pairs)
    counts = any(column.numeric and column.largest > 1 for column in (one, other))
    return 2 * ticked > sum(map(any, pairs)) and not counts


def _counts_many(column: SheetColumn) -> bool:
    return column.mostly(is_whole) and column.largest > 1
