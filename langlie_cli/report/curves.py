"""The plot of a fitted curve with its data."""

import numpy as np

from langlie_cli.fitting.batch import Array, Status
from langlie_cli.notation import counted, percent
from langlie_cli.report.model import Report
from langlie_cli.report.page import Plot, Series
from langlie_cli.report.subject import METHODS
from langlie_cli.report.trials import level_label


def curve_series(report: Report, points: Array, label: str = "fitted curve") -> Series:
    """The fitted curve or, with no fit, the sheer step that the data point to."""
    fits, rig = report.fits, report.subject.rig
    if report.status == Status.OK:
        chances = fits.solver.link.cdf((points - fits.mu) / fits.sigma)
        return Series("line", label, rig.from_axis(points), chances)
    corners = [points[0], fits.data.top_no_go[0], fits.data.bottom_go[0], points[-1]]
    return Series("line", f"{label} (no fit: the gap)", rig.from_axis(corners), [0, 0, 1, 1])


def outcome_series(levels: Array, goes: Array) -> list[Series]:
    at_no_go, at_go = np.unique(levels[~goes]), np.unique(levels[goes])
    return [
        Series("no-go", "no-go", at_no_go, np.zeros(at_no_go.size)),
        Series("go", "go", at_go, np.ones(at_go.size)),
    ]


def curve_plot(report: Report, for_print: bool) -> Plot:
    subject, rig, points = report.subject, report.subject.rig, report.drawn_range(240)
    ok = report.status == Status.OK
    series = [curve_series(report, points)] if ok else []
    if for_print:
        from langlie_cli.fitting.monotone import monotone_estimate

        band, (levels, shares) = report.band, monotone_estimate(report.fits.data)
        confidence = percent(report.analysis.confidence)
        if report.analysis.one_sided:
            confidence += " one-sided"
        label = f"{confidence} pointwise band ({METHODS[band.method]}, not calibrated)"
        series.insert(0, Series("band", label, band.levels, band.low, band.high))
        series.append(
            Series("steps", "monotone nonparametric estimate", rig.from_axis(levels), shares)
        )
        label = f"{confidence} limits of a quantile ({METHODS[report.interval]})"
        for p, found in report.quantiles.items():
            series.append(Series("bar", label, [found.low, found.high], [p, p]))
    series += outcome_series(subject.levels, subject.goes)
    low, high = sorted(rig.from_axis(points[[0, -1]]).tolist())
    title = f"Fitted curve ({report.model})" if ok else "Outcomes by level (no fit)"
    hidden = np.count_nonzero((subject.levels < low) | (subject.levels > high))
    if hidden:
        title += f"; {counted(int(hidden), 'far trial')} not drawn"
    return Plot(title, level_label(rig), "P(go)", series, "x" if rig.log else "", (low, high))
