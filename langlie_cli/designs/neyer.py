"""Neyer's D-optimal rule (Technometrics 36, 1994)."""

from collections.abc import Sequence

import numpy as np

from langlie_cli.designs.d_optimal import ROUNDING, FittingRule, d_optimal
from langlie_cli.fitting.batch import Array


class Neyer(FittingRule):
    """Search for both outcomes, halve the gap, then test where the most is learnt."""

    title = "Neyer"

    def _with_narrow_gap(self) -> Array:
        """The indices of the tests with no overlap whose gap is at most the guess at σ."""
        gap = self.gap
        return np.flatnonzero((gap >= 0) & (gap <= self.g * (1 + ROUNDING)))

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        self._scale_guess(self._with_narrow_gap(), 0.8)
        self._track_extremes(points, goes)

    def _next(self) -> Array:
        low, high = self.inputs.ends
        if not self.done:
            return np.full(self.tests, (low + high) / 2)
        lo, hi, g = self.lowest, self.highest, self.g
        point: Array = (self.highest_no_go + self.lowest_go) / 2
        if np.isinf(point).any():
            up = np.maximum(np.maximum((high + hi) / 2, hi + 2 * g), 2 * hi - lo)
            down = np.minimum(np.minimum((low + lo) / 2, lo - 2 * g), 2 * lo - hi)
            point = np.where(point == np.inf, up, np.where(point == -np.inf, down, point))
        if (tests := self._with_narrow_gap()).size:
            point[tests] = d_optimal(self.points[: self.done, tests], point[tests], g[tests])
        if (tests := np.flatnonzero(self.gap < 0)).size:
            point[tests] = self._d_optimal_at_fit(tests)
        return point

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "search: midway between the guessed bounds"
        if np.isinf(self.gap[0]):
            go = bool(self.goes[0, 0])
            return f"search: farther {self._way(not go)}, to find a {'no-go' if go else 'go'}"
        if self.gap[0] < 0:
            return "refine: where a trial tells most about the fitted curve"
        if self._with_narrow_gap().size:
            return "seek overlap: where a trial tells most, by the guessed sigma"
        return "narrow down: midway between the nearest go and no-go"
