"""The nonparametric estimate of the curve: the best one that merely never falls."""

import numpy as np
from scipy.optimize import isotonic_regression

from langlie_cli.fitting.batch import Array, Batch


def monotone_estimate(test: Batch) -> tuple[Array, Array]:
    """The distinct levels of one test, rising, and P(go) at each."""
    levels, index, counts = np.unique(test.levels[:, 0], return_inverse=True, return_counts=True)
    shares = np.bincount(index, weights=test.goes[:, 0]) / counts
    return levels, isotonic_regression(shares, weights=counts).x
