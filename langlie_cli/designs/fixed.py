"""A fixed ladder: so many shots at each level. One level makes a screening or a demonstration."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from langlie_cli.designs.options import LEVELS, Inputs, Option
from langlie_cli.designs.result import Result, Stage
from langlie_cli.designs.rig import MAX_LEVELS, Grid, Rig
from langlie_cli.designs.set_levels import EACH, MAX_EACH, NEAR, SetLevels
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.binomial import trials_to_show
from langlie_cli.notation import counted, decimals_of, in_full, listed, percent, quoted, with_unit
from langlie_cli.requirements.requirement import CONFIDENCE, Requirement


def _check_ladder(levels: tuple[float, ...], what: str, rig: Rig) -> None:
    if not 1 <= len(set(levels)) == len(levels) <= MAX_LEVELS:
        raise LanglieError(f"{what} needs 1 to {MAX_LEVELS:,} levels, each once, such as 5,10,20.")
    for level in levels:
        rig.check(level, f"each of {what}")
        if not rig.allows(level):
            raise LanglieError(f"{what} has {in_full(level)}, which is not a level of the rig.")


IN_ORDER = replace(
    LEVELS,
    check=_check_ladder,
    show=lambda levels, rig: with_unit(", ".join(map(in_full, levels)), rig.unit),
)


def _success_run(requirement: Requirement, decreasing: bool) -> tuple[int, bool]:
    """How many like outcomes in a row demonstrate the requirement, and whether they are goes."""
    assert requirement.p is not None
    go = (requirement.criterion.way < 0) != decreasing
    p_failure = 1 - requirement.p if go else requirement.p
    return trials_to_show(p_failure, 1 - (requirement.confidence or CONFIDENCE)), go


class Fixed(SetLevels):
    """Test the levels in the order given. A level that was skipped is asked for at the end."""

    title = "Fixed-level"
    options = (
        Option("ladder", IN_ORDER, "The levels, in order.", "The levels to test, such as 5,10,20"),
        EACH,
    )

    @classmethod
    def usual_name(cls, inputs: Inputs) -> str:
        return "Test at fixed levels" if inputs["ladder"][1:] else "Test at one level"

    @classmethod
    def planned_levels(cls, inputs: Inputs) -> tuple[float, ...]:
        return tuple(inputs["ladder"])

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        """A span so small that a rig with no grid can be set to each level just as given."""
        return 10.0 ** (1 - max(map(decimals_of, inputs["ladder"])))

    @classmethod
    def most_trials(cls, inputs: Inputs, planned: int) -> int:
        return int(inputs["each"]) * len(inputs["ladder"])

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        levels = rig.from_axis(centre + sigma * np.linspace(-1.5, 1.5, 5))
        if rig.has_grid:
            levels = Grid(rig, -np.inf, np.inf, 1).nearest(levels)
        return {"ladder": tuple(levels.tolist()), "each": 6}

    @classmethod
    def sized_for(
        cls, given: Mapping[str, Any], requirements: Sequence[Requirement]
    ) -> dict[str, Any]:
        ladder = LEVELS.take(given.get("ladder") or (), "--ladder")
        quantiles = [one for one in requirements if one.p is not None]
        if len(ladder) != 1 or not quantiles or given.get("each") is not None:
            return {}
        each = max(_success_run(one, bool(given.get("decreasing")))[0] for one in quantiles)
        if each > MAX_EACH:
            raise LanglieError(
                f"At one level, that takes {each:,} trials, and a session holds {MAX_EACH:,}. "
                "Choose another --design."
            )
        return {"each": each}

    @classmethod
    def check_requirement(cls, inputs: Inputs, requirement: Requirement) -> str:
        notice = super().check_requirement(inputs, requirement)
        if (level := cls.only_level(inputs)) is None:
            return notice
        if requirement.p is None or requirement.deviations:
            raise cls._cannot_answer(requirement, "A mean and s take several levels")
        if not requirement.criterion._replace(strict=False).admits(level):
            remedy = f"Its one level, {inputs.rig.show(level)}, must be within the requirement"
            raise cls._cannot_answer(requirement, remedy)
        trials, go = _success_run(requirement, inputs.rig.decreasing)
        short = f" The {inputs['each']:,} planned are too few." if inputs["each"] < trials else ""
        return (
            f"It takes {counted(trials, 'trial')}, all {'goes' if go else 'no-goes'}, to show "
            f"{quoted(requirement.text)} with {percent(requirement.confidence or CONFIDENCE)} "
            f"confidence.{short}"
        )

    def _begin(self) -> None:
        super()._begin()
        settable = self.grid.nearest(np.array(self.inputs["ladder"]))
        self._rungs = self.rig.to_axis(list(dict.fromkeys(settable.tolist())))
        # With one level, every shot counts toward the plan, whatever level was typed for it.
        self._near = NEAR * np.diff(np.sort(self._rungs)).min(initial=np.inf)
        self._shots = np.zeros((self._rungs.size, self.tests), int)
        self._last = np.zeros(self.tests, int)  # the rung last tested

    def _rung_near(self, points: Array) -> Array:
        nearest = self._rungs[abs(self._rungs[:, None] - points).argmin(axis=0)]
        return np.where(abs(nearest - points) <= self._near, nearest, points)

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        super()._learn(levels, points, goes)
        hit = self._rungs[:, None] == self._placed[self.done]
        self._shots += hit
        self._last = np.where(hit.any(axis=0), hit.argmax(axis=0), self._last)

    def _next(self) -> Array:
        ahead = (np.arange(self._rungs.size)[:, None] - self._last) % self._rungs.size
        due = (ahead + self._rungs.size * (self._shots >= self._each)).argmin(axis=0)
        return np.asarray(self._rungs[due])

    @property
    def complete(self) -> Array:
        return np.asarray((self._shots >= self._each).all(axis=0))

    def stage(self) -> Stage:
        left = int(np.maximum(self._each - self._shots[:, 0], 0).sum())
        return self._stage(f"Go on: {counted(left, 'more shot')} to fire.")

    def reason(self, numbers: Sequence[int]) -> str:
        if self.complete[0]:
            return "the test is complete"
        number = self._rungs.tolist().index(self.propose().point[0]) + 1
        return f"level {number} of {self._rungs.size}" if self._rungs.size > 1 else "the one level"

    def result(self, test: int = 0) -> Result:
        """The counts at each level. The report adds the fit, or at one level the exact limit."""
        points, goes, shots = self._tally(test)
        caveats = [*self._uneven_caveats(points, shots)]
        if missed := [self._shown(x) for x in self._rungs[self._shots[:, test] == 0]]:
            caveats.append(f"Not tested, though planned: {listed(missed, 5)}.")
        values = {
            "complete": bool(self.complete[test]),
            "levels": [*map(self.rig.level_of, points)],
            "goes": goes.astype(int).tolist(),
            "trials": shots.tolist(),
        }
        return Result("fixed", self.title, values, caveats=tuple(caveats))


def level_that_settles(rig: Rig, requirements: Sequence[Requirement]) -> float | None:
    """Where to fire every shot for a lone requirement on the median: at the level required, or the
    nearest harder one that the rig has. None for other requirements, or if it has no such level."""
    if len(requirements) != 1 or requirements[0].kind != "median":
        return None
    criterion = requirements[0].criterion._replace(strict=False)
    if not rig.bounds[0] <= criterion.level <= rig.bounds[1]:
        return None
    levels = [criterion.level]
    if rig.has_grid:
        levels = np.ravel(Grid(rig, -np.inf, np.inf, 1).around(np.array(levels))).tolist()
    harder = (x for x in levels if criterion.admits(x) and rig.ends[0] <= x <= rig.ends[1])
    return min(harder, key=lambda level: abs(level - criterion.level), default=None)
