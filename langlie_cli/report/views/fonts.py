"""Find glyphs in the machine's fonts, and gather them in one that a PDF can embed.

ReportLab takes only TrueType outlines, and one font for a piece of text. So the glyphs that a page
needs are copied into a small TrueType font, whatever kind of file they come from.
"""

import io
import logging
import os
import re
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

from langlie_cli.notation import keyword, quoted

EM = 2048
NOT_TO_EMBED = 0x0202  # of OS/2 fsType: a restricted licence, or bitmaps only
MOST_FACES = 64  # in a collection
# Of two files with the same characters, the one whose name has fewer of these is the plainer.
FANCY = re.compile(r"bold|bd\.|light|thin|black|italic|oblique|serif|mincho|simsun|mono|unifont")


class Face(NamedTuple):
    path: Path
    number: int = 0  # in a collection


class Glyph(NamedTuple):
    outline: Any
    width: int


def installed() -> list[Path]:
    from matplotlib.font_manager import findSystemFonts

    # Last Resort has a box for every character.
    paths = (Path(path) for path in findSystemFonts() if "lastresort" not in path.casefold())
    return sorted(paths, key=lambda path: (len(FANCY.findall(path.name.casefold())), path))


def glyphs_for(
    characters: Set[str], named: str, warn: Callable[[str], None]
) -> dict[Face, dict[str, Glyph]]:
    """The characters' glyphs, by face. They come from the font that is `named`, and then from the
    fonts that have the most of those still missing, so that a name is set in one style."""
    logging.getLogger("fontTools").setLevel(logging.CRITICAL)
    by_face, missing = {}, set(characters)
    if named:
        if (face := _face_named(named)) and (glyphs := glyphs_of(face, missing)):
            by_face[face], missing = glyphs, missing - glyphs.keys()
        else:
            why = "lacks the characters needed, or cannot be embedded" if face else "was not found"
            warn(f"The font {quoted(Path(named).name)} in lab.toml {why}. Name a file or a family.")
    offers = {path: _characters_in(path, missing) for path in installed()} if missing else {}
    while offers := {path: has & missing for path, has in offers.items() if has & missing}:
        path = max(offers, key=lambda path: len(offers[path]))
        if glyphs := glyphs_of(Face(path), offers.pop(path)):
            by_face[Face(path)] = by_face.get(Face(path), {}) | glyphs
            missing -= glyphs.keys()
    return by_face


def _characters_in(path: Path, characters: Set[str]) -> set[str]:
    """Those of the characters that the font has. FreeType is far quicker at this than fontTools."""
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        font = FT2Font(str(path))
        return {x for x in characters if font.get_char_index(ord(x))}
    return set()


def _face_named(name: str) -> Face | None:
    if os.path.isfile(name):
        return Face(Path(name))
    wanted, paths = keyword(name), installed()
    by_file = (Face(path) for path in paths if wanted in map(keyword, (path.name, path.stem)))
    by_family = (face for path in paths for face, names in _families(path) if wanted in names)
    return next(by_file, None) or next(by_family, None)


def _families(path: Path) -> Iterator[tuple[Face, set[str]]]:
    """Each face of a file, with its names in every language."""
    with suppress(Exception), path.open("rb") as file:  # a damaged font can raise any kind
        for number in range(MOST_FACES):
            font = TTFont(file, fontNumber=number, lazy=True)
            records = (x for x in font["name"].names if x.nameID in (1, 4, 16))
            yield Face(path, number), {keyword(x.toUnicode("replace")) for x in records}
            if number + 1 >= getattr(font.reader, "numFonts", 1):
                return


def glyphs_of(face: Face, characters: Set[str]) -> dict[str, Glyph]:
    """The face's glyphs for the characters; none if damaged or not licensed for embedding."""
    with suppress(Exception), face.path.open("rb") as file:  # a damaged font can raise any kind
        font = TTFont(file, fontNumber=face.number, lazy=True)
        if "OS/2" in font and font["OS/2"].fsType & NOT_TO_EMBED:
            return {}
        names, shapes, scale = font.getBestCmap(), font.getGlyphSet(), EM / font["head"].unitsPerEm
        glyphs = {}
        for character in (x for x in characters if ord(x) in names):
            shape, drawing = shapes[names[ord(character)]], DecomposingRecordingPen(shapes)
            shape.draw(drawing)
            pen = TTGlyphPen(None)
            curves = Cu2QuPen(pen, 1, reverse_direction="glyf" not in font)
            drawing.replay(TransformPen(curves, (scale, 0, 0, scale, 0, 0)))
            glyphs[character] = Glyph(pen.glyph(), round(shape.width * scale))
        return glyphs
    return {}


def truetype(name: str, glyphs: Mapping[str, Glyph]) -> bytes:
    names = {ord(x): f"u{ord(x):04X}" for x in sorted(glyphs)}
    by_name = {".notdef": Glyph(TTGlyphPen(None).glyph(), EM // 2)}
    by_name |= {key: glyphs[chr(code)] for code, key in names.items()}
    builder, content = FontBuilder(EM, isTTF=True), io.BytesIO()
    builder.setupGlyphOrder(list(by_name))
    builder.setupCharacterMap(names)
    builder.setupGlyf({key: x.outline for key, x in by_name.items()})
    builder.setupHorizontalMetrics({key: (x.width, x.outline.xMin) for key, x in by_name.items()})
    builder.setupHorizontalHeader(ascent=1556, descent=-492)  # as DejaVu's
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupOS2(sTypoAscender=1556, sTypoDescender=-492, fsType=0)
    builder.setupPost()
    builder.save(content)
    return content.getvalue()
