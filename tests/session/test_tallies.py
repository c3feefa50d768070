"""A whole level entered at once."""

import json
from datetime import timedelta
from pathlib import Path

import pytest

from langlie_cli import LanglieError
from langlie_cli.session import entries
from langlie_cli.session.schema import MAX_TEXT, MAX_TRIALS, Settings, now
from langlie_cli.session.state import Seen, Session, Trial, data_hash
from langlie_cli.session.store import Store
from langlie_cli.session.tallies import Tally, gathered, read_tally, read_trial_numbers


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
    events, asked = entries.imported(store.load("lot"), trials, False, (), file="counts.csv")
    assert [(x.level, x.goes) for x in events[1:]] == [(5, 12), (6, 25), (4, 0)]
    assert all(ask.followed for ask in asked)
    store.change(store.load("lot"), lambda _: events)
    assert primers.json("next")["complete"]
    primers("undo --import")
    assert primers.trials() == []


@pytest.fixture
def ladder(tmp_path):
    """A session of four shots at each of 5, 6 and 7, on a rig that ends at 9."""
    settings = Settings.of(design="fixed", ladder=(5, 6, 7), each=4, rig_max=9)
    return Store(tmp_path).create("lot", settings)


def after(session, act, *arguments, **options):
    return Session(session.name, session.document.extended(act(session, *arguments, **options)))


def shots(session):
    return [(trial.number, trial.level, trial.go) for trial in session.trials]


@pytest.mark.parametrize(
    ("line", "tally", "rest"),
    [
        ("3/14", (3, 14), ""),
        ("3  of  14 at 6 # tray #2", (3, 14), " at 6# tray #2"),
        ("3/14.5", None, "3/14.5"),
        ("go # 3/14", None, "go # 3/14"),
    ],
)
def test_a_line_is_split_into_its_tally_and_the_rest(line, tally, rest):
    assert read_tally(line) == (tally, rest)


def test_a_range_of_trials_holds_both_its_ends():
    assert [[*read_trial_numbers(x)] for x in ("7", "7-7", "7-9")] == [[7], [7], [7, 8, 9]]
    for text in ("9-7", "7-", "seven"):
        with pytest.raises(LanglieError):
            read_trial_numbers(text)


def test_every_shot_of_a_tally_is_stored(ladder):
    session = after(ladder, entries.tally, Tally(0, 1), trial=1)
    session = after(session, entries.tally, Tally(2, 3), 6, "tray 2")
    assert shots(session) == [(1, 5, False), (2, 6, True), (3, 6, True), (4, 6, False)]
    assert {(x.suggested, x.exact, x.note) for x in session.trials[1:]} == {(5, 5, "tray 2")}
    assert session.trials[0].note == ""
    for count, options in (((-1, 3), {}), ((4, 3), {}), ((1, 3), {"trial": 4})):
        with pytest.raises(LanglieError):
            entries.tally(session, Tally(*count), **options)


def test_a_level_past_the_rig_needs_force(ladder):
    session = after(ladder, entries.tally, Tally(1, 2))
    for act, arguments in ((entries.tally, ()), (entries.amend_tally, (1,))):
        with pytest.raises(LanglieError, match="--force"):
            act(session, *arguments, Tally(1, 2), 12)
        assert after(session, act, *arguments, Tally(1, 2), 12, force=True).trials[-1].level == 12


def test_a_session_can_be_filled_but_not_overfilled(ladder):
    session = after(ladder, entries.tally, Tally(1, MAX_TRIALS))
    assert len(session.trials) == MAX_TRIALS
    with pytest.raises(LanglieError, match="at most"):
        entries.tally(session, Tally(1, 1))


def test_the_shots_due_at_each_level(ladder):
    session = after(ladder, entries.tally, Tally(0, 4))
    session = after(session, entries.tally, Tally(1, 1), 7)
    session = after(session, entries.tally, Tally(1, 2), 6)
    assert [session.rule.shots_due(level) for level in (None, 5, 6, 6.1, 7)] == [2, 0, 2, 2, 3]
    assert after(ladder, entries.tally, Tally(0, 3)).rule.shots_due(6) == 4


@pytest.mark.parametrize(
    "design",
    [
        "fixed --ladder 5,6,7",
        "run-down --start 5 --step 1",
        "run-down --start 5 --step 0.1 --log",
        "run-down --start 5 --step 1 --decreasing",
    ],
)
def test_a_second_tally_for_a_finished_level_is_queried(lab, design):
    lab(f"new lot --each 4 --design {design}")
    assert "due" not in lab("record 1/4 --at 5").stderr
    assert "4 shots, and none is due at this level" in " ".join(
        lab("record 1/4 --at 5").stderr.split()
    )


def test_an_amended_tally_changes_only_its_own_shots_and_is_undone_whole(ladder, monkeypatch):
    times = (now() + timedelta(seconds=x) for x in range(99))
    monkeypatch.setattr(entries, "now", lambda: next(times))
    before = after(after(ladder, entries.tally, Tally(1, 4)), entries.tally, Tally(1, 1))
    session = after(before, entries.amend_tally, 3, Tally(2, 3), 7, "miscounted")
    assert shots(session) == [(1, 7, True), (2, 7, True), (3, 7, False), (5, 6, True)]
    assert {event.reason for event in session.events[2:]} == {"miscounted"}
    assert shots(after(session, entries.undo)) == shots(before)
    again = after(session, entries.amend_tally, 4, Tally(0, 3))
    assert shots(again) == [(1, 7, False), (2, 7, False), (3, 7, False), (5, 6, True)]
    for unchanged_or_more in (Tally(2, 3), Tally(2, 4)):
        with pytest.raises(LanglieError):
            entries.amend_tally(session, 1, unchanged_or_more)


def test_only_a_standing_tally_can_be_amended_as_one(ladder):
    session = after(after(ladder, entries.tally, Tally(1, 2)), entries.record, Seen(True))
    session = after(session, entries.void, [1, 2], "damp")
    for number, words in ((1, "is void"), (3, "not in a tally")):
        with pytest.raises(LanglieError, match=words):
            entries.amend_tally(session, number, Tally(0, 1))


def test_a_list_of_trials_shows_each_shot_once(ladder):
    session = after(after(ladder, entries.tally, Tally(3, 5)), entries.tally, Tally(1, 2))
    session = after(after(session, entries.record, Seen(True)), entries.record, Seen(False))
    session = after(after(session, entries.amend, 1, level=7), entries.void, [2], "damp")
    lines = gathered(session.all_trials)
    assert [(x.numbers, [shot.number for shot in x.trials], x.outcome) for x in lines] == [
        ("1-5", [3, 4, 5], "1 go of 3"),
        ("1", [1], "GO"),
        ("2", [2], "(go)"),
        ("6-7", [6, 7], "1 go of 2"),
        ("8", [8], "GO"),
        ("9", [9], "no-go"),
    ]


SHEET = [(7, True, ""), (5, False, "a"), (6, False, ""), (5, True, "b"), (5, False, "a")]


def imported(session, rows=SHEET, **options):
    trials = [Trial(0, float(level), go, note=note) for level, go, note in rows]
    ordered = options.get("ordered", True)
    return after(session, lambda x: entries.imported(x, trials, ordered, (), file="sheet.csv")[0])


def test_an_import_keeps_every_trial(ladder):
    session = after(ladder, entries.record, Seen(True))
    in_order, counted = imported(session), imported(session, ordered=False)
    assert [(x.level, x.go, x.note) for x in in_order.trials[1:]] == SHEET
    assert shots(counted)[1:] == [
        *((2, 5, True), (3, 5, False), (4, 5, False)),
        *((5, 6, False), (6, 7, True)),
    ]
    assert [(x.suggested, x.exact, x.note) for x in counted.events[2:]] == [
        *((5, 5, "b; a"), (6, 6, ""), (6, 6, "")),
    ]
    assert (in_order.events[1].entries, counted.events[1].entries) == (5, 3)
    for whole in (in_order, counted):
        assert (whole.events[1].trials, whole.events[1].file) == (5, "sheet.csv")
        assert whole.events[1].sha256 == data_hash(in_order.trials[1:])
        assert shots(after(whole, entries.undo, whole_import=True)) == shots(session)


def test_a_run_downs_counts_are_put_in_the_order_that_their_outcomes_lead_to(tmp_path):
    session = Store(tmp_path).create("lot", Settings.of(design="run-down", start=5, step=1, each=1))
    rows = [(3, False, ""), (4, True, ""), (5, False, ""), (6, True, ""), (8, True, "")]
    assert [x.level for x in imported(session, rows, ordered=False).trials] == [5, 6, 4, 3, 8]


def test_long_notes_do_not_cost_an_import_its_trials(ladder):
    session = imported(ladder, [(5, True, x * MAX_TEXT) for x in "ab"], ordered=False)
    assert shots(session) == [(1, 5, True), (2, 5, True)]


def test_counts_are_not_imported_into_a_design_that_needs_their_order(tmp_path):
    with pytest.raises(LanglieError, match="takes no tally"):
        imported(Store(tmp_path).create("lot", Settings.of(low=1, high=9)), ordered=False)
