"""Why a typed level or tally may be a slip of the hand."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.setup import Setup
from langlie_cli.session.state import Session
from langlie_cli.session.tallies import Tally

FAR_OF_RANGE, FAR_STEPS, FAR_RATIO = 0.4, 5, 3
FAR_AGAINST = 2.5  # standard errors, by which a tally runs against the trend


class Doubt(NamedTuple):
    text: str
    needs_force: bool  # otherwise a script gets a warning, and the level is stored


def outside(setup: Setup, level: float) -> str:
    """How the level is past the limits or the ends of the rig; empty if it is not."""
    rig, grid = setup.rig, setup.grid
    rig.check(level, "the level")
    for side, end, limit, names in (
        (-1, rig.ends[0], grid.low, ("below", "lowest", "lower")),
        (1, rig.ends[1], grid.high, ("above", "highest", "upper")),
    ):
        if side * level > side * limit:
            return f"{rig.show(level)} is {names[0]} the {names[2]} limit, {rig.show(limit)}."
        if side * level > side * end:
            return f"{rig.show(level)} is {names[0]} the rig's {names[1]} level, {rig.show(end)}."
    return ""


def doubt(setup: Setup, level: float, asked: float | None) -> Doubt | None:
    rig = setup.rig
    if text := outside(setup, level):
        return Doubt(text, True)
    if rig.levels and level not in rig.levels:
        below, above = (
            max(x for x in rig.levels if x < level),
            min(x for x in rig.levels if x > level),
        )
        between = f"{rig.number(below)} and {rig.show(above)}"
        return Doubt(
            f"{rig.show(level)} is not a level of the rig: it is between {between}.", False
        )
    if asked is not None and _is_far(setup, level, asked):
        return Doubt(f"{rig.show(level)} is far from the {rig.show(asked)} asked for.", False)
    return None


def _is_far(setup: Setup, level: float, asked: float) -> bool:
    distance = float(np.ptp(setup.rig.to_axis([level, asked])))
    tenfold = min(level, asked) > 0 and max(level, asked) > 8 * min(level, asked)  # a lost digit
    if "low" in setup.options:
        return tenfold or distance > FAR_OF_RANGE * (setup.ends[1] - setup.ends[0])
    if "step" in setup.options and not setup.rig.levels:
        return tenfold or distance > FAR_STEPS * setup["step"]
    return asked > 0 and not asked / FAR_RATIO <= level <= asked * FAR_RATIO


def against_the_trend(session: Session, count: Tally, level: float) -> str:
    """How a tally falls where it should rise, as misfires entered for fires do; else empty.

    Its share of goes is held against that at each level tested, by the two-proportion z test.
    """
    rig, by_level = session.rig, defaultdict[float, list[bool]](list)
    for trial in session.trials:
        by_level[trial.level].append(trial.go)
    for other, goes in by_level.items():
        rise = count.goes / count.shots - sum(goes) / len(goes)
        pooled = (count.goes + sum(goes)) / (count.shots + len(goes))
        error = math.sqrt(pooled * (1 - pooled) * (1 / count.shots + 1 / len(goes)))
        if rise * rig.direction * (level - other) <= 0 and abs(rise) > FAR_AGAINST * error:
            return (
                f"{count.words} runs against the {Tally(sum(goes), len(goes)).words} at "
                f"{rig.show(other)}. Were the no-goes counted for the goes?"
            )
    return ""
