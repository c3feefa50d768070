"""The set-up questions and the doubts about a level, with a script standing in for the terminal."""

import pytest
from samples import DESIGN_OPTIONS


@pytest.mark.parametrize(
    "design", ["langlie", "bruceton", "robbins-monro", "neyer", "3pod", "bayes"]
)
def test_any_design_on_another_rig(lab, answer, design):
    options = DESIGN_OPTIONS[design]
    values = [*map(str, options.values()), *([""] if design == "robbins-monro" else [])]
    answer(
        "new lot",
        "another",
        "cm",
        "0,5",
        "",
        "",
        "other",
        design,
        "many",
        *values,
        "",
        *[""] * (design in ("neyer", "3pod")),  # no bound on sigma, which tails are asked for
        "PETN",
        "",
        "",
    )
    settings = lab.json("status")["settings"]
    assert settings | options == settings
    assert (settings["resolution"], settings["rig_min"], settings["trials"]) == (0.5, 0.5, 30)


def test_help_a_log_scale_and_corrections_before_starting(lab, answer):
    said = answer(
        "new",
        *("?", "9", "4", "mJ", "", "?", "y", ""),
        *("3", "5", "500", "", "", "Lot 7", "Bob"),
        *("3", "10", "", "", "6", "Ann", "4", "0", "40", "9", "a/b", "spark", ""),
    )
    for words in ("Check a preset", "from 1 to 4", "go up in ratios", "equal to 1", "cannot be"):
        assert words in " ".join(said.split())
    status = lab.json("status")
    wanted = {"log": True, "design": "bayes", "target": 0.01, "low": 10, "trials": 40}
    assert status["settings"] | wanted | {"operator": "Ann"} == status["settings"]
    assert status["session"] == "spark"


def test_all_fire_and_no_fire_levels_with_a_requirement(lab, answer):
    said = answer(
        "new lot --unit A --resolution 0.01",
        *("", "all-fire", "1", "4", "limiting > 2", "all-fire 99% < 4; no-fire 1% > 1"),
        *("0.3", "", "", "", "7", "20", "99", ""),
    )
    assert "cannot answer" in said
    settings = lab.json("status")["settings"]
    assert (settings["design"], settings["target"], settings["any_curve"]) == ("bayes", 0.99, True)
    assert (settings["no_fire"], settings["all_fire"], len(settings["require"])) == (0.01, 0.99, 2)
    assert settings["sigma_at_most"] == 0.3


def test_a_demonstration_is_made_long_enough_for_its_requirement(lab, answer):
    rig = "--unit A --resolution 0.5"
    answer(f"new asked {rig}", "", "fixed", "3.5", "6", "all-fire 90% < 4", "", "", "")
    answer(f'new typed {rig} --design fixed --ladder 3.5 --require "all-fire 90% < 4"')
    assert [lab.json("status", x)["settings"]["each"] for x in ("asked", "typed")] == [29, 29]


def test_the_same_as_last_time_asks_only_for_what_is_new(lab, answer):
    lab("new old --rig bam-friction --clear 20 --operator Ann --meta humidity=99 --meta room=4")
    said = answer("new", "", "PETN", "6", "30", "7", "20", "")
    assert "Humidity        99 *" in said
    name = lab.json("list")["sessions"][-1]["session"]
    settings = lab.json("status", name)["settings"]
    assert (name[:5], settings["clear"], settings["operator"]) == ("PETN-", 20, "Ann")
    assert settings["meta"] == {"humidity": "20 %", "room": "4", "temperature": "30 °C"}


def test_the_rig_can_be_changed_at_the_last_look(lab, answer):
    answer("new lot", "1", "", "", "", "", "", "1", "type", "", "")
    settings = lab.json("status")["settings"]
    assert (settings["unit"], settings["design"], settings["ladder"]) == ("cm", "bruceton", None)


def test_like_says_what_it_copied_and_asks_the_days_facts_anew(lab, answer):
    lab("new old --rig bam-friction --meta Temperature=18 --meta humidity=70 --meta room=4")
    result = lab("new script --like old")
    assert "room 4" in result.stderr
    assert "asks for temperature and humidity" in result.stderr
    assert lab.json("status script")["settings"]["meta"] == {"room": "4"}
    answer("new typed --like old", "", "", "21,5; 40")
    meta = lab.json("status typed")["settings"]["meta"]
    assert meta == {"humidity": "40 %", "room": "4", "temperature": "21,5 °C"}


@pytest.mark.parametrize(
    ("level", "words", "stored"),
    [
        ("640", "highest level", False),
        ("-5", "lowest level", False),
        ("62", "between 60 and 64", True),
        ("5", "far from", True),
    ],
)
def test_doubtful_levels(lab, answer, level, words, stored):
    lab("new lot --design bruceton --start 64 --levels 5,10,40,60,64,72,360")
    assert words in answer(f"record go --at {level}", "", code=1)
    assert lab.trials() == []
    assert words in lab(f"record go --at {level}", code=0 if stored else 1).stderr
    assert len(lab.trials()) == stored
    assert "Warning: " + level not in lab(f"record go --at {level} --force").stderr


def test_a_doubtful_export(lab, answer):
    for name in ("RDX-117", "RDX", "HMX-2"):
        lab(f"new {name} --low 1 --high 9")
    said = lab("export RDX-117.xlsx -s HMX-2").stderr
    assert "no trials" in said
    assert "named after the session RDX-117" in said
    lab.record("g", "RDX")
    assert "RDX-117" in answer("export rdx-117_final.csv -s RDX", "n", code=1)
    assert not list(lab.folder.glob("*.csv"))
    for harmless in ("RDX.csv", "RDX-vs-HMX-2.csv", "HMX-20.csv"):
        assert "Warning" not in lab(f"export {harmless} -s RDX").stderr


def test_bare_langlie_fits_a_screen_and_starts_with_run(lab):
    lines = lab("", code=2).stdout.splitlines()
    assert (len(lines) < 24, max(map(len, lines)) < 80) == (True, True)
    assert lines[0].split()[:2] == ["langlie", "run"]


def test_the_bayes_design_asks_for_limits_wider_than_the_curve(lab, answer):
    assert "where nothing goes" in answer("new lot --design bayes --high 90", "10")


def test_like_carries_no_level_into_another_rig(lab):
    lab("new drop --rig type-12 --design bayes --target 0.1 --low 8 --precision 9")
    settings = lab.json("new rub --like drop --rig bam-friction")["settings"]
    assert [settings[key] for key in ("low", "high", "target", "precision")] == [5, 360, 0.1, None]
    assert "copied as they are" in lab("new mm --like drop --unit mm").stderr
