"""The terms that a test is judged on, and the risk that one look at it may spend. No scipy."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from langlie_cli.fitting.links import DEFAULT_MODEL
from langlie_cli.requirements.requirement import CONFIDENCE, Requirement
from langlie_cli.verdict.constants import FEWEST, UNPLANNED_SHARE


class Verdict(StrEnum):
    MET = "met"
    NOT_MET = "not met"
    NOT_SHOWN = "not shown"


def overall(verdicts: Iterable[Verdict]) -> Verdict | None:
    """Met if all are, not met if any is not, and otherwise not shown. None with no verdicts."""
    given = set(verdicts)
    return next((x for x in (Verdict.NOT_MET, Verdict.NOT_SHOWN, Verdict.MET) if x in given), None)


class Look(Enum):
    """When the trials are judged."""

    PLANNED = auto()  # a table; or a session, on first reaching the count planned at its start
    UNPLANNED = auto()  # a session at any other count, or at that count again


@dataclass(frozen=True)
class Terms:
    """The requirements, and the model, confidence and kind of look that they are judged by."""

    requirements: tuple[Requirement, ...]
    look: Look
    model: str = DEFAULT_MODEL
    any_curve: bool = False  # whether tails are judged on the most cautious curve
    confidence: float = CONFIDENCE  # of each requirement that states none
    planned: int | None = None  # trials; None for a table, or a design that ends by its own rule

    def risk(self, requirement: Requirement) -> float:
        """This look's share of 1 − confidence (docs/methods.md, "Looking more than once")."""
        share = UNPLANNED_SHARE if self.look is Look.UNPLANNED else 1.0
        return float(f"{share * (1 - (requirement.confidence or self.confidence)):.9g}")

    def is_too_early(self, trials: int, exact: bool) -> bool:
        return trials < FEWEST and (self.look is Look.UNPLANNED or not exact)

    @property
    def trials_for_a_mean(self) -> int:
        """The trials that a mean and s must rest on, before they can meet a requirement."""
        return max(self.planned or 0, FEWEST)
