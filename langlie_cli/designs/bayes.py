"""The Bayes design: test where one more trial is expected to cut the posterior variance most."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from langlie_cli.designs.options import LOWER_LIMIT, TARGET, UPPER_LIMIT, Inputs
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.rule import Rule, bracket
from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.links import tabulated
from langlie_cli.fitting.posterior import Mesh, posterior
from langlie_cli.fitting.prior import Prior
from langlie_cli.notation import point_name

MESH = Mesh(12, 10, 6)
WIDER, WIDER_WEIGHT = 2.2, 0.15  # σ is followed to this multiple of its bound, with this weight
CANDIDATES = np.linspace(-2.2, 2.2, 13)  # in standard deviations of the next specimen's threshold
MATURE = 20  # trials, by which the search has turned from finding the curve to pinning it down
FAR_TAIL = 2.33  # the z of the 99% point
SEARCH_FROM = 4  # an opening run of this many like outcomes starts the doubling search
NEAR_TIE = 1e-4  # of the best gain
AT_ONCE = 200  # tests


class Bayes(Rule):
    """Choose the settable level that most cuts the posterior variance of the target's level.

    The posterior is worked out afresh from the trials, so it does not matter how they were chosen.
    """

    title = "Bayes"
    options = (LOWER_LIMIT, UPPER_LIMIT, TARGET)
    interval = "bayes"  # it is too slow to re-run for calibration
    stall = 12  # on a coarse rig it goes back to old levels by choice

    @classmethod
    def limits(cls, inputs: Inputs) -> tuple[float, float]:
        """The design may go past --low and --high, but not to a height or a load below zero."""
        return inputs.rig.floor_from(inputs["low"]), np.inf

    @classmethod
    def measures_tails(cls, inputs: Inputs) -> bool:
        """With a target far out in one tail, the design tests, and finds, both."""
        return abs(inputs.target - 0.5) >= 0.49

    @classmethod
    def guess(cls, rig: Rig, centre: float, sigma: float, target: float) -> dict[str, Any]:
        return bracket(rig, centre, 4 * sigma)

    def _begin(self) -> None:
        self._z = tabulated("probit").quantile(self.inputs.target)

    def _learn(self, levels: Array, points: Array, goes: Array) -> None:
        pass

    def _next(self) -> Array:
        # Early on, many simulated tests have had the very same trials: work those out once.
        trials = np.vstack([self.points[: self.done], self.goes[: self.done]]).T
        first: dict[bytes, int] = {}
        twins = [first.setdefault(row.tobytes(), test) for test, row in enumerate(trials)]
        distinct, points = np.array([*first.values()]), np.empty(self.tests)
        for part in np.array_split(distinct, -(-distinct.size // AT_ONCE)):
            points[part] = self._best_points(self.data_of(part, self.done))
        return np.asarray(points[twins])

    def _range_prior(self, data: Batch) -> Prior:
        """The prior that steers this design, which must choose levels before there are trials.

        It takes on trust that the curve lies within --low and --high, widened to the levels tested.
        So no number on a report rests on it.
        """
        ends = self.inputs.ends
        low, high = np.minimum(data.lowest, ends[0]), np.maximum(data.highest, ends[1])
        half = (high - low) / 2
        return Prior(
            centre=low + half,
            half=half,
            reach=half,
            least_sigma=half / 50,
            most_sigma=half,
            thinning_sigma=np.full(data.size, np.inf),
        )

    def _curves(self, data: Batch) -> tuple[Array, Array, Array]:
        """μ, σ and the weight of each curve on the posterior's grid, each as (tests, curves)."""
        prior = self._range_prior(data)
        wider = replace(prior, most_sigma=WIDER * prior.most_sigma)
        density = posterior(data, wider, "probit", MESH)
        sigma = np.repeat(density.sigma, MESH.cells, axis=1)
        # At first steep curves count for more, which finds the median quickly. Later wide ones
        # do, as they are what keeps the interval long.
        weight = density.mass.reshape(sigma.shape) * sigma ** (2 * self._maturity - 1)
        # The limits may have been set too close. A little weight on wider curves draws the levels
        # out if the outcomes agree.
        weight[sigma > prior.most_sigma[:, None]] *= WIDER_WEIGHT * self._maturity**2
        return density.mu.reshape(sigma.shape), sigma, weight / weight.sum(axis=1, keepdims=True)

    @property
    def _maturity(self) -> float:
        return min(self.done / MATURE, 1)

    def _best_points(self, data: Batch) -> Array:
        mu, sigma, weight = self._curves(data)

        def mean(values: Array) -> Array:
            return np.asarray((weight * values).sum(axis=1, keepdims=True))

        centre = mean(mu)
        candidates = centre + CANDIDATES * np.sqrt(mean((mu - centre) ** 2 + sigma**2))
        candidates = candidates.clip(*self._search_bounds(data))
        points = self.rig.to_axis(self.grid.nearest(self.rig.from_axis(candidates)))
        chances = tabulated("probit").cdf((points[..., None] - mu[:, None]) / sigma[:, None])

        target = mu + self._z * sigma * (1 + self._maturity) / 2
        target -= mean(target)
        target = np.arcsinh(target / np.sqrt(mean(target**2) + 1e-300))  # no curve may dominate
        p_go = np.einsum("tlc,tc->tl", chances, weight)
        covariance = np.einsum("tlc,tc->tl", chances, weight * (target - mean(target)))
        # A power of 1 gives the expected cut in variance; this one was tuned in simulation.
        power = 1.25 - 0.5 * min(abs(self._z) / FAR_TAIL, 1)
        gain = covariance**2 / (p_go * (1 - p_go) + 1e-6) ** power
        # Of near-ties take the level least likely to go, so that float rounding cannot decide.
        best = gain >= gain.max(axis=1, keepdims=True) * (1 - NEAR_TIE)
        return np.asarray(np.where(best, points, np.inf).min(axis=1))

    def _search_bounds(self, data: Batch) -> tuple[Array, Array]:
        """Bounds that double the step while all outcomes agree, as the curve may be far away."""
        step = np.ptp(self.inputs.ends) / 4 * 2.0 ** min(self.done - SEARCH_FROM, 60)
        searching = self.done >= SEARCH_FROM
        low = np.where(searching & ~data.goes.any(axis=0), data.highest + step, -np.inf)
        high = np.where(searching & data.goes.all(axis=0), data.lowest - step, np.inf)
        return low[:, None], high[:, None]

    def warnings(self) -> list[str]:
        data = self.data
        if self.done <= SEARCH_FROM or data.status[0] != Status.ONE_OUTCOME:
            return []
        if not data.lowest[0] <= self.propose().point[0] <= data.highest[0]:
            return []
        return ["The rig ends here, and no outcome has differed. `langlie close` reports that."]

    def reason(self, numbers: Sequence[int]) -> str:
        aim, data = point_name(self.inputs.target).lower(), self.data_of(np.arange(1), self.done)
        point, goes = self.propose().point[0], data.goes[:, 0]
        if not self.done:
            return f"where a first trial tells most about the {aim}"
        if goes.all() and point < data.lowest[0]:
            return f"farther {self._way(False)}, to find a no-go"
        if not goes.any() and point > data.highest[0]:
            return f"farther {self._way(True)}, to find a go"
        mu, _, weight = self._curves(data)
        if self._z * (point - (mu * weight).sum()) < 0:
            return "on the far side of the curve, to learn how steep it is"
        return f"where a trial tells most about the {aim}"
