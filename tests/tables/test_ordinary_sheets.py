"""Sheets as labs and rigs write them, and columns whose meaning must not be guessed."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest
from report_samples import box
from samples import followed

from langlie_cli.tables import TableOptions, parse_table, write_rows

OUTCOMES = "ngnngggngnngnggn"
STAIRS = "--design bruceton --start 40 --step 5"
LEVELS = followed(OUTCOMES, design="bruceton", start=40, step=5)[:-1]
SHOTS = [(f"{x:g}", "go" if y == "g" else "no-go") for x, y in zip(LEVELS, OUTCOMES, strict=True)]
TIMES = [datetime.fromisoformat("2026-12-21 11:30") + timedelta(minutes=7 * n) for n in range(16)]


def sheet(header, rows):
    lines = [header, *(row if isinstance(row, str) else ",".join(row) for row in rows)]
    Path("t.csv").write_text("\n".join(lines), encoding="utf-8")
    return "t.csv"


def read(file="t.csv"):
    return parse_table(Path(file).read_bytes(), file, TableOptions())


def shots_of(table):
    return [(f"{trial.level:g}", trial.outcome) for trial in table.trials]


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("Time", "%Y-%m-%d %H:%M"),
        ("Logged", "%d.%m.%Y %H:%M:%S"),
        ("Date,Time", "%m/%d/%y,%I:%M %p"),
        ("Time", "%H:%M"),
    ],
)
@pytest.mark.parametrize("way", [1, -1])
def test_a_log_with_the_newest_shot_first_is_put_in_order(lab, heading, form, way):
    rows = [(f"{time:{form}}", *shot) for time, shot in zip(TIMES, SHOTS, strict=True)]
    lab(f"new lot {STAIRS}")
    lab("import", sheet(f"{heading},Height,Result", rows[:10][::way]))
    reply = lab.json("import --new rest", sheet(f"{heading},Height,Result", rows[::way]))
    assert (shots_of(read()), reply["n"], reply["departures"]) == (SHOTS, 6, [])
    assert any("newest" in note for note in reply["notes"]) == (way < 0)


def test_a_workbook_s_times_give_the_order_too(lab):
    rows = [(time, float(x), y) for time, (x, y) in zip(TIMES, SHOTS, strict=True)]
    write_rows(Path("t.xlsx"), [("Time", "Height", "Result"), *rows[::-1]], "Log", force=False)
    assert shots_of(read("t.xlsx")) == SHOTS


def test_times_saved_as_a_spreadsheet_s_count_of_days_give_the_order_too(lab):
    sheet("Time,Height,Result", [(f"{46377.4 + n / 200}", *x) for n, x in enumerate(SHOTS)][::-1])
    assert shots_of(read()) == SHOTS


def test_times_of_day_over_two_days_change_no_order(lab):
    times = [f"{time:%H:%M}" for time in (*TIMES[8:], *TIMES[:8])]
    sheet("Time,Height,Result", [(x, *shot) for x, shot in zip(times, SHOTS, strict=True)])
    assert shots_of(read()) == SHOTS


@pytest.mark.parametrize("words", [("0", "1"), ("quiet", "bang"), ("1", "0")])
def test_a_sensor_that_disagrees_is_told_of_and_no_filter_is_offered(lab, words):
    heard = [words[(y == "go") != (n in (2, 9))] for n, (_, y) in enumerate(SHOTS)]
    sheet("Height,Result,Sensor", [(*shot, x) for shot, x in zip(SHOTS, heard, strict=True)])
    (doubt,) = read().doubts
    assert doubt.startswith("'Sensor' and 'Result' disagree on 2 shots (lines 4 and 11).")


@pytest.mark.parametrize("options", ["", "--go go", "--go go --no-go no-go"])
@pytest.mark.parametrize("rows", [SHOTS, [("35", "go")] * 9], ids=["mixed", "all goes"])
def test_a_remark_for_an_outcome_can_be_left_out(lab, rows, options):
    sheet("Height,Result", [*rows[:4], "35,sample spilled", *rows[4:]])
    if rows is SHOTS or not options:
        assert "--spoiled" in lab.refused(f"analyze t.csv {options}")
    assert lab.json(f"analyze t.csv {options} --spoiled spilled --interval wald")["n"] == len(rows)


@pytest.mark.parametrize(
    "foot",
    [
        ["H50,41.5"],
        [",", "V50:,41.5,cm", "Std dev,3.9"],
        ["50% point,41.5,sigma,1"],
        [",H50,42"],
    ],
)
@pytest.mark.parametrize("numbered", [False, True])
def test_a_result_under_the_shots_is_no_shot(lab, foot, numbered):
    rows = [(str(n), *shot)[not numbered :] for n, shot in enumerate(SHOTS, 1)]
    sheet("Shot," * numbered + "Height,Result", [*rows, *foot])
    assert (shots_of(read()), read().warnings) == (SHOTS, ())
    assert not lab.json("analyze t.csv --skip-missing --interval wald")["alerts"]


@pytest.mark.parametrize(
    ("header", "row", "last"),
    [
        ("Level,Result", "{}%,{:d}", "50%,1"),
        ("Level,Result", "{} % v/v,{:d}", "50 % v/v,1"),
        ("Operator,Height,Witness,Result", "K,{},JB,{:d}", "S,50,JB,1"),
        ("Lot,Height,Rig,Result", "A,{},B,{:d}", "F50,50,B,1"),
    ],
)
def test_a_last_shot_that_starts_like_a_result_is_a_shot(lab, header, row, last):
    sheet(header, [*(row.format(level, said == "go") for level, said in SHOTS), last])
    assert shots_of(read()) == [*SHOTS, ("50", "go")]


@pytest.mark.parametrize("last", ["forty,go", "H50,go", "4O,1", "forty,"])
def test_a_mistyped_last_shot_is_no_result(lab, last):
    sheet("Height,Result", [*SHOTS, last, "H50,41.5"])
    if last.endswith(","):
        assert "line 18" in " ".join(read().notes)
    else:
        assert "line 18" in lab.refused("analyze t.csv")


@pytest.mark.parametrize(
    "rows",
    [
        ["Shot 1,Shot 2,Shot 3,Shot 4", "go,no-go,go,go"],
        [",1,2,3,4,5", "Series A,X,O,X,X,O", "Series B,X,X,O,X,X"],
        ["No,Result,No,Result", "1,1,4,1", "2,0,5,1", "3,1,6,0"],
    ],
)
def test_a_form_with_its_height_in_the_title_is_offered_no_other_level(lab, rows):
    said = lab.refused("analyze", sheet("Drop height 50 cm", rows))
    assert "in its title, 'Drop height 50 cm'" in said and "--level-column" not in said


def test_a_tally_of_one_row_is_a_table(lab):
    sheet("volts,goes,no-goes", ["12,27,2"])
    assert shots_of(read()) == [("12", "go")] * 27 + [("12", "no-go")] * 2


@pytest.mark.parametrize("command", ["import", "analyze --rig bam-fallhammer"])
def test_a_height_is_not_read_as_an_energy(lab, command):
    lab("new lot --rig bam-fallhammer")
    sheet("Mass,Height,Result", ["1,50,no reaction"] * 6)
    assert "'Height', which is not measured in J" in lab.refused(command, "t.csv")
    lab(command, "t.csv", "--factor", "0.1")
    sheet("Energy,Result", ["4,explosion"])
    lab(command, "t.csv", *["--force"] * (command == "import"))


@pytest.mark.parametrize("file", ["gap.csv", "gap.xlsx"])
@pytest.mark.parametrize("entries", [["10/10"], ["go"] * 10])
def test_an_export_carries_its_direction(lab, file, entries):
    design, required = "--design fixed --ladder 30 --each 10 --unit mm", "median at most 30"
    lab(f"new gap {design} --decreasing --require", required)
    for entry in entries:
        lab("record", entry)
    assert lab.json("close")["verdict"] == "not met"
    lab("export", file)
    assert lab.json("analyze", file, "--require", required)["verdict"] == "not met"
    lab(f"new rising {design}")
    assert "--decreasing" in lab.refused("import", file)


@pytest.mark.parametrize("heading", ["Gap (mm)", "Cards", "level (cards)"])
def test_a_gap_in_a_heading_or_a_unit_is_questioned(lab, answer, heading):
    sheet(f"{heading},Result", ["30,go"] * 10)
    line = "analyze t.csv --require 'median at most 30'"
    assert box(lab, line).count("is about a gap") == 1
    assert "is about a gap" not in box(lab, f"{line} --decreasing")
    assert "Keep it as it is?" in answer(line, "n", code=1)
    lab("new lot --design fixed --ladder 30 --each 10")
    assert "is about a gap" in lab("import t.csv").stderr
    assert "is about a gap" in box(lab, "report")


def test_a_test_in_cards_is_questioned(lab, answer):
    assert "Keep it as it is?" in answer("new no --low 10 --high 90 --unit cards", "n", code=1)
    assert "is about a gap" in lab("new lot --low 10 --high 90 --unit cards").stderr
    lab("record go")
    assert "is about a gap" in box(lab, "report")


def test_an_export_says_which_times_are_those_of_an_import(lab):
    lab(f"new lot {STAIRS}")
    lab("import", sheet("Height,Result", SHOTS[:8]))
    lab.record(OUTCOMES[8:])
    header, *rows = lab("export").stdout.splitlines()
    assert header == "trial,level,outcome,suggested,time,note,time of"
    assert [row.rpartition(",")[2] for row in rows] == ["import"] * 8 + ["entry at the rig"] * 8
    assert [x["imported"] for x in lab.json("export")["trials"]] == [True] * 8 + [False] * 8
    lab("export own.csv")
    assert not read("own.csv").warnings


DAYS = ["3.5,10,10,Mon", "3.5,12,11,Tue", "3.5,8,8,Wed"]


@pytest.mark.parametrize("label", ["Total", "Week total", "overall"])
def test_a_total_that_is_labelled_in_any_column_is_not_counted(lab, label):
    table = sheet("Current (A),Tested,Fired,Day", [*DAYS, f"3.5,30,29,{label}"])
    assert "line 5 is a total" in " ".join(lab.refused("analyze", table).split())


@pytest.mark.parametrize(
    ("last", "is_doubted"),
    [("3.5,30,29,", True), ("3.5,20,19,All", True), ("3.5,8,8,Thu", False), ("4,30,29,", False)],
)
def test_a_tally_that_is_the_sum_of_those_before_it_is_a_doubt(lab, last, is_doubted):
    sheet("Current (A),Tested,Fired,Day", [*DAYS, last])
    assert ("sum of the rows before it: line 5" in " ".join(read().doubts)) == is_doubted


@pytest.mark.parametrize(
    "remark", ["do not count", "Don't count", "2 more - not counted", "ignore"]
)
def test_a_remark_that_disowns_a_shot_is_a_doubt(lab, remark):
    sheet("Height,Result,Remarks", [*SHOTS, f"40,go,{remark}"])
    assert "but counted: line 18" in " ".join(read().doubts)
