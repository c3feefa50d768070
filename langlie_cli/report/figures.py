"""Draw a Plot with matplotlib, as SVG that reads in black and white."""

import io
import logging
import os
import warnings
from importlib import import_module
from typing import Any

import numpy as np

from langlie_cli.errors import LanglieError
from langlie_cli.notation import printable
from langlie_cli.report.page import Plot

MAX_POINTS = 3000  # of one kind; more are drawn as an image inside the SVG

STYLES: dict[str, dict[str, Any]] = {
    "go": {"marker": "x", "linestyle": "none", "markersize": 6, "markeredgewidth": 1.4},
    "no-go": {"marker": "o", "linestyle": "none", "markersize": 6, "markerfacecolor": "none"},
    "mark": {"marker": "s", "linestyle": "none", "markersize": 4},
    "line": {"linewidth": 1.6},
    "other line": {"linewidth": 1.6, "linestyle": "--"},
    "steps": {"linewidth": 1, "linestyle": ":", "drawstyle": "steps-mid"},
    "bar": {"linewidth": 1, "marker": "|", "markersize": 8},
}
SETTINGS: Any = {
    "font.size": 9,
    "text.parse_math": False,  # a unit may hold a dollar sign
    "svg.fonttype": "none",  # the browser's fonts cover more scripts than matplotlib's
    "svg.hashsalt": "langlie",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


def _load_matplotlib() -> None:
    """The user's own settings for it are for other programs, and may be out of date."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import_module("matplotlib.style")
    except UnicodeError:
        raise LanglieError(
            "A matplotlibrc or style file is not UTF-8. Mend or remove it."
        ) from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


def svg(plot: Plot) -> bytes:
    _load_matplotlib()
    from matplotlib import style, ticker
    from matplotlib.figure import Figure

    with style.context(["default", SETTINGS]), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(7, 2.5 if plot.whole else 3.3), layout="constrained")
        axes = figure.subplots()
        if plot.log:
            axes.set(**{f"{plot.log}scale": "log"})
            axis = axes.xaxis if plot.log == "x" else axes.yaxis
            axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
            axis.set_minor_formatter(ticker.LogFormatter(minor_thresholds=(2, 0.5)))
        for one in plot.series:
            x = np.asarray(one.x, float)
            if one.kind == "band":
                axes.fill_between(x, one.y, one.top, color="0.85", linewidth=0, label=one.label)
                continue
            options = {"color": "black", "rasterized": x.size > MAX_POINTS, **STYLES[one.kind]}
            if one.kind == "bar" and plot.x_range:  # an end that is off the plot gets no tick
                options["markevery"] = ((x >= plot.x_range[0]) & (x <= plot.x_range[1])).tolist()
                x = x.clip(*plot.x_range)
            axes.plot(x, one.y, label=one.label, **options)
        if plot.whole:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        if plot.x_range:
            axes.set_xlim(plot.x_range)
        axes.set(xlabel=printable(plot.x_label), ylabel=printable(plot.y_label))
        axes.grid(color="0.9", linewidth=0.6)
        axes.set_axisbelow(True)
        handles, labels = axes.get_legend_handles_labels()
        keys = dict(zip(map(printable, labels), handles, strict=True))
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=2, frameon=False)
        content = io.BytesIO()
        figure.savefig(content, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return content.getvalue()
