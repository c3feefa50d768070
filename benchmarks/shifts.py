"""How often a report tells of a shift within a run: in steady runs, and where there was one.

Arguments: any of designs, long_runs, wrong_curves; all by default. σ is 1, and the median starts
within 1σ of 0. A shift comes at the middle of the run, up or down, and is centred on that median.
"""

from functools import partial

import numpy as np
from common import WORKERS, main, row, strengths

from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.wording.shift_doubt import shift_in
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.session.state import Trial
from langlie_cli.simulation.engine import run_tests

SEED = 1
RUNS = {0: 1000, 3: 400, 5: 400}  # for each size of shift
DESIGNS = {
    "Langlie, ±4σ": Setup.of(low=-4, high=4),
    "Langlie, ±10σ": Setup.of(low=-10, high=10),
    "Bruceton, step σ": Setup.of("bruceton", start=0, step=1),
    "Neyer, ±4σ": Setup.of("neyer", low=-4, high=4, sigma_guess=1),
    "Bayes, ±4σ": Setup.of("bayes", low=-4, high=4),
    "Bayes, aimed at 99.9%": Setup.of("bayes", low=-4, high=4, target=0.999),
    "3pod, aimed at 90%": Setup.of("3pod", low=-4, high=4, sigma_guess=1, target=0.9),
    "Robbins–Monro": Setup.of("robbins-monro", start=0, gain=4),
}


def flagged(setup: Setup, trials: int, shift: float, runs: int, shape: str = "probit") -> float:
    """The share of runs in which a shift is told of, in %."""
    rng = np.random.default_rng(SEED)
    medians, ways = rng.uniform(-1, 1, runs), rng.choice([-1, 1], runs)
    offsets = np.where(np.arange(trials) < trials // 2, -shift / 2, shift / 2)[:, None] * ways
    drawn = strengths(SEED, trials, runs, shape) + offsets
    rule, count = run_tests(Procedure(setup), Curve(medians, 0.0, 1.0), drawn), 0
    for levels, goes in zip(rule.levels.T.tolist(), rule.goes.T.tolist(), strict=True):
        shots = tuple(map(Trial, range(1, trials + 1), levels, goes))
        count += bool(shift_in(RecordedTest("run", shots, setup.rig), "probit"))
    return 100 * count / runs


def designs() -> None:
    """A column each for 20, 30 and 40 trials: false alarms / shifts of 3σ found / of 5σ."""
    for name, setup in DESIGNS.items():
        jobs = [partial(flagged, setup, n, *size) for n in (20, 30, 40) for size in RUNS.items()]
        cells = np.reshape(WORKERS.run("", jobs), (3, 3))
        row(name, *(f"{steady:.1f} / {small:.0f} / {large:.0f}" for steady, small, large in cells))


def long_runs() -> None:
    """1,000 trials: false alarms, and shifts of σ found."""
    for name in ("Langlie, ±4σ", "Bruceton, step σ"):
        jobs = [partial(flagged, DESIGNS[name], 1000, shift, 200) for shift in (0, 1)]
        row(name, *(f"{share:.1f}" for share in WORKERS.run("", jobs)))


def wrong_curves() -> None:
    """False alarms in 30 trials, where the true curve is logistic, or skewed, and not normal."""
    for name, setup in DESIGNS.items():
        jobs = [partial(flagged, setup, 30, 0, 500, shape) for shape in ("logit", "skewed-right")]
        row(name, *(f"{share:.1f}" for share in WORKERS.run("", jobs)))


if __name__ == "__main__":
    main(designs, long_runs, wrong_curves)
