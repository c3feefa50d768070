"""Step a rule through the trials of one real test, and find where they left it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure
from langlie_cli.notation import decimals_of


class Asked(NamedTuple):
    """What the rule asked for before one trial, and whether the level tested was that."""

    suggested: float
    exact: float
    followed: bool


def replay(
    procedure: Procedure, levels: Sequence[float], goes: Sequence[bool], room: int = 0
) -> Rule:
    """The rule as it stands after these trials, with room for more."""
    rule = procedure.start(1, len(levels) + room)
    for level, go in zip(levels, goes, strict=True):
        rule.observe(np.array([level], float), np.array([go], bool))
    return rule


def audit(rule: Rule, levels: Sequence[float], goes: Sequence[bool]) -> list[Asked]:
    """Add trials to a rule, noting what it asked for before each. Rounding is no departure."""
    asked, gridless = [], []
    for level, go in zip(levels, goes, strict=True):
        _, exact, suggested = (float(part[0]) for part in rule.propose())
        allowed = 1e-12 * abs(level)
        if not rule.rig.has_grid:  # the suggestion's rounding is ours; a record may have its own
            below, above = rule.grid.around(np.array([suggested]))
            allowed += float((above - below)[0])
        tied = abs(abs(level - exact) - abs(suggested - exact)) <= 1e-9 * abs(level - suggested)
        asked.append(Asked(suggested, exact, abs(level - suggested) <= allowed or tied))
        gridless.append(not rule.rig.has_grid)
        rule.observe(np.array([level], float), np.array([go]))
    own = [x for x, ask in zip(levels, asked, strict=True) if x != ask.suggested]
    last_digit = 10.0 ** -max(map(decimals_of, own), default=0)
    # Up to a whole last digit, as a ladder's start is rounded too; but not by a twentieth.
    return [
        ask._replace(followed=True)
        if free and abs(level - ask.exact) < min(0.999 * last_digit, abs(level) / 20)
        else ask
        for level, ask, free in zip(levels, asked, gridless, strict=True)
    ]
