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
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.verdict.constants import (
    FAR_OUT,
    LEAP,
    WIDE_IN_LOG,
    WIDE_RISK,
    WIDE_SHARE,
)
from langlie_cli.verdict.evidence import Assumption, Evidence
from langlie_cli.verdict.limit import JudgedLimit, OneSidedLimit
from langlie_cli.verdict.terms import Look, Terms, Verdict


class Obstacle(Enum):
    """What forbids a "met", even where the number that is judged complies."""

    STRAY_OUTCOME = auto()  # a wrong outcome came at the level required, or beyond
    WIDER_THAN_STATED = auto()  # the trials put σ above the bound that the lab stated
    MAY_BE_WIDE = auto()  # a median complies only narrowly, and a very wide σ in log10 is open
    UNFINISHED = auto()  # the procedure is not complete
    END_OF_LADDER = auto()  # a staircase was held back, in a way that flatters the lot
    LEVELS_SKIPPED = auto()  # a run-down leapt over levels, where its share of goes changes
    TOO_LITTLE_OF_CURVE = auto()  # a staircase did not find the median, or is too bunched for an s
    PAST_THE_END = auto()  # a mean and s did not pass at the end, and the test then went on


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
    is_in_time = np.where(
        evidence.is_exact, *(not terms.is_too_early(evidence.data.trials, x) for x in (True, False))
    )
    complies, not_met = (
        is_in_time & limit_for(terms, requirement, x).keeps_to(evidence, level)
        for x in (side, -side)
    )
    obstacles = {}
    if requirement.is_tail:
        strays = evidence.stray_outcomes(requirement.p, side, level)
        obstacles[Obstacle.STRAY_OUTCOME] = strays.any(axis=0) & ~evidence.is_exact
    elif evidence.rig.log and not requirement.stated_sigma and complies.any():
        chance = evidence.chance_beyond(assumed, 0.5, side, evidence.point_of(level))
        is_narrow = complies & (chance > WIDE_SHARE * terms.risk(requirement))
        may_be_wide = evidence.sigma_quantile(assumed, 1 - WIDE_RISK) > WIDE_IN_LOG
        obstacles[Obstacle.MAY_BE_WIDE] = is_narrow & may_be_wide
    if requirement.stated_sigma:
        obstacles[Obstacle.WIDER_THAN_STATED] = evidence.contradicts(assumed)
        not_met &= ~obstacles[Obstacle.WIDER_THAN_STATED]  # both limits rest on the bound
    return Ruling(requirement, complies, not_met, obstacles)


def guarded_side(evidence: Evidence, requirement: Requirement) -> int:
    """The side of the axis on which the level required bounds the quantity."""
    return -requirement.criterion.way * evidence.rig.direction


def limit_for(terms: Terms, requirement: Requirement, side: int) -> JudgedLimit:
    """The limit that judges a requirement on a point of the curve, on this side of the axis."""
    assert requirement.p is not None
    models = LINKS if terms.any_curve and requirement.is_tail else [terms.model]
    curves = tuple(Assumption(model, requirement.stated_sigma) for model in models)
    return JudgedLimit(requirement.p, side, terms.risk(requirement), curves)


def judged_limit(
    terms: Terms, evidence: Evidence, requirement: Requirement, way: int
) -> OneSidedLimit:
    """One test's lower (-1) or upper (+1) limit of a point of the curve: the number that a report
    gives for a ruling."""
    if terms.is_too_early(evidence.data.trials, bool(evidence.is_exact[0])):
        return OneSidedLimit()
    return limit_for(terms, requirement, way * evidence.rig.direction).of_one_test(evidence)


def safety_level(terms: Terms, evidence: Evidence, requirement: Requirement) -> OneSidedLimit:
    """One test's all-fire or no-fire level: the judged limit on the side away from the median.

    There is none where that is unbounded. A bound on σ that the trials contradict is set aside.
    """
    assert requirement.p is not None
    outward = evidence.rig.direction * (1 if requirement.p > 0.5 else -1)
    if evidence.contradicts(Assumption(terms.model, requirement.stated_sigma))[0]:
        requirement = replace(requirement, stated_sigma=None)
    limit = judged_limit(terms, evidence, requirement, outward)
    return limit if np.isfinite(limit.level) else OneSidedLimit()


def _procedural_ruling(terms: Terms, evidence: Evidence, requirement: Requirement) -> Ruling:
    """Judge a limiting level, or a design's own mean + k·s: facts of a procedure, with no risk."""
    criterion, tests = requirement.criterion, range(evidence.data.size)
    obstacles: dict[Obstacle, Array] = {}
    if requirement.kind == "mean":
        moments = [moments_of(evidence, test) for test in tests]
        low = high = np.array([one.level(requirement.deviations) for one in moments])
        obstacles = _obstacles_to_a_mean(terms, evidence, requirement, moments)
    else:
        spans = [limiting_span(evidence, requirement, test) for test in tests]
        low, high, is_final = map(np.array, zip(*spans, strict=True))
        obstacles[Obstacle.UNFINISHED] = ~is_final
    worst, best = (low, high) if criterion.way > 0 else (high, low)
    not_met = ~np.isnan(best) & ~criterion.admits(best)
    if requirement.kind == "mean" and not_met.any():
        # A test that stopped short of a better median has not shown that the lot fails.
        better_side = -guarded_side(evidence, requirement)
        not_met &= evidence.side_beyond_levels(terms.model, 0.5) != better_side
    return Ruling(requirement, criterion.admits(worst), not_met, obstacles)


def limiting_span(evidence: Evidence, requirement: Requirement, test: int = 0) -> Span:
    """The bounds on one test's limiting level."""
    if requirement.kind == "unreadable":
        return Span(np.nan, np.nan)
    result = evidence.design_result(test)
    return result.limiting if result and result.limiting else Span()


def moments_of(evidence: Evidence, test: int = 0) -> Moments:
    """One test's mean and s by its design's own sums; nan where those give none."""
    result = evidence.design_result(test)
    return result.moments if result and result.moments else Moments()


def _obstacles_to_a_mean(
    terms: Terms, evidence: Evidence, requirement: Requirement, moments: Sequence[Moments]
) -> dict[Obstacle, Array]:
    side, data = guarded_side(evidence, requirement), evidence.data
    in_the_sums = np.array([data.trials - one.left_out for one in moments])
    obstacles: dict[Obstacle, Array] = {
        Obstacle.UNFINISHED: (in_the_sums < terms.trials_for_a_mean) | evidence.is_cut_short,
        Obstacle.END_OF_LADDER: np.array([side in one.ends_hit for one in moments]),
        Obstacle.LEVELS_SKIPPED: np.array([one.levels_skipped >= LEAP for one in moments]),
    }
    if abs(requirement.deviations) >= FAR_OUT:
        strays = evidence.stray_outcomes(float(side > 0), side, requirement.criterion.level)
        obstacles[Obstacle.STRAY_OUTCOME] = np.asarray(strays.any(axis=0))
    if data.trials:
        lacks_s = bool(requirement.deviations) & evidence.is_bunched(terms.model)
        obstacles[Obstacle.TOO_LITTLE_OF_CURVE] = lacks_s | ~evidence.locates(terms.model)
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
