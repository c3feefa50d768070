"""Does the sample meet its requirements? docs/methods.md has the rules."""

import math
from typing import NamedTuple

import numpy as np

from langlie_cli.analysis.counts import Counts
from langlie_cli.analysis.digits import BELOW_ZERO, VERY_FAR, Digits
from langlie_cli.analysis.estimate import Quoted, QuotedLevel
from langlie_cli.analysis.limits import Limit, Limits
from langlie_cli.designs.result import Moments, procedural_span
from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.notation import counted, percent, rounded, with_unit
from langlie_cli.requirements.judging import Span, Verdict
from langlie_cli.requirements.looks import FEWEST, Look
from langlie_cli.requirements.requirement import Requirement


class Judgement(NamedTuple):
    """The verdict on one requirement, and the number that decided it."""

    text: str
    verdict: Verdict
    level: float  # in the rig's units; nan if there is none
    confidence: float | None  # of that number; None for a fact of the procedure
    any_curve: Verdict | None  # for a tail
    method: str | None  # of that number, if it is a limit
    set_late: bool  # after the first trial
    reason: str  # in words, less the condition of a Bayes limit

    @property
    def is_conditional(self) -> bool:
        return QuotedLevel(self.method).is_conditional


def verdict(limits: Limits, requirement: Requirement) -> Verdict:
    return requirement.criterion.verdict(_span(limits, requirement, limits.request.any_curve))


def judgement(limits: Limits, requirement: Requirement) -> Judgement:
    found, criterion = verdict(limits, requirement), requirement.criterion
    at_start = limits.test.subject.aims.required_at_start
    late = at_start is not None and requirement.text not in at_start
    if requirement.p is None:
        level, reason = _fact(limits, requirement, found)
        return Judgement(requirement.text, found, level, None, None, None, late, reason)
    way = criterion.way if found == Verdict.NOT_MET else -criterion.way
    method, level = _end(limits, requirement, way, limits.request.any_curve)
    confidence = float(f"{1 - _risk(limits, requirement):.12g}")
    any_curve = criterion.verdict(_span(limits, requirement, True)) if requirement.is_tail else None
    reason = _why_none(limits)
    if method:
        shown = _shown(limits, requirement, level, way, method)
        claim = f"at {'most' if way > 0 else 'least'} {shown}, with"
        if found == Verdict.NOT_SHOWN:
            claim = f"it could be as {'high' if way > 0 else 'low'} as {shown}, at"
        if found == Verdict.NOT_SHOWN and _is_belied(limits, requirement) and method != "binomial":
            wrong = "no-go" if requirement.p > 0.5 else "go"
            reason = f"a {wrong} came at that level or beyond, whatever the curve says"
            return Judgement(requirement.text, found, math.nan, None, any_curve, None, late, reason)
        if not shown:
            claim = f"the trials set no useful {'upper' if way > 0 else 'lower'} limit, at"
        reason = f"{claim} {percent(confidence)} confidence"
    return Judgement(requirement.text, found, level, confidence, any_curve, method, late, reason)


def is_lost(limits: Limits, requirement: Requirement, rule: Rule) -> bool:
    """Whether a test at one set level can no longer meet it, however the other shots go."""
    subject, counts = limits.test.subject, limits.test.counts
    if not (subject.setup and counts and requirement.p) or rule.takes_plan:
        return False
    left = subject.setup.most_trials(0) - len(subject.trials)
    if counts.trials < len(subject.trials) or left != rule.left_at_level:
        return False
    wanted = requirement.criterion.way * subject.rig.direction < 0
    goes = np.append(subject.goes, np.full(left, wanted))
    risk = Look.PLANNED.risk(requirement, limits.request.analysis.confidence, exact=True)
    at_best = Counts(np.full(goes.size, counts.level), goes, subject.rig).span(requirement.p, risk)
    return requirement.criterion.verdict(at_best) != Verdict.MET


def limits_judged(limits: Limits, requirement: Requirement) -> list[Limit]:
    if requirement.p is None or _is_too_early(limits):
        return []
    return [Limit(Quantile(requirement.p), side, _risk(limits, requirement)) for side in (-1, 1)]


def _risk(limits: Limits, requirement: Requirement) -> float:
    confidence, exact = 1 - limits.request.analysis.single_tail, limits.test.counts is not None
    return limits.test.subject.aims.look.risk(requirement, confidence, exact)


def _is_too_early(limits: Limits) -> bool:
    subject = limits.test.subject
    return subject.aims.look.is_too_early(len(subject.trials), limits.test.counts is not None)


def _end(limits: Limits, requirement: Requirement, way: int, any_curve: bool) -> QuotedLevel:
    """The one-sided limit below (-1) or above (+1), in the rig's units."""
    assert requirement.p is not None
    if _is_too_early(limits):
        return QuotedLevel()
    find = limits.on_any_curve if any_curve and requirement.is_tail else limits.one_sided
    return find(requirement.p, way * limits.test.subject.rig.direction, _risk(limits, requirement))


def _span(limits: Limits, requirement: Requirement, any_curve: bool) -> Span:
    if requirement.p is None:
        subject, fits = limits.test.subject, limits.test.fits
        fitted = Moments(float(fits.mu[0]), float(fits.sigma[0]))
        return procedural_span(
            requirement, subject.own_result, fitted, len(subject.trials), subject.rig
        )
    if limits.test.counts and not _is_too_early(limits):
        return limits.test.counts.span(requirement.p, _risk(limits, requirement))
    low, high = (_end(limits, requirement, way, any_curve).level for way in (-1, 1))
    return Span(low, high, final=not _is_belied(limits, requirement))


def _is_belied(limits: Limits, requirement: Requirement) -> bool:
    subject = limits.test.subject
    return bool(requirement.is_belied(subject.levels, subject.goes))


def _why_none(limits: Limits) -> str:
    trials, counts = len(limits.test.subject.trials), limits.test.counts
    if _is_too_early(limits):
        return f"nothing is decided before {FEWEST} trials"
    if counts and counts.trials == trials:
        shown = limits.test.subject.rig.show(counts.level)
        return f"{counted(counts.goes, 'go', 'goes')} in {trials:,} at {shown} cannot show it"
    return "the trials show no curve, and set no limit on that side"


def _shown(limits: Limits, requirement: Requirement, level: float, way: int, method: str) -> str:
    """Rounded outward, but never across the level required. Empty if it means nothing."""
    rig, admits = limits.test.subject.rig, requirement.criterion.admits
    if method == "binomial":
        return rig.show(level)
    centre = float(rig.from_axis(limits.test.middling.anchor))
    text = Digits.of_level(limits.test, Quoted(method, level, level, centre))(level, way)
    if text in (BELOW_ZERO, VERY_FAR, "unbounded"):
        return ""
    if admits(float(text)) != admits(level):
        text = _apart(requirement, level, way)
    return with_unit(text, rig.unit)


def _apart(requirement: Requirement, level: float, toward: int = 0) -> str:
    """With enough digits to be seen on its own side of the level required."""
    admits = requirement.criterion.admits
    texts = (rounded(level, abs(level) / 10**more, toward) for more in range(1, 14))
    return next((text for text in texts if admits(float(text)) == admits(level)), repr(level))


def _fact(limits: Limits, requirement: Requirement, found: Verdict) -> tuple[float, str]:
    """The number that the procedure gave, and words for it."""
    subject, span = limits.test.subject, _span(limits, requirement, False)
    own, rig = subject.own_result, subject.rig
    if requirement.kind == "mean":
        source = f"by the {own.title} sums" if own and own.moments else "by the fit"
        if math.isnan(span.low):
            return (
                math.nan,
                f"this test gives no {'s' if requirement.deviations else 'mean'} {source}",
            )
        return span.low, f"it is {with_unit(_apart(requirement, span.low), rig.unit)}, {source}"
    went = span.low if rig.decreasing else span.high
    if not math.isfinite(went):
        reason = f"nothing went{'' if span.final else ' so far, but the test is not complete'}"
        return math.nan, reason
    reason = f"it went at {rig.show(went)}"
    if found == Verdict.NOT_SHOWN:
        reason += ", and no level is clear" if span.final else ", and the test is not complete"
    elif span.low == span.high:
        reason = f"it is {rig.show(went)}"
    return went, reason
