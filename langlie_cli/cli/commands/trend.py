"""`trend`."""

from collections import defaultdict
from functools import partial
from typing import Annotated

import typer

from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.several.trend import build_trend
from langlie_cli.cli.shared import analysis_options, console
from langlie_cli.cli.shared.print_options import PrintOptions
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import Model, Text, scale
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import listed, quoted, read_probability
from langlie_cli.report.dossier import Dossiers
from langlie_cli.report.pages.trend import trend_page
from langlie_cli.session.session_filter import SessionFilter, label_key
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def _sessions_of(
    store: Store, sample: str | None, rig: str | None
) -> tuple[list[Session], list[str]]:
    """The sample's closed sessions that have trials, and a warning on each one passed over."""
    closed, sessions, warnings = defaultdict[str, list[Session]](list), [], list[str]()
    wanted = SessionFilter(() if sample is None else (sample,), rig)
    for test in Dossiers(store):
        sessions += [test.session] if test.session else []
        warnings += [
            *test.unreadable.values(),
            *map(test.copy_words, filter(wanted.holds, test.copies)),
        ]
    for session in filter(SessionFilter(rig=rig).holds, sessions):
        key = label_key(session.settings.sample)
        if key and session.closed and session.trials:
            closed[key].append(session)
        elif sample and key == label_key(sample):
            why = "has no trials" if session.closed else "is open"
            warnings.append(f"Left out {session.name}: it {why}.")
    if sample is None and len(closed) == 1:
        return next(iter(closed.values())), warnings
    if sample is not None and label_key(sample) in closed:
        return closed[label_key(sample)], warnings
    if rig is not None and not closed:
        raise LanglieError(
            f"No closed session in {store.folder} has a sample and the rig {quoted(rig)}. "
            "Give its name or title, as `langlie rigs` lists them."
        )
    on_rig = "" if rig is None else f" on {quoted(rig)}"
    samples = listed((quoted(tests[-1].settings.sample) for tests in closed.values()), 20)
    known = "`langlie edit --sample` sets one."
    known = f"The closed sessions{on_rig} have {samples}." if closed else known
    if sample is None:
        raise UsageError(f"Name the sample, as in `langlie trend PETN`. {known}")
    raise LanglieError(
        f"No closed session{on_rig} in {store.folder} has the sample {quoted(sample)}. {known}"
    )


def trend(
    sample: Annotated[
        Text, typer.Argument(metavar="[SAMPLE]", help="As given to its sessions, in any case.")
    ] = None,
    flagged: Annotated[
        Text, typer.Option("--sample", metavar="TEXT", help="The same as SAMPLE.")
    ] = None,
    rig: Annotated[
        Text, typer.Option("--rig", metavar="RIG", help="Only tests on this rig: name or title.")
    ] = None,
    confidence: analysis_options.Confidence = "0.95",
    model: Model = None,
    log: analysis_options.Log = False,
    linear: analysis_options.Linear = False,
    cores: analysis_options.Cores = None,
    *,
    printed: PrintOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Show one material's results over time, and flag any that differs from those before it.

    Example: langlie trend "PETN reference" --pdf trend.pdf
    """
    if None not in (sample, flagged) and sample != flagged:
        raise UsageError("Two samples are named. Name one.")
    level = read_probability(confidence, "--confidence")
    analysis = AnalysisOptions(confidence=level, model=model, log=scale(log, linear))
    sessions, warnings = _sessions_of(where.store, sample or flagged, rig)
    with analysis_options.working(cores) as workers:
        series = build_trend(sessions, analysis, workers)
    series.warnings.extend(warnings)
    if as_json:
        console.emit(series.to_dict())
    else:
        console.show(trend_page(series))
    printed.write(partial(trend_page, series), where.store.folder)
