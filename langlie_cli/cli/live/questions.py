"""Asking, on a terminal, for the settings that a new session still lacks."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from langlie_cli.cli.shared import console
from langlie_cli.designs.options import RIG_OPTIONS, SIZE, rig_of
from langlie_cli.designs.registry import DEFAULT_DESIGN, DESIGNS, design_options, rule_named
from langlie_cli.errors import LanglieError
from langlie_cli.session.schema import MAX_TRIALS, Settings

T = TypeVar("T")


def ask(question: str, read: Callable[[str], T], default: str | None = None) -> T:
    """Ask until the answer can be read. With no default, an answer is needed."""
    while True:
        answer = console.read_line(f"{question}{f' [{default}]' if default else ''}: ")
        if answer or default is not None:
            try:
                return read(answer or default or "")
            except LanglieError as error:
                console.tell(re.sub(r"^--[\w-]+: ", "", str(error)))


def _design(text: str) -> str:
    matches = [name for name in DESIGNS if name.startswith(text.casefold())]
    name = matches[0] if len(matches) == 1 else text
    rule_named(name)
    return name


def _count(text: str) -> int | None:
    if text and not (text.isascii() and text.isdigit() and 1 <= int(text[:9]) <= MAX_TRIALS):
        raise LanglieError(f"Type a whole number from 1 to {MAX_TRIALS:,}.")
    return int(text) if text else None


def _grid(text: str, unit: str) -> dict[str, Any]:
    several = ";" in text or len(text.removesuffix(unit).replace(",", " ").split()) > 2
    name = "levels" if several else "resolution"
    grid = {name: RIG_OPTIONS[name].read(text, unit)} if text else {}
    rig_of(grid)
    return grid


def complete(given: dict[str, Any]) -> Settings:
    """Ask for what the design needs. If nothing of the design was given, ask about the rest too."""
    given = dict(given)
    interview = not given.keys() & design_options().keys()
    if interview and "design" not in given:
        given["design"] = ask(f"Design ({', '.join(DESIGNS)})", _design, DEFAULT_DESIGN)
    rule = rule_named(given.get("design", DEFAULT_DESIGN))
    if interview and "unit" not in given:
        question = "Unit of the levels, such as cm (Enter for none)"
        given["unit"] = ask(question, partial(RIG_OPTIONS["unit"].read, unit=""), "")
    unit = given.get("unit", "")
    asks_grid = interview and not given.keys() & {"resolution", "levels"}
    while True:
        question = "The rig's smallest step, or its levels as 5,10,20 (Enter for any)"
        answers = ask(question, partial(_grid, unit=unit), "") if asks_grid else {}
        rig = rig_of(given | answers)
        wanted = [one for one in rule.needs(rig) if one.name not in given]
        if interview:
            wanted += [one for one in rule.options if one.question and one.default is not None]
        for one in wanted:
            question = one.question + (", in log10" if rig.log and one.kind is SIZE else "")
            default = None if one.default is None else str(one.default)
            answers[one.name] = ask(question, partial(one.read, unit=unit), default)
        try:
            Settings.of(**given, **answers)
            break
        except LanglieError as error:
            if not wanted:
                raise
            console.tell(f"{error} Try again, or press Ctrl-C to cancel.")
    if interview and "trials" not in given:
        given["trials"] = ask("Trials planned", _count, "30")
    for name in ("sample", "operator"):
        if interview and name not in given:
            given[name] = ask(f"{name.capitalize()} (Enter to skip)", lambda text: text[:200], "")
    return Settings.of(**given, **answers)
