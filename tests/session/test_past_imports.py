"""What a table's reader warned of stays with the trials that were imported from it."""

import json
import shutil
from pathlib import Path

import pytest
from report_samples import box

from langlie_cli.errors import for_paper
from langlie_cli.report.revisions.ledger import Ledger
from langlie_cli.session import codec
from langlie_cli.session.store import Store

GOES = "35,go,A,yes\n" * 29
HEADER = "level,outcome,lot,valid\n"
IN_FORMAT_3 = "event", "time", "file", "trials", "sha256"
REQUIRE = "--require 'all-fire 90% at most 35'"


@pytest.fixture
def tray(lab):
    lab(f"new tray --design fixed --ladder 35 {REQUIRE}")
    return lab


def write(rows, name="sheet.csv"):
    Path(name).write_text(HEADER + rows, encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (GOES + "35,go,B,yes\n" * 9, ""),
        (GOES + "35,go,A,no\n", ""),
        (GOES + "35,no-go,A,no\n" * 2, "--where valid=yes"),
        (GOES + ",no-go,A,yes\n" * 2, "--skip-missing"),
    ],
)
def test_doubts_stand_where_analyze_puts_them(tray, rows, options):
    write(rows)
    options += " --outcome-column outcome"
    doubts = tray.json(f"analyze sheet.csv {options} {REQUIRE}")["alerts"]
    assert doubts
    assert "The report will repeat" in tray(f"import sheet.csv {options}").stderr
    stored = [f"When 'sheet.csv' was imported: {for_paper(doubt)}" for doubt in doubts]
    assert tray.json("report")["alerts"] == stored


def test_a_lesser_warning_is_a_caveat(tray):
    write(GOES + "35,no-go,B,yes\n" * 9)
    tray("import sheet.csv --where lot=A")
    report = tray.json("report")
    assert report["alerts"] == []
    assert any("Left out, as asked: 9 rows of 38" in text for text in report["warnings"])


def test_a_doubt_goes_only_with_the_last_trial_of_its_import(tray):
    write("35,go,A,yes\n" * 3 + ",no-go,A,yes\n")
    tray.record("n")
    tray("import sheet.csv --skip-missing --new all")
    for command in ("undo", "void 2-3 --reason doubted", "undo"):
        tray(command)
        assert any("as incomplete" in text for text in tray.json("report")["alerts"])
    tray("undo --import")
    assert not any("as incomplete" in text for text in tray.json("report")["warnings"])
    assert "as incomplete" in tray.json("log")["events"][1]["doubts"][0]


def test_a_doubt_is_told_once_and_outlasts_a_cleaned_sheet(tray):
    for misfire, goes in ((1, 5), (1, 8), (0, 29)):
        write(",no-go,A,yes\n" * misfire + "35,go,A,yes\n" * goes)
        tray("import sheet.csv --skip-missing --new rest")
    report = tray.json("report")
    assert (report["n"], len(report["alerts"])) == (29, 1)
    assert "0 goes and 1 no-go" in report["alerts"][0]


def test_many_readings_of_one_sheet_do_not_crowd_the_box(tray):
    for goes in range(5, 30, 6):
        write("35,go,A,yes\n" * goes + "35,,A,yes\n" * (30 - goes))
        tray("import sheet.csv --skip-missing --new rest")
    latest, earlier = tray.json("report")["alerts"]
    assert ("as asked: 1 row" in latest, "4 other warnings" in earlier) == (True, True)
    assert tray.text("report").count("Warnings then: Left out as incomplete") == 4


def test_logarithms_are_refused_unless_converted_and_that_is_recorded(lab):
    lab("new lot --low 10 --high 90")
    Path("logs.csv").write_text("Log height (cm),outcome\n1.7,go\n1.5,no-go\n", encoding="utf-8")
    assert "cannot be imported" in lab.refused("import logs.csv")
    lab("import logs.csv --antilog 10")
    assert lab.json("log")["events"][0]["file"] == "logs.csv, levels from logarithms to base 10"


def as_format(version, path=Path("sessions/tray.json")):
    """Rewrite a session as 1.3.0 (format 3) or 1.4.0 would have written it."""
    fields = json.loads(path.read_bytes()) | {"version": version}
    for event in fields["events"]:
        for key in {*event} - {*IN_FORMAT_3} if event["event"] == "imported" else ():
            del event[key]
    for copy in (path, path.parent / ".backup" / path.name):
        copy.write_bytes(codec.encode(codec.decode(json.dumps(fields).encode())))


def test_a_sheet_that_an_older_version_imported_is_known_again(tray):
    write("35,go,A,yes\n" * 12)
    tray("import sheet.csv")
    as_format(3)
    write("35,go,A,yes\n" * 17)
    assert tray.json("import sheet.csv --new rest")["n"] == 5
    assert tray.json("report")["alerts"] == []


@pytest.mark.parametrize("version", [3, 4])
def test_a_sheet_that_an_older_version_doubled_is_a_doubt(tray, version):
    for count in (12, 17):
        write("35,go,A,yes\n" * count)
        tray("import sheet.csv --force")
    as_format(version)
    (alert,) = tray.json("report")["alerts"]
    assert "trials 1–12 may be counted twice" in alert
    tray("report --save")
    store = Store(Path("sessions"))
    session, issued = store.load("tray"), Ledger(store, "tray").latest()
    assert "counted-twice" in issued.told
    reworded = issued.but(report=issued.report | {"alerts": [], "warnings": []}).sealed()
    assert reworded.misjudged(session) == issued.but(told=[]).misjudged(session) == ""
    assert reworded.but(told=[]).misjudged(session) == alert
    write("35,go,A,yes\n" * 20)
    assert tray.json("import sheet.csv --new 3")["known"] == 17


@pytest.mark.parametrize(
    ("table", "options", "kind", "said"),
    [
        ("level,outcome\n20,go", "--no-go go", "alerts", "Each 'go' in the table was counted as"),
        ("level,goes,n\n20,9,9", "--no-goes-column goes --count-column n", "alerts", "own heading"),
        ("level,outcome\n20,partial\n20,go", "--no-go partial", "warnings", "'partial' as no-go"),
        ("level,a,b\n20,no-go,go", "--outcome-column a", "warnings", "Columns not used: 'b'"),
    ],
)
def test_options_that_decide_the_outcomes_are_on_page_1(lab, table, options, kind, said):
    Path("t.csv").write_text(table)
    lab("new lot --design fixed --ladder 20 --each 30")
    lab(f"import t.csv {options}")
    assert said in " ".join(lab.json("report")[kind])


@pytest.fixture
def guessed_by_1_5_0(lab):
    """1.5.0 took 10 of a tally's 46 shots as known, on a guess, and issued its report."""
    shutil.copytree(Path(__file__).parents[1] / "data/guessed-1.5.0", "sessions")
    for kind in ("txt", "html", "pdf"):
        Path(f"sessions/tray.report.{kind}").touch()
    return lab


def test_a_guess_that_1_5_0_stored_still_opens_and_is_on_page_1(guessed_by_1_5_0):
    lab, content = guessed_by_1_5_0, Path("sessions/tray.json").read_bytes()
    assert codec.encode(codec.decode(content)) == content
    assert "10 shots of 'results.csv' were taken as known" in box(lab, "report tray")
    assert "10 + 36 imported from 'results.csv' (10 more taken as known)" in lab.text("report tray")
    code = lab.json("log tray")["revisions"][0]["code"]
    assert lab.json("verify", code)["state"] == "current"
    lab("reopen")
    Path("results.csv").write_text("level,goes,no-goes\n35,50,1\n")
    assert lab.json("import results.csv --new rest")["n"] == 5
    assert "taken as known" in box(lab, "report tray")


def test_the_page_says_no_more_of_a_sheet_than_the_sheet_does(lab):
    lab("new lot --low 10 --high 90 --unit cm")
    Path("monday.csv").write_text(
        "Shot,Date,Height (cm),Result,Remarks\n1,2026-12-29,50,go,smoke\n2,2026-12-29,30,no-go,\n"
        "3,2026-12-29,40,spoiled,sample spilled\n4,2026-12-29,45,no-go,\n"
    )
    lab("import monday.csv --spoiled spoiled")
    page = lab.text("report")
    assert 'spoiled ("sample spilled")' in page and "2026-12-29" in page
    for untrue in ("throughout", "Columns not used", "asked for"):
        assert untrue not in page
