"""Which rows are trials. Every other row is either refused or listed with its reason."""

from langlie_cli.errors import LanglieError
from langlie_cli.tables.cells import MISSING
from langlie_cli.tables.layout import Layout, is_remark
from langlie_cli.tables.sheet import Row, Sheet
from langlie_cli.tables.vocabulary import is_number, is_outcome, outcome_key


class Rows:
    def __init__(self, sheet: Sheet, layout: Layout, skip_missing: bool) -> None:
        self.sheet, self.layout, self._skip_missing = sheet, layout, skip_missing
        self.unit = layout.level.heading.unit  # or else the one in a row of units
        self.skipped: dict[str, list[int]] = {}
        self.trials = self._trial_rows()

    def _skip(self, row: Row, why: str) -> None:
        self.skipped.setdefault(why, []).append(row.line)

    def _trial_rows(self) -> list[Row]:
        sheet, layout = self.sheet, self.layout
        results = layout.results

        def has_data(row: Row) -> bool:
            level = is_number(row.cell(layout.level.index))
            return level or any(is_outcome(row.cell(column.index)) for column in results)

        def is_trial(row: Row) -> bool:
            level, result = row.cell(layout.level.index), row.cell(results[0].index)
            return is_number(level) and is_outcome(result)

        for row in layout.above:
            if not is_remark(row) and (is_trial(row) if layout.header else has_data(row)):
                raise LanglieError(
                    f"{sheet.place(row)} looks like a trial, but is incomplete or above the "
                    "header. Mend it, or remove it."
                )
            self._skip(row, "above the table")
        body = layout.body
        last = next((row.line for row in reversed(body) if has_data(row) and not is_remark(row)), 0)
        lacks = all if layout.go_ticks else any
        rows: list[Row] = []
        for row in body:
            level, cells = row.cell(layout.level.index), [row.cell(c.index) for c in results]
            if is_remark(row):
                self._skip(row, "a comment or a total")
            elif layout.header and row.cells == layout.header.cells:
                self._skip(row, "the header again")
            elif layout.header and row is body[0] and _is_units(level, cells):
                self.unit = self.unit or level.strip("()[] -")
                self._skip(row, "the units")
            elif not (level or any(cells)):
                self._skip(row, "no level and no outcome")
            elif row.line > last and not (level and all(cells) and level[-1] != ":"):
                self._skip(row, "below the table")
            elif sheet.separator == "," and self._overflows(row):
                raise LanglieError(
                    f"{sheet.place(row)} has more cells than the table has columns. If a number "
                    'there has a comma, write it as 42.5 or in quotes, as "42,5".'
                )
            elif not level or lacks(outcome_key(cell) in MISSING for cell in cells):
                if not self._skip_missing:
                    raise LanglieError(
                        f"{sheet.place(row)} has no {'outcome' if level else 'level'}. Fill it "
                        "in, or leave such rows out with --skip-missing."
                    )
                self._skip(row, "incomplete")
            else:
                rows.append(row)
        if not rows:
            raise LanglieError("it holds no complete trial.")
        return rows

    def _overflows(self, row: Row) -> bool:
        """Whether a decimal comma has pushed the rest of the row along."""
        layout = self.layout
        if len(row.cells) <= layout.width:
            return False
        return row.cell(layout.level.index + 1).isdigit() and (
            is_number(row.cells[-1]) or is_outcome(row.cells[-1]) or layout.note is not None
        )


def _is_units(level: str, results: list[str]) -> bool:
    """Whether these cells, just under the header, are units and no attempt at a trial."""
    spoilt = is_number(level) or (level and outcome_key(level) in MISSING) or len(level) > 10
    return not spoilt and not any(is_outcome(cell) and cell != "-" for cell in results)
