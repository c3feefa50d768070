"""Langlie's one-shot rule (1962), and the variant that Christensen prints."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from langlie_cli.designs.options import HIGH, LOW, Inputs, Option, choice
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule, bracket
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import outcome_name

PILE = 4  # like outcomes in a row, beside a limit, that earn a warning


class Langlie(Rule):
    """Average the last level with a partner: an earlier trial, or failing that a limit.

    With S = goes minus no-goes, the standard partner is the trial that followed the last visit of
    S to its present value; Christensen's is the trial that made that visit.
    """

    title = "Langlie"
    options = (
        replace(LOW, question="Lower limit"),
        replace(HIGH, question="Upper limit"),
        Option(
            "rule",
            choice("standard", "christensen"),
            "standard or christensen.",
            default="standard",
            phrase="{value} rule",
        ),
    )

    @classmethod
    def limits(cls, inputs: Inputs) -> tuple[float, float]:
        return inputs["low"], inputs["high"]

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return bracket(rig, centre, 4 * sigma)

    def _begin(self) -> None:
        room = len(self.points)
        self._column = np.arange(self.tests)
        # One row per value of S, flattened; a cell holds the index of a trial, or -1.
        self._partners = np.full((2 * room + 1) * self.tests, -1, np.int16 if room < 2**15 else int)
        self._cell = room * self.tests + self._column
        self.partner = np.full(self.tests, -1, np.intp)  # -1 stands for a limit

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        before = self._cell
        self._cell = before + (goes * (2 * self.tests) - self.tests)
        self.partner = self._partners.take(self._cell).astype(np.intp)
        self._partners[before if self.inputs["rule"] == "standard" else self._cell] = self.done

    def _next(self) -> Array:
        low, high = self.inputs.ends
        if not self.done:
            return np.full(self.tests, (low + high) / 2)
        limit = np.array([high, low]).take(self.goes[self.done - 1].view(np.uint8))
        earlier = self.points.take(self.partner * self.tests + self._column, mode="clip")
        partner = np.where(self.partner < 0, limit, earlier)
        return np.asarray((self.points[self.done - 1] + partner) / 2)

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            return "midway between the limits" + (", on a log scale" if self.rig.log else "")
        if self.partner[0] >= 0:
            return f"midway between trials {numbers[self.partner[0]]} and {numbers[-1]}"
        limit = "upper" if self._way(not self.goes[self.done - 1, 0]) == "up" else "lower"
        return f"midway between trial {numbers[-1]} and the {limit} limit"

    def warnings(self) -> list[str]:
        recent = self.goes[max(self.done - PILE, 0) : self.done, 0]
        if recent.size < PILE or recent.any() != recent.all():
            return []
        go = bool(recent[0])
        low, high = self.inputs.ends
        limit = low if go else high
        if abs(self.propose().point[0] - limit) > (high - low) / 8:
            return []
        name, option = ("upper", "--high") if self._way(not go) == "up" else ("lower", "--low")
        return [
            f"The last {PILE} trials were all {outcome_name(go)}, close to the {name} limit: the "
            f"median may lie past it. Move it with `langlie limits {option} LEVEL`."
        ]
