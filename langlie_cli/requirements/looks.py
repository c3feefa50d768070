"""How much risk a verdict may spend. Whoever looks again and again would otherwise be lucky."""

from enum import Enum, auto

from langlie_cli.requirements.requirement import Requirement

PLANNED = 30  # trials, where a requirement needs a plan and none was given
FEWEST = 8  # trials, before a curve decides anything
UNPLANNED_SHARE = 0.1  # of the risk
TAIL_SHARE = 0.4  # the Bayes limit of a tail is a little bold; tuned in simulation


class Look(Enum):
    ONLY = auto()  # at a table, whose trials were all made beforehand
    PLANNED = auto()  # at a session, on reaching the count planned before its first trial
    UNPLANNED = auto()  # at any other count

    def risk(self, requirement: Requirement, confidence: float, exact: bool) -> float:
        """The chance left beyond a one-sided limit. An `exact` one is binomial."""
        share = UNPLANNED_SHARE if self is Look.UNPLANNED else 1.0
        if requirement.is_tail and not exact and self is not Look.ONLY:
            share *= TAIL_SHARE
        return float(f"{share * (1 - (requirement.confidence or confidence)):.9g}")

    def is_too_early(self, trials: int, exact: bool) -> bool:
        return trials < FEWEST and (self is Look.UNPLANNED or not exact)
