"""The base of designs that fire a set number of shots at each level, whatever the outcomes."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from langlie_cli.designs.options import COUNT, Inputs, Option
from langlie_cli.designs.result import Stage
from langlie_cli.designs.rule import Rule
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import listed

EACH = Option(
    "each", COUNT, "Shots at each level.", "Shots at each level", phrase="{value} a level"
)
MAX_EACH = 10_000
NEAR = 0.2  # of a step: a shot that is off by less counts toward the level that was meant


class SetLevels(Rule):
    """A rule that follows the operator: the level last tested is due until it has all its shots."""

    takes_plan = False
    takes_tallies = True
    stall = None

    @classmethod
    def check(cls, inputs: Inputs) -> None:
        if inputs["each"] > MAX_EACH:
            raise LanglieError(f"--each can be {MAX_EACH:,} at most.")

    @classmethod
    def sizes(cls, inputs: Inputs) -> list[dict[str, int]]:
        """Values of --each, from the number given up to six times as many."""
        each, whole = inputs["each"], cls.most_trials(inputs, 0)
        factors = (x for x in (1, 1.5, 2, 3, 4, 6) if x == 1 or x * whole <= MAX_EACH)
        return [{"each": x} for x in dict.fromkeys(round(factor * each) for factor in factors)]

    @classmethod
    def measures_tails(cls, inputs: Inputs) -> bool:
        return True

    def _begin(self) -> None:
        self._each = int(self.inputs["each"])
        self._placed = np.empty(self.points.shape)  # each trial's rung, or its own point

    @abstractmethod
    def _rung_near(self, points: Array) -> Array:
        """The rung that each point counts toward, or else the point itself."""

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        self._placed[self.done] = self._rung_near(points)

    def _shots_at(self, points: Array) -> Array:
        return np.asarray((self._placed[: self.done] == points).sum(axis=0))

    def _tally(self, test: int) -> tuple[Array, Array, Array]:
        """The levels of one test, rising along the axis, with the goes and the shots at each."""
        points, index, shots = np.unique(
            self._placed[: self.done, test], return_inverse=True, return_counts=True
        )
        return points, np.bincount(index, self.goes[: self.done, test], points.size), shots

    def _shots_fired(self, level: float | None = None) -> int:
        """How many shots the first test has had at a level; by default, at the suggested one."""
        point = self.propose().point if level is None else self.rig.to_axis([level])
        return int(self._shots_at(self._rung_near(point))[0])

    def shots_due(self, level: float | None = None) -> int:
        return max(self._each - self._shots_fired(level), 0)

    def position(self) -> str:
        shot = self._shots_fired() + 1
        return f"shot {shot:,} of {self._each:,}" if shot <= self._each else "an extra shot"

    def _stage(self, to_go_on: str) -> Stage:
        if not self.complete[0]:
            return Stage(False, to_go_on)
        return Stage(True, "The test is complete.", bool((self._tally(0)[2] != self._each).any()))

    def _uneven_caveats(self, points: Array, shots: Array) -> Iterator[str]:
        odd = shots != self._each
        if odd.any():
            counts = zip(points[odd], shots[odd], strict=True)
            actual = listed((f"{count} at {self._shown(point)}" for point, count in counts), 5)
            yield f"The plan was {self._each} shots a level, but there were {actual}."
