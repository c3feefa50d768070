"""The report that a lab issues: the PDF, its revisions, the heading, and the trend."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader
from samples import RUN, flags

from langlie_cli.designs.setup import Setup
from langlie_cli.errors import for_paper
from langlie_cli.fitting.drift import scatter_p, shift_scores
from langlie_cli.simulation.truth import Truth

QUICK = "--interval bayes"
KINDS = ("txt", "html", "pdf")


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def said(path):
    return " ".join(
        pages(path) if str(path).endswith("pdf") else Path(path).read_text("utf-8").split()
    )


@pytest.mark.parametrize("paper", ["A4", "letter"])
@pytest.mark.parametrize("design", ["langlie", "bruceton", "neyer", "threshold"])
def test_thirty_trials_fit_two_pages_and_the_first_stands_alone(lab, design, paper):
    lab(f"new lot {flags(design)} --unit cm --resolution 1 --sample RDX-117 --operator Ann")
    Path("sessions/lab.toml").write_text(f'name = "Test House"\npaper = "{paper}"\nlogo = "l.png"')
    Image.new("RGB", (90, 30)).save("sessions/l.png")
    lab.follow(31, 44, 7)
    lab("void 31 --reason jammed")
    report = lab.json(f"close {QUICK}")
    first, second = pages("sessions/lot.report.pdf")
    order = ["Test House", "RDX-117", "Ann", "Trials", "Caveats"]
    assert sorted(order, key=first.partition("page 1 of 2")[2].index) == order
    assert all(words in first for words in ("Signature", '("jammed")'))
    on_paper = (for_paper(x) for x in report["warnings"] if "--sigma-at-most" not in x)
    assert all(words in first or words in second for words in on_paper)
    for number, page in enumerate((first, second), 1):
        issue = f"revision 1 · check code {report['code']}"
        assert f"Sensitivity test: RDX-117 · record: lot · {issue} page {number} of 2" in page
    assert report["sha256"] in second
    width = PdfReader("sessions/lot.report.pdf").pages[0].mediabox.width
    assert round(width) == {"A4": 595, "letter": 612}[paper]


def test_text_stays_text_in_an_embedded_font(lab, drawing):
    sample = "Żółć Ελλάδα Проба <b>&amp; <font size=99>"
    lab("new lot --low 10 --high 90 --unit µJ$א --sample", sample, "--operator", '"; } </style>')
    lab.record(RUN[:14], note="<a href='x'>smoke" * 50)
    result = lab(f"report {QUICK} --pdf r.pdf --html r.html")
    assert "cannot set א" in result.stderr
    assert sample in pages("r.pdf")[0]
    assert "µJ$[U+05D0]" in pages("r.pdf")[0]
    for font in PdfReader("r.pdf").pages[0]["/Resources"]["/Font"].values():
        assert "/FontFile2" in font.get_object()["/FontDescriptor"]
    assert Path("r.html").read_text("utf-8").count("</style>") == 1


def test_a_heading_too_long_for_one_page_runs_on(lot):
    lot("edit", *(f"--meta=k{n}={'long words ' * 90}" for n in range(12)))
    lot(f"report {QUICK} --pdf r.pdf")
    assert "k11" in said("r.pdf")


def test_a_pdf_is_a_pdf_whatever_the_flag(lot):
    lot("report --html r.pdf")
    assert "not issued" in pages("r.pdf")[0]
    assert "--pdf" in lot.refused("report --pdf r.html", code=2)


@pytest.mark.parametrize("content", ["name = Ann", 'logo = "none.png"', 'paper = "B5"', "name = 5"])
def test_a_faulty_letterhead_costs_a_warning_not_the_report(lot, content):
    Path("sessions/lab.toml").write_text(content)
    assert "Warning" in lot("close").stderr
    assert pages("sessions/lot.report.pdf")


def test_revisions(lot):
    lot.record(RUN[:14])
    assert lot.json(f"close {QUICK}")["revision"] == 1
    issued = {kind: Path(f"sessions/lot.report.{kind}").read_bytes() for kind in KINDS}
    assert lot.json(f"report {QUICK} --save")["revision"] == 1
    lot("reopen")
    for kind in KINDS:
        assert "OUT OF DATE: the test was reopened" in said(f"sessions/lot.report.{kind}")
    lot("amend 2 go")
    lot("record go")
    lot("undo")
    lot(f"close {QUICK}")
    for kind in KINDS:
        text = said(f"sessions/lot.report.{kind}")
        assert "it supersedes revision 1 of" in text
        assert ("Trial 2 amended" in text, "Undone: Trial 15: GO" in text) == (True, True)
        assert "OUT OF DATE" not in text
        assert Path(f"sessions/revisions/lot/lot.revision-1.{kind}").read_bytes() == issued[kind]
    assert lot.json(f"report {QUICK} --quantile 0.9")["revision"] is None
    assert lot.json(f"report {QUICK} --quantile 0.9 --save")["revision"] == 3
    assert len(list(Path("sessions/revisions/lot").iterdir())) == 12
    assert f"close lot --quantile 0.9 {QUICK}`" in lot("edit --sample X").stderr
    assert "made with --quantile 0.9" in lot("report --save").stderr
    Path("sessions/lab.toml").write_text('name = "New Name"')
    assert lot.json("report --save")["revision"] == 5


def test_a_report_of_1_0_0_and_a_signed_copy_are_kept(lab):
    shutil.copytree(Path(__file__).parents[1] / "releases/1.0.0/sessions", "sessions")
    old = Path("sessions/langlie.report.html").read_bytes()
    lab("reopen langlie")
    assert "OUT OF DATE" in said("sessions/langlie.report.html")
    assert lab.json(f"close langlie {QUICK}")["revision"] == 2
    signed = Path("sessions/langlie.report.pdf").read_bytes() + b"% signed"
    Path("sessions/langlie.report.pdf").write_bytes(signed)
    lab("report langlie --interval wald --save")
    assert {old, signed} <= {x.read_bytes() for x in Path("sessions/revisions/langlie").iterdir()}


def test_edit(lot):
    lot("edit --sample RDX-171 --meta rh=45 --meta room=4")
    lot("edit --trials 0 --meta room= --operator Ann")
    lot("run", stdin="edit RH 45.0\nedit rh=45\nedit operator=Bob\n")
    lot("undo")
    assert "already" in lot.refused("edit --operator Ann")
    assert "--trials" in lot.refused("edit --trials -1")
    lot("close")
    assert "`langlie close lot`" in lot("edit --sample RDX-117 --reason mistyped").stderr
    assert "OUT OF DATE: the test was corrected" in said("sessions/lot.report.pdf")
    settings = lot.json("status")["settings"]
    wanted = {"sample": "RDX-117", "operator": "Ann", "trials": None, "meta": {"rh": "45"}}
    assert settings | wanted == settings
    lot("report --save")
    text = said("sessions/lot.report.pdf")
    assert "RDX-117 · record: lot · revision 2" in text
    assert "Sample changed to RDX-117, was RDX-171 (mistyped)" in text
    assert "Undone: Operator changed to Bob" in text


def test_trend_flags_a_shift_and_list_shows_results(lab, drawing):
    for name, median in (("a", 42), ("b", 42), ("c", 42), ("d", 25)):
        lab(f"new {name} --low 10 --high 90 --unit cm --sample PETN --precision 1")
        lab.follow(16, median, 4, name, seed=ord(name))
        lab.close(name)
    lab("new open --like a --sample petn")
    found = lab.json("trend petn --pdf t.pdf")
    assert [one["flag"] for one in found["sessions"]] == [None, None, None, "more sensitive"]
    assert (found["scatter"]["excess"], found["warnings"]) == (True, ["Left out open: it is open."])
    assert (
        found["sessions"][0]["median"]["quoted"] == lab.json("report a")["quantiles"][0]["quoted"]
    )
    assert "d, is more sensitive than the 3 earlier tests" in said("t.pdf")
    assert "# flagged" in lab("trend").stdout
    assert "'PETN'" in lab.refused("trend RDX")
    results = [one["result"] for one in lab.json("list")["sessions"]]
    assert results[-2:] == [f"50%: {found['sessions'][3]['median']['estimate']:.1f} cm", None]


def test_a_steady_material_scores_as_standard_normal():
    data = Truth(1, 1).run(Setup.of(low=-4, high=4), (4,), 20, 120).data
    series = [[data.take(np.array([4 * i + k])) for k in range(4)] for i in range(30)]
    scores = np.ravel([shift_scores(tests, "probit") for tests in series])
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=0.25)
    assert 0.01 < scatter_p(list(scores)) < 0.99
