"""What all rules share: the trials so far, rounding to the rig, and changes of limits."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from langlie_cli.designs.options import Inputs, Option
from langlie_cli.designs.rig import Grid, Rig
from langlie_cli.fitting.batch import Array, Batch

LARGE = 300  # trials


class Proposal(NamedTuple):
    """The next level of each test: on the axis, in the rig's units, and as the rig can set it."""

    point: Array
    exact: Array
    suggested: Array


class Extra(NamedTuple):
    """A design's own estimate, shown in its report beside the likelihood fit."""

    key: str
    title: str
    values: dict[str, Any]
    lines: tuple[str, ...]
    table: tuple[tuple[str, ...], ...] = ()  # the first row is the header
    summary: str = ""  # the result, for a list of sessions
    lead: tuple[str, ...] = ()  # a headline and lines, to lead the report


class Rule(ABC):
    """A batch of tests in progress. `propose` changes nothing; `observe` adds a trial to each."""

    title: ClassVar[str]
    options: ClassVar[tuple[Option, ...]]
    for_tails: ClassVar[bool] = False  # whether it spreads trials so as to estimate σ
    interval: ClassVar[str | None] = None  # what its reports quote, if not calibrated limits
    ends_itself: ClassVar[bool] = False  # whether `complete` ever comes true
    # How many trials at old levels, with no overlap, make a stall; and the cure.
    stall: ClassVar[int] = 5
    finer: ClassVar[str] = "finer steps if the rig allows (`langlie limits --resolution STEP`)"

    def __init__(self, inputs: Mapping[int, Inputs], tests: int, trials: int) -> None:
        """Each of `inputs` holds once that many trials are done."""
        self._changes = inputs
        self._adopt(inputs[0])
        self.tests = tests
        self.done = 0
        self.points = np.empty((trials, tests))
        self.goes = np.empty((trials, tests), bool)
        self._previous = np.full(tests, np.nan)
        self._proposal: Proposal | None = None
        self._begin()

    def _adopt(self, inputs: Inputs) -> None:
        self.inputs, self.rig, self.grid = inputs, inputs.rig, self.grid_for(inputs)

    @classmethod
    def grid_for(cls, inputs: Inputs) -> Grid:
        return Grid(inputs.rig, *cls.limits(inputs), cls.span(inputs))

    @classmethod
    def option_names(cls) -> list[str]:
        return [option.name for option in cls.options]

    @classmethod
    def needs(cls, rig: Rig) -> list[Option]:
        return [option for option in cls.options if option.default is None and not option.optional]

    @classmethod  # noqa: B027 (most designs have nothing to add)
    def check(cls, inputs: Inputs) -> None:
        """Refuse options that this design cannot work with."""

    @classmethod
    def profile_from(cls, inputs: Inputs) -> float:
        """The number of trials past which profile intervals need no calibration."""
        return LARGE

    @classmethod
    def limits(cls, inputs: Inputs) -> tuple[float, float]:
        """The levels that the design itself never goes past."""
        return -math.inf, math.inf

    @classmethod
    def stated_range(cls, inputs: Inputs) -> tuple[float, float] | None:
        """The levels between which the operator expects the curve, if the design is told them."""
        return (inputs["low"], inputs["high"]) if "low" in inputs.options else None

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        """The range of levels that the design covers, in the rig's units."""
        return float(inputs["high"] - inputs["low"])

    @classmethod
    @abstractmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        """The usual options for someone who expects this curve, with its centre on the axis."""

    @abstractmethod
    def _begin(self) -> None: ...

    @abstractmethod
    def _next(self) -> Array:
        """The exact next level of each test, on the axis."""

    @abstractmethod
    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        """Take in a trial, which is already in `points` and `goes` but not counted in `done`."""

    @abstractmethod
    def reason(self, numbers: Sequence[int]) -> str:
        """Why the first test gets its next level. `numbers` name its trials so far."""

    @property
    def complete(self) -> Array:
        """For each test, whether the design's own end is reached. It goes on if it is asked to."""
        return np.zeros(self.tests, bool)

    def warnings(self) -> list[str]:
        """What this design has to say about how the first test is going."""
        return []

    def extra(self) -> Extra | None:
        return None

    def own_estimate(self, p: float) -> Array | None:
        """The design's model-free estimate of the p-quantile on the axis, if it has one."""
        return None

    def propose(self) -> Proposal:
        if self._proposal is None:
            point = self._next()
            exact = self.rig.from_axis(point)
            self._proposal = Proposal(point, exact, self.grid.nearest(exact, self._previous))
        return self._proposal

    def observe(self, levels: Array, goes: Array) -> None:
        """Add the levels really tested, in the rig's units, and their outcomes."""
        points = self.rig.to_axis(levels)
        self.points[self.done], self.goes[self.done] = points, goes
        self._learn(levels, points, goes)
        self.done += 1
        self._previous, self._proposal = levels, None
        if self.done in self._changes:
            self._adopt(self._changes[self.done])

    @property
    def data(self) -> Batch:
        return Batch(self.points[: self.done], self.goes[: self.done])

    def data_of(self, tests: Array, trials: int) -> Batch:
        return Batch(self.points[:trials], self.goes[:trials]).take(tests)

    def _unrounded(self, levels: Array, points: Array) -> Array:
        """The exact level where the suggested one was tested, so that small steps add up."""
        proposal = self.propose()
        followed = abs(levels - proposal.suggested) <= 1e-13 * abs(levels)
        return np.where(followed, proposal.point, points)

    def _way(self, up: bool) -> str:
        """A move along the axis, in the rig's terms."""
        return "up" if up != self.rig.decreasing else "down"


def bracket(rig: Rig, centre: float, reach: float) -> dict[str, Any]:
    """--low and --high at this distance on either side of a point on the axis."""
    low, high = sorted(rig.from_axis([centre - reach, centre + reach]).tolist())
    return {"low": low, "high": high}


def span_from(rig: Rig, level: float, step: float) -> float:
    """The size, in the rig's units, of a step down from a level."""
    return level * (1 - 10**-step) if rig.log else step
