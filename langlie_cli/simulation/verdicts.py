"""Put simulated tests before the judge."""

from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.judge import all_met, is_settled, judge
from langlie_cli.verdict.terms import Terms


class Verdicts(NamedTuple):
    """The overall verdict of each test, as masks of shape (tests,)."""

    met: Array
    not_met: Array
    settled: Array  # whether a test that is short of its end could stop


def verdicts_of(terms: Terms, rule: Rule, tests: Array) -> Verdicts:
    """The verdicts, on their trials so far, of the tests that have these indices in `rule`."""
    evidence = Evidence.of_simulated(rule, tests)
    rulings = judge(terms, evidence)
    not_met = np.any([one.not_met for one in rulings], axis=0)
    return Verdicts(all_met(rulings), not_met, is_settled(terms, evidence, rulings, rule, False))
