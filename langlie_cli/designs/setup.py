"""A design with its options on a rig, and how these change in the course of a test."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from langlie_cli.designs.options import RIG_OPTIONS, Inputs, rig_of, taken
from langlie_cli.designs.registry import DEFAULT_DESIGN, rule_named
from langlie_cli.designs.rig import Grid, Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import flag, in_full, listed, printable, quoted
from langlie_cli.requirements.measures import gap_doubt, names_a_gap
from langlie_cli.requirements.reading import read_requirement, requirement_texts
from langlie_cli.requirements.requirement import Criterion, Requirement, Scale


@dataclass(frozen=True)
class Setup(Inputs):
    """Everything that decides the levels of a test. Build one with `Setup.of`."""

    design: str

    @staticmethod
    def of(design: str | None = None, **given: Any) -> "Setup":
        """Check the design's and the rig's options, named as on the command line."""
        design = DEFAULT_DESIGN if design is None else design
        rig, rule = rig_of(given), rule_named(design)
        known = {*rule.option_names(), *RIG_OPTIONS}
        if foreign := [k for k, value in given.items() if value is not None and k not in known]:
            raise LanglieError(
                f"The {design} design does not take "
                f"{printable(listed(map(flag, foreign), last='or'))[:200]}. "
                f"Its options are {listed(map(flag, rule.option_names()))}."
            )
        setup = Setup(taken(rule.options, given), rig, design)
        if missing := [one.flag for one in rule.needs(rig) if one.name not in setup.options]:
            raise UsageError(f"The {design} design needs {listed(missing)}.")
        setup._check()
        return setup

    def _check(self) -> None:
        for option in self.rule.options:
            if option.name in self.options:
                option.kind.check(self[option.name], option.flag, self.rig)
        if "low" in self.options and not self["low"] < self["high"]:
            raise LanglieError(
                f"--low ({in_full(self['low'])}) must be below --high ({in_full(self['high'])})."
            )
        if self.grid.count < 2:
            raise LanglieError(
                "The rig has only one settable level within the limits. Widen the limits, or "
                "use a finer --resolution or more --levels."
            )
        if "start" in self.options and not self.grid.low <= self["start"] <= self.grid.high:
            raise LanglieError("--start must lie between --rig-min and --rig-max.")
        self.rule.check(self)

    def changed(self, **changes: Any) -> "Setup":
        return Setup.of(**{**self.as_options(), **changes})

    def as_options(self) -> dict[str, Any]:
        rig = {name: getattr(self.rig, name) for name in RIG_OPTIONS}
        return {"design": self.design, **self.options, **rig}

    @cached_property
    def rule(self) -> type[Rule]:
        return rule_named(self.design)

    def most_trials(self, planned: int) -> int:
        return self.rule.most_trials(self, planned)

    @property
    def has_limits(self) -> bool:
        """Whether the design was given --low and --high."""
        return "low" in self.options

    @property
    def has_own_mean_and_s(self) -> bool:
        return self.rule.has_own_mean_and_s(self.options)

    @cached_property
    def grid(self) -> Grid:
        return self.rule.grid_for(self)


@dataclass(frozen=True)
class Procedure:
    """A setup and its later replacements, each with the number of trials done by then."""

    setup: Setup
    changes: tuple[tuple[int, Setup], ...] = ()

    def start(self, tests: int, trials: int) -> Rule:
        """Begin a batch of tests, with room for this many trials in each."""
        return self.setup.rule({0: self.setup} | dict(self.changes), tests, trials)

    def then(self, done: int, setup: Setup) -> "Procedure":
        return replace(self, changes=(*self.changes, (done, setup)))

    def before(self, done: int) -> "Procedure":
        """Without the changes that came once so many trials were done."""
        return replace(self, changes=tuple(x for x in self.changes if x[0] < done))

    @property
    def latest(self) -> Setup:
        return self.changes[-1][1] if self.changes else self.setup


def setup_or_rig(**given: Any) -> Setup | Rig:
    """A Setup if the design or any of its options is given, and otherwise the rig alone."""
    given = {name: value for name, value in given.items() if value is not None}
    return rig_of(given) if given.keys() <= RIG_OPTIONS.keys() else Setup.of(**given)


def requirements_on(
    rig: Rig, texts: Iterable[str], by_sums: bool = True, stated_sigma: float | None = None
) -> tuple[Requirement, ...]:
    """Read requirements as a test will judge them.

    `by_sums` is whether its design has a mean and s of its own, and `stated_sigma` is any bound on
    σ that holds for the whole test.
    """
    scale = Scale(rig.unit, rig.decreasing, rig.log, rig.joules(1))
    return tuple(read_requirement(text, scale, by_sums, stated_sigma) for text in texts)


def _rule_for(options: Mapping[str, Any]) -> type[Rule]:
    design = options.get("design")
    return rule_named(DEFAULT_DESIGN if design is None else design)


def requirements_for(options: Mapping[str, Any], texts: Iterable[str]) -> tuple[Requirement, ...]:
    """Read requirements for a test that has these options of `langlie new`, or some of them."""
    by_sums = _rule_for(options).has_own_mean_and_s(options)
    return requirements_on(rig_of(options), texts, by_sums, options.get("sigma_at_most"))


def direction_doubts(rig: Rig, requirements: Iterable[Requirement]) -> list[str]:
    """Why a test or its requirements may point the wrong way, so that a bad lot would pass."""
    doubts = [one.doubt for one in requirements if one.doubt]
    if names_a_gap(rig.unit) and not rig.decreasing:
        doubts.append(gap_doubt(f"The unit {quoted(rig.unit)}"))
    return doubts


def stored_requirement(
    rig: Rig, text: str, by_sums: bool = True, stated_sigma: float | None = None
) -> Requirement:
    """A requirement from a file. One that is now refused must not stop its session from opening,
    so it comes back as "unreadable", and can never be met."""
    try:
        return requirements_on(rig, [text], by_sums, stated_sigma)[0]
    except LanglieError as error:
        warning = f"{error} It is not shown until it is replaced. Use `langlie edit --require`."
        return Requirement(text, f'"{text}"', "unreadable", Criterion(), warning=warning)


def setup_for(
    options: Mapping[str, Any], texts: object, usual: Sequence[str] = ()
) -> tuple[Setup, list[Requirement]]:
    """The setup and its requirements. The design must be able to answer all of `texts`; if that is
    None, the requirements are those of the rig's `usual` ones that the design can answer."""
    wanted = usual if texts is None else requirement_texts(texts, "--require")
    required = requirements_for(options, wanted)
    sized = _rule_for(options).sized_for(options, required)
    setup, answered = Setup.of(**{**options, **sized}), []
    for requirement in required:
        try:
            setup.rule.check_requirement(setup, requirement)
            answered.append(requirement)
        except LanglieError:
            if texts is not None:
                raise
    return setup, answered
