"""`demo`."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.analysis_options import computed, present
from langlie_cli.cli.shared.entry_replies import show_next, stored_line
from langlie_cli.cli.shared.print_options import PrintOptions
from langlie_cli.cli.shared.session_options import Json
from langlie_cli.cli.shared.setup_options import Design
from langlie_cli.designs.registry import DEFAULT_DESIGN, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.files import scratch_folder
from langlie_cli.report.pages.report import report_page
from langlie_cli.session import entries
from langlie_cli.session.schema import Settings
from langlie_cli.session.state import Seen, Session
from langlie_cli.session.store import Store
from langlie_cli.simulation.study import Study, trace
from langlie_cli.simulation.truth import Truth

SPECIMEN = Truth(42.0, 6.0)
GUESS = Truth(50.0, 10.0)
SAMPLE = f"SIMULATED specimen: true median {SPECIMEN.mu:g} cm, sigma {SPECIMEN.sigma:g} cm"


def simulated_session(
    store: Store, name: str, design: str, trials: int, seed: int, aloud: bool = False
) -> Session:
    rig: dict[str, Any] = {"unit": "cm", "resolution": 0.5, "rig_min": 0.5}
    options = GUESS.guess(rule_named(design), Rig(**rig))
    settings = Settings.of(
        design=design, trials=trials, sample=SAMPLE, simulated=True, **options, **rig
    )
    goes = trace(Study(SPECIMEN, trials, 1, seed), settings.setup()).goes
    session = store.create(name, settings)
    for go in goes.tolist():
        if aloud:
            show_next(session)
        session = store.change(session, partial(entries.record, seen=Seen(go)))
        if aloud:
            console.say(f"    {stored_line(session)}")
    return store.change(session, entries.close)


def demo(
    design: Design = None,
    trials: Annotated[int, typer.Option(metavar="N", min=2, max=200, help="Trials to run.")] = 30,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Try another for other luck.")] = 0,
    *,
    printed: PrintOptions,
    as_json: Json = False,
) -> None:
    """Watch a whole session on a simulated specimen. Your own sessions are not touched.

    Example: langlie demo --design neyer
    """
    console.tell(f"{SAMPLE}. The session lives in a temporary folder, and is then removed.")
    with scratch_folder(Path(tempfile.gettempdir()), console.warn) as folder:
        store = Store(folder)
        design = design or DEFAULT_DESIGN
        session = simulated_session(store, "demo", design, trials, seed, not as_json)
    report = computed(RecordedTest.of_session(session), AnalysisOptions(), None)
    if not as_json:
        console.say("")
    present(report, as_json)
    printed.write(partial(report_page, report, True), None)
