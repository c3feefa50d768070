"""The chance that a test will say "met", against the number of specimens."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from langlie_cli.analysis.counts import Counts
from langlie_cli.designs.result import Moments, procedural_span
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.posterior import COARSE, Prior, posterior
from langlie_cli.requirements.judging import Verdict
from langlie_cli.requirements.looks import FEWEST, Look
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.simulation.endings import until_complete
from langlie_cli.simulation.engine import steps
from langlie_cli.simulation.planning import SIZES, SURE
from langlie_cli.simulation.statistics import Simulated, share
from langlie_cli.simulation.truth import Truth

RUNS = 1000


@dataclass(frozen=True)
class ChanceRow:
    trials: int  # typically, if the design ends by its own rule
    options: dict[str, int]  # that make such a design this large
    chance: Simulated
    enough: bool


@dataclass(frozen=True)
class Acceptance:
    """Sessions with these requirements, each judged once, at the end of its plan."""

    truth: Truth
    requirements: tuple[Requirement, ...]
    confidence: float = 0.95
    model: str = "probit"
    seed: int = 0
    any_curve: bool = False

    def failed_by_truth(self, setup: Setup) -> list[str]:
        """The requirements that the guessed curve does not itself meet."""
        rig = setup.rig
        return [
            one.text
            for one in self.requirements
            if one.p and not one.criterion.admits(rig.from_axis(self.truth.quantile(rig, one.p)))
        ]

    def rows(self, setup: Setup, most: int = SIZES[-1]) -> list[ChanceRow]:
        """A row for each size, until two in a row are enough."""
        rows = list[ChanceRow]()
        most = min(most, 30) if self.failed_by_truth(setup) else most
        for row in self._to_plan(setup, most) if setup.rule.takes_plan else self._to_end(setup):
            rows.append(row)
            if len(rows) > 1 and rows[-2].enough and rows[-1].enough:
                break
        return rows

    def _to_plan(self, setup: Setup, most: int) -> Iterator[ChanceRow]:
        rule = Procedure(setup).start(RUNS, most)
        strengths = self.truth.strengths((self.seed,), most, RUNS)
        running = steps(rule, self.truth.curve(setup.rig), strengths)
        for trials in (size for size in SIZES if size <= most):
            for _ in islice(running, trials - rule.done):
                pass
            yield _row(trials, {}, self.met(setup, rule, np.arange(RUNS)))

    def _to_end(self, setup: Setup) -> Iterator[ChanceRow]:
        for options in setup.rule.sizes(setup):
            sized, met, trials = setup.changed(**options), np.zeros(RUNS, bool), np.zeros(RUNS)
            strengths = self.truth.strengths((self.seed,), sized.most_trials(0), RUNS)
            for rule, ended in until_complete(sized, self.truth.curve(setup.rig), strengths):
                met[ended], trials[ended] = self.met(sized, rule, ended), rule.done
            yield _row(round(float(np.median(trials))), options, met)

    def met(self, setup: Setup, rule: Rule, tests: Array) -> Array:
        """For each of these tests, whether it meets every requirement."""
        met = np.ones(tests.size, bool)
        for one in self.requirements:
            if met.any():
                data = rule.data_of(tests[met], rule.done)
                met[met] = (
                    self._limit_complies(one, setup, data)
                    if one.p
                    else self._fact_complies(one, rule, tests[met], data)
                )
        return met

    def _fact_complies(self, one: Requirement, rule: Rule, tests: Array, data: Batch) -> list[bool]:
        fits = fit(data, Solver.quick(self.model))
        fitted = (
            map(Moments, fits.mu, fits.sigma) if data.trials >= FEWEST else [Moments()] * data.size
        )
        spans = (
            procedural_span(one, rule.result(test), moments, rule.rig)
            for test, moments in zip(tests, fitted, strict=True)
        )
        return [one.criterion.verdict(span) == Verdict.MET for span in spans]

    def _limit_complies(self, one: Requirement, setup: Setup, data: Batch) -> Array:
        assert one.p is not None
        rig, met = setup.rig, np.zeros(data.size, bool)
        exact = (data.status == Status.ONE_OUTCOME) | (data.lowest == data.highest)
        for test in np.flatnonzero(exact):
            levels = setup.grid.nearest(rig.from_axis(data.levels[:, test]))
            counts = Counts(levels, data.goes[:, test], rig)
            span = counts.span(one.p, Look.PLANNED.risk(one, self.confidence, exact=True))
            met[test] = one.criterion.verdict(span) == Verdict.MET
        if exact.all() or Look.PLANNED.is_too_early(data.trials, exact=False):
            return met
        data, risk = (
            data.take(np.flatnonzero(~exact)),
            Look.PLANNED.risk(one, self.confidence, False),
        )
        below = risk if one.criterion.way * rig.direction > 0 else 1 - risk
        met[~exact] = True
        for model in LINKS if self.any_curve and one.is_tail else [self.model]:
            found = posterior(data, Prior.of(data, setup.range, model), model, COARSE)
            limits = found.levels(LINKS[model].quantile(one.p), below)[:, 0]
            met[~exact] &= one.criterion.admits(rig.from_axis(limits))
        return met


def _row(trials: int, options: dict[str, int], met: Array) -> ChanceRow:
    return ChanceRow(trials, options, share(met.sum(), met.size), bool(met.mean() >= SURE))
