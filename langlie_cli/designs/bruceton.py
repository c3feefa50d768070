"""The up-and-down rule (Dixon and Mood 1948)."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from langlie_cli.designs.dixon_mood import dixon_mood
from langlie_cli.designs.grouped import GROUPED_TARGET, GroupedRule
from langlie_cli.designs.options import START, STEP, Inputs, Option
from langlie_cli.designs.result import Result
from langlie_cli.designs.rig import TIE, Rig
from langlie_cli.designs.rule import span_from
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.notation import outcome_name


class Bruceton(GroupedRule):
    """One rung down after a go, one up after a no-go. The rig's --levels, if any, are the rungs."""

    title = "Bruceton"
    options = (START, STEP, GROUPED_TARGET)
    stall = 12  # this rule returns to old levels by design
    finer = "a smaller step, near the expected sigma (`langlie limits --step SIZE`)"

    @classmethod
    def needs(cls, rig: Rig) -> list[Option]:
        return [START] if rig.levels else super().needs(rig)

    @classmethod
    def needs_order(cls, inputs: Inputs) -> bool:
        return inputs.target != 0.5  # Dixon and Mood's sums need only the tally sheet

    @classmethod
    def has_own_mean_and_s(cls, options: Mapping[str, Any]) -> bool:
        return options.get("target") in (None, 0.5)

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        return span_from(inputs.rig, inputs["start"], inputs.options.get("step", 1))

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return {"start": float(rig.from_axis(centre)), "step": sigma}

    @classmethod
    def suited_curve(cls, inputs: Inputs) -> tuple[float, float]:
        rig = inputs.rig
        start = float(rig.to_axis(inputs["start"]))
        if not rig.levels:
            return start, inputs["step"]
        return start, float(np.sort(abs(rig.to_axis(rig.levels) - start))[1])  # to the next rung

    def _begin(self) -> None:
        super()._begin()
        self._start = float(self.rig.to_axis(self.inputs["start"]))
        self._ladder = np.sort(self.rig.to_axis(self.rig.levels)) if self.rig.levels else None
        self._origin, self._step = np.full(self.tests, self._start), self.inputs.options.get("step")
        self._since = 0  # the trials done before this step was taken up
        self._last_rung, self._rung = np.zeros((2, self.tests))  # the rung moved from, and to

    def _point_of(self, rungs: Array, tests: int | slice = slice(None)) -> Array:
        if self._ladder is not None:
            return self._ladder.take(rungs.astype(int), mode="clip")
        return np.asarray(self._origin[tests] + rungs * self._step)

    def _rung_of(self, points: Array, tests: Array) -> Array:
        """The nearest rung; halfway between two, the one nearer to the rung asked for."""
        if self._ladder is not None:
            place = np.interp(points, self._ladder, np.arange(self._ladder.size))
        else:
            place = (points - self._origin[tests]) / self._step
        return np.asarray(np.rint(place + TIE * np.sign(self._rung[tests] - place)))

    def _move(self, tests: Array, means: Array) -> None:
        self._last_rung[tests] = self._rung_of(means, tests)
        self._rung[tests] = self._last_rung[tests] + np.where(self.down[tests], -1, 1)

    def observe(self, levels: Array, goes: Array) -> None:
        super().observe(levels, goes)
        if self._ladder is None and self.inputs["step"] != self._step:
            # The new ladder runs through the last rung tested.
            pivot = np.where(self._size > 0, self._rung, self._last_rung)
            self._origin, self._rung = self._point_of(pivot), self._rung - pivot
            self._step, self._since = self.inputs["step"], self.done

    def _next(self) -> Array:
        return np.where(self._size == self.done, self._start, self._point_of(self._rung))

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "the starting level"
        if self._at_end():
            return "the last rung of the ladder, again"
        down = bool(self.down[0])
        return self.repeating or f"one step {self._way(not down)} after a {outcome_name(down)}"

    def _at_end(self) -> bool:
        return self._ladder is not None and not 0 <= self._rung[0] < self._ladder.size

    def warnings(self) -> list[str]:
        if self._at_end():
            return [
                "The ladder ends here, so the level repeats. If this goes on, the median is "
                "past the rig's levels: `langlie close` reports what the trials show."
            ]
        if self._ladder is not None:
            ignored = "step" in self.inputs.options and not self.done
            return ["The rig's --levels are the ladder, so --step is not used."] if ignored else []
        steps = self.inputs["step"] / (self.rig.resolution or self.inputs["step"])
        is_new = self.done == self._since
        if is_new and not self.rig.log and steps > 1 and abs(steps - round(steps)) > 1e-6:
            return ["--step is not a multiple of --resolution, so the rungs will be uneven."]
        _, exact, suggested = self.propose()
        rung = self._rung_of(self.rig.to_axis(suggested), np.arange(1))
        if self.grid.first <= exact[0] <= self.grid.last and rung[0] != self._rung[0]:
            return [
                "The rig's grid is coarser than --step, so the ladder stalls or skips rungs. "
                "Take a step that the rig can make: `langlie limits --step SIZE`."
            ]
        return []

    def result(self, test: int = 0) -> Result | None:
        if self.inputs.target != 0.5:
            return None
        since = slice(self._since, self.done), test
        data = Batch.of_one(self.points[since], self.goes[since])
        rungs = self._rung_of(data.levels[:, 0], np.full(data.trials, test))
        return dixon_mood(
            self.rig, self.grid, data, rungs, partial(self._point_of, tests=test), self._since
        )
