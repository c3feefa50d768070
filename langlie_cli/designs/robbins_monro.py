"""Stochastic approximation (Robbins and Monro 1951)."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from langlie_cli.designs.options import SIZE, START, TARGET, Inputs, Option
from langlie_cli.designs.result import Headline, Result
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule, span_from
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import outcome_name, point_name, rounded, with_unit


class RobbinsMonro(Rule):
    """x(n+1) = x(n) - (gain / n) (y(n) - target). The next level is itself the estimate."""

    title = "Robbins-Monro"
    options = (START, Option("gain", SIZE, "About 2.5 sigma.", "Gain (about 2.5 sigma)"), TARGET)

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        return span_from(inputs.rig, inputs["start"], inputs["gain"])

    @classmethod
    def profile_from(cls, inputs: Inputs) -> float:
        return np.inf  # levels that converge never pin down σ

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        curve = NormalDist(centre, sigma)
        start = curve.inv_cdf(target)  # the best gain is one over the curve's slope there
        return {"start": float(rig.from_axis(start)), "gain": 1 / curve.pdf(start)}

    def _begin(self) -> None:
        self._point = np.full(self.tests, self.rig.to_axis(self.inputs["start"]))

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        step = self.inputs["gain"] / (self.done + 1) * (goes - self.inputs["target"])
        self._point = self._unrounded(levels, points) - step

    def _next(self) -> Array:
        return self._point

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "the starting level"
        go = bool(self.goes[self.done - 1, 0])
        return f"a shrinking step {self._way(not go)} after a {outcome_name(go)}"

    def model_free_estimate(self, p: float, tests: Array) -> Array | None:
        return self._point[tests] if p == self.inputs["target"] else None

    def result(self, test: int = 0) -> Result | None:
        if not self.done:
            return None
        target, level = self.inputs["target"], float(self.propose().exact[test])
        step = span_from(self.rig, level, self.inputs["gain"] / self.done)
        shown = with_unit(rounded(level, step), self.rig.unit)
        working = [
            f"The final level, {shown}, assumes no shape of curve. It has no interval of its own, "
            "and can be far out if the start or the gain was badly chosen."
        ]
        remarks = ["This is the level that the shrinking steps ended on."]
        if not self.grid.low <= level <= self.grid.high:
            remarks.append("It lies outside the rig's range, where no trial can support it.")
        headline: Headline | None = Headline(
            point_name(target), shown, tuple(remarks), level, kind="median" if target == 0.5 else ""
        )
        goes = self.data.goes[:, test]
        if goes.all() or not goes.any():
            working.append("With one outcome only, it has not yet reached the level sought.")
            headline = None
        values = {"p": target, "estimate": level}
        return Result("robbins_monro", self.title, values, tuple(working), headline=headline)
