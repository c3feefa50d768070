"""False alarms and power of `compare` and `trend`. Arguments: compare, trend."""

from dataclasses import astuple
from functools import partial

import numpy as np
from common import WORKERS, each, held, main, middle_half, on_preset, row, simulated, strengths

from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.drift import joined, scatter_p, surprise, surprises
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.simulation.calibration import RERUNS
from langlie_cli.simulation.comparison import Pair
from langlie_cli.simulation.endings import run_to_the_end
from langlie_cli.simulation.engine import Experiment

LANGLIE = Setup.of(low=-4, high=4)
PAIRS, SERIES, EARLIER = 2000, 600, 7


def tests_of(setup: Setup, trials: int, medians: Array, seed: int, sigma: float) -> list[Batch]:
    if setup.rule.takes_plan:
        return each(simulated(setup, trials, medians, seed, sigma))
    drawn = strengths(seed, setup.most_trials(0), medians.size)
    batches = run_to_the_end(setup, Curve(medians, 0.0, 1 / sigma), drawn)
    tests = {i: x for indices, data in batches for i, x in zip(indices, each(data), strict=True)}
    return [tests[index] for index in range(medians.size)]


def p_values(a: Batch, b: Batch, setup: Setup) -> tuple[float, ...]:
    return astuple(
        Pair(*(Experiment(x, "probit", Procedure(setup)) for x in (a, b)), RERUNS).p_values()
    )


def compare() -> None:
    """How often p ≤ 0.05 for two tests with one median: same median, same curve, the verdict."""
    friction = on_preset("bam-friction")
    for label, setup, medians, sigmas in (
        ("Langlie, median at the centre", LANGLIE, np.zeros(PAIRS), (1, 1)),
        ("Langlie, median 2σ off centre", LANGLIE, np.full(PAIRS, 2.0), (1, 1)),
        ("Langlie, σ of 0.5 and 1.5", LANGLIE, np.zeros(PAIRS), (0.5, 1.5)),
        ("1-in-6, bam-friction", friction, middle_half(0.7, 2.55, PAIRS // 2, 0), (0.15, 0.15)),
    ):
        a, b = (tests_of(setup, 20, medians, 50 + i, sigma) for i, sigma in enumerate(sigmas))
        found = WORKERS.run(
            "", [partial(p_values, *pair, setup) for pair in zip(a, b, strict=True)]
        )
        median, *others = (np.array(found) <= 0.05).mean(axis=0)
        row(label, medians.size, held(median, 0, 6), *(f"{100 * x:.1f}" for x in others))


def series_scores(steady: list[Batch], shifted: list[Batch]) -> list[float]:
    """The scores of a steady series, and of each shifted test after its first five."""
    after = [surprise(joined(steady[:5]), test, "probit") for test in shifted]
    return [*surprises(steady, "probit"), *after]


def trend() -> None:
    """False flags (all, and of the second test), false scatter, and power after five tests."""
    for label, setup, trials, ends, sigma in (
        ("Langlie, 20", LANGLIE, 20, (-4, 4), 1),
        ("Bruceton, 25", Setup.of("bruceton", start=0, step=1), 25, (-4, 4), 1),
        ("1-in-6, bam-friction", on_preset("bam-friction"), 0, (0.7, 2.55), 0.15),
    ):
        medians = middle_half(*ends, SERIES, 3)
        shifts = [0] * (EARLIER + 1) + [-1, -2]
        tests = [
            tests_of(setup, trials, medians + x * sigma, 70 + i, sigma)
            for i, x in enumerate(shifts)
        ]
        jobs = [
            partial(series_scores, list(x[:-2]), list(x[-2:])) for x in zip(*tests, strict=True)
        ]
        scores = np.array(WORKERS.run("", jobs))
        flags = abs(scores) > 1.96
        scattered = np.mean([scatter_p(list(one)) <= 0.05 for one in scores[:, :EARLIER]])
        rest = flags[:, 0].mean(), scattered, *flags[:, EARLIER:].mean(axis=0)
        row(label, held(flags[:, :EARLIER].mean(), 3, 7), *(f"{100 * x:.1f}" for x in rest))


if __name__ == "__main__":
    main(trend, compare)
