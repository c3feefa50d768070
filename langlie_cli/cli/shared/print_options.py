"""Pages for print: in each format, and those asked for with --html and --pdf."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.errors import UsageError
from langlie_cli.files import check_output, write_output
from langlie_cli.report.page import Page
from langlie_cli.report.views.html import page_html
from langlie_cli.report.views.letterhead import Letterhead, read_letterhead
from langlie_cli.report.views.terminal import page_text

Overwrite = Annotated[bool, typer.Option("--force", help="Overwrite a file that exists.")]


def drawn(page: Page, kind: str, lab: Letterhead, warn: Callable[[str], None]) -> bytes:
    page = page.with_statement(lab.statement)
    if kind == "txt":
        return page_text(page).encode()
    if kind == "html":
        return page_html(page, lab).encode()
    from langlie_cli.report.views.pdf import page_pdf

    return page_pdf(page, lab, warn)


@dataclass
class PrintOptions:
    pdf: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a PDF to this file.")
    ] = None
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a web page to this file.")
    ] = None
    force: Overwrite = False

    def __post_init__(self) -> None:
        if self.pdf and (self.pdf == self.html or self.pdf.suffix.lower() in (".html", ".htm")):
            raise UsageError("--pdf needs a file of its own, such as report.pdf.")
        for path in filter(None, (self.pdf, self.html)):
            check_output(path, self.force)

    def write(self, make_page: Callable[[], Page], sessions: Path | None) -> None:
        """Write the files asked for. `sessions` is the folder that may hold the letterhead."""
        if not (self.pdf or self.html):
            return
        page = make_page()
        lab = read_letterhead(sessions, console.warn) if sessions else Letterhead()
        for path in filter(None, (self.html, self.pdf)):
            kind = "pdf" if path == self.pdf or path.suffix.lower() == ".pdf" else "html"
            write_output(path, drawn(page, kind, lab, console.warn), self.force)
            remark = ", as a PDF" if (path, kind) == (self.html, "pdf") else ""
            console.tell(f"Wrote {path}{remark}")
