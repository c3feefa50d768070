import json
import sys
from functools import partial

import numpy as np
import pytest
from samples import LEVELS, OUTCOMES, RUN

from langlie_cli import Analysis, analyze
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.parameters import ChanceAt, Quantile, Sigma
from langlie_cli.simulation import workers
from langlie_cli.simulation.calibration import Calibrator
from langlie_cli.simulation.engine import Experiment, run_tests
from langlie_cli.simulation.truth import SHAPES, Truth

SETUP = Setup.of(low=-4, high=4)
SCENE = "--mu 0 --sigma 1 --low -4 --high 4"


def experiments(count, trials, setup=SETUP):
    data = Truth(0, 1).run(setup, (9,), trials, count).data
    return [Experiment(data.take(np.array([i])), "probit", Procedure(setup)) for i in range(count)]


def test_calibration_repairs_the_coverage():
    """At 80%, where 300 tests can tell: the profile interval holds the median about 68%."""
    calibrators = [Calibrator(test, 199) for test in experiments(300, 15)]
    held = [one.miss(Quantile(0.5), 0.0, 0.1) == 0 for one in calibrators]
    by_profile = [
        abs(Quantile(0.5).constrained_fit(one.fits, 0.0).root[0]) < 1.2816 for one in calibrators
    ]
    assert 0.75 < np.mean(held) < 0.87
    assert np.mean(by_profile) < 0.74


@pytest.mark.parametrize("asked", [Quantile(0.5), Quantile(0.99), Sigma(), ChanceAt(1.0)])
def test_the_simulated_tail_at_a_limit_is_what_was_asked(asked):
    tails = []
    for test in experiments(6, 30):
        calibrator = Calibrator(test)
        for side in (-1, 1):
            if np.isfinite(limit := calibrator.limit(asked, side, 0.025)):
                tails.append(calibrator.check(asked, limit).tail(side))
    assert len(tails) >= 8
    assert np.array(tails) == pytest.approx(0.025, abs=0.009)


def test_limits_without_overlap_reach_past_the_gap():
    apart = [one for one in experiments(60, 15, Setup.of(low=-10, high=10)) if not one.fits().ok[0]]
    assert len(apart) > 5
    for test in apart[:5]:
        low, high = (Calibrator(test).limit(Quantile(0.5), side, 0.025) for side in (-1, 1))
        assert low < test.data.highest_no_go[0] <= test.data.lowest_go[0] < high


def test_reruns_follow_the_changes_of_limits():
    procedure = Procedure(SETUP).then(2, SETUP.changed(low=-20))
    data = run_tests(procedure, Curve(-100.0, 0.0, 1.0), np.zeros((4, 3))).data
    assert data.levels[:, 2].tolist() == [0, -2, -11, -15.5]


def test_the_same_data_give_the_same_limits_in_any_unit_and_on_any_cores(lab):
    lab("new one --low 10 --high 90 --resolution 0.5")
    lab("new two --low 100 --high 900 --resolution 5")
    for name in ("one", "two"):
        lab.record(RUN[:22], name)
    first = lab.json("report one --cores 1")
    assert json.loads(lab.finished("report one --json --cores 3")[1]) == first
    scaled = lab.json("report two")["quantiles"][0]
    assert scaled["low"] == pytest.approx(10 * first["quantiles"][0]["low"], rel=1e-6)
    assert first["sigma"]["median_unbiased"] > first["fit"]["sigma"]


def test_fixed_levels_are_calibrated_whatever_their_order():
    forward, backward = analyze(LEVELS, OUTCOMES), analyze(LEVELS[::-1], OUTCOMES[::-1])
    assert [*forward.median] == pytest.approx([*backward.median], rel=1e-12)
    assert forward.to_dict()["calibration"]["rerun"] == "fixed-levels"


def test_one_sided_limits_are_those_of_a_two_sided_interval_with_twice_the_tail():
    one = analyze(LEVELS, OUTCOMES, Analysis(one_sided=True, at=(43,)))
    two = analyze(LEVELS, OUTCOMES, Analysis(confidence=0.9, at=(43,)))
    assert (one.median, one.sigma, one.probabilities) == (two.median, two.sigma, two.probabilities)


def test_a_high_confidence_gets_more_reruns_or_a_refusal(lab):
    table = lab.table(LEVELS, OUTCOMES)
    assert lab.json(f"analyze {table} --confidence 0.99")["calibration"]["reruns"] == 10_000
    assert "--interval profile" in lab.refused(f"analyze {table} --confidence 0.99999")


def test_large_data_fall_back_to_profile_and_say_so():
    report = analyze(LEVELS * 30, OUTCOMES * 30)
    assert (report.interval, report.reruns) == ("profile", 0)
    assert any("420 trials" in warning for warning in report.warnings)


def test_a_converging_design_never_outgrows_calibration(lab):
    design = "--design robbins-monro --start 0 --gain 2.5"
    for trials, interval in ((310, "calibrated"), (1001, "profile")):
        lab(f"simulate --mu 0 --sigma 1 {design} --trace --trials {trials} --save run.csv --force")
        report = lab.json(f"analyze run.csv {design} --confidence 0.5 --reruns 200")
        assert report["interval"] == interval
    assert any("less often than they claim" in warning for warning in report["warnings"])


def test_simulate_finds_the_known_shortfall_of_classical_intervals(lab):
    design = lab.json(f"simulate {SCENE} --runs 20000 --quantile 0.99")["designs"][0]
    median, tail = (target["intervals"] for target in design["quantiles"])
    found = [
        one[method]["coverage"]["value"] for one in (median, tail) for method in ("wald", "profile")
    ]
    assert found == pytest.approx([0.81, 0.90, 0.69, 0.88], abs=0.015)
    assert design["sigma"]["fit"]["median_bias"]["value"] == pytest.approx(-0.29, abs=0.02)
    assert median["profile"]["coverage"]["error"] == pytest.approx(0.0022, abs=2e-4)


def test_a_seed_gives_the_same_study_on_any_number_of_cores(lab):
    command = f"simulate {SCENE} --runs 17000 --interval wald"
    alone = lab.json(command)
    assert json.loads(lab.finished(f"{command} --json --cores 3")[1]) == alone
    assert lab.json(f"{command} --seed 1") != alone


def test_spawned_workers_give_the_same_results(monkeypatch):
    """Windows and macOS start their workers this way."""
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    monkeypatch.setitem(workers.PATIENCE, "spawn", 0.0)
    jobs = [partial(Calibrator(test, 100).miss, Sigma(), 9.0, 0.3) for test in experiments(3, 20)]
    assert workers.Workers(2).run("", jobs) == [job() for job in jobs]


def test_simulate_scores_calibrated_intervals_on_request(lab):
    text = lab.text(f"simulate {SCENE} --runs 4 --trials 10 --interval calibrated --design langlie")
    assert text.count("calibrated ") == 2  # for the median and for σ


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_has_its_median_at_mu(shape):
    strengths = Truth(0, 1, shape).strengths((1,), 1, 100_000)
    assert np.median(strengths) == pytest.approx(0, abs=0.02)
    deviation = {"logit": 1.814, "cloglog": 1.283, "loglog": 1.283}.get(shape, 1)
    assert strengths.std() == pytest.approx(deviation, abs=0.02)
    skew = {"skewed-right": 1, "loglog": 1, "skewed-left": -1, "cloglog": -1}.get(shape, 0)
    assert round(strengths.mean() / deviation / 0.164) == skew


def test_simulate_reports_in_the_rigs_units_on_a_mirrored_log_scale(lab):
    design = lab.json("simulate --mu 2 --sigma 0.05 --log --decreasing --quantile 0.9")["designs"][
        0
    ]
    assert [target["truth"] for target in design["quantiles"]] == pytest.approx(
        [100, 86.28], abs=0.01
    )
    assert abs(design["quantiles"][0]["fit"]["bias"]["value"]) < 0.5


def test_designs_stand_side_by_side(lab):
    result = lab.json(
        "simulate --mu 0 --sigma 1 --design bruceton,robbins-monro --step 2 --runs 99"
    )
    bruceton, robbins = result["designs"]
    assert (bruceton["settings"]["step"], robbins["settings"]["gain"]) == (2, 2.51)
    assert robbins["quantiles"][0]["own"]["rmse"]["value"] < 0.4
    assert "--gain" in result["warnings"][0]
    assert "--step" in lab.refused("simulate --mu 0 --sigma 1 --design neyer --step 2")


def test_simulate_takes_a_sessions_settings(lot):
    result = lot.json("simulate --like lot --mu 42cm --sigma 5 --runs 10")
    assert result["designs"][0]["settings"]["resolution"] == 0.5


def test_a_trace_marks_the_reaches_and_saves_a_run_that_follows_the_rule(lab):
    trials = lab.json(f"simulate {SCENE} --trials 60 --trace --save run.csv")["trials"]
    sums = [0] + [trial["S"] for trial in trials]
    assert [t["reaches_limit"] for t in trials] == [
        s not in sums[: n + 1] for n, s in enumerate(sums[1:])
    ]
    assert lab.json("analyze run.csv --low -4 --high 4 --interval wald")["departures"] == []
    assert "# reached for a limit" in lab(f"simulate {SCENE} --trace").stdout


def test_plan_recommends_the_size_that_is_enough_nine_times_in_ten(lab):
    design = lab.json(f"plan {SCENE} --precision 0.45 --sigma-at-most 1.5")["designs"][0]
    rows = {row["trials"]: row for row in design["rows"]}
    assert design["recommended"] in (80, 100)
    assert rows[design["recommended"]]["chance"]["value"] >= 0.9 > rows[60]["chance"]["value"]
    assert rows[60]["half_width"] <= 0.45 < rows[40]["half_width"]
    assert rows[10]["fit_chance"]["value"] < rows[20]["fit_chance"]["value"]
    assert "fewer than nine tests in ten" in lab.text(
        f"plan {SCENE} --precision 0.01 --max-trials 10"
    )


def test_plan_goes_by_the_widest_of_several_quantiles(lab):
    def width(quantiles):
        plan = lab.json(f"plan {SCENE} --design bayes --precision 1 --max-trials 10 {quantiles}")
        return plan["designs"][0]["rows"][0]["half_width"]

    assert width("--quantile 0.99 --quantile 0.5") >= width("--quantile 0.99") > width("")


@pytest.mark.parametrize(
    "options", ["--runs 0", "--runs 99999999", "--trials 1", "--sigma 0", "--seed -1", "--cores 0"]
)
def test_simulate_refuses_what_is_out_of_range(lab, options):
    scene = SCENE.replace("--sigma 1", "") if "--sigma" in options else SCENE
    assert options.split()[0] in lab.refused(f"simulate {scene} {options}")


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_while_spawned_workers_start(lab):
    spawn = """
import multiprocessing, os, signal, threading, time
from langlie_cli.simulation import workers
workers.START_METHOD, workers.PATIENCE["spawn"] = "spawn", 0.0
def press():
    while len(multiprocessing.active_children()) < 2:
        time.sleep(0.01)
    time.sleep(0.1)
    for child in multiprocessing.active_children():
        os.kill(child.pid, signal.SIGINT)
    time.sleep(0.1)
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=press, daemon=True).start()
"""
    code, _, err = lab.finished(f"simulate {SCENE} --runs 5000000 --cores 2", spawn, True)
    assert (code, err.split(".")[0]) == (130, "Stopped")


@pytest.mark.parametrize(
    "command",
    [
        "trend --confidence 0.5",
        "compare a b --confidence 0.5 --reruns 200",
        "plan --mu 2 --sigma 0.1 --log --precision 20% --design langlie,bayes --max-trials 10",
    ],
)
def test_every_command_that_shares_out_work_does_so_alike(lab, command):
    for name in "ab":
        lab(f"new {name} --rig bam-friction --sample PETN")
        lab.follow(12, 100, 20, name, seed=ord(name))
        lab.close(name)
    assert json.loads(lab.finished(f"{command} --json --cores 2")[1]) == lab.json(command)
