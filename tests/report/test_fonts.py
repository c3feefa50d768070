"""Any script on the page that is signed. The fonts are made here: the machine's are not used."""

import io
from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection, TTFont
from pypdf import PdfReader

from langlie_cli.report.page import Facts, Page, Plot, Section, Series, TextTable
from langlie_cli.report.views.figures import WIDE, picture
from langlie_cli.report.views.letterhead import Letterhead, read_letterhead
from langlie_cli.report.views.pdf import page_pdf


def font(family, characters, width=1000, cff=False, licence=0):
    """Each character is a black box, and `width` tells one font from another."""
    names = {ord(x): f"u{ord(x):X}" for x in characters}
    order, builder = [".notdef", *names.values()], FontBuilder(1000, isTTF=not cff)
    pen = T2CharStringPen(width, None) if cff else TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 700), (width, 700), (width, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder(order)
    builder.setupCharacterMap(names)
    if cff:
        builder.setupCFF(family.replace(" ", ""), {}, dict.fromkeys(order, pen.getCharString()), {})
    else:
        builder.setupGlyf(dict.fromkeys(order, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(order, (width, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular"})
    builder.setupOS2(fsType=licence)
    builder.setupPost()
    return builder.font


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Its only fonts are those that are saved in this folder."""
    (folder := tmp_path / "fonts").mkdir()
    found = "matplotlib.font_manager.findSystemFonts"
    monkeypatch.setattr(found, lambda: list(map(str, folder.iterdir())))
    return folder


def printed(text, named=""):
    """The page's text, its warnings, and how wide each borrowed box is, in thousandths."""
    blocks = [Facts([(text, text)]), TextTable([text], [[text]], "l")]
    warnings = []
    content = page_pdf(Page(text, [Section("", blocks)]), Letterhead(font=named), warnings.append)
    (page,), widths = PdfReader(io.BytesIO(content)).pages, set()
    for one in page["/Resources"]["/Font"].values():
        glyphs = TTFont(io.BytesIO(one["/FontDescriptor"]["/FontFile2"].get_data()))["glyf"]
        shapes = (glyphs[name] for name in glyphs.glyphOrder)
        boxes = (x for x in shapes if getattr(x, "yMax", 0) == 1434 and x.xMin == x.yMin == 0)
        widths |= {round(x.xMax / 2.048) for x in boxes}
    return page.extract_text(), " ".join(warnings), widths


@pytest.mark.parametrize("cff", [False, True])
def test_missing_characters_come_from_the_font_that_has_most(machine, cff):
    font("Few", "試", 600).save(machine / "a.ttf")
    font("Most", "試料", 900, cff).save(machine / "b.otf")
    font("Other", "김", 800).save(machine / "c.ttf")
    (machine / "damaged.ttf").write_bytes(b"\0\1\0\0 and no more")
    text, warnings, widths = printed("試料 김 é")
    assert (text.count("試料 김 é"), warnings, widths) == (6, "", {900, 800})


def test_the_lab_names_a_file_or_a_family(machine, tmp_path):
    faces = TTCollection()
    faces.fonts = [font("Box JP", "試", 900), font("Box SC", "試", 800)]
    faces.save(machine / "box.ttc")
    font("Own", "試", 700).save(tmp_path / "own.ttf")
    for name, width in (("", 900), ("box sc", 800), ("BOX.ttc", 900), ("own.ttf", 700)):
        (tmp_path / "lab.toml").write_text(f'font = "{name}"')
        assert printed("試", read_letterhead(tmp_path, pytest.fail).font)[1:] == ("", {width})
    text, warnings, _ = printed("試", "Nonesuch")
    assert "試" in text
    assert "'Nonesuch' in lab.toml was not found" in warnings


def test_a_code_is_the_last_resort(machine):
    font("Locked", "試", licence=2).save(machine / "locked.ttf")
    font("Unshaped", "कि料").save(machine / "unshaped.ttf")
    text, warnings, _ = printed("試料कि")
    assert "[U+8A66]料[U+0915] [U+093F]" in text
    assert "cannot set 試, क and ि" in warnings


def test_nothing_is_searched_unless_a_character_is_missing(monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", pytest.fail)
    assert "Пётр, 5 µJ" in printed("Пётр, 5 µJ", "Nonesuch")[0]


def test_a_plot_has_the_characters_too(machine, monkeypatch):
    font("Plotted", "試").save(machine / "plotted.ttf")
    plot, drawn = Plot("", "試", "y", [Series("go", "go", [1], [1])]), []

    def keep(*arguments):
        drawn.append(picture(*arguments))
        return drawn[-1]

    monkeypatch.setattr("langlie_cli.report.views.pdf_blocks.picture", keep)
    page_pdf(Page("", [Section("", [plot])]), Letterhead(), pytest.fail)
    assert drawn == [picture(plot, WIDE, "png", fonts=[Path(machine, "plotted.ttf")])]
    assert drawn != [picture(plot, WIDE, "png")]
