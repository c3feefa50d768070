"""One judge, on terms fixed before the first shot: nothing done later can grant a "met"."""

from datetime import timedelta

import numpy as np
import pytest
from samples import RUN

from langlie_cli import Analysis, new_session
from langlie_cli.analysis.decisions import verdict_of
from langlie_cli.analysis.progress import progress_of
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.setup import Setup, requirements_on
from langlie_cli.session import entries
from langlie_cli.session.schema import Settings, now
from langlie_cli.session.state import Seen, Session
from langlie_cli.session.store import Store
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.verdict_plan import Acceptance
from langlie_cli.simulation.verdicts import verdicts_of
from langlie_cli.verdict.terms import Look, Terms, Verdict, overall

LIMITS = "--low 10 --high 90 --unit cm --resolution 0.5"
MET, NOT_MET, NOT_SHOWN = Verdict


def judged(lab, *more):
    return lab.json("report", *more)["requirements"][0]


def session_of(folder, levels, goes, **options):
    """In memory, but for its start."""
    store = Store(folder)
    session = store.create(f"t{len(store.names())}", Settings.of(**options))
    for level, go in zip(levels, goes, strict=True):
        events = entries.record(session, Seen(bool(go)), level, force=True)
        session = Session(session.name, session.document.extended(events))
    return session


@pytest.fixture
def borderline(lab):
    """Runs a test of 20 with a median near 41 cm, which is required to be at least a level."""

    def start(level):
        lab(f"new lot {LIMITS} --trials 20 --require", f"median at least {level}")
        lab.record(RUN[:20])
        return judged(lab)

    return start


def test_the_verdict_of_several():
    assert [overall(x) for x in ([MET, MET], [MET, NOT_SHOWN], [NOT_SHOWN, MET])] == (
        [MET, NOT_SHOWN, NOT_SHOWN]
    )
    assert (overall([MET, NOT_SHOWN, NOT_MET]), overall([])) == (NOT_MET, None)


def test_met_and_not_shown_together_are_not_shown(lab):
    lab(f"new lot {LIMITS} --trials 20 --require 'median > 15' --require 'median > 41'")
    lab.record(RUN[:20])
    report = lab.json("close")
    assert [one["verdict"] for one in report["requirements"]] == ["met", "not shown"]
    assert (report["verdict"], lab.json("status")["progress"]["settled"]) == ("not shown", False)


@pytest.mark.parametrize(
    ("option", "remedy"),
    [
        ("--confidence 0.6", 'end the requirement in "with 60% confidence"'),
        ("--interval wald", "--interval wald is set aside"),
        ("--interval profile", "--interval profile is set aside"),
        ("--model cloglog", "give it to `langlie new`"),
        ("--log", "give it to `langlie new`"),
    ],
)
def test_an_option_moves_neither_the_verdict_nor_its_limit(lab, borderline, option, remedy):
    own = borderline(38)
    report = lab.json(f"close {option}")
    assert (own["verdict"], report["requirements"]) == ("not shown", [own])
    assert remedy in " ".join(report["warnings"])


def test_a_stricter_option_can_withhold_a_met(lab, borderline):
    own = borderline(30)
    report = lab.json("report --confidence 0.999")
    (strict,) = report["requirements"]
    assert (own["verdict"], strict["verdict"], strict["withheld"]) == ("met", "not shown", True)
    assert "Met as the test was set up, but not with 99.9% confidence" in " ".join(
        report["warnings"]
    )
    assert judged(lab, "--confidence", "0.96")["level"] < own["level"]
    lab("edit --require", "median at least 55")
    assert judged(lab, "--confidence", "0.999")["verdict"] == "not met"


@pytest.mark.parametrize("change", ["--low 35 --high 48", "--high 400", "--low -300"])
def test_limits_moved_after_the_last_shot_move_nothing(lab, borderline, change):
    own = borderline(38)
    lab(f"limits {change}")
    assert judged(lab) == own


@pytest.mark.parametrize(
    ("steps", "confidence"),
    [
        (["close", "reopen", "note later", "undo", "close"], 0.95),
        (["undo", "record go"], 0.95),
        (["amend 3 no-go"], 0.95),
        (["record go", "close", "reopen", "void 21 --reason odd"], 0.995),
        (["record go", "undo"], 0.995),
        (["void 3 --reason odd", "record go"], 0.995),
        (["close", "reopen", "amend 3 no-go"], 0.995),
        (["report --save", "undo", "record no-go"], 0.995),
        (["close", "reopen", "void 3 --reason odd", "undo"], 0.995),
    ],
)
@pytest.mark.parametrize("clock", [1, -1])
def test_the_planned_look_comes_once_whatever_the_clock(
    lab, borderline, monkeypatch, steps, confidence, clock
):
    borderline(36)
    times = (now() + clock * timedelta(hours=hour) for hour in range(1, 99))
    monkeypatch.setattr(entries, "now", lambda: next(times))
    for step in steps:
        lab.close() if step == "close" else lab(step)
    assert judged(lab)["confidence"] == confidence


def test_an_early_close_or_void_does_not_cost_the_planned_look(lab):
    lab(f"new lot {LIMITS} --trials 12 --require", "median at least 11")
    lab.record(RUN[:11])
    lab("void 2 --reason jam")
    lab.close()
    assert "stop before or after the 12 trials planned" in lab.text("reopen")
    lab.record("gn")
    assert judged(lab)["confidence"] == 0.95


def test_a_demonstration_that_went_on_does_not_get_its_look_back(lab):
    lab("new lot --design fixed --ladder 35 --require", "all-fire 90% at most 35")
    lab("record 29/29")
    assert judged(lab)["verdict"] == "met"
    lab("record no-go")
    lab("void 30 --reason odd")
    assert judged(lab)["verdict"] == "not shown"


def test_a_run_down_is_judged_on_its_own_scale(lab):
    lab("new lot --design run-down --start 7 --step 1 --each 25 --require", "mean + 5s at least 15")
    for tally in ("13/25", "25/25", "2/25", "0/25"):
        lab(f"record {tally}")
    own = judged(lab)
    assert (own["verdict"], judged(lab, "--log")) == ("not met", own)


def test_a_table_is_not_judged_by_wald_limits_or_at_a_lower_confidence(lab, borderline):
    borderline(38)
    lab("export run.csv")
    line = f"analyze run.csv {LIMITS} --require 'median at least 38'"
    (own,) = lab.json(line)["requirements"]
    for option in ("--interval wald", "--confidence 0.6"):
        assert lab.json(f"{line} {option}")["requirements"] == [own]


CASES = [
    ({"low": 10, "high": 90, "trials": 14}, "median at least 36"),
    ({"low": 10, "high": 90, "trials": 14, "any_curve": True}, "all-fire 90% at most 85"),
    ({"design": "bruceton", "start": 40, "step": 5, "trials": 14}, "mean - s at least 35"),
    ({"design": "bruceton", "start": 40, "step": 5, "trials": 14}, "10% point at least 15"),
    ({"design": "fixed", "ladder": (36,), "each": 14}, "median at least 36"),
    ({"design": "fixed", "ladder": (31,), "each": 14}, "no-fire 30% at least 31"),
]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("options", "text"), CASES)
def test_the_screen_the_report_and_plan_agree(tmp_path, options, text, log):
    options = options | ({"log": True} if log else {})
    options |= {"step": 0.05} if log and "step" in options else {}
    setup = Setup.of(**{k: x for k, x in options.items() if k not in ("trials", "any_curve")})
    terms = Terms((), Look.PLANNED, any_curve="any_curve" in options)
    plan = Acceptance(Truth(1.62, 0.06) if log else Truth(42, 6), (text,), terms)
    rule, verdicts = plan.truth.run(setup, (7,), 14, 10), []
    for levels, goes in zip(rule.levels.T, rule.goes.T, strict=True):
        session = session_of(tmp_path, levels, goes, **options, require=text)
        verdicts.append(verdict_of(RecordedTest.of_session(session)))
        assert progress_of(session).settled == (verdicts[-1] != NOT_SHOWN)
    assert verdicts_of(plan.terms_for(setup), rule, np.arange(10)).met.tolist() == [
        x == MET for x in verdicts
    ]
    assert MET in verdicts


def test_plan_sees_one_stray_outcome_at_the_very_level_required(tmp_path):
    """On a log scale, a level that is taken to the axis and back may miss itself."""
    options = {"design": "fixed", "ladder": (20, 22, 24, 26, 50), "each": 40, "log": True}
    setup, text = Setup.of(**options), "all-fire 99% at most 50"
    terms = Terms(requirements_on(setup.rig, [text]), Look.PLANNED)
    for strays, verdict in ((0, MET), (1, NOT_SHOWN)):
        goes = np.concatenate([np.arange(40) < count for count in (1, 14, 32, 39, 40 - strays)])
        session = session_of(
            tmp_path, np.repeat(setup["ladder"], 40), goes, **options, require=text
        )
        assert verdict_of(RecordedTest.of_session(session)) == verdict
        assert verdicts_of(terms, session.rule, np.arange(1)).met[0] == (verdict == MET)


@pytest.mark.parametrize("seed", range(6))
def test_no_unit_or_mirror_changes_a_verdict(tmp_path, seed):
    rule = Truth(42, 6).run(Setup.of(low=10, high=90), (seed,), 16, 1)
    required = [("median", 1, 36), ("median", -1, 40), ("all-fire 90%", -1, 70), ("mean", 1, 42)]

    def verdicts(factor, offset):
        low, high = sorted(offset + factor * x for x in (10, 90))
        texts = [
            f"{name} {'>=' if way * factor > 0 else '<='} {offset + factor * level:g}"
            for name, way, level in required
        ]
        options = {"low": low, "high": high, "decreasing": factor < 0, "trials": 16}
        session = new_session(f"by {factor}", tmp_path, **options, require=texts)
        for level, go in zip(offset + factor * rule.levels[:, 0], rule.goes[:, 0], strict=True):
            session.record(go, at=level, force=True)
        return [(one.verdict, one.any_curve) for one in session.report().requirements]

    assert verdicts(1, 0) == verdicts(0.001, 0) == verdicts(25.4, 500) == verdicts(-1, 100)


@pytest.mark.parametrize("seed", range(8))
def test_no_option_grants_a_met(tmp_path, seed):
    rng = np.random.default_rng(seed)
    texts = [f"median >= {x}" for x in (32, 35, 38, 41)] + ["mean + s <= 47"]
    texts += [f"all-fire 90% <= {x}" for x in (55, 70, 90)]
    session = new_session("lot", tmp_path, low=10, high=90, trials=14, require=texts)
    for strength in rng.normal(42, 6, rng.choice([12, 14, 14, 16])):
        session.record(session.next().level > strength)
    own = [one.verdict for one in session.report(Analysis(interval="bayes")).requirements]
    for _ in range(3):
        asked = Analysis(
            confidence=rng.choice([0.5, 0.8, 0.95, 0.99]),
            interval=str(rng.choice(["wald", "profile", "fieller", "bayes"])),
            model=str(rng.choice(["probit", "logit", "cloglog", "loglog"])),
            **{name: bool(rng.integers(2)) for name in ("log", "one_sided", "any_curve")},
        )
        for then, one in zip(own, session.report(asked).requirements, strict=True):
            assert one.verdict == then or (then, one.verdict) == (MET, NOT_SHOWN)
