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
    """`level` is the one level, or the hardest; `goes` of `trials` went there."""

    def __init__(self, levels: Array, goes: Array, rig: Rig) -> None:
        self._rig, self._points = rig, rig.to_axis(levels)
        self.all_alike = bool(goes.all() or not goes.any())
        self.go = bool(goes.all())
        self.level = float(levels[(-self._points if self.go else self._points).argmax()])
        here = levels == self.level
        self.goes, self.trials = int(goes[here].sum()), int(here.sum())

    def chance_at(self, level: float, tail: float, single_tail: float) -> Quoted:
        """Where all were alike there is but one limit, which leaves `single_tail` beyond it."""
        if not self.all_alike:
            if level != self.level:
                return Quoted()
            goes, others = self.goes, self.trials - self.goes
            low, high = _least_chance(goes, others, tail), 1 - _least_chance(others, goes, tail)
            return Quoted("binomial", low, high, goes / self.trials)
        way = -1 if self.go else 1
        if not (trials := int((way * self._points >= way * self._rig.to_axis(level)).sum())):
            return Quoted()
        same = _least_chance(trials, 0, single_tail)
        return Quoted("binomial", *((same, 1.0) if self.go else (0.0, 1 - same)))


def _least_chance(came: int, others: int, tail: float) -> float:
    return float(special.betaincinv(came, others + 1, tail))


def level_at(rig: Rig, point: float) -> float:
    """One limit in the rig's units."""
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
        """Where the trials need no curve, or can show none."""
        recorded = self.recorded
        return (
            Counts(recorded.levels, recorded.goes, recorded.rig)
            if recorded.evidence.is_exact[0]
            else None
        )

    @property
    def posterior(self) -> Posterior | None:
        """None where there is no range to set the prior by."""
        return self.recorded.evidence.posterior(self.model)

    @cached_property
    def shows_a_curve(self) -> bool:
        return bool(self.recorded.evidence.shows_a_curve(self.model)[0])

    @property
    def most_sigma(self) -> float:
        """The bound that the Bayes limits assume."""
        return float(self.posterior.prior.most_sigma[0]) if self.posterior else math.nan

    @cached_property
    def posterior_median_curve(self) -> Curve:
        """The curve of the posterior medians, which unlike the fit is never flat or sheer."""
        assert self.posterior is not None
        mu, sigma = (self.posterior.limit(asked, 0.5)[0] for asked in (Quantile(0.5), Sigma()))
        return Curve(mu, 0.0, 1 / sigma)

    @cached_property
    def _by_design(self) -> Experiment:
        recorded = self.recorded
        test = Experiment(recorded.data, self.model, recorded.procedure, rig=recorded.rig)
        if not recorded.departures or self.posterior is None:
            return test
        points = recorded.rig.to_axis(
            np.clip([a.suggested for a in recorded.asked], *recorded.rig.bounds)
        )
        asked = {i: points[i] for i, ask in enumerate(recorded.asked) if not ask.followed}
        return with_departures(test, self.posterior_median_curve, recorded.levels, asked)

    @cached_property
    def unlike(self) -> bool:
        """Whether re-runs of the design fail to resemble the test, even with its departures."""
        if not self.recorded.departures or self.posterior is None:
            return False
        return not resembles(self._by_design, self.posterior_median_curve)

    @cached_property
    def experiment(self) -> Experiment:
        test = self._by_design
        if test.procedure is None or len(test.kept) == test.data.trials or self.unlike:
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
