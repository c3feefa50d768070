"""The way on after a verdict of not shown, and the plans that are offered."""

import re

import pytest
from report_samples import LIMITS, box, finish


def test_not_shown_has_a_way_on(lab):
    near, hopeless = (finish(lab, f"t{x}", f"{x}", f"median at least {x}") for x in (33, 46))
    assert (near["verdict"], hopeless["verdict"]) == ("not shown", "not shown")
    assert re.search(
        r"Up to [2-6]0 more trials would have about \d chances in 10", box(lab, "report t33")
    )
    assert "60 more trials would have under 1 chance in 10" in box(lab, "report t46")
    rows = lab.json("plan --like t33 --max-trials 40")["going_on"]
    chances = [row["chance"]["value"] for row in rows]
    assert ([row["more"] for row in rows], chances) == ([5, 10, 15, 20], sorted(chances))
    assert chances[-1] == pytest.approx(near["going_on"]["chance"]["value"], abs=0.2)
    assert "--mu" in lab.refused("plan --like t33 --low 5", code=2)
    assert "already has 20 trials" in lab.refused("plan --like t33 --max-trials 15")
    assert lab("reopen t33").stdout.startswith("Once a trial is added or changed")


def test_going_on_at_one_level_counts_the_planned_look_that_is_still_ahead(lab):
    lab("new lot --design fixed --ladder 35 --require", "all-fire 90% at most 35")
    lab("record 25/25")
    chances = {x["more"]: x["chance"]["value"] for x in lab.json("plan --like lot")["going_on"]}
    assert chances[4] == pytest.approx(0.93, abs=0.04)  # the mean of p⁴ under Beta(25.5, 0.5)


def test_plan_lists_every_shot_at_one_level_last_with_mean_trials(lab):
    line = "plan --mu 4 --sigma 1 --low 0 --high 8 --resolution 0.4 --max-trials 25 --require"
    langlie, fixed = lab.json(line, "median at least 1.9")["designs"]
    assert (fixed["design"], fixed["settings"]["ladder"]) == ("fixed", [2])
    assert 8 <= fixed["rows"][0]["mean_trials"] < langlie["rows"][-1]["mean_trials"] < 15
    assert len(lab.json(line, "all-fire 90% at most 13")["designs"]) == 1


def test_run_offers_one_level_for_a_median_and_asks_about_the_curve_for_a_tail(lab, answer):
    said = answer("new few --rig type-12", "", "", ">= 25", "2", "", "", "", "")
    assert "Every shot at 29 cm: the fewest specimens, but it gives no H50" in said
    settings = lab.json("status few")["settings"]
    assert (settings["design"], settings["ladder"], settings["each"]) == ("fixed", [29], 25)
    tail = f"{LIMITS} --sample A --operator B --require 'all-fire 99% < 80'"
    for name, reply, wanted in (("a", "", (True, "probit")), ("b", "3", (False, "logit"))):
        assert "prescribe a curve" in answer(f"run {name} {tail}", "", reply, "q")
        settings = lab.json("status", name)["settings"]
        assert (settings["any_curve"], settings["model"]) == wanted
    assert "--any-curve" in lab(f"new script {tail}").stderr


def test_a_test_with_a_verdict_gets_no_chances_of_one(lab):
    lab("new lot --design fixed --ladder 35 --require", "all-fire 90% at most 35")
    lab("record 29/29")
    said = lab.text("plan --like lot")
    assert "already MET" in said
    assert "Chance" not in said
