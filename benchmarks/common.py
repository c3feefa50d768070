"""What the statistical benchmarks share."""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.session.rigs import find_rig, with_rig_options, with_usual
from langlie_cli.session.schema import Settings
from langlie_cli.session.state import Trial
from langlie_cli.simulation.endings import until_complete
from langlie_cli.simulation.engine import run_tests, uniforms
from langlie_cli.simulation.truth import SHAPES
from langlie_cli.simulation.workers import Workers, all_cores

WORKERS = Workers(all_cores())
# In σ, the middle of a range. Its size matters, since σ is allowed to be as large as the level.
CENTRE = 15


def on_preset(name: str, **options: object) -> Setup:
    return Settings.of(
        **with_usual(with_rig_options(find_rig(name, Path(), print), options))
    ).setup()


def around(half: float) -> dict[str, float]:
    """--low and --high at this many σ to each side of the centre."""
    return {"low": CENTRE - half, "high": CENTRE + half}


def middle_half(low: float, high: float, count: int, seed: int) -> Array:
    """True medians, drawn evenly across the middle half of a range on the axis."""
    quarter = (high - low) / 4
    return np.random.default_rng(seed).uniform(low + quarter, high - quarter, count)


def strengths(seed: int, trials: int, count: int, shape: str = "probit") -> Array:
    return SHAPES[shape](uniforms((seed, 1), trials, count))


def simulated(
    setup: Setup, trials: int, medians: Array, seed: int, sigma: float = 1, shape: str = "probit"
) -> Batch:
    drawn = strengths(seed, trials, medians.size, shape)
    return run_tests(Procedure(setup), Curve(medians, 0.0, 1 / sigma), drawn).data


def recorded_test_of(test: Batch, procedure: Procedure) -> RecordedTest:
    rig = procedure.setup.rig
    pairs = zip(rig.from_axis(test.levels[:, 0]), test.goes[:, 0], strict=True)
    trials = tuple(Trial(n, float(f"{x:.12g}"), bool(go)) for n, (x, go) in enumerate(pairs, 1))
    return RecordedTest("test", trials, rig, procedure, interval=procedure.setup.rule.interval)


def each(data: Batch) -> list[Batch]:
    return [data.take(np.array([test])) for test in range(data.size)]


def held(share: float, low: float = 93, high: float = 98) -> str:
    """A share in %, marked if it misses its goal."""
    return f"{100 * share:.1f}{'' if low <= 100 * share <= high else ' **miss**'}"


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main(*parts: Callable[[], None]) -> None:
    """Run the parts named on the command line, or else all."""
    named = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or named:
        print(f"\n{name}", flush=True)
        named[name]()


def run_to_the_end(setup: Setup, curve: Curve, strengths: Array) -> list[tuple[Array, Batch]]:
    """For each length of test, the indices of the tests that ended at it, and their trials."""
    ends = until_complete(setup, curve, strengths)
    return [(ended, rule.data_of(ended, rule.done)) for rule, ended in ends]
