"""A wanted precision, and how near the Bayes interval of the target has come to it."""

import math
from dataclasses import dataclass

import numpy as np

from langlie_cli.designs.rig import Rig
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.intervals import critical_value
from langlie_cli.fitting.links import LINKS, Link
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.fitting.posterior import Posterior

FEWEST_TO_STOP = 15  # trials; to stop sooner would cost coverage
TAIL = 0.025


@dataclass(frozen=True)
class Goal:
    """The p-quantile to within ± `size`: in the rig's units, or on a log scale in percent."""

    size: float
    p: float
    rig: Rig

    def half_widths(self, posterior: Posterior) -> Array:
        """Half the width of each test's 95% Bayes interval, in the same units as `size`."""
        low, high = (posterior.limit(Quantile(self.p), share) for share in (TAIL, 1 - TAIL))
        half = (high - low) / 2
        return np.asarray(100 * (10 ** np.minimum(half, 30) - 1) if self.rig.log else half)

    def is_met(self, posterior: Posterior, trials: int) -> Array:
        return np.asarray((self.half_widths(posterior) <= self.size) & (trials >= FEWEST_TO_STOP))

    def fewest_trials(self, posterior: Posterior) -> float:
        """The trials that one test would need, with ideal levels and σ at its posterior median."""
        error = least_error(LINKS[posterior.model], self.p)
        size = math.log1p(self.size / 100) / math.log(10) if self.rig.log else self.size
        return float((critical_value(TAIL) * error * posterior.limit(Sigma(), 0.5)[0] / size) ** 2)


def least_error(link: Link, p: float) -> float:
    """The standard error of the p-quantile under the best design, in σ and for one trial.

    That design has at most two levels (Elfving's theorem). The quantile is read off the line
    through them, and each gets trials in proportion to its share of the error.
    """
    target = link.quantile(p)
    z = link.quantile(np.arange(1, 200) / 200)
    error = 1 / np.sqrt(link.information(z))
    low, high = np.triu_indices(z.size, 1)
    weight = (target - z[low]) / (z[high] - z[low])
    return float((abs(1 - weight) * error[low] + abs(weight) * error[high]).min())
