import numpy as np
import pytest
from scipy import special

from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Batch
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.shift import likeliest_shift, posteriors_of_sides
from langlie_cli.simulation.engine import run_tests, uniforms


def runs(medians, count=1, model="probit"):
    """Langlie tests with limits of ±8σ, whose true median at each trial is given."""
    strengths = LINKS[model].quantile(uniforms((7,), len(medians), count))
    strengths += np.array(medians)[:, None]
    data = run_tests(Procedure(Setup.of(low=-8, high=8)), Curve(0.0, 0.0, 1.0), strengths).data
    return [data.take(np.array([test])) for test in range(count)]


def log_factor_by_brute_force(run, model):
    link, levels = LINKS[model], np.interp(run.levels, [run.lowest[0], run.highest[0]], [-1, 1])
    mu = np.linspace(-1.2, 1.2, 801)[1::2]
    sigma = link.sigma_factor * np.geomspace(0.04, 2, 121)[1::2, None]
    logs = link.terms((levels[..., None] - mu) / sigma, run.goes[..., None])[0]

    def evidence(*parts):
        each = sum(special.logsumexp(x.sum(axis=0), axis=1) - np.log(mu.size) for x in parts)
        return special.logsumexp(each)

    two = [evidence(logs[:k], logs[k:]) for k in range(4, run.trials - 3)]
    return special.logsumexp(two) - np.log(len(two)) - evidence(logs)


@pytest.mark.parametrize("model", LINKS)
@pytest.mark.parametrize("medians", [[0] * 8, [0] * 30, [2] * 12 + [-2] * 12])
def test_the_bayes_factor_is_that_of_a_fine_even_grid(model, medians):
    for run in runs(medians, 2, model):
        expected = log_factor_by_brute_force(run, model)
        assert likeliest_shift(run, model).log_bayes_factor == pytest.approx(expected, abs=0.1)


def test_a_shift_needs_four_trials_on_each_side_and_two_levels():
    assert likeliest_shift(*runs([0] * 7), "probit") is None
    assert likeliest_shift(*runs([0] * 8), "probit").trials_before == 4
    assert likeliest_shift(Batch.of_one([3] * 20, [True, False] * 10), "probit") is None


def test_long_steady_runs_show_no_shift():
    assert not any(likeliest_shift(run, "probit").is_strong for run in runs([0.37] * 3000, 8))


def test_a_small_shift_in_a_long_run_is_placed_and_measured():
    (run,) = runs([0.5] * 2000 + [-0.5] * 1000)
    shift = likeliest_shift(run, "probit")
    assert shift.is_strong
    assert shift.trials_before == pytest.approx(2000, abs=50)
    medians = [x.levels(0.0, 0.5).item() for x in posteriors_of_sides(run, shift, "probit")]
    assert medians == pytest.approx([0.5, -0.5], abs=0.12)
