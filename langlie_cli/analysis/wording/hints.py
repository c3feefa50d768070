"""What the terminal adds to a report: the options that would help. No signed page carries these."""

from collections.abc import Iterator

from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.estimates.safety_levels import Tail
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.wording.digits import NO_NUMBER, limit_digits
from langlie_cli.notation import MIN_STEP, in_full, percent
from langlie_cli.requirements.requirement import CONFIDENCE
from langlie_cli.verdict.terms import Look, Terms, Verdict

OPEN_SIGMA = 2.5  # times its likeliest value: a σ that may be this wide drives a tail's level


def terminal_hints(report: Report) -> Iterator[str]:
    yield from _options_set_aside(report)
    if _is_widened_by_open_sigma(report):
        session = report.recorded.session
        how = f"`langlie edit {session.typed_name} --sigma-at-most SIZE`" if session else ""
        yield (
            "These limits are wide because the trials leave open a much wider spread. If your "
            "specification or earlier lots bound sigma, state that with "
            f"{how or '--sigma-at-most'}."
        )
    reference, session = report.recorded.reference, report.recorded.session
    if reference and reference.problem and session:
        yield (
            f"Once {reference.session} has a current report, `langlie report {session.typed_name} "
            "--save` puts its result on page 1."
        )
    if _log_scale_would_help(report):
        yield "A fit on a log scale gives limits above zero: add --log."


def _options_set_aside(report: Report) -> Iterator[str]:
    """The options that cannot grant a "met", with any proper way to ask for them."""
    analysis = report.analysis
    if not any(one.confidence for one in report.requirements):
        return
    if analysis.confidence < CONFIDENCE:
        yield lower_confidence_note(analysis.confidence)
    if analysis.interval not in (None, "bayes", "calibrated"):
        yield (
            f"--interval {analysis.interval} is set aside for the verdict, as such limits pass too "
            "many borderline lots. It sets only the intervals."
        )


def lower_confidence_note(confidence: float) -> str:
    return (
        f"--confidence {in_full(confidence)} is set aside for the verdict. To be judged at that "
        f'confidence, end the requirement in "with {percent(confidence)} confidence", before the '
        "first shot."
    )


def _is_widened_by_open_sigma(report: Report) -> bool:
    """Whether a limit that page 1 turns on is wide for want of a bound on σ.

    A median's is, if σ may exceed the span of the levels; a tail's, if σ may be far above its
    likeliest value.
    """
    test, evidence = report.test, report.recorded.evidence
    if report.recorded.on_own_scale.stated_sigma or not test.posterior or test.median_side:
        return False
    judged = zip(report.required, report.requirements, strict=True)
    unshown = [
        x for x, one in judged if x.p and not x.stated_sigma and one.verdict == Verdict.NOT_SHOWN
    ]
    likeliest, most = (evidence.sigma_quantile(test.assumed, x)[0] for x in (0.5, 0.975))
    if report.unjudged_bounds or any(one.is_tail for one in unshown):
        return bool(most > OPEN_SIGMA * likeliest or evidence.may_be_flat(test.assumed)[0])
    is_quoted = report.gives_the_curve and report.median.quoted.method == "bayes"
    matters = unshown or (is_quoted and report.shows_interval(0.5))
    return bool(matters and evidence.may_be_flat(test.assumed)[0])


def _log_scale_would_help(report: Report) -> bool:
    """Whether a limit on page 1 lies below zero, and a log scale would give one in its place."""
    recorded, confidence = report.recorded, report.analysis.confidence
    impossible = [bound for bound in report.unjudged_bounds if not bound.possible]
    if not (impossible or report.points_below_zero) or recorded.levels.min() < MIN_STEP:
        return False
    on_log = FittedTest(recorded.on_scale(True), report.model)
    terms = Terms((), Look.PLANNED, report.model, report.analysis.any_curve, confidence)
    levels = (Tail(x.kind, x.p, on_log.recorded, terms, None).limit() for x in impossible)
    gives_a_level = any(
        x.method and limit_digits(on_log, x.level, -1) not in NO_NUMBER for x in levels
    )
    return gives_a_level or bool(report.points_below_zero and not on_log.is_unlocated)
