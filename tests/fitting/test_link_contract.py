"""The contract on `Link`, for every registered curve; and a new one is one file and one line."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from samples import NEYER_LEVELS, NEYER_OUTCOMES
from scipy import optimize, stats
from toy_link import Squared

import langlie_cli
from langlie_cli.fitting.batch import Batch
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.links.table import REACH, Tabulated
from langlie_cli.fitting.weighted import Weighted

Z = np.linspace(-14, 14, 281) + 3e-4
FAR = np.geomspace(1, 1e100, 400)
EVERYWHERE = np.concatenate([-FAR[::-1], [0], FAR])
either_outcome = pytest.mark.parametrize("go", [True, False])


@pytest.fixture(params=[*LINKS, "toy"])
def link(request):
    return Squared() if request.param == "toy" else LINKS[request.param]


def test_the_median_is_at_zero_and_both_tails_end_within_the_table(link):
    assert link.cdf(0.0) == pytest.approx(0.5)
    assert link.cdf(np.array([-np.inf, np.inf])).tolist() == [0, 1]
    assert -REACH < link.quantile(1e-15) < 0 < link.upper_quantile(1e-15) < REACH


def test_the_quantiles_invert_the_chance_of_each_outcome(link):
    p = np.geomspace(1e-30, 0.99, 200)
    assert link.cdf(link.quantile(p)) == pytest.approx(p, rel=1e-9, abs=0)
    assert link.terms(link.quantile(p), True)[0] == pytest.approx(np.log(p))
    assert link.terms(link.upper_quantile(p), False)[0] == pytest.approx(np.log(p))
    assert link.quantile(np.array([0.0, 1.0])).tolist() == [-np.inf, np.inf]


@either_outcome
def test_the_terms_are_the_derivatives(link, go):
    before, after = (np.array(link.terms(Z + h, go)) for h in (-1e-5, 1e-5))
    _, slope, bend = link.terms(Z, go)
    assert np.array([slope, -bend]) == pytest.approx(
        (after - before)[:2] / 2e-5, rel=1e-7, abs=1e-7
    )


def test_each_trial_takes_the_terms_of_its_own_outcome(link):
    goes = np.arange(Z.size) % 3 == 0
    expected = np.where(goes, link.terms(Z, True), link.terms(Z, False))
    assert np.array_equal(link.terms(Z, goes), expected)


@either_outcome
def test_the_log_likelihood_is_finite_and_concave_however_far_out(link, go):
    for form in (link, Tabulated(link)):
        log, slope, bend = terms = form.terms(EVERYWHERE, go)
        assert np.isfinite([*terms, form.cdf(EVERYWHERE), form.information(EVERYWHERE)]).all()
        assert (log < 1e-12).all() and (bend >= 0).all()
        assert ((slope if go else -slope) >= 0).all() and (np.diff(slope) < 1e-12).all()


@either_outcome
def test_the_table_agrees(link, go):
    table, (log, slope, _) = Tabulated(link), link.terms(Z, go)
    close = {"rel": 2e-7, "abs": 2e-7}
    assert np.array(table.terms(Z, go)[:2]) == pytest.approx(np.array([log, slope]), **close)
    at_zero = Weighted.of(Batch.of_one([0], [go]))
    assert table.log_likelihood(at_zero, -Z[None], 1.0)[0] == pytest.approx(log, **close)
    assert table.information(Z) == pytest.approx(link.information(Z), **close)


def test_it_says_how_wide_it_is(link):
    p = (np.arange(100_000) + 0.5) / 100_000
    assert link.quantile(p).std() == pytest.approx(link.standard_deviation, rel=1e-3)
    width, normal = (np.ptp(f(np.array([0.05, 0.95]))) for f in (link.quantile, stats.norm.ppf))
    assert link.sigma_factor == pytest.approx(normal / width, rel=0.1)
    assert 0 < len(link.description) <= 40


SCRIPT = """
import sys
sys.path.insert(0, "copy")
from langlie_cli.cli.app import app

for line in (
    "new lot --low 0 --high 10 --model squared",
    "import trials.csv",
    "report --quantile 0.001 --quantile 0.999 --all-fire 0.999 --json",
    "report --interval profile",
    "new --help",
    "simulate --mu 5 --sigma 1 --shape squared --runs 20",
):
    print("=====")
    try:
        app(line.split())
    except SystemExit as stop:
        assert not stop.code, line
sys.exit()
"""


def test_a_skewed_toy_curve_gets_its_flag_setting_report_and_simulation(lab):
    links = Path("copy/langlie_cli/fitting/links")
    shutil.copytree(Path(langlie_cli.__file__).parent, links.parents[1])
    shutil.copy(Path(__file__).parents[1] / "toy_link.py", links / "toy.py")
    registry = links / "__init__.py"
    text = registry.read_text(encoding="utf-8")
    registry.write_text(text.replace(",\n    }", ', "squared": "toy.Squared"}'), encoding="utf-8")
    rows = (f"{x},{y}\n" for x, y in zip(NEYER_LEVELS, NEYER_OUTCOMES, strict=True))
    Path("trials.csv").write_text("level,outcome\n" + "".join(rows), encoding="utf-8")

    _, out, err = lab.finished("", SCRIPT, fresh=True)
    assert "Traceback" not in err
    printed, text, help_text, study = (" ".join(x.split()) for x in out.split("=====")[3:])
    assert "squared (a toy, longer toward the goes)" in text
    assert "squared" in help_text
    assert "analysed as probit" in study and "squared, median 5" in study

    def loss(point):
        p = Squared().cdf((np.array(NEYER_LEVELS) - point[0]) / point[1])
        return -stats.bernoulli.logpmf([int(y) for y in NEYER_OUTCOMES], p).sum()

    mu, sigma = optimize.minimize(loss, (5, 1), method="Nelder-Mead", tol=1e-8).x
    report = json.loads(printed)
    assert len(report["quantiles"]) == 3
    for one in report["quantiles"]:
        assert one["estimate"] == pytest.approx(mu + sigma * Squared().quantile(one["p"]), abs=1e-5)
        assert one["quoted"]["low"] < one["estimate"] < one["quoted"]["high"]
