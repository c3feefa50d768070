"""Judge a batch of tests against their requirements (docs/methods.md, "Requirements")."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.result import Moments, Span
from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.terms import FEWEST, Look, Terms, Verdict

# From p, a side of the axis and a tail, a one-sided limit for each test, in the rig's units.
CurveLimit = Callable[[float, int, float], Array]


class Ruling(NamedTuple):
    """One requirement, judged for each test of a batch. The arrays have shape (tests,)."""

    requirement: Requirement
    low: Array  # the lower limit of the quantity required, in the rig's units; nan if unknown
    high: Array  # its upper limit
    met: Array
    not_met: Array
    contradicted: Array  # whether stray outcomes forbid a "met", whatever the curve says

    def verdict(self, test: int = 0) -> Verdict:
        if self.met[test]:
            return Verdict.MET
        return Verdict.NOT_MET if self.not_met[test] else Verdict.NOT_SHOWN


def judge(terms: Terms, evidence: Evidence, curve_limit: CurveLimit | None = None) -> list[Ruling]:
    """A ruling on each requirement of `terms`.

    Points of the curve are judged by Bayes limits. A table is looked at only once, so it may supply
    other limits as `curve_limit`.
    """
    return [_ruling(terms, evidence, one, curve_limit) for one in terms.requirements]


def all_met(rulings: Sequence[Ruling]) -> Array:
    return np.asarray(np.all([ruling.met for ruling in rulings], axis=0))


def _ruling(
    terms: Terms, evidence: Evidence, requirement: Requirement, curve_limit: CurveLimit | None
) -> Ruling:
    """Judge one requirement: met if its less favourable limit complies, and not met if even its
    more favourable limit fails."""
    criterion, p = requirement.criterion, requirement.p
    contradicted: Array = np.zeros(evidence.data.size, bool)
    if p is None:
        tests = range(evidence.data.size)
        spans = [_procedural_span(terms, evidence, requirement, test) for test in tests]
        low, high, can_meet = map(np.array, zip(*spans, strict=True))
        ends = low, high
    else:
        low = _quantile_limit(terms, evidence, requirement, -1, curve_limit)
        high = _quantile_limit(terms, evidence, requirement, 1, curve_limit)
        side = -criterion.way * evidence.rig.direction
        if requirement.is_tail:
            contradicted |= evidence.stray_outcomes(p, side, criterion.level).any(axis=0)
        can_meet = ~contradicted
        # An exact limit is a level tested, and the quantile lies strictly past it.
        ends = (
            np.where(evidence.is_exact, np.nextafter(low, np.inf), low),
            np.where(evidence.is_exact, np.nextafter(high, -np.inf), high),
        )
    worst, best = ends if criterion.way > 0 else ends[::-1]
    met = criterion.admits(worst) & can_meet
    not_met = ~np.isnan(best) & ~criterion.admits(best)
    return Ruling(requirement, low, high, met, not_met, contradicted)


def _quantile_limit(
    terms: Terms,
    evidence: Evidence,
    requirement: Requirement,
    way: int,
    curve_limit: CurveLimit | None,
) -> Array:
    """The lower (-1) or upper (+1) one-sided limit of a point of the curve, for each test."""
    assert requirement.p is not None
    p, side, trials = requirement.p, way * evidence.rig.direction, evidence.data.trials
    limits = np.full(evidence.data.size, np.nan)
    if evidence.is_exact.any() and not terms.is_too_early(trials, exact=True):
        exact = evidence.exact_limit(p, side, terms.risk(requirement, exact=True))
        limits = np.where(evidence.is_exact, exact, limits)
    on_a_curve = evidence.shows_a_curve(terms.model)
    if on_a_curve.any() and not terms.is_too_early(trials, exact=False):
        risk = terms.risk(requirement, exact=False)
        if curve_limit:
            from_curve = curve_limit(p, side, risk)
        else:
            from_curve = evidence.bayes_limit(terms.model, p, side, risk)
        if terms.any_curve and requirement.is_tail:
            from_curve = evidence.any_curve_limit(from_curve, p, side, risk)
        limits = np.where(on_a_curve, from_curve, limits)
    return limits


def _procedural_span(terms: Terms, evidence: Evidence, requirement: Requirement, test: int) -> Span:
    """The bounds on one test's limiting level, or on its mean + k·s.

    The mean and s are the design's own if it gives them, and otherwise the fitted μ and σ.
    """
    if requirement.kind == "unreadable":
        return Span(np.nan, np.nan)
    result = evidence.design_result(test)
    if requirement.kind == "limiting":
        return result.limiting if result and result.limiting else Span()
    moments = result.moments if result else None
    if moments is None and evidence.data.trials >= FEWEST:
        fits = evidence.fits(terms.model)
        moments = Moments(evidence.rig, fits.mu[test], fits.sigma[test])
    level = moments.level(requirement.deviations) if moments else np.nan
    return Span(level, level)


def is_settled(
    terms: Terms, evidence: Evidence, rulings: Sequence[Ruling], rule: Rule, complete: Array | bool
) -> Array:
    """Whether each running test needs no more trials for its verdict; shape (tests,).

    `rule` is the design after these trials, and `complete` whether a test has reached its end.
    """
    # A mean and s have no confidence, and can swing either way until the end.
    final = np.array(
        [np.full(evidence.data.size, x.requirement.kind != "mean") | complete for x in rulings]
    )
    met, not_met = final & [x.met for x in rulings], final & [x.not_met for x in rulings]
    hopeless = _cannot_be_met(terms, evidence, rule) & np.logical_not(complete)
    return np.asarray(met.all(axis=0) | not_met.any(axis=0) | hopeless)


def _cannot_be_met(terms: Terms, evidence: Evidence, rule: Rule) -> Array:
    """Whether each test at one set level would miss a "met" even if all its remaining shots went
    well; shape (tests,)."""
    at_one_level = evidence.data.lowest == evidence.data.highest
    hopeless, remaining = np.zeros_like(at_one_level), rule.most_trials(rule.inputs, 0) - rule.done
    if not (rule.takes_tallies and at_one_level.any() and remaining == rule.shots_due()):
        return np.asarray(hopeless)
    levels = np.vstack([evidence.levels, np.tile(evidence.levels[-1], (remaining, 1))])
    for requirement in (one for one in terms.requirements if one.p):
        best_outcome = requirement.criterion.way * evidence.rig.direction < 0
        goes = np.vstack([evidence.goes, np.full((remaining, evidence.data.size), best_outcome)])
        at_best = replace(evidence, levels=levels, goes=goes)
        hopeless |= ~_ruling(replace(terms, look=Look.PLANNED), at_best, requirement, None).met
    return np.asarray(hopeless & at_one_level)
