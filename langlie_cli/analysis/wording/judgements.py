"""Each verdict in words, with the number that decided it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from langlie_cli.analysis.decisions import Decision, decisions
from langlie_cli.analysis.estimates.estimate import ANY_CURVE, Quoted, QuotedLevel
from langlie_cli.analysis.estimates.fitted_test import FittedTest
from langlie_cli.analysis.estimates.limits import Limits
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.analysis.wording.digits import NO_NUMBER, Digits, binding_condition
from langlie_cli.designs.rig import Rig
from langlie_cli.frozen import WithExtras
from langlie_cli.notation import counted, outcome_name, percent, rounded, with_unit
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.verdict.terms import FEWEST, Look, Terms, Verdict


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
    condition = ""  # on σ, if the limit hangs on one
    withheld = False  # it is met on the test's own terms, but not with the options given

    @property
    def is_conditional(self) -> bool:
        return QuotedLevel(self.method).is_conditional

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {name: getattr(self, name) for name in self.extras}


def judgements(limits: Limits) -> tuple[Judgement, ...]:
    return tuple(map(_judgement, decisions(limits)))


def _judgement(decision: Decision) -> Judgement:
    requirement = decision.ruling.requirement
    at_start = decision.assessment.test.recorded.goals.required_at_start
    if requirement.p is not None:
        details = _limit_fields(decision)
    else:
        level, words = _procedural_finding(decision)
        details = {"level": level, "found": words.removeprefix("it is "), "reason": words}
        if requirement.kind == "mean" and not math.isnan(level):
            details["basis"] = "as an estimate, with no allowance for chance"
    return Judgement(requirement.text, decision.verdict)._replace(
        understood=requirement.understood,
        quantity=requirement.kind,
        set_late=at_start is not None and requirement.text not in at_start,
        withheld=decision.withheld,
        **details,
    )


def _limit_fields(decision: Decision) -> dict[str, Any]:
    """The fields of a Judgement on a point of the curve."""
    verdict, (ruling, assessment, _) = decision.verdict, decision
    (test, terms, table_limits), requirement = assessment, ruling.requirement
    assert requirement.p is not None
    criterion, recorded = requirement.criterion, test.recorded
    way = criterion.way if verdict == Verdict.NOT_MET else -criterion.way
    level, side = float((ruling.high if way > 0 else ruling.low)[0]), way * recorded.rig.direction
    risk = terms.risk(requirement, exact=test.counts is not None)
    fields: dict[str, Any] = {"confidence": float(f"{1 - risk:.12g}")}
    if requirement.is_tail:
        cautious = replace(terms, requirements=(requirement,), any_curve=True)
        on_any = assessment._replace(terms=cautious).rulings()[0].verdict()
        fields["any_curve"] = verdict if terms.any_curve else on_any
    if math.isnan(level):
        if test.counts and not terms.is_too_early(len(recorded.trials), exact=True):
            fields["basis"] = ", ".join(_basis(recorded, terms, requirement, "binomial"))
        return fields | dict.fromkeys(("found", "reason"), _why_no_limit(test, terms))
    method = "binomial" if test.counts else "bayes"
    if not test.counts and terms.any_curve and requirement.is_tail:
        method = ANY_CURVE
    elif table_limits:
        method = table_limits.one_sided(requirement.p, side, risk).method or method
    if verdict == Verdict.NOT_SHOWN and ruling.contradicted[0] and not test.counts:
        words = f"a {outcome_name(side < 0)} came at that level or beyond, whatever the curve says"
        return fields | {"confidence": None, "found": words, "reason": words}
    shown = _limit_words(test, requirement, QuotedLevel(method, level), way)
    finding = f"at {'most' if way > 0 else 'least'} {shown}"
    if not shown:
        finding = f"the trials set no useful {'upper' if way > 0 else 'lower'} limit"
    elif verdict == Verdict.NOT_SHOWN:
        finding = f"only that it is {finding}"
    claim = f"{finding}, {'with' if shown else 'at'}"
    if shown and verdict == Verdict.NOT_SHOWN:
        claim = f"it could be as {'high' if way > 0 else 'low'} as {shown}, at"
    return fields | {
        "level": level,
        "method": method,
        "found": finding,
        "reason": f"{claim} {percent(fields['confidence'])} confidence",
        "basis": ", ".join(_basis(recorded, terms, requirement, method)),
        "condition": binding_condition(test) if QuotedLevel(method).is_conditional else "",
    }


def _basis(
    recorded: RecordedTest, terms: Terms, requirement: Requirement, method: str
) -> Iterator[str]:
    yield f"with {percent(requirement.confidence or terms.confidence)} confidence"
    if method == ANY_CURVE:
        yield "on any of four curves"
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
        shown = test.recorded.rig.show(counts.level)
        return f"{counted(counts.goes, 'go', 'goes')} in {trials:,} at {shown} cannot show it"
    return "the trials show no curve, and set no limit on that side"


def _limit_words(test: FittedTest, requirement: Requirement, limit: QuotedLevel, way: int) -> str:
    """A limit rounded outward, but never across the level required. Empty if it means nothing."""
    rig, admits, (method, level) = test.recorded.rig, requirement.criterion.admits, limit
    if method == "binomial":
        return _in_units(rig, requirement, rig.number(level))
    centre = float(rig.from_axis(test.posterior_median_curve.anchor))
    text = Digits.of_level(test, Quoted(method, level, level, centre))(level, way)
    if text in NO_NUMBER:
        return ""
    if admits(float(text)) != admits(level):
        text = _enough_digits(requirement, level, way)
    return _in_units(rig, requirement, text)


def _in_units(rig: Rig, requirement: Requirement, number: str) -> str:
    energy = f" ({rig.energy(float(number))})" if requirement.in_joules else ""
    return with_unit(number, rig.unit) + energy


def _enough_digits(requirement: Requirement, level: float, toward: int = 0) -> str:
    """A level with enough digits to be seen on its own side of the level required."""
    admits = requirement.criterion.admits
    texts = (rounded(level, abs(level) / 10**more, toward) for more in range(1, 14))
    return next((text for text in texts if admits(float(text)) == admits(level)), repr(level))


def _procedural_finding(decision: Decision) -> tuple[float, str]:
    """The limiting level or the mean + k·s that was judged, and the words for it."""
    ruling, recorded = decision.ruling, decision.assessment.test.recorded
    requirement, result, rig = ruling.requirement, recorded.design_result, recorded.rig
    low, high = float(ruling.low[0]), float(ruling.high[0])
    if requirement.kind == "unreadable":
        return math.nan, "the requirement cannot be read"
    if requirement.kind == "mean":
        source = f"by the {result.title} sums" if result and result.moments else "by the fit"
        if math.isnan(low):
            return low, f"this test gives no {'s' if requirement.deviations else 'mean'} {source}"
        shown = _in_units(rig, requirement, _enough_digits(requirement, low))
        return low, f"it is {shown}, {source}"
    went, complete = low if rig.decreasing else high, recorded.stage and recorded.stage.complete
    if not math.isfinite(went):
        so_far = "" if complete else " so far, but the test is not complete"
        return math.nan, f"nothing went{so_far}"
    shown = _in_units(rig, requirement, rig.number(went))
    if decision.verdict == Verdict.NOT_SHOWN:
        lack = "no level is clear" if complete else "the test is not complete"
        return went, f"it went at {shown}, and {lack}"
    return went, f"it is {shown}" if low == high else f"it went at {shown}"
