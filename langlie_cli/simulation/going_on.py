"""The chance that more trials would turn a test's "not shown" into "met"."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from langlie_cli.designs.replay import resumed
from langlie_cli.designs.setup import Procedure
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.posterior import Posterior, posterior
from langlie_cli.fitting.prior import Prior
from langlie_cli.simulation.engine import steps, uniforms
from langlie_cli.simulation.statistics import Simulated, share
from langlie_cli.simulation.verdicts import verdicts_of
from langlie_cli.simulation.workers import Workers
from langlie_cli.verdict.evidence import Assumption, Evidence
from langlie_cli.verdict.terms import Look, Terms

JOBS = 2  # the same on any number of cores, so that the result is too
UNLIKELY = 0.1  # a chance of a "met" that is not worth more specimens
EVEN = 0.5  # one at which simply going on is the best advice


class GoingOn(NamedTuple):
    more: int  # trials
    chance: Simulated  # of a "met" within so many more


def chance_to_quote(rows: Sequence[GoingOn]) -> GoingOn | None:
    """The fewest trials that give an even chance; failing that, the most that were tried."""
    return next((row for row in rows if row.chance.value >= EVEN), rows[-1] if rows else None)


def going_on(
    terms: Terms,
    evidence: Evidence,
    procedure: Procedure,
    looks: dict[int, Look],
    runs: int,
    workers: Workers,
    seed: int = 0,
) -> list[GoingOn]:
    """The chance of a "met" by each look, from `runs` simulated continuations of a real test.

    Each run has a curve drawn from the test's posterior. `looks` maps a count of further trials to
    the kind of look made there. A run ends at its first "met" or "not met", as the operator's
    would.
    """
    count = partial(_count_met, terms, evidence, procedure, looks, runs // JOBS)
    counts = workers.run("Going on", [partial(count, (seed, job)) for job in range(JOBS)])
    totals = zip(sorted(looks), np.sum(counts, axis=0), strict=True)
    return [GoingOn(more, share(met, runs // JOBS * JOBS)) for more, met in totals]


def _count_met(
    terms: Terms,
    evidence: Evidence,
    procedure: Procedure,
    looks: dict[int, Look],
    runs: int,
    seed: tuple[int, int],
) -> list[int]:
    """The running total of runs that are met, at each look."""
    rng, done = np.random.default_rng((*seed, 3)), evidence.data.trials
    levels, goes = (np.repeat(x, runs, axis=1) for x in (evidence.levels, evidence.goes))
    rule = resumed(procedure, levels, goes, done + max(looks))
    curves = _drawn_curves(evidence, terms, runs, rng)
    strengths = LINKS[terms.model].quantile(uniforms((*seed, 4), max(looks), runs))
    running, met, counts = np.arange(runs), 0, []
    for more, _ in enumerate(steps(rule, curves, strengths), 1):
        if more in looks and running.size:
            verdicts = verdicts_of(replace(terms, look=looks[more]), rule, running)
            met += verdicts.met.sum()
            running = running[~verdicts.met & ~verdicts.not_met]
        if more in looks:
            counts.append(met)
    return counts


def _posterior(evidence: Evidence, terms: Terms) -> Posterior | None:
    """The posterior that judges the test. With one outcome there is none, and the curve is taken to
    lie not far from the levels tested."""
    stated = [one.stated_sigma for one in terms.requirements if one.stated_sigma]
    if density := evidence.posterior(Assumption(terms.model, min(stated, default=None))):
        return density
    if evidence.is_at_one_level[0]:
        return None
    return posterior(evidence.data, Prior.around_levels(evidence.data, terms.model), terms.model)


def _drawn_curves(evidence: Evidence, terms: Terms, runs: int, rng: np.random.Generator) -> Curve:
    """One curve for each run, by stratified sampling of the posterior; parameters (runs,).

    A test at one level has no posterior of μ and σ. It gets flat curves, with P(go) drawn from
    Jeffreys' posterior, Beta(goes + ½, no-goes + ½).
    """
    strata = (np.arange(runs) + rng.random(runs)) / runs  # steadier than independent draws
    if density := _posterior(evidence, terms):
        # The cells in order of μ, which matters most.
        mu, sigma = (x.ravel() for x in np.broadcast_arrays(density.mu, density.sigma[..., None]))
        order = np.argsort(mu)
        places = np.searchsorted(density.mass.ravel()[order].cumsum(), strata)
        cells = order.take(places, mode="clip")
        return Curve(mu[cells], 0.0, 1 / sigma[cells])
    goes = evidence.goes.sum()
    chances = special.betaincinv(goes + 0.5, evidence.goes.size - goes + 0.5, strata)
    return Curve(0.0, LINKS[terms.model].quantile(chances.clip(1e-12, 1 - 1e-12)), 0.0)
