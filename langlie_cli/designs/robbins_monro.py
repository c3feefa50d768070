"""Stochastic approximation (Robbins and Monro 1951)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from langlie_cli.designs.rule import Extra, Rule, span_from
from langlie_cli.notation import outcome_name, percent, rounded, with_unit

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from langlie_cli.designs.rig import Rig
    from langlie_cli.designs.setup import Setup
    from langlie_cli.fitting.batch import Array


class RobbinsMonro(Rule):
    """x(n+1) = x(n) - (gain / n) (y(n) - target). The next level is itself the estimate."""

    title = "Robbins-Monro"
    required = ("start", "gain")
    defaults: ClassVar[Mapping[str, Any]] = {"target": 0.5}

    @classmethod
    def span(cls, setup: Setup) -> float:
        return span_from(setup.rig, setup["start"], setup["gain"])

    @classmethod
    def profile_from(cls, setup: Setup) -> float:
        return np.inf  # levels that converge never pin down σ

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        from statistics import NormalDist

        curve = NormalDist(centre, sigma)
        start = curve.inv_cdf(target)  # the best gain is one over the curve's slope there
        return {"start": float(rig.from_axis(start)), "gain": 1 / curve.pdf(start)}

    def _begin(self) -> None:
        self._point = np.full(self.tests, self.rig.to_axis(self.setup["start"]))

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        step = self.setup["gain"] / (self.done + 1) * (goes - self.setup["target"])
        self._point = self._unrounded(levels, points) - step

    def _next(self) -> Array:
        return self._point

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "the starting level"
        go = bool(self.goes[self.done - 1, 0])
        return f"a shrinking step {self._way(not go)} after a {outcome_name(go)}"

    def own_estimate(self, p: float) -> Array | None:
        return self._point if p == self.setup["target"] else None

    def extra(self) -> Extra | None:
        if not self.done:
            return None
        target, level = self.setup["target"], float(self.propose().exact[0])
        step = span_from(self.rig, level, self.setup["gain"] / self.done)
        lines = [
            "The final level assumes no shape for the curve. It has no interval of its own, and "
            "is only as good as the start and the gain let it be."
        ]
        goes = self.data.goes[:, 0]
        if goes.all() or not goes.any():
            lines.append("With one outcome only, it has not yet reached the level sought.")
        if not self.setup.grid.low <= level <= self.setup.grid.high:
            lines.append("It lies outside the rig's range, where no trial can support it.")
        shown = with_unit(rounded(level, step), self.rig.unit)
        return Extra(
            "robbins_monro",
            self.title,
            {"p": target, "estimate": level},
            tuple(lines),
            headline=f"{percent(target)} point: {shown} (the final level, a model-free estimate)",
        )
