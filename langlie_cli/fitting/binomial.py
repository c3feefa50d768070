"""What a run of like outcomes shows, with no model: the exact (Clopper-Pearson) bound."""

import math


def most_likely_with_none(trials: int, tail: float) -> float:
    """The highest chance of an outcome that never came in this many trials."""
    return -math.expm1(math.log(tail) / trials)


def trials_to_show(p: float, tail: float) -> int:
    """How many trials without the outcome bound its chance by p."""
    return math.ceil(math.log(tail) / math.log1p(-p) - 1e-9)
