"""The run-down and fixed ladders, by the book and otherwise."""

from pathlib import Path

import numpy as np
import pytest

from langlie_cli import new_session

RUN_DOWN = {"design": "run-down", "start": 7, "step": 1, "each": 10, "unit": "in"}
FLAGS = "--design run-down --start 7 --step 1 --each 10 --unit in"
# By hand: the rises are 0.2, 0.3, 0.4 and 0.1 at 5.5, 6.5, 7.5 and 8.5.
GOES = {7: 5, 8: 9, 9: 10, 6: 2, 5: 0}
MEAN, S = 6.9, 0.84**0.5


def run_down(goes, **options):
    """Each level is entered as it is given, whatever the design asks for."""
    session, asked = new_session("lot", **RUN_DOWN | options), []
    for level, count in goes.items():
        asked.append(session.next().level)
        session.record_tally(*(count if isinstance(count, tuple) else (count, 10)), at=level)
    return session, asked


def test_a_run_down_by_the_book(lab):
    session, asked = run_down(GOES, require=["mean + 5s at most 11.5", "mean - 2s at least 5.1"])
    report = session.report().to_dict()
    assert asked == [*GOES]
    assert report["run_down"] == pytest.approx({"mean": MEAN, "s": S, "complete": True})
    assert [one["verdict"] for one in report["requirements"]] == ["met", "not met"]
    assert report["fit"]["mu"] == pytest.approx(MEAN, abs=0.05)
    assert "Sum 1.000 6.900 0.840" in lab.text("report")


@pytest.mark.parametrize(
    "goes", [{7: 10, 6: 4, 5: 0}, {7: 0, 8: 0, 9: 3, 10: 10}, {7: 3, 8: 0, 9: 10, 6: 10, 5: 0}]
)
def test_a_side_that_the_start_ends_is_skipped(lab, goes):
    session, asked = run_down(goes)
    assert (asked, session.report().to_dict()["run_down"]["complete"]) == ([*goes], True)


def test_a_log_scale_and_a_decreasing_rig(lab):
    goes = {100: 5, 10: 10, 1000: 0}
    session, asked = run_down(goes, start=100, log=True, decreasing=True, require="mean+s <= 320")
    report = session.report().to_dict()
    assert asked == [*goes]
    assert report["run_down"] == pytest.approx({"mean": 100, "s": 0.5, "complete": True})
    assert report["requirements"][0]["level"] == pytest.approx(10**2.5)


def test_a_skipped_level_and_extra_shots_are_allowed_for_and_named(lab):
    session, _ = run_down({7: (6, 12), 9: 10, 6: 2, 5: 0})
    report = session.report().to_dict()
    assert report["run_down"]["mean"] == pytest.approx(0.2 * 5.5 + 0.3 * 6.5 + 0.5 * 8)
    for words in ("skipped between 7 in and 9 in", "12 at 7 in"):
        assert words in " ".join(report["warnings"])


@pytest.mark.parametrize(
    ("goes", "options", "complete", "why"),
    [
        ({7: 5, 8: 9, 6: 0}, {"rig_max": 8}, True, "end of the rig before a level at which all"),
        ({7: 5, 8: 10, 6: 1}, {}, False, "not ended on a level at which none went"),
        ({7: 5, 8: (3, 3), 6: 0}, {}, False, "not ended on a level at which all went"),
        ({7: 5, 8: 10, 9: 9, 6: 0}, {}, False, "not ended on a level at which all went"),
    ],
)
def test_no_mean_and_s_without_both_ends(lab, goes, options, complete, why):
    session, _ = run_down(goes, require="mean + 5s at most 99", **options)
    report = session.report().to_dict()
    assert report["run_down"] == {"mean": None, "s": None, "complete": complete}
    assert report["verdict"] == "not shown"
    assert why in lab.text("report")


def test_an_s_of_zero_meets_no_requirement(lab):
    report = run_down({7: 10, 6: 0}, require="mean + 5s at most 7")[0].report().to_dict()
    assert (report["run_down"]["mean"], report["verdict"]) == (6.5, "not shown")


def test_a_run_down_steps_on_the_rigs_levels(lab):
    lab("new lot --rig type-12 --design run-down --each 2")
    lab.record("gnggnn")
    assert [level for _, level, _ in lab.trials()] == [36, 36, 45, 45, 29, 29]
    assert lab.json("next")["complete"]


def test_a_fixed_ladder_keeps_its_order_and_comes_back_for_a_skipped_level(lab):
    session = new_session("lot", design="fixed", ladder=[30, 10.125, 20], each=2)
    assert "shot 1 of 2" in lab("next").stdout
    levels = [session.record(1, at=at).level for at in (None, 30.1, 20, None)]
    assert "Not tested, though planned: 10.125" in " ".join(session.report().warnings)
    levels += [session.record(0).level for _ in "12"]
    assert (levels, lab.json("next")["complete"]) == ([30, 30.1, 20, 20, 10.125, 10.125], True)


@pytest.mark.parametrize(
    ("text", "trials"),
    [("all-fire 90% at most 35", 29), ("no-fire 0.1% at least 35", 2995), ("median > 30", 5)],
)
def test_a_demonstration_is_sized_by_its_requirement(lab, text, trials):
    assert f"{trials:,} trials" in lab("new lot --design fixed --ladder 35 --require", text).stderr
    goes = trials if text.startswith("all") else 0
    lab(f"record {goes}/{trials}")
    report = lab.json("report")
    assert (report["verdict"], report["requirements"][0]["confidence"]) == ("met", 0.95)


def test_a_demonstration_earns_nothing_by_going_on_after_a_failure(lab):
    lab("new lot --design fixed --ladder 35 --require", "all-fire 90% at most 35")
    lab("record 20/20")
    assert not lab.json("status")["progress"]["settled"]
    assert "The requirement is settled" in lab("record no-go").stderr
    lab("record 8/8")
    lab("record 17/17")  # 45 of 46 would do, had that been the plan
    assert lab.json("report")["verdict"] == "not shown"


@pytest.mark.parametrize("order", [sorted(GOES), [*GOES]])
def test_counts_per_level_are_analysed_imported_and_exported(lab, order):
    rows = "".join(f"{level},{GOES[level]},10\n" for level in order)
    Path("counts.csv").write_text(f"height,fired,tested\n{rows}", encoding="utf-8")
    lab(f"new lot {FLAGS}")
    lab("import counts.csv")
    lab("export again.csv")
    assert len(Path("again.csv").read_text(encoding="utf-8-sig").splitlines()) == 6
    for command in (f"analyze counts.csv {FLAGS}", "report", f"analyze again.csv {FLAGS}"):
        report = lab.json(command)
        assert (report["run_down"]["mean"], report["departures"]) == (pytest.approx(MEAN), [])


def test_simulate_scores_the_run_downs_own_mean(lab):
    (design,) = lab.json("simulate --mu 7 --sigma 1 --design run-down --runs 200")["designs"]
    assert 40 <= design["limiting"]["trials"]["value"] <= 60
    assert np.isclose(design["quantiles"][0]["own"]["rmse"]["value"], 0.24, atol=0.05)


def test_a_run_that_obeys_its_rule_only_in_reverse_gets_no_mean(lab):
    levels = [50, 46, 50, 46, 42, 46, 50, 54, 50, 46, 50, 46]
    options = "--design bruceton --start 50 --step 4 --interval profile"
    right, wrong = (
        lab.json(f"analyze {lab.table(levels, outcomes)} {options}")
        for outcomes in ("101100011010", "010011100101")
    )
    assert (right["dixon_mood"]["mean"], wrong["dixon_mood"]["mean"]) == (48, None)
    assert ["reversed" in " ".join(x["warnings"]) for x in (right, wrong)] == [False, True]
