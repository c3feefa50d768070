"""A requirement is read exactly, or refused; and it is said back as it was understood."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from langlie_cli import LanglieError
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import requirements_on
from langlie_cli.session import codec
from langlie_cli.session.store import Store

CM, NEWTONS, SPEED, DROP = Rig("cm"), Rig("N"), Rig("m/s"), Rig("cm", mass=1)
COMPARISONS = {
    "at least": [
        *("at least 80", ">=80", "≥ 80 N", "not below 80 N", "never below 80", "not < 80"),
        *("at or above 80", "80 N or more", "80 or higher", "no less than 80", "not under 80"),
        *("must not be less than 80", "shall be not lower than 80", "is not below 80"),
        *("greater than or equal to 80", "equal to or more than 80", "minimum 80", "80 N min."),
        *("of at least 80 N", "a minimum of 80", "NOT BELOW 80 n"),
    ],
    "at most": [
        *("at most 80", "<= 80", "not above 80", "no more than 80", "not greater than 80"),
        *("80 N or less", "at or below 80", "shall not exceed 80", "not to exceed 80"),
        *("does not exceed 80", "not exceeding 80", "max. 80", "80 maximum", "not > 80"),
        "less than or equal to 80",
    ],
    "above": ["above 80", "> 80", "greater than 80", "over 80", "exceeds 80", "not at most 80"],
    "below": ["below 80", "<80", "less than 80", "must be under 80", "not at least 80"],
}


def read(text, rig=CM):
    return requirements_on(rig, [text])[0]


@pytest.mark.parametrize(
    ("text", "meaning"), [(text, meaning) for meaning, x in COMPARISONS.items() for text in x]
)
def test_comparisons(text, meaning):
    requirement = read(f"limiting load {text}", NEWTONS)
    assert requirement.understood == f"limiting load {meaning} 80 N"
    complying = {"at least": [80, 81], "at most": [79, 80], "above": [81], "below": [79]}
    assert [x for x in (79, 80, 81) if requirement.criterion.admits(x)] == complying[meaning]


@pytest.mark.parametrize(
    ("text", "rig", "kind", "number", "understood"),
    [
        ("V10 at least 500", SPEED, "no-fire", 0.1, "V10 (the 10% point) at least 500 m/s"),
        ("V05 > 500 m/s", SPEED, "no-fire", 0.05, "V05 (the 5% point) above 500 m/s"),
        ("V90 at most 700", SPEED, "all-fire", 0.9, "V90 (the 90% point) at most 700 m/s"),
        ("V90 at least 700", SPEED, "point", 0.9, "V90 (the 90% point) at least 700 m/s"),
        ("v50 greater than 550", SPEED, "median", 0.5, "V50 above 550 m/s"),
        ("the 50% height: >= 25", CM, "median", 0.5, "50% point at least 25 cm"),
        ("H+5S <= 15", CM, "mean", 5, "mean + 5s at most 15 cm"),
        ("H-bar − 2S >= 3", CM, "mean", -2, "mean - 2s at least 3 cm"),
        ("mean height + s < 9", CM, "mean", 1, "mean + 1s below 9 cm"),
        ("mean at least 9", CM, "mean", 0, "mean at least 9 cm"),
        ("no-fire (99.9%) not below 1", CM, "no-fire", 0.001, "no-fire (0.1%) at least 1 cm"),
        ("E50 at least 2 J", DROP, "median", 0.5, "E50 at least 2 J (a drop of 20.4 cm)"),
        ("H50 at least 2 joules", DROP, "median", 0.5, "H50 at least 2 J (a drop of 20.4 cm)"),
        ("Limiting impact energy > 7.5", Rig("J"), "limiting", 0, "limiting energy above 7.5 J"),
        ("limiting > 7.5", CM, "limiting", 0, "limiting level above 7.5 cm"),
        ("H50 > 2 at 90% confidence", CM, "median", 0.5, "H50 above 2 cm with 90% confidence"),
        ("median at least 5 min", Rig("min"), "median", 0.5, "median at least 5 min"),
    ],
)
def test_quantities(text, rig, kind, number, understood):
    one = read(text, rig)
    assert (one.kind, one.p or one.deviations, one.understood) == (kind, number, understood)


@pytest.mark.parametrize(
    ("text", "rig", "words"),
    [
        ("limiting energy at least 10", CM, "write J after the level and give the drop --mass"),
        ("limiting energy at least 10", DROP, "write J after the level."),
        ("limiting energy at least 10 cm", DROP, "about energy"),
        ("E50 at least 7", DROP, "about energy"),
        ("median at least 7 J", CM, "--mass"),
        ("H50 at least 25", Rig("J"), "not measured in J"),
        ("limiting load at least 2 J", DROP, "not measured in J"),
        ("limiting load at least 80", CM, "not measured in cm"),
        ("median at least 250 mm", CM, "Give it in cm"),
        ("median at least 5 or more", CM, "has the unit"),
        ("median at least 5 and at most 9", CM, "seems to be two"),
        ("median not 5 or more", CM, "cannot be read"),
        ("median not not below 5", CM, "cannot be read"),
        ("median between 5 and 9", CM, "seems to be two"),
        ("median 5", CM, "cannot be read"),
        ("median 5 min", Rig("min"), "cannot be read"),
        ("V100 at most 5", SPEED, "cannot be read"),
        ("V0 at least 5", SPEED, "cannot be read"),
        ("no-fire 1% not above 5", CM, "wrong way round"),
        ("no-fire 50% at least 5", CM, "names no tail"),
        ("median > 5 with 50% confidence", CM, "above 50%"),
        ("median > 5 with 99.99% confidence", CM, "up to 99.9%"),
    ],
)
def test_what_is_refused(text, rig, words):
    with pytest.raises(LanglieError, match=f"requirement.*{re.escape(words)}"):
        read(text, rig)


@given(
    st.sampled_from([f"limiting load {x}" for texts in COMPARISONS.values() for x in texts]),
    st.sampled_from(["hardly", "unless", "about", "except", "isn't", "nicht", "half", "non"]),
    st.integers(0, 9),
)
def test_no_unknown_word_is_skipped(text, unknown, place):
    words = text.split()
    with pytest.raises(LanglieError):
        read(" ".join([*words[:place], unknown, *words[place:]]), NEWTONS)


def test_it_is_said_back_wherever_it_is_set_and_on_the_page(lab):
    text, understood = "H50 not below 25", "H50 at least 25 cm"
    assert understood in lab.text("new lot --rig type-12 --require", text)
    assert understood in lab("new json --like lot --json").stderr
    assert "H50 above 9 cm" in lab.text("edit json --require", "H50 greater than 9")
    assert understood in lab.text("plan --like lot --mu 1.6 --sigma 0.1 --max-trials 10")
    assert f"NOT SHOWN: {understood}" in lab.text("close lot")
    (judged,) = lab.json("report lot")["requirements"]
    assert (judged["text"], judged["understood"]) == (text, understood)


def test_a_chance_with_no_percent_sign_gets_a_warning(lab):
    warning = "no %, so 0.1 is read as 10%"
    assert warning in lab("new lot --low 1 --high 9 --require", "no-fire 0.1 at least 1").stderr
    lab("record go")
    assert warning in lab("edit --require", "no-fire 0.1 at least 2").stderr
    assert warning in " ".join(lab.json("report")["warnings"])
    assert not read("no-fire 0.1% at least 1").warning


def test_a_stored_requirement_that_is_now_refused_is_not_shown_until_edited(lab):
    lab("new lot --design threshold --ladder 10,20,30,40 --unit cm --require", "limiting >= 10")
    lab.record("gnnnnnn")
    content = json.loads(Path("sessions/lot.json").read_text("utf-8"))
    content["settings"]["require"] = ["limiting energy at least 10"]
    Store(Path("sessions")).path("lot").write_bytes(
        codec.encode(codec.decode(json.dumps(content).encode()))
    )
    assert "edit --require" in lab.json("next")["warnings"][0]
    lab("edit --sample PETN")
    assert lab.json("close")["verdict"] == "not shown"
    assert "about energy" in lab.refused("new other --like lot")
    lab("edit --mass 1 --require", "limiting energy at least 2 J")
    assert "Found: 40 cm (3.92 J)" in lab.text("close")
    assert lab.json("report")["verdict"] == "met"
