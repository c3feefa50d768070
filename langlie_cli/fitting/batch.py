"""A batch of tests, and whether each has a maximum-likelihood fit. Needs no scipy."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]


class Status(IntEnum):
    """Whether a maximum exists and, if not, why."""

    OK = 0
    ONE_OUTCOME = 1
    NO_OVERLAP = 2
    POINT_OVERLAP = 3
    NO_TREND = 4

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")

    @property
    def has_limits(self) -> bool:
        """Whether the data say enough about the curve for likelihood-ratio limits."""
        return self not in (Status.ONE_OUTCOME, Status.NO_TREND)


@dataclass(frozen=True)
class Batch:
    """Levels and outcomes (True for a go), each of shape (trials, tests)."""

    levels: Array
    goes: Array

    @classmethod
    def of_one(cls, levels: Any, goes: Any) -> "Batch":
        return cls(np.asarray(levels, float)[:, None], np.asarray(goes, bool)[:, None])

    @property
    def trials(self) -> int:
        return int(self.levels.shape[0])

    @property
    def size(self) -> int:
        return int(self.levels.shape[1])

    def take(self, tests: Array) -> "Batch":
        """The tests with these indices, which may repeat."""
        return Batch(self.levels.take(tests, axis=1), self.goes.take(tests, axis=1))

    @cached_property
    def signs(self) -> Array:
        signs: Array = self.goes * 2.0 - 1.0
        return signs

    @cached_property
    def lowest(self) -> Array:
        return np.asarray(self.levels.min(axis=0, initial=np.inf))

    @cached_property
    def highest(self) -> Array:
        return np.asarray(self.levels.max(axis=0, initial=-np.inf))

    @cached_property
    def _edges(self) -> tuple[Array, Array]:
        # Clipping at ±inf masks a trial several times faster than np.where does on random outcomes.
        mask = self.signs * np.inf
        return (
            np.minimum(self.levels, -mask).max(axis=0, initial=-np.inf),
            np.maximum(self.levels, -mask).min(axis=0, initial=np.inf),
        )

    @property
    def highest_no_go(self) -> Array:
        """M0, the highest level that gave a no-go; -inf with none."""
        return self._edges[0]

    @property
    def lowest_go(self) -> Array:
        """m1, the lowest level that gave a go; +inf with none."""
        return self._edges[1]

    @cached_property
    def middle(self) -> Array:
        """(M0 + m1) / 2. With goes only, the lowest level; with no-goes only, the highest."""
        middle: Array = (
            np.maximum(self.highest_no_go, self.lowest) + np.minimum(self.lowest_go, self.highest)
        ) / 2
        return middle

    @cached_property
    def status(self) -> Array:
        """The Status of each test, decided from the data alone."""
        status = np.full(self.size, Status.ONE_OUTCOME, np.int8)
        if not self.trials:
            return status
        top, bottom = self._edges
        both = np.isfinite(top) & np.isfinite(bottom)
        # The covariance of level and outcome has the sign of mean go level - mean no-go level.
        centred = self.signs - self.signs.mean(axis=0)
        trend = np.einsum("ij,ij->j", self.levels - self.middle, centred) / self.trials
        noise = 4e-16 * np.maximum(abs(self.lowest), abs(self.highest))
        status[both] = Status.NO_TREND
        status[both & (trend > noise)] = Status.OK
        status[both & (bottom == top) & (self.highest > self.lowest)] = Status.POINT_OVERLAP
        status[both & (bottom > top)] = Status.NO_OVERLAP
        return status

    @property
    def has_limits(self) -> Array:
        return np.isin(self.status, [status for status in Status if status.has_limits])
