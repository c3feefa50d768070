"""A table that has been read: its trials, and an account of how they were found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, numbered, same_unit
from langlie_cli.session.state import Trial
from langlie_cli.tables.options import Unsettled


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

    def place(self, trial_number: int) -> str:
        """Where a trial is in the file, such as `line 7`."""
        if 1 <= trial_number <= len(self.lines):
            return f"{self.line_word} {self.lines[trial_number - 1]}"
        return f"trial {trial_number}"

    def unit_beside(self, unit: str) -> str:
        """The unit to use where another is expected; refuses if they differ."""
        if unit and self.unit and not same_unit(unit, self.unit):
            raise LanglieError(
                f"{self.name} has levels in {self.unit}, not {unit}. Convert them with --factor "
                "(0.1 turns mm into cm; 1 takes them as they are)."
            )
        return unit or self.unit

    def for_log_scale(self) -> "Table":
        """The table without its controls, as a no-go at level 0 is certain on a log scale."""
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
        return replace(
            self,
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
