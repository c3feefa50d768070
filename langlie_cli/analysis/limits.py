"""The limits of one test by each method, and the choice of those that the report quotes."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from langlie_cli.analysis.estimate import Estimate, Quoted
from langlie_cli.analysis.fitted import FittedTest, level_at
from langlie_cli.analysis.options import Analysis
from langlie_cli.analysis.subject import Subject
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.parameters import Height, Parameter, Quantile, Sigma
from langlie_cli.simulation.calibration import calibrated_limit, reruns_for
from langlie_cli.simulation.quoting import is_bounded
from langlie_cli.simulation.workers import Workers

CALIBRATE_AT_MOST = 1000  # trials, even on request

Limit = tuple[Parameter, int, float]  # what is asked, the side on the axis, and the tail beyond
UNBIASED: Limit = (Sigma(), 1, 0.5)


def usual_method(subject: Subject, asked: str | None) -> str:
    """Of the limits that need no assumption about σ."""
    wanted = asked == "calibrated" or subject.needs_calibration
    return "calibrated" if wanted and len(subject.trials) <= CALIBRATE_AT_MOST else "profile"


def method_for(subject: Subject, asked: str | None) -> str:
    if asked in (None, "calibrated"):
        return subject.interval if subject.interval and not asked else usual_method(subject, asked)
    return asked


def bound_method_for(subject: Subject, asked: str | None) -> str:
    """A no-fire or all-fire level rests on the prior only if the user chose Bayes by name."""
    if asked is None and not (subject.setup and subject.setup.design == "bayes"):
        return usual_method(subject, asked)
    return method_for(subject, asked)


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
    """Call `find` first: it does all the simulation at once."""

    def __init__(self, test: FittedTest, analysis: Analysis) -> None:
        self._test, self._analysis = test, analysis
        self.method, self.bound_method = (
            choose(test.subject, analysis.interval) for choose in (method_for, bound_method_for)
        )
        if self.method in ("wald", "fieller") and not test.fits.ok[0]:
            self.method = self.bound_method = "profile"
        self.reruns = 0
        self.withheld: set[Parameter] = set()  # those whose calibrated limits were not sound
        self._found: dict[tuple[str, Limit], float] = {}

    def find(
        self, asked: list[Parameter], bounds: Iterable[Limit], workers: Workers, unbiased: bool
    ) -> None:
        wanted = list(bounds) if self.bound_method == "calibrated" else []
        if self.method == "calibrated":
            pairs = [(one, side, self._analysis.tail) for one in asked for side in (-1, 1)]
            wanted = list(dict.fromkeys([*pairs, *wanted]))
            if unbiased and self._test.fits.ok[0]:
                wanted.append(UNBIASED)
        if not (wanted and self._test.status.has_limits):
            return
        self.reruns = reruns_for(self._analysis.tail, self._analysis.reruns)
        job = partial(calibrated_limit, self._test.experiment, self.reruns)
        found = workers.run("Calibrating", [partial(job, *limit) for limit in wanted])
        for limit, value in zip(wanted, found, strict=True):
            self._found["calibrated", limit] = (
                value if limit == UNBIASED else self._sound(limit, value)
            )

    def _sound(self, limit: Limit, value: float) -> float:
        """A limit on the wrong side of its estimate gives way to the wider profile one."""
        asked, side, tail = limit
        if tail < 0.5 and side * (value - asked.estimate(self._test.fits)[0]) < 0:
            self.withheld.add(asked)
            return self.value("profile", limit)
        return value

    def value(self, method: str, limit: Limit) -> float:
        if method != "calibrated" and (method, limit) not in self._found:
            self._found[method, limit] = limit_by(method, self._test, limit)
        return self._found.get((method, limit), math.nan)

    def _pair(self, method: str, asked: Parameter) -> tuple[float, float]:
        low, high = (self.value(method, (asked, side, self._analysis.tail)) for side in (-1, 1))
        return low, high

    def estimate(self, asked: Parameter) -> Estimate:
        """In the rig's units, or as a probability."""
        fitted = float(asked.estimate(self._test.fits)[0])
        pairs = {name: self._pair(name, asked) for name in (self.method, "profile", "bayes")}
        quotable = self._test.shows_a_curve or self._analysis.interval == "bayes"
        if self.method == "bayes" and not quotable:
            pairs["bayes"] = math.nan, math.nan
        own, profile, bayes = (
            self._shown(asked, pairs[x]) for x in (self.method, "profile", "bayes")
        )
        found = Estimate(self._unit(asked, fitted), *own, *profile)
        found.bayes_low, found.bayes_high = bayes
        found.withheld = asked in self.withheld
        centre = self.value("bayes", (asked, 1, 0.5)) if math.isnan(fitted) else fitted
        method = self._to_quote(asked, centre)
        low, high = pairs[method]
        if quotable and not math.isnan(low):
            if not low <= centre <= high:
                centre = self.value("bayes", (asked, 1, 0.5)) if method == "bayes" else math.nan
            found.quoted = Quoted(
                method, *self._shown(asked, (low, high)), self._unit(asked, centre)
            )
        return found

    def _to_quote(self, asked: Parameter, centre: float) -> str:
        test = self._test
        if self._analysis.interval not in (None, "calibrated") or test.posterior is None:
            return self.method
        low, high = self._pair(self.method, asked)
        prior, log = test.posterior.prior, test.subject.rig.log
        if self.method == "calibrated" and (asked in self.withheld or test.unlike):
            return "bayes"
        bounded = is_bounded(asked, np.array([low]), np.array([high]), prior, log)[0]
        return self.method if bounded and low <= centre <= high else "bayes"

    def _unit(self, asked: Parameter, value: float) -> float:
        if isinstance(asked, Height):
            return float(self._test.fits.solver.link.cdf(value))
        return level_at(self._test.subject.rig, value) if isinstance(asked, Quantile) else value

    def _shown(self, asked: Parameter, pair: tuple[float, float]) -> tuple[float, float]:
        low, high = (self._unit(asked, value) for value in pair)
        mirrored = isinstance(asked, Quantile) and self._test.subject.rig.decreasing
        return (high, low) if mirrored else (low, high)
