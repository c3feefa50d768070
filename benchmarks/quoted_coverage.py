"""How often the limits that a report quotes hold the truth. Arguments: the parts below.

Each simulated test goes through the report's own code. σ is 1 unless a row says otherwise, and the
true median is drawn across the middle half of the range. A test with no quoted limits counts as
unbounded and as a miss. For each point, a row gives the coverage in %, the median width in σ and
the share of Bayes limits; and last, how many tests had an unbounded limit.
"""

from collections.abc import Callable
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
from drawn_setups import intervals_held

from langlie_cli.analysis.estimates.limits import Limits
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.goodness_of_fit import lack_of_fit
from langlie_cli.fitting.likelihood import Curve, Solver, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import Quantile

TESTS = 1000
LANGLIE, BRUCETON = Setup.of(**around(4)), Setup.of("bruceton", start=CENTRE, step=1)


def quoted(recorded: RecordedTest, ps: tuple[float, ...]) -> list[tuple[float, float, bool]]:
    """For each p: the quoted limits on the axis, and whether they are the Bayes ones."""
    limits = Limits(ReportSpec.of(recorded, AnalysisOptions(ps)))
    found = (limits.estimate(Quantile(p)).quoted for p in ps)
    return [(*recorded.rig.to_axis([x.low, x.high]), x.method == "bayes") for x in found]


def cell(
    label: str,
    recorded_tests: list[RecordedTest],
    medians: Array,
    ps: tuple[float, ...] = (0.5, 0.99),
    sigma: float = 1,
) -> None:
    found = np.array(WORKERS.run(label, [partial(quoted, one, ps) for one in recorded_tests]))
    cells = []
    for p, (low, high, bayes) in zip(ps, found.transpose(1, 2, 0), strict=True):
        truth = medians + sigma * LINKS["probit"].quantile(p)
        cells.append(held(np.mean((low <= truth) & (truth <= high))))
        cells += [f"{np.nanmedian(high - low) / sigma:.2f}", f"{bayes.mean():.0%}"]
    row(label, *cells, (~np.isfinite(found)).any(axis=(1, 2)).sum())


def by_the_book(
    label: str, setup: Setup, trials: int, seed: int, ps: tuple[float, ...] = (0.5, 0.99)
) -> None:
    medians = middle_half(*(setup if setup.has_limits else LANGLIE).ends, TESTS, seed)
    tests = each(simulated(setup, trials, medians, seed))
    cell(label, [recorded_test_of(test, Procedure(setup)) for test in tests], medians, ps)


def langlie() -> None:
    for half in (2, 4, 10):
        for trials in (15, 20, 30):
            setup = Setup.of(**around(half))
            by_the_book(f"Langlie, ±{half}σ, {trials}", setup, trials, 100 * half + trials)
    by_the_book("Langlie, ±1.3σ, 20", Setup.of(**around(1.3)), 20, 1)


def bruceton() -> None:
    for seed, step in enumerate((0.5, 1, 2)):
        by_the_book(f"Bruceton, step {step}σ, 25", BRUCETON.changed(step=step), 25, seed)


def operated(habit: str, setup: Setup, specimens: Array) -> RecordedTest:
    """One test, run by an operator with this habit on specimens that go above these points."""
    procedure, points, goes, repeated = Procedure(setup), list[float](), list[bool](), False
    for trial, specimen in enumerate(specimens):
        if habit == "moves a limit" and trial == 6:
            side = "low" if np.mean(points) < CENTRE else "high"
            change = (
                {side: 2 * setup[side] - CENTRE}
                if setup.has_limits
                else {"step": setup["step"] / 2}
            )
            procedure = procedure.then(trial, setup.changed(**change))
        entered = [go != (habit == "amends trial 2" and n == 1) for n, go in enumerate(goes)]
        rule = procedure.start(1, trial)
        for point, go in zip(points, entered, strict=True):
            rule.observe(setup.rig.from_axis([point]), np.array([go]))
        point = float(setup.rig.to_axis(rule.propose().suggested[0]))
        if habit == "skips rungs" and len(set(goes)) == 1:
            leap = points[-1] + (1.5 if setup.has_limits else 3) * (point - points[-1])
            point = float(setup.rig.to_axis(setup.grid.nearest(setup.rig.from_axis([leap]))[0]))
        repeated = habit == "repeats each no-go" and goes[-1:] == [False] and not repeated
        points.append(points[-1] if repeated else point)
        goes.append(bool(points[-1] > specimen))
    return recorded_test_of(Batch.of_one(points, goes), procedure)


def operator_cell(
    habit: str, name: str, setup: Setup, trials: int, medians: Array, sigma: float
) -> None:
    specimens = medians + sigma * strengths(len(habit), trials, medians.size)
    recorded_tests = WORKERS.run("", [partial(operated, habit, setup, one) for one in specimens.T])
    cell(f"{habit} | {name}", recorded_tests, medians, sigma=sigma)


def operators() -> None:
    for habit in ("skips rungs", "repeats each no-go", "moves a limit", "amends trial 2"):
        medians = middle_half(*LANGLIE.ends, TESTS, len(habit))
        operator_cell(habit, "Langlie, 20", LANGLIE, 20, medians, 1)
        operator_cell(habit, "Bruceton, 25", BRUCETON, 25, medians, 1)
    friction = on_preset("bam-friction", design="bruceton")
    medians = middle_half(*friction.rig.to_axis([5, 360]), TESTS, 7)
    operator_cell(
        "skips rungs", "Bruceton from 360 N, 25; σ = 0.1 in log10", friction, 25, medians, 0.1
    )


def threshold() -> None:
    for name, clear, sigma in (
        ("bam-friction", 6, 0.1),
        ("bam-friction", 6, 0.2),
        ("bam-friction", 20, 0.15),
        ("bam-fallhammer", 6, 0.1),
        ("bam-fallhammer", 6, 0.2),
    ):
        setup = on_preset(name, clear=clear)
        medians = middle_half(*setup.rig.to_axis(setup.rig.ends), TESTS, clear)
        drawn = strengths(clear, setup.most_trials(0), TESTS)
        batches = run_to_the_end(setup, Curve(medians, 0.0, 1 / sigma), drawn)
        recorded_tests = [
            recorded_test_of(x, Procedure(setup)) for _, data in batches for x in each(data)
        ]
        order = np.concatenate([tests for tests, _ in batches])
        label = f"Threshold, {name}, {clear} to clear, σ = {sigma} in log10"
        cell(label, recorded_tests, medians[order], (0.5, 0.1), sigma)


def transformed() -> None:
    for seed, (setup, target) in enumerate(
        ((LANGLIE, 0.16), (LANGLIE, 0.71), (BRUCETON, 0.29), (BRUCETON, 0.84))
    ):
        aimed = setup.changed(target=target)
        by_the_book(
            f"{setup.rule.title}, target {target}, 30", aimed, 30, seed, (0.5, aimed.target)
        )


def set_levels() -> None:
    """The start, or the middle level, is up to 2σ (for fixed levels, σ) from the true median."""
    run_down = Setup.of("run-down", start=CENTRE, step=1, each=10)
    for seed, (label, setup, off) in enumerate(
        (
            ("Run-down, 10 a level, step σ", run_down, 2),
            ("Run-down, 25 a level, step σ", run_down.changed(each=25), 2),
            ("Run-down, 25 a level, step σ/2", run_down.changed(each=25, step=0.5), 2),
            (
                "5 levels of 6, σ apart",
                Setup.of("fixed", ladder=tuple(CENTRE + np.arange(-2, 3)), each=6),
                1,
            ),
        ),
        50,
    ):
        medians = CENTRE + middle_half(-2 * off, 2 * off, TESTS, seed)
        drawn = strengths(seed, setup.most_trials(0), TESTS)
        batches = run_to_the_end(setup, Curve(medians, 0.0, 1.0), drawn)
        recorded_tests = [
            recorded_test_of(x, Procedure(setup)) for _, data in batches for x in each(data)
        ]
        order = np.concatenate([tests for tests, _ in batches])
        trials = np.median([len(one.trials) for one in recorded_tests])
        cell(f"{label} | {trials:.0f}", recorded_tests, medians[order], (0.5,))


def at_random() -> None:
    """The Bayes intervals of the median, σ and the 99% point, for set-ups drawn at random. A row
    gives the mean coverage in %, the set-ups under 90%, and the worst."""
    results = WORKERS.run("", [partial(intervals_held, number) for number in range(1000)])
    shares, setups = zip(*(one for one in results if one), strict=True)
    print(f"{len(setups)} of {len(results)} set-ups located their median in most tests")
    for name, each_setup in zip(("median", "σ", "99% point"), np.array(shares).T, strict=True):
        under, worst = (each_setup < 0.9).mean(), each_setup.argmin()
        cells = held(each_setup.mean(), 94, 97), held(under, 0, 5), f"{100 * each_setup[worst]:.0f}"
        row(name, *cells, setups[worst])


def misfit() -> None:
    """How often a test that follows the model is said to lack fit."""
    levels = np.repeat(np.linspace(-2, 2, 6), 10)[:, None] * np.ones(2000)
    tests: dict[str, Callable[[], Batch]] = {
        "6 levels × 10": lambda: Batch(levels, levels > strengths(0, 60, 2000)),
        "Bruceton, 30": lambda: simulated(BRUCETON, 30, middle_half(*LANGLIE.ends, 2000, 0), 0),
    }
    for label, make in tests.items():
        p = np.array([lack_of_fit(fit(test, Solver.precise("probit"))) for test in each(make())])
        row(label, f"{np.mean(p < 0.05):.1%}")


if __name__ == "__main__":
    main(threshold, bruceton, langlie, operators, transformed, set_levels, misfit, at_random)
