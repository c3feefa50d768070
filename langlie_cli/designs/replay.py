"""Step a rule through the trials of one real test, and find where they left it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure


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
    """Add trials to a rule, noting what it asked for before each."""
    asked = []
    for level, go in zip(levels, goes, strict=True):
        _, exact, suggested = rule.propose()
        allowed = 1e-12 * abs(level)
        if not rule.rig.has_grid:  # the suggestion's rounding is ours; a record may have its own
            below, above = rule.grid.around(suggested)
            allowed += float((above - below)[0])
        followed = bool(abs(level - suggested[0]) <= allowed)
        asked.append(Asked(float(suggested[0]), float(exact[0]), followed))
        rule.observe(np.array([level], float), np.array([go]))
    return asked
