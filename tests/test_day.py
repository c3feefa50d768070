"""A day at the rig: setting up the next test, correcting a tally, and what the screen says."""

from datetime import timedelta
from pathlib import Path

import pytest
from samples import RUN

from langlie_cli.session.schema import now

RUN_DOWN = "new lot --design run-down --start 7 --step 1 --each 50 --unit in"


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


@pytest.fixture
def tallies(lab):
    lab(RUN_DOWN)
    for tally in ("25/50", "6/50", "50/50", "3/50"):
        lab(f"record {tally}")
    return lab


def counts(lab):
    trials = lab.trials()
    goes = {level: [x[2] == "go" for x in trials if x[1] == level] for _, level, _ in trials}
    return {level: (sum(some), len(some)) for level, some in goes.items()}


@pytest.mark.parametrize("entry", ["amend 51 44/50", "amend 51-100 44/50", "amend 77 '44 of 50'"])
def test_a_tally_is_amended_and_undone_as_one(tallies, entry):
    before = counts(tallies)
    words = "Trials 51-100 were corrected from a tally of 6/50 at 8 in to a tally of 44/50 at 8 in"
    assert words in tallies.text(entry)
    assert counts(tallies) == before | {8: (44, 50)}
    assert (tallies.text("log").count("corrected"), tallies.text("report").count(words)) == (1, 2)
    assert f"Undone: {words}" in tallies.text("undo")
    assert counts(tallies) == before


def test_a_tally_at_the_prompt(tallies, answer):
    tallies("run", stdin="a 51 44/48 at 8.1 # two were spoiled\n")
    assert counts(tallies)[8.1] == (44, 48)
    said = answer("run", "v 101-150 wrong column", "y", "q")
    assert "Void trials 101-150, a tally of 50/50 at 9 in ('wrong column')?" in said
    assert set(counts(tallies)) == {7, 8.1, 6}
    tallies("void 101-150 --restore")
    for line in ("v 3,4 damp", "v #3 damp", "v 100-51 damp"):
        assert "not a trial's number" in tallies("run", stdin=f"{line}\n", code=2).stderr


@pytest.mark.parametrize(
    ("entry", "words", "code"),
    [
        ("amend 51 44/55", "record the other 5", 1),
        ("amend 51 6/50", "already", 1),
        ("amend 51 51/50", "cannot be", 2),
        ("amend 1-100 44/50", "one tally", 2),
        ("amend 51-100 go", "one tally", 2),
    ],
)
def test_a_faulty_amendment_of_a_tally_is_refused(tallies, entry, words, code):
    assert words in tallies.refused(entry, code=code)


@pytest.mark.parametrize("direction", ["", "--decreasing"])
def test_a_tally_far_against_the_trend_is_queried(lab, answer, direction):
    lab(f"{RUN_DOWN} {direction}")
    lab("record 25/50")
    assert "runs against the 25 goes of 50 at 7 in" in answer("record 6/50", "n", code=1)
    assert "runs against" in lab("record 6/50").stderr
    lab("undo")
    answer("record 22/50")


def test_a_change_of_mass_is_hard_to_miss(lab):
    lab("new lot --rig bam-fallhammer")
    said = [lab("record explosion").stdout for _ in range(3)]
    assert ["CHANGE THE MASS from 5 kg to 1 kg" in x for x in said] == [False, True, False]


def test_a_planned_bruceton_is_left_to_its_plan(lab):
    lab("new lot --rig type-12")
    for outcome in "gn" * 12:
        lab(f"record {outcome}")
        status = lab.json("status")
        assert "stop" not in status["progress"]["advice"].lower()
        assert not status["next"]["warnings"]


def test_a_langlie_test_has_its_plot_and_its_sigma_on_page_1(lot):
    lot.record(RUN[:20])
    first = lot.text("close").partition("Estimates and their methods")[0]
    assert ("Spread (sigma) = " in first, "X go Trial" in first, "1 / 1" in first) == (1, 1, 0)


def test_a_trend_of_1_in_6_tests_shows_the_limiting_load(lab):
    for name, outcomes in (("a", "ggnnnnnn"), ("b", "gggnnnnnn"), ("c", "nnnnnn")):
        lab(f"new {name} --rig bam-friction --sample PETN")
        lab.record(outcomes)
        lab.close()
    said = lab.text("trend")
    assert all(x in said for x in ("Limiting load (N)", "a 240 N", "b 160 N", "c above 360 N"))
    assert "Median" not in said


def test_help_ends_on_how_to_start(lab):
    assert "langlie run" in lab("--help").stdout.rstrip().splitlines()[-1]


def test_the_date_of_a_test_can_be_given_and_corrected(lab):
    table = lab.table([50, 30], ["go", "no-go"])
    lab("new lot --low 10 --high 90 --sample A")
    assert "edit --date" in lab(f"import {table}").stderr
    assert "Date not given; entered" in lab.text("report")
    lab("undo --import")
    lab(f"import {table} --date 2024-02-14")
    for line, day in (("note fine", "2024-02-14"), ("edit --meta Date=2024-02-13", "2024-02-13")):
        lab(line)
        first = lab.text("close").partition("┌")[0]
        assert (first.count("Date"), f"Date {day}" in first) == (1, True)
        assert lab.json("summary --to 2024")["tests"][0]["tested"].startswith(day)
    assert lab.json("new copy --like lot")["settings"]["meta"] == {}
    assert "not a date" in lab.refused("edit --date 14.02.2024", code=2)
    assert "future" in lab.refused("edit --date 2999-01-01")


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


def test_two_corrections_in_one_millisecond_are_undone_one_by_one(lot, monkeypatch):
    lot.record("gng")
    moment = now()
    monkeypatch.setattr("langlie_cli.session.entries.now", lambda: moment)
    for line in (
        "void 1 --reason damp",
        "void 2 --reason damp",
        "void 3 --reason damp",
        "undo",
        "undo",
    ):
        lot(line)
    assert [number for number, _, _ in lot.trials()] == [2, 3]


def test_an_entry_is_no_reason_and_an_unsettled_test_is_not_closed_unasked(lab, answer):
    lab("new lot --rig type-12 --require 'H50 > 20'")
    said = answer("run", "g", "u", "n 29", "no-go at 29", "wrong key", "c", "n", code=1)
    assert (said.count("That is no reason"), lab.json("status")["state"]) == (2, "open")
