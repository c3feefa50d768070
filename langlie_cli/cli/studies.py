"""`simulate` and `plan`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from langlie_cli.cli import output
from langlie_cli.cli.options import DESIGN_HELP, Like, Model, SetupOptions, copied, option
from langlie_cli.cli.results import Confidence, Cores, Overwrite, Quantiles, probabilities, working
from langlie_cli.cli.where import Folder, Json
from langlie_cli.designs import DESIGNS, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import DESIGN_OPTIONS, RIG_OPTIONS, Setup
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.files import check_output
from langlie_cli.fitting.intervals import CLASSICAL
from langlie_cli.notation import flag, listed, read_number, read_probability
from langlie_cli.report import studies
from langlie_cli.report.subject import METHODS, Analysis, check_choice
from langlie_cli.session.store import Store
from langlie_cli.simulation.calibration import reruns_for
from langlie_cli.simulation.planning import SIZES, Plan
from langlie_cli.simulation.study import Study
from langlie_cli.simulation.trace import trace
from langlie_cli.simulation.truth import SHAPES, Truth
from langlie_cli.tables.writer import write_table

CURVE = "The true curve"


@dataclass
class Scene:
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
    confidence: Confidence = "0.95"
    cores: Cores = None


class Stage:
    """A Scene, read and checked. Design options that are left out are guessed from the curve."""

    def __init__(self, scene: Scene, options: SetupOptions, store: Store) -> None:
        like = store.choose(scene.like) if scene.like is not None else None
        given = options.given(like.rig.unit if like else "")
        names = [name.strip() for text in scene.design or [] for name in text.split(",")]
        names = list(DESIGNS) if "all" in names else list(dict.fromkeys(names))
        names = names or [like.setup.design if like else "langlie"]
        taken = {option for name in names for option in rule_named(name).option_names()}
        if foreign := [
            flag(name) for name in given if name in DESIGN_OPTIONS and name not in taken
        ]:
            raise LanglieError(
                f"The {listed(names, last='or')} design does not take {listed(foreign)}."
            )
        if scene.seed < 0:
            raise LanglieError("--seed must be 0 or more.")
        level = read_probability(scene.confidence, "--confidence")
        self.tail = Analysis(confidence=level, model=scene.model).tail
        self.model = scene.model or (like.settings.model if like else "probit")
        self.planned = like.settings.trials if like else None
        self.unit = given.get("unit", like.rig.unit if like else "")
        mu, sigma = (read_number(getattr(scene, k), flag(k), self.unit) for k in ("mu", "sigma"))
        self.truth = Truth(mu, sigma, scene.shape or self.model)
        self._guessed: dict[str, None] = {}
        self.setups = [
            self._setup(name, (copied(like, name, given) if like else {}) | given) for name in names
        ]

    def _setup(self, design: str, given: dict[str, Any]) -> Setup:
        rule = rule_named(design)
        rig = {name: given[name] for name in RIG_OPTIONS if name in given}
        own = {name: given[name] for name in rule.option_names() if name in given}
        if missing := [name for name in rule.needs(Rig(**rig)) if name not in own]:
            guess = self.truth.guess(rule, Rig(**rig), own.get("target", 0.5))
            own |= {name: guess[name] for name in missing}
            self._guessed |= dict.fromkeys(map(flag, missing))
        return Setup.of(design, **own, **rig)

    @property
    def notes(self) -> list[str]:
        note = f"{listed(self._guessed)} not given, so set from the true curve: an ideal guess."
        return [note] * bool(self._guessed)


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
    quantile: Quantiles = None,
    interval: Annotated[
        list[str] | None,
        option(
            "Analysis", "NAME", "Score these kinds; repeatable. calibrated is slow, so on request."
        ),
    ] = None,
    *,
    scene: Scene,
    setup: SetupOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Try one or more designs on an assumed curve: how often they fit, and how well.

    Example: langlie simulate --mu 42 --sigma 5 --low 10 --high 90 --trials 20
    """
    stage = Stage(scene, setup, where.store)
    for method in interval or []:
        check_choice(method, METHODS, "--interval")
    methods = tuple(dict.fromkeys(interval or CLASSICAL))
    if "calibrated" in methods:
        reruns_for(stage.tail)
        methods = (*CLASSICAL, *methods) if len(methods) == 1 else methods
    ps = Analysis(quantiles=probabilities(quantile)).quantiles
    trials = trials if trials is not None else stage.planned or 20
    asked = Study(
        stage.truth,
        trials,
        runs,
        scene.seed,
        stage.model,
        tuple(dict.fromkeys((0.5, *ps))),
        stage.tail,
        methods,
    )
    if one_run:
        _trace(stage, asked, save, force, as_json)
        return
    if save:
        raise UsageError("--save writes the trials of one test, so it needs --trace.")
    with working(scene.cores) as workers:
        outcomes = [asked.run(one, workers) for one in stage.setups]
    if as_json:
        output.emit(studies.study_json(asked, outcomes, stage.notes))
    else:
        output.show(studies.study_page(asked, outcomes, stage.notes))


def _trace(stage: Stage, asked: Study, save: Path | None, force: bool, as_json: bool) -> None:
    if len(stage.setups) > 1:
        raise UsageError("--trace shows one test. Give one --design.")
    if save:
        check_output(save, force)
    setup = stage.setups[0]
    found = trace(asked, setup)
    if as_json:
        output.emit(studies.trace_json(found))
    else:
        output.show(studies.trace_page(asked, setup, found, stage.notes))
    if save:
        write_table(save, studies.trace_trials(found), setup.rig.unit, force)
        output.tell(f"Wrote {save}")


def plan(
    precision: Annotated[
        str, typer.Option(metavar="SIZE", help="The wanted half-width, in the rig's units.")
    ],
    quantile: Annotated[str, typer.Option(metavar="P", help="The quantile that matters.")] = "0.5",
    max_trials: Annotated[int, typer.Option(metavar="N", help="Look no farther than this.")] = 200,
    *,
    scene: Scene,
    setup: SetupOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Find how many specimens a wanted precision takes, on a guessed curve.

    Example: langlie plan --mu 42 --sigma 5 --precision 3 --low 10 --high 90
    """
    stage = Stage(scene, setup, where.store)
    (p,) = Analysis(quantiles=probabilities([quantile])).quantiles
    if not SIZES[0] <= max_trials <= SIZES[-1]:
        raise LanglieError(f"--max-trials must be between {SIZES[0]} and {SIZES[-1]}.")
    wanted = read_number(precision, "--precision", stage.unit)
    asked = Plan(stage.truth, p, wanted, stage.tail, stage.model, scene.seed)
    with working(scene.cores) as workers:
        tables = [(one, asked.rows(one, workers, max_trials)) for one in stage.setups]
    if as_json:
        output.emit(studies.plan_json(asked, tables, stage.notes))
    else:
        output.show(studies.plan_page(asked, tables, stage.notes))
