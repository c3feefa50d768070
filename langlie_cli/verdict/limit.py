"""The judged limit: the one-sided limit of every verdict, all-fire level and no-fire level.

With one level or one outcome it is the exact binomial limit. Otherwise it is the more cautious of a
Bayes limit and a likelihood limit, since each fails where the other holds. A posterior averages
over curves, and so can pass a lot that one failing curve explains well. The likelihood ratio is
misled by an adaptive rule, which makes coin flips look steep.

Under a stated bound on σ, a tail is never put farther out than the sum that a reader does by hand:
the median's limit, plus so many times that bound.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.intervals import critical_value, root_limit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import Quantile, QuantileIfSteep
from langlie_cli.verdict.constants import TAIL_SHARE
from langlie_cli.verdict.evidence import Assumption, Evidence

ANY_CURVE = "any-curve"


class OneSidedLimit(NamedTuple):
    """A limit in the rig's units: infinite if it is unbounded, and nan if there is none.

    `method` names the rule that set it: binomial, bayes, likelihood or stated-sigma; or any-curve,
    for the most cautious of several curves.
    """

    method: str | None = None
    level: float = math.nan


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

    def risk_spent(self, evidence: Evidence, method: str | None) -> float:
        """The risk at which one test's limit holds. Trials that do not overlap spend the whole of
        it even on a tail, since their limit can be that of the exact binomial rule."""
        needs_no_share = (evidence.is_exact | evidence.is_parted)[0] and method != "stated-sigma"
        return self.risk if needs_no_share else self.bayes_risk

    def of_one_test(self, evidence: Evidence) -> OneSidedLimit:
        on_each_curve = [self._on_curve(evidence, curve) for curve in self.curves]
        method, point = max(on_each_curve, key=self._outward)
        if math.isnan(point):
            return OneSidedLimit()
        if len(self.curves) > 1 and method != "binomial":
            method = ANY_CURVE
        return OneSidedLimit(method, float(evidence.level_at(np.array([point]))[0]))

    def _outward(self, limit: tuple[str, float]) -> float:
        """How far out a limit lies. To have none is as cautious as can be."""
        _, point = limit
        return math.inf if math.isnan(point) else self.side * point

    def _on_curve(self, evidence: Evidence, curve: Assumption) -> tuple[str, float]:
        """One test's limit on one curve: the rule that sets it, and its point on the axis."""
        if evidence.has_a_curve[0]:
            bayes = "bayes", float(self._bayes_limit(evidence, curve)[0])
            likelihood = "likelihood", float(self._likelihood_limit(evidence, curve)[0])
            limit = max(bayes, likelihood, key=self._outward)
        elif evidence.is_exact[0]:
            limit = "binomial", float(evidence.exact_limit(self.p, self.side, self.risk)[0])
        else:
            return "", math.nan
        if not self._is_capped(curve):
            return limit
        _, median = self._of_median()._on_curve(evidence, curve)
        capped = "stated-sigma", median + self._distance_from_median(curve)
        return min(limit, capped, key=self._outward)

    def keeps_to(self, evidence: Evidence, level: float) -> Array:
        """Whether each test's limit is at this level or within it. That needs no search for the
        limit, which can lie exactly there."""
        point, keeps = float(evidence.point_of(level)), np.ones(evidence.data.size, bool)
        # Each curve looks only at the tests that are left, so the hardest to pass goes first.
        for curve in sorted(self.curves, key=self._reach, reverse=True):
            keeps = self._keeps_on_curve(evidence, curve, point, among=keeps)
        return keeps

    def _keeps_on_curve(
        self, evidence: Evidence, curve: Assumption, point: float, among: Array
    ) -> Array:
        keeps = among & evidence.has_a_curve
        if keeps.any():  # the likelihood is far quicker than the posterior, so it goes first
            keeps[keeps] = self._likelihood_rules_out(evidence, curve, point, keeps)
        keeps &= evidence.chance_beyond(curve, self.p, self.side, point, keeps) <= self.bayes_risk
        if evidence.is_exact.any():
            exact = evidence.exact_limit(self.p, self.side, self.risk)
            keeps |= among & evidence.is_exact & (self.side * (exact - point) <= 0)
        if self._is_capped(curve):
            median = point - self._distance_from_median(curve)
            keeps |= self._of_median()._keeps_on_curve(evidence, curve, median, among & ~keeps)
        return np.asarray(keeps)

    def _is_capped(self, curve: Assumption) -> bool:
        """Whether a stated σ bounds this limit: that of a tail, on its outer side."""
        return curve.stated_sigma is not None and self.side * (self.p - 0.5) > 0

    def _of_median(self) -> "JudgedLimit":
        """The median's limit on this side, at a tail's share of the risk."""
        return replace(self, p=0.5, risk=self.bayes_risk)

    def _distance_from_median(self, curve: Assumption) -> float:
        """From the median to the p-quantile along the axis, with σ at its stated bound."""
        assert curve.stated_sigma is not None
        return self.side * self._reach(curve) * curve.stated_sigma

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
        self, evidence: Evidence, curve: Assumption, point: float, among: Array
    ) -> Array:
        """For each test `among` these, whether every curve with its p-quantile past this point
        fits the trials much worse than the best."""
        fits = evidence.fits(curve.model).take(np.flatnonzero(among))
        root = self._quantile(curve).constrained_fit(fits, point).root
        return np.asarray(-self.side * root >= self._critical_root(evidence)[among] * (1 - 1e-9))

    def _critical_root(self, evidence: Evidence) -> Array:
        """√(2d), where a curve is ruled out if its log-likelihood is d below the best."""
        binomial = math.sqrt(-2 * math.log(self.risk))
        return np.where(evidence.is_parted, binomial, critical_value(self.bayes_risk))

    def _quantile(self, curve: Assumption) -> Quantile:
        if curve.stated_sigma is None:
            return Quantile(self.p)
        return QuantileIfSteep(self.p, curve.stated_sigma * LINKS[curve.model].sigma_factor)
