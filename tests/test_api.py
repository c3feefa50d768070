import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from samples import LEVELS, OUTCOMES

import langlie_cli
from langlie_cli import Analysis, LanglieError, analyze, new_session, open_session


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
