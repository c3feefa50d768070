"""What a session file holds. docs/formats.md describes it.

The checksum covers the file as these models write it, with default values left out. So a later
version may add an optional field, but must never change a default or the order of the fields.
"""

import hashlib
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from langlie_cli.designs.registry import design_options
from langlie_cli.designs.setup import Setup, setup_for
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.links import DEFAULT_MODEL, LINKS
from langlie_cli.notation import flag, printable
from langlie_cli.requirements.reading import check_tails
from langlie_cli.requirements.stated_sigma import check_stated_sigma
from langlie_cli.verdict.constants import DEFAULT_TRIALS

VERSION = 6
MAX_TRIALS = 10_000
MAX_TEXT = 1000

Outcome = Literal["go", "no-go"]
TrialCount = Annotated[int, Field(ge=0, le=MAX_TRIALS)]
KnownBy = Literal["", "same rows", "operator", "guess"]
Changeable = Literal["low", "high", "step", "rig_min", "rig_max", "resolution"]
CHANGEABLE: tuple[str, ...] = get_args(Changeable)
ShortText = Annotated[str, Field(max_length=40)]
M = TypeVar("M", bound=BaseModel)
if TYPE_CHECKING:
    LinkName = str
else:
    LinkName = Literal[tuple(LINKS)]


def now() -> datetime:
    moment = datetime.now().astimezone()
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)


class Model(BaseModel):
    # Deferred, so that a command builds only the validators that it uses.
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        str_max_length=MAX_TEXT,
        defer_build=True,
    )


class Apparatus(Model):
    """A session's own copy of a rig file, less the rig's options, which are among the settings."""

    name: str
    title: str = Field(max_length=80)
    note: str = ""
    preset: bool = False
    design: str | None = None
    ladder: tuple[float, ...] | None = None
    start: float | None = None
    step: float | None = None
    clear: int | None = None
    trials: int | None = Field(None, ge=1, le=MAX_TRIALS)
    go: tuple[str, ...] = Field((), max_length=6)
    no_go: tuple[str, ...] = Field((), max_length=6)
    ask: tuple[Annotated[str, Field(min_length=1, max_length=40)], ...] = Field((), max_length=10)
    settings: tuple[tuple[tuple[float, str], ...], ...] = ()  # lines of (level, how it is set)
    each: int | None = None
    require: tuple[str, ...] = ()
    # What its users call things.
    test_name: ShortText = ""
    level_name: ShortText = ""
    trial_name: ShortText = ""
    median_name: ShortText = ""
    limiting_name: ShortText = ""
    sigma_at_most: float | None = None

    @property
    def words(self) -> dict[str, bool]:
        """Whether each of its words for an outcome is a go."""
        return dict.fromkeys(self.go, True) | dict.fromkeys(self.no_go, False)


class Settings(Model, extra="allow"):
    """The options of `langlie new`, under the same names. Build them with `Settings.of`.

    Those of the design and the rig are the extra fields, which `setup` checks.
    """

    design: str
    trials: int | None = Field(None, ge=1, le=MAX_TRIALS)
    precision: float | None = Field(None, ge=1e-15, le=1e15)
    model: LinkName
    operator: str = ""
    sample: str = ""
    meta: dict[str, str] = Field({}, max_length=100)
    simulated: bool = False
    rig: Apparatus | None = None
    require: tuple[str, ...] = ()
    no_fire: float | None = None
    all_fire: float | None = None
    any_curve: bool = False
    sigma_at_most: float | None = None  # on the axis
    reference: str = ""  # the name of a session on a reference material

    @staticmethod
    def of(**options: Any) -> "Settings":
        """Check the options, and write the design's defaults out so that they never shift."""
        fields = {k: options.pop(k, None) for k in Settings.model_fields if k != "design"}
        given = {"model": DEFAULT_MODEL} | {k: x for k, x in fields.items() if x is not None}
        rig_requires = getattr(fields["rig"], "require", ())
        setup, required = setup_for(options, fields["require"], rig_requires)
        given["require"] = tuple(one.text for one in required)
        if setup.rule.takes_plan and any(one.p or one.kind == "mean" for one in required):
            given.setdefault("trials", DEFAULT_TRIALS)
        if "precision" in given and not setup.rule.takes_plan:
            raise LanglieError(
                f"A {setup.design} test ends by its own rule. Leave out --precision."
            )
        settings = validated(Settings, flag, **_stored(setup), **given)
        check_tails(settings.no_fire, settings.all_fire)
        check_stated_sigma(settings.sigma_at_most, setup.rig.log)
        return settings

    def setup(self) -> Setup:
        return Setup.of(self.design, **self.model_extra or {})

    def stored(self) -> dict[str, Any]:
        """The settings as the file has them, in one order and one type each, however re-saved."""
        given = {"design", *(self.model_extra or ())}
        options = {name: value for name, value in _stored(self.setup()).items() if name in given}
        return options | self.model_dump(exclude=given, exclude_defaults=True)

    def to_dict(self) -> dict[str, Any]:
        """The settings as `--json` has them: with the options of every design, set or not."""
        unset = dict.fromkeys(["design", *design_options()])
        return unset | self.model_dump() | self.setup().as_options()


def _stored(setup: Setup) -> dict[str, Any]:
    options = setup.as_options().items()
    return {name: x for name, x in options if x not in (None, "") and x is not False}


def validated(model: type[M], label: Callable[[str], str], /, **fields: Any) -> M:
    """A model from what a user gave, or a refusal in which `label` names the field at fault."""
    try:
        return model(**{name: _clean(value) for name, value in fields.items()})
    except ValidationError as error:
        first = error.errors()[0]
        problem = first["msg"].replace("a valid tuple", "a list, in [brackets]")
        raise LanglieError(f"{label(str(first['loc'][0]))}: {problem}.") from None


def _clean(value: Any) -> Any:
    if isinstance(value, dict):
        return {_clean(key): _clean(text) for key, text in value.items()}
    if isinstance(value, tuple | list):
        return tuple(map(_clean, value))
    return printable(value).strip() if isinstance(value, str) else value


class Entry(Model):
    event: str
    time: datetime


class Recorded(Entry):
    event: Literal["recorded"]
    trial: int
    level: float
    outcome: Outcome
    suggested: float
    exact: float
    note: str = ""
    word: str = ""


class Tallied(Entry):
    """`shots` trials at one level, in no known order, numbered on from `trial`."""

    event: Literal["tallied"]
    trial: int
    level: float
    goes: int = Field(ge=0)
    shots: int = Field(ge=1, le=MAX_TRIALS)
    suggested: float
    exact: float
    note: str = ""


class Spoiled(Entry):
    """A shot that gave no outcome, and is no trial."""

    event: Literal["spoiled"]
    level: float
    reason: str


class Imported(Entry):
    """Announces that the next events came from a table."""

    event: Literal["imported"]
    file: str
    trials: TrialCount
    sha256: str
    tallies: TrialCount = 0  # how many, if the table held counts per level
    # What the reader warned of: `doubts` stand beside the result, and `caveats` below it.
    doubts: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    sheet: str = ""  # formats 4 and 5: the name by which the table was known when it came again
    # The earlier trials that it also held, each run as its first and last number.
    repeats: tuple[tuple[TrialCount, TrialCount], ...] = ()
    known_by: KnownBy = ""  # who or what said which rows were new; from format 6 on, the operator
    numbers: tuple[int, ...] = ()  # format 5: its first and last trial number,
    stamps: tuple[str, ...] = ()  # and its days and times
    # From format 6 on. `tables.Table` describes these.
    spoiled: int = 0
    worksheet: str = ""
    left_out: tuple[str, ...] = ()
    counts_every_shot: bool = False
    quotation: str = ""
    samples: tuple[str, ...] = ()
    days: tuple[str, ...] = ()

    @property
    def entries(self) -> int:
        return (self.tallies or self.trials) + self.spoiled

    @property
    def is_a_guess(self) -> bool:
        """Whether its `repeats` may be other shots. Format 4 does not say, but counts may."""
        return self.known_by == "guess" or bool(self.tallies and not self.known_by)


class Amended(Entry):
    event: Literal["amended"]
    trial: int
    level: float
    outcome: Outcome
    reason: str = ""
    word: str = ""


class Voided(Entry):
    event: Literal["voided", "restored"]
    trial: int
    reason: str = ""


class Noted(Entry):
    event: Literal["noted"]
    trial: int | None = None
    note: str


class LimitsChanged(Entry):
    event: Literal["limits-changed"]
    changes: dict[Changeable, float]
    reason: str = ""


class OperatorChanged(Entry):
    """Who fired from `trial` on, until a change at a later trial."""

    event: Literal["operator-changed"]
    trial: int
    operator: str = Field(min_length=1)
    reason: str = ""


class ConditionsChanged(Entry):
    """Conditions, such as the temperature, from `trial` on. Empty text means not given."""

    event: Literal["conditions-changed"]
    trial: int
    meta: dict[str, str] = Field(max_length=100)
    reason: str = ""


class Edited(Entry):
    """A correction to the heading. Empty text, or a number that is 0, takes a fact away."""

    event: Literal["edited"]
    sample: str | None = None
    operator: str | None = None
    trials: int | None = Field(None, ge=0, le=MAX_TRIALS)
    mass: float | None = None
    meta: dict[str, str] = Field({}, max_length=100)
    require: tuple[str, ...] | None = None  # all of them, in place of those before
    reason: str = ""
    sigma_at_most: float | None = Field(None, ge=0)
    reference: str | None = None

    def applied(self, settings: Settings) -> Settings:
        changes = self.model_dump(exclude={"event", "time", "reason"}, exclude_none=True)
        changes["meta"] = {key: text for key, text in (settings.meta | self.meta).items() if text}
        changes |= {name: None for name in ("trials", "sigma_at_most") if changes.get(name) == 0}
        return settings.model_copy(update=changes)


class Undone(Entry):
    event: Literal["undone"]
    entry: int  # counted from 1
    reason: str = ""


class Marked(Entry):
    event: Literal["closed", "reopened", "recovered", "issued"]  # "issued": an interim report
    reason: str = ""


Event = (
    Recorded
    | Tallied
    | Spoiled
    | Imported
    | Amended
    | Voided
    | Noted
    | LimitsChanged
    | OperatorChanged
    | ConditionsChanged
    | Edited
    | Undone
    | Marked
)


class Document(Model):
    format: Literal["langlie-session"]
    version: Literal[1, 2, 3, 4, 5, 6]
    created: datetime
    settings: Settings
    events: tuple[Annotated[Event, Field(discriminator="event")], ...] = Field(fail_fast=True)
    checksum: str = ""

    @property
    def identity(self) -> str:
        """A hash that tells this test from all others, whatever its file is named.

        It covers the moments of creation and of the first entry, so a copy of the file has the same
        identity.
        """
        moments = self.created, *(event.time for event in self.events[:1])
        return hashlib.sha256(repr([x.timestamp() for x in moments]).encode()).hexdigest()[:16]

    @property
    def sample_names(self) -> list[str]:
        """Every name that its sample has had."""
        edits = (event for event in self.events if event.event == "edited")
        names = self.settings.sample, *(edit.sample for edit in edits)
        return [name for name in names if name is not None]

    def same_as(self, other: "Document") -> bool:
        return self.events == other.events and self.settings.stored() == other.settings.stored()

    def extended(self, events: "list[Event]") -> "Document":
        """With the entries of one more action. Corrections that share a time count as one action,
        so a clock that has not moved since the last entry is put on by a millisecond."""
        if self.events and events and events[0].time == self.events[-1].time:
            later = timedelta(milliseconds=1)
            events = [event.model_copy(update={"time": event.time + later}) for event in events]
        return self.model_copy(update={"version": VERSION, "events": (*self.events, *events)})
