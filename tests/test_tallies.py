"""A whole level entered at once."""

import json
from pathlib import Path

import pytest

from langlie_cli.session import entries
from langlie_cli.session.state import Trial
from langlie_cli.session.store import Store


@pytest.fixture
def primers(lab):
    lab("new lot --design run-down --start 5 --step 1 --each 25 --unit in")
    return lab


@pytest.mark.parametrize("tally", ["22/25", "22 of 25", "22 goes of 25", "'22 / 25'"])
def test_a_tally_is_one_entry(primers, tally):
    stored = primers.json(f"record {tally} --note 'tray 1'")
    assert (stored["goes"], stored["next"]["trial"], stored["next"]["level"]) == (22, 26, 6)
    (event,) = json.loads(Path("sessions/lot.json").read_bytes())["events"]
    assert (event["event"], event["shots"], event["note"]) == ("tallied", 25, "tray 1")
    primers("undo")
    assert primers.trials() == []


def test_no_order_is_shown(primers):
    screens = primers("run", stdin="1 of 25\n25/25 at 7 # tray 2\n0/5 4\n").stdout
    assert "CHANGE THE LEVEL from 5 in" in screens
    last = screens.rpartition("┌")[2]
    assert ("shot 6 of 25" in last, "CHANGE" in last) == (True, False)
    for shown in (" ".join(last.split()), primers.text("status")):
        assert "26-50 7 25 goes of 25 tally; tray 2" in shown
        assert "History" not in shown
    assert "Trials 1-25, as a tally: 1 go of 25 at 5 in" in primers.text("log")
    status = primers.json("status")
    assert {trial["tally"] for trial in status["trials"]} == {1, 26, 51}
    assert status["progress"]["reversals"] == 0
    assert len(Store(Path("sessions")).load("lot").trials[0]) == 10


def test_one_of_its_shots_is_amended_or_voided_by_number(primers):
    primers("record 22/25")
    primers("amend 25 go")
    primers("void 1 --reason damp")
    assert "1-25 5 22 goes of 24 tally; amended 1 5 (go) tally; VOID: damp" in primers.text(
        "status"
    )
    assert "shot 25 of 25" in primers.text("next")


def test_what_is_refused(primers):
    for tally in ("26/25", "0/0"):
        assert "the goes, then the shots" in primers.refused(f"record {tally}", code=2)
    assert "--at 6" in primers.refused("record 22/25 6", code=2)
    assert "10,000 trials" in primers.refused("record 1/999999999")
    assert "Trial 1 is due" in primers.refused("record 22/25 --trial 26")
    primers("new other --low 1 --high 9")
    assert "--design fixed or run-down" in primers.refused("record 22/25 -s other")


def test_more_shots_than_are_due(primers, answer):
    primers("record go")
    assert "only 24 are due" in answer("record 22/25", "", code=1)
    answer("record 22/25 --at 6")
    assert "only 25 are due" in primers("record 30/30").stderr
    assert len(primers.trials()) == 56


def test_counts_per_level_are_imported_as_tallies_in_the_designs_order(primers):
    counts = {4.0: 0, 5.0: 12, 6.0: 25}
    trials = [Trial(0, x, shot >= 25 - goes) for x, goes in counts.items() for shot in range(25)]
    store = Store(Path("sessions"))
    events, asked = entries.imported(store.load("lot"), trials, "counts.csv", ordered=False)
    assert [(x.level, x.goes) for x in events[1:]] == [(5, 12), (6, 25), (4, 0)]
    assert all(ask.followed for ask in asked)
    store.change(store.load("lot"), lambda now: events)
    assert primers.json("next")["complete"]
    primers("undo --import")
    assert primers.trials() == []
