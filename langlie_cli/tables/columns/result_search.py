"""Choosing the result columns. Any unused column that would do as well raises a question."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import inf

from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import FEW_ROWS, LARGE_COUNT, NamedColumns, SheetColumn, only
from langlie_cli.tables.columns.level import LevelEvidence, LevelRanking, RowTally
from langlie_cli.tables.columns.results import Chosen, ResultColumns, is_few_words, is_measurement
from langlie_cli.tables.headings import OBSERVED, RESULTS, Role
from langlie_cli.tables.options import Choice, Unsettled
from langlie_cli.tables.vocabulary import GO, PASS_FAIL, TICKS, is_number, is_whole, outcome_key

MAX_SEARCHED = 8  # columns, among which pairs and their level are looked for
DECISIVE_LEAD = 3.0  # a script is refused if the levels favour another outcome by so many points


class Readings:
    """Every way in which the values, whatever their headings, could be results."""

    def __init__(self, named: NamedColumns) -> None:
        self._named, self._options = named, named.options
        levels = (c for c in named.free if c.values and not c.keys <= {"0", "1"})
        self._levels = sorted(levels, key=lambda column: column.role != Role.LEVEL)
        self._points = cache(self._points_of_level)
        self.all = [*self._outcomes(), *self._counts()]

    def _outcomes(self) -> Iterator[ResultColumns]:
        for column in (c for c in self._named.unfiltered if c.heading.text != OBSERVED):
            few = is_few_words(column) or column.keys == {"0"}
            both = {*map(self._options.usual_meaning, column.keys)} == {True, False}
            if both or (few and column.role in (Role.UNKNOWN, *RESULTS)):
                yield ResultColumns(column)
            noted = column.role == Role.CONDITION or column.is_bookkeeping
            if not noted and is_measurement(column, self._options):
                yield ResultColumns(goes=column, ticked=True, measured=True)

    def _counts(self) -> Iterator[ResultColumns]:
        free = [column for column in self._named.unfiltered if column.could_count][:MAX_SEARCHED]
        free = [column for column in free if not column.labels_groups]
        totals = [column for column in free if column.largest > 1 and not column.is_row_number]
        totals = [column for column in totals if len(column.values) >= 0.75 * len(column.cells)]
        totals = [self._named.count] if self._named.count else totals
        for goes in (c for c in free if not (_counts_trials(c) or c.keys == {"1"})):
            yield from self._as_goes(goes, [column for column in totals if column is not goes])

    def _as_goes(self, goes: SheetColumn, others: list[SheetColumn]) -> Iterator[ResultColumns]:
        """The readings of a column as goes: out of another column, beside one, or alone."""
        totals, serial = [*filter(goes.never_exceeds, others)], goes.sequence_start == 1
        is_an_outcome = goes.keys == {"0", "1"} and len(goes.cells) > FEW_ROWS
        if is_an_outcome or (goes.largest and (goes.constant or serial)):  # a heading must speak
            totals = [*filter(_counts_trials, totals)]
        yield from (ResultColumns(goes=goes, count=column) for column in totals)
        varies = 2 * min(goes.values) <= goes.largest <= LARGE_COUNT  # as goes do over the levels
        if varies and not (serial or is_an_outcome) and not any(map(_counts_trials, totals)):
            no_goes = [c for c in others if c.role != Role.COUNT and not c.constant]
            yield from (ResultColumns(goes=goes, no_goes=column) for column in no_goes)
            if not (totals or no_goes or goes.mostly(self._options.is_outcome)):
                yield ResultColumns(goes=goes)

    def _shares(self, results: ResultColumns) -> list[RowTally]:
        """The tallies scaled to one trial a row, so that counts and outcomes weigh alike."""
        tallies = results.tallies(self._options)
        return [RowTally(*(part / (tally.trials or 1) for part in tally)) for tally in tallies]

    def _points_of_level(self, results: ResultColumns) -> float:
        """How well the likeliest level would go with these results."""
        level, shares = self._named.level, self._shares(results)
        rest = [c for c in self._levels if c not in results.columns][:MAX_SEARCHED]
        levels = [level] if level else LevelRanking(rest, shares).likely
        return LevelEvidence(levels[0], shares).points if levels else -inf

    def _merit(self, results: ResultColumns) -> float:
        """A rank among choices: higher if goes approach their total, or totals are even."""
        tallies = results.tallies(self._options)
        trials = [tally.trials for tally in tallies]
        near = results.count and any(tally.goes >= tally.no_goes for tally in tallies)
        even = results.no_goes and max(trials) <= 1.25 * min(trials)
        signs = (near or even, results.columns[0].role in RESULTS, _counts_trials(results.count))
        return max(self._points(results), -2) + 2 * sum(map(bool, signs))

    def choices(self, readings: Sequence[ResultColumns]) -> list[Choice]:
        """The readings as choices, each column's best first, and goes also as no-goes."""
        ranked = sorted(readings, key=lambda r: (_may_be_serial(r), -self._merit(r)))
        firsts = {reading.columns[0]: reading for reading in reversed(ranked)}
        best = [reading for reading in ranked if reading in firsts.values()]
        turned = [replace(r, goes=None, no_goes=r.goes) for r in ranked if r.count and r.goes]
        return [r.choice for r in dict.fromkeys((*best[:3], *turned[:1], *ranked, *turned))]

    def question(self, chosen: ResultColumns) -> Unsettled | None:
        """The question, if another reading is as good. Raised if no script could do without it."""
        shares, first = self._shares(chosen), chosen.columns[0]
        used = [] if chosen.count and not chosen.count.heading.plain else chosen.columns
        unused = [r for r in self.all if r.columns[0] not in used and self._shares(r) != shares]
        rivals = [reading for reading in unused if self._is_as_good(reading, chosen)]
        if not rivals:
            return None
        others = {next(c for c in r.columns if c not in chosen.columns): r for r in rivals}
        firsts = {rival.columns[0] for rival in rivals}
        choices = self.choices([chosen, *(r for r in unused if r.columns[0] in firsts)])
        unknown = chosen.outcome and None in map(self._options.usual_meaning, first.keys)
        unexplained = unknown and not (self._options.go or self._options.no_go)
        if (unexplained and choices[0] != chosen.choice) or self._is_outdone(chosen, rivals):
            raise Unsettled(f"{listed([first, *others], 4)} could each hold the results.", choices)
        problem = f"{first} was read as results, but {listed(others, 3, 'or')} could hold them."
        return Unsettled(problem, choices)

    def _is_uniform(self, results: ResultColumns) -> bool:
        """Whether the reading gives only goes, or only no-goes."""
        return not all(map(any, zip(*self._shares(results), strict=True)))

    def _is_outdone(self, chosen: ResultColumns, rivals: list[ResultColumns]) -> bool:
        if self._is_uniform(chosen) and not all(rival.one_outcome_a_row for rival in rivals):
            return True
        decisive = max(self._points(chosen), 0) + DECISIVE_LEAD
        return any(rival.outcome and self._points(rival) >= decisive for rival in rivals)

    def _is_as_good(self, rival: ResultColumns, chosen: ResultColumns) -> bool:
        """Whether to ask about the rival. Plausible counts match a flag, which can fit by luck."""
        points, own, uniform = self._points(rival), self._points(chosen), self._is_uniform(chosen)
        flag, headed = uniform or chosen.one_outcome_a_row, chosen.columns[0].role in RESULTS
        mirrored = [RowTally(*t[::-1]) for t in self._shares(rival)] == self._shares(chosen)
        if mirrored and (not uniform if rival.one_outcome_a_row else headed):
            return False  # the same results over again, such as survivors beside deaths
        if rival.one_outcome_a_row:
            known = rival.outcome is not None and rival.outcome.mostly(self._options.is_outcome)
            varies = uniform or not rival.columns[0].constant
            return flag and varies and (points >= own if known else points > max(own + headed, 1))
        shares = [tally.goes for tally in self._shares(rival) if tally.trials]
        if points == -inf or not any(shares) or {*rival.columns} <= {*chosen.columns}:
            return False
        tested = _counts_trials(rival.count)
        narrow = min(shares) > 0 and max(shares) < min(1, min(shares) + 0.25)  # as °C out of %RH
        if flag and own <= 4 and tested + (not headed) + (not narrow) >= 2:  # over 4: a staircase
            return True
        return len(rival.columns) > 1 and not narrow and points > 0 and points >= own


class ResultFinder:
    """Finds the columns that were named for results, or else those that look like results."""

    def __init__(self, named: NamedColumns) -> None:
        self._named, self._free, self._options = named, named.unfiltered, named.options

    def find(self) -> Chosen:
        """The results, and any question about them. count.py may add a count to an outcome."""
        named = self._named
        if named.goes and named.no_goes:
            ticked = _are_tick_columns(named.goes, named.no_goes)
            return ResultColumns(None, named.goes, named.no_goes, named.count, ticked), None
        if len(named.outcomes) > 1:
            return ResultColumns(named.outcomes[0], pooled=tuple(named.outcomes[1:])), None
        if column := named.goes or named.no_goes:
            return self._completed(column, go=column is named.goes), None
        if column := only(named.outcomes):
            self._refuse_ticks(column)
            if self._holds_quantities(column):
                return self._completed(column, go=column.role != Role.NO_GOES), None
            return ResultColumns(column), None
        readings, results, holders = Readings(named), self._by_headings(), {*self._holders()}
        if not results or (holders and holders.isdisjoint(results.columns)):
            results = self._by_outcomes(readings)
        given = results.columns[0].keys & self._options.stated.keys()  # as good as naming it
        return results, readings.question(results) if all(map(is_number, given)) else None

    def _with(self, *roles: Role) -> list[SheetColumn]:
        return [column for column in self._free if column.role in roles]

    def _holders(self) -> list[SheetColumn]:
        """The columns that hold a word given by --go or --no-go. A number could be anywhere."""
        words = {outcome_key(w) for w in (*self._options.go, *self._options.no_go) if w.strip("-")}
        return [c for c in self._free if not all(map(is_number, c.keys & words))]

    def _holds_outcomes(self, column: SheetColumn) -> bool:
        stated = {*map(outcome_key, self._options.go)}
        return column.mostly(self._options.is_outcome) or bool(stated & column.keys)

    def _only_numeric(self, role: Role) -> SheetColumn | None:
        return only([column for column in self._with(role) if column.numeric])

    def _tested(self) -> SheetColumn | None:
        """The column whose heading says that it counts the trials at each level."""
        if self._named.count or self._named.uncounted:
            return self._named.count
        counts = [c for c in self._with(Role.COUNT) if c.numeric and not c.is_row_number]
        counts = [c for c in counts if not c.heading.words & {"frequency", "freq"}]
        counts = [c for c in counts if c.heading.plain or c.mostly(is_whole)]  # not `Total mass`
        if len(counts) > 1:
            choices = [Choice(column.examples, {"count_column": column.name}) for column in counts]
            raise Unsettled(f"{listed(counts, 5)} could each be the number of trials.", choices)
        return only(counts)

    def _completed(self, column: SheetColumn, go: bool) -> ResultColumns:
        """A column of goes (or of no-goes), with the total or the opposite that belongs to it."""

        def beside(opposite: SheetColumn | None) -> ResultColumns:
            return ResultColumns(None, *((column, opposite) if go else (opposite, column)))

        alone, measured = beside(None), is_measurement(column, self._options)
        counts = _holds_counts(column) or (column.numeric and self._named.count is not None)
        total = self._tested() if counts else None
        if total and (self._named.count or column.never_exceeds(total) or not measured):
            return replace(alone, count=total)
        if counts and (opposite := self._only_numeric(Role.NO_GOES if go else Role.GOES)):
            return beside(opposite)
        if measured:
            return replace(alone, ticked=True, measured=True)
        if not counts:
            return replace(beside(only(self._tick_partners(column))), ticked=True)
        others = sorted((c for c in self._free if c.could_count), key=lambda c: c.largest)
        out_of = [replace(alone, count=c) for c in others if column.never_exceeds(c)]
        problem = f"{column} counts {'goes' if go else 'no-goes'}, but out of how many?"
        remedy = (
            "Name the column of totals with --count-column. If the numbers are measurements, "
            "with 0 for a no-go, give --no-go 0."
        )
        raise Unsettled(problem, [r.choice for r in (*out_of, *map(beside, others))], remedy)

    def _by_headings(self) -> ResultColumns | None:
        """Ticks or counts under headings that say which is which."""
        pair = [*self._with(Role.GOES), *self._with(Role.NO_GOES)]
        if [c.role for c in pair] == [Role.GOES, Role.NO_GOES] and _tick_each_row(*pair):
            return ResultColumns(None, pair[0], pair[1], ticked=True)
        if any(map(self._holds_outcomes, self._with(Role.OUTCOME))):
            return None
        goes, no_goes = self._only_numeric(Role.GOES), self._only_numeric(Role.NO_GOES)
        count = self._tested() if no_goes or (goes and not goes.keys <= {"0", "1"}) else None
        return ResultColumns(None, goes, no_goes, count) if count or (goes and no_goes) else None

    def outcome_candidates(self) -> list[SheetColumn]:
        """The columns with a given word; else those headed as results; else those that look so."""
        headed = self._with(*RESULTS)
        if holders := self._holders():
            headed = [column for column in headed if column in holders or _all_passed(column)]
            return headed or [c for c in holders if c.role != Role.NOTE] or holders
        if headed:
            filled = [column for column in headed if column.filled]
            return [*filter(self._holds_outcomes, headed)] or filled or headed
        free = self._with(Role.UNKNOWN, Role.NOTE, Role.LEVEL, Role.ORDER)
        free = [column for column in free if column.role != Role.ORDER or not column.numeric]
        known = [*filter(self._holds_outcomes, free)]
        strict = [column for column in known if all(map(self._options.is_outcome, column.filled))]
        return strict or known or [*filter(is_few_words, free)]

    def _by_outcomes(self, readings: Readings) -> ResultColumns:
        """The one column that could hold outcomes. Refuses if there is none, or several."""
        columns = self.outcome_candidates()
        columns = [column for column in columns if column.heading.text != OBSERVED] or columns
        for column in columns[:MAX_SEARCHED]:
            self._refuse_ticks(column)
        words = [ResultColumns(column) for column in columns if not self._holds_quantities(column)]
        if len(columns) == 1 and (words or not readings.all):
            return ResultColumns(columns[0])
        choices = readings.choices([*words, *readings.all])
        if len(words) > 1:
            names = tuple(column.name for column in columns)
            choices.append(Choice("all, pooled", {"outcome_column": names}))
        problem = f"none of its columns ({listed(self._named.all, 8)}) plainly holds outcomes."
        problem = f"{listed(columns, 5)} could each hold the results." if columns[1:] else problem
        otherwise = "Name outcomes with --outcome-column and --go, or counts with --goes-column."
        raise Unsettled(problem, choices, "" if choices[1:] else otherwise)

    def _holds_quantities(self, column: SheetColumn) -> bool:
        """Whether the numbers are readings or counts, and not codes such as 1 and 2, or a slip."""
        if column.keys & {*map(outcome_key, self._options.go), *GO - {"1"}}:
            return False
        if _holds_counts(column) and column.keys.isdisjoint(self._options.stated):
            total = any(c is not column and c.could_count for c in self._free)
            slip = column.mostly(self._options.is_outcome) and not total
            if self._tested() or not (slip or column.keys == {"1", "2"}):
                return True
        return is_measurement(column, self._options)

    def _tick_partners(self, column: SheetColumn) -> list[SheetColumn]:
        others = [c for c in self._free if c is not column and _is_one_mark(c)]
        others = [c for c in others if c.keys & TICKS or (c.heading.text and c.role != Role.NOTE)]
        return [other for other in others if _tick_each_row(column, other)]

    def _refuse_ticks(self, column: SheetColumn) -> None:
        """Blanks beside ticks are the other outcome, and must never be skipped as missing."""
        for other in self._tick_partners(column) if _is_one_mark(column) else []:
            pairs = (column, other), (other, column)
            choices = [ResultColumns(None, *pair, ticked=True).choice for pair in pairs]
            raise Unsettled(f"each row has a tick under {column} or under {other}.", choices)


def _all_passed(column: SheetColumn) -> bool:
    """Whether these could be the results of a test with no go, and so lack the word for one."""
    alike = column.role == Role.OUTCOME and column.constant and not column.keys & GO
    return alike or (bool(column.keys) and column.keys <= PASS_FAIL)


def _are_tick_columns(goes: SheetColumn, no_goes: SheetColumn) -> bool:
    flags = {*zip(goes.numbers, no_goes.numbers, strict=True)} <= {(0, 1), (1, 0)}
    return flags or _tick_each_row(goes, no_goes) or not (goes.numeric or no_goes.numeric)


def _is_one_mark(column: SheetColumn) -> bool:
    """Whether the column has the same mark in some rows, and nothing in the rest."""
    return len(column.keys - {"-"}) == 1 and not {"", "-"}.isdisjoint(column.cells)


def _tick_each_row(one: SheetColumn, other: SheetColumn) -> bool:
    """Whether most rows have a tick in just one of the two, and nothing in the other."""
    pairs = [{*map(outcome_key, pair)} for pair in zip(one.cells, other.cells, strict=True)]
    ticked = sum(bool(pair & TICKS and pair & {"", "-"}) for pair in pairs)
    counts = any(column.numeric and column.largest > 1 for column in (one, other))
    return 2 * ticked > sum(map(any, pairs)) and not counts


def _holds_counts(column: SheetColumn) -> bool:
    return column.mostly(is_whole) and column.largest > 1


def _may_be_serial(results: ResultColumns) -> bool:
    """Whether a reading takes for counts what may be serial numbers."""
    return not results.one_outcome_a_row and any(c.all_different for c in results.columns)


def _counts_trials(column: SheetColumn | None) -> bool:
    return column is not None and column.heading.plainly(Role.COUNT)
