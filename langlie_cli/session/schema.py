"""What a session file holds. docs/file-format.md describes it.

The checksum covers the file as these models write it, with default values left out. So a later
version may add an optional field, but must never change a default or the order of the fields.
"""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from langlie_cli.designs.setup import DESIGN_OPTIONS, RIG_OPTIONS, Setup
from langlie_cli.errors import LanglieError
from langlie_cli.notation import flag, printable

VERSION = 1
MAX_TRIALS = 10_000
MAX_TEXT = 1000

Outcome = Literal["go", "no-go"]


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


class Settings(Model):
    """The options of `langlie new`, under the same names. Build them with `Settings.of`."""

    design: str
    low: float | None = None
    high: float | None = None
    rule: str | None = None
    start: float | None = None
    step: float | None = None
    gain: float | None = None
    sigma_guess: float | None = None
    fit_trials: int | None = None
    target: float | None = None
    unit: str = Field("", max_length=20)
    resolution: float | None = None
    levels: tuple[float, ...] | None = None
    rig_min: float | None = None
    rig_max: float | None = None
    log: bool = False
    decreasing: bool = False
    trials: int | None = Field(None, ge=1, le=MAX_TRIALS)
    model: Literal["probit", "logit"]
    operator: str = ""
    sample: str = ""
    meta: dict[str, str] = Field({}, max_length=100)
    simulated: bool = False

    @classmethod
    def of(cls, **options: Any) -> "Settings":
        """Check the options, and write the design's defaults out so that they never shift."""
        given = {"design": "langlie", "model": "probit"}
        given |= {name: _clean(value) for name, value in options.items() if value is not None}
        try:
            return cls(**{**given, **cls(**given).setup().options})  # type: ignore[arg-type]
        except ValidationError as error:
            first = error.errors()[0]
            raise LanglieError(f"{flag(str(first['loc'][0]))}: {first['msg']}.") from None

    def setup(self) -> Setup:
        options = {name: getattr(self, name) for name in (*DESIGN_OPTIONS, *RIG_OPTIONS)}
        return Setup.of(self.design, **options)


def _clean(value: Any) -> Any:
    if isinstance(value, dict):
        return {_clean(key): _clean(text) for key, text in value.items()}
    if isinstance(value, list):
        return tuple(value)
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
