"""What every limit rests on: the fit, the posterior, and the way that the test is re-run."""

import math
from functools import cached_property

import numpy as np

from langlie_cli.analysis.counts import Counts
from langlie_cli.analysis.subject import Subject
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Batch, Status
from langlie_cli.fitting.likelihood import Curve, Fits, Solver, fit
from langlie_cli.fitting.parameters import ChanceAt, Quantile, Sigma
from langlie_cli.fitting.posterior import Posterior, Prior, posterior
from langlie_cli.notation import counted
from langlie_cli.simulation.departures import resembles, with_departures
from langlie_cli.simulation.engine import Experiment

REVERSED = 1.645  # the signed root past which goes are taken to fall with the level


def level_at(rig: Rig, point: float) -> float:
    """A point on the axis in the rig's units; one that is out of all reach is unbounded."""
    if math.isinf(point) or (rig.log and abs(point) >= 300):
        return rig.direction * math.copysign(math.inf, point)
    return float(rig.from_axis(point))


class FittedTest:
    """One test under one model. Each part is worked out when it is first needed."""

    def __init__(self, subject: Subject, model: str) -> None:
        self.subject, self.model = subject, model
        self.status = Status(subject.data.status[0])
        self._under = {model: self}

    @cached_property
    def fits(self) -> Fits:
        return fit(self.subject.data, Solver.precise(self.model))

    @cached_property
    def counts(self) -> Counts | None:
        """Where the trials need no curve, or can show none."""
        return Counts.of(self.subject.levels, self.subject.goes, self.subject.rig)

    @cached_property
    def posterior(self) -> Posterior | None:
        """None where there is no range to set the prior by."""
        if not self.subject.trials:
            return None
        prior = Prior.of(self.subject.data, self.subject.ends, self.model)
        return posterior(self.subject.data, prior, self.model) if prior.half[0] > 0 else None

    @cached_property
    def shows_a_curve(self) -> bool:
        """Whether there is anything to quote. In a test that was run for a rising curve, a trend
        can be missing by chance, and the Bayes limits allow for that."""
        data = self.subject.data
        if self.status != Status.NO_TREND:
            return self.status.has_limits
        if self.subject.procedure is None or data.lowest[0] == data.highest[0]:
            return False
        mirrored = fit(Batch(-data.levels, data.goes), self.fits.solver).log_likelihood[0]
        return bool(2 * (mirrored - self.fits.log_likelihood[0]) < REVERSED**2)

    @cached_property
    def middling(self) -> Curve:
        """The curve of the posterior medians, which unlike the fit is never flat or sheer."""
        assert self.posterior is not None
        mu, sigma = (self.posterior.limit(asked, 0.5)[0] for asked in (Quantile(0.5), Sigma()))
        return Curve(mu, 0.0, 1 / sigma)

    @cached_property
    def _by_design(self) -> Experiment:
        subject = self.subject
        test = Experiment(subject.data, self.model, subject.procedure, rig=subject.rig)
        if not subject.departures or self.posterior is None:
            return test
        points = subject.rig.to_axis(
            np.clip([a.suggested for a in subject.asked], *subject.rig.bounds)
        )
        asked = {i: points[i] for i, ask in enumerate(subject.asked) if not ask.followed}
        return with_departures(test, self.middling, subject.levels, asked)

    @cached_property
    def unlike(self) -> bool:
        """Whether re-runs of the design fail to resemble the test, even with its departures."""
        if not self.subject.departures or self.posterior is None:
            return False
        return not resembles(self._by_design, self.middling)

    @cached_property
    def experiment(self) -> Experiment:
        test = self._by_design
        if test.procedure is None or len(test.kept) == test.data.trials or self.unlike:
            return test.on_fixed_levels()
        return test

    def rerun_words(self) -> str:
        test, trials = self.experiment, counted(len(self.subject.trials), "trial")
        if test.procedure is None:
            return f"the same fixed levels ({trials})"
        changes = ", its changes of limits" if test.procedure.changes else ""
        if test.kept:
            changes += f", {counted(len(test.kept), 'departure')}"
        title = test.procedure.setup.rule.title
        return f"this {title} design (its rule, its rig{changes} and {trials})"

    def under(self, model: str) -> "FittedTest":
        return self._under.setdefault(model, FittedTest(self.subject, model))

    def chance_at(self, level: float) -> ChanceAt:
        return ChanceAt(float(self.subject.rig.to_axis(level)))
