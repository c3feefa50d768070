"""A reprint is the report that was issued."""

import json
import shutil
from pathlib import Path

import matplotlib
import pytest
from samples import RUN

RELEASES = Path(__file__).parents[1] / "releases"
QUICK = "--interval bayes"


@pytest.mark.parametrize("release", ["1.2.0", "1.3.0"])
def test_a_report_of_an_earlier_version_is_reprinted_as_issued(lab, release):
    shutil.copytree(RELEASES / release / "sessions", "sessions")
    kept = "sessions/revisions/friction/friction.revision-1.{}".format
    issued = json.loads(Path(kept("ledger")).read_bytes())["report"]
    printed = lab("report friction --pdf again.pdf --html again.html")
    assert printed.stdout == Path(kept("txt")).read_text("utf-8")
    assert "draft" not in printed.stderr
    for kind in ("pdf", "html"):
        assert Path(f"again.{kind}").read_bytes() == Path(kept(kind)).read_bytes()
    now, fresh = lab.json("report friction"), lab.json("report friction --confidence 0.9")
    assert (now, fresh["code"]) == (issued, None)


def test_a_reprint_verifies_though_the_libraries_now_draw_otherwise(lot, monkeypatch):
    lot("record go")
    lot("close")
    monkeypatch.setattr("langlie_cli.report.views.pdf.page_pdf", lambda *_: b"%PDF otherwise")
    for number, line in enumerate(("report", "report --save")):
        lot(f"{line} --pdf {number}.pdf")
        assert lot.json(f"verify {number}.pdf")["state"] == "current"


def test_a_changed_file_is_never_reprinted(lot):
    lot("record go")
    lot("close")
    issued = lot("report").stdout
    Path("sessions/revisions/lot/lot.revision-1.txt").write_text("PASSED")
    assert lot("report").stdout == issued
    Path("sessions/lot.report.txt").write_text("PASSED")
    printed = lot("report")
    assert ("PASSED" in printed.stdout, "lost or changed" in printed.stderr) == (False, True)


def test_only_the_options_that_it_was_issued_with_give_a_reprint(lot):
    lot.record(RUN[:14])
    code = lot.json(f"close {QUICK} --quantile 0.9")["code"]
    assert lot.json(f"report --quantile 90% {QUICK}")["code"] == code
    assert lot.json(f"report {QUICK}")["code"] is None
    lot("edit --operator Ann")
    assert "OUT OF DATE" in lot(f"report {QUICK} --quantile 0.9").stderr


def test_another_path_to_the_folder_supersedes_nothing(lot):
    shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSerif.ttf"), "sessions/f.ttf")
    Path("sessions/lab.toml").write_text('font = "f.ttf"')
    code = lot.json("close")["code"]
    shutil.move("sessions", "mounted")
    assert lot.json("report --save --dir mounted")["code"] == code
