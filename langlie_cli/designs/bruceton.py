"""The up-and-down rule, with the estimates of Dixon and Mood (1948)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from langlie_cli.designs.options import SIZE, START, Inputs, Option
from langlie_cli.designs.rig import TIE, Rig
from langlie_cli.designs.rule import Extra, Rule, span_from
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import outcome_name, rounded, significant, with_unit

VALID_FROM = 0.3  # the least M for which Dixon and Mood's s holds
MAX_RUNGS = 200  # in a tally


class Bruceton(Rule):
    """One rung down after a go, one up after a no-go. The rig's --levels, if any, are the rungs."""

    title = "Bruceton"
    options = (
        START,
        Option("step", SIZE, "Distance between rungs.", "Step between levels (about one sigma)"),
    )
    stall = 12  # going back to old levels is this rule's way
    finer = "a new session with a smaller --step, near the expected sigma"

    @classmethod
    def needs(cls, rig: Rig) -> list[Option]:
        return [START] if rig.levels else super().needs(rig)

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        return span_from(inputs.rig, inputs["start"], inputs.options.get("step", 1))

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return {"start": float(rig.from_axis(centre)), "step": sigma}

    def _begin(self) -> None:
        self._start = float(self.rig.to_axis(self.inputs["start"]))
        self._ladder = np.sort(self.rig.to_axis(self.rig.levels)) if self.rig.levels else None
        self._rung = np.zeros(self.tests)

    def _point_of(self, rungs: Array) -> Array:
        if self._ladder is not None:
            return self._ladder.take(rungs.astype(int), mode="clip")
        return np.asarray(self._start + rungs * self.inputs["step"])

    def _rung_of(self, points: Array, asked: Array | float) -> Array:
        """The nearest rung; halfway between two, the one nearer to the rung asked for."""
        if self._ladder is not None:
            place = np.interp(points, self._ladder, np.arange(self._ladder.size))
        else:
            place = (points - self._start) / self.inputs["step"]
        return np.asarray(np.rint(place + TIE * np.sign(asked - place)))

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        self._rung = self._rung_of(points, self._rung) + 1 - 2 * goes

    def _next(self) -> Array:
        return self._point_of(self._rung) if self.done else np.full(self.tests, self._start)

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "the starting level"
        go = bool(self.goes[self.done - 1, 0])
        if self._at_end():
            return "the last rung of the ladder, again"
        return f"one step {self._way(not go)} after a {outcome_name(go)}"

    def _at_end(self) -> bool:
        return self._ladder is not None and not 0 <= self._rung[0] < self._ladder.size

    def warnings(self) -> list[str]:
        if self._at_end():
            return [
                "The ladder ends here, so the level repeats. If this goes on, the median is "
                "past the rig's levels: start a session with more --levels."
            ]
        if self._ladder is not None:
            ignored = "step" in self.inputs.options and not self.done
            return ["The rig's --levels are the ladder, so --step is not used."] if ignored else []
        steps = self.inputs["step"] / (self.rig.resolution or self.inputs["step"])
        if not (self.done or self.rig.log) and steps > 1 and abs(steps - round(steps)) > 1e-6:
            return ["--step is not a multiple of --resolution, so the rungs will be uneven."]
        _, exact, suggested = self.propose()
        grid = self.grid
        rung = self._rung_of(self.rig.to_axis(suggested), self._rung)
        if grid.first <= exact[0] <= grid.last and rung[0] != self._rung[0]:
            return [
                "The rig's grid is coarser than --step, so the ladder stalls or skips rungs. "
                "Start a session with a --step that the rig can make."
            ]
        return []

    def _even_rungs(self) -> tuple[Array, float, float] | None:
        """Each trial's rung, the level of rung 0 and the step, if all lie on an even ladder."""
        points = self.data.levels[:, 0]
        rungs = self._rung_of(points, 0.0)
        first, last = rungs.min(), rungs.max()
        if not 0 < last - first <= MAX_RUNGS:
            return None
        origin, top = self._point_of(np.array([first, last]))
        step = (top - origin) / (last - first)
        # A tenth of a step allows for the rounding of a log ladder to the rig's grid.
        if abs(points - origin - (rungs - first) * step).max() > step / 10:
            return None
        return (rungs - first).astype(int), origin, step

    def extra(self) -> Extra | None:
        goes = self.data.goes[:, 0]
        if goes.all() or not goes.any():
            return None
        title, ladder = "Dixon-Mood", self._even_rungs()
        if ladder is None:
            line = "Not given: it needs trials on evenly spaced rungs, and these are not."
            return Extra("dixon_mood", title, {"mean": None, "s": None, "valid": False}, (line,))
        rungs, origin, step = ladder
        go = bool(2 * goes.sum() <= goes.size)
        counted = rungs[goes == go]
        tally, lowest = np.bincount(counted - counted.min()), origin + counted.min() * step
        i = np.arange(tally.size)
        n, a, b = (int((i**power * tally).sum()) for power in range(3))
        m = (n * b - a * a) / n**2
        mean = float(self.rig.from_axis(lowest + step * (a / n + (-0.5 if go else 0.5))))
        s = 1.62 * step * (m + 0.029) if m >= VALID_FROM else None
        levels = self.grid.nearest(self.rig.from_axis(lowest + i * step), None).tolist()
        precision = span_from(self.rig, mean, step) / 2
        verdict = f"s is not given: M is below {VALID_FROM}, where the formula does not hold."
        if s is not None:
            verdict = f"s = {with_unit(significant(s), self.rig.size_unit)}"
            verdict += f"; valid, as M ≥ {VALID_FROM}."
        return Extra(
            "dixon_mood",
            title,
            {"mean": mean, "s": s, "valid": s is not None, "counted": outcome_name(go)}
            | {"N": n, "A": a, "B": b, "M": m, "levels": levels, "counts": tally.tolist()},
            (
                f"Mean = {with_unit(rounded(mean, precision), self.rig.unit)}. {verdict}",
                f"N = {n}, A = {a}, B = {b}, M = {m:.3f}. Counted: the {outcome_name(go)}es (the "
                "rarer outcome, or go on a tie), over all trials, the opening run included.",
            ),
            (
                ("Level", "i", "n", "i·n", "i²·n"),
                *(
                    (self.rig.number(level), *map(str, (k, count, k * count, k * k * count)))
                    for k, (level, count) in enumerate(zip(levels, tally.tolist(), strict=True))
                ),
            ),
        )
