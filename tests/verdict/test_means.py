"""A mean and s rest on a located curve, and cannot be talked round."""

import numpy as np
import pytest
from report_samples import box

from langlie_cli import Analysis, analyze

STAIRS = "--design bruceton --start 10 --step 1 --trials 20"
WIDE, TIGHT = "nngggnnnggggnnnngggn", "nnggngng" * 2 + "gn"
RUN_DOWN = "--design run-down --start 9 --step 1 --each 25 --require 'mean + 3s at most 14'"


def verdict(lab):
    return lab.json("report")["verdict"]


def test_close_levels_that_do_find_the_curve_are_located():
    levels = np.tile(np.arange(806, 835, 4), 5)
    goes = levels > np.random.default_rng(1).normal(820, 4, 40)
    report = analyze(levels, goes, Analysis(interval="bayes", require="mean - 2s at least 790"))
    assert (report.verdict, report.to_dict()["located"]) == ("met", True)


@pytest.mark.parametrize("text", ["mean at least 30", "mean at most 30"])
def test_a_staircase_that_never_arrived_decides_nothing(lab, text):
    lab(f"new lot --design bruceton --start 50 --step 1 --trials 25 --require '{text}'")
    lab.record("g" * 16 + "n" + "g" * 8)
    report = lab.json("report")
    assert report["dixon_mood"]["mean"] == 34.5
    assert (report["verdict"], report["located"]) == ("not shown", False)


@pytest.mark.parametrize("between", ["", "limits --step 0.9"])
def test_shots_past_the_plan_never_grant_a_met(lab, between):
    lab(f"new lot {STAIRS} --require 'mean + 3s at most 14.5'")
    lab.record(WIDE)
    assert verdict(lab) == "not met"
    if between:
        lab(between)
    lab.record(TIGHT * 5)
    report = lab.json("report")
    assert report["requirements"][0]["level"] < 14.5
    assert report["verdict"] == "not shown"
    said = box(lab, "report")
    assert "did not pass when the test ended, at 20 trials" in said
    assert "More trials cannot give a pass. That takes a new test." in said


def test_shots_past_the_plan_can_leave_a_met_or_withhold_it(lab):
    lab(f"new lot {STAIRS} --require 'mean + 3s at most 17'")
    lab.record(WIDE + "ng")
    assert verdict(lab) == "met"
    lab.record("nnnnnggggggggg")
    assert verdict(lab) != "met"


def test_a_new_step_within_the_plan_starts_the_count_again(lab):
    lab(f"new lot {STAIRS} --require 'mean + 3s at most 17'")
    lab.record("ng" * 9 + "n")
    lab("limits --step 0.5")
    lab.record(WIDE[:19])
    assert verdict(lab) == "not shown"
    lab.record(WIDE[19])
    assert verdict(lab) == "met"


def test_a_tally_after_a_finished_run_down_never_grants_a_met(lab):
    lab(f"new lot {RUN_DOWN.replace('14', '12.5')}")
    for goes in (15, 20, 25, 8, 3, 0):
        lab(f"record {goes}/25")
    assert verdict(lab) == "not met"
    lab("record 100/100 --at 10")
    report = lab.json("report")
    assert report["requirements"][0]["level"] < 12.5
    assert report["verdict"] == "not shown"


@pytest.mark.parametrize("leap", [["record 0/25 --at 3"], ["limits --step 6", "record 0/25"]])
def test_a_run_down_that_leaps_is_not_met_until_its_levels_are_fired(lab, leap):
    lab(f"new lot {RUN_DOWN}")
    for line in ("record 23/25", "record 24/25", "record 25/25", *leap):
        told = lab(line).stderr
    assert "Levels were skipped between 3 and 9" in " ".join(told.split())
    assert verdict(lab) == "not shown"
    page = lab.text("report")
    assert "Fire the levels that were skipped" in page and "sums allow" not in page
    for level in (4, 6, 8):
        lab(f"record {'go' if level > 4 else 'no-go'} --at {level}")
    assert verdict(lab) == "not shown"
    for line in ("0/24 --at 4", "3/24 --at 6", "17/24 --at 8"):
        lab(f"record {line}")
    assert verdict(lab) == "met"


def test_a_leap_where_nothing_changes_hides_nothing(lab):
    lab(f"new lot {RUN_DOWN}")
    for line in ("12/25", "25/25", "0/25", "0/25 --at 3"):
        lab(f"record {line}")
    assert verdict(lab) == "met"
    assert "skipped" not in lab.text("report")


def test_a_run_down_is_told_of_a_skipped_level_while_firing_it_can_still_help(lab):
    lab("new lot --design run-down --start 7 --step 1 --each 25 --require 'mean + 3s <= 10.7'")
    for tally in ("13/25", "20/25", "25/25 --at 10"):
        told = " ".join(lab(f"record {tally}").output.split())
    assert "--at LEVEL before the test ends" in told


def test_an_unfinished_mean_is_told_how_many_trials_it_takes(lab):
    lab("new lot --design bruceton --start 10 --step 1 --trials 30 --require 'mean + 3s <= 13'")
    lab.record("gngngnngngng")
    assert "It takes 18 more trials to complete the test." in box(lab, "report")
