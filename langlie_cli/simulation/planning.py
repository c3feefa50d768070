"""How many trials a wanted precision takes."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from langlie_cli.designs.rig import check_step
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.intervals import profile_limit
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.simulation.calibration import Calibrator, Check, reruns_for
from langlie_cli.simulation.engine import Experiment
from langlie_cli.simulation.study import Figure, median, share, width_of
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.workers import Workers

SIZES = (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300)
RUNS = 1000
FIT_WANTED = 0.9
# Up to this size, limits are calibrated one test at a time, on a sample of typical tests. Past
# it, the critical values hardly vary from test to test, and those of the guessed curve serve.
ONE_BY_ONE = 40
SAMPLE = 15


@dataclass(frozen=True)
class Row:
    trials: int
    fit_chance: Figure
    half_width: float  # the median over tests, in the rig's units
    enough: bool


@dataclass(frozen=True)
class Plan:
    """How many trials put the calibrated interval of the p-quantile within ± precision."""

    truth: Truth
    p: float
    precision: float
    tail: float = 0.025
    model: str = "probit"
    seed: int = 0

    def __post_init__(self) -> None:
        check_step(self.precision, "--precision")
        reruns_for(self.tail)

    def rows(self, setup: Setup, workers: Workers, most: int = SIZES[-1]) -> list[Row]:
        """A row for each size, until two in a row are enough."""
        rows: list[Row] = []
        for trials in (size for size in SIZES if size <= most):
            rows.append(self.row(setup, trials, workers))
            if len(rows) > 1 and rows[-2].enough and rows[-1].enough:
                break
        return rows

    def row(self, setup: Setup, trials: int, workers: Workers) -> Row:
        task, asked = f"{setup.rule.title}, {trials} trials", Quantile(self.p)
        workers.progress(task, 0, 1)
        runs = max(RUNS, round(10 / self.tail)) if trials > ONE_BY_ONE else RUNS
        data = self.truth.run(setup, (self.seed,), trials, min(runs, 4 * RUNS)).data
        fits = fit(data, Solver.quick(self.model))
        at_truth = Check(0.0, asked.hold(fits, self.truth.quantile(setup.rig, self.p)).root)
        limits = [profile_limit(fits, asked, s, at_truth.critical(s, self.tail)) for s in (-1, 1)]
        widths = width_of(setup.rig, asked, *limits)
        if trials <= ONE_BY_ONE:
            ranks = ((np.arange(SAMPLE) + 0.5) * widths.size / SAMPLE).astype(int)
            sample = np.argsort(widths, kind="stable")[ranks]
            tests = [Experiment(data.take(i[None]), self.model, Procedure(setup)) for i in sample]
            found = workers.run(task, [partial(self._limits, test) for test in tests])
            widths = width_of(setup.rig, asked, *np.array(found).T)
        chance, half_width = share(fits.ok.sum(), data.size), median(widths).value / 2
        enough = half_width <= self.precision and chance.value >= FIT_WANTED
        return Row(trials, chance, half_width, enough)

    def _limits(self, test: Experiment) -> list[float]:
        calibrator = Calibrator(test, reruns_for(self.tail) // 2)
        return [calibrator.limit(Quantile(self.p), side, self.tail) for side in (-1, 1)]


def recommended(rows: list[Row]) -> Row | None:
    """The fewest trials from which on every row is enough."""
    last_short = max((i for i, row in enumerate(rows) if not row.enough), default=-1)
    return rows[last_short + 1] if last_short + 1 < len(rows) else None
