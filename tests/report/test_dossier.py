"""Nothing that the folder holds against a test drops off its page."""

import random
import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from langlie_cli import LanglieError, new_session, open_session
from langlie_cli.report.page import MAKER

# Eight shots at one level: the lot passes if all go, and fails if none does.
DESIGN = "--design fixed --ladder 35 --each 8 --require 'median at most 35'"
PASS, FAIL = "8/8", "0/8"


@pytest.fixture(autouse=True)
def no_drawing(monkeypatch):
    """These tests read the text and the JSON."""
    drawn = {
        "formats.page_html": MAKER,
        "pdf.page_pdf": f"%PDF {MAKER}".encode(),
        "pdf.marked_pdf": f"OUT OF DATE {MAKER}".encode(),
    }
    for name, content in drawn.items():
        monkeypatch.setattr(f"langlie_cli.report.views.{name}", lambda *_, x=content: x)


def finish(lab, name, tally, options="--sample RDX"):
    lab(f"new {name} {DESIGN} {options}")
    lab(f"record {tally} -s {name}")
    return lab.json("close", name)


def alerts(report):
    return " ".join(report["alerts"])


def file_of(name):
    return Path(f"sessions/{name}.json")


def lose(what):
    paths = {"file": "first.json", "spare": ".backup/first.json", "ledger": "revisions/first"}
    path = Path("sessions", paths[what])
    shutil.rmtree(path) if path.is_dir() else path.unlink()


@pytest.mark.parametrize("lost", ["", "spare", "ledger"])
@pytest.mark.parametrize("fate", ["file damaged", "deleted"])
def test_a_failed_test_is_known_while_anything_is_left_of_it(lab, fate, lost):
    finish(lab, "first", FAIL)
    lose("file") if fate == "deleted" else file_of("first").write_text("{")
    if lost:
        lose(lost)
    assert re.search(rf"first \({fate}\), [-\d]+, NOT MET", alerts(finish(lab, "second", PASS)))
    assert not finish(lab, "other", PASS, "--sample HMX")["alerts"]
    if lost != "ledger":
        assert "NOT MET in revision 1" in lab("list").stderr
        assert "NOT MET in revision 1" in lab.text("summary --sample RDX")
        assert "UNKNOWN: first" in lab("verify --all", code=1).stdout


def test_a_file_of_which_nothing_can_be_read_is_named(lab):
    finish(lab, "first", FAIL)
    file_of("first").write_text("{")
    lose("spare")
    lose("ledger")
    assert "'first' in this folder cannot be read" in alerts(finish(lab, "second", PASS))


@pytest.mark.parametrize("ledger", ["kept", "lost", "emptied", "edited"])
def test_a_verdict_outlasts_the_voiding_of_its_trials(lab, ledger):
    finish(lab, "first", FAIL)
    lab("reopen first")
    for trial in range(1, 9):
        with suppress(AssertionError):  # a tally may be voided whole
            lab(f"void {trial} --reason damp -s first")
    assert not lab.trials("first")
    path = Path("sessions/revisions/first/first.revision-1.ledger")
    if ledger == "lost":
        lose("ledger")
    elif ledger != "kept":
        path.write_text(path.read_text().replace('"not met"', '"met"') * (ledger == "edited"))
    assert re.search(r"before: first, [-\d]+, NOT MET", alerts(finish(lab, "second", PASS)))


def test_before_and_later_go_by_the_date_of_the_test(lab):
    code = finish(lab, "may", PASS, "--sample RDX --date 2026-05-01")["code"]
    assert not finish(lab, "april", FAIL, "--sample RDX --date 2026-04-01")["alerts"]
    march = finish(lab, "march", PASS, "--sample RDX --date 2026-03-01")
    assert march["alerts"] == ["This sample was tested again later: april, 2026-04-01, NOT MET."]
    news = "This sample has another test on record: april, 2026-04-01, NOT MET."
    assert lab.json("verify", code)["warnings"] == [news]
    assert news in lab("report may").stderr
    assert [x["alerts"] for x in lab.json("summary --from 2026-05")["tests"]] == [[news]]
    reissued = lab.json("report may --save")
    assert "before: april, 2026-04-01, NOT MET; march, 2026-03-01, MET" in alerts(reissued)
    assert lab.json("verify", reissued["code"])["warnings"] == []


def test_every_failure_is_named_or_counted_as_one(lab):
    for number in range(14):
        require = "median at most 35"
        settings = {"design": "fixed", "ladder": [35], "each": 8, "require": require}
        new_session(f"bad{number}", sample="RDX", **settings).record_tally(0, 8)
    said = alerts(finish(lab, "good", PASS))
    assert (said.count("bad"), said.endswith("and 2 more, 2 of them NOT MET.")) == (12, True)


@pytest.mark.parametrize("samples", [("--sample A", "--sample B"), ("", "")])
def test_two_lots_that_gave_the_same_count_are_not_one(lab, samples):
    lab.table([35] * 8, [1] * 8)
    for name, sample in zip("ab", samples, strict=True):
        lab(f"new {name} {DESIGN} {sample}")
        lab("import trials.csv")
        warnings = " ".join(lab.json("close")["warnings"])
        assert ("tested before" in warnings, "another test" in warnings) == (False, False)


def recount(lab, name):
    lab("reopen", name)
    lab(f"amend 1 {FAIL} --reason recount -s", name)


def test_an_older_file_put_back_is_no_clean_met(lab):
    finish(lab, "lot", PASS)
    older = file_of("lot").read_bytes()
    recount(lab, "lot")
    assert lab.json("close")["verdict"] == "not met"
    file_of("lot").write_bytes(older)
    assert "was NOT MET" in lab.text("list")
    report = lab.json("close")
    assert "By that copy, the verdict is NOT MET" in alerts(report)
    assert "was NOT MET in revision 2" in alerts(report)
    assert lab.json("report --save")["code"] == report["code"]
    assert lab.json("summary")["tests"][0]["alerts"] == report["alerts"]
    lab("recover lot")
    assert lab.json("close")["verdict"] == "not met"


@pytest.mark.parametrize("kept", [0, 2])
def test_an_open_session_says_that_shots_are_missing(lot, kept):
    if kept:
        lot.record("gn")
    older = file_of("lot").read_bytes()
    lot.record("gng")
    trials = lot.trials()
    file_of("lot").write_bytes(older)
    missing = "lot is missing 3 shots"
    assert missing in lot("next").stderr
    assert missing in lot("run", stdin="").output
    assert missing in lot.json("next")["warnings"][0] == open_session("lot").next().warnings[0]
    lot("recover lot")
    assert (lot.trials(), lot.json("next")["warnings"]) == (trials, [])
    file_of("lot").write_bytes(older)
    for line in ("record no-go", "record no-go", "next"):
        assert missing in lot(line).stderr
    for line in ("export", "log"):
        assert missing in lot(line).stderr
    assert "This record lacks 3 shots" in alerts(lot.json("close --interval bayes"))


@pytest.mark.parametrize("was_closed", [False, True])
@pytest.mark.parametrize(
    ("since", "added"),
    [
        (["record no-go --at 20"], [(20, "no-go")]),
        (["record no-go", "undo"], []),
        (["record go --at 20", "amend 3 no-go", "note damp --trial 3"], [(20, "no-go")]),
        (["record go", "undo", "record go --at 22 --operator Bo", "close"], [(22, "go")]),
        (["import more.csv --new all"], [(21, "go"), (23, "no-go")]),
    ],
)
def test_recover_joins_an_older_file_that_went_on_with_its_spare(lot, was_closed, since, added):
    lot.table([21, 23], "10", "more.csv")
    lot.record("gn")
    older = file_of("lot").read_bytes()
    lot.record("gng")
    trials = [trial[1:] for trial in lot.trials()]
    if was_closed:
        lot.close()
    file_of("lot").write_bytes(older)
    for line in since:
        lot(line)
    lot("recover lot")
    assert [trial[1:] for trial in lot.trials()] == trials + added
    report = lot.json("report --interval bayes")
    assert "lacks" not in alerts(report) and not lot("log").stderr
    assert "was joined with its spare copy" in " ".join(report["warnings"])
    assert ("void any that was entered twice" in alerts(report)) == bool(added)
    assert "in good order" in lot.refused("recover lot")


def test_verify_warns_of_missing_shots_that_page_1_tells_of(lab):
    lab("new lot --design fixed --ladder 35 --require 'all-fire 90% at most 35'")
    lab("record 10/10")
    older = file_of("lot").read_bytes()
    lab("record 4/5")
    file_of("lot").write_bytes(older)
    lab("record 19/19")
    lab("close")
    assert "By that copy, the verdict is NOT SHOWN" in " ".join(lab("verify --all").output.split())


@pytest.mark.parametrize("kept", [False, True], ids=["beside", "kept"])
@pytest.mark.parametrize(("kind", "content"), [("pdf", b""), ("txt", b"MET"), ("html", b"<p>")])
def test_a_changed_report_is_found_and_put_right(lab, kind, content, kept):
    code = finish(lab, "lot", FAIL)["code"]
    path = Path(
        "sessions", f"revisions/lot/lot.revision-1.{kind}" if kept else f"lot.report.{kind}"
    )
    issued = path.read_bytes()
    path.write_bytes(content)
    (found,) = lab.json("verify --all", code=1)["reports"]
    assert (found["state"], path.name in found["reason"]) == ("altered", True)
    assert lab.json("close lot")["code"] == code
    assert path.read_bytes() == issued
    lab("verify --all")
    lab.refused("close lot")


@pytest.mark.parametrize("reports_too", [False, True])
def test_a_lost_ledger_does_not_hide_a_failure(lab, reports_too):
    finish(lab, "first", FAIL)
    lose("ledger")
    for path in Path("sessions").glob("first.report.*") if reports_too else ():
        path.unlink()
    listed, (found,) = lab.text("list"), lab.json("verify --all", code=1)["unchecked"]
    assert "NOT MET" in listed and ("MISSING" if reports_too else "LOST") in listed
    assert "version 1.0" not in found["reason"]
    assert lab.json("close first")["verdict"] == "not met"
    lab("verify --all")


def test_a_conflicted_copy_stands_for_the_test_only_if_it_goes_on_from_its_report(lab):
    lab(f"new lot {DESIGN}")
    lab("record 4/4")
    shutil.copy(file_of("lot"), file_of("lot copy"))
    for _ in range(4):
        lab("note smoke -s 'lot copy'")
    lab("record 0/4 -s lot")
    lab("close lot")
    assert {x["session"]: x["copy_of"] for x in lab.json("list")["sessions"]} == {
        "lot": None,
        "lot copy": "lot",
    }


def test_a_spare_copy_of_an_earlier_test_of_the_same_name_is_that_other_test(lab):
    finish(lab, "first", FAIL)
    lose("file")
    lose("ledger")
    said = alerts(finish(lab, "first", PASS))
    assert "This sample was tested before" in said and "NOT MET" in said
    assert "This record lacks" not in said


def test_of_copies_that_were_never_reported_on_the_fullest_stands_for_the_test(lab):
    lab(f"new lot {DESIGN}")
    lab("record 4/4")
    shutil.copy(file_of("lot"), file_of("lot copy"))
    lab("record 4/4 -s 'lot copy'")
    assert {x["session"]: x["copy_of"] for x in lab.json("list")["sessions"]} == {
        "lot": "lot copy",
        "lot copy": None,
    }


def test_a_conflicted_copy_that_differs_only_by_a_void_is_told_of(lab):
    lab(f"new lot {DESIGN}")
    lab.record("g" * 8)
    shutil.copytree("sessions", "laptop")
    lab("void 5 --reason doubtful --dir laptop")
    code = lab.json("close")["code"]
    shutil.copy("laptop/lot.json", file_of("lot (conflict)"))
    finding = lab.json("verify", code, code=1)
    assert (finding["state"], "lacks 1 correction" in finding["reason"]) == ("out of date", True)
    assert "its copy 'lot (conflict)' holds" in alerts(lab.json("close lot"))
    lab("verify --all")


def test_a_copy_is_listed_as_one_and_cannot_be_closed(lab):
    finish(lab, "lot", PASS)
    shutil.copy(file_of("lot"), file_of("lot - Copy"))
    listed = lab("list")
    assert ("COPY of lot" in listed.stdout, "langlie close" in listed.stderr) == (True, False)
    assert [x["verdict"] for x in lab.json("list")["sessions"]] == ["met", None]
    assert "is a copy of lot" in lab.refused("close", "lot - Copy")


class Play:
    """A lab that mishandles its files. It remembers which tests were issued as NOT MET."""

    def __init__(self, lab, seed):
        self.lab, self.random = lab, random.Random(seed)
        self.names, self.saved, self.failed, self.pages = [], [], {}, 0

    def run(self, line, *more):
        """A command may be refused, but must not crash."""
        with suppress(AssertionError):
            return self.lab(line, *more)

    def new(self):
        self.names.append(name := f"t{len(self.names)}x")
        self.lab(f"new {name} {DESIGN} --sample RDX")
        if self.random.random() < 0.3:
            self.lab.table([35] * 8, [self.random.randrange(2)] * 8)
            self.lab("import trials.csv -s", name)
        else:
            self.lab(f"record {self.random.choice([PASS, FAIL])} -s", name)
        self.save(name)
        self.close(name)

    def close(self, name):
        files = {x.stem for x in Path("sessions").glob(f"{name}*.json")}
        chosen = self.random.choice(sorted(files) or [name])
        if not (done := self.run("close", chosen)):
            return
        box = " ".join(re.search(r"┌.*?└", done.stdout, re.DOTALL)[0].replace("│", " ").split())
        fails = self.lab.json("report", chosen)["verdict"] == "not met"
        for failed in self.failed:
            self.pages += 1
            if failed == name:
                assert fails or re.search("was NOT MET|record of revision.* cannot be read", box)
            else:
                assert re.search(rf"{failed}[^;]*?(NOT MET|cannot be read)", box), (failed, box)
        if fails:
            self.failed[name] = True

    def save(self, name):
        with suppress(OSError):
            self.saved.append((name, file_of(name).read_bytes()))

    def restore(self, _):
        name, content = self.random.choice(self.saved)
        file_of(name + self.random.choice(["", "", " copy"])).write_bytes(content)

    def damage(self, name):
        """One file at a time, and never so that nothing is left of the test."""
        ledgers = sorted(Path("sessions/revisions").glob(f"{name}*/*.ledger"))
        path = self.random.choice([file_of(name), file_of(f".backup/{name}"), *ledgers[:1]])
        if path.suffix == ".json" and self.random.random() < 0.4:
            path.unlink(missing_ok=True)
        elif path.exists():
            path.write_bytes(path.read_bytes()[:100])

    def correct(self, name):
        self.run("reopen", name)
        change = self.random.choice(["void 1", f"amend 1 {PASS}", f"amend 1 {FAIL}", "undo"])
        self.run(f"{change} --reason x -s", name)
        if change != f"amend 1 {FAIL}":
            self.lab.table([35] * 9, [1] * 9)
            self.run("import trials.csv -s", name)

    def relabel(self, name):
        self.run("edit --require none --reason x -s", name)

    def recover(self, name):
        self.run("recover", name)

    def step(self):
        acts = [self.close] * 4 + [self.correct, self.restore, self.damage] * 2
        act = self.random.choice([*acts, self.save, self.relabel, self.recover, None])
        act(self.random.choice(self.names)) if act else self.new()


@pytest.mark.parametrize("seed", range(8))
def test_an_issued_failure_is_on_every_later_page_1(lab, seed):
    play = Play(lab, seed)
    while not play.failed:
        play.new()
    for _ in range(25):
        play.step()
    play.new()
    assert play.pages
    for line in ("list", "summary", "verify --all"):
        play.run(line)


def test_the_api_issues_a_report_as_close_does(lab):
    finish(lab, "first", FAIL)
    lab(f"new lot {DESIGN} --sample RDX")
    session = open_session("lot")
    session.record_tally(8, 8)
    interim = session.issue()
    session.close()
    issued = session.issue()
    assert (interim.revision, issued.revision, session.issue().code) == (1, 2, issued.code)
    assert "first" in issued.report.alerts[0]
    assert lab.json("verify", issued.files["txt"])["code"] == issued.code
    assert "report is current" in lab.refused("close lot")
    with pytest.raises(LanglieError, match="an Analysis"):
        session.issue("bayes")


def test_a_whole_folder_put_back_over_an_issued_report_is_told(lab):
    lab(f"new lot {DESIGN} --sample X")
    lab("record 4/4")
    shutil.copytree("sessions", "kept")
    lab("record 1/4")
    assert lab.json("close")["verdict"] == "not shown"
    shutil.copytree("kept", "sessions", dirs_exist_ok=True)
    lab("record 4/4")
    report = lab.json("close")
    assert report["verdict"] == "met"
    assert "Revision 1 (NOT SHOWN) was issued on other trials" in report["alerts"][0]
    assert report["alerts"][0] in lab.text("summary --sample X")
