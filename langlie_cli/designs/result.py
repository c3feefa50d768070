"""What a design reports without a fit: a test's progress, and the design's own estimate."""

import math
from typing import Any, Literal, NamedTuple

from langlie_cli.designs.rig import Rig
from langlie_cli.notation import significant, with_unit


class Stage(NamedTuple):
    """Where a test stands, in a design that has an end of its own."""

    complete: bool
    advice: str  # one sentence for the operator
    overrun: bool = False  # more trials were made than the design asked for


class Headline(NamedTuple):
    """An answer that leads the report, ahead of the fitted curve's."""

    name: str
    value: str
    lines: tuple[str, ...] = ()
    level: float | None = None  # the value as a number, if it is just that
    brief: str = ""  # for a list of sessions, in place of the fitted value
    stands_alone: bool = False  # the fitted curve is no part of the answer
    kind: Literal["", "median", "limiting"] = ""  # if a rig may have its own name for it

    @property
    def text(self) -> str:
        return f"{self.name}: {self.value}"


class Span(NamedTuple):
    """Known bounds on a level, in the rig's units."""

    low: float = -math.inf
    high: float = math.inf
    final: bool = True  # if not, it can fail a requirement but cannot yet meet one


class Moments(NamedTuple):
    """A mean and a standard deviation on the axis of a rig; nan where one does not exist."""

    rig: Rig = Rig()
    mean: float = math.nan
    s: float = math.nan
    left_out: int = 0  # trials that are not in the sums
    ends_hit: tuple[int, ...] = ()  # the sides of the axis on which a staircase could go no farther
    levels_skipped: int = 0  # in a row, by a run-down, where its share of goes changes

    def level(self, deviations: float) -> float:
        """mean + deviations · s, in the rig's units."""
        shift = self.rig.direction * deviations * self.s if deviations else 0
        return self.rig.level_of(self.mean + shift)

    @property
    def s_words(self) -> str:
        return f"s = {with_unit(significant(self.s), self.rig.size_unit)}"


class Result(NamedTuple):
    """A design's classical estimate, set out so that a reader can check it by hand."""

    key: str  # in the JSON
    title: str
    values: dict[str, Any]
    working: tuple[str, ...] = ()
    table: tuple[tuple[str, ...], ...] = ()  # the first row is the header
    headline: Headline | None = None
    caveats: tuple[str, ...] = ()
    # What requirements are held against.
    moments: Moments | None = None
    limiting: Span | None = None

    def not_given(self, why: str) -> "Result":
        values = {k: False if isinstance(x, bool) else None for k, x in self.values.items()}
        return Result(self.key, self.title, values, (why,), moments=Moments(), limiting=Span())
