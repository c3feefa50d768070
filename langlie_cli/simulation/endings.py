"""Tests of a design that ends itself: how long they take, and where they end."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.simulation.engine import steps
from langlie_cli.simulation.statistics import Simulated, median, share
from langlie_cli.simulation.truth import Truth


class Ending(NamedTuple):
    level: float | None  # the lowest go; None if nothing went
    share: Simulated
    p_go: float | None  # the true P(go) at that level


@dataclass(frozen=True)
class Endings:
    trials: Simulated  # the median
    most_trials: int
    levels: list[Ending]


def until_complete(setup: Setup, curve: Curve, strengths: Array) -> Iterator[tuple[Rule, Array]]:
    """Run the tests, and whenever some end, yield the rule as it stands and their indices.

    A test ends by its design's stopping rule, or at the last row of `strengths` (trials, tests).
    """
    rule = Procedure(setup).start(*strengths.shape[::-1])
    running = np.ones(rule.tests, bool)
    for _ in steps(rule, curve, strengths):
        ended = np.flatnonzero(running & (rule.complete | (rule.done == len(strengths))))
        if ended.size:
            yield rule, ended
            running[ended] = False
            if not running.any():
                return


def ends_of(rule: Rule, tests: Array) -> Array:
    """As (2, tests): each test's limiting level on the axis (nan for none), and its length."""
    points = rule.limiting_points(tests)
    return np.array(np.broadcast_arrays(np.nan if points is None else points, rule.done, tests)[:2])


def endings_of(truth: Truth, rig: Rig, ends: Array) -> Endings:
    points, counts = np.unique(ends[0][~np.isnan(ends[0])], return_counts=True)
    levels = [
        Ending(None, share(count, ends.shape[1]), None)
        if point == np.inf
        else Ending(rig.level_of(point), share(count, ends.shape[1]), truth.chance(rig, point))
        for point, count in zip(points[::-1], counts[::-1], strict=True)
    ]
    return Endings(median(ends[1]), int(ends[1].max()), levels)
