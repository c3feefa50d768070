"""Put simulated tests before the judge."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.links import LINKS
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.judge import Obstacle, all_met, is_settled, judge
from langlie_cli.verdict.terms import Terms


class Verdicts(NamedTuple):
    """The overall verdict of each test, as masks of shape (tests,)."""

    met: Array
    not_met: Array
    settled: Array  # whether a test that is short of its end could stop


def verdicts_of(terms: Terms, rule: Rule, tests: Array) -> Verdicts:
    """The verdicts, on their trials so far, of the tests that have these indices in `rule`."""
    verdicts = Verdicts(*np.zeros((3, tests.size), bool))
    places, evidence = np.arange(tests.size), Evidence.of_simulated(rule, tests)
    for model in _hardest_curves(terms):
        kept = np.flatnonzero(_may_be_decided(terms, evidence, model))
        if not kept.size:
            return verdicts
        places, evidence = places[kept], evidence.take(kept)
    rulings = judge(terms, evidence)
    verdicts.met[places] = all_met(rulings)
    verdicts.not_met[places] = np.any([one.not_met for one in rulings], axis=0)
    verdicts.settled[places] = is_settled(terms, evidence, rulings, rule, False)
    return verdicts


def _hardest_curves(terms: Terms) -> list[str]:
    """If every requirement is a tail on any curve, the model with the longest tail for each.

    Such a tail must be shown on every curve. A test that fails to on this one is "not shown", and
    needs no posterior on the others, which is where the time goes.
    """
    tails = [one.p for one in terms.requirements if one.is_tail]
    if not terms.any_curve or len(tails) < len(terms.requirements):
        return []
    longest = (
        max(LINKS, key=lambda model: abs(LINKS[model].quantile(p)) * LINKS[model].sigma_factor)
        for p in tails
    )
    return list(dict.fromkeys(longest))


def _may_be_decided(terms: Terms, evidence: Evidence, model: str) -> Array:
    """Whether this one curve leaves room for each test to be met, not met or settled."""
    rulings = judge(replace(terms, model=model, any_curve=False), evidence)
    # A σ past its stated bound withholds a "not met", but only the test's own curve has that say.
    may_fail = [x.not_met | x.obstacles.get(Obstacle.WIDER_THAN_STATED, False) for x in rulings]
    may_pass = np.all([one.complies for one in rulings], axis=0)
    return np.asarray(may_pass | np.any(may_fail, axis=0) | evidence.is_exact)
