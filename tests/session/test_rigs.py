"""Presets, a lab's own rig file, and the rig's words."""

from pathlib import Path

import pytest

from langlie_cli import new_session

OWN = """# Prüfstand
title = "Reibapparat Süd"
unit = "N"
go = ["Knall"]
no-go = ["Verfärbung", "nichts"]
start = 20
design = "bruceton"

[settings]
"Gewicht A, Kerbe {}" = { 1 = 10, 2 = 20 }
"Gewicht B" = 40
"""


def test_a_friction_test_needs_nothing_more(lab):
    lab("new f --rig bam-friction --design threshold")
    assert "set 360 N: weight 9, notch VI" in lab("next").stdout
    assert "set 240 N: weight 8, notch VI" in lab("record explosion").stdout
    lab("record Decomposition")
    assert "no-go 2 of 6 at 240 N" in lab("record no reaction").stdout
    assert "explosion, no reaction, decomposition" in lab.refused("record bang", code=2)
    trials = lab.json("status")["trials"]
    assert [(t["outcome"], t["word"]) for t in trials] == [
        ("go", "explosion"),
        ("no-go", "decomposition"),
        ("no-go", "no reaction"),
    ]


def test_the_presets_have_the_published_levels(lab):
    rigs = {rig["name"]: rig for rig in lab.json("rigs")["rigs"]}
    heaviest = (10, 20, 40, 60, 80, 120, 160, 240, 360)
    assert set(rigs["bam-friction"]["levels"]) == {
        x * k / 10 for x in heaviest for k in range(5, 11)
    }
    for line in rigs["bam-fallhammer"]["settings"]:
        for joules, how in line:
            kg, _, _, cm, _ = how.split()
            assert joules == int(kg) * int(cm) / 10
    assert len(rigs["type-12"]["levels"]) == 17
    for name in rigs:
        assert "check it against your own apparatus" in lab.text(f"rigs {name}")
        assert "to be checked" in lab(f"new {name} --rig {name}").stdout


def test_the_weight_on_the_arm_is_kept(lab):
    lab("new f --rig bam-friction --design bruceton --start 144")
    assert lab.json("next")["setting"] == "weight 7, notch V"
    lab("new g --rig bam-friction --ladder 120,240 --start 240")
    lab("record go -s g")
    assert lab.json("next g")["setting"] == "weight 8, notch I"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_from_notepad_reads_the_same(lab, encoding):
    Path("plain.toml").write_text(OWN, encoding="utf-8")
    expected = lab.json("rigs plain.toml")
    mark = "\ufeff" if "16" in encoding else ""
    Path("plain.toml").write_bytes((mark + OWN.replace("\n", "\r\n")).encode(encoding))
    assert lab.json("rigs plain.toml") == expected
    assert (expected["no_go"][0], expected["levels"]) == ("Verfärbung", [10, 20, 40])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('unit = "N"', "unit = N", "line 3"),
        ('unit = "N"', "unit = “N”", "line 3"),
        ('unit = "N"', "", "unit is missing"),
        ('unit = "N"', 'unti = "N"', "Did you mean unit"),
        ("start = 20", "start = 25", "start has 25"),
        ("start = 20", 'start = "20"', "start must be a number"),
        ("start = 20", "log = 3", "log must be true or false"),
        ("start = 20", "ladder = [10, 30]", "ladder has 30"),
        ("start = 20", "levels = [1, 2]", "leave out levels"),
        ("start = 20", "mass = 2", "mass needs heights"),
        ("start = 20", "trials = 0", "trials:"),
        ('"bruceton"', '"brucetown"', "design is"),
        ('["Knall"]', '"Knall"', "go: Input should be a list"),
        ('["Knall"]', '["nichts"]', "be listed once"),
        ('["Knall"]', '["no go"]', "be listed once"),
        ("1 = 10,", "1.5 = 10,", "in quotes"),
        ("= 40", "= nan", "Gewicht B"),
        ("= 40", "= 40\nlog = true", "above the line"),
        (", Kerbe {}", "", "Gewicht A"),
    ],
)
def test_a_wrong_file_gets_its_line_or_key(lab, old, new, words):
    Path("own.toml").write_text(OWN.replace(old, new), encoding="utf-8")
    message = lab.refused("new lot --rig own.toml")
    assert "own.toml" in message
    assert words in message


def test_a_session_keeps_its_own_copy(lab):
    lab("rigs bam-fallhammer --write ours")
    assert "--force" in lab.refused("rigs type-12 --write ours")
    lab("new lot --rig ours")
    lab("record explosion")
    before = lab.json("status")
    Path("sessions/rigs/ours.toml").write_text(OWN, encoding="utf-8")
    assert lab.json("status") == before
    assert (before["next"]["setting"], before["settings"]["rig"]["preset"]) == (
        "5 kg from 15 cm",
        False,
    )
    assert new_session("again", **before["settings"]).record("explosion").word == "explosion"


def test_words_have_keys_and_go_out_and_in_again(lab):
    lab("new lot --rig bam-friction")
    lab("run", stdin="e\nd # smell\nn\nno reaction 216\nexplosion\na 3 d\nedit sample PETN\n")
    words = ["explosion", "decomposition", "decomposition", "no reaction", "explosion"]
    assert [trial["word"] for trial in lab.json("status")["trials"]] == words
    assert "D = decomposition (no-go)" in lab.text("report")
    for file in ("lot.csv", "lot.xlsx"):
        lab("export -s lot", file)
        lab(f"new {file[4:]} --like lot")
        lab(f"import {file} -s {file[4:]}")
        assert [trial["word"] for trial in lab.json("status", file[4:])["trials"]] == words
    Path("paper.csv").write_text("load,result\n80,explosion\n60,decomposition\n")
    assert lab.json("analyze paper.csv --rig bam-friction")["highest_no_go"] == 60


def test_a_drop_mass_gives_joules(lab):
    lab("new lot --rig type-12 --mass 2")
    lab.follow(20, 40, 9)
    lab("edit --mass 2.5")
    report = lab.json("report --interval bayes")
    median = report["quantiles"][0]
    assert median["joules"]["estimate"] == pytest.approx(2.5 * 9.80665 * median["estimate"] / 100)
    assert report["dixon_mood"]["step"] == pytest.approx(0.093, abs=0.003)
    assert "heights" in lab.refused("new other --rig bam-friction --mass 2")
    assert "in kg" in lab.refused("new other --rig type-12 --mass 2500")
    assert "in kg" in lab.refused("edit --mass 2500")


def test_options_take_the_place_of_the_rigs(lab):
    assert lab.json("new a --rig type-12 --low 10 --high 90 --linear")["next"]["level"] == 45
    assert lab.json("new b --rig bam-friction --levels 7,9,360")["settings"]["ladder"] is None
    stepped = lab.json("new d --rig type-12 --step 0.05")["settings"]
    assert (stepped["levels"], stepped["rig_max"]) == (None, 200)
    assert lab.json("new e --rig bam-friction --ladder 40,80,120")["next"]["level"] == 120
    assert "--start" in lab.refused("new c --rig bam-friction --start 100")
    assert "Leave out --unit" in lab.refused("new c --rig type-12 --unit mm")
    assert "bam-friction" in lab.refused("new c --rig bam")
