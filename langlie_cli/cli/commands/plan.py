"""`plan`."""

from functools import partial
from typing import Annotated, Any

import typer

from langlie_cli.analysis.decisions import decisions, is_final
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.outlook import FOR_A_PLAN, PLAN_AHEAD, can_go_on, outlook
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.wording.advice import change_of_levels
from langlie_cli.cli.shared import analysis_options, console
from langlie_cli.cli.shared.scenario import CurveOptions, Scenario
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import (
    AnyCurve,
    Require,
    SetupOptions,
    SigmaAtMost,
    Text,
    required,
)
from langlie_cli.designs.setup import Setup
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import read_number
from langlie_cli.report.pages.plans import going_on_json, going_on_page, plan_json, plan_page
from langlie_cli.session.state import Session
from langlie_cli.simulation.precision_plan import SIZES, Plan
from langlie_cli.simulation.verdict_plan import Acceptance
from langlie_cli.verdict.terms import overall


def _for_precision(
    scenario: Scenario, precision: str, quantiles: list[str] | None, seed: int
) -> tuple[Plan, list[Setup]]:
    checked = AnalysisOptions(quantiles=analysis_options.probabilities(quantiles))
    ps = tuple(dict.fromkeys(checked.quantiles))
    setups = [one for one in scenario.setups if one.rule.takes_plan]
    if not setups or (len(setups) < len(scenario.setups) and not scenario.is_all):
        raise LanglieError(
            "That design ends by its own rule, so there is nothing to plan for a precision: "
            "`langlie simulate` shows how long it takes. Use --require, or another --design."
        )
    in_percent = setups[0].rig.log and "%" in precision and scenario.unit != "%"
    wanted = read_number(precision, "--precision", "%" if in_percent else scenario.unit)
    truth, tail, model = scenario.truth, scenario.tail, scenario.model
    return Plan(
        truth, ps or (0.5,), wanted, tail, model, seed, in_percent, scenario.stated_sigma
    ), setups


def _going_on(session: Session, max_trials: int, curve: CurveOptions, as_json: bool) -> None:
    recorded = RecordedTest.of_session(session)
    if not can_go_on(recorded, session.requirements):
        raise LanglieError(
            f"To say whether more trials would help, {session.name} needs some trials, and a "
            "requirement on the median or on an all-fire or no-fire level. To plan a new test like "
            "it, add --mu and --sigma."
        )
    if curve.seed < 0:
        raise LanglieError("--seed must be 0 or more.")
    if (most := min(max_trials - len(session.trials), PLAN_AHEAD)) < 1:
        raise LanglieError(
            f"{session.name} already has {len(session.trials):,} trials, and --max-trials is "
            f"{max_trials}. Raise it, to {SIZES[-1]} at most."
        )
    decided = decisions(ReportSpec.of(recorded, AnalysisOptions()))
    verdict = overall(one.verdict for one in decided)
    with analysis_options.working(curve.cores) as workers:
        rows = outlook(recorded, most, FOR_A_PLAN, workers, curve.seed)
    if any(map(is_final, decided)):
        rows = [row._replace(chance=row.chance._replace(value=0.0, error=0.0)) for row in rows]
    change = change_of_levels(FittedTest(recorded, recorded.model), decided)
    if as_json:
        console.emit(going_on_json(recorded, verdict, rows, change))
    else:
        console.show(going_on_page(recorded, verdict, rows, change))


def plan(
    require: Require = None,
    any_curve: AnyCurve = False,
    sigma_at_most: SigmaAtMost = None,
    precision: Annotated[
        Text,
        typer.Option(
            metavar="SIZE",
            help="The wanted half-width, in the rig's units; or with --log, such as 10%.",
        ),
    ] = None,
    quantile: Annotated[
        list[str] | None,
        typer.Option(metavar="P", help="With --precision, if not the median; repeatable."),
    ] = None,
    max_trials: Annotated[int, typer.Option(metavar="N", help="Look no farther than this.")] = 200,
    *,
    curve: CurveOptions,
    setup: SetupOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Find how many specimens a requirement or a precision takes, on a guessed curve.

    With --like and no --mu, find the chance that more trials would get that test a "met".

    Example: langlie plan --mu 42 --sigma 5 --low 10 --high 90 --require "median at least 37"
    """
    if precision is not None and (require or any_curve):
        raise UsageError("Plan for --precision or for --require, one at a time.")
    if not SIZES[0] <= max_trials <= SIZES[-1]:
        raise LanglieError(f"--max-trials must be between {SIZES[0]} and {SIZES[-1]}.")
    if curve.like is not None and curve.mu is None and curve.sigma is None:
        terms = require, any_curve, sigma_at_most, precision, quantile
        guesses = curve.design, curve.model, curve.shape, setup.typed
        if any(terms) or any(guesses) or curve.confidence != CurveOptions.confidence:
            raise UsageError(
                "--like without --mu and --sigma asks whether more trials would help that test, "
                "whose settings cannot be changed here. Leave out the other options, or add --mu "
                "and --sigma to plan a new test."
            )
        _going_on(where.store.choose(curve.like), max_trials, curve, as_json)
        return
    texts = required(require) if precision is None else ()
    scenario = Scenario(curve, setup, where.store, texts, sigma_at_most)
    goal: Plan | Acceptance
    if precision is not None:
        goal, setups = _for_precision(scenario, precision, quantile, curve.seed)
    elif scenario.requirements and not quantile:
        goal = Acceptance(
            scenario.truth,
            scenario.required,
            scenario.terms(any_curve),
            curve.seed,
            scenario.stated_sigma,
        )
        setups = [*scenario.setups, *scenario.at_one_level()]
    else:
        raise UsageError(
            'Say what to plan for: either --require "median at least 25", or --precision SIZE. '
            "--quantile goes only with --precision."
        )
    if console.can_ask():
        console.tell("Simulating tests of each size; past 50 trials this can take a minute.")
    with analysis_options.working(curve.cores) as workers:
        jobs: list[Any] = [partial(goal.rows, one, max_trials) for one in setups]
        rows = workers.run("Planning", jobs)
    tables = list(zip(setups, rows, strict=True))
    if as_json:
        console.emit(plan_json(goal, tables, len(scenario.setups), scenario.notes))
    else:
        console.show(plan_page(goal, tables, len(scenario.setups), scenario.notes))
