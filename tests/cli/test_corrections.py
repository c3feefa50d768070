"""Amending and undoing entries and tallies, and correcting the date."""

import pytest

from langlie_cli.session.schema import now

RUN_DOWN = "new lot --design run-down --start 7 --step 1 --each 50 --unit in"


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
    assert "against the trend, after 25 goes of 50 at 7 in" in answer("record 6/50", "n", code=1)
    assert "against the trend" in lab("record 6/50").stderr
    lab("undo")
    answer("record 22/50")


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
