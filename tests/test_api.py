import copy
import doctest
import pickle
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import fields, replace
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import LEVELS, OUTCOMES

import langlie_cli
from langlie_cli import Analysis, LanglieError, analyze, new_session, open_session
from langlie_cli.designs.options import RIG_OPTIONS
from langlie_cli.designs.registry import design_options
from langlie_cli.session.schema import Settings


def test_the_api_and_the_commands_share_sessions(lab):
    session = new_session("lot", low=10, high=90, unit="cm", levels=[10, 30, 40, 50, 90])
    assert session.next().level == 50
    assert session.record("go").level == 50
    session.record(np.False_, at=np.float64(31))
    lab("record go")
    assert [trial.outcome for trial in open_session("lot").trials] == ["go", "no-go", "go"]
    session.undo()
    session.close()
    report = session.report(Analysis(interval="profile"))
    assert report.to_dict() == lab.json("report --interval profile")
    with pytest.raises(LanglieError, match="closed"):
        session.record(True)


def test_threads_do_not_lose_trials(lab):
    session = new_session("lot", low=10, high=90)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda level: session.record(True, at=level), range(20, 40)))
    assert sorted(trial.level for trial in session.trials) == list(range(20, 40))


def test_analyze():
    report = analyze(LEVELS, OUTCOMES, Analysis(interval="wald"), levels=[20, 40, 60])
    assert (report.mu, report.sigma.estimate) == pytest.approx((41.997205, 1.329233), abs=1e-6)


@pytest.mark.parametrize(("levels", "outcomes"), [([1, 2], [1]), ([np.nan], [1]), ([1], [2])])
def test_bad_data_is_refused(levels, outcomes):
    with pytest.raises(LanglieError):
        analyze(levels, outcomes)


def test_every_public_name_exists_and_is_documented(lab):
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    for name in langlie_cli.__all__:
        assert getattr(langlie_cli, name)
        assert name in page
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert lab.json("status")["state"] == "closed"


def test_the_examples_in_the_docstrings(lab):
    failed, tried = doctest.testmod(langlie_cli.api)
    assert (failed, tried > 10) == (0, True)


def test_results_are_frozen_and_show_what_is_quoted(lab):
    report = analyze([30, 38, 41, 43, 46, 50], [0, 0, 1, 0, 1, 1])
    median, trial = report.median, new_session("lot", rig="bam-friction").record("explosion")
    assert [*median][:2] == [median.estimate, -np.inf] and len([*median]) == 5
    assert median != replace(median, quoted=median.quoted._replace(low=0))
    assert repr(median).startswith("Estimate(quoted=Quoted(method='bayes', low=22.15")
    assert "22.2 to 60.6" in repr(report)
    assert "word='explosion'" in repr(trial)
    for result, name in ((median, "quoted"), (trial, "word")):
        for other in (copy.deepcopy(result), pickle.loads(pickle.dumps(result))):
            assert getattr(other, name) == getattr(result, name)
    for result, name in ((median, "quoted"), (median, "new"), (trial, "word"), (report, "sigma")):
        with pytest.raises(AttributeError):
            setattr(result, name, 1)
    with pytest.raises(TypeError):
        report.quantiles[0.9] = median
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Analysis(quantiles=[2]), "^quantiles must be"),
        (lambda: Analysis(no_fire=0.9), "^no_fire is"),
        (lambda: analyze([1], [1], low=2, high=1), r"^low \(2\) must be below high"),
        (lambda: new_session("a", design="neyer", low=1, high=2), "needs sigma_guess"),
        (lambda: new_session("a", low=1, high=2).record(1, at=5), "add force=True"),
        (lambda: new_session("a", low=1, high=2).record("--go"), "^'--go' is not"),
    ],
)
def test_errors_name_arguments(lab, call, words):
    with pytest.raises(LanglieError, match=words):
        call()


ANYTHING = st.one_of(
    st.sampled_from([None, True, b"x", "go", "cm", "\ud800", "\0", 10**400, 1j, object(), Path()]),
    st.sampled_from([np.arange(2), np.float32(30), np.int64(2), np.True_, Decimal(40), [[1]], {}]),
    st.sampled_from([{"a": None}, {1: "b"}, ("x",), [20, 30], "x" * 1001, datetime.max]),  # noqa: DTZ901
    st.floats(),
    st.integers(-2, 60),
)


def arguments(*names):
    return st.dictionaries(st.sampled_from(names), ANYTHING, min_size=1, max_size=2)


def test_a_note_of_none_is_no_note(lab):
    assert new_session("lot", low=10, high=90).record("no-go", note=None).note == ""
    assert lab.trials() == [(1, 50, "no-go")]


def test_no_argument_to_record_can_harm_a_session(lab):
    session = new_session("lot", low=10, high=90)

    @settings(max_examples=200)
    @given(arguments("outcome", "at", "note", "trial", "force"))
    def check(wrong):
        before, count = lab.files(), len(session.trials)
        try:
            session.record(**{"outcome": "go"} | wrong)
        except LanglieError:
            assert lab.files() == before
        else:
            assert len(session.trials) == count + 1
        assert (
            Path("sessions/.backup/lot.json").read_bytes() == Path("sessions/lot.json").read_bytes()
        )

    check()


@settings(max_examples=300)
@given(arguments("name", *Settings.model_fields, *RIG_OPTIONS, *design_options(), "colour"))
def test_any_settings_give_a_session_that_opens_or_a_refusal(wrong):
    with tempfile.TemporaryDirectory() as folder:
        try:
            made = new_session(**{"name": "lot", "folder": folder, "low": 10, "high": 90} | wrong)
        except LanglieError:
            assert not list(Path(folder).glob("*.json"))
        else:
            assert open_session(made.name, folder).record("go").number == 1


@settings(max_examples=200)
@given(arguments(*(field.name for field in fields(Analysis)), "levels", "outcomes", "cores", "low"))
def test_any_analysis_gives_a_report_or_a_refusal(wrong):
    data = wrong.pop("levels", [1, 1]), wrong.pop("outcomes", [1, 1])
    others = {name: wrong.pop(name) for name in ("cores", "low") if name in wrong}
    with suppress(LanglieError):
        assert analyze(*data, Analysis(**wrong), **others).to_dict()["n"] == len(data[0])
