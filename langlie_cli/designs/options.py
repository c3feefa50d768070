"""Options as data. Flags, questions, stored settings and the docs all follow from these."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from langlie_cli.designs.rig import Rig, check_step
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import (
    aim,
    as_number,
    as_whole,
    check_choice,
    check_probability,
    flag,
    in_full,
    numeral,
    printable,
    quoted,
    read_number,
    read_probability,
    with_unit,
    wrong_type,
)


def _read_count(text: str, what: str, unit: str) -> int:
    if not (text.strip().removeprefix("-").isdecimal() and len(text) < 12):
        raise UsageError(f"{what}: {quoted(text)} is not a whole number. Write one such as 20.")
    return int(text)


def _check_count(value: int, what: str, rig: Rig) -> None:
    if value < 1:
        raise LanglieError(f"{what} must be at least 1.")


def _read_levels(text: str, what: str, unit: str) -> tuple[float, ...]:
    # With semicolons between the levels, a comma is a decimal comma.
    parts = text.split(";") if ";" in text else text.replace(",", " ").split()
    if any(len(part) == 3 and part.isdigit() and part[0] == "0" for part in parts):
        raise LanglieError(f"{what}: write thousands without a comma, as in 500,1000,2000.")
    return tuple(read_number(part, what, unit) for part in parts if part.strip())


def _as_levels(value: object, what: str) -> tuple[float, ...]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise wrong_type(value, what, "a list of numbers")
    return tuple(as_number(level, f"each of {what}") for level in value)


def _as_word(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise wrong_type(value, what, "text")
    if len(word := printable(value).strip()) > 20:
        raise LanglieError(f"{what} can have 20 characters at most.")
    return word


def _read_unit(text: str, what: str, unit: str) -> str:
    if (number := numeral(text)) and not number.unit:
        raise LanglieError(f"{what}: {quoted(text)} is a number. A unit is a word, such as cm.")
    return _as_word(text, what)


def _as_switch(value: Any, what: str) -> bool:
    if isinstance(value, Iterable) or value not in (False, True):
        raise wrong_type(value, what, "true or false")
    return bool(value)


@dataclass(frozen=True)
class Kind:
    """How a value is read from text, taken from a file or from Python, checked, and shown."""

    metavar: str
    read: Callable[[str, str, str], Any] = read_number
    take: Callable[[Any, str], Any] = as_number
    check: Callable[[Any, str, Rig], None] = lambda value, what, rig: None
    show: Callable[[Any, Rig], str] = lambda value, rig: str(value)


LEVEL = Kind(
    "LEVEL",
    check=lambda value, what, rig: rig.check(value, what),
    show=lambda value, rig: rig.show(float(f"{value:.12g}")),
)
SIZE = Kind(  # a distance on the axis, so in log10 on a log scale
    "SIZE",
    check=lambda value, what, rig: check_step(value, what),
    show=lambda value, rig: with_unit(in_full(value), rig.size_unit),
)
PROBABILITY = Kind(
    "P",
    lambda text, what, unit: read_probability(text, what),
    check=lambda value, what, rig: check_probability(value, what),
    show=lambda value, rig: aim(value),
)
COUNT = Kind("N", _read_count, as_whole, _check_count)
LEVELS = Kind(
    "LIST",
    _read_levels,
    _as_levels,
    lambda levels, what, rig: rig.check_all(levels, what),
    lambda levels, rig: with_unit(", ".join(map(in_full, sorted(levels))), rig.unit),
)
MASS = Kind("KG", lambda text, what, unit: read_number(text, what, "kg"))
SWITCH = Kind("", take=_as_switch)


def choice(*words: str) -> Kind:
    def check(value: str, what: str, rig: Rig) -> None:
        check_choice(value, words, what)

    return Kind("NAME", lambda text, what, unit: text, _as_word, check)


@dataclass(frozen=True)
class Option:
    """An option: required unless it has a default or is `optional`; asked if it has a question."""

    name: str
    kind: Kind
    help: str
    question: str = ""
    default: Any = None
    optional: bool = False
    phrase: str = "{name} {value}"  # as a report names it

    @property
    def flag(self) -> str:
        return flag(self.name)

    def read(self, text: str, unit: str) -> Any:
        return self.kind.read(text, self.flag, unit)

    def words(self, value: Any, rig: Rig) -> str:
        name = self.name.replace("_", " ")
        return self.phrase.format(name=name, value=self.kind.show(value, rig))


RIG_OPTIONS = {
    option.name: option
    for option in (
        Option("unit", Kind("TEXT", _read_unit, _as_word), "The unit of levels, such as cm."),
        Option("resolution", Kind("STEP"), "Levels are multiples of this."),
        Option("levels", LEVELS, 'The only levels, such as "5,10,20".'),
        Option("rig_min", LEVEL, "The lowest that the rig can give."),
        Option("rig_max", LEVEL, "The highest that the rig can give."),
        Option("mass", MASS, "The drop mass, to give heights in joules too."),
        Option("log", SWITCH, "Work on log10 of the level; each SIZE is then in log10."),
        Option("decreasing", SWITCH, "A higher level makes a go less likely."),
    )
}

# Options that several designs share.
LOW = Option(
    "low", LEVEL, "The least that the median could be.", "Lowest level that the median could have"
)
HIGH = Option(
    "high", LEVEL, "The most that the median could be.", "Highest level that the median could have"
)
# The same two, for a design that takes the whole curve to lie between them.
LOWER_LIMIT = replace(
    LOW, help="A level at which nothing goes.", question="Lower limit (where nothing goes)"
)
UPPER_LIMIT = replace(
    HIGH, help="A level at which all go.", question="Upper limit (where everything goes)"
)
START = Option("start", LEVEL, "The first level.", "First level (your guess at the answer)")
STEP = Option("step", SIZE, "Distance between rungs.", "Step between levels (about one sigma)")
TARGET = Option(
    "target", PROBABILITY, "The P(go) to aim at; else the median.", "P(go) to aim at", 0.5
)


def taken(options: Iterable[Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given or default value of each option, converted to its type, by name and in order."""
    values = {}
    for option in options:
        value = option.default if given.get(option.name) is None else given[option.name]
        if value is not None:
            values[option.name] = option.kind.take(value, option.flag)
    return values


def rig_of(given: Mapping[str, Any]) -> Rig:
    return Rig(**taken(RIG_OPTIONS.values(), given))


@dataclass(frozen=True)
class Inputs:
    """All that a rule is told: the values of its options, and the rig."""

    options: Mapping[str, Any]
    rig: Rig

    def __getitem__(self, name: str) -> Any:
        return self.options[name]

    @property
    def target(self) -> float:
        """The P(go) that the design aims at: the median, unless it has a --target."""
        return float(self.options.get("target", 0.5))

    @cached_property
    def ends(self) -> tuple[float, float]:
        """--low and --high on the axis, in rising order."""
        return self.rig.range_on_axis(self["low"], self["high"])
