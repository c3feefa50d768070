"""The blocks of a Page as ReportLab flowables, in a font that is embedded."""

import io
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from itertools import zip_longest
from pathlib import Path
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Flowable, Image, Paragraph, Spacer, Table

from langlie_cli.notation import printable
from langlie_cli.report.page import Block, Facts, Lead, Plot, Prose, Section, TextTable
from langlie_cli.report.views.figures import NARROW, WIDE, load_matplotlib, picture

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
GAP = 7  # points, between the columns of a table
TALLEST = 200  # points, of the text in one row of a table
ROWS_AT_ONCE = 500  # a longer table is slow to break across pages


@cache
def load_fonts() -> frozenset[int]:
    """DejaVu Sans comes with matplotlib. Returns the characters that both weights have."""
    load_matplotlib()
    from matplotlib import ft2font, get_data_path

    found = []
    for name in (REGULAR, BOLD):
        path = str(Path(get_data_path(), "fonts", "ttf", f"{name}.ttf"))
        pdfmetrics.registerFont(TTFont(name, path))
        found.append(frozenset(ft2font.FT2Font(path).get_charmap()))
    return found[0] & found[1]


class Lettering:
    """Makes text safe to set, and remembers the characters that could not be."""

    def __init__(self) -> None:
        self._known, self.lacking = load_fonts(), dict[str, None]()

    def __call__(self, text: str) -> str:
        text = unicodedata.normalize("NFC", printable(text))
        if text.isascii():
            return text
        return "".join(map(self._character, text)).replace("][U+", "] [U+")  # for lines to break at

    def _character(self, character: str) -> str:
        code, backward = ord(character), unicodedata.bidirectional(character) in ("R", "AL")
        if code in self._known and code <= 0xFFFF and not backward:
            return character
        self.lacking[character] = None
        return f"[U+{code:04X}]"


class Typesetter:
    """Sets blocks to one width, in one size of type."""

    def __init__(self, lettering: Lettering, width: float, size: float, wide: bool) -> None:
        self._lettering, self._width, self._size, self._wide = lettering, width, size, wide
        self._pictures: dict[str, bytes] = {}

    def words(self, text: str, scale: float = 1, bold: bool = False, **style: Any) -> Paragraph:
        size, font = self._size * scale, BOLD if bold else REGULAR
        style |= {"fontName": font, "fontSize": size, "leading": 1.25 * size}
        return Paragraph(escape(self._lettering(text), quote=False), ParagraphStyle("", **style))

    def sections(self, sections: Sequence[Section]) -> Iterator[Flowable]:
        for section in sections:
            if section.title and section.blocks:
                if not self._wide:  # the first page is set as one piece
                    yield CondPageBreak(min(_lines(section.blocks[0]) + 3, 14) * 1.45 * self._size)
                heading = [[self.words(section.title, 1.1, bold=True)]]
                yield Spacer(0, 4)
                yield self.table(
                    heading, [self._width], ("LINEBELOW", (0, 0), (0, 0), 0.5, "black")
                )
            for block in section.blocks:
                yield Spacer(0, 3)
                yield from self._block(block)

    def _block(self, block: Block) -> Iterator[Flowable]:
        if isinstance(block, Lead):
            lines = [self.words(line, 1.1, spaceBefore=2) for line in block.lines]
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
            yield from self._grid(block)
        else:
            yield self._plot(block)

    def table(self, rows: Any, widths: Sequence[float], *style: Any, header: int = 0) -> Table:
        whole = (0, 0), (-1, -1)
        padding = {"LEFT": 0, "RIGHT": GAP, "TOP": 0.5, "BOTTOM": 0.9}
        base: list[Any] = [(f"{side}PADDING", *whole, size) for side, size in padding.items()]
        base.append(("VALIGN", *whole, "TOP"))
        base.append(("FONT", *whole, REGULAR, self._size, 1.25 * self._size))
        return Table(
            [*rows[:header], *(part for row in rows[header:] for part in _parts(row, widths))],
            list(widths),
            style=[*base, *style],
            repeatRows=header,
            hAlign="LEFT",
        )

    def _measure(self, texts: Sequence[str], font: str = REGULAR) -> float:
        longest = sorted(texts, key=len)[-20:]
        widths = (pdfmetrics.stringWidth(self._lettering(x), font, self._size) for x in longest)
        return float(max(widths, default=0)) + GAP + 1

    def _facts(self, block: Facts) -> Iterator[Flowable]:
        label = min(self._measure([name for name, _ in block.rows], BOLD), self._width / 2.6)
        label = min(label, self._width / 5) if self._wide else label
        for row in block.paired(self._wide):
            cells = [
                x for name, text in row for x in (self.words(name, bold=True), self.words(text))
            ]
            yield self.table([cells], [label, self._width / len(row) - label] * len(row))

    def _grid(self, block: TextTable) -> Iterator[Flowable]:
        columns = list(zip(*block.rows, strict=True))
        needs = [
            max(self._measure(column), self._measure(name.split(), BOLD))
            for name, column in zip(block.header, columns, strict=True)
        ]
        wishes = [self._measure(name.split("\n"), BOLD) for name in block.header]
        widths = _fitted(needs, wishes, self._width)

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
        ]
        style.append(("LINEBELOW", (0, 0), (-1, 0), 0.4, "black"))
        for first in range(0, len(block.rows), ROWS_AT_ONCE):
            rows = block.rows[first : first + ROWS_AT_ONCE]
            cells = [[cell(text, index) for index, text in enumerate(row)] for row in rows]
            yield self.table([header, *cells], widths, *style, header=1)

    def _plot(self, plot: Plot) -> Flowable:
        size = WIDE if self._wide else NARROW
        if plot.title not in self._pictures:
            self._pictures[plot.title] = picture(plot, size, "png", self._lettering)
        image = Image(
            io.BytesIO(self._pictures[plot.title]), self._width, self._width * size[1] / size[0]
        )
        return self.table([[[self.words(plot.title, bold=True), image]]], [self._width], header=1)


def _lines(block: Block) -> int:
    return len(block.rows) + 1 if isinstance(block, TextTable | Facts) else 3


def _parts(row: Sequence[Any], widths: Sequence[float]) -> Iterator[tuple[Any, ...]]:
    """A row cannot break across pages, so one that is too tall goes on in further rows."""
    cells = [_pieces(cell, width - GAP) for cell, width in zip(row, widths, strict=True)]
    return zip_longest(*cells, fillvalue="")


def _pieces(cell: Any, width: float) -> list[Any]:
    if not isinstance(cell, Paragraph | list):
        return [cell]
    left, room = list(cell) if isinstance(cell, list) else [cell], float(TALLEST)
    pieces: list[list[Flowable]] = [[]]
    while left:
        one = left.pop(0)
        if (height := one.wrap(width, room)[1]) > room and isinstance(one, Paragraph):
            if room < TALLEST:
                left, room = [one, *left], TALLEST
                pieces.append([])
                continue
            one, *rest = one.split(width, room) or [one]
            left = [*rest, *left]
        pieces[-1].append(one)
        room -= height
    return pieces


def _fitted(needs: list[float], wishes: list[float], room: float) -> list[float]:
    """Column widths: a heading wraps before any cell does, and then the widest columns give way."""
    ideal = list(map(max, needs, wishes))
    if sum(ideal) <= room:
        return ideal
    widths = list(needs)
    for left, index in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        widths[index] = min(needs[index], room / (len(needs) - left))
        room -= widths[index]
    return widths
