"""`summary`, the result that a report states, and the choice of sessions shared with `trend`."""

import csv
import html
import shutil
from datetime import date
from pathlib import Path

import pytest
from openpyxl import load_workbook

from langlie_cli.cli.commands.list_sessions import _rows
from langlie_cli.cli.commands.summary import _days
from langlie_cli.report.dossier import Dossiers
from langlie_cli.session.store import Store

TESTS = Path(__file__).parents[1]
STEPS = "gnggnnggnnngngg"


def issue(lab, name, options, outcomes, closing=""):
    lab(f"new {name} {options}")
    lab.record(outcomes, name)
    return lab.json(f"close {name} --interval bayes {closing}")


def names(lab, options=""):
    return [one["session"] for one in lab.json(f"summary {options}")["tests"]]


def states(lab):
    found = lab.json("summary")
    assert not found["tests"]
    return [one["state"] for one in found["left_out"]]


@pytest.fixture
def impact(lab):
    options = '--rig type-12 --sample "RDX 117" --require "H50 at least 10" --trials 15'
    return issue(lab, "impact", options, STEPS, "--confidence 0.9")


@pytest.mark.parametrize(
    ("options", "outcomes", "words", "numbers"),
    [
        ("--rig bam-friction", "ggnnnnnn", "Limiting load: 240 N", (240, None, None)),
        ("--rig bam-friction", "nnnnnn", "Limiting load: above 360 N", (None, 360, None)),
        ("--rig bam-friction", "g" * 10, "Limiting load: at or below 5 N", (None, None, 5)),
        ("--rig bam-friction", "ggn", "Limiting load: not found", (None, None, None)),
        ("--rig type-12", "n" * 14, "H50: above 200 cm", (None, 200, None)),
        ("--rig type-12 --start 200", "nnnnn", "H50: above 200 cm", (None, 200, None)),
        ("--low 0 --high 8 --decreasing", "gg", "Median: probably above 6", (None,) * 3),
        ("--design fixed --ladder 3 --each 4", "gggg", "Goes at 3: 4 of 4", (None, None, None)),
        ("--design fixed --ladder 3 --each 4", "gngg", "Goes at 3: 3 of 4", (None, None, None)),
        ("--design run-down --start 5 --step 1 --each 2", "gnggnn", "Mean: 5", (5, None, None)),
        ("--rig type-12 --start 8", "g" * 6, "H50: below 6.5 cm", (None, None, 6.5)),
        ("--low 0 --high 8", "", "Median: no trials", (None, None, None)),
    ],
)
def test_a_report_states_the_result_that_its_test_is_known_by(
    lab, options, outcomes, words, numbers
):
    lab(f"new lot {options}")
    if outcomes:
        lab.record(outcomes)
    result = lab.json("report --interval bayes")["result"]
    assert f"{result['name']}: {result['words']}".startswith(words)
    assert (result["level"], result["low"], result["high"]) == numbers


def test_it_shows_what_was_issued_and_fits_nothing(lab, impact, monkeypatch):
    monkeypatch.delattr("langlie_cli.analysis.estimates.fitted.FittedTest.__init__")
    (one,) = lab.json("summary")["tests"]
    result, quoted = one["result"], impact["quantiles"][0]["quoted"]
    assert (result["name"], result["unit"], result["confidence"]) == ("H50", "cm", 0.9)
    assert [result[k] for k in ("level", "low", "high")] == [
        quoted[k] for k in ("estimate", "low", "high")
    ]
    assert (one["rig"], one["method"], one["verdict"]) == ("type-12", "Bruceton test", "met")
    assert (one["revision"], one["code"]) == (1, impact["code"])
    shown = lab.text("summary")
    assert impact["code"] in shown and result["interval"] not in shown


def test_a_result_that_is_not_current_is_named_and_never_shown(lab, impact):
    lab("edit impact --operator Ann --reason forgot")
    assert states(lab) == ["out of date"]
    shown = lab.text("summary")
    assert "OUT OF DATE" in shown and impact["result"]["words"] not in shown
    lab("close impact --interval bayes")
    assert lab.json("summary")["tests"][0]["revision"] == 2
    ledger = Path("sessions/revisions/impact/impact.revision-2.ledger")
    issued = ledger.read_text()
    ledger.write_text(issued.replace('"met"', '"not met"'))
    assert states(lab) == ["altered"]
    ledger.write_text(issued[:100])
    assert states(lab) in (["not read"], ["out of date"])
    lab("report impact --save --interval bayes")
    assert names(lab) == ["impact"]
    lab("reopen impact")
    for name in ("new", "shut"):
        lab(f"new {name} --rig type-12")
    lab.close("shut")
    Path("sessions/torn.json").write_text("{")
    assert states(lab) == ["reopened", "open", "no report", "unreadable"]


def test_tests_are_chosen_by_sample_rig_and_date(lab, impact):
    issue(lab, "friction", '--rig bam-friction --sample "rdx  117"', "ggnnnnnn")
    lab("new other --rig type-12 --sample PETN")
    day = date.fromisoformat(lab.json("summary")["tests"][0]["tested"][:10])
    assert names(lab, f"--from {day} --to {day}")[:1] == names(lab, f"--to {day:%Y-%m}")[:1] != []
    assert names(lab, f"--from {day.year + 2}") == names(lab, "--to 2001-01-01") == []
    assert names(lab, "--rig BAM-friction") == ["friction"]
    assert names(lab, '--rig "type 12 drop hammer"') == ["impact"]
    sheet = lab('summary --sample " Rdx 117" --html sheet.html').stdout
    (line,) = (line for line in sheet.splitlines() if line.startswith("Result"))
    assert "H50" in line and "Limiting load: 240 N" in line and "other" not in sheet
    assert "Approved by" in Path("sheet.html").read_text(encoding="utf-8")
    trend = lab.json('trend "rdx 117" --rig bam-friction')
    assert [one["session"] for one in trend["sessions"]] == ["friction"] and not trend["warnings"]
    assert "the rig 'typo'" in lab.refused('trend "rdx 117" --rig typo')


def test_a_month_runs_to_its_last_day():
    assert _days("2028-02", "--to") == (date(2028, 2, 1), date(2028, 2, 29))
    assert _days("2026", "--to") == (date(2026, 1, 1), date(2026, 12, 31))
    assert _days("2026/3/4", "--to") == (date(2026, 3, 4), date(2026, 3, 4))


def test_bad_options_are_refused(lab):
    for options in ("--from 01/02/2026", "--to 2026-02-30", "--to 2026-00", "--to 0000"):
        assert "is not a date" in lab.refused(f"summary {options}", code=2)
    assert "Swap" in lab.refused("summary --from 2026-12 --to 2026-11", code=2)
    assert "No file was written" in lab.refused("summary --sample typo --pdf sheet.pdf")


def test_reports_of_earlier_versions_are_read_from_their_text(lab):
    shutil.copytree(TESTS / "data/issued-1.1.0/sessions", "sessions")
    for path in (TESTS / "releases/1.0.0/sessions").glob("langlie.*"):
        shutil.copy(path, "sessions")
    first, second = lab.json("summary")["tests"]
    assert [first["result"][key] for key in ("level", "low", "high")] == [43.8, 39.9, 47.7]
    assert (second["result"]["words"], second["revision"]) == ("Go in 2 of 2 at 50 cm", 2)
    assert first["code"] is second["code"] is second["result"]["level"] is None
    text = Path("sessions/langlie.report.txt")
    text.write_bytes(text.read_bytes().replace("│".encode(), b"?"))
    assert lab.json("summary")["left_out"] == [{"session": "langlie", "state": "not read"}]


def test_a_spreadsheet_has_numbers_as_numbers_and_text_as_text(lab):
    issue(lab, "lot", '--rig bam-friction --sample "=1+1\x07"', "ggnnnnnn")
    lab("new later --rig type-12")
    for name in ("out.xlsx", "out.csv"):
        lab("summary --table", name)
    header, row, later = load_workbook("out.xlsx").worksheets[0].rows
    cells = {name.value: cell for name, cell in zip(header, row, strict=True)}
    assert (cells["level"].value, cells["level"].data_type) == (240, "n")
    assert (cells["sample"].value, cells["sample"].data_type) == (r"=1+1\x07", "s")
    assert cells["tested"].is_date and later[-2].value == "NO RESULT: open"
    row, _ = csv.DictReader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["sample"], row["level"]) == (r"'=1+1\x07", "240.0")
    assert "exists" in lab.refused("summary --table out.csv")
    assert ".xlsx or .csv" in lab.refused("summary --table out.ods", code=2)


def quoted_everywhere(lab, sample):
    """What `list` and each form of `summary` print, with no cell wrapped."""
    lab("summary --force --table out.csv --html table.html")
    lab("summary --force --html sheet.html --sample", sample)
    rows = (row for test in Dossiers(Store(Path("sessions"))) for row in _rows(test))
    (row,) = (row for row in rows if sample in row.cells)
    files = ("out.csv", "table.html", "sheet.html")
    return [row.cells[-1], *(Path(name).read_text("utf-8") for name in files)]


def test_a_required_point_has_its_judged_limit_and_no_rival(issued_by_1_3_0):
    lab = issued_by_1_3_0
    lab("close sound-igniter")  # its no-fire level has been corrected since
    (one,) = lab.json("summary --sample F")["tests"]
    assert one["result"]["name"] == "99.9% point"
    for text in quoted_everywhere(lab, "F"):
        assert one["requirements"][0]["found"] in text and "one-sided" in text
        assert "99.9% point" not in text and one["result"]["words"] not in text
    (one,) = lab.json("summary --sample E")["tests"]
    for text in quoted_everywhere(lab, "E"):
        assert "at least 32.1 cm" in text and one["result"]["interval"] not in text
    lab("edit sound-igniter --operator Ann")
    assert "99.9%" not in lab.text("list")


def test_a_reference_stands_beside_the_lot(lab):
    for name, sample in (("reference", "PETN ref"), ("lot", "lot 7"), ("other", "HMX")):
        issue(lab, name, f'--rig bam-friction --sample "{sample}"', "ggnnnnnn")
    sheet = lab('summary --sample "LOT 7" --sample "petn ref" --sample typo').stdout
    (line,) = (line for line in sheet.splitlines() if line.startswith("Sample"))
    assert line.split() == ["Sample", "lot", "7", "PETN", "ref"]
    assert "HMX" not in sheet and "No test of the sample 'typo' matches." in sheet


def test_every_doubt_beside_a_verdict_is_kept(lab, impact):
    lab("reopen")
    lab("edit --require", "H50 at least 500")
    lab("close --interval bayes")
    lab("edit --require", "H50 at least 10")
    alerts = lab.json("close --interval bayes")["alerts"]
    assert alerts
    in_list, *summaries = quoted_everywhere(lab, "RDX 117")
    assert "on page 1" in in_list
    assert all(alert in html.unescape(text) for alert in alerts for text in summaries)


def test_an_open_test_that_has_lost_shots_is_said_to(lot):
    lot.record("gn")
    older = Path("sessions/lot.json").read_bytes()
    lot.record("ggn")
    Path("sessions/lot.json").write_bytes(older)
    assert "lot is still open. This record lacks 3" in lot.text("summary")
