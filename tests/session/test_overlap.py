"""A table that repeats trials of the session adds only its new ones, or is refused."""

import random
from pathlib import Path

import pytest

from langlie_cli import LanglieError, new_session
from langlie_cli.session import entries
from langlie_cli.session.overlap import Overlap, Sheet
from langlie_cli.session.state import Session, Trial, runs
from langlie_cli.session.store import Store
from langlie_cli.tables import write_rows

GO, MISFIRE = (35.0, "go"), (35.0, "no-go")
DESIGNS = {
    "langlie": {"low": 10, "high": 90, "resolution": 0.5},
    "bruceton": {"design": "bruceton", "start": 40, "step": 5},
    "one level": {"design": "fixed", "ladder": [35], "each": 60},
}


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
    lot("import", save(shots[12:]))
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
        [(level * 10, outcome) for level, outcome in shots],
    ):
        for name in ("sheet.csv", "renamed.csv"):
            assert "It resembles trials 1–12" in lot.refused("import", save(rows, name))


def fired(design, count, rng):
    """A session with no trials, and a run of its design."""
    name = f"s{rng.getrandbits(32)}"
    new_session(name, **DESIGNS[design])
    empty = session = Store(Path("sessions")).load(name)
    for _ in range(count):
        level = session.rule.propose().suggested[0]
        go = rng.random() < 0.97 if design == "one level" else level > rng.gauss(42, 6)
        events = entries.record(session, session.seen("go" if go else "no-go"))
        session = Session(name, session.document.extended(events))
    return empty, [Trial(*trial[:3]) for trial in session.trials]


def with_sheet(session, trials, name):
    known, new = Overlap(session, Sheet(name, trials, True)).split()
    events, _ = entries.imported(session, new, entries.Source(name, name, repeats=runs(known)))
    return Session(session.name, session.document.extended(events))


@pytest.mark.parametrize("design", DESIGNS)
def test_no_slip_in_a_grown_sheet_doubles_its_trials(lab, design):
    rng, outcomes = random.Random(7), set()
    for _ in range(12):
        empty, trials = fired(design, 20, rng)
        first = rng.randrange(6, 16)
        session, at = with_sheet(empty, trials[:first], "a"), rng.randrange(first)
        for rows in (
            trials,
            trials[:at] + trials[at + 1 :],
            [*trials[:at], trials[at].but(go=not trials[at].go), *trials[at + 1 :]],
            [*trials[:at], trials[at], *trials[at:]],
            sorted(trials, key=lambda trial: trial.level),
            trials[::-1],
        ):
            for name in "ab":
                try:
                    after = with_sheet(session, rows, name)
                    assert [x[1:3] for x in after.trials] == [x[1:3] for x in rows]
                    outcomes.add("added")
                except LanglieError:
                    assert (rows, name) != (trials, "a")
                    outcomes.add("refused")
    assert outcomes == {"added", "refused"}


@pytest.mark.parametrize("design", ["langlie", "bruceton"])
def test_the_next_day_s_sheet_is_seldom_refused_and_never_cut(lab, design):
    rng, refused = random.Random(8), 0
    for _ in range(30):
        empty, trials = fired(design, 25, rng)
        try:
            assert (
                len(with_sheet(with_sheet(empty, trials[:12], "a"), trials[12:], "b").trials) == 25
            )
        except LanglieError:
            refused += 1
    assert refused <= 3


def test_a_shot_that_the_sheet_rounds_is_not_added_again(lab):
    lab("new lot --low 10 --high 90.004")
    lab("import", lab.table([50.0, 30.0], "10"))
    lab("record go --at 40.013")
    lab("import", lab.table([50.0, 30.0, 40.0, 35.0], "1010"))
    assert [level for _, level, _ in lab.trials()] == [50, 30, 40.013, 35]
