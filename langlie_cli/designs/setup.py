"""A design with its options on a rig, and how these change in the course of a test."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from langlie_cli.designs import rule_named
from langlie_cli.designs.rig import Grid, Rig, check_step
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import check_probability, exact, flag, listed

if TYPE_CHECKING:
    from collections.abc import Mapping

    from langlie_cli.designs.rule import Rule

RIG_OPTIONS = tuple(field.name for field in fields(Rig))
LEVEL_OPTIONS = ("low", "high", "start")
STEP_OPTIONS = ("step", "gain", "sigma_guess")
DESIGN_OPTIONS = (*LEVEL_OPTIONS, *STEP_OPTIONS, "rule", "fit_trials", "target")


@dataclass(frozen=True)
class Setup:
    """Everything that decides the levels of a test. Build one with `Setup.of`."""

    design: str
    options: Mapping[str, Any]
    rig: Rig

    @classmethod
    def of(cls, design: str = "langlie", **given: Any) -> Setup:
        """Check the design's and the rig's options, named as on the command line."""
        given = {name: value for name, value in given.items() if value is not None}
        rig = Rig(**{name: given.pop(name) for name in RIG_OPTIONS if name in given})
        rule = rule_named(design)
        if foreign := [flag(name) for name in given if name not in rule.option_names()]:
            raise LanglieError(
                f"The {design} design does not take {listed(foreign, last='or')}. "
                f"Its options are {listed(map(flag, rule.option_names()))}."
            )
        if missing := [flag(name) for name in rule.needs(rig) if name not in given]:
            raise UsageError(f"The {design} design needs {listed(missing)}.")
        setup = cls(design, {**rule.defaults, **given}, rig)
        setup._check()
        return setup

    def _check(self) -> None:
        for name, value in self.options.items():
            if name in LEVEL_OPTIONS:
                self.rig.check(value, flag(name))
            elif name in STEP_OPTIONS:
                check_step(value, flag(name))
            elif name == "target":
                check_probability(value, "--target")
        if "low" in self.options and not self["low"] < self["high"]:
            raise LanglieError(
                f"--low ({exact(self['low'])}) must be below --high ({exact(self['high'])})."
            )
        if self.grid.count < 2:
            raise LanglieError(
                "The rig has only one settable level within the limits. Widen the limits, or "
                "use a finer --resolution or more --levels."
            )
        if "start" in self.options and not self.grid.low <= self["start"] <= self.grid.high:
            raise LanglieError("--start must lie between --rig-min and --rig-max.")
        self.rule.check(self)

    def __getitem__(self, name: str) -> Any:
        return self.options[name]

    @property
    def target(self) -> float:
        """The P(go) that the design aims at: the median, unless it has a --target."""
        return float(self.options.get("target", 0.5))

    def changed(self, **changes: Any) -> Setup:
        return Setup.of(**{**self.as_options(), **changes})

    def as_options(self) -> dict[str, Any]:
        rig = {name: getattr(self.rig, name) for name in RIG_OPTIONS}
        return {"design": self.design, **self.options, **rig}

    @cached_property
    def rule(self) -> type[Rule]:
        return rule_named(self.design)

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.rig, *self.rule.limits(self), self.rule.span(self))

    @cached_property
    def ends(self) -> tuple[float, float]:
        """--low and --high on the axis, in rising order."""
        one, other = self.rig.to_axis([self["low"], self["high"]]).tolist()
        return min(one, other), max(one, other)


@dataclass(frozen=True)
class Procedure:
    """A setup, and those that replaced it, each keyed by the number of trials done by then."""

    setup: Setup
    changes: tuple[tuple[int, Setup], ...] = ()

    def start(self, tests: int, trials: int) -> Rule:
        """Begin a batch of tests, with room for this many trials in each."""
        return self.setup.rule(self, tests, trials)

    def then(self, done: int, setup: Setup) -> Procedure:
        return replace(self, changes=(*self.changes, (done, setup)))


def setup_or_rig(**given: Any) -> Setup | Rig:
    """A Setup if the design or any of its options is given, and otherwise the rig alone."""
    given = {name: value for name, value in given.items() if value is not None}
    return Rig(**given) if given.keys() <= set(RIG_OPTIONS) else Setup.of(**given)
