"""Counts must add up: across each row, in columns that are not used too, and down to any total."""

import re
from bisect import bisect
from itertools import accumulate, groupby

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed
from langlie_cli.tables.cells.header import summary_word
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.results import ResultColumns
from langlie_cli.tables.headings import Role
from langlie_cli.tables.options import Unsettled
from langlie_cli.tables.trials.rows import INCOMPLETE, OTHER_BLOCK, TOTAL, TrialRows
from langlie_cli.tables.vocabulary import TOTALS, is_whole, number_in

_TOTAL = re.compile(r"(?i)\b((sub)?totals?|sum|overall|summe|gesamt)\b")
_RUNNING = re.compile(r"(?i)[ck]umul|\bcum\b|running|to date|so far")


def check_sums(rows: TrialRows, goes: list[int], no_goes: list[int]) -> None:
    results = rows.layout.results
    if not results.one_outcome_a_row:
        running = [column for column in results.columns if _RUNNING.search(column.heading.text)]
        if running and rows.trials[1:]:
            raise LanglieError(f"{running[0]} is a running total. Give each row its own counts.")
        _check_unused_counts(rows, goes, no_goes)
        _check_totals(rows)
    _check_for_unmarked_totals(rows, goes, no_goes)


def _counts(rows: TrialRows, column: SheetColumn) -> list[float]:
    return [number_in(cell) or 0 for cell in rows.cells(column)]


def _check_unused_counts(rows: TrialRows, goes: list[int], no_goes: list[int]) -> None:
    """Each other column of results must repeat a count, or they must together make one up."""
    layout, results = rows.layout, rows.layout.results
    used = goes, no_goes, [*map(sum, zip(goes, no_goes, strict=True))]
    headed = [x for x in layout.others if x.could_count and not _RUNNING.search(x.heading.text)]
    roles = Role.GOES, Role.NO_GOES, Role.AMBIGUOUS
    headed = [x for x in headed if x.role in roles or x.heading.plainly(Role.COUNT)]
    odd = {column: _counts(rows, column) for column in headed if _counts(rows, column) not in used}
    together = [*map(sum, zip(*odd.values(), strict=True))]
    if not any(together) or together in used or layout.blocks.seen:
        return
    place = next((at for at, x in enumerate(together) if all(x != one[at] for one in used)), 0)
    row = rows.sheet.place(rows.trials[place])
    problem = f"{listed(odd, 3)} and the other counts do not add up on {row}"
    options = rows.options
    if options.goes_column or options.no_goes_column:
        rows.warnings.append(f"{problem}. {listed(results.columns)} were used, as asked.")
        return
    others = (ResultColumns(no_goes=x, count=results.count) for x in odd if results.count)
    choices = [reading.choice for reading in (results, *others)]
    raise Unsettled(f"{problem}.", choices, "Or correct them.")


def _check_totals(rows: TrialRows) -> None:
    """Refuse a row of totals unless it sums the rows just above it, its level's, or all of them."""
    layout, pattern = rows.layout, rows.pattern
    is_partial = rows.left_out[INCOMPLETE] or rows.left_out[OTHER_BLOCK] or rows.options.where
    totals = [row for row in rows.left_out[TOTAL] if summary_word(row) in TOTALS]
    if is_partial or layout.blocks.chosen or not totals:
        return
    trials = sorted(rows.trials)
    lines, levels = [row.line for row in trials], [*map(pattern.level, trials)]
    for column in layout.results.columns:
        counts = [number_in(row.cell(column.index)) or 0 for row in trials]
        so_far = [0, *accumulate(counts)]
        for total in (row for row in totals if is_whole(row.cell(column.index))):
            stated, above = number_in(total.cell(column.index)) or 0, bisect(lines, total.line)
            own = (
                x for x, level in zip(counts, levels, strict=True) if level == pattern.level(total)
            )
            is_a_subtotal = so_far[above] - stated in so_far[:above]
            if not (is_a_subtotal or stated in (so_far[-1], sum(own) or -1)):
                raise LanglieError(
                    f"{rows.sheet.place(total)} gives a total of {stated:g} under {column}, and "
                    "the rows do not add up to that. Correct them, or look for a missing row."
                )


def _check_for_unmarked_totals(rows: TrialRows, goes: list[int], no_goes: list[int]) -> None:
    """Refuse a row that is called a total and is one; warn of any other tally that is the sum of
    two or more just before it, at its level."""
    levels, suspects = rows.cells(rows.layout.level), []
    for _, at_one_level in groupby(range(len(levels)), levels.__getitem__):
        running, earlier = (0, 0), {(0, 0): 0}  # the sums so far, and how many rows gave each
        for count, index in enumerate(at_one_level):
            before = running[0] - goes[index], running[1] - no_goes[index]
            if before != running and count - earlier.get(before, count) > 1:
                suspects.append(rows.trials[index])
            running = running[0] + goes[index], running[1] + no_goes[index]
            earlier[running] = count + 1
    if total := next((row for row in suspects if _TOTAL.search(" ".join(row.cells))), None):
        raise LanglieError(
            f"{rows.sheet.place(total)} is a total of the rows before it. Remove it, or write "
            "Total in its first cell."
        )
    if suspects:
        places = rows.sheet.places(sorted(row.line for row in suspects))
        rows.warnings.append(
            f"Counted, though it is the sum of the rows before it: {places}. Remove any total."
        )
