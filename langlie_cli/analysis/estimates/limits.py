"""The limits of one test by each method, and the choice of those that the report quotes."""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from langlie_cli.analysis.estimates.estimate import ANY_CURVE, Estimate, Quoted, QuotedLevel
from langlie_cli.analysis.estimates.fitted_test import FittedTest, level_at
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import ChanceAt, Parameter, Quantile, Sigma
from langlie_cli.fitting.posterior import Prior
from langlie_cli.simulation.calibration import calibrated_limit, reruns_for
from langlie_cli.simulation.workers import Workers


class Limit(NamedTuple):
    asked: Parameter
    side: int  # on the axis
    tail: float  # the chance that is left beyond it


UNBIASED = Limit(Sigma(), 1, 0.5)
FAR = 1000  # times the range, or on a log scale the level: a limit past that bounds nothing


def reach(prior: Prior, log: bool) -> float:
    """How far from the centre of the range a limit of one test can lie, on the axis."""
    half = float(prior.half[0])
    return half + math.log10(FAR) if log else 2 * FAR * half


def limit_by(method: str, test: FittedTest, limit: Limit) -> float:
    """On the axis, by any method that needs no simulation."""
    asked, side, tail = limit
    if method == "bayes":
        found = test.posterior
        return float(found.limit(asked, tail if side < 0 else 1 - tail)[0]) if found else math.nan
    if not test.status.has_limits:
        return math.nan
    return float(CLASSICAL[method](test.fits, asked, side, critical_value(tail))[0])


class Limits:
    """Each limit is worked out when it is first needed; `prepare` does many on all the cores."""

    def __init__(self, spec: ReportSpec) -> None:
        self.spec, self.test = spec, FittedTest(spec.recorded, spec.model)
        self.reruns = 0  # until something is calibrated
        self.withheld: set[Limit] = set()  # calibrated ones that were not sound
        self._found: dict[tuple[str, Limit], float] = {}
        self._analysis, self._rig = spec.analysis, spec.recorded.rig

    def ends_of(self, asked: Parameter) -> list[Limit]:
        return [Limit(asked, side, self._analysis.tail) for side in (-1, 1)]

    def prepare(self, wanted: Iterable[tuple[str, Limit]], workers: Workers) -> None:
        """Calibrate those of these limits whose method is that."""
        limits = [x for method, x in dict.fromkeys(wanted) if method == "calibrated"]
        if not (limits and self.test.status.has_limits):
            return
        asked, experiment = self._analysis.reruns, self.test.experiment
        counts = [reruns_for(min(x.tail, self._analysis.tail), asked) for x in limits]
        jobs = [
            partial(calibrated_limit, experiment, n, *x)
            for n, x in zip(counts, limits, strict=True)
        ]
        self.reruns = reruns_for(self._analysis.tail, asked)
        for limit, value in zip(limits, workers.run("Calibrating", jobs), strict=True):
            self._found["calibrated", limit] = self._on_its_side(limit, value)

    def _on_its_side(self, limit: Limit, value: float) -> float:
        """A limit on the wrong side of its estimate gives way to the wider profile one."""
        asked, side, tail = limit
        if tail < 0.5 and side * (value - asked.estimate(self.test.fits)[0]) < 0:
            self.withheld.add(limit)
            return self.value("profile", limit)
        return value

    def value(self, method: str, limit: Limit) -> float:
        """On the axis."""
        if (method, limit) not in self._found:
            if method == "calibrated":
                self.prepare([(method, limit)], Workers())
            else:
                self._found[method, limit] = limit_by(method, self.test, limit)
        return self._found.get((method, limit), math.nan)

    @property
    def quotable(self) -> bool:
        """Whether there is a curve to quote. Whoever names Bayes limits always gets them."""
        return self.test.shows_a_curve or self._analysis.interval == "bayes"

    def _quoted_method(self, limits: list[Limit], centre: float = math.nan) -> str:
        """The method to quote for one limit, or for the two around an estimate: the report's own,
        unless its limits are unsound or of no use and the user did not name it. Then Bayes."""
        method, asked = self.spec.method, limits[0].asked
        if self._analysis.interval not in (None, "calibrated") or not self.test.posterior:
            return method
        prior, values = self.test.posterior.prior, [self.value(method, x) for x in limits]
        farthest = reach(prior, self._rig.log)
        if isinstance(asked, Quantile):
            # Past the range, calibration places a median or a one-sided limit too loosely.
            room = prior.half[0] * (1 + 1e-9) if asked.p == 0.5 or len(limits) == 1 else farthest
            useful = all(abs(value - prior.centre[0]) <= room for value in values)
        else:  # P(go) has bounds of its own
            useful = isinstance(asked, ChanceAt) or values[-1] <= farthest
        useful = useful and (len(limits) == 1 or values[0] <= centre <= values[1])
        unsound = method == "calibrated" and (
            self.withheld.intersection(limits) or self.test.unlike
        )
        return method if useful and not unsound else "bayes"

    def estimate(self, asked: Parameter) -> Estimate:
        """In the rig's units, or as a probability."""
        method, ends = self.spec.method, self.ends_of(asked)
        pairs = {x: [self.value(x, end) for end in ends] for x in (method, "profile", "bayes")}
        if method == "bayes" and not self.quotable:
            pairs["bayes"] = [math.nan, math.nan]
        fitted = float(asked.estimate(self.test.fits)[0])
        own, profile, bayes = (self._shown(asked, pairs[x]) for x in (method, "profile", "bayes"))
        return Estimate(self._in_units(asked, fitted), *own, *profile)._replace(
            bayes_low=bayes[0],
            bayes_high=bayes[1],
            quoted=self._quoted(asked, fitted, pairs),
            withheld=not self.withheld.isdisjoint(ends),
        )

    def _quoted(self, asked: Parameter, fitted: float, pairs: dict[str, list[float]]) -> Quoted:
        middle = Limit(asked, 1, 0.5)
        centre = self.value("bayes", middle) if math.isnan(fitted) else fitted
        method = self._quoted_method(self.ends_of(asked), centre)
        first, last = pairs[method]
        if not self.quotable or math.isnan(first):
            return Quoted()
        if not first <= centre <= last:
            centre = self.value("bayes", middle) if method == "bayes" else math.nan
        return Quoted(method, *self._shown(asked, pairs[method]), self._in_units(asked, centre))

    def one_sided(self, p: float, side: int, tail: float) -> QuotedLevel:
        """The limit to quote for the p-quantile, on one side of the axis."""
        if self.test.counts:
            level = float(self.test.recorded.evidence.exact_limit(p, side, tail)[0])
            return QuotedLevel() if math.isnan(level) else QuotedLevel("binomial", level)
        limit = Limit(Quantile(p), side, tail)
        method = self._quoted_method([limit])
        level = level_at(self._rig, self.value(method, limit))
        return (
            QuotedLevel(method, level) if self.quotable and not math.isnan(level) else QuotedLevel()
        )

    def on_any_curve(self, p: float, side: int, tail: float) -> QuotedLevel:
        """The most cautious of the quoted limit and the Bayes limits under every curve."""
        quoted = self.one_sided(p, side, tail)
        if quoted.method in (None, "binomial"):
            return quoted
        levels = self.test.recorded.evidence.any_curve_limit(
            np.array([quoted.level]), p, side, tail
        )
        return QuotedLevel(ANY_CURVE, float(levels[0]))

    def _in_units(self, asked: Parameter, value: float) -> float:
        if isinstance(asked, ChanceAt):
            return float(LINKS[self.test.model].cdf(value))
        return level_at(self._rig, value) if isinstance(asked, Quantile) else value

    def _shown(self, asked: Parameter, pair: list[float]) -> tuple[float, float]:
        low, high = (self._in_units(asked, value) for value in pair)
        return (high, low) if isinstance(asked, Quantile) and self._rig.decreasing else (low, high)
