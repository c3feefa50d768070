"""The fast form of a link, for work on many tests."""

from typing import Any

import numpy as np

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.links.link import Link, LogTerms

NODES_PER_UNIT = 1024
REACH = 40  # of z, to either side
MIDDLE = REACH * NODES_PER_UNIT  # the index of z = 0
NODES = 2 * MIDDLE + 1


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

    def log_likelihood(self, z: Array, goes: Array | bool) -> Array:
        """Each trial's log-likelihood, without the derivatives that `terms` adds."""
        index, offset = _nearest(z, goes)
        offset *= self._slope.take(index, mode="clip")
        offset += self._log.take(index, mode="clip")
        return offset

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
