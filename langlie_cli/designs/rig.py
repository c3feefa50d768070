"""The rig: its unit, its scale and direction, and the levels that it can be set to."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import (
    MAX_LEVEL,
    MIN_STEP,
    checked,
    decimals_of,
    in_full,
    listed,
    normalized,
    significant,
    with_unit,
)

TIE = 1e-9  # of the spacing: a level this near to halfway between two others is a tie
MAX_LEVELS = 1000
GRAVITY = 9.80665
METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_ARBITRARY_ZERO = re.compile(r"°|deg|db|celsius|centigrade|fahrenheit|^o?[cf]$", re.IGNORECASE)
_POWERS = np.array([float(10**n) for n in range(40)])


@dataclass(frozen=True)
class Rig:
    """Levels are in the rig's units. Rules and fits work on the axis: see `to_axis`."""

    unit: str = ""
    resolution: float | None = None
    levels: tuple[float, ...] | None = None
    rig_min: float | None = None
    rig_max: float | None = None
    log: bool = False
    decreasing: bool = False
    mass: float | None = None  # in kg

    def __post_init__(self) -> None:
        if self.resolution is not None:
            check_step(self.resolution, "--resolution")
        if self.levels is not None:
            if self.resolution is not None:
                raise LanglieError("Give --resolution or --levels, not both.")
            self.check_all(self.levels, "--levels")
        if self.mass is not None:
            check_step(self.mass, "--mass")
            if self.mass >= 1000:
                raise LanglieError(
                    "--mass is in kg, and must be under 1,000. For 2500 g, give 2.5."
                )
            if self.unit.casefold() not in METRES:
                raise LanglieError(
                    f"--mass needs heights, with a --unit of {listed(METRES, last='or')}."
                )
        if self.rig_min is not None:
            checked(self.rig_min, "--rig-min")
        if self.rig_max is not None:
            self.check(self.rig_max, "--rig-max")
        if self.bounds[0] >= self.bounds[1]:
            raise LanglieError("--rig-min must be below --rig-max.")

    def check(self, level: float, what: str) -> None:
        """Refuse a level that has no place on the axis."""
        if checked(level, what) < MIN_STEP and self.log:
            raise LanglieError(
                f"On a log scale {what} must be above 0, not {in_full(level)}. "
                "Correct it, or leave out --log."
            )

    def check_all(self, levels: tuple[float, ...], what: str) -> None:
        if not 2 <= len(set(levels)) == len(levels) <= MAX_LEVELS:
            raise LanglieError(
                f"{what} needs 2 to {MAX_LEVELS:,} levels, each once, such as 5,10,20."
            )
        for level in levels:
            self.check(level, f"each of {what}")

    def joules(self, height: float) -> float | None:
        """The energy of a drop, where the mass is known."""
        return self.mass * GRAVITY * METRES[self.unit.casefold()] * height if self.mass else None

    def energy(self, height: float) -> str:
        return f"{significant(self.joules(height) or 0)} J"

    @property
    def direction(self) -> int:
        return -1 if self.decreasing else 1

    @property
    def size_unit(self) -> str:
        """The unit of a distance on the axis, such as a step or σ."""
        return "(log10)" if self.log else self.unit

    @property
    def may_be_negative(self) -> bool:
        """Whether the rig's ends or unit (a temperature or decibels) allow levels below zero."""
        lowest = min(self.rig_min or 0, *self.levels or (0,))
        return lowest < 0 or bool(_ARBITRARY_ZERO.search(normalized(self.unit)))

    def floor_from(self, level: float) -> float:
        """The lowest level for a design that starts at `level`: 0 for a height or a load."""
        return 0.0 if self.unit and not self.may_be_negative and level >= 0 else -math.inf

    @property
    def has_grid(self) -> bool:
        return self.resolution is not None or self.levels is not None

    @property
    def bounds(self) -> tuple[float, float]:
        floor = MIN_STEP if self.log else -MAX_LEVEL
        return (
            floor if self.rig_min is None else max(self.rig_min, floor),
            MAX_LEVEL if self.rig_max is None else self.rig_max,
        )

    @property
    def ends(self) -> tuple[float, float]:
        """The rig's lowest and highest levels."""
        low, high = self.bounds
        if self.levels:
            return max(low, min(self.levels)), min(high, max(self.levels))
        return low, high

    def allows(self, level: float) -> bool:
        """Whether the level is within the rig's ends and, if it lists its levels, among them."""
        return level in (self.levels or [level]) and self.ends[0] <= level <= self.ends[1]

    def to_axis(self, levels: Any) -> Array:
        """The analysis scale (x or log10 x), mirrored if need be so that goes lie above."""
        scaled = np.log10(levels) if self.log else np.asarray(levels, float)
        return -scaled if self.decreasing else scaled

    def range_on_axis(self, low: float, high: float) -> tuple[float, float]:
        """Two levels on the axis, in rising order."""
        first, second = self.to_axis([low, high]).tolist()
        return min(first, second), max(first, second)

    def from_axis(self, points: Any) -> Array:
        scaled = -np.asarray(points, float) if self.decreasing else np.asarray(points, float)
        return np.asarray(10 ** np.clip(scaled, -300, 300)) if self.log else scaled

    def limit_from_axis(self, points: Any) -> Array:
        """As `from_axis`, but a limit that is out of all reach is unbounded: ±inf."""
        unbounded = np.abs(points) >= (300 if self.log else np.inf)
        return np.where(
            unbounded, self.direction * np.copysign(np.inf, points), self.from_axis(points)
        )

    def level_of(self, point: float) -> float:
        """One point of the axis in the rig's units, without float noise."""
        return float(f"{self.from_axis(point):.12g}")

    @cached_property
    def decimals(self) -> int:
        """The decimals with which every multiple of the resolution can be written."""
        return decimals_of(self.resolution or 1)

    def number(self, level: float) -> str:
        return in_full(level, self.decimals)

    def show(self, level: float) -> str:
        return with_unit(self.number(level), self.unit)


def check_step(value: float, what: str) -> None:
    if not checked(value, what) >= MIN_STEP:
        raise LanglieError(f"{what} must be above 0 (at least 1e-15), not {value:g}.")


class Grid:
    """The settable levels between two bounds.

    A rig with no grid of its own gets one with four significant digits of `span`, the range that
    the design covers, and on a log scale four of the level itself if that is finer.
    """

    def __init__(self, rig: Rig, low: float, high: float, span: float) -> None:
        self._rig = rig
        self.low, self.high = max(low, rig.bounds[0]), min(high, rig.bounds[1])
        self._listed = None
        if rig.levels is not None:
            self._listed = np.sort([float(x) for x in rig.levels if self.low <= x <= self.high])
        exponent = math.ceil(math.log10(min(max(span, MIN_STEP), MAX_LEVEL)) - 1e-9) - 4
        self._step = rig.resolution or float(f"1e{exponent}")
        self._decimals = decimals_of(self._step)
        self.first, self.last = self._ends()
        if not self.first <= self.last:
            raise LanglieError(
                "The rig has no settable level within the limits. Widen the limits, or check "
                "--resolution, --levels, --rig-min and --rig-max."
            )

    def _ends(self) -> tuple[float, float]:
        if self._listed is not None:
            return self._listed.min(initial=np.inf), self._listed.max(initial=-np.inf)
        if self._rig.resolution is None:
            return self.low, self.high
        first = max(math.ceil(self.low / self._step - TIE), 1 if self._rig.log else -math.inf)
        last = math.floor(self.high / self._step + TIE)
        whole, power = round(self._step * 10**self._decimals), 10**self._decimals
        return first * whole / power, last * whole / power

    @property
    def count(self) -> float:
        """How many levels can be set."""
        if self._listed is not None:
            return self._listed.size
        return round((self.last - self.first) / self._step) + 1 if self._rig.has_grid else math.inf

    def around(self, levels: Array) -> tuple[Array, Array]:
        """The neighbouring grid points at or below, and above, each level."""
        if self._listed is not None:
            index = np.searchsorted(self._listed, levels, side="right")
            return self._listed.take(index - 1, mode="clip"), self._listed.take(index, mode="clip")
        power = _POWERS[self._decimals]
        whole = np.rint(self._step * power)
        if self._rig.log and self._rig.resolution is None:
            finer = np.maximum(3 - np.floor(np.log10(levels)).astype(int), self._decimals)
            whole, power = np.where(finer > self._decimals, 1.0, whole), _POWERS[finer]
        # A whole number over a power of ten is the float that its decimal form reads back as.
        below = np.floor(levels * (power / whole)) * whole
        return below / power, (below + whole) / power

    def nearest(self, levels: Array, previous: Array | float = math.nan) -> Array:
        """The nearest settable levels.

        A tie goes to the one farther from the previous level, or else less likely to give a go.
        """
        levels = levels.clip(self.first, self.last)
        below, above = self.around(levels)
        lean = (levels - below) - (above - levels)
        slack = 2 * TIE * (above - below) + 4e-16 * abs(levels)
        up = lean > slack
        tied = abs(lean) <= slack
        if tied.any():
            away = np.nan_to_num(levels - previous)
            up |= tied & ((away >= -slack) if self._rig.decreasing else (away > slack))
        return np.asarray(np.where(up, above, below).clip(self.first, self.last) + 0.0)
