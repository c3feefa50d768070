"""The design, rig and session options, shared by `new`, `run`, `analyze`, `simulate` and `plan`."""

from dataclasses import dataclass
from inspect import Parameter
from typing import Annotated, Any

import typer

from langlie_cli.designs.options import RIG_OPTIONS, SWITCH, Option
from langlie_cli.designs.registry import DESIGNS, design_options, rule_named
from langlie_cli.errors import UsageError
from langlie_cli.notation import listed, quoted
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


class SetupOptions:
    """A flag for each option that a design or the rig declares. `typed` has those that were."""

    def __init__(self, **values: Any) -> None:
        self.typed = {name: value for name, value in values.items() if value not in (None, False)}

    @staticmethod
    def parameters() -> list[Parameter]:
        found = [_flag("Design", one, design_help(one)) for one in design_options().values()]
        return found + [_flag("Rig", one, one.help) for one in RIG_OPTIONS.values()]

    def given(self, unit: str = "") -> dict[str, Any]:
        """The values of the options that were typed. Levels may carry --unit, or else `unit`."""
        known, unit = design_options() | RIG_OPTIONS, self.typed.get("unit", unit)
        return {
            name: known[name].read(value, unit) if isinstance(value, str) else value
            for name, value in self.typed.items()
        }


def design_help(one: Option) -> str:
    users = [name for name in DESIGNS if one.name in rule_named(name).option_names()]
    default = "" if one.default is None else f" By default, {one.default}."
    return f"{', '.join(users)}: {one.help}{default}"


def _flag(panel: str, one: Option, text: str) -> Parameter:
    kind, default = (bool, False) if one.kind is SWITCH else (Text, None)
    annotation = Annotated[kind, option(panel, one.kind.metavar, text, one.flag)]  # type: ignore[valid-type]
    return Parameter(one.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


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
