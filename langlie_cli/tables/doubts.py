"""Signs that rows which read as trials should not all be fitted together. They become caveats."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from langlie_cli.notation import listed
from langlie_cli.tables.columns import SHORT
from langlie_cli.tables.layout import Layout
from langlie_cli.tables.sheet import Row, Sheet
from langlie_cli.tables.vocabulary import NO_GO, Role, is_number, outcome_key

_SPOILED = re.compile(
    r"(?i)\b(void(ed)?|invalid|spoil(ed|t)|discard(ed)?|exclude(d)?|no test|ungültig)\b"
)
_VALID = re.compile(r"(?i)\b(valid|gültig|include(d)?)\b")
_GROUP = re.compile(r"(?i)\b(lot|batch|material|series|group|los|charge|sample)\b")


def doubts(sheet: Sheet, layout: Layout, rows: Sequence[Row]) -> Iterator[str]:
    spoiled = {row.line for row in rows if _SPOILED.search(" ".join(row.cells))}
    spoiled |= sheet.struck & {row.line for row in rows}
    for column in layout.others:
        cells = [row.cell(column.index) for row in rows]
        if _VALID.search(column.heading.text):
            pairs = zip(rows, cells, strict=True)
            spoiled |= {row.line for row, cell in pairs if outcome_key(cell) in NO_GO}
        if column.role == Role.COUNT and column.first_of_run is not None and len(rows) <= SHORT:
            yield (
                f"{column} runs by ones, so it is taken to number the rows. If it counts trials, "
                "head it 'tested'."
            )
        groups = set(cells) - {""}
        if _GROUP.search(column.heading.text) and 1 < len(groups) <= len(rows) / 2:
            yield (
                f"{column} has {len(groups):,} different values, and all their rows are taken as "
                "one test. If they are different lots, put each in a file of its own."
            )
    if spoiled:
        yield (
            f"Marked as spoiled or struck through, but counted: {sheet.places(sorted(spoiled))}. "
            "If such a trial should not count, remove its row."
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
