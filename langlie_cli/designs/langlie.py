"""Langlie's one-shot rule (1962), and the variant that Christensen prints."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from langlie_cli.designs.grouped import GROUPED_TARGET, GroupedRule
from langlie_cli.designs.options import LOWER_LIMIT, UPPER_LIMIT, Inputs, Option, choice
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import bracket
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import outcome_name, point_name

PILE_UP = 4  # like moves in a row, beside a limit, that earn a warning


class Langlie(GroupedRule):
    """Average the last level with a partner: an earlier trial, or failing that a limit.

    With S = moves down minus moves up, the standard partner is the trial that followed the last
    visit of S to its present value; Christensen's is the trial that made that visit.
    """

    title = "Langlie"
    options = (
        LOWER_LIMIT,
        UPPER_LIMIT,
        Option(
            "rule",
            choice("standard", "christensen"),
            "standard or christensen.",
            default="standard",
            phrase="{value} rule",
        ),
        GROUPED_TARGET,
    )

    @classmethod
    def limits(cls, inputs: Inputs) -> tuple[float, float]:
        return inputs["low"], inputs["high"]

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return bracket(rig, centre, 4 * sigma)

    def _begin(self) -> None:
        super()._begin()
        room = len(self.points)
        self._column = np.arange(self.tests)
        # A group is known by the index of its last trial, and -1 stands for a limit, or for none.
        self._means = np.zeros((room + 1, self.tests))
        self._latest, self.partner = np.full((2, self.tests), -1, np.intp)
        # The partner for each value of S: one row per value, flattened.
        self._partners = np.full((2 * room + 1) * self.tests, -1, np.int16 if room < 2**15 else int)
        self._cell = room * self.tests + self._column

    def _move(self, tests: Array, means: Array) -> None:
        before = self._cell[tests]
        after = before + np.where(self.down[tests], self.tests, -self.tests)
        self._means[self.done, tests], self._latest[tests] = means, self.done
        self._cell[tests], self.partner[tests] = after, self._partners.take(after)
        self._partners[before if self.inputs["rule"] == "standard" else after] = self.done

    def _next(self) -> Array:
        low, high = self.inputs.ends
        latest, earlier = (
            self._means.take(group * self.tests + self._column)
            for group in (self._latest, self.partner)
        )
        partner = np.where(self.partner < 0, np.where(self.down, low, high), earlier)
        first = (1 - self.inputs.target) * low + self.inputs.target * high
        return np.where(self._latest < 0, first, (latest + partner) / 2)

    def reason(self, numbers: Sequence[int]) -> str:
        if not self.done:
            where = "midway" if self.inputs.target == 0.5 else "part of the way"
            return f"{where} between the limits" + (", on a log scale" if self.rig.log else "")
        if self.repeating:
            return self.repeating
        if self.partner[0] >= 0:
            return f"midway between trials {numbers[self.partner[0]]} and {numbers[-1]}"
        limit = "upper" if self._way(not self.down[0]) == "up" else "lower"
        return f"midway between trial {numbers[-1]} and the {limit} limit"

    def warnings(self) -> list[str]:
        recent = self.goes[max(self.done - PILE_UP * self._needed, 0) : self.done, 0]
        if recent.size < PILE_UP * self._needed or recent.any() != recent.all():
            return []
        go = bool(recent[0])
        low, high = self.inputs.ends
        limit = low if go else high
        if abs(self.propose().point[0] - limit) > (high - low) / 8:
            return []
        name, option = ("upper", "--high") if self._way(not go) == "up" else ("lower", "--low")
        return [
            f"The last {recent.size} trials were all {outcome_name(go)}, close to the {name} "
            f"limit: the {point_name(self.inputs.target).lower()} may lie past it. Move it with "
            f"`langlie limits {option} LEVEL`."
        ]
