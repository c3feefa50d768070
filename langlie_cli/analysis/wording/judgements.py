"""Each verdict in words, with the number that decided it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from langlie_cli.analysis.decisions import Decision, decided_on, decisions, trials_at_end
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.wording.digits import NO_NUMBER, levels_words, limit_digits
from langlie_cli.designs.rig import Rig
from langlie_cli.notation import counted, outcome_name, percent, rounded, with_unit
from langlie_cli.requirements.requirement import Criterion, Requirement
from langlie_cli.verdict.constants import FEWEST
from langlie_cli.verdict.judge import Obstacle, judged_limit, limit_for, limiting_span, moments_of
from langlie_cli.verdict.limit import ANY_CURVE
from langlie_cli.verdict.terms import Look, Terms, Verdict


class Judgement(NamedTuple):
    """The verdict on one requirement, and the number that decided it."""

    text: str  # as it was typed
    verdict: Verdict
    level: float = math.nan  # the number that decided it, in the rig's units
    confidence: float | None = None  # that the limit was worked out at; None if there is no limit
    any_curve: Verdict | None = None  # for a tail, the verdict on the most cautious curve
    method: str | None = None  # the rule that set the limit, as in a OneSidedLimit
    set_late: bool = False  # whether it, or its bound on σ, came after the first trial
    reason: str = ""  # `found` and `basis` together
    understood: str = ""  # the requirement, in the program's words
    quantity: str = ""  # the kind of requirement, such as "median" or "all-fire"
    found: str = ""  # the number in words, such as "at least 26.7 cm"; or why there is none
    basis: str = ""  # of a limit: its confidence, the curve, and any stop allowed for
    condition: str = ""  # on σ, if the requirement or the test states one
    withheld: bool = False  # it is met on the test's own terms, but not with the options given


def judgements(spec: ReportSpec) -> tuple[Judgement, ...]:
    return tuple(map(judgement, decisions(spec)))


def judgement(decision: Decision) -> Judgement:
    requirement = decision.ruling.requirement
    judged = Judgement(
        requirement.text,
        decision.verdict,
        set_late=_is_set_late(decision.recorded, requirement),
        understood=requirement.understood,
        quantity=requirement.kind,
        condition=requirement.condition,
        withheld=decision.withheld,
    )
    if requirement.p is not None:
        judged = _with_limit(judged, decision)
    else:
        finding = _mean_finding if requirement.kind == "mean" else _limiting_finding
        level, found = finding(decision)
        judged = judged._replace(level=level, found=found)
        if requirement.kind == "mean" and decision.verdict != Verdict.NOT_SHOWN:
            judged = judged._replace(basis="an estimate, with no allowance for chance")
    return judged._replace(reason=judged.found + f" ({judged.basis})" * bool(judged.basis))


def _is_set_late(recorded: RecordedTest, requirement: Requirement) -> bool:
    if (at_start := recorded.goals.at_start) is None:
        return False
    takes_the_tests_sigma = requirement.stated_sigma and not requirement.has_own_sigma
    has_late_sigma = takes_the_tests_sigma and recorded.is_sigma_stated_late
    return bool(has_late_sigma or requirement.text not in at_start.require)


def _with_limit(judged: Judgement, decision: Decision) -> Judgement:
    """A Judgement on a point of the curve, completed with the limit that decided it."""
    verdict, (ruling, recorded, terms, _) = decision.verdict, decision
    test, requirement = FittedTest(recorded, terms.model), ruling.requirement
    if requirement.is_tail:
        cautious = replace(terms, requirements=(requirement,), any_curve=True)
        on_any_curve = decision if terms.any_curve else decided_on(recorded, cautious)[0]
        judged = judged._replace(any_curve=on_any_curve.verdict)
    way = requirement.criterion.way * (1 if verdict == Verdict.NOT_MET else -1)
    method, level = judged_limit(terms, recorded.evidence, requirement, way)
    if method and verdict == Verdict.NOT_SHOWN and (obstacle := _obstacle_words(decision)):
        return judged._replace(found=obstacle)
    risk = limit_for(terms, requirement, way * recorded.rig.direction).risk_spent(
        recorded.evidence, method
    )
    judged = judged._replace(confidence=float(f"{1 - risk:.12g}"))
    basis = ", ".join(_basis(recorded, terms, requirement, method))
    if method is None:
        is_counted = test.counts and not terms.is_too_early(len(recorded.trials), exact=True)
        return judged._replace(found=_why_no_limit(test, terms), basis=basis if is_counted else "")
    found = _limit_words(test, decision, level, way)
    return judged._replace(level=level, method=method, found=found, basis=basis)


def _limit_words(test: FittedTest, decision: Decision, level: float, way: int) -> str:
    """A lower (`way` -1) or upper (+1) limit, as it bears on the verdict."""
    requirement, far = decision.ruling.requirement, "high" if way > 0 else "low"
    if not (number := _limit_digits(test, requirement, level, way)):
        return f"the trials cannot tell how {far} it could be"
    shown = _in_units(test.recorded.rig, requirement, number)
    if decision.verdict == Verdict.NOT_SHOWN:
        return f"it could be as {far} as {shown}"
    # The point lies strictly within its limit, which matters if that is the very level required.
    is_strict = requirement.criterion.admits(level) != (decision.verdict == Verdict.MET)
    return f"{Criterion(level, -way, is_strict).comparison} {shown}"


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
            return "the trials show a larger sigma than was stated"
        case Obstacle.MAY_BE_WIDE:
            return "it is too near the level required to tell, while the spread may be very wide"
        case Obstacle.END_OF_LADDER:
            last = "lowest" if way > 0 else "highest"
            return f"the test could not go past its {last} level, which flatters the sample"
        case Obstacle.LEVELS_SKIPPED:
            return "levels were skipped, which can make s too small"
        case Obstacle.TOO_LITTLE_OF_CURVE:
            return "the levels tested cover too little of the curve to go by that"
        case Obstacle.PAST_THE_END:
            end = counted(trials_at_end(recorded, terms) or 0, names.trial, names.trials)
            return f"it did not pass when the test ended, at {end}, and later ones cannot mend that"
        case Obstacle.UNFINISHED if not recorded.evidence.is_cut_short:
            used = len(recorded.trials) - moments_of(recorded.evidence).left_out
            return (
                f"that rests on {used:,} {names.trials}, and it takes {terms.trials_for_a_mean:,}"
            )
        case Obstacle.UNFINISHED:
            return "the test is not complete"
    return ""


def _basis(
    recorded: RecordedTest, terms: Terms, requirement: Requirement, method: str | None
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
    level = moments_of(recorded.evidence).level(requirement.deviations)
    result = recorded.design_result
    source = f"by the {result.title} formula" if result else "by its sums"
    if math.isnan(level):
        return level, f"this test gives no {'s' if requirement.deviations else 'mean'} {source}"
    shown = _in_units(recorded.rig, requirement, _enough_digits(requirement, level))
    words = f"{shown}, {source}"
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
        return went, shown if low == high else f"it went at {shown}"
    lack = "no level is clear" if complete else "the test is not complete"
    if math.isfinite(other_end):
        lack = f"{rig.show(other_end)} was taken off the ladder before it was cleared"
    return went, f"it went at {shown}, and {lack}"
