"""Speed and memory, each as a ratio to a baseline timed in the same run. Linux or macOS.

Arguments: the parts below; all by default. `earlier` and `igniter` need the path of an earlier
release's `langlie` in the variable EARLIER.
"""

import compileall
import contextlib
import io
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from timeit import repeat

import numpy as np
import typer

import langlie_cli
from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.estimates.limits import limit_by
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.cli.app import app
from langlie_cli.cli.commands.demo import simulated_session
from langlie_cli.cli.live.loop import Loop
from langlie_cli.cli.live.screen import screen
from langlie_cli.cli.live.typed_commands import TypedCommands
from langlie_cli.cli.shared import console
from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.session.store import Store
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.workers import Workers

LANGLIE = [str(Path(sys.executable).with_name("langlie"))]
IMPORTS = [sys.executable, "-c", "import typer, rich, numpy, pydantic"]
WITH_SCIPY = [sys.executable, "-c", "import typer, rich, numpy, scipy.special, pydantic"]
NEW = "new live --low 10 --high 90 --resolution 0.5"
# A small parent, since a child's peak memory starts from that of the process which forked it.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def langlie(line: str) -> list[str]:
    return [*LANGLIE, *line.split()]


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def cpu_seconds(command: list[str]) -> float:
    before = os.times()
    seconds(command)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def megabytes(command: list[str]) -> float:
    """The peak of the largest process."""
    peak = int(subprocess.check_output([sys.executable, "-S", "-c", PEAK, *command]))
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def ratio(command: list[str], baseline: list[str], repeats: int) -> float:
    """The median over pairs run back to back, so that a drifting machine cancels out."""
    seconds(command)
    return statistics.median(seconds(command) / seconds(baseline) for _ in range(repeats))


def show(what: str, value: float, goal: float, unit: str = "×", at_least: bool = False) -> None:
    met = value >= goal if at_least else value <= goal
    bound = f"{'≥' if at_least else '≤'} {goal:g}{unit}"
    print(f"| {what} | {value:.3g}{unit} | {bound}{'' if met else ' **miss**'} |", flush=True)


def table(rows: int) -> str:
    rng = np.random.default_rng(rows)
    levels = rng.uniform(20, 60, rows).round(2)
    goes = levels > rng.normal(42, 6, rows)
    lines = (f"{level},{int(go)}\n" for level, go in zip(levels, goes, strict=True))
    Path(f"{rows}.csv").write_text("level,outcome\n" + "".join(lines))
    return f"{rows}.csv"


def step_in_run(store: Store, name: str) -> float:
    commands = TypedCommands(typer.Context(typer.main.get_command(app)))
    loop, steps = Loop(store, store.load(name), commands), []
    for outcome in "gnnggn" * 5:
        start = time.perf_counter()
        with contextlib.redirect_stdout(io.StringIO()):
            message = loop.enter(outcome)
            console.draw(screen(loop.session, message))
        steps.append(time.perf_counter() - start)
    imports = statistics.median(seconds(IMPORTS) for _ in range(9))
    return statistics.median(steps) / imports


def rig() -> None:
    store = Store(Path("sessions"))
    seconds(langlie(NEW))
    seconds(langlie(f"import {table(10)}"))
    for command in ("next", "record go"):
        show(f"`{command}` / imports", ratio(langlie(command), IMPORTS, 61), 1.6)
    simulated_session(store, "closed", "langlie", 25, 0)
    for copy in range(999):
        shutil.copy(store.path("closed"), store.path(f"closed-{copy}"))
    for command in ("next", "record no-go"):
        show(f"`{command}` among 1,000 closed / imports", ratio(langlie(command), IMPORTS, 61), 1.9)

    seconds(langlie(NEW.replace("live", "loop")))
    show("A step in `run` / imports", step_in_run(store, "loop"), 0.1)


def growth() -> None:
    """Linear growth makes the second tenfold step cost ten times what the first did."""
    costs = []
    for trials in (100, 1000, 9990):
        seconds(langlie(f"{NEW} --dir {trials}"))
        seconds(langlie(f"import {table(trials)} --dir {trials}"))
        record = langlie(f"record go --dir {trials}")
        costs.append((ratio(record, IMPORTS, 7), megabytes(record)))
    for index, what in enumerate(("time", "memory")):
        small, middle, large = (cost[index] for cost in costs)
        show(f"`record` {what}, 10,000 trials / 100", large / small, 100)
        show(f"`record` {what}, 10,000 trials / 1,000", large / middle, 10)


def reports() -> None:
    store = Store(Path("sessions"))
    for design, trials, goal in (
        ("langlie", 25, 3),
        ("neyer", 30, 5),
        ("3pod", 30, 5),
        ("neyer", 60, 4),
    ):
        ratios = []
        for seed in range(5):
            name = simulated_session(store, f"{design}-{trials}-{seed}", design, trials, seed).name
            ratios.append(ratio(langlie(f"report {name}"), WITH_SCIPY, 3))
        show(f"`report`, {design}, {trials} trials / imports (worst of 5)", max(ratios), goal)
    v50 = "--design neyer --low 760 --high 880 --sigma-guess 15 --trials 60"
    seconds(langlie(f"simulate --mu 820 --sigma 12 {v50} --trace --save v50.csv"))
    seconds([*langlie(f"new v50 {v50}"), "--require", "V50 at least 800"])
    seconds(langlie("import v50.csv -s v50"))
    show("The last, with a required V50", ratio(langlie("report v50"), WITH_SCIPY, 9), 4)


def api() -> None:
    """Calls from Python, with the modules loaded, on a small and a large input."""
    imports = statistics.median(seconds(WITH_SCIPY) for _ in range(9))

    def timed(what: str, call: Callable[[], object], goal: float) -> None:
        show(
            f"{what} / imports", statistics.median(repeat(call, number=1, repeat=5)) / imports, goal
        )

    for trials in (25, 5000):
        seconds(langlie(f"{NEW} --dir {trials}"))
        seconds(langlie(f"import {table(trials)} --dir {trials}"))
        session = langlie_cli.open_session("live", str(trials))
        timed(f"`report()`, {trials:,} trials", session.report, 5)
        timed(
            f"`record()`, {trials:,} trials", partial(session.record, True, at=42, force=True), 1.6
        )
    for trials in (25, 100_000):
        levels, goes = np.loadtxt(table(trials), delimiter=",", skiprows=1).T
        timed(f"`analyze()`, {trials:,} trials", partial(langlie_cli.analyze, levels, goes > 0), 5)


def bayes() -> None:
    store = Store(Path("sessions"))
    seconds(langlie(f"{NEW} --design bayes --target 0.99"))
    show("A step of the Bayes design in `run` / imports", step_in_run(store, "live"), 0.1)
    seconds(langlie(f"import {table(70)} --new all"))
    show(
        "`record`, Bayes design, 100 trials / imports",
        ratio(langlie("record go"), IMPORTS, 15),
        2.5,
    )
    plan = "plan --mu 42 --sigma 5 --precision 3 --low 10 --high 90 --design langlie --design"
    for design in ("neyer", "bayes"):
        show(
            f"`plan`, Langlie and {design} / imports",
            ratio(langlie(f"{plan} {design}"), WITH_SCIPY, 5),
            15,
        )

    simulated_session(store, "plain", "langlie", 25, 0)
    command, recorded = langlie("report plain"), RecordedTest.of_session(store.load("plain"))
    start = time.perf_counter()
    test = FittedTest(recorded, "probit")
    for asked, side in product((Quantile(0.5), Sigma()), (-1, 0, 1)):
        limit_by("bayes", test, (asked, side, 0.025 if side else 0.5))
    spent = time.perf_counter() - start
    show(
        "Bayes limits / a default report",
        spent / statistics.median(seconds(command) for _ in range(5)),
        0.1,
    )


def verdicts() -> None:
    store = Store(Path("sessions"))
    tails = ["--require", "all-fire 99.9% at most 99", "--require", "no-fire 0.1% at least 1"]
    for name, options in (
        ("the median", ["--require", "median at least 45"]),
        ("both tails on any curve", ["--design", "bayes", "--any-curve", *tails]),
    ):
        seconds([*langlie(NEW.replace("live", name[:3])), *options])
        show(f"A step in `run`, judging {name} / imports", step_in_run(store, name[:3]), 0.2)

    seconds(langlie("new many --design run-down --start 5 --step 1 --each 25"))
    for goes in (12, 17, 21, 23, 24, 25, 7, 3, 1, 0):
        seconds(langlie(f"record {goes}/25 -s many"))
    seconds(langlie("new few --design bruceton --start 40 --step 5"))
    for outcome in "gnggnnnggnngngggnngggnnnn":
        seconds(langlie(f"record {outcome} -s few"))
    ratios = []
    for copy in range(5):
        shutil.copytree("sessions", f"copy-{copy}")
        many, few = (seconds(langlie(f"close {x} --dir copy-{copy}")) for x in ("many", "few"))
        ratios.append(many / few)
    show("`close`, 250-shot run-down / 25-trial Bruceton", statistics.median(ratios), 2)


def earlier() -> None:
    """The same commands, on files that the earlier release wrote."""
    if not (old := os.environ.get("EARLIER")):
        return
    langlie_test = "--low 18 --high 66 --unit cm --resolution 0.5"
    tails = "--require 'all-fire 99.9% at most 75' --require 'no-fire 0.1% at least 15' --any-curve"
    tests = {
        "langlie": (20, langlie_test, ""),
        "unsettled": (20, langlie_test, "--require 'median at least 41'"),
        "bruceton": (25, "--design bruceton --start 42 --step 6", "--require 'median > 41'"),
        "igniter": (40, f"--design bayes --target 0.999 {langlie_test}", tails),
    }
    for name, (trials, design, required) in tests.items():
        for line in (
            f"simulate --mu 42 --sigma 6 {design} --trace --trials {trials} --save {name}.csv",
            f"new {name} {design} --trials {trials} --sample {name} {required}",
            f"import {name}.csv -s {name}",
        ):
            seconds([old, *shlex.split(line)])

    def on_a_copy(program: str, line: str) -> float:
        shutil.rmtree("copy", ignore_errors=True)
        shutil.copytree("sessions", "copy")
        return seconds([program, *shlex.split(line), "--dir", "copy"])

    plan = "plan --mu 42 --sigma 5 --low 10 --high 90"
    for line, repeats, goal in (
        *((f"record go -s {name}", 21, 1.1) for name in ("langlie", "unsettled")),
        *((f"close {name}", 7, 1.25) for name in tests),
        (f"{plan} --precision 3", 5, 1.1),
        (f"{plan} --require 'median at least 37'", 5, 1.1),
    ):
        ratios = (on_a_copy(LANGLIE[0], line) / on_a_copy(old, line) for _ in range(repeats))
        show(f"`{line}` / before", statistics.median(ratios), goal)


def igniter() -> None:
    """Both kinds of plan, for two tails on any curve. The session ends as not shown."""
    if not (old := os.environ.get("EARLIER")):
        return

    def compare(what: str, line: str) -> None:
        pairs = [
            [cpu_seconds([x, *shlex.split(line)]) for x in (LANGLIE[0], old)] for _ in range(5)
        ]
        now, before = sorted(pairs, key=lambda pair: pair[0] / pair[1])[2]
        show(f"{what}: {now:.1f} s of CPU / {before:.1f} s before", now / before, 1.3)

    tails = "--require 'all-fire 99.9% at most 3.5' --require 'no-fire 0.1% at least 1' --any-curve"
    in_the_guide = "--sigma 0.06 --design bayes --target 0.999 --low 1.8 --high 2.6"
    compare("`plan`, as in the guide", f"plan --mu 2.2 {in_the_guide} {tails}")
    rig = "--low 1 --high 3 --unit A --resolution 0.01"
    bayes, neyer = f"--design bayes --target 0.999 {rig}", f"--design neyer --sigma-guess 0.1 {rig}"
    compare("`plan`, Bayes", f"plan --mu 2.2 --sigma 0.1 {bayes} {tails}")
    compare("`plan`, Neyer", f"plan --mu 2.2 --sigma 0.1 {neyer} {tails}")
    median = "--low 10 --high 90 --require 'median at least 37'"
    compare("`plan`, a median", f"plan --mu 42 --sigma 5 {median}")
    for design in ("bruceton", "run-down --each 10"):
        mean = f"--design {design} --start 42 --step 5 --require 'mean + 3s at most 62'"
        compare(f"`plan`, a mean and s by {design}", f"plan --mu 42 --sigma 5 {mean}")
    for line in (
        f"simulate --mu 2.2 --sigma 0.16 {bayes} --trace --trials 40 --save lot.csv",
        f"new lot {bayes} --trials 40 {tails}",
        "import lot.csv",
    ):
        seconds([old, *shlex.split(line)])
    compare("`plan --like`, Bayes", "plan --like lot")


def engine() -> None:
    import statsmodels.api as sm

    def best(work: Callable[[], object]) -> float:
        times = []
        for _ in range(5):
            start = time.perf_counter()
            Workers(1).run("", [work])
            times.append(time.perf_counter() - start)
        return min(times)

    truth, setup = Truth(0, 1), Setup.of(low=-4, high=4)
    data = truth.run(setup, (0,), 20, 300).data
    tests = [
        (data.goes[:, test].astype(float), sm.add_constant(data.levels[:, test]))
        for test in np.flatnonzero(data.status == 0)
    ]
    with warnings.catch_warnings(action="ignore"):
        baseline = best(lambda: [sm.Probit(*test).fit(disp=0) for test in tests]) / len(tests)
    for one, goal in ((setup, 200), (Setup.of("neyer", low=-4, high=4, sigma_guess=1), 8)):
        each = best(lambda s=one: fit(truth.run(s, (0,), 20, 8000).data, Solver.quick("probit")))
        what = f"statsmodels fit / simulating and fitting a {one.rule.title} test, on one core"
        show(what, baseline / (each / 8000), goal, at_least=True)
    million = langlie("simulate --mu 0 --sigma 1 --low -4 --high 4 --runs 1000000")
    show("A million runs, on one core", megabytes([*million, "--cores", "1"]), 500, " MB")
    show(
        "A million runs, on two cores: 3 × the largest process",
        3 * megabytes([*million, "--cores", "2"]),
        500,
        " MB",
    )


def tables() -> None:
    small, large = (langlie(f"analyze {table(rows)}") for rows in (10_000, 100_000))
    show("`analyze`, 100,000 rows / 10,000", ratio(large, small, 3), 12)
    show("`analyze`, 100,000 rows", megabytes(large), 500, " MB")


if __name__ == "__main__":
    every = rig, growth, reports, api, verdicts, earlier, igniter, engine, tables, bayes
    parts = {part.__name__: part for part in every}
    compileall.compile_dir(Path(langlie_cli.__file__).parent, quiet=1)  # as pip does on install
    for variable in ("LANGLIE_DIR", "LANGLIE_SESSION"):
        os.environ.pop(variable, None)
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            parts[name]()
