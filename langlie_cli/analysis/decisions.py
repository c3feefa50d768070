"""The verdicts on one real test, on its own terms. An option can tighten those, never loosen."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.rule import Rule
from langlie_cli.verdict.constants import FEWEST, LEAP
from langlie_cli.verdict.judge import Obstacle, Ruling, is_settled, judge, moments_of
from langlie_cli.verdict.terms import Look, Terms, Verdict, overall


class Decision(NamedTuple):
    """The ruling that stands on one requirement, and the trials and terms that gave it."""

    ruling: Ruling
    recorded: RecordedTest
    terms: Terms
    withheld: bool = False  # met on the test's own terms, but not with the report's options

    @property
    def verdict(self) -> Verdict:
        return self.ruling.verdict()


def terms_of(spec: ReportSpec) -> Terms:
    """The test's own terms. A session's were fixed before its first shot; a table takes its curve
    from the options."""
    recorded, goals = spec.recorded, spec.recorded.goals
    terms = Terms(spec.requirements, goals.look, planned=goals.planned)
    if recorded.session is None:
        return replace(terms, model=spec.model, any_curve=spec.any_curve)
    return replace(terms, model=recorded.model, any_curve=goals.any_curve)


def decided_on(recorded: RecordedTest, terms: Terms) -> list[Decision]:
    """A decision on each requirement of `terms`.

    A point of the curve that was met at the planned look stays met while it complies at that look's
    risk. That passes no further lot, since the test could have stopped there. A mean and s have no
    risk to share among looks, so they are met only if they were met at the test's end too.
    """
    decided = [Decision(ruling, recorded, terms) for ruling in judge(terms, recorded.evidence)]
    decided = [_held_to_its_end(x) if x.ruling.requirement.kind == "mean" else x for x in decided]
    is_open = [bool(x.ruling.requirement.p) and x.verdict == Verdict.NOT_SHOWN for x in decided]
    if (count := recorded.goals.earlier_look) and any(is_open):
        planned = replace(terms, look=Look.PLANNED)
        then, now = (judge(planned, test.evidence) for test in (recorded.first(count), recorded))
        for index in np.flatnonzero(is_open):
            if then[index].met[0] and now[index].met[0]:
                decided[index] = Decision(now[index], recorded, planned)
    return decided


def _held_to_its_end(decision: Decision) -> Decision:
    ruling, recorded, terms, _ = decision
    end = trials_at_end(recorded, terms)
    if end is None or end == len(recorded.trials):
        return decision
    (then,) = judge(
        replace(terms, requirements=(ruling.requirement,)), recorded.first(end).evidence
    )
    obstacles = {Obstacle.PAST_THE_END: ~then.met, **ruling.obstacles}
    return decision._replace(ruling=ruling._replace(obstacles=obstacles))


def trials_at_end(recorded: RecordedTest, terms: Terms) -> int | None:
    """The count at which a test first had all the trials for its mean and s; None if it has not got
    so far, or is a table with no end but its last row."""
    procedure, done = recorded.procedure, len(recorded.trials)
    if terms.planned:
        end = terms.trials_for_a_mean
        while end < done:  # a new step starts the count again
            left_out = moments_of(recorded.first(end).evidence).left_out
            if end - left_out >= terms.trials_for_a_mean:
                return end
            end = left_out + terms.trials_for_a_mean
        left_out = moments_of(recorded.evidence).left_out
        return done if done - left_out >= terms.trials_for_a_mean else None
    if procedure is None or procedure.setup.rule.takes_plan:
        return None
    if not (recorded.ordered or recorded.session):
        return None
    rule = procedure.start(1, done)
    for level, go in zip(recorded.levels[:, None], recorded.goes[:, None], strict=True):
        rule.observe(level, go)
        if rule.done >= FEWEST and rule.complete[0] and (result := rule.result()):
            own = result.moments
            if own is None or (own.levels_skipped < LEAP and not np.isnan(own.mean)):
                return rule.done
    return None


def is_final(decision: Decision) -> bool:
    """Whether it is on a mean and s that did not pass at the test's end, so that none ever will."""
    ruling, recorded, terms, _ = decision
    if ruling.requirement.kind != "mean" or decision.verdict == Verdict.MET:
        return False
    is_at_end = trials_at_end(recorded, terms) == len(recorded.trials)
    return is_at_end or ruling.obstacle() is Obstacle.PAST_THE_END


def decisions(spec: ReportSpec) -> list[Decision]:
    """A decision on each requirement. A "met" on the test's own terms stands only if it also holds
    under the report's model, scale and confidence."""
    terms, own = terms_of(spec), spec.recorded.on_own_scale
    decided = decided_on(own, terms)
    confidence = max(terms.confidence, spec.analysis.confidence)
    stricter = replace(terms, confidence=confidence, any_curve=spec.any_curve)
    as_reported = replace(stricter, model=spec.model)
    if own is not spec.recorded:  # a bound on σ means nothing on the other scale
        unbounded = (replace(one, stated_sigma=None) for one in terms.requirements)
        as_reported = replace(as_reported, requirements=tuple(unbounded))
    elif as_reported == terms:
        return decided
    for index, other in enumerate(decided_on(spec.recorded, as_reported)):
        if decided[index].verdict == Verdict.MET and other.verdict != Verdict.MET:
            not_shown = other.ruling._replace(not_met=np.array([False]))
            decided[index] = other._replace(ruling=not_shown, withheld=True)
        elif decided[index].verdict == Verdict.MET and stricter != terms:
            decided[index] = other
    return decided


def is_test_settled(recorded: RecordedTest, rule: Rule, complete: bool) -> bool:
    """Whether a running test can stop, by the very rulings that its report would give."""
    spec = ReportSpec.of(recorded, AnalysisOptions())
    rulings = [decision.ruling for decision in decisions(spec)]
    return bool(is_settled(terms_of(spec), recorded.evidence, rulings, rule, complete)[0])


def verdict_of(recorded: RecordedTest, analysis: AnalysisOptions | None = None) -> Verdict | None:
    """The verdict that a test has now: on its own terms, or with a report's options."""
    spec = ReportSpec.of(recorded, analysis or AnalysisOptions())
    return overall(one.verdict for one in decisions(spec))
