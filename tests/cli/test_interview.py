"""The questions with which `run` sets up the next test."""

from datetime import timedelta
from pathlib import Path

import pytest

from langlie_cli.session.schema import now


def latest(lab):
    return lab.json("status", lab.json("list")["sessions"][-1]["session"])["settings"]


@pytest.fixture
def morning(lab):
    """Yesterday's fallhammer test is remembered, and one friction test is done today."""
    lab("new old --rig bam-fallhammer --clear 20 --sample Old --require 'limiting >= 5'")
    lab.close("old")
    facts = "--operator Ann --meta temperature=21 --meta humidity=45"
    lab(f"new first --rig bam-friction --sample 'PETN 7' {facts} --require 'limiting >= 80'")
    lab.close("first")
    return lab


def test_the_next_lot_starts_in_three_answers(morning, answer):
    said = answer("run", "", "PETN 8", "", "q")
    wanted = {"sample": "PETN 8", "operator": "Ann", "require": ["limiting >= 80"]}
    assert latest(morning) | wanted == latest(morning)
    assert all(f"{x} *" in said for x in ("Ann", "21", "45", "limiting level at least 80 N"))
    assert "PETN 8 *" not in said


def test_another_rig_takes_todays_sample_and_its_own_last_method(morning, answer):
    said = answer("run", "2", "", "q")
    wanted = {"sample": "PETN 7", "clear": 20, "require": ["limiting >= 5"], "unit": "J"}
    assert latest(morning) | wanted == latest(morning)
    assert "PETN 7 *" in said
    assert "Sample (Enter to skip)" in answer("new", "1", "PETN 8", "")  # PETN 7 is done there


def test_yesterdays_sample_and_conditions_are_not_offered(morning, answer, monkeypatch):
    monkeypatch.setattr("langlie_cli.cli.live.recall.now", lambda: now() + timedelta(days=1))
    answer("new", "2", "HMX", "", "19,50", "")
    assert latest(morning)["meta"] == {"humidity": "50 %", "temperature": "19 °C"}


@pytest.mark.parametrize(
    ("typed", "temperature"), [("21,45", "21 °C"), ("21,5, 45", "21,5 °C"), ("70 F 45", "70 F")]
)
def test_a_prompt_takes_what_it_invites(lab, answer, typed, temperature):
    said = answer("new lot --rig bam-friction", "", "good", ">80", "", "", typed, "")
    assert latest(lab)["meta"] == {"humidity": "45 %", "temperature": temperature}
    assert "limiting load above 80 N" in said
    assert "median" not in said


def test_a_second_sample(lab, answer):
    lab("new first --rig bam-friction --sample PETN")
    answer("run", "new", "", "RDX", "", "e", "q")
    assert (latest(lab)["sample"], lab.trials("first")) == ("RDX", [])
    answer("run HMX lot 5", "", "", "e", "q")
    assert "A test of HMX lot 5 is open" in answer("run HMX lot 5", "1", "e", "q")
    name = lab.json("list")["sessions"][-1]["session"]
    assert (latest(lab)["sample"], len(lab.trials(name))) == ("HMX lot 5", 2)


def test_a_lab_lists_facts_to_ask_for_and_a_statement(lab, answer):
    Path("sessions").mkdir()
    statement = "The results relate only to the [b]items[/b] tested."
    Path("sessions/lab.toml").write_text(f'ask = ["Customer", "SOP"]\nstatement = "{statement}"')
    assert "asks for Customer and SOP" in lab("new script --low 1 --high 9").stderr
    assert "names no sample, operator, Customer or SOP" in lab("close").stderr
    answer("run lot --low 1 --high 9", "A", "Ann", "Acme, Inc.", "", "q")
    assert "SOP, for the report" in answer("close", "WI-7")
    assert latest(lab)["meta"] == {"Customer": "Acme, Inc.", "SOP": "WI-7"}
    for kind in ("txt", "html"):
        assert statement in Path(f"sessions/lot.report.{kind}").read_text("utf-8")
    assert "Acme, Inc. *" in answer("new", "", "B", "")
    Path("sessions/lab.toml").write_text('ask = "Customer"')
    assert "must be a list" in lab("new faulty --low 1 --high 9").stderr
