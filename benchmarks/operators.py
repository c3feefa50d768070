"""The ways in which simulated operators run their tests, and when they look at the verdict."""

from collections.abc import Callable

import numpy as np

from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup, requirements_on
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.drift import joined
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.simulation.engine import run_tests
from langlie_cli.verdict.constants import FEWEST
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.judge import judge
from langlie_cli.verdict.terms import Look, Terms

Operator = Callable[[Setup, Curve, Array], Batch]  # runs tests on specimens of these strengths


def obeying(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    return run_tests(Procedure(setup), curve, drawn).data


def as_measured(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    """Every shot is meant for the start, and its level is logged as measured."""
    levels = setup["start"] + np.random.default_rng(5).uniform(-0.02, 0.02, drawn.shape)
    return Batch(levels, curve.predictor(levels) > drawn)


def skipping(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    """One time in three, the operator goes twice as far as asked."""
    rule, rng = Procedure(setup).start(*drawn.shape[::-1]), np.random.default_rng(6)
    for strengths_now in drawn:
        levels = rule.propose().suggested
        if rule.done:
            leap = (levels - rule.levels[rule.done - 1]) * (rng.random(levels.size) < 1 / 3)
            levels = rule.grid.nearest(levels + leap)
        rule.observe(levels, curve.predictor(setup.rig.to_axis(levels)) > strengths_now)
    return rule.data


def pooling(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    """A new test is begun every ten trials, and all are pooled."""
    parts = np.split(drawn, range(10, len(drawn), 10))
    return joined([obeying(setup, curve, part) for part in parts])


def shares_decided(data: Batch, rig: Rig, texts: list[str], plan: int) -> tuple[Array, Array]:
    """For each requirement, the shares of lots that are ever met, and ever not met.

    The operator looks at the planned end. If there are more trials than that, the operator peeks:
    at every second trial from the eighth, too.
    """
    requirements = requirements_on(rig, texts, by_sums=False)
    met, not_met = np.zeros((2, len(texts), data.size), bool)
    peeks = range(FEWEST, data.trials + 1, 2) if data.trials > plan else ()
    for trials in sorted({*peeks, plan}):
        levels, goes = rig.from_axis(data.levels[:trials]).round(9), data.goes[:trials]
        terms = Terms(requirements, Look.PLANNED if trials == plan else Look.UNPLANNED)
        rulings = judge(terms, Evidence(levels, goes, rig, simulated=True))
        met |= [one.met for one in rulings]
        not_met |= [one.not_met for one in rulings]
    return met.mean(axis=1), not_met.mean(axis=1)
