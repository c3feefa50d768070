"""Counts add up, and the first advice on an unclear table is the plain reading."""

from pathlib import Path

import pytest
from report_samples import box
from table_samples import pairs, question, read, refusal


@pytest.mark.parametrize(
    "text",
    [
        "Current,Tested,Fired,Failed\n3.5,30,30,3",
        "Current,Tested,Fired,Duds\n3.5,30,30,3",
        "Current,Tested,Fired,Rejected\n3,10,4,6\n3.5,30,30,3",
        "Current,Tested,Fired,Misfires,Duds\n3.5,30,29,1,2",
        "Current,Fires,No fires,Passed\n3.5,30,0,27",
        "Current,Tested,Fired\n3,10,4\n3.5,30,30\nTotal,43,34",
    ],
)
def test_counts_that_do_not_add_up_are_refused(text):
    assert "add up" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "Current,Tested,Fired,Failed\n3.5,30,27,3",
        "Current,Tested,Fired,Passed,Failed\n3.5,30,27,27,3",
        "Current,Tested,Fired,Misfires,Duds\n3.5,30,27,1,2",
        "Current,Tested,Fired,Lot\n3.5,30,27,117",
        "Current,Tested,Fired\n3,10,8\nSubtotal,10,8\n3.5,20,19\nSubtotal,20,19\nTotal,30,27",
        "Current,Fired,Not fired\n3.5,27,3",
    ],
)
def test_counts_that_do_are_read(text):
    assert sorted(go for _, go in pairs(text)) == [False] * 3 + [True] * 27


def test_naming_the_columns_leaves_a_doubt():
    text = "Current,Tested,Fired,Failed\n3.5,30,30,3"
    assert "do not add up" in read(text, **question(text).choices[0].settings).doubts[0]


def test_running_totals_are_not_added():
    assert "running total" in refusal("Current,Total tested,Cumulative fires\n3.5,20,20\n3.5,39,39")


@pytest.mark.parametrize("fired", ["Rounds fired", "Shots fired", "No. fired", "Fired"])
@pytest.mark.parametrize("misfires", ["Misfires", "Duds", "No-fires"])
def test_fired_may_mean_tested(fired, misfires):
    text = f"Current,{fired},{misfires}\n3.5,59,2\n"
    for options in ({}, {"no_goes_column": misfires}):
        choices = question(text, **options).choices
        assert [len(read(text, **choice.settings).trials) for choice in choices] == [59, 61]


def test_fired_cannot_mean_tested_where_more_misfired():
    assert len(pairs("Current,Fired,Misfires\n2,1,9\n3.5,9,1\n")) == 20


@pytest.mark.parametrize("lots", [(1, 2, 3), (117, 118, 119), (2, 4)])
def test_a_lot_number_is_no_count_and_the_plain_outcome_comes_first(lots):
    calls = "010010" + "101000" + "111001" + "011111"
    shots = (f"{2.5 * (1 + n // 6)},{lots[n % len(lots)]},{x}\n" for n, x in enumerate(calls))
    choices = question("Amount,Reagent,SampleCall\n" + "".join(shots)).choices
    assert choices[0].flags == "--outcome-column SampleCall"
    assert not any("--count-column Reagent" in choice.flags for choice in choices)


@pytest.mark.parametrize(
    "text",
    [
        "  height tested fired\n1     10      3     1\n2     15      2     2\n",
        '"height" "tested" "fired"\n"1" 10 3 1\n"2" 15 2 2\n',
        "height\ttested\tfired\n1\t10\t3\t1\n2\t15\t2\t2\n",
        "height,tested,fired\n1,10,3,1\n2,15,2,2\n",
        "   height tested fired\n7      10      3     1\n12     15      2     2\n",
        "   height tested fired\n0      10      3     1\n1      15      2     2\n",
        "height tested fired\n    10      3     1\n    15      2     2\n",
        "height,tested,fired\n10,3,1,damp\n15,2,2,dry\n",
    ],
)
def test_a_header_that_is_one_cell_short_of_its_rows_is_kept(text):
    assert pairs(text) == [(10, True), (10, False), (10, False), (15, True), (15, True)]


@pytest.mark.parametrize(
    ("goes", "options", "said"),
    [
        ((12, 7, 0), "", "goes fall as the level rises"),
        ((0, 7, 12), "--decreasing", "goes rise as the level rises"),
        ((6, 7, 5), "", "no trend with the level"),
    ],
)
def test_the_box_says_when_the_goes_fall(lab, goes, options, said):
    rows = "".join(f"{level},{count},12\n" for level, count in enumerate(goes, 5))
    Path("t.csv").write_text(f"Load,Goes,Tested\n{rows}")
    assert f"No result: {said}" in box(lab, f"analyze t.csv {options}")
