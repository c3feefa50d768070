"""How a design performs on an assumed curve: its fits, its errors and its intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array, Status
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.likelihood import Fits, Solver, fit
from langlie_cli.fitting.parameters import Parameter, Quantile, Sigma
from langlie_cli.simulation.calibration import Calibrator, reruns_for
from langlie_cli.simulation.engine import Experiment, chunk_sizes
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.workers import Workers

MAX_RUNS = 5_000_000
MAX_TRIALS = 10_000
MAX_CELLS = 10**9  # runs × trials
WIDTH_RUNS = 2000  # a width needs a search, so it is taken from the first runs only
CALIBRATED_RUNS = 1000
CALIBRATED_WIDTH_RUNS = 50


class Figure(NamedTuple):
    """A simulated figure and its Monte Carlo standard error."""

    value: float
    error: float


@dataclass(frozen=True)
class Errors:
    """Of an estimate, in the rig's units, among the runs that have one."""

    bias: Figure
    rmse: Figure
    median_bias: Figure
    typical_error: Figure  # the median of the absolute error


@dataclass(frozen=True)
class Coverage:
    runs: int
    coverage: Figure
    too_high: Figure  # the whole interval lay above the truth
    too_low: Figure
    width: Figure  # the median
    unbounded: Figure


@dataclass(frozen=True)
class Target:
    """What became of one quantile, or of σ (where p is None)."""

    p: float | None
    truth: float
    fit: Errors
    own: Errors | None  # of the design's model-free estimate
    intervals: dict[str, Coverage]


@dataclass(frozen=True)
class Outcome:
    setup: Setup
    no_fit: Figure
    statuses: dict[str, float]
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class Study:
    """A question for simulation. Each design meets the same specimens."""

    truth: Truth
    trials: int
    runs: int
    seed: int = 0
    model: str = "probit"
    quantiles: tuple[float, ...] = (0.5,)
    tail: float = 0.025
    methods: tuple[str, ...] = tuple(CLASSICAL)

    def __post_init__(self) -> None:
        if not 2 <= self.trials <= MAX_TRIALS:
            raise LanglieError(f"--trials must be between 2 and {MAX_TRIALS:,}.")
        most = min(MAX_RUNS, MAX_CELLS // self.trials)
        if not 1 <= self.runs <= most:
            raise LanglieError(f"--runs must be between 1 and {most:,} at {self.trials:,} trials.")

    def parameters(self, rig: Rig) -> list[tuple[Parameter, float]]:
        """Each with its true value on the axis. σ has one only if the model is the true one."""
        quantiles = [(Quantile(p), self.truth.quantile(rig, p)) for p in self.quantiles]
        sigma = [(Sigma(), self.truth.sigma)] if self.truth.shape == self.model else []
        return [*quantiles, *sigma]

    def run(self, setup: Setup, workers: Workers) -> Outcome:
        sizes = list(chunk_sizes(self.runs, self.trials))
        firsts = np.cumsum([0, *sizes]).tolist()
        jobs = [partial(self._chunk, setup, i, size, firsts[i]) for i, size in enumerate(sizes)]
        chunks = workers.run(f"Simulating {setup.rule.title}", jobs)
        counts = sum((chunk.statuses for chunk in chunks), np.zeros(len(Status)))
        calibrated = self._calibrated(setup, sizes, workers) if "calibrated" in self.methods else []
        targets = []
        for index, (parameter, value) in enumerate(self.parameters(setup.rig)):
            tallies = [chunk.tallies[index] for chunk in chunks]
            intervals = {
                method: _coverage([tally.scores[method] for tally in tallies])
                for method in tallies[0].scores
            }
            if calibrated:
                intervals["calibrated"] = _coverage([scores[index] for scores in calibrated])
            own = np.concatenate([tally.own for tally in tallies])
            targets.append(
                Target(
                    parameter.p if isinstance(parameter, Quantile) else None,
                    float(in_units(setup.rig, parameter, value)),
                    errors_of(np.concatenate([tally.errors for tally in tallies])),
                    errors_of(own) if own.size else None,
                    intervals,
                )
            )
        statuses = {status.label: float(counts[status] / self.runs) for status in Status}
        return Outcome(setup, share(self.runs - counts[0], self.runs), statuses, tuple(targets))

    def _chunk(self, setup: Setup, index: int, size: int, first: int) -> _Chunk:
        rule = self.truth.run(setup, (self.seed, index), self.trials, size)
        fits, rig = fit(rule.data, Solver.quick(self.model)), setup.rig
        tallies = []
        for parameter, value in self.parameters(rig):
            truth = in_units(rig, parameter, value)
            errors = in_units(rig, parameter, parameter.estimate(fits)[fits.ok]) - truth
            own = rule.own_estimate(parameter.p) if isinstance(parameter, Quantile) else None
            scores = {
                method: self._score(method, fits, rig, parameter, value, WIDTH_RUNS - first)
                for method in self.methods
                if method in CLASSICAL
            }
            own_errors = np.empty(0) if own is None else rig.from_axis(own) - truth
            tallies.append(_Tally(_compact(errors), _compact(own_errors), scores))
        return _Chunk(np.bincount(fits.data.status, minlength=len(Status)), tallies)

    def _score(
        self, method: str, fits: Fits, rig: Rig, parameter: Parameter, value: float, widths: int
    ) -> _Score:
        z = critical_value(self.tail)
        if method == "profile":  # all runs count, and one with no limits claims nothing
            root = parameter.hold(fits, value).root * fits.data.has_limits
            runs, above, below = root.size, root > z, root < -z
            some = fits.take(np.arange(min(max(widths, 0), runs)))
            low, high = (CLASSICAL[method](some, parameter, side, z) for side in (-1, 1))
        else:
            low, high = (CLASSICAL[method](fits, parameter, side, z)[fits.ok] for side in (-1, 1))
            runs, above, below = low.size, low > value, high < value
            low, high = low[: max(widths, 0)], high[: max(widths, 0)]
        return _Score.of(rig, parameter, runs, above, below, low, high)

    def _calibrated(self, setup: Setup, sizes: list[int], workers: Workers) -> list[list[_Score]]:
        reruns, jobs = reruns_for(self.tail), list[Callable[[], list[_Score]]]()
        for index, size in enumerate(sizes):
            if len(jobs) < CALIBRATED_RUNS:
                data = self.truth.run(setup, (self.seed, index), self.trials, size).data
            for test in range(min(size, CALIBRATED_RUNS - len(jobs))):
                experiment = Experiment(data.take(np.array([test])), self.model, Procedure(setup))
                search = len(jobs) < CALIBRATED_WIDTH_RUNS
                jobs.append(partial(self._calibrate, experiment, setup.rig, reruns, search))
        return workers.run(f"Calibrating {setup.rule.title}", jobs)

    def _calibrate(self, test: Experiment, rig: Rig, reruns: int, search: bool) -> list[_Score]:
        calibrator, scores = Calibrator(test, reruns), []
        for parameter, value in self.parameters(rig):
            miss = np.array([calibrator.miss(parameter, value, self.tail)])
            low, high = (
                np.array([calibrator.limit(parameter, side, self.tail)] if search else [])
                for side in (-1, 1)
            )
            scores.append(_Score.of(rig, parameter, 1, miss < 0, miss > 0, low, high))
        return scores


class _Score(NamedTuple):
    runs: int
    too_high: int
    too_low: int
    widths: Array

    @classmethod
    def of(
        cls, rig: Rig, asked: Parameter, runs: int, above: Array, below: Array, *limits: Array
    ) -> _Score:
        if rig.decreasing and isinstance(asked, Quantile):
            above, below = below, above
        return cls(runs, int(above.sum()), int(below.sum()), width_of(rig, asked, *limits))


class _Tally(NamedTuple):
    errors: Array
    own: Array
    scores: dict[str, _Score]


class _Chunk(NamedTuple):
    statuses: Array
    tallies: list[_Tally]


def _compact(errors: Array) -> Array:
    return errors.clip(-1e30, 1e30).astype(np.float32)


def in_units(rig: Rig, parameter: Parameter, values: Array | float) -> Array:
    return rig.from_axis(values) if isinstance(parameter, Quantile) else np.asarray(values)


def width_of(rig: Rig, parameter: Parameter, low: Array, high: Array) -> Array:
    """In the rig's units; infinite where a limit is unbounded or missing."""
    bounded = np.isfinite(low) & np.isfinite(high)
    low, high = (in_units(rig, parameter, np.where(bounded, end, 0)) for end in (low, high))
    return np.where(bounded, abs(high - low), np.inf)


def _coverage(scores: Sequence[_Score]) -> Coverage:
    runs, too_high, too_low = np.sum([score[:3] for score in scores], axis=0).tolist()
    widths = np.concatenate([score.widths for score in scores])
    return Coverage(
        runs,
        share(runs - too_high - too_low, runs),
        share(too_high, runs),
        share(too_low, runs),
        median(widths),
        share(np.isinf(widths).sum(), widths.size),
    )


def errors_of(errors: Array) -> Errors:
    errors = errors.astype(float)
    square = mean(errors * errors)
    rmse = math.sqrt(square.value)
    root = Figure(rmse, square.error / (2 * rmse) if rmse else square.error)
    return Errors(mean(errors), root, median(errors), median(abs(errors)))


def share(count: float, total: int) -> Figure:
    if not total:
        return Figure(math.nan, math.nan)
    padded = (count + 1) / (total + 2)  # so that a share of 0 or 1 does not look certain
    return Figure(float(count / total), math.sqrt(padded * (1 - padded) / total))


def mean(values: Array) -> Figure:
    if values.size < 2:
        return Figure(math.nan, math.nan)
    return Figure(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size))


def median(values: Array) -> Figure:
    """The error is half the distance between the ranks one standard error to either side."""
    if values.size < 2:
        return Figure(math.nan, math.nan)
    reach = 0.5 / math.sqrt(values.size)
    low, middle, high = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach], method="nearest")
    return Figure(float(middle), float(high - low) / 2 if high < math.inf else math.inf)
