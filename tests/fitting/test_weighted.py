import numpy as np
import pytest

from langlie_cli.fitting.batch import Batch
from langlie_cli.fitting.links import LINKS, tabulated
from langlie_cli.fitting.weighted import Weighted


def test_like_trials_become_one_point():
    trials = Weighted.of(Batch.of_one([5, 3, 5, 5, 3], [1, 0, 0, 1, 0]))
    points = [point for point in zip(*(x[0].tolist() for x in trials), strict=True) if point[2]]
    assert points == [(3, False, 2), (5, False, 1), (5, True, 2)]


@pytest.mark.parametrize("model", LINKS)
@pytest.mark.parametrize(("trials", "curves"), [(0, 3), (1, 3), (60, 50), (60, 4000), (2000, 5)])
@pytest.mark.parametrize("centre", [0, 1e9])
def test_their_log_likelihood_is_that_of_the_trials(model, trials, curves, centre):
    rng = np.random.default_rng(0)
    steps = np.array([1, 1 / 8, 1 / 1024, 4])  # so the tests have unlike numbers of points
    levels = centre + steps * np.rint(rng.normal(0, 1, (trials, 4)) / steps)
    goes = levels > rng.normal(centre, 1, levels.shape)
    mu, sigma = rng.normal(centre, 1, (4, curves)), rng.uniform(0.5, 2, (4, curves))
    exact = LINKS[model].terms((levels[..., None] - mu) / sigma, goes[..., None])[0].sum(axis=0)
    found = tabulated(model).log_likelihood(Weighted.of(Batch(levels, goes)), mu, sigma)
    assert found == pytest.approx(exact, rel=1e-5, abs=1e-6)
