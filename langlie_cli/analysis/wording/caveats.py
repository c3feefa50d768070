"""What a reader must know before relying on a report. The JSON carries the same sentences."""

import math
from collections.abc import Iterator, Sequence

from langlie_cli.analysis.estimates.estimate import Bound
from langlie_cli.analysis.estimates.fitted_test import FittedTest
from langlie_cli.analysis.recorded_test import in_a_sentence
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
    if _page_1_quotes_bayes_limits(report):
        yield from prior_caveats(report)
    yield from _bound_caveats(report, report.page_1_bounds)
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
    yield from _bound_caveats(report, [x for x in report.bounds if x not in report.page_1_bounds])
    yield from bound_note(report)
    if not _page_1_quotes_bayes_limits(report):
        yield from prior_caveats(report)
    if report.quotes_a_curve:
        yield from method_notes.limit_notes(report)
        yield from method_notes.model_notes(report)
    yield from method_notes.rerun_notes(report.test) if report.reruns else ()


def _curve_is_a_result(report: Report) -> bool:
    """Whether caveats on the curve belong on page 1, which otherwise gives a count or a limiting
    level."""
    return report.gives_the_curve and not (report.one_outcome or report.test.is_unlocated)


def _page_1_quotes_bayes_limits(report: Report) -> bool:
    asked = [report.quantiles[p] for p in report.page_1_points if report.shows_interval(p)]
    asked += report.probabilities.values()
    return _curve_is_a_result(report) and any(x.quoted.method == "bayes" for x in asked)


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
    if recorded.setup and (report.page_1_goes_beyond_target or report.page_1_bounds):
        yield from filter(None, [recorded.setup.rule.tail_caution(recorded.setup)])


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
    lows = [one.low for one in quoted.values()] + [x.quoted.level for x in report.page_1_bounds]
    if report.recorded.positive and any(-math.inf < x < 0 for x in lows):
        remedy = " Refit with --log." if low > 0 else ""
        yield f"On this scale the curve reaches below zero, where the rig has no level.{remedy}"


def bound_note(report: Report) -> Iterator[str]:
    """What a mark on the intervals of page 1 comes from."""
    if report.quotes_bayes_limits and report.test.is_shaped_by_bound:
        yield "The spread could be wider than the intervals assume, so they may be too narrow."


def prior_caveats(report: Report) -> Iterator[str]:
    """Caveats on a Bayes interval that takes the test's range on trust."""
    density, median = report.test.posterior, in_a_sentence(report.recorded.names.median)
    if density is None or report.test.is_unlocated or not report.quotes_bayes_limits:
        return
    if report.sigma.estimate < density.prior.least_sigma[0]:
        yield "The spread seems narrower than the intervals assume, so they may be too wide."
    if report.status == Status.OK and not report.median.is_fitted:
        write = Digits.of_level(report.test, report.median.quoted)
        yield (
            f"The best-fitting curve puts {median} outside its own interval "
            f"({write(report.median.estimate)}), so the middle of its likely values is given."
        )


def _precision_caveats(report: Report) -> Iterator[str]:
    recorded, density = report.recorded, report.test.quoted_posterior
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


def _bound_caveats(report: Report, bounds: Sequence[Bound]) -> Iterator[str]:
    """Caveats on these no-fire and all-fire levels. The gravest is a wrong outcome beyond one: a
    curve can pass over such a stray, which is just what a safety level is about."""
    recorded, levels = report.recorded, report.recorded.levels
    on_a_curve = [x for x in bounds if x.quoted.method not in (None, "binomial")]
    if far := [x.kind for x in on_a_curve if not levels.min() <= x.quoted.level <= levels.max()]:
        yield f"No trial was made as far out as the {listed(dict.fromkeys(far), last='or')} level."
    if any(bound.kind == "all-fire" for bound in on_a_curve):
        yield "An all-fire level does not allow for duds, which do not fire at any level."
    for bound in bounds:
        mask = recorded.evidence.stray_outcomes(bound.p, bound.side, bound.quoted.level)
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
    goals = recorded.goals
    if dropped := [f'"{x}"' for x in goals.required_at_start or () if x not in goals.require]:
        yield f"Required at the start, but changed or dropped since: {listed(dropped)}."
    if withheld := [one.understood for one in report.requirements if one.withheld]:
        flags = report.analysis.flags
        yield f"Met as the test was set up, but not with {flags}: {listed(withheld)}."
    yield from _options_set_aside(report) if report.requirements else ()


def _options_set_aside(report: Report) -> Iterator[str]:
    """The options that cannot grant a "met", each with the proper way to ask for it."""
    recorded, analysis = report.recorded, report.analysis
    has_limits = any(one.confidence for one in report.requirements)
    if analysis.confidence < CONFIDENCE and has_limits:
        yield lower_confidence_note(analysis.confidence)
    if analysis.interval not in (None, "bayes", "calibrated") and has_limits:
        yield (
            f"--interval {analysis.interval} is set aside for the verdict, as such limits pass too "
            "many borderline lots. It sets only the intervals."
        )
    if recorded.session is None:
        return
    refits = [f"--model {report.model}"] if report.model != recorded.model else []
    if recorded.on_own_scale is not recorded:
        refits.append("--log" if recorded.rig.log else "--linear")
    if refits:
        yield (
            "The verdict uses the curve and scale that the test was set up with. "
            f"{listed(refits)} can take a pass away, but cannot give one. To be judged that way, "
            "give it to `langlie new`."
        )


def lower_confidence_note(confidence: float) -> str:
    return (
        f"--confidence {in_full(confidence)} is set aside for the verdict. To be judged at that "
        f'confidence, end the requirement in "with {percent(confidence)} confidence", before the '
        "first shot."
    )


def _unanswered(report: Report) -> Iterator[str]:
    """Why a chance, a level or a quantile that was asked for cannot be given."""
    rig, alike = report.recorded.rig, report.one_outcome
    if silent := [x for x, at in report.probabilities.items() if not at.quoted.method]:
        why = "no trial was made there or beyond" if alike else "the trials show no curve"
        yield f"The chance of a go at {listed(map(rig.show, silent))} cannot be given: {why}."
    for bound in (x for x in report.unjudged_bounds if x in report.page_1_bounds):
        if bound.quoted.method is None and not report.test.judging_posterior:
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
            "check them, and for a table name the go with --go. If a higher level makes a go "
            f"{'more' if recorded.rig.decreasing else 'less'} likely, "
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
