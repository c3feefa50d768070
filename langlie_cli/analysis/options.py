"""What is asked about a test: the options as given, and then with every default settled."""

from collections.abc import Iterable
from dataclasses import dataclass

from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.designs.options import SWITCH
from langlie_cli.designs.setup import requirements_on, stored_requirement
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.links import LINKS
from langlie_cli.notation import (
    as_number,
    as_whole,
    check_choice,
    check_probability,
    flag,
    in_full,
    quoted,
    wrong_type,
)
from langlie_cli.requirements.reading import check_tails, requirement_texts
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.simulation.calibration import reruns_for

METHODS = {
    "calibrated": "calibrated",
    "bayes": "Bayes",
    "profile": "profile likelihood",
    "wald": "Wald",
    "fieller": "Fieller",
}
MAX_ASKED = 30  # quantiles, or levels


@dataclass(frozen=True)
class AnalysisOptions:
    """The analysis options, named as on the command line."""

    quantiles: tuple[float, ...] = ()
    at: tuple[float, ...] = ()
    confidence: float = 0.95
    one_sided: bool = False
    interval: str | None = None  # None leaves the choice to `_methods`
    model: str | None = None  # the session's own, or probit
    no_fire: float | None = None
    all_fire: float | None = None
    reruns: int | None = None
    log: bool | None = None  # the scale to fit on, if not the rig's own
    require: tuple[str, ...] = ()  # beside those of the session
    any_curve: bool = False

    def __post_init__(self) -> None:
        self._check_types()
        check_choice(self.interval, METHODS, "--interval")
        check_choice(self.model, LINKS, "--model")
        if not 0.5 <= self.confidence <= 1 - 1e-9:
            raise LanglieError("--confidence must be from 0.5 to below 1, such as 0.95 or 95%.")
        if max(len(self.quantiles), len(self.at)) > MAX_ASKED:
            raise LanglieError(f"Give --quantile and --at {MAX_ASKED} times at most.")
        for p in self.quantiles:
            check_probability(p, "--quantile")
        check_tails(self.no_fire, self.all_fire)

    def _check_types(self) -> None:
        for name in ("quantiles", "at"):
            if not isinstance(values := getattr(self, name), Iterable):
                raise wrong_type(values, name, "a list of numbers")
            object.__setattr__(self, name, tuple(as_number(x, f"each of {name}") for x in values))
        for name in ("confidence", "no_fire", "all_fire"):
            if (value := getattr(self, name)) is not None or name == "confidence":
                object.__setattr__(self, name, as_number(value, name))
        if self.log is not None:
            object.__setattr__(self, "log", SWITCH.take(self.log, "log"))
        if self.reruns is not None:
            as_whole(self.reruns, "reruns")
        for name in ("one_sided", "any_curve"):
            value = getattr(self, name)
            object.__setattr__(self, name, value is not None and SWITCH.take(value, name))
        texts = () if self.require is None else requirement_texts(self.require, "--require")
        object.__setattr__(self, "require", texts)

    @property
    def flags(self) -> str:
        """These options as they would be typed on the command line."""
        words = [f"--quantile {in_full(p)}" for p in self.quantiles]
        words += [f"--at {in_full(level)}" for level in self.at]
        for name in ("no_fire", "all_fire", "confidence", "interval", "model", "reruns"):
            if (value := getattr(self, name)) != getattr(AnalysisOptions, name):
                words.append(f"{flag(name)} {value}")
        words += [flag(name) for name in ("one_sided", "any_curve") if getattr(self, name)]
        words += [f'--require "{text}"' for text in self.require]
        if self.log is not None:
            words.append("--log" if self.log else "--linear")
        return " ".join(words)

    @property
    def tail(self) -> float:
        """The tail probability beyond each limit of an interval."""
        return float(f"{(1 - self.confidence) / (1 if self.one_sided else 2):.12g}")

    @property
    def single_tail(self) -> float:
        """The tail probability beyond a one-sided bound, such as an all-fire level."""
        return self.tail if self.one_sided else 2 * self.tail


CALIBRATE_AT_MOST = 1000  # trials, even on request
TAIL_QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99)
USUAL_TAILS = {"no-fire": 0.001, "all-fire": 0.999}


@dataclass(frozen=True)
class ReportSpec:
    """What a report is to give, with every default settled."""

    recorded: RecordedTest  # on the scale that it is fitted on
    analysis: AnalysisOptions
    model: str
    method: str  # of `low` and `high`
    bound_method: str  # of a bound's `level`
    quantiles: tuple[float, ...]
    tails: tuple[tuple[str, float], ...]  # the kind and the P(go) of each bound
    requirements: tuple[Requirement, ...]
    any_curve: bool

    @staticmethod
    def of(recorded: RecordedTest, analysis: AnalysisOptions) -> "ReportSpec":
        """Settle the defaults, and refuse an option that does not suit this test."""
        recorded = recorded.on_scale(analysis.log)
        for level in analysis.at:
            recorded.rig.check(level, "--at")
        requirements = _requirements(recorded, analysis)
        method, bound_method = _methods(recorded, analysis.interval, bool(requirements))
        if bound_method == "calibrated":
            reruns_for(analysis.tail, analysis.reruns)
        return ReportSpec(
            recorded=recorded,
            analysis=analysis,
            model=analysis.model or recorded.model,
            method=method,
            bound_method=bound_method,
            quantiles=_quantiles(recorded, analysis),
            tails=_tails(recorded, analysis, requirements),
            requirements=requirements,
            any_curve=analysis.any_curve or recorded.goals.any_curve,
        )


def usual_method(recorded: RecordedTest, interval: str | None) -> str:
    """The method that assumes no bound on σ: calibrated, or profile for a large test."""
    wanted = interval == "calibrated" or recorded.needs_calibration
    return "calibrated" if wanted and len(recorded.trials) <= CALIBRATE_AT_MOST else "profile"


def _methods(
    recorded: RecordedTest, interval: str | None, has_requirements: bool
) -> tuple[str, str]:
    """The methods of the intervals and of a bound's `level`, given `--interval`.

    A bound's `level` rests on a prior only if the user chose Bayes, as the method or the design.
    `Limits` may yet quote Bayes limits in place of any that are unsound.
    """
    if interval in ("wald", "fieller") and recorded.data.status[0] != Status.OK:
        return "profile", "profile"
    usual = usual_method(recorded, interval)
    if interval is not None:
        return (usual, usual) if interval == "calibrated" else (interval, interval)
    # A session with a precision or a requirement can stop once its answer is good enough, which
    # calibration does not allow for.
    may_stop_early = recorded.goals.precision or (has_requirements and recorded.session)
    method = "bayes" if may_stop_early else recorded.interval or usual
    return method, "bayes" if recorded.setup and recorded.setup.rule.is_bayesian else usual


def _quantiles(recorded: RecordedTest, analysis: AnalysisOptions) -> tuple[float, ...]:
    ps = list(analysis.quantiles)
    if recorded.setup and not ps:
        ps = sorted([recorded.target, *(TAIL_QUANTILES if recorded.setup.rule.for_tails else ())])
    return tuple(dict.fromkeys([*ps, 0.5]))


def _tails(
    recorded: RecordedTest, analysis: AnalysisOptions, requirements: tuple[Requirement, ...]
) -> tuple[tuple[str, float], ...]:
    """The kind and P(go) of each no-fire and all-fire level that is asked for or required.

    Failing those, a design for tails gets the usual ones, as does `--any-curve` with no tail named.
    """
    goals, tails = recorded.goals, []
    chosen = analysis.no_fire or goals.no_fire, analysis.all_fire or goals.all_fire
    required = [(one.kind, one.p) for one in requirements if one.p and one.kind in USUAL_TAILS]
    wants_any = (analysis.any_curve or goals.any_curve) and not (any(chosen) or required)
    by_default = wants_any or (recorded.setup and recorded.setup.rule.for_tails)
    for (kind, usual), p in zip(USUAL_TAILS.items(), chosen, strict=True):
        ps = [x for its_kind, x in required if its_kind == kind] + ([p] if p else [])
        tails += [(kind, x) for x in dict.fromkeys(ps or ([usual] if by_default else []))]
    return tuple(tails)


def _requirements(recorded: RecordedTest, analysis: AnalysisOptions) -> tuple[Requirement, ...]:
    rig = recorded.on_own_scale.rig
    stored = [stored_requirement(rig, text) for text in recorded.goals.require]
    texts = (text for text in analysis.require if text not in recorded.goals.require)
    added = requirements_on(rig, texts)
    limiting = [x.text for x in added if x.kind == "limiting"]
    if limiting and not (recorded.design_result and recorded.design_result.limiting):
        raise LanglieError(
            f"Only a threshold test answers {quoted(limiting[0])}, and {recorded.name} is not "
            "known to be one. Give a table --design threshold, or write a requirement such as "
            '"median at least 25".'
        )
    return (*stored, *added)
