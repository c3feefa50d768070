"""The zip archive of XML parts that an .xlsx or .ods file is."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from langlie_cli.errors import LanglieError
from langlie_cli.tables.cells.sheet import MAX_CELLS, too_large

MAX_UNPACKED = 200_000_000
MAX_RATIO = 100  # real workbooks unpack to 5 to 30 times their size
MAX_TAGS = 7 * MAX_CELLS  # a cell takes up to six


class Package:
    def __init__(self, content: bytes) -> None:
        """A member cannot unpack to more than the size that it declares, so that is checked."""
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        members = self._archive.infolist()
        self._members = {m.filename.replace("\\", "/").casefold(): m for m in members}
        unpacked = sum(member.file_size for member in members)
        if unpacked > min(MAX_UNPACKED, max(MAX_RATIO * len(content), 5_000_000)):
            raise LanglieError(
                f"it unpacks to {unpacked / 1e6:,.0f} MB; the most is {MAX_UNPACKED // 10**6} MB, "
                f"or {MAX_RATIO} times its size. Save the trials alone as CSV."
            )

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._members

    def read(self, name: str) -> bytes:
        xml = self._archive.read(self._members[name.casefold()])
        if xml.count(b"<") > MAX_TAGS:
            raise too_large(f"{MAX_CELLS:,} cells")
        # No spreadsheet writes one, and its entities could expand past every limit.
        if b"<!DOCTYPE" in xml.replace(b"\0", b""):  # in UTF-16 too
            raise ValueError("a document type is declared")
        return xml


def elements(xml: bytes, name: str) -> Iterator[Element]:
    """Each element of this name, in any namespace. It is emptied when the next is asked for."""
    ending = "}" + name
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith(ending):
            yield element
            element.clear()


def spans_ending_in(xml: bytes, closing: bytes, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Where each stretch that ends in this closing tag starts and stops."""
    while (end := xml.find(closing, start, stop)) >= 0:
        yield start, end
        start = end + len(closing)
