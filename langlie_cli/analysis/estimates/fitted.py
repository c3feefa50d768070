"""What every limit rests on: the fit, the posterior, and the way that the test is re-run."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from langlie_cli.analysis.estimates.estimate import Quoted
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.likelihood import Curve, Fits
from langlie_cli.fitting.parameters import ChanceAt, Quantile, Sigma
from langlie_cli.fitting.posterior import Posterior
from langlie_cli.notation import counted
from langlie_cli.simulation.calibration import resembles, with_departures
from langlie_cli.simulation.engine import Experiment
from langlie_cli.verdict.evidence import Assumption

FAR = 1000  # times the span of the levels, or on a log scale the level: past that is no limit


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
    def assumed(self) -> Assumption:
        """What its intervals assume. A stated σ that the trials contradict is set aside."""
        stated = Assumption(self.model, self.recorded.stated_sigma)
        return Assumption(self.model) if self.recorded.evidence.contradicts(stated)[0] else stated

    @property
    def posterior(self) -> Posterior | None:
        """The judging posterior; None if the trials give no curve."""
        return self.recorded.evidence.posterior(self.assumed)

    @property
    def most_sigma(self) -> float:
        """The widest σ that the posterior allows for; nan if there is none."""
        return float(self.posterior.prior.most_sigma[0]) if self.posterior else math.nan

    @property
    def reach(self) -> float:
        """How far from the middle of the levels tested a limit can lie and still mean something."""
        data = self.recorded.data
        span = float(data.highest[0] - data.lowest[0])
        return span / 2 + math.log10(FAR) if self.recorded.rig.log else FAR * span

    @cached_property
    def median_side(self) -> int:
        """The side of the axis on which the median probably lies past all the levels tested, by the
        fit or by the judging posterior; 0 if it lies among them, or nothing can be said."""
        if counts := self.counts:
            return (-1 if counts.go else 1) if counts.all_alike else 0
        evidence = self.recorded.evidence
        return int(evidence.side_beyond_levels(self.model, 0.5)[0]) if evidence.data.trials else 0

    @cached_property
    def is_unlocated(self) -> bool:
        """Whether the trials have a curve, but located neither its median nor the design's aim."""
        evidence, points = self.recorded.evidence, {0.5, self.recorded.target}
        has_a_curve = evidence.has_a_curve[0]
        return bool(has_a_curve and not any(evidence.locates(self.model, p)[0] for p in points))

    @property
    def is_bunched(self) -> bool:
        """Whether the levels are too close together to show a curve, and no design chose them."""
        recorded = self.recorded
        is_table = recorded.trials and not recorded.procedure
        return bool(is_table and recorded.evidence.is_bunched(self.model)[0])

    @cached_property
    def median_is_in_the_gap(self) -> bool:
        """Whether the goes and no-goes lie so far apart that their gap is most of what is known of
        the median. Where it lies within that gap could then come only from the prior."""
        if self.status != Status.NO_OVERLAP or not (density := self.posterior):
            return False
        data, (low, high) = self.recorded.data, density.levels(0.0, [0.025, 0.975])[0]
        return bool(data.lowest_go[0] - data.highest_no_go[0] > (high - low) / 2)

    @cached_property
    def shows_a_curve(self) -> bool:
        """Whether there is a curve to describe. Only a design can explain a lack of trend."""
        may_lack_trend = self.recorded.procedure or self.is_unlocated
        return bool(self.posterior and (self.status.has_limits or may_lack_trend))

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
