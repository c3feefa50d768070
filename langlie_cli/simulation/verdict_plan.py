"""The chance that a test will say "met", against the number of specimens."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array
from langlie_cli.simulation.endings import until_complete
from langlie_cli.simulation.engine import steps
from langlie_cli.simulation.precision_plan import SIZES, SURE, is_beyond_doubt
from langlie_cli.simulation.statistics import Simulated, share
from langlie_cli.simulation.truth import Truth
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.judge import all_met, is_settled, judge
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
    terms: Terms
    seed: int = 0

    def failed_by_truth(self, setup: Setup) -> list[str]:
        """The requirements that the guessed curve does not itself meet."""
        rig = setup.rig
        return [
            x.understood
            for x in self.terms.requirements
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

    def met(self, rule: Rule, tests: Array) -> Array:
        """Whether each of these tests of `rule` meets every requirement; shape (tests,)."""
        return all_met(judge(self.terms, Evidence.of_simulated(rule, tests)))

    def _planned_rows(self, setup: Setup, most: int) -> Iterator[ChanceRow]:
        running, shares = self._still_running(setup, most), list[float]()
        for runs, sizes in groupby((size for size in SIZES if size <= most), _runs):
            for rule in self.truth.run_to_sizes(setup, (self.seed,), list(sizes), runs):
                shares += islice(running, rule.done - len(shares))
                yield _row(rule.done, {}, self.met(rule, np.arange(runs)), sum(shares))

    def _self_ending_rows(self, setup: Setup) -> Iterator[ChanceRow]:
        """A row for each size of a design that ends by its own rule, such as a run-down."""
        for options in setup.rule.sizes(setup):
            sized, met, trials = setup.changed(**options), np.zeros(RUNS, bool), np.zeros(RUNS)
            strengths = self.truth.strengths((self.seed,), sized.most_trials(0), RUNS)
            for rule, ended in until_complete(sized, self.truth.curve(setup.rig), strengths):
                met[ended], trials[ended] = self.met(rule, ended), rule.done
            mean = sum(self._still_running(sized, sized.most_trials(0)))
            yield _row(round(float(np.median(trials))), options, met, mean)

    def _still_running(self, setup: Setup, most: int) -> Iterator[float]:
        """Yield, for each trial in turn, the share of tests that still need it.

        The shares sum to the mean length of a test that stops once its verdict is settled.
        """
        rule, running = Procedure(setup).start(WATCHED_RUNS, most), np.arange(WATCHED_RUNS)
        strengths = self.truth.strengths((self.seed, 1), most, WATCHED_RUNS)
        terms = replace(self.terms, look=Look.UNPLANNED)
        can_stop_early = any(one.kind != "mean" for one in terms.requirements)
        for _ in steps(rule, self.truth.curve(setup.rig), strengths):
            yield running.size / WATCHED_RUNS
            running = running[~rule.complete[running]]
            is_looked_at = rule.done <= WATCHED_CLOSELY or not rule.done % 5
            if running.size and can_stop_early and is_looked_at:
                evidence = Evidence.of_simulated(rule, running)
                running = running[~is_settled(terms, evidence, judge(terms, evidence), rule, False)]
            if not running.size:
                return


def _runs(trials: int) -> int:
    """How many tests of this size to simulate. Long ones get fewer, as the work of a design that
    fits at each step grows as the square of its length."""
    return RUNS if trials <= 50 else 400


def _row(trials: int, options: dict[str, int], met: Array, mean_trials: float) -> ChanceRow:
    chance = share(met.sum(), met.size)
    return ChanceRow(trials, options, chance, chance.value >= SURE, round(mean_trials, 2))
