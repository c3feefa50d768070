"""Run many tests at once, through the rules that a live session uses."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.likelihood import Curve, Fits, Solver, fit
from langlie_cli.fitting.links import Link

CHUNK_CELLS = 160_000  # trials × tests in one batch: this bounds the memory of a worker
KEPT_CHUNKS = 8  # chunks that are cached; later ones are recomputed, also to bound the memory


def steps(rule: Rule, curve: Curve, strengths: Array) -> Iterator[Array]:
    """Run one trial of every test at each step, and yield the levels tested.

    `strengths` is (trials, tests). A specimen goes if the curve's predictor exceeds its strength.
    """
    for strength in strengths:
        levels = rule.propose().suggested
        rule.observe(levels, curve.predictor(rule.rig.to_axis(levels)) > strength)
        yield levels


def run_tests(procedure: Procedure, curve: Curve, strengths: Array) -> Rule:
    """Run one test for each column of strengths, to its end."""
    trials, tests = strengths.shape
    rule = procedure.start(tests, trials)
    for _ in steps(rule, curve, strengths):
        pass
    return rule


def uniforms(seed: tuple[int, ...], trials: int, tests: int) -> Array:
    """Random numbers strictly between 0 and 1, as (trials, tests)."""
    return np.random.default_rng(seed).random((trials, tests)).clip(1e-16, None)


def chunk_sizes(tests: int, trials: int) -> Iterator[int]:
    """Split the work by its size alone, so that the number of cores cannot change a result."""
    count = -(-tests // max(CHUNK_CELLS // max(trials, 1), 1))
    for chunk in range(count):
        yield tests // count + (chunk < tests % count)


@dataclass(frozen=True)
class Experiment:
    """One real test, and how to run it again: by its procedure, or on its fixed levels."""

    data: Batch
    model: str
    procedure: Procedure | None
    kept: Mapping[int, float] = field(default_factory=dict)  # the operator's own levels, by index
    rig: Rig | None = None  # whose axis the data are on, if that is not the design's

    @property
    def seed(self) -> int:
        """A hash of the outcomes: the same data always meet the same random numbers, in any
        unit, and no single unlucky draw is shared by every report."""
        return int.from_bytes(hashlib.sha256(self.data.goes.tobytes()).digest()[:8], "big")

    def fits(self) -> Fits:
        return fit(self.data, Solver.precise(self.model))

    def on_fixed_levels(self) -> "Experiment":
        """The test with no procedure, sorted so that the trials' order cannot change the seed."""
        points, goes = self.data.levels[:, 0], self.data.goes[:, 0]
        order = np.lexsort((goes, points))
        return Experiment(Batch.of_one(points[order], goes[order]), self.model, None)

    def again(self, curve: Curve, strengths: Array) -> Batch:
        if self.procedure is None:
            levels = np.broadcast_to(self.data.levels, strengths.shape)
            return Batch(levels, curve.predictor(self.data.levels) > strengths)
        trials, tests = strengths.shape
        rule, points = self.procedure.start(tests, trials), np.empty(strengths.shape)
        rig = self.rig or rule.rig
        for index, strength in enumerate(strengths):
            kept = self.kept.get(index)
            levels = rule.propose().suggested if kept is None else np.full(tests, kept)
            points[index] = rig.to_axis(levels.clip(rig.bounds[0]))
            rule.observe(levels, curve.predictor(points[index]) > strength)
        return Batch(points, rule.goes)

    def rerun(self, curve: Curve, strengths: Array) -> Fits:
        return fit(self.again(curve, strengths), Solver.quick(self.model))


class Specimens:
    """The specimens' strengths for all re-runs, in (trials, tests) chunks that never change."""

    def __init__(self, link: Link, seed: tuple[int, ...], trials: int, tests: int) -> None:
        self._link, self._seed, self._trials = link, seed, trials
        self._sizes = list(chunk_sizes(tests, trials))
        self._kept: dict[int, Array] = {}

    def __iter__(self) -> Iterator[Array]:
        for chunk, size in enumerate(self._sizes):
            strengths = self._kept.get(chunk)
            if strengths is None:
                strengths = self._link.quantile(uniforms((*self._seed, chunk), self._trials, size))
                if chunk < KEPT_CHUNKS:
                    self._kept[chunk] = strengths
            yield strengths
