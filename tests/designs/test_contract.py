"""What every design must do."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import DESIGN_OPTIONS, flags

from langlie_cli import new_session
from langlie_cli.designs.options import LEVEL, SIZE
from langlie_cli.designs.registry import DESIGNS, design_options, rule_named
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.simulation.engine import run_tests

pytestmark = pytest.mark.parametrize("design", [*DESIGNS, "langlie 0.16", "bruceton 0.73"])

LEVEL_OPTIONS = [name for name, one in design_options().items() if one.kind is LEVEL]
STEP_OPTIONS = [name for name, one in design_options().items() if one.kind is SIZE]
RIGS = [
    {},
    {"resolution": 0.5, "rig_min": 5.0, "rig_max": 120.0},
    {"levels": (5.0, 10.0, 20.0, 40.0, 50.0, 60.0, 80.0, 120.0)},
    {"log": True},
    {"log": True, "resolution": 1.0, "decreasing": True},
    {"decreasing": True},
]


def options_for(design, rig):
    design, *target = design.split()
    rig = rig | {"target": float(target[0])} if target else rig
    steps = 100 if rig.get("log") else 1
    own = {k: v / steps if k in STEP_OPTIONS else v for k, v in DESIGN_OPTIONS[design].items()}
    return {"design": design, **own, **rig}


def converted(options, level, step=lambda size: size):
    """The options with each level, and each size, put through a function."""
    return options | {
        name: tuple(map(level, value))
        if name == "ladder"
        else (level if name in LEVEL_OPTIONS else step)(value)
        for name, value in options.items()
        if name in (*LEVEL_OPTIONS, *STEP_OPTIONS, "resolution", "ladder")
    }


def run(options, goes):
    """The rule after these outcomes (one column for each test), and the levels that it gave."""
    rule, levels = Procedure(Setup.of(**options)).start(goes.shape[1], len(goes)), []
    for row in goes:
        levels.append(rule.propose().suggested)
        rule.observe(levels[-1], row)
    return rule, np.array(levels)


@pytest.mark.parametrize("rig", RIGS)
def test_a_live_run_equals_the_simulated_one(design, rig, tmp_path):
    options = options_for(design, rig)
    setup = Setup.of(**options)
    curve = Curve(setup.rig.to_axis(44.0), 0.0, 15 if setup.rig.log else 0.15)
    data = run_tests(Procedure(setup), curve, np.random.default_rng(3).normal(size=(22, 40))).data
    session = new_session("live", tmp_path, **options)
    levels = [session.record(bool(go)).level for go in data.goes[:, 7]]
    assert setup.rig.to_axis(levels) == pytest.approx(data.levels[:, 7], rel=1e-12)


def test_asking_changes_nothing(design, lab):
    lab(f"new test {flags(design)}")
    lab.record("gnngngn")
    before = lab.files()
    assert lab.json("next") == lab.json("next")
    assert lab.files() == before


@pytest.mark.parametrize(("factor", "offset"), [(1e-6, 0), (2.54, 0), (1000, 0), (1, 1e5)])
def test_a_change_of_unit_changes_nothing(design, factor, offset):
    # Each test opens with a no-go and a go, which keeps 3pod off the tie that floats decide.
    goes = np.random.default_rng(5).random((25, 30)) < 0.5
    goes[:2] = [[False], [True]]
    options = options_for(design, {"resolution": 0.25})
    moved = converted(options, lambda x: x * factor + offset, lambda size: size * factor)
    expected = run(options, goes)[1]
    assert (run(moved, goes)[1] - offset) / factor == pytest.approx(expected, abs=1e-6)


def test_decreasing_mirrors_the_axis_and_nothing_else(design):
    goes = np.random.default_rng(6).random((25, 30)) < 0.5
    options = options_for(design, {"resolution": 0.25})
    mirrored = converted(options, lambda level: -level)
    if "low" in options:
        mirrored["low"], mirrored["high"] = mirrored["high"], mirrored["low"]
    assert (run(mirrored | {"decreasing": True}, goes)[1] == -run(options, goes)[1]).all()


@pytest.mark.parametrize("rig", RIGS)
def test_every_suggestion_is_finite_and_settable(design, rig):
    chances = np.concatenate([[0, 1], np.linspace(0.02, 0.98, 12 if design == "bayes" else 60)])
    goes = np.random.default_rng(7).random((130, chances.size)) < chances
    goes[:, 2] = np.arange(130) % 2
    goes[:, 3] = np.arange(130) > 60
    rule, levels = run(options_for(design, rig), goes)
    assert np.isfinite(levels).all()
    assert np.isfinite(rule.propose().exact).all()
    assert (levels >= rig.get("rig_min", 1e-300 if rig.get("log") else -1e15)).all()
    assert (levels <= rig.get("rig_max", 1e15)).all()
    if "levels" in rig:
        assert set(levels.ravel()) <= set(rig["levels"])
    if "resolution" in rig:
        assert (levels % rig["resolution"] == 0).all()
    if design.startswith("langlie"):
        assert ((levels >= 10) & (levels <= 90)).all()


@given(st.lists(st.tuples(st.sampled_from([-1e9, 0, 1e-7, 49, 50, 51, 1e12]), st.booleans())))
def test_any_levels_at_all_leave_a_level_and_a_reason(design, trials):
    rule = Procedure(Setup.of(**options_for(design, {}))).start(1, len(trials))
    for level, go in trials:
        rule.observe(np.array([float(level)]), np.array([go]))
        assert np.isfinite(rule.propose().exact[0])
        assert rule.reason(range(1, rule.done + 1))


def test_corrections_give_the_state_of_a_clean_run(design, lab):
    lab(f"new mended {flags(design)}")
    lab(f"new clean {flags(design)}")
    lab.record("gnngng", "mended")
    for command in ("amend 6 no-go", "record go", "undo", "record go", "void 7 --reason dud"):
        lab(command, "-s", "mended")
    lab.record("gnngnn", "clean")
    assert lab.json("next mended")["exact"] == lab.json("next clean")["exact"]


@pytest.mark.parametrize("outcomes", ["", "g", "gggg", "ng", "gn", "ggnn", "gnggnnnggnng"])
def test_a_report_comes_of_any_outcomes(design, outcomes, lab):
    lab(f"new test {flags(design)} --resolution 2")
    lab.record(outcomes)
    assert "SHA-256" in lab("report --interval profile --at 45").stdout


def test_calibration_simulation_and_planning_take_the_design(design, lab):
    lab(f"new test {flags(design)}")
    lab.follow(9, 44, 6, seed=1)
    report = lab.json("report --interval calibrated --confidence 0.5 --reruns 200 --quantile 0.5")
    assert report["calibration"] == {"reruns": 200, "rerun": "design"}
    curve, name = f"--mu 44 --sigma 6 {flags(design)}", design.split()[0]
    study = lab.json(f"simulate {curve} --runs 50 --interval bayes")["designs"][0]
    assert (study["design"], study["quantiles"][0]["intervals"]["bayes"]["runs"]) == (name, 50)
    assert lab.json(f"simulate --mu 44 --sigma 6 --design {name} --trace")["trials"]
    if not rule_named(name).takes_plan:
        assert "nothing to plan" in lab.refused(f"plan {curve} --precision 1")
    else:
        plan = lab.json(f"plan {curve} --precision 1 --max-trials 10")
        assert [row["trials"] for row in plan["designs"][0]["rows"]] == [10]


def test_a_foreign_option_is_refused_by_name(design, lab):
    foreign = "--gain" if design != "robbins-monro" else "--step"
    assert foreign in lab.refused(f"new test {flags(design)} {foreign} 3")
