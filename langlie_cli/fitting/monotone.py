"""The nonparametric estimate of the curve: the best one that merely never falls."""

import numpy as np

from langlie_cli.fitting.batch import Array, Batch


def monotone_estimate(test: Batch) -> tuple[Array, Array]:
    """The distinct levels of one test, rising, and P(go) at each."""
    levels, index, counts = np.unique(test.levels[:, 0], return_inverse=True, return_counts=True)
    # Pool adjacent violators. scipy.optimize has this, but importing it adds a fifth to a report.
    pools: list[tuple[float, int, int]] = []  # goes, trials, levels
    for goes, trials in zip(
        np.bincount(index, test.goes[:, 0]).tolist(), counts.tolist(), strict=True
    ):
        pool = goes, trials, 1
        while pools and pools[-1][0] * pool[1] > pool[0] * pools[-1][1]:
            last = pools.pop()
            pool = last[0] + pool[0], last[1] + pool[1], last[2] + pool[2]
        pools.append(pool)
    return levels, np.repeat([goes / trials for goes, trials, _ in pools], [x[2] for x in pools])
