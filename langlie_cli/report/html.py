"""Draw a Page as one HTML file that needs no network and prints on A4 or Letter."""

from __future__ import annotations

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from langlie_cli.notation import printable
from langlie_cli.report.figures import svg
from langlie_cli.report.page import Page, Plot


def _image(plot: Plot) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg(plot)).decode()


def page_html(page: Page) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if isinstance(value, str) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.get_template("page.html")
    return template.render(page=page, image=_image, kind=lambda block: type(block).__name__)
