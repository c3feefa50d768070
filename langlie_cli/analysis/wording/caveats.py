"""What a reader must know before relying on a report. The JSON carries the same sentences."""

import math
from collections.abc import Iterator

from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.recorded import in_a_sentence
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording import method_notes
from langlie_cli.analysis.wording.digits import Digits
from langlie_cli.analysis.wording.doubts import ASSUMED_DECREASING
from langlie_cli.analysis.wording.shift_doubt import shift_in
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.binomial import trials_to_show
from langlie_cli.notation import (
    aim,
    counted,
    in_full,
    listed,
    numbered,
    outcome_name,
    percent,
    significant,
)
from langlie_cli.requirements.requirement import CONFIDENCE
from langlie_cli.session.history import plus_minus
from langlie_cli.session.state import trials_named
from langlie_cli.simulation.precision_goal import Goal
from langlie_cli.verdict.terms import Verdict

ONE_LOOK = (
    "The verdict holds only if the requirement and the number of trials were fixed beforehand. It "
    "does not hold if trials were added until the requirement was met."
)
MISFIT = 0.05


def page_1_caveats(report: Report) -> Iterator[str]:
    """The caveats for page 1: in plain words, and only those particular to this test."""
    recorded = report.recorded
    yield from report.record_caveats
    yield from recorded.design_result.caveats if recorded.design_result else ()
    if report.one_outcome and ASSUMED_DECREASING not in report.alerts:
        way = "less" if recorded.rig.decreasing else "more"
        yield f"With one outcome, it is only assumed that a higher level makes a go {way} likely."
    if _curve_is_a_result(report):
        yield from _curve_caveats(report)
    yield from _bound_caveats(report)
    yield from _control_caveats(report)
    yield from _unanswered(report)
    yield from _precision_caveats(report)
    yield from _requirement_caveats(report)
    yield from departure_caveats(report.test, calibrated=False)


def page_2_notes(report: Report) -> Iterator[str]:
    """The notes for page 2: on the methods, and on numbers that only that page has."""
    if not report.gives_the_curve:
        return
    if report.one_outcome:
        yield from _curve_caveats(report)
    if report.quotes_a_curve:
        yield from method_notes.limit_notes(report)
        yield from method_notes.model_notes(report)
    yield from method_notes.rerun_notes(report.test) if report.quotes("calibrated") else ()


def _curve_is_a_result(report: Report) -> bool:
    """Whether caveats on the curve belong on page 1, which otherwise gives a count or a limiting
    level."""
    return report.gives_the_curve and not (report.one_outcome or report.test.is_unlocated)


def _curve_caveats(report: Report) -> Iterator[str]:
    recorded = report.recorded
    if report.status != Status.OK and recorded.only_level is None:
        yield no_fit(report)
    if not report.quotes_a_curve:
        return
    yield from _fit_caveats(report)
    if recorded.needs_calibration and report.interval not in ("calibrated", "bayes"):
        chosen = report.analysis.interval not in (None, "calibrated")
        yield (
            f"In a test like this, {report.interval} intervals can hold the truth less often than "
            f"they claim.{' The default corrects that.' * chosen}"
        )
    if (setup := recorded.setup) and (report.page_1_goes_beyond_target or report.bounds):
        if not setup.rule.seeks_a_point:
            yield "This test is not designed to find any point of the curve."
        elif not setup.rule.measures_tails(setup):
            target = recorded.names.in_a_sentence(recorded.target)
            yield f"This test is designed for {target} alone."


def no_fit(report: Report) -> str:
    """Why there is no fit."""
    recorded, rig = report.recorded, report.recorded.rig
    if not recorded.trials:
        return "There are no trials yet, so there is nothing to fit."
    median = in_a_sentence(recorded.names.median)
    if alike := report.one_outcome:
        return f"Every trial was a {outcome_name(alike.go)}, so no curve can be fitted."
    if report.status == Status.NO_TREND:
        if recorded.levels.min() == recorded.levels.max():
            return "All trials were at one level, so no curve can be fitted."
        way, other = ("lower", "more") if rig.decreasing else ("higher", "less")
        text = f"The data show no trend: goes were no more common at {way} levels. "
        if recorded.contrary_trend:
            text = f"The {recorded.contrary_trend}, so no curve can be fitted. "
        if recorded.notes:  # it is a table
            text += "If its outcomes were read the wrong way round, name the go with --go. "
        return text + (
            f"If a higher level makes a go {other} likely, "
            f"{'leave out' if rig.decreasing else 'use'} --decreasing."
        )
    if report.status == Status.POINT_OVERLAP:
        return (
            f"Goes and no-goes overlap at {rig.show(report.gap[0])} only, so no curve can be "
            f"fitted, and {median} is only a rough estimate."
        )
    text = (
        f"No overlap: the outcome changes between {rig.number(report.gap[0])} and "
        f"{rig.show(report.gap[1])}, so no curve can be fitted."
    )
    if report.test.median_is_in_the_gap:
        return text
    return f"{text} Even so, {median} need not lie between those two."


def _fit_caveats(report: Report) -> Iterator[str]:
    # A shift explains a lack of fit, and is told of beside the result.
    if report.lack_of_fit < MISFIT and not shift_in(report.recorded, report.model):
        yield (
            "Lack of fit: at the repeated levels, the goes scatter more than the curve allows "
            f"(p = {significant(max(report.lack_of_fit, 0.001), 1)}"
            f"{' or less' if report.lack_of_fit <= 0.001 else ''}), so the intervals may be too "
            "narrow. Look for a change of lot, rig or conditions."
        )
    quoted = {p: report.quantiles[p].quoted for p in report.page_1_points}
    limits = [x for one in [*quoted.values(), report.sigma.quoted] for x in (one.low, one.high)]
    if any(map(math.isinf, limits)):
        yield (
            "Where a limit is unbounded, these trials cannot rule out a nearly flat curve. "
            "--interval bayes bounds it, on an assumption that it states."
        )
    low, high = report.recorded.levels.min(), report.recorded.levels.max()
    if beyond := [p for p, x in quoted.items() if x.estimate < low or high < x.estimate]:
        points = "points lie" if len(beyond) > 1 else "point lies"
        yield f"The {listed(map(aim, beyond))} {points} outside the levels tested."
    if report.points_below_zero or not all(bound.possible for bound in report.bounds):
        yield "On this scale the curve reaches below zero, where the rig has no level."
    if (
        report.status == Status.OK
        and report.median.quoted.method == "bayes"
        and not report.median.is_fitted
    ):
        write = Digits.of_level(report.test, report.median.quoted)
        yield (
            f"The best-fitting curve puts {in_a_sentence(report.recorded.names.median)} outside "
            f"its own interval ({write(report.median.estimate)}), so the middle of its likely "
            "values is given."
        )


def _precision_caveats(report: Report) -> Iterator[str]:
    recorded, density = report.recorded, report.test.posterior
    precision = recorded.goals.precision
    if precision and density and report.quotes_a_curve and report.analysis.log is None:
        goal = Goal(precision, recorded.target, recorded.rig)
        if not goal.is_met(density, len(recorded.trials))[0]:
            yield f"The aim of {plus_minus(recorded.rig, in_full(goal.size))} was not reached."


def _control_caveats(report: Report) -> Iterator[str]:
    recorded = report.recorded
    controls = recorded.goes[recorded.levels == 0]
    if controls.any() and recorded.positive and not recorded.rig.decreasing:
        yield (
            f"{controls.sum():,} of {counted(controls.size, 'control')} at level 0 went. No curve "
            "here allows for specimens that go by themselves, so the low levels may be far out."
        )


def _bound_caveats(report: Report) -> Iterator[str]:
    """Caveats on the no-fire and all-fire levels. The gravest is a wrong outcome beyond one: a
    curve can pass over such a stray, which is just what a safety level is about."""
    recorded, levels = report.recorded, report.recorded.levels
    on_a_curve = [bound for bound in report.bounds if bound.is_on_a_curve]
    if far := [x.kind for x in on_a_curve if not levels.min() <= x.level <= levels.max()]:
        yield f"No trial was made as far out as the {listed(dict.fromkeys(far), last='or')} level."
    if any(bound.kind == "all-fire" for bound in on_a_curve):
        yield "An all-fire level does not allow for duds, which do not fire at any level."
    for bound in report.bounds:
        mask = recorded.evidence.stray_outcomes(bound.p, bound.side, bound.level)
        if (strays := recorded.levels[mask[:, 0]]).size:
            yield (
                f"DO NOT RELY on the {bound.kind} level: a {outcome_name(bound.side < 0)} came at "
                f"{listed(map(recorded.rig.show, sorted(set(strays))), 3)}, which is past it."
            )


def _requirement_caveats(report: Report) -> Iterator[str]:
    recorded = report.recorded
    # An all-fire chance with no % can mean only one thing.
    yield from (one.warning for one in report.required if one.warning and one.kind != "all-fire")
    if report.verdict == Verdict.MET and report.judged_points and not recorded.session:
        yield ONE_LOOK
    at_start = recorded.goals.at_start.require if recorded.goals.at_start else ()
    if dropped := [f'"{text}"' for text in at_start if text not in recorded.goals.require]:
        yield f"Required at the start, but changed or dropped since: {listed(dropped)}."
    if withheld := [one.understood for one in report.requirements if one.withheld]:
        yield f"Met as the test was set up, but not {_stricter_terms(report)}: {listed(withheld)}."
    is_refitted = report.model != recorded.model or recorded.on_own_scale is not recorded
    if report.requirements and recorded.session and is_refitted:
        yield (
            "The verdict uses the curve and scale that the test was set up with. Another can take "
            "a pass away, but cannot give one. To be judged on it, give it to `langlie new`."
        )


def _stricter_terms(report: Report) -> str:
    """How the report's options differ from the terms of its session, such as `on a log scale`."""
    recorded, analysis, ways = report.recorded, report.analysis, []
    if analysis.confidence > CONFIDENCE:
        ways.append(f"with {percent(analysis.confidence)} confidence")
    if analysis.any_curve and not recorded.goals.any_curve:
        ways.append("on the most cautious of four curves")
    if report.model != recorded.model:
        ways.append(f"on the {report.model} curve")
    if recorded.on_own_scale is not recorded:
        ways.append(f"on a {'log' if recorded.rig.log else 'linear'} scale")
    return listed(ways)


def _unanswered(report: Report) -> Iterator[str]:
    """Why a chance, a level or a quantile that was asked for cannot be given."""
    rig, alike = report.recorded.rig, report.one_outcome
    if silent := [x for x, at in report.probabilities.items() if not at.quoted.method]:
        why = "no trial was made there or beyond" if alike else "the trials show no curve"
        yield f"The chance of a go at {listed(map(rig.show, silent))} cannot be given: {why}."
    for bound in report.unjudged_bounds:
        if bound.method is None and not report.test.posterior:
            why = "the trials show no curve"
            if alike and (bound.p > 0.5) == alike.go:
                needed = trials_to_show(min(bound.p, 1 - bound.p), report.analysis.single_tail)
                trials = counted(needed, outcome_name(alike.go), f"{outcome_name(alike.go)}es")
                why = f"with no curve, it takes {trials} in a row to show one"
            yield f"No {bound.kind} level can be given: {why}."
    if not report.quotes_a_curve and (ps := [p for p in report.analysis.quantiles if p != 0.5]):
        yield f"With no curve, the {listed(map(aim, ps))} point cannot be given."


def departure_caveats(test: FittedTest, calibrated: bool) -> Iterator[str]:
    recorded = test.recorded
    if recorded.looks_reversed:
        yield (
            "The levels obey the rule only with the outcomes reversed. Some labs write O for a go: "
            "check them, and the direction of the test. For a table, name the go with --go. If a "
            f"higher level makes a go {'more' if recorded.rig.decreasing else 'less'} likely, "
            f"{'leave out' if recorded.rig.decreasing else 'use'} --decreasing."
        )
    else:
        displaced = recorded.displaced
        if departures := sorted({*recorded.departures} - {*displaced}):
            yield (
                f"{counted(len(departures), 'trial')} departed from the level that the rule gives: "
                f"{numbered('trial', departures)}."
            )
        if displaced:
            yield (
                f"The operator followed the rule in {trials_named(displaced)}. An earlier trial "
                "was then corrected or voided, so the rule would now give other levels."
            )
    yield from method_notes.rerun_notes(test) if calibrated else ()
