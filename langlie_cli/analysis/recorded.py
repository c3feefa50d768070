"""What is analysed: a session or a table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from langlie_cli.designs.replay import AuditedTrial, audit, is_as_asked, replay
from langlie_cli.designs.result import Headline, Moments, Result, Stage
from langlie_cli.designs.rig import METRES, Rig
from langlie_cli.designs.rule import LARGE, Rule
from langlie_cli.designs.setup import Procedure, Setup, stored_requirement
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.links import DEFAULT_MODEL
from langlie_cli.notation import MIN_STEP, decimals_of, point_name
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.session import history
from langlie_cli.session.corrections import corrections, record_caveats, record_doubts
from langlie_cli.session.planned_look import (
    look_at,
    planned_trials,
    settings_at_start,
    trials_at_earlier_look,
)
from langlie_cli.session.schema import MAX_TRIALS, Amended, Apparatus, Settings, Voided
from langlie_cli.session.state import Session, Trial
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.terms import Look

if TYPE_CHECKING:
    from langlie_cli.tables import Table

CLEAR_TREND = 1.96  # a normal score for trend (Cochran and Armitage) that chance seldom gives
NO_STAIRCASE = (
    "These counts cannot all come from one up-and-down run, as the sums assume: the goes at each "
    "level should match the no-goes one step before it. Check the sheet."
)


class Names(NamedTuple):
    """What a lab calls things. A rig file sets each by the key that ends in `_name`, and a
    requirement may name the median by a symbol, such as V50."""

    test: str = "Sensitivity test"
    level: str = "Level"
    trial: str = "trial"
    median: str = "Median"
    limiting: str = "Limiting level"

    @property
    def trials(self) -> str:
        """The plural of `trial`. A word in another script is left as it is."""
        return f"{self.trial}s" if self.trial.isascii() else self.trial

    def point(self, p: float) -> str:
        return self.median if p == 0.5 else point_name(p)

    def in_a_sentence(self, p: float) -> str:
        return in_a_sentence(self.median) if p == 0.5 else f"the {point_name(p)}"


def in_a_sentence(name: str) -> str:
    """A name as it reads within a sentence: `the median`, but `H50`."""
    return f"the {name.lower()}" if name.istitle() and name.isalpha() else name


def names_of(rig: Rig, apparatus: Apparatus | None, required: Iterable[Requirement] = ()) -> Names:
    given = {key: getattr(apparatus, f"{key}_name", "") for key in Names._fields}
    symbols = (one.symbol for one in required if one.p == 0.5 and one.symbol)
    given["median"] = given["median"] or next(symbols, "")
    names = _usual_names(rig, apparatus)._replace(**{key: x for key, x in given.items() if x})
    level = names.level.lower() if names.level.istitle() else names.level
    return names._replace(limiting=given["limiting"] or f"Limiting {level}")


def _usual_names(rig: Rig, apparatus: Apparatus | None) -> Names:
    """The names customary for an impact or friction test, where the rig shows it to be one.

    A length alone may be a gap or a distance, so it takes a mass or a title to tell a drop.
    """
    title = apparatus.title.casefold() if apparatus else ""
    drops = rig.mass or any(word in title for word in ("drop", "hammer", "impact"))
    if drops and rig.unit.casefold() in METRES:
        return Names("Impact sensitivity", "Height", "drop", "H50")
    if drops and rig.unit == "J":
        return Names("Impact sensitivity", "Energy", "drop", "E50")
    if "friction" in title and rig.unit == "N":
        return Names("Friction sensitivity", "Load")
    return Names()


class SessionGoals(NamedTuple):
    """What a session set out to learn. A table has no aims, and is at its planned look."""

    precision: float | None = None
    no_fire: float | None = None
    all_fire: float | None = None
    any_curve: bool = False
    require: tuple[str, ...] = ()
    at_start: Settings | None = None  # as they were when the first outcome was entered
    look: Look = Look.PLANNED
    planned: int | None = None  # the count of trials at which the look is the planned one
    earlier_look: int | None = None  # that count, if the test has simply gone on from there

    @staticmethod
    def of(session: Session) -> SessionGoals:
        settings, look = session.settings, look_at(session)
        return SessionGoals(
            precision=settings.precision,
            no_fire=settings.no_fire,
            all_fire=settings.all_fire,
            any_curve=settings.any_curve,
            require=settings.require,
            at_start=settings_at_start(session),
            look=look,
            planned=planned_trials(session),
            earlier_look=trials_at_earlier_look(session) if look is Look.UNPLANNED else None,
        )


class Reference(NamedTuple):
    """The test of a reference material, as its own report gives it."""

    session: str
    problem: str = ""  # a clause on why it cannot be quoted; if so, the rest is empty
    sample: str = ""
    date: str = ""
    revision: int | None = None
    code: str | None = None
    result: str = ""  # in words
    alerts: int = 0  # how many warnings stand beside that result
    recorded: RecordedTest | None = None


@dataclass(frozen=True)
class RecordedTest:
    name: str
    all_trials: tuple[Trial, ...]  # void ones too
    rig: Rig
    procedure: Procedure | None = None  # None: the levels followed no known rule
    model: str = DEFAULT_MODEL
    ordered: bool = True
    simulated: bool = False
    interval: str | None = None  # what its report quotes, if not calibrated limits
    facts: tuple[tuple[str, str], ...] = ()
    goals: SessionGoals = SessionGoals()  # noqa: RUF009 (it is frozen)
    sample: str = ""
    notes: tuple[str, ...] = ()  # on how a table was read
    caveats: tuple[str, ...] = ()
    alerts: tuple[str, ...] = ()  # caveats so grave that they stand beside the result
    audit: tuple[AuditedTrial, ...] = ()  # `audited`, if known: for Neyer it takes a fit per trial
    unbalanced_moves: int = 0  # the trials of a tally sheet that fit no up-and-down run
    apparatus: Apparatus | None = None
    session: Session | None = None
    stated_sigma: float | None = None  # the lab's bound on σ for the whole test, on the axis
    reference: Reference | None = None
    also_required: tuple[str, ...] = ()  # by an option of the report, beside `goals.require`
    named_samples: tuple[str, ...] = ()  # those that a table's own text names

    @classmethod
    def of_session(cls, session: Session) -> RecordedTest:
        return cls(
            session.name,
            tuple(session.all_trials),
            session.rig,
            session.procedure,
            session.settings.model,
            simulated=session.settings.simulated,
            interval=session.setup.rule.interval,
            facts=tuple(history.facts(session)),
            ordered=session.ordered,
            goals=SessionGoals.of(session),
            sample=session.settings.sample,
            caveats=tuple(record_caveats(session)),
            alerts=tuple(record_doubts(session)),
            apparatus=session.settings.rig,
            session=session,
            stated_sigma=session.settings.sigma_at_most,
        )

    @classmethod
    def of_table(
        cls, table: Table, on: Setup | Rig, apparatus: Apparatus | None = None
    ) -> RecordedTest:
        """A table's trials. Given a Setup, they are audited against it and calibrated for it."""
        rig = on if isinstance(on, Rig) else on.rig
        table = table.for_log_scale() if rig.log else table
        trials = table.trials
        if trials:
            lowest = min(trials, key=lambda trial: trial.level)
            rig.check(lowest.level, f"the level at {table.place(lowest.number)}")
        facts = (
            ("Date", " to ".join(table.stated.days)),
            (history.SHEET_SAYS, table.stated.quotation),
        )
        design = "not known" if isinstance(on, Rig) else history.design_words(on)
        recorded = cls(
            table.name,
            tuple(trials),
            rig,
            ordered=table.ordered,
            facts=(
                ("Design", design),
                ("Rig", history.rig_words(rig, apparatus)),
                *(fact for fact in facts if fact[1]),
            ),
            sample=table.sample,
            notes=tuple(table.notes),
            caveats=tuple(table.caveats),
            alerts=tuple(table.doubts),
            named_samples=table.stated.samples,
            apparatus=apparatus,
        )
        if isinstance(on, Rig):
            return recorded
        if on.rule.needs_order(on):
            table.require_order("to check against a design")
        if len(trials) > MAX_TRIALS:
            raise LanglieError(
                f"A design is audited over {MAX_TRIALS:,} trials at most. Leave out its options."
            )
        procedure = Procedure(on)
        audited = tuple(AuditedTrial(trial.level, trial.level, True) for trial in trials)
        if table.ordered:
            audited = _audit(procedure, trials)
        elif not on.rule.takes_tallies and (unbalanced := _unbalanced_moves(rig, trials)):
            alerts = *recorded.alerts, NO_STAIRCASE
            recorded = replace(recorded, alerts=alerts, unbalanced_moves=unbalanced)
        marked = tuple(
            trial.but(suggested=trial.level if x.followed else x.suggested, exact=x.exact)
            for trial, x in zip(trials, audited, strict=True)
        )
        return replace(
            recorded,
            all_trials=marked,
            procedure=procedure,
            audit=audited,
            interval=on.rule.interval,
        )

    @cached_property
    def trials(self) -> list[Trial]:
        return [trial for trial in self.all_trials if not trial.void]

    @property
    def remarks(self) -> list[str]:
        """The alerts, caveats and corrections to repeat in a comparison or a pool."""
        made = corrections(self.session) if self.session else []
        told = [correction.words for correction in made if correction.always_told]
        more = [f"Its report lists {len(told) - 2:,} more corrections."] if told[2:] else []
        return [*self.alerts, *self.caveats, *told[:2], *more]

    @cached_property
    def levels(self) -> Array:
        return np.array([trial.level for trial in self.trials], float)

    @cached_property
    def goes(self) -> Array:
        return np.array([trial.go for trial in self.trials], bool)

    @cached_property
    def audited(self) -> tuple[AuditedTrial, ...]:
        """The level that the rule gives before each trial, for the trials as now corrected."""
        return self.audit or (_audit(self.procedure, self.trials) if self.procedure else ())

    @property
    def departures(self) -> list[int]:
        """The trials that are not at the level which the rule gives, whatever the cause."""
        pairs = zip(self.trials, self.audited, strict=False)
        return [trial.number for trial, ask in pairs if not ask.followed]

    @property
    def displaced(self) -> list[int]:
        """The departures that were fired as asked, until a correction to an earlier trial moved
        the level that the rule gives. They are not the operator's doing."""
        if self.session is None:
            return []
        events = (self.session.events[entry - 1] for entry in self.session.standing)
        corrected = [event.trial for event in events if isinstance(event, Amended | Voided)]
        first = min(corrected, default=self.session.due)
        later = {number for number in self.departures if number > first}
        departed = (trial for trial in self.trials if trial.number in later)
        return [trial.number for trial in departed if _was_fired_as_asked(self.rig, trial)]

    @cached_property
    def _rule(self) -> Rule | None:
        """The rule after these trials. A replay is slow, so this is None for a design with no
        result or end of its own."""
        rule = self.setup.rule if self.setup else Rule
        if self.procedure is None or (rule.result is Rule.result and rule.takes_plan):
            return None
        return replay(self.procedure, self.levels.tolist(), self.goes.tolist())

    @cached_property
    def design_result(self) -> Result | None:
        """The design's classical estimate, such as the Dixon-Mood sums or the limiting level."""
        if not (result := self._rule.result() if self._rule else None):
            return None
        if self.looks_reversed:
            return result.not_given("Not given: the outcomes seem to be the wrong way round.")
        if 10 * self.unbalanced_moves > len(self.trials):
            return result.not_given(
                "Not given: the counts are far from those of an up-and-down run."
            )
        return result

    @property
    def design_moments(self) -> Moments | None:
        """The mean and s of `design_result`; None unless it gives an s."""
        moments = self.design_result.moments if self.design_result else None
        return moments if moments and moments.s >= 0 else None

    @cached_property
    def looks_reversed(self) -> bool:
        """Whether the levels obey the rule only if every go is read as a no-go, and the reverse."""
        departures = len(self.departures)
        if self.procedure is None or departures < max(3, len(self.trials) / 3):
            return False
        swapped = _audit(self.procedure, [trial.but(go=not trial.go) for trial in self.trials])
        return sum(not ask.followed for ask in swapped) <= departures / 4

    @cached_property
    def contrary_trend(self) -> str:
        """Such as `goes fall as the level rises`, if they clearly run against the test's direction;
        else empty."""
        if not (self.trials and np.ptp(self.levels) and 0 < self.goes.sum() < self.goes.size):
            return ""
        ranks = np.unique(self.levels, return_inverse=True)[1]
        score = np.corrcoef(ranks, self.goes)[0, 1] * np.sqrt(self.goes.size) * self.rig.direction
        way = "rise" if self.rig.decreasing else "fall"
        return f"goes {way} as the level rises" if score < -CLEAR_TREND else ""

    @property
    def headline(self) -> Headline | None:
        """The headline of `design_result`, under the rig's name for that quantity."""
        headline = self.design_result.headline if self.design_result else None
        if headline and headline.kind:
            return headline._replace(name=getattr(self.names, headline.kind))
        return headline

    @cached_property
    def names(self) -> Names:
        return names_of(self.rig, self.apparatus, self.requirements)

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """All that is required of the test, as it is judged on its own scale."""
        own, texts = self.on_own_scale, dict.fromkeys([*self.goals.require, *self.also_required])
        by_sums, stated_sigma = self.has_own_mean_and_s, own.stated_sigma
        return tuple(stored_requirement(own.rig, x, by_sums, stated_sigma) for x in texts)

    @property
    def has_own_mean_and_s(self) -> bool:
        return bool(self.setup and self.setup.has_own_mean_and_s)

    @property
    def is_sigma_stated_late(self) -> bool:
        """Whether its bound on σ was set or changed after the first trial."""
        at_start = self.goals.at_start
        return bool(at_start and self.stated_sigma not in (None, at_start.sigma_at_most))

    @property
    def method(self) -> str:
        """The test's usual name, such as `1-in-6 test`; empty if its design is not known."""
        return self.setup.rule.usual_name(self.setup) if self.setup else ""

    @cached_property
    def stage(self) -> Stage | None:
        """How far the test is from the design's own end; None if the design has no such end."""
        return self._rule.stage() if self._rule else None

    @property
    def needs_calibration(self) -> bool:
        """Whether profile intervals fall short for a test of this design and size."""
        setup = self.procedure.setup if self.procedure else None
        return len(self.trials) <= (setup.rule.profile_from(setup) if setup else LARGE)

    @property
    def setup(self) -> Setup | None:
        """The design as it now stands."""
        return self.procedure.latest if self.procedure else None

    @property
    def target(self) -> float:
        return self.setup.target if self.setup else 0.5

    @cached_property
    def evidence(self) -> Evidence:
        """The trials as the judge takes them: a batch of one, which keeps its fits."""
        return Evidence(
            self.levels[:, None],
            self.goes[:, None],
            self.rig,
            self._result_of,
            meant_for_one_level=self.only_level is not None,
            by_design=self.procedure is not None,
            is_cut_short=bool(self.stage and not self.stage.complete),
        )

    @property
    def only_level(self) -> float | None:
        """The level that every shot was meant for, if the design has just one."""
        return self.setup.rule.only_level(self.setup) if self.setup else None

    def _result_of(self, test: int) -> Result | None:
        return self.design_result

    @property
    def data(self) -> Batch:
        return self.evidence.data

    @cached_property
    def on_own_scale(self) -> RecordedTest:
        """A session on the scale that it was run on. A table has no scale but the one asked for."""
        if self.session is None or self.rig.log == self.session.rig.log:
            return self
        return replace(self, rig=self.session.rig, stated_sigma=self.session.settings.sigma_at_most)

    @cached_property
    def positive(self) -> bool:
        """Whether the level is of a kind that cannot be below zero, as far as can be told."""
        low = self.setup.options.get("low", 0) if self.setup else 0
        return bool(self.levels.min(initial=low) >= 0) and not self.rig.may_be_negative

    def first(self, trials: int) -> RecordedTest:
        """The test as it was after so many trials, before any change of limits that followed."""
        procedure = self.procedure and self.procedure.before(trials)
        return replace(self, all_trials=tuple(self.trials[:trials]), procedure=procedure, audit=())

    def requiring(self, texts: Iterable[str]) -> RecordedTest:
        """The test as if these were its stored requirements."""
        require = tuple(dict.fromkeys(texts))
        goals = self.goals._replace(require=require)
        return self if require == self.goals.require else replace(self, goals=goals)

    def on_scale(self, log: bool | None) -> RecordedTest:
        """The test, to be fitted on a log or linear scale. The design keeps the scale that it ran
        on, and a bound on σ means nothing on the other."""
        if log is None or log == self.rig.log:
            return self
        if log and self.levels.min(initial=1) < MIN_STEP:
            raise LanglieError(f"{self.name} has a level of 0 or less, so it has no log scale.")
        rig = replace(self.rig, log=log, levels=None, rig_min=None, rig_max=None)
        scale = "log" if log else "linear"
        note = f"Fitted on a {scale} scale, as asked; the test was run on the other."
        return replace(self, rig=rig, stated_sigma=None, caveats=(*self.caveats, note))


def _unbalanced_moves(rig: Rig, trials: list[Trial]) -> int:
    """How many trials of a tally sheet no up-and-down run could give.

    Such a run moves up from a rung as often as it moves down to it, give or take one.
    """
    _, rungs = np.unique(rig.to_axis([trial.level for trial in trials]), return_inverse=True)
    goes = np.bincount(rungs, [trial.go for trial in trials])
    no_goes = np.bincount(rungs) - goes
    return int(np.maximum(abs(goes[1:] - no_goes[:-1]) - 1, 0).sum())


def _was_fired_as_asked(rig: Rig, trial: Trial) -> bool:
    """Whether the trial is at the level that was asked for at the time, or at its rounding."""
    if rig.has_grid or trial.exact is None or trial.level == trial.suggested:
        return trial.level == trial.suggested
    return is_as_asked(trial.level, trial.exact, decimals_of(trial.level))


def _audit(procedure: Procedure, trials: list[Trial]) -> tuple[AuditedTrial, ...]:
    rule = procedure.start(1, len(trials))
    return tuple(audit(rule, [trial.level for trial in trials], [trial.go for trial in trials]))
