"""Every real test gets an answer, and none gets a false one."""

import math
import pickle
import re

import numpy as np
import pytest
from samples import DESIGN_OPTIONS, LEVELS, OUTCOMES

from langlie_cli import Analysis, analyze
from langlie_cli.analysis.estimates import limits
from langlie_cli.analysis.estimates.curve_band import band
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Batch
from langlie_cli.fitting.posterior import MedianShift, posterior
from langlie_cli.fitting.prior import Prior
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.views.terminal import page_text

# Hamada, Mang and Hoff 2019, doi:10.1080/08982112.2018.1551547, Table 1.
HEIGHTS = [25.4, 28.5, 25.4, 28.5, 32.0, 35.9, 32.0, 35.9, 40.3, 35.9, 32.0, 28.5, 32.0]
HEIGHTS += [28.5, 32.0, 28.5, 32.0, 35.9, 40.3, 35.9, 32.0, 35.9, 40.3, 35.9, 40.3]
DROPS = "0100010011101010001100101"
LOADS = sorted({x * k / 10 for x in (10, 20, 40, 60, 80, 120, 160, 240, 360) for k in range(5, 11)})
SPREAD = "allow for a sigma of up to"
SKIPPED = [360, 240, 120, 80, 80, 60, 60, 60, *[54] * 6], "11101001000000"


def words(report):
    return " ".join(page_text(report_page(report)).replace("│", " ").split())


def test_on_the_largest_table_bayes_limits_are_the_profile_ones():
    rng = np.random.default_rng(1)
    levels = rng.uniform(0, 80, 30_000)
    report = analyze(levels, levels > rng.normal(42, 3, levels.size), Analysis(quantiles=(0.999,)))
    for found in report.estimates:
        slack = 0.02 * (found.high - found.low)
        assert (found.bayes_low, found.bayes_high) == pytest.approx(
            (found.low, found.high), abs=slack
        )


def test_the_difference_of_two_posteriors():
    a, b = (Batch.of_one(np.add(LEVELS, x), [y == "1" for y in OUTCOMES]) for x in (0, 7))
    shift = MedianShift(*(posterior(x, Prior.around_levels(x, "probit"), "probit") for x in (a, b)))
    low, middle, high = shift.quantiles([0.025, 0.5, 0.975])
    assert shift.below(np.array([low, 7])) == pytest.approx([0.025, 0.5], abs=0.002)
    assert (middle, (low + high) / 2) == pytest.approx((7, 7), abs=0.02)


def test_the_published_drop_hammer_run():
    options = {"design": "bruceton", "start": 25.4, "step": 0.05, "log": True, "unit": "cm"}
    report = analyze(HEIGHTS, DROPS, **options)
    assert (report.median.estimate, report.median.high) == (
        pytest.approx(34.017, abs=1e-3),
        math.inf,
    )
    assert report.median.quoted[:3] == (
        "bayes",
        *(pytest.approx(x, abs=0.05) for x in (28.94, 46.09)),
    )
    assert report.to_dict()["departures"] == []
    text = words(report)
    assert "95% interval 28.9 to 46.1 cm Spread (sigma) = " in text
    assert f"{SPREAD} a factor of 3.2 (0.50 in log10)." in text
    *sum_, mean = map(
        float, re.search(r"10\^\((\S+) \+ (\S+) × \((\d+)/(\d+) - 0.5\)\) = (\S+)", text).groups()
    )
    assert round(10 ** (sum_[0] + sum_[1] * (sum_[2] / sum_[3] - 0.5)), 2) == mean
    assert pickle.loads(pickle.dumps(report.median)).quoted == report.median.quoted


def test_skipped_rungs_are_repeated_in_the_reruns():
    report = analyze(*SKIPPED, Analysis(at=(60,)), design="bruceton", start=360, levels=LOADS)
    assert report.to_dict()["calibration"]["rerun"] == "design"
    assert report.median.low < 66 < report.median.estimate
    assert report.sigma.low < 10 < report.sigma.estimate
    assert report.probabilities[60].low < 0.05 < 0.4 < report.probabilities[60].high


def test_reruns_that_do_not_resemble_the_test_are_not_used(monkeypatch):
    monkeypatch.setattr("langlie_cli.simulation.calibration.MIN_DEPARTURE", math.inf)
    report = analyze(*SKIPPED, design="bruceton", start=360, levels=LOADS)
    assert report.to_dict()["calibration"]["rerun"] == "fixed-levels"
    assert {found.quoted.method for found in report.estimates} == {"bayes"}
    assert "did not resemble this test" in words(report)


def test_a_limit_on_the_wrong_side_is_not_printed(monkeypatch):
    monkeypatch.setattr(limits, "calibrated_limit", lambda test, reruns, asked, side, tail: 44.44)
    report = analyze(LEVELS, OUTCOMES, Analysis(no_fire=0.1))
    assert (report.median.quoted.method, report.median.low) == ("bayes", report.median.profile_low)
    assert report.bounds[0].level < 42
    assert "44.4" not in words(report)
    assert "Bayes limits are quoted" in words(report)


def test_rounding_and_small_slips_leave_the_design_as_it_is():
    assert analyze(LEVELS, OUTCOMES, low=10, high=90, resolution=0.5).to_dict()["departures"] == []
    slipped = analyze([50.2, *LEVELS[1:]], OUTCOMES, low=10, high=90, resolution=0.1)
    assert "too little to affect" in words(slipped)


@pytest.mark.parametrize("seed", range(35))
def test_no_printed_interval_shuts_out_its_estimate(seed):
    rng, design = np.random.default_rng(seed), list(DESIGN_OPTIONS)[seed % 7]
    rig = [
        {},
        {"resolution": 2.0},
        {"levels": tuple(sorted({*LOADS, 50.0}))},
        {"decreasing": True},
        {"rig_min": 1.0},
    ][seed // 7]
    setup, trials = Setup.of(design, **DESIGN_OPTIONS[design], **rig), int(rng.integers(4, 16))
    rule, median, sigma = (
        Procedure(setup).start(1, trials),
        rng.uniform(20, 80),
        rng.choice([1, 8, 40]),
    )
    levels, habit = [], rng.choice([0, 0.2, 0.7])
    for _ in range(trials):
        level = rule.propose().suggested
        if rng.random() < habit:
            level = setup.grid.nearest(np.array([rng.choice([*levels[-1:], rng.uniform(10, 90)])]))
        rule.observe(level, (level > rng.normal(median, sigma)) != setup.rig.decreasing)
        levels.append(float(level[0]))
    asked = Analysis(quantiles=(0.05,), at=(50,), confidence=0.6, reruns=250)
    report = analyze(levels, rule.goes[:, 0], asked, **setup.as_options())
    for found in report.estimates:
        assert not (
            found.quoted.estimate < found.quoted.low or found.quoted.estimate > found.quoted.high
        )
        if report.interval == "calibrated":
            assert not (found.estimate < found.low or found.estimate > found.high)
    blocks = [block for section in report_page(report).sections for block in section.blocks]
    tables = [block.rows for block in blocks if "Estimate" in getattr(block, "header", ())]
    assert bool(tables) == bool(report.quotes_a_curve or report.probabilities[50].quoted.method)
    for name, shown, limits_shown, _ in tables[-1] if report.quotes_a_curve else []:
        ends = re.sub(r"(.*) or less", r"below 0 to \1", limits_shown).split(" to ")
        is_unmeasured = name.startswith("Spread") and report.status.label != "ok"
        if report.test.is_unlocated or report.test.median_is_in_the_gap or is_unmeasured:
            assert shown == "-"
            continue
        estimate, low, high = (
            float(re.sub(r"below 0", "-1e9", x).strip("<>% †")) for x in (shown, *ends)
        )
        assert low <= estimate <= high


def test_without_overlap_the_posterior_median_is_called_what_it_is():
    report = analyze([50, 30, 40, 45], "1001", low=10, high=90, unit="cm")
    assert math.isnan(report.median.estimate)
    assert 40 < report.median.quoted.estimate < 45
    for said in (
        "Median about 4",
        "No overlap",
        "(the posterior median), not a fitted",
        f"{SPREAD} 40 cm",
    ):
        assert said in words(report)
    assert "the trials alone cannot set a useful limit" in words(report)


@pytest.mark.parametrize("interval", [None, "wald", "profile"])
def test_a_bounds_plainest_field_is_the_judged_limit(interval):
    options = {"design": "bruceton", "start": 25.4, "step": 0.05, "log": True}
    asked = Analysis(no_fire=0.1, confidence=0.8, reruns=500, interval=interval)
    (bound,) = analyze(HEIGHTS, DROPS, asked, **options).bounds
    required = Analysis(interval="bayes", require="no-fire 10% > 1 with 80% confidence")
    (judged,) = analyze(HEIGHTS, DROPS, required, **options).requirements
    assert bound.quoted == (bound.method, bound.level) == (judged.method, judged.level)


@pytest.mark.parametrize("interval", [None, "bayes", "wald"])
@pytest.mark.parametrize("decreasing", [False, True])
def test_the_band_runs_through_the_quoted_limits(interval, decreasing):
    levels = 100 - np.array(HEIGHTS) if decreasing else HEIGHTS
    asked = Analysis(quantiles=(0.2,), interval=interval, confidence=0.8, reruns=500)
    report = analyze(levels, DROPS, asked, decreasing=decreasing)
    chances, *edges = band(report)
    for p, found in report.quantiles.items():
        assert sorted(np.interp(p, chances, x) for x in edges) == pytest.approx(found.quoted[1:3])


@pytest.mark.parametrize(("go", "said"), [(0, "0 of 6 went at 360 N"), (1, "6 of 6 went at 360 N")])
def test_one_outcome_is_a_result(go, said):
    asked = Analysis(at=(300, 400), no_fire=0.4, all_fire=0.6)
    report = analyze([360] * 6, [go] * 6, asked, levels=LOADS, unit="N")
    text, found = words(report), report.to_dict()
    assert said in text
    assert ("above 61%" if go else "below 39%") in text
    assert ("test at" in text) == bool(go)
    assert f"a go at {300 if go else 400} N cannot be given" in text
    assert found["at"][go]["quoted"]["method"] == "binomial"
    assert [bound["level"] for bound in found["bounds"]] == ([None, 360] if go else [360, None])
    assert "it takes 2,995 no-goes" in words(analyze([360] * 6, [0] * 6, Analysis(no_fire=0.001)))


def test_a_level_below_zero_is_not_printed_and_the_other_scale_is_offered(lab):
    lab("new lot --low 2 --high 90 --unit cm")
    lab.follow(24, 25, 10, seed=2)
    command = "report --no-fire 0.001 --confidence 0.8 --reruns 500"
    assert not lab.json(command)["bounds"][0]["possible"]
    text = lab.text(command)
    assert "The curve gives no such level that the rig could have" in text
    assert "--log" in lab(command).stderr and "--log" not in text
    assert not re.search(r" -\d", text.partition("Fitted curve")[0])
    refit = lab.json(f"{command} --log")
    assert (refit["scale"], refit["departures"], refit["calibration"]["rerun"]) == (
        "log10",
        [],
        "design",
    )
    other = next(x for x in lab.json(command)["alternatives"] if x["scale"] == "log10")
    assert other["bounds"][0]["level"] == refit["bounds"][0]["quoted"]["level"]
    lab("new logged --low 2 --high 90 --unit cm --log")
    lab.follow(12, 25, 10, "logged")
    assert "--log or --linear" in lab.refused("compare lot logged")
    assert lab.json("compare lot logged --linear --interval profile")["ratio"] is None


@pytest.mark.parametrize(
    ("goes", "flagged"), [((2, 14, 5, 17, 12, 19), True), ((2, 5, 9, 13, 16, 19), False)]
)
def test_lack_of_fit(goes, flagged):
    outcomes = "".join("1" * count + "0" * (20 - count) for count in goes)
    report = analyze(np.repeat(range(1, 7), 20), outcomes, Analysis(interval="wald"))
    assert ("scatter more than the curve allows" in words(report)) == flagged


def test_digits_that_misled():
    wide = analyze(
        [20, 30, 35, 36, 37, 40, 50, 31], "00101011", Analysis(interval="bayes"), resolution=1
    )
    assert f"Median = {wide.median.estimate:.1f}" in words(wide)
    far = analyze(
        [1, 10, 100, 1000] * 3, "000101110011", Analysis((0.999,), interval="profile"), log=True
    )
    assert 1e7 < far.quantiles[0.999].high < math.inf
    assert not re.search(r"\de\+\d|\d{8}", words(far).partition("SHA-256")[0])


def test_compare_gets_a_bounded_difference(lab):
    for name, outcomes in (("a", "gnggn"), ("b", "gnngg")):
        lab(f"new {name} --low 10 --high 90 --unit cm")
        lab.record(outcomes, name)
    found = lab.json("compare a b --confidence 0.95")["difference"]
    assert None in (found["low"], found["high"])
    assert [*found["quoted"].values()][:3] == ["bayes", found["bayes_low"], found["bayes_high"]]
