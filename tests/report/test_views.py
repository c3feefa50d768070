import base64
import hashlib
import html
import math
import os
import re
from pathlib import Path

import numpy as np
import pytest
from samples import LEVELS, NEYER_LEVELS, NEYER_OPTIONS, NEYER_OUTCOMES, OUTCOMES, RUN

from langlie_cli import Analysis, analyze
from langlie_cli.notation import in_full, rounded
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.views.html import page_html
from langlie_cli.report.views.letterhead import Letterhead
from langlie_cli.report.views.terminal import page_text

PROFILE = Analysis(interval="profile")


def test_close_prints_and_saves_the_report(lot):
    lot.record(RUN)
    lot("void 30 --reason jammed")
    printed = lot("close").stdout
    saved = Path("sessions/lot.report.txt").read_text(encoding="utf-8")
    assert saved.split() == printed.split()
    assert max(map(len, saved.splitlines())) <= 80
    report = lot.json("report")
    median = report["quantiles"][0]
    assert f"│ Median = {median['estimate']:.1f} cm" in saved
    assert f"95% interval {median['low']:.1f} to {median['high']:.1f} cm" in saved
    assert [one["p"] for one in report["quantiles"]] == [0.5]
    for words in (
        "2,000 re-runs",
        "Profile",
        "corrected",
        "jammed",
        "Fitted curve",
    ):
        assert words in saved
    assert "next level" not in saved
    rows = "".join(f"{x!r},{int(y == 'go')}\n" for _, x, y in lot.trials())
    assert hashlib.sha256(f"level,outcome\n{rows}".encode()).hexdigest() in saved
    assert all(warning in lot.text("report") for warning in report["warnings"])


def test_a_slip_in_an_option_does_not_close_the_session(lot):
    for options in ("--confidence 95", "--quantile 1", "--confidence 0.999999", "--cores 0"):
        assert lot.refused(f"close {options}")


def test_a_users_file_is_not_overwritten(lot):
    Path("sessions/lot.report.txt").write_text("mine")
    assert "left alone" in lot("close").stderr
    assert "--force" in lot.refused("report --html sessions/lot.report.txt")
    assert "session file" in lot.refused("report --html sessions/lot.json --force")
    assert Path("sessions/lot.report.txt").read_text() == "mine"
    lot("reopen")
    lot("record go")
    lot("close")
    assert "Every trial was a go" in Path("sessions/lot.report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("levels", "outcomes", "words", "has_limits"),
    [
        ([3, 2, 1.5], "111", "probably below 1.5", False),
        ([3, 2, 1.5], "000", "probably above 3", False),
        ([1, 2, 3, 4, 5, 6], "000111", "the outcome changes between 3 and 4", True),
        ([1, 2, 3, 3, 4, 5], "000111", "overlap at 3 only", True),
        ([0, 0, 2, 1], "1100", "no more common at higher levels", False),
        ([2, 2], "10", "one level", False),
    ],
)
@pytest.mark.parametrize("interval", ["calibrated", "wald"])
def test_each_status_without_a_fit(lab, levels, outcomes, words, has_limits, interval):
    command = f"analyze {lab.table(levels, outcomes)} --interval {interval} --at 2"
    assert words in lab.text(command, "--html", "page.html")
    report = lab.json(command)
    assert (
        report["fit"]["mu"] is report["fit"]["sigma"] is report["quantiles"][0]["estimate"] is None
    )
    assert (report["quantiles"][0]["profile_low"] is not None) == has_limits
    assert report["warnings"]


def test_an_unbounded_limit_is_said_to_be_so(lab):
    command = f"analyze {lab.table([14, 15, 16], '011')} --interval profile"
    assert "or less" in lab.text(command)
    assert lab.json(command)["quantiles"][0]["low"] is None
    assert lab.json(f"{command} --log")["quantiles"][0]["low"] is None


@pytest.mark.parametrize("interval", ["profile", "wald", "fieller", "calibrated"])
def test_decreasing_mirrors_the_report(interval):
    asked = Analysis(quantiles=(0.9,), interval=interval, no_fire=0.05)
    rising = analyze(NEYER_LEVELS, NEYER_OUTCOMES, asked, unit="°C")
    falling = analyze(-np.array(NEYER_LEVELS), NEYER_OUTCOMES, asked, unit="°C", decreasing=True)
    up, down = rising.quantiles[0.9], falling.quantiles[0.9]
    assert (falling.mu, falling.sigma) == (-rising.mu, rising.sigma)
    assert (down.estimate, down.low, down.high) == (-up.estimate, -up.high, -up.low)
    assert falling.bounds[0].level == -rising.bounds[0].level
    assert "and above" in " ".join(page_text(report_page(falling)).replace("│", "").split())


def test_a_log_scale_reports_levels_in_the_rigs_units():
    logged = analyze(np.log10(LEVELS), OUTCOMES, PROFILE)
    report = analyze(LEVELS, OUTCOMES, PROFILE, log=True)
    assert (report.mu, *report.sigma) == (logged.mu, *logged.sigma)
    assert [*report.median] == pytest.approx(10 ** np.array([*logged.median]))
    others = {(one.model, one.scale): one.estimates[0.5] for one in report.alternatives}
    assert len(others) == 4
    assert others["probit", "linear"] == pytest.approx(41.997205)


def test_p_go_limits_are_the_quantile_limits_turned_round():
    low = (
        analyze(NEYER_LEVELS, NEYER_OUTCOMES, Analysis((0.9,), interval="profile"))
        .quantiles[0.9]
        .low
    )
    report = analyze(NEYER_LEVELS, NEYER_OUTCOMES, Analysis(at=(low,), interval="profile"))
    assert report.probabilities[low].high == pytest.approx(0.9)


def test_other_quantiles_of_a_langlie_test_are_marked(lot):
    lot.record(RUN)
    text = lot.text("report --quantile 99% --interval profile")
    assert "depend on the shape of the curve" in text
    assert "designed for the median alone" in text


def test_neyer_reports_the_tails_and_safe_side_bounds(lab):
    command = (
        f"analyze {lab.table(NEYER_LEVELS, NEYER_OUTCOMES)} {NEYER_OPTIONS} --interval profile"
        " --rig-min -50"
    )
    report = lab.json(command)
    assert [one["p"] for one in report["quantiles"]] == [0.01, 0.1, 0.5, 0.9, 0.99]
    one_sided = lab.json(f"{command} --one-sided --quantile 0.001 --quantile 0.999")["quantiles"]
    no_fire, all_fire = (bound["level"] for bound in report["bounds"])
    assert no_fire < one_sided[0]["low"] and one_sided[1]["high"] < all_fire
    text = lab.text(command)
    shown = re.search(r"No-fire level \(0.1%\) = (\S+) At most 0.1% go there and below", text)
    assert no_fire - 0.2 < float(shown[1]) <= no_fire
    assert all_fire <= float(re.search(r"= (\S+) At least 99.9% go there and above", text)[1])


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("factor", [1e-14, 1e-9, 1e-8, 1, 7, 1e10, 3e13])
def test_bounds_are_rounded_to_the_safe_side_at_any_scale(factor, log):
    asked = Analysis(interval="profile", no_fire=0.01, all_fire=0.99)
    report = analyze(np.array(NEYER_LEVELS) * factor, NEYER_OUTCOMES, asked, log=log, unit="dB")
    lines = report_page(report).sections[0].blocks[0].strong
    low, high = (float(re.search(r"= (\S+) dB", line)[1]) for line in lines)
    no_fire, all_fire = (bound.quoted.level for bound in report.bounds)
    assert no_fire - 0.2 * factor < low <= no_fire
    assert all_fire <= high < 1.02 * all_fire


def test_3pod_gives_its_target_with_the_answer(lab):
    lab("new lot --design 3pod --low 10 --high 90 --sigma-guess 8 --target 0.95")
    lab.record(RUN[:14])
    estimates = {q["p"]: q["estimate"] for q in lab.json("report --interval wald")["quantiles"]}
    shown = re.search(r"95% point = (\S+)", lab.text("report --interval wald"))
    assert float(shown[1]) == round(estimates[0.95])


def test_robbins_monro_leads_with_its_final_level_even_with_no_fit(lab):
    lab("new lot --design robbins-monro --start 50 --gain 20 --unit cm")
    lab.record("gg")
    assert "Median probably below 40 cm" in lab.text("report")
    assert lab.json("report")["robbins_monro"] == {"p": 0.5, "estimate": 35}
    lab.record("n")
    assert "│ Median = 38.3 cm" in lab("report").stdout


def test_users_text_stays_text(lab):
    hostile = "[/x][red]<script>{{7*7}}:smile:\x1b[2J"
    lab(
        "new lot --low 10 --high 90 --unit",
        "$_<b>[/]$",
        "--sample",
        hostile,
        "--meta",
        f"{hostile}=1",
    )
    lab.record(RUN[:14], note=hostile)
    for command in ("status", "log", "close --interval wald"):
        printed = lab(command).stdout
        assert "[/x][red]<script>{{7*7}}:smile:\\x1b[2J" in printed
        assert "\x1b" not in printed
    page = Path("sessions/lot.report.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;{{7*7}}" in page


def test_the_page_is_one_offline_file_with_its_plots():
    report = analyze(LEVELS, OUTCOMES, PROFILE, unit="cm")
    page = page_html(report_page(report, for_print=True), Letterhead())
    assert not re.search(r"https?:|<link|<script", page)
    history, curve = (
        base64.b64decode(one).decode() for one in re.findall(r"base64,([^\"]+)", page)
    )
    assert all(words in history for words in ("Trial", "Level (cm)", "no-go"))
    for words in ("where the curve may lie", "fitted curve", "Level (cm)"):
        assert words in curve
    for words in ("Median = 42.0 cm", report.sha256, "Signature", *report.warnings):
        assert words in html.unescape(page)


@pytest.mark.parametrize(("factor", "offset"), [(1e-9, 0), (1e9, 0), (1e-3, 1e6), (1, -42)])
def test_digits_follow_the_interval_at_any_scale(factor, offset):
    limits = {"low": 10 * factor + offset, "high": 90 * factor + offset}
    report = analyze(np.array(LEVELS) * factor + offset, OUTCOMES, PROFILE, **limits)
    text = page_text(report_page(report))
    shown = float(re.search(r"Median = (\S+)", text)[1])
    assert abs(shown - report.median.estimate) < 0.06 * factor
    assert max(map(len, text.splitlines())) <= 80


def test_numbers_are_written_without_noise():
    assert [in_full(0.1 + 0.2), in_full(50, 1), in_full(1e-7), in_full(-0.0)] == [
        "0.3",
        "50.0",
        "0.0000001",
        "0",
    ]
    assert [rounded(41.997, 2.1), rounded(989.2, 370), rounded(-0.004, 3)] == ["42.0", "990", "0.0"]
    assert [rounded(1.29, 5, -1), rounded(1.21, 5, 1), rounded(1.2, 5, 1)] == ["1.2", "1.3", "1.2"]
    assert rounded(1.23456, math.nan) == "1.235"


def test_a_users_matplotlib_settings_do_not_stop_the_page(lab):
    Path("matplotlibrc").write_text("backend: Qt4Agg\ntext.usetex: True\n")
    command = f"analyze {lab.table(LEVELS, OUTCOMES)} --interval wald --html page.html"
    assert lab.finished(command, env=os.environ | {"MPLBACKEND": "Qt4Agg"})[0] == 0
    assert "<img" in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("design", "caveat"),
    [
        ("threshold --ladder 10,20,30,40", "not designed to find any point of the curve"),
        ("run-down --step 10 --start 30 --each 4", None),
    ],
)
def test_a_design_is_not_said_to_seek_a_median_that_it_does_not(lab, design, caveat):
    lab(f"new t --design {design}")
    for level, outcome in [(10, "no-go"), (20, "no-go"), (30, "go"), (20, "go"), (30, "no-go")]:
        lab(f"record {outcome} --at {level} --force")
    warnings = " ".join(lab.json("report --all-fire 0.99")["warnings"])
    assert caveat in warnings if caveat else "designed" not in warnings
