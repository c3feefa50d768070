"""`simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.analysis.options import METHODS, AnalysisOptions
from langlie_cli.cli.shared import analysis_options, console
from langlie_cli.cli.shared.print_options import Overwrite
from langlie_cli.cli.shared.scenario import CurveOptions, Scenario
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import SetupOptions
from langlie_cli.errors import UsageError
from langlie_cli.files import check_output
from langlie_cli.fitting.intervals import CLASSICAL
from langlie_cli.notation import check_choice
from langlie_cli.report.pages import studies
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.study import Study, trace
from langlie_cli.tables import write_table


def simulate(
    trials: Annotated[
        int | None, typer.Option(metavar="N", help="Trials in each test (20).")
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Tests to simulate.")] = 2000,
    one_run: Annotated[
        bool, typer.Option("--trace", help="Plot one test's levels and running sum instead.")
    ] = False,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --trace: write its trials as a table.")
    ] = None,
    force: Overwrite = False,
    quantile: analysis_options.Quantiles = None,
    interval: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Score these kinds; repeatable. calibrated is slow."),
    ] = None,
    *,
    curve: CurveOptions,
    setup: SetupOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Try one or more designs on an assumed curve: how often they fit, and how well.

    Example: langlie simulate --mu 42 --sigma 5 --low 10 --high 90 --trials 20
    """
    scenario = Scenario(curve, setup, where.store)
    for method in interval or []:
        check_choice(method, METHODS, "--interval")
    methods = tuple(dict.fromkeys(interval or CLASSICAL))
    if "calibrated" in methods:
        reruns_for(scenario.tail)
        methods = (*CLASSICAL, *methods) if len(methods) == 1 else methods
    ps = AnalysisOptions(quantiles=analysis_options.probabilities(quantile)).quantiles
    trials = trials if trials is not None else scenario.planned or 20
    ps = tuple(dict.fromkeys((0.5, *ps)))
    study = Study(
        scenario.truth,
        trials,
        runs,
        curve.seed,
        scenario.model,
        ps,
        scenario.tail,
        methods,
        scenario.stated_sigma,
    )
    if one_run:
        _trace(scenario, study, save, force, as_json)
        return
    if save:
        raise UsageError("--save writes the trials of one test, so it needs --trace.")
    with analysis_options.working(curve.cores) as workers:
        outcomes = [study.run(one, workers) for one in scenario.setups]
    if as_json:
        console.emit(studies.study_json(study, outcomes, scenario.notes))
    else:
        console.show(studies.study_page(study, outcomes, scenario.notes))


def _trace(scenario: Scenario, study: Study, save: Path | None, force: bool, as_json: bool) -> None:
    if len(scenario.setups) > 1:
        raise UsageError("--trace shows one test. Give one --design.")
    if save:
        check_output(save, force)
    setup = scenario.setups[0]
    run = trace(study, setup)
    if as_json:
        console.emit(studies.trace_json(run))
    else:
        console.show(studies.trace_page(study, setup, run, scenario.notes))
    if save:
        write_table(save, studies.trace_trials(run), setup.rig, force)
        console.tell(f"Wrote {save}")
