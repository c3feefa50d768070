"""How a design performs on an assumed curve: its fits, its errors and its intervals."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.langlie import Langlie
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.likelihood import Fits, Solver, fit
from langlie_cli.fitting.links import DEFAULT_MODEL
from langlie_cli.fitting.parameters import Parameter, Quantile, Sigma
from langlie_cli.simulation.calibration import Calibrator, reruns_for
from langlie_cli.simulation.endings import Endings, endings_of, ends_of, until_complete
from langlie_cli.simulation.engine import Experiment, chunk_sizes, steps
from langlie_cli.simulation.statistics import Simulated, in_units, mean, median, share, width_of
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.workers import Workers
from langlie_cli.verdict.evidence import Assumption, Evidence

MAX_RUNS = 5_000_000
MAX_TRIALS = 10_000
MAX_CELLS = 10**9  # runs × trials
WIDTH_RUNS = 2000  # a width needs a search, so it is taken from the first runs only
BAYES_RUNS = 10_000
CALIBRATED_RUNS = 1000
CALIBRATED_WIDTH_RUNS = 50


@dataclass(frozen=True)
class Errors:
    """The errors of an estimate, in the rig's units, over the runs that have an estimate."""

    bias: Simulated
    rmse: Simulated
    median_bias: Simulated
    typical_error: Simulated  # the median of the absolute error


@dataclass(frozen=True)
class Coverage:
    runs: int
    coverage: Simulated
    too_high: Simulated  # the whole interval lay above the truth
    too_low: Simulated
    width: Simulated  # the median
    unbounded: Simulated


@dataclass(frozen=True)
class Target:
    """How well one quantile, or σ (where p is None), was estimated."""

    p: float | None
    truth: float
    fit: Errors
    own: Errors | None  # of the design's model-free estimate
    intervals: dict[str, Coverage]


@dataclass(frozen=True)
class Outcome:
    setup: Setup
    no_fit: Simulated
    statuses: dict[str, float]
    targets: tuple[Target, ...]
    endings: Endings | None  # of a design that ends itself


@dataclass(frozen=True)
class Study:
    """The settings of a simulation study. Every design is run on the same specimens."""

    truth: Truth
    trials: int
    runs: int
    seed: int = 0
    model: str = DEFAULT_MODEL
    quantiles: tuple[float, ...] = (0.5,)
    tail: float = 0.025
    methods: tuple[str, ...] = tuple(CLASSICAL)
    stated_sigma: float | None = None

    def __post_init__(self) -> None:
        if not 2 <= self.trials <= MAX_TRIALS:
            raise LanglieError(f"--trials must be between 2 and {MAX_TRIALS:,}.")
        most = min(MAX_RUNS, MAX_CELLS // self.trials)
        if not 1 <= self.runs <= most:
            raise LanglieError(f"--runs must be between 1 and {most:,} at {self.trials:,} trials.")

    def parameters(self, rig: Rig) -> list[tuple[Parameter, float]]:
        """Each parameter and its true value on the axis; σ only if the model is the true one."""
        quantiles = [(Quantile(p), self.truth.quantile(rig, p)) for p in self.quantiles]
        sigma = [(Sigma(), self.truth.sigma)] if self.truth.shape == self.model else []
        return [*quantiles, *sigma]

    def run(self, setup: Setup, workers: Workers) -> Outcome:
        """Simulate one design. A design that ends itself takes as many trials as it needs."""
        trials = setup.most_trials(self.trials)
        sizes = list(chunk_sizes(self.runs, trials))
        firsts = np.cumsum([0, *sizes]).tolist()
        jobs = [partial(self._chunks, setup, i, size, firsts[i]) for i, size in enumerate(sizes)]
        chunks = list(chain(*workers.run(f"Simulating {setup.rule.title}", jobs)))
        counts = sum((chunk.statuses for chunk in chunks), np.zeros(len(Status)))
        calibrated = self._calibrated(setup, sizes, workers) if "calibrated" in self.methods else []
        targets = []
        for index, (parameter, value) in enumerate(self.parameters(setup.rig)):
            tallies = [chunk.tallies[index] for chunk in chunks]
            intervals = {
                method: _coverage([t.scores[method] for t in tallies if method in t.scores])
                for method in tallies[0].scores
            }
            if calibrated:
                intervals["calibrated"] = _coverage([scores[index] for scores in calibrated])
            p = parameter.p if isinstance(parameter, Quantile) else None
            truth = float(in_units(setup.rig, parameter, value))
            fit_errors = errors_of(np.hstack([tally.errors for tally in tallies]))
            model_free = np.hstack([tally.model_free_errors for tally in tallies])
            model_free_errors = errors_of(model_free) if model_free.size else None
            targets.append(Target(p, truth, fit_errors, model_free_errors, intervals))
        statuses = {status.label: float(counts[status] / self.runs) for status in Status}
        ends = np.hstack([chunk.ends for chunk in chunks])
        endings = endings_of(self.truth, setup.rig, ends) if ends.size else None
        no_fit = share(self.runs - counts[0], self.runs)
        return Outcome(setup, no_fit, statuses, tuple(targets), endings)

    def _run_batch(self, setup: Setup, index: int, size: int) -> Iterator[tuple[Rule, Array]]:
        strengths = self.truth.strengths((self.seed, index), setup.most_trials(self.trials), size)
        return until_complete(setup, self.truth.curve(setup.rig), strengths)

    def _chunks(self, setup: Setup, index: int, size: int, first: int) -> list[_Chunk]:
        """Simulate a batch, with a chunk for each length of test. `first` runs came before it."""
        return [self._chunk(setup, *ended, first) for ended in self._run_batch(setup, index, size)]

    def _chunk(self, setup: Setup, rule: Rule, tests: Array, first: int) -> _Chunk:
        data = rule.data if tests.size == rule.tests else rule.data_of(tests, rule.done)
        fits, rig, part = fit(data, Solver.quick(self.model)), setup.rig, tests.size / rule.tests
        widths, bayes = (math.ceil(part * (most - first)) for most in (WIDTH_RUNS, BAYES_RUNS))
        if "bayes" not in (*self.methods, setup.rule.interval):
            bayes = 0
        bayes_scores = []
        if bayes > 0:
            bayes_scores = self._bayes_scores(Evidence.of_simulated(rule, tests[:bayes]))
        tallies = []
        for index, (parameter, value) in enumerate(self.parameters(rig)):
            truth = in_units(rig, parameter, value)
            errors = in_units(rig, parameter, parameter.estimate(fits)[fits.ok]) - truth
            points = None  # the design's model-free estimates
            if isinstance(parameter, Quantile):
                points = rule.model_free_estimate(parameter.p, tests)
            model_free = np.empty(0) if points is None else rig.from_axis(points[~np.isnan(points)])
            scores = {
                method: self._score(method, fits, rig, parameter, value, widths)
                for method in self.methods
                if method in CLASSICAL
            }
            if bayes_scores:
                scores["bayes"] = bayes_scores[index]
            tallies.append(_Tally(_compact(errors), _compact(model_free - truth), scores))
        ends = np.empty((2, 0)) if rule.takes_plan else ends_of(rule, tests)
        return _Chunk(np.bincount(data.status, minlength=len(Status)), tallies, ends)

    def _bayes_scores(self, evidence: Evidence) -> list[_Score]:
        """Score each parameter's Bayes limits. A test with no limits counts as covered."""
        rig, assumed, scores = evidence.rig, Assumption(self.model, self.stated_sigma), []
        for parameter, value in self.parameters(rig):
            low, high = evidence.bayes_interval(assumed, parameter, self.tail)
            above, below = low > value, high < value
            scores.append(_Score.of(rig, parameter, low.size, above, below, low, high))
        return scores

    def _score(
        self, method: str, fits: Fits, rig: Rig, parameter: Parameter, value: float, widths: int
    ) -> _Score:
        z = critical_value(self.tail)
        if method == "profile":  # all runs count, and one with no limits claims nothing
            root = parameter.constrained_fit(fits, value).root * fits.data.has_limits
            runs, above, below = root.size, root > z, root < -z
            subset = fits.take(np.arange(min(max(widths, 0), runs)))
            low, high = (CLASSICAL[method](subset, parameter, side, z) for side in (-1, 1))
        else:
            low, high = (CLASSICAL[method](fits, parameter, side, z)[fits.ok] for side in (-1, 1))
            runs, above, below = low.size, low > value, high < value
            low, high = low[: max(widths, 0)], high[: max(widths, 0)]
        return _Score.of(rig, parameter, runs, above, below, low, high)

    def _calibrated(self, setup: Setup, sizes: list[int], workers: Workers) -> list[list[_Score]]:
        if not setup.rule.takes_plan:  # batches go by length, so only a whole one is a fair sample
            sizes = [min(self.runs, CALIBRATED_RUNS)]
        ends = chain.from_iterable(self._run_batch(setup, i, size) for i, size in enumerate(sizes))
        tests = (rule.data_of(test, rule.done) for rule, ended in ends for test in ended[:, None])
        jobs = [
            partial(self._calibrate, test, setup, number < CALIBRATED_WIDTH_RUNS)
            for number, test in enumerate(islice(tests, CALIBRATED_RUNS))
        ]
        return workers.run(f"Calibrating {setup.rule.title}", jobs)

    def _calibrate(self, data: Batch, setup: Setup, search: bool) -> list[_Score]:
        test, rig = Experiment(data, self.model, Procedure(setup)), setup.rig
        calibrator, scores = Calibrator(test, reruns_for(self.tail)), []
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
        cls, rig: Rig, parameter: Parameter, runs: int, above: Array, below: Array, *limits: Array
    ) -> _Score:
        if rig.decreasing and isinstance(parameter, Quantile):
            above, below = below, above
        return cls(runs, int(above.sum()), int(below.sum()), width_of(rig, parameter, *limits))


class _Tally(NamedTuple):
    errors: Array
    model_free_errors: Array
    scores: dict[str, _Score]


class _Chunk(NamedTuple):
    statuses: Array
    tallies: list[_Tally]
    ends: Array  # see `ends_of`; empty if the tests ran to their plan


def _compact(errors: Array) -> Array:
    return errors.clip(-1e30, 1e30).astype(np.float32)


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
    root = Simulated(rmse, square.error / (2 * rmse) if rmse else square.error)
    return Errors(mean(errors), root, median(errors), median(abs(errors)))


@dataclass(frozen=True)
class Trace:
    levels: Array
    goes: Array
    reaches: Array  # whether the step after each trial went halfway to a limit
    next_level: float

    @property
    def sums(self) -> Array:
        """S(n): goes minus no-goes so far."""
        return np.cumsum(2 * self.goes - 1)


def trace(study: Study, setup: Setup) -> Trace:
    trials = setup.most_trials(study.trials)
    truth, rule = study.truth, Procedure(setup).start(1, trials)
    levels, reaches = [], []
    for tested in steps(rule, truth.curve(setup.rig), truth.strengths((study.seed,), trials, 1)):
        levels.append(tested[0])
        reaches.append(isinstance(rule, Langlie) and not rule.repeating and rule.partner[0] < 0)
        if rule.complete[0]:
            break
    next_level = float(rule.propose().suggested[0])
    return Trace(np.array(levels), rule.data.goes[:, 0], np.array(reaches), next_level)
