"""The threshold test, the transformed rules, the Bayes design and stopping on precision."""

import re

import numpy as np
import pytest
from samples import followed

from langlie_cli.designs.grouped import PATTERNS
from langlie_cli.designs.replay import replay
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.simulation.truth import Truth
from langlie_cli.verdict.evidence import Assumption, Evidence

LADDER = "--design threshold --levels 5,10,20,40,60,80 --unit N"


@pytest.mark.parametrize(
    ("options", "outcomes", "levels", "result", "words"),
    [
        ("", "gngnnnnnn", [80, 60, 60, *[40] * 6], (True, 60, 40), "Clear level: 40 N"),
        ("--start 20", "nngnnnnn", [20, 40, 60, *[40] * 5], (True, 60, 40), "below 39%"),
        ("", "n" * 6, [80] * 6, (True, None, 80), "Limiting level above 80 N"),
        ("--start 10", "gg", [10, 5], (True, 5, None), "at or below 5 N"),
        ("--clear 20", "g" + "n" * 20, [80, *[60] * 20], (True, 80, 60), "below 14%"),
        ("", "gnn", [80, 60, 60], (False, 80, None), "NOT COMPLETE"),
        ("--decreasing --clear 2", "gnn", [5, 10, 10], (True, 5, 10), "Limiting level = 5 N"),
    ],
)
def test_threshold(lab, options, outcomes, levels, result, words):
    lab(f"new lot {LADDER} {options}")
    lab.record(outcomes)
    assert [trial[1] for trial in lab.trials()] == levels
    assert tuple(lab.json("report")["threshold"].values())[:3] == result
    assert lab.json("next")["complete"] == result[0] == ("is complete" in lab("next").stdout)
    text = lab.text("report")
    assert text.index(words) < text.index("Goes / trials")


def test_threshold_takes_skipped_rungs_and_loads_between(lab):
    lab("new lot --rig bam-friction")
    for level, outcome, due in ((160, "go", 120), (72, "go", 60), (64, "no-go", 60)):
        assert lab.json(f"record {outcome} --at {level}")["next"]["level"] == due
    assert "one rung down from the go at 72 N" in lab("next").stdout


def test_simulate_shows_how_the_limiting_level_scatters(lab):
    """Rungs σ/2 apart: in nine tests of ten, the true P(go) there is from 5% to 51%."""
    found = lab.json("simulate --mu 0 --sigma 1 --design threshold --runs 600")["designs"][0]
    levels = found["limiting"]["levels"]
    assert sum(one["share"]["value"] for one in levels) == pytest.approx(1)
    assert sum(one["share"]["value"] for one in levels if 0.05 < one["p_go"] < 0.51) > 0.85
    assert found["quantiles"][0]["intervals"]["bayes"]["coverage"]["value"] > 0.9


def test_compare_takes_threshold_tests_even_if_nothing_went(lab):
    for name, outcomes in (("a", "gggggngnnnnnn"), ("b", "nnnnnn")):
        lab(f"new {name} --rig bam-friction")
        lab.record(outcomes, name)
    found = lab.json("compare a b")
    assert (found["sensitivity"], found["ratio"]["quoted"]["method"]) == ("less", None)
    assert "b: Limiting load: above 360 N" in lab.text("compare a b")
    assert not lab.json("compare b b")["different"]
    lab("new c --rig bam-friction")
    lab.record("g" * 10, "c")
    assert lab.json("compare b c")["sentence"] == "They differ: c is more sensitive than b."


@pytest.mark.parametrize(
    ("target", "down", "up"),
    [
        (0.60, "gg gng", "n gnn"),
        (0.71, "gg", "n gn"),
        (0.73, "ggg ggng", "n gn ggnn"),
        (0.79, "ggg", "n gn ggn"),
        (0.80, "gggg gggng", "n gn ggn gggnn"),
        (0.84, "gggg", "n gn ggn gggn"),
    ],
)
def test_transformed_responses(target, down, up):
    ladder, chance = {"design": "bruceton", "start": 0, "step": 1}, 0
    exact = Setup.of(**ladder, target=target).target
    for groups, move in ((down, -1), (up, 1)):
        for group in groups.split():
            assert followed(group, **ladder, target=target) == [0] * len(group) + [move]
            swapped = group.translate(str.maketrans("gn", "ng"))
            assert followed(swapped, **ladder, target=round(1 - target, 2))[-2:] == [0, -move]
            chance += exact ** group.count("g") * (1 - exact) ** group.count("n") * move
    assert chance == pytest.approx(0, abs=1e-5)  # at the target, up and down are equally likely


def test_langlie_treats_a_group_as_one_trial_at_its_mean_level():
    procedure = Procedure(Setup.of(low=0, high=100, target=0.71))
    assert replay(procedure, [], []).propose().exact[0] == pytest.approx(70.7107)
    assert replay(procedure, [70, 74], [True, True]).propose().exact[0] == 36
    assert replay(procedure, [70, 74, 36], [True, True, False]).propose().exact[0] == 54


def test_a_repeat_rounds_as_the_first_of_its_group_did():
    assert followed("gggg", low=0, high=10, target=0.71, resolution=1) == [7, 7, 3, 3, 1]


def test_another_target_is_refused_with_the_list(lab):
    message = lab.refused("new lot --low 1 --high 9 --target 0.9")
    assert all(f"{target:.2f}" in message for target in PATTERNS)
    study = lab.json("simulate --mu 0 --sigma 1 --design all --target 0.99 --runs 2 --trials 4")
    assert "aims at the median" in " ".join(study["warnings"])


def test_a_bruceton_step_can_be_changed(lab):
    lab("new lot --design bruceton --start 50 --step 8")
    lab.record("gg")
    assert lab.json("limits --step 3")["next"]["level"] == 39
    lab.record("nngngggnnggnnn")
    assert [trial[1] for trial in lab.trials()][:6] == [50, 42, 39, 42, 45, 42]
    found = lab.json("report --interval wald")
    assert found["departures"] == []
    assert found["dixon_mood"]["s_over_step"] == pytest.approx(found["dixon_mood"]["s"] / 3)
    assert "since the step was changed" in lab.text("report --interval wald")
    lab("new ladder --rig type-12")
    assert "no step to change" in lab.refused("limits --step 0.1 -s ladder")


def widths(design, trials, **options):
    setup = Setup.of(design, low=-12, high=12, target=0.99, **options)
    evidence = Evidence.of_simulated(Truth(2, 1).run(setup, (1,), trials, 150), np.arange(150))
    return np.ptp(evidence.bayes_interval(Assumption("probit"), Quantile(0.99), 0.025), axis=0)


def test_the_bayes_design_beats_3pod_for_a_tail():
    assert np.median(widths("bayes", 30)) < 0.88 * np.median(widths("3pod", 30, sigma_guess=3))


@pytest.mark.parametrize("target", [0.01, 0.5, 0.99])
@pytest.mark.parametrize("median", [-30, 7])
def test_the_bayes_design_finds_a_median_outside_its_range(target, median):
    data = Truth(median, 1).run(Setup.of("bayes", low=-4, high=4, target=target), (1,), 20, 20).data
    assert abs(data.middle - median).max() < 4


def test_the_bayes_design_replays_to_the_same_levels():
    """Frozen, so that a machine or a change that moves them is noticed."""
    levels = followed("gnngnnnggn", design="bayes", low=10, high=90, target=0.1, resolution=0.5)
    assert levels == [50.0, 29.5, 40.0, 42.0, 32.0, 33.0, 34.0, 34.5, 27.5, 19.5, 21.0]


def test_stopping_on_precision(lab):
    lab("new lot --low 10 --high 90 --unit cm --precision 20")
    lab.follow(14, 42, 5)
    progress = lab.json("status")["progress"]
    assert (progress["precision"]["reached"] < 20, progress["can_stop"]) == (True, False)
    said = lab("record go").stderr
    assert re.fullmatch(
        r"Precision so far ±[\d.]+ cm, within the aim of ±20 cm: you can stop.\n", said
    )
    report, reached = lab.json("report"), lab.json("next")["precision"]["reached"]
    quoted = report["quantiles"][0]["quoted"]
    assert (report["interval"], quoted["method"]) == ("bayes", "bayes")
    assert (quoted["high"] - quoted["low"]) / 2 == pytest.approx(reached)


def test_a_precision_out_of_reach_is_said_early(lab):
    lab("new lot --rig bam-friction --design bayes --precision 1% --trials 30")
    lab.follow(9, 100, 20)
    assert "±1% looks out of reach" in lab("next").stderr
    assert "The aim of ±1% was not reached." in lab.json("report")["warnings"]
    assert "only with --log" in lab.refused("new b --low 1 --high 9 --precision 5%")
    assert "ends by its own rule" in lab.refused("new b --rig bam-friction --precision 5")


def test_the_bayes_design_asks_for_no_height_below_zero(lab):
    lab("new lot --low 10 --high 90 --unit cm --design bayes")
    lab.record("g" * 8)
    assert min(trial[1] for trial in lab.trials()) == 0
    assert "The rig ends here" in lab("next").stderr


def test_a_median_past_the_end_of_the_rig_is_said_to_be(lab):
    lab("new lot --rig type-12")
    lab.record("n" * 11 + "g" + "n" * 13)
    assert "--step" not in lab("next").stderr
    said = lab.text("report --interval bayes")
    assert "1 of 25 went, at" in said
    assert "H50 is probably above 200 cm, and this rig goes no higher." in said
