"""`close` leaves a report, whatever the text and whatever goes wrong, or says that it has not."""

import errno
import io
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pypdf import PdfReader, PdfWriter

from langlie_cli.analysis.build import build_report
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.report.pages.report import as_issued, report_page
from langlie_cli.report.revisions.ledger import KINDS, Revision
from langlie_cli.report.views.formats import page_file
from langlie_cli.report.views.letterhead import Letterhead
from langlie_cli.report.views.pdf import pdf_text
from langlie_cli.session import entries
from langlie_cli.session.schema import MAX_TEXT, Settings
from langlie_cli.session.state import Seen, Session
from langlie_cli.session.store import Store
from langlie_cli.simulation.workers import Workers

PDF = Path("sessions/lot.report.pdf")


def report_state(lab):
    (listed,) = lab.json("list")["sessions"]
    assert lab.json("status")["report"] == listed["report"]
    return listed["report"]


def assert_current(lab):
    assert report_state(lab) == "current"
    for kind in KINDS:
        assert lab.json(f"verify sessions/lot.report.{kind}")["state"] == "current"


@pytest.mark.parametrize("note", ["試" * 200, "W" * 1000], ids=["Chinese", "Ws"])
def test_a_long_note_is_printed_whole(lot, note):
    lot("record go --note", note)
    lot("close")
    assert_current(lot)
    printed = "".join(pdf_text(PDF.read_bytes()).split())
    assert printed.count(note[0]) + printed.count("[") >= len(note)  # a code, with no font for it


def texts(most):
    piece = st.text(
        st.characters(exclude_categories=["Cs", "Cc", "Z", "Cf"]), min_size=1, max_size=4
    )
    piece |= st.sampled_from(["W", "試", "😀", "‱", "a ", "<b>&", "א", "\\", "e\u0301"])
    sizes = st.sampled_from([1, most // 5, most])
    return st.builds(lambda text, size: (text * most)[:size], piece, sizes)


@settings(max_examples=4)
@example("😀" * MAX_TEXT, "😀" * MAX_TEXT, "😀" * 200, "😀" * 20)
@given(texts(MAX_TEXT), texts(MAX_TEXT), texts(200), texts(20))
def test_no_text_within_the_limits_breaks_a_page(lab, tmp_path_factory, heading, note, name, unit):
    about = {
        "sample": heading,
        "operator": heading,
        "meta": {note: heading},
        "unit": f"u{unit[1:]}",
    }
    store = Store(tmp_path_factory.mktemp("texts"))
    session = store.create("lot", Settings.of(low=1, high=9, **about))
    for act in (
        lambda now: entries.record(now, Seen(True), note=note),
        lambda now: entries.record(now, Seen(True), note=note),
        lambda now: entries.note(now, note, 1),
        lambda now: entries.void(now, [1], note),
    ):
        session = Session("lot", session.document.extended(act(session)))
    found = build_report(RecordedTest.of_session(session), AnalysisOptions(), Workers(1))
    page = as_issued(report_page(found, True), Revision(number=1, code="7K3Q-M9XD"))
    files = {
        kind: page_file(page, kind, Letterhead(name, name), lambda text: None) for kind in KINDS
    }
    assert all(b"7K3Q-M9XD" in files[kind] for kind in ("txt", "html"))
    assert "7K3Q-M9XD" in PdfReader(io.BytesIO(files["pdf"])).pages[0].extract_text()


def test_one_formats_failure_does_not_cost_the_others(lot, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("langlie_cli.report.views.pdf.page_pdf", lambda *_: 1 / 0)
        assert "lacks its pdf file" in lot("close", code=1).stderr
    code = lot.json("verify sessions/lot.report.html")["code"]
    assert report_state(lot) == "missing"
    assert lot.json("close")["code"] == code
    assert_current(lot)


@pytest.mark.parametrize("room_for", [2, 3, 6, 8])
def test_after_a_full_disk_close_finishes_the_job(lot, monkeypatch, room_for):
    real, room = os.replace, iter(range(room_for))

    def replace(*paths):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(*paths)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace)
        assert "`langlie close lot` finishes" in lot("close", code=1).stderr
    assert "MISSING" in lot("list").stdout
    assert "report is MISSING: `langlie close lot`" in lot.text("status")
    assert lot.json("close")["revision"] == 1
    assert_current(lot)
    assert "report is current" in lot.refused("close")


def test_after_a_kill_at_each_step_close_leaves_a_current_report(lot):
    lot("close")
    first = {x: x.read_bytes() for x in Path("sessions/revisions/lot").glob("*.[thp]*")}
    lot("reopen")
    shutil.copytree("sessions", "before")
    kill = """
import itertools, os
real, count = os.replace, itertools.count(1)
os.replace = lambda *paths: os._exit(77) if next(count) == {} else real(*paths)
"""
    for step in range(1, 20):
        shutil.rmtree("sessions")
        shutil.copytree("before", "sessions")
        if lot.finished("close", kill.format(step))[0] == 0:
            break
        assert report_state(lot) != "current"
        assert lot.json("close")["revision"] == 2
        assert_current(lot)
        assert all(path.read_bytes() == content for path, content in first.items())
    assert step == 11


def test_close_issues_a_corrected_or_deleted_report(lot):
    lot("close")
    PDF.unlink()
    assert report_state(lot) == "missing"
    assert lot.json("close")["revision"] == 1
    lot("edit --sample RDX")
    assert report_state(lot) == "out of date"
    assert lot.json("close lot")["revision"] == 2
    assert_current(lot)


def resaved():
    writer = PdfWriter(clone_from=PDF)
    writer.metadata = {"/Producer": "Another program"}
    writer.write(PDF)


@pytest.mark.parametrize("command", ["reopen", "edit --sample RDX", "report --save --quantile 0.9"])
@pytest.mark.parametrize(
    "change",
    [lambda: PDF.chmod(0o444), resaved, lambda: PDF.write_bytes(b"%PDF-1.7 locked")],
    ids=["read-only", "re-saved", "unreadable"],
)
def test_no_pdf_stays_unmarked_and_none_is_lost(lot, change, command):
    lot("close")
    change()
    old = PDF.read_bytes()
    lot(command)
    if "--save" in command:
        assert_current(lot)
    else:
        assert not PDF.exists() or "OUT OF DATE" in pdf_text(PDF.read_bytes())
        lot("close")
        assert_current(lot)
    assert old in {path.read_bytes() for path in Path("sessions/revisions/lot").iterdir()}
