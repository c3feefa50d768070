"""`selftest` passes here, and fails when the program is wrong."""

from pathlib import Path

import pytest

from langlie_cli.fitting.links import LINKS, tabulated
from langlie_cli.known_answers import CASES, checks_of
from langlie_cli.report.views.pdf import pdf_text


def test_it_passes_on_one_sheet_and_touches_no_session(lot):
    before = lot.files()
    result = lot.json("selftest --dir sessions --pdf sheet.pdf")
    assert result["passed"] and all(x["passed"] and x["source"] for x in result["checks"])
    sheet = pdf_text(Path("sheet.pdf").read_bytes())
    assert all(x in sheet for x in ("page 1 of 1", "numpy", "Machine", "Storing: verdict issued"))
    Path("sheet.pdf").unlink()
    assert lot.files() == before


@pytest.mark.parametrize("model", LINKS)
@pytest.mark.parametrize("method", ["cdf", "quantile", "terms"])
def test_a_link_that_is_wrong_in_its_third_digit_fails(monkeypatch, model, method):
    link = type(LINKS[model])
    right = getattr(link, method)
    monkeypatch.setattr(link, method, lambda self, x, *more: right(self, 1.001 * x, *more))
    monkeypatch.setattr("langlie_cli.fitting.posterior.tabulated", lambda _: tabulated("probit"))
    (case,) = (case for case in CASES if case.name == f"Beetles, {model}")
    assert not all(check.passed for check in checks_of(case))


def test_a_failure_is_named_and_exits_1(lab, monkeypatch):
    monkeypatch.setattr("langlie_cli.cli.commands.selftest.CASES", CASES[:1])
    monkeypatch.setattr("langlie_cli.session.store.replace_file", lambda *_: 1 / 0)
    assert "FAILED: 1 of" in lab("selftest", code=1).stdout
    assert "no folder" in lab.refused("selftest --dir nowhere")
