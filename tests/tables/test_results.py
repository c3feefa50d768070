"""Results written as measurements or in several columns, and controls at level 0."""

from itertools import groupby
from pathlib import Path

import pytest
from table_samples import STAIRS, pairs, question, read

from langlie_cli.errors import LanglieError

INSPECTORS = "Flaw,Ann,Bo,Cy\n0.4,miss,miss,miss\n0.6,miss,hit,miss\n0.8,hit,hit,hit\n"
ALL_THREE = {"outcome_column": ("Ann", "Bo", "4"), "go": ("hit",)}
DOSED = "2,10,1\n4,10,2\n8,10,5\n16,10,8\n"
HEADER = "Energy,Trials,Ignitions\n"


def delays(gap, heading="Delay (ms)", go="{}.5"):
    lines = (f"{x:g},{go.format(n) if y else gap}\n" for n, (x, y) in enumerate(STAIRS, 2))
    return f"Current,{heading}\n" + "".join(lines)


@pytest.mark.parametrize("option", ["goes_column", "outcome_column"])
@pytest.mark.parametrize("gap", ["", "-", "none", "no fire", "NI", ">100", "0"])
def test_a_reading_is_a_go_once_its_column_is_named(gap, option):
    table = read(delays(gap), **{option: "Delay"})
    assert ([(t.level, t.go) for t in table.trials], table.warnings) == (STAIRS, ())
    assert table.ordered


@pytest.mark.parametrize("heading", ["Delay (ms)", "Ignition time (s)"])
def test_until_then_it_is_offered(heading):
    text = delays("NI", heading)
    assert pairs(text, **question(text).choices[0].settings) == STAIRS


def test_a_time_out_and_a_reading_that_marks_a_no_go():
    assert pairs(delays("600"), goes_column="2", no_go=("600",)) == STAIRS
    assert pairs(delays("", "Depth"), no_goes_column="2") == [(x, not y) for x, y in STAIRS]
    assert pairs("V,t\n1,\n2,4.8\n1,\n", goes_column="t") == [(1, False), (2, True), (1, False)]


@pytest.mark.parametrize("cell", ["lost", "4..5", "#REF!", "x"])
def test_a_cell_that_may_be_a_lost_reading_is_refused(cell):
    with pytest.raises(LanglieError, match=r"line 14.*is not a measurement"):
        read(delays("") + f"45,{cell}\n", goes_column="2")


@pytest.mark.parametrize("row", ["inf,4.8", ",4.8"])
def test_a_spoilt_first_trial_does_not_pass_for_the_units(row):
    with pytest.raises(LanglieError, match="line 2"):
        read(delays("").replace("\n", f"\n{row}\n", 1), goes_column="2")


def test_readings_in_doubt_are_pointed_out():
    assert "lost measurement" in read(delays("NF") + "45,\n", goes_column="2").warnings[0]
    assert "--count-column" in read(delays("", "t", "{}"), goes_column="2").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "conc,Dead (F)\n1,0\n2,3\n4,7\n",
        "conc,mortality\n1,0\n2,0.3\n4,0.7\n",
        "conc,Dead (%)\n1,\n2,30.5\n4,70\n",
        "conc,code\n1,1\n2,\n4,2\n",
    ],
)
def test_counts_shares_and_codes_are_no_readings(text):
    with pytest.raises(LanglieError):
        read(text, outcome_column="2")


def test_named_outcome_columns_are_pooled():
    table = read(INSPECTORS, **ALL_THREE)
    assert [trial.go for trial in table.trials] == [0, 0, 0, 1, 0, 0, 1, 1, 1]
    assert (table.ordered, table.warnings, table.place(4)) == (False, (), "line 3")
    assert question(INSPECTORS).choices[-1].settings == {"outcome_column": ("Ann", "Bo", "Cy")}
    assert len(pairs(INSPECTORS, outcome_column=("Ann", "2"), go=("hit",))) == 3


def test_a_gap_in_one_pooled_column_loses_no_trial_of_another():
    table = read(INSPECTORS + "1.0,,hit,hit\n", **ALL_THREE)
    assert len(table.trials) == 11
    assert "Left out 1 cell with no outcome" in table.warnings[0]
    with pytest.raises(LanglieError, match="line 5, 'Cy': 'hti' is a third kind"):
        read(INSPECTORS.replace("miss", "no") + "1.0,hit,hit,hti\n", **ALL_THREE)


def test_the_option_repeats(lab):
    named = "--outcome-column Ann --outcome-column Bo --go hit --interval profile"
    assert lab.json(f"analyze {named}", stdin=INSPECTORS)["n"] == 6


@pytest.mark.parametrize(
    ("cells", "go", "went"),
    [
        (["pass", "PASS"], "fail", False),
        (["pass", "Passed", "OK"], "fail", False),
        (["intact"], "fail", False),
        (["fail"], "pass", False),
        (["failed"], "fail", True),
    ],
)
def test_a_word_for_a_go_need_not_occur(cells, go, went):
    text = "level,result\n" + "".join(f"10,{cell}\n" for cell in cells)
    assert pairs(text, go=(go,)) == [(10, went)] * len(cells)


def test_unless_it_may_be_misspelt():
    with pytest.raises(LanglieError, match=r"'perf' is not in.*--no-go"):
        read("level,result\n10,perforated\n", go=("perf",))
    assert question("level,result\n10,pass\n").choices[1].flags == "--no-go pass"


def test_controls_that_did_not_go_are_left_out_of_a_log_fit(lab):
    Path("with.csv").write_text(f"{HEADER}0,10,0\n{DOSED}")
    Path("without.csv").write_text(HEADER + DOSED)
    found, wanted = (
        lab.json(f"analyze {f}.csv --log --interval profile") for f in ("with", "without")
    )
    assert (found["n"], found["fit"]) == (40, wanted["fit"])
    assert any("Left out 10 controls at level 0 (line 2)" in w for w in found["warnings"])
    assert lab.json("analyze with.csv --interval profile")["n"] == 50
    compared = lab("compare with.csv without.csv --log --interval profile --json").stdout
    assert "Left out 10 controls" in compared


def test_a_go_at_level_0_is_refused_without_advice_to_drop_the_log():
    with pytest.raises(LanglieError, match="line 6 has a go at level 0") as raised:
        read(f"{HEADER}{DOSED}0,10,1\n").for_log_scale()
    assert "--log" not in str(raised.value)


def test_controls_are_left_out_of_a_session_on_a_log_scale(lab):
    lab("new a --low 1 --high 100 --log")
    said = lab("import", stdin="level,outcome\n0,0\n10,1\n0,0\n3,0\n").stderr
    assert "Left out 2 controls at level 0 (lines 2 and 4)" in " ".join(said.split())
    assert lab.trials() == [(1, 10, "go"), (2, 3, "no-go")]


@pytest.mark.parametrize(
    "text",
    [
        "level,tested,goes\n30,3,2\n10,2,0\n30,1,1\n",
        "Load,Shot 1,Shot 2,Shot 3\n30,X,O,X\n10,O,O\n30,X\n",
    ],
)
def test_counts_keep_the_rows_of_the_table(text):
    table = read(text)
    by_row = groupby(table.trials, lambda trial: (table.lines[trial.number - 1], trial.level))
    found = [(*row, sorted(trial.go for trial in trials)) for row, trials in by_row]
    assert found == [(2, 30, [0, 1, 1]), (3, 10, [0, 0]), (4, 30, [1])]
    assert not table.ordered
