"""The result box: one number, one confidence, and what a verdict hangs on."""

import re

import pytest
from report_samples import LIMITS, box, finish, page_1
from samples import RUN


def test_an_early_stop_has_one_number_and_one_confidence(lab):
    lab(f"new lot {LIMITS} --trials 40 --any-curve --require", "all-fire 90% at most 400")
    lab.record(RUN)
    report, said = lab.json("close"), page_1(lab, "report")
    (judged,) = report["requirements"]
    assert (judged["verdict"], judged["confidence"]) == ("met", 0.998)
    basis = "95% confidence, on the most cautious of four shapes of curve, allowing for the stop"
    basis += " at 30 of 40 trials"
    assert f"Found: {judged['found']} (one-sided, {basis})." in said
    assert not re.search(r"All-fire level|99\.8%|90% point", lab.text("report"))
    assert "99.8%" not in lab.text("summary")


@pytest.mark.parametrize(("trials", "shown"), [(20, True), (25, False)])
def test_the_interval_stands_beside_a_verdict_only_at_the_planned_end(lab, trials, shown):
    lab(f"new lot {LIMITS} --sample A --trials {trials} --require", "median at least 15")
    lab.record(RUN[:20])
    assert ("cm 95% interval" in box(lab, "close")) == shown
    assert "95% interval" not in lab.text("summary --sample A")  # it gives the judged limit


def test_an_interval_that_straddles_a_met_requirement_is_on_page_2(lab):
    lab(f"new lot {LIMITS} --trials 20 --require", "median at least 15")
    lab.record(RUN[:20])
    report = lab.json("report")
    level = (report["result"]["low"] + report["requirements"][0]["level"]) / 2
    lab("edit --require", f"median at least {level:.2f}")
    assert (box(lab, "close")[:4], "cm 95% interval" in box(lab, "report")) == ("MET:", False)


def test_what_decides_nothing_is_cut(lab):
    lab("new lot --design fixed --ladder 10,20,30,40,50,60,70,80,90 --each 30")
    for goes in (0, 0, 0, 4, 15, 27, 30, 30, 30):
        lab(f"record {goes}/30")
    assert "* Holds" not in box(lab, "report --interval bayes")


@pytest.mark.parametrize(
    ("ladder", "gap"), [("", None), ("10,120,360", "10 and 120 N"), ("60,120,360", "60 and 120 N")]
)
def test_a_met_across_a_gap_in_the_ladder_says_so(lab, ladder, gap):
    own = f"--ladder {ladder}" if ladder else "--start 160"
    lab(f"new lot --rig bam-friction {own} --require", "limiting above 80")
    lab.record("ggnnnnnn")
    report = lab.json("close")
    assert (report["verdict"], [gap in x for x in report["alerts"]]) == ("met", [True] * bool(gap))


def test_a_mean_by_the_sums_claims_no_confidence_and_says_so(lab):
    lab("new lot --design bruceton --start 50 --step 4 --trials 30 --require 'mean at least 39'")
    lab.record(RUN)
    assert "formula (an estimate, with no allowance for chance)" in box(lab, "report")


def test_a_new_label_and_a_factor_are_on_page_1(lab):
    table = lab.table([40, 24], ["go", "no-go"])
    lab(f"new lot {LIMITS} --sample GOOD")
    lab(f"import {table} --factor 1.25")
    lab("edit --sample LOT9")
    said = page_1(lab, "close")
    assert all(x in said for x in ("levels × 1.25", "The sample was renamed from 'GOOD'"))
    assert "multiplied by 1.25" in page_1(lab, f"analyze {table} --factor 1.25 --interval bayes")
    for name, sample in (("a", "LOT9 retest"), ("b", "LOT91")):
        finish(lab, name, sample)
    assert [x["session"] for x in lab.json("summary --sample LOT9")["left_out"]] == ["a"]
    assert "Required: median at least 60 cm" in lab.text("summary")


def test_a_count_that_falls_short_only_by_a_second_look_says_so(lab):
    lab("new lot --design fixed --ladder 30 --require", "all-fire 90% at most 30")
    for line in ("record 28/29", "void 29 --reason dud", "record go"):
        lab(line)
    assert "cannot show it (one-sided, 95% confidence, allowing for extra" in box(lab, "close")
