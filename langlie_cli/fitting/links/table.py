"""The fast form of a link, for work on many tests."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.links.link import Link, LogTerms
from langlie_cli.fitting.weighted import Weighted

NODES_PER_UNIT = 1024
REACH = 40  # of z, to either side
MIDDLE = REACH * NODES_PER_UNIT  # the index of z = 0
NODES = 2 * MIDDLE + 1
BLOCK = 30_000  # numbers worked on at once, to stay in the processor's cache


class Tabulated(Link):
    """A link as a Taylor series about the nearest tabulated z: several times faster, good to 1e-7.

    The table has all the nodes for a no-go, and then all for a go. Past their ends the same
    expansion carries on: flat where the outcome is certain, and as a parabola or a line where it
    is all but impossible.
    """

    def __init__(self, link: Link) -> None:
        self._exact, self.description = link, link.description
        self.sigma_factor, self.standard_deviation = link.sigma_factor, link.standard_deviation
        nodes = np.arange(-MIDDLE, MIDDLE + 1) / NODES_PER_UNIT
        halves = zip(link.terms(nodes, False), link.terms(nodes, True), strict=True)
        self._log, self._slope, self._bend = map(np.concatenate, halves)
        for column in (self._log, self._slope, self._bend):
            column[abs(column) < 1e-100] = 0  # products of these would be slow subnormals
        self._slope[[0, -1]] = self._bend[[0, -1]] = 0
        # The tangent at each node, over the places in its half of the table: node i is at i + ½.
        self._tangent_slope = self._slope / NODES_PER_UNIT
        self._tangent_intercept = self._log - self._tangent_slope * np.tile(
            np.arange(NODES) + 0.5, 2
        )
        self._weight = -self._slope[:NODES] * self._slope[NODES:]
        self._weight_slope = np.gradient(self._weight, 1 / NODES_PER_UNIT)
        self._weight_slope[[0, -1]] = 0

    def cdf(self, z: Any) -> Any:
        return self._exact.cdf(z)

    def quantile(self, p: Any) -> Any:
        return self._exact.quantile(p)

    def upper_quantile(self, q: Any) -> Any:
        return self._exact.upper_quantile(q)

    def terms(self, z: Array, goes: Array | bool) -> LogTerms:
        index, offset = _nearest(z, goes)
        bend = self._bend.take(index, mode="clip")
        rise = self._slope.take(index, mode="clip")
        slope = bend * offset
        np.subtract(rise, slope, out=slope)
        rise += slope
        rise *= offset
        rise *= 0.5
        rise += self._log.take(index, mode="clip", out=offset)
        return rise, slope, bend

    def log_likelihood(self, trials: Weighted, mu: Array, sigma: Array) -> Array:
        """Each test's log-likelihood on each of its curves; shaped as μ, which is (tests, ...).

        Nearly all the time of a posterior is spent here.
        """
        # A trial's place in the table is linear in its level, so one matrix product finds them all.
        origin = trials.levels[:, :1].sum(axis=1, keepdims=True)  # a level, to keep digits
        rate = np.broadcast_to(NODES_PER_UNIT / sigma, mu.shape).reshape(len(mu), -1)
        curves = np.stack([rate, MIDDLE + 0.5 + rate * (origin - mu.reshape(rate.shape))], axis=1)
        levels = np.stack([trials.levels - origin, np.ones(trials.levels.shape)], axis=2)
        first_node, total = (trials.goes * NODES)[..., None], np.zeros(rate.shape)
        for tests, points in _blocks(trials.weights, rate.shape[1]):
            place = levels[tests, points] @ curves[tests]
            index = place.clip(0, NODES - 1).astype(np.intp)
            index += first_node[tests, points]
            logs = self._tangent_slope.take(index, mode="clip")
            logs *= place
            logs += self._tangent_intercept.take(index, mode="clip", out=place)
            total[tests] += np.matmul(trials.weights[tests, None, points], logs)[:, 0]
        return total.reshape(mu.shape)

    def information(self, z: Array) -> Array:
        index, offset = _nearest(z, False)
        offset *= self._weight_slope.take(index, mode="clip")
        offset += self._weight.take(index, mode="clip")
        return offset


def _nearest(z: Array, goes: Array | bool) -> tuple[Array, Array]:
    """The index of the nearest node for this outcome, and the distance from it."""
    node = z * NODES_PER_UNIT
    node.clip(-MIDDLE, MIDDLE, out=node)
    np.rint(node, out=node)
    index = node.astype(np.intp)
    index += goes * NODES + MIDDLE
    node *= -1 / NODES_PER_UNIT
    node += z
    return index, node


def _blocks(weights: Array, curves: int) -> Iterator[tuple[slice, slice]]:
    """Slices of tests and of points that fit the cache, and cover every point with a weight."""
    used = ((weights > 0) * np.arange(1, weights.shape[1] + 1)).max(axis=1, initial=0).tolist()
    points = max(BLOCK // curves, 1)
    tests = max(points // max(*used, 1), 1)
    for first in range(0, len(used), tests):
        end = max(used[first : first + tests])
        for start in range(0, end, points):
            yield slice(first, first + tests), slice(start, min(start + points, end))
