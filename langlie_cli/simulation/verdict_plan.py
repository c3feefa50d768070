"""The chance that a test will say "met", against the number of specimens."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from langlie_cli.designs.replay import resumed
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure, Setup, requirements_on
from langlie_cli.fitting.batch import Array
from langlie_cli.simulation.endings import until_complete
from langlie_cli.simulation.engine import steps
from langlie_cli.simulation.precision_plan import SIZES, SURE, is_beyond_doubt
from langlie_cli.simulation.statistics import Simulated, share
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.verdicts import verdicts_of
from langlie_cli.verdict.terms import Look, Terms

RUNS = 1000
WATCHED_RUNS = 100  # tests that are judged as they go, to see how soon they could stop
WATCHED_CLOSELY = 30  # trials; after these, only every fifth is looked at


@dataclass(frozen=True)
class ChanceRow:
    trials: int  # typically, if the design ends by its own rule
    options: dict[str, int]  # the options that give such a design this size
    chance: Simulated  # of a "met" at the end of the plan
    enough: bool
    mean_trials: float  # for an operator who stops as soon as the verdict is settled


@dataclass(frozen=True)
class Acceptance:
    """The chance of a "met" for sessions on these terms, simulated on a guessed curve."""

    truth: Truth
    required: tuple[str, ...]
    terms: Terms  # all but the requirements, which each design reads in its own way
    seed: int = 0
    stated_sigma: float | None = None

    def terms_for(self, setup: Setup) -> Terms:
        by_sums = setup.has_own_mean_and_s
        requirements = requirements_on(setup.rig, self.required, by_sums, self.stated_sigma)
        return replace(self.terms, requirements=requirements)

    def failed_by_truth(self, setup: Setup) -> list[str]:
        """The requirements that the guessed curve does not itself meet."""
        rig = setup.rig
        return [
            x.understood
            for x in self.terms_for(setup).requirements
            if x.p and not x.criterion.admits(rig.from_axis(self.truth.quantile(rig, x.p)))
        ]

    def rows(self, setup: Setup, most: int = SIZES[-1]) -> list[ChanceRow]:
        """A row for each size, until it is clear which is enough."""
        rows = list[ChanceRow]()
        most = min(most, 30) if self.failed_by_truth(setup) else most
        planned = setup.rule.takes_plan
        for row in self._planned_rows(setup, most) if planned else self._self_ending_rows(setup):
            rows.append(row)
            if is_beyond_doubt(rows):
                break
        return rows

    def _planned_rows(self, setup: Setup, most: int) -> Iterator[ChanceRow]:
        """A row for each size, from the same growing tests."""
        procedure, curve, terms = (
            Procedure(setup),
            self.truth.curve(setup.rig),
            self.terms_for(setup),
        )
        rule, watch = procedure.start(RUNS, most), _Watch(terms)
        strengths = self.truth.strengths((self.seed,), most, RUNS)
        for size in (size for size in SIZES if size <= most):
            if (runs := _runs(size)) < rule.tests:
                levels, goes = (x[: rule.done, :runs] for x in (rule.levels, rule.goes))
                rule = resumed(procedure, levels, goes, most)
            for _ in steps(rule, curve, strengths[rule.done : size, :runs]):
                watch.after_trial(rule)
            yield _row(size, {}, verdicts_of(terms, rule, np.arange(runs)).met, watch.mean_trials)

    def _self_ending_rows(self, setup: Setup) -> Iterator[ChanceRow]:
        """A row for each size of a design that ends by its own rule, such as a run-down."""
        terms = self.terms_for(setup)
        for options in setup.rule.sizes(setup):
            sized, met, trials = setup.changed(**options), np.zeros(RUNS, bool), np.zeros(RUNS)
            strengths = self.truth.strengths((self.seed,), sized.most_trials(0), RUNS)
            for rule, ended in until_complete(sized, self.truth.curve(setup.rig), strengths):
                met[ended], trials[ended] = verdicts_of(terms, rule, ended).met, rule.done
            mean = self._mean_trials(sized, strengths)
            yield _row(round(float(np.median(trials))), options, met, mean)

    def _mean_trials(self, setup: Setup, strengths: Array) -> float:
        rule = Procedure(setup).start(WATCHED_RUNS, len(strengths))
        watch = _Watch(self.terms_for(setup))
        for _ in steps(rule, self.truth.curve(setup.rig), strengths[:, :WATCHED_RUNS]):
            watch.after_trial(rule)
            if not watch.running.size:
                break
        return watch.mean_trials


class _Watch:
    """Judges the first tests of a batch as they go, as would an operator who stops at a verdict."""

    def __init__(self, terms: Terms) -> None:
        self._terms = replace(terms, look=Look.UNPLANNED)
        self._can_stop_early = any(one.kind != "mean" for one in terms.requirements)
        self.running = np.arange(WATCHED_RUNS)
        self.mean_trials = 0.0  # that such an operator has fired so far

    def after_trial(self, rule: Rule) -> None:
        self.mean_trials += self.running.size / WATCHED_RUNS
        self.running = self.running[~rule.complete[self.running]]
        is_looked_at = rule.done <= WATCHED_CLOSELY or not rule.done % 5
        if self.running.size and self._can_stop_early and is_looked_at:
            self.running = self.running[~verdicts_of(self._terms, rule, self.running).settled]


def _runs(trials: int) -> int:
    """How many tests of this size to simulate. Long ones get fewer, as the work of a design that
    fits at each step grows as the square of its length."""
    return RUNS if trials <= 50 else 400


def _row(trials: int, options: dict[str, int], met: Array, mean_trials: float) -> ChanceRow:
    chance = share(met.sum(), met.size)
    return ChanceRow(trials, options, chance, chance.value >= SURE, round(mean_trials, 2))
