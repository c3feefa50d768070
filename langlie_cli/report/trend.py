"""One material's results over time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.fitting.drift import scatter_p, surprises
from langlie_cli.fitting.intervals import critical_value
from langlie_cli.notation import counted, jsonable, listed, percent, significant
from langlie_cli.report.analysis import Analysis
from langlie_cli.report.build import median_of
from langlie_cli.report.comparison import check_alike
from langlie_cli.report.digits import Digits
from langlie_cli.report.estimate import Estimate
from langlie_cli.report.evidence import Evidence
from langlie_cli.report.one_outcome import OneOutcome
from langlie_cli.report.page import Lead, Page, Plot, Prose, Section, Series
from langlie_cli.report.subject import Subject
from langlie_cli.report.summary import result_words
from langlie_cli.report.trials import level_label, used_columns
from langlie_cli.session.state import Session
from langlie_cli.simulation.workers import Workers

MOST = 200  # sessions, the latest


class Point(NamedTuple):
    subject: Subject
    tested: datetime
    median: Estimate
    score: float  # against the earlier ones; above 0 if it is the less sensitive
    flag: str | None  # "less sensitive" or "more sensitive"


@dataclass(frozen=True)
class Trend:
    sample: str
    points: list[Point]
    scatter_p: float
    confidence: float
    warnings: list[str]

    @property
    def scattered(self) -> bool:
        return self.scatter_p <= 1 - self.confidence

    @property
    def sentences(self) -> list[str]:
        last, earlier = self.points[-1], counted(len(self.points) - 1, "earlier test")
        if len(self.points) == 1:
            return ["There is one test so far, so nothing to hold it against."]
        first = f"The latest test, {last.subject.name}, is within chance of the {earlier}."
        if last.flag:
            first = f"The latest test, {last.subject.name}, is {last.flag} than the {earlier}."
        p = "p < 0.001" if self.scatter_p < 0.001 else f"p = {significant(self.scatter_p, 2)}"
        if self.scattered:
            return [
                first,
                f"The series scatters more than its intervals allow ({p}): check the rig.",
            ]
        return [first, f"The series scatters no more than its intervals allow ({p})."]

    def to_dict(self) -> dict[str, Any]:
        sessions = [
            {"session": x.subject.name, "tested": x.tested, "n": len(x.subject.trials)}
            | {"median": x.median.to_dict(), "score": x.score, "flag": x.flag}
            for x in self.points
        ]
        content = {"sample": self.sample, "unit": self.points[-1].subject.rig.unit}
        scatter = {"p": self.scatter_p, "excess": self.scattered}
        more = {"confidence": self.confidence, "sessions": sessions, "scatter": scatter}
        said = {"sentence": " ".join(self.sentences), "warnings": self.warnings}
        return dict(jsonable(content | more | said))


def _tested(session: Session) -> datetime:
    return session.trials[0].time or session.document.created


def build_trend(sessions: list[Session], analysis: Analysis, workers: Workers) -> Trend:
    """The sessions are closed, with trials. The latest in the usual unit sets the scale."""
    sessions = sorted(sessions, key=_tested)
    warnings = [f"Only the latest {MOST} tests are shown."] if len(sessions) > MOST else []
    units = [session.rig.unit.casefold() for session in sessions[::-1]]
    usual = sessions[::-1][units.index(max(units, key=units.count))]
    latest, used, tests = Subject.of_session(usual).on_scale(analysis.log), [], []
    for session in sessions[-MOST:]:
        try:
            subject = Subject.of_session(session).on_scale(analysis.log)
            check_alike(latest, alike := subject.on_scale(latest.rig.log))
            used.append((subject, session))
            tests.append(alike.data)
        except LanglieError as error:
            why = str(error).partition(", so ")[0].rstrip(".")
            warnings.append(f"Left out {session.name}: {why}.")
    jobs = [partial(median_of, subject, analysis, Workers()) for subject, _ in used]
    medians = workers.run("Calibrating", jobs)
    scores = surprises(tests, analysis.model or latest.model)
    points = [
        Point(subject, _tested(session), median, score, _flag(score, analysis.tail))
        for (subject, session), median, score in zip(
            used, medians, [math.nan, *scores], strict=True
        )
    ]
    rigs = dict.fromkeys(x.settings.rig.title for _, x in used if x.settings.rig)
    if len(rigs) > 1:
        warnings.append(f"The tests were not all on one rig: {listed(rigs)}.")
    if any(point.subject.simulated for point in points):
        warnings.append("SIMULATED data are among these tests.")
    p = scatter_p(scores) if scores else math.nan
    return Trend(sessions[-1].settings.sample, points, p, analysis.confidence, warnings)


def _flag(score: float, tail: float) -> str | None:
    if not abs(score) > critical_value(tail):
        return None
    return "less sensitive" if score > 0 else "more sensitive"


def trend_page(trend: Trend) -> Page:
    rig, (headline, *lines) = trend.points[-1].subject.rig, trend.sentences
    header = ["", "Date", "Session", level_label(rig, "Median"), "Lower", "Upper", "Remarks"]
    rows = [_row(number, point) for number, point in enumerate(trend.points, 1)]
    notes = [
        f"Each test has the {percent(trend.confidence)} limits that its report quotes. It is "
        "flagged if its median differs from that of all the earlier trials by more than chance; "
        f"about {percent(round(1 - trend.confidence, 10))} of tests of an unchanged material are."
    ]
    if any(point.median.quoted.method == "bayes" for point in trend.points):
        notes.append("Bayes limits rest on the bound on sigma that the test's report states.")
    sections = [
        Section("", [Lead(headline, lines)]),
        Section("", list(_plot(trend))),
        Section("Tests", [used_columns(header, rows, "rllrrrl"), Prose(notes)]),
        Section("Caveats", [Prose(trend.warnings, True)] if trend.warnings else []),
    ]
    return Page(f"Trend: {trend.sample}", sections)


def _row(number: int, point: Point) -> list[str]:
    subject, (method, low, high, estimate) = point.subject, point.median.quoted
    write = Digits.of_level(Evidence(subject, subject.model), point.median.quoted)
    remarks = [(point.flag or "").upper(), "Bayes" if method == "bayes" else ""]
    if method is None or (subject.setup and subject.setup.rule.ends_itself):
        remarks.append(result_words(subject))
    start = [str(number), f"{point.tested:%Y-%m-%d}", subject.name]
    return [*start, *map(write, (estimate, low, high)), "; ".join(filter(None, remarks))]


def _plot(trend: Trend) -> Iterator[Plot]:
    rig = trend.points[-1].subject.rig
    drawn = {
        n: x for n, x in enumerate(trend.points, 1) if all(map(math.isfinite, x.median.quoted[1:]))
    }
    alike = {
        n: OneOutcome(x.subject, 0.05)
        for n, x in enumerate(trend.points, 1)
        if len(set(x.subject.goes)) == 1
    }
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
    yield Plot(
        "Over time", label, level_label(rig, "Median"), series, "y" if rig.log else "", ends, "x"
    )
