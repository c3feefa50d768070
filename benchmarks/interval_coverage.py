"""How often calibrated 95% intervals hold the truth. Arguments: the parts below.

Each simulated test is scored by the calibrated check at the true value, with the re-runs that a
report uses. No test is dropped; one that gets no limits claims nothing, so it counts as covered
and is shown in the last column. A cell reads: coverage in % (interval too high, too low).
"""

import sys
from dataclasses import astuple
from functools import partial

import numpy as np

from langlie_cli import Analysis, analyze
from langlie_cli.designs.registry import DESIGNS, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Batch, Status
from langlie_cli.fitting.parameters import Parameter, Quantile, Sigma
from langlie_cli.report.build import CALIBRATE_AT_MOST
from langlie_cli.simulation.calibration import RERUNS, Calibrator
from langlie_cli.simulation.comparison import Pair
from langlie_cli.simulation.engine import Experiment
from langlie_cli.simulation.study import Study
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.workers import Workers, all_cores

TRUTH = Truth(0.0, 1.0)
TARGETS: dict[str, tuple[Parameter, float]] = {
    "median": (Quantile(0.5), 0.0),
    "99% point": (Quantile(0.99), TRUTH.quantile(Rig(), 0.99)),
    "σ": (Sigma(), 1.0),
}


def misses(test: Batch, setup: Setup, names: list[str]) -> list[int]:
    calibrator = Calibrator(Experiment(test, "probit", Procedure(setup)))
    return [calibrator.miss(*TARGETS[name], 0.025) for name in names]


def simulated(setup: Setup, trials: int, count: int, seed: int) -> list[Batch]:
    data = TRUTH.run(setup, (seed, trials), trials, count).data
    return [data.take(np.array([test])) for test in range(count)]


def cell(
    label: str, setup: Setup, tests: list[Batch], names: list[str], goal: tuple[float, ...]
) -> None:
    """Print a row. The goal is the least and most coverage, and the most missed on one side."""
    jobs = [partial(misses, test, setup, names) for test in tests]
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
            cell(f"{label} | {trials}", setup, tests, [*TARGETS], (93.5, 97, 3.5))


def designs() -> None:
    for design in ("bruceton", "robbins-monro", "neyer", "3pod"):
        setup = Setup.of(design, **rule_named(design).guess(Rig(), 0.0, 1.0, 0.5))
        tests = simulated(setup, 30, 1500, 10)
        cell(setup.rule.title, setup, tests, ["median", "99% point"], (93, 97.5, 100))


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
        cell(label, setup, tests, [*TARGETS], (93.5, 97, 3.5))


def departures() -> None:
    """A fifth of the levels are set wrong by about σ/2, and the rule is re-run as written."""
    setup, count, rng = Setup.of(low=-4, high=4), 2000, np.random.default_rng(30)
    rule = Procedure(setup).start(count, 20)
    for strengths in TRUTH.strengths((30,), 20, count):
        slips = rng.normal(0, 0.5, count) * (rng.random(count) < 0.2)
        levels = rule.propose().suggested + slips
        rule.observe(levels, levels > strengths)
    tests = [rule.data.take(np.array([test])) for test in range(count)]
    cell("a fifth of the levels slipped", setup, tests, [*TARGETS], (93.5, 97, 3.5))


def printed(test: Batch, setup: Setup) -> list[tuple[bool, bool, float, bool]]:
    """For each target: inside the report's limits? inside by the check? the tail; unbounded?"""
    asked = Analysis(quantiles=(0.5, 0.99))
    report = analyze(test.levels[:, 0], test.goes[:, 0], asked, **setup.as_options())
    calibrator, rows = Calibrator(Experiment(test, "probit", Procedure(setup))), []
    found = (*report.quantiles.values(), report.sigma)
    for (parameter, value), limits in zip(TARGETS.values(), found, strict=True):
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
        rule = rule_named(design)
        setup = Setup.of(design, **rule.guess(Rig(), 0.0, 1.0, 0.5))
        trials = int(min(rule.profile_from(setup), CALIBRATE_AT_MOST)) + 1
        study = Study(TRUTH, trials, 8000, quantiles=(0.5, 0.99), methods=("profile",))
        targets = study.run(setup, Workers(all_cores())).targets
        row = " | ".join(f"{100 * t.intervals['profile'].coverage.value:.1f}" for t in targets)
        print(f"| {rule.title} | {study.trials} | {row} |", flush=True)


def p_values(a: Batch, b: Batch, setup: Setup) -> tuple[float, ...]:
    tests = (Experiment(test, "probit", Procedure(setup)) for test in (a, b))
    return astuple(Pair(*tests, RERUNS).p_values())


def false_alarms() -> None:
    """How often `compare` finds a difference at 5% between 20-trial tests with one median."""
    setup = Setup.of(low=-4, high=4)
    for sigmas, pairs in (((1, 1), 2000), ((0.5, 1.5), 1000)):
        a, b = (Truth(0, s).run(setup, (50, i), 20, pairs).data for i, s in enumerate(sigmas))
        jobs = [partial(p_values, a.take(i), b.take(i), setup) for i in np.arange(pairs)[:, None]]
        rates = 100 * (np.array(Workers(all_cores()).run("", jobs)) <= 0.05).mean(axis=0)
        print(f"σ = {sigmas}, {pairs} pairs: same median, same curve, verdict: {rates.round(1)}%")


if __name__ == "__main__":
    parts = (langlie, designs, stopping, departures, agreement, large, false_alarms)
    for name in sys.argv[1:] or [part.__name__ for part in parts]:
        print(f"\n{name}", flush=True)
        {part.__name__: part for part in parts}[name]()
