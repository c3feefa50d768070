"""A Trend as a Page."""

import math

from langlie_cli.analysis.several.trend import Point, Trend
from langlie_cli.analysis.wording.digits import Digits, condition
from langlie_cli.analysis.wording.headline import result_words
from langlie_cli.notation import percent
from langlie_cli.report.page import (
    Lead,
    Page,
    Plot,
    Prose,
    Section,
    Series,
    bulleted,
    with_remedies,
)
from langlie_cli.report.pages.trials import level_label, used_columns


def trend_page(trend: Trend) -> Page:
    (headline, *lines), latest = trend.sentences, trend.points[-1].recorded
    flags = (
        "A test is flagged if its trials differ from all the earlier ones by more than chance; "
        f"about {percent(round(1 - trend.confidence, 10))} of tests of an unchanged material are."
    )
    if all(x.recorded.headline and x.recorded.headline.stands_alone for x in trend.points):
        label = level_label(latest.rig, latest.names.limiting)
        header, align = [latest.names.limiting, "Remarks"], "rl"
        cells = [
            [x.recorded.headline.value, (x.flag or "").upper()]
            for x in trend.points
            if x.recorded.headline
        ]
        series = _limiting_series(trend)
        notes = [f"Repeat tests often end on another rung. {flags}"]
    else:
        label = level_label(latest.rig, latest.names.median)
        header, align = [label, "Lower", "Upper", "Remarks"], "rrrl"
        cells = [*map(_median_cells, trend.points)]
        series = _median_series(trend)
        notes = [
            f"Each test has the {percent(trend.confidence)} limits that its report quotes. {flags}"
        ]
    rows = [
        [str(number), f"{point.tested:%Y-%m-%d}", point.recorded.name, *results]
        for number, (point, results) in enumerate(zip(trend.points, cells, strict=True), 1)
    ]
    x_label, x_range = f"Test, from {rows[0][1]} to {rows[-1][1]}", (0.5, len(rows) + 0.5)
    series = [one for one in series if one.x]
    plot = Plot("Over time", x_label, label, series, "y" if latest.rig.log else "", x_range, "x")
    table = used_columns(["", "Date", "Session", *header], rows, f"rll{align}")
    sections = [
        Section("", [Lead(headline, lines)]),
        Section("", [plot] if series else []),
        Section("Tests", [table, Prose(notes)]),
        Section("Caveats", bulleted(trend.warnings)),
    ]
    return Page(f"Trend: {trend.sample}", sections, hints=with_remedies(trend.warnings))


def _median_cells(point: Point) -> list[str]:
    recorded, (method, low, high, estimate) = point.recorded, point.median.quoted
    write = Digits.of_level(point.test, point.median.quoted)
    remarks = [(point.flag or "").upper(), condition(point.test) if method else ""]
    if method is None or (recorded.headline and recorded.headline.brief):
        remarks.append(result_words(recorded))
    return [*map(write, (estimate, low, high)), "; ".join(filter(None, remarks))]


def _marks(trend: Trend, levels: dict[int, float], label: str) -> list[Series]:
    """The plot's marks: for plain tests, for flagged ones, and for those with one outcome only.

    `levels` has each test's result, by its number in the series.
    """
    points = dict(enumerate(trend.points, 1))
    flagged = {number: level for number, level in levels.items() if points[number].flag}
    plain = {number: level for number, level in levels.items() if number not in flagged}
    counted = ((n, x.test.counts) for n, x in points.items() if n not in levels)
    alike = {number: counts.level for number, counts in counted if counts and counts.all_alike}
    return [
        Series("no-go", label, [*plain], [*plain.values()]),
        Series("mark", "flagged", [*flagged], [*flagged.values()]),
        Series("go", "all went, or none did, at this level", [*alike], [*alike.values()]),
    ]


def _limiting_series(trend: Trend) -> list[Series]:
    headlines = enumerate((point.recorded.headline for point in trend.points), 1)
    levels = {number: x.level for number, x in headlines if x and x.level is not None}
    return _marks(trend, levels, "lowest go")


def _median_series(trend: Trend) -> list[Series]:
    every = enumerate((point.median.quoted for point in trend.points), 1)
    drawn = {number: quoted for number, quoted in every if all(map(math.isfinite, quoted[1:]))}
    lows, highs = [x.low for x in drawn.values()], [x.high for x in drawn.values()]
    limits = Series("whisker", f"{percent(trend.confidence)} limits", [*drawn], lows, highs)
    return [limits, *_marks(trend, {number: x.estimate for number, x in drawn.items()}, "median")]
