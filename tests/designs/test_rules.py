"""Each rule against published runs and against plain restatements of it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import NEYER_LEVELS, NEYER_OPTIONS, NEYER_OUTCOMES, followed
from scipy import stats

from langlie_cli.designs.d_optimal import d_optimal
from langlie_cli.designs.replay import audit, replay
from langlie_cli.designs.setup import Procedure, Setup

outcome_lists = st.lists(st.booleans(), min_size=1, max_size=60)


def walk_back(levels, goes, low, high, rule):
    for p in range(len(goes), 0, -1):
        if 2 * sum(goes[p - 1 :]) == len(goes) - p + 1:
            if rule == "standard":
                return (levels[-1] + levels[p - 1]) / 2
            if p > 1:
                return (levels[-1] + levels[p - 2]) / 2
            break
    return (levels[-1] + (low if goes[-1] else high)) / 2


def test_the_two_langlie_rules_part_at_the_third_trial():
    assert followed("gn", low=0, high=100) == [50, 25, 37.5]
    assert followed("gn", low=0, high=100, rule="christensen") == [50, 25, 62.5]


@pytest.mark.parametrize("rule", ["standard", "christensen"])
@given(st.lists(st.tuples(st.floats(0, 100), st.booleans()), min_size=1, max_size=40))
def test_langlie_matches_a_walk_back_on_any_levels(rule, trials):
    levels, goes = zip(*trials, strict=True)
    state = replay(Procedure(Setup.of(low=0, high=100, rule=rule)), levels, goes)
    assert state.propose().exact[0] == pytest.approx(walk_back(levels, goes, 0, 100, rule))


@pytest.mark.parametrize("rule", ["standard", "christensen"])
@given(outcome_lists)
def test_langlie_reaches_for_a_limit_exactly_when_the_sum_is_new(rule, goes):
    state = Procedure(Setup.of(low=0, high=100, rule=rule)).start(1, len(goes))
    total, visited = 0, {0} if rule == "standard" else set()
    for go in goes:
        state.observe(np.array([40.0]), np.array([go]))  # so only a limit can move the level
        total += 1 if go else -1
        expected = 40 if total in visited else 20 if go else 70
        assert state.propose().exact[0] == expected
        visited.add(total)


def test_langlie_on_a_log_scale_takes_geometric_means():
    assert followed("g", low=1, high=10_000, log=True) == [100, 10]


@pytest.mark.parametrize(
    ("outcomes", "options", "levels"),
    [
        ("", {"low": 0, "high": 5, "resolution": 1}, [2]),
        ("", {"low": 0, "high": 5, "resolution": 1, "decreasing": True}, [3]),
        ("gn", {"low": 10, "high": 75, "resolution": 0.5}, [42.5, 26, 34.5]),
        ("gg", {"low": 0.1, "high": 0.7, "resolution": 0.1}, [0.4, 0.2, 0.1]),
        ("gnn", {"low": 5, "high": 360, "levels": (5, 80, 120, 160, 360)}, [160, 80, 120, 160]),
        ("ggg", {"low": 0.7, "high": 9, "resolution": 1}, [5, 3, 2, 1]),
        ("ng", {"low": 0, "high": 100, "rig_max": 60}, [50, 60, 55]),
        ("ggg", {"low": 10, "high": 91}, [50.5, 30.25, 20.12, 15.06]),
    ],
)
def test_rounding_to_the_rig(outcomes, options, levels):
    assert followed(outcomes, **options) == levels


def test_neyer_table_1(lab):
    lab(f"new paper {NEYER_OPTIONS}")
    for level, outcome in zip(NEYER_LEVELS, NEYER_OUTCOMES, strict=True):
        assert lab.json("next")["level"] == level
        lab("record", outcome)
    fit = lab.json("report --interval wald")["fit"]
    assert (round(fit["mu"], 2), round(fit["sigma"], 2)) == (5.39, 1.04)


def test_wu_and_tian_table_1():
    """J. Stat. Plan. Inference 149 (2014): the first 16 levels, printed to 0.1."""
    levels = [
        5.5,
        16.5,
        11,
        13.8,
        10.1,
        14.7,
        10.4,
        11.7,
        9.7,
        7.3,
        7.8,
        8.1,
        12.2,
        8.5,
        11.8,
        11.7106,
    ]
    setup = Setup.of("3pod", low=0, high=22, sigma_guess=3, fit_trials=15, target=0.9)
    asked = audit(Procedure(setup).start(1, 16), levels, [y == "1" for y in "0101011110001011"])
    assert [one.exact for one in asked] == pytest.approx(levels, abs=0.051)


@pytest.mark.parametrize(
    ("outcomes", "levels"),
    [
        ("gnng", [15, 45, -6, 66, 30]),  # flanks, then straight to a wide overlap
        ("nnnnn", [15, 45, 63, 66, 78, 84]),  # g doubles at i = 3
        ("ggggg", [15, 45, -3, -6, -18, -24]),
    ],
)
def test_3pod_stage_one(outcomes, levels):
    assert followed(outcomes, design="3pod", low=0, high=60, sigma_guess=2) == levels


def test_3pod_homes_in_by_josephs_recursion():
    setup = Setup.of("3pod", low=0, high=22, sigma_guess=3, fit_trials=15, target=0.9)
    levels = [5.5, 16.5, 11, 13.8, 10.1, 14.7, 10.4, 11.7, 9.7, 7.3, 7.8, 8.1, 12.2, 8.5, 11.8]
    goes = [y == "1" for y in "010101111000101"]
    start = replay(Procedure(setup), levels, goes).propose().exact[0]
    down, up = (
        replay(Procedure(setup), [*levels, start], [*goes, go]).propose().exact[0] - start
        for go in (True, False)
    )
    # The two steps are -a(1 - b) and ab, and τ²/σ² at its upper bound or lower gives b's range.
    b = up / (up - down)
    bounds = [stats.norm.cdf(stats.norm.ppf(0.9) / math.sqrt(1 + v / 4)) for v in (6.5079, 2.3429)]
    assert down < 0 < up
    assert bounds[0] - 1e-6 <= b <= bounds[1] + 1e-6


@given(st.lists(st.floats(-4, 4), min_size=2, max_size=12))
def test_the_d_optimal_level_is_the_higher_peak(z):
    def weight(k):
        return stats.norm.pdf(k) ** 2 / (stats.norm.cdf(k) * stats.norm.sf(k))

    def gain(k):
        return weight(k) * (weight(np.array(z)) * np.subtract.outer(k, z) ** 2).sum(axis=-1)

    found = d_optimal(np.array(z)[:, None], np.zeros(1), np.ones(1))
    assert gain(found)[0] >= gain(np.linspace(-3, 3, 6001)).max() * (1 - 1e-6)


def test_robbins_monro_carries_on_from_the_exact_level():
    procedure = Procedure(Setup.of("robbins-monro", start=50, gain=23.7, resolution=1))
    assert replay(procedure, [50, 38], [True, False]).propose().exact[0] == pytest.approx(44.075)
    assert replay(procedure, [50, 37], [True, False]).propose().exact[0] == pytest.approx(42.925)


def test_bruceton_keeps_to_its_ladder():
    options = {"design": "bruceton", "start": 0.5, "step": 1}
    assert followed("nnngg", **options, resolution=1) == [0, 2, 3, 4, 2, 1]
    assert replay(Procedure(Setup.of(**options)), [3.3], [True]).propose().exact[0] == 2.5
    assert followed("nnng", design="bruceton", start=20, levels=(10, 20, 40)) == [
        20,
        40,
        40,
        40,
        20,
    ]


def test_dixon_mood_on_the_textbook_run(lab):
    """Wikipedia, "Bruceton analysis", example 1."""
    outcomes = "11110011010100110011011000001101101010101010"
    levels = followed(["ng"[int(y)] for y in outcomes], design="bruceton", start=4, step=0.2)
    options = "--design bruceton --start 4 --step 0.2 --interval profile"
    result = lab.json(f"analyze {lab.table(levels[:-1], outcomes)} {options}")["dixon_mood"]
    assert result["mean"] == pytest.approx(3.4524, abs=5e-5)
    assert (result["counted"], result["N"], result["A"], result["B"]) == ("no-go", 21, 37, 81)
    assert result["s"] == pytest.approx(1.62 * 0.2 * ((21 * 81 - 37**2) / 21**2 + 0.029))


def test_dixon_mood_holds_back_what_is_not_valid(lab):
    lab("new narrow --design bruceton --start 4 --step 1")
    lab.record("gngngn")
    result = lab.json("report --interval profile")["dixon_mood"]
    assert (result["mean"], result["s"], result["valid"]) == (3.5, None, False)
    lab("new uneven --design bruceton --start 20 --levels 5,10,20,40")
    lab.record("ggnnn", "uneven")
    assert lab.json("report uneven --interval profile")["dixon_mood"]["mean"] is None
