"""What the Bayes design and stopping on precision save. Arguments: the parts below.

All designs are scored by their Bayes limits, in 1,500 tests a cell, with the true median drawn
across the middle half of the range. A cell reads: median width in σ (coverage in %).
"""

from functools import partial

import numpy as np
from common import CENTRE, WORKERS, around, held, main, middle_half, on_preset, row, simulated

from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.simulation.precision_goal import FEWEST_TO_STOP
from langlie_cli.simulation.truth import SHAPES
from langlie_cli.verdict.evidence import Assumption, Evidence

TESTS = 1500
FRICTION_SIGMA = 0.12  # in log10
MOST = 80  # trials, where a test that is to stop on precision gives up


def setup_for(design: str, half: float | None, p: float) -> Setup:
    """With no `half`, on the loads of bam-friction. The guess at σ is an eighth of the range."""
    options: dict[str, float] = {"target": p} if design in ("bayes", "3pod") else {}
    if design in ("neyer", "3pod"):
        options["sigma_guess"] = half / 4 if half else np.log10(360 / 5) / 8
    if half is None:
        return on_preset("bam-friction", design=design, **options)
    return Setup.of(design, **around(half), **options)


def interval_of(setup: Setup, data: Batch, p: float, stated_sigma: float | None = None) -> Array:
    """The 95% Bayes limits of each test's p-quantile, on the axis."""
    evidence = Evidence(setup.rig.from_axis(data.levels), data.goes, setup.rig, simulated=True)
    return evidence.bayes_interval(Assumption("probit", stated_sigma), Quantile(p), 0.025)


def scored(
    setup: Setup, trials: int, p: float, medians: Array | None = None, shape: str = "probit"
) -> str:
    sigma = FRICTION_SIGMA if setup.rig.log else 1
    medians = middle_half(*setup.ends, TESTS, 21) if medians is None else medians
    low, high = interval_of(setup, simulated(setup, trials, medians, 21, sigma, shape), p)
    truth = medians + sigma * SHAPES[shape](p)
    return (
        f"{np.nanmedian(high - low) / sigma:.2f} "
        f"({held(np.mean((low <= truth) & (truth <= high)))})"
    )


RANGES = {"±4σ": 4, "±12σ": 12, "bam-friction": None}


def tails() -> None:
    entrants = (("bayes", 30), ("3pod", 30), ("3pod", 37), ("3pod", 40), ("neyer", 40))
    row("Range", "Point", *(f"{design}, {trials}" for design, trials in entrants))
    for label, half in RANGES.items():
        for p in (0.99, 0.01):
            jobs = [partial(scored, setup_for(x, half, p), trials, p) for x, trials in entrants]
            row(label, f"{p:.0%}", *WORKERS.run("", jobs))


def median() -> None:
    designs = ("bayes", "langlie", "neyer", "3pod")
    row("Range, 30 trials", *designs)
    for label, half in RANGES.items():
        jobs = [partial(scored, setup_for(design, half, 0.5), 30, 0.5) for design in designs]
        row(label, *WORKERS.run("", jobs))


def hard_cases() -> None:
    """The Bayes design, 30 trials, ±4σ: for the 1% point, the median and the 99% point."""
    ps = (0.01, 0.5, 0.99)
    for label, medians, shape in (
        ("median 2σ above the range", np.full(TESTS, CENTRE + 6.0), "probit"),
        ("median 20σ above the range", np.full(TESTS, CENTRE + 24.0), "probit"),
        ("skewed, long tail toward the goes", None, "skewed-right"),
    ):
        jobs = [partial(scored, setup_for("bayes", 4, p), 30, p, medians, shape) for p in ps]
        row(label, *WORKERS.run("", jobs))
    for half in (1, 0.5):
        jobs = [partial(scored, setup_for("bayes", half, p), 30, p) for p in ps]
        row(f"limits of only ±{half}σ", *WORKERS.run("", jobs))


def stopped(
    design: str, half: float, p: float, size: float, stated_sigma: float | None = None
) -> list[str]:
    """Coverage; mean trials; the fixed plan that is as precise nine times in ten; the saving."""
    setup = setup_for(design, half, p)
    medians = middle_half(*setup.ends, TESTS, 12)
    data, truth = simulated(setup, MOST, medians, 12), medians + SHAPES["probit"](p)
    used, covered, fixed = np.zeros(TESTS), np.zeros(TESTS, bool), 0
    for trials in range(FEWEST_TO_STOP, MOST + 1):
        so_far = Batch(data.levels[:trials], data.goes[:trials])
        low, high = interval_of(setup, so_far, p, stated_sigma)
        met = high - low <= 2 * size
        now = (used == 0) & (met | (trials == MOST))
        used[now], covered[now] = trials, ((low <= truth) & (truth <= high))[now]
        fixed = fixed or (trials if met.mean() >= 0.9 else 0)
        if fixed and used.all():
            break
    saved = f"{1 - used.mean() / fixed:.0%}" if fixed else "-"
    return [held(covered.mean(), 92.5, 100), f"{used.mean():.1f}", str(fixed or f"> {MOST}"), saved]


def stopping() -> None:
    cases = [("langlie", half, 0.5, 0.75) for half in (2, 3, 4, 10)]
    cases += [("bayes", half, 0.5, 0.75) for half in (3, 10)]
    cases += [("bayes", half, 0.99, 1.5) for half in (3, 4, 10)]
    cases += [("neyer", 4, 0.5, 0.75), ("3pod", 4, 0.99, 1.5)]
    cases += [("langlie", 4, 0.5, 0.75, 2), ("bayes", 4, 0.99, 1.5, 2)]
    results = WORKERS.run("", [partial(stopped, *case) for case in cases])
    for (design, half, p, size, *stated), result in zip(cases, results, strict=True):
        row(design, f"±{half}σ" + ", S = 2σ" * bool(stated), f"{p:.0%} point to ±{size}σ", *result)


if __name__ == "__main__":
    main(tails, median, hard_cases, stopping)
