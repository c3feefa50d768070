"""What the commands that compute have in common: analysis options, progress, and output."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from time import monotonic
from typing import Annotated

from langlie_cli.analysis.build import build_report
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.setup_options import (
    AllFire,
    AnyCurve,
    Model,
    NoFire,
    Require,
    Text,
    option,
    probability,
    required,
    scale,
)
from langlie_cli.errors import LanglieError
from langlie_cli.notation import read_number, read_probability
from langlie_cli.report.pages.report import report_page
from langlie_cli.simulation.workers import Workers, all_cores

QUIET_SECONDS = 0.4  # shorter work gets no progress bar

Cores = Annotated[int | None, option("Analysis", "N", "Cores to use; all by default.", "--cores")]
Confidence = Annotated[str, option("Analysis", "P", "Of intervals (0.95).", "--confidence")]
Quantiles = Annotated[
    list[str] | None,
    option("Analysis", "P", "The level with this P(go); repeatable.", "--quantile"),
]
Reruns = Annotated[
    int | None,
    option("Analysis", "N", "Re-runs in calibration: 2,000, or more if you ask.", "--reruns"),
]
Log = Annotated[bool, option("Analysis", None, "Fit on a log scale, whatever the test's.", "--log")]
Linear = Annotated[bool, option("Analysis", None, "Fit on a linear scale, likewise.", "--linear")]


def _cores(cores: int | None) -> int:
    if cores is not None and cores < 1:
        raise LanglieError("--cores must be at least 1.")
    return cores or all_cores()


def probabilities(texts: list[str] | None) -> tuple[float, ...]:
    return tuple(read_probability(text, "--quantile") for text in texts or [])


@dataclass
class AnalysisFlags:
    quantile: Quantiles = None
    at: Annotated[
        list[str] | None, option("Analysis", "LEVEL", "P(go) at this level; repeatable.")
    ] = None
    require: Require = None
    no_fire: NoFire = None
    all_fire: AllFire = None
    any_curve: AnyCurve = False
    confidence: Confidence = "0.95"
    one_sided: Annotated[
        bool,
        option("Analysis", None, "Each limit holds by itself at that confidence.", "--one-sided"),
    ] = False
    interval: Annotated[
        Text,
        option(
            "Analysis",
            "NAME",
            "calibrated, bayes, profile, wald or fieller; else what suits the test.",
        ),
    ] = None
    model: Model = None
    reruns: Reruns = None
    cores: Cores = None

    def analysis(self, unit: str) -> AnalysisOptions:
        _cores(self.cores)
        return AnalysisOptions(
            quantiles=probabilities(self.quantile),
            at=tuple(read_number(text, "--at", unit) for text in self.at or []),
            confidence=read_probability(self.confidence, "--confidence"),
            one_sided=self.one_sided,
            interval=self.interval,
            model=self.model,
            no_fire=probability(self.no_fire, "no_fire"),
            all_fire=probability(self.all_fire, "all_fire"),
            reruns=self.reruns,
            require=required(self.require) or (),
            any_curve=self.any_curve,
        )


@dataclass
class ReportFlags(AnalysisFlags):
    """The analysis flags for a session, with those that override its own scale."""

    log: Log = False
    linear: Linear = False

    def analysis(self, unit: str) -> AnalysisOptions:
        return replace(super().analysis(unit), log=scale(self.log, self.linear))


@contextmanager
def working(cores: int | None) -> Iterator[Workers]:
    """Workers, with a progress bar on a terminal once the work proves long."""
    cores = _cores(cores)
    if not console.on_terminal(sys.stderr):
        yield Workers(cores)
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    # It is redrawn by hand: a thread for that would make it unsafe to fork the workers.
    bar = Progress(
        *columns, console=console.rich_console(stderr=True), transient=True, auto_refresh=False
    )
    task, due = bar.add_task(""), monotonic() + QUIET_SECONDS

    def progress(label: str, done: int, total: int) -> None:
        nonlocal due
        if monotonic() >= due:
            bar.update(task, description=label, completed=done, total=total)
            bar.start()
            bar.refresh()
            due = monotonic() + 0.1

    try:
        yield Workers(cores, progress)
    finally:
        if bar.live.is_started:
            bar.stop()


def computed(recorded: RecordedTest, analysis: AnalysisOptions, cores: int | None) -> Report:
    with working(cores) as workers:
        return build_report(recorded, analysis, workers)


def present(report: Report, as_json: bool) -> None:
    if as_json:
        console.emit(report.to_dict())
    else:
        console.show(report_page(report), repeat_lead=True)
