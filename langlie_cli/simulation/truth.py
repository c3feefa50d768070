"""The true curve of a simulation, which need not have the shape that is fitted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from langlie_cli.designs.options import LEVEL, LEVELS
from langlie_cli.designs.rig import Rig, check_step
from langlie_cli.designs.rule import Rule, span_from
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.links import DEFAULT_MODEL, LINKS, Link
from langlie_cli.notation import check_choice, check_probability, checked, in_full, rounded
from langlie_cli.simulation.engine import run_tests, steps, uniforms


def _standardised(link: Link) -> Callable[[Any], Array]:
    return lambda p: link.quantile(p) / link.standard_deviation


# Each shape's quantile function. Under a model's name, σ is that model's. Under the other names it
# is the standard deviation, and skewed-right has its long tail on the side of the goes.
SHAPES: dict[str, Callable[[Any], Array]] = {
    **{name: link.quantile for name, link in LINKS.items()},
    "skewed-right": _standardised(LINKS["loglog"]),
    "skewed-left": _standardised(LINKS["cloglog"]),
}


@dataclass(frozen=True)
class Truth:
    """The true curve. μ, the median, and σ are on the analysis scale: log10 on a log rig."""

    mu: float
    sigma: float
    shape: str = DEFAULT_MODEL

    def __post_init__(self) -> None:
        checked(self.mu, "--mu")
        check_step(self.sigma, "--sigma")
        check_choice(self.shape, SHAPES, "--shape")

    def centre(self, rig: Rig) -> float:
        if rig.log and abs(self.mu) > 14:
            raise LanglieError(
                f"With --log, --mu is the log10 of the median, and {in_full(self.mu)} is out of "
                "range. For a median of 40, give --mu 1.602."
            )
        return rig.direction * self.mu

    def quantile(self, rig: Rig, p: float) -> float:
        """The true p-quantile, on the axis."""
        return self.centre(rig) + self.sigma * float(SHAPES[self.shape](p))

    def chance(self, rig: Rig, point: float) -> float:
        """The true P(go) at a point on the axis."""
        chances = LINKS["logit"].cdf(np.linspace(-30, 30, 6001))
        z = (point - self.centre(rig)) / self.sigma
        return float(np.interp(z, SHAPES[self.shape](chances), chances))

    def guess(self, rule: type[Rule], rig: Rig, target: float = 0.5) -> dict[str, Any]:
        """The design's options for someone who knew this curve, in round numbers within the rig."""
        check_probability(target, "--target")
        options = rule.guess(rig, self.centre(rig), self.sigma, target)
        kinds = {option.name: option.kind for option in rule.options}
        for name, value in options.items():
            if kinds[name] is LEVELS:
                rungs = {float(rounded(x, span_from(rig, x, self.sigma) / 10)) for x in value}
                options[name] = tuple(sorted({float(np.clip(x, *rig.bounds)) for x in rungs}))
            elif kinds[name] is LEVEL:
                value = float(rounded(value, span_from(rig, value, self.sigma)))
                options[name] = float(np.clip(value, *rig.bounds)) if name == "start" else value
            elif isinstance(value, float):
                options[name] = float(f"{value:.3g}")
        return options

    def curve(self, rig: Rig) -> Curve:
        return Curve(self.centre(rig), 0.0, 1 / self.sigma)

    def strengths(self, seed: tuple[int, ...], trials: int, tests: int) -> Array:
        return SHAPES[self.shape](uniforms(seed, trials, tests))

    def run_to_sizes(
        self, setup: Setup, seed: tuple[int, ...], sizes: Sequence[int], tests: int
    ) -> Iterator[Rule]:
        """Run one batch of tests, and yield its rule on reaching each of the rising `sizes`."""
        rule = Procedure(setup).start(tests, sizes[-1])
        for _ in steps(rule, self.curve(setup.rig), self.strengths(seed, sizes[-1], tests)):
            if rule.done in sizes:
                yield rule

    def run(self, setup: Setup, seed: tuple[int, ...], trials: int, tests: int) -> Rule:
        strengths = self.strengths(seed, trials, tests)
        return run_tests(Procedure(setup), self.curve(setup.rig), strengths)
