"""Asking, on a terminal, for the settings that a new session still lacks."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from langlie_cli.cli import output
from langlie_cli.cli.options import read_option
from langlie_cli.designs import DESIGNS, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import DESIGN_OPTIONS, RIG_OPTIONS, STEP_OPTIONS
from langlie_cli.errors import LanglieError
from langlie_cli.session.schema import MAX_TRIALS, Settings

T = TypeVar("T")

WORDS = {
    "low": "Lowest level that the median could have",
    "high": "Highest level that the median could have",
    "start": "First level (your guess at the answer)",
    "step": "Step between levels (about one sigma)",
    "gain": "Gain (about 2.5 sigma)",
    "sigma_guess": "Your guess at sigma",
    "target": "P(go) to home in on",
    "fit_trials": "Trials before homing in",
}
LIMIT_WORDS = {"low": "Lower limit", "high": "Upper limit"}


def ask(question: str, read: Callable[[str], T], default: str | None = None) -> T:
    """Ask until the answer can be read. With no default, an answer is needed."""
    while True:
        answer = output.read_line(f"{question}{f' [{default}]' if default else ''}: ")
        if answer or default is not None:
            try:
                return read(answer or default or "")
            except LanglieError as error:
                output.tell(re.sub(r"^--[\w-]+: ", "", str(error)))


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
    grid = {name: read_option(name, text, unit)} if text else {}
    Rig(**grid)
    return grid


def _value(name: str, unit: str, text: str) -> Any:
    return _count(text) if name == "fit_trials" else read_option(name, text, unit)


def complete(given: dict[str, Any]) -> Settings:
    """Ask for what the design needs. If nothing of the design was given, ask about the rest too."""
    given = dict(given)
    interview = not given.keys() & set(DESIGN_OPTIONS)
    if interview and "design" not in given:
        given["design"] = ask(f"Design ({', '.join(DESIGNS)})", _design, "langlie")
    rule = rule_named(given.get("design", "langlie"))
    if interview and "unit" not in given:
        question = "Unit of the levels, such as cm (Enter for none)"
        given["unit"] = ask(question, lambda text: read_option("unit", text, ""), "")
    unit = given.get("unit", "")
    asks_grid = interview and not given.keys() & {"resolution", "levels"}
    words = WORDS if rule.for_tails else WORDS | LIMIT_WORDS
    while True:
        question = "The rig's smallest step, or its levels as 5,10,20 (Enter for any)"
        answers = ask(question, partial(_grid, unit=unit), "") if asks_grid else {}
        rig = Rig(**{k: v for k, v in (given | answers).items() if k in RIG_OPTIONS})
        wanted = [name for name in rule.needs(rig) if name not in given]
        wanted += [name for name in rule.defaults if name in WORDS and interview]
        for name in wanted:
            default = str(rule.defaults[name]) if name in rule.defaults else None
            scale = ", in log10" * (rig.log and name in STEP_OPTIONS)
            answers[name] = ask(words[name] + scale, partial(_value, name, unit), default)
        try:
            Settings.of(**given, **answers)
            break
        except LanglieError as error:
            if not wanted:
                raise
            output.tell(f"{error} Try again, or press Ctrl-C to cancel.")
    if interview and "trials" not in given:
        given["trials"] = ask("Trials planned", _count, "30")
    if interview and "sample" not in given:
        given["sample"] = ask("Sample (Enter to skip)", lambda text: text[:200], "")
    if interview and "operator" not in given:
        given["operator"] = ask("Operator (Enter to skip)", lambda text: text[:200], "")
    return Settings.of(**given, **answers)
