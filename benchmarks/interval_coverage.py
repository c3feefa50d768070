"""How often calibrated 95% intervals hold the truth. Arguments: the parts below.

Each simulated test is scored by the calibrated check at the true value, with the re-runs that a
report uses. No test is dropped; one that gets no limits claims nothing, so it counts as covered
and is shown in the last column. A cell reads: coverage in % (interval too high, too low).
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from common import main

from langlie_cli import Analysis, analyze
from langlie_cli.analysis.options import CALIBRATE_AT_MOST
from langlie_cli.designs.registry import DESIGNS, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Batch, Status
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import Parameter, Quantile, Sigma
from langlie_cli.simulation.calibration import Calibrator
from langlie_cli.simulation.engine import Experiment
from langlie_cli.simulation.study import Study
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.workers import Workers, all_cores

TRUTH = Truth(0.0, 1.0)
TARGETS = (Quantile(0.5), Quantile(0.99), Sigma())


def true_value(asked: Parameter, truth: Truth = TRUTH) -> float:
    return truth.quantile(Rig(), asked.p) if isinstance(asked, Quantile) else truth.sigma


def misses(test: Batch, setup: Setup, targets: Sequence[Parameter], truth: Truth) -> list[int]:
    calibrator = Calibrator(Experiment(test, truth.shape, Procedure(setup)))
    return [calibrator.miss(asked, true_value(asked, truth), 0.025) for asked in targets]


def simulated(
    setup: Setup, trials: int, count: int, seed: int, truth: Truth = TRUTH
) -> list[Batch]:
    data = truth.run(setup, (seed, trials), trials, count).data
    return [data.take(np.array([test])) for test in range(count)]


def cell(
    label: str,
    setup: Setup,
    tests: list[Batch],
    targets: Sequence[Parameter],
    goal: tuple[float, ...],
    truth: Truth = TRUTH,
) -> None:
    """Print a row. The goal is the least and most coverage, and the most missed on one side."""
    jobs = [partial(misses, test, setup, targets, truth) for test in tests]
    row = []
    for sides in np.array(Workers(all_cores()).run(label, jobs)).T:
        held, high, low = (100 * np.mean(sides == side) for side in (0, -1, 1))
        met = goal[0] <= held <= goal[1] and max(high, low) <= goal[2]
        row.append(f"{held:.1f} ({high:.1f}, {low:.1f}){'' if met else ' **miss**'}")
    silent = np.mean([not test.has_limits[0] for test in tests])
    print(f"| {label} | {' | '.join(row)} | {silent:.1%} |", flush=True)


def langlie() -> None:
    rigs = {
        "μ ± 4σ": Setup.of(low=-4, high=4),
        "μ ± 10σ": Setup.of(low=-10, high=10),
        "μ − 3σ to μ + 9σ": Setup.of(low=-3, high=9),
        "μ ± 4σ, grid σ/2": Setup.of(low=-4, high=4, resolution=0.5),
    }
    for seed, (label, setup) in enumerate(rigs.items()):
        for trials in (15, 20, 30):
            tests = simulated(setup, trials, 4000, seed)
            cell(f"{label} | {trials}", setup, tests, TARGETS, (93.5, 97, 3.5))


def curves() -> None:
    """Each skewed curve, fitted by its own model, with limits of ±4 normal σ."""
    setup, targets = Setup.of(low=-4, high=4), [*map(Quantile, (0.5, 0.01, 0.99)), Sigma()]
    for seed, model in enumerate(("cloglog", "loglog"), 50):
        truth = Truth(0.0, LINKS[model].sigma_factor, model)
        for trials in (20, 30):
            tests = simulated(setup, trials, 2000, seed, truth)
            cell(f"{model} | {trials}", setup, tests, targets, (93, 97, 100), truth)


def designs() -> None:
    for design in ("bruceton", "robbins-monro", "neyer", "3pod"):
        setup = Setup.of(design, **rule_named(design).guess(Rig(), 0.0, 1.0, 0.5))
        tests = simulated(setup, 30, 1500, 10)
        cell(setup.rule.title, setup, tests, TARGETS[:2], (93, 97.5, 100))


def stopping() -> None:
    """The report takes the number of trials as fixed. What if the data chose it?"""
    setup = Setup.of(low=-4, high=4)

    def first(test: Batch, trials: int) -> Batch:
        return Batch(test.levels[:trials], test.goes[:trials])

    for label, least in {"at the first overlap": 3, "at 15, or later for overlap": 15}.items():
        tests = []
        for test in simulated(setup, 40, 2000, 20):
            ends = (n for n in range(least, 40) if first(test, n).status[0] == Status.OK)
            tests.append(first(test, next(ends, 40)))
        cell(label, setup, tests, TARGETS, (93.5, 97, 3.5))


def printed(test: Batch, setup: Setup) -> list[tuple[bool, bool, float, bool]]:
    """For each target: inside the report's limits? inside by the check? the tail; unbounded?"""
    asked = Analysis(quantiles=(0.5, 0.99))
    report = analyze(test.levels[:, 0], test.goes[:, 0], asked, **setup.as_options())
    calibrator, rows = Calibrator(Experiment(test, "probit", Procedure(setup))), []
    found = (*report.quantiles.values(), report.sigma)
    for parameter, limits in zip(TARGETS, found, strict=True):
        value = true_value(parameter)
        check = calibrator.check(parameter, value)
        tail = min(check.tail(-1), check.tail(1))
        inside = not (value < limits.low or value > limits.high)
        rows.append((inside, tail > 0.025, tail, not np.isfinite(limits.high - limits.low)))
    return rows


def agreement() -> None:
    """Do the limits that `close` prints give the verdict of the check at the true value?"""
    setup = Setup.of(low=-4, high=4)
    for trials in (15, 20, 30):
        jobs = [partial(printed, test, setup) for test in simulated(setup, trials, 200, 40)]
        results = np.array(Workers(all_cores()).run("", jobs)).transpose(1, 2, 0)
        for name, (by_limits, by_check, tails, unbounded) in zip(TARGETS, results, strict=True):
            differ = by_limits != by_check
            print(
                f"{trials} trials, {name}: {200 - differ.sum()} of 200 agree; the others have "
                f"tails of {(100 * tails[differ]).round(1)}%; {unbounded.mean():.0%} unbounded"
            )


def large() -> None:
    """Profile coverage at the size where reports stop calibrating."""
    for design in DESIGNS:
        if (rule := rule_named(design)).interval:
            continue
        setup = Setup.of(design, **rule.guess(Rig(), 0.0, 1.0, 0.5))
        trials = int(min(rule.profile_from(setup), CALIBRATE_AT_MOST)) + 1
        study = Study(TRUTH, trials, 8000, quantiles=(0.5, 0.99), methods=("profile",))
        targets = study.run(setup, Workers(all_cores())).targets
        row = " | ".join(f"{100 * t.intervals['profile'].coverage.value:.1f}" for t in targets)
        print(f"| {rule.title} | {study.trials} | {row} |", flush=True)


if __name__ == "__main__":
    main(langlie, curves, designs, stopping, agreement, large)
