"""Draw a Page as one HTML file that needs no network and prints on A4 or Letter."""

import base64
from collections.abc import Sequence

from langlie_cli.notation import printable
from langlie_cli.report.figures import svg
from langlie_cli.report.page import Grid, Page, Plot


def _image(plot: Plot) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg(plot)).decode()


def _halves(grid: Grid) -> list[Sequence[Sequence[str]]]:
    """A long, narrow table is set in two columns, which often saves a page."""
    widths = (max(map(len, column)) for column in zip(grid.header, *grid.rows, strict=True))
    if not (12 < len(grid.rows) <= 60 and sum(widths) <= 42):
        return [grid.rows]
    middle = (len(grid.rows) + 1) // 2
    return [grid.rows[:middle], grid.rows[middle:]]


def page_html(page: Page) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if isinstance(value, str) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.get_template("page.html")
    return template.render(
        page=page, image=_image, halves=_halves, kind=lambda block: type(block).__name__
    )
