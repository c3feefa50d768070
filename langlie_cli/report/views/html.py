"""Draw a Page as one HTML file that needs no network and prints on A4 or Letter."""

import base64
from html import escape

from langlie_cli.notation import printable
from langlie_cli.report.page import Page, Plot
from langlie_cli.report.views.figures import NARROW, WIDE, picture
from langlie_cli.report.views.letterhead import Letterhead


def _data_uri(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _image(plot: Plot, wide: bool) -> str:
    return _data_uri("svg+xml", picture(plot, WIDE if wide else NARROW, "svg"))


def _in_css(text: str) -> str:
    """Text for a CSS string, in which only letters, digits and spaces stand for themselves."""
    return "".join(c if c.isalnum() or c == " " else f"\\{ord(c):06x} " for c in printable(text))


def page_html(page: Page, lab: Letterhead) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        page=page,
        lab=lab,
        logo=_data_uri("png", lab.logo),
        identity=_in_css(page.identity),
        image=_image,
        kind=lambda block: type(block).__name__,
    )


def marked_html(content: bytes, notice: str) -> bytes:
    """A saved page with a notice above it, and in print at the top of each sheet."""
    margin = f'@top-center {{ content: "{_in_css(notice)}"; font: bold 8pt sans-serif; }}'
    box = f'<p style="border: 3pt solid; padding: 2mm"><b>{escape(notice)}</b></p>'
    banner = f"<style>@page {{ {margin} }}</style>\n{box}\n"
    return content.replace(b"<body>", b"<body>\n" + banner.encode(), 1)
