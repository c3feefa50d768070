"""The plot of a fitted curve with its data, and the band that goes with the quoted limits."""

import numpy as np

from langlie_cli.analysis.estimates.curve_band import band, chances_at
from langlie_cli.analysis.report import Report
from langlie_cli.fitting.batch import Array, Status
from langlie_cli.notation import counted, percent
from langlie_cli.report.page import Plot, Series
from langlie_cli.report.pages.trials import level_label

CHANCE = "Chance of a go"
MANY = 3  # trials to a level


def drawn_range(report: Report, points: int) -> Array:
    """Evenly spaced points on the axis, over the rise of the curve and the result's limits."""
    data, fits, rig = report.fits.data, report.fits, report.recorded.rig
    low, high = data.lowest[0], data.highest[0]
    if report.status == Status.OK and low < fits.mu[0] < high:
        low = max(low, fits.mu[0] - 20 * fits.sigma[0])
        high = min(high, fits.mu[0] + 20 * fits.sigma[0])
    width = high - low or 0.1  # one side of a comparison can have a single level
    for p in {0.5, report.recorded.target} & report.quantiles.keys():
        for limit in report.quantiles[p].quoted[1:3]:
            if np.isfinite(limit) and (limit > 0 or not (rig.log or report.recorded.positive)):
                point = float(rig.to_axis(limit).clip(low - width, high + width))
                low, high = min(low, point), max(high, point)
    margin = max(high - low, width) / 30
    return np.linspace(low - margin, high + margin, points)


def curve_series(report: Report, points: Array, name: str = "") -> Series:
    label = name or "fitted curve" if report.median.is_fitted else f"{name}, roughly"
    return Series("line", label, report.recorded.rig.from_axis(points), chances_at(report, points))


def _outcome_series(levels: Array, goes: Array) -> list[Series]:
    """One mark for each level and outcome. Only a test with both outcomes has a curve."""
    at_no_go, at_go = np.unique(levels[~goes]), np.unique(levels[goes])
    return [
        Series("no-go", "no-go", at_no_go, np.zeros(at_no_go.size)),
        Series("go", "go", at_go, np.ones(at_go.size)),
    ]


def curve_plot(report: Report, for_print: bool) -> Plot:
    """The fitted curve with its trials. Much-repeated levels are drawn as their share of goes."""
    recorded, rig, points = report.recorded, report.recorded.rig, drawn_range(report, 240)
    levels, index, counts = np.unique(recorded.levels, return_inverse=True, return_counts=True)
    series = [*(_limit_series(report) if for_print else ()), curve_series(report, points)]
    if counts.mean() >= MANY:
        shares = np.bincount(index, recorded.goes) / counts
        series.append(Series("mark", "share that went", levels, shares))
    else:
        series += _outcome_series(recorded.levels, recorded.goes)
    low, high = sorted(rig.from_axis(points[[0, -1]]).tolist())
    title = "Fitted curve"
    if hidden := np.count_nonzero((recorded.levels < low) | (recorded.levels > high)):
        title += f"; {counted(int(hidden), 'far trial')} not drawn"
    label, log = level_label(rig, recorded.names.level), rig.log
    return Plot(title, label, CHANCE, series, "x" if log else "", (low, high), shares=True)


def _limit_series(report: Report) -> list[Series]:
    chances, edge, far_edge = band(report)
    label = f"{percent(report.analysis.confidence)} interval"
    unjudged = [p for p in report.quantiles if p not in report.judged_points]
    return [
        *(Series("bar", label, report.quantiles[p].quoted[1:3], [p, p]) for p in unjudged),
        Series("band", "where the curve may lie", edge, chances, far_edge),
    ]
