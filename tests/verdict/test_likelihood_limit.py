"""No "met" while a failing lot explains the trials about as well; and one limit for one level."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_samples import box
from scipy import stats

from langlie_cli import Analysis, analyze
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import requirements_on
from langlie_cli.verdict import constants
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.judge import judge, judged_limit
from langlie_cli.verdict.prior import widest_sigma
from langlie_cli.verdict.terms import Look, Terms

TWO_LEVELS = '--design fixed --ladder 1,3.5 --unit A --any-curve --require "all-fire 95% <= 3.5"'


def judged(levels, goes, text, rig=None, **terms):
    """The ruling, and the limit on the side that a "met" needs."""
    rig = rig or Rig()
    evidence = Evidence(np.array(levels, float)[:, None], np.array(goes, bool)[:, None], rig)
    (required,) = requirements_on(rig, [text])
    terms = Terms((required,), Look.PLANNED, **terms)
    limit = judged_limit(terms, evidence, required, -required.criterion.way).level
    return judge(terms, evidence)[0], limit


@given(
    st.integers(0, 10**6),
    st.sampled_from([0.9, 0.95, 0.1, 0.05]),
    st.sampled_from([Rig(), Rig(log=True), Rig(decreasing=True), Rig("°C")]),
    st.sampled_from(["", " if sigma is at most 0.5"]),
    st.booleans(),
)
def test_with_no_overlap_a_met_at_a_tested_level_needs_the_binomial_count(
    seed, p, rig, clause, any_curve
):
    """At the first level that gave the outcome wanted, whatever was fired on either side of it."""
    rng, way = np.random.default_rng(seed), rig.direction * (1 if p > 0.5 else -1)
    needed = math.ceil(math.log(0.05) / math.log(max(p, 1 - p)))
    there = needed + rng.integers(-12, 3)
    wrong, easier = (rng.uniform(0.5, 15, rng.integers(x, 40)).round(1) for x in (1, 0))
    levels = 20 + way * np.concatenate([-wrong, np.zeros(there), easier])
    goes = (way * (levels - 20) >= 0) == (p > 0.5)
    text = f"{p:.0%} {'<=' if way > 0 else '>='} 20{clause}"
    ruling, limit = judged(levels, goes, text, rig, any_curve=any_curve)
    assert not ruling.met[0] or there >= needed
    assert ruling.complies[0] == (way * (limit - 20) <= 0)


@given(st.integers(0, 10**6), st.sampled_from(["50%", "90%", "1%"]), st.sampled_from([None, 1, 9]))
def test_the_limit_that_is_printed_is_the_one_that_decides(seed, point, sigma):
    rng = np.random.default_rng(seed)
    levels = rng.normal(40, 5, rng.integers(8, 40)).round(rng.integers(-1, 2))
    goes = levels > rng.normal(40, rng.choice([0.5, 4, 30]), levels.size)
    clause = f" if sigma is at most {sigma}" if sigma else ""
    for word, outward in (("<=", 1), (">=", -1)):
        _, limit = judged(levels, goes, f"{point} {word} 40{clause}")
        probes = [(outward * 1e5, False)] if not np.isfinite(limit) else []
        probes = probes or [(limit + outward * 0.01, True), (limit - outward * 0.01, False)]
        for level, complies in probes:
            ruling, _ = judged(levels, goes, f"{point} {word} {level:.6f}{clause}")
            assert ruling.complies[0] == complies


@pytest.mark.parametrize(("each", "verdict"), [(22, "not shown"), (58, "not shown"), (59, "met")])
def test_two_levels_take_as_many_shots_as_one(lab, each, verdict):
    assert (stats.binom.pmf(each, each, 0.95) <= 0.05) == (verdict == "met")
    started = lab(f"new lot {TWO_LEVELS} --each {each} --require 'no-fire 5% >= 1'").stderr
    assert ("At best, it takes 59 shots a level." in " ".join(started.split())) == (each < 59)
    lab(f"record 0/{each}")
    lab(f"record {each}/{each}")
    said, report = box(lab, "report"), lab.json("report")
    assert report["verdict"] == verdict
    assert "Median probably between 1 and 3.5 A Spread (sigma): not measured" in said
    assert not re.search(r"2\.25|about 0\.", lab.text("report"))
    if verdict == "met":
        assert [(x["level"], x["confidence"]) for x in report["requirements"]] == [
            (3.5, 0.95),
            (1, 0.95),
        ]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (f"{TWO_LEVELS} --each 22", "59 shots a level, or 30 a level if all the levels give one"),
        (f"{TWO_LEVELS} --each 40", "may be too few"),
        ("--design fixed --ladder 4,5 --each 9 --require '95% <= 3.5'", "No number of shots"),
        ("--design fixed --ladder 2,3,4 --each 9 --require '95% <= 9'", ""),
    ],
)
def test_new_says_how_many_shots_a_ladder_takes(lab, options, said):
    told = " ".join(lab(f"new lot {options} --any-curve").stderr.split())
    assert said in told if said else not told


def test_a_misfire_is_no_better_than_none():
    levels = [3.4, 3.5, 3.6] * 10
    for first in (True, False):
        assert not judged(levels, [first] + [True] * 29, "all-fire 99% <= 6")[0].met[0]


@pytest.mark.parametrize("options", [{}, {"any_curve": True}, {"model": "logit"}, {"log": True}])
def test_a_safety_level_is_the_limit_that_a_requirement_would_get(options):
    rng = np.random.default_rng(3)
    levels = rng.normal(50, 6, 45).round(1)
    goes = levels > rng.normal(50, 4, 45)
    asked = Analysis(interval="bayes", all_fire=0.999, no_fire=0.01, **options)
    required = Analysis(interval="bayes", require=("1% >= 1", "99.9% <= 500"), **options)
    bounds, verdicts = analyze(levels, goes, asked), analyze(levels, goes, required)
    assert [x.quoted.level for x in bounds.bounds] == [x.level for x in verdicts.requirements]
    own_curve = analyze(levels, goes, replace(asked, any_curve=False))
    assert [*bounds.alternatives[0].bounds.values()] == [x.quoted.level for x in own_curve.bounds]


def test_an_unbounded_safety_level_is_no_level(lab):
    table = lab.table([40, 45, 50] * 4, "001011010101")
    line = f"analyze {table} --all-fire 0.999 --interval bayes"
    (bound,) = lab.json(line)["bounds"]
    assert (bound["level"], bound["quoted"]["level"], bound["any_curve"]) == (None, None, None)
    assert "All-fire level (99.9%): none The trials show no such level." in box(lab, line)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("90% at most 35", "NOT MET: 90% point at most 35 Found: above 35 "),
        ("median above 35", "MET: median above 35 Found: above 35 "),
        ("median at least 35", "MET: median at least 35 Found: at least 35 "),
    ],
)
def test_a_limit_on_the_level_required_is_worded_to_agree_with_its_verdict(lab, text, found):
    table = lab.table([35] * 20, "1" * 2 + "0" * 18)
    assert box(lab, f"analyze {table} --require '{text}'").startswith(found)


@pytest.mark.parametrize(
    ("rig", "levels", "widest"),
    [
        (Rig("cm"), (1, 5), 4),
        (Rig("cm"), (40, 44), 42),
        (Rig("°C"), (1, 5), 40),
        (Rig("℃"), (200, 204), 202),
        (Rig("dB", decreasing=True), (1, 5), 40),
        (Rig("V"), (-1, 3), 40),
        (Rig("V", decreasing=True), (-1, 3), 40),
        (Rig("V", rig_min=-5), (1, 5), 40),
        (Rig("°C", log=True), (10, 20), 0.5),
    ],
)
def test_where_zero_is_arbitrary_the_level_bounds_nothing(rig, levels, widest):
    assert widest_sigma(rig, *rig.range_on_axis(*levels)) == widest


@pytest.mark.parametrize("rig", ["--low 0 --high 9 --unit °C", "--low -4 --high 5"])
def test_where_zero_is_arbitrary_a_bound_on_sigma_is_offered(lab, answer, rig):
    assert "--sigma-at-most" in " ".join(
        lab(f"new script {rig} --require 'median > 1'").stderr.split()
    )
    answer(f"run lot {rig} --sample S --operator O --require 'median > 1'", "1.5", "q")
    assert lab.json("status lot")["settings"]["sigma_at_most"] == 1.5


def test_the_methods_page_gives_every_constant_of_a_verdict():
    page = (Path(__file__).parents[2] / "docs/methods.md").read_text(encoding="utf-8")
    listed = {x: float(value) for x, value in re.findall(r"\| `([A-Z_]+)` \| ([\d.]+) \|", page)}
    assert listed == {name: x for name, x in vars(constants).items() if name.isupper()}
