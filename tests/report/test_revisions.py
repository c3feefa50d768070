"""Issuing and verifying, step by step, with short stand-ins for a report's files."""

import hashlib
import shutil
from datetime import timedelta

import pytest

from langlie_cli import LanglieError
from langlie_cli.analysis.build import build_report
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.report.page import MAKER, Prose, Section
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.revisions import issuing
from langlie_cli.report.revisions.ledger import Ledger
from langlie_cli.report.revisions.marking import withdraw
from langlie_cli.report.revisions.verifying import verify_all, verify_code, verify_file
from langlie_cli.report.views.letterhead import Letterhead
from langlie_cli.session import entries
from langlie_cli.session.schema import Settings, now
from langlie_cli.session.state import Seen
from langlie_cli.session.store import Store
from langlie_cli.session.tallies import Tally
from langlie_cli.simulation.workers import Workers


class Desk:
    """One session, which has met its requirement with 5 goes in 5, and its ledger."""

    def __init__(self, folder, name="lot"):
        self.store, self.name, self.warnings = Store(folder), name, []
        about = {"sample": "RDX", "operator": "Ann", "require": "median at most 35"}
        self.store.create(name, Settings.of(design="fixed", ladder=(35,), each=5, **about))
        self.ledger = Ledger(self.store, name)
        self.do(entries.tally, Tally(5, 5))

    @property
    def session(self):
        return self.store.load(self.name)

    def do(self, act, *arguments):
        self.store.change(self.session, lambda session: act(session, *arguments))

    def due(self, change=lambda page: page, lab=None, **options):
        recorded, analysis = RecordedTest.of_session(self.session), AnalysisOptions(**options)
        report = build_report(recorded, analysis, Workers(1))
        page = change(report_page(report, True))
        return issuing.due(self.ledger, self.session, report, page, lab or Letterhead())

    def files(self, revision):
        words = f"Test: {self.name} · revision {revision.number} · {revision.code}\nMET\n{MAKER}\n"
        return {"txt": words.encode(), "html": f"<body><p>{words}</p></body>".encode()}

    def issue(self, revision=None, force=False, files=None):
        revision = revision or self.due()
        files = self.files(revision) if files is None else files
        return issuing.issue(self.ledger, revision, files, force, self.warnings.append)

    def found(self, content):
        finding = verify_file(self.store, content)
        return finding.state, finding.session, finding.revision and finding.revision.number


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_what_is_issued_is_kept_placed_and_recorded(desk):
    issued = desk.issue(desk.due(confidence=0.96))
    files = desk.files(issued)
    assert (issued.number, issued.supersedes, issued.flags) == (1, "", "--confidence 0.96")
    assert (issued.report["verdict"], issued.report["revision"]) == ("met", 1)
    assert (issued.identity, issued.placed) == (desk.session.identity, ["txt", "html"])
    assert issued.files == {kind: hashlib.sha256(x).hexdigest() for kind, x in files.items()}
    assert (desk.ledger.revisions(), desk.warnings) == ([issued], [])
    for kind, content in files.items():
        assert desk.ledger.kept(1, kind).read_bytes() == content
        assert desk.ledger.beside(kind).read_bytes() == content


def test_the_heading_says_who_tested_what_and_when(desk, monkeypatch):
    first, later = desk.session.trials[0].time, now() + timedelta(days=2)
    monkeypatch.setattr(entries, "now", lambda: later)
    desk.do(entries.record, Seen(True))
    heading = desk.due().heading
    assert (heading.sample, heading.operator, heading.closed) == ("RDX", "Ann", False)
    assert (heading.rig, heading.rig_title, heading.design) == ("", "", "Fixed-level")
    assert (heading.first_trial, heading.last_trial) == (f"{first:%Y-%m-%d}", f"{later:%Y-%m-%d}")
    assert any("6 of 6" in line for line in heading.lead)
    desk.do(entries.close)
    assert desk.due().heading.closed


def test_only_the_very_same_report_keeps_its_number(desk):
    def with_more_words(page):
        return page._replace(sections=[*page.sections, Section("", [Prose(["More."])])])

    issued = desk.issue()
    assert desk.due() == issued
    assert desk.due(with_more_words).number == 2
    assert desk.due(lambda page: page._replace(title="Another")).number == 2
    assert desk.due(lab=Letterhead("Test House")).number == 2
    desk.ledger.write(issued.but(report=issued.report | {"verdict": "not met"}))
    assert (desk.due().number, desk.due().report["verdict"]) == (2, "met")


@pytest.mark.parametrize(
    ("step", "changes"),
    [
        ((entries.amend, 1, Seen(False)), ["verdict (was MET)", "some of the trials"]),
        ((entries.record, Seen(True)), ["number of trials (was 5)"]),
        ((entries.edit, {"sample": "HMX"}), ["sample (was RDX)"]),
        ((entries.edit, {"meta": {"Room": "4"}}), ["room (added)"]),
        ((entries.edit, {"require": ("median < 40",)}), ["requirement (was median at most 35)"]),
        ((entries.close,), []),
    ],
)
def test_a_revision_names_what_changed_and_nothing_else(desk, step, changes):
    first = desk.issue()
    desk.do(*step)
    supersedes = desk.due().supersedes
    assert supersedes.startswith(f"revision 1 of {first.issued}")
    assert all(change in supersedes for change in changes)
    for word in ("verdict", "some of", "number", "sample", "requirement", "options", "version"):
        assert (word in supersedes) == (word in " ".join(changes))


def test_a_revision_names_a_former_result_options_and_version(desk):
    first = desk.due(confidence=0.96)
    desk.issue(first.but(report=first.report | {"version": "0.9", "result": {"words": "7 cm"}}))
    for change in ("the options of the analysis", "langlie (was 0.9)", "result (was 7 cm)"):
        assert change in desk.due().supersedes


def test_a_session_without_its_reports_reuses_no_number(desk):
    desk.do(entries.close)
    for closings in (1, 2, 3):
        assert (desk.due().number, bool(desk.due().supersedes)) == (closings, closings > 1)
        desk.do(entries.reopen)
        desk.do(entries.close)


def test_a_report_that_was_overtaken_is_not_issued(desk):
    stale = desk.due()
    desk.do(entries.note, "damp")
    with pytest.raises(LanglieError, match="another terminal"):
        desk.issue(stale)
    rival, first = desk.due(confidence=0.96), desk.issue()
    with pytest.raises(LanglieError, match="another terminal"):
        desk.issue(rival)
    assert desk.ledger.revisions() == [first]


def test_there_is_no_revision_without_a_file(desk):
    with pytest.raises(LanglieError):
        desk.issue(files={})
    assert desk.ledger.revisions() == []


def test_to_issue_again_adds_what_is_missing_and_changes_nothing_kept(desk):
    due = desk.due()
    files = desk.files(due)
    desk.issue(due, files={"txt": files["txt"]})
    issued = desk.issue(due, files=files | {"txt": b"drawn anew"})
    assert (issued.placed, desk.warnings) == (["txt", "html"], [])
    assert {kind: desk.ledger.beside(kind).read_bytes() for kind in files} == files
    assert len(list(desk.ledger.folder.iterdir())) == 3


def test_a_damaged_kept_file_is_never_put_beside_the_session(desk):
    issued = desk.issue()
    desk.ledger.beside("txt").unlink()
    desk.ledger.kept(1, "txt").write_bytes(b"NOT MET")
    assert desk.issue(files={}).placed == ["html"]
    assert not desk.ledger.beside("txt").exists()
    assert desk.issue().placed == ["txt", "html"]
    assert desk.ledger.beside("txt").read_bytes() == desk.files(issued)["txt"]


def test_a_format_that_is_not_issued_anew_is_marked(desk):
    desk.issue()
    second = desk.due(confidence=0.96)
    desk.issue(second, files={"html": desk.files(second)["html"]})
    assert desk.ledger.beside("txt").read_bytes().startswith(b"OUT OF DATE")
    assert desk.found(desk.ledger.beside("txt").read_bytes()) == ("superseded", "lot", 1)
    assert (desk.warnings, len(list(desk.ledger.folder.iterdir()))) == ([], 5)


def test_someone_elses_file_is_overwritten_only_by_force(desk):
    path = desk.ledger.beside("txt")
    path.write_bytes(b"my notes")
    assert (desk.issue().placed, path.read_bytes()) == (["html"], b"my notes")
    assert "--force" in desk.warnings[0]
    issued = desk.issue(force=True)
    assert (issued.placed, path.read_bytes()) == (["txt", "html"], desk.files(issued)["txt"])


def test_an_edited_report_is_set_aside_and_replaced(desk):
    content = desk.files(desk.issue())["txt"]
    desk.ledger.beside("txt").write_bytes(content + b"Signed, Ann")
    desk.issue()
    assert desk.ledger.beside("txt").read_bytes() == content
    assert content + b"Signed, Ann" in {x.read_bytes() for x in desk.ledger.folder.iterdir()}
    assert len(desk.warnings) == 1


def test_a_file_that_cannot_be_replaced_is_not_counted_as_placed(desk):
    desk.ledger.beside("txt").mkdir()
    assert desk.issue(force=True).placed == ["html"]
    assert "out of date" in desk.warnings[0]


def test_each_code_and_file_leads_to_its_own_revision(desk):
    other = Desk(desk.store.folder, "lot2")
    first, others = desk.issue(), other.issue()
    second = desk.issue(desk.due(confidence=0.96))
    other.do(entries.note, "damp")
    states = {"superseded": (desk, first), "current": (desk, second)}
    for state, (owner, revision) in (states | {"out of date": (other, others)}).items():
        finding = verify_code(desk.store, revision.code)
        assert (finding.state, finding.session) == (state, owner.name)
        assert finding.revision.code == revision.code
        assert desk.found(owner.files(revision)["txt"]) == (state, owner.name, revision.number)
    assert [(x.session, x.state, x.revision.number) for x in verify_all(desk.store)] == [
        ("lot", "current", 2),
        ("lot2", "out of date", 1),
    ]
    assert verify_code(desk.store, "AAAA-AAAA").state == "unknown"


@pytest.mark.parametrize("kind", ["txt", "html"])
def test_a_changed_file_is_altered_even_if_the_kept_one_was_changed_alike(desk, kind):
    forged = desk.files(desk.issue())[kind].replace(b"MET", b"NOT MET")
    assert desk.found(forged) == ("altered", "lot", 1)
    desk.ledger.kept(1, kind).write_bytes(forged)
    assert desk.found(forged) == ("altered", "lot", 1)
    assert "as issued" not in verify_file(desk.store, forged).why


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16-le", "utf-16-be"])
def test_a_file_saved_in_another_encoding_is_altered_though_its_words_are_not(desk, encoding):
    mark = "\ufeff" if "16" in encoding else ""
    for content in desk.files(desk.issue()).values():
        finding = verify_file(desk.store, (mark + content.decode()).encode(encoding))
        assert (finding.state, "words are as issued" in finding.why) == ("altered", True)


def test_a_file_without_its_code_is_known_only_by_both_name_and_number(desk):
    desk.issue()
    assert desk.found("Test: lot · revision 1".encode()) == ("altered", "lot", 1)
    for words in ("Test: lot · revision 11", "Test: lot2 · revision 1", "Test: lot · draft"):
        assert desk.found(words.encode()) == ("unknown", None, None)


@pytest.mark.parametrize("kind", ["txt", "html"])
def test_a_marked_copy_is_never_current(desk, kind):
    desk.issue()
    withdraw(desk.ledger, desk.session, "reopened", pytest.fail)
    marked = desk.ledger.beside(kind).read_bytes()
    assert desk.found(marked) == ("out of date", "lot", 1)
    assert desk.found(marked.replace(b"MET", b"NOT MET")) == ("altered", "lot", 1)


def test_a_verdict_that_would_now_differ_is_out_of_date(desk):
    right = desk.due().report["requirements"]
    desk.do(entries.amend, 1, Seen(False))
    due = desk.due()
    wrong = desk.issue(due.but(report=due.report | {"requirements": right}).sealed())
    assert verify_code(desk.store, wrong.code).state == "out of date"


def test_a_changed_ledger_is_altered(desk):
    issued = desk.issue()
    desk.ledger.write(issued.but(report=issued.report | {"verdict": "not met"}))
    assert verify_code(desk.store, issued.code).state == "altered"


def test_a_report_is_checked_against_its_own_test_whatever_the_names(desk):
    code = desk.issue().code
    shutil.move(desk.store.path("lot"), desk.store.path("renamed"))
    assert verify_code(desk.store, code)[:3:2] == ("current", "renamed")
    desk.store.path("renamed").unlink()
    assert verify_code(desk.store, code)[:3:2] == ("unknown", "lot")


def test_an_interim_report_is_said_to_be_one(desk):
    assert "interim" in verify_code(desk.store, desk.issue().code).why
    desk.do(entries.close)
    assert "interim" not in verify_code(desk.store, desk.issue().code).why
