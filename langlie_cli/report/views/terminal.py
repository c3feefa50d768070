"""Draw a Page with Rich. Every string goes in as plain text, never as markup."""

import io
from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.rule import Rule
from rich.table import Table
from rich.text import Text

from langlie_cli.notation import printable
from langlie_cli.report.page import Block, Facts, Lead, Page, Prose, TextTable, TrialGrid
from langlie_cli.report.views.text_plots import plot_lines

WIDTH = 80


def text(words: str, style: str = "") -> Text:
    return Text(printable(words), style, overflow="fold")


def drawn(block: Block, width: int) -> RenderableType:
    if isinstance(block, Lead):
        rest = (text(line, "bold" * (line in block.strong)) for line in block.lines)
        lines = Group(text(block.headline, "bold"), *rest)
        return Panel(lines, box.SQUARE, padding=(0, 1), width=width)
    if isinstance(block, Prose) and not block.bullets:
        return Group(*map(text, block.lines))
    if isinstance(block, Prose | Facts):
        rows = block.rows if isinstance(block, Facts) else [("-", line) for line in block.lines]
        table = Table.grid(padding=(0, 2 if isinstance(block, Facts) else 1))
        table.add_column(style="bold", max_width=24)
        for label, words in rows:
            table.add_row(text(label), text(words))
        return table
    if isinstance(block, TextTable):
        table = Table(box=None, pad_edge=False, header_style="bold underline")
        for index, (name, side) in enumerate(zip(block.header, block.align, strict=False)):
            title = Text("\n".join(map(printable, name.split("\n"))), overflow="fold")
            short = all(len(row[index]) <= (11 if index else 26) for row in block.rows)
            table.add_column(
                title, justify="right" if side == "r" else "left", no_wrap=short and width >= WIDTH
            )
        for row in block.rows:
            table.add_row(*map(text, row))
        return table
    if isinstance(block, TrialGrid):
        return Group(*_bands(block, width))
    caption, *drawing = plot_lines(block, width)
    return Group(text(caption, "bold"), *(Text(printable(line), no_wrap=True) for line in drawing))


def _bands(grid: TrialGrid, width: int) -> Iterator[Table]:
    """The grid as tables, with up to three characters to a trial. Trials that do not fit across go
    on in a further table."""
    levels, marks, counts = zip(*grid.rows, strict=True)
    left, right = (
        max(min(cell_len(label), 16), *map(len, cells))
        for label, cells in ((grid.level_label, levels), (grid.count_label, counts))
    )
    room = max(width - left - right - 4, 10)
    each = min(max(room // grid.trials, 1), 3)
    ruler = ""
    for place, number in enumerate(grid.numbers(1 if each == 3 else 5), 1):
        ruler = ruler.ljust(place * each - len(number)) + number
    step = room if room >= grid.trials else room // 5 * 5
    for first in range(0, grid.trials, step):
        table = Table(box=None, pad_edge=False, header_style="bold underline")
        table.add_column(text(grid.level_label), justify="right", width=left)
        table.add_column(Text(ruler[first * each : (first + step) * each]), no_wrap=True)
        table.add_column(text(grid.count_label), justify="right", width=right)
        for level, row, count in zip(levels, marks, counts, strict=True):
            band = "".join(x.rjust(each) for x in row[first : first + step].replace(" ", "."))
            table.add_row(text(level), Text(band), text(count * (first + step >= grid.trials)))
        yield table


def _parts(page: Page, width: int) -> Iterator[RenderableType]:
    yield text(page.title, "bold")
    yield from (drawn(block, width) for block in page.heading)
    for section in page.sections:
        for index, block in enumerate(section.blocks):
            yield Text()
            if section.title and not index:
                yield Rule(text(section.title, "bold"), align="left", style="dim")
            yield drawn(block, width)
    if page.hashes:
        yield Text()
        for label, digest in page.hashes:
            yield Group(text(f"{label}:"), text(digest))
        yield text(page.maker)
    if page.name:
        yield text(f"Record: {page.name}")
    if page.code:
        yield text(f"This is {page.issue}")


def page_view(page: Page, width: int) -> RenderableType:
    return Group(*_parts(page, width))


def page_text(page: Page) -> str:
    """The page as its text file has it: 80 columns, and no colour."""
    file = io.StringIO()
    console = Console(
        file=file,
        width=WIDTH,
        height=25,
        color_system=None,
        force_terminal=False,
        legacy_windows=False,
    )
    console.print(page_view(page, WIDTH))
    return "".join(f"{line.rstrip()}\n" for line in file.getvalue().splitlines())
