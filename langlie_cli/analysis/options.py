"""What is asked about a test: the options as given, and then with every default settled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.options import SWITCH
from langlie_cli.designs.setup import requirements_on
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import Parameter, Quantile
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
from langlie_cli.requirements.stated_sigma import check_stated_sigma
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
    interval: str | None = None  # None leaves the choice to `_method`
    model: str | None = None  # the session's own, or probit
    no_fire: float | None = None
    all_fire: float | None = None
    reruns: int | None = None
    log: bool | None = None  # the scale to fit on, if not the rig's own
    require: tuple[str, ...] = ()  # beside those of the session
    any_curve: bool = False
    sigma_at_most: float | None = None  # for a table or a pool; a session states its own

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
        for name in ("confidence", "no_fire", "all_fire", "sigma_at_most"):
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
    quantiles: tuple[float, ...]
    tails: tuple[tuple[str, float], ...]  # the kind and the P(go) of each bound
    requirements: tuple[Requirement, ...]
    any_curve: bool

    @staticmethod
    def of(recorded: RecordedTest, analysis: AnalysisOptions) -> "ReportSpec":
        """Settle the defaults, and refuse an option that does not suit this test."""
        recorded = _with_terms_of(analysis, recorded.on_scale(analysis.log))
        for level in analysis.at:
            recorded.rig.check(level, "--at")
        requirements, method = recorded.requirements, _method(recorded, analysis.interval)
        if method == "calibrated":
            reruns_for(analysis.tail, analysis.reruns)
        return ReportSpec(
            recorded=recorded,
            analysis=analysis,
            model=analysis.model or recorded.model,
            method=method,
            quantiles=_quantiles(recorded, analysis),
            tails=_tails(recorded, analysis),
            requirements=requirements,
            any_curve=analysis.any_curve or recorded.goals.any_curve,
        )

    def method_for(self, parameter: Parameter) -> str:
        """The method of one parameter's interval. A point that nobody asked for gets Bayes limits
        by default: to calibrate each would take most of a report's time."""
        asked = 0.5, self.recorded.target, *self.analysis.quantiles
        is_unasked = isinstance(parameter, Quantile) and parameter.p not in asked
        is_by_default = self.method == "calibrated" and self.analysis.interval is None
        return "bayes" if is_unasked and is_by_default else self.method


def usual_method(recorded: RecordedTest, interval: str | None) -> str:
    """The method that assumes no bound on σ: calibrated, or profile for a large test."""
    wanted = interval == "calibrated" or recorded.needs_calibration
    return "calibrated" if wanted and len(recorded.trials) <= CALIBRATE_AT_MOST else "profile"


def _method(recorded: RecordedTest, interval: str | None) -> str:
    """The method of the intervals, given `--interval`. `Limits` may yet quote Bayes limits in place
    of any that are unsound."""
    if interval in ("wald", "fieller") and recorded.data.status[0] != Status.OK:
        return "profile"
    if interval not in (None, "calibrated"):
        return str(interval)
    # A session with a precision or a requirement can stop once its answer is good enough.
    # Calibration allows neither for that nor for a stated bound on σ.
    may_stop_early = recorded.goals.precision or (recorded.requirements and recorded.session)
    if interval is None and (may_stop_early or recorded.stated_sigma or recorded.interval):
        return "bayes"
    return usual_method(recorded, interval)


def _gives_tails_unasked(recorded: RecordedTest, analysis: AnalysisOptions) -> bool:
    """Whether a design that measures the tails was given nothing else to answer."""
    goals, is_for_tails = recorded.goals, recorded.setup and recorded.setup.rule.for_tails
    levels = analysis.no_fire, analysis.all_fire, goals.no_fire, goals.all_fire
    return bool(is_for_tails and not (recorded.requirements or any(levels)))


def _quantiles(recorded: RecordedTest, analysis: AnalysisOptions) -> tuple[float, ...]:
    unasked = TAIL_QUANTILES if _gives_tails_unasked(recorded, analysis) else ()
    ps = analysis.quantiles or sorted([recorded.target, *unasked])
    return tuple(dict.fromkeys([*ps, 0.5]))


def _tails(recorded: RecordedTest, analysis: AnalysisOptions) -> tuple[tuple[str, float], ...]:
    """The kind and P(go) of each no-fire and all-fire level that is asked for or required.

    Failing those, `--any-curve` gets the usual ones, as does a design for tails with no
    requirement.
    """
    goals, tails = recorded.goals, list[tuple[str, float]]()
    asked = {
        "no-fire": analysis.no_fire or goals.no_fire,
        "all-fire": analysis.all_fire or goals.all_fire,
    }
    for kind in USUAL_TAILS:
        required = (one.p for one in recorded.requirements if one.kind == kind)
        tails += [(kind, p) for p in dict.fromkeys([*required, asked[kind]]) if p]
    has_a_tail = tails or any(one.is_tail for one in recorded.requirements)
    wants_any_curve = (analysis.any_curve or goals.any_curve) and not has_a_tail
    if wants_any_curve or _gives_tails_unasked(recorded, analysis):
        return tuple(USUAL_TAILS.items())
    return tuple(tails)


def _with_terms_of(analysis: AnalysisOptions, recorded: RecordedTest) -> RecordedTest:
    """The test with the requirements and the bound on σ that the options add, if it can take
    them."""
    if analysis.sigma_at_most not in (None, recorded.stated_sigma):
        if recorded.session:
            raise LanglieError(
                f"A bound on sigma is one of the terms of {recorded.name}, so a report cannot set "
                "it. `langlie edit --sigma-at-most SIZE` does, and page 1 then says that it came "
                "late."
            )
        check_stated_sigma(analysis.sigma_at_most, recorded.rig.log)
        recorded = replace(recorded, stated_sigma=analysis.sigma_at_most)
    if not (texts := tuple(x for x in analysis.require if x not in recorded.goals.require)):
        return recorded
    added = requirements_on(recorded.on_own_scale.rig, texts, recorded.has_own_mean_and_s)
    limiting = [x.text for x in added if x.kind == "limiting"]
    if limiting and not (recorded.design_result and recorded.design_result.limiting):
        raise LanglieError(
            f"Only a threshold test answers {quoted(limiting[0])}, and {recorded.name} is not "
            "known to be one. Give a table --design threshold, or write a requirement such as "
            '"median at least 25".'
        )
    return replace(recorded, also_required=texts)
