"""`simulate` and `plan`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from langlie_cli.cli.shared import console, reporting
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import (
    DESIGN_HELP,
    Like,
    Model,
    SetupOptions,
    copied,
    option,
)
from langlie_cli.designs.options import RIG_OPTIONS, rig_of
from langlie_cli.designs.registry import DEFAULT_DESIGN, DESIGNS, rule_named
from langlie_cli.designs.setup import Setup
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.files import check_output
from langlie_cli.fitting.intervals import CLASSICAL
from langlie_cli.notation import check_choice, flag, listed, read_number, read_probability
from langlie_cli.report import studies
from langlie_cli.report.subject import METHODS, Analysis
from langlie_cli.session.store import Store
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.planning import SIZES, Plan
from langlie_cli.simulation.study import Study
from langlie_cli.simulation.trace import trace
from langlie_cli.simulation.truth import SHAPES, Truth
from langlie_cli.tables.writer import write_table

CURVE = "The true curve"


@dataclass
class CurveOptions:
    """A curve, and the designs to try on it."""

    mu: Annotated[str, option(CURVE, "NUMBER", "Its median; with --log, the log10 of that.")]
    sigma: Annotated[str, option(CURVE, "SIZE", "Its sigma.")]
    shape: Annotated[
        str | None, option(CURVE, "NAME", f"{listed(SHAPES, last='or')}; as --model by default.")
    ] = None
    seed: Annotated[int, option(CURVE, "N", "Of the random numbers (0).")] = 0
    design: Annotated[
        list[str] | None, option("Design", "NAME", f"{DESIGN_HELP} Repeat it, or say all.")
    ] = None
    like: Like = None
    model: Model = None
    confidence: reporting.Confidence = "0.95"
    cores: reporting.Cores = None


class Scenario:
    """The curve and the setups to try on it. Options left out are guessed from the curve."""

    def __init__(self, curve: CurveOptions, options: SetupOptions, store: Store) -> None:
        like = store.choose(curve.like) if curve.like is not None else None
        given = options.given(like.rig.unit if like else "")
        names = [name.strip() for text in curve.design or [] for name in text.split(",")]
        names = list(DESIGNS) if "all" in names else list(dict.fromkeys(names))
        names = names or [like.setup.design if like else DEFAULT_DESIGN]
        taken = {option for name in names for option in rule_named(name).option_names()}
        if foreign := [flag(name) for name in given if name not in {*taken, *RIG_OPTIONS}]:
            raise LanglieError(
                f"The {listed(names, last='or')} design does not take {listed(foreign)}."
            )
        if curve.seed < 0:
            raise LanglieError("--seed must be 0 or more.")
        level = read_probability(curve.confidence, "--confidence")
        self.tail = Analysis(confidence=level, model=curve.model).tail
        self.model = curve.model or (like.settings.model if like else "probit")
        self.planned = like.settings.trials if like else None
        self.unit = given.get("unit", like.rig.unit if like else "")
        mu, sigma = (read_number(getattr(curve, k), flag(k), self.unit) for k in ("mu", "sigma"))
        self.truth = Truth(mu, sigma, curve.shape or self.model)
        self._guessed: dict[str, None] = {}
        self.setups = [
            self._setup(name, (copied(like, name, given) if like else {}) | given) for name in names
        ]

    def _setup(self, design: str, given: dict[str, Any]) -> Setup:
        rule = rule_named(design)
        rig = {name: given[name] for name in RIG_OPTIONS if name in given}
        own = {name: given[name] for name in rule.option_names() if name in given}
        if missing := [one.name for one in rule.needs(rig_of(rig)) if one.name not in own]:
            guess = self.truth.guess(rule, rig_of(rig), own.get("target", 0.5))
            own |= {name: guess[name] for name in missing}
            self._guessed |= dict.fromkeys(map(flag, missing))
        return Setup.of(design, **own, **rig)

    @property
    def notes(self) -> list[str]:
        note = f"{listed(self._guessed)} not given, so set from the true curve: an ideal guess."
        return [note] if self._guessed else []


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
    force: reporting.Overwrite = False,
    quantile: reporting.Quantiles = None,
    interval: Annotated[
        list[str] | None,
        option(
            "Analysis", "NAME", "Score these kinds; repeatable. calibrated is slow, so on request."
        ),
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
    ps = Analysis(quantiles=reporting.probabilities(quantile)).quantiles
    trials = trials if trials is not None else scenario.planned or 20
    ps = tuple(dict.fromkeys((0.5, *ps)))
    asked = Study(
        scenario.truth, trials, runs, curve.seed, scenario.model, ps, scenario.tail, methods
    )
    if one_run:
        _trace(scenario, asked, save, force, as_json)
        return
    if save:
        raise UsageError("--save writes the trials of one test, so it needs --trace.")
    with reporting.working(curve.cores) as workers:
        outcomes = [asked.run(one, workers) for one in scenario.setups]
    if as_json:
        console.emit(studies.study_json(asked, outcomes, scenario.notes))
    else:
        console.show(studies.study_page(asked, outcomes, scenario.notes))


def _trace(scenario: Scenario, asked: Study, save: Path | None, force: bool, as_json: bool) -> None:
    if len(scenario.setups) > 1:
        raise UsageError("--trace shows one test. Give one --design.")
    if save:
        check_output(save, force)
    setup = scenario.setups[0]
    found = trace(asked, setup)
    if as_json:
        console.emit(studies.trace_json(found))
    else:
        console.show(studies.trace_page(asked, setup, found, scenario.notes))
    if save:
        write_table(save, studies.trace_trials(found), setup.rig.unit, force)
        console.tell(f"Wrote {save}")


def plan(
    precision: Annotated[
        str, typer.Option(metavar="SIZE", help="The wanted half-width, in the rig's units.")
    ],
    quantile: Annotated[str, typer.Option(metavar="P", help="The quantile that matters.")] = "0.5",
    max_trials: Annotated[int, typer.Option(metavar="N", help="Look no farther than this.")] = 200,
    *,
    curve: CurveOptions,
    setup: SetupOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Find how many specimens a wanted precision takes, on a guessed curve.

    Example: langlie plan --mu 42 --sigma 5 --precision 3 --low 10 --high 90
    """
    scenario = Scenario(curve, setup, where.store)
    (p,) = Analysis(quantiles=reporting.probabilities([quantile])).quantiles
    if not SIZES[0] <= max_trials <= SIZES[-1]:
        raise LanglieError(f"--max-trials must be between {SIZES[0]} and {SIZES[-1]}.")
    wanted = read_number(precision, "--precision", scenario.unit)
    asked = Plan(scenario.truth, p, wanted, scenario.tail, scenario.model, curve.seed)
    with reporting.working(curve.cores) as workers:
        tables = [(one, asked.rows(one, workers, max_trials)) for one in scenario.setups]
    if as_json:
        console.emit(studies.plan_json(asked, tables, scenario.notes))
    else:
        console.show(studies.plan_page(asked, tables, scenario.notes))
