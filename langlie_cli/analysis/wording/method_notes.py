"""Remarks on a report's methods, for page 2."""

import math
from collections.abc import Iterator

from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.digits import Digits
from langlie_cli.notation import with_unit
from langlie_cli.verdict.limit import ANY_CURVE

SMALL = 100  # trials; below this σ is known to run low


def limit_notes(report: Report) -> Iterator[str]:
    named, n = report.analysis.interval, len(report.recorded.trials)
    if named in ("wald", "fieller") and report.interval != named:
        yield f"{named.capitalize()} limits need a fit, so these are profile-likelihood limits."
    if named in (None, "calibrated") and report.interval == "profile":
        why = "would take too long" if report.recorded.needs_calibration else "changes little"
        yield f"With {n:,} trials calibration {why}, so these are profile-likelihood limits."
    if report.interval == "calibrated" and report.quotes("bayes"):
        why = "where the trials alone cannot set a useful limit"
        if report.quantiles.keys() - {0.5, report.target, *report.analysis.quantiles}:
            why = f"for the points in the tails, and {why}"
        if report.test.unlike_reruns:
            why = "since re-runs of the rule did not resemble this test"
        yield f"Bayes limits are quoted {why}."
    if report.sigma.is_fitted and n < SMALL:
        text = "The fitted sigma tends to run low in small tests"
        if math.isfinite(unbiased := report.median_unbiased_sigma):
            shown = Digits.of_sigma(report.test, report.sigma.quoted)(unbiased)
            if unbiased <= report.sigma.quoted.high:
                unit = report.recorded.rig.size_unit
                text += f"; corrected for that, it is {with_unit(shown, unit)}"
        yield f"{text}."


def model_notes(report: Report) -> Iterator[str]:
    """A note if a level far from the median is given on one curve alone."""
    points = report.quantiles.keys() - report.judged_points - {0.5}
    on_one_curve = any(x.is_on_a_curve and x.method != ANY_CURVE for x in report.bounds)
    if points or report.probabilities or on_one_curve:
        text = (
            f"Results far from the median depend on the shape of the curve ({report.model}), which "
            "the trials cannot check."
        )
        yield text + " For a safety level, use --all-fire or --no-fire." * (not report.bounds)


def rerun_notes(test: FittedTest) -> Iterator[str]:
    """How a test that did not simply follow its rule was calibrated."""
    recorded, rerun = test.recorded, test.experiment
    if recorded.procedure is None:
        text = "The levels followed no known rule, so calibration re-ran the same fixed levels."
        yield text + " If a design chose them, give --design and its options." * recorded.ordered
    elif not recorded.departures or recorded.looks_reversed:
        return
    elif test.unlike_reruns:
        yield (
            "Re-runs of the rule did not resemble this test, so the same fixed levels were re-run."
        )
    elif rerun.procedure is None:
        yield "Because of the departures from the rule, calibration re-ran the same fixed levels."
    elif rerun.kept:
        which = "" if len(rerun.kept) == len(recorded.departures) else " that matter"
        yield f"The simulated tests that set the intervals repeat the departures{which}."
    else:
        yield "The levels depart from the rule too little to affect the intervals."
