"""A sample's earlier tests and revisions stay on its page."""

import re
import shutil
from pathlib import Path

import pytest
from report_samples import LIMITS, box, finish, page_1
from samples import RUN


def test_a_failed_lot_cannot_be_washed_by_an_import(lab):
    assert finish(lab, "first", "RDX lot 117")["verdict"] == "not met"
    lab("export first.csv")
    for name, sample, how in (
        ("same", "RDX Lot117", "tested before"),
        ("other", "HMX", "shot for shot, those of another test"),
    ):
        lab(f"new {name} {LIMITS} --trials 20 --sample", sample, "--require", "median > 15")
        lab("import first.csv")
        assert re.match(rf"MET: .*{how}: first, [-\d]+, NOT MET", box(lab, "close"))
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
    assert (
        "was removed, with no reason given. Without that change, median at least 60 cm would"
        in said
    )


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
        shutil.copytree(Path(__file__).parents[1] / "data/misjudged-1.2.0", "sessions")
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


def test_an_older_file_put_back_or_a_deleted_test_is_not_forgotten(lab):
    lab(f"new lot {LIMITS} --sample RDX --require", "median at least 80")
    lab.record(RUN[:2])
    older = Path("sessions/lot.json").read_bytes()
    lab.record(RUN[2:20])
    Path("sessions/lot.json").write_bytes(older)
    lab.record(RUN[:18])
    assert "This record lacks 18 shots that its spare copy" in box(lab, "close")
    Path("sessions/lot.json").unlink()
    assert "tested before: lot (deleted)" in finish(lab, "next", "RDX", "median > 15")["alerts"][0]
