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
    """P(go) at these points of the axis, on the curve that the report quotes: the fit, or else the
    curve of the posterior medians."""
    fits = report.fits
    if report.median.is_fitted:
        z = (points - fits.mu) / fits.sigma
    else:
        z = report.test.posterior_median_curve.predictor(points)
    return np.asarray(fits.solver.link.cdf(z))


def band(report: Report) -> tuple[Array, Array, Array]:
    """Chances of a go, and the band's two edges at each, in the rig's units; all (chances,).

    Each edge has the shape of the Bayes limits, moved so that it runs through every quoted limit.
    """
    test, rig, tail = report.test, report.recorded.rig, report.analysis.tail
    density, link = test.posterior, report.fits.solver.link
    assert density is not None
    centre, far, edges = density.prior.centre[0], 100 * density.prior.half[0], []
    chances = np.union1d(BAND_CHANCES, list(report.quantiles))
    for side, share in ((-1, tail), (1, 1 - tail)):
        anchors = {}
        if report.median.quoted.method in CLASSICAL:
            limits = {p: Limit(Quantile(p), side, tail) for p in CLASSICAL_CHANCES}
            anchors = {p: limit_by(report.interval, test, x) for p, x in limits.items()}
        for p, estimate in report.quantiles.items():
            level = estimate.quoted.high if side * rig.direction > 0 else estimate.quoted.low
            anchors[p] = float(rig.to_axis(level)) if np.isfinite(level) else side * np.inf
        at, points = np.array(sorted(anchors.items())).T
        points = points.clip(centre - far, centre + far)
        shifts = points - density.levels(link.quantile(at), share)[0]
        z = link.quantile(chances)
        edge = density.levels(z, share)[0] + np.interp(z, link.quantile(at), shifts)
        edges.append(rig.from_axis(edge))
    return chances, edges[0], edges[1]
