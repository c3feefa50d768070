"""The design, rig and session options, shared by `new`, `run`, `analyze`, `simulate` and `plan`."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from langlie_cli.designs import DESIGNS
from langlie_cli.designs.setup import DESIGN_OPTIONS, RIG_OPTIONS
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import (
    flag,
    listed,
    numeral,
    printable,
    quoted,
    read_number,
    read_probability,
)
from langlie_cli.session.state import Session

Text = str | None


def option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(
        *names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False
    )


DESIGN_HELP = f"{listed(DESIGNS, last='or')}; the first by default."
Design = Annotated[Text, option("Design", "NAME", DESIGN_HELP, "--design")]
Like = Annotated[Text, option("Design", "NAME", "Copy the settings of this session.", "--like")]
Model = Annotated[Text, option("Analysis", "NAME", "probit (the default) or logit.", "--model")]


@dataclass
class SetupOptions:
    low: Annotated[
        Text, option("Design", "LEVEL", "Lower limit (langlie), or guessed bound (neyer, 3pod).")
    ] = None
    high: Annotated[Text, option("Design", "LEVEL", "Upper limit, or guessed bound.")] = None
    rule: Annotated[
        Text, option("Design", "NAME", "langlie: standard (the default) or christensen.")
    ] = None
    start: Annotated[Text, option("Design", "LEVEL", "bruceton, robbins-monro: first level.")] = (
        None
    )
    step: Annotated[Text, option("Design", "SIZE", "bruceton: distance between rungs.")] = None
    gain: Annotated[Text, option("Design", "SIZE", "robbins-monro: about 2.5 sigma.")] = None
    sigma_guess: Annotated[Text, option("Design", "SIZE", "neyer, 3pod: a guess at sigma.")] = None
    fit_trials: Annotated[
        int | None, option("Design", "N", "3pod: trials before it homes in (20).")
    ] = None
    target: Annotated[
        Text, option("Design", "P", "robbins-monro, 3pod: the P(go) to home in on (0.5).")
    ] = None
    unit: Annotated[Text, option("Rig", "TEXT", "The unit of levels, such as cm.")] = None
    resolution: Annotated[Text, option("Rig", "STEP", "Levels are multiples of this.")] = None
    levels: Annotated[Text, option("Rig", "LIST", "The only levels, such as 5,10,20.")] = None
    rig_min: Annotated[Text, option("Rig", "LEVEL", "The lowest that the rig can give.")] = None
    rig_max: Annotated[Text, option("Rig", "LEVEL", "The highest that the rig can give.")] = None
    log: Annotated[
        bool,
        option("Rig", None, "Work on log10 of the level; each SIZE is then in log10.", "--log"),
    ] = False
    decreasing: Annotated[
        bool, option("Rig", None, "A higher level makes a go less likely.", "--decreasing")
    ] = False

    def given(self, unit: str = "") -> dict[str, Any]:
        """The options that were typed, as numbers. Levels may carry --unit, or else `unit`."""
        typed = {name: getattr(self, name) for name in (*DESIGN_OPTIONS, *RIG_OPTIONS)}
        unit = unit if self.unit is None else self.unit
        return {
            name: read_option(name, value, unit) if isinstance(value, str) else value
            for name, value in typed.items()
            if value is not None and value is not False
        }


def read_option(name: str, text: str, unit: str) -> Any:
    if name in ("unit", "rule"):
        if len(text) > 20:
            raise LanglieError(f"{flag(name)} can have 20 characters at most.")
        if name == "unit" and (number := numeral(text)) and not number.unit:
            raise LanglieError(f"--unit: {quoted(text)} is a number. A unit is a word, such as cm.")
        return printable(text).strip()
    if name == "target":
        return read_probability(text, "--target")
    if name != "levels":
        return read_number(text, flag(name), unit)
    # With semicolons between the levels, a comma is a decimal comma.
    parts = text.split(";") if ";" in text else text.replace(",", " ").split()
    if any(len(part) == 3 and part.isdigit() and part[0] == "0" for part in parts):
        raise LanglieError("--levels: write thousands without a comma, as in 500,1000,2000.")
    return tuple(read_number(part, "--levels", unit) for part in parts if part.strip())


@dataclass
class SessionOptions:
    trials: Annotated[int | None, option("Session", "N", "Trials planned; never a lock.")] = None
    model: Annotated[Text, option("Session", "NAME", "probit (the default) or logit.")] = None
    operator: Annotated[Text, option("Session", "TEXT", "Who runs the test.")] = None
    sample: Annotated[Text, option("Session", "TEXT", "What is tested.")] = None
    meta: Annotated[
        list[str] | None, option("Session", "KEY=VALUE", "Any other fact; repeatable.")
    ] = None

    def given(self, meta: dict[str, str]) -> dict[str, Any]:
        """The options that were typed, with their --meta added to `meta`."""
        meta = dict(meta)
        for pair in self.meta or []:
            key, equals, value = pair.partition("=")
            if not (key.strip() and equals):
                raise UsageError(f"--meta {quoted(pair)} needs the form KEY=VALUE, as in rh=45%.")
            meta[key.strip()] = value
        typed = {**vars(self), "meta": meta}
        return {name: value for name, value in typed.items() if value is not None}


def copied(like: Session, design: str | None, given: dict[str, Any]) -> dict[str, Any]:
    """The design and rig of a session as they now stand, less what the given options replace."""
    options = like.setup.as_options()
    if design not in (None, like.setup.design):
        options = {name: options[name] for name in RIG_OPTIONS}
    if given.keys() & {"levels", "resolution"}:
        options |= {"levels": None, "resolution": None}
    return {name: value for name, value in options.items() if value is not None}
