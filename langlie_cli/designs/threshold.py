"""The 1-in-6 and 0-of-20 tests: step down a ladder until one rung gives no go in N trials."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from langlie_cli.designs.options import COUNT, LEVELS, START, Inputs, Option
from langlie_cli.designs.result import Headline, Result, Span, Stage
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.binomial import upper_limit_if_unseen
from langlie_cli.notation import chance, counted
from langlie_cli.requirements.requirement import Requirement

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
    seeks_a_point = False
    takes_plan = False
    stall = None  # it repeats levels on purpose, and needs no overlap
    _rungs_ever: Array = np.empty(0)  # with those that a change of limits has since removed

    @classmethod
    def usual_name(cls, inputs: Inputs) -> str:
        return "1-in-6 test" if inputs["clear"] == 6 else f"0-of-{inputs['clear']} test"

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
    def usual(cls, habits: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
        """Drop the rig's usual start if it is not on the ladder given."""
        rungs = given.get("ladder", given.get("levels"))
        return {k: x for k, x in habits.items() if k != "start" or not rungs or x in rungs}

    @classmethod
    def check_requirement(cls, inputs: Inputs, requirement: Requirement) -> str:
        if requirement.kind != "limiting":
            remedy = 'Write one such as "limiting at least 80", or choose another --design'
            raise cls._cannot_answer(requirement, remedy)
        low, high = float(cls._levels(inputs).min()), float(cls._levels(inputs).max())
        if not low <= requirement.criterion.level <= high:
            ends = f"{inputs.rig.number(low)} to {inputs.rig.show(high)}"
            raise cls._cannot_answer(requirement, f"Its ladder runs from {ends}: check the level")
        if requirement.criterion.level in cls._levels(inputs):
            return ""
        return (
            f"{inputs.rig.show(requirement.criterion.level)} is not on the ladder, so the "
            "requirement is judged by the rungs beside it. To test there, add it to --ladder."
        )

    @classmethod
    def most_trials(cls, inputs: Inputs, planned: int) -> int:
        """No rung is tested more than --clear times, and a start may be off the ladder."""
        return int(inputs["clear"] * cls._levels(inputs).size) + 1

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        return float(np.diff(np.sort(cls._levels(inputs))).min())

    @staticmethod
    def _levels(inputs: Inputs) -> Array:
        return np.array(inputs.options.get("ladder", inputs.rig.levels))

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return {"ladder": tuple(rig.from_axis(centre + sigma * np.arange(-12, 7) / 2).tolist())}

    def _adopt(self, inputs: Inputs) -> None:
        super()._adopt(inputs)
        self._rungs = np.unique(self.rig.to_axis(self.grid.nearest(self._levels(inputs))))
        self._rungs_ever = np.union1d(self._rungs_ever, self._rungs)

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
        return np.asarray(self._rungs.take(np.where(self._nothing_went, above, below), mode="clip"))

    @property
    def _nothing_went(self) -> Array:
        return np.asarray(np.isinf(self.lowest_go))

    @property
    def _no_go_count(self) -> Array:
        """How many no-goes each test has had at the level that is due."""
        return np.asarray(((self.data.levels == self._next()) & ~self.data.goes).sum(axis=0))

    @property
    def complete(self) -> Array:
        return np.asarray((self.lowest_go <= self._rungs[0]) | (self._no_go_count >= self._clear))

    @property
    def _clear(self) -> int:
        return int(self.inputs["clear"])

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "the starting level"
        if self.complete[0]:
            return "the test is complete"
        if count := self._no_go_count[0]:
            return f"no-go {count} of {self._clear} at {self._shown(self._next()[0])} so far"
        if self._nothing_went[0]:
            return f"one rung {self._way(True)}, to find a go"
        return f"one rung {self._way(False)} from the go at {self._shown(self.lowest_go[0])}"

    def limiting_points(self, tests: Array) -> Array:
        return np.asarray(self.lowest_go[tests])

    def stage(self) -> Stage:
        if self.complete[0]:
            return Stage(True, "The test is complete.")
        return Stage(False, "Go on until one level is clear.")

    def result(self, test: int = 0) -> Result:
        complete, lowest = bool(self.complete[test]), float(self.lowest_go[test])
        went = None if math.isinf(lowest) else self.rig.level_of(lowest)
        clear = (
            self.rig.level_of(self._next()[test]) if complete and lowest > self._rungs[0] else None
        )
        values = {"complete": complete, "lowest_go": went, "clear_level": clear}
        if complete:
            headline = self._headline(went, clear, int(self._no_go_count[test]))
        else:
            so_far = "Nothing has gone" if went is None else f"It went at {self.rig.show(went)}"
            line = f"{so_far}, and {self._shown(self._next()[test])} has yet to be cleared."
            value = "not found, as the test is NOT COMPLETE"
            headline = Headline(
                "Limiting level", value, (line,), None, "not complete", kind="limiting"
            )
        lines = (*headline.lines, *self._energies(went, clear))
        return Result(
            "threshold",
            self.title,
            values | {"clear": self._clear},
            headline=headline._replace(lines=lines, stands_alone=True),
            limiting=self._limiting(went, clear, complete),
        )

    def _limiting(self, went: float | None, clear: float | None, complete: bool) -> Span:
        """Bounds on the limiting level: a go bounds one side, and a clear level the other.

        A rung between the two that was removed from the ladder might have given a go.
        """
        beyond = self.rig.direction * math.inf
        near, far = -beyond, beyond if went is None else went
        if clear is not None:
            near = math.nextafter(clear, beyond) if went is None else went
            rungs = map(self.rig.level_of, self._rungs_ever)
            between = (x for x in rungs if min(clear, far) < x < max(clear, far))
            near = near if went is None else next(between, went)
        return Span(min(near, far), max(near, far), complete)

    def _headline(self, went: float | None, clear: float | None, count: int) -> Headline:
        name, show, falling = "Limiting level", self.rig.show, self.rig.decreasing
        if clear is None:
            value = f"at or {'above' if falling else 'below'} {show(went or 0)}"
            line = "No level is clear: it went at the end of the ladder."
            return Headline(name, value, (line,), brief=f"limiting {value}", kind="limiting")
        value = f"{'below' if falling else 'above'} {show(clear)}"
        brief = f"{'<' if falling else '>'} {show(clear)}"
        lines = [
            f"Clear level: {show(clear)}, where nothing went in {counted(count, 'trial')}",
            "That shows only that the chance of a go there is below "
            f"{chance(upper_limit_if_unseen(count, 0.05))}, with 95% confidence.",
        ]
        if went is not None:
            value = brief = show(went)
            lines.append(
                f"{value} is the {'highest' if falling else 'lowest'} level with a go. It is not "
                "a safe level, and a repeat test often ends on another."
            )
        return Headline(name, value, tuple(lines), went, f"limiting {brief}", kind="limiting")

    def _energies(self, *heights: float | None) -> Iterator[str]:
        rig, known = self.rig, [x for x in heights if x is not None]
        if rig.mass and known:
            energies = "; ".join(f"{rig.show(x)} is {rig.energy(x)}" for x in known)
            yield f"With the {rig.mass:g} kg mass, {energies}."
