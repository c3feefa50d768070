"""A sample beside its reference material."""

import re
from pathlib import Path

import pytest
from report_samples import box

from langlie_cli import LanglieError, new_session

HAMMER = "--rig type-12 --mass 2.5 --operator Ann --require 'H50 at least 20'"


@pytest.fixture
def petn(lab):
    lab(f"new petn {HAMMER} --sample PETN")
    lab.follow(25, 14, 3)
    return lab.json("close")


def sample(lab, options=f"{HAMMER} --reference PETN", name="rdx"):
    lab(f"new {name} {options} --sample RDX")
    lab.follow(25, 32, 6, name, seed=2)
    return lab.json("close", name)


def test_page_1_gives_its_result_and_the_ratio_that_compare_gives(lab, petn):
    report, said = sample(lab), box(lab, "report rdx")
    reference, compared = report["reference"], lab.json("compare petn rdx")
    assert (reference["code"], reference["ratio"]) == (petn["code"], compared["ratio"])
    assert f"Reference, PETN: H50 {petn['result']['words']}" in said
    assert f"tested {reference['date']}, revision 1, check code {petn['code']}" in said
    assert re.search(r"that of the reference: about 2\.\d+ times; 95% interval 1\.\d+ to", said)
    alone = sample(lab, HAMMER, "alone")
    assert report["requirements"] == alone["requirements"]


def test_a_linear_test_gets_a_ratio_too(lab):
    for name, median, more in (("a", 30, ""), ("b", 60, "--reference a")):
        lab(f"new {name} --low 10 --high 90 --unit cm --require 'median > 5' {more}")
        lab.follow(30, median, 5, name)
        report = lab.json("close", name)
    assert report["reference"]["ratio"] == lab.json("compare a b --log")["ratio"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--rig type-12 --mass 5", "a mass of 2.5 kg, and this test has a mass of 5 kg"),
        ("--rig type-12", "no drop mass"),
        ("--rig bam-fallhammer", "the rig type-12"),
        ("--low 10 --high 90 --unit cm --mass 2.5", "no named rig"),
    ],
)
def test_another_rig_or_mass_is_refused(lab, petn, options, words):
    assert words in lab.refused(f"new rdx {options} --reference petn")
    lab(f"new rdx {options}")
    assert words in lab.refused("edit --reference petn")


def test_another_unit_itself_or_no_session_is_refused(lab):
    lab("new a --low 1 --high 9 --unit cm")
    assert "levels in cm" in lab.refused("new b --low 1 --high 9 --unit mm --reference a")
    assert "its own reference" in lab.refused("edit --reference a")
    with pytest.raises(LanglieError, match="no session typo"):
        new_session("b", low=1, high=9, unit="cm", reference="typo")


def test_a_test_with_no_median_gets_no_ratio(lab):
    for name, outcomes, more in (("a", "gggggnnnnnn", ""), ("b", "ggnnnnnn", "--reference a")):
        lab(f"new {name} --rig bam-friction {more}")
        lab.record(outcomes, name)
        report = lab.json("close", name)
    assert report["reference"]["ratio"] is None
    assert "Reference, a: Limiting load 80 N" in box(lab, "report b")


def test_verify_tells_when_the_references_report_has_changed(lab, petn):
    code = sample(lab)["code"]
    assert lab.json("verify", code)["warnings"] == []
    lab("reopen petn")
    assert "it is still open" in lab.json("verify", code)["warnings"][0]
    lab("close petn")
    found = lab.json("verify", code)
    assert found["state"] == "current" and "now revision 2 gives H50" in found["warnings"][0]
    assert "Changed: the reference" in lab.text("report rdx --save")
    assert not any(x["warnings"] for x in lab.json("verify --all")["reports"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("edit petn --sample X", "no current report"),
        ("edit rdx --mass 5", "a mass of 5 kg"),
        ("", "not in this"),
    ],
)
def test_one_that_cannot_be_quoted_is_named_and_bars_no_closing(lab, petn, change, words):
    lab(f"new rdx {HAMMER} --reference petn")
    lab.follow(25, 32, 6, "rdx", seed=2)
    lab(change) if change else Path("sessions/petn.json").unlink()
    said = box(lab, "close rdx")
    assert said.startswith("MET") and "Reference: petn cannot be quoted" in said and words in said
