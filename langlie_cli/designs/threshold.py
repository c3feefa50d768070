"""The 1-in-6 and 0-of-20 tests: step down a ladder until one rung gives no go in N trials."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from langlie_cli.designs.options import COUNT, LEVELS, START, Inputs, Option
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Extra, Rule
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.binomial import most_likely_with_none
from langlie_cli.notation import chance, counted

LADDER = Option(
    "ladder", LEVELS, "The rungs; else all of --levels.", "The levels to step on, such as 5,10,20"
)
MAX_CLEAR = 1000


class Threshold(Rule):
    """Climb until something goes; then test the rung below the lowest go until it is clear."""

    title = "Threshold"
    options = (
        replace(START, question="", optional=True),
        Option("clear", COUNT, "No-goes that clear a rung.", default=6, phrase="{value} to clear"),
        LADDER,
    )
    interval = "bayes"  # it stops on its own outcomes, which calibration does not allow for
    ends_itself = True

    @classmethod
    def needs(cls, rig: Rig) -> list[Option]:
        return [] if rig.levels else [LADDER]

    @classmethod
    def check(cls, inputs: Inputs) -> None:
        if inputs["clear"] > MAX_CLEAR:
            raise LanglieError(f"--clear can be {MAX_CLEAR:,} at most.")
        levels = inputs.rig.levels
        if levels and inputs.options.get("start", levels[0]) not in levels:
            raise LanglieError("--start is not a level of the rig. Choose one that is.")
        if levels and (strays := set(inputs.options.get("ladder", ())) - set(levels)):
            raise LanglieError(f"--ladder has {min(strays):g}, which is not a level of the rig.")

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        return float(np.diff(np.sort(cls._levels(inputs))).min())

    @classmethod
    def stated_range(cls, inputs: Inputs) -> tuple[float, float]:
        """The ladder. The levels tested can be just two rungs, and say nothing of σ."""
        return float(cls._levels(inputs).min()), float(cls._levels(inputs).max())

    @staticmethod
    def _levels(inputs: Inputs) -> Array:
        return np.array(inputs.options.get("ladder", inputs.rig.levels))

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return {"ladder": tuple(rig.from_axis(centre + sigma * np.arange(-12, 7) / 2).tolist())}

    def _adopt(self, inputs: Inputs) -> None:
        super()._adopt(inputs)
        self._rungs = np.unique(self.rig.to_axis(self.grid.nearest(self._levels(inputs))))

    def _begin(self) -> None:
        self.lowest_go, self._highest = np.full(self.tests, np.inf), np.full(self.tests, -np.inf)

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        self.lowest_go = np.minimum(self.lowest_go, np.where(goes, points, np.inf))
        self._highest = np.maximum(self._highest, points)

    def _next(self) -> Array:
        if not self.done:
            start = self.inputs.options.get("start")
            return np.full(
                self.tests, self._rungs[-1] if start is None else self.rig.to_axis(start)
            )
        above = np.searchsorted(self._rungs, self._highest, side="right")
        below = np.searchsorted(self._rungs, self.lowest_go) - 1
        return np.asarray(self._rungs.take(np.where(self._no_go_yet, above, below), mode="clip"))

    @property
    def _no_go_yet(self) -> Array:
        return np.asarray(np.isinf(self.lowest_go))

    @property
    def _no_goes(self) -> Array:
        """At the level that is due."""
        return np.asarray(((self.data.levels == self._next()) & ~self.data.goes).sum(axis=0))

    @property
    def complete(self) -> Array:
        return np.asarray((self.lowest_go <= self._rungs[0]) | (self._no_goes >= self._clear))

    @property
    def _clear(self) -> int:
        return int(self.inputs["clear"])

    def _shown(self, point: float) -> str:
        return self.rig.show(self._level(point))

    def _level(self, point: float) -> float:
        return float(f"{self.rig.from_axis(point):.12g}")

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "the starting level"
        if self.complete[0]:
            return "the test is complete"
        if count := self._no_goes[0]:
            return f"no-go {count} of {self._clear} at {self._shown(self._next()[0])} so far"
        if self._no_go_yet[0]:
            return f"one rung {self._way(True)}, to find a go"
        return f"one rung {self._way(False)} from the go at {self._shown(self.lowest_go[0])}"

    def extra(self) -> Extra | None:
        complete, lowest = bool(self.complete[0]), float(self.lowest_go[0])
        clear = float(self._next()[0]) if complete and lowest > self._rungs[0] else None
        values = {
            "complete": complete,
            "lowest_go": None if self._no_go_yet[0] else self._level(lowest),
            "clear_level": None if clear is None else self._level(clear),
            "clear": self._clear,
        }
        lead = tuple(self._result(complete, lowest, clear))
        summary = f"limiting {lead[0].partition(': ')[2]}" if complete else "not complete"
        return Extra("threshold", self.title, values, (), summary=summary, lead=lead)

    def _result(self, complete: bool, lowest: float, clear: float | None) -> list[str]:
        limiting = f"Limiting level ({'highest' if self.rig.decreasing else 'lowest'} go)"
        if not complete:
            so_far = "no go" if self._no_go_yet[0] else f"a go at {self._shown(lowest)}"
            return [f"NOT COMPLETE: {so_far} so far, and no level is clear"]
        if clear is None:
            side = "above" if self.rig.decreasing else "below"
            return [
                f"{limiting}: at or {side} {self._shown(lowest)}",
                "No level is clear: it went at the end of the ladder.",
            ]
        count = int(self._no_goes[0])
        result = f"{'<' if self.rig.decreasing else '>'} {self._shown(clear)}"
        caution = (
            f"No go in {counted(count, 'trial')} shows only that P(go) there is below "
            f"{chance(most_likely_with_none(count, 0.05))}, with 95% confidence."
        )
        if not self._no_go_yet[0]:
            result = self._shown(lowest)
            caution += " The limiting level is no safe level, and a repeat often gives another."
        return [
            f"{limiting}: {result}",
            f"Clear level: {self._shown(clear)}, with no go in {count} of {count}",
            caution,
        ]
