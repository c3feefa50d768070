from pathlib import Path

import numpy as np
import pytest
from samples import NEYER_LEVELS, NEYER_OUTCOMES, RUN
from scipy import optimize, stats

from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Batch
from langlie_cli.simulation.comparison import Pair
from langlie_cli.simulation.engine import Experiment
from langlie_cli.simulation.truth import Truth


def session(lab, name, options, outcomes=RUN[:24]):
    lab(f"new {name} {options}")
    lab.record(outcomes, name)


def test_a_shifted_lot_differs(lab):
    session(lab, "a", "--low 10 --high 90 --unit cm")
    session(lab, "b", "--low 60 --high 140 --unit cm")
    result = lab.json("compare a b --html both.html --confidence 0.8 --reruns 500")
    difference = result["difference"]
    assert difference["estimate"] == pytest.approx(50)
    assert 30 < difference["low"] < 50 < difference["high"] < 70
    assert result["different"]
    assert result["sentence"] == "They differ: b is less sensitive than a, as the median is higher."
    assert result["sentence"] in Path("both.html").read_text(encoding="utf-8")


def test_no_difference_found_is_not_called_the_same(lab):
    session(lab, "a", "--low 10 --high 90")
    session(lab, "b", "--low 10 --high 90", RUN[:14] + "ngngnnggng")
    forward, backward = (
        lab.json(f"compare {x} --confidence 0.8 --reruns 500") for x in ("a b", "b a")
    )
    assert not forward["different"]
    assert "no proof" in forward["sentence"]
    assert "same" not in forward["sentence"]
    assert forward["p_values"] == pytest.approx(backward["p_values"], abs=0.002)
    assert forward["difference"]["low"] == pytest.approx(-backward["difference"]["high"], rel=0.02)


def test_a_mirrored_log_rig_gives_a_ratio(lab):
    session(lab, "a", "--low 10 --high 90 --log --decreasing")
    session(lab, "b", "--low 100 --high 900 --log --decreasing")
    lab("export b.csv -s b")
    result = lab.json("compare a b.csv --interval profile")
    assert result["ratio"]["low"] < result["ratio"]["estimate"] == pytest.approx(10)
    assert "b.csv is more sensitive than a, as the median is higher" in result["sentence"]
    assert "10.0 times" in lab.text("compare a b.csv --interval profile")


@pytest.mark.parametrize(
    ("options", "outcomes", "words"),
    [
        ("--unit mm", "gn", "mm"),
        ("--log", "gn", "scales"),
        ("--decreasing", "gn", "directions"),
        ("", "gg", "Every trial was a go"),
    ],
)
def test_what_cannot_be_compared(lab, options, outcomes, words):
    session(lab, "a", "--low 10 --high 90 --unit cm", "gn")
    session(lab, "b", f"--low 10 --high 90 {options}", outcomes)
    assert words in lab.refused("compare a b")


def test_with_two_tables_the_factor_converts_only_the_second(lab):
    a = lab.table(NEYER_LEVELS, NEYER_OUTCOMES, "a.csv")
    b = lab.table([10 * level for level in NEYER_LEVELS], NEYER_OUTCOMES, "b.csv")
    result = lab.json(f"compare {a} {b} --factor 0.1 --interval profile")
    assert result["difference"]["estimate"] == pytest.approx(0, abs=1e-9)


def test_the_likelihood_ratios_against_a_plain_optimiser():
    x, goes = np.array(NEYER_LEVELS), np.array([y == "1" for y in NEYER_OUTCOMES])
    tests = [Experiment(Batch.of_one(levels, goes), "probit", None) for levels in (x, 2 * x - 3.5)]

    def best(curves, start):
        def loss(values):
            parts = zip((x, 2 * x - 3.5), curves(*values), strict=True)
            return -sum(
                stats.norm.logcdf((2 * goes - 1) * (u - m) / s).sum() for u, (m, s) in parts
            )

        return -optimize.minimize(loss, start, method="Nelder-Mead", tol=1e-9).fun

    free = sum(test.fits().log_likelihood[0] for test in tests)
    same_median = 2 * (free - best(lambda m, s, t: [(m, s), (m, t)], [6, 1, 2]))
    same_curve = 2 * (free - best(lambda m, s: [(m, s), (m, s)], [6, 2]))
    pair = Pair(*tests, None)
    assert pair.p_value() == pytest.approx(stats.chi2.sf(same_median, 1), rel=0.01)
    assert pair.same_curve_p_value() == pytest.approx(stats.chi2.sf(same_curve, 2), rel=1e-4)


def test_false_alarms_come_at_about_the_stated_rate():
    """At 25%, where 100 pairs can tell; benchmarks/ has the rate at 5%."""
    setup = Setup.of(low=-4, high=4)
    data = Truth(0, 1).run(setup, (2,), 20, 200).data
    tests = [Experiment(data.take(np.array([i])), "probit", Procedure(setup)) for i in range(200)]
    alarms = [
        Pair(a, b, 78).p_value() <= 0.25 for a, b in zip(tests[::2], tests[1::2], strict=True)
    ]
    assert 0.16 < np.mean(alarms) < 0.33


@pytest.mark.parametrize("options", ["", "--require 'H50 at least 10'"])
@pytest.mark.parametrize("median", [30, 38, 41, 44, 60])
def test_the_sentence_and_the_interval_agree(lab, options, median):
    for name, centre, seed in (("a", 30, 1), ("b", median, 2)):
        lab(f"new {name} --rig type-12 {options}")
        lab.follow(25, centre, centre / 5, name, seed)
    found = lab.json("compare a b --confidence 0.8 --reruns 500")
    ratio = found["ratio"]["quoted"]
    is_apart = not ratio["low"] <= 1 <= ratio["high"]
    assert found["sentence"].startswith("They differ") == found["different"] == is_apart
    assert (found["p_values"]["overall"] <= 0.2) == is_apart


def test_a_wider_spread_is_told_apart_from_another_median(lab):
    rng = np.random.default_rng(1)
    levels = rng.uniform(20, 60, 400).round(1)
    a, b = (
        lab.table(levels.tolist(), 1 * (levels > rng.normal(40, x, 400)), f"{x}.csv")
        for x in (3, 9)
    )
    found = lab.json(f"compare {a} {b}")
    assert not found["different"] and found["p_values"]["same_curve"] < 0.001
    assert found["sentence"].endswith("The spread (sigma) is larger in 9.csv.")
