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

CLOSE = 1 / 8  # of the range: a level this near to a limit is beside it
PILE_UP = 2  # outcomes more than the aim gives, beside a limit, that earn a warning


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

    @classmethod
    def suited_curve(cls, inputs: Inputs) -> tuple[float, float]:
        low, high = inputs.ends
        return (low + high) / 2, (high - low) / 8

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
        """A warning if like outcomes have driven the test to a limit, so that the target may lie
        past it. One jump toward a limit is the rule's way, and earns none."""
        low, high = self.inputs.ends
        point, latest_first = self.propose().point[0], self.goes[: self.done, 0][::-1]
        go = point < (low + high) / 2  # the outcome that drives the test toward the nearer limit
        excess = (1 if go else -1) * (latest_first - self.inputs.target).cumsum()
        last_and_next = np.append(self.points[: self.done, 0][-1:], point)
        is_close = abs(last_and_next - (low if go else high)).max() <= CLOSE * (high - low)
        if not (is_close and (excess >= PILE_UP).any()):
            return []
        recent = latest_first[: (excess >= PILE_UP).argmax() + 1]
        alike, outcome = int((recent == go).sum()), outcome_name(go)
        seen = f"The last {recent.size} trials were all {outcome}"
        if alike < recent.size:
            seen = f"{alike} of the last {recent.size} trials were {outcome}"
        name, option = ("upper", "--high") if self._way(not go) == "up" else ("lower", "--low")
        return [
            f"{seen}, and the level is now close to the {name} limit: "
            f"the {point_name(self.inputs.target).lower()} may lie past it. Move it with `langlie "
            f"limits {option} LEVEL`."
        ]
