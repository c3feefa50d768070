"""A row that could be a shot is read, or the table is refused. What is left out is listed."""

import io
import re
from pathlib import Path

import pytest
import xlwt
from report_samples import box
from table_samples import Styled, as_text, ods, pairs, question, read, refusal, rewritten, xls, xlsx

every_format = pytest.mark.parametrize("book", [xlsx, ods, xls])
HEADER = ["Shot", "Current (A)", "Result"]
FIRES = [[number, 3.5, "fire"] for number in range(1, 30)]
TRAY = "new tray --design fixed --ladder 3.5 --require 'all-fire 90% at most 3.5'"


@pytest.mark.parametrize("name", ["Max", "MAX", "Min", "SD", "Mean", "Count", "Total", "# Jo"])
@pytest.mark.parametrize("words", [("fire", "no fire"), ("1", "0")])
@pytest.mark.parametrize("shots", [1, 3])
def test_a_shot_that_starts_like_a_summary_is_read_or_refused(name, words, shots):
    text = (
        "Operator,Current,Result\n"
        + f"AB,3.5,{words[0]}\n" * 9
        + f"{name},3.5,{words[1]}\n" * shots
    )
    if name in ("Max", "MAX", "Min", "SD") and (shots > 2 or words[0] == "fire"):
        assert pairs(text).count((3.5, False)) == shots
        assert len(pairs(text, where=("Operator=AB",))) == 9
    else:
        assert f"line 11, '{name} 3.5" in refusal(text)


@pytest.mark.parametrize("foot", ["Max,3.5,fire", "Min,3.5,0\nMax,3.5,1"])
def test_a_summary_that_could_be_a_shot_is_not_counted_as_one(foot):
    assert "line 31" in refusal(as_text([HEADER, *FIRES]) + foot)


@pytest.mark.parametrize(
    "row",
    [
        "30,,dud",
        "30,,,failed to function",
        ",,dud",
        ",,Versager",
        '30,"""",dud',
        "30,same,",
        ",30,3.5,no fire",
        ",,,,3.5,dud",
        "# 30,3.5,no fire",
    ],
)
def test_a_last_row_that_could_be_a_shot_is_refused(row):
    assert "line 31" in refusal(as_text([[*HEADER, "Note"], *FIRES]) + row)


@pytest.mark.parametrize(
    "foot", ["30,,\n31,,", "Checked by,,J. Smith", ",,Signed: Ann", "Mean,3.5,N", "Total,,29"]
)
def test_a_foot_that_could_not_is_listed(foot):
    table = read(as_text([HEADER, *FIRES]) + foot)
    assert (len(table.trials), table.warnings) == (29, ())
    assert re.match("Left out lines? 31", table.left_out[0])


def test_a_numbered_row_that_is_blank_among_the_shots_is_refused():
    assert "line 3 has no level" in refusal(as_text([HEADER, FIRES[0], [2], *FIRES[2:]]))


def test_a_shot_beside_the_table_is_refused():
    cells = [HEADER, *FIRES[:2], [*FIRES[2], None, 30, 3.5, "no fire"], *FIRES[3:]]
    assert "line 4 has what could be another shot" in refusal(as_text(cells))


def blocks(label):
    return (
        f"Shot,Height,Result\nRDX,,\n1,50,go\n2,40,no-go\n{label}\n3,90,go\n4,80,no-go\n5,90,go\n"
    )


@pytest.mark.parametrize(
    "label",
    [
        "TNT reference",
        ",TNT reference",
        "2nd sample: TNT reference",
        "Sample:,TNT reference",
        "TNT reference\nShot,Height,Result",
    ],
)
def test_a_label_between_shots_starts_another_block(label):
    asked = question(blocks(label))
    assert "line 5" in asked.problem and "TNT reference" in asked.problem
    whole, first, second = (read(blocks(label), **x.settings) for x in asked.choices)
    assert [len(table.trials) for table in (whole, first, second)] == [5, 2, 3]
    assert "TNT reference" in whole.caveats[0]
    assert "2 goes and 1 no-go" in first.doubts[0]
    assert "TNT" not in first.stated.quotation and "RDX" not in second.stated.quotation


def test_a_block_is_named_by_its_label_and_may_end_in_its_result():
    text = "Height,Result\n50,go\n40,no-go\nH50,45\n\nTNT\n90,go\n80,no-go\nH50,85\n"
    assert pairs(text, block="1") == [(50, True), (40, False)]
    assert pairs(text, block="tnt") == [(90, True), (80, False)]
    assert "from 1 to 2" in refusal(text, block="HMX")


def test_a_label_parts_counts_and_grids_too():
    for text in (
        "Height,Goes,Tested\n40,1,5\n50,4,5\nTNT\n80,1,5\n90,4,5\n",
        "cm,1,2,3,4\n50,X,X,X,O\n40,X,O,O,O\nTNT\n90,X,X,X,O\n80,X,O,O,O\n",
    ):
        assert "'TNT', starts another block" in question(text).problem
        assert {level for level, _ in pairs(text, block="2")} == {80, 90}


def test_a_date_or_a_reading_between_shots_is_no_label_and_a_comment_is_a_doubt():
    header = "Shot,Height,Result,Note\n1,50,go\n{}\n2,40,no-go\n"
    assert (
        read(header.format("2026-12-15")).warnings == read(header.format(",,,21.5")).warnings == ()
    )
    assert "'# TNT'" in read(header.format("# TNT")).doubts[0]


@every_format
@pytest.mark.parametrize("name", ["Day 2", "hidden"])
@pytest.mark.parametrize(
    "more",
    [
        [[30, 3.5, "no fire"]],
        [[30, None, "dud"]],
        [["Afternoon"], [None, None, 1, 3.5, "no fire"]],
        [[3.5, "dud"]],
    ],
)
def test_shots_on_another_sheet_are_not_passed_over(book, name, more):
    content = book(**{"Day 1": [HEADER, *FIRES], name: more})
    assert f"of the sheet '{name}'" in question(content).problem
    assert name in " ".join(read(content, sheet="Day 1").warnings)


def test_the_doubt_on_another_sheet_lasts_until_that_is_imported(lab):
    Path("t.xlsx").write_bytes(xlsx(Mon=[HEADER, *FIRES], Tue=[HEADER, [30, 3.5, "no fire"]]))
    lab(TRAY)
    lab("import t.xlsx --sheet Mon")
    assert "The sheet 'Tue' may hold more shots" in box(lab, "report")
    lab("import t.xlsx --sheet Tue --new all")
    assert "may hold more" not in box(lab, "report") and "29 of 30" in box(lab, "report")


@every_format
def test_a_merged_level_holds_for_its_rows_and_no_others(book):
    cells = [["Height", "Result"], [Styled(20, rows=2), "no-go"], [None, "go"]]
    assert pairs(book(A=[*cells, [30, "go"]])) == [(20, False), (20, True), (30, True)]
    assert "row 4 has no level" in refusal(book(A=[*cells, [None, "go"], [30, "go"]]))


@every_format
@pytest.mark.parametrize("outcome", [1, "go"])
def test_a_merged_outcome_is_not_counted_twice(book, outcome):
    cells = [["Height", "Result"], [20, Styled(outcome, rows=2)], [30, None], [10, 0]]
    assert "row 3" in refusal(book(A=cells))


@every_format
def test_hidden_rows_are_counted_and_the_report_says_so(book):
    table = read(book(A=[HEADER, *FIRES, [Styled(30, hidden=True), 3.5, "fire"]]))
    assert len(table.trials) == 30
    assert table.doubts == ("Hidden in the workbook, but counted: row 31.",)


def test_a_workbook_s_superscript_is_no_digit():
    cells = [["Dose", "Result"], ["102", "go"], [5, "no-go"]]
    runs = '<r><t>10</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>2</t></r>'
    style = '<style:style style:name="up"><style:text-properties style:text-position="super 58%"/>'
    old_book, old_file = xlwt.Workbook(), io.BytesIO()
    old_sheet = old_book.add_sheet("A")
    old_sheet.write_rich_text(1, 0, ["10", ("2", xlwt.easyfont("escapement superscript"))])
    for line, column, text in (
        (0, 0, "Dose"),
        (0, 1, "Result"),
        (1, 1, "go"),
        (2, 0, 5),
        (2, 1, "no"),
    ):
        old_sheet.write(line, column, text)
    old_book.save(old_file)
    for content in (
        old_file.getvalue(),
        rewritten(xlsx(A=cells), ("<t>102</t>", runs)),
        rewritten(
            ods(A=cells),
            (">102<", '>10<text:span text:style-name="up">2</text:span><'),
            ("</office:automatic-styles>", f"{style}</style:style></office:automatic-styles>"),
        ),
    ):
        assert "'10²' is not a level" in refusal(content)


@pytest.mark.parametrize(
    ("row", "word", "is_doubted"),
    [
        ("30,3.5,sample spilled", "spilled", False),
        ("30,3.5,,Peg broke", "peg broke", False),
        ("30,,spilled", "spilled", False),
        ("30,3.5,dud", "dud", True),
        ("30,3.5,no fire,VOID - lead off", "void", True),
    ],
)
def test_a_spoiled_shot_is_on_page_1_and_in_the_box_if_it_has_an_outcome(
    lab, row, word, is_doubted
):
    Path("t.csv").write_text(as_text([[*HEADER, "Note"], *FIRES]) + row)
    lab(TRAY)
    assert lab.json("import t.csv --spoiled", word)["n"] == 29
    assert len(lab.json("status")["spoiled"]) == ("3.5" in row)
    assert "Taken as spoiled, as asked: line 31" in " ".join(lab.json("report")["warnings"])
    assert ("Left out as spoiled" in box(lab, "report")) == is_doubted


def test_an_outcome_or_a_tally_cannot_be_called_spoiled():
    assert "an outcome" in refusal("level,result\n5,go\n4,no-go\n", spoiled=("No-Go",))
    assert "a row to each shot" in refusal("level,goes,tested\n5,2,3\n", spoiled=("wet",))


def test_all_that_was_left_out_is_in_the_session_s_report_with_no_option_named(lab):
    cells = [
        ["Igniters"],
        [*HEADER, "Lot", "Series"],
        *([*row, "A", "EW"[row[0] > 9]] for row in FIRES),
    ]
    cells += [[30, 3.5, "no fire", "B"], [31, 3.5, None, "A"], ["Signed: Ann"]]
    Path("t.xlsx").write_bytes(xlsx(Shots=cells, Notes=[["Dry"]]))
    lab(TRAY)
    options = "--where Lot=A --skip-missing --outcome-column Result"
    assert "--where Series=E" in lab(f"import t.xlsx {options}").stderr
    for report in (lab.text("report"), lab.text(f"analyze t.xlsx {options}")):
        for part in ("'Igniters'", "'30 3.5 no fire B'", "'31 3.5 A'", "'Signed: Ann'", "'Notes'"):
            assert part in report
        assert not re.search(r"--\w", report)
    assert "--where Series=E" in lab(f"analyze t.xlsx {options}").stderr


def test_a_sheet_of_workings_holds_no_shots():
    cells = [["Height", "Result"], [40, 0], [45, 1], [40, 1], [35, 0]]
    workings = [["i", "n", "i*n"], [0, 1, 0], [1, 5, 5], [2, 4, 8], [3, 2, 6]]
    assert read(xlsx(Shots=cells, Sums=workings)).warnings == ()
