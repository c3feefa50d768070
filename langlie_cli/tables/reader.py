"""From a file to its trials, with an account of how it was read. No row is dropped silently."""

import math
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal
from langlie_cli.notation import counted, in_full, listed, quoted, same_unit
from langlie_cli.session.state import Trial
from langlie_cli.tables.cells import read_counts, read_levels, read_outcomes, read_ticks
from langlie_cli.tables.doubts import doubts
from langlie_cli.tables.layout import Layout, NoTable, find_layout
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.rows import Rows
from langlie_cli.tables.sheet import MAX_BYTES, MAX_ROWS, Row, Sheet, too_large
from langlie_cli.tables.text import read_text
from langlie_cli.tables.vocabulary import outcome_key
from langlie_cli.tables.workbook import OLD_MARK, ZIP_MARK, read_workbook
from langlie_cli.tables.writer import unguarded


@dataclass(frozen=True)
class Table:
    name: str
    trials: list[Trial]
    unit: str
    ordered: bool  # False for counts per level
    notes: list[str]  # how it was read
    warnings: tuple[str, ...] = ()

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


class _Reading:
    def __init__(self, sheet: Sheet, options: TableOptions) -> None:
        self.sheet, self.options = sheet, options
        self.layout: Layout = find_layout(sheet, options)
        self.notes: list[str] = []

    def table(self, name: str) -> Table:
        sheet, layout, options = self.sheet, self.layout, self.options
        found = Rows(sheet, layout, options.skip_missing)
        rows = self._in_order(found.trials)
        levels, unit = read_levels(sheet, rows, layout.level, found.unit, options)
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
        scaled = f", times {in_full(options.factor)}" if options.factor else ""
        account = (
            f"Read {counted(len(trials), 'trial')} from {name}{where}: levels from "
            f"{layout.level}{f' in {unit}' if unit else ''}{scaled}; {said}."
        )
        self.notes += [f"Left out {sheet.places(at)}: {why}." for why, at in found.skipped.items()]
        if layout.gonogo and self._logged(rows, levels):
            self.notes.append("gonogo ran this test on a log scale; --log does the same here.")
        ordered = len(trials) == len(rows) and bool(layout.outcome or layout.go_ticks)
        notes, warnings = [account, *self.notes], tuple(doubts(sheet, layout, rows))
        return Table(name, trials, "" if options.factor else unit, ordered, notes, warnings)

    def _logged(self, rows: list[Row], levels: list[float]) -> bool:
        columns = (c for c in self.layout.others if c.heading.text.upper() == "X")
        x = next((outcome_key(rows[0].cell(column.index)) for column in columns), "")
        with suppress(ValueError):
            return abs(float(x) - math.log(levels[0])) < 1e-3
        return False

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
        if layout.go_ticks and layout.no_go_ticks:
            ticks = read_ticks(sheet, rows, layout.go_ticks, layout.no_go_ticks)
            said = f"a tick in {layout.go_ticks} as go, in {layout.no_go_ticks} as no-go"
            return [int(go) for go in ticks], [int(not go) for go in ticks], said
        count, goes, no_goes = (
            read_counts(sheet, rows, column) if column else None
            for column in (layout.count, layout.goes, layout.no_goes)
        )
        if layout.outcome:
            outcomes, said = read_outcomes(sheet, rows, layout.outcome, self.options)
            count = count or [1] * len(rows)
            goes = [n if go else 0 for n, go in zip(count, outcomes, strict=True)]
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
