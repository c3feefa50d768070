"""Text as a PDF can set it: in DejaVu Sans, with other fonts' glyphs for what that lacks."""

import hashlib
import io
import unicodedata
from collections.abc import Callable
from functools import cache
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from langlie_cli.notation import printable
from langlie_cli.report.views.figures import load_matplotlib

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
# Scripts whose letters join or change places: set one by one, they would spell something else.
SHAPED = (range(0x0900, 0x0E00), range(0x0F00, 0x10A0), range(0x1780, 0x18B0))


def _file(name: str) -> Path:
    from matplotlib import get_data_path

    return Path(get_data_path(), "fonts", "ttf", f"{name}.ttf")


@cache
def load_fonts() -> frozenset[str]:
    """Register matplotlib's DejaVu Sans with ReportLab; return the characters both weights have."""
    load_matplotlib()
    from matplotlib.ft2font import FT2Font

    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(TTFont(name, str(_file(name))))
    regular, bold = (FT2Font(str(_file(name))).get_charmap() for name in (REGULAR, BOLD))
    return frozenset(map(chr, regular.keys() & bold.keys()))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text)).replace("\u3000", " ")


def _can_be_set(character: str) -> bool:
    code, backward = ord(character), unicodedata.bidirectional(character) in ("R", "AL")
    return code <= 0xFFFF and not backward and not any(code in script for script in SHAPED)


class Lettering:
    """Replaces characters that cannot be set with [U+XXXX], and records them in `lacking`."""

    def __init__(self, text: str, font: str, warn: Callable[[str], None]) -> None:
        """`text` has every character that will be set, and `font` is the lab's choice."""
        self._known, self.lacking = load_fonts(), dict[str, None]()
        self._names = REGULAR, BOLD
        self.files: list[Path] = []  # of the other fonts
        used = set(filter(_can_be_set, set(_plain(text))))
        if used - self._known:
            self._borrow(used, font, warn)

    def _borrow(self, used: set[str], font: str, warn: Callable[[str], None]) -> None:
        from langlie_cli.report.views import fonts

        if not (by_face := fonts.glyphs_for(used - self._known, font, warn)):
            return
        borrowed = {x: glyph for glyphs in by_face.values() for x, glyph in glyphs.items()}
        in_dejavu = (used | set(map(chr, range(32, 127))) | set("·•")) & self._known
        # ReportLab keeps a font by its name for as long as the program runs.
        digest = hashlib.sha256(ascii([list(by_face), sorted(used)]).encode()).hexdigest()[:8]
        self._names = f"Mixed{digest}", f"Mixed{digest}-Bold"
        for name, base in zip(self._names, (REGULAR, BOLD), strict=True):
            glyphs = fonts.glyphs_of(fonts.Face(_file(base)), in_dejavu) | borrowed
            pdfmetrics.registerFont(TTFont(name, io.BytesIO(fonts.truetype(name, glyphs))))
        self._known = frozenset(in_dejavu | set(borrowed))
        self.files = [face.path for face in by_face]

    def font(self, bold: bool = False) -> str:
        return self._names[bold]

    def __call__(self, text: str) -> str:
        text = _plain(text)
        if text.isascii():
            return text
        return "".join(map(self._character, text)).replace("][U+", "] [U+")  # for lines to break at

    def _character(self, character: str) -> str:
        if character in self._known and _can_be_set(character):
            return character
        self.lacking[character] = None
        return f"[U+{ord(character):04X}]"
