"""False alarms and power of `compare` and `trend`, and the coverage of pooled limits.

Arguments: any of trend, compare, pooling; all by default.
"""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

import numpy as np
from common import (
    CENTRE,
    WORKERS,
    around,
    each,
    held,
    main,
    middle_half,
    on_preset,
    recorded_test_of,
    row,
    run_to_the_end,
    simulated,
    strengths,
)

from langlie_cli.analysis.estimates.limits import Limits
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.several.comparison import build_comparison
from langlie_cli.analysis.several.pooling import FALSE_ALARMS, agreement, pooled
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.drift import joined, scatter_p, shift_score, shift_scores
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.session.state import Trial
from langlie_cli.simulation.workers import Workers

LANGLIE, BRUCETON = Setup.of(**around(4)), Setup.of("bruceton", start=CENTRE, step=1)
PAIRS, SERIES, EARLIER, POOLS = 400, 600, 7, 1000
Z_99 = 2.3263478740


def tests_of(setup: Setup, trials: int, medians: Array, seed: int, sigma: float) -> list[Batch]:
    if setup.rule.takes_plan:
        return each(simulated(setup, trials, medians, seed, sigma))
    drawn = strengths(seed, setup.most_trials(0), medians.size)
    batches = run_to_the_end(setup, Curve(medians, 0.0, 1 / sigma), drawn)
    tests = {i: x for indices, data in batches for i, x in zip(indices, each(data), strict=True)}
    return [tests[index] for index in range(medians.size)]


def compared(a: Batch, b: Batch, setup: Setup, may_stop_early: bool) -> tuple[bool, bool, bool]:
    """Whether `compare` says that two tests differ; whether its interval says otherwise; and
    whether it finds one spread the larger. Tests that it refuses show nothing."""
    tests = [recorded_test_of(data, Procedure(setup)) for data in (a, b)]
    if may_stop_early:  # as a session with a requirement may
        tests = [replace(test, interval="bayes") for test in tests]
    try:
        found = build_comparison(*tests, AnalysisOptions(), Workers()).to_dict()
    except LanglieError:
        return False, False, False
    quoted = found["difference"]["quoted"]
    is_apart = quoted["method"] and not quoted["low"] <= 0 <= quoted["high"]
    disagrees = quoted["method"] and found["different"] != is_apart
    return found["different"], bool(disagrees), "spread" in found["sentence"]


def compare() -> None:
    """In %: false alarms; "they differ" for medians σ and 2σ apart; sentences that disagree with
    their interval, among all those pairs; and "a larger spread" for one median."""
    type_12, friction = on_preset("type-12"), on_preset("bam-friction")
    for label, setup, trials, ends, sigmas, may_stop_early in (
        ("Langlie, 20 trials", LANGLIE, 20, LANGLIE.ends, (1, 1), False),
        ("the same, with a requirement", LANGLIE, 20, LANGLIE.ends, (1, 1), True),
        ("the same, σ of 0.5 and 1.5", LANGLIE, 20, LANGLIE.ends, (0.5, 1.5), True),
        ("`type-12`, σ of 0.1", type_12, 25, (1.2, 1.9), (0.1, 0.1), False),
        ("the same, with a requirement", type_12, 25, (1.2, 1.9), (0.1, 0.1), True),
        ("1-in-6, `bam-friction`, σ of 0.15", friction, 0, (0.7, 2.55), (0.15, 0.15), False),
    ):
        medians, found = middle_half(*ends, PAIRS, 0), []
        for seed, apart in enumerate(np.mean(sigmas) * np.array([0, 1, 2])):
            a = tests_of(setup, trials, medians - apart / 2, 50 + seed, sigmas[0])
            b = tests_of(setup, trials, medians + apart / 2, 60 + seed, sigmas[1])
            jobs = [partial(compared, *x, setup, may_stop_early) for x in zip(a, b, strict=True)]
            found.append(np.mean(WORKERS.run("", jobs), axis=0))
        differ, disagree, spread = np.array(found).T
        rest = *differ[1:], disagree.mean(), spread[0]
        row(label, held(differ[0], 0, 6.5), *(f"{100 * x:.1f}" for x in rest))


def series_scores(steady: list[Batch], shifted: list[Batch]) -> list[float]:
    """The scores of a steady series, and of each shifted test after its first five."""
    after = [shift_score(joined(steady[:5]), test, "probit") for test in shifted]
    return [*shift_scores(steady, "probit"), *after]


def trend() -> None:
    """False flags (all, and of the second test), false scatter, and power after five tests."""
    for label, setup, trials, ends, sigma in (
        ("Langlie, 20", LANGLIE, 20, LANGLIE.ends, 1),
        ("Bruceton, 25", BRUCETON, 25, LANGLIE.ends, 1),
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


def as_subject(day: int, data: Batch, setup: Setup) -> RecordedTest:
    shots = zip(data.levels[:, 0], data.goes[:, 0], strict=True)
    time = datetime(2026, 1, day, tzinfo=UTC)
    trials = (Trial(n, float(x), bool(go), time=time) for n, (x, go) in enumerate(shots, 1))
    return RecordedTest(f"day {day}", tuple(trials), setup.rig)


def pool_scores(tests: list[Batch], setup: Setup, median: float) -> list[bool]:
    """Whether the quoted limits hold the median and the 99% point, whether the pool is warned of,
    and whether it is when the last test, which is of another material, stands in for the first."""
    *same, other = (as_subject(day, data, setup) for day, data in enumerate(tests, 1))
    pool = pooled(same, AnalysisOptions())
    limits, scores = Limits(ReportSpec.of(pool, AnalysisOptions())), []
    for p, truth in ((0.5, median), (0.99, median + Z_99)):
        _, low, high, _ = limits.estimate(Quantile(p)).quoted
        scores.append(low <= truth <= high)
    mixed = agreement([other, *same[1:]], pool.model)
    return [*scores, pool.agreement <= FALSE_ALARMS, mixed <= FALSE_ALARMS]


def pooling() -> None:
    """Coverage of the median and the 99% point, false warnings, and power if one is 2σ off."""
    for label, setup, trials in (
        ("Langlie, 20", LANGLIE, 20),
        ("Bruceton, 25", BRUCETON, 25),
    ):
        for count in (2, 5):
            medians = middle_half(*LANGLIE.ends, POOLS, count)
            tests = [
                tests_of(setup, trials, medians + shift, 100 * count + i, 1)
                for i, shift in enumerate([0] * count + [2])
            ]
            jobs = [
                partial(pool_scores, some, setup, median)
                for median, *some in zip(medians, *tests, strict=True)
            ]
            median, tail, *warned = np.mean(WORKERS.run("", jobs), axis=0)
            row(label, count, held(median), held(tail), *(f"{100 * x:.1f}" for x in warned))


if __name__ == "__main__":
    main(trend, compare, pooling)
