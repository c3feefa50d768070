"""What every limit rests on: the fit, the posterior, and the way that the test is re-run."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from langlie_cli.analysis.estimates.estimate import Quoted
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.likelihood import Curve, Fits
from langlie_cli.fitting.parameters import ChanceAt, Quantile, Sigma
from langlie_cli.fitting.posterior import Posterior, Prior, posterior
from langlie_cli.notation import counted
from langlie_cli.simulation.calibration import resembles, with_departures
from langlie_cli.simulation.engine import Experiment
from langlie_cli.verdict.evidence import Assumption


class Counts:
    """The binomial summary of a test with one level or one outcome: `goes` of `trials` at `level`.

    With one outcome, `level` is the lowest on the axis if all went, and the highest if none did.
    A design with one level counts all its shots there, whatever levels were typed.
    """

    def __init__(self, recorded: RecordedTest) -> None:
        levels, goes, self._rig = recorded.levels, recorded.goes, recorded.rig
        self._points, self._goes = self._rig.to_axis(levels), goes
        self.all_alike = bool(goes.all() or not goes.any())
        self.go = bool(goes.all())
        self.level = float(levels[(-self._points if self.go else self._points).argmax()])
        here = levels == self.level
        if recorded.only_level is not None and not here.all():
            self.level, here = recorded.only_level, np.ones_like(here)
        self.goes, self.trials = int(goes[here].sum()), int(here.sum())
        self.levels = levels[here]

    def chance_at(self, level: float, tail: float, single_tail: float) -> Quoted:
        """Exact (Clopper-Pearson) limits on P(go) at a level; empty if no trial bears on it.

        With mixed outcomes each limit leaves `tail` beyond it. With one outcome there is a single
        limit, which leaves `single_tail`. Trials count as in `Evidence.exact_limit`.
        """
        point, goes = self._rig.to_axis(level), self._goes
        for_go, for_no_go = goes & (self._points <= point), ~goes & (self._points >= point)
        if not (for_go | for_no_go).any() or not (self.all_alike or level == self.level):
            return Quoted()
        tail = single_tail if self.all_alike else tail
        low = _least_chance(for_go.sum(), (~goes).sum(), tail)
        high = 1 - _least_chance(for_no_go.sum(), goes.sum(), tail)
        return Quoted("binomial", low, high, math.nan if self.all_alike else float(goes.mean()))


def _least_chance(successes: int, failures: int, tail: float) -> float:
    """The lower Clopper-Pearson limit: the `tail` quantile of Beta(successes, failures + 1)."""
    return float(special.betaincinv(successes, failures + 1, tail)) if successes else 0.0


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
        return Counts(self.recorded) if self.recorded.evidence.is_exact[0] else None

    @cached_property
    def posterior(self) -> Posterior | None:
        """The posterior that takes the design's range on trust; None if there is no range."""
        data, ends = self.recorded.data, self.recorded.prior_range
        if not (data.trials and (ends or data.highest[0] > data.lowest[0])):
            return None
        return posterior(data, Prior.of(data, ends, self.model), self.model)

    @property
    def judging_posterior(self) -> Posterior | None:
        """The posterior that knows only the trials; None if they give no curve to judge on."""
        return self.recorded.evidence.posterior(Assumption(self.model))

    @cached_property
    def median_side(self) -> int:
        """The side of the axis on which the median probably lies past all the levels tested, by the
        fit or by the judging posterior; 0 if it lies among them, or nothing can be said."""
        if counts := self.counts:
            return (-1 if counts.go else 1) if counts.all_alike else 0
        return self._side_of(0.5)

    def _side_of(self, p: float) -> int:
        if not (density := self.judging_posterior):
            return 0
        data, point = self.recorded.data, Quantile(p)
        estimates = density.limit(point, 0.5)[0], point.estimate(self.fits)[0]
        outside = (x for x in estimates if x < data.lowest[0] or x > data.highest[0])
        return next((1 if x > data.highest[0] else -1 for x in outside), 0)

    @cached_property
    def is_unlocated(self) -> bool:
        """Whether the trials have a curve, but did not find where it lies.

        That is so if the median is past the levels tested, as is any other point that the design
        aims at; or if no design chose the levels, and they are all much the same.
        """
        recorded = self.recorded
        if not self.judging_posterior:
            return False
        is_outside = self.median_side and self._side_of(recorded.target)
        return bool(is_outside or self.is_bunched)

    @property
    def is_bunched(self) -> bool:
        """Whether the levels are all much the same, and no design chose them so."""
        recorded = self.recorded
        return bool(not (self.counts or recorded.procedure) and recorded.evidence.is_bunched[0])

    @property
    def quoted_posterior(self) -> Posterior | None:
        """The posterior of any Bayes interval that is quoted. A range is taken on trust only for a
        curve that was found within it."""
        return self.judging_posterior if self.is_unlocated else self.posterior

    @cached_property
    def shows_a_curve(self) -> bool:
        """Whether there is a curve to describe. Only a design can explain a lack of trend."""
        may_lack_trend = self.recorded.procedure or self.is_unlocated
        return bool(self.judging_posterior and (self.status.has_limits or may_lack_trend))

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
