"""A table that has been read: its trials, and an account of how they were found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, numbered, quoted
from langlie_cli.requirements.measures import is_other_quantity
from langlie_cli.session.entries import SpoiledShot
from langlie_cli.session.state import Trial
from langlie_cli.tables.headings import heading
from langlie_cli.tables.log_headings import LogWord, log_word, real_unit
from langlie_cli.tables.options import Unsettled, as_argument
from langlie_cli.tables.units import is_another_of_its_kind, is_same_unit

STANDARD_INPUT = "standard input"  # as a table's name
_CONVERT = "Convert them with --factor (0.1 turns mm into cm; 1 takes them as they are)."


class Logarithms(NamedTuple):
    """What shows that a table's levels are logarithms."""

    text: str  # a heading, a unit or a title
    word: LogWord

    @property
    def remedy(self) -> str:
        ways = self.word.base or "10, or --antilog e if they are natural logarithms"
        return f"Convert them with --antilog {ways}."

    @property
    def doubt(self) -> str:
        return (
            f"Going by {quoted(self.text)}, the levels are logarithms, and so is each level that "
            f"is estimated from them. {self.remedy} If they are not, give --antilog none."
        )

    def refusal(self, use: str) -> str:
        cause = f"going by {quoted(self.text)}, its levels are logarithms"
        return f"{cause}, so they cannot be {use}. {self.remedy}"

    def are_in(self, unit: str, real: str) -> bool:
        """Whether `unit` names these logarithms, which are of levels in `real` if that is known."""
        stated = log_word(unit)
        if stated is None or len({stated.base, self.word.base} - {""}) > 1:
            return False
        return not (real and stated.rest) or is_same_unit(real, stated.rest)


class Stated(NamedTuple):
    """What a sheet says about itself. Each unit and mass comes with the text that gives it."""

    quotation: str = ""  # its own words, for page 1
    units: Sequence[tuple[str, str]] = ()  # that may be the levels', if nothing surely gives it
    masses: Sequence[tuple[float, str]] = ()  # that were dropped, in kg
    samples: tuple[str, ...] = ()
    days: tuple[str, ...] = ()  # the first and the last


@dataclass(frozen=True)
class Table:
    name: str
    trials: list[Trial]
    unit: str
    ordered: bool  # False for counts per level: the trials then come row by row, as in `lines`
    notes: list[str]  # how it was read
    warnings: tuple[str, ...] = ()
    lines: Sequence[int] = ()  # where each trial is in the file
    line_word: str = "line"
    questions: Sequence[Unsettled] = ()  # for a terminal to ask; each is among the warnings too
    doubts: tuple[str, ...] = ()  # the warnings that it may be misread, or may mix lots
    sample: str = ""  # the sample or lot that --where picked, as the file spells it
    logarithms: Logarithms | None = None  # if the levels are logarithms, and were not converted
    stated: Stated = Stated()  # noqa: RUF009 (it is frozen)
    heading: str = ""  # of the levels
    is_converted: bool = False  # whether the levels were multiplied, and so are not as headed
    decreasing: bool = False  # whether it says that a higher level makes a go less likely
    as_told: str = ""  # how the outcomes were read, if options and not the table decided that
    left_out: tuple[str, ...] = ()  # the notes that list each row, column and sheet not read
    counts_every_shot: bool = True  # whether nothing was left out that may be a shot of this test
    spoiled: Sequence[SpoiledShot] = ()
    worksheet: str = ""

    @property
    def caveats(self) -> tuple[str, ...]:
        """The warnings that are not among the doubts."""
        return tuple(text for text in self.warnings if text not in self.doubts)

    def place(self, trial_number: int) -> str:
        """Where a trial is in the file, such as `line 7`."""
        if 1 <= trial_number <= len(self.lines):
            return f"{self.line_word} {self.lines[trial_number - 1]}"
        return f"trial {trial_number}"

    def unit_beside(self, unit: str) -> str:
        """The unit to use where another is expected; refuses if they differ."""
        if unit and self.logarithms:
            self.require_real_levels(f"taken as levels in {unit}", unit)
        elif unit and self.unit and not is_same_unit(unit, self.unit):
            raise LanglieError(f"{self.name} has levels in {self.unit}, not {unit}. {_CONVERT}")
        for other, text in () if self.is_converted else self.stated.units:
            if is_another_of_its_kind(other, unit):
                problem = f"says {quoted(text)}, so its levels may be in {other}, not {unit}"
                raise LanglieError(f"{self.name} {problem}. {_CONVERT}")
        return unit or self.unit

    def require_mass(self, mass: float | None) -> None:
        """Refuse a table that gives another drop mass than the test's, but for a rounding."""
        for own, text in self.stated.masses if mass else ():
            if not math.isclose(own, mass or 0, rel_tol=0.01):
                raise LanglieError(
                    f"{self.name} says {quoted(text)}, so its drop mass is {own:.4g} kg, not "
                    f"{mass:g} kg. Check that it is of this test, or correct the one that is wrong."
                )

    def require_quantity(self, unit: str) -> None:
        """Refuse levels with no unit whose heading names another quantity than a rig's."""
        words = heading(self.heading).words
        if not (self.unit or self.is_converted) and is_other_quantity(words, unit):
            raise LanglieError(
                f"{self.name} has its levels under {quoted(self.heading)}, which is not measured "
                f"in {unit}. Convert them with --factor (0.1 turns the cm of a 1 kg weight into J; "
                f"1 takes them as they are), or add a column of the levels in {unit}."
            )

    def unit_given(self, unit: str) -> str:
        """Like `unit_beside`, for a unit typed for this table: logarithms of cm are in log cm."""
        if unit and self.logarithms and not log_word(unit):
            unit = self.logarithms.word.of(unit)
        return self.unit_beside(unit)

    def require_real_levels(self, use: str, unit: str) -> None:
        """Refuse logarithms for this use, unless the test's `unit` is theirs, as `log cm` is."""
        if self.logarithms and not self.logarithms.are_in(unit, real_unit(self.unit)):
            own = as_argument(self.unit or self.logarithms.word.of(""))
            remedy = f"To work in logarithms throughout, give the test --unit {own}."
            raise LanglieError(f"{self.name}: {self.logarithms.refusal(use)} {remedy}")

    def for_log_scale(self) -> "Table":
        """The table without its controls, as a no-go at level 0 is certain on a log scale."""
        if self.logarithms:
            raise LanglieError(f"{self.name}: {self.logarithms.refusal('put on a log scale')}")
        controls = [trial for trial in self.trials if trial.level == 0]
        if not (self.lines and 0 < len(controls) < len(self.trials)):
            return self
        if went := next((trial for trial in controls if trial.go), None):
            raise LanglieError(
                f"{self.name}: {self.place(went.number)} has a go at level 0, which no curve on a "
                "log scale allows. Correct it. If controls do go by themselves, so may other "
                "specimens, and a fit without that row takes no account of it."
            )
        kept = [trial for trial in self.trials if trial.level != 0]
        at = numbered(self.line_word, sorted({self.lines[t.number - 1] for t in controls}))
        left = f"Left out {counted(len(controls), 'control')} at level 0 ({at}): none went, and"
        spoiled = [
            shot._replace(after=shot.after - sum(x.number <= shot.after for x in controls))
            for shot in self.spoiled
        ]
        return replace(
            self,
            spoiled=spoiled,
            trials=[trial.but(number=number) for number, trial in enumerate(kept, 1)],
            lines=[self.lines[trial.number - 1] for trial in kept],
            warnings=(*self.warnings, f"{left} a log scale has no place for them."),
        )

    def require_order(self, purpose: str) -> None:
        if not self.ordered:
            raise LanglieError(
                f"{self.name} holds counts per level or pooled columns, so it has no order of "
                f"trials {purpose}. `langlie analyze` fits it as it is, with no design options."
            )
