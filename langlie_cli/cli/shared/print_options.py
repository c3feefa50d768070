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
from langlie_cli.report.views.formats import page_file
from langlie_cli.report.views.letterhead import Letterhead, read_letterhead

Overwrite = Annotated[bool, typer.Option("--force", help="Overwrite a file that exists.")]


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

    @property
    def files(self) -> dict[Path, str]:
        """The format of each file asked for."""
        paths = filter(None, (self.html, self.pdf))
        return {x: "pdf" if x == self.pdf or x.suffix.lower() == ".pdf" else "html" for x in paths}

    def write(self, make_page: Callable[[], Page], sessions: Path | None) -> None:
        """Draw the files asked for. `sessions` is the folder that may hold the letterhead."""
        if self.files:
            page = make_page()
            lab = read_letterhead(sessions, console.warn) if sessions else Letterhead()
            self.write_each(lambda kind: page_file(page, kind, lab, console.warn))

    def write_each(self, content_of: Callable[[str], bytes]) -> None:
        """Write the files asked for, given the content of each format."""
        for path, kind in self.files.items():
            write_output(path, content_of(kind), self.force)
            remark = ", as a PDF" if (path, kind) == (self.html, "pdf") else ""
            console.tell(f"Wrote {path}{remark}")
