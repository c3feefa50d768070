"""Do two medians differ? A likelihood-ratio test, calibrated by running both designs again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from langlie_cli.fitting.batch import Array, Batch, Status
from langlie_cli.fitting.intervals import critical_value
from langlie_cli.fitting.likelihood import Curve, Fits, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import FAR, INFINITE_SLOPE, Quantile, spread
from langlie_cli.simulation.calibration import Check, search_limit, search_points
from langlie_cli.simulation.engine import Experiment, Specimens

MEDIAN = Quantile(0.5)
SCAN_POINTS, REFINEMENTS = 5, 3  # for the shared median: points scanned, then halvings of the step


class Pair:
    """Two experiments on one axis, with one model."""

    def __init__(self, a: Experiment, b: Experiment, reruns: int | None) -> None:
        self._experiments, self._reruns = (a, b), reruns
        self.fits = a.fits(), b.fits()

    def _rerun(self, shift: float, parallel: bool) -> Iterator[tuple[Fits, Fits]]:
        """Run both tests again, half as often as asked, on the best curves `shift` apart.

        Parallel curves alone make the test of the medians liberal where the two σ differ. Curves
        with each test's own σ alone make it conservative, as one of the two is often a step.
        """
        a, b = self._experiments
        if parallel:
            curve = _best_curve(_pooled(*self.fits, shift))
            moved = replace(curve, anchor=curve.anchor + shift)
        else:
            median = _shared_median(*self.fits, shift)[0]
            curve = MEDIAN.constrained_fit(self.fits[0], median).curve
            moved = MEDIAN.constrained_fit(self.fits[1], median + shift).curve
        # Each side's random numbers depend on both tests, not on which of them is named first.
        seed, trials = (*sorted((a.seed, b.seed)), parallel), a.data.trials + b.data.trials
        for strengths in Specimens(LINKS[a.model], seed, trials, (self._reruns or 0) // 2):
            rows = strengths[::-1] if a.seed > b.seed else strengths
            for_a, for_b = rows[: a.data.trials], rows[a.data.trials :][::-1]
            yield a.rerun(curve, for_a), b.rerun(moved, for_b)

    def check(self, shift: float) -> Check:
        """The observed and simulated signed roots for "B's median is A's plus `shift`"."""
        pairs = (pair for parallel in (True, False) for pair in self._rerun(shift, parallel))
        roots = [_shifted_root(*pair, shift) for pair in pairs]
        return Check(float(_shifted_root(*self.fits, shift)[0]), np.concatenate(roots))

    def p_value(self) -> float:
        """For "the medians are the same", two-sided. `limit` turns this very test round."""
        if self._reruns is None:
            return float(2 * LINKS["probit"].cdf(-abs(_shifted_root(*self.fits, 0.0)[0])))
        check = self.check(0.0)
        return min(1.0, 2 * check.tail(-1), 2 * check.tail(1))

    def same_curve_p_value(self) -> float:
        """For "one curve fits both". A test with one outcome has no median of its own to
        compare."""
        observed = float(_same_curve_root(*self.fits)[0])
        if self._reruns is None:
            return float(np.exp(-(observed**2) / 2))  # χ² with two degrees of freedom
        roots = [_same_curve_root(*pair) for pair in self._rerun(0.0, parallel=True)]
        return Check(observed, np.concatenate(roots)).tail(-1)

    def limit(self, side: int, tail: float) -> float:
        a, b = self.fits
        centre, scale = float((b.data.middle - a.data.middle)[0]), float((spread(a) + spread(b))[0])
        span = float((a.data.highest - a.data.lowest + b.data.highest - b.data.lowest)[0])
        reach = float(np.arcsinh(FAR * span / scale))

        def shift(coordinate: float) -> float:
            return float(centre + scale * np.sinh(coordinate))

        if self._reruns is None:
            from scipy.optimize import brentq

            def excess(coordinate: float) -> float:
                root = _shifted_root(a, b, shift(side * coordinate), refinements=6)
                return float(-side * root[0] - critical_value(tail))

            if excess(reach) < 0 or excess(-reach) > 0:
                return side * np.inf
            return shift(side * brentq(excess, -reach, reach, xtol=1e-5))
        edges = [b.data.highest_no_go - a.data.lowest_go, b.data.lowest_go - a.data.highest_no_go]
        coordinates = search_points(reach, np.arcsinh((np.concatenate(edges) - centre) / scale))
        copies = np.zeros(coordinates.size, int)
        shifts = centre + scale * np.sinh(coordinates)
        roots = _shifted_root(a.take(copies), b.take(copies), shifts)
        return shift(search_limit(coordinates, roots, lambda at: self.check(shift(at)), side, tail))


def _pooled(a: Fits, b: Fits, shift: float) -> Fits:
    levels = np.vstack([a.data.levels, b.data.levels - shift])
    return fit(Batch(levels, np.vstack([a.data.goes, b.data.goes])), a.solver)


def _same_curve_root(a: Fits, b: Fits) -> Array:
    loss = a.log_likelihood + b.log_likelihood - _pooled(a, b, 0.0).log_likelihood
    return np.asarray(np.sqrt(2 * np.maximum(loss, 0)))


def _best_curve(fits: Fits) -> Curve:
    """The maximum-likelihood curve of one test, even if that is flat or a step."""
    data, link = fits.data, fits.solver.link
    if fits.ok[0]:
        return Curve(fits.mu, 0.0, 1 / fits.sigma)
    if data.status[0] == Status.NO_TREND:
        return Curve(0.0, link.quantile(data.goes.mean()), 0.0)
    shared = data.goes[data.levels == data.middle]
    return Curve(data.middle, link.quantile(shared.mean()) if shared.size else 0.0, INFINITE_SLOPE)


def _best_medians(fits: Fits) -> tuple[Array, Array]:
    """The range of medians that maximise the likelihood (a point or a gap), kept finite."""
    data, scale = fits.data, spread(fits)
    low, high = data.lowest - 100 * scale, data.highest + 100 * scale
    flat = np.where(data.goes.mean(axis=0) < 0.5, high, low)
    point = np.where(fits.ok, fits.mu, flat)
    single = fits.ok | (data.status == Status.NO_TREND)
    return (
        np.where(single, point, data.highest_no_go).clip(low, high),
        np.where(single, point, data.lowest_go).clip(low, high),
    )


def _shifted_root(a: Fits, b: Fits, shift: Array | float, refinements: int = REFINEMENTS) -> Array:
    """The signed root for "B's median is A's plus `shift`", each test having its own σ."""
    return _shared_median(a, b, shift, refinements)[1]


def _shared_median(
    a: Fits, b: Fits, shift: Array | float, refinements: int = REFINEMENTS
) -> tuple[Array, Array]:
    """The best median for A, if B's is `shift` above it; and the signed root there.

    The shared median lies between the two estimates. The loss there can have a dip at either end,
    so a coarse scan comes first, and then the best point is refined by halving.
    """
    (a_low, a_high), (b_low, b_high) = _best_medians(a), _best_medians(b)
    b_low, b_high = b_low - shift, b_high - shift
    start, end = np.minimum(a_high, b_high), np.maximum(a_low, b_low)
    apart = end > start
    # The supremum of separated data is reached inside the gap only, not on its edge.
    margin = np.where(apart, 1e-9 * (spread(a) + spread(b)) + 1e-15 * np.abs(shift), 0)
    start, end = start - margin, end + margin

    def loss(share: Array | float) -> Array:
        median: Array = start + share * (end - start)
        return np.asarray(
            MEDIAN.constrained_fit(a, median).root ** 2
            + MEDIAN.constrained_fit(b, median + shift).root ** 2
        )

    shares = np.linspace(0, 1, SCAN_POINTS)
    losses = np.stack([loss(share) for share in shares])
    share, least = shares[losses.argmin(axis=0)], losses.min(axis=0)
    for refinement in range(1, refinements + 1):
        centre = share
        for move in (-1, 1):
            tried = (centre + move * shares[1] / 2**refinement).clip(0, 1)
            value = loss(tried)
            share, least = np.where(value < least, tried, share), np.minimum(value, least)
    root = np.where(apart, np.sqrt(least), 0) * np.where(b_low > a_high, 1, -1)
    return np.where(apart, start + share * (end - start), (start + end) / 2), root
