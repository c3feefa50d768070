"""Draw a Plot in plain ASCII so that any console and font can show it."""

import math

import numpy as np

from langlie_cli.fitting.batch import Array
from langlie_cli.notation import in_full, percent
from langlie_cli.report.page import Plot

HEIGHT = 11
MARKS = {"go": "X", "no-go": "o", "mark": "#", "line": ".", "other line": "+", "whisker": "|"}


class _Axis:
    """Maps values to cells, the lowest to the middle of the first and the highest to the last."""

    def __init__(self, values: Array, log: bool, whole: bool) -> None:
        self._log, self._whole = log, whole
        self._low, self._high = self._scaled(values).min(), self._scaled(values).max()
        if self._high - self._low <= 1e-13 * abs(self._high):
            pad = 1 if whole or not self._high else abs(self._high) / 10
            self._low, self._high = self._low - pad, self._high + pad

    def _scaled(self, values: Array) -> Array:
        return np.log10(values) if self._log else np.asarray(values, float)

    def cells(self, values: Array, count: int) -> Array:
        place = (self._scaled(values) - self._low) / (self._high - self._low)
        return np.asarray(np.rint(place.clip(-1, 2) * (count - 1)), int)

    def ticks(self, count: int, most: int) -> dict[int, str]:
        """Round values to label, keyed by their cells."""
        low, high = (10**self._low, 10**self._high) if self._log else (self._low, self._high)
        if self._log and high > 20 * low:
            powers = range(math.floor(self._low), math.ceil(self._high) + 1)
            values = [float(f"{digit}e{power}") for power in powers for digit in (1, 3)]
            values = values[:: 1 if len(powers) < most else 2 * math.ceil(len(powers) / most)]
        else:
            power = 10.0 ** math.floor(math.log10((high - low) / most))
            step = next(k * power for k in (1, 2, 5, 10) if (high - low) / (k * power) <= most)
            step = max(step, 1) if self._whole else step
            multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
            values = [float(f"{k * step:.14g}") for k in multiples]
        slack = 1e-9 * (high - low)
        values = [value for value in values if low - slack <= value <= high + slack]
        labels = (min(in_full(value), f"{value:.14g}", key=len) for value in values)
        return dict(zip(self.cells(np.array(values), count).tolist(), labels, strict=True))


def plot_lines(plot: Plot, width: int) -> list[str]:
    """The title, the plot, and its key."""
    drawn = [series for series in plot.series if series.kind in MARKS and len(series.x)]
    xs = np.array(plot.x_range or np.concatenate([series.x for series in drawn]))
    x_axis = _Axis(xs, plot.log == "x", "x" in plot.whole)
    ys = np.concatenate([y for series in drawn for y in (series.y, series.far) if y is not None])
    y_axis = _Axis(ys, plot.log == "y", "y" in plot.whole)
    if plot.shares:
        y_axis = _Axis(np.array([0, 1]), log=False, whole=False)
    y_ticks = y_axis.ticks(HEIGHT, 6)
    if plot.shares:
        y_ticks = {row: percent(float(label)) for row, label in y_ticks.items()}
    margin = max(map(len, y_ticks.values()), default=0) + 1
    columns = max(width - margin - 4, 10)

    canvas = np.full((HEIGHT, columns), " ")
    for series in drawn:
        x, y = np.asarray(series.x, float), np.asarray(series.y, float)
        if series.kind.endswith("line") and 1 < x.size < 3 * columns:
            along = np.linspace(0, x.size - 1, 3 * columns)
            x, y = (np.interp(along, np.arange(x.size), values) for values in (x, y))
        across, up = x_axis.cells(x, columns), y_axis.cells(y, HEIGHT)
        if series.kind == "whisker":
            tops = y_axis.cells(np.array(series.far), HEIGHT)
            for column, low, high in zip(across, up, tops, strict=True):
                canvas[low : high + 1, column] = MARKS[series.kind]
        seen = (across >= 0) & (across < columns)
        canvas[up[seen], across[seen]] = MARKS[series.kind]

    lines = [": ".join(filter(None, (plot.title, plot.y_label)))]
    for row in reversed(range(HEIGHT)):
        label = y_ticks.get(row, "")
        lines.append(f"{label:>{margin}} {'+' if label else '|'}{''.join(canvas[row])}")
    x_ticks, labels = x_axis.ticks(columns, max(columns // 8, 2)), ""
    axis = "".join("+" if column in x_ticks else "-" for column in range(columns))
    lines.append(f"{'':{margin}} +{axis}")
    for column, label in x_ticks.items():
        start = min(margin + 2 + column - len(label) // 2, width - len(label))
        if start > len(labels):
            labels = labels.ljust(start) + label
    key = "   ".join(f"{MARKS[series.kind]} {series.label}" for series in drawn)
    x_label = f"{plot.x_label}, log scale" if plot.log == "x" else plot.x_label
    indent = " " * (margin + 2)
    if len(indent + key + x_label) + 3 > width:
        return [*lines, labels, x_label.rjust(width - 2), indent + key]
    return [*lines, labels, indent + key + x_label.rjust(columns - len(key))]
