"""Wetherill's transformed responses: repeat a level until its outcomes settle a move."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from langlie_cli.designs.options import PROBABILITY, TARGET
from langlie_cli.designs.rule import Rule
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import as_number, decimals_of, in_full, listed

# For a target above ½: how many goes in a row move the level down, and whether a no-go in the
# last of those places gets a second try. Below ½, go and no-go change places.
_ABOVE = {
    0.5: (1, False),
    0.596968: (2, True),
    0.707107: (2, False),
    0.733614: (3, True),
    0.793701: (3, False),
    0.804119: (4, True),
    0.840896: (4, False),
}
PATTERNS = {round(1 - target, 6): pattern for target, pattern in _ABOVE.items()} | _ABOVE


def _named_target(value: object, what: str) -> float:
    """The target of PATTERNS that rounds to the value, which is read to at least two decimals."""
    given = as_number(value, what)
    for target in PATTERNS:
        if round(target, max(decimals_of(given), 2)) == given:
            return target
    targets = listed((f"{target:.2f}" for target in sorted(PATTERNS)), len(PATTERNS), "or")
    raise LanglieError(
        f"This design cannot aim at {in_full(given)}. Its {what} is {targets}; for any other, "
        "use --design bayes."
    )


GROUPED_TARGET = replace(
    TARGET, kind=replace(PROBABILITY, take=_named_target), question="", default=None, optional=True
)


class GroupedRule(Rule):
    """A rule that moves once for each group of trials. For the median, a group is one trial."""

    def _begin(self) -> None:
        self._needed, self._second_try = PATTERNS[self.inputs.target]
        self._size, self._sum = np.zeros(self.tests, int), np.zeros(self.tests)
        self.down = np.zeros(self.tests, bool)  # the last move

    @abstractmethod
    def _move(self, tests: Array, means: Array) -> None:
        """Move the tests whose groups just ended, at mean points `means`, the way `down` says."""

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        self._size += 1
        self._sum += points
        likelier = goes if self.inputs.target >= 0.5 else ~goes
        settled = ~likelier | (self._size >= self._needed)
        if self._second_try:
            settled &= likelier | (self._size != self._needed)
        tests = np.flatnonzero(settled)
        self.down[tests] = goes[tests]
        self._move(tests, self._sum[tests] / self._size[tests])
        self._size[tests], self._sum[tests] = 0, 0

    def observe(self, levels: Array, goes: Array) -> None:
        before = self._previous
        super().observe(levels, goes)
        self._previous = np.where(self._size > 0, before, levels)  # a repeat rounds the same way

    @property
    def repeating(self) -> str:
        """The reason that the first test repeats its level; empty if it moves on."""
        return "the same level again, until its outcomes settle a move" if self._size[0] else ""
