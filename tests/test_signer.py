"""What the signer is told: one number, what the verdict hangs on, the history, and the way on."""

import re
import shutil
from pathlib import Path

import pytest
from samples import RUN

LIMITS = "--low 10 --high 90 --unit cm --resolution 0.5"
RUN_DOWN = "new lot --design run-down --start 7 --step 1 --each 50 --unit in --sample P"


def box(lab, line):
    lines = re.search(r"┌.*?└", lab(line).stdout, re.DOTALL)[0]
    return " ".join(re.sub("[┌└┐─│]", " ", lines).split())


def page_1(lab, line):
    return lab.text(line).partition("Estimates and their methods")[0]


def finish(lab, name, sample, require="median at least 60"):
    lab(f"new {name} {LIMITS} --trials 20 --sample", sample, "--require", require)
    lab.record(RUN[:20], name)
    return lab.json("close", name)


def test_an_early_stop_has_one_number_and_one_confidence(lab):
    lab(f"new lot {LIMITS} --trials 40 --any-curve --require", "all-fire 90% at most 400")
    lab.record(RUN)
    report, said = lab.json("close"), page_1(lab, "report")
    (judged,) = report["requirements"]
    assert (judged["verdict"], judged["confidence"]) == ("met", 0.998)
    basis = "with 95% confidence, on any of four curves, allowing for the stop at 30 of 40 trials"
    assert f"Found: {judged['found']} *, {basis}." in said
    assert not re.search(r"All-fire level|99\.8%", said)
    assert all(x in lab.text("report") for x in ("99.8% confidence", "All-fire level (90%), with"))
    assert not re.search(
        r"All-fire level|99\.8%", lab.text("summary --rig x") + lab.text("summary")
    )


@pytest.mark.parametrize(("trials", "shown"), [(20, True), (25, False)])
def test_the_interval_stands_beside_a_verdict_only_at_the_planned_end(lab, trials, shown):
    lab(f"new lot {LIMITS} --sample A --trials {trials} --require", "median at least 15")
    lab.record(RUN[:20])
    assert ("95% interval" in box(lab, "close")) == shown
    assert ("95% interval" in lab.text("summary --sample A")) == shown


def test_an_interval_that_straddles_a_met_requirement_is_on_page_2(lab):
    lab(f"new lot {LIMITS} --trials 20 --require", "median at least 15")
    lab.record(RUN[:20])
    report = lab.json("report")
    level = (report["result"]["low"] + report["requirements"][0]["level"]) / 2
    lab("edit --require", f"median at least {level:.2f}")
    assert (box(lab, "close")[:4], "95% interval" in box(lab, "report")) == ("MET:", False)


def test_what_decides_nothing_is_cut(lab):
    lab("new lot --design fixed --ladder 10,20,30,40,50,60,70,80,90 --each 30")
    for goes in (0, 0, 0, 4, 15, 27, 30, 30, 30):
        lab(f"record {goes}/30")
    assert "Holds if" not in box(lab, "report --interval bayes")


def test_a_tally_that_was_taken_back_is_judged_too(lab):
    lab(f"{RUN_DOWN} --require", "mean + 5s at most 10")
    lab("run", stdin="25/50\n47/50\nu\n50/50\n50/50 at 9\n2/50\n0/50\n")
    words = "tally of 47/50 at 8 in was entered and taken back, with no reason given. Without that"
    words += ", mean + 5s at most 10 in would be NOT MET."
    assert re.match(f"MET: .*{re.escape(words)}", box(lab, "close"))
    assert all(words in lab.text(f"summary {which}") for which in ("", "--sample P"))


@pytest.mark.parametrize(
    ("correction", "words"),
    [
        ("void 3 --reason odd", "Trial 3, a go at 160 N, was voided"),
        ("amend 3 no-go", "Trial 3 was corrected from a go at 160 N to a no-go at 160 N"),
        ("undo", "A go at 160 N was entered and taken back"),
        ("edit --require 'limiting >= 160'", "limiting level at least 240 N was changed"),
    ],
)
def test_each_kind_of_correction_is_held_against_the_verdict(lab, correction, words):
    lab("new lot --rig bam-friction --require", "limiting at least 240")
    lab.record("ggg")
    lab(correction)
    lab.record("nnnnnn")
    report = lab.json("close")
    (alert,) = report["alerts"]
    assert (report["verdict"], words in alert) == ("met", True)
    assert alert.endswith("Without that, limiting level at least 240 N would be NOT MET.")


def test_corrections_that_matter_only_together(lab):
    lab("new lot --design fixed --ladder 35 --each 46 --require", "all-fire 90% at most 35")
    lab("record 44/46")
    lab("amend 45 go")
    lab("amend 46 go")
    assert lab.json("report")["alerts"] == [
        "Without all 2 corrections that page 2 lists, all-fire (90%) at most 35 would be NOT SHOWN."
    ]


def test_a_failed_lot_cannot_be_washed_by_an_import(lab):
    assert finish(lab, "first", "RDX lot 117")["verdict"] == "not met"
    lab("export first.csv")
    for name, sample in (("same", "RDX Lot117"), ("other", "HMX")):
        lab(f"new {name} {LIMITS} --trials 20 --sample", sample, "--require", "median > 15")
        lab("import first.csv")
        assert re.match(r"MET: .*tested before: first, [-\d]+, NOT MET", box(lab, "close"))
        assert "imported from 'first.csv'" in page_1(lab, f"report {name}")
    assert lab.json("report first")["revision"] == 1  # later tests do not change its page


def test_a_test_that_was_left_open_or_renamed_is_history_too(lab):
    lab(f"new first {LIMITS} --sample RDX --require", "median at least 80")
    lab.record(RUN[:20])
    lab("edit --sample scrap --require none")
    lab("new friction --rig bam-friction --sample RDX")
    lab.record("g", "friction")
    (alert,) = finish(lab, "second", "RDX", "median > 15")["alerts"]
    assert re.fullmatch(r"This sample was tested before: first, [-\d]+, NOT MET\.", alert)


def test_summary_names_near_matches_former_names_and_a_removed_requirement(lab):
    for name, sample in (("a", "RDX lot 117"), ("b", "RDX Lot117"), ("c", "RDX lot 117")):
        finish(lab, name, sample)
    finish(lab, "d", "RDX lot 118")
    for line in ("edit c --sample scrap", "close c", "edit a --require none", "close a"):
        lab(line)
    summary = lab.json("summary --sample", "RDX lot 117")
    said = " ".join(summary["warnings"])
    assert [x["session"] for x in (*summary["tests"], *summary["left_out"])] == ["a", "b", "c"]
    assert "b has a sample of a similar name, 'RDX Lot117'; its report says NOT MET" in said
    assert "c once had the sample 'RDX lot 117'" in said
    assert "was removed, with no reason given. Without that, median at least 60 cm would be" in said


def test_the_log_lists_revisions_and_a_new_one_says_what_changed(lab):
    code = finish(lab, "lot", "RDX")["code"]
    lab("edit --sample HMX")
    assert "Changed: the sample (was RDX)" in page_1(lab, "close")
    assert f"Revision 1 issued, NOT MET, check code {code}" in lab.text("log")
    assert [x["revision"] for x in lab.json("log")["revisions"]] == [1, 2]


def test_a_conflicted_copy_is_not_a_second_test(lab):
    code = finish(lab, "lot", "RDX")["code"]
    shutil.copy("sessions/lot.json", "sessions/lot (conflicted copy).json")
    summary, trend = lab.json("summary"), lab.json("trend RDX")
    assert (len(summary["tests"]), len(trend["sessions"])) == (1, 1)
    assert all("is a copy of lot" in " ".join(x["warnings"]) for x in (summary, trend))
    assert lab.json("report lot")["revision"] == 1
    lab("reopen", "lot (conflicted copy)")
    assert lab.json("verify", code, code=1)["state"] == "out of date"


@pytest.mark.parametrize("by_1_2_0", [False, True])
def test_a_report_follows_its_test_through_a_rename(lab, by_1_2_0):
    if by_1_2_0:
        shutil.copytree(Path(__file__).parent / "data/misjudged-1.2.0", "sessions")
    else:
        finish(lab, "right", "B")
    code = lab.json("verify sessions/right.report.pdf")["code"]
    Path("sessions/right.json").rename("sessions/renamed.json")
    assert lab.json("verify", code)["session"] == "renamed"
    assert lab.json("status renamed")["report"] == "current"
    lab("reopen renamed")
    assert Path("sessions/right.report.txt").read_text("utf-8").startswith("OUT OF DATE")
    assert lab.json("close renamed")["revision"] == 2

    reused = finish(lab, "right", "Another")
    assert (reused["revision"], "supersedes" in lab.text("report right")) == (1, False)
    assert lab.json("verify", reused["code"])["session"] == "right"
    assert lab.json("verify", code, code=1)["state"] == "superseded"


def test_the_report_of_a_deleted_test_is_not_that_of_its_namesake(lab):
    code = finish(lab, "lot", "RDX")["code"]
    Path("sessions/lot.json").unlink()
    assert finish(lab, "lot", "RDX")["revision"] == 1
    assert lab.json("verify", code, code=1)["state"] == "unknown"


def test_not_shown_has_a_way_on(lab):
    near, hopeless = (finish(lab, f"t{x}", f"{x}", f"median at least {x}") for x in (33, 46))
    assert (near["verdict"], hopeless["verdict"]) == ("not shown", "not shown")
    assert re.search(
        r"Up to 20 more trials would have about \d chances in 10", box(lab, "report t33")
    )
    assert "20 more trials are unlikely to help" in box(lab, "report t46")
    rows = lab.json("plan --like t33 --max-trials 40")["going_on"]
    chances = [row["chance"]["value"] for row in rows]
    assert ([row["more"] for row in rows], chances) == ([5, 10, 15, 20], sorted(chances))
    assert chances[-1] == pytest.approx(near["going_on"]["chance"]["value"], abs=0.2)
    assert "--mu" in lab.refused("plan --like t33 --low 5", code=2)
    assert lab("reopen t33").stdout.startswith("The bar is now higher")


def test_going_on_at_one_level_counts_the_planned_look_that_is_still_ahead(lab):
    lab("new lot --design fixed --ladder 35 --require", "all-fire 90% at most 35")
    lab("record 25/25")
    chances = {x["more"]: x["chance"]["value"] for x in lab.json("plan --like lot")["going_on"]}
    assert chances[4] == pytest.approx(0.93, abs=0.04)  # the mean of p⁴ under Beta(25.5, 0.5)


def test_plan_lists_every_shot_at_one_level_last_with_mean_trials(lab):
    line = "plan --mu 0 --sigma 1 --low -4 --high 4 --resolution 0.4 --max-trials 25 --require"
    langlie, fixed = lab.json(line, "median at least -2.1")["designs"]
    assert (fixed["design"], fixed["settings"]["ladder"]) == ("fixed", [-2])
    assert 8 <= fixed["rows"][0]["mean_trials"] < langlie["rows"][-1]["mean_trials"] < 15
    assert len(lab.json(line, "all-fire 90% at most 9")["designs"]) == 1


def test_run_offers_one_level_for_a_median_and_asks_about_the_curve_for_a_tail(lab, answer):
    said = answer("new few --rig type-12", "", "", ">= 25", "2", "", "", "", "")
    assert "Every shot at 29 cm: the fewest specimens, but it gives no H50" in said
    settings = lab.json("status few")["settings"]
    assert (settings["design"], settings["ladder"], settings["each"]) == ("fixed", [29], 25)
    tail = f"{LIMITS} --sample A --operator B --require 'all-fire 99% < 80'"
    for name, reply, wanted in (("a", "", (True, "probit")), ("b", "3", (False, "logit"))):
        assert "prescribe a curve" in answer(f"run {name} {tail}", reply, "q")
        settings = lab.json("status", name)["settings"]
        assert (settings["any_curve"], settings["model"]) == wanted
    assert "--any-curve" in lab(f"new script {tail}").stderr


@pytest.mark.parametrize(
    ("ladder", "gap"), [("", None), ("10,120,360", "10 and 120 N"), ("60,120,360", "60 and 120 N")]
)
def test_a_met_across_a_gap_in_the_ladder_says_so(lab, ladder, gap):
    own = f"--ladder {ladder}" if ladder else "--start 160"
    lab(f"new lot --rig bam-friction {own} --require", "limiting above 80")
    lab.record("ggnnnnnn")
    report = lab.json("close")
    assert (report["verdict"], [gap in x for x in report["alerts"]]) == ("met", [True] * bool(gap))


def test_a_mean_claims_no_confidence_and_says_so(lab):
    finish(lab, "lot", "RDX", "mean at least 39")
    assert "by the fit, as an estimate, with no allowance for chance" in box(lab, "report")


def test_an_older_file_put_back_or_a_deleted_test_is_not_forgotten(lab):
    lab(f"new lot {LIMITS} --sample RDX --require", "median at least 80")
    lab.record(RUN[:2])
    older = Path("sessions/lot.json").read_bytes()
    lab.record(RUN[2:20])
    Path("sessions/lot.json").write_bytes(older)
    lab.record(RUN[:18])
    assert "This record lacks 18 outcomes that another copy of it holds" in box(lab, "close")
    Path("sessions/lot.json").unlink()
    assert "tested before: lot (deleted)" in finish(lab, "next", "RDX", "median > 15")["alerts"][0]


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
    assert "cannot show it, with 95% confidence, allowing for extra or changed" in box(lab, "close")
