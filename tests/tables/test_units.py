"""Wherever a sheet gives the unit of its levels, it is found, and another unit is refused."""

import pytest
from table_samples import STAIRS, Styled, ods, read, refusal, rows, xls, xlsx

from langlie_cli.errors import LanglieError

SHOTS = rows("{n},{x},{y}", "go", "no-go", trials=STAIRS)
HEADER = "Shot,Height,Result\n"


def check(content, own, other):
    table = read(content)
    assert table.unit_beside(own) == own
    with pytest.raises(LanglieError, match=f"not {other}.*--factor"):
        table.unit_beside(other)
    assert read(content, factor=1).unit_beside(other) == other


@pytest.mark.parametrize(
    ("heading", "own", "other"),
    [
        *((x, "mm", "cm") for x in ("Height mm", "height_mm", "heightMM", "Height-mm", "h/mm")),
        *((x, "mm", "cm") for x in ("Height..mm.", "mm drop height", "Height (mm) as set")),
        *((x, "mm", "cm") for x in ("Height (in mm)", "Height [mm] (nominal)", "Drop ht/mm")),
        ("Height in millimetres", "mm", "cm"),
        ("Height (Millimeters)", "mm", "m"),
        ("Fallhöhe in Zentimetern", "cm", "mm"),
        ("Hauteur en millimètres", "mm", "cm"),
        ("Altura en centímetros", "cm", "m"),
        ("Высота в мм", "mm", "cm"),
        ("高さmm", "mm", "cm"),
        ("Height in inches", "in", "cm"),
        ("Height in", "in", "cm"),
        ("Height in m above anvil", "m", "cm"),
        ("Energy µJ", "uJ", "mJ"),
        ("Energy in microjoules", "µJ", "J"),
        ("energymJ", "mJ", "J"),
        ("Energy MJ", "MJ", "mJ"),
        ("Energy ft lb", "ft-lb", "lb"),
        ("Temperature °F", "°F", "°C"),
        ("Temp F", "°F", "°C"),
        ("Temp in degrees Fahrenheit", "°F", "°C"),
        ("Temperature K", "K", "°C"),
        ("Velocity ft/s", "fps", "m/s"),
        ("Speed in metres per second", "m/s", "ft/s"),
        ("Field kV/mm", "kV/mm", "mm"),
        ("Current in milliamps", "mA", "A"),
        ("Current A rms", "A", "mA"),
        ("Pressure kPa", "kPa", "MPa"),
        ("Dose mg/kg", "mg/kg", "kg"),
        ("Height in 0.1 mm", "0.1 mm", "mm"),
    ],
)
def test_in_the_heading(heading, own, other):
    check(f"Shot,{heading},Result\n{SHOTS}", own, other)


@pytest.mark.parametrize(
    "heading",
    ["Height h", "Dose mg/L", "Conc mol/kg", "Energy/ƒÊJ", "Height 2.5 kg", "Load in rig"],
)
def test_what_is_only_partly_understood_gives_no_unit(heading):
    assert read(f"Shot,{heading},Result\n{SHOTS}").unit == ""


TITLES = [
    "All heights in mm",
    "Units: mm",
    "ALL HEIGHTS IN MM",
    "Unit,mm",
    "Operator,Ann,Height unit,millimetres",
    "Drop heights (mm)",
    "# alle Angaben in mm",
    ",mm,",
    "Wszystkie wysokości w mm",
    "Start 160 mm; step 20 mm",
]


@pytest.mark.parametrize("title", TITLES)
def test_in_a_title_or_under_the_table(title):
    check(f"{title}\n{HEADER}{SHOTS}", "mm", "cm")
    if "," not in title:
        check(f"{HEADER}{SHOTS}\n{title}\n", "mm", "cm")


def test_in_the_title_of_a_grid_or_the_name_of_a_sheet():
    check("All heights in mm\n,1,2,3,4,5\n50,X,,,,X\n45,,X,,O,\n40,,,O,,\n", "mm", "cm")
    check(xlsx(**{"Heights in mm": [["Height", "Result"], [50, "go"], [40, "no-go"]]}), "mm", "cm")


@pytest.mark.parametrize(
    "title",
    [
        "Anvil 10 mm",
        "Sample thickness 3 mm",
        "Particle size in µm",
        "Operator J Smith",
        "Operator: MM",
        "Series A",
        "Made in May",
        "N/A",
    ],
)
def test_a_title_about_something_else_gives_no_unit(title):
    table = read(f"{title}\n{HEADER}{SHOTS}")
    assert [table.unit_beside(unit) for unit in ("", "cm", "mJ", "mA")] == ["", "cm", "mJ", "mA"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Height,Result,Unit", "{x},{y},mm"),
        ("Einheit,Height,Result", "mm,{x},{y}"),
        ("Height,,Result", "{x},mm,{y}"),
        ("Mass,Unit,Height,Unit,Result", "2.5,kg,{x},mm,{y}"),
        ("Height,Result,Temp,Unit", "{x},{y},{room},mm"),
        ("Drop heights in mm\nDrop mass,Height,Result", "2.5,{x},{y}"),
        ("Height,Result,Note", "{x},{y},height in mm"),
    ],
)
def test_in_a_column(header, row):
    check(f"{header}\n" + rows(row, "go", "no-go", trials=STAIRS), "mm", "cm")


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("Height,Result,Dent (mm)", "{x},{y},{dent}"),
        ("Dent in mm\nHeight,Result,Dent", "{x},{y},{dent}"),
        ("Height,Result,Dent\n,,mm", "{x},{y},{dent}"),
        ("Height,Result,Temp,Unit", "{x},{y},{room},°C"),
    ],
)
def test_another_column_s_unit_is_not_the_levels(top, row):
    table = read(f"{top}\n" + rows(row, "go", "no-go", trials=STAIRS))
    assert (table.unit, table.unit_beside("cm")) == ("", "cm")


@pytest.mark.parametrize(
    ("book", "shown"),
    [
        *((book, '0" mm"') for book in (xlsx, xls, ods)),
        *((xlsx, x) for x in (r"0.0\ \m\m", '#,##0 "mm";-0', 'General"mm"', "0 [$mm]", '0"mm"_)')),
    ],
)
def test_in_a_number_format(book, shown):
    cells = [[Styled(int(x), shown), "go" if y else "no-go"] for x, y in STAIRS]
    check(book(A=[["Height", "Result"], *cells]), "mm", "cm")
    assert "is in mm, not in cm" in refusal(book(A=[["Height (cm)", "Result"], *cells]))


@pytest.mark.parametrize(
    "text",
    [
        "All heights in mm\nHeight (cm),Result\n5,go\n4,no-go\n",
        "Height (cm),Result\nmm,\n5,go\n4,no-go\n",
        "Height,Unit,Result\n5,cm,go\n40,mm,no-go\n",
        "Height (cm),Result,Unit\n5,go,mm\n4,no-go,mm\n",
    ],
)
def test_a_sheet_that_gives_two_units_is_refused(text):
    assert "mm" in refusal(text) and "cm" in refusal(text)


@pytest.mark.parametrize("page", ["cp932", "gbk", "cp949", "cp1253", "cp737", "cp850", "mac_roman"])
@pytest.mark.parametrize(
    "top",
    [
        "Shot,Energy/{}J,Result",
        "Shot,Energy ({}J),Result",
        "Shot,Energy {}J,Result",
        "Shot,Energy,Result\n,{}J,",
        "All energies in {}J\nShot,Energy,Result",
    ],
)
def test_a_garbled_unit_is_never_read_as_another(page, top):
    micro = "µ" if page in ("cp850", "mac_roman") else "μ"
    content = f"{top.format(micro)}\n{SHOTS}".encode(page)
    with pytest.raises(LanglieError, match=r"--encoding|in [µμ]J, not J"):
        read(content).unit_beside("J")
    assert read(content, encoding=page).unit_beside("uJ") == "uJ"


@pytest.mark.parametrize("page", ["koi8-r", "cp866"])
def test_garbled_outcomes_name_the_encoding(page):
    assert "--encoding" in refusal(rows("{x};{y}", "да", "нет").encode(page))


@pytest.mark.parametrize("level", ["10²", "10⁻³", "4₂", "45¹"])
def test_a_raised_digit_is_no_digit(level):
    assert f"'{level}' is not a level" in refusal(f"Dose,Result\n5,go\n{level},no-go\n")


@pytest.mark.parametrize("gap", [",", ";", "\t"])
@pytest.mark.parametrize("other", ["980", "1200"])
def test_a_thousand_among_hundreds_is_ambiguous(gap, other):
    text = f"Velocity{gap}Result\n1.020{gap}go\n{other}{gap}no-go\n"
    assert "--decimal" in refusal(text)
    assert read(text, decimal="comma").trials[0].level == 1020
