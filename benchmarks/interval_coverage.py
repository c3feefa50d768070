"""How often calibrated 95% intervals hold the truth. Argument: langlie, designs or stopping.

Each simulated test is scored by the calibrated check at the true value, with the re-runs that a
report uses. No test is dropped; one that gets no limits claims nothing, so it counts as covered
and is shown in the last column.
"""

import sys
from functools import partial

import numpy as np

from langlie_cli.designs import rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Batch, Status
from langlie_cli.fitting.parameters import Parameter, Quantile, Sigma
from langlie_cli.simulation.calibration import Calibrator
from langlie_cli.simulation.engine import Experiment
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


if __name__ == "__main__":
    print("Coverage in % (interval too high, too low), then the share of tests with no limits")
    {"langlie": langlie, "designs": designs, "stopping": stopping}[sys.argv[1]]()
