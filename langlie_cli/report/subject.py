"""What is analysed (a session or a table), and what is asked about it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from langlie_cli.designs.options import SWITCH
from langlie_cli.designs.replay import Asked, audit
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import LARGE
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import (
    as_number,
    as_whole,
    check_choice,
    check_probability,
    counted,
    wrong_type,
)
from langlie_cli.session import history
from langlie_cli.session.schema import MAX_TRIALS, Marked
from langlie_cli.session.state import Session, Trial

if TYPE_CHECKING:
    from langlie_cli.tables.reader import Table

METHODS = {
    "calibrated": "calibrated",
    "profile": "profile likelihood",
    "wald": "Wald",
    "fieller": "Fieller",
}
MODELS = ("probit", "logit")
MAX_ASKED = 30  # quantiles, or levels
NEAR = 0.02  # of the tested range: a level this close to the rule's still counts as following it


@dataclass(frozen=True)
class Analysis:
    """The analysis options, named as on the command line."""

    quantiles: tuple[float, ...] = ()
    at: tuple[float, ...] = ()
    confidence: float = 0.95
    one_sided: bool = False
    interval: str | None = None  # calibrated, unless the data are large
    model: str | None = None  # the session's own, or probit
    no_fire: float | None = None
    all_fire: float | None = None
    reruns: int | None = None

    def __post_init__(self) -> None:
        self._check_types()
        check_choice(self.interval, METHODS, "--interval")
        check_choice(self.model, MODELS, "--model")
        if not 0.5 <= self.confidence <= 1 - 1e-9:
            raise LanglieError("--confidence must be from 0.5 to below 1, such as 0.95 or 95%.")
        if max(len(self.quantiles), len(self.at)) > MAX_ASKED:
            raise LanglieError(f"Give --quantile and --at {MAX_ASKED} times at most.")
        for p in self.quantiles:
            check_probability(p, "--quantile")
        if self.no_fire is not None and not 1e-9 <= self.no_fire < 0.5:
            raise LanglieError("--no-fire is a small P(go), below 0.5, such as 0.001.")
        if self.all_fire is not None and not 0.5 < self.all_fire <= 1 - 1e-9:
            raise LanglieError("--all-fire is a large P(go), from 0.5 to below 1, such as 0.999.")

    def _check_types(self) -> None:
        for name in ("quantiles", "at"):
            if not isinstance(values := getattr(self, name), Iterable):
                raise wrong_type(values, name, "a list of numbers")
            object.__setattr__(self, name, tuple(as_number(x, f"each of {name}") for x in values))
        for name in ("confidence", "no_fire", "all_fire"):
            if (value := getattr(self, name)) is not None or name == "confidence":
                object.__setattr__(self, name, as_number(value, name))
        if self.reruns is not None:
            as_whole(self.reruns, "reruns")
        object.__setattr__(
            self,
            "one_sided",
            self.one_sided is not None and SWITCH.take(self.one_sided, "one_sided"),
        )

    @property
    def tail(self) -> float:
        """The chance that is left beyond each limit."""
        return float(f"{(1 - self.confidence) / (1 if self.one_sided else 2):.12g}")


@dataclass(frozen=True)
class Subject:
    name: str
    all_trials: tuple[Trial, ...]  # void ones too
    rig: Rig
    procedure: Procedure | None = None  # None: the levels followed no known rule
    model: str = "probit"
    ordered: bool = True
    simulated: bool = False
    facts: tuple[tuple[str, str], ...] = ()
    corrections: tuple[history.Line, ...] = ()
    notes: tuple[str, ...] = ()  # on how a table was read
    caveats: tuple[str, ...] = ()
    audit: tuple[Asked, ...] = ()  # `asked`, if known already: for Neyer it takes a fit per trial

    @classmethod
    def of_session(cls, session: Session) -> Subject:
        caveats = []
        if session.settings.simulated:
            caveats.append("SIMULATED data: no real specimen was tested.")
        if not session.closed:
            caveats.append("The session is still open, so this is an interim report.")
        for event in session.events:
            if isinstance(event, Marked) and event.event == "recovered":
                caveats.append(f"The file was recovered on {event.time:%Y-%m-%d}: {event.reason}.")
        return cls(
            session.name,
            tuple(session.all_trials),
            session.rig,
            session.procedure,
            session.settings.model,
            simulated=session.settings.simulated,
            facts=tuple(history.facts(session)),
            corrections=tuple(line for line in history.history(session) if line.correction),
            caveats=tuple(caveats),
        )

    @classmethod
    def of_table(cls, table: Table, on: Setup | Rig) -> Subject:
        """With a Setup, the table is audited against that design and calibrated for it."""
        rig, trials = on if isinstance(on, Rig) else on.rig, table.trials
        if trials:
            lowest = min(trials, key=lambda trial: trial.level)
            rig.check(lowest.level, f"the level of trial {lowest.number}")
        read: dict[str, Any] = {"notes": tuple(table.notes), "caveats": table.warnings}
        if isinstance(on, Rig):
            facts = (("Design", "not known"), ("Rig", history.rig_words(rig)))
            return cls(table.name, tuple(trials), rig, ordered=table.ordered, facts=facts, **read)
        table.require_order("to check against a design")
        if len(trials) > MAX_TRIALS:
            raise LanglieError(
                f"A design is audited over {MAX_TRIALS:,} trials at most. Leave out its options."
            )
        asked = _audit(Procedure(on), trials)
        audited = tuple(
            trial.but(suggested=trial.level if ask.followed else ask.suggested, exact=ask.exact)
            for trial, ask in zip(trials, asked, strict=True)
        )
        facts = (("Design", history.design_words(on)), ("Rig", history.rig_words(rig)))
        return cls(table.name, audited, rig, Procedure(on), facts=facts, audit=asked, **read)

    @cached_property
    def trials(self) -> list[Trial]:
        return [trial for trial in self.all_trials if not trial.void]

    @cached_property
    def levels(self) -> Array:
        return np.array([trial.level for trial in self.trials], float)

    @cached_property
    def goes(self) -> Array:
        return np.array([trial.go for trial in self.trials], bool)

    @cached_property
    def asked(self) -> tuple[Asked, ...]:
        """What the rule gives for the trials as they now stand, corrections and all."""
        return self.audit or (_audit(self.procedure, self.trials) if self.procedure else ())

    @property
    def departures(self) -> list[int]:
        pairs = zip(self.trials, self.asked, strict=False)
        return [trial.number for trial, ask in pairs if not ask.followed]

    @property
    def needs_calibration(self) -> bool:
        """Whether profile intervals fall short for a test of this design and size."""
        setup = self.procedure.setup if self.procedure else None
        return len(self.trials) <= (setup.rule.profile_from(setup) if setup else LARGE)

    def to_rerun(self) -> Procedure | None:
        """The design, unless most levels were far from it; None stands for the fixed levels."""
        if self.procedure is None:
            return None
        points = self.rig.to_axis(self.levels)
        distance = abs(points - self.rig.to_axis([ask.suggested for ask in self.asked]))
        far = np.count_nonzero(distance > NEAR * np.ptp(points))
        return self.procedure if 2 * far <= len(self.trials) else None

    def rerun_words(self) -> str:
        trials = counted(len(self.trials), "trial")
        if procedure := self.to_rerun():
            changes = ", its changes of limits" if procedure.changes else ""
            title = procedure.setup.rule.title
            return f"this {title} design (its rule, its rig{changes} and {trials})"
        return f"the same fixed levels ({trials})"


def _audit(procedure: Procedure, trials: list[Trial]) -> tuple[Asked, ...]:
    rule = procedure.start(1, len(trials))
    return tuple(audit(rule, [trial.level for trial in trials], [trial.go for trial in trials]))
