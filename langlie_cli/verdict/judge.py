"""Judge a batch of tests against their requirements (docs/methods.md, "Requirements")."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.result import Moments, Span
from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.links import LINKS
from langlie_cli.requirements.requirement import CONFIDENCE, Requirement
from langlie_cli.verdict.evidence import Assumption, Evidence
from langlie_cli.verdict.terms import COARSE_SHARE, FEWEST, WIDE_SHARE, Look, Terms, Verdict

FAR_OUT = 2  # multiples of s, from which a mean + k·s is a safety level, as a tail is
WIDE_IN_LOG = 0.125  # a σ in log10, from which the judging prior's bound is too near to be safe


class Obstacle(Enum):
    """What forbids a "met", even where the number that is judged complies."""

    STRAY_OUTCOME = auto()  # a wrong outcome came at the level required, or beyond
    WIDER_THAN_STATED = auto()  # the trials put σ above the requirement's own bound
    COARSE_STEPS = auto()  # the limit of a median complies only narrowly, between two rungs
    MAY_BE_WIDE = auto()  # likewise, on a log scale, where the trials leave a very wide σ open
    UNFINISHED = auto()  # the procedure is not complete
    END_OF_LADDER = auto()  # a staircase was held back, in a way that flatters the lot
    CURVE_NOT_LOCATED = auto()  # the fitted μ and σ rest on too narrow a range of levels


class Ruling(NamedTuple):
    """One requirement, judged for each test of a batch. The arrays have shape (tests,)."""

    requirement: Requirement
    complies: Array  # whether even the less favourable limit of the quantity required does
    not_met: Array  # whether even its more favourable limit fails
    obstacles: dict[Obstacle, Array]

    @property
    def met(self) -> Array:
        return np.asarray(self.complies & ~np.any([*self.obstacles.values()], axis=0))

    def verdict(self, test: int = 0) -> Verdict:
        if self.met[test]:
            return Verdict.MET
        return Verdict.NOT_MET if self.not_met[test] else Verdict.NOT_SHOWN

    def obstacle(self, test: int = 0) -> Obstacle | None:
        return next((kind for kind, stands in self.obstacles.items() if stands[test]), None)


def judge(terms: Terms, evidence: Evidence) -> list[Ruling]:
    """A ruling on each requirement of `terms`."""
    return [_ruling(terms, evidence, one) for one in terms.requirements]


def all_met(rulings: Sequence[Ruling]) -> Array:
    return np.asarray(np.all([ruling.met for ruling in rulings], axis=0))


def _ruling(terms: Terms, evidence: Evidence, requirement: Requirement) -> Ruling:
    if requirement.p is None:
        return _procedural_ruling(terms, evidence, requirement)
    side, level = guarded_side(evidence, requirement), requirement.criterion.level
    assumed = Assumption(terms.model, requirement.stated_sigma)
    complies, not_met = (_is_shown_within(terms, evidence, requirement, x) for x in (side, -side))
    obstacles = {}
    if requirement.is_tail:
        strays = evidence.stray_outcomes(requirement.p, side, level)
        obstacles[Obstacle.STRAY_OUTCOME] = strays.any(axis=0) & ~evidence.is_exact
    else:
        obstacles = _obstacles_to_a_median(terms, evidence, requirement, complies)
    if stated := requirement.stated_sigma:
        least = evidence.sigma_quantile(assumed, 1 - CONFIDENCE)
        obstacles[Obstacle.WIDER_THAN_STATED] = least > stated
        not_met &= ~(least > stated)  # both limits rest on the bound
    return Ruling(requirement, complies, not_met, obstacles)


def _obstacles_to_a_median(
    terms: Terms, evidence: Evidence, requirement: Requirement, complies: Array
) -> dict[Obstacle, Array]:
    """Where the limit alone passes too many borderline lots, it must comply with a margin."""
    side, level = guarded_side(evidence, requirement), requirement.criterion.level
    assumed = Assumption(terms.model, requirement.stated_sigma)
    chance = evidence.chance_beyond(assumed, 0.5, side, level)
    share = np.where(complies, chance / terms.risk(requirement, exact=False), 0)
    is_coarse = evidence.is_within_a_step(side, level)
    obstacles = {Obstacle.COARSE_STEPS: is_coarse & (share > COARSE_SHARE)}
    if evidence.rig.log and not requirement.stated_sigma and (share > WIDE_SHARE).any():
        may_be_wide = evidence.sigma_quantile(assumed, 0.99) > WIDE_IN_LOG
        obstacles[Obstacle.MAY_BE_WIDE] = may_be_wide & (share > WIDE_SHARE)
    return obstacles


def guarded_side(evidence: Evidence, requirement: Requirement) -> int:
    """The side of the axis on which the level required bounds the quantity."""
    return -requirement.criterion.way * evidence.rig.direction


def _curves(terms: Terms, requirement: Requirement) -> list[Assumption]:
    models = LINKS if terms.any_curve and requirement.is_tail else [terms.model]
    return [Assumption(model, requirement.stated_sigma) for model in models]


def _is_shown_within(
    terms: Terms, evidence: Evidence, requirement: Requirement, side: int
) -> Array:
    """Whether each test shows that a point of its curve is not beyond the level required, on this
    side of the axis; that is, whether `judged_limit` on this side keeps to that level."""
    assert requirement.p is not None
    p, level, trials = requirement.p, requirement.criterion.level, evidence.data.trials
    shown = np.zeros(evidence.data.size, bool)
    if evidence.is_exact.any() and not terms.is_too_early(trials, exact=True):
        # An exact limit is a level tested, and the quantile lies strictly within it.
        limit = evidence.exact_limit(p, side, terms.risk(requirement, exact=True))
        shown |= evidence.is_exact & (side * evidence.rig.direction * (limit - level) <= 0)
    if not terms.is_too_early(trials, exact=False):
        chances = (evidence.chance_beyond(x, p, side, level) for x in _curves(terms, requirement))
        shown |= np.max([*chances], axis=0) <= terms.risk(requirement, exact=False)
    return shown


def judged_limit(terms: Terms, evidence: Evidence, requirement: Requirement, way: int) -> float:
    """The first test's lower (-1) or upper (+1) limit of a point of the curve, in the rig's units.

    It is the number that a report gives for a ruling, and nan if there is none.
    """
    assert requirement.p is not None
    side, exact = way * evidence.rig.direction, bool(evidence.is_exact[0])
    if terms.is_too_early(evidence.data.trials, exact):
        return np.nan
    asked = requirement.p, side, terms.risk(requirement, exact)
    if exact:
        return float(evidence.exact_limit(*asked)[0])
    return float(evidence.curve_limit(_curves(terms, requirement), *asked)[0])


def _procedural_ruling(terms: Terms, evidence: Evidence, requirement: Requirement) -> Ruling:
    """Judge a limiting level or a mean + k·s, which are facts of a procedure and have no risk."""
    criterion, tests = requirement.criterion, range(evidence.data.size)
    obstacles: dict[Obstacle, Array] = {}
    if requirement.kind == "mean":
        moments = [moments_of(terms, evidence, test) for test in tests]
        low = high = np.array([one.level(requirement.deviations) for one in moments])
        obstacles = _obstacles_to_a_mean(terms, evidence, requirement, moments)
    else:
        spans = [limiting_span(evidence, requirement, test) for test in tests]
        low, high, is_final = map(np.array, zip(*spans, strict=True))
        obstacles[Obstacle.UNFINISHED] = ~is_final
    worst, best = (low, high) if criterion.way > 0 else (high, low)
    not_met = ~np.isnan(best) & ~criterion.admits(best)
    return Ruling(requirement, criterion.admits(worst), not_met, obstacles)


def limiting_span(evidence: Evidence, requirement: Requirement, test: int = 0) -> Span:
    """The bounds on one test's limiting level."""
    if requirement.kind == "unreadable":
        return Span(np.nan, np.nan)
    result = evidence.design_result(test)
    return result.limiting if result and result.limiting else Span()


def moments_of(terms: Terms, evidence: Evidence, test: int = 0) -> Moments:
    """One test's mean and s: the design's own if it has such, and otherwise the fitted μ and σ."""
    result = evidence.design_result(test)
    if result and result.moments:
        return result.moments
    if evidence.data.trials < FEWEST:
        return Moments()
    fits = evidence.fits(terms.model)
    return Moments(evidence.rig, fits.mu[test], fits.sigma[test], is_fitted=True)


def _obstacles_to_a_mean(
    terms: Terms, evidence: Evidence, requirement: Requirement, moments: Sequence[Moments]
) -> dict[Obstacle, Array]:
    side, data = guarded_side(evidence, requirement), evidence.data
    in_the_sums = np.array([data.trials - one.left_out for one in moments])
    obstacles: dict[Obstacle, Array] = {
        Obstacle.UNFINISHED: (in_the_sums < terms.trials_for_a_mean) | evidence.is_cut_short,
        Obstacle.END_OF_LADDER: np.array([side in one.ends_hit for one in moments]),
    }
    if abs(requirement.deviations) >= FAR_OUT:
        strays = evidence.stray_outcomes(float(side > 0), side, requirement.criterion.level)
        obstacles[Obstacle.STRAY_OUTCOME] = np.asarray(strays.any(axis=0))
    if (is_fitted := np.array([one.is_fitted for one in moments])).any():
        mu = evidence.fits(terms.model).mu
        is_loose = evidence.is_bunched & evidence.may_be_flat(Assumption(terms.model))
        is_unlocated = (mu < data.lowest) | (mu > data.highest) | is_loose | evidence.is_exact
        obstacles[Obstacle.CURVE_NOT_LOCATED] = is_fitted & is_unlocated
    return obstacles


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
    at_one_level = evidence.is_at_one_level
    hopeless, remaining = np.zeros_like(at_one_level), rule.most_trials(rule.inputs, 0) - rule.done
    if not (rule.takes_tallies and at_one_level.any() and remaining == rule.shots_due()):
        return np.asarray(hopeless)
    levels = np.vstack(
        [evidence.levels, np.full((remaining, hopeless.size), rule.propose().suggested[0])]
    )
    for requirement in (one for one in terms.requirements if one.p):
        best_outcome = requirement.criterion.way * evidence.rig.direction < 0
        goes = np.vstack([evidence.goes, np.full((remaining, evidence.data.size), best_outcome)])
        at_best = replace(evidence, levels=levels, goes=goes)
        hopeless |= ~_ruling(replace(terms, look=Look.PLANNED), at_best, requirement).met
    return np.asarray(hopeless & at_one_level)
