"""A whole curve in one file: the square of a logistic, which is skewed toward the goes."""

import numpy as np
from scipy import special

from langlie_cli.fitting.links.link import Link

SHIFT = special.logit(np.sqrt(0.5))  # puts the median at 0


class Squared(Link):
    description = "a toy, longer toward the goes"
    sigma_factor = 0.7
    standard_deviation = np.sqrt(np.pi**2 / 3 - 1)

    def cdf(self, z):
        return special.expit(z + SHIFT) ** 2

    def quantile(self, p):
        return special.logit(np.sqrt(p)) - SHIFT

    def upper_quantile(self, q):
        return -special.logit(q / (1 + np.sqrt(1 - q))) - SHIFT

    def terms(self, z, goes):
        u = z + SHIFT
        s, t = special.expit(u), special.expit(-u)  # G = s², and 1 - G = t (1 + s)
        go = 2 * special.log_expit(u), 2 * t, 2 * s * t
        slope = -2 * s * s / (1 + s)
        no_go = special.log_expit(-u) + np.log1p(s), slope, -slope * t * (2 + s) / (1 + s)
        return tuple(np.where(goes, go, no_go))
