"""The edges of reading a requirement: its units, its chances and its limits of size."""

import pytest

from langlie_cli import LanglieError
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import requirements_on
from langlie_cli.requirements.reading import check_tails, read_requirement, requirement_texts
from langlie_cli.requirements.requirement import Criterion, Scale

CM, JOULES, DROP = Rig("cm"), Rig("J"), Rig("cm", mass=2)


def read(text, rig=CM):
    return requirements_on(rig, [text])[0]


@pytest.mark.parametrize("level", ["25", "25 cm"])
def test_a_height_stays_a_height_where_the_mass_is_known(level):
    one = read(f"median at least {level}", DROP)
    assert (one.criterion.level, one.in_joules) == (25, False)


@pytest.mark.parametrize("unit", ["J", "j", "joule", "Joules"])
def test_joules_become_a_height_only_on_a_rig_of_heights(unit):
    drop, energy = (read(f"median at least 5 {unit}", rig) for rig in (DROP, JOULES))
    assert drop.criterion.level == pytest.approx(100 * 5 / (2 * 9.80665), rel=1e-11)
    assert (drop.in_joules, energy.criterion.level, energy.in_joules) == (True, 5, False)


@pytest.mark.parametrize(
    "text",
    [
        "median {} at least 5",
        "mean {} at least 5",
        "mean {} - 2s at least 5",
        "limiting {} at least 5",
        "10% {} at least 5",
        "no-fire {} 1% at least 5",
        "99% all-fire {} at most 5",
    ],
)
def test_every_quantity_must_name_what_the_rig_sets(text):
    assert read(text.format("height")).criterion.level == 5
    for other in ("energy", "load", "voltage"):
        with pytest.raises(LanglieError, match=r"about energy|not measured in cm"):
            read(text.format(other))


@pytest.mark.parametrize(("words", "way"), [("5 OR MORE", 1), ("IS 5 cm Max", -1)])
def test_a_comparison_after_the_level_is_read_in_any_case(words, way):
    assert read(f"median {words}").criterion == Criterion(5, way, False)


@pytest.mark.parametrize(
    ("text", "rising", "falling"),
    [
        ("90% at most 5", "all-fire", "point"),
        ("90% at least 5", "point", "all-fire"),
        ("10% at least 5", "no-fire", "point"),
        ("10% at most 5", "point", "no-fire"),
    ],
)
def test_a_point_is_a_safety_level_only_if_it_is_bounded_from_outside(text, rising, falling):
    assert (read(text).kind, read(text, Rig("cm", decreasing=True)).kind) == (rising, falling)


@pytest.mark.parametrize(("typed", "confidence"), [("99.9%", 0.999), ("50.1%", 0.501)])
def test_the_ends_of_a_confidence(typed, confidence):
    one = read(f"median at least 5 with {typed} confidence")
    assert (one.confidence, one.criterion.level) == (confidence, 5)


@pytest.mark.parametrize(
    "text",
    [
        "median > 5 with 9.5.1% confidence",
        "mean + 1.2.3s < 5",
        "1.2.3% at least 5",
        "100% at most 5",
        "all-fire 10% 5 or less",
    ],
)
def test_a_refusal_says_which_requirement_it_is_about(text):
    with pytest.raises(LanglieError) as refusal:
        read(text)
    assert text in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "kind", "p", "right", "wrong"),
    [
        ("all-fire 99.9%", "all-fire", 0.999, "<", ">"),
        ("no-fire 1%", "no-fire", 0.01, ">", "<"),
        ("no-fire 99%", "no-fire", 0.01, ">", "<"),
    ],
)
def test_a_safety_level_has_one_chance_and_one_way_round(name, kind, p, right, wrong):
    rising = read_requirement(f"{name} {right} 5", Scale("cm"))
    falling = read_requirement(f"{name} {wrong} 5", Scale("cm", decreasing=True))
    assert {(x.kind, x.p, x.is_tail) for x in (rising, falling)} == {(kind, p, True)}
    for word, decreasing in ((wrong, False), (right, True)):
        with pytest.raises(LanglieError, match="wrong way round"):
            read_requirement(f"{name} {word} 5", Scale("cm", decreasing))


@pytest.mark.parametrize("name", ["median", "H50", "mean + 5s", "limiting"])
def test_what_is_no_tail(name):
    assert not read(f"{name} > 5").is_tail


def test_a_tail_lies_on_its_own_side_of_the_median():
    check_tails(1e-9, 1 - 1e-9)
    check_tails(0.499, 0.501)
    for no_fire in (0, 0.5, 0.999):
        with pytest.raises(LanglieError, match="--no-fire"):
            check_tails(no_fire, None)
    for all_fire in (0.001, 0.5, 1):
        with pytest.raises(LanglieError, match="--all-fire"):
            check_tails(None, all_fire)


def test_one_text_is_one_requirement():
    assert requirement_texts(" median  > 5", "--require") == ("median > 5",)
    with pytest.raises(LanglieError, match="--require"):
        requirement_texts(5, "--require")


def test_ten_requirements_of_120_characters_are_the_most():
    texts = [f"median at least {level:0104}" for level in range(11)]
    assert requirement_texts(texts[:10], "--require") == tuple(texts[:10])
    for too_much in (texts, texts[0] + "0"):
        with pytest.raises(LanglieError, match="--require"):
            requirement_texts(too_much, "--require")
