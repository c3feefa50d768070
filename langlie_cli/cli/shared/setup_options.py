"""The design, rig and session options, shared by `new`, `run`, `analyze`, `simulate` and `plan`."""

from dataclasses import dataclass
from inspect import Parameter
from typing import Annotated, Any

import typer

from langlie_cli.cli.shared import console
from langlie_cli.designs.options import LEVEL, LEVELS, RIG_OPTIONS, SIZE, SWITCH, Kind, Option
from langlie_cli.designs.registry import DESIGNS, design_options, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.errors import LanglieError, UsageError, given_twice
from langlie_cli.fitting.links import DEFAULT_MODEL, LINKS
from langlie_cli.notation import flag, listed, quoted, read_number, read_probability, same_unit
from langlie_cli.requirements.reading import requirement_texts
from langlie_cli.requirements.stated_sigma import read_stated_sigma
from langlie_cli.session.rigs import find_rig, with_rig_options
from langlie_cli.session.schema import now
from langlie_cli.session.state import Session, read_date
from langlie_cli.session.store import Store

Text = str | None


def option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(
        *names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False
    )


DESIGN_HELP = f"{listed(DESIGNS, last='or')}; the first by default."
MODEL_HELP = f"The curve to fit: {listed(LINKS, last='or')}; {DEFAULT_MODEL} by default."
Design = Annotated[Text, option("Design", "NAME", DESIGN_HELP, "--design")]
Like = Annotated[Text, option("Design", "NAME", "Copy the settings of this session.", "--like")]
Model = Annotated[Text, option("Analysis", "NAME", MODEL_HELP, "--model")]

DATE_HELP = "The day of the shots, such as 2026-12-21, if they are entered later."
REFERENCE_HELP = "The session of a reference material, whose result is to stand beside this one."
REQUIREMENT = "What must be shown"
NoFire = Annotated[Text, option(REQUIREMENT, "P", "Find the level for this P(go), such as 0.001.")]
AllFire = Annotated[Text, option(REQUIREMENT, "P", "Likewise, such as 0.999.")]
Require = Annotated[
    list[str] | None,
    option(REQUIREMENT, "TEXT", 'Such as "H50 at least 25"; repeatable.', "--require"),
]
AnyCurve = Annotated[
    bool, option(REQUIREMENT, None, "Quote and judge tails on the worst curve.", "--any-curve")
]
SIGMA_HELP = "The largest sigma that your specification allows; in log10 on a log scale."
SigmaAtMost = Annotated[Text, option(REQUIREMENT, "SIZE", SIGMA_HELP, "--sigma-at-most")]

RIG = Option("rig", Kind("RIG"), "A rig that `langlie rigs` lists, or a .toml file.")
LINEAR = Option("linear", SWITCH, "Work on the level itself, even if the rig is on a log scale.")


class SetupOptions:
    """A flag for each option that a design or the rig declares. `typed` has those given."""

    def __init__(self, **values: Any) -> None:
        self.typed = {name: value for name, value in values.items() if value not in (None, False)}

    @staticmethod
    def parameters() -> list[Parameter]:
        design = [_flag("Design", x, design_help(x)) for x in design_options().values()]
        return design + [_flag("Rig", x, x.help) for x in (RIG, *RIG_OPTIONS.values(), LINEAR)]

    @property
    def log(self) -> bool | None:
        return scale("log" in self.typed, "linear" in self.typed)

    def resolved(self, store: Store, design: str | None, like: Session | None) -> dict[str, Any]:
        """The options typed, over those of --rig, over those of the session to copy."""
        word = self.typed.get("rig")
        rig = None if word is None else find_rig(word, store.folder, console.warn)
        given = self.given(rig.options["unit"] if rig else like.rig.unit if like else "")
        if design is not None:
            given["design"] = design
        if rig:
            given = with_rig_options(rig, given)
        return (copied(like, design, given) if like else {}) | given

    def given(self, unit: str = "") -> dict[str, Any]:
        """The values of the options that were typed. Levels may carry --unit, or else `unit`."""
        known, unit = design_options() | RIG_OPTIONS, self.typed.get("unit", unit)
        given = {
            name: known[name].read(value, unit) if isinstance(value, str) else value
            for name, value in self.typed.items()
            if name in known
        }
        if self.log is not None:
            given["log"] = self.log
        return given


def scale(log: bool, linear: bool) -> bool | None:
    """Whether to work on a log scale; None if neither was asked for."""
    if log and linear:
        raise UsageError("Give --log or --linear, not both.")
    return log if log or linear else None


def design_help(shared: Option) -> str:
    """An option's help: what it means to each design that takes it."""
    users: dict[str, list[str]] = {}
    for name in DESIGNS:
        for declared in rule_named(name).options:
            if declared.name == shared.name:
                users.setdefault(declared.help, []).append(name)
    default = "" if shared.default is None else f" By default, {shared.default}."
    return " ".join(f"{', '.join(names)}: {text}" for text, names in users.items()) + default


def _flag(panel: str, declared: Option, text: str) -> Parameter:
    kind, default = (bool, False) if declared.kind is SWITCH else (Text, None)
    annotation = Annotated[kind, option(panel, declared.kind.metavar, text, declared.flag)]  # type: ignore[valid-type]
    return Parameter(declared.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


@dataclass
class SessionOptions:
    trials: Annotated[int | None, option("Session", "N", "Trials planned; never a lock.")] = None
    precision: Annotated[
        Text, option("Session", "SIZE", "Advise stopping at ± this; in percent on a log scale.")
    ] = None
    require: Require = None
    no_fire: NoFire = None
    all_fire: AllFire = None
    any_curve: AnyCurve = False
    sigma_at_most: SigmaAtMost = None
    model: Annotated[Text, option("Session", "NAME", MODEL_HELP)] = None
    operator: Annotated[Text, option("Session", "TEXT", "Who runs the test.")] = None
    sample: Annotated[Text, option("Session", "TEXT", "What is tested.")] = None
    reference: Annotated[Text, option("Session", "NAME", REFERENCE_HELP)] = None
    date: Annotated[Text, option("Session", "DATE", DATE_HELP)] = None
    meta: Annotated[
        list[str] | None, option("Session", "KEY=VALUE", "Any other fact; repeatable.")
    ] = None

    def given(self, meta: dict[str, str], rig: Rig) -> dict[str, Any]:
        """The options that were typed, with their --meta added to `meta`."""
        typed: dict[str, Any] = dict(vars(self))
        typed |= {"date": None, "meta": meta | read_meta(self.meta, self.date)}
        typed |= {"require": required(self.require), "any_curve": self.any_curve or None}
        typed |= {name: probability(typed[name], name) for name in ("no_fire", "all_fire")}
        if self.precision is not None:
            if "%" in self.precision and not (rig.log or rig.unit == "%"):
                raise LanglieError("--precision is in percent only with --log. Give it as a size.")
            unit = "%" if rig.log else rig.unit
            typed["precision"] = read_number(self.precision, "--precision", unit)
        given = {name: value for name, value in typed.items() if value is not None}
        if self.sigma_at_most is not None:
            given["sigma_at_most"] = stated_sigma(self.sigma_at_most, rig)
        return given


def stated_sigma(text: str | None, rig: Rig, usual: float | None = None) -> float | None:
    """The value of --sigma-at-most, or else the `usual` one. `none` stands for no bound."""
    if text is None:
        return usual
    if text.strip().casefold() in ("", "none"):
        return None
    return read_stated_sigma(text, rig.unit, rig.log, "--sigma-at-most")


def probability(text: str | None, name: str) -> float | None:
    return None if text is None else read_probability(text, flag(name))


def required(texts: list[str] | None) -> tuple[str, ...] | None:
    """The texts of --require; None if it was not given. `none` stands for no requirement, as not
    every shell can pass empty text."""
    if not texts:
        return None
    return requirement_texts([x for x in texts if x.strip().casefold() != "none"], "--require")


def date_fact(text: str) -> dict[str, str]:
    """The date of a test, as it is stored among the facts. `none` takes it away."""
    if text.strip().casefold() in ("", "none"):
        return {"date": ""}
    if (day := read_date(text, "--date")) > now().date():
        raise LanglieError(f"--date {day} is in the future. Give the day of the shots.")
    return {"date": day.isoformat()}


def read_meta(pairs: list[str] | None, date: str | None = None) -> dict[str, str]:
    meta = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not (key.strip() and equals):
            raise UsageError(f"--meta {quoted(pair)} needs the form KEY=VALUE, as in rh=45%.")
        if key.strip() in meta:
            raise given_twice(f"--meta {key.strip()}")
        meta[key.strip()] = value
    return meta if date is None else meta | date_fact(date)


def copied(like: Session, design: str | None, given: dict[str, Any]) -> dict[str, Any]:
    """The design and rig of a session as they now stand, less what the given options replace."""
    options = like.setup.as_options() | {"rig": like.settings.rig}
    new_unit = not same_unit(given.get("unit", like.rig.unit), like.rig.unit)
    if design not in (None, like.setup.design):
        options = {name: options[name] for name in (*RIG_OPTIONS, "rig")}
    elif "rig" in given and (new_unit or given.get("log", False) != like.rig.log):
        sized = [x.name for x in like.setup.rule.options if x.kind in (LEVEL, LEVELS, SIZE)]
        options = {name: value for name, value in options.items() if name not in sized}
    if new_unit and like.rig.unit and "rig" not in given:
        console.warn(f"The levels of {like.name} are copied as they are, from {like.rig.unit}.")
    if "rig" in given:
        options = {name: value for name, value in options.items() if name not in RIG_OPTIONS}
    if given.keys() & {"levels", "resolution"}:
        options |= {"levels": None, "resolution": None, "ladder": None}
    return {name: value for name, value in options.items() if value is not None}


def copied_heading(like: Session) -> dict[str, Any]:
    """The aims, model, operator and facts to copy from a session.

    Its sample, its date, and the facts that its rig asks for in each test are left out.
    """
    settings = like.settings
    daily = {"date", *(fact.casefold() for fact in getattr(settings.rig, "ask", ()))}
    meta = {key: text for key, text in settings.meta.items() if key.casefold() not in daily}
    aims = {"trials", "precision", "require", "no_fire", "all_fire", "any_curve", "sigma_at_most"}
    heading = settings.model_dump(include={*aims, "model", "operator"})
    return {name: value for name, value in (heading | {"meta": meta}).items() if value}
