"""What a reader must know before relying on a report. The JSON carries the same sentences."""

import math
from collections.abc import Iterator

from langlie_cli.analysis.digits import Digits
from langlie_cli.analysis.fitted import FittedTest
from langlie_cli.analysis.report import Report
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.binomial import trials_to_show
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.notation import (
    aim,
    counted,
    in_full,
    listed,
    numbered,
    outcome_name,
    rounded,
    significant,
    with_unit,
)
from langlie_cli.requirements.looks import Look
from langlie_cli.session.progress import plus_minus
from langlie_cli.simulation.precision import Goal

SMALL = 100  # trials; below this σ is known to run low
MISFIT = 0.05
PRESSING = 0.5  # of the posterior's peak, at the bound on σ


def caveats(report: Report) -> Iterator[str]:
    yield from report.subject.caveats
    yield from _on_corrections(report)
    yield from report.subject.own_result.caveats if report.subject.own_result else ()
    by_design = (
        report.subject.stage
        and not report.subject.headline
        and len(set(report.subject.levels)) == 1
    )
    if report.status != Status.OK and not by_design:
        yield no_fit(report)
    if report.quotes_a_curve:
        yield from _on_fit(report)
        yield from on_prior(report)
        yield from _on_method(report)
        yield from _on_model(report)
    yield from _unanswered(report)
    yield from _on_aim(report)
    yield from _on_requirements(report)
    yield from on_rule(report.test, calibrated=report.reruns > 0)


def _on_corrections(report: Report) -> Iterator[str]:
    """Whoever signs the first page must see that the result hangs on these."""
    trials, show = report.subject.all_trials, report.subject.rig.show
    if void := [f"trial {t.number} ({t.outcome} at {show(t.level)})" for t in trials if t.void]:
        yield f"Void, and not counted: {listed(void, 6)}."
    if amended := [trial.number for trial in report.subject.trials if trial.amended]:
        yield f"Amended after entry: {numbered('trial', amended)}."


def condition(report: Report) -> str:
    """What the Bayes limits assume."""
    most, rig = report.most_sigma, report.subject.rig
    if rig.log:
        return f"if sigma is at most {significant(most, 2)} in log10 (a factor of {_factor(most)})"
    return f"if sigma is at most {with_unit(f'{float(significant(most)):.12g}', rig.unit)}"


def _factor(size: float) -> str:
    return rounded(10**size, min(10**size - 1, 10**size)) if size < 6 else "over a million"


def no_fit(report: Report) -> str:
    """Why there is no fit, and what to do about it."""
    subject, rig = report.subject, report.subject.rig
    if not subject.trials:
        return "There are no trials yet, so there is nothing to fit."
    if report.one_outcome:
        return _one_outcome(report, report.one_outcome.go, report.one_outcome.level)
    if report.status == Status.NO_TREND:
        if subject.levels.min() == subject.levels.max():
            return "All trials were at one level, so they show no trend. Test at other levels too."
        way, other = ("lower", "more") if rig.decreasing else ("higher", "less")
        text = f"The data show no trend: goes were no more common at {way} levels. "
        if subject.notes:  # it is a table
            text += "If its outcomes were read the wrong way round, name the go with --go. "
        return text + (
            f"If a higher level makes a go {other} likely, "
            f"{'leave out' if rig.decreasing else 'use'} --decreasing; otherwise test over a "
            "wider range."
        )
    if report.status == Status.POINT_OVERLAP:
        text = f"Goes and no-goes overlap at {rig.show(report.gap[0])} only, so there is no fit."
        if report.gap[0] in rig.ends or subject.stage:
            return text
        return f"{text} More trials just above and below it, or finer steps, would give one."
    return (
        f"No overlap: the outcome changes between {rig.number(report.gap[0])} and "
        f"{rig.show(report.gap[1])}, so there is no fit. The median need not lie in that gap: go "
        "by the interval."
    )


def _one_outcome(report: Report, go: bool, level: float) -> str:
    setup, rig = report.subject.setup, report.subject.rig
    down = go != rig.decreasing
    text = (
        f"Every trial was a {outcome_name(go)}, so there is no fit. The median is probably "
        f"{'below' if down else 'above'} {rig.show(level)}"
    )
    ends = rig.ends
    if (level <= ends[0] if down else level >= ends[1]) or report.subject.stage:
        return f"{text}."
    text += f": if the rig allows, test at {'lower' if down else 'higher'} levels"
    if setup and "low" in setup.options:
        text += f", moving the limit with `langlie limits --{'low' if down else 'high'} LEVEL`"
    return f"{text}."


def _on_fit(report: Report) -> Iterator[str]:
    if report.lack_of_fit < MISFIT:
        yield (
            "Lack of fit: at the repeated levels, the goes scatter more than the model allows "
            f"(p = {significant(max(report.lack_of_fit, 0.001), 1)}"
            f"{' or less' if report.lack_of_fit <= 0.001 else ''}), so the intervals may be too "
            "narrow. Look for a change of lot, rig or conditions."
        )
    quoted = {p: found.quoted for p, found in sorted(report.quantiles.items())}
    limits = [x for one in [*quoted.values(), report.sigma.quoted] for x in (one.low, one.high)]
    if any(map(math.isinf, limits)):
        yield (
            "Where a limit is unbounded, these trials cannot rule out a nearly flat curve. "
            "--interval bayes bounds it, on an assumption that it states."
        )
    levels = report.subject.levels
    beyond = [p for p, one in quoted.items() if not levels.min() <= one.estimate <= levels.max()]
    if beyond := [p for p in beyond if not math.isnan(quoted[p].estimate)]:
        points = "points lie" if len(beyond) > 1 else "point lies"
        yield f"The {listed(map(aim, beyond))} {points} outside the levels tested (extrapolation)."
    tested = levels.min(), levels.max()
    if far := [
        b.kind for b in report.bounds if b.quoted.level < tested[0] or tested[1] < b.quoted.level
    ]:
        yield f"No trial was made as far out as the {listed(dict.fromkeys(far), last='or')} level."
    lows = [*(one.low for one in quoted.values()), *(b.quoted.level for b in report.bounds)]
    if report.subject.positive and any(-math.inf < low < 0 for low in lows):
        remedy = " Refit with --log." if levels.min() > 0 else ""
        yield f"On this scale the model reaches below zero, where the rig has no level.{remedy}"


def on_prior(report: Report) -> Iterator[str]:
    found = report.test.posterior
    if found is None or not report.uses_prior:
        return
    rows, prior = found.mass[0].sum(axis=1), found.prior
    if rows[-1] > PRESSING * rows.max():
        yield (
            "The trials press against the assumed bound on sigma: they fit a wider curve about as "
            "well, so the Bayes limits may be too narrow. Test more, over a wider range."
        )
    elif report.sigma.estimate < prior.least_sigma[0]:
        yield (
            "The fitted sigma is under a hundredth of the range, which is less than the Bayes "
            "limits assume; they may be too wide, and too high for sigma."
        )
    if abs(found.limit(Quantile(0.5), 0.5) - prior.centre)[0] > prior.reach[0]:
        yield "The median seems to lie outside the range, against what Bayes limits assume."
    if report.status == Status.OK and not report.median.is_fitted:
        write = Digits.of_level(report.test, report.median.quoted)
        yield (
            f"The fitted median ({write(report.median.estimate)}) lies outside the Bayes limits, "
            "so the posterior median is given instead."
        )


def _on_method(report: Report) -> Iterator[str]:
    asked, n = report.analysis.interval, len(report.subject.trials)
    small = report.subject.needs_calibration
    if asked in ("wald", "fieller") and report.interval != asked:
        yield f"{asked.capitalize()} limits need a fit, so these are profile-likelihood limits."
    if asked in (None, "calibrated") and report.interval == "profile":
        why = "would take too long" if small else "changes little"
        yield f"With {n:,} trials calibration {why}, so these are profile-likelihood limits."
    if small and report.interval not in ("calibrated", "bayes"):
        remedy = "" if asked in (None, "calibrated") else " The default corrects that."
        yield (
            f"In a test like this, {report.interval} intervals can hold the truth less often than "
            f"they claim.{remedy}"
        )
    if report.withheld:
        yield (
            "A calibrated limit fell on the wrong side of its estimate, so it is not given: Bayes "
            "limits stand in."
        )
    if report.sigma.is_fitted and n < SMALL:
        text = "The fitted sigma tends to run low in small tests"
        if math.isfinite(unbiased := report.median_unbiased_sigma):
            shown = Digits.of_sigma(report.test, report.sigma.quoted)(unbiased)
            if unbiased <= report.sigma.quoted.high:
                text += f"; median-unbiased, it is {with_unit(shown, report.subject.rig.size_unit)}"
        yield f"{text}."


def _on_model(report: Report) -> Iterator[str]:
    setup = report.subject.setup
    if not (len(report.quantiles) > 1 or report.probabilities or report.bounds):
        return
    text = f"All but the median rest on the {report.model} model, whose tails trials cannot check."
    if not report.bounds:
        text += " For a safety level, use --all-fire or --no-fire, which allow for other curves."
    yield f"{text} {setup.rule.purpose(setup) if setup else ''}".strip()


def _on_aim(report: Report) -> Iterator[str]:
    subject, found = report.subject, report.test.posterior
    if (
        (precision := subject.aims.precision)
        and found
        and report.quotes_a_curve
        and report.analysis.log is None
    ):
        goal = Goal(precision, subject.target, subject.rig)
        if not goal.is_met(found, len(subject.trials))[0]:
            yield f"The aim of {plus_minus(subject.rig, in_full(goal.size))} was not reached."


def _on_requirements(report: Report) -> Iterator[str]:
    aims, asked = report.subject.aims, 1 - report.analysis.single_tail
    if late := [f'"{one.text}"' for one in report.requirements if one.set_late]:
        yield f"Required only after the first trial: {listed(late)}."
    if dropped := [f'"{x}"' for x in aims.required_at_start or () if x not in aims.require]:
        yield f"Required at the start, but changed or dropped since: {listed(dropped)}."
    if any(one.method and (one.confidence or 0) > asked + 1e-9 for one in report.requirements):
        if aims.look is Look.UNPLANNED:
            yield (
                "The test did not end where it was planned to before the first trial, so a "
                "requirement is judged at a higher confidence."
            )
        elif aims.look is Look.PLANNED and report.bounds:
            yield (
                "An all-fire or no-fire requirement is judged at a higher confidence than the "
                "level quoted, to keep the risk of a wrong verdict within the one stated."
            )


def _unanswered(report: Report) -> Iterator[str]:
    """Nothing that was asked for is passed over in silence."""
    rig, alike = report.subject.rig, report.one_outcome
    if silent := [x for x, found in report.probabilities.items() if not found.quoted.method]:
        why = "no trial was made there or beyond" if alike else "the trials show no curve"
        yield f"P(go) at {listed(map(rig.show, silent))} cannot be given: {why}."
    for bound in report.bounds:
        if bound.quoted.method is None:
            why = "the trials show no curve"
            if alike and (bound.p > 0.5) == alike.go:
                needed = trials_to_show(min(bound.p, 1 - bound.p), report.analysis.single_tail)
                trials = counted(needed, outcome_name(alike.go), _plural(alike.go))
                why = f"with no curve, it takes {trials} in a row to show one"
            yield f"No {bound.kind} level can be given: {why}."
    if not report.quotes_a_curve and (ps := [p for p in report.analysis.quantiles if p != 0.5]):
        yield f"With no curve, the {listed(map(aim, ps))} point cannot be given."


def _plural(go: bool) -> str:
    return f"{outcome_name(go)}es"


def on_rule(test: FittedTest, calibrated: bool) -> Iterator[str]:
    subject = test.subject
    if subject.procedure is None:
        if calibrated:
            text = "The levels followed no known rule, so calibration re-ran the same fixed levels."
            if subject.ordered:
                text += " If a design chose them, give --design and its options."
            yield text
    elif subject.looks_reversed:
        yield (
            "The levels obey the rule only with the outcomes reversed. Some labs write O for a go: "
            "check them, and for a table name the go with --go. If a higher level makes a go "
            f"{'more' if subject.rig.decreasing else 'less'} likely, "
            f"{'leave out' if subject.rig.decreasing else 'use'} --decreasing."
        )
    elif departures := subject.departures:
        text = (
            f"{counted(len(departures), 'level')} departed from the rule, as it applies to the "
            f"trials that count: {numbered('trial', departures)}."
        )
        yield f"{text} {_how_rerun(test)}" if calibrated else text


def _how_rerun(test: FittedTest) -> str:
    if test.unlike:
        return (
            "Re-runs of the rule did not resemble this test, so Bayes limits are quoted, and any "
            "calibrated ones come from the same fixed levels."
        )
    rerun = test.experiment
    if rerun.procedure is None:
        return "Calibration re-ran the same fixed levels."
    if len(rerun.kept) == len(test.subject.departures):
        return "The re-runs repeat that."
    return (
        "The re-runs repeat those that matter." if rerun.kept else "That is too little to matter."
    )
