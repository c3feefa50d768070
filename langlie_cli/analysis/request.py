"""All that a report must answer, with every default settled before any work is done."""

from dataclasses import dataclass

from langlie_cli.analysis.options import Analysis
from langlie_cli.analysis.subject import Subject
from langlie_cli.designs.required import requirements_on, stored_requirement
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import quoted
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.verdict.terms import Look

CALIBRATE_AT_MOST = 1000  # trials, even on request
TAIL_QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99)
USUAL_TAILS = {"no-fire": 0.001, "all-fire": 0.999}


@dataclass(frozen=True)
class Request:
    subject: Subject  # on the scale that it is fitted on
    analysis: Analysis
    model: str
    method: str  # of `low` and `high`
    bound_method: str  # of a bound's `level`
    quantiles: tuple[float, ...]
    tails: tuple[tuple[str, float], ...]  # the kind and the P(go) of each bound
    requirements: tuple[Requirement, ...]
    any_curve: bool

    @staticmethod
    def of(subject: Subject, analysis: Analysis) -> "Request":
        """Refuses what the subject cannot be asked."""
        subject = subject.on_scale(analysis.log)
        for level in analysis.at:
            subject.rig.check(level, "--at")
        requirements = _requirements(subject, analysis)
        method, bound_method = _methods(subject, analysis.interval, bool(requirements))
        if bound_method == "calibrated":
            reruns_for(analysis.tail, analysis.reruns)
        return Request(
            subject=subject,
            analysis=analysis,
            model=analysis.model or subject.model,
            method=method,
            bound_method=bound_method,
            quantiles=_quantiles(subject, analysis),
            tails=_tails(subject, analysis, requirements),
            requirements=requirements,
            any_curve=analysis.any_curve or subject.aims.any_curve,
        )


def usual_method(subject: Subject, asked: str | None) -> str:
    """Of the limits that need no assumption about σ."""
    wanted = asked == "calibrated" or subject.needs_calibration
    return "calibrated" if wanted and len(subject.trials) <= CALIBRATE_AT_MOST else "profile"


def _methods(subject: Subject, asked: str | None, judged: bool) -> tuple[str, str]:
    """A bound's `level` rests on the prior only if the user chose Bayes by name."""
    if asked in ("wald", "fieller") and subject.data.status[0] != Status.OK:
        return "profile", "profile"
    usual = usual_method(subject, asked)
    if asked is not None:
        return (usual, usual) if asked == "calibrated" else (asked, asked)
    # A session with a precision or a requirement can stop once its answer is good enough, which
    # calibration does not allow for.
    may_stop_early = subject.aims.precision or (judged and subject.aims.look is not Look.ONLY)
    method = "bayes" if may_stop_early else subject.interval or usual
    return method, method if subject.setup and subject.setup.design == method else usual


def _quantiles(subject: Subject, analysis: Analysis) -> tuple[float, ...]:
    asked = list(analysis.quantiles)
    if subject.setup and not asked:
        asked = sorted([subject.target, *(TAIL_QUANTILES if subject.setup.rule.for_tails else ())])
    return tuple(dict.fromkeys([*asked, 0.5]))


def _tails(
    subject: Subject, analysis: Analysis, requirements: tuple[Requirement, ...]
) -> tuple[tuple[str, float], ...]:
    """Those asked for or required; failing that, the usual ones if they are of interest."""
    aims, found = subject.aims, []
    asked = analysis.no_fire or aims.no_fire, analysis.all_fire or aims.all_fire
    required = [(one.kind, one.p) for one in requirements if one.p and one.kind in USUAL_TAILS]
    wants_any = (analysis.any_curve or aims.any_curve) and not (any(asked) or required)
    by_default = wants_any or (subject.setup and subject.setup.rule.for_tails)
    for (kind, usual), p in zip(USUAL_TAILS.items(), asked, strict=True):
        ps = [x for its, x in required if its == kind] + ([p] if p else [])
        found += [(kind, x) for x in dict.fromkeys(ps or ([usual] if by_default else []))]
    return tuple(found)


def _requirements(subject: Subject, analysis: Analysis) -> tuple[Requirement, ...]:
    stored = [stored_requirement(subject.rig, text) for text in subject.aims.require]
    added = requirements_on(
        subject.rig, (x for x in analysis.require if x not in subject.aims.require)
    )
    for one in added:
        if one.kind == "limiting" and not (subject.own_result and subject.own_result.limiting):
            raise LanglieError(
                f"Only a threshold test answers {quoted(one.text)}, and {subject.name} is not "
                "known to be one. Give a table --design threshold, or write a requirement such as "
                '"median at least 25".'
            )
    return (*stored, *added)
