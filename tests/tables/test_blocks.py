"""Blocks side by side: each outcome is read at its own level, and no block is lost in silence."""

from itertools import zip_longest
from pathlib import Path

import pytest
from table_generator import verdicts
from table_samples import STAIRS, pairs, question, read, xlsx

from langlie_cli.errors import LanglieError

FIRST, SECOND = STAIRS, [(x + 15, y) for x, y in STAIRS[2:]]
BOTH = {"level_column": ("1", "3"), "outcome_column": ("2", "4")}
NUMBERED = {"level_column": ("2", "5"), "outcome_column": ("3", "6")}
POOLED = {"outcome_column": ("Ann", "Bo")}
TALLIES = "Height,Fires,No-fires,Height,Fires,No-fires\n30,0,2,40,1,2\n35,3,1,45,2,0\n"


def blocks(header, pattern="{x},{y}", parts=(FIRST, SECOND)):
    """{n} numbers the trials through all the blocks, and {lot} is a letter for the block."""
    columns, done = [], 0
    for lot, part in zip("ABC", parts, strict=False):
        trials = enumerate(part, done + 1)
        columns.append([pattern.format(n=n, x=f"{x:g}", y=int(y), lot=lot) for n, (x, y) in trials])
        done += len(part)
    lines = map(",".join, zip_longest(*columns, fillvalue="," * pattern.count(",")))
    return "\n".join(filter(None, [header, *lines])) + "\n"


HEADERS = [
    "Height (cm),Result,Height (cm),Result",
    "Height A,Result A,Height B,Result B",
    "RDX height,RDX result,HMX height,HMX result",
    "RDX height,Result,HMX height,Result",
    "Sa,Wynik,Sa.1,Wynik.1",
    "Height,Ann,Height,Bo",
    "",
]


def test_no_invented_block_is_dropped_or_mispaired_without_a_warning():
    found = verdicts(range(150), "blocks")
    assert found.keys() <= {"right", "right, with a warning", "asks", "wrong, with a warning"}
    assert verdicts(range(60), "shared").keys() <= {"right", "right, with a warning"}


@pytest.mark.parametrize("header", [*HEADERS, "Sa,Ann,Sb,Bo", "Height,Result"])
def test_each_outcome_is_read_at_its_own_level(header):
    table = read(blocks(header), **BOTH)
    assert [(trial.level, trial.go) for trial in table.trials] == FIRST + SECOND
    assert (table.warnings, table.ordered) == ((), False)
    assert table.unit == ("cm" if "cm" in header else "")
    assert table.place(len(FIRST) + 1) == table.place(1)


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(
    "named",
    [
        {},
        {"outcome_column": ("2", "4")},
        {"outcome_column": ("2", "4"), "level_column": "3"},
        {"outcome_column": ("2", "4"), "level_column": ("3", "1")},
        {"outcome_column": "2", "level_column": "3"},
        {"outcome_column": "2", "level_column": ("1", "3")},
    ],
)
def test_what_is_unclear_or_mispaired_is_refused_with_the_right_reading(header, named):
    text = blocks(header)
    together, first, second = question(text, **named).choices
    assert pairs(text, **together.settings) == FIRST + SECOND
    assert (pairs(text, **first.settings), pairs(text, **second.settings)) == (FIRST, SECOND)


@pytest.mark.parametrize("header", HEADERS[:-1])
@pytest.mark.parametrize("named", [{"level_column": "3"}, {"outcome_column": "4"}])
def test_one_block_is_read_with_a_doubt_about_the_rest(header, named):
    table = read(blocks(header), **named)
    assert ([(trial.level, trial.go) for trial in table.trials], table.ordered) == (SECOND, True)
    assert "blocks side by side" in table.doubts[0]


@pytest.mark.parametrize("header", ["Sa,Ann,Sb,Bo", "Height,Result"])
def test_so_is_one_whose_neighbour_has_other_headings_or_none(header):
    text = blocks(header).replace(",", ";")
    table = read(text, level_column="1", outcome_column="2")
    assert "There may be blocks side by side" in table.doubts[0]
    assert "--level-column" in str(question(text, **BOTH | {"level_column": "1"}))


def test_trial_numbers_that_run_through_the_blocks_give_the_order():
    text = blocks("Drop,Height,Result,Drop,Height,Result", "{n},{x},{y}")
    table = read(text, level_column=("5", "2"), outcome_column=("6", "3"))
    assert [(trial.level, trial.go) for trial in table.trials] == FIRST + SECOND
    assert (table.ordered, table.warnings) == (True, ())
    table = read(text.replace("Drop", "Shot").replace(",13,", ",1,"), **NUMBERED)
    assert not table.ordered
    assert "repeats 1" in table.doubts[0]


def test_each_block_brings_its_own_lot():
    text = blocks("Lot,Height,Result,Lot,Height,Result", "{lot},{x},{y}")
    assert "2 different values ('A' and 'B')" in read(text, **NUMBERED).doubts[0]
    assert pairs(text, where=("Lot=B",), **NUMBERED) == SECOND


def test_three_blocks_with_the_result_first_and_gaps_between():
    parts = SECOND, FIRST, FIRST[:3]
    text = blocks("Result,Load,,Result,Load,,Result,Load,", "{y},{x},", parts)
    assert pairs(text, **question(text).choices[0].settings) == SECOND + FIRST + FIRST[:3]
    with pytest.raises(LanglieError, match="blocks side by side"):
        read(text, level_column=("2", "5"), outcome_column=("1", "4", "7"))


@pytest.mark.parametrize(
    ("text", "trials"),
    [
        ("Load A,Load B,Result A,Result B\n5,8,1,0\n4,9,0,1\n", "5+ 4- 8- 9+"),
        ("Load,Temp,Result,Load,Result\n5,21,1,8,0\n4,21,0,9,1\n", "5+ 4- 8- 9+"),
        ("Load,Ann,Bo,Load,Ann,Bo\n5,1,0,8,0,1\n4,0,0,9,1,1\n", "5+ 4- 8- 9+"),
        ("Load,Result,Load,Result\nN,,N,\n5,1,8,0\n4,0,9,1\n", "5+ 4- 8- 9+"),
        ("Load,Result,Load,Result\n5,1,8,0\n4,0,9,1\nTotal,1,8,1\n", "5+ 4- 8- 9+ 8+"),
    ],
)
def test_uneven_blocks(text, trials):
    right = [(float(trial[:-1]), trial[-1] == "+") for trial in trials.split()]
    assert pairs(text, **question(text).choices[0].settings) == right


def test_blocks_in_a_workbook_under_their_titles():
    cells = [["Lot A", None, "Lot B"], ["Load", "Result"] * 2, [5, "X", 8, "O"], [4, "O", 9, "X"]]
    assert pairs(xlsx(A=cells), **BOTH) == [(5, True), (4, False), (8, False), (9, True)]


def test_a_block_with_no_outcomes_is_not_passed_over():
    text = "Load,Result,Load,Result\n5,1,8,\n4,0,9,\n"
    assert "column 3) were not read" in read(text, **question(text).choices[1].settings).doubts[0]
    assert pairs(text.replace(",8,", ",,").replace(",9,", ",,")) == [(5, True), (4, False)]


def test_ticks_side_by_side():
    text = "Load,Go,No-go,Load,Go,No-go\n5,x,,8,,x\n4,,x,9,x,\n"
    assert pairs(text, **question(text).choices[0].settings) == [(5, 1), (4, 0), (8, 0), (9, 1)]


def test_tallies_side_by_side():
    together, _, second = question(TALLIES).choices
    assert pairs(TALLIES, **second.settings) == [(40, 1), (40, 0), (40, 0), (45, 1), (45, 1)]
    assert pairs(TALLIES, **together.settings)[5:8] == [(35, 0), (40, 1), (40, 0)]
    text = TALLIES.replace("No-fires\n", "Quiet\n")
    assert "'No-fires' was read for every block" in str(read(text, **together.settings).doubts)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (blocks("Height (cm),Result,Height (mm),Result"), "levels in cm and mm"),
        ("Height,Result,Height,Result\ncm,,mm,\n5,1,80,0\n4,0,90,1\n", "levels in cm and mm"),
        ("Load,Result,Load,Result\n5,1,8,0\n4,0,9,\n6,1,7,1\n", "line 3 has no outcome"),
        ("Load,Result,Load,Result\n5,1,8,0\n4,0,9,l\n", "line 3.*another block: 'l' is not"),
    ],
)
def test_a_fault_in_the_second_block_is_refused(text, words):
    with pytest.raises(LanglieError, match=words):
        read(text, **BOTH)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Flaw,Ann,Bo,Depth", "{x},{y},{y},{n}.5"),
        ("Depth,Flaw,Ann,Bo", "4{n},{x},{y},{y}"),
        ("Flaw,Flaw (in),Ann,Bo", "{x},{n}.5,{y},{y}"),
        ("Flaw,Ann,Temp,Bo,Temp", "{x},{y},21,{y},21"),
        ("Flaw,Ann,Flaw,Bo", "{x},{y},{x},{y}"),
    ],
)
def test_outcomes_that_share_a_level_are_still_pooled(header, row):
    table = read(blocks(header, row, [FIRST]), level_column="1" if row[1] == "x" else "2", **POOLED)
    assert sorted((trial.level, trial.go) for trial in table.trials) == sorted(2 * FIRST)
    assert table.warnings == ()


def test_numbers_between_pooled_outcomes_are_a_doubt_until_the_level_is_given_for_each():
    text = blocks("Flaw,Temp,Ann,Echo,Bo", "{x},21,{y},0.{n}5,{y}", [FIRST])
    assert "'Echo' were not read" in read(text, level_column="Flaw", **POOLED).doubts[0]
    table = read(text, level_column=("Flaw", "Flaw"), **POOLED)
    assert (len(table.trials), table.warnings) == (24, ())


def test_a_repeated_level_with_one_outcome_keeps_the_last_and_says_so():
    table = read("Height,Energy,Result\n5,2,1\n3,1.5,0\n", level_column=("Height", "Energy"))
    assert [trial.level for trial in table.trials] == [2, 1.5]
    assert "only the last, 'Energy'" in table.doubts[0]
    with pytest.raises(LanglieError, match="once for each --outcome-column"):
        read("a,b,c,d,e\n5,2,1,0,1\n3,9,0,0,1\n", level_column=(*"ab",), outcome_column=(*"cde",))


def test_the_option_repeats_and_a_terminal_asks(lot, monkeypatch):
    Path("t.csv").write_text(blocks("Drop,Height,Result,Drop,Height,Result", "{n},{x},{y}"))
    flags = "--level-column 2 --level-column 5 --outcome-column 3 --outcome-column 6"
    assert flags in lot.refused("import t.csv")
    assert lot.json(f"analyze t.csv --interval profile {flags}")["n"] == 22
    monkeypatch.setattr("langlie_cli.cli.shared.console.can_ask", lambda: True)
    lot("import t.csv", stdin="1\n")
    assert [(level, outcome == "go") for _, level, outcome in lot.trials()] == FIRST + SECOND
