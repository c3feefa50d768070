"""The normal and logistic curves, on which a no-go at z is as likely as a go at -z."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from scipy import special

from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.links.link import Link, LogTerms


class Symmetric(Link):
    @abstractmethod
    def go_terms(self, z: Array) -> LogTerms:
        """log G(z), its slope, and minus its curvature."""

    def terms(self, z: Array, goes: Array | bool) -> LogTerms:
        signs = goes * 2.0 - 1.0
        log, slope, bend = self.go_terms(signs * z)
        return log, signs * slope, bend

    def upper_quantile(self, q: Any) -> Any:
        return -self.quantile(q)


class Probit(Symmetric):
    description = "normal"
    sigma_factor = 1.0
    standard_deviation = 1.0

    def cdf(self, z: Any) -> Any:
        return special.ndtr(z)

    def quantile(self, p: Any) -> Any:
        return special.ndtri(p)

    def go_terms(self, z: Array) -> LogTerms:
        slope = np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2))
        # Far down the tail z + slope cancels to nothing, and the curvature is 1.
        return special.log_ndtr(z), slope, np.where(z < -1e4, 1.0, slope * (z + slope))


class Logit(Symmetric):
    description = "both tails longer than normal"
    sigma_factor = 0.55
    standard_deviation = math.pi / math.sqrt(3)

    def cdf(self, z: Any) -> Any:
        return special.expit(z)

    def quantile(self, p: Any) -> Any:
        return special.logit(p)

    def go_terms(self, z: Array) -> LogTerms:
        slope = special.expit(-z)
        return special.log_expit(z), slope, slope * special.expit(z)
