"""The terms that a test is judged on, and the risk that one look at it may spend. No scipy."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from langlie_cli.fitting.links import DEFAULT_MODEL
from langlie_cli.requirements.requirement import CONFIDENCE, Requirement

DEFAULT_TRIALS = 30  # planned, where a requirement needs a plan and none was given
FEWEST = 8  # trials, before a curve decides anything
UNPLANNED_SHARE = 0.1  # of the risk, as repeated looks would otherwise pass lots by luck
TAIL_SHARE = 0.4  # of the risk: with more, too many borderline lots pass; tuned in simulation
COARSE_SHARE = 0.4  # of the risk, likewise, for a median that falls between two coarse steps
WIDE_SHARE = 0.6  # of the risk, likewise, for a median on a log scale whose σ may be very wide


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

    def risk(self, requirement: Requirement, exact: bool) -> float:
        """The tail probability of the one-sided limit that judges a requirement.

        This is the look's share of 1 − confidence (docs/methods.md, "Requirements"). `exact` says
        that the limit is binomial.
        """
        share = UNPLANNED_SHARE if self.look is Look.UNPLANNED else 1.0
        if requirement.is_tail and not exact:
            share *= TAIL_SHARE
        return float(f"{share * (1 - (requirement.confidence or self.confidence)):.9g}")

    def is_too_early(self, trials: int, exact: bool) -> bool:
        return trials < FEWEST and (self.look is Look.UNPLANNED or not exact)

    @property
    def trials_for_a_mean(self) -> int:
        """The trials that a mean and s must rest on, before they can meet a requirement."""
        return max(self.planned or 0, FEWEST)
