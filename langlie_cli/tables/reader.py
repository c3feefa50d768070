"""From a file to its trials, with an account of how it was read. No row is dropped silently."""

from __future__ import annotations

import math
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal
from langlie_cli.notation import counted, exact, listed, quoted, same_unit
from langlie_cli.session.state import Trial
from langlie_cli.tables.cells import MISSING, read_counts, read_levels, read_outcomes
from langlie_cli.tables.layout import Layout, NoTable, find_layout, is_remark
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.sheet import MAX_BYTES, MAX_ROWS, Row, Sheet, too_large
from langlie_cli.tables.text import read_text
from langlie_cli.tables.vocabulary import is_number, is_outcome, outcome_key
from langlie_cli.tables.workbook import OLD_MARK, ZIP_MARK, read_workbook
from langlie_cli.tables.writer import unguarded


@dataclass(frozen=True)
class Table:
    name: str
    trials: list[Trial]
    unit: str
    ordered: bool  # False for counts per level
    notes: list[str]  # how it was read

    def unit_beside(self, unit: str) -> str:
        """The unit to use where another is expected; refuses if they differ."""
        if unit and self.unit and not same_unit(unit, self.unit):
            raise LanglieError(
                f"{self.name} has levels in {self.unit}, not {unit}. Convert them with --factor "
                "(0.1 turns mm into cm; 1 takes them as they are)."
            )
        return unit or self.unit

    def require_order(self, purpose: str) -> None:
        if not self.ordered:
            raise LanglieError(
                f"{self.name} holds counts per level, so it has no order of trials {purpose}. "
                "`langlie analyze` fits it as it is, with no design options."
            )


def read_table(source: str | Path, options: TableOptions | None = None) -> Table:
    """Read a path, or standard input for `-`."""
    name = "standard input" if source == "-" else Path(source).name
    try:
        if source != "-":
            with open(source, "rb") as file:
                content = file.read(MAX_BYTES + 1)
        else:
            content = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
    except OSError as error:
        raise refusal("read", source, error) from None
    return parse_table(content, name, options or TableOptions())


def parse_table(content: bytes, name: str, options: TableOptions) -> Table:
    try:
        if len(content) > MAX_BYTES:
            raise too_large(f"{MAX_BYTES // 10**6} MB")
        if content.startswith((ZIP_MARK, OLD_MARK)):
            sheet = _choose_sheet(read_workbook(content), options)
        else:
            sheet = read_text(content, options.encoding)
        return _Reading(sheet, options).table(name)
    except LanglieError as error:
        raise LanglieError(f"{name}: {error}") from None


def _choose_sheet(sheets: list[Sheet], options: TableOptions) -> Sheet:
    names = listed(quoted(sheet.name) for sheet in sheets)
    if options.sheet is not None:
        named = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
        numbered = [sheet for n, sheet in enumerate(sheets, 1) if str(n) == options.sheet]
        if not named + numbered:
            raise LanglieError(f"it has no sheet {quoted(options.sheet)}. Its sheets: {names}.")
        return (named + numbered)[0]
    tables = []
    for sheet in sheets:
        try:
            find_layout(sheet, options)
        except NoTable:
            continue
        except LanglieError:
            pass  # it does hold trials; what is unclear about them is reported once it is chosen
        tables.append(sheet)
    if len(tables) > 1:
        found = listed(quoted(sheet.name) for sheet in tables)
        raise LanglieError(f"the sheets {found} each hold trials. Pick one with --sheet.")
    return [*tables, *sheets, Sheet([])][0]


def _is_units(level: str, results: list[str]) -> bool:
    """Whether these cells, just under the header, are units and no attempt at a trial."""
    spoilt = is_number(level) or (level and outcome_key(level) in MISSING) or len(level) > 10
    return not spoilt and not any(is_outcome(cell) and cell != "-" for cell in results)


class _Reading:
    def __init__(self, sheet: Sheet, options: TableOptions) -> None:
        self.sheet, self.options = sheet, options
        self.layout: Layout = find_layout(sheet, options)
        self.unit = self.layout.level.heading.unit
        self.notes: list[str] = []
        self.skipped: dict[str, list[int]] = {}

    def table(self, name: str) -> Table:
        sheet, layout, options = self.sheet, self.layout, self.options
        rows = self._in_order(self._trial_rows())
        levels, unit = read_levels(sheet, rows, layout.level, self.unit, options)
        goes, no_goes, said = self._tallies(rows)
        if sum(goes) + sum(no_goes) > MAX_ROWS:
            raise too_large(f"{MAX_ROWS:,} trials")
        trials: list[Trial] = []
        for row, level, *counts in zip(rows, levels, goes, no_goes, strict=True):
            note = unguarded(row.cell(layout.note.index)) if layout.note else ""
            for go in [True] * int(counts[0]) + [False] * int(counts[1]):
                trials.append(Trial(len(trials) + 1, level, go, note=note))
        if not trials:
            raise LanglieError("it holds no trials: every count is 0.")
        where = f", sheet {quoted(sheet.name)}" if sheet.name else ""
        where += f" ({sheet.encoding})" if sheet.encoding not in ("", "utf-8") else ""
        scaled = f", times {exact(options.factor)}" if options.factor else ""
        account = (
            f"Read {counted(len(trials), 'trial')} from {name}{where}: levels from "
            f"{layout.level}{f' in {unit}' if unit else ''}{scaled}; {said}."
        )
        for why, lines in self.skipped.items():
            noun = ("row" if sheet.name else "line") + "s" * (len(lines) > 1)
            self.notes.append(f"Left out {noun} {listed(lines)}: {why}.")
        if layout.gonogo and self._logged(rows, levels):
            self.notes.append("gonogo ran this test on a log scale; --log does the same here.")
        ordered = layout.outcome is not None and len(trials) == len(rows)
        return Table(name, trials, "" if options.factor else unit, ordered, [account, *self.notes])

    def _logged(self, rows: list[Row], levels: list[float]) -> bool:
        x = outcome_key(rows[0].cell(self.layout.width - 7))
        with suppress(ValueError):
            return abs(float(x) - math.log(levels[0])) < 1e-3
        return False

    def _skip(self, row: Row, why: str) -> None:
        self.skipped.setdefault(why, []).append(row.line)

    def _trial_rows(self) -> list[Row]:
        sheet, layout = self.sheet, self.layout
        results = [c for c in (layout.outcome, layout.goes, layout.no_goes, layout.count) if c]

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
            elif not level or any(outcome_key(cell) in MISSING for cell in cells):
                if not self.options.skip_missing:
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

    def _in_order(self, rows: list[Row]) -> list[Row]:
        """A table sorted by level, or newest first, is put back in the order of its numbers."""
        column = self.layout.order
        keys = [outcome_key(row.cell(column.index)) for row in rows] if column else [""]
        if not all(key.isascii() and key.isdigit() for key in keys) or len(set(keys)) < len(keys):
            return rows
        ordered = [row for _, row in sorted(zip(map(int, keys), rows, strict=True))]
        if ordered != rows:
            self.notes.append(f"The rows were put in the order of {column}.")
        return ordered

    def _tallies(self, rows: list[Row]) -> tuple[list[int], list[int], str]:
        """The goes and no-goes of each row, and how they were found."""
        sheet, layout = self.sheet, self.layout
        count, goes, no_goes = (
            read_counts(sheet, rows, column) if column else None
            for column in (layout.count, layout.goes, layout.no_goes)
        )
        if layout.outcome:
            outcomes, said = read_outcomes(sheet, rows, layout.outcome, self.options)
            count = count or [1] * len(rows)
            goes = [n * go for n, go in zip(count, outcomes, strict=True)]
            said = f"outcomes from {layout.outcome}, {said}"
            said += f"; counts from {layout.count}" if set(count) != {1} else ""
        else:
            parts = {"goes": layout.goes, "no-goes": layout.no_goes, "trials": layout.count}
            said = "; ".join(f"{what} counted in {c}" for what, c in parts.items() if c)

        def rest(part: list[int] | None) -> list[int]:
            return [n - k for n, k in zip(count or [], part or [], strict=True)]

        goes = goes or rest(no_goes)
        no_goes = no_goes or rest(goes)
        for index, row in enumerate(rows):
            total = goes[index] + no_goes[index]
            if min(goes[index], no_goes[index]) < 0 or (count and count[index] != total):
                raise LanglieError(f"{sheet.place(row)}: the counts do not add up. Correct them.")
        return goes, no_goes, said
