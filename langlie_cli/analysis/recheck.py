"""Whether a report that was issued, perhaps by an earlier version, still stands."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.estimate import SIDES
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.estimates.safety_levels import Tail
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest, in_a_sentence
from langlie_cli.analysis.wording.advice import median_beyond
from langlie_cli.analysis.wording.judgements import judgement
from langlie_cli.notation import percent, significant, with_unit
from langlie_cli.session.state import Session
from langlie_cli.verdict.judge import judged_limit
from langlie_cli.verdict.limit import ANY_CURVE
from langlie_cli.verdict.terms import Look, Terms, Verdict

ROUNDING = 0.05  # of its distance from the median: a limit that moves by less is as good as it was
PRESSED = 0.93  # of the bound on σ: an interval for σ that reaches this far was cut off by it


def faults_of(session: Session, issued: dict[str, Any]) -> list[str]:
    """A sentence on each thing that a report says and that would now be wrong to say.

    `issued` is the report's JSON, which also tells the options that it was made with.
    """
    verdicts = {one["text"]: one["verdict"] for one in issued["requirements"]}
    methods = [
        x["method"] for x in (*issued["requirements"], *(b["quoted"] for b in issued["bounds"]))
    ]
    options = AnalysisOptions(
        confidence=issued["confidence"],
        interval="bayes",
        model=issued["fit"]["model"],
        log=issued["scale"] == "log10",
        any_curve=ANY_CURVE in methods,
    )
    spec = ReportSpec.of(RecordedTest.of_session(session).requiring(verdicts), options)
    test = FittedTest(spec.recorded, spec.model)
    return [
        *_changed_verdicts(spec, test, issued),
        *_bold_safety_levels(spec, test, issued),
        *_unlocated_median(test, issued),
    ]


def _changed_verdicts(spec: ReportSpec, test: FittedTest, issued: dict[str, Any]) -> Iterator[str]:
    """The verdicts that would now differ, and those that stand but gave too bold a limit."""
    issued_on = {one["text"]: one for one in issued["requirements"]}
    for decision in decisions(spec):
        required = decision.ruling.requirement
        then = issued_on[required.text]
        may_be_quoted = required.is_tail or decision.verdict == Verdict.MET
        if decision.verdict != then["verdict"]:
            now = judgement(decision)
            yield (
                f"It says {then['verdict'].upper()}, but the verdict on {now.understood} is "
                f"{now.verdict.upper()}: {now.found}."
            )
        elif (
            required.p
            and then["confidence"]
            and may_be_quoted
            and decision.verdict != Verdict.NOT_MET
        ):
            way = -required.criterion.way
            limit = judged_limit(decision.terms, decision.recorded.evidence, required, way).level
            if _was_too_bold(test, then["level"], limit, way):
                yield (
                    f"Its verdict on {required.understood} stands, but the trials do not support "
                    f"its limit of {_shown(test, then['level'])}."
                )


def _bold_safety_levels(
    spec: ReportSpec, test: FittedTest, issued: dict[str, Any]
) -> Iterator[str]:
    """The no-fire and all-fire levels with no requirement that were too near the median."""
    judged = {one.p for one in spec.requirements}
    for bound in (one for one in issued["bounds"] if one["p"] not in judged):
        then, way = bound["quoted"], SIDES[bound["kind"]] * test.recorded.rig.direction
        terms = Terms(
            (), Look.PLANNED, test.model, then["method"] == ANY_CURVE, bound["confidence"]
        )
        now = Tail(
            bound["kind"], bound["p"], test.recorded, terms, test.recorded.stated_sigma
        ).limit()
        if _was_too_bold(test, then["level"], now.level, way):
            name = f"{bound['kind']} level ({percent(bound['p'])})"
            yield (
                f"It gives {_shown(test, then['level'])} as the {name}, and the trials do not "
                "support that."
            )


def _was_too_bold(test: FittedTest, then: float | None, now: float, way: int) -> bool:
    """Whether a lower (`way` -1) or upper (+1) limit has moved outward by more than a rounding."""
    rig = test.recorded.rig
    if then is None or (test.recorded.positive and then <= 0):
        return False  # the report gave no level
    if not math.isfinite(now):
        return True
    (old, new), fitted = test.recorded.evidence.point_of(np.array([then, now])), test.fits.mu[0]
    median = fitted if math.isfinite(fitted) else test.recorded.data.middle[0]
    return bool(way * rig.direction * (new - old) > ROUNDING * abs(old - median))


def _shown(test: FittedTest, level: float) -> str:
    return with_unit(significant(level), test.recorded.rig.unit)


def _unlocated_median(test: FittedTest, issued: dict[str, Any]) -> Iterator[str]:
    has_interval = (issued.get("result") or {}).get("interval")
    if has_interval and issued.get("located", True) and test.is_unlocated:
        median = in_a_sentence(test.recorded.names.median)
        yield f"It gives an interval for {median}, which probably lies {median_beyond(test)}."


def narrow_interval_warnings(issued: dict[str, Any]) -> Iterator[str]:
    """A warning if a report's intervals took the test's limits on trust, as up to version 1.5.0,
    and its trials pressed against the bound on σ that came of them."""
    bound, sigma = issued.get("assumed_most_sigma") or 0, issued.get("sigma", {})
    took_limits_on_trust = bound and bound != issued.get("judging_most_sigma")
    quoted = [x["quoted"]["method"] for x in (*issued.get("quantiles", ()), sigma) if x]
    if took_limits_on_trust and "bayes" in quoted and (sigma["bayes_high"] or 0) > PRESSED * bound:
        yield (
            "Its intervals assume that the spread is no wider than the test's own limits or levels "
            "suggest, and its trials press against that bound. So they may be much too narrow."
        )
