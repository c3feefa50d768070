"""One rule for the results: any unused column that would do as well is asked about."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import inf

from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import MANY, SHORT, NamedColumns, SheetColumn
from langlie_cli.tables.columns.level import LevelRanking
from langlie_cli.tables.columns.results import ResultColumns, is_few_words, is_measurement
from langlie_cli.tables.columns.signs import LevelSigns, RowTally
from langlie_cli.tables.headings import OBSERVED, RESULTS, Role
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import is_whole

PAIRED = 8  # columns, among which pairs and their level are looked for
OUTDONE = 3.0  # points by which the levels must favour another outcome, for a script to be refused


class Rivals:
    """Every way in which the values, whatever their headings, could be results."""

    def __init__(self, named: NamedColumns) -> None:
        self._named, self._options = named, named.options
        levels = (c for c in named.free if c.values and not c.keys <= {"0", "1"})
        self._levels = sorted(levels, key=lambda column: column.role != Role.LEVEL)
        self._points = cache(self._points_of_level)
        self.all = [*self._outcomes(), *self._counts()]

    def _outcomes(self) -> Iterator[ResultColumns]:
        for column in self._named.free:
            open_role = column.role in (Role.UNKNOWN, *RESULTS) and column.heading.text != OBSERVED
            if open_role and (is_few_words(column) or column.keys in ({"0"}, {"0", "1"})):
                yield ResultColumns(column)
            if column.role != Role.CONDITION and is_measurement(column, self._options):
                yield ResultColumns(goes=column, ticked=True, measured=True)

    def _counts(self) -> Iterator[ResultColumns]:
        free = [*filter(could_count, self._named.free)][:PAIRED]
        wholes = [c for c in free if c.largest > 1 and not c.numbers_rows]
        wholes = [self._named.count] if self._named.count else wholes
        for part in (c for c in free if not (_counts_trials(c) or c.keys == {"1"})):
            totals = [column for column in wholes if column is not part]
            fitting = [column for column in totals if part.within(column)]
            if part.constant or part.runs_by_ones_from == 1:  # only a heading could speak for it
                fitting = [c for c in fitting if _counts_trials(c) or not part.largest]
            yield from (ResultColumns(goes=part, count=column) for column in fitting)
            varies = 2 * min(part.values) <= part.largest <= MANY  # as goes do over the levels
            if varies and part.runs_by_ones_from != 1 and not any(map(_counts_trials, fitting)):
                rests = [c for c in totals if c.role != Role.COUNT and not c.constant]
                yield from (ResultColumns(goes=part, no_goes=column) for column in rests)
                if not (fitting or rests or part.mostly(self._options.is_outcome)):
                    yield ResultColumns(goes=part)

    def _shares(self, results: ResultColumns) -> list[RowTally]:
        """Each row as one trial, so that counts and outcomes are weighed alike."""
        tallies = results.tallies(self._options)
        return [RowTally(*(part / (tally.trials or 1) for part in tally)) for tally in tallies]

    def _points_of_level(self, results: ResultColumns) -> float:
        """How well the likeliest level would go with these results."""
        level, shares = self._named.level, self._shares(results)
        rest = [c for c in self._levels if c not in results.columns][:PAIRED]
        levels = [level] if level else LevelRanking(rest, shares).likely
        return LevelSigns(levels[0], shares).points if levels else -inf

    def _merit(self, results: ResultColumns) -> float:
        """For the order of choices. Goes come near to their total, or add up to an even one."""
        tallies = results.tallies(self._options)
        trials = [tally.trials for tally in tallies]
        near = results.count and any(tally.goes >= tally.no_goes for tally in tallies)
        even = results.no_goes and max(trials) <= 1.25 * min(trials)
        signs = (near or even, results.columns[0].role in RESULTS, _counts_trials(results.count))
        return max(self._points(results), -2) + 2 * sum(map(bool, signs))

    def choices(self, readings: Sequence[ResultColumns]) -> list[Choice]:
        """The best of each column first. Counts of goes may as well be of no-goes."""
        ranked = sorted(readings, key=self._merit, reverse=True)
        firsts = {reading.columns[0]: reading for reading in reversed(ranked)}
        best = [reading for reading in ranked if reading in firsts.values()]
        turned = [replace(r, goes=None, no_goes=r.goes) for r in ranked if r.count and r.goes]
        return [r.choice for r in dict.fromkeys((*best[:3], *turned[:1], *ranked, *turned))]

    def doubt(self, chosen: ResultColumns) -> Unsettled | None:
        """The question, if there is one. It is raised where no script could rely on the reading."""
        shares, first = self._shares(chosen), chosen.columns[0]
        one_outcome = not all(map(any, zip(*shares, strict=True)))
        used = [] if chosen.count and not chosen.count.heading.plain else chosen.columns
        unused = [r for r in self.all if r.columns[0] not in used and self._shares(r) != shares]
        rivals = [r for r in unused if self._is_as_good(r, chosen, one_outcome)]
        if not rivals:
            return None
        others = {next(c for c in r.columns if c not in chosen.columns): r for r in rivals}
        parts = {rival.columns[0] for rival in rivals}
        choices = self.choices([chosen, *(r for r in unused if r.columns[0] in parts)])
        most = max(self._points(chosen), 0) + OUTDONE
        outdone = any(rival.outcome and self._points(rival) >= most for rival in rivals)
        counts = one_outcome and not all(rival.one_outcome_a_row for rival in rivals)
        unread = chosen.outcome and None in map(self._options.usual_meaning, first.keys)
        told = self._options.go or self._options.no_go
        if outdone or counts or (unread and not told and choices[0] != chosen.choice):
            raise Unsettled(f"{listed([first, *others], 4)} could each hold the results.", choices)
        problem = f"{first} was read as results, but {listed(others, 3, 'or')} could hold them."
        return Unsettled(problem, choices)

    def _is_as_good(self, rival: ResultColumns, chosen: ResultColumns, one_outcome: bool) -> bool:
        """A flag can go with the levels by chance, so counts need only be plausible to match it."""
        points, own = self._points(rival), self._points(chosen)
        flag, headed = one_outcome or chosen.one_outcome_a_row, chosen.columns[0].role in RESULTS
        mirrored = [RowTally(*t[::-1]) for t in self._shares(rival)] == self._shares(chosen)
        if mirrored and (not one_outcome if rival.one_outcome_a_row else headed):
            return False  # the same results over again, such as survivors beside deaths
        if rival.one_outcome_a_row:
            known = rival.outcome is not None and rival.outcome.mostly(self._options.is_outcome)
            varies = one_outcome or not rival.columns[0].constant
            return flag and varies and (points >= own if known else points > max(own + headed, 1))
        shares = [tally.goes for tally in self._shares(rival) if tally.trials]
        if points == -inf or not any(shares) or {*rival.columns} <= {*chosen.columns}:
            return False
        tested = _counts_trials(rival.count)
        narrow = min(shares) > 0 and max(shares) < min(1, min(shares) + 0.25)  # as °C out of %RH
        if flag and own <= 4 and tested + (not headed) + (not narrow) >= 2:  # over 4: a staircase
            return True
        return len(rival.columns) > 1 and not narrow and points > 0 and points >= own


def _counts_trials(column: SheetColumn | None) -> bool:
    return column is not None and column.role == Role.COUNT and column.heading.plain


def could_count(column: SheetColumn) -> bool:
    """Whole numbers with no unit, under any heading but that of something else."""
    heading, rows = column.heading, len(column.cells)
    serial = column.numbers_rows and (rows > SHORT or (heading.plain and column.role == Role.ORDER))
    other = heading.plain and column.role in (Role.OTHER, Role.LEVEL)
    measure = heading.measures or heading.of_shares or column.role == Role.CONDITION
    return column.mostly(is_whole) and not (serial or other or measure)
