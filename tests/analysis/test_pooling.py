"""Repeat tests, pooled by `analyze`."""

import shutil
from pathlib import Path

import pytest

LANGLIE = "--low 10 --high 90 --unit cm --resolution 0.5"


def session(lab, name, options=LANGLIE, median=40, seed=0, trials=14):
    lab(f"new {name} {options}")
    lab.follow(trials, median, 5, name, seed)
    lab.close(name)


def said(report):
    return " ".join(report["warnings"])


@pytest.fixture
def two(lab):
    session(lab, "a")
    session(lab, "b", seed=1)
    return lab


def test_sessions_and_tables_pool_into_the_fit_of_all_their_trials(two):
    two("reopen a")
    two("void 3 -s a --reason slip")
    shots = [trial[1:] for name in "ab" for trial in two.trials(name)]
    whole = two.json("analyze --interval bayes", two.table(*zip(*shots, strict=True)))
    two("export b.csv -s b")
    for words in ("a b", "a b.csv", "b.csv sessions/a.json"):
        pool = two.json(f"analyze {words}")
        assert (pool["n"], pool["unit"], pool["pooled"]["differ"]) == (27, "cm", False)
        assert pool["quantiles"][0]["quoted"] == pytest.approx(whole["quantiles"][0]["quoted"])
        assert "more than chance" not in said(pool) and "a: The session is still open" in said(pool)
    assert [(x["name"], x["n"]) for x in pool["pooled"]["tests"]] == [("b.csv", 14), ("a", 13)]
    shown = two.text("analyze a b")
    assert "2 tests pooled" in shown and "a: Langlie test, 13 trials" in shown and "slip" in shown


def test_one_session_is_analysed_as_its_report_is_and_a_file_of_its_name_comes_first(two):
    assert two.json("analyze a --interval profile") == two.json("report a --interval profile")
    two.table([1, 2, 3, 4], [0, 1, 0, 1], "a")
    assert two.json("analyze a --interval profile")["n"] == 4
    assert "both a session and a file" in two.refused("analyze a b")


def test_tests_that_differ_are_warned_of_in_whatever_order(two):
    session(two, "c", median=70, seed=2)
    first, second = two.json("analyze a b c"), two.json("analyze c a b")
    assert first["pooled"]["differ"] and "differ by more than chance" in said(first)
    assert first["pooled"]["p"] == second["pooled"]["p"]


def test_counts_at_one_level_are_held_against_each_other(lab):
    for goes in (2, 3, 18):
        lab.table([5] * 20, [1] * goes + [0] * (20 - goes), f"{goes}.csv")
    assert not lab.json("analyze 2.csv 3.csv")["pooled"]["differ"]
    # Pearson's statistic is 25.6, on one degree of freedom.
    assert lab.json("analyze 2.csv 18.csv")["pooled"]["p"] == pytest.approx(4.2004e-7, rel=1e-3)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("--unit cm", "--unit mm", "is in cm and b in mm, so they cannot be pooled"),
        ("", "--log", "different scales"),
        ("", "--decreasing", "different directions"),
        ("--unit cm --mass 2", "--unit cm --mass 5", "dropped 2 kg and b 5 kg"),
    ],
)
def test_unlike_tests_are_refused_even_beside_one_that_states_nothing(lab, first, second, message):
    session(lab, "a", f"--low 10 --high 90 {first}", trials=2)
    session(lab, "b", f"--low 10 --high 90 {second}", trials=3)
    assert message in lab.refused("analyze", lab.table([30, 50], [0, 1]), "a", "b")


def test_a_scale_can_be_chosen_for_the_pool(two):
    session(two, "c", f"{LANGLIE} --log", seed=2)
    assert two.json("analyze a c --log")["scale"] == "log10"
    assert two.json("analyze a c --linear")["scale"] == "linear"


def test_a_test_given_twice_is_refused_in_any_form(two):
    shutil.copy("sessions/a.json", "sessions/copy.json")
    two("reopen copy")
    two.record("g", "copy")
    two("export a.csv -s a")
    counts = {}
    for _, level, outcome in two.trials("a"):
        counts.setdefault(level, [0, 0])[outcome == "no-go"] += 1
    rows = "".join(f"{level},{goes},{others}\n" for level, (goes, others) in counts.items())
    Path("counts.csv").write_text(f"level,goes,no-goes\n{rows}")
    for again in ("a", "A", "sessions/a.json", "copy", "a.csv", "counts.csv"):
        assert "are the same test" in two.refused("analyze a b", again)


def test_two_sessions_may_agree_in_every_trial(lab):
    for name in "ab":
        lab(f"new {name} --rig bam-friction --sample {name}")
        lab.record("nnnnnn", name)
    pool = lab.json("analyze a b")
    assert pool["one_outcome"]["trials"] == 12
    assert "agree in every trial" in said(pool)
    assert pool["alerts"] == ["The tests name different samples: 'a' and 'b'."]


@pytest.mark.parametrize(
    ("monday", "tuesday"),
    [
        ("level,result\n" + "35,go\n" * 12, "level,result\n" + "35,go\n" * 17),
        ("level,goes,tested\n35,12,12\n", "level,goes,tested\n35,17,17\n"),
        ("level,goes,tested\n35.02,12,12\n", "level,result\n" + "35,go\n" * 17),
    ],
)
def test_a_sheet_is_not_pooled_with_its_grown_self_unless_forced(lab, monday, tuesday):
    Path("mon.csv").write_text(monday)
    Path("tue.csv").write_text(tuesday)
    lab("new tray --design fixed --ladder 35 --each 29")
    lab("import mon.csv")
    for tests in ("mon.csv tue.csv", "tue.csv mon.csv", "tray tue.csv"):
        assert "name only tue.csv" in lab.refused(f"analyze {tests}")
    forced = lab.json("analyze mon.csv tue.csv --force")
    assert (forced["n"], "pooled as two tests, as asked" in forced["alerts"][0]) == (29, True)
    assert "same test" in lab.refused("analyze mon.csv mon.csv --force")


def test_what_pooled_tables_say_of_themselves_must_agree(lab):
    def pool(first, second):
        Path("a.csv").write_text(f"{first}\nHeight (cm),Result\n30,go\n20,no-go\n")
        Path("b.csv").write_text(f"{second}\nHeight (cm),Result\n25,go\n35,go\n")
        return "analyze a.csv b.csv"

    assert not lab.json(pool("RDX lot 117", "Lot 117"))["alerts"]
    assert "different samples" in lab.json(pool("RDX lot 117", "Lot 118"))["alerts"][0]
    assert "one mass" in lab.refused(pool("Drop mass 1 kg", "Drop mass 2.5 kg"))


def test_requirements_are_those_asked_of_the_pool_in_one_look(lab):
    for seed, name in enumerate("ab"):
        session(lab, name, f'{LANGLIE} --require "median at least 80"', seed=seed)
    (judged,) = lab.json('analyze a b --require "median at least 25 cm"')["requirements"]
    assert (judged["verdict"], judged["confidence"], judged["method"]) == ("met", 0.95, "bayes")


def test_what_cannot_be_pooled_is_refused(two):
    two(f"new empty {LANGLIE}")
    tables = [two.table([30, 50, x], [0, 1, 1], f"{x}.csv") for x in (40, 45)]
    assert "no trials in empty" in two.refused("analyze a empty")
    assert "neither a session" in two.refused("analyze a nothing")
    assert "Leave out --unit" in two.refused("analyze a b --unit mm")
    assert "every table" in two.refused("analyze --factor 0.1", *tables)
    assert "no limiting level" in two.refused('analyze a b --require "limiting at least 20"')
    assert "50 tests" in two.refused("analyze", *["a"] * 51)
