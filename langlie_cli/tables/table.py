"""A table that has been read: its trials, and an account of how they were found."""

from collections.abc import Sequence
from dataclasses import dataclass

from langlie_cli.errors import LanglieError
from langlie_cli.notation import same_unit
from langlie_cli.session.state import Trial


@dataclass(frozen=True)
class Table:
    name: str
    trials: list[Trial]
    unit: str
    ordered: bool  # False for counts per level
    notes: list[str]  # how it was read
    warnings: tuple[str, ...] = ()
    lines: Sequence[int] = ()  # where each trial is in the file
    line_word: str = "line"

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

    def require_order(self, purpose: str) -> None:
        if not self.ordered:
            raise LanglieError(
                f"{self.name} holds counts per level, so it has no order of trials {purpose}. "
                "`langlie analyze` fits it as it is, with no design options."
            )
