"""All-fire and no-fire levels, verdicts and plans, from the product's own code.

Arguments: the parts below. σ is 1, except on a log scale. The shares of the risk for a tail and
for a wide σ were tuned on seed 9001, which is not used here.
"""

from collections.abc import Callable
from functools import partial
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
from drawn_setups import KINDS, wrong_verdicts
from operators import Operator, as_measured, obeying, pooling, shares_decided, skipping
from scipy import special, stats

from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.safety_levels import Tail
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.simulation.engine import run_tests, uniforms
from langlie_cli.simulation.truth import SHAPES, Truth
from langlie_cli.simulation.verdict_plan import Acceptance
from langlie_cli.verdict.terms import Look, Terms, Verdict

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


def safety_level(
    test: Batch, setup: Setup, p: float, any_curve: bool, model: str = "probit"
) -> float:
    terms = Terms((), Look.PLANNED, model, any_curve)
    return Tail("", p, recorded_test_of(test, Procedure(setup)), terms, None).limit().level


def is_safe_on_any_curve(test: Batch, setup: Setup, p: float, side: int, truth: float) -> bool:
    """The level is at least as cautious as the one on the long-tailed curve, so where that is safe
    the rest need not be worked out. A test that gives no level claims nothing, and is safe."""
    long_tailed = "loglog" if side > 0 else "cloglog"
    levels = (safety_level(test, setup, p, on_any, long_tailed) for on_any in (False, True))
    return not all(side * (level - truth) < 0 for level in levels)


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
    """Each level on the normal curve and on any; infinitely far out where there is none."""
    return [
        np.nan_to_num(safety_level(test, setup, p, on_any), nan=side * np.inf)
        for p, side in TAILS
        for on_any in (False, True)
    ]


def price() -> None:
    """On a normal curve, how far past the truth the all-fire and the no-fire level typically lie,
    as quoted and on any curve; 200 tests a row."""
    for name, target in (("langlie", 0.5), ("neyer", 0.5), ("bayes", 0.999), ("bayes", 0.5)):
        setup, medians = design(name, 5, target), CENTRE + middle_half(-5, 5, 200, 20)
        tests = each(simulated(setup, 30, medians, 20))
        levels = np.array(WORKERS.run(name, [partial(both_levels, x, setup) for x in tests]))
        past = (levels - medians[:, None]) * [1, 1, -1, -1] - special.ndtri(0.999)
        row(f"{name} {target}", *(f"{x:.1f}" for x in np.median(past, axis=0)))


class Case(NamedTuple):
    """A set-up for a true median."""

    label: str
    setup: Callable[[float], Setup]
    operator: Operator = obeying


def between(name: str, low: float, high: float, **options: object) -> Callable[[float], Setup]:
    return lambda median: Setup.of(name, low=median + low, high=median + high, **options)


def staircase(start: float, step: float, **options: object) -> Callable[[float], Setup]:
    return lambda median: Setup.of("bruceton", start=median + start, step=step, **options)


SPREADS = ((0.4, ""), (0.25, ""), (0.1, ""), (0.025, ""), (0.025, " if sigma is at most 2"))
NEYER, TAIL = {"sigma_guess": 1}, {"target": 0.999}
MEDIAN_CASES = (
    Case("Langlie, −3.3 to 4.7", between("langlie", -3.3, 4.7)),
    Case("Langlie, −8 to 12", between("langlie", -8, 12)),
    Case("Langlie, −1 to 1", between("langlie", -1, 1)),
    Case("Langlie, 0.5 to 4.5", between("langlie", 0.5, 4.5)),
    Case("Langlie, 0.5 to 2.5", between("langlie", 0.5, 2.5)),
    Case("Bruceton from 1, by 1", staircase(1, 1)),
    Case("Bruceton from 1, by 0.1", staircase(1, 0.1)),
    Case("Neyer, −3.3 to 4.7", between("neyer", -3.3, 4.7, **NEYER)),
    Case("levels of 0.5 ± 0.02", staircase(0.5, 1), as_measured),
    Case("Bruceton from 1, by 2", staircase(1, 2)),
    Case("Bruceton from 0.75, by 1.5", staircase(0.75, 1.5)),
    Case("Bruceton from 1.5, by 3", staircase(1.5, 3)),
    Case("Bayes, −3.3 to 4.7", between("bayes", -3.3, 4.7)),
    Case("decreasing: Langlie, 0.5 to 2.5", between("langlie", 0.5, 2.5, decreasing=True)),
    Case("decreasing: Bruceton from 1, by 1", staircase(1, 1, decreasing=True)),
    Case("skipping: Bruceton from 3, by 0.5", staircase(3, 0.5), skipping),
    Case("skipping: Langlie, −1 to 3", between("langlie", -1, 3), skipping),
    Case("pooled: Langlie, −1 to 1", between("langlie", -1, 1), pooling),
    Case("pooled: Langlie, 0.5 to 2.5", between("langlie", 0.5, 2.5), pooling),
)
TAIL_CASES = (
    Case("Bayes, −4.3 to 5.7", between("bayes", -4.3, 5.7, **TAIL)),
    Case("Bayes, −0.5 to 0.5", between("bayes", -0.5, 0.5, **TAIL)),
    Case("Neyer, −4.3 to 5.7", between("neyer", -4.3, 5.7, **NEYER)),
    Case("Langlie, −3.3 to 4.7", between("langlie", -3.3, 4.7)),
    Case("Bruceton from 0, by 0.1", staircase(0, 0.1)),
    Case("levels of 0.5 ± 0.02", staircase(0.5, 1), as_measured),
    Case("skipping: Bruceton from 0, by 0.5", staircase(0, 0.5), skipping),
    Case("pooled: Bruceton from 0, by 0.1", staircase(0, 0.1), pooling),
)
LOTS = 2000


def lots_passed(
    setup: Setup,
    operator: Operator,
    median: float,
    sigma: float,
    p: float,
    clause: str,
    seed: int,
    plan: int | None = None,
) -> list[float]:
    """The share passed of borderline lots, and of good ones: 2σ clear, or for a tail 8σ."""
    rig, plan = setup.rig, plan or (20 if p == 0.5 else 30)
    most = setup.most_trials(plan * 3 // 2)  # nobody adds to a fixed ladder
    centre, drawn = float(rig.to_axis(median)), strengths(seed, most, LOTS)
    data = operator(setup, Curve(centre, 0.0, 1 / sigma), drawn)
    name, margin = ("median at least", -2 * rig.direction)
    if p != 0.5:
        name, margin = f"all-fire {p:.1%} at most", 8
    levels = rig.from_axis(centre + sigma * (special.ndtri(p) + np.array([0, margin])))
    texts = [f"{name} {level:.9f}{clause}" for level in levels]
    return shares_decided(data, rig, texts, plan)[0].tolist()


def _cell(borderline: float, good: float) -> str:
    return f"{held(borderline, 0, 9)} / {100 * good:.1f}"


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
            row(case.label, *(_cell(*shares) for shares in WORKERS.run(case.label, jobs)))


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


def hard_cases() -> None:
    """Set-ups in which a posterior alone passes too many lots, beside a few ordinary ones. In each
    row: the set-up for a true median, that median, σ, the point, the plan, and the goal for good
    lots in %."""
    in_log = Setup.of("langlie", low=30, high=60, log=True)
    log_staircase = Setup.of("bruceton", start=40, step=0.1, log=True)
    cold, cold_staircase = partial(between, "langlie", unit="°C"), staircase(0, 0.1, unit="°C")

    def two_levels(each: int) -> Callable[[float], Setup]:
        return lambda x: Setup.of("fixed", ladder=(x - 4, x + 1.644853627), each=each)

    cases = {
        "Langlie, ±4σ; σ of 25%": (between("langlie", -3.3, 4.7), 4, 1, 0.5, 20, 99),
        "the same, 10%": (between("langlie", -3.3, 4.7), 10, 1, 0.5, 20, 95),
        "Langlie, ±σ; 25%": (between("langlie", -1, 1), 4, 1, 0.5, 20, 81),
        "Bruceton by σ; 25%": (staircase(1, 1), 4, 1, 0.5, 20, 98),
        "Bruceton by 2σ": (staircase(1, 2), 10, 1, 0.5, 20, 100),
        "Bruceton by σ/2, from 6σ off, 15 trials": (staircase(-6, 0.5), 40, 1, 0.5, 15, 100),
        "Langlie, ±σ/2, in °C near 0": (cold(0.2, 1.2), 0, 1, 0.5, 20, 48),
        "Langlie, ±4σ, in °C near 0": (cold(-3.3, 4.7), 0, 1, 0.5, 20, 61),
        "Langlie, narrow, log σ of 0.25": (lambda _: in_log, 27, 0.25, 0.5, 20, 56),
        "99.9%: Bayes, ±5σ": (between("bayes", -4.3, 5.7, **TAIL), 10, 1, 0.999, 30, 99),
        "99.9%: Neyer, ±5σ": (between("neyer", -4.3, 5.7, **NEYER), 10, 1, 0.999, 30, 84),
        "99.9%: Bruceton by σ/10, in °C near 0": (cold_staircase, 0, 1, 0.999, 30, 21),
        "99.9%: Bruceton, log σ of 0.5": (lambda _: log_staircase, 40, 0.5, 0.999, 30, 33),
        "90%: Bruceton by 4σ, on a rung": (staircase(1.281551566, 4), 10, 1, 0.9, 30, 100),
        "95%: 25 shots there, 25 far below": (two_levels(25), 10, 1, 0.95, 50, 99),
        "95%: 59 and 59": (two_levels(59), 10, 1, 0.95, 118, 100),
    }
    jobs = [
        partial(lots_passed, setup(median), obeying, median, sigma, p, "", seed, plan)
        for seed, (setup, median, sigma, p, plan, _) in enumerate(cases.values(), 300)
    ]
    for (label, case), (borderline, good) in zip(cases.items(), WORKERS.run("", jobs), strict=True):
        row(label, held(borderline, 0, 10), held(good, case[-1] - 5, case[-1] + 5), case[-1])


def _wrong_cell(shares: Array) -> str:
    over = f"{(shares > 0.1).sum()} | {(shares > 0.25).sum()}"
    return f"{100 * shares.mean():.1f} | {over} | {100 * shares.max():.0f}"


def at_random() -> None:
    """Wrong verdicts on borderline lots, for set-ups drawn at random. A row gives the set-ups; then
    for "met" and for "not met" the mean share, the set-ups over 10% and over 25%, and the worst."""
    for kinds, count in ((KINDS[:1], 1000), (KINDS[1:-2], 1000), (KINDS[-2:], 800)):
        drawn = [(kinds[number % len(kinds)], number) for number in range(count)]
        results = WORKERS.run("", [partial(wrong_verdicts, *one) for one in drawn])
        shares = np.array([one[:2] for one in results])
        for kind in (*kinds, "all of those") if kinds[1:] else kinds:
            some = shares[[kind in (own, "all of those") for own, _ in drawn]].T
            row(kind, some.shape[1], *map(_wrong_cell, some))
        for met, not_met, words in (one for one in results if max(one[:2]) > 0.1):
            print(f"met {met:.0%}, not met {not_met:.0%}: {words}")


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
        plan = Acceptance(Truth(10.3, 1), (text,), Terms((), Look.PLANNED, any_curve=any_curve))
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
    main(any_curve, price, careless, log_scales, hard_cases, at_random, plans)
