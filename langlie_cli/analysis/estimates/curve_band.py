"""The curve that goes with a report's estimates, and the band that goes with its limits."""

import numpy as np

from langlie_cli.analysis.estimates.limits import Limit, limit_by
from langlie_cli.analysis.report import Report
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.intervals import CLASSICAL
from langlie_cli.fitting.parameters import Quantile

BAND_CHANCES = np.linspace(0.002, 0.998, 81)
CLASSICAL_CHANCES = (0.02, 0.1, 0.3, 0.7, 0.9, 0.98)


def chances_at(report: Report, points: Array) -> Array:
    """On the fitted curve or, where the report gives the posterior medians instead, on theirs."""
    fits, fitted = report.fits, report.median.is_fitted
    z = (
        (points - fits.mu) / fits.sigma
        if fitted
        else report.test.posterior_median_curve.predictor(points)
    )
    return np.asarray(fits.solver.link.cdf(z))


def band(report: Report) -> tuple[Array, Array, Array]:
    """Chances, and the two edges of the band at each, in the rig's units.

    Each edge has the shape of the Bayes limits, moved so that it runs through every quoted limit.
    """
    test, rig, tail = report.test, report.recorded.rig, report.analysis.tail
    found, link = test.posterior, report.fits.solver.link
    assert found is not None
    far, edges = 100 * found.prior.half[0], []
    chances = np.union1d(BAND_CHANCES, list(report.quantiles))
    for side, share in ((-1, tail), (1, 1 - tail)):
        anchors = {}
        if report.median.quoted.method in CLASSICAL:
            limits = {p: Limit(Quantile(p), side, tail) for p in CLASSICAL_CHANCES}
            anchors = {p: limit_by(report.interval, test, x) for p, x in limits.items()}
        for p, (_, low, high, _) in ((p, one.quoted) for p, one in report.quantiles.items()):
            level = high if side * rig.direction > 0 else low
            anchors[p] = float(rig.to_axis(level)) if np.isfinite(level) else side * np.inf
        at, points = np.array(sorted(anchors.items())).T
        points = points.clip(found.prior.centre[0] - far, found.prior.centre[0] + far)
        shifts = points - found.levels(link.quantile(at), share)[0]
        z = link.quantile(chances)
        edge = found.levels(z, share)[0] + np.interp(z, link.quantile(at), shifts)
        edges.append(rig.from_axis(edge))
    return chances, edges[0], edges[1]
