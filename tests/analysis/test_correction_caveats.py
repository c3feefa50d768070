"""Corrections that would change the verdict are held against it."""

import re

import pytest
from report_samples import RUN_DOWN, box


def test_a_tally_that_was_taken_back_is_judged_too(lab):
    lab(f"{RUN_DOWN} --require", "mean + 5s at most 10")
    lab("run", stdin="25/50\n47/50\nu\n50/50\n50/50 at 9\n2/50\n0/50\n")
    words = "tally of 47/50 at 8 in was entered and taken back, with no reason given. If it had"
    words += " counted, mean + 5s at most 10 in would be NOT MET."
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
    assert alert.endswith(", limiting level at least 240 N would be NOT MET.")


def test_corrections_that_matter_only_together(lab):
    lab("new lot --design fixed --ladder 35 --each 46 --require", "all-fire 90% at most 35")
    lab("record 44/46")
    lab("amend 45 go")
    lab("amend 46 go")
    assert lab.json("report")["alerts"] == [
        "Without all 2 corrections that page 2 lists, all-fire (90%) at most 35 would be NOT SHOWN."
    ]


def test_a_wrong_key_taken_back_at_once_is_left_to_page_2(lot):
    def mistype():
        lot("record go")
        lot("undo --reason 'wrong key'")
        lot.record("nggn")

    lot.record("gnng")
    mistype()
    assert not any("taken back" in x for x in lot.json("report --interval bayes")["warnings"])
    assert "Undone: Trial 5: GO" in lot.text("report --interval bayes")
    for _ in range(3):
        mistype()
    warnings = lot.json("report --interval bayes")["warnings"]
    assert "4 outcomes were entered and taken back. Page 2 lists them." in warnings


def test_an_outcome_taken_back_later_stays_on_page_1(lot):
    lot.record("gnggnnnggnng")
    lot("undo")
    lot("undo")
    (said,) = (x for x in lot.json("report --interval bayes")["warnings"] if "taken back" in x)
    assert said.startswith("A no-go at")
    assert "If it had counted: Median" in said
