"""One material's results over time."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from langlie_cli.analysis.build import median_of
from langlie_cli.analysis.estimates.estimate import Estimate
from langlie_cli.analysis.estimates.fitted_test import FittedTest
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.analysis.several.comparison import check_alike
from langlie_cli.analysis.wording.headline import result_words
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.drift import scatter_p, shift_scores
from langlie_cli.fitting.intervals import critical_value
from langlie_cli.notation import counted, jsonable, listed, significant
from langlie_cli.session.state import Session
from langlie_cli.simulation.workers import Workers

MOST = 200  # sessions, the latest


class Point(NamedTuple):
    test: FittedTest
    tested: datetime
    median: Estimate
    score: float  # against the earlier ones; above 0 if it is the less sensitive
    flag: str | None  # "less sensitive" or "more sensitive"

    @property
    def recorded(self) -> RecordedTest:
        return self.test.recorded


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
        first = f"The latest test, {last.recorded.name}, is within chance of the {earlier}."
        if last.flag:
            first = f"The latest test, {last.recorded.name}, is {last.flag} than the {earlier}."
        p = "p < 0.001" if self.scatter_p < 0.001 else f"p = {significant(self.scatter_p, 2)}"
        if self.scattered:
            return [
                first,
                f"The series scatters more than its intervals allow ({p}): check the rig.",
            ]
        return [first, f"The series scatters no more than its intervals allow ({p})."]

    def to_dict(self) -> dict[str, Any]:
        sessions = [
            {"session": x.recorded.name, "tested": x.tested, "n": len(x.recorded.trials)}
            | {"median": x.median.to_dict(), "score": x.score, "flag": x.flag}
            | {"result": result_words(x.recorded)}
            for x in self.points
        ]
        content = {"sample": self.sample, "unit": self.points[-1].recorded.rig.unit}
        scatter = {"p": self.scatter_p, "excess": self.scattered}
        more = {"confidence": self.confidence, "sessions": sessions, "scatter": scatter}
        said = {"sentence": " ".join(self.sentences), "warnings": self.warnings}
        return dict(jsonable(content | more | said))


def build_trend(sessions: list[Session], analysis: AnalysisOptions, workers: Workers) -> Trend:
    """The sessions are closed, with trials. The latest in the usual unit sets the scale."""
    sessions = sorted(sessions, key=lambda session: session.tested)
    warnings = [f"Only the latest {MOST} tests are shown."] if len(sessions) > MOST else []
    units = [session.rig.unit.casefold() for session in sessions[::-1]]
    usual = sessions[::-1][units.index(max(units, key=units.count))]
    latest, used, tests = RecordedTest.of_session(usual).on_scale(analysis.log), [], []
    for session in sessions[-MOST:]:
        try:
            recorded = RecordedTest.of_session(session).on_scale(analysis.log)
            check_alike(latest, alike := recorded.on_scale(latest.rig.log))
            used.append((recorded, session))
            tests.append(alike.data)
        except LanglieError as error:
            why = str(error).partition(", so ")[0].rstrip(".")
            warnings.append(f"Left out {session.name}: {why}.")
    jobs = [partial(median_of, recorded, analysis) for recorded, _ in used]
    medians = workers.run("Calibrating", jobs)
    scores = shift_scores(tests, analysis.model or latest.model)
    points = [
        Point(
            FittedTest(recorded, recorded.model),
            session.tested,
            median,
            score,
            _flag(score, analysis.tail),
        )
        for (recorded, session), median, score in zip(
            used, medians, [math.nan, *scores], strict=True
        )
    ]
    rigs = dict.fromkeys(x.settings.rig.title for _, x in used if x.settings.rig)
    if len(rigs) > 1:
        warnings.append(f"The tests were not all on one rig: {listed(rigs)}. --rig chooses one.")
    if any(point.recorded.simulated for point in points):
        warnings.append("SIMULATED data are among these tests.")
    p = scatter_p(scores) if scores else math.nan
    return Trend(sessions[-1].settings.sample, points, p, analysis.confidence, warnings)


def _flag(score: float, tail: float) -> str | None:
    if not abs(score) > critical_value(tail):
        return None
    return "less sensitive" if score > 0 else "more sensitive"
