"""What a reader must know before relying on a report. The JSON carries the same sentences."""

import math
from collections.abc import Iterator

from langlie_cli.fitting.batch import Status
from langlie_cli.notation import counted, listed, numbered, outcome_name, percent
from langlie_cli.report.model import Report
from langlie_cli.report.subject import Subject

SMALL = 100  # trials; below this σ is known to run low


def caveats(report: Report) -> Iterator[str]:
    yield from report.subject.caveats
    if report.status != Status.OK:
        yield no_fit(report)
    if report.status.has_limits:
        yield from _on_limits(report)
        yield from _on_method(report)
        yield from _on_model(report)
    yield from on_rule(report.subject, calibrated=report.reruns > 0)


def no_fit(report: Report) -> str:
    """Why there is no fit, and what to do about it."""
    subject, rig = report.subject, report.subject.rig
    if not subject.trials:
        return "There are no trials yet, so there is nothing to fit."
    if report.status == Status.ONE_OUTCOME:
        go = bool(subject.goes[0])
        down = go != rig.decreasing
        end = subject.levels.min() if down else subject.levels.max()
        move = ""
        if subject.procedure and "low" in subject.procedure.setup.options:
            move = f", moving the limit with `langlie limits --{'low' if down else 'high'} LEVEL`"
        return (
            f"Every trial was a {outcome_name(go)}, so there is no fit. The median is probably "
            f"{'below' if down else 'above'} {rig.show(end)}: test at "
            f"{'lower' if down else 'higher'} levels{move}."
        )
    if report.status == Status.NO_TREND:
        if subject.levels.min() == subject.levels.max():
            return "All trials were at one level, so they show no trend. Test at other levels too."
        way, other = ("lower", "more") if rig.decreasing else ("higher", "less")
        return (
            f"The data show no trend: goes were no more common at {way} levels. If a higher level "
            f"makes a go {other} likely, {'leave out' if rig.decreasing else 'use'} --decreasing; "
            "otherwise test over a wider range."
        )
    if report.status == Status.POINT_OVERLAP:
        return (
            f"Goes and no-goes meet at {rig.show(report.gap[0])} only, so there is no fit, only "
            "limits. More trials just above and below it, or finer steps, would give one."
        )
    return (
        "No go lies beyond a no-go, so there is no fit, only limits. The median need not lie in "
        "the gap: go by the interval. More trials near the gap would give a fit."
    )


def _on_limits(report: Report) -> Iterator[str]:
    estimates = [*report.quantiles.values(), report.sigma]
    limits = [limit for found in estimates for limit in (found.low, found.high)]
    if any(map(math.isinf, [*limits, *(bound.level for bound in report.bounds)])):
        yield (
            "Where a limit is unbounded, these trials cannot rule out a nearly flat curve at this "
            "confidence. More trials, or a lower --confidence, may bound it."
        )
    levels = report.subject.levels
    beyond = [
        percent(p)
        for p, found in sorted(report.quantiles.items())
        if found.estimate < levels.min() or found.estimate > levels.max()
    ]
    if beyond:
        points = "points lie" if len(beyond) > 1 else "point lies"
        yield f"The {listed(beyond)} {points} outside the levels tested: that is extrapolation."
    shown = [x for found in report.quantiles.values() for x in found[:3]]
    if levels.min() > 0 and any(
        -math.inf < x < 0 for x in [*shown, *(b.level for b in report.bounds)]
    ):
        yield "A level below zero appears. If the level cannot be negative, a log scale may suit."


def _on_method(report: Report) -> Iterator[str]:
    asked, n = report.analysis.interval, len(report.subject.trials)
    if asked in ("wald", "fieller") and report.interval != asked:
        yield f"{asked.capitalize()} limits need a fit, so these are profile-likelihood limits."
    if asked in (None, "calibrated") and not report.reruns:
        why = "calibration changes little"
        if report.subject.needs_calibration:
            why = "calibration would take too long"
        yield f"With {n:,} trials {why}, so these are profile-likelihood limits."
    if not report.reruns and report.subject.needs_calibration:
        remedy = "" if asked in (None, "calibrated") else " The default, calibrated, corrects that."
        yield (
            f"In a test like this, {report.interval} intervals can hold the truth less often than "
            f"they claim.{remedy}"
        )
    if report.status == Status.OK and n < SMALL:
        remedy = "; the median-unbiased value allows for that" if report.reruns else ""
        yield f"The fitted sigma tends to run low in small tests{remedy}."


def _on_model(report: Report) -> Iterator[str]:
    procedure = report.subject.procedure
    if not (len(report.quantiles) > 1 or report.probabilities or report.bounds):
        return
    text = (
        f"All but the median rest on the {report.model} model, whose tails these data cannot check."
    )
    if procedure and not procedure.setup.rule.for_tails:
        aim = procedure.setup.target
        aimed = "the median" if aim == 0.5 else f"the {percent(aim)} point"
        text += f" A {procedure.setup.rule.title} test is designed for {aimed} alone."
    yield text


def on_rule(subject: Subject, calibrated: bool) -> Iterator[str]:
    if subject.procedure is None:
        if calibrated:
            text = "The levels followed no known rule, so calibration re-ran the same fixed levels."
            if subject.ordered:
                text += " If a design chose them, give its options, such as --low and --high."
            yield text
        return
    if departures := subject.departures:
        text = (
            f"{counted(len(departures), 'level')} departed from the rule, as it applies to the "
            f"trials that count: {numbered('trial', departures)}."
        )
        if calibrated and subject.to_rerun():
            text += " Calibration re-ran the rule as written."
        elif calibrated:
            text += " Most were far from it, so calibration re-ran the same fixed levels."
        yield text
