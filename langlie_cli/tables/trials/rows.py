"""Which rows are trials. Every other row is either refused or listed with its reason."""

import re
from bisect import bisect
from collections import defaultdict
from functools import cached_property
from itertools import groupby

from langlie_cli.errors import LanglieError
from langlie_cli.notation import quoted
from langlie_cli.tables.cells.header import is_remark, summary_word, without_results_below
from langlie_cli.tables.cells.sheet import Name, Sheet, SheetRow, UnsavedCell, is_error
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.log_headings import log_word
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.trials.dates import is_newest_first, is_only_a_date, row_moments
from langlie_cli.tables.trials.labels import LabelledBlocks
from langlie_cli.tables.trials.shots import ShotPattern
from langlie_cli.tables.units import is_another_of_its_kind, symbol_of
from langlie_cli.tables.vocabulary import TOTALS, is_number, is_outcome_word, is_whole, outcome_key

NO_TRIAL = "If it marks a spoiled shot, name it with --spoiled to leave that row out."
UNSAVED_REMEDY = "Open the workbook in a spreadsheet program, let it calculate, and save it again."
# Why a row is left out.
ABOVE, BELOW, COMMENT = "above the table", "below the table", "a comment"
TOTAL, NO_DATA, RESULT = "a total or a summary", "no level and no outcome", "a result"
INCOMPLETE, SPOILED, OTHER_BLOCK = "incomplete", "spoiled", "in another block"


class UnsavedFormulaError(LanglieError):
    """A trial's own cell holds a formula with no saved value."""


class TrialRows:
    """The rows that are trials, in the order of their numbers, with the warnings about them."""

    def __init__(self, sheet: Sheet, layout: Layout, options: TableOptions) -> None:
        self.sheet, self.layout, self.options = sheet, layout, options
        self.pattern = ShotPattern(layout, options)
        self.unit = layout.level.heading.unit  # or else the one in a row of units
        self.left_out: dict[str, list[SheetRow]] = defaultdict(list)  # by reason
        self.warnings: list[str] = []
        self.trials: list[SheetRow] = []
        self._check_above()
        self._classify_rows()
        # A table sorted by level, or newest first, is put back in order.
        keys = [*map(outcome_key, self.cells(layout.order))] if layout.order else [""]
        self.numbered = all(map(is_whole, keys)) and len(set(keys)) == len(keys)
        self.reordered = self.numbered and keys != sorted(keys, key=int)
        if self.reordered:
            self.trials = [row for _, row in sorted(zip(map(int, keys), self.trials, strict=True))]
        self.moments = row_moments(layout, self.trials)
        self.is_reversed = not self.numbered and is_newest_first(self.moments)
        if self.is_reversed:
            self.trials.reverse()

    def cells(self, column: SheetColumn) -> list[str]:
        return [row.cell(column.index) for row in self.trials]

    def about(self, index: int, column: SheetColumn, problem: str) -> str:
        row, blocks = self.trials[index], len(self.layout.blocks.chosen) > 1
        name = f"{column} or its like in another block" if blocks else column
        return f"{self.sheet.place(row)}, {name}: {quoted(row.cell(column.index))} {problem}"

    def refusal(self, index: int, column: SheetColumn, problem: str) -> LanglieError:
        return LanglieError(self.about(index, column, problem))

    @cached_property
    def remarks(self) -> list[SheetRow]:
        """The titles, labels and comments that go with these trials."""
        rows = (row for why in (ABOVE, COMMENT, NO_DATA, BELOW) for row in self.left_out[why])
        return sorted({row.line: row for row in rows if any(map(str.isalnum, row.text))}.values())

    def is_missing(self, cell: str) -> bool:
        return self.options.is_missing(cell) or is_error(cell)

    def lacks_result(self, row: SheetRow) -> bool:
        results, cells = self.layout.results, self.pattern.results(row)
        if results.pooled:
            return all(map(self.is_missing, cells[: len(results.pooled) + 1]))
        if not results.ticked:
            return any(map(self.is_missing, cells))
        return bool(results.goes and results.no_goes) and all(map(self.is_missing, cells[:2]))

    def _check_above(self) -> None:
        pattern = self.pattern
        for row in self.layout.above:
            is_partial = not (self.layout.header or is_remark(row)) and pattern.has_data(row)
            is_whole_shot = pattern.has_level_and_outcome(row) and not is_remark(row)
            if is_partial or is_whole_shot or pattern.could_be_shot(row):
                problem = "looks like a trial, but is incomplete or above the header"
                raise LanglieError(f"{self.sheet.place(row)} {problem}. Mend it, or remove it.")

    def _classify_rows(self) -> None:
        """File each row of the sheet as a trial, or under the reason why it is left out."""
        layout, pattern = self.layout, self.pattern
        lines = [row.line for row in layout.body if pattern.has_data(row) and not is_remark(row)]
        self.span = range(min(lines, default=0), max(lines, default=0) + 1)  # the shots' lines
        around = [*layout.above, *self.sheet.outside]
        blocks = self.blocks = self._labelled_blocks(around, sorted(lines))
        for row in around:
            why = ABOVE if row.line < self.span.start else NO_DATA
            is_label = row is self._last_title or row.line in self.span
            self.left_out[OTHER_BLOCK if is_label and blocks.leaves_out(row) else why].append(row)
        self.left_out[OTHER_BLOCK] += filter(blocks.leaves_out, layout.body)
        body = [row for row in layout.body if not blocks.leaves_out(row)]
        for _, block in groupby(body, blocks.place_of):
            rows, results = without_results_below([*block], self.options)
            self.left_out[RESULT] += results
            for row in rows:
                if reason := self._reason_to_leave_out(row):
                    self.left_out[reason].append(row)
                else:
                    self._check_shape(row)
                    self.trials.append(row)
        self.left_out[RESULT] += layout.results_below

    def _labelled_blocks(self, around: list[SheetRow], lines: list[int]) -> LabelledBlocks:
        rows, span = [*around, *self.layout.body], self.span
        texts = sorted({row.line: row for row in rows if self._is_label(row)}.values())
        self._last_title = next((x for x in reversed(texts) if x.line < span.start), None)
        title = self._last_title.text if self._last_title else ""
        # Of several labels with no shot between them, the first starts the block.
        between = [row for row in texts if row.line in span]
        labels = [next(same) for _, same in groupby(between, lambda row: bisect(lines, row.line))]
        return LabelledBlocks(self.sheet, title, labels, self.options.block)

    def _is_label(self, row: SheetRow) -> bool:
        """Whether the row has words of its own, and nothing of a shot."""
        pattern, layout = self.pattern, self.layout
        if pattern.has_data(row) or is_remark(row) or pattern.continues_numbers(row):
            return False
        words = (x for x in row.cells if any(map(str.isalpha, x)) and not is_only_a_date(x))
        is_header = layout.header and row.cells == layout.header.cells
        is_part_of_shot = any(pattern.results(row)) and not any(x[-1:] == ":" for x in row.cells)
        return any(words) and not (is_header or is_part_of_shot or pattern.could_be_shot(row))

    def _reason_to_leave_out(self, row: SheetRow) -> str:
        """Why the row is no trial, or "" if it is one. Keeps the unit from a row of units."""
        header, pattern = self.layout.header, self.pattern
        level, cells = pattern.level(row), pattern.results(row)
        is_below = row.line >= self.span.stop
        if header and row.cells == header.cells:
            return "the header again"
        if self.options.spoiled and self.spoiling_cell(row):
            return SPOILED
        if is_remark(row):
            return self._kind_of_remark(row)
        if UnsavedCell in map(type, (level, *cells)):
            if is_below and not pattern.continues_numbers(row):
                return "below the table, with formulas that have no saved values"
            problem = f"{self.sheet.place(row)} has a formula with no saved value."
            raise UnsavedFormulaError(f"{problem} {UNSAVED_REMEDY}")
        if header and row is self.layout.body[0] and self._is_units(row):
            self._take_unit(level.strip("()[] -"))
            return "the units"
        if pattern.has_data(row):
            is_misnamed = Name in map(type, row.cells) and pattern.has_label(row)
            is_lacking = self.is_missing(level) or self.lacks_result(row)
            return INCOMPLETE if is_misnamed or is_lacking else ""
        if pattern.could_be_shot(row):
            return INCOMPLETE
        if pattern.continues_numbers(row):
            is_blank_form = is_below and row.text.isdigit()
            return "numbered, but blank" if is_blank_form else INCOMPLETE
        if level and all(cells) and level[-1] != ":":
            return ""  # to be refused, as what stands for its level is no number
        if (any(cells) and not pattern.has_label(row)) or is_error(row.cell(0)):
            return INCOMPLETE
        return BELOW if is_below else NO_DATA

    def _kind_of_remark(self, row: SheetRow) -> str:
        pattern, are_counts = self.pattern, not self.layout.results.one_outcome_a_row
        if are_counts and summary_word(row) in TOTALS:
            return TOTAL  # sums.py checks that it is one
        is_a_shot = pattern.has_level_and_outcome(row) or pattern.could_be_shot(row)
        if is_a_shot or pattern.continues_numbers(row):
            return INCOMPLETE
        return TOTAL if row.text.strip("*_ ")[:1].isalpha() else COMMENT

    def spoiling_cell(self, row: SheetRow) -> str:
        """The cell that marks a single shot as spoiled: its outcome, or a remark with the word."""
        results, words = self.layout.results, self.options.spoiled
        if not results.one_outcome_a_row or results.count or results.pooled:
            raise LanglieError("--spoiled needs a row to each shot. Correct the counts instead.")
        keys, cells = {*map(outcome_key, words)}, self.pattern.results(row)
        spelt = "|".join(re.escape(word) for word in words if any(map(str.isalpha, word)))
        marked = [cell for cell in cells if outcome_key(cell) in keys]
        marked += [x for x in row.cells if spelt and re.search(rf"(?i)(?<!\w)({spelt})(?!\w)", x)]
        is_a_shot = self.pattern.has_data(row) or self.pattern.continues_numbers(row) or any(cells)
        return marked[0] if marked and is_a_shot else ""

    def _check_shape(self, row: SheetRow) -> None:
        """Refuse a trial that a decimal comma has pushed along, or that has a merged result."""
        layout, sheet, last = self.layout, self.sheet, row.cells[-1]
        pushed = len(row.cells) > layout.width and row.cell(layout.level.index + 1).isdigit()
        is_odd = pushed and (is_number(last) or self.options.is_outcome(last) or layout.note)
        if is_odd and sheet.separator == ",":
            raise LanglieError(
                f"{sheet.place(row)} has more cells than the table has columns. If a number there "
                'has a comma, write it as 42.5 or in quotes, as "42,5".'
            )
        results = (*layout.results.columns, *layout.blocks.chosen) if sheet.merged else ()
        if any((row.line, column.index) in sheet.merged for column in results):
            raise LanglieError(
                f"{sheet.place(row)} shares a merged result with the row above. Give it its own."
            )

    def _is_units(self, row: SheetRow) -> bool:
        """Whether this row, just under the header, has units and is no label or attempted trial."""
        level, results = self.pattern.level(row), self.pattern.results(row)
        if any(map(is_number, row.cells)) or any(map(is_outcome_word, results)):
            return False
        if level.strip("-"):
            could_be_unit = re.fullmatch(r"[a-z]{1,10}|[(\[].*|[^A-Za-z]{1,5}", level)
            is_known = symbol_of(level) or log_word(level)
            return bool(is_known or could_be_unit) and not self.is_missing(level)
        return any(map(symbol_of, row.cells))

    def _take_unit(self, unit: str) -> None:
        if log := log_word(unit):
            self.unit = log.of(self.unit or log.rest)
        elif is_another_of_its_kind(unit, self.unit):
            raise LanglieError(
                f"{self.layout.level} has {quoted(unit)} under it. Correct one unit."
            )
        self.unit = self.unit or unit
