"""Exact (Clopper-Pearson) bounds on the chance of an outcome that was never seen."""

import math


def upper_limit_if_unseen(trials: int, tail: float) -> float:
    """The upper limit, 1 - tail^(1/trials), on the chance of an outcome that no trial gave."""
    return -math.expm1(math.log(tail) / trials)


def trials_to_show(p: float, tail: float) -> int:
    """The fewest trials without an outcome that put the upper limit on its chance at p or less."""
    return math.ceil(math.log(tail) / math.log1p(-p) - 1e-9)
