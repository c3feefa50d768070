"""Which rows are trials. Every other row is either refused or listed with its reason."""

from collections import Counter

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, quoted
from langlie_cli.tables.cells.header import is_remark
from langlie_cli.tables.cells.sheet import Sheet, SheetRow, UnsavedFormula, is_error
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.columns.results import tick_marks
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import MISSING, is_number, outcome_key

UNSAVED_REMEDY = "Open the workbook in a spreadsheet program, let it calculate, and save it again."


def _failed(cell: str) -> bool:
    return is_error(cell) or isinstance(cell, UnsavedFormula)


class TrialRows:
    def __init__(self, sheet: Sheet, layout: Layout, options: TableOptions) -> None:
        self._sheet, self._layout, self._options = sheet, layout, options
        self._results = layout.results.columns
        self.unit = layout.level.heading.unit  # or else the one in a row of units
        self.skipped: dict[str, list[int]] = {}
        self.warnings: list[str] = []
        self.trials: list[SheetRow] = []
        self._incomplete: list[SheetRow] = []
        self._check_above()
        self._sort_body()
        if self._incomplete:
            self._settle_incomplete()
        if not self.trials:
            raise LanglieError("it holds no complete trial.")

    def _skip(self, row: SheetRow, why: str) -> None:
        self.skipped.setdefault(why, []).append(row.line)

    def _cells(self, row: SheetRow) -> tuple[str, list[str]]:
        return row.cell(self._layout.level.index), [row.cell(c.index) for c in self._results]

    def _has_data(self, row: SheetRow) -> bool:
        """A failed formula counts in a row that is shaped like a trial, but not beside a label."""
        level, results = self._cells(row)
        if is_number(level) or any(map(self._options.is_outcome, results)):
            return True
        return all(map(_failed, (level, *results))) or all(map(_failed, filter(None, row.cells)))

    def _is_missing(self, cell: str) -> bool:
        key = outcome_key(cell)
        return (key in MISSING and key not in self._options.stated) or is_error(cell)

    def _lacks_result(self, cells: list[str]) -> bool:
        results = self._layout.results
        if not results.ticked:
            return any(map(self._is_missing, cells))
        return bool(results.goes and results.no_goes) and all(map(self._is_missing, cells[:2]))

    def _check_above(self) -> None:
        for row in self._layout.above:
            level, results = self._cells(row)
            whole = is_number(level) and self._options.is_outcome(results[0])
            if not is_remark(row) and (whole if self._layout.header else self._has_data(row)):
                raise LanglieError(
                    f"{self._sheet.place(row)} looks like a trial, but is incomplete or above the "
                    "header. Mend it, or remove it."
                )
            self._skip(row, "above the table")

    def _sort_body(self) -> None:
        sheet, header, body = self._sheet, self._layout.header, self._layout.body
        ends = (i for i in reversed(range(len(body))) if not is_remark(body[i]))
        last = next((i for i in ends if self._has_data(body[i])), -1)
        for index, row in enumerate(body):
            level, cells = self._cells(row)
            if is_remark(row):
                self._skip(row, "a comment or a total")
            elif header and row.cells == header.cells:
                self._skip(row, "the header again")
            elif sheet.name and any(isinstance(cell, UnsavedFormula) for cell in (level, *cells)):
                if index > last:
                    self._skip(row, "below the table, and its formulas have no saved values")
                    continue
                raise LanglieError(
                    f"{sheet.place(row)} has a formula with no saved value. {UNSAVED_REMEDY}"
                )
            elif header and index == 0 and self._is_units(level, cells):
                self.unit = self.unit or level.strip("()[] -")
                self._skip(row, "the units")
            elif not (level or any(cells) or any(map(is_error, row.cells[:1]))):
                self._skip(row, "no level and no outcome")
            elif index > last and not (level and all(cells) and level[-1] != ":"):
                self._skip(row, "below the table")
            elif sheet.separator == "," and self._overflows(row):
                raise LanglieError(
                    f"{sheet.place(row)} has more cells than the table has columns. If a number "
                    'there has a comma, write it as 42.5 or in quotes, as "42,5".'
                )
            elif self._is_missing(level) or self._lacks_result(cells):
                self._incomplete.append(row)
            else:
                self.trials.append(row)

    def _settle_incomplete(self) -> None:
        """--skip-missing is offered only where what is missing cannot be one of the outcomes."""
        rows, risk = self._incomplete, self._risk_of_skipping()
        if not self._options.skip_missing:
            raise self._refusal(rows[0], risk)
        self.skipped["incomplete"] = [row.line for row in rows]
        if risk:
            left = counted(len(rows), "row")
            self.warnings.append(f"--skip-missing left out {left}, which may bias the fit. {risk}")

    def _refusal(self, row: SheetRow, risk: str) -> LanglieError:
        level, cells = self._cells(row)
        place, column = self._sheet.place(row), self._layout.results.outcome
        level_given = not self._is_missing(level)
        problem = f"{place} has no {'outcome' if level_given else 'level'}. Fill it in"
        if error := next(filter(is_error, (level, *cells, *row.cells[:1])), None):
            problem = f"{place} has the spreadsheet error {quoted(error)}. Mend it"
        elif level_given and column and len(column.keys) == 1 and column.keys <= tick_marks(column):
            choices = [
                Choice("a mark as a go and a blank as a no-go", {"goes_column": column.name}),
                Choice("the reverse", {"no_goes_column": column.name}),
            ]
            otherwise = "Otherwise fill it in, or remove the row if it was no trial."
            return Unsettled(
                f"{place} has no outcome, unless {column} holds ticks.", choices, otherwise
            )
        if risk:
            return LanglieError(f"{problem}, or remove the row if it was no trial. {risk}")
        return LanglieError(f"{problem}, or leave such rows out with --skip-missing.")

    def _risk_of_skipping(self) -> str:
        """How leaving out the incomplete rows could take one outcome more than the other."""
        results = self._layout.results
        if not self.trials:
            return "No row is complete."
        blank = [row for row in self._incomplete if is_number(self._cells(row)[0])]
        if not results.one_outcome_a_row:
            partly = any(any(self._cells(row)[1]) for row in blank)
            return "A blank count may stand for 0: if so, write 0." if partly else ""
        cells = (self._cells(row)[1][0] for row in self.trials)
        kept = [self._options.usual_meaning(cell) for cell in cells]
        if None in kept:  # words that are yet to be settled
            kinds = [outcome_key(self._cells(row)[1][0]) for row in self.trials]
            rarer = len(kinds) - max(Counter(kinds).values())
        else:
            rarer = min(kept.count(True), kept.count(False))
        if not rarer:
            return "The other rows all have the same outcome."
        among = sum(row.line < self.trials[-1].line for row in blank)
        return "So many have no outcome that a blank may stand for one." if among > rarer else ""

    def _overflows(self, row: SheetRow) -> bool:
        """Whether a decimal comma has pushed the rest of the row along."""
        layout, last = self._layout, row.cells[-1]
        if len(row.cells) <= layout.width:
            return False
        return row.cell(layout.level.index + 1).isdigit() and (
            is_number(last) or self._options.is_outcome(last) or layout.note is not None
        )

    def _is_units(self, level: str, results: list[str]) -> bool:
        """Whether these cells, just under the header, are units and no attempt at a trial."""
        spoilt = is_number(level) or (level and self._is_missing(level)) or len(level) > 10
        outcome = any(self._options.is_outcome(cell) and cell != "-" for cell in results)
        return not spoilt and not outcome
