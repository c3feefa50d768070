"""A "met" rests on the trials, never on the limits, the step or the levels that were typed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_samples import box

from langlie_cli import Analysis, LanglieError, analyze, new_session
from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup, requirements_on
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.views.terminal import page_text
from langlie_cli.session.state import Trial

STUCK = '--low 30 --high 60 --unit cm --resolution 0.1 --trials 20 --require "median at least 20"'
V50 = "--low 800 --high 900 --unit m/s --resolution 1 --trials 20"
V50_OUTCOMES = "gnngnnggnggnggnnnggg"
STAIRS = "nggngnggnnggnnnggnngggngnggnng"


def verdict(lab):
    return lab.json("report")["verdict"]


@given(st.integers(0, 10**6), st.floats(0.1, 30), st.floats(-3, 3))
def test_no_choice_of_limits_changes_a_verdict_or_an_interval_on_the_same_trials(
    seed, half, offset
):
    rng = np.random.default_rng(seed)
    levels = np.round(40 + rng.normal(0, rng.choice([0.1, 3]), 14), 2)
    goes = levels > rng.normal(40 + offset, 2, 14)
    texts = "median >= 38", "median <= 41", "all-fire 99% <= 52", "mean + 2s <= 46"
    asked, found = Analysis(interval="bayes", require=texts), []
    trials = [
        Trial(n, float(x), bool(go)) for n, (x, go) in enumerate(zip(levels, goes, strict=True))
    ]
    for on in (Rig(), Setup.of(low=40 - half, high=40 + half), Setup.of(low=0, high=300 * half)):
        procedure = Procedure(on) if isinstance(on, Setup) else None
        spec = ReportSpec.of(RecordedTest("lot", tuple(trials), Rig(), procedure), asked)
        median = FittedTest(spec.recorded, spec.model).posterior
        interval = median and median.levels(0.0, [0.025, 0.975]).tolist()
        found.append(([one.verdict for one in decisions(spec)], interval))
    assert found[0] == found[1] == found[2]


@given(
    st.integers(0, 10**6),
    st.integers(8, 60),
    st.sampled_from(["90% <= 35", "90% <= 36", "20% >= 34"]),
)
def test_a_shot_off_the_one_level_never_turns_a_failed_count_into_a_met(seed, shots, text):
    rng = np.random.default_rng(seed)
    goes = (np.arange(shots) >= rng.integers(0, 4)) == text.startswith("90")
    off = 35 + rng.choice([0, 0, 0, -0.01, 0.01, -0.7, 0.7], shots)
    design, asked = (
        {"design": "fixed", "ladder": (35,), "each": shots},
        Analysis(interval="wald", require=text),
    )
    exact, measured = (analyze(x, goes, asked, **design).verdict for x in ([35] * shots, off))
    assert measured != "met" or exact == "met"


@pytest.mark.parametrize(("curve", "right"), [((27, 2.5), "met"), ((8, 10), "not met")])
def test_a_test_stuck_on_its_limit_goes_on_to_the_right_verdict(lab, curve, right):
    lab(f"new lot {STUCK}")
    lab.record("ggggggnggggggggggggn")
    warnings = " ".join(lab.json("next")["warnings"])
    assert "limits --low" in warnings
    assert "finer" not in warnings
    said, report = box(lab, "report"), lab.json("report")
    assert said.startswith("NOT SHOWN: median at least 20 cm")
    assert "18 of 20 went, at 30.0 to 45.0 cm" in said
    assert "The median is probably below 30.0 cm: lower the limit" in said
    assert "finer" not in " ".join(report["warnings"])
    median = report["quantiles"][0]
    assert (report["located"], report["result"]["level"]) == (False, None)
    assert median["quoted"]["low"] == median["bayes_low"] < 18
    lab("limits --low 1")
    lab.follow(40, *curve)
    assert verdict(lab) == right


@pytest.mark.parametrize("seed", range(4))
def test_levels_logged_as_measured_give_no_confident_interval(seed):
    rng = np.random.default_rng(seed)
    levels, goes = np.round(rng.normal(3.4, 0.01, 30), 2), rng.random(30) < 0.55
    report = analyze(levels, goes, Analysis(require=("all-fire 99% <= 3.5", "mean + 5s <= 9")))
    assert "met" not in [one.verdict for one in report.requirements]
    assert not report.quotes_a_curve or report.median.quoted.high - report.median.quoted.low > 1
    said = page_text(report_page(report))
    assert f"{goes.sum()} of 30 went, at {levels.min()} to {levels.max()}" in said
    assert "Median =" not in said


def test_a_steep_curve_is_warned_of_and_a_stated_sigma_is_printed_with_the_verdict(lab):
    assert "--sigma-at-most" in lab(f"new plain {V50} --require 'V50 at least 820'").stderr
    lab.record(V50_OUTCOMES)
    assert box(lab, "report").startswith("NOT SHOWN")
    lab.close()
    started = lab(f"new stated {V50} --require 'V50 at least 820 if sigma is at most 20'")
    assert not started.stderr
    lab.record(V50_OUTCOMES)
    assert box(lab, "report").startswith(
        "MET: V50 at least 820 m/s, if sigma is at most 20 m/s Found: at least"
    )
    assert lab.json("report --log")["verdict"] == "not shown"


@pytest.mark.parametrize(
    ("answers", "design", "sigma"),
    [(["", ""], "langlie", None), (["x", "20 m/s"], "langlie", 20), (["", "y"], "neyer", None)],
)
def test_run_offers_a_stated_sigma_or_another_design(lab, answer, answers, design, sigma):
    answer(f"run lot {V50} --sample S --operator O --require 'V50 at least 820'", *answers, "q")
    settings = lab.json("status")["settings"]
    assert (settings["design"], settings["sigma_at_most"]) == (design, sigma)


@pytest.mark.parametrize(
    ("text", "sigma", "confidence"),
    [
        ("V50 >= 820 m/s, if σ ≤ 20 m/s", 20, None),
        ("V50 at least 820 with 90% confidence if sigma is at most 2,5", 2.5, 0.9),
        ("V10 > 500, provided that the SD is not more than 8, with 99% confidence.", 8, 0.99),
    ],
)
def test_a_bound_on_sigma_is_read(text, sigma, confidence):
    (read,) = requirements_on(Rig("m/s"), [text])
    assert (read.stated_sigma, read.confidence) == (sigma, confidence)


@pytest.mark.parametrize(
    ("text", "log"),
    [
        ("median >= 20 if sigma is at least 2", False),
        ("median >= 20 if sigma is at most 0", False),
        ("median >= 20 if sigma is at most 2 N", False),
        ("median >= 20 if sigma is at most 2 or so", False),
        ("mean + 3s <= 20 if sigma is at most 2", False),
        ("median >= 20 if sigma is at most 5", True),
        ("median >= 20 if sigma is at most 0.5 cm", True),
    ],
)
def test_any_other_condition_is_refused(text, log):
    with pytest.raises(LanglieError, match="requirement"):
        requirements_on(Rig("cm", log=log), [text])


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (["50/50"], "met"),
        (["29/29", "1/1"], "met"),
        (["29/29", "20/21"], "met"),
        (["29/29", "0/1"], "not shown"),
        (["28/29", "21/21"], "not shown"),  # it was not met at its planned look
        (["49/50"], "not shown"),  # and here it may not have been
        (["28/28", "go --at 34"], "met"),
        (["28/28", "go --at 36"], "not shown"),
        (["29/29", "no-go --at 35.1"], "not shown"),
    ],
)
def test_a_demonstration_counts_every_shot(lab, entries, expected):
    lab("new lot --design fixed --ladder 35 --require 'all-fire 90% at most 35'")
    for entry in entries:
        lab(f"record {entry}")
    assert verdict(lab) == expected


def test_ten_misfires_in_thirty_are_not_passed_by_one_shot_off_the_level(lab):
    lab("new lot --design fixed --ladder 3 --each 30 --require 'all-fire 99% at most 3.5'")
    lab("record 19/29")
    lab("record go --at 3.01")
    assert verdict(lab) == "not shown"
    assert "20 of 30 went at 3 to 3.01" in box(lab, "report")


def test_a_met_at_the_planned_look_lasts_while_it_complies_there(lab):
    lab("new lot --low 10 --high 90 --trials 20")
    lab.follow(22, 45, 6)
    levels = [level for _, level, _ in lab.trials()]
    goes = [outcome for *_, outcome in lab.trials()]
    asked = Analysis(interval="wald", require="median > 1")
    limit = min(analyze(levels[:n], goes[:n], asked).requirements[0].level for n in (20, 22))
    assert lab.json(f"report --require 'median > {limit - 0.05}'")["verdict"] == "met"
    lab("void 22 --reason doubt")
    assert lab.json(f"report --require 'median > {limit - 0.05}'")["verdict"] == "not shown"


def staircase(lab, text, options=""):
    lab(f"new lot --design bruceton --start 8 --step 1 --trials 30 {options} --require '{text}'")


def test_a_mean_is_met_only_with_the_planned_trials_in_its_sums(lab):
    staircase(lab, "mean at most 15")
    lab.record(STAIRS[:29])
    assert "but that rests on 29 trials, and it takes 30" in box(lab, "report")
    lab.record(STAIRS[29])
    assert verdict(lab) == "met"
    lab("limits --step 0.5")
    assert verdict(lab) == "not shown"
    lab.record("gn")
    assert "but that rests on 2 trials, and it takes 30" in box(lab, "report")


@pytest.mark.parametrize("design", ["--design fixed --ladder 6,8,10 --each 6", "--low 2 --high 14"])
def test_a_fitted_mean_waits_for_the_end_of_its_test(lab, design):
    lab(f"new lot {design} --require 'mean at most 15'")
    lab.record("nngnnngngnggg")
    assert verdict(lab) == "not shown"


@pytest.mark.parametrize(
    ("text", "decreasing", "expected"),
    [
        ("mean at least 5", False, "not shown"),
        ("mean at most 12", False, "not shown"),  # its median lies below the levels tested
        ("mean at least 5", True, "not shown"),
    ],
)
def test_a_staircase_held_at_its_end_is_not_flattered(lab, text, decreasing, expected):
    staircase(lab, text, "--rig-min 7" + " --decreasing" * decreasing)
    outcomes = "ggggngggggnggggggnngggggnggggg"
    lab.record(outcomes.translate(str.maketrans("gn", "ng")) if decreasing else outcomes)
    assert verdict(lab) == expected


@pytest.mark.parametrize(("multiple", "expected"), [(1, "met"), (2, "not shown")])
def test_a_misfire_at_the_level_required_forbids_a_far_multiple(lab, multiple, expected):
    staircase(lab, f"mean + {multiple}s at most 15")
    lab.record(STAIRS[:29])
    lab("record no-go --at 15")
    assert verdict(lab) == expected


@pytest.mark.parametrize(("start", "expected"), [(2.2, "not shown"), (0.2, "met")])
def test_an_s_from_a_step_far_too_small_is_withheld_or_doubted(start, expected):
    """Only from 2.2 are the levels all within 5% of each other."""
    levels, goes = [start], np.array([x == "g" for x in "nnnnnngnnnggggggngggggnnnnnggg"])
    for go in goes[:-1]:
        levels.append(round(levels[-1] + (-0.01 if go else 0.01), 2))
    asked = Analysis(interval="wald", require="mean + 5s <= 3.5")
    report = analyze(levels, goes, asked, design="bruceton", start=start, step=0.01)
    assert report.verdict == expected
    assert ("times the step" in report.alerts[-1]) == (expected == "met")


@pytest.mark.parametrize(
    "options",
    [
        "--low 10 --high 90 --unit mm --require 'median gap at most 70'",
        "--design run-down --start 7 --step 1 --each 9 --require 'H-2S <= 15'",
        "--design run-down --start 7 --step 1 --each 9 --require 'HM + 5SD >= 3'",
        "--design threshold --ladder 40,80,120 --require 'limiting at most 80'",
    ],
)
def test_a_requirement_that_points_the_wrong_way_is_questioned(lab, answer, options):
    assert "Keep it as it is?" in answer(f"new refused {options}", "", code=1)
    assert lab.json("list")["sessions"] == []
    assert "Warning: The requirement" in lab(f"new lot {options}").stderr
    lab("record go")
    assert lab.json("report")["alerts"][0].startswith("The requirement")


def test_the_usual_directions_are_not_questioned():
    texts = "HM + 5SD <= 15", "H - 2S >= 3", "limiting at least 80", "median at most 70"
    assert [one.doubt for one in requirements_on(Rig("in"), texts)] == [""] * 4
    assert not requirements_on(Rig("mm", decreasing=True), ["median gap at most 70"])[0].doubt


@pytest.mark.parametrize(("level", "expected"), [(100, "not shown"), (80, "met")])
def test_a_rung_that_limits_removes_is_a_gap_in_the_ladder(lab, level, expected):
    lab(f"new lot --design threshold --ladder 40,60,80,120 --require 'limiting at least {level}'")
    lab("record go")
    lab("limits --rig-max 60")
    lab.record("nnnnnn")
    assert verdict(lab) == expected
    gap = "No level between 60 and 120" if expected == "met" else "80 was taken off the ladder"
    assert gap in box(lab, "report")


def test_a_live_langlie_test_runs_to_the_right_verdict(tmp_path):
    """The true median is 45, and σ is 6."""
    for level, expected in ((25, "met"), (65, "not met")):
        settings = {"low": 10, "high": 90, "trials": 20, "require": f"median at least {level}"}
        session = new_session(f"lot-{level}", tmp_path, **settings)
        for strength in np.random.default_rng(4).normal(45, 6, 20):
            session.record(session.next().level > strength)
        assert session.report().verdict == expected


def test_a_test_at_one_level_with_no_trials_left_is_not_shown(lab):
    lab("new lot --design fixed --ladder 35 --require", "all-fire 90% at most 35")
    lab("record go")
    lab("void 1 --reason jammed")
    assert verdict(lab) == "not shown"


def test_a_met_that_hangs_on_the_direction_says_so(lab):
    lab("new lot --design fixed --ladder 30 --each 10 --decreasing --require", "median >= 25")
    lab("record 10/10")
    assert "assumes that a higher level makes a go LESS likely" in box(lab, "close")
    assert "LESS likely" in lab.text("summary")


def test_a_pool_names_a_test_that_failed_its_own_requirement(lab):
    for name, tally in (("bad", "0/10"), ("good", "40/40")):
        lab(f"new {name} --design fixed --ladder 30 --each 10 --require", "median <= 30")
        lab(f"record {tally} -s {name}")
    pool = lab.json("analyze bad good --require", "median <= 30")
    assert pool["verdict"] == "met"
    assert [x.partition(",")[0] for x in pool["alerts"]] == ["bad: by itself"]
