"""Whether a report that was issued, perhaps by an earlier version, still stands."""

import math
from collections.abc import Iterator
from typing import Any

from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.estimate import ANY_CURVE, SIDES
from langlie_cli.analysis.estimates.limits import Limits
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded_test import RecordedTest, in_a_sentence
from langlie_cli.analysis.wording.advice import median_beyond
from langlie_cli.analysis.wording.judgements import judgement
from langlie_cli.notation import percent, significant, with_unit
from langlie_cli.session.past_imports import counted_twice
from langlie_cli.session.state import Session

TOO_BOLD = 0.2  # of its distance from the median, by which a safety level must have moved outward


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
    limits = Limits(ReportSpec.of(RecordedTest.of_session(session).requiring(verdicts), options))
    return [
        *_changed_verdicts(limits.spec, verdicts),
        *_bold_safety_levels(limits, issued),
        *_unlocated_median(limits, issued),
        *(counted_twice(session) if issued["version"] in ("1.2.0", "1.3.0") else ()),
    ]


def _changed_verdicts(spec: ReportSpec, then: dict[str, str]) -> Iterator[str]:
    for decision in decisions(spec):
        if decision.verdict != then[decision.ruling.requirement.text]:
            now = judgement(decision)
            yield (
                f"It says {then[now.text].upper()}, but the verdict on {now.understood} is "
                f"{now.verdict.upper()}: {now.found}."
            )


def _bold_safety_levels(limits: Limits, issued: dict[str, Any]) -> Iterator[str]:
    """The no-fire and all-fire levels with no requirement that were too near the median."""
    recorded, judged = limits.test.recorded, {one.p for one in limits.spec.requirements}
    rig = recorded.rig
    for bound in issued["bounds"]:
        then, side = bound["quoted"], SIDES[bound["kind"]]
        if bound["p"] in judged or then["level"] is None:
            continue
        asked = bound["p"], side, 1 - bound["confidence"], then["method"] == ANY_CURVE
        now = limits.safety_level(*asked).level
        old, new = rig.to_axis([then["level"], now if math.isfinite(now) else then["level"]])
        if not math.isfinite(now) or side * (new - old) > TOO_BOLD * abs(
            old - recorded.data.middle[0]
        ):
            name = f"{bound['kind']} level ({percent(bound['p'])})"
            shown = with_unit(significant(then["level"]), rig.unit)
            yield f"It gives {shown} as the {name}, and the trials do not support that."


def _unlocated_median(limits: Limits, issued: dict[str, Any]) -> Iterator[str]:
    test, has_interval = limits.test, (issued.get("result") or {}).get("interval")
    if has_interval and issued.get("located", True) and test.is_unlocated:
        median = in_a_sentence(test.recorded.names.median)
        yield f"It gives an interval for {median}, which probably lies {median_beyond(test)}."
