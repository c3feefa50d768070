"""Only the user says which of a table's rows are new, and the others must agree."""

from datetime import date
from pathlib import Path

import pytest
from report_samples import box

from langlie_cli.tables import write_rows

GO, MISFIRE = (35.0, "go"), (35.0, "no-go")


def save(rows, name="sheet.csv", header=("level", "outcome")):
    write_rows(Path(name), [header, *rows], "Shots", force=True)
    return name


def counts(rows, name="counts.csv"):
    return save(rows, name, ("level", "goes", "no-goes"))


def held(lab):
    return [trial[1:] for trial in lab.trials()]


@pytest.fixture
def empty(lab):
    lab("new tray --design fixed --ladder 35 --require 'all-fire 90% at most 35'")
    return lab


@pytest.fixture
def tray(empty):
    empty("import", save([GO] * 12))
    return empty


@pytest.fixture
def shots(lot):
    """A Langlie run of 17 trials, of which the session `lot` has imported 12."""
    lot("new paper --like lot")
    lot.follow(17, 42, 8, "paper")
    rows = [trial[1:] for trial in lot.trials("paper")]
    lot.close("paper")
    lot("import", save(rows[:12]))
    return rows


@pytest.mark.parametrize("name", ["sheet.csv", "other.xlsx"])
@pytest.mark.parametrize("rows", [[GO] * 17, [MISFIRE], [(40.0, "go")] * 3])
def test_a_script_must_say_which_are_new(tray, name, rows):
    for more in ("", "--dry-run"):
        said = tray.refused(f"import {more}", save(rows, name))
        assert all(f"--new {way}" in said for way in ("all", "rest", "N"))


def test_trials_from_the_rig_need_it_too(empty):
    empty("record go")
    assert "1 opening row matches" in empty.refused("import", save([GO] * 3))


def test_a_workbook_and_its_own_csv_are_not_30_goes(empty):
    header, rows = ("Date", "level", "outcome"), [(date(2026, 12, 14), *GO)] * 15
    empty("import", save(rows, "log.xlsx", header))
    assert "15 opening rows match" in empty.refused("import", save(rows, "log.csv", header))
    assert "has all of it already" in empty.refused("import log.csv --new rest")


@pytest.mark.parametrize("way", ["--new all", "--force", "--new 19", "--new ALL --force"])
def test_a_morning_and_an_afternoon_lose_no_shot(empty, way):
    empty("import", save([GO] * 9 + [MISFIRE], "log.xlsx"))
    empty(f"import {way}", save([GO] * 19, "log.xlsx"))
    report = empty.json("report")
    assert (report["n"], report["verdict"], report["alerts"]) == (29, "not shown", [])


@pytest.mark.parametrize(("name", "where"), [("sheet.xlsx", "alerts"), ("other.csv", "warnings")])
def test_page_1_tells_of_matching_rows_that_were_called_new(tray, name, where):
    tray("import --new all", save([GO] * 17, name))
    assert "12 shots of it matched trials" in " ".join(tray.json("report")[where])


@pytest.mark.parametrize("way", ["rest", "5"])
def test_17_specimens_are_not_29(tray, way):
    said = tray(f"import --new {way}", save([GO] * 17)).stdout
    assert "Imported 5 new trials" in said and "other 12, as trials 1–12" in said
    report = tray.json("report")
    assert (report["n"], report["verdict"], report["alerts"]) == (17, "not shown", [])
    tray("undo --import")
    assert len(tray.trials()) == 12


@pytest.mark.parametrize("count", [4, 6, 16, 18])
def test_a_count_that_does_not_fit_is_refused(tray, count):
    tray.refused(f"import --new {count}", save([GO] * 17))


@pytest.mark.parametrize("options", ["0", "-1", "some", "1.5", "''", "rest --force", "3 --force"])
def test_a_misspelt_answer_is_bad_usage(tray, options):
    assert "--new" in tray.refused(f"import sheet.csv --new {options}", code=2)


def test_rest_suits_a_session_with_no_trials(empty):
    assert empty.json("import --new rest", save([GO] * 3))["n"] == 3


@pytest.mark.parametrize(("way", "trials"), [("rest", 39), ("19", 39), ("all", 59)])
def test_a_running_total(empty, way, trials):
    empty("import", counts([(35, 20, 0)]))
    assert "take in 20 of" in empty.refused("import", counts([(35, 39, 0)]))
    empty(f"import counts.csv --new {way}")
    assert len(empty.trials()) == trials


def test_counts_must_take_in_every_trial_of_the_session(lab):
    lab("new primers --design fixed --ladder 4,6,8 --each 25")
    lab("import", counts([(4, 1, 9), (6, 5, 5)]))
    said = lab.refused("import --new rest", counts([(8, 25, 0), (6, 12, 4), (4, 1, 9)]))
    assert "no-go at 6" in said
    assert lab.json("import --new rest", counts([(8, 10, 0), (6, 12, 8), (4, 1, 9)]))["n"] == 20
    assert held(lab).count((6, "no-go")) == 8


def test_rows_in_order_may_follow_a_tally(empty):
    empty("record 9/10")
    assert empty.json("import --new rest", save([GO] * 4 + [MISFIRE] + [GO] * 8))["n"] == 3
    assert held(empty).count(MISFIRE) == 1


@pytest.mark.parametrize("way", ["rest", "17"])
def test_a_mended_row_imports_once_the_trial_is_amended(tray, way):
    said = tray.refused(f"import --new {way}", save([GO] * 4 + [MISFIRE] + [GO] * 24))
    assert "Its shot 5 is a no-go at 35, where trial 5 is a go at 35" in said.replace(".0", "")
    tray("amend 5 no-go")
    assert tray.json(f"import sheet.csv --new {way}")["n"] == 17
    assert not [text for text in tray.json("report")["alerts"] if "import" in text]


def test_the_doubt_that_led_to_the_mending_goes_with_it(empty):
    header, rows = ("level", "outcome", "note"), [(*GO, "")] * 5
    empty("import", save([(*GO, "invalid?"), *rows], header=header))
    assert "but counted" in box(empty, "report")
    empty("amend 1 no-go")
    empty("import --new rest", save([(*MISFIRE, ""), *rows, *rows], header=header))
    assert "but counted" not in box(empty, "report")
    assert "Warnings then: Marked as spoiled" in empty.text("report")


def test_an_amendment_lifts_no_doubt_about_a_row_that_was_left_out(empty):
    empty("import --skip-missing", save([GO, (None, "no-go"), GO]))
    empty("amend 1 --at 35.5 --force")
    empty("import --new rest", save([(35.5, "go"), GO, GO]))
    assert "1 no-go" in box(empty, "report")


def test_the_sheet_must_be_as_the_session_now_stands(lot, shots):
    lot("amend 3 --at 41.5")
    assert "where trial 3 is" in lot.refused("import --new rest", save(shots))


def test_a_changed_sheet_is_refused(lot, shots):
    for rows in (sorted(shots), shots[::-1], shots[:3] + shots[4:], shots[9:], shots[12:]):
        lot.refused("import --new rest", save(rows))


@pytest.mark.parametrize("is_listed", [False, True])
def test_a_void_trial_stays_void(lot, shots, is_listed):
    lot("void 6 --reason jammed")
    right = [*shots[:5], *shots[6:]]
    lot("import --new rest", save(shots if is_listed else right))
    assert held(lot) == right


def test_at_one_level_a_void_trial_leaves_the_rest_unclear(tray):
    tray("void 4 --reason damp")
    assert "5 new trials if it still lists" in tray.refused("import --new rest", save([GO] * 17))
    assert tray.json("import sheet.csv --new 5")["n"] == 5


def test_trials_from_the_rig_may_be_on_the_sheet_or_not(lot, shots):
    lot.record([outcome[0] for _, outcome in shots[12:14]])
    lot("import --new rest", save(shots))
    assert held(lot) == shots
    lot("undo --import")
    lot("import --new 3", save(shots[:12] + shots[14:]))
    assert held(lot) == shots


def test_the_last_rows_may_follow_the_session_s_last_trials(lot, shots):
    lot("import --new 5", save(shots[9:]))
    assert held(lot) == shots


def test_a_second_sheet_may_grow_too(tray):
    tray("import --new all", save([MISFIRE, GO], "tuesday.csv"))
    assert tray.json("import --new 3", save([MISFIRE] + [GO] * 4, "tuesday.csv"))["known"] == 2


@pytest.mark.parametrize(("written", "agrees"), [(2.4, True), (2, False), (2.5, False)])
def test_a_rounding_moves_a_level_by_half_a_digit_and_little(lab, written, agrees):
    lab("new lot --low 1 --high 6")
    lab("import", lab.table([3.5, 2.375], "10"))
    lab("import --new rest", lab.table([3.5, written, 2.9], "101"), code=int(not agrees))
    assert len(lab.trials()) == 2 + agrees


@pytest.mark.parametrize(
    ("replies", "trials"), [(["1"], 29), (["rest"], 17), (["3", "", "x", "5"], 17), (["4"], 12)]
)
def test_a_terminal_asks_and_has_no_default(tray, answer, replies, trials):
    said = answer(f"import {save([GO] * 17)}", "", *replies, code=int(trials == 12))
    assert "12 opening rows match the session's. Which are new?" in said
    assert len(tray.trials()) == trials


def test_spoiled_shots_are_logged_in_their_places_and_only_once(empty):
    rows = [GO, (35.0, "spilled"), GO, (35.0, "spilled")]
    empty("import --spoiled spilled", save(rows))
    empty("import --spoiled spilled --new rest", save([*rows, GO, (35.0, "spilled"), GO]))
    events = [event["event"][0] for event in empty.json("log")["events"]]
    assert "".join(events) == "irsrsirsr"
    assert empty.json("status")["spoiled"][0]["reason"] == "spilled"
    empty("undo --import")
    assert (len(empty.trials()), len(empty.json("status")["spoiled"])) == (2, 2)
