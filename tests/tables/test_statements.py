"""A sheet's drop mass, sample and dates are checked against the test, and its words are shown."""

from datetime import date
from pathlib import Path

import pytest
from report_samples import box
from table_samples import STAIRS, Styled, read, rows, xlsx

from langlie_cli.errors import LanglieError
from langlie_cli.session.store import Store


def sheet(title="", heading="", cell=""):
    header = f"{title}\nHeight (cm),Result,{heading}\n"
    return header + rows("{x},{y}," + cell, "go", "no-go", trials=STAIRS)


def saved(*parts):
    Path("t.csv").write_text(sheet(*parts), encoding="utf-8")
    return "t.csv"


@pytest.fixture
def rdx(lab):
    lab("new a --design bruceton --start 50 --step 5 --unit cm --mass 2.5 --sample 'RDX lot 117'")
    return lab


@pytest.mark.parametrize(
    "parts",
    [
        ["Drop mass 1 kg"],
        ["RDX lot 118, 1kg"],
        ["1 kg drop weight"],
        ["Sample,RDX,Drop weight,1 kg"],
        ["Drop mass (kg),1"],
        ["Drop weight,1,kg"],
        ["Drop weight:,1"],
        ["Fallgewicht 1000 g"],
        ["Masse du mouton : 1 kilogramme"],
        ["Hammer 2.2 lb"],
        ["", "Mass (kg)", "1"],
        ["", "Drop weight", "1 kg"],
        ["", "drop_mass_g", "1000"],
        ["", "Fallmasse", "1"],
        ["", "Mass,Unit", "1,kg"],
    ],
)
def test_another_drop_mass_is_refused(parts):
    table = read(sheet(*parts))
    for mass in (None, 1.0):
        table.require_mass(mass)
    with pytest.raises(LanglieError, match=r"not 2\.5 kg"):
        table.require_mass(2.5)


def test_a_mass_in_a_number_format_or_in_one_row_only():
    cells = [["Weight", "Height", "Result"], *([Styled(1, '0" kg"'), x, int(y)] for x, y in STAIRS)]
    for content in (xlsx(A=cells), sheet("", "Mass (kg)", "2.5") + "40,go,1\n"):
        with pytest.raises(LanglieError, match="drop mass is 1 kg"):
            read(content).require_mass(2.5)


@pytest.mark.parametrize(
    "parts",
    [["Sample mass 35 mg"], ["Batch size 500 kg"], ["Anvil 30 kg"], ["", "Mass (g)", "0.04"]],
)
def test_the_mass_of_something_else_is_not(parts):
    assert read(sheet(*parts)).stated.masses == ()


@pytest.mark.parametrize("command", ["import", "analyze --unit cm --mass 2.5"])
def test_the_commands_check_the_mass(rdx, command):
    assert "'Drop mass 1 kg'" in rdx.refused(command, saved("Drop mass 1 kg"))


@pytest.mark.parametrize(
    ("parts", "is_other"),
    [
        (["Impact test of lot 118"], True),
        (["Lot:,118"], True),
        (["HMX lot 117"], True),
        (["Sample: TNT"], True),
        (["Charge Nr. 118"], True),
        (["", "Lot", "118"], True),
        (["", "Material", "PETN"], True),
        (["", "Sample ID", "RDX-1170"], True),
        (["rdx Lot #0117"], False),
        (["", "Lot no.", "117"], False),
        (["", "Explosive", "RDX"], False),
        (["SAMPLE DATA SHEET"], False),
        (["Sample 35 mg"], False),
    ],
)
def test_another_sample_is_a_doubt_in_the_box(rdx, parts, is_other):
    assert ("names the sample" in rdx("import", saved(*parts)).stderr) == is_other
    assert ("but this test is of 'RDX lot 117'" in box(rdx, "report")) == is_other


def test_that_doubt_follows_the_session_s_name_for_its_sample(lab):
    lab("new lot-117 --design bruceton --start 50 --step 5")
    lab("import", saved("Lot 118"))
    assert "names the sample 'Lot 118'" in box(lab, "report")
    lab("edit --sample 'RDX lot 118'")
    assert "names the sample" not in box(lab, "report")


@pytest.mark.parametrize("command", ["report", "analyze t.csv"])
def test_page_1_quotes_the_sheet(rdx, command):
    rdx("import", saved("Heights in [bold]hands[/]", "Anvil,Wt", "B7,1"))
    assert (
        "Sheet says levels under 'Height (cm)'; text 'Heights in [bold]hands[/]'; throughout "
        "'Anvil B7' and 'Wt 1'" in rdx.text(command).partition("┌")[0]
    )


def test_the_quotation_stays_short():
    titles = "\n".join(f"{word} " * 40 for word in "abcdefghij")
    table = read(sheet(titles, ",".join("p" * 90 + x for x in "abcdefghij"), ",".join("z" * 10)))
    assert len(table.stated.quotation) < 700


@pytest.mark.parametrize(
    ("heading", "cells", "days"),
    [
        ("Date", ["2026-02-03", "2026-02-04"], ("2026-02-03", "2026-02-04")),
        ("Datum", ["14.12.2026", "14.12.2026"], ("2026-12-14",)),
        ("Date", ["12/11/26", "12/14/26"], ("2026-12-11", "2026-12-14")),
        ("Logged", ["3 Feb 1998 9:00", "3 Feb 1998 9:05"], ("1998-02-03",)),
        ("Date", ["03/02/2026", "04/02/2026"], ()),
        ("Date", ["13/02/2026", "02/14/2026"], ()),
        ("Calibration date", ["2026-02-03", "2026-02-03"], ()),
    ],
)
def test_the_dates_of_the_rows_date_the_test(heading, cells, days):
    table = read(f"{heading},Height,Result\n" + "".join(f"{x},5,go\n{x},4,no-go\n" for x in cells))
    assert (table.stated.days, table.doubts) == (days, ())


@pytest.mark.parametrize(
    ("title", "is_dated"),
    [
        ("Date:,2026-02-03", True),
        ("Impact test 3 February 2026", True),
        ("Printed on 2026-02-03", False),
        ("Expiry date 2026-02-03", False),
        ("Delivered 2026-02-03", False),
    ],
)
def test_a_title_dates_it_only_if_it_is_about_the_test(title, is_dated):
    assert read(sheet(title)).stated.days == ("2026-02-03",) * is_dated


@pytest.mark.parametrize("days", [(date(2026, 2, 3), date(2026, 2, 4)), (1, 2), ("Mon", "Tue")])
def test_two_days_are_no_doubt(days):
    cells = [[days[n // 6], x, "go" if y else "no-go"] for n, (x, y) in enumerate(STAIRS)]
    assert read(xlsx(A=[["Day", "Height", "Result"], *cells])).warnings == ()


def test_a_session_takes_the_dates_unless_it_is_given_one(rdx):
    told = rdx("import", saved("", "Date", "2020-02-03")).stderr
    assert "Date 2020-02-03" in rdx.text("report") and "edit --date" not in told
    assert Store(Path("sessions")).load("a").tested.date() == date(2020, 2, 3)
    rdx("undo --import")
    assert "2020-02-03" not in rdx.text("report").partition("┌")[0]
    rdx("import t.csv --date 2020-03-01")
    assert "Date 2020-03-01" in rdx.text("report")
