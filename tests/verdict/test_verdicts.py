"""Requirements: reading them, the verdict, looking early, and planning for one."""

import math
from pathlib import Path

import numpy as np
import pytest
from samples import NEYER_LEVELS, NEYER_OPTIONS, NEYER_OUTCOMES, RUN
from scipy import stats

from langlie_cli import Analysis, LanglieError, analyze, new_session, open_session
from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.links import LINKS
from langlie_cli.requirements.reading import read_requirement
from langlie_cli.requirements.requirement import Scale
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.verdict_plan import Acceptance
from langlie_cli.simulation.verdicts import verdicts_of
from langlie_cli.verdict.terms import Look, Terms

STAIRS = "--design bruceton --start 50 --step 4"

LIMITS = "--low 10 --high 90 --unit cm --resolution 0.5"


def judged(lab, *more):
    return lab.json("report", *more)["requirements"][0]


@pytest.fixture
def trials(lab):
    session = new_session("source", "elsewhere", low=10, high=90, resolution=0.5)
    return [session.record(outcome).level for outcome in RUN], list(RUN)


@pytest.mark.parametrize(
    ("text", "kind", "p", "deviations", "criterion"),
    [
        ("H50 at least 25 cm", "median", 0.5, 0, (25, 1, False)),
        ("Median>=2,5", "median", 0.5, 0, (2.5, 1, False)),
        ("the median must be below -3", "median", 0.5, 0, (-3, -1, True)),
        ("all-fire 99.9% at most 3.5", "all-fire", 0.999, 0, (3.5, -1, False)),
        ("99% all fire < 4cm", "all-fire", 0.99, 0, (4, -1, True)),
        ("no-fire 0.1% at least 1", "no-fire", 0.001, 0, (1, 1, False)),
        ("no-fire 99.9% ≥ 1", "no-fire", 0.001, 0, (1, 1, False)),
        ("limiting height above 80", "limiting", None, 0, (80, 1, True)),
        ("mean + 5s at most 15", "mean", None, 5, (15, -1, False)),
        ("mean−2.5 s > 3", "mean", None, -2.5, (3, 1, True)),
    ],
)
def test_a_requirement_is_read_as_labs_write_it(text, kind, p, deviations, criterion):
    found = read_requirement(text, Scale("cm"))
    assert (found.kind, found.p, found.deviations, found.criterion) == (
        (kind, p, deviations, criterion)
    )


@pytest.mark.parametrize(
    ("options", "text", "words"),
    [
        (LIMITS, "good enough", "median at least 25"),
        (LIMITS, "median at least", "median at least 25"),
        (LIMITS, "median at least 25 N", "Give it in cm"),
        (LIMITS, "all-fire at most 3", "99.9%"),
        (LIMITS, "all-fire 1% at most 3", "names no tail"),
        (LIMITS, "all-fire 99.9 at most 3", "probability"),
        (STAIRS, "mean + 5s at most 3 with 95% confidence", "Leave out the confidence"),
        (STAIRS, "mean + 5s at most 3 if sigma is at most 1", "Leave out the bound"),
        (LIMITS, "mean + 7s at most 3", "run-down or a Bruceton"),
        (LIMITS, "median at least 1" + "0" * 200, "120 characters"),
        (LIMITS, "all-fire 99% at least 30", "must be at most"),
        (f"{LIMITS} --decreasing", "no-fire 1% at least 30", "must be at most"),
        (LIMITS, "limiting at least 80", "--design threshold"),
        ("--rig bam-friction", "H50 at least 80", "limiting at least 80"),
        ("--rig bam-friction", "limiting at least 800", "5 to 360 N"),
        ("--design fixed --ladder 35", "all-fire 90% at most 30", "must be within the"),
        ("--design fixed --ladder 35 --each 9", "mean + 5s at most 40", "several levels"),
        ("--design fixed --ladder 35", "all-fire 99.999% at most 35", "10,000"),
    ],
)
def test_what_cannot_be_read_or_answered_is_refused_at_the_start(lab, options, text, words):
    assert words in " ".join(lab.refused(f"new lot {options} --require", text).split())


@pytest.mark.parametrize("decreasing", [False, True])
def test_the_verdict_goes_by_the_one_sided_limits(trials, decreasing):
    way = -1 if decreasing else 1
    levels, options = [way * x for x in trials[0]], {"decreasing": decreasing}
    asked = Analysis(interval="bayes", require=["median at least -999", "median at most 999"])
    low, high = (one.level for one in analyze(levels, trials[1], asked, **options).requirements)
    wanted = {
        f"median at least {low - 0.001:.4f}": ("met", low),
        f"median at least {low + 0.001:.4f}": ("not shown", low),
        f"median at least {high + 0.001:.4f}": ("not met", high),
        f"median at most {high + 0.001:.4f}": ("met", high),
        f"median at most {low - 0.001:.4f}": ("not met", low),
    }
    report = analyze(levels, trials[1], Analysis(interval="bayes", require=[*wanted]), **options)
    assert [(one.verdict, one.level) for one in report.requirements] == [*wanted.values()]
    assert report.verdict == "not met"
    shown = float(report.requirements[0].reason.split()[2].rstrip(","))
    assert low - 0.001 <= shown <= low  # rounded down, but never across the requirement


def test_the_any_curve_level_is_the_most_cautious_of_four(trials):
    def bounds(**options):
        asked = Analysis(interval="bayes", all_fire=0.999, no_fire=0.01, **options)
        return analyze(*trials, asked, low=10, high=90, resolution=0.5).bounds

    each = np.array([[one.level for one in bounds(model=model)] for model in LINKS])
    no_fire, all_fire = bounds()
    assert (no_fire.any_curve, all_fire.any_curve) == (each[:, 0].min(), each[:, 1].max())
    assert bounds(any_curve=True)[1].quoted == ("any-curve", all_fire.any_curve)

    text = f"all-fire 99.9% at most {(all_fire.level + all_fire.any_curve) / 2:.2f}"
    for any_curve, verdict in ((False, "met"), (True, "not shown")):
        asked = Analysis(interval="bayes", require=text, any_curve=any_curve)
        (found,) = analyze(*trials, asked, low=10, high=90, resolution=0.5).requirements
        assert (found.verdict, found.any_curve) == (verdict, "not shown")


@pytest.mark.parametrize("interval", [None, "bayes"])
def test_trials_all_alike_get_no_safety_level_from_the_limits_typed(interval):
    asked = Analysis(no_fire=0.01, interval=interval)
    assert analyze([50, 70, 80], [0, 0, 0], asked, low=10, high=90).bounds[0].quoted.method is None


def test_neyers_example_gets_a_usable_all_fire_level(lab):
    table = lab.table(NEYER_LEVELS, NEYER_OUTCOMES)
    report = lab.json(f"analyze {table} {NEYER_OPTIONS} --quantile 0.5")
    bound = report["bounds"][1]
    assert (bound["kind"], bound["method"], bound["quoted"]["method"]) == (
        ("all-fire", "bayes", "bayes")
    )
    assert 8.6 < bound["quoted"]["level"] < bound["any_curve"] < 35  # the fitted point is 8.6


@pytest.mark.parametrize(
    ("goes", "shots", "text", "verdict"),
    [
        (29, 29, "all-fire 90% at most 35", "met"),
        (28, 28, "all-fire 90% at most 35", "not shown"),
        (29, 29, "all-fire 90% at most 34", "not shown"),
        (45, 46, "all-fire 90% at most 35", "met"),
        (44, 45, "all-fire 90% at most 35", "not shown"),
        (22, 29, "all-fire 90% at most 35", "not met"),
        (22, 29, "all-fire 90% at most 36", "not shown"),
        (0, 29, "no-fire 90% at least 35", "met"),
        (0, 5, "median at least 35", "met"),
        (29, 29, "all-fire 90% at most 35 with 99% confidence", "not shown"),
    ],
)
def test_at_one_level_the_binomial_limit_decides(goes, shots, text, verdict):
    report = analyze([35] * shots, np.arange(shots) < goes, Analysis(require=text), log=True)
    assert report.verdict == verdict
    if 0 < goes < shots:
        exact, found = stats.binomtest(goes, shots).proportion_ci(), report.to_dict()["one_level"]
        assert (found["low"], found["high"]) == pytest.approx(exact)


@pytest.mark.parametrize(
    ("outcomes", "text", "verdict"),
    [
        ("ggnnnnnn", "limiting at least 240", "met"),
        ("ggnnnnnn", "limiting above 240", "not met"),
        ("ggnnnnn", "limiting at least 240", "not shown"),
        ("ggnnnnn", "limiting at most 240", "not shown"),
        ("ggg", "limiting at least 240", "not met"),
        ("nnnnnn", "limiting above 360", "met"),
        ("nnnnnn", "limiting at most 360", "not met"),
        ("g" * 10, "limiting at least 5", "not shown"),
    ],
)
def test_a_limiting_level(lab, outcomes, text, verdict):
    lab("new lot --rig bam-friction --require", text)
    lab.record(outcomes)
    assert (judged(lab)["verdict"], judged(lab)["confidence"]) == (verdict, None)
    assert lab.json("status")["progress"]["settled"] == (verdict != "not shown")


@pytest.mark.parametrize("way", [1, -1])
def test_a_stray_outcome_outweighs_the_curve(way):
    def report(strays):
        counts = {1.5: strays, 2.0: 0, 2.1: 3, 2.2: 25, 2.3: 47, 2.4: 50}
        goes = np.concatenate([np.arange(50) < count for count in counts.values()])
        text = f"no-fire 99.9% {'at least' if way > 0 else 'at most'} {way * 1.5}"
        asked = Analysis(require=text, interval="bayes")
        return analyze(way * np.repeat([*counts], 50), goes, asked, decreasing=way < 0)

    assert [report(strays).verdict for strays in (0, 1)] == ["met", "not shown"]
    assert ["DO NOT RELY" in " ".join(report(x).warnings) for x in (0, 1)] == [False, True]


def test_a_summary_and_a_list_keep_what_qualifies_a_verdict(lab):
    lab(f"new lot {LIMITS} --sample A --trials 30 --require", "median at least 80")
    lab.record(RUN)
    lab("record spoiled --note jam")
    lab("edit --require", "all-fire 90% at most 200", "--require", "median at least 20")
    assert "MET overall" in lab.text("close")
    sheet = lab.text("summary --sample A")
    for words in ("set after the first trial", "all-fire (90%) at most 200 cm", "Found", "jam"):
        assert words in sheet
    assert "†" in lab.text("summary")
    assert "MET; Median" in lab.text("list")


def test_mean_and_s_are_the_designs_own(lab):
    lab('new lot --design bruceton --start 50 --step 4 --require "mean + 2s at most 99"')
    lab.record(RUN)
    report = lab.json("report")
    own = report["dixon_mood"]
    assert report["requirements"][0]["level"] == pytest.approx(own["mean"] + 2 * own["s"])


def test_only_the_planned_count_gets_the_whole_risk(lab):
    lab(
        f"new lot {LIMITS} --trials 12 --require",
        "median at least 11",
        "--require",
        "no-fire 1% > 0",
    )
    lab.record(RUN[:7])
    assert (judged(lab)["verdict"], judged(lab)["level"]) == ("not shown", None)
    for outcomes, wanted in ((RUN[7:11], [0.995, 0.998]), (RUN[11], [0.95, 0.98])):
        lab.record(outcomes)
        assert [x["confidence"] for x in lab.json("report")["requirements"]] == wanted
    lab("undo")
    lab.record("n")
    assert judged(lab)["confidence"] == 0.95
    lab("edit --trials 13")
    lab.record("g")
    assert lab.json("report")["requirements"][1]["confidence"] == 0.998


@pytest.mark.parametrize("again", [["reopen", "undo"], ["reopen", "void 3 --reason odd"]])
def test_reopening_earns_no_second_look(lab, again):
    lab(f"new lot {LIMITS} --trials 12 --require", "median at least 11")
    lab.record(RUN[:12])
    lab.close()
    for command in again:
        lab(command)
    lab.record("n")
    assert judged(lab)["confidence"] == 0.995


def test_the_screen_says_when_it_is_settled_but_not_which_way(lab):
    said = set()
    for name, text in (("good", "median at least 15"), ("bad", "median at least 85")):
        assert lab.json(f"new {name} {LIMITS} --require", text)["settings"]["trials"] == 30
        lab.record(RUN[:7], name)
        assert lab.json("status", name)["progress"]["settled"] is False
        lab.record(RUN[7:20], name)
        progress = lab.json("status", name)["progress"]
        assert (progress["settled"], progress["can_stop"]) == (True, True)
        assert progress["advice"] in " ".join(lab("run", name, stdin="q\n").stdout.split())
        said.add(progress["advice"])
    assert len(said) == 1
    assert [open_session(x).report().verdict for x in ("good", "bad")] == ["met", "not met"]
    assert lab("close bad").exit_code == 0


def test_a_requirement_that_came_or_went_late_is_marked(lab):
    lab(f"new lot {LIMITS} --require", "median at least 70")
    lab("edit --require", "median at least 80")
    lab.record(RUN[:10])
    assert judged(lab)["set_late"] is False
    assert lab.json("report --require", "H50 < 99")["requirements"][1]["set_late"] is True
    lab("edit --require", "median at least 20")
    assert judged(lab)["set_late"] is True
    lab("edit --require none")
    report = lab.json("report --interval bayes")
    assert (report["verdict"], lab.json("status")["progress"]["settled"]) == (None, None)
    assert 'dropped since: "median at least 80"' in " ".join(report["warnings"])


def test_a_requirement_is_judged_alike_whether_it_is_stored_or_not(lab):
    lab(f"new lot {LIMITS}")
    lab.record(RUN[:20])
    text = "all-fire 99.9% at most 200 with 99% confidence"
    asked = judged(lab, "--interval", "bayes", "--require", text)
    assert judged(lab, "--require", text) == asked
    lab("edit --require", text)
    assert (judged(lab), lab.json("status")["settings"]["trials"]) == (asked, 30)


def test_a_rig_and_a_copy_bring_their_requirements(lab):
    text = 'unit = "N"\nlevels = [5, 10, 20]\ndesign = "threshold"\nrequire = '
    Path("rig.toml").write_text(text + '["limiting >= 10", "median > 6"]', encoding="utf-8")
    made = lab.json("new lot --rig rig.toml")
    assert made["settings"]["require"] == ["limiting >= 10"]
    assert "median > 6" in made["next"]["warnings"][0]
    assert lab.json("new copy --like lot")["settings"]["require"] == ["limiting >= 10"]
    assert lab.json("new free --rig rig.toml --require none")["settings"]["require"] == []
    Path("rig.toml").write_text(text + '"fine"', encoding="utf-8")
    with pytest.raises(LanglieError, match=r"rig.toml.*cannot be read"):
        new_session("bad", rig="rig.toml")


@pytest.mark.parametrize("text", ["median at least -1", "all-fire 99% at most 4.7", "mean+s < 2.6"])
def test_a_plan_judges_each_test_as_its_report_would(text, tmp_path):
    setup, terms = Setup.of(low=-4, high=4), Terms((), Look.PLANNED)
    plan = Acceptance(Truth(0, 1), (text,), terms, stated_sigma=1.5)
    rule = plan.truth.run(setup, (1,), 12, 8)
    verdicts = []
    for test, goes in enumerate(rule.goes.T):
        session = new_session(
            f"t{test}", tmp_path, low=-4, high=4, trials=12, require=text, sigma_at_most=1.5
        )
        for go in goes:
            session.record(go)
        verdicts.append(session.report(Analysis(interval="bayes")).verdict == "met")
    assert verdicts_of(plan.terms_for(setup), rule, np.arange(8)).met.tolist() == verdicts
    assert len(set(verdicts)) == 2


def test_plan_recommends_nine_in_ten_or_says_that_nothing_will_do(lab):
    scene = "plan --mu 0 --sigma 1 --low -4 --high 4"
    design = lab.json(f"{scene} --require", "median at least -1.5")["designs"][0]
    chances = {row["trials"]: row["chance"]["value"] for row in design["rows"]}
    assert chances[10] < 0.9 <= chances[design["recommended"]]
    for text, words in (
        ("median > -0.1", "fewer than nine tests in ten"),
        ("median > 1", "itself fails"),
    ):
        assert words in lab.text(f"{scene} --max-trials 10 --require", text)
    assert "--require" in lab.refused(scene, code=2)
    one_level = "plan --mu 0 --sigma 1 --design fixed --ladder 3 --require"
    (first, *_) = lab.json(one_level, "all-fire 90% at most 3")["designs"][0]["rows"]
    assert first["trials"] == 29
    assert math.isclose(first["chance"]["value"], stats.norm.cdf(3) ** 29, abs_tol=0.02)
