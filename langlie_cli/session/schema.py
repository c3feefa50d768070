"""What a session file holds. docs/file-format.md describes it.

The checksum covers the file as these models write it, with default values left out. So a later
version may add an optional field, but must never change a default or the order of the fields.
"""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from langlie_cli.designs.registry import design_options
from langlie_cli.designs.setup import Setup
from langlie_cli.errors import LanglieError
from langlie_cli.notation import flag, printable

VERSION = 1
MAX_TRIALS = 10_000
MAX_TEXT = 1000

Outcome = Literal["go", "no-go"]
M = TypeVar("M", bound=BaseModel)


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


class Settings(Model, extra="allow"):
    """The options of `langlie new`, under the same names. Build them with `Settings.of`.

    Those of the design and the rig are the extra fields, which `setup` checks.
    """

    design: str
    trials: int | None = Field(None, ge=1, le=MAX_TRIALS)
    model: Literal["probit", "logit"]
    operator: str = ""
    sample: str = ""
    meta: dict[str, str] = Field({}, max_length=100)
    simulated: bool = False

    @staticmethod
    def of(**options: Any) -> "Settings":
        """Check the options, and write the design's defaults out so that they never shift."""
        own = {k: options.pop(k, None) for k in Settings.model_fields if k != "design"}
        given = {"model": "probit"} | {k: value for k, value in own.items() if value is not None}
        return validated(Settings, flag, **_stored(Setup.of(**options)), **given)

    def setup(self) -> Setup:
        return Setup.of(self.design, **self.model_extra or {})

    def stored(self) -> dict[str, Any]:
        """As the file has them, in one order and with one type each, however it was re-saved."""
        given = {"design", *(self.model_extra or ())}
        options = {name: value for name, value in _stored(self.setup()).items() if name in given}
        return options | self.model_dump(exclude=given, exclude_defaults=True)

    def to_dict(self) -> dict[str, Any]:
        """As `--json` has them: with the options of every design, set or not."""
        unset = dict.fromkeys(["design", *design_options()])
        return unset | self.model_dump() | self.setup().as_options()


def _stored(setup: Setup) -> dict[str, Any]:
    options = setup.as_options().items()
    return {
        name: value for name, value in options if value not in (None, "") and value is not False
    }


def validated(model: type[M], label: Callable[[str], str], /, **fields: Any) -> M:
    """A model from what a user gave, or a refusal in which `label` names the field at fault."""
    try:
        return model(**{name: _clean(value) for name, value in fields.items()})
    except ValidationError as error:
        first = error.errors()[0]
        raise LanglieError(f"{label(str(first['loc'][0]))}: {first['msg']}.") from None


def _clean(value: Any) -> Any:
    if isinstance(value, dict):
        return {_clean(key): _clean(text) for key, text in value.items()}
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


class Imported(Entry):
    """Announces that the next `trials` events came from a table."""

    event: Literal["imported"]
    file: str
    trials: int
    sha256: str


class Amended(Entry):
    event: Literal["amended"]
    trial: int
    level: float
    outcome: Outcome
    reason: str = ""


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
    changes: dict[Literal["low", "high", "rig_min", "rig_max", "resolution"], float]
    reason: str = ""


class Undone(Entry):
    event: Literal["undone"]
    entry: int  # counted from 1
    reason: str = ""


class Marked(Entry):
    event: Literal["closed", "reopened", "recovered"]
    reason: str = ""


Event = Recorded | Imported | Amended | Voided | Noted | LimitsChanged | Undone | Marked


class Document(Model):
    format: Literal["langlie-session"]
    version: Literal[1]
    created: datetime
    settings: Settings
    events: tuple[Annotated[Event, Field(discriminator="event")], ...] = Field(fail_fast=True)
    checksum: str = ""

    def extended(self, events: "list[Event]") -> "Document":
        return self.model_copy(update={"events": (*self.events, *events)})
