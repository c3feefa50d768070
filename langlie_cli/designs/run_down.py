"""The run-down, as percussion primers are tested, with its Spearman-Kärber mean and s."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from langlie_cli.designs.options import START, STEP, Inputs, Option
from langlie_cli.designs.result import Headline, Moments, Result, Stage
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import span_from
from langlie_cli.designs.set_levels import EACH, NEAR, SetLevels
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import listed, rounded, with_unit

MOST_LEVELS = 60  # in a simulated test, or counted in a gap


class Gap(NamedTuple):
    """Two points on the axis, and the levels of the ladder that were skipped between them."""

    low: float
    high: float
    levels: int


class RunDown(SetLevels):
    """Up from the start until all go; then down from below the start until none does."""

    title = "Run-down"
    options = (START, replace(STEP, question="Step between levels"), EACH)
    interval = "bayes"  # it stops on its own outcomes, which calibration does not allow for

    @classmethod
    def usual_name(cls, inputs: Inputs) -> str:
        return cls.title

    @classmethod
    def has_own_mean_and_s(cls, options: Mapping[str, Any]) -> bool:
        return True

    @classmethod
    def needs(cls, rig: Rig) -> list[Option]:
        return [START, EACH] if rig.levels else super().needs(rig)

    @classmethod
    def limits(cls, inputs: Inputs) -> tuple[float, float]:
        return inputs.rig.floor_from(inputs["start"]), math.inf

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        return span_from(inputs.rig, inputs["start"], inputs.options.get("step", 1))

    @classmethod
    def profile_from(cls, inputs: Inputs) -> float:
        return 100

    @classmethod
    def most_trials(cls, inputs: Inputs, planned: int) -> int:
        return int(inputs["each"]) * MOST_LEVELS

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return {"start": float(rig.from_axis(centre)), "step": sigma, "each": 10}

    def _begin(self) -> None:
        super()._begin()
        self._start = float(self.rig.to_axis(self.inputs["start"]))
        # A row for each side, with the lower one mirrored so that the two are handled alike: the
        # farthest level tested, the farthest with the wrong outcome, and the farthest without it.
        self._farthest, self._mixed, self._alike = np.full((3, 2, self.tests), -np.inf)

    def _settable(self, points: Array) -> Array:
        return self.rig.to_axis(self.grid.nearest(self.rig.from_axis(points)))

    def _rung_near(self, points: Array) -> Array:
        if self.rig.levels:
            rungs = self._settable(points)
            step = abs(self._next_rung(rungs, np.where(points > rungs, 1, -1)) - rungs)
        else:
            step = self.inputs["step"]
            rungs = self._settable(self._start + np.rint((points - self._start) / step) * step)
            # A larger step must not merge the levels of the one before it.
            step = min(x["step"] for done, x in self._changes.items() if done <= self.done)
        return np.where(abs(points - rungs) <= NEAR * step, rungs, points)

    def _next_rung(self, points: Array, way: Array | int) -> Array:
        """The next rung up or down the axis, or the point itself where the rig has none."""
        levels, up = self.rig.from_axis(points), np.asarray(way * self.rig.direction > 0)
        nudged = levels + np.where(up, 1e-11, -1e-11) * np.maximum(abs(levels), 1e-9)
        below, above = self.grid.around(nudged)
        rungs = self.rig.to_axis(np.where(up, above, below).clip(self.grid.first, self.grid.last))
        if not self.rig.levels:
            step = self.inputs["step"]
            stepped = self._start + (np.rint((points - self._start) / step) + way) * step
            rungs = way * np.maximum(way * rungs, way * self._settable(stepped))
        return np.where(way * (rungs - points) > 0, rungs, points)

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        super()._learn(levels, points, goes)
        placed = self._placed[self.done]
        here = self._placed[: self.done + 1] == placed
        shots, went = here.sum(axis=0), (here & self.goes[: self.done + 1]).sum(axis=0)
        sides, wrong = np.array([placed, -placed]), np.array([went < shots, went > 0])
        np.maximum(self._farthest, sides, out=self._farthest)
        np.maximum(self._mixed, sides, out=self._mixed, where=wrong)
        np.maximum(self._alike, sides, out=self._alike, where=~wrong & (shots >= self._each))

    @property
    def _end_reached(self) -> Array:
        """As (2, tests): whether a full level and every trial past it gave that side's outcome."""
        return np.asarray(self._alike > self._mixed)

    def _due(self) -> tuple[Array, Array]:
        """The next point on each side, and whether that side is unfinished; each is (2, tests)."""
        ends = self._farthest * [[1], [-1]]
        full = np.array([self._shots_at(end) >= self._each for end in ends])
        due = np.where(full, self._next_rung(ends, np.array([[1], [-1]])), ends)
        return due, ~self._end_reached & ~(full & (due == ends))

    def _next(self) -> Array:
        if not self.done:
            return np.full(self.tests, self._start)
        last = self._placed[self.done - 1]
        if (stays := self._shots_at(last) < self._each).all():
            return np.asarray(last)
        (up, down), (rising, falling) = self._due()
        return np.asarray(np.select([stays, rising, falling], [last, up, down], last))

    @property
    def complete(self) -> Array:
        return np.asarray(~self._due()[1].any(axis=0)) if self.done else np.zeros(self.tests, bool)

    def stage(self) -> Stage:
        aim = "none" if self._end_reached[0, 0] else "every shot"
        return self._stage(f"Go on until {aim} at a level goes.")

    def warnings(self) -> list[str]:
        when = "" if self.complete[0] else " before the test ends"
        remedy = f"To fire them, record with --at LEVEL{when}."
        return [f"{words} {remedy}" for words in self._skipped(0)]

    def reason(self, numbers: Sequence[int]) -> str:
        if self.complete[0]:
            return "the test is complete"
        if not self.done or self._shots_fired():
            return "the same level" if self.done else "the starting level"
        up = bool(self._due()[1][0, 0])
        return f"working {self._way(up)} until {'all go' if up else 'none goes'}"

    def model_free_estimate(self, p: float, tests: Array) -> Array | None:
        return np.array([self._moments(test).mean for test in tests]) if p == 0.5 else None

    def _rises(self, test: int) -> tuple[Array, Array]:
        """Between each level and the next: the midpoint, and the rise in the share of goes."""
        points, goes, shots = self._tally(test)
        return (points[1:] + points[:-1]) / 2, np.diff(goes / shots)

    def _moments(self, test: int) -> Moments:
        if not self._end_reached[:, test].all():
            return Moments()
        middles, rises = self._rises(test)
        mean = float(middles @ rises)
        variance = float((middles - mean) ** 2 @ rises)
        s = math.sqrt(variance) if variance >= 0 else math.nan
        skipped = max((gap.levels for gap in self._gaps(test)), default=0)
        return Moments(self.rig, mean, s, levels_skipped=skipped)

    @cached_property
    def _ladders(self) -> dict[int, "RunDown"]:
        """The ladder as it was set up and after each change, by the trials done before it."""
        return {done: RunDown({0: inputs}, 1, 0) for done, inputs in self._changes.items()}

    def _gaps(self, test: int) -> list[Gap]:
        """Where levels lack their shots, between two full ones with different shares of goes.

        The sums put that whole change at one point, which makes s too small. Levels are counted on
        the finest ladder that any shot was fired on, so a larger step hides none.
        """
        points, goes, shots = self._tally(test)
        full = shots >= self._each
        changes = np.flatnonzero(np.diff((goes / shots)[full]))
        lows, highs = points[full][changes], points[full][changes + 1]
        ladders = (ladder for done, ladder in self._ladders.items() if done < self.done)
        counts = np.max([0 * changes, *(x._rungs_between(lows, highs) for x in ladders)], axis=0)
        return [Gap(lows[i], highs[i], int(counts[i])) for i in np.flatnonzero(counts)]

    def _rungs_between(self, lows: Array, highs: Array) -> Array:
        counts = np.zeros(lows.size, int)
        for _ in range(MOST_LEVELS):
            rungs = self._next_rung(lows, 1)
            is_between = (lows < rungs) & (rungs + NEAR * (rungs - lows) < highs)
            if not is_between.any():
                break
            counts, lows = counts + is_between, rungs
        return counts

    def result(self, test: int = 0) -> Result:
        points, _, shots = self._tally(test)
        moments = self._moments(test)
        mean, s = moments.mean, moments.s
        level = float(self.rig.from_axis(mean))
        values = {"mean": level, "s": s, "complete": bool(self.complete[test])}
        caveats = (*self._uneven_caveats(points, shots), *self._skipped(test))
        if math.isnan(mean):
            why = f"The run {listed(self._ends_missed(test))}."
            headline = Headline("Mean and s", "not given", (why,), brief="no mean")
            return Result("run_down", self.title, values, (), (), headline, caveats, moments)
        precision = float(np.diff(points).min()) / 10
        shown = with_unit(rounded(level, span_from(self.rig, level, precision)), self.rig.unit)
        spread = "s is not given: the shares of goes fall too often as the level rises."
        if s >= 0:
            spread = f"{moments.s_words} (the standard deviation)"
        if s == 0:
            caveats += (
                "No level gave both outcomes, so s = 0 says only that the step was too large.",
            )
            moments = moments._replace(s=math.nan)
        headline = Headline("Mean", shown, (spread,), level, f"mean {shown}")
        working = (
            "f is the share of goes, Δf its rise from the level before, and m lies midway between "
            f"the two{', in log10' if self.rig.log else ''}. The mean is Σ m·Δf, and s² is "
            "Σ (m − mean)²·Δf, with no correction for grouping (Spearman-Kärber).",
        )
        table = tuple(self._table(test, mean, precision))
        return Result("run_down", self.title, values, working, table, headline, caveats, moments)

    def _ends_missed(self, test: int) -> Iterator[str]:
        for side, outcome in enumerate(("all went", "none went")):
            if not self._end_reached[side, test]:
                ended = self.done and not self._due()[1][side, test]
                how = "came to the end of the rig before" if ended else "has not ended on"
                yield f"{how} a level at which {outcome}"

    def _skipped(self, test: int) -> Iterator[str]:
        if pairs := [f"{self._shown(x.low)} and {self._shown(x.high)}" for x in self._gaps(test)]:
            yield f"Levels were skipped between {'; '.join(pairs[:5])}, which can make s too small."

    def _table(self, test: int, mean: float, precision: float) -> Iterator[tuple[str, ...]]:
        (points, goes, shots), (middles, rises) = self._tally(test), self._rises(test)
        middles, mean = self.rig.direction * middles, self.rig.direction * mean
        terms = np.array([middles * rises, (middles - mean) ** 2 * rises]).T

        def sums(first: float, second: float) -> tuple[str, str]:
            return rounded(first, precision / 10), rounded(second, precision * precision)

        yield "Level", "Goes", "f", "Δf", "m", "m·Δf", "(m − mean)²·Δf"
        for i, point in enumerate(points):
            counts = self.rig.number(self.rig.level_of(point)), f"{goes[i]:.0f} / {shots[i]}"
            step = (f"{rises[i - 1]:.3f}", rounded(middles[i - 1], precision), *sums(*terms[i - 1]))
            yield *counts, f"{goes[i] / shots[i]:.3f}", *(step if i else ("",) * 4)
        yield "Sum", "", "", "1.000", "", *sums(*terms.sum(axis=0))
