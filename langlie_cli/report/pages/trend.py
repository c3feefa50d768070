"""A Trend as a Page."""

import math
from collections.abc import Iterator
from typing import Any

from langlie_cli.analysis.several.trend import Point, Trend
from langlie_cli.analysis.wording.digits import Digits
from langlie_cli.analysis.wording.headline import result_words
from langlie_cli.notation import percent
from langlie_cli.report.page import Lead, Page, Plot, Prose, Section, Series
from langlie_cli.report.pages.trials import level_label, used_columns


def trend_page(trend: Trend) -> Page:
    rig, (headline, *lines) = trend.points[-1].recorded.rig, trend.sentences
    median = level_label(rig, trend.points[-1].recorded.names.median)
    header = ["", "Date", "Session", median, "Lower", "Upper", "Remarks"]
    rows = [_row(number, point) for number, point in enumerate(trend.points, 1)]
    notes = [
        f"Each test has the {percent(trend.confidence)} limits that its report quotes. It is "
        "flagged if its median differs from that of all the earlier trials by more than chance; "
        f"about {percent(round(1 - trend.confidence, 10))} of tests of an unchanged material are."
    ]
    if any(point.median.quoted.method == "bayes" for point in trend.points):
        notes.append("* These limits hold on a condition, which the test's report states.")
    sections = [
        Section("", [Lead(headline, lines)]),
        Section("", list(_plot(trend, median))),
        Section("Tests", [used_columns(header, rows, "rllrrrl"), Prose(notes)]),
        Section("Caveats", [Prose(trend.warnings, True)] if trend.warnings else []),
    ]
    return Page(f"Trend: {trend.sample}", sections)


def _row(number: int, point: Point) -> list[str]:
    recorded, (method, low, high, estimate) = point.recorded, point.median.quoted
    write = Digits.of_level(point.test, point.median.quoted)
    remarks = [(point.flag or "").upper(), "*" if method == "bayes" else ""]
    if method is None or (recorded.headline and recorded.headline.brief):
        remarks.append(result_words(recorded))
    start = [str(number), f"{point.tested:%Y-%m-%d}", recorded.name]
    return [*start, *map(write, (estimate, low, high)), "; ".join(filter(None, remarks))]


def _plot(trend: Trend, median: str) -> Iterator[Plot]:
    rig = trend.points[-1].recorded.rig
    drawn = {
        n: x for n, x in enumerate(trend.points, 1) if all(map(math.isfinite, x.median.quoted[1:]))
    }
    counted = ((n, x.test.counts) for n, x in enumerate(trend.points, 1))
    alike = {n: counts for n, counts in counted if counts and counts.all_alike}
    lows, highs = ([x.median.quoted[end] for x in drawn.values()] for end in (1, 2))
    series = [
        Series("whisker", f"{percent(trend.confidence)} limits", list(drawn), lows, highs),
        Series("go", "all alike, as far as this", list(alike), [x.level for x in alike.values()]),
    ]
    if not (series := [one for one in series if one.x]):
        return
    kinds: dict[Any, bool] = {"no-go": False, "mark": True}
    for kind, flagged in kinds.items():
        some = {n: x.median.quoted.estimate for n, x in drawn.items() if bool(x.flag) == flagged}
        if some:
            series.append(
                Series(kind, "flagged" if flagged else "median", [*some], [*some.values()])
            )
    first, last = (f"{trend.points[index].tested:%Y-%m-%d}" for index in (0, -1))
    label, ends = f"Test, from {first} to {last}", (0.5, len(trend.points) + 0.5)
    yield Plot("Over time", label, median, series, "y" if rig.log else "", ends, "x")
