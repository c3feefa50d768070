"""The Report: every number and caveat of an analysis. Levels are in the rig's units.

An unbounded limit is ±inf, and a number that does not exist is nan.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from langlie_cli.analysis.estimates.estimate import Bound, Estimate, Quoted
from langlie_cli.analysis.estimates.fitted import Counts, FittedTest
from langlie_cli.analysis.estimates.other_models import Alternative
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.several.beside_reference import BesideReference
from langlie_cli.analysis.stated_result import StatedResult
from langlie_cli.analysis.wording.judgements import Judgement
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.likelihood import Fits
from langlie_cli.frozen import FrozenDict
from langlie_cli.notation import counted, jsonable, outcome_name
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.session.state import data_hash
from langlie_cli.simulation.going_on import GoingOn
from langlie_cli.verdict.terms import Look, Verdict, overall
from langlie_cli.version import __version__


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """The result of an analysis. docs/python.md lists the attributes that are public."""

    test: FittedTest
    analysis: AnalysisOptions
    interval: str
    quantiles: FrozenDict[float, Estimate]
    sigma: Estimate
    median_unbiased_sigma: float
    probabilities: FrozenDict[float, Estimate]
    bounds: tuple[Bound, ...]
    required: tuple[Requirement, ...]
    requirements: tuple[Judgement, ...]  # the verdict on each of `required`
    going_on: GoingOn | None  # the chance that more trials would give a "met"
    alerts: tuple[str, ...]  # caveats so grave that they stand beside the result
    record_caveats: tuple[str, ...]  # page 1's lesser caveats on corrections, imports and the like
    alternatives: tuple[Alternative, ...]
    lack_of_fit: float  # a p-value
    reruns: int  # 0 unless something was calibrated
    advice: str  # the one thing that would help, if the result leaves something open
    beside_reference: BesideReference | None
    # These are derived from the other fields.
    caveats: tuple[str, ...] = ()  # for page 1
    method_notes: tuple[str, ...] = ()  # for page 2
    hints: tuple[str, ...] = ()  # what to type, for the terminal alone
    result: StatedResult | None = None

    def __repr__(self) -> str:
        verdict = f", verdict: {self.verdict}" if self.verdict else ""
        trials = counted(len(self.recorded.trials), "trial")
        return f"<Report on {self.recorded.name}: {trials}, median {self.median}{verdict}>"

    @property
    def verdict(self) -> Verdict | None:
        return overall(one.verdict for one in self.requirements)

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that a reader must know before relying on the report, the gravest first."""
        advice = filter(None, [self.advice])
        return *self.alerts, *advice, *self.caveats, *self.method_notes, *self.hints

    @property
    def page_1_points(self) -> list[float]:
        """The chances of a go whose estimated levels page 1 gives."""
        if self.required and not (self.analysis.quantiles or self.probabilities):
            return sorted({0.5, 0.5 if self.judged_points - {0.5} else self.target})
        return sorted(self.quantiles.keys() - (self.judged_points - {0.5}))

    @property
    def page_1_goes_beyond_target(self) -> bool:
        """Whether page 1 estimates anything but the median and the design's target."""
        return bool({*self.page_1_points} - {0.5, self.recorded.target} or self.probabilities)

    @property
    def unjudged_bounds(self) -> list[Bound]:
        """The no-fire and all-fire levels with no requirement. Any other has its judged limit."""
        return [bound for bound in self.bounds if bound.p not in self.judged_points]

    @property
    def judged_points(self) -> set[float]:
        """The chances of a go that have a requirement. A report gives these one limit each."""
        return {one.p for one in self.required if one.p}

    def shows_interval(self, p: float) -> bool:
        """Whether page 1 gives the interval of the p-quantile.

        The interval is left out where it could seem to contradict a verdict: after a stop that was
        allowed for, beside another bound on σ, or for a tail that is required. So is one that only
        the prior keeps within a gap where no trial was made.
        """
        ends = np.array(self.quantiles[p].quoted[1:3])
        if self.test.median_is_in_the_gap and self.gap[0] < ends[0] and ends[1] < self.gap[1]:
            return False
        for required, judged in zip(self.required, self.requirements, strict=True):
            complying = int(required.criterion.admits(ends).sum())
            seems = (Verdict.NOT_MET, Verdict.NOT_SHOWN, Verdict.MET)[complying]
            has_other_bound = required.stated_sigma != self.test.assumed.stated_sigma
            on_other_terms = self.recorded.goals.look is Look.UNPLANNED or has_other_bound
            at_odds = on_other_terms or seems != judged.verdict
            if (required.p == p and at_odds) or (required.is_tail and p != 0.5):
                return False
        return True

    @property
    def points_below_zero(self) -> list[float]:
        """The points whose intervals page 1 gives, and which reach below the zero of the rig."""
        shown = filter(self.shows_interval, self.page_1_points) if self.recorded.positive else ()
        return [p for p in shown if -np.inf < self.quantiles[p].quoted.low < 0]

    def gives_estimate(self, estimate: Estimate) -> bool:
        """Whether the pages give a value as well as an interval: not one from the prior alone.

        With no fit, the trials say nothing of σ but that it is small, or large.
        """
        if self.test.is_unlocated or self.test.median_is_in_the_gap:
            return False
        return estimate is not self.sigma or self.status == Status.OK

    @property
    def one_outcome(self) -> Counts | None:
        return self.test.counts if self.status == Status.ONE_OUTCOME else None

    @property
    def counted_chance(self) -> Quoted:
        """Exact binomial limits on P(go) at the level of `test.counts`, if there is one."""
        if not (counts := self.test.counts):
            return Quoted()
        return counts.chance_at(counts.level, self.analysis.tail, self.analysis.single_tail)

    @property
    def recorded(self) -> RecordedTest:
        return self.test.recorded

    @property
    def fits(self) -> Fits:
        return self.test.fits

    @property
    def status(self) -> Status:
        return self.test.status

    @property
    def model(self) -> str:
        return self.test.model

    @property
    def target(self) -> float:
        """The P(go) that the report leads with."""
        return self.recorded.target if self.recorded.target in self.quantiles else 0.5

    @property
    def median(self) -> Estimate:
        return self.quantiles[0.5]

    @property
    def estimates(self) -> list[Estimate]:
        """Those that the pages give. A tail that is required has only its judged limit."""
        points = (x for p, x in self.quantiles.items() if p == 0.5 or p not in self.judged_points)
        return [*points, self.sigma, *self.probabilities.values()]

    @property
    def quotes_a_curve(self) -> bool:
        return self.median.quoted.method is not None

    @property
    def has_tails(self) -> bool:
        """Whether anything of the curve is asked for, beyond its median and σ."""
        return bool(len(self.quantiles) > 1 or self.probabilities or self.bounds)

    @property
    def gives_the_curve(self) -> bool:
        """Whether the pages give a median and σ. For a 1-in-6 test, they must be asked for."""
        headline = self.recorded.headline
        is_asked = self.has_tails or self.analysis.quantiles or self.analysis.interval
        return bool(is_asked or not (headline and headline.stands_alone))

    def quotes(self, method: str) -> bool:
        """Whether the pages give any interval by this method."""
        return self.gives_the_curve and any(x.quoted.method == method for x in self.estimates)

    @property
    def mu(self) -> float:
        """The fitted μ on the analysis scale (x or log10 x), not mirrored for `--decreasing`."""
        return float(self.recorded.rig.direction * self.fits.mu[0])

    @property
    def extremes(self) -> dict[str, float]:
        """The lowest and the highest level of each outcome; infinite where it never came."""
        levels, goes = self.recorded.levels, self.recorded.goes
        return {
            "lowest_go": float(levels[goes].min(initial=np.inf)),
            "highest_no_go": float(levels[~goes].max(initial=-np.inf)),
            "highest_go": float(levels[goes].max(initial=-np.inf)),
            "lowest_no_go": float(levels[~goes].min(initial=np.inf)),
        }

    @property
    def gap(self) -> tuple[float, float]:
        """The levels between which, or at which, goes and no-goes part."""
        ends = self.extremes
        if self.recorded.rig.decreasing:
            return ends["highest_go"], ends["lowest_no_go"]
        return ends["highest_no_go"], ends["lowest_go"]

    @cached_property
    def sha256(self) -> str:
        return data_hash(self.recorded.trials)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        recorded, ok = self.recorded, self.status == Status.OK
        parted = self.status in (Status.NO_OVERLAP, Status.POINT_OVERLAP)
        content = {
            "name": recorded.name,
            "n": len(recorded.trials),
            "unit": recorded.rig.unit,
            "mass": recorded.rig.mass,
            "scale": "log10" if recorded.rig.log else "linear",
            "decreasing": recorded.rig.decreasing,
            "design": recorded.setup.design if recorded.setup else None,
            "simulated": recorded.simulated,
            "result": self.result,
            "fit": {
                "status": self.status.label,
                "model": self.model,
                "mu": self.mu,
                "sigma": self.sigma.estimate,
                "log_likelihood": float(self.fits.log_likelihood[0]) if ok else None,
                "lack_of_fit_p": self.lack_of_fit,
            },
            "gap": self.gap if parted else None,
            **self.extremes,
            "one_outcome": self._one_outcome(),
            "one_level": self._one_level(),
            "interval": self.interval,
            "confidence": self.analysis.confidence,
            "one_sided": self.analysis.one_sided,
            "calibration": self._calibration(),
            "assumed_most_sigma": self.test.most_sigma,
            "judging_most_sigma": self.test.most_sigma,
            "sigma_at_most": recorded.stated_sigma,
            "located": self.quotes_a_curve and not self.test.is_unlocated,
            "quantiles": [
                {"p": p, **estimate.to_dict(), "joules": self._joules(estimate)}
                for p, estimate in self.quantiles.items()
            ],
            "sigma": {**self.sigma.to_dict(), "median_unbiased": self.median_unbiased_sigma},
            "at": [
                {"level": x, **estimate.to_dict()} for x, estimate in self.probabilities.items()
            ],
            "bounds": self.bounds,
            "requirements": self.requirements,
            "verdict": self.verdict,
            "reference": self.beside_reference and self.beside_reference.to_dict(),
            "going_on": self.going_on,
            "advice": self.advice,
            "alerts": self.alerts,
            "alternatives": [other.to_dict() for other in self.alternatives],
            **({result.key: result.values} if (result := recorded.design_result) else {}),
            "departures": recorded.departures,
            "notes": recorded.notes,
            "warnings": self.warnings,
            "revision": None,  # these two until it is issued
            "code": None,
            "sha256": self.sha256,
            "version": __version__,
        }
        return dict(jsonable(content))

    def _calibration(self) -> dict[str, Any] | None:
        if not self.reruns:
            return None
        rerun = "design" if self.test.experiment.procedure else "fixed-levels"
        return {"reruns": self.reruns, "rerun": rerun}

    def _one_outcome(self) -> dict[str, Any] | None:
        if not (alike := self.one_outcome):
            return None
        _, low, high, _ = self.counted_chance
        counts = {"outcome": outcome_name(alike.go), "level": alike.level, "trials": alike.trials}
        return counts | {"low": low, "high": high}

    def _one_level(self) -> dict[str, Any] | None:
        counts = self.test.counts
        if not counts or counts.trials < len(self.recorded.trials):
            return None
        _, low, high, _ = self.counted_chance
        tally = {"level": counts.level, "goes": counts.goes, "trials": counts.trials}
        return tally | {"low": low, "high": high}

    def _joules(self, estimate: Estimate) -> dict[str, float | None] | None:
        rig, names = self.recorded.rig, ("estimate", "low", "high")
        return {k: rig.joules(getattr(estimate.quoted, k)) for k in names} if rig.mass else None
