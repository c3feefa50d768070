"""Signs that rows which read as trials should not all be counted. They become caveats."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from langlie_cli.notation import listed
from langlie_cli.tables.cells.sheet import Sheet, SheetRow, UnsavedFormula
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.trials.groups import pooled_groups
from langlie_cli.tables.trials.rows import UNSAVED_REMEDY
from langlie_cli.tables.vocabulary import NO_GO, is_number, outcome_key

_SPOILED = re.compile(
    r"(?i)\b(void(ed)?|invalid|spoil(ed|t)|discard(ed)?|exclude(d)?|no test|ungültig)\b"
)
_VALID = re.compile(r"(?i)\b(valid|gültig|include(d)?)\b")


def doubts(sheet: Sheet, layout: Layout, rows: Sequence[SheetRow]) -> Iterator[str]:
    yield from pooled_groups(layout, rows)
    spoiled = {row.line for row in rows if _SPOILED.search(" ".join(row.cells))}
    spoiled |= sheet.struck & {row.line for row in rows}
    for column in layout.others:
        if _VALID.search(column.heading.text):
            spoiled |= {row.line for row in rows if outcome_key(row.cell(column.index)) in NO_GO}
    if spoiled:
        yield (
            f"Marked as spoiled or struck through, but counted: {sheet.places(sorted(spoiled))}. "
            "If such a trial should not count, remove its row."
        )
    if unsaved := [c for c in layout.others if any(isinstance(x, UnsavedFormula) for x in c.cells)]:
        yield (
            f"Not looked at, as their formulas have no saved values: {listed(unsaved)}. "
            f"{UNSAVED_REMEDY}"
        )
    if layout.order:
        numbers = [row.cell(layout.order.index) for row in rows]
        if odd := [r.line for r, n in zip(rows, numbers, strict=True) if not is_number(n)]:
            yield f"Counted, though with no number in {layout.order}: {sheet.places(odd)}."
        if twice := [number for number, count in Counter(numbers).items() if number and count > 1]:
            yield (
                f"{layout.order} repeats {listed(twice, 5)}, and every row is counted. Check for "
                "repeated shots, or for two tests in one table."
            )
    if layout.header and any(row.cells == layout.header.cells for row in layout.body):
        yield "The header comes again, and the rows under both are taken as one test."
