"""Which rows are trials. Every other row is either refused or listed with its reason."""

from collections import Counter, defaultdict

from langlie_cli.errors import LanglieError
from langlie_cli.notation import quoted
from langlie_cli.session.past_imports import Marks
from langlie_cli.tables.cells.header import is_remark
from langlie_cli.tables.cells.sheet import Sheet, SheetRow, UnsavedCell, is_error
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.columns.results import tick_marks
from langlie_cli.tables.log_headings import log_word
from langlie_cli.tables.options import Choice, TableOptions, Unsettled
from langlie_cli.tables.trials.dates import is_newest_first, moment_in, row_moments, stamps
from langlie_cli.tables.vocabulary import is_number, is_whole, outcome_key

NO_TRIAL = "If it was no trial, as with a spoiled shot, delete its row."
UNSAVED_REMEDY = "Open the workbook in a spreadsheet program, let it calculate, and save it again."


class UnsavedFormulaError(LanglieError):
    """A trial's own cell holds a formula with no saved value."""


class TrialRows:
    """The rows that are trials, in the order of their numbers, with the warnings about them."""

    def __init__(self, sheet: Sheet, layout: Layout, options: TableOptions) -> None:
        self.sheet, self.layout, self.options = sheet, layout, options
        self._results = layout.results.columns
        self.unit = layout.level.heading.unit  # or else the one in a row of units
        self.skipped: dict[str, list[int]] = defaultdict(list)  # the lines, by reason
        self.warnings: list[str] = []
        self.trials: list[SheetRow] = []
        self.incomplete: list[SheetRow] = []  # left out by --skip-missing
        self._check_above()
        self._classify_rows()
        if layout.results_below:
            self.skipped["a result, and no shot"] = [row.line for row in layout.results_below]
        if self.incomplete and not options.skip_missing:
            raise self._missing_refusal(self.incomplete[0], self.risk_of_skipping())
        if self.incomplete:
            self.skipped["incomplete"] = [row.line for row in self.incomplete]
        if not self.trials:
            raise LanglieError("it holds no complete trial.")
        # A table sorted by level, or newest first, is put back in order.
        keys = [*map(outcome_key, self.cells(layout.order))] if layout.order else [""]
        self.numbered = all(map(is_whole, keys)) and len(set(keys)) == len(keys)
        self.reordered = self.numbered and keys != sorted(keys, key=int)
        if self.reordered:
            self.trials = [row for _, row in sorted(zip(map(int, keys), self.trials, strict=True))]
        moments = row_moments(layout, self.trials)
        self.is_reversed = not self.numbered and is_newest_first(moments)
        if self.is_reversed:
            self.trials.reverse()
        numbers = (min(map(int, keys)), max(map(int, keys))) if self.numbered else ()
        in_title = () if moments else stamps(moment_in(" ".join(x.cells)) for x in layout.above)
        self.marks = Marks(numbers, tuple(sorted(stamps(moments))) or in_title, bool(in_title))

    def cells(self, column: SheetColumn) -> list[str]:
        return [row.cell(column.index) for row in self.trials]

    def about(self, index: int, column: SheetColumn, problem: str) -> str:
        row, blocks = self.trials[index], len(self.layout.blocks.chosen) > 1
        name = f"{column} or its like in another block" if blocks else column
        return f"{self.sheet.place(row)}, {name}: {quoted(row.cell(column.index))} {problem}"

    def refusal(self, index: int, column: SheetColumn, problem: str) -> LanglieError:
        return LanglieError(self.about(index, column, problem))

    def result_of(self, row: SheetRow) -> tuple[str, ...]:
        return tuple(row.cell(column.index) for column in self._results)

    def _level_and_results(self, row: SheetRow) -> tuple[str, list[str]]:
        return row.cell(self.layout.level.index), [row.cell(c.index) for c in self._results]

    def has_data(self, row: SheetRow) -> bool:
        """Whether the row has a level, an outcome, or failed formulas in the shape of a trial."""
        level, results = self._level_and_results(row)
        if is_number(level) or any(map(self.options.is_outcome, results)):
            return True
        sound = {c for c in row.cells if not (is_error(c) or isinstance(c, UnsavedCell))}
        return not any(sound) or (sound | {""}).isdisjoint((level, *results))

    def _is_missing(self, cell: str) -> bool:
        return self.options.is_missing(cell) or is_error(cell)

    def lacks_result(self, row: SheetRow) -> bool:
        results, cells = self.layout.results, self.result_of(row)
        if results.pooled:
            return all(map(self._is_missing, cells[: len(results.pooled) + 1]))
        if not results.ticked:
            return any(map(self._is_missing, cells))
        return bool(results.goes and results.no_goes) and all(map(self._is_missing, cells[:2]))

    def _check_above(self) -> None:
        for row in self.layout.above:
            level, results = self._level_and_results(row)
            whole = is_number(level) and self.options.is_outcome(results[0])
            if not is_remark(row) and (whole if self.layout.header else self.has_data(row)):
                problem = "looks like a trial, but is incomplete or above the header"
                raise LanglieError(f"{self.sheet.place(row)} {problem}. Mend it, or remove it.")
            self.skipped["above the table"].append(row.line)

    def _classify_rows(self) -> None:
        """File each row below the header as a trial, as incomplete or as skipped."""
        body = self.layout.body
        ends = (i for i in reversed(range(len(body))) if not is_remark(body[i]))
        last = next((i for i in ends if self.has_data(body[i])), -1)
        for index, row in enumerate(body):
            level, cells = self._level_and_results(row)
            if reason := self._reason_to_skip(row, level, cells, past_end=index > last):
                self.skipped[reason].append(row.line)
            elif self.sheet.separator == "," and self._overflows(row):
                raise LanglieError(
                    f"{self.sheet.place(row)} has more cells than the table has columns. If a "
                    'number there has a comma, write it as 42.5 or in quotes, as "42,5".'
                )
            elif self._is_missing(level) or self.lacks_result(row):
                self.incomplete.append(row)
            else:
                self.trials.append(row)

    def _reason_to_skip(self, row: SheetRow, level: str, cells: list[str], past_end: bool) -> str:
        """Why the row is no trial, or "" if it may be one. Keeps the unit from a row of units."""
        header = self.layout.header
        if is_remark(row):
            return "a comment or a total"
        if header and row.cells == header.cells:
            return "the header again"
        if UnsavedCell in map(type, (level, *cells)):
            if past_end:
                return "below the table, and its formulas have no saved values"
            problem = f"{self.sheet.place(row)} has a formula with no saved value."
            raise UnsavedFormulaError(f"{problem} {UNSAVED_REMEDY}")
        if header and row is self.layout.body[0] and self._is_units(level, cells):
            if log := log_word(level):
                self.unit = log.of(self.unit or log.rest)
            self.unit = self.unit or level.strip("()[] -")
            return "the units"
        if not (level or any(cells) or is_error(row.cell(0))):
            return "no level and no outcome"
        complete = level and all(cells) and level[-1] != ":"
        return "below the table" if past_end and not complete else ""

    def _missing_refusal(self, row: SheetRow, risk: str) -> LanglieError:
        level, cells = self._level_and_results(row)
        place, column = self.sheet.place(row), self.layout.results.outcome
        level_given = not self._is_missing(level)
        problem = f"{place} has no {'outcome' if level_given else 'level'}. Fill it in"
        if error := next(filter(is_error, (level, *cells, *row.cells[:1])), None):
            problem = f"{place} has the spreadsheet error {quoted(error)}. Mend it"
        elif level_given and column and len(column.keys) == 1 and column.keys <= tick_marks(column):
            ways = {"goes_column": "a mark as a go", "no_goes_column": "a blank as a go"}
            choices = [Choice(meaning, {option: column.name}) for option, meaning in ways.items()]
            otherwise = "Otherwise fill it in, or remove the row if it was no trial."
            problem = f"{place} has no outcome, unless {column} holds ticks."
            return Unsettled(problem, choices, otherwise)
        if risk:
            return LanglieError(f"{problem}, or remove the row if it was no trial. {risk}")
        return LanglieError(f"{problem}, or leave such rows out with --skip-missing.")

    def risk_of_skipping(self) -> str:
        """Why leaving out the incomplete rows could bias the fit; "" if there is no such sign."""
        results = self.layout.results
        if not self.trials:
            return "No row is complete."
        blank = [row for row in self.incomplete if is_number(self._level_and_results(row)[0])]
        if not results.one_outcome_a_row:
            partly = any(any(self._level_and_results(row)[1]) for row in blank)
            return "A blank count may stand for 0: if so, write 0." if partly else ""
        cells = self.cells(results.columns[0])
        kinds: Counter[object] = Counter(map(self.options.usual_meaning, cells))
        if None in kinds:  # words that are yet to be settled
            kinds = Counter(map(outcome_key, cells))
        rarer = len(cells) - max(kinds.values())
        if not rarer:
            return "The other rows all have the same outcome."
        among = sum(row.line < self.trials[-1].line for row in blank)
        return "So many have no outcome that a blank may stand for one." if among > rarer else ""

    def _overflows(self, row: SheetRow) -> bool:
        """Whether a decimal comma has pushed the rest of the row along."""
        layout, last = self.layout, row.cells[-1]
        pushed = len(row.cells) > layout.width and row.cell(layout.level.index + 1).isdigit()
        return pushed and bool(is_number(last) or self.options.is_outcome(last) or layout.note)

    def _is_units(self, level: str, results: list[str]) -> bool:
        """Whether these cells, just under the header, are units and no attempt at a trial."""
        figures = any(map(is_number, (level, *results)))
        mistyped = figures or (level and self._is_missing(level))
        mistyped = mistyped or (len(level) > 10 and not log_word(level))
        outcome = any(self.options.is_outcome(cell) and cell != "-" for cell in results)
        return not mistyped and not outcome
