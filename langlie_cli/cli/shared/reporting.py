"""What the commands that compute have in common: analysis options, progress, and output."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.setup_options import Model, Text, option
from langlie_cli.errors import LanglieError
from langlie_cli.files import check_output, write_output
from langlie_cli.notation import read_number, read_probability
from langlie_cli.report.build import build_report
from langlie_cli.report.html import page_html
from langlie_cli.report.model import Report
from langlie_cli.report.page import Page
from langlie_cli.report.subject import Analysis, Subject
from langlie_cli.report.wording import report_page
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
Overwrite = Annotated[bool, typer.Option("--force", help="Overwrite a file that exists.")]


def _cores(asked: int | None) -> int:
    if asked is not None and asked < 1:
        raise LanglieError("--cores must be at least 1.")
    return asked or all_cores()


def probabilities(texts: list[str] | None) -> tuple[float, ...]:
    return tuple(read_probability(text, "--quantile") for text in texts or [])


@dataclass
class AnalysisOptions:
    quantile: Quantiles = None
    at: Annotated[
        list[str] | None, option("Analysis", "LEVEL", "P(go) at this level; repeatable.")
    ] = None
    no_fire: Annotated[
        Text, option("Analysis", "P", "A one-sided bound for P(go) at most P, such as 0.001.")
    ] = None
    all_fire: Annotated[
        Text, option("Analysis", "P", "A one-sided bound for P(go) at least P, such as 0.999.")
    ] = None
    confidence: Confidence = "0.95"
    one_sided: Annotated[
        bool,
        option("Analysis", None, "Each limit holds by itself at that confidence.", "--one-sided"),
    ] = False
    interval: Annotated[
        Text, option("Analysis", "NAME", "calibrated (the default), profile, wald or fieller.")
    ] = None
    model: Model = None
    reruns: Reruns = None
    cores: Cores = None

    def analysis(self, unit: str) -> Analysis:
        _cores(self.cores)
        return Analysis(
            probabilities(self.quantile),
            tuple(read_number(text, "--at", unit) for text in self.at or []),
            read_probability(self.confidence, "--confidence"),
            self.one_sided,
            self.interval,
            self.model,
            None if self.no_fire is None else read_probability(self.no_fire, "--no-fire"),
            None if self.all_fire is None else read_probability(self.all_fire, "--all-fire"),
            self.reruns,
        )


@dataclass
class HtmlOptions:
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a printable page to this file.")
    ] = None
    force: Overwrite = False

    def __post_init__(self) -> None:
        if self.html:
            check_output(self.html, self.force)

    def write(self, page: Page) -> None:
        if self.html:
            write_output(self.html, page_html(page).encode(), self.force)
            console.tell(f"Wrote {self.html}")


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


def computed(subject: Subject, analysis: Analysis, cores: int | None) -> Report:
    with working(cores) as workers:
        return build_report(subject, analysis, workers)


def present(found: Report, as_json: bool, html: HtmlOptions | None = None) -> None:
    """Print a report, and then write its page if one was asked for."""
    if as_json:
        console.emit(found.to_dict())
    else:
        console.show(report_page(found), repeat_lead=True)
    if html and html.html:
        html.write(report_page(found, for_print=True))
