"""One material's results over time."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from langlie_cli.analysis.build import median_of
from langlie_cli.analysis.estimates.estimate import Estimate
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.several.difference import mismatch
from langlie_cli.analysis.wording.digits import p_value_words
from langlie_cli.analysis.wording.headline import result_words
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.drift import scatter_p, shift_scores
from langlie_cli.fitting.intervals import critical_value
from langlie_cli.notation import counted, jsonable, listed
from langlie_cli.session.state import Session
from langlie_cli.simulation.workers import Workers

MAX_TESTS = 200  # the latest are kept


class Point(NamedTuple):
    test: FittedTest
    tested: datetime
    median: Estimate
    score: float  # normal score against the earlier tests; above 0 if less sensitive than they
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
            return ["There is one test so far, so there is nothing to compare it with."]
        against = f"{last.flag} than" if last.flag else "within chance of"
        latest = f"The latest test, {last.recorded.name}, is {against} the {earlier}."
        scatter = f"more than its intervals allow ({p_value_words(self.scatter_p)})"
        if self.scattered:
            return [latest, f"The series scatters {scatter}: check the rig."]
        return [latest, f"The series scatters no {scatter}."]

    def to_dict(self) -> dict[str, Any]:
        sessions = [
            {"session": x.recorded.name, "tested": x.tested, "n": len(x.recorded.trials)}
            | {"median": x.median.to_dict(), "score": x.score, "flag": x.flag}
            | {"result": result_words(x.recorded)}
            for x in self.points
        ]
        content = {
            "sample": self.sample,
            "unit": self.points[-1].recorded.rig.unit,
            "confidence": self.confidence,
            "sessions": sessions,
            "scatter": {"p": self.scatter_p, "excess": self.scattered},
            "sentence": " ".join(self.sentences),
            "warnings": self.warnings,
        }
        return dict(jsonable(content))


def build_trend(sessions: list[Session], analysis: AnalysisOptions, workers: Workers) -> Trend:
    """The trend of closed sessions with trials. The latest in the usual unit sets the scale."""
    sessions = sorted(sessions, key=lambda session: session.tested)
    warnings = (
        [f"Only the latest {MAX_TESTS} tests are shown."] if len(sessions) > MAX_TESTS else []
    )
    units = [session.rig.unit.casefold() for session in sessions[::-1]]
    usual = sessions[::-1][units.index(max(units, key=units.count))]
    latest, used, tests = RecordedTest.of_session(usual).on_scale(analysis.log), [], []
    for session in sessions[-MAX_TESTS:]:
        try:
            recorded = RecordedTest.of_session(session).on_scale(analysis.log)
            on_same_scale = recorded.on_scale(latest.rig.log)
        except LanglieError as error:
            warnings.append(f"Left out {session.name}: {error}")
            continue
        if found := mismatch(latest, on_same_scale):
            warnings.append(f"Left out {session.name}: {found.cause}.")
        else:
            used.append((recorded, session))
            tests.append(on_same_scale.data)
    jobs = [partial(median_of, recorded, analysis) for recorded, _ in used]
    medians = workers.run("Calibrating", jobs)
    scores = shift_scores(tests, analysis.model or latest.model)
    points = []
    for (recorded, session), median, score in zip(used, medians, [math.nan, *scores], strict=True):
        test = FittedTest(recorded, analysis.model or recorded.model)
        points.append(Point(test, session.tested, median, score, _flag(score, analysis.tail)))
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
