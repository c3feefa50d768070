"""What every limit rests on: the fit, the posterior, and the way that the test is re-run."""

import math
from functools import cached_property

import numpy as np

from langlie_cli.analysis.counts import Counts
from langlie_cli.analysis.subject import Subject
from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.likelihood import Curve, Fits
from langlie_cli.fitting.parameters import ChanceAt, Quantile, Sigma
from langlie_cli.fitting.posterior import Posterior
from langlie_cli.notation import counted
from langlie_cli.simulation.departures import resembles, with_departures
from langlie_cli.simulation.engine import Experiment


def level_at(rig: Rig, point: float) -> float:
    """One limit in the rig's units."""
    return float(rig.limit_from_axis(point))


class FittedTest:
    """One test under one model. Each part is worked out when it is first needed."""

    def __init__(self, subject: Subject, model: str) -> None:
        self.subject, self.model = subject, model
        self.status = Status(subject.data.status[0])

    @property
    def fits(self) -> Fits:
        return self.subject.evidence.fits(self.model)

    @cached_property
    def counts(self) -> Counts | None:
        """Where the trials need no curve, or can show none."""
        subject = self.subject
        return (
            Counts(subject.levels, subject.goes, subject.rig)
            if subject.evidence.is_exact[0]
            else None
        )

    @property
    def posterior(self) -> Posterior | None:
        """None where there is no range to set the prior by."""
        return self.subject.evidence.posterior(self.model)

    @cached_property
    def shows_a_curve(self) -> bool:
        return bool(self.subject.evidence.shows_a_curve(self.model)[0])

    @property
    def most_sigma(self) -> float:
        """The bound that the Bayes limits assume."""
        return float(self.posterior.prior.most_sigma[0]) if self.posterior else math.nan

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

    def chance_at(self, level: float) -> ChanceAt:
        return ChanceAt(float(self.subject.rig.to_axis(level)))
