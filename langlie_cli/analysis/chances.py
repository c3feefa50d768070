"""The chance that a test will say "met", against the number of specimens."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from langlie_cli.analysis.counts import Counts
from langlie_cli.designs.result import Moments, procedural_span
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.posterior import COARSE, Prior, posterior
from langlie_cli.requirements.judging import Verdict
from langlie_cli.requirements.looks import Look
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.simulation.endings import until_complete
from langlie_cli.simulation.planning import SIZES, SURE, is_beyond_doubt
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
        """A row for each size, until it is clear which is enough."""
        rows = list[ChanceRow]()
        most = min(most, 30) if self.failed_by_truth(setup) else most
        for row in self._to_plan(setup, most) if setup.rule.takes_plan else self._to_end(setup):
            rows.append(row)
            if is_beyond_doubt(rows):
                break
        return rows

    def _to_plan(self, setup: Setup, most: int) -> Iterator[ChanceRow]:
        for runs, sizes in groupby((size for size in SIZES if size <= most), _runs):
            for rule in self.truth.growing(setup, (self.seed,), list(sizes), runs):
                yield _row(rule.done, {}, self.met(setup, rule, np.arange(runs)))

    def _to_end(self, setup: Setup) -> Iterator[ChanceRow]:
        for options in setup.rule.sizes(setup):
            sized, met, trials = setup.changed(**options), np.zeros(RUNS, bool), np.zeros(RUNS)
            strengths = self.truth.strengths((self.seed,), sized.most_trials(0), RUNS)
            for rule, ended in until_complete(sized, self.truth.curve(setup.rig), strengths):
                met[ended], trials[ended] = self.met(sized, rule, ended), rule.done
            yield _row(round(float(np.median(trials))), options, met)

    def met(self, setup: Setup, rule: Rule, tests: Array) -> Array:
        """For each of these tests, whether it meets every requirement."""
        data, met = rule.data_of(tests, rule.done), np.ones(tests.size, bool)
        if facts := [one for one in self.requirements if not one.p]:
            met &= self._facts_comply(facts, rule, tests, data)
        exact = (data.status == Status.ONE_OUTCOME) | (data.lowest == data.highest)
        for test in np.flatnonzero(met & exact):
            met[test] = self._counts_comply(setup, data.levels[:, test], data.goes[:, test])
        for model in LINKS if self.any_curve else [self.model]:
            if (left := np.flatnonzero(met & ~exact)).size:
                met[left] = self._limits_comply(setup, data.take(left), model)
        return met

    def _facts_comply(
        self, facts: list[Requirement], rule: Rule, tests: Array, data: Batch
    ) -> Array:
        fits, met = fit(data, Solver.quick(self.model)), []
        for test, mu, sigma in zip(tests, fits.mu, fits.sigma, strict=True):
            own, fitted = rule.result(test), Moments(mu, sigma)
            spans = ((x, procedural_span(x, own, fitted, data.trials, rule.rig)) for x in facts)
            met.append(all(one.criterion.verdict(span) == Verdict.MET for one, span in spans))
        return np.array(met)

    def _counts_comply(self, setup: Setup, points: Array, goes: Array) -> bool:
        counts = Counts(setup.grid.nearest(setup.rig.from_axis(points)), goes, setup.rig)
        return all(
            one.criterion.verdict(counts.span(one.p, self._risk(one, exact=True))) == Verdict.MET
            for one in self.requirements
            if one.p
        )

    def _limits_comply(self, setup: Setup, data: Batch, model: str) -> Array:
        """Under another curve than the session's own, only the tails are judged."""
        rig, met = setup.rig, np.ones(data.size, bool)
        judged = [x for x in self.requirements if x.p and (x.is_tail or model == self.model)]
        if not judged or Look.PLANNED.is_too_early(data.trials, exact=False):
            return met & (not judged)
        found = posterior(data, Prior.of(data, setup.range, model), model, COARSE)
        for one in judged:
            risk = self._risk(one, exact=False)
            below = risk if one.criterion.way * rig.direction > 0 else 1 - risk
            limits = found.levels(LINKS[model].quantile(one.p), below)[:, 0]
            met &= one.criterion.admits(rig.from_axis(limits))
            met &= ~one.is_belied(rig.from_axis(data.levels), data.goes)
        return met

    def _risk(self, requirement: Requirement, exact: bool) -> float:
        return Look.PLANNED.risk(requirement, self.confidence, exact)


def _runs(trials: int) -> int:
    """The work of a design that fits at each step grows as the square of its length."""
    return RUNS if trials <= 50 else 400


def _row(trials: int, options: dict[str, int], met: Array) -> ChanceRow:
    return ChanceRow(trials, options, share(met.sum(), met.size), bool(met.mean() >= SURE))
