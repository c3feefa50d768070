"""What a curve must supply."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from langlie_cli.fitting.batch import Array

LogTerms = tuple[Array, Array, Array]  # a log-likelihood, its slope in z, and minus its curvature


class Link(ABC):
    """A distribution function G, for the model P(go) = G(z) with z = (level - μ) / σ.

    tests/fitting/test_link_contract.py holds every registered link to this contract:

    - G(0) = ½, so that μ is the median. G need not be symmetric.
    - log G and log(1 - G) are concave. The fit, its conditions for a maximum and the posterior's
      search for its own mass all rest on that.
    - G is within 1e-15 of 0 and of 1 by z = ∓40, where its table ends.
    - Every method works element by element, and without a warning. `cdf` and `terms` are finite
      for any z up to ±1e100, and the quantiles of 0 and 1 are infinite.
    """

    description: str  # of its shape, in a few plain words for the reader of a report
    sigma_factor: float  # its σ over a probit's for much the same curve; this scales the prior
    standard_deviation: float  # of G

    @abstractmethod
    def cdf(self, z: Any) -> Any:
        """G(z)."""

    @abstractmethod
    def quantile(self, p: Any) -> Any:
        """The z at which a go has the chance p."""

    @abstractmethod
    def upper_quantile(self, q: Any) -> Any:
        """The z at which a no-go has the chance q, even where 1 - q would round to 1."""

    @abstractmethod
    def terms(self, z: Array, goes: Array | bool) -> LogTerms:
        """The LogTerms of log G(z) for a go, log(1 - G(z)) for a no-go: new arrays shaped as z."""

    def information(self, z: Array) -> Array:
        """The expected information of a trial at z: G'² / (G (1 - G))."""
        return np.asarray(-self.terms(z, True)[1] * self.terms(z, False)[1])
