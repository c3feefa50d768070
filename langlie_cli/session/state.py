"""The state of a session, derived from its events."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from langlie_cli.designs.replay import replay
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure, Setup, stored_requirement
from langlie_cli.errors import DamagedError, LanglieError, UsageError
from langlie_cli.notation import keyword, listed, normalized, outcome_name, quoted, read_outcome
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.session import schema
from langlie_cli.session.schema import MAX_TRIALS, Document, Event

_OF_THE_HEADING = schema.Edited | schema.OperatorChanged | schema.ConditionsChanged


class Trial(NamedTuple):
    """A trial as corrected. It keeps its number for good, whatever is voided before it."""

    number: int
    level: float
    go: bool
    suggested: float | None = None  # what the design asked for at the time
    exact: float | None = None
    time: datetime | None = None
    note: str = ""
    amended: bool = False
    void: bool = False
    void_reason: str = ""
    word: str = ""  # the rig's own word for what was seen, such as "decomposition"
    tally: int = 0  # if it is a shot of a tally, and so has no order: the number of the first shot

    def seen_as(self, word: str) -> "Trial":
        return self._replace(word=word) if word != self.word else self

    def but(self, **changes: Any) -> "Trial":
        return self._replace(**changes)

    @property
    def outcome(self) -> str:
        return outcome_name(self.go)


class Seen(NamedTuple):
    """An outcome, with the rig's own word for it if one was used."""

    go: bool
    word: str = ""


def read_date(text: str, what: str) -> date:
    """Read a date. The year must come first, since 01/02/2026 is either of two days."""
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", normalized(text)):
        with suppress(ValueError):
            return date(*map(int, match.groups()))
    raise UsageError(f"{what}: {quoted(text)} is not a date. Write one such as 2026-12-21.")


def trials_of(event: Event) -> list[Trial]:
    """The outcomes that an entry states."""
    if isinstance(event, schema.Amended):
        return [Trial(event.trial, event.level, event.outcome == "go").seen_as(event.word)]
    if not isinstance(event, schema.Recorded | schema.Tallied):
        return []
    details = event.suggested, event.exact, event.time, event.note
    if isinstance(event, schema.Recorded):
        trial = Trial(event.trial, event.level, event.outcome == "go", *details)
        return [trial.seen_as(event.word)]
    return [
        Trial(event.trial + shot, event.level, shot < event.goes, *details).but(tally=event.trial)
        for shot in range(event.shots)
    ]


def data_hash(trials: Iterable[Trial]) -> str:
    """The SHA-256 of the trials written as a plain CSV, whatever file they came from."""
    rows = "".join(f"{trial.level!r},{int(trial.go)}\n" for trial in trials)
    return hashlib.sha256(f"level,outcome\n{rows}".encode()).hexdigest()


class Session:
    """A session at one moment. It never changes: new events give a new Session."""

    missing = ""  # from the store: a warning that its spare copy holds entries which it lacks

    def __init__(self, name: str, document: Document) -> None:
        self.name, self.document = name, document
        self.settings, self.events = document.settings, document.events
        self.closed: datetime | None = None
        self.standing: list[int] = []  # the entries that undo can take back, counted from 1
        self.all_trials: list[Trial] = []
        self.spoiled: list[schema.Spoiled] = []
        self.notes: list[str] = []
        self.handovers: dict[int, str] = {}  # each later operator, by their first trial
        self.later_conditions: dict[str, dict[int, str]] = {}  # likewise, for each condition
        self._changes: list[tuple[int, Setup]] = []
        try:
            for entry, event in enumerate(self.events, 1):
                place = f"event {entry}"
                self._track(entry, event)
            for entry in self.standing:  # an edit holds for the whole test
                if isinstance(event := self.events[entry - 1], schema.Edited):
                    self.settings = event.applied(self.settings)
            place = "settings"
            self.setup = first = self.settings.setup()
            for entry in self.standing:
                place = f"event {entry}"
                self._apply(self.events[entry - 1])
        except LanglieError as error:
            raise DamagedError(f"{place}: {str(error).rstrip('.')}") from None
        self.trials = [trial for trial in self.all_trials if not trial.void]
        self.procedure = Procedure(first)
        for recorded, setup in self._changes:
            done = sum(not trial.void for trial in self.all_trials[:recorded])
            self.procedure = self.procedure.then(done, setup)

    def _track(self, entry: int, event: Event) -> None:
        if isinstance(event, schema.Marked):
            if event.event in ("closed", "reopened"):
                if (event.event == "closed") == (self.closed is not None):
                    raise LanglieError(f"the session cannot be {event.event} here")
                self.closed = event.time if event.event == "closed" else None
        elif self.closed and not isinstance(event, _OF_THE_HEADING):
            raise LanglieError("it follows the closing of the session")
        elif isinstance(event, schema.Undone):
            if self.standing[-1:] != [event.entry]:
                raise LanglieError(f"entry {event.entry} is not the one to undo")
            self.standing.pop()
        elif not isinstance(event, schema.Imported):
            self.standing.append(entry)

    def _apply(self, event: Event) -> None:
        if isinstance(event, schema.Recorded | schema.Tallied | schema.Spoiled | schema.Amended):
            self.rig.check(event.level, "the level")
        if isinstance(event, schema.Tallied) and event.goes > event.shots:
            raise LanglieError("it has more goes than shots")
        if isinstance(event, schema.Recorded | schema.Tallied):
            due = self.due
            self.all_trials += trials_of(event)
            if event.trial != due or len(self.all_trials) > MAX_TRIALS:
                raise LanglieError(f"trial {event.trial} is out of order, or past {MAX_TRIALS:,}")
        elif isinstance(event, schema.Spoiled):
            self.spoiled.append(event)
        elif isinstance(event, schema.Amended):
            go = event.outcome == "go"
            trial = self.trial(event.trial).but(level=event.level, go=go, amended=True)
            self._put(trial.seen_as(event.word))
        elif isinstance(event, schema.Voided):
            void = event.event == "voided"
            trial = self.trial(event.trial, void_too=not void)
            self._put(trial.but(void=void, void_reason=event.reason if void else ""))
        elif isinstance(event, schema.Noted) and event.trial is None:
            self.notes.append(event.note)
        elif isinstance(event, schema.Noted) and event.trial is not None:
            trial = self.trial(event.trial, void_too=True)
            self._put(trial.but(note="; ".join(filter(None, [trial.note, event.note]))))
        elif isinstance(event, schema.LimitsChanged):
            self.setup = self.setup.changed(**{str(k): v for k, v in event.changes.items()})
            self._changes.append((len(self.all_trials), self.setup))
        elif isinstance(event, schema.OperatorChanged):
            if not 1 < event.trial <= self.due:
                raise LanglieError(f"the operator cannot change at trial {event.trial}")
            self.handovers[event.trial] = event.operator
        elif isinstance(event, schema.ConditionsChanged):
            if not 1 < event.trial <= self.due:
                raise LanglieError(f"the conditions cannot change at trial {event.trial}")
            for fact, text in event.meta.items():
                self.later_conditions.setdefault(fact, {})[event.trial] = text

    def _put(self, trial: Trial) -> None:
        self.all_trials[trial.number - 1] = trial

    def trial(self, number: int, void_too: bool = False) -> Trial:
        if not 1 <= number < self.due:
            have = f"Its last is trial {self.due - 1}." if self.all_trials else "It has none yet."
            raise LanglieError(f"{self.name} has no trial {number}. {have}")
        trial = self.all_trials[number - 1]
        if trial.void and not void_too:
            raise LanglieError(
                f"Trial {number} is void. `langlie void {number} --restore` brings it back."
            )
        return trial

    @property
    def rig(self) -> Rig:
        return self.setup.rig

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        return tuple(map(self.requirement, self.settings.require))

    def requirement(self, text: str) -> Requirement:
        """A stored requirement, read as this session judges it."""
        by_sums, stated_sigma = self.setup.has_own_mean_and_s, self.settings.sigma_at_most
        return stored_requirement(self.rig, text, by_sums, stated_sigma)

    @property
    def identity(self) -> str:
        return self.document.identity

    @property
    def sample_names(self) -> list[str]:
        return self.document.sample_names

    def operator_of(self, number: int) -> str:
        """Who fired this trial, or is to fire it; empty if nobody was named."""
        return _at_trial(number, self.settings.operator, self.handovers)

    def fact_at(self, fact: str, number: int) -> str:
        """A fact, such as the temperature, as it was at this trial; empty if it was not given."""
        return _at_trial(
            number, self.settings.meta.get(fact, ""), self.later_conditions.get(fact, {})
        )

    @property
    def operators(self) -> str:
        """Who fired the trials: `Okafor`, or `Okafor (1–10), Lind (11–20)`."""
        return self._by_trials(self.settings.operator, self.handovers, "not named")

    @property
    def meta(self) -> dict[str, str]:
        """The lab's facts. One that changed is given as `21 °C (1–10), 23 °C (11–20)`."""
        first, later = self.settings.meta, self.later_conditions
        facts = {
            x: self._by_trials(first.get(x, ""), later.get(x, {}), "not given")
            for x in first | later
        }
        return {fact: text for fact, text in facts.items() if text}

    def _by_trials(self, at_first: str, later: dict[int, str], if_empty: str) -> str:
        trials: dict[str, list[int]] = {}
        for number in range(1, self.due) if later else ():
            trials.setdefault(_at_trial(number, at_first, later), []).append(number)
        if len(trials) < 2:
            return at_first
        return ", ".join(f"{x or if_empty} ({', '.join(spans(trials[x]))})" for x in trials)

    @property
    def changed(self) -> datetime:
        return self.events[-1].time if self.events else self.document.created

    @property
    def given_date(self) -> str:
        """The date of the test, if one was given. It is stored as the fact `date`."""
        return next((x for key, x in self.settings.meta.items() if key.casefold() == "date"), "")

    @cached_property
    def sheet_days(self) -> list[str]:
        """The first and last day of the test, if any table that was imported has dates."""
        days: list[str] = []
        standing, imported = set(self.standing), set[int]()
        for entry, event in enumerate(self.events, 1):
            if isinstance(event, schema.Imported) and entry + 1 in standing:
                days += event.days
                last = min(entry + event.entries, len(self.events))
                imported.update(range(entry + 1, last + 1))
        at_the_rig = (self.events[entry - 1] for entry in standing - imported) if days else ()
        days += [f"{x.time:%Y-%m-%d}" for x in at_the_rig if x.event in ("recorded", "tallied")]
        return sorted({min(days), max(days)}) if days else []

    @property
    def tested(self) -> datetime:
        """When its first trial was entered, moved to the date that was given or a table has."""
        entered = (self.trials[0].time if self.trials else None) or self.document.created
        with suppress(LanglieError):
            day = self.given_date or min(self.sheet_days, default="")
            return datetime.combine(read_date(day, "The date"), entered.timetz())
        return entered

    @cached_property
    def actions(self) -> list[list[int]]:
        """The numbers of the entries, grouped by the operator's action.

        To amend or void a tally takes an entry for each shot, and those entries share their time
        and reason; so do the entries that undo them.
        """

        def action(entry: int) -> object:
            event = self.events[entry - 1]
            if isinstance(event, schema.Amended | schema.Voided | schema.Undone):
                return event.time, event.reason, event.event == "undone"
            return entry

        return [list(group) for _, group in groupby(range(1, len(self.events) + 1), action)]

    def before(self, entry: int) -> "Session":
        """The session as it was before this entry, counted from 1."""
        events = self.events[: entry - 1]
        return Session(self.name, self.document.model_copy(update={"events": events}))

    @property
    def words(self) -> dict[str, bool]:
        return self.settings.rig.words if self.settings.rig else {}

    def seen(self, text: str) -> Seen:
        """Read a typed outcome, which may be one of the rig's own words."""
        for word, go in self.words.items():
            if keyword(word) == keyword(text):
                return Seen(go, word)
        return Seen(read_outcome(text, self.words))

    def means_spoiled(self, text: str) -> bool:
        """Whether the text means a spoiled shot. A rig's own word for an outcome never does."""
        return keyword(text) in {"spoiled", "spoilt", "spoil"} - set(map(keyword, self.words))

    def setting_for(self, level: float) -> str | None:
        """How to set the rig to a level; None if its file does not say.

        Of several ways, it is the one on the line of `[settings]` last used, which keeps the same
        weight.
        """
        lines = [dict(line) for line in self.settings.rig.settings] if self.settings.rig else []
        used: dict[float, str] = {}
        for wanted in [*(trial.level for trial in self.all_trials), level] if lines else []:
            used = next((line for line in (used, *lines) if wanted in line), used)
        return used.get(level)

    @property
    def due(self) -> int:
        """The number of the next trial."""
        return len(self.all_trials) + 1

    @property
    def ordered(self) -> bool:
        """Whether the order of all the trials is known. That of a tally's shots is not."""
        return not any(trial.tally for trial in self.trials)

    @property
    def state(self) -> str:
        return "closed" if self.closed else "open"

    def replay(self, room: int = 0) -> Rule:
        levels, goes = [t.level for t in self.trials], [t.go for t in self.trials]
        return replay(self.procedure, levels, goes, room)

    @cached_property
    def rule(self) -> Rule:
        """The rule after the trials that count. It is shared, so add no trial to it."""
        return self.replay()

    def require_open(self) -> None:
        if self.closed:
            raise LanglieError(
                f"{self.name} is closed. To go on, use `langlie reopen -s {self.typed_name}`."
            )

    @property
    def typed_name(self) -> str:
        """The name as it must be typed in a command."""
        return as_typed(self.name)


def _at_trial(number: int, at_first: str, later: dict[int, str]) -> str:
    """What held at a trial. `later` has each change, by the trial from which it holds."""
    return later.get(max((first for first in later if first <= number), default=0), at_first)


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    groups = (list(x) for _, x in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [(group[0][1], group[-1][1]) for group in groups]


def spans(numbers: Iterable[int]) -> list[str]:
    """Such as `1–10` and `14`."""
    return [f"{first}–{last}" if last > first else str(first) for first, last in runs(numbers)]


def trials_named(numbers: Sequence[int]) -> str:
    """`trial 7`, or `trials 1–10 and 14`."""
    return f"trial{'s' if numbers[1:] else ''} {listed(spans(numbers), 6)}"


def as_typed(name: str) -> str:
    return f'"{name}"' if " " in name else name
