"""`verify`, and the ledger that it reads."""

import json
import shutil
from pathlib import Path

import pytest

from langlie_cli.analysis.recheck import faults_of
from langlie_cli.report.revisions.ledger import KINDS, Ledger, read_code
from langlie_cli.report.views.pdf import marked_pdf, pdf_text
from langlie_cli.session.store import Store

TESTS = Path(__file__).parents[1]
LEDGER = Path("sessions/revisions/lot/lot.revision-1.ledger")


def found(lab, what, state):
    result = lab.json("verify", *str(what).split(), code=int(state != "current"))
    assert result["state"] == state
    return result["session"], result["revision"]


def test_a_report_through_its_life(lot):
    lot("record go")
    code = lot.json("close")["code"]
    copies = [shutil.copy(f"sessions/lot.report.{kind}", f"mailed-{kind}") for kind in KINDS]
    text, page, pdf = (Path(path).read_bytes() for path in copies)
    for words in (text.decode(), page.decode(), pdf_text(pdf).partition("page 1 of")[0]):
        assert f"revision 1 · check code {code}" in words
    lot("report --pdf again.pdf --html again.html")
    copies += [code, code.lower().replace("-", " "), "again.pdf", "again.html"]
    assert {found(lot, one, "current") for one in copies} == {("lot", 1)}
    assert "1 of 1 went" in lot("verify", code).stdout
    lot("edit --operator Ann")
    copies += [shutil.copy(f"sessions/lot.report.{kind}", f"marked.{kind}") for kind in KINDS]
    assert {found(lot, one, "out of date") for one in copies} == {("lot", 1)}
    assert found(lot, lot.json("close")["code"], "current") == ("lot", 2)
    assert {found(lot, one, "superseded") for one in copies} == {("lot", 1)}


def test_the_code_covers_more_than_levels_and_outcomes(lot, monkeypatch):
    moment = Store(Path("sessions")).load("lot").document.created
    monkeypatch.setattr("langlie_cli.report.revisions.issuing.now", lambda: moment)
    lot.close()
    shutil.copytree("sessions", "before")

    def code(*flags, letterhead="", edit=None):
        shutil.rmtree("sessions")
        shutil.copytree("before", "sessions")
        Path("sessions/lab.toml").write_text(letterhead)
        if edit:
            lot(f"edit {edit}")
        return lot.json("close", *flags)["code"]

    codes = [code(), code("--confidence", "0.9"), code(letterhead='name = "X"')]
    assert len({*codes, code(edit="--sample RDX"), code()}) == 4


def test_codes_forgive_typing():
    assert {read_code(x) for x in ("10Q1-M9XD", "ioqlm9xd", " 1O Q1 – m9xd")} == {"10Q1-M9XD"}
    assert read_code("10Q1-M9X") is None


def test_altered_and_unknown(lot):
    lot("record go")
    lot("report --html draft.html")
    code = lot.json("close")["code"]
    for kind in ("txt", "html"):
        content = Path(f"sessions/lot.report.{kind}").read_bytes()
        for old, new in ((b"50.0", b"60.0"), (code.encode(), b"AAAA-AAAA"), (b"\n", b"\r\n")):
            Path("copy").write_bytes(content.replace(old, new))
            assert found(lot, "copy", "altered") == ("lot", 1)
    Path("copy").write_bytes(marked_pdf(Path("sessions/lot.report.pdf").read_bytes(), "Passed"))
    assert found(lot, "copy", "altered") == ("lot", 1)
    Path("broken.pdf").write_bytes(b"%PDF-1.4 and no more")
    Path("empty").touch()
    for other in ("draft.html", "broken.pdf", "empty", "AAAA-AAAA", "none.pdf", "sessions"):
        assert found(lot, other, "unknown") == (None, None)
    LEDGER.write_text(LEDGER.read_text().replace('"n": 1', '"n": 2'))
    assert found(lot, code, "altered") == ("lot", 1)


def test_a_file_is_looked_up_in_its_own_folder_too(lot):
    lot("close")
    shutil.move("sessions", "archive")
    assert found(lot, "archive/lot.report.pdf", "current") == ("lot", 1)
    Path("archive/lot.json").unlink()
    assert found(lot, "archive/lot.report.pdf", "unknown") == ("lot", 1)


def test_the_ledger_holds_what_was_issued(lab):
    lab("new lot --rig bam-friction --sample PETN --operator Ann --meta humidity=45%")
    printed = lab.json("close")
    store = Store(Path("sessions"))
    state, revision = Ledger(store, "lot").report_state(store.load("lot"))
    heading = revision.heading
    assert (state, revision.report) == ("current", printed)
    assert (heading.sample, heading.operator, heading.rig) == ("PETN", "Ann", "bam-friction")
    assert ("humidity", "45%") in heading.facts


@pytest.mark.parametrize("content", ["", "[]", '{"files": 5}', json.dumps({"issued": "soon"})])
def test_a_damaged_ledger_stops_nothing(lot, content):
    lot("close")
    LEDGER.write_text(content)
    lot("list")
    assert lot.json("report --save")["revision"] == 2


def test_revisions_that_1_1_0_issued(lab):
    shutil.copytree(TESTS / "data/issued-1.1.0", ".", dirs_exist_ok=True)
    kept = "sessions/revisions/lot/lot.revision-{}.{}".format
    for kind in KINDS:
        shutil.copy(kept(2, kind), f"sessions/lot.report.{kind}")
    assert lab.json("status")["report"] == "current"
    for kind in KINDS:
        assert found(lab, f"sessions/lot.report.{kind}", "current") == ("lot", 2)
        assert found(lab, kept(1, kind), "superseded") == ("lot", 1)
        assert found(lab, f"marked/lot.report.{kind}", "superseded") == ("lot", 1)
        Path("copy").write_bytes(Path(kept(2, kind)).read_bytes().replace(b"RDX", b"HMX"))
        assert found(lab, "copy", "altered") == ("lot", 2)
    lab("edit --sample HMX")
    assert found(lab, kept(2, "pdf"), "out of date") == ("lot", 2)
    assert lab.json("close")["revision"] == 3


def test_a_report_of_1_0_0_is_not_flagged(lab):
    shutil.copytree(TESTS / "releases/1.0.0/sessions", "sessions")
    assert lab.json("status langlie")["report"] == "current"


def test_verify_finds_the_wrong_verdicts_that_1_2_0_issued(lab):
    shutil.copytree(TESTS / "data/misjudged-1.2.0", "sessions")
    reports = {one["session"]: one for one in lab.json("verify --all", code=1)["reports"]}
    now_given = {"negated": "NOT MET", "energy": "NOT SHOWN", "lowered": "NOT SHOWN"}
    assert reports["right"]["state"] == "current"
    assert [one["session"] for one in lab.json("summary")["tests"]] == ["right"]
    for name, verdict in now_given.items():
        assert reports[name]["state"] == "out of date"
        assert "It says MET, but" in reports[name]["reason"]
        assert f" is {verdict}: " in reports[name]["reason"]
        assert lab.json("verify", reports[name]["code"], code=1) == reports[name]
        assert f"`langlie close {name}` issues the correction." in reports[name]["reason"]
        page = lab.text("close", name)
        assert ("Changed: the verdict (was MET)" in page, "the date (was" in page) == (True, False)
        assert lab.json("verify", reports[name]["code"], code=1)["state"] == "superseded"
    assert {one["state"] for one in lab.json("verify --all")["reports"]} == {"current"}
    assert "report is current" in lab.refused("close right")
    assert "--all" in lab.refused("verify", code=2)


def reason(lab, what, code=1):
    return lab.json("verify", what, code=code)["reason"]


def test_each_state_is_given_with_its_reason(lot):
    lot("record go")
    first = lot.json("report --save")["code"]
    assert reason(lot, first, 0).endswith("since. It is an interim report: the test is still open.")
    lot("record no-go")
    assert reason(lot, first) == "The session has changed since, and has no newer report yet."
    second = lot.json("close")["code"]
    assert reason(lot, first) == "The latest is revision 2."
    assert reason(lot, second, 0) == "It is the latest, and the session has not changed since."
    assert "has the check code AAAA-AAAA. Check the typing" in reason(lot, "AAAA-AAAA")
    LEDGER.write_text(LEDGER.read_text().replace('"n": 1', '"n": 2'))
    assert f"{LEDGER}, was changed after it was issued." in reason(lot, first)
    Path("sessions/lot.json").unlink()
    assert "its session cannot be checked. Cannot read" in reason(lot, second)
    lot("new lot --low 1 --high 9")
    assert reason(lot, second).endswith("lot is now the name of another test.")


def test_a_changed_file_is_told_from_one_saved_again(lot):
    code = lot.json("close")["code"]
    text = Path("sessions/lot.report.txt").read_text("utf-8")
    for content, start in (
        (text.encode("utf-16"), "Its words are as issued, but it was saved again."),
        (text.encode() + b"\xff", "It was changed."),
        (f"Passed, with check code {code}".encode(), "It was changed."),
    ):
        Path("copy").write_bytes(content)
        said = reason(lot, "copy")
        assert said.startswith(f"{start} The file as issued is ")
        assert said.endswith("lot.revision-1.txt.")
    Path("copy").write_text("Passed")
    assert "none of the numbered revisions" in reason(lot, "copy")


def test_a_revision_names_a_fact_that_was_added_or_removed(lot):
    lot("close")
    lot("edit --operator Ann")
    assert "Changed: the operator (added)" in lot.text("close")
    lot("edit --operator ''")
    assert "Changed: the operator (was Ann)" in lot.text("close")


def test_verify_finds_the_wrong_verdicts_that_1_3_0_issued(issued_by_1_3_0):
    lab, wrong = issued_by_1_3_0, ["below-the-limits", "off-the-level", "small-step", "two-drops"]
    reports = {one["session"]: one for one in lab.json("verify --all", code=1)["reports"]}
    sound = ["sound-friction", "sound-median"]
    assert "It gives 1.42 A as the no-fire level" in reports["sound-igniter"]["reason"]
    lab("close sound-igniter")  # its verdict stands
    sound.insert(1, "sound-igniter")
    reports = {one["session"]: one for one in lab.json("verify --all", code=1)["reports"]}
    states = {
        name: lab.json("verify", x["code"], code=name in wrong) for name, x in reports.items()
    }
    assert {name: one["state"] for name, one in states.items()} == (
        dict.fromkeys(wrong, "out of date") | dict.fromkeys(sound, "current")
    )
    assert sorted(one["session"] for one in lab.json("summary")["tests"]) == sound
    assert sorted(x["session"] for x in lab.json("list")["sessions"] if x["verdict"]) == sound
    for name in wrong:
        assert "It says MET, but" in reports[name]["reason"]
        assert lab.json("report", name, "--interval", "bayes")["code"] is None
        assert lab.json("close", name, "--interval", "bayes")["verdict"] == "not shown"
    for name in ("sound-friction", "sound-median"):  # for their blank files
        lab("close", name)
    assert {one["state"] for one in lab.json("verify --all")["reports"]} == {"current"}


def test_verify_finds_the_reports_of_1_4_0_that_are_corrected(lab):
    shutil.copytree(TESTS / "data/issued-1.4.0", "sessions")
    reports = {one["session"]: one for one in lab.json("verify --all", code=1)["reports"]}
    reasons = dict.fromkeys(("two-levels", "never-arrived", "leapt"), "It says MET, but")
    reasons |= {"bold-level": "It gives 69.4 as the all-fire level", "doubled": "imported twice"}
    assert {x for x, one in reports.items() if one["state"] == "current"} == {
        "risen",
        "sound-median",
    }
    assert "10 shots of 't.csv' were taken as known" in reports["risen"]["warnings"][0]
    for name, words in reasons.items():
        assert reports[name]["state"] == "out of date" and words in reports[name]["reason"]
        assert lab.json("close", name, "--interval", "bayes")["verdict"] != "met"
    lab("verify --all")


@pytest.mark.parametrize(("bolder_by", "stands"), [(0.1, True), (-2, True), (1, False)])
def test_a_limit_that_was_bolder_only_by_a_rounding_still_stands(lab, bolder_by, stands):
    """Its limit is 38.4, and its median 41.7."""
    shutil.copytree(TESTS / "data/issued-1.4.0", "sessions")
    issued = lab.json("report sound-median --interval bayes")
    issued["requirements"][0]["level"] += bolder_by
    assert (not faults_of(Store(Path("sessions")).load("sound-median"), issued)) == stands


def test_verify_all_passes_only_if_it_checked_every_closed_test(lab):
    assert "There is no folder typo" in lab.refused("verify --all --dir typo")
    lab("new lot --low 10 --high 90")
    assert "nothing was checked" in lab.refused("verify --all")
    lab("close")
    lab("new open --like lot")
    lab("verify --all")
    lab.close("open")
    (unchecked,) = lab.json("verify --all", code=1)["unchecked"]
    assert (unchecked["session"], "has no report" in unchecked["reason"]) == ("open", True)
    lab("close open")
    Path("sessions/torn.json").write_text("{")
    assert "UNKNOWN: torn" in lab("verify --all", code=1).stdout
    Path("sessions/torn.json").unlink()
    for content in ("", "{}"):
        LEDGER.write_text(content)
        (lot, _) = lab.json("verify --all", code=1)["reports"]
        assert (lot["state"], "cannot be read" in lot["reason"]) == ("unknown", True)


def test_verify_finds_a_met_of_1_5_0_that_rested_on_a_fitted_sigma(lab):
    shutil.copytree(TESTS / "data/issued-1.5.0", "sessions")
    reports = {one["session"]: one for one in lab.json("verify --all", code=1)["reports"]}
    recalled = reports.pop("fitted-s")
    assert recalled["state"] == "out of date" and "It says MET, but" in recalled["reason"]
    assert {one["state"] for one in reports.values()} == {"current"}
    assert [name for name, one in reports.items() if one["warnings"]] == ["close-limits"]
    lab("report close-limits --save")
    assert lab.json("verify sessions/close-limits.report.txt")["warnings"] == []
