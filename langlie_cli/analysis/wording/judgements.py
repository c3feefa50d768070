"""Each verdict in words, with the number that decided it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from langlie_cli.analysis.decisions import Decision, decided_on, decisions, trials_at_end
from langlie_cli.analysis.estimates.estimate import ANY_CURVE, QuotedLevel
from langlie_cli.analysis.estimates.fitted_test import FittedTest
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.analysis.wording.digits import NO_NUMBER, levels_words, limit_digits
from langlie_cli.designs.rig import Rig
from langlie_cli.frozen import WithExtras
from langlie_cli.notation import counted, outcome_name, percent, rounded, with_unit
from langlie_cli.requirements.requirement import Criterion, Requirement
from langlie_cli.verdict.constants import FEWEST
from langlie_cli.verdict.judge import Obstacle, judged_limit, limit_for, limiting_span, moments_of
from langlie_cli.verdict.terms import Look, Terms, Verdict


class _Judgement(NamedTuple):
    text: str  # as it was typed
    verdict: Verdict
    level: float = math.nan  # the number that decided it, in the rig's units
    confidence: float | None = None  # that the limit was worked out at; None if there is no limit
    any_curve: Verdict | None = None  # for a tail, the verdict on the most cautious curve
    method: str | None = None  # of that limit
    set_late: bool = False  # after the first trial
    reason: str = ""  # in words, with the working confidence


class Judgement(WithExtras, _Judgement):
    """The verdict on one requirement, and the number that decided it."""

    extras = ("understood", "quantity", "found", "basis", "condition", "withheld")
    understood = ""  # the requirement, in the program's words
    quantity = ""  # the kind of requirement, such as "median" or "all-fire"
    found = ""  # the number in words, such as "at least 26.7 cm"; or why there is none
    basis = ""  # of a limit: the requirement's own confidence, the curve, and any stop allowed for
    condition = ""  # on σ, if the requirement states one
    withheld = False  # it is met on the test's own terms, but not with the options given

    @property
    def is_conditional(self) -> bool:
        return QuotedLevel(self.method).is_conditional

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {name: getattr(self, name) for name in self.extras}


def judgements(spec: ReportSpec) -> tuple[Judgement, ...]:
    return tuple(map(judgement, decisions(spec)))


def judgement(decision: Decision) -> Judgement:
    requirement, at_start = decision.ruling.requirement, decision.recorded.goals.required_at_start
    details: dict[str, Any]
    if requirement.p is not None:
        details = _limit_fields(decision)
    else:
        finding = _mean_finding if requirement.kind == "mean" else _limiting_finding
        level, words = finding(decision)
        details = {"level": level, "found": words.removeprefix("it is "), "reason": words}
        if requirement.kind == "mean" and decision.verdict != Verdict.NOT_SHOWN:
            details["basis"] = "an estimate, with no allowance for chance"
    return Judgement(requirement.text, decision.verdict)._replace(
        understood=requirement.understood,
        quantity=requirement.kind,
        set_late=at_start is not None and requirement.text not in at_start,
        condition=requirement.condition,
        withheld=decision.withheld,
        **details,
    )


def _limit_fields(decision: Decision) -> dict[str, Any]:
    """The fields of a Judgement on a point of the curve."""
    verdict, (ruling, recorded, terms, _) = decision.verdict, decision
    test, requirement = FittedTest(recorded, terms.model), ruling.requirement
    way = requirement.criterion.way * (1 if verdict == Verdict.NOT_MET else -1)
    level = judged_limit(terms, recorded.evidence, requirement, way)
    side = way * recorded.rig.direction
    risk = limit_for(terms, requirement, side).risk_spent(recorded.evidence)[0]
    fields: dict[str, Any] = {"confidence": float(f"{1 - risk:.12g}")}
    if requirement.is_tail:
        cautious = replace(terms, requirements=(requirement,), any_curve=True)
        fields["any_curve"] = (
            verdict if terms.any_curve else decided_on(recorded, cautious)[0].verdict
        )
    method = "binomial" if test.counts else "bayes"
    if not test.counts and terms.any_curve and requirement.is_tail:
        method = ANY_CURVE
    basis = ", ".join(_basis(recorded, terms, requirement, method))
    if math.isnan(level):
        if test.counts and not terms.is_too_early(len(recorded.trials), exact=True):
            fields["basis"] = basis
        return fields | dict.fromkeys(("found", "reason"), _why_no_limit(test, terms))
    if verdict == Verdict.NOT_SHOWN and (obstacle := _obstacle_words(decision)):
        return fields | {"confidence": None, "found": obstacle, "reason": obstacle}
    number = _limit_digits(test, requirement, level, way)
    shown = number and _in_units(recorded.rig, requirement, number)
    # The point lies strictly within its limit, which matters if that is the very level required.
    is_strict = bool(number) and requirement.criterion.admits(level) != (verdict == Verdict.MET)
    finding = f"{Criterion(level, -way, is_strict).comparison} {shown}"
    if not shown:
        finding = f"the trials cannot tell how {'high' if way > 0 else 'low'} it could be"
    elif verdict == Verdict.NOT_SHOWN:
        finding = f"it could be as {'high' if way > 0 else 'low'} as {shown}"
    joint = "with" if shown and verdict != Verdict.NOT_SHOWN else "at"
    reason = f"{finding}, {joint} {percent(fields['confidence'])} confidence"
    return fields | {
        "level": level,
        "method": method,
        "found": finding,
        "reason": reason,
        "basis": basis,
    }


def _obstacle_words(decision: Decision) -> str:
    """A clause on what forbids a "met" of a point of the curve, or of a mean; else empty."""
    ruling, recorded, terms, _ = decision
    way, names = ruling.requirement.criterion.way, recorded.names
    match ruling.obstacle():
        case Obstacle.STRAY_OUTCOME:
            wrong = outcome_name(way * recorded.rig.direction > 0)
            beyond = "below" if way > 0 else "above"
            return f"there was a {wrong} at the level required, or {beyond} it"
        case Obstacle.WIDER_THAN_STATED:
            return "the trials show a larger sigma than the requirement assumes"
        case Obstacle.MAY_BE_WIDE:
            return "it is too near the level required to tell, while the spread may be very wide"
        case Obstacle.END_OF_LADDER:
            last = "lowest" if way > 0 else "highest"
            return f"the test could not go past its {last} level, which flatters the sample"
        case Obstacle.LEVELS_SKIPPED:
            return "levels were skipped, which can make s too small"
        case Obstacle.CURVE_NOT_LOCATED | Obstacle.SPREAD_NOT_MEASURED:
            return "the levels tested cover too little of the curve to go by that"
        case Obstacle.PAST_THE_END:
            end = counted(trials_at_end(recorded, terms) or 0, names.trial, names.trials)
            return f"it did not pass when the test ended, at {end}, and later ones cannot mend that"
        case Obstacle.UNFINISHED if not recorded.evidence.is_cut_short:
            used = len(recorded.trials) - moments_of(terms, recorded.evidence).left_out
            return (
                f"that rests on {used:,} {names.trials}, and it takes {terms.trials_for_a_mean:,}"
            )
        case Obstacle.UNFINISHED:
            return "the test is not complete"
    return ""


def _basis(
    recorded: RecordedTest, terms: Terms, requirement: Requirement, method: str
) -> Iterator[str]:
    yield f"one-sided, {percent(requirement.confidence or terms.confidence)} confidence"
    if method == ANY_CURVE:
        yield "on the most cautious of four shapes of curve"
    if terms.look is not Look.UNPLANNED:
        return
    done, planned = len(recorded.trials), recorded.goals.planned
    if planned is None and recorded.stage and recorded.stage.complete:
        yield "allowing for extra or changed shots"
    elif planned is None:
        yield f"allowing for the stop at {done:,} trials"
    elif done < planned:
        yield f"allowing for the stop at {done:,} of {planned:,} trials"
    elif done > planned:
        yield f"allowing for going on to {done:,} trials, with {planned:,} planned"
    else:
        yield f"allowing for a second look at the {planned:,} trials planned"


def _why_no_limit(test: FittedTest, terms: Terms) -> str:
    trials, counts = len(test.recorded.trials), test.counts
    if terms.is_too_early(trials, exact=counts is not None):
        return f"nothing is decided before {FEWEST} trials"
    if counts and counts.trials == trials:
        shown = levels_words(test.recorded.rig, counts.levels)
        return f"{counted(counts.goes, 'go', 'goes')} in {trials:,} at {shown} cannot show it"
    if counts:
        return f"{'everything' if counts.go else 'nothing'} went, which cannot show it"
    return "goes did not become more common with the level, so no limit can be set"


def _limit_digits(test: FittedTest, requirement: Requirement, level: float, way: int) -> str:
    """A limit rounded outward, but never across the level required. Empty if it means nothing."""
    criterion, text = requirement.criterion, limit_digits(test, level, way)
    if text in NO_NUMBER and way * (level - criterion.level) > 0:
        return ""
    if text in NO_NUMBER or criterion.admits(float(text)) != criterion.admits(level):
        return _enough_digits(requirement, level, way)
    return text


def _in_units(rig: Rig, requirement: Requirement, number: str) -> str:
    energy = f" ({rig.energy(float(number))})" if requirement.in_joules else ""
    return with_unit(number, rig.unit) + energy


def _enough_digits(requirement: Requirement, level: float, toward: int = 0) -> str:
    """A level with enough digits to be seen on its own side of the level required."""
    admits = requirement.criterion.admits
    texts = (rounded(level, abs(level) / 10**more, toward) for more in range(1, 14))
    return next((text for text in texts if admits(float(text)) == admits(level)), repr(level))


def _mean_finding(decision: Decision) -> tuple[float, str]:
    """The mean + k·s that was judged, and the words for it."""
    requirement, recorded = decision.ruling.requirement, decision.recorded
    level = moments_of(decision.terms, recorded.evidence).level(requirement.deviations)
    result = recorded.design_result
    source = f"by the {result.title} formula" if result and result.moments else "by the fit"
    if math.isnan(level):
        return level, f"this test gives no {'s' if requirement.deviations else 'mean'} {source}"
    shown = _in_units(recorded.rig, requirement, _enough_digits(requirement, level))
    words = f"it is {shown}, {source}"
    if decision.verdict == Verdict.NOT_SHOWN and (obstacle := _obstacle_words(decision)):
        words += f"; but {obstacle}"
    return level, words


def _limiting_finding(decision: Decision) -> tuple[float, str]:
    """The limiting level that was judged, and the words for it."""
    requirement, recorded = decision.ruling.requirement, decision.recorded
    if requirement.kind == "unreadable":
        return math.nan, "the requirement cannot be read"
    rig, (low, high, complete) = recorded.rig, limiting_span(recorded.evidence, requirement)
    went, other_end = (low, high) if rig.decreasing else (high, low)
    if not math.isfinite(went):
        so_far = "" if complete else " so far, but the test is not complete"
        return math.nan, f"nothing went{so_far}"
    shown = _in_units(rig, requirement, rig.number(went))
    if decision.verdict != Verdict.NOT_SHOWN:
        return went, f"it is {shown}" if low == high else f"it went at {shown}"
    lack = "no level is clear" if complete else "the test is not complete"
    if math.isfinite(other_end):
        lack = f"{rig.show(other_end)} was taken off the ladder before it was cleared"
    return went, f"it went at {shown}, and {lack}"
