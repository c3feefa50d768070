import datetime
from pathlib import Path

import pytest
from table_samples import (
    CELLS,
    CLEAN,
    Styled,
    ods,
    pairs,
    question,
    read,
    rewritten,
    unzipped,
    xls,
    xlsx,
    zipped,
)

from langlie_cli.errors import LanglieError
from langlie_cli.tables.writer import as_xlsx

every_format = pytest.mark.parametrize("book", [xlsx, ods, xls])
with_formulas = pytest.mark.parametrize("book", [xlsx, ods])
TRACE = [[line + column / 7 for column in range(210)] for line in range(3)]
BROKEN = " " * 5000 + "<"
SHEET = "xl/worksheets/sheet1.xml"


def with_rows(xml, **more):
    """An .xlsx whose rows are this XML."""
    parts = unzipped(xlsx(A=[])) | more
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    parts[SHEET] = f'<worksheet xmlns="{main}"><sheetData>{xml}</sheetData></worksheet>'
    return zipped(parts)


@every_format
def test_a_table_among_titles_and_other_sheets(book):
    offset = [["Lot 42"], [], [None, "Fired", "Height (cm)"]]
    offset += [[None, int(y), str(x).replace(".", ",") if x == 52.5 else x] for x, y in CLEAN]
    table = read(book(Notes=[["Exported", "today"]], Data=offset, hidden=[["Rigs"]]))
    assert [(trial.level, trial.go) for trial in table.trials] == CLEAN
    assert (table.unit, table.place(2)) == ("cm", "row 5")
    assert "Sheets not read: 'Notes' and 'hidden' (hidden)." in table.notes
    assert pairs(book(A=[[1.125, 1], [980, 0]])) == [(1.125, True), (980, False)]


def test_dates_and_truth_values():
    days = [datetime.date(2026, 3, 1 + n) for n in range(len(CLEAN))]
    cells = [
        ["when", "Sa", "Fired"],
        *([day, *pair] for day, pair in zip(days, CLEAN, strict=True)),
    ]
    assert pairs(xlsx(A=cells)) == CLEAN


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_a_workbook_that_libreoffice_saved(kind):
    """By `soffice --headless --convert-to KIND run.fods`. Its dates count from 1904."""
    content = (Path(__file__).parents[1] / "workbooks" / f"run.{kind}").read_bytes()
    table = read(content, sheet="Truth")
    wanted = [(50, True), (45, True), (40, False), (45, False), (50, True)]
    assert [(trial.level, trial.go) for trial in table.trials] == wanted
    assert [t.note[:10] for t in table.trials] == [f"2026-03-0{day}" for day in range(2, 7)]
    assert (table.unit, table.doubts) == ("%", ())
    table = read(content, sheet="Struck")
    wanted = [(45, True), (40, True), (35, False), (30, False), (35, False), (40, True)]
    assert [(trial.level, trial.go) for trial in table.trials] == wanted
    assert "but counted: row 6." in table.warnings[0]
    assert "struck out: rows 2, 3, 4 and 5." in table.warnings[1]
    assert table.unit == "cm"


def test_excel_leaves_the_first_run_to_the_style_of_its_cell():
    plain = xlsx(A=[*CELLS[:2], [Styled("4045", struck=True), "go"]])
    runs = "<r><t>40</t></r><r><rPr><b/></rPr><t>45</t></r>"
    assert pairs(rewritten(plain, ("<t>4045</t>", runs)))[1] == (45, True)


@every_format
def test_a_struck_row_is_pointed_out(book):
    assert "row 3" in read(book(A=[*CELLS[:2], [30, Styled("go", struck=True)]])).warnings[0]


@every_format
@pytest.mark.parametrize("heading", ["charge (%)", "charge"])
def test_percentages_are_read_as_shown(book, heading):
    cells = [[heading, "Result"], *([Styled(x / 100, "0.0%"), y] for x, y in CELLS[1:])]
    assert pairs(book(A=cells)) == CLEAN
    assert read(book(A=cells)).unit == "%"
    for bare in (0.4, "0.4"):
        with pytest.raises(LanglieError, match=r"row 16.*not shown as a percentage"):
            read(book(A=[*cells, [bare, "go"]]))


@pytest.mark.parametrize("shown", ['0.0"%"', r"0\%", '0.0 "mm"', "[Red]0.0"])
def test_a_format_that_only_adds_text_changes_no_level(shown):
    assert pairs(xlsx(A=[CELLS[0], *([Styled(x, shown), y] for x, y in CELLS[1:])])) == CLEAN


@with_formulas
@pytest.mark.parametrize(
    "cells",
    [
        [*CELLS, ["=A15+1", "=B15"]],
        [*CELLS[:5], ["=A5+1", "go"], *CELLS[5:]],
        [*CELLS, [44, "=B15"]],
        [CELLS[0], *(["=1+1", y] for _, y in CELLS[1:])],
        [["Sa", "Result"], *(["=1+1", y] for _, y in CELLS[1:])],
        [["id", *CELLS[0]], *(["A", *row] for row in CELLS[1:]), ["B", "=B15", "=C15"]],
    ],
)
def test_formulas_with_no_saved_value_are_refused(book, cells):
    with pytest.raises(LanglieError, match=r"formula.* no saved value.*save it again"):
        read(book(A=cells), skip_missing=True)


@with_formulas
def test_such_formulas_beside_or_below_the_trials_are_only_pointed_out(book):
    cells = [[*CELLS[0], "E"], *([*row, "=A2*2"] for row in CELLS[1:]), ["H50", "=A2"]]
    table = read(book(A=cells))
    assert len(table.trials) == len(CLEAN)
    assert "no saved values: 'E'" in table.warnings[0]
    assert any("row 16" in note and "formulas" in note for note in table.notes)


def test_saved_formulas_give_their_values_unless_all_are_a_stand_in_of_zero():
    def saved(level, outcome):
        return rewritten(
            with_rows(
                "<row><c><v>5</v></c><c><v>1</v></c></row>"
                f"<row><c><f>A1-2</f><v>{level}</v></c><c><f>1-B1</f><v>{outcome}</v></c></row>"
                '<row><c t="str"><f>""</f><v></v></c></row>'
            )
        )

    assert pairs(saved(3, 0)) == [(5, True), (3, False)]
    with pytest.raises(LanglieError, match="row 2 has a formula"):
        read(saved(0, 0))


@every_format
@pytest.mark.parametrize("row", [["#REF!"], ["#REF!", "#REF!"], [40, "#REF!"], ["#REF!", "go"]])
def test_an_error_is_no_comment(book, row):
    with pytest.raises(LanglieError, match="row 16 has the spreadsheet error '#REF!'"):
        read(book(A=[*CELLS, row]))
    assert pairs(book(A=[*CELLS, row]), skip_missing=True) == CLEAN


@every_format
def test_a_wide_sheet_blocks_only_itself(book):
    content = book(Trace=TRACE, Trials=CELLS)
    assert pairs(content) == pairs(content, sheet="2") == CLEAN
    with pytest.raises(LanglieError, match="200 columns"):
        read(content, sheet="trace")


@pytest.mark.parametrize(
    "settings",
    [
        [["Drop mass", 5, "kg"], ["Anvil", 1, "yes"], ["Runs", 1]],
        [
            ["Setting", "Value", "Used"],
            ["Lower", 10, "yes"],
            ["Upper", 90, "yes"],
            ["Step", 2, "no"],
            ["Mass", 5, "yes"],
        ],
        [["Start height", 50], ["Step", 1], ["Log scale", 0], ["Trials", 20]],
        [["Level", "Result"], ["Median", 42], ["Sigma", 1]],
    ],
)
def test_a_sheet_of_settings_holds_no_trials(settings):
    assert pairs(xlsx(Settings=settings, Data=CELLS)) == CLEAN


def test_a_second_sheet_of_trials_is_asked_about_though_it_is_unclear():
    unclear = [["Height", "Energy", "Result"], *([x, x / 2, y] for x, y in CELLS[1:])]
    asked = question(xlsx(A=CELLS, B=unclear, C=[["Mass", 5]]))
    assert [choice.flags for choice in asked.choices] == ["--sheet A", "--sheet B"]


def test_a_strict_workbook():
    usual, strict = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    content = rewritten(
        xlsx(A=CELLS),
        (f"{usual}/spreadsheetml/2006/main", f"{strict}/spreadsheetml/main"),
        (f"{usual}/officeDocument/2006/relationships", f"{strict}/officeDocument/relationships"),
    )
    assert pairs(content) == CLEAN


def test_escapes_in_notes():
    notes = ["one_x000D_\ntwo", "_x005F_x000D_", "_xD83D__xDCA5_", "max_x1"]
    table = read(xlsx(A=[["level", "outcome", "note"], *([5, 1, note] for note in notes)]))
    assert [trial.note for trial in table.trials] == ["one\ntwo", "_x000D_", "💥", "max_x1"]


def test_shared_strings_with_runs_and_phonetic_guides():
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sharedStrings"
    strings = (
        '<sst xmlns="x"><si><r><t>no</t></r><r><rPr/><t>-go</t></r></si>'
        "<si><t>go</t><rPh><t>goo</t></rPh></si></sst>"
    )
    cells = "".join(f'<row><c><v>{x}</v></c><c t="s"><v>{int(y)}</v></c></row>' for x, y in CLEAN)
    link = f'<Relationship Id="s" Type="{kind}" Target="words.xml"/></Relationships>'
    content = rewritten(with_rows(cells, **{"xl/words.xml": strings}), ("</Relationships>", link))
    assert pairs(content) == CLEAN


def ods_row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def ods_number(value, times=1, inner=""):
    return (
        f'<table:table-cell table:number-columns-repeated="{times}" office:value-type="float" '
        f'office:value="{value}">{inner}</table:table-cell>'
    )


def test_an_error_in_ods_is_not_read_as_the_0_that_is_saved_beside_it():
    """LibreOffice marks it in a namespace of its own, and its text is in the user's language."""
    space = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    error = ods_number(0, inner="<text:p>Fehler:502</text:p>").replace(
        " office:value=", f' xmlns:calcext="{space}" calcext:value-type="error" office:value='
    )
    rows = [ods_row(ods_number(x) + y) for x, y in ((5, ods_number(1)), (3, ods_number(0)))]
    with pytest.raises(LanglieError, match="row 2 has the spreadsheet error"):
        read(ods(A=rows[0] + ods_row(ods_number(4) + error) + rows[1]))


def test_text_that_looks_like_a_workbook_s_escape_comes_back_as_it_was():
    note = "cam_x1000_a.avi, _x005F_ and _x000D__x0041_"
    content = as_xlsx([("level", "outcome", "note"), (5.0, "go", note), (3.0, "no-go", "")])
    assert read(content).trials[0].note == note


def test_repeats_and_comments_in_ods():
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    comment = "<office:annotation><text:p>7</text:p></office:annotation>"
    word = f'<table:table-cell office:value-type="string">{comment}<text:p>no<text:s/>go</text:p>'
    content = ods(
        A=ods_row(rest, 3)
        + ods_row(ods_number(5) + ods_number(1) + rest, 2)
        + ods_row(ods_number(1, 2))
        + ods_row(f"{ods_number(3)}{word}</table:table-cell>")
        + ods_row(rest, 1_048_000)
    )
    assert pairs(content) == [(5, True), (5, True), (1, True), (3, False)]
    assert read(content).place(4) == "row 7"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ods(A=ods_row(ods_number(1, 2), 10**9)), "250,000 rows"),
        (lambda: ods(A=ods_row(ods_number(1, 2), 250_001)), "250,000 rows"),
        (lambda: ods(A=ods_row(ods_number(1, 10**9))), "200 columns"),
        (lambda: ods(A=ods_row(ods_number(1, 100), 41_000)), "4,000,000 cells"),
        # These are broken too, so only a check that comes before the parsing can name the limit.
        (lambda: with_rows(BROKEN + '<row><c r="GS1"><v>1</v></c></row>'), "200 columns"),
        (
            lambda: with_rows(BROKEN + '<row><c r="GR1"><v>1</v></c></row>' * 20_001),
            "4,000,000 cells",
        ),
        (lambda: with_rows("", padding=" " * 6_000_000), "unpacks to 6 MB"),
        (lambda: rewritten(xlsx(A=CELLS), ("<worksheet ", "<!DOCTYPE a><worksheet ")), "damaged"),
        (lambda: zipped({"word/document.xml": "<a/>"}), "not a workbook"),
    ],
)
def test_limits_and_damage(make, words):
    with pytest.raises(LanglieError, match=words):
        read(make())
