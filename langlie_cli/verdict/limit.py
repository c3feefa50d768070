"""The judged limit: the one-sided limit of every verdict, all-fire level and no-fire level.

With one level or one outcome it is the exact binomial limit. Otherwise it is the more cautious of a
Bayes limit and a likelihood limit, since each fails where the other holds. A posterior averages
over curves, and so can pass a lot that one failing curve explains well. The likelihood ratio is
misled by an adaptive rule, which makes coin flips look steep.
"""

import math
from dataclasses import dataclass

import numpy as np

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.intervals import critical_value, root_limit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import Quantile, QuantileIfSteep
from langlie_cli.verdict.constants import TAIL_SHARE
from langlie_cli.verdict.evidence import Assumption, Evidence


@dataclass(frozen=True)
class JudgedLimit:
    """A limit on the p-quantile, from below (`side` -1) or above (+1) on the axis."""

    p: float
    side: int
    risk: float  # of the look
    curves: tuple[Assumption, ...]  # the most cautious of these counts

    @property
    def bayes_risk(self) -> float:
        return self.risk * (1 if self.p == 0.5 else TAIL_SHARE)

    def risk_spent(self, evidence: Evidence) -> Array:
        """The risk at which each test's limit holds. Only trials that overlap spend less on a tail;
        for any others, the limit can be that of the exact binomial rule."""
        return np.where(evidence.is_exact | evidence.is_parted, self.risk, self.bayes_risk)

    def levels(self, evidence: Evidence) -> Array:
        """Each test's limit in the rig's units: infinite if unbounded, and nan if it has none."""
        points = np.full(evidence.data.size, np.nan)
        if evidence.has_a_curve.any():
            limits = [self._likelihood_limit(evidence, curve) for curve in self.curves]
            limits += [self._bayes_limit(evidence, curve) for curve in self.curves]
            points = self.side * np.max(self.side * np.array(limits), axis=0)
        exact = evidence.exact_limit(self.p, self.side, self.risk)
        return np.where(evidence.is_exact, exact, evidence.level_at(points))

    def keeps_to(self, evidence: Evidence, level: float) -> Array:
        """Whether each test's limit is at this level or within it. That needs no search for the
        limit, which can lie exactly there."""
        # Each step looks only at the tests that are left, so the quick and the hard ones go first.
        keeps, curves = evidence.has_a_curve.copy(), sorted(self.curves, key=self._reach)[::-1]
        for curve in curves:
            if keeps.any():
                keeps[keeps] = self._likelihood_rules_out(evidence, curve, level, keeps)
        for curve in curves:
            chance = evidence.chance_beyond(curve, self.p, self.side, level, among=keeps)
            keeps &= chance <= self.bayes_risk
        if evidence.is_exact.any():
            exact = evidence.exact_limit(self.p, self.side, self.risk)
            keeps |= evidence.is_exact & (self.side * evidence.rig.direction * (exact - level) <= 0)
        return keeps

    def _reach(self, curve: Assumption) -> float:
        """How far to this side of its median a curve has its p-quantile, for a given width."""
        link = LINKS[curve.model]
        return float(self.side * link.quantile(self.p) * link.sigma_factor)

    def _bayes_limit(self, evidence: Evidence, curve: Assumption) -> Array:
        below = self.bayes_risk if self.side < 0 else 1 - self.bayes_risk
        return evidence.posterior_quantile(curve, Quantile(self.p), below)

    def _likelihood_limit(self, evidence: Evidence, curve: Assumption) -> Array:
        """The farthest p-quantile of any curve that fits the trials about as well as the best."""
        fits = evidence.fits(curve.model)
        return root_limit(fits, self._quantile(curve), self.side, self._critical_root(evidence))

    def _likelihood_rules_out(
        self, evidence: Evidence, curve: Assumption, level: float, among: Array
    ) -> Array:
        """For each test `among` these, whether every curve with its p-quantile past this level
        fits the trials much worse than the best."""
        fits = evidence.fits(curve.model).take(np.flatnonzero(among))
        root = self._quantile(curve).constrained_fit(fits, evidence.point_of(level)).root
        return np.asarray(-self.side * root >= self._critical_root(evidence)[among] * (1 - 1e-9))

    def _critical_root(self, evidence: Evidence) -> Array:
        """√(2d), where a curve is ruled out if its log-likelihood is d below the best."""
        binomial = math.sqrt(-2 * math.log(self.risk))
        return np.where(evidence.is_parted, binomial, critical_value(self.bayes_risk))

    def _quantile(self, curve: Assumption) -> Quantile:
        if curve.stated_sigma is None:
            return Quantile(self.p)
        return QuantileIfSteep(self.p, curve.stated_sigma * LINKS[curve.model].sigma_factor)
