"""What every limit rests on: the fit, the posterior, and the way that the test is re-run."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from langlie_cli.analysis.estimates.estimate import Quoted
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Array, Status
from langlie_cli.fitting.likelihood import Curve, Fits
from langlie_cli.fitting.parameters import ChanceAt, Quantile, Sigma
from langlie_cli.fitting.posterior import Posterior
from langlie_cli.notation import counted
from langlie_cli.simulation.calibration import resembles, with_departures
from langlie_cli.simulation.engine import Experiment


class Counts:
    """The binomial summary of a test with one level or one outcome: `goes` of `trials` at `level`.

    With one outcome, `level` is the lowest on the axis if all went, and the highest if none did.
    """

    def __init__(self, levels: Array, goes: Array, rig: Rig) -> None:
        self._rig, self._points = rig, rig.to_axis(levels)
        self.all_alike = bool(goes.all() or not goes.any())
        self.go = bool(goes.all())
        self.level = float(levels[(-self._points if self.go else self._points).argmax()])
        here = levels == self.level
        self.goes, self.trials = int(goes[here].sum()), int(here.sum())

    def chance_at(self, level: float, tail: float, single_tail: float) -> Quoted:
        """Exact (Clopper-Pearson) limits on P(go) at a level; empty if no trial bears on it.

        With mixed outcomes each limit leaves `tail` beyond it. With one outcome there is a single
        limit, which leaves `single_tail`.
        """
        if not self.all_alike:
            if level != self.level:
                return Quoted()
            goes, no_goes = self.goes, self.trials - self.goes
            low, high = _least_chance(goes, no_goes, tail), 1 - _least_chance(no_goes, goes, tail)
            return Quoted("binomial", low, high, goes / self.trials)
        side = -1 if self.go else 1
        if not (trials := int((side * self._points >= side * self._rig.to_axis(level)).sum())):
            return Quoted()
        least = _least_chance(trials, 0, single_tail)
        return Quoted("binomial", *((least, 1.0) if self.go else (0.0, 1 - least)))


def _least_chance(successes: int, failures: int, tail: float) -> float:
    """The lower Clopper-Pearson limit: the `tail` quantile of Beta(successes, failures + 1)."""
    return float(special.betaincinv(successes, failures + 1, tail))


def level_at(rig: Rig, point: float) -> float:
    """A limit on the axis, converted to the rig's units."""
    return float(rig.limit_from_axis(point))


class FittedTest:
    """One test under one model. Each part is worked out when it is first needed."""

    def __init__(self, recorded: RecordedTest, model: str) -> None:
        self.recorded, self.model = recorded, model
        self.status = Status(recorded.data.status[0])

    @property
    def fits(self) -> Fits:
        return self.recorded.evidence.fits(self.model)

    @cached_property
    def counts(self) -> Counts | None:
        """The binomial summary of a test with one level or one outcome; None for any other."""
        recorded = self.recorded
        if not recorded.evidence.is_exact[0]:
            return None
        return Counts(recorded.levels, recorded.goes, recorded.rig)

    @property
    def posterior(self) -> Posterior | None:
        """The posterior of μ and σ; None if there is no range to set the prior by."""
        return self.recorded.evidence.posterior(self.model)

    @cached_property
    def shows_a_curve(self) -> bool:
        return bool(self.recorded.evidence.shows_a_curve(self.model)[0])

    @property
    def most_sigma(self) -> float:
        """The prior's upper bound on σ, which the Bayes limits assume."""
        return float(self.posterior.prior.most_sigma[0]) if self.posterior else math.nan

    @cached_property
    def posterior_median_curve(self) -> Curve:
        """The curve of the posterior medians, which unlike the fit is never flat or sheer."""
        assert self.posterior is not None
        mu, sigma = (self.posterior.limit(x, 0.5)[0] for x in (Quantile(0.5), Sigma()))
        return Curve(mu, 0.0, 1 / sigma)

    @cached_property
    def _by_design(self) -> Experiment:
        """The design to re-run, keeping the levels at which the test departed far from it."""
        recorded, rig = self.recorded, self.recorded.rig
        test = Experiment(recorded.data, self.model, recorded.procedure, rig=rig)
        if not recorded.departures or self.posterior is None:
            return test
        points = rig.to_axis(np.clip([x.suggested for x in recorded.audited], *rig.bounds))
        rule_points = {i: points[i] for i, x in enumerate(recorded.audited) if not x.followed}
        return with_departures(test, self.posterior_median_curve, recorded.levels, rule_points)

    @cached_property
    def unlike_reruns(self) -> bool:
        """Whether re-runs of the design fail to resemble the test, even with its departures."""
        if not self.recorded.departures or self.posterior is None:
            return False
        return not resembles(self._by_design, self.posterior_median_curve)

    @cached_property
    def experiment(self) -> Experiment:
        """What calibration re-runs: the design if it can, and otherwise the same fixed levels."""
        test = self._by_design
        if test.procedure is None or len(test.kept) == test.data.trials or self.unlike_reruns:
            return test.on_fixed_levels()
        return test

    def rerun_words(self) -> str:
        test, trials = self.experiment, counted(len(self.recorded.trials), "trial")
        if test.procedure is None:
            return f"the same fixed levels ({trials})"
        changes = ", its changes of limits" if test.procedure.changes else ""
        if test.kept:
            changes += f", {counted(len(test.kept), 'departure')}"
        title = test.procedure.setup.rule.title
        return f"this {title} design (its rule, its rig{changes} and {trials})"

    def chance_at(self, level: float) -> ChanceAt:
        return ChanceAt(float(self.recorded.rig.to_axis(level)))
