"""Draw a Page as a PDF: a first page that stands alone, and the details in two columns."""

import io
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    Flowable,
    Frame,
    Image,
    KeepInFrame,
    NextPageTemplate,
    PageBreak,
    PageTemplate,
    Spacer,
)

from langlie_cli.notation import listed
from langlie_cli.report.page import MAKER, Page
from langlie_cli.report.views.letterhead import Letterhead
from langlie_cli.report.views.lettering import BOLD, Lettering, load_fonts
from langlie_cli.report.views.pdf_blocks import Typesetter

PAPERS = {"a4": A4, "letter": LETTER}
SIDE, TOP, BOTTOM, GUTTER = 16 * mm, 13 * mm, 17 * mm, 6 * mm
SIGNATURES, FOOTER = 24 * mm, 10 * mm
SMALLEST = 0.75  # how far the first page may shrink to hold all that belongs on it
SIGNED = (10, 9, 8)  # sizes of type for the first page
DETAILS, TIGHT = 7.5, 6.5  # for the rest; the second, if it saves a third page
BARE: dict[str, Any] = {f"{side}Padding": 0 for side in ("left", "right", "top", "bottom")}


def page_pdf(page: Page, lab: Letterhead, warn: Callable[[str], None]) -> bytes:
    lettering = Lettering(f"{page}{lab.name}{lab.address}", lab.font, warn)
    layout, size = _Layout(page, lab, lettering), DETAILS
    _, pages = layout.build(size, 0)  # only to count them
    if pages == 3 and layout.build(TIGHT, 0)[1] == 2:
        size, pages = TIGHT, 2
    content, _ = layout.build(size, pages)
    if lacking := lettering.lacking:
        warn(
            f"The PDF cannot set {listed(lacking, 8)}, so it gives codes such as "
            f"[U+{ord(next(iter(lacking))):04X}] for them. The HTML page shows them."
        )
    return content


class _Layout:
    def __init__(self, page: Page, lab: Letterhead, lettering: Lettering) -> None:
        self._page, self._lab, self._paper = page, lab, PAPERS[lab.paper]
        self._width, self._height = self._paper[0] - 2 * SIDE, self._paper[1] - TOP - BOTTOM
        self._font = lettering.font()
        self._wide = Typesetter(lettering, self._width, 9, wide=True)
        self._narrow = Typesetter(lettering, (self._width - GUTTER) / 2, DETAILS, wide=False)

    def build(self, size: float, pages: int) -> tuple[bytes, int]:
        """The file, with its details in this size of type, and how many pages it has."""
        page, content, half = self._page, io.BytesIO(), (self._width - GUTTER) / 2

        def signed(canvas: Canvas, document: Any) -> None:
            self._signatures(canvas)
            plain(canvas, document)

        def plain(canvas: Canvas, document: Any) -> None:
            self._footer(canvas, pages)

        first = Frame(SIDE, BOTTOM + SIGNATURES, self._width, self._height - SIGNATURES, **BARE)
        columns = [
            Frame(x, BOTTOM, half, self._height, **BARE) for x in (SIDE, SIDE + half + GUTTER)
        ]
        templates = [
            PageTemplate("first", [first], signed, autoNextPageTemplate="more"),
            PageTemplate("more", [Frame(SIDE, BOTTOM, self._width, self._height, **BARE)], plain),
            PageTemplate("details", columns, plain),
        ]
        about: dict[str, Any] = {
            "title": page.identity,
            "author": self._lab.name,
            "creator": page.maker,
            "subject": "",
        }
        document = BaseDocTemplate(
            content,
            pagesize=self._paper,
            pageTemplates=templates,
            initialFontName=self._font,
            **about,
        )
        document.build([*self._first_page(), *self._details(self._narrow.resized(size))])
        return content.getvalue(), document.page

    def _first_page(self) -> list[Flowable]:
        """The first page, in the largest type in which it fits."""
        page, room = self._page, self._height - SIGNATURES
        for size in SIGNED if page.details else SIGNED[1:2]:
            wide = self._wide.resized(size)
            parts = [*self._letterhead(), self._wide.words(page.title, 1.8, bold=True)]
            parts += [*wide.blocks(page.heading), *wide.sections(page.first_page)]
            if not page.details:
                parts += self._ending(wide)
            if (height := sum(part.wrap(self._width, room)[1] + 2 for part in parts)) <= room:
                break
        if height * SMALLEST > room:
            return parts
        return [KeepInFrame(self._width, room, parts, mode="shrink")]

    def _details(self, column: Typesetter) -> Iterator[Flowable]:
        if self._page.details:
            yield from (NextPageTemplate("details"), PageBreak())
            yield from column.sections(self._page.details)
            yield from self._ending(column)

    def _ending(self, column: Typesetter) -> Iterator[Flowable]:
        yield Spacer(0, 6)
        for label, digest in self._page.hashes:
            yield from (column.words(f"{label}:"), column.words(digest, 0.8))
        yield column.words(self._page.maker)

    def _letterhead(self) -> Iterator[Flowable]:
        lab = self._lab
        if lab.name or lab.address or lab.logo:
            logo = Image(io.BytesIO(lab.logo), 50 * mm, 13 * mm, "proportional") if lab.logo else ""
            words = [self._wide.words(lab.name, 1.2, bold=True), self._wide.words(lab.address)]
            widths, right = [self._width - 55 * mm, 55 * mm], ((1, 0), (1, 0))
            style = ("ALIGN", *right, "RIGHT"), ("RIGHTPADDING", *right, 0)
            yield self._wide.table([[words, logo]], widths, *style)
            yield Spacer(0, 2)

    def _signatures(self, canvas: Canvas) -> None:
        canvas.setFont(self._font, 7)
        canvas.setLineWidth(0.5)
        for y, who in ((BOTTOM + 14.5 * mm, "Tested"), (BOTTOM + 3.5 * mm, "Approved")):
            fields = (f"{who} by (name)", 0, 0.36), ("Signature", 0.39, 0.75), ("Date", 0.78, 1)
            for label, start, end in fields:
                canvas.line(SIDE + start * self._width, y, SIDE + end * self._width, y)
                canvas.drawString(SIDE + start * self._width, y - 8, label)

    def _footer(self, canvas: Canvas, pages: int) -> None:
        page, width = self._page, self._width - 25 * mm
        about, issue = page.about, f" · {page.issue}" if page.issue else ""
        while (identity := self._narrow.words(about + issue)).wrap(width, BOTTOM)[1] > FOOTER:
            about = f"{about[:-8]}..."
        identity.drawOn(canvas, SIDE, BOTTOM - 3 * mm - identity.height)
        canvas.setFont(self._font, 7)
        number = f"page {canvas.getPageNumber()} of {pages}"
        canvas.drawRightString(SIDE + self._width, BOTTOM - 3 * mm - 7, number)


def marked_pdf(content: bytes, notice: str) -> bytes:
    """A saved PDF with a notice across the top of every page."""
    from pypdf import PdfReader, PdfWriter

    load_fonts()
    with _reading():
        writer = PdfWriter(clone_from=io.BytesIO(content))
        width, height = writer.pages[0].mediabox.upper_right
        overlay, marked = io.BytesIO(), io.BytesIO()
        canvas = Canvas(overlay, (width, height))
        canvas.setFont(BOLD, 8)
        canvas.setLineWidth(2)
        canvas.rect(SIDE, height - TOP + 1.5 * mm, width - 2 * SIDE, 6 * mm)
        canvas.drawCentredString(width / 2, height - TOP + 3.5 * mm, notice)
        canvas.save()
        stamp = PdfReader(overlay).pages[0]
        for page in writer.pages:
            page.merge_page(stamp)
        writer.add_metadata({"/Subject": notice, "/Creator": MAKER})
        writer.write(marked)
    return marked.getvalue()


def pdf_text(content: bytes) -> str:
    """A PDF's text; empty if it cannot be read."""
    from pypdf import PdfReader

    with suppress(OSError), _reading():
        return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    return ""


@contextmanager
def _reading() -> Iterator[None]:
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        yield
    except Exception as error:  # a damaged file can make pypdf raise any kind
        raise OSError(f"it is damaged or protected ({error})") from None
