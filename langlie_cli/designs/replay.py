"""Step a rule through the trials of one real test, and find where they departed from the rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import decimals_of, is_rounded


class AuditedTrial(NamedTuple):
    """The level that the rule asked for before a trial, and whether the operator followed it."""

    suggested: float
    exact: float
    followed: bool


def replay(
    procedure: Procedure, levels: Sequence[float], goes: Sequence[bool], room: int = 0
) -> Rule:
    """The rule as it stands after these trials, with room for more."""
    as_a_batch = np.array(levels, float)[:, None], np.array(goes, bool)[:, None]
    return resumed(procedure, *as_a_batch, len(levels) + room)


def resumed(procedure: Procedure, levels: Array, goes: Array, trials: int) -> Rule:
    """The rule after these levels and outcomes, each (trials so far, tests), with room for so many
    trials in all."""
    rule = procedure.start(levels.shape[1], trials)
    for trial in zip(levels, goes, strict=True):
        rule.observe(*trial)
    return rule


def audit(rule: Rule, levels: Sequence[float], goes: Sequence[bool]) -> list[AuditedTrial]:
    """Add trials to a rule, noting what it asked for before each. Rounding is no departure."""
    suggestions, gridless = [], []
    for level, go in zip(levels, goes, strict=True):
        _, exact, suggested = (float(part[0]) for part in rule.propose())
        allowed = 1e-12 * abs(level)
        if not rule.rig.has_grid:  # a record may be rounded differently from the suggestion
            below, above = rule.grid.around(np.array([suggested]))
            allowed += float((above - below)[0])
        tied = abs(abs(level - exact) - abs(suggested - exact)) <= 1e-9 * abs(level - suggested)
        suggestions.append(
            AuditedTrial(suggested, exact, abs(level - suggested) <= allowed or tied)
        )
        gridless.append(not rule.rig.has_grid)
        rule.observe(np.array([level], float), np.array([go]))
    other_levels = [x for x, ask in zip(levels, suggestions, strict=True) if x != ask.suggested]
    decimals = max(map(decimals_of, other_levels), default=0)
    return [
        ask._replace(followed=True) if no_grid and is_as_asked(level, ask.exact, decimals) else ask
        for level, ask, no_grid in zip(levels, suggestions, gridless, strict=True)
    ]


def is_as_asked(level: float, exact: float, decimals: int) -> bool:
    """Whether a level on a rig with no grid is the exact one, written with so many decimals. It may
    be off by just under a last digit, since a ladder's start is rounded too."""
    return is_rounded(level, exact, 0.999 * 10.0**-decimals)
