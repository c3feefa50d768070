"""`export`: naming the session, and the second sheet of a workbook."""

import shutil
from pathlib import Path

import openpyxl
import pytest


def about(lab, name="lot"):
    lab(f"export {name} out.xlsx --force")
    rows, label = {}, ""
    for first, text in openpyxl.load_workbook("out.xlsx")["About this test"].values:
        rows.setdefault(label := first or label, []).append(text)
    return rows


@pytest.fixture
def fired(lot):
    lot("edit --sample =RDX --operator Ann --require 'median at least 20'")
    lot.follow(12, 42, 5)
    lot("record spoiled --note 'peg broke'")
    lot("amend 12 --at 41 --reason misread")
    return lot


def test_the_second_sheet_has_the_result_as_issued(fired):
    assert about(fired)["Report"][0].startswith("NOT ISSUED")
    report = fired.json("close")
    rows = about(fired)
    assert (rows["Sample"], rows["Check code"]) == (["=RDX"], [report["code"]])
    assert report["verdict"].upper() in rows["Result as issued"][0]
    for words in ("peg broke", "misread"):
        assert any(words in text for text in rows["Corrections and spoiled shots"])
    assert openpyxl.load_workbook("out.xlsx").worksheets[1]["B2"].data_type == "s"

    fired("reopen")
    fired("amend 1 no-go")
    rows = about(fired)
    assert "OUT OF DATE" in rows["Report"][0]
    assert "Result as issued" not in rows
    assert "Result as issued (OUT OF DATE)" in rows


def test_a_result_that_was_corrected_or_altered_is_not_passed_on_as_current(lab):
    shutil.copytree(Path(__file__).parents[1] / "data" / "misjudged-1.2.0", "sessions")
    assert "OUT OF DATE" in about(lab, "negated")["Report"][0]
    (ledger,) = Path("sessions/revisions/right").glob("*.ledger")
    ledger.write_bytes(ledger.read_bytes().replace(b"MET", b"NET"))
    assert "Check code" not in about(lab, "right")


def test_the_doubts_of_an_import_reach_the_customer(lot):
    lot("import - --skip-missing", stdin="level,outcome\n50,go\n,no-go\n30,no-go\n")
    assert "Left out as incomplete" in about(lot)["Warnings"][0]


@pytest.mark.parametrize("count", [1, 12])
def test_the_workbook_is_read_as_before(lot, count):
    lot("edit --sample 1 --meta height=40 --meta result=go")
    lot.follow(count, 42, 5)
    lot("export out.xlsx")
    lot("new again --like lot")
    assert lot.json("import out.xlsx -s again")["warnings"] == []
    assert lot.trials("again") == lot.trials("lot")


def test_a_name_is_a_session(lot):
    lot.record("gn")
    table = lot("export").stdout
    lot("new other --like lot")
    assert lot("export LOT").stdout == table
    for line, file in (("export lot a.csv", "a.csv"), ("export lot.csv", "lot.csv")):
        lot(line)
        assert Path(file).read_text(encoding="utf-8") == table
    assert "Several sessions" in lot.refused("export b.csv")
    assert "no session" in lot.refused("export lto", code=2)
    assert "Name one session" in lot.refused("export lot -s other", code=2)
    assert ".csv or .xlsx" in lot.refused("export lot a.pdf", code=2)


def test_the_times_in_an_export_are_not_taken_for_groups(lab):
    rows = (f"{x},{x % 2},2026-12-21T10:00:0{x // 5}+00:00" for x in range(1, 10))
    Path("t.csv").write_text("\n".join(["level,outcome,time", *rows]))
    assert lab.json("analyze t.csv --interval bayes")["alerts"] == []
