"""Tests of whether a material's median has moved since earlier tests, assuming one σ for all."""

import numpy as np
from scipy import special

from langlie_cli.fitting.batch import Batch
from langlie_cli.fitting.posterior import Density, Mesh
from langlie_cli.fitting.prior import Prior

MESH = Mesh(100, 32, 20)


def joined(tests: list[Batch]) -> Batch:
    return Batch(np.vstack([x.levels for x in tests]), np.vstack([x.goes for x in tests]))


def shift_score(earlier: Batch, test: Batch, model: str) -> float:
    """The posterior chance that the test's median is the higher, as a normal score.

    For an unchanged material these scores are close to standard normal, and independent.
    """
    prior = Prior.around_levels(joined([earlier, test]), model)
    if prior.half[0] == 0:
        return 0.0
    sigma = np.geomspace(prior.least_sigma / 4, prior.most_sigma, MESH.rows, axis=1)
    old, new = (Density(data, prior, model, MESH).rows(sigma) for data in (earlier, test))
    total_mass = (old.mass.sum(axis=2) * new.mass.sum(axis=2)).sum()
    p_lower = (old.mass * new.rows_below(old.mu)).sum() / max(total_mass, 1e-300)
    return float(-special.ndtri(np.clip(p_lower, 1e-12, 1 - 1e-12)))


def shift_scores(tests: list[Batch], model: str) -> list[float]:
    """The normal score of each test after the first, against all the trials before that test."""
    return [shift_score(joined(tests[:i]), tests[i], model) for i in range(1, len(tests))]


def scatter_p(scores: list[float]) -> float:
    """The p-value of the χ² test that the scores scatter no more than standard normal ones."""
    return float(special.chdtrc(len(scores), np.square(scores).sum()))
