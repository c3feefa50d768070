"""A bound on σ is taken at its word, stands on page 1, and cannot be slipped in."""

from pathlib import Path

import numpy as np
import pytest
from report_samples import box
from scipy import special

from langlie_cli import Analysis, LanglieError, analyze, new_session
from langlie_cli.designs.setup import Setup, requirements_on
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.verdicts import verdicts_of
from langlie_cli.verdict.terms import Look, Terms

IGNITER = "--low 1.6 --high 2.8 --unit A --resolution 0.01 --trials 30 --model probit"
ALL_FIRE = "--require 'all-fire 99.9% at most 3'"


def fire(lab, options, sigma=0.1, name="lot"):
    started = lab(f"new {name} {IGNITER} {options}")
    lab.follow(30, 2.2, sigma, name, seed=2)
    return started


@pytest.mark.parametrize("rig", [{}, {"decreasing": True}, {"log": True}])
@pytest.mark.parametrize("model", ["probit", "loglog"])
def test_a_tail_is_the_medians_limit_plus_the_stated_spread(rig, model):
    rule = Truth(1.6, 0.05).run(Setup.of(low=1.3, high=1.9), (1,), 30, 1)
    points, goes = rule.levels[:, 0], rule.goes[:, 0] != bool(rig.get("decreasing"))
    levels, way = 10**points if rig.get("log") else points, -1 if rig.get("decreasing") else 1
    median = f"median {'<' if way > 0 else '>'} {50 if way > 0 else 0} with 98% confidence"
    asked = Analysis(all_fire=0.999, sigma_at_most=0.06, require=median, model=model)
    report = analyze(levels, goes, asked, **rig)
    limits = np.array([report.requirements[0].level, report.bounds[0].level])
    z = special.ndtri(0.999) if model == "probit" else -0.85 * np.log(-np.log2(0.999))
    assert np.diff(np.log10(limits) if rig.get("log") else limits) == pytest.approx(way * z * 0.06)
    assert report.bounds[0].method == "stated-sigma"


@pytest.mark.parametrize("design", ["langlie", "neyer"])
def test_lots_with_sigma_just_at_the_bound_pass_only_if_they_are_good(design):
    setup = Setup.of(design, low=36, high=45, **({"sigma_guess": 1} if design == "neyer" else {}))
    rule, point = Truth(40, 1).run(setup, (3,), 30, 300), 40 + special.ndtri(0.999)
    passed = []
    for level in (point, point + 2):
        required = requirements_on(setup.rig, [f"all-fire 99.9% <= {level:.4f}"], stated_sigma=1)
        passed.append(verdicts_of(Terms(required, Look.PLANNED), rule, np.arange(300)).met.mean())
    assert passed[0] < 0.07 and passed[1] > 0.9


def test_it_bounds_the_whole_test_and_stands_in_the_box(lab):
    own = "--require 'no-fire 0.1% at least 1 if sigma is at most 0.3'"
    assert "if sigma is at most 0.2 A" in fire(lab, f"{ALL_FIRE} {own} --sigma-at-most 0.2A").stdout
    report = lab.json("report")
    assert [x["condition"][-5:] for x in report["requirements"]] == ["0.2 A", "0.3 A"]
    assert (report["verdict"], report["assumed_most_sigma"]) == ("met", pytest.approx(0.6))
    assert [x["level"] for x in report["bounds"]] == [
        x["level"] for x in report["requirements"][::-1]
    ]
    assert "Assumed throughout: sigma is at most 0.2 A. That is the lab's" in box(lab, "report")
    assert "--sigma-at-most" not in lab("report").stderr


def test_an_open_bound_is_told_of_on_the_terminal_alone(lab):
    fire(lab, ALL_FIRE)
    printed = lab("report")
    assert "NOT SHOWN" in printed.stdout and "--sigma" not in printed.stdout
    assert "`langlie edit lot --sigma-at-most SIZE`" in printed.stderr


def test_one_that_is_set_late_is_marked_and_no_report_can_set_one(lab):
    fire(lab, ALL_FIRE)
    lab.close()
    assert "langlie edit --sigma-at-most" in lab.refused("analyze lot --sigma-at-most 0.2")
    lab("edit lot --sigma-at-most 0.2 --reason specification")
    said = box(lab, "report")
    assert "at most 0.2 A, set after the first trial Found" in said
    assert 'The bound on sigma was set ("specification"). Without that change' in said
    assert lab.json("report")["requirements"][0]["set_late"]
    lab("edit lot --sigma-at-most none")
    assert lab.json("report")["verdict"] == "not shown"


def test_one_that_the_trials_contradict_decides_nothing(lab):
    fire(lab, f"{ALL_FIRE} --no-fire 0.01 --sigma-at-most 0.02", sigma=0.2)
    fire(lab, f"{ALL_FIRE} --no-fire 0.01", sigma=0.2, name="plain")
    stated, plain = lab.json("report lot"), lab.json("report plain")
    assert stated["verdict"] == "not shown"
    assert (stated["bounds"], stated["quantiles"]) == (plain["bounds"], plain["quantiles"])
    assert "but the trials show a larger one" in box(lab, "report lot")


def test_a_rig_file_states_it_for_its_own_scale(lab):
    Path("rig.toml").write_text('unit = "A"\nsigma_at_most = 0.2')
    for name, options, sigma in (
        ("a", "", 0.2),
        ("b", "--log", None),
        ("c", "--sigma-at-most none", None),
    ):
        settings = lab.json(f"new {name} --rig rig.toml --low 1 --high 3 {options}")["settings"]
        assert settings["sigma_at_most"] == sigma
    assert "bound on sigma of 0.2" in lab("new d --like a").stderr
    assert lab.json("new e --like a --log")["settings"]["sigma_at_most"] is None
    table = lab.table([1, 2, 3, 2, 1.5, 2.5], "001101")
    assert lab.json(f"analyze {table} --rig rig.toml")["sigma_at_most"] == 0.2
    Path("rig.toml").write_text('unit = "A"\nlog = true\nsigma_at_most = 20')
    assert "in log10" in lab.refused("new f --rig rig.toml --low 1 --high 3")


@pytest.mark.parametrize("typed", ["0", "-1", "2 N", "5 --log", "0.1cm --log"])
def test_what_is_no_bound_is_refused(lab, typed):
    size, *log = typed.split(" --")
    assert lab.refused(
        "new lot --low 1 --high 9 --unit cm --sigma-at-most", size, *["--log"] * len(log)
    )


def test_from_python(tmp_path):
    session = new_session("lot", tmp_path, low=1, high=9, sigma_at_most=1)
    with pytest.raises(LanglieError, match="a report cannot set"):
        session.report(Analysis(sigma_at_most=0.5))
    with pytest.raises(LanglieError, match="above 0"):
        analyze([1, 2], [0, 1], Analysis(sigma_at_most=0))


def test_plan_counts_on_it(lab):
    line = f"plan --mu 2.2 --sigma 0.1 --low 1.6 --high 2.8 {ALL_FIRE} --max-trials 20"
    plain, stated = (lab.json(line, *x) for x in ([], ["--sigma-at-most", "0.2"]))
    chances = [x["designs"][0]["rows"][-1]["chance"]["value"] for x in (plain, stated)]
    assert chances[0] < 0.3 and chances[1] > 0.8


def test_a_mean_and_s_with_no_sums_is_warned_of_and_passes_no_bad_lot(lab):
    started = lab("new lot --low 20 --high 60 --trials 20 --require 'mean + 5s at most 55'")
    assert "(the 99.999971% point)" in started.stdout
    assert all(x in started.stderr for x in ("seldom show", "--sigma-at-most", "run-down"))
    for setup in (Setup.of(low=20, high=60), Setup.of("robbins-monro", start=40, gain=10)):
        required = requirements_on(setup.rig, ["mean + 5s at most 55"], setup.has_own_mean_and_s)
        rule = Truth(40, 5).run(setup, (1,), 20, 200)
        assert verdicts_of(Terms(required, Look.PLANNED), rule, np.arange(200)).met.mean() < 0.02


def test_on_a_gap_test_a_mean_plus_s_is_the_point_with_few_goes():
    rig = Setup.of(low=1, high=9, decreasing=True).rig
    (required,) = requirements_on(rig, ["mean + 2s at most 8"], by_sums=False)
    assert required.p == pytest.approx(special.ndtr(-2))


def test_a_level_on_any_curve_is_not_passed_off_as_that_of_each_model(lab):
    fire(lab, "--sigma-at-most 0.3 --any-curve --no-fire 0.001")
    report = lab.json("report")
    probit, logit = (x["bounds"][0]["level"] for x in report["alternatives"][:2])
    assert report["bounds"][0]["level"] < logit < probit
    assert "Under other models" not in lab.text("report")


def test_a_revision_names_a_changed_bound_and_plan(lab):
    fire(lab, "")
    lab("report --save")
    lab("edit --sigma-at-most 0.3 --trials 40")
    page = lab.text("report --save")
    assert "the assumption (added)" in page and "the plan (was 30 trials)" in page
