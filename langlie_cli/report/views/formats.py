"""A Page as a file: text, a web page or a PDF."""

from collections.abc import Callable

from langlie_cli.report.page import Page
from langlie_cli.report.views.html import page_html
from langlie_cli.report.views.letterhead import Letterhead
from langlie_cli.report.views.terminal import page_text


def page_file(page: Page, kind: str, lab: Letterhead, warn: Callable[[str], None]) -> bytes:
    page = page.with_statement(lab.statement)
    if kind == "txt":
        return page_text(page).encode()
    if kind == "html":
        return page_html(page, lab).encode()
    from langlie_cli.report.views.pdf import page_pdf

    return page_pdf(page, lab, warn)
