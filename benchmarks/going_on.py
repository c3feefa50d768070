"""Is the chance that a report quotes for going on the share that is then met?

Lots lie evenly from 2σ short of their requirement to 3σ clear of it; for the tail, up to 6σ clear.
Each test that ends "not shown" goes on, on its true curve, and is judged after every trial.
"""

from functools import partial

import numpy as np
from common import WORKERS, held, row

from langlie_cli.analysis.decisions import decisions, verdict_of
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.outlook import report_outlook
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.session import entries
from langlie_cli.session.schema import VERSION, Document, Settings, now
from langlie_cli.session.state import Seen, Session
from langlie_cli.simulation.going_on import chance_to_quote
from langlie_cli.simulation.workers import Workers
from langlie_cli.verdict.terms import Verdict

TESTS, SEED = 500, 1  # seed 0 was used while the report's effort was chosen
KINDS = (
    ({"low": -4, "high": 4, "trials": 20}, "median", 0, 3),
    ({"design": "bruceton", "start": 0, "step": 1, "trials": 25}, "median", 0, 3),
    (
        {"design": "bayes", "low": -4, "high": 4, "target": 0.99, "trials": 30},
        "all-fire 99%",
        2.326,
        6,
    ),
)


def fired(session: Session, median: float, rng: np.random.Generator) -> Session:
    go = session.rule.propose().suggested[0] > rng.normal(median)
    return Session("lot", session.document.extended(entries.record(session, Seen(bool(go)))))


def quoted_and_met(number: int) -> tuple[float, bool]:
    """For the first test from this seed that ends not shown."""
    rng, (options, quantity, z, clearest) = np.random.default_rng((SEED, number)), KINDS[number % 3]
    quoted = None
    while quoted is None:
        median = rng.uniform(-2, 2)
        required = f"{quantity} at most {median + z + rng.uniform(-2, clearest):.4f}"
        start = {"format": "langlie-session", "version": VERSION, "created": now(), "events": ()}
        session = Session(
            "lot", Document(**start, settings=Settings.of(**options, require=required))
        )
        for _ in range(options["trials"]):
            session = fired(session, median, rng)
        spec = ReportSpec.of(RecordedTest.of_session(session), AnalysisOptions())
        quoted = chance_to_quote(report_outlook(spec, decisions(spec), Workers()))
    for _ in range(quoted.more):
        session = fired(session, median, rng)
        if (verdict := verdict_of(RecordedTest.of_session(session))) != Verdict.NOT_SHOWN:
            break
    return quoted.chance.value, verdict == Verdict.MET


if __name__ == "__main__":
    chances, met = np.array(WORKERS.run("", [partial(quoted_and_met, n) for n in range(TESTS)])).T
    by_range = np.minimum(3 * chances / chances.max(), 2).astype(int)
    by_count = 3 * chances.argsort(kind="stable").argsort() // TESTS
    for label, thirds in (("of the range", by_range), ("of the tests", by_count)):
        for third in range(3):
            some, quoted = thirds == third, 100 * chances[thirds == third].mean()
            ends = f"{chances[some].min():.0%} to {chances[some].max():.0%}"
            share = held(met[some].mean(), quoted - 10, quoted + 10)
            row(f"third {third + 1} {label}", ends, some.sum(), f"{quoted:.1f}", share)
