"""A table that repeats trials of the session adds only its new ones, or is refused."""

from collections import Counter
from pathlib import Path

import pytest
from report_samples import box
from sheet_generator import KINDS, is_told_on_page_1, second_import

from langlie_cli.tables import write_rows

GO, MISFIRE = (35.0, "go"), (35.0, "no-go")


def save(rows, name="sheet.csv", header=("level", "outcome")):
    write_rows(Path(name), [header, *rows], "Shots", force=True)
    return name


def counts(rows, name="counts.csv"):
    return save(rows, name, ("level", "goes", "no-goes"))


@pytest.fixture
def tray(lab):
    lab("new tray --design fixed --ladder 35 --require 'all-fire 90% at most 35'")
    lab("import", save([GO] * 12))
    return lab


@pytest.fixture
def shots(lot):
    """A Langlie run of 17 trials, of which the session `lot` has imported 12."""
    lot("new paper --like lot")
    lot.follow(17, 42, 8, "paper")
    rows = [trial[1:] for trial in lot.trials("paper")]
    lot.close("paper")
    lot("import", save(rows[:12]))
    return rows


def held(lab):
    return [trial[1:] for trial in lab.trials()]


@pytest.mark.parametrize("name", ["sheet.csv", "Sheet.xlsx"])
def test_17_specimens_are_not_29(tray, name):
    said = tray("import", save([GO] * 17, name)).stdout
    assert "Imported 5 new trials" in said
    assert "already had the other 12, as trials 1–12" in said
    report = tray.json("report")
    assert (report["n"], report["verdict"]) == (17, "not shown")
    assert "has all of it already" in tray.refused("import", name)
    assert tray.json("import", save([GO] * 17 + [MISFIRE], name))["known"] == 17
    tray("undo --import")
    assert len(tray.trials()) == 17


def test_at_one_level_another_name_leaves_it_unclear(tray):
    said = tray.refused("import", save([GO] * 17, "other.csv"))
    assert "--new 5" in said
    assert "--force" in said
    assert "does not fit" in tray.refused("import other.csv --new 6")
    assert "only 5 trials" in tray.refused("import", save([GO] * 5, "part.csv"))
    tray("import other.csv --new 5")
    assert tray.json("import", save([GO] * 20, "other.csv"))["n"] == 3


def test_a_separate_series_is_forced_and_the_report_says_so(tray):
    tray("import --force", save([GO] * 17))
    report = tray.json("report")
    assert report["n"] == 29
    assert any("counted as separate shots" in text for text in report["warnings"])
    assert "imported twice, and nothing was left out" in report["alerts"][0]
    assert tray.json("import", save([GO] * 19))["n"] == 2


def test_numbers_that_go_on_from_the_session_are_new(tray):
    rows = [(number, *GO) for number in range(13, 30)]
    assert tray.json("import", save(rows, "next.csv", ("shot", "level", "outcome")))["n"] == 17


def test_each_part_of_a_file_is_a_sheet_of_its_own(lab):
    lab("new tray --design fixed --ladder 35 --each 29")
    save([(*GO, "A")] * 12 + [(*GO, "B")] * 17, header=("level", "outcome", "lot"))
    lab("import sheet.csv --where lot=A")
    assert "not certain" in lab.refused("import sheet.csv --where lot=B")


def test_at_one_level_live_and_void_trials_leave_it_unclear(tray):
    tray.record("gg")
    assert "--new 3 or --new 5" in tray.refused("import", save([GO] * 17))
    assert "not certain" in tray.refused("import", save([GO] * 13))
    tray("import --new 3", save([GO] * 17))
    tray("void 4 --reason damp")
    assert "--new 3 or --new 4" in tray.refused("import", save([GO] * 20))


def test_a_misfire_written_into_the_known_rows_is_never_passed_over(tray):
    save([GO] * 4 + [MISFIRE] + [GO] * 24)
    for options in ("", "--new 17"):
        said = tray.refused(f"import sheet.csv {options}")
        assert "it has a no-go at 35 where trial 5 is a go at 35" in said.replace(".0", "")
    tray("amend 5 no-go")
    assert tray.json("import sheet.csv")["n"] == 17


@pytest.mark.parametrize("file", ["own.csv", "own.xlsx"])
def test_a_session_s_own_export_adds_nothing(tray, file):
    for command in ("record go", "void 3 --reason damp", "amend 7 no-go", "record 9/10"):
        tray(command)
        tray("export --force", file)
        assert "has all of it already" in tray.refused("import", file)


def test_a_tally_sheet_adds_what_its_counts_have_gained(lab):
    lab("new primers --design fixed --ladder 4,6,8 --each 25")
    lab("import", counts([(4, 1, 9), (6, 5, 5)]))
    assert lab.json("import", counts([(8, 10, 0), (6, 12, 8), (4, 1, 9)]))["n"] == 20
    assert sorted(held(lab)) == sorted(
        [(4, "go")] + [(4, "no-go")] * 9 + [(6, "go")] * 12 + [(6, "no-go")] * 8 + [(8, "go")] * 10
    )
    assert "not all of those" in lab.refused("import", counts([(8, 25, 0), (6, 13, 7), (4, 1, 9)]))
    assert "--new 15" in lab.refused("import", counts([(8, 25, 0), (6, 12, 8), (4, 1, 9)], "b.csv"))
    assert lab.json("import", counts([(10, 25, 0)], "c.csv"))["n"] == 25


def test_a_run_is_known_under_any_name(lot, shots):
    lot("import", save(shots, "renamed.xlsx"))
    assert held(lot) == shots


def test_the_new_rows_may_come_alone(lot, shots):
    assert "undo --import" in lot.refused("import", save(shots[12:]))
    lot("import", save(shots[12:], "tuesday.csv"))
    assert held(lot) == shots


def test_trials_recorded_live_in_between_are_not_added_again(lot, shots):
    lot.record([outcome[0] for _, outcome in shots[12:14]])
    assert lot.json("import", save(shots))["n"] == 3
    assert held(lot) == shots


@pytest.mark.parametrize("is_mended", [False, True])
def test_corrections_in_between_stand(lot, shots, is_mended):
    lot("amend 3 --at 41.5")
    lot("void 6 --reason jammed")
    right = [*shots[:2], (41.5, shots[2][1]), *shots[3:5], *shots[6:]]
    assert lot.json("import", save(right if is_mended else shots))["n"] == 5
    assert held(lot) == right


def test_a_changed_sheet_is_refused(lot, shots):
    for rows in (
        sorted(shots),
        shots[::-1],
        shots[:3] + shots[4:],
        shots[9:],
        [*shots[:3], (41.5, "go"), *shots[3:]],
    ):
        for name in ("sheet.csv", "renamed.csv"):
            assert "trials 1–12 of the session, but" in lot.refused("import", save(rows, name))
    lot.refused("import", save([(level * 10, outcome) for level, outcome in shots]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_second_sheet_gives_the_true_shots_or_is_refused(lab, monkeypatch, kind):
    fates = Counter()
    for number in range(40):
        (folder := lab.folder / str(number)).mkdir()
        monkeypatch.chdir(folder)
        fate, words = second_import(kind, number, 2)
        fates[fate] += 1
        assert fate != "wrong" or is_told_on_page_1(), words
        assert fate == "right" or not (kind == "grown" and "a.csv" in words), words
    assert fates["wrong"] <= 1
    assert fates["right"] >= {"grown": 28, "separate": 24}.get(kind, 0)


@pytest.mark.parametrize("name", ["sheet.csv", "mended.csv"])
@pytest.mark.parametrize("slip", range(12))
def test_a_mended_staircase_is_never_added_whole(lab, name, slip):
    lab("new lot --design bruceton --start 40 --step 5")
    outcomes, rows = "ngnngggngnngnnggnggn", []
    for outcome in outcomes:
        level = 40 + 5 * sum(1 if x[1] == "no-go" else -1 for x in rows)
        rows.append((level, "go" if outcome == "g" else "no-go"))
    wrong = rows[slip][0], "go" if outcomes[slip] == "n" else "no-go"
    lab("import", save([*rows[:slip], wrong, *rows[slip + 1 : 12]]))
    assert f"where trial {slip + 1} is a {wrong[1]}" in lab.refused("import", save(rows, name))
    lab("undo --import")
    assert lab.json("import", name)["n"] == 20


DATED = ("date", "level", "goes", "no-goes")


@pytest.fixture
def monday(lab):
    lab("new tray --design fixed --ladder 35 --each 46 --require 'all-fire 90% at most 35'")
    lab("import", save([("2026-12-21", 35, 9, 1)], "results.csv", DATED))
    return lab


@pytest.mark.parametrize("day", ["2026-12-22", "22/12/2026", "22-Dec-26"])
def test_a_tally_of_another_date_is_another_series(monday, day):
    monday("import", save([(day, 35, 45, 1)], "results.csv", DATED))
    said = box(monday, "report")
    assert said.startswith("NOT SHOWN") and "54 of 56 went" in said
    assert "'results.csv' was imported twice, and nothing was left out" in said
    assert "Of the 56 trials: 10 + 46 imported from 'results.csv'." in monday.text("report")


@pytest.mark.parametrize("day", ["2026-12-21", "21.12.2026", "Dec 21, 2026"])
def test_a_count_that_has_risen_is_a_guess_and_the_box_says_so(monday, day):
    told = monday("import", save([(day, 35, 45, 1)], "results.csv", DATED)).stderr
    assert "on a guess" in told and "--new 36" in " ".join(told.split())
    assert "10 shots of 'results.csv' were taken as known" in box(monday, "report")
    assert "10 + 36 imported from 'results.csv' (10 more taken as known)" in monday.text("report")


@pytest.mark.parametrize(("reply", "trials"), [("1", 46), ("2", 56), ("3", 10)])
def test_a_terminal_asks_and_does_not_guess(monday, answer, reply, trials):
    save([("2026-12-21", 35, 45, 1)], "results.csv", DATED)
    assert "What are they?" in answer("import results.csv", "", reply, code=int(reply == "3"))
    assert len(monday.trials()) == trials
    assert "on a guess" not in box(monday, "report")


def test_the_very_rows_of_an_earlier_import_raise_no_question_or_doubt(tray, answer):
    answer(f"import {save([GO] * 29)}")
    report = tray.json("report")
    assert (report["verdict"], report["alerts"]) == ("met", [])
    tray.record("g")
    assert (
        "Of the 30 trials: 1 entered at the rig; 12 + 17 imported from 'sheet.csv' (12 more taken "
        "as known)." in tray.text("report")
    )


@pytest.mark.parametrize(
    ("heading", "first", "second", "fate"),
    [
        ("shot", range(1, 13), range(13, 30), 29),
        ("shot", range(1, 13), range(5, 22), "trial numbers differ"),
        ("time", ["2026-12-21 9:00"] * 12, ["2026-12-21 14:00"] * 17, 29),
        ("time", ["2026-12-21 9:00"] * 12, ["21/12/2026"] * 17, 17),
        ("date", ["1/2/26"] * 6 + ["2/2/26"] * 6, ["2/2/26"] * 17, "dates or times differ"),
    ],
)
def test_rows_are_the_same_shots_only_if_their_marks_agree(lab, heading, first, second, fate):
    lab("new tray --design fixed --ladder 35 --each 29")
    for marks in (first, second):
        save([(mark, *GO) for mark in marks], header=(heading, "level", "outcome"))
        if marks is second and isinstance(fate, str):
            assert fate in lab.refused("import sheet.csv")
            return
        lab("import sheet.csv")
    assert len(lab.trials()) == fate


def test_a_title_s_date_may_be_only_the_day_of_printing(lab):
    lab("new tray --design fixed --ladder 35 --each 29")
    for day, rows in ((21, "35,go\n" * 12), (22, "35,go\n" * 17)):
        Path("sheet.csv").write_text(f"Printed 2026-12-{day}\nlevel,outcome\n{rows}")
        lab("import sheet.csv", code=int(day == 22))
    assert lab.json("import sheet.csv --new 5")["n"] == 5


def test_numbers_that_go_on_from_the_session_do_not_hide_a_grown_sheet(lab):
    lab("new tray --design fixed --ladder 35 --each 29")
    for last in (8, 12):
        lab("import", save([(x, *GO) for x in range(5, last + 1)], header=("shot", "level", "y")))
    assert len(lab.trials()) == 8


@pytest.mark.parametrize(("written", "is_known"), [(2.4, True), (2, False), (2.5, False)])
def test_a_rounding_moves_a_level_by_half_a_digit_and_little(lab, written, is_known):
    lab("new lot --low 1 --high 6")
    lab("import", lab.table([3.5, 2.375], "10"))
    lab("import", lab.table([3.5, written, 2.9], "101"), code=int(not is_known))
    assert len(lab.trials()) == 2 + is_known


def test_a_shot_that_the_sheet_rounds_is_not_added_again(lab):
    lab("new lot --low 10 --high 90.004")
    lab("import", lab.table([50.0, 30.0], "10"))
    lab("record go --at 40.013")
    lab("import", lab.table([50.0, 30.0, 40.0, 35.0], "1010"))
    assert [level for _, level, _ in lab.trials()] == [50, 30, 40.013, 35]
