"""All-fire and no-fire levels, verdicts and plans, from the product's own code.

Arguments: the parts below. σ is 1, except on a log scale. The shares of the risk for a tail, for
coarse steps and for a wide σ were tuned on seed 9001, which is not used here.
"""

from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from common import (
    WORKERS,
    each,
    held,
    main,
    middle_half,
    on_preset,
    recorded_test_of,
    row,
    simulated,
    strengths,
)
from scipy import special, stats

from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.fitted_test import FittedTest
from langlie_cli.analysis.estimates.limits import JUDGING, Limit, Limits, limit_by
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup, requirements_on
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.drift import joined
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.requirements.reading import read_requirement
from langlie_cli.simulation.engine import run_tests, uniforms
from langlie_cli.simulation.truth import SHAPES, Truth
from langlie_cli.simulation.verdict_plan import Acceptance
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.judge import judge
from langlie_cli.verdict.terms import FEWEST, Look, Terms, Verdict

TESTS = 1000
CENTRE = 10  # of each range, so that σ is a tenth of the level
TAILS = ((0.999, 1), (0.001, -1))


def standardised(curve: stats.rv_continuous) -> object:
    return lambda p: (curve.ppf(p) - curve.median()) / curve.std()


def with_duds(p: Array) -> Array:
    x = np.linspace(-9, 10, 20_001)
    return np.interp(p, 0.95 * special.ndtr(x) + 0.05 * special.ndtr(x - 3), x)


CURVES = {
    "normal": special.ndtri,
    "logistic": standardised(stats.logistic()),
    "Gumbel, long toward the goes": SHAPES["skewed-right"],
    "Gumbel, long the other way": SHAPES["skewed-left"],
    "lognormal, σ of ln x 0.3": standardised(stats.lognorm(0.3)),
    "Weibull, shape 2": standardised(stats.weibull_min(2)),
    "Student's t, 5 degrees": standardised(stats.t(5)),
    "Laplace": standardised(stats.laplace()),
    "normal, with 1 in 20 needing 3σ more": with_duds,
}


def design(name: str, half: float, target: float = 0.5) -> Setup:
    own = {"neyer": {"sigma_guess": 1}, "bayes": {"target": target}}.get(name, {})
    return Setup.of(name, low=CENTRE - half, high=CENTRE + half, **own)


def limits_of(test: Batch, setup: Setup) -> Limits:
    return Limits(ReportSpec.of(recorded_test_of(test, Procedure(setup)), AnalysisOptions()))


def is_safe_on_any_curve(test: Batch, setup: Setup, p: float, side: int, truth: float) -> bool:
    """The level is at least as cautious as the Bayes limit on the long-tailed curve, so where that
    is safe the rest need not be worked out. A test with no level counts as unsafe."""
    limits = limits_of(test, setup)
    if limits.quotable and not limits.test.counts:
        long_tailed = FittedTest(limits.test.recorded, "loglog" if side > 0 else "cloglog")
        if side * (limit_by(JUDGING, long_tailed, Limit(Quantile(p), side, 0.05)) - truth) >= 0:
            return True
    return bool(side * (limits.safety_level(p, side, 0.05, True).level - truth) >= 0)


def any_curve() -> None:
    """Safe, in %, for the 99.9% and the 0.1% level: Langlie, Neyer, and Bayes aimed at 99.9%."""
    for seed, (label, quantile) in enumerate(CURVES.items()):
        medians, cells = CENTRE + middle_half(-5, 5, TESTS, seed), []
        specimens = quantile(uniforms((seed, 2), 30, TESTS))
        for name in ("langlie", "neyer", "bayes"):
            setup = design(name, 5, 0.999)
            tests = each(run_tests(Procedure(setup), Curve(medians, 0.0, 1.0), specimens).data)
            for p, side in TAILS:
                pairs = zip(tests, medians + quantile(p), strict=True)
                jobs = [partial(is_safe_on_any_curve, x, setup, p, side, t) for x, t in pairs]
                cells.append(held(np.mean(WORKERS.run(label, jobs)), 92.5, 100))
        row(label, *cells)


def both_levels(test: Batch, setup: Setup) -> list[float]:
    limits = limits_of(test, setup)
    return [
        limits.safety_level(*tail, 0.05, on_any).level for tail in TAILS for on_any in (False, True)
    ]


def price() -> None:
    """On a normal curve, how far past the truth the all-fire and the no-fire level typically lie,
    as quoted and on any curve; 200 tests a row."""
    for name, target in (("langlie", 0.5), ("neyer", 0.5), ("bayes", 0.999), ("bayes", 0.5)):
        setup, medians = design(name, 5, target), CENTRE + middle_half(-5, 5, 200, 20)
        tests = each(simulated(setup, 30, medians, 20))
        levels = np.array(WORKERS.run(name, [partial(both_levels, x, setup) for x in tests]))
        past = (levels - medians[:, None]) * [1, 1, -1, -1] - special.ndtri(0.999)
        row(f"{name} {target}", *(f"{x:.1f}" for x in np.nanmedian(past, axis=0)))


Operator = Callable[[Setup, Curve, Array], Batch]  # runs tests on specimens of these strengths


def obeying(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    return run_tests(Procedure(setup), curve, drawn).data


class Case(NamedTuple):
    """A set-up for a true median, with the figures that the judging prior was designed to give."""

    label: str
    setup: Callable[[float], Setup]
    expected: tuple[int, ...] = ()  # good lots passed, in %, for each of SPREADS
    operator: Operator = obeying


def between(name: str, low: float, high: float, **options: object) -> Callable[[float], Setup]:
    return lambda median: Setup.of(name, low=median + low, high=median + high, **options)


def staircase(start: float, step: float, **options: object) -> Callable[[float], Setup]:
    return lambda median: Setup.of("bruceton", start=median + start, step=step, **options)


def as_measured(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    """Every shot is meant for the start, and its level is logged as measured."""
    levels = setup["start"] + np.random.default_rng(5).uniform(-0.02, 0.02, drawn.shape)
    return Batch(levels, curve.predictor(levels) > drawn)


def skipping(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    """One time in three, the operator goes twice as far as asked."""
    rule, rng = Procedure(setup).start(*drawn.shape[::-1]), np.random.default_rng(6)
    for strengths_now in drawn:
        levels = rule.propose().suggested
        if rule.done:
            leap = (levels - rule.levels[rule.done - 1]) * (rng.random(levels.size) < 1 / 3)
            levels = rule.grid.nearest(levels + leap)
        rule.observe(levels, curve.predictor(setup.rig.to_axis(levels)) > strengths_now)
    return rule.data


def pooling(setup: Setup, curve: Curve, drawn: Array) -> Batch:
    """A new test is begun every ten trials, and all are pooled."""
    parts = np.split(drawn, range(10, len(drawn), 10))
    return joined([obeying(setup, curve, part) for part in parts])


SPREADS = ((0.4, ""), (0.25, ""), (0.1, ""), (0.025, ""), (0.025, " if sigma is at most 2"))
NEYER, TAIL = {"sigma_guess": 1}, {"target": 0.999}
MEDIAN_CASES = (
    Case("Langlie, −3.3 to 4.7", between("langlie", -3.3, 4.7), (100, 100, 92, 64, 99)),
    Case("Langlie, −8 to 12", between("langlie", -8, 12), (98, 98, 98, 95, 99)),
    Case("Langlie, −1 to 1", between("langlie", -1, 1), (100, 100, 79, 23, 97)),
    Case("Langlie, 0.5 to 4.5", between("langlie", 0.5, 4.5), (40, 19, 3, 0, 15)),
    Case("Langlie, 0.5 to 2.5", between("langlie", 0.5, 2.5), (58, 29, 6, 1, 19)),
    Case("Bruceton from 1, by 1", staircase(1, 1), (100, 99, 86, 52, 98)),
    Case("Bruceton from 1, by 0.1", staircase(1, 0.1), (92, 60, 16, 5, 39)),
    Case("Neyer, −3.3 to 4.7", between("neyer", -3.3, 4.7, **NEYER), (100, 100, 99, 96, 100)),
    Case("levels of 0.5 ± 0.02", staircase(0.5, 1), (87, 57, 13, 2, 35), as_measured),
    Case("Bruceton from 1, by 2", staircase(1, 2)),
    Case("Bruceton from 0.75, by 1.5", staircase(0.75, 1.5)),
    Case("Bruceton from 1.5, by 3", staircase(1.5, 3)),
    Case("Bayes, −3.3 to 4.7", between("bayes", -3.3, 4.7)),
    Case("decreasing: Langlie, 0.5 to 2.5", between("langlie", 0.5, 2.5, decreasing=True)),
    Case("decreasing: Bruceton from 1, by 1", staircase(1, 1, decreasing=True)),
    Case("skipping: Bruceton from 3, by 0.5", staircase(3, 0.5), (), skipping),
    Case("skipping: Langlie, −1 to 3", between("langlie", -1, 3), (), skipping),
    Case("pooled: Langlie, −1 to 1", between("langlie", -1, 1), (), pooling),
    Case("pooled: Langlie, 0.5 to 2.5", between("langlie", 0.5, 2.5), (), pooling),
)
TAIL_CASES = (
    Case("Bayes, −4.3 to 5.7", between("bayes", -4.3, 5.7, **TAIL), (99, 99, 98, 98, 99)),
    Case("Bayes, −0.5 to 0.5", between("bayes", -0.5, 0.5, **TAIL), (100, 91, 66, 58, 74)),
    Case("Neyer, −4.3 to 5.7", between("neyer", -4.3, 5.7, **NEYER), (95, 95, 84, 79, 87)),
    Case("Langlie, −3.3 to 4.7", between("langlie", -3.3, 4.7), (69, 61, 29, 22, 41)),
    Case("Bruceton from 0, by 0.1", staircase(0, 0.1), (100, 35, 3, 1, 5)),
    Case("levels of 0.5 ± 0.02", staircase(0.5, 1), (), as_measured),
    Case("skipping: Bruceton from 0, by 0.5", staircase(0, 0.5), (), skipping),
    Case("pooled: Bruceton from 0, by 0.1", staircase(0, 0.1), (), pooling),
)
LOTS = 2000


def share_passed(data: Batch, rig: Rig, texts: list[str], plan: int) -> list[float]:
    """For each requirement, the share of lots passed by an operator who looks at every second trial
    from the eighth and at the planned end, and stops at a "met"."""
    requirements, passed = requirements_on(rig, texts), np.zeros((len(texts), data.size), bool)
    for trials in sorted({*range(FEWEST, data.trials + 1, 2), plan}):
        levels, goes = rig.from_axis(data.levels[:trials]), data.goes[:trials]
        terms = Terms(requirements, Look.PLANNED if trials == plan else Look.UNPLANNED)
        passed |= [x.met for x in judge(terms, Evidence(levels, goes, rig, simulated=True))]
    return passed.mean(axis=1).tolist()


def lots_passed(
    setup: Setup, operator: Operator, median: float, sigma: float, p: float, clause: str, seed: int
) -> list[float]:
    """The share passed of borderline lots, and of good ones: 2σ clear, or for a tail 8σ."""
    rig, plan = setup.rig, 20 if p == 0.5 else 30
    centre, drawn = float(rig.to_axis(median)), strengths(seed, plan * 3 // 2, LOTS)
    data = operator(setup, Curve(centre, 0.0, 1 / sigma), drawn)
    name, margin = ("median at least", -2 * rig.direction)
    if p != 0.5:
        name, margin = "all-fire 99.9% at most", 8
    levels = rig.from_axis(centre + sigma * (special.ndtri(p) + np.array([0, margin])))
    return share_passed(data, rig, [f"{name} {level:.9f}{clause}" for level in levels], plan)


def _cell(borderline: float, good: float, expected: float | None = None) -> str:
    low, high = (0, 100) if expected is None else (expected - 5, expected + 5)
    return f"{held(borderline, 0, 9)} / {held(good, low, high)}"


def careless() -> None:
    """Lots passed, in %: borderline / good. Levels are in σ from the true median. The columns have
    a σ of 40%, 25%, 10% and 2.5% of the median; and the last with σ stated to be at most 2."""
    for p, cases in ((0.5, MEDIAN_CASES), (0.999, TAIL_CASES)):
        for seed, case in enumerate(cases, 100):
            jobs = [
                partial(
                    lots_passed, case.setup(1 / share), case.operator, 1 / share, 1, p, clause, seed
                )
                for share, clause in SPREADS
            ]
            results = zip_longest(WORKERS.run(case.label, jobs), case.expected)
            row(case.label, *(_cell(*shares, expected) for shares, expected in results))


def log_scales() -> None:
    """As `careless`, on log scales; the columns have a σ of 0.03, 0.1 and 0.25 in log10."""
    narrow = Setup.of("langlie", low=30, high=60, log=True)
    cases = {
        "`type-12`, H50 of 30 cm": (on_preset("type-12"), 30),
        "`type-12`, H50 of 7 cm": (on_preset("type-12"), 7),
        "`bam-friction` by Bruceton, 100 N": (on_preset("bam-friction", design="bruceton"), 100),
        "`bam-fallhammer` by Bruceton, 6 J": (on_preset("bam-fallhammer", design="bruceton"), 6),
        "Langlie, 30 to 60, median 42": (narrow, 42),
        "Langlie, 30 to 60, median 27": (narrow, 27),
        "decreasing: the same, median 27": (narrow.changed(decreasing=True), 27),
    }
    for p in (0.5, 0.999):
        for seed, (label, (setup, median)) in enumerate(cases.items(), 200):
            if p == 0.5 or not setup.rig.decreasing:
                run = partial(lots_passed, setup, obeying, median)
                jobs = [partial(run, sigma, p, "", seed) for sigma in (0.03, 0.1, 0.25)]
                row(label, *(_cell(*shares) for shares in WORKERS.run(label, jobs)))


def says_met(test: Batch, setup: Setup, text: str, any_curve: bool) -> bool:
    recorded = recorded_test_of(test, Procedure(setup))
    spec = ReportSpec.of(recorded, AnalysisOptions(require=(text,), any_curve=any_curve))
    return decisions(spec)[0].verdict == Verdict.MET


def plans() -> None:
    """The chance of a "met" by `plan`, and the share of reports on other tests that say so."""
    cases = [
        (design("langlie", 4), 20, "median at least 9.5", False),
        (Setup.of("bruceton", start=10, step=1), 25, "median at most 11", False),
        (Setup.of("bruceton", start=10, step=1), 30, "mean + 3s at most 14", False),
        (design("neyer", 4), 30, "no-fire 0.1% at least 3", False),
        (design("bayes", 4, 0.999), 30, "all-fire 99.9% at most 17", False),
        (design("bayes", 4, 0.999), 30, "all-fire 99.9% at most 20", True),
    ]
    for seed, (setup, trials, text, any_curve) in enumerate(cases, 80):
        terms = Terms((read_requirement(text, ""),), Look.PLANNED, any_curve=any_curve)
        plan = Acceptance(Truth(10.3, 1), terms)
        expected = plan.rows(setup, trials)[-1]
        tests = each(simulated(setup, expected.trials, np.full(TESTS, 10.3), seed))
        met = np.mean(
            WORKERS.run(text, [partial(says_met, x, setup, text, any_curve) for x in tests])
        )
        label, chance = text + ", on any curve" * any_curve, 100 * expected.chance.value
        row(
            setup.rule.title,
            expected.trials,
            label,
            f"{chance:.1f}",
            held(met, chance - 5, chance + 5),
        )


if __name__ == "__main__":
    main(any_curve, price, careless, log_scales, plans)
