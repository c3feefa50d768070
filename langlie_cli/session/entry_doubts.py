"""Why a typed level or tally may be a slip of the hand."""

import math

import numpy as np

from langlie_cli.designs.setup import Setup
from langlie_cli.session.state import Session
from langlie_cli.session.tallies import Tally, by_level

FAR_OF_RANGE, FAR_STEPS, FAR_RATIO = 0.4, 5, 3
FAR_AGAINST = 2.5  # standard errors, by which a tally runs against the trend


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


def doubt(setup: Setup, level: float, suggested: float | None) -> str:
    """Why a typed level looks like a slip; empty if it does not."""
    rig = setup.rig
    if text := outside(setup, level):
        return text
    if rig.levels and level not in rig.levels:
        below = max(x for x in rig.levels if x < level)
        above = min(x for x in rig.levels if x > level)
        between = f"{rig.number(below)} and {rig.show(above)}"
        return f"{rig.show(level)} is not a level of the rig: it is between {between}."
    if suggested is not None and _is_far(setup, level, suggested):
        return f"{rig.show(level)} is far from the {rig.show(suggested)} asked for."
    return ""


def _is_far(setup: Setup, level: float, suggested: float) -> bool:
    distance = float(np.ptp(setup.rig.to_axis([level, suggested])))
    tenfold = max(level, suggested) > 8 * min(level, suggested) > 0  # as from a lost digit
    if "low" in setup.options:
        return tenfold or distance > FAR_OF_RANGE * (setup.ends[1] - setup.ends[0])
    if "step" in setup.options and not setup.rig.levels:
        return tenfold or distance > FAR_STEPS * setup["step"]
    return suggested > 0 and not suggested / FAR_RATIO <= level <= suggested * FAR_RATIO


def against_the_trend(session: Session, count: Tally, level: float) -> str:
    """A warning if a tally falls where it should rise, as swapped counts do; else empty.

    Its share of goes is held against that at each level tested, by the two-proportion z test.
    """
    rig = session.rig
    for other_level, trials in by_level(session.trials).items():
        other = Tally.of(trials)
        rise = count.goes / count.shots - other.goes / other.shots
        pooled = (count.goes + other.goes) / (count.shots + other.shots)
        error = math.sqrt(pooled * (1 - pooled) * (1 / count.shots + 1 / other.shots))
        if rise * rig.direction * (level - other_level) <= 0 and abs(rise) > FAR_AGAINST * error:
            return (
                f"{count.words} is against the trend, after {other.words} at "
                f"{rig.show(other_level)}. Did you count the no-goes instead of the goes?"
            )
    return ""
