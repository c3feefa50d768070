"""The probit and logit curves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from langlie_cli.fitting.batch import Array

Terms = tuple[Array, Array, Array]  # log G(z), its first derivative, and minus its second


@dataclass(frozen=True)
class Link:
    """A distribution function G that is symmetric about zero."""

    name: str
    cdf: Callable[[Any], Any]
    quantile: Callable[[Any], Any]
    terms: Callable[[Array], Terms]

    def information(self, z: Array) -> Array:
        """The expected information of a trial at z: G'² / (G (1 - G))."""
        return np.asarray(self.terms(z)[1] * self.terms(-z)[1])


def _probit_terms(z: Array) -> Terms:
    slope = np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2))
    # Far down the tail z + slope cancels to nothing, and the curvature is 1.
    return special.log_ndtr(z), slope, np.where(z < -1e4, 1.0, slope * (z + slope))


def _logit_terms(z: Array) -> Terms:
    slope = special.expit(-z)
    return special.log_expit(z), slope, slope * special.expit(z)


class Tabulated(Link):
    """A link expanded about the nearest node of a table: several times faster, good to 1e-7.

    Past the table's ends the same expansion carries on, which is right for both links: log G is
    flat above, and a parabola (probit) or a line (logit) below.
    """

    NODES_PER_UNIT = 1024
    REACH = 40

    def __init__(self, link: Link) -> None:
        super().__init__(link.name, link.cdf, link.quantile, self._terms)
        self._zero = self.REACH * self.NODES_PER_UNIT
        nodes = np.arange(-self._zero, self._zero + 1) / self.NODES_PER_UNIT
        self._log, self._slope, self._bend = link.terms(nodes)
        for column in (self._log, self._slope, self._bend):
            column[abs(column) < 1e-100] = 0  # products of these would be slow subnormals
        self._slope[-1] = self._bend[-1] = 0
        self._weight = self._slope * self._slope[::-1]
        self._weight_slope = np.gradient(self._weight, nodes)
        self._weight_slope[[0, -1]] = 0

    def _nearest(self, z: Array) -> tuple[Array, Array]:
        """The index of the nearest node, and the distance from it."""
        node = z * self.NODES_PER_UNIT
        node.clip(-self._zero, self._zero, out=node)
        np.rint(node, out=node)
        index = node.astype(np.intp)
        index += self._zero
        node *= -1 / self.NODES_PER_UNIT
        node += z
        return index, node

    def _terms(self, z: Array) -> Terms:
        index, offset = self._nearest(z)
        bend = self._bend.take(index, mode="clip")
        rise = self._slope.take(index, mode="clip")
        slope = bend * offset
        np.subtract(rise, slope, out=slope)
        rise += slope
        rise *= offset
        rise *= 0.5
        rise += self._log.take(index, mode="clip", out=offset)
        return rise, slope, bend

    def log_cdf(self, z: Array) -> Array:
        index, offset = self._nearest(z)
        offset *= self._slope.take(index, mode="clip")
        offset += self._log.take(index, mode="clip")
        return offset

    def information(self, z: Array) -> Array:
        index, offset = self._nearest(z)
        offset *= self._weight_slope.take(index, mode="clip")
        offset += self._weight.take(index, mode="clip")
        return offset


LINKS = {
    "probit": Link("probit", special.ndtr, special.ndtri, _probit_terms),
    "logit": Link("logit", special.expit, special.logit, _logit_terms),
}


@cache
def tabulated(name: str) -> Tabulated:
    """The fast form of a link, for work on many tests."""
    return Tabulated(LINKS[name])
