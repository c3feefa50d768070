"""Pages for print: those asked for with --html and --pdf, and a session's issued report."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.analysis.report import Report
from langlie_cli.cli.shared import console
from langlie_cli.errors import UsageError
from langlie_cli.files import check_output, write_output
from langlie_cli.notation import listed
from langlie_cli.report.page import Page
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.revisions import Revision, Revisions
from langlie_cli.report.views.html import page_html
from langlie_cli.report.views.letterhead import Letterhead, read_letterhead
from langlie_cli.report.views.terminal import page_text

Overwrite = Annotated[bool, typer.Option("--force", help="Overwrite a file that exists.")]


def _drawn(page: Page, kind: str, lab: Letterhead) -> bytes:
    if kind == "html":
        return page_html(page, lab).encode()
    from langlie_cli.report.views.pdf import page_pdf

    return page_pdf(page, lab, console.warn)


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
        """`sessions` is the folder that may hold the lab's letterhead."""
        if not (self.pdf or self.html):
            return
        page, lab = (
            make_page(),
            read_letterhead(sessions, console.warn) if sessions else Letterhead(),
        )
        for path in filter(None, (self.html, self.pdf)):
            kind = "pdf" if path == self.pdf or path.suffix.lower() == ".pdf" else "html"
            write_output(path, _drawn(page, kind, lab), self.force)
            console.tell(
                f"Wrote {path}" + (", as a PDF" if (path, kind) == (self.html, "pdf") else "")
            )


def issue(
    revisions: Revisions, revision: Revision, found: Report, sessions: Path, force: bool
) -> None:
    page, lab = report_page(found, True, revision), read_letterhead(sessions, console.warn)
    files = {"txt": page_text(report_page(found, False, revision)).encode()}
    files |= {kind: _drawn(page, kind, lab) for kind in ("html", "pdf")}
    last = revisions.latest()
    if written := revisions.issue(revision, files, force):
        done = "Nothing has changed, so this is still" if revision == last else "Saved"
        console.tell(f"{done} revision {revision.number}: {listed(written)}")
    if last and last.flags and not revision.flags:
        console.warn(
            f"Revision {last.number} was made with {last.flags}, and this one without. To keep "
            "those options, give them to `langlie report --save`."
        )
    if revision.supersedes:
        console.tell(f"Every revision is kept in {revisions.folder}")
