"""What all rules share: the trials so far, rounding to the rig, and changes of limits."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from langlie_cli.designs.options import Inputs, Option
from langlie_cli.designs.result import Result, Stage
from langlie_cli.designs.rig import Grid, Rig
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.notation import quoted
from langlie_cli.requirements.requirement import Requirement

LARGE = 300  # trials, past which profile intervals usually need no calibration


class Proposal(NamedTuple):
    """Each test's next level: exact on the axis, exact in the rig's units, and as settable."""

    point: Array
    exact: Array
    suggested: Array


class Rule(ABC):
    """A batch of tests in progress. `propose` changes nothing; `observe` adds a trial to each.

    A design is a subclass in a file of its own, and a line in the registry. Nothing outside
    this package asks which design it has: all that differs is in this contract.

    Every design defines
        `title`, and its `options`, from which flags, questions and stored settings follow;
        `guess`, for simulations, and `span` unless it has --low and --high;
        `_begin`, `_learn` and `_next`, which step all the tests at once; and `reason`.
    A design that labs do not call by its title defines `usual_name`.
    A design with its own stopping rule defines
        `most_trials`, `complete` and `stage`, and clears `takes_plan`.
    A design with its own estimate or headline defines
        `result`; and `has_own_mean_and_s` or `check_requirement`, if that changes which
        requirements it can answer, or how.
    A design whose levels do not depend on the order of the outcomes at each defines
        `takes_tallies`, `position` and `shots_due`, as SetLevels does.
    A design that keeps its levels close to the median defines `suited_curve`.

    A rule must accept any level that an operator really tested, and go on after its end if asked.
    tests/designs/test_contract.py holds every design to this.
    """

    title: ClassVar[str]
    options: ClassVar[tuple[Option, ...]]
    seeks_a_point: ClassVar[bool] = True  # whether it is meant to find any point of the curve
    for_tails: ClassVar[bool] = False  # whether it spreads trials so as to estimate σ
    interval: ClassVar[str | None] = None  # what its reports quote, if not calibrated limits
    takes_plan: ClassVar[bool] = True  # whether --trials and --precision say when to stop
    takes_tallies: ClassVar[bool] = False  # whether a level's shots may be entered as one count
    # A test has stalled after `stall` trials at old levels with no overlap (None: never).
    stall: ClassVar[int | None] = 5
    # What the operator is then advised to use.
    finer: ClassVar[str] = "finer steps if the rig allows (`langlie limits --resolution STEP`)"

    def __init__(self, inputs: Mapping[int, Inputs], tests: int, trials: int) -> None:
        """`inputs` are keyed by the number of trials done when each takes effect."""
        self._changes = inputs
        self._adopt(inputs[0])
        self.tests = tests
        self.done = 0
        self.levels = np.empty((trials, tests))  # as really tested, in the rig's units
        self.points = np.empty((trials, tests))  # the same, on the axis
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
    def usual_name(cls, inputs: Inputs) -> str:
        """What a lab calls such a test, on the page that is signed."""
        return f"{cls.title} test"

    @classmethod
    def needs_order(cls, inputs: Inputs) -> bool:
        """Whether a table of counts per level is too little for this design's own result."""
        return not cls.takes_tallies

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
    def usual(cls, habits: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a rig's usual options (`habits`) that are compatible with the options given."""
        return habits

    @classmethod
    def check_requirement(cls, inputs: Inputs, requirement: Requirement) -> str:
        """Refuse a requirement that this design cannot answer. Returns anything that the operator
        should hear about it before the first trial."""
        if requirement.kind == "limiting":
            raise cls._cannot_answer(
                requirement, 'Use --design threshold, or one such as "median at least 25"'
            )
        return ""

    @classmethod
    def suited_curve(cls, inputs: Inputs) -> tuple[float, float] | None:
        """The μ and σ, on the axis, that the options suit; None if the design probes the tails."""
        return None

    @classmethod
    def planned_levels(cls, inputs: Inputs) -> tuple[float, ...]:
        """The design's levels, if they are all fixed before the first shot."""
        return ()

    @classmethod
    def only_level(cls, inputs: Inputs) -> float | None:
        """The level of every shot, if the design has just one."""
        levels = cls.planned_levels(inputs)
        return float(levels[0]) if len(levels) == 1 else None

    @classmethod
    def _cannot_answer(cls, requirement: Requirement, remedy: str) -> LanglieError:
        return LanglieError(
            f"This {cls.title} test cannot answer {quoted(requirement.text)}. {remedy}."
        )

    @classmethod
    def sized_for(
        cls, given: Mapping[str, Any], requirements: Sequence[Requirement]
    ) -> dict[str, Any]:
        """Options that were not given, but follow from the requirements."""
        return {}

    @classmethod
    def most_trials(cls, inputs: Inputs, planned: int) -> int:
        """The most trials that a simulated test can take."""
        return planned

    @classmethod
    def sizes(cls, inputs: Inputs) -> list[dict[str, int]]:
        """Changes of options that give ever larger tests, to plan a design that ends itself."""
        return [{}]

    @classmethod
    def measures_tails(cls, inputs: Inputs) -> bool:
        """Whether the tails of the curve can be read from this design, and not its target alone."""
        return cls.for_tails

    @classmethod
    def profile_from(cls, inputs: Inputs) -> float:
        """The number of trials past which profile intervals need no calibration."""
        return LARGE

    @classmethod
    def limits(cls, inputs: Inputs) -> tuple[float, float]:
        """The levels that the design itself never goes past."""
        return -math.inf, math.inf

    @classmethod
    def has_own_mean_and_s(cls, options: Mapping[str, Any]) -> bool:
        """Whether a design with these options has sums that give a mean and s. If it has none, a
        requirement on `mean + ks` is judged as a point of the curve."""
        return False

    @classmethod
    def span(cls, inputs: Inputs) -> float:
        """The range of levels that the design covers, in the rig's units."""
        return float(inputs["high"] - inputs["low"])

    @classmethod
    @abstractmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        """Suitable options for an expected curve, whose median `centre` is on the axis."""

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
        """The reason for the first test's next level. `numbers` are its trials' numbers so far."""

    @property
    def complete(self) -> Array:
        """Whether each test has met the design's stopping rule. A complete test can still go on."""
        return np.zeros(self.tests, bool)

    def warnings(self) -> list[str]:
        """Warnings for the operator about the progress of the first test."""
        return []

    def stage(self) -> Stage | None:
        """Where the first test stands; None if the plan and the data say when to stop."""
        return None

    def position(self) -> str:
        """The first test's place within its level, such as `shot 7 of 25`."""
        return ""

    def shots_due(self, level: float | None = None) -> int:
        """How many more shots the first test needs at a level; by default, at the suggested one."""
        return 1

    def result(self, test: int = 0) -> Result | None:
        """The design's own estimate from one of the tests, if it has one."""
        return None

    def model_free_estimate(self, p: float, tests: Array) -> Array | None:
        """For simulations: each test's model-free p-quantile on the axis, if the design has one."""
        return None

    def limiting_points(self, tests: Array) -> Array | None:
        """For simulations: each test's limiting level on the axis, if the design finds one."""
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
        self.levels[self.done], self.points[self.done], self.goes[self.done] = levels, points, goes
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
        """The points tested, but exact where the suggestion was followed, so small steps add up."""
        proposal = self.propose()
        followed = abs(levels - proposal.suggested) <= 1e-13 * abs(levels)
        return np.where(followed, proposal.point, points)

    def _shown(self, point: float) -> str:
        return self.rig.show(self.rig.level_of(point))

    def _way(self, up: bool) -> str:
        """The word, up or down, for what a move along the axis does to the rig's level."""
        return "up" if up != self.rig.decreasing else "down"


def bracket(rig: Rig, centre: float, reach: float) -> dict[str, Any]:
    """--low and --high at this distance on either side of a point on the axis."""
    low, high = sorted(rig.from_axis([centre - reach, centre + reach]).tolist())
    return {"low": low, "high": high}


def span_from(rig: Rig, level: float, step: float) -> float:
    """The size, in the rig's units, of a step down from a level."""
    return level * (1 - 10**-step) if rig.log else step
