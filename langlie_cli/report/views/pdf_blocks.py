"""The blocks of a Page as ReportLab flowables, in a font that is embedded."""

import io
from collections.abc import Iterator, Sequence
from copy import copy
from html import escape
from itertools import zip_longest
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import CondPageBreak, Flowable, Image, Paragraph, Spacer, Table

from langlie_cli.report.page import (
    Block,
    Facts,
    Lead,
    Plot,
    Prose,
    Section,
    TextTable,
    TrialGrid,
    lines_in,
)
from langlie_cli.report.views.figures import NARROW, WIDE, picture
from langlie_cli.report.views.lettering import Lettering

GAP = 7  # points, between the columns of a table
TALLEST = 200  # points, of the text in one row of a table
KEPT_WHOLE = 30  # lines of a table that stay in one column
ROWS_AT_ONCE = 500  # a longer table is slow to break across pages


class Typesetter:
    """Sets blocks to one width, in one size of type."""

    def __init__(self, lettering: Lettering, width: float, size: float, wide: bool) -> None:
        self._lettering, self._width, self._size, self._wide = lettering, width, size, wide
        self._pictures: dict[str, bytes] = {}

    def resized(self, size: float) -> "Typesetter":
        """A copy with another size of type. It shares the pictures, which are slow to draw."""
        other = copy(self)
        other._size = size
        return other

    def words(self, text: str, scale: float = 1, bold: bool = False, **style: Any) -> Paragraph:
        size, font = self._size * scale, self._lettering.font(bold)
        style |= {"fontName": font, "fontSize": size, "leading": 1.25 * size}
        return Paragraph(escape(self._lettering(text), quote=False), ParagraphStyle("", **style))

    def sections(self, sections: Sequence[Section]) -> Iterator[Flowable]:
        for section in sections:
            if section.title and section.blocks:
                if not self._wide:  # the first page is set as one piece
                    lines = min(lines_in(section.blocks[0]) + 3, KEPT_WHOLE)
                    yield CondPageBreak(lines * 1.45 * self._size)
                heading = [[self.words(section.title, 1.1, bold=True)]]
                yield Spacer(0, 4)
                underline = "LINEBELOW", (0, 0), (0, 0), 0.5, "black"
                yield self.table(heading, [self._width], underline)
            yield from self.blocks(section.blocks)

    def blocks(self, blocks: Sequence[Block]) -> Iterator[Flowable]:
        for block in blocks:
            yield Spacer(0, 3)
            yield from self._block(block)

    def _block(self, block: Block) -> Iterator[Flowable]:
        if isinstance(block, Lead):
            lines = [
                self.words(line, 1.4, bold=True, spaceBefore=6)
                if line in block.strong
                else self.words(line, 1.05, spaceBefore=2)
                for line in block.lines
            ]
            cell = [self.words(block.headline, 1.4, bold=True), *lines]
            sides = (f"{side}PADDING" for side in ("LEFT", "TOP", "BOTTOM"))
            whole = (0, 0), (-1, -1)
            box = [("BOX", *whole, 1.4, "black"), *((side, *whole, 5) for side in sides)]
            yield self.table([[cell]], [self._width], *box)
        elif isinstance(block, Prose):
            hang: dict[str, Any] = {"leftIndent": 7, "firstLineIndent": -7} if block.bullets else {}
            for line in block.lines:
                yield self.words(f"• {line}" if block.bullets else line, spaceAfter=1.5, **hang)
        elif isinstance(block, Facts):
            yield from self._facts(block)
        elif isinstance(block, TextTable):
            yield from self._text_table(block)
        elif isinstance(block, TrialGrid):
            yield self._grid(block)
        else:
            yield self._plot(block)

    def table(self, rows: Any, widths: Sequence[float], *style: Any, header: int = 0) -> Table:
        whole = (0, 0), (-1, -1)
        padding = {"LEFT": 0, "RIGHT": GAP, "TOP": 0.5, "BOTTOM": 0.9}
        base: list[Any] = [(f"{side}PADDING", *whole, size) for side, size in padding.items()]
        base.append(("VALIGN", *whole, "TOP"))
        base.append(("FONT", *whole, self._lettering.font(), self._size, 1.25 * self._size))
        return Table(
            [*rows[:header], *(part for row in rows[header:] for part in _split_row(row, widths))],
            list(widths),
            style=[*base, *style],
            repeatRows=header,
            hAlign="LEFT",
        )

    def _measure(self, texts: Sequence[str], bold: bool = False) -> float:
        font, longest = self._lettering.font(bold), sorted(texts, key=len)[-20:]
        widths = (pdfmetrics.stringWidth(self._lettering(x), font, self._size) for x in longest)
        return float(max(widths, default=0)) + GAP + 1

    def _facts(self, block: Facts) -> Iterator[Flowable]:
        label = min(self._measure([name for name, _ in block.rows], bold=True), self._width / 2.6)
        label = min(label, self._width / 5) if self._wide else label
        for row in block.paired(self._wide):
            cells = [
                x for name, text in row for x in (self.words(name, bold=True), self.words(text))
            ]
            yield self.table([cells], [label, self._width / len(row) - label] * len(row))

    def _grid(self, grid: TrialGrid) -> Table:
        levels, _, counts = zip(*grid.rows, strict=True)
        left, right = (
            min(max(self._measure([label], bold=True), self._measure(cells)) + 2, self._width / 5)
            for label, cells in ((grid.level_label, levels), (grid.count_label, counts))
        )
        each = min((self._width - left - right) / grid.trials, 1.7 * self._size)
        size = min(self._size - 1, each * 1.05)

        def row(level: str, marks: Sequence[str], count: str, bold: bool = False) -> list[Any]:
            first, last = (self.words(x, 0.9, bold, alignment=2) for x in (level, count))
            return [first, *marks, last]

        header = row(grid.level_label, grid.numbers(1 if each > 9 else 5), grid.count_label, True)
        marks, top = ((1, 1), (-2, -1)), ((1, 0), (-2, 0))
        return self.table(
            [header, *(row(*one) for one in grid.rows)],
            [left, *[each] * grid.trials, right],
            ("ALIGN", (1, 0), (-2, -1), "CENTER"),
            ("RIGHTPADDING", (1, 0), (-2, -1), 0),
            ("BOTTOMPADDING", (0, 0), (-1, -1), self._size - 8),
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            ("FONT", *marks, self._lettering.font(), size, 1.2 * size),
            ("FONT", *top, self._lettering.font(), 6, 7),
            ("GRID", *marks, 0.25, "darkgrey"),
            header=1,
        )

    def _text_table(self, block: TextTable) -> Iterator[Flowable]:
        columns = list(zip(*block.rows, strict=True))
        needs = [
            max(self._measure(column), self._measure(name.split(), bold=True))
            for name, column in zip(block.header, columns, strict=True)
        ]
        unwrapped = [self._measure(name.split("\n"), bold=True) for name in block.header]
        widths = _column_widths(needs, unwrapped, self._width)

        def cell(text: str, index: int, bold: bool = False) -> Any:
            if widths[index] >= needs[index] and not bold:  # plain strings are far quicker
                return self._lettering(text)
            return self.words(text, bold=bold, alignment=2 if block.align[index] == "r" else 0)

        header = [cell(name, index, bold=True) for index, name in enumerate(block.header)]
        style: list[Any] = [
            ("ALIGN", (i, 0), (i, -1), "RIGHT")
            for i, x in enumerate(block.align[: len(header)])
            if x == "r"
        ]
        style += [
            ("LINEBELOW", (0, 1), (-1, -1), 0.2, "lightgrey"),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("LINEBELOW", (0, 0), (-1, 0), 0.4, "black"),
        ]
        for first in range(0, len(block.rows), ROWS_AT_ONCE):
            rows = block.rows[first : first + ROWS_AT_ONCE]
            cells = [[cell(text, index) for index, text in enumerate(row)] for row in rows]
            yield self.table([header, *cells], widths, *style, header=1)

    def _plot(self, plot: Plot) -> Flowable:
        size = WIDE if self._wide else NARROW
        if plot.title not in self._pictures:
            fonts = self._lettering.files
            self._pictures[plot.title] = picture(plot, size, "png", self._lettering, fonts)
        height = self._width * size[1] / size[0]
        image = Image(io.BytesIO(self._pictures[plot.title]), self._width, height)
        return self.table([[[self.words(plot.title, bold=True), image]]], [self._width], header=1)


def _split_row(row: Sequence[Any], widths: Sequence[float]) -> Iterator[tuple[Any, ...]]:
    """Split a row that is too tall into several rows, as a row cannot break across pages."""
    cells = [_split_cell(cell, width - GAP) for cell, width in zip(row, widths, strict=True)]
    return zip_longest(*cells, fillvalue="")


def _split_cell(cell: Any, width: float) -> list[Any]:
    if not isinstance(cell, Paragraph | list):
        return [cell]
    pending, room = list(cell) if isinstance(cell, list) else [cell], float(TALLEST)
    pieces: list[list[Flowable]] = [[]]
    while pending:
        flowable = pending.pop(0)
        if (height := flowable.wrap(width, room)[1]) > room and isinstance(flowable, Paragraph):
            if room < TALLEST:
                pending, room = [flowable, *pending], TALLEST
                pieces.append([])
                continue
            flowable, *rest = flowable.split(width, room) or [flowable]
            pending = [*rest, *pending]
        pieces[-1].append(flowable)
        room -= height
    return pieces


def _column_widths(needs: list[float], unwrapped: list[float], room: float) -> list[float]:
    """Column widths: a heading wraps before any cell does, and then the widest columns give way."""
    ideal = list(map(max, needs, unwrapped))
    if sum(ideal) <= room:
        return ideal
    widths = list(needs)
    for placed, index in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        widths[index] = min(needs[index], room / (len(needs) - placed))
        room -= widths[index]
    return widths
