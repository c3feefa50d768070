"""The page that is signed: the lab's words, the trials as labs draw them, and two pages in all."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader
from samples import DESIGN_OPTIONS, RUN, flags

from langlie_cli.analysis.build import build_report
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import Names, RecordedTest, names_of
from langlie_cli.designs.rig import Rig
from langlie_cli.errors import for_paper
from langlie_cli.report.page import Page, Plot, Section, TrialGrid
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.views.letterhead import Letterhead
from langlie_cli.report.views.pdf import page_pdf, pdf_text
from langlie_cli.report.views.terminal import page_text
from langlie_cli.session.schema import Apparatus
from langlie_cli.session.store import Store
from langlie_cli.simulation.workers import Workers

JARGON = (
    r"(?i)posterior|calibrat|probit|unbiased|band through|preset|bayes(?! test)|P\(go\)|likelihood"
)
QUICK = AnalysisOptions(confidence=0.8, reruns=250)


def report_of(analysis=QUICK):
    session = Store(Path("sessions")).load("lot")
    return build_report(RecordedTest.of_session(session), analysis, Workers(1))


def signed(report):
    """The words of page 1 as it is printed, and its plots' too."""
    page = report_page(report, for_print=True)
    text = page_text(page._replace(sections=page.first_page, hashes=()))
    labels = [one.label for plot in blocks(report, Plot) for one in plot.series]
    return " ".join([*text.replace("│", " ").split(), *labels])


def blocks(report, kind):
    sections = report_page(report, for_print=True).first_page
    return [block for section in sections for block in section.blocks if isinstance(block, kind)]


def whole(report):
    return " ".join(page_text(report_page(report)).replace("│", " ").split())


def runs(count):
    rng = np.random.default_rng(21)
    drawn = ("".join(rng.choice(["g", "n"], count, p=[p, 1 - p])) for p in (0.2, 0.5, 0.8))
    plain = ("n" * count, "g" * count, "gn" * (count // 2), "n" * (count - 1) + "g")
    return ["", "g", "ggngnnnnnn", "n" * 11 + "g" + "n" * 13, *plain, *drawn]


@pytest.mark.parametrize(
    ("rig", "names", "outcomes"),
    [
        (rig, names, outcomes)
        for rig, names, count in (
            ("type-12", "Impact sensitivity: RDX Bruceton test", 25),
            ("bam-friction", "Friction sensitivity: RDX 1-in-6 test", 12),
            ("bam-fallhammer", "Impact sensitivity: RDX 1-in-6 test", 12),
        )
        for outcomes in runs(count)
    ],
)
def test_a_presets_usual_test_has_no_jargon(lab, rig, names, outcomes):
    lab(f"new lot --rig {rig} --sample RDX")
    lab.record(outcomes)
    report = report_of()
    assert signed(report).startswith(names)
    assert not re.search(JARGON, signed(report))
    on_paper = (for_paper(words) for words in report.warnings if words not in report.hints)
    assert all(words in whole(report) for words in ("a preset, to be checked", *on_paper))
    assert ("(MLE) fit" in whole(report)) == (report.fits.ok[0] and "1-in-6" not in names)


@pytest.mark.parametrize("design", DESIGN_OPTIONS)
def test_fifty_trials_fit_on_two_pages(lab, design):
    required = "limiting at least 40" if design == "threshold" else "all-fire 99% at most 80"
    about = "--sample RDX --operator Ann --meta humidity=45% --meta temperature=21C --unit cm"
    lab(f"new lot {flags(design)} {about} --mass 2 --require", required)
    lab.follow(50, 44, 6)
    lab("amend 7 go --at 47 --reason misheard")
    lab("void 9 --reason jammed")
    report = report_of()
    assert not re.search(JARGON, signed(report))
    for paper in ("a4", "letter"):
        letterhead = Letterhead("Example Laboratory", "1 Range Road", paper=paper)
        content = page_pdf(report_page(report, for_print=True), letterhead, pytest.fail)
        first, second = (page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
        assert all(words in first for words in ("Found: ", "misheard", "Approved by"))
        assert "SHA-256" in second


@pytest.mark.parametrize(
    ("outcomes", "headline"),
    [
        ("n" * 25, "H50 above 200 cm"),
        ("g" * 25, "H50 below 6.5 cm"),
        ("nn", "H50 probably above 45 cm"),
        ("gn" * 6, "H50 probably between 29 and 36 cm"),
    ],
)
def test_with_no_fit_there_is_no_curve(lab, outcomes, headline):
    lab("new lot --rig type-12")
    lab.record(outcomes)
    report = report_of()
    assert report_page(report).sections[0].blocks[0].headline == headline
    assert "Fitted curve" not in [plot.title for plot in blocks(report, Plot)]


def test_the_grid_has_each_trial_in_its_place(lab):
    lab("new lot --rig bam-friction")
    for word in ("explosion", "decomposition", "explosion", "'no reaction'", "explosion"):
        lab(f"record {word}")
    lab("void 5 --reason slipped")
    rows = [("360", "X    ", "1 / 1"), ("240", " DX  ", "1 / 2"), ("160", "   O-", "0 / 1")]
    assert blocks(report := report_of(), TrialGrid) == [
        TrialGrid("Load (N)", "Goes / trials", rows)
    ]
    assert "O = no reaction (no-go), D = decomposition (no-go), - = void" in signed(report)
    assert 'Trial 5, a go (explosion) at 160 N, was voided ("slipped")' in " ".join(report.warnings)


@pytest.mark.parametrize("trials", [1, 17, 25, 60])
def test_the_grid_loses_no_trial_at_80_columns(trials):
    grid = TrialGrid("Height (cm)", "Goes / drops", [("200 (49.0 J)", "X" * trials, "60 / 60")])
    text = page_text(Page("", [Section("", [grid])]))
    assert (text.count("X"), text.count("60 / 60")) == (trials, 1)


def test_tallies_are_drawn_in_no_order(lab):
    lab("new lot --design run-down --start 5 --step 1 --each 5 --unit in")
    for tally in ("3/5", "4/5", "5/5", "1/5", "0/5"):
        lab(f"record {tally}")
    report = report_of()
    assert not blocks(report, TrialGrid)
    assert [plot.title for plot in blocks(report, Plot)] == ["Fitted curve"]
    assert re.search(
        r"Mean = 4.90 in s = 1.02 in .the standard deviation\W+ Trials .* 6 4 / 5 5 3 / 5",
        signed(report),
    )
    assert "6-10 6 4 goes of 5 tally" in whole(report)


def test_hundreds_of_shots_take_a_line_to_a_level(lab):
    lab("new lot --design fixed --ladder 4,5 --each 100")
    lab.record("gnnn" * 25 + "gggn" * 25)
    lab("void 150 --reason dud")
    assert "1-100 4 25 goes of 100 101-149 5 37 goes of 49 150 5 (go) VOID: dud" in whole(
        report_of()
    )


def test_a_run_down_in_which_nothing_went(lab):
    lab("new lot --design run-down --start 5 --step 1 --each 9 --unit in --mass 0.05 --rig-max 6")
    lab.record("n" * 18)
    assert re.search("Mean and s: not given .* H50 above 6 in Nothing went", signed(report_of()))


def test_a_long_name_leaves_room_for_the_check_code():
    page = Page("Title", [], revision="revision 1", code="7K3Q-M9XD", name="א" * 200)
    assert "7K3Q-M9XD" in pdf_text(page_pdf(page, Letterhead(), lambda text: None))


def test_one_level_is_headed_by_its_count(lab):
    lab("new lot --design fixed --ladder 5 --each 29 --unit cm")
    lab("record 0/29")
    lab.close()
    said = "0 of 29 went at 5 cm With 95% confidence, the chance of a go there is below 9.8%."
    assert said in signed(report := report_of(AnalysisOptions()))
    assert report.warnings == (
        "With one outcome, it is only assumed that a higher level makes a go more likely.",
    )


def test_the_verdict_that_decides_comes_first(lab):
    lab("new lot --rig type-12 --require 'H50 at least 10'")
    lab.follow(25, 30, 4)
    text = signed(report_of(AnalysisOptions(require=("all-fire 99% at most 20",))))
    assert re.search(
        r"NOT MET: all-fire \(99%\) at most 20 cm, set after the first trial Found: at least \S+ "
        r"cm\. MET: H50 at least 10 cm Found: .* For each: one-sided, 95% confidence\. H50 about "
        ".* duds",
        text,
    )


def test_the_quoted_interval_is_not_among_those_not_for_quoting(lab):
    lab("new lot --rig type-12")
    lab.follow(25, 30, 4)
    text = whole(report_of())
    quoted = re.search(r"80% interval (\S+ to \S+) cm", text)[1]
    assert quoted not in text.partition("not for quoting")[2]
    assert "count only one outcome" in text


@pytest.mark.parametrize(
    ("rig", "keys", "names"),
    [
        (Rig("cm"), None, Names()),
        (Rig("mm"), {"title": "Gap test"}, Names()),
        (Rig("cm", mass=2), None, Names("Impact sensitivity", "Height", "drop", "H50")),
        (Rig("N"), {"title": "BAM friction apparatus"}, Names("Friction sensitivity", "Load")),
        (Rig("V"), {"title": "ESD", "median_name": "V50"}, Names(median="V50")),
    ],
)
def test_names_where_the_rig_file_has_none(rig, keys, names):
    found = names_of(rig, keys and Apparatus(name="own", **keys))
    assert found == names._replace(limiting=f"Limiting {names.level.lower()}")


def test_a_langlie_test_has_its_plot_and_its_sigma_on_page_1(lot):
    lot.record(RUN[:20])
    first = lot.text("close").partition("Estimates and their methods")[0]
    assert ("Spread (sigma) = " in first, "X go Trial" in first, "1 / 1" in first) == (1, 1, 0)


def test_a_trend_of_1_in_6_tests_shows_the_limiting_load(lab):
    for name, outcomes in (("a", "ggnnnnnn"), ("b", "gggnnnnnn"), ("c", "nnnnnn")):
        lab(f"new {name} --rig bam-friction --sample PETN")
        lab.record(outcomes)
        lab.close()
    said = lab.text("trend")
    assert all(x in said for x in ("Limiting load (N)", "a 240 N", "b 160 N", "c above 360 N"))
    assert "Median" not in said


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--confidence 0.9 --interval wald",
        "--log --model logit --confidence 0.999",
        "--quantile 0.01",
    ],
)
@pytest.mark.parametrize("outcomes", ["gnnggngnnggnng", "ngngnnnggg", "gggggg"])
def test_no_signed_page_says_what_to_type(lab, options, outcomes):
    lab("new lot --low 10 --high 90 --unit 'mm gap' --require 'median > 11' --no-fire 0.001")
    lab.record(outcomes)
    lab("close --at 30")
    lab(f"report --save {options}")
    lab("new open --low 1 --high 9")
    lab("edit lot --sample other")
    for page in (Path("sessions/lot.report.txt").read_text("utf-8"), lab("summary").stdout):
        assert not re.search(r"(?<!-)--[a-z]|`langlie", page)


def test_a_remedy_is_left_off_paper_but_a_users_words_are_not():
    assert for_paper("It is odd. Use --go or `langlie edit`. Check it.") == "It is odd. Check it."
    reason = 'It was voided. Why ("jammed. used --force").'
    assert for_paper(reason) == reason
