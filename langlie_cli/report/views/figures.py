"""Draw a Plot with matplotlib, so that it reads in black and white."""

import io
import logging
import os
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

import numpy as np

from langlie_cli.errors import LanglieError
from langlie_cli.notation import printable
from langlie_cli.report.page import Plot, Series

WIDE, NARROW = (7.0, 2.3), (3.4, 2.0)  # inches: the page's width, and a column's
MAX_POINTS = 3000  # of one kind; more are drawn as an image inside the SVG

STYLES: dict[str, dict[str, Any]] = {
    "go": {"marker": "x", "linestyle": "none", "markersize": 5, "markeredgewidth": 1.3},
    "no-go": {"marker": "o", "linestyle": "none", "markersize": 5, "markerfacecolor": "none"},
    "mark": {"marker": "s", "linestyle": "none", "markersize": 4},
    "line": {"linewidth": 1.5},
    "other line": {"linewidth": 1.5, "linestyle": "--"},
    "bar": {"linewidth": 1, "marker": "|", "markersize": 7},
}
LEGEND: Any = {"frameon": False, "columnspacing": 1.0, "handletextpad": 0.4}
SETTINGS: Any = {
    "font.size": 7.5,
    "text.parse_math": False,  # a unit may hold a dollar sign
    "svg.fonttype": "none",  # the browser's fonts cover more scripts than matplotlib's
    "svg.hashsalt": "langlie",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


def load_matplotlib() -> None:
    """Import matplotlib, ignoring the user's backend and its warnings of outdated settings."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import_module("matplotlib.style")
    except UnicodeError:
        raise LanglieError("A matplotlibrc or style file is not UTF-8. Remove it.") from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


def picture(
    plot: Plot,
    size: tuple[float, float],
    kind: Literal["svg", "png"],
    text: Callable[[str], str] = printable,
    fonts: Sequence[Path] = (),
) -> bytes:
    """The plot as an SVG or PNG file. `fonts` supply the characters that matplotlib's lacks."""
    load_matplotlib()
    from matplotlib import font_manager, style
    from matplotlib.figure import Figure

    families = ["sans-serif"]
    for path in fonts:
        font_manager.fontManager.addfont(path)
        families.append(font_manager.get_font(path).family_name)
    settings = SETTINGS | {"font.family": families}
    with style.context(["default", settings]), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.subplots()
        if plot.log:
            axes.set(**{f"{plot.log}scale": "log"})
        for series in plot.series:
            _draw(axes, series, plot.x_range)
        _format_axes(axes, plot)
        axes.set(xlabel=text(plot.x_label), ylabel=text(plot.y_label))
        handles, labels = axes.get_legend_handles_labels()
        keys = dict(zip(map(text, labels), handles, strict=True))
        columns = 6 if size == WIDE else 3
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=columns, **LEGEND)
        content = io.BytesIO()
        undated = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
        figure.savefig(content, format=kind, dpi=150 if kind == "svg" else 300, metadata=undated)
    return content.getvalue()


def _draw(axes: Any, series: Series, x_range: tuple[float, float] | None) -> None:
    x = np.asarray(series.x, float)
    if series.kind == "band":
        axes.fill_betweenx(series.y, x, series.far, color="0.85", linewidth=0, label=series.label)
        return
    if series.kind == "whisker":
        axes.vlines(x, series.y, series.far, color="black", linewidth=1, label=series.label)
        return
    options = {"color": "black", "rasterized": x.size > MAX_POINTS, **STYLES[series.kind]}
    if series.kind == "bar" and x_range:  # an end that is off the plot gets no tick
        options["markevery"] = ((x >= x_range[0]) & (x <= x_range[1])).tolist()
        x = x.clip(*x_range)
    axes.plot(x, series.y, label=series.label, **options)


def _format_axes(axes: Any, plot: Plot) -> None:
    from matplotlib import ticker

    if plot.x_range:
        axes.set_xlim(plot.x_range)
    if plot.log:
        axis = axes.xaxis if plot.log == "x" else axes.yaxis
        decades = np.ptp(np.log10(axis.get_view_interval()))
        locator: ticker.Locator = ticker.LogLocator(subs=(1, 2, 5) if decades < 3 else (1,))
        axis.set_major_locator(locator if decades > 0.9 else ticker.MaxNLocator(7))
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axis.set_minor_locator(ticker.NullLocator())
    if plot.shares:
        axes.set(ylim=(-0.15, 1.15), yticks=np.linspace(0, 1, 5))
        axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    if plot.whole:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    axes.grid(color="0.9", linewidth=0.6)
    axes.set_axisbelow(True)
