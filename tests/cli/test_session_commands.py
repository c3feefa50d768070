"""The session commands, as an operator or a script uses them."""

import os
import shutil
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import OUTCOMES, RUN

import langlie_cli
from langlie_cli.designs.replay import replay
from langlie_cli.errors import LanglieError
from langlie_cli.session import codec, entries
from langlie_cli.session.history import history
from langlie_cli.session.state import Seen, Session
from langlie_cli.session.store import Store


def test_the_first_trials(lot):
    assert lot("next").stdout == "lot · trial 1 of 20 · set 50.0 cm   (midway between the limits)\n"
    assert lot("record go").stdout == (
        "Trial 1: GO at 50.0 cm\n"
        "lot · trial 2 of 20 · set 30.0 cm   (midway between trial 1 and the lower limit)\n"
    )
    lot("record no-go --at 30.5")
    assert lot.json("next") == {
        "session": "lot",
        "trial": 3,
        "level": 40.5,
        "exact": 40.25,
        "unit": "cm",
        "reason": "midway between trials 1 and 2",
        "warnings": [],
        "setting": None,
        "complete": False,
        "precision": None,
    }


def test_outcomes_in_any_spelling(lot):
    for word in ("GO", "g", "Yes", "1", "fire", "No-Go", "N", "no", "0", "NO-FIRE", "nogo"):
        lot("record", word)
    lot("record no go")
    assert [trial[2] for trial in lot.trials()] == ["go"] * 5 + ["no-go"] * 7
    for wrong in ("pass", "''", "x", "go 42"):
        lot.refused(f"record {wrong}", code=2)


@pytest.mark.parametrize("typed", ["42.5", "42,5", "42.5cm", "42,5 CM", "4.25e1", "42,50"])
def test_levels_as_typed(lot, typed):
    lot("record go --at", typed)
    assert lot.trials() == [(1, 42.5, "go")]


@pytest.mark.parametrize(
    ("typed", "code", "words"),
    [
        ("1,250", 1, "1250 or 1.25"),
        ("42.5mm", 1, "in cm"),
        ("425", 1, "--force"),
        ("nan", 2, "not a finite number"),
        ("inf", 2, "not a finite number"),
        ("1e999", 1, "finite"),
        ("4.2.5", 2, "not a finite number"),
    ],
)
def test_levels_that_are_refused(lot, typed, code, words):
    assert words in lot.refused("record go --at", typed, code=code)


def test_force_and_the_trial_guard(lot):
    lot("record go --at 95 --force --trial 1")
    assert "Trial 2 is due" in lot.refused("record go --trial 1")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--low 5 --high 5", "below --high"),
        ("--low 1 --high 5 --resolution 0", "above 0"),
        ("--low 0 --high 5 --log", "log scale"),
        ("--low 1.1 --high 1.9 --resolution 1", "no settable level"),
        ("--low 1 --high 2 --levels 5,10", "no settable level"),
        ("--low 1 --high 9 --rig-min 20", "no settable level"),
        ("--low 1 --high 9 --rig-min 5 --rig-max 4", "--rig-min"),
        ("--low 1 --high 9 --levels 2,3 --resolution 1", "not both"),
        ("--low 1 --high 9000 --levels 500,1,000", "thousands"),
        ("--low 1 --high 9 --trials 10001", "--trials"),
        ("--low 1 --high 9 --model cauchy", "--model"),
        ("--design bruceton --start 1 --step -1", "above 0"),
        ("--design bruceton --start 1 --step 1 --rig-min 3", "--start"),
        ("--design robbins-monro --start 1 --gain 1 --target 1", "probability"),
        ("--design 3pod --low 0 --high 10 --sigma-guess 2", "6 ×"),
    ],
)
def test_bad_settings(lab, options, words):
    assert words in lab.refused(f"new lot {options}")


@pytest.mark.parametrize("options", ["--low 1", "--low nan --high 2", "--design x", "--meta rh"])
def test_bad_usage_never_prompts_off_a_terminal(lab, options):
    assert lab.refused(f"new lot {options}", code=2)


@pytest.mark.parametrize(
    "name", ["../x", "a/b", "a\\b", "CON", "nul.txt", "", ".a", "a.", "a:b", "x" * 61]
)
def test_bad_names(lab, name):
    assert "name" in lab.refused("new --low 1 --high 2", name)


def test_new_never_overwrites(lot):
    for name in ("lot", "LOT"):
        assert "already exists" in lot.refused(f"new {name} --low 1 --high 2")


def test_like_copies_all_but_the_sample(lab):
    lab(
        "new one --low 10 --high 90 --unit cm --levels 10,40,90",
        *["--operator", "Ann", "--sample", "A", "--meta", "rh=4"],
    )
    lab("limits --high 95")
    copy = lab.json("new two --like one --low 5cm --meta t=20")["settings"]
    assert (copy["low"], copy["high"], copy["levels"]) == (5, 95, [10, 40, 90])
    assert (copy["operator"], copy["sample"], copy["meta"]) == ("Ann", "", {"rh": "4", "t": "20"})
    other = lab.json("new three --like one --design bruceton --start 40")["settings"]
    assert (other["low"], other["unit"]) == (None, "cm")


def test_which_session(lot, monkeypatch):
    assert "-s other" in lot("new other --low 0 --high 1").stderr
    assert "lot and other" in lot.refused("record go")
    assert "lot and other" in lot.refused("status")
    lot("-s other record go")
    monkeypatch.setenv("LANGLIE_SESSION", "lot")
    assert (lot.trials(), lot.trials("-s", "OTHER")) == ([], [(1, 0.5, "go")])
    monkeypatch.delenv("LANGLIE_SESSION")
    store = Store(Path("sessions"))
    for name in ("other", "lot"):
        store.change(store.load(name), entries.close)
    assert lot.json("status")["session"] == "lot"
    assert "No session is open" in lot.refused("record go")
    assert "closed" in lot.refused("record go -s lot")
    assert "closed" in lot.refused("next")
    lot("reopen")
    assert [one["state"] for one in lot.json("list")["sessions"]] == ["closed", "open"]


def test_another_folder(lab, monkeypatch):
    lab("new lot --low 1 --high 2 --dir a/b")
    monkeypatch.setenv("LANGLIE_DIR", "a/b")
    assert lab.json("next")["level"] == 1.5
    assert not Path("sessions").exists()


def test_corrections_keep_numbers_and_the_trail(lot):
    lot.record("gnn")
    lot("void 2 --reason jammed")
    lot("amend 1 no-go --at 51")
    assert lot.trials() == [(1, 51, "no-go"), (3, 40, "no-go")]
    assert "trial 4 (counts as 3 of 20)" in lot("next").stdout
    assert "void" in lot.refused("amend 2 go")
    assert "no trial 9" in lot.refused("void 9 --reason x")
    assert "--reason" in lot.refused("void 1", code=2)
    lot("undo")
    lot("undo")
    assert lot.trials() == [(1, 50, "go"), (2, 30, "no-go"), (3, 40, "no-go")]
    assert [event["text"] for event in lot.json("log")["events"]][3:6] == [
        "Trial 2 voided: NO-GO at 30.0 cm (jammed)",
        "Trial 1 amended: NO-GO at 51.0 cm, was GO at 50.0 cm",
        "Undone: Trial 1 amended: NO-GO at 51.0 cm, was GO at 50.0 cm",
    ]


def test_a_void_trial_can_be_restored_later(lot):
    lot.record("gn")
    lot("void 1 --reason slip")
    lot("record go")
    lot("void 1 --restore")
    assert [trial[0] for trial in lot.trials()] == [1, 2, 3]
    assert "not void" in lot.refused("void 1 --restore")


@pytest.mark.parametrize(
    ("options", "words"),
    [("--step 4 --log", "a factor of 10,000"), ("--step 5 --resolution 2", "uneven")],
)
def test_a_doubtful_step_is_pointed_out_at_the_start(lab, options, words):
    assert words in lab(f"new lot --design bruceton --start 50 {options}").stderr


STEPS = st.tuples(
    st.sampled_from(["record", "record", "undo", "amend", "void"]), st.integers(1, 6), st.booleans()
)


def test_any_order_of_entries_matches_a_simple_model(lot):
    blank = Store(Path("sessions")).load("lot")

    @given(st.lists(STEPS, max_size=30))
    def check(steps):
        session, states = blank, [[]]  # each state lists [level, go, counts] for every trial
        for action, number, go in steps:
            now = [list(trial) for trial in states[-1]]
            exists = number <= len(now) and now[number - 1][2]
            try:
                if action == "record":
                    events = entries.record(session, Seen(go), 10.0 * number)
                    states.append([*now, [10.0 * number, go, True]])
                elif action == "undo":
                    events = entries.undo(session)
                    states.pop()
                else:
                    amend = action == "amend"
                    events = (
                        entries.amend(session, number, Seen(go))
                        if amend
                        else entries.void(session, [number], "x")
                    )
                    assert exists
                    now[number - 1][1 if amend else 2] = go and amend
                    states.append(now)
            except LanglieError:
                same = action == "amend" and exists and now[number - 1][1] == go
                assert len(states) == 1 if action == "undo" else same or not exists
                continue
            before = session.events
            session = Session("lot", codec.decode(codec.encode(session.document.extended(events))))
            assert session.events[:-1] == before
        expected = [(n, x, go) for n, (x, go, counts) in enumerate(states[-1], 1) if counts]
        assert [trial[:3] for trial in session.trials] == expected
        clean = replay(blank.procedure, [t[1] for t in expected], [t[2] for t in expected])
        assert session.rule.propose().exact == clean.propose().exact
        assert len(history(session)) == len(session.events)

    check()


def test_limits_hold_from_the_next_trial_on(lot):
    lot.record("gggg")
    assert "langlie limits --low" in lot.json("next")["warnings"][0]
    lot("limits --low 0.5")
    assert lot.json("next")["level"] == 7.5
    assert "below --high" in lot.refused("limits --low 99")
    lot("undo")
    assert lot.json("next")["level"] == 12.5


def test_advice(lot):
    lot.record(RUN[:5])
    assert not lot.json("status")["progress"]["overlap"]
    lot.record(RUN[5:20])
    progress = lot.json("status")["progress"]
    assert (progress["done"], progress["reversals"], progress["can_stop"]) == (20, 10, True)
    assert "past the 20 planned" in lot("record go").stdout


def test_a_coarse_grid_is_pointed_out(lab):
    assert "too coarse" in lab("new lot --low 0 --high 40 --resolution 10").stderr
    for _ in range(9):
        lab("record", int(lab.json("next")["level"] > 15))
    assert "limits --resolution" in lab.json("next")["warnings"][-1]


def test_a_level_beyond_the_rig_is_kept_within_it(lab):
    lab("new lot --design neyer --low 10 --high 20 --sigma-guess 5 --unit cm")
    lab.record("gg")
    assert "--rig-min 0" in lab.json("next")["warnings"][0]
    lab("limits --rig-min 0")
    due = lab.json("next")
    assert (due["level"], due["exact"]) == (0, -5)
    assert "outside the rig's range" in due["warnings"][0]
    lab.record("gg")
    assert "stalling" in lab.json("next")["warnings"][0]


def test_import_audits_and_is_all_or_nothing(lot):
    table = lot.table([50, 30, 42, 66, 54, 42, 26, 34, 44], OUTCOMES[:9])
    before = lot.files()
    assert lot.json(f"import {table} --dry-run")["departures"] == [3]
    assert lot.files() == before
    assert "line 4" in lot.refused("import", lot.table([50, 30, 40], "10?", "bad.csv"))
    assert "Trial 3 departs: tested at 42.0 cm, not 40.0 cm" in lot("import", table).stdout
    assert lot.json("status")["trials"][5]["exact"] == 42
    assert "--new" in lot.refused("import", shutil.copy(table, "copy.csv"))
    lot("import --force", table)
    lot("undo")
    assert len(lot.trials()) == 17
    lot("undo --import")
    lot("undo --import")
    assert lot.trials() == []
    lot("import", table)


def test_import_takes_levels_outside_the_limits_and_standard_input(lot):
    assert "Outside the limits" in lot("import -", stdin="level,outcome\n95,go\n").stderr
    assert lot.trials() == [(1, 95, "go")]


def test_a_session_holds_ten_thousand_trials(lot):
    assert "10,000" in lot.refused("import", lot.table([50] * 10_001, "1" * 10_001))
    lot("import", lot.table([50] * 10_000, "10" * 5000))
    assert "10,000" in lot.refused("record go")


def test_next_and_record_do_without_scipy(lot):
    check = "import atexit, sys; atexit.register(lambda: print(sorted({*sys.modules})))"
    for command in ("next", "record go"):
        loaded = lot.finished(command, check, fresh=True)[1]
        assert "'numpy'" in loaded
        assert not any(f"'{name}'" in loaded for name in ("scipy", "matplotlib", "rich"))


def test_a_narrow_console(lab):
    lab("new Lös --design bruceton --start 5 --step 1 --unit µJ --sample 試料")
    lab.record("gnnggn")
    commands = ("record go", "status", "report --interval wald", "new --help")
    for command, encoding in product(commands, ("ascii", "cp1252")):
        code, out, _ = lab.finished(
            command, f"import sys; sys.stdout.reconfigure(encoding='{encoding}')"
        )
        assert code == 0
        assert out


def test_a_closed_pipe_does_not_stop_the_work(lot):
    for command in ("record go", "close"):
        read, write = os.pipe()
        os.close(read)
        code, _, err = lot.finished(command, stdout=write)
        os.close(write)
        assert (code, "Exception" in err) == (0, False)
    assert lot.trials() == [(1, 50, "go")]
    assert Path("sessions/lot.report.html").exists()


def test_version_and_completion(lot):
    assert lot("--version").stdout == f"langlie {langlie_cli.__version__}\n"
    for words, expected in (("langlie rec", "record"), ("langlie next -s l", "lot")):
        env = {"_LANGLIE_COMPLETE": "complete_bash", "COMP_WORDS": words}
        env["COMP_CWORD"] = str(len(words.split()) - 1)
        assert expected in lot.finished("", env=os.environ | env)[1].split()


def test_demo_is_labelled_and_leaves_nothing(lab):
    assert "Sensitivity test: SIMULATED specimen" in lab("demo --trials 10").stdout
    assert lab.files() == {}


@pytest.mark.parametrize(
    "line",
    ["new b --high 9 --low 1 --low=2", "edit --meta a=1 --meta a=2", "record go --at 50 --at 51"],
)
def test_a_repeated_option_is_refused(lot, answer, line):
    assert "more than once" in answer(line, code=2)
    assert "more than once" in lot.refused(line, code=2)
    assert not lot("report --quantile 0.1 --quantile 0.9 --one-sided --one-sided").stderr


def test_one_jump_toward_a_limit_earns_no_warning(lot):
    lot.record("gnggnn")
    lot("record no-go --at 33")
    lot.record("gggg")
    assert lot.json("next")["warnings"] == []
