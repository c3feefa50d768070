"""All-fire and no-fire levels, verdicts and plans, from the product's own code.

Arguments: the parts below. σ is 1; the true median is drawn across the middle half of the range.
The tail's share of the risk was tuned on seed 9001, which is not used here.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from common import WORKERS, each, held, main, middle_half, recorded_test_of, row, simulated
from scipy import special, stats

from langlie_cli.analysis.decisions import decisions
from langlie_cli.analysis.estimates.fitted_test import FittedTest
from langlie_cli.analysis.estimates.limits import Limit, Limits, limit_by
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded_test import RecordedTest, SessionGoals
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.fitting.posterior import COARSE, Prior, posterior
from langlie_cli.requirements.reading import read_requirement
from langlie_cli.simulation.engine import run_tests, uniforms
from langlie_cli.simulation.truth import SHAPES, Truth
from langlie_cli.simulation.verdict_plan import Acceptance
from langlie_cli.verdict.terms import FEWEST, Look, Terms, Verdict

TESTS = 1000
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
    return Setup.of(name, low=-half, high=half, **own)


def limits_of(test: Batch, setup: Setup, reruns: int | None = None) -> Limits:
    return Limits(
        ReportSpec.of(recorded_test_of(test, Procedure(setup)), AnalysisOptions(reruns=reruns))
    )


def is_safe_on_any_curve(test: Batch, setup: Setup, p: float, side: int, truth: float) -> bool:
    """The level is at least as cautious as the Bayes limit on the long-tailed curve, so where that
    is safe the rest need not be worked out. A test with no level counts as unsafe."""
    limits = limits_of(test, setup)
    if limits.quotable and not limits.test.counts:
        long_tailed = FittedTest(limits.test.recorded, "loglog" if side > 0 else "cloglog")
        if side * (limit_by("bayes", long_tailed, Limit(Quantile(p), side, 0.05)) - truth) >= 0:
            return True
    return bool(side * (limits.on_any_curve(p, side, 0.05).level - truth) >= 0)


def any_curve() -> None:
    """Safe, in %, for the 99.9% and the 0.1% level: Langlie, Neyer, and Bayes aimed at 99.9%."""
    for seed, (label, quantile) in enumerate(CURVES.items()):
        medians, cells = middle_half(-5, 5, TESTS, seed), []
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
    finders = limits.one_sided, limits.on_any_curve
    return [find(p, side, 0.05).level for p, side in TAILS for find in finders]


def price() -> None:
    """On a normal curve, how far past the truth the all-fire and the no-fire level typically lie,
    as quoted and on any curve; 200 tests a row."""
    for name, target in (("langlie", 0.5), ("neyer", 0.5), ("bayes", 0.999), ("bayes", 0.5)):
        setup, medians = design(name, 5, target), middle_half(-5, 5, 200, 20)
        tests = each(simulated(setup, 30, medians, 20))
        levels = np.array(WORKERS.run(name, [partial(both_levels, x, setup) for x in tests]))
        past = (levels - medians[:, None]) * [1, 1, -1, -1] - special.ndtri(0.999)
        row(f"{name} {target}", *(f"{x:.1f}" for x in np.nanmedian(past, axis=0)))


def quoted_twice(
    test: Batch, setup: Setup, p: float, side: int
) -> tuple[float, float, float, bool]:
    usual, more = (limits_of(test, setup, reruns) for reruns in (2000, 4000))
    method, level = usual.one_sided(p, side, 0.05)
    again = more.one_sided(p, side, 0.05).level
    return level, again, usual.value("bayes", Limit(Quantile(0.5), 1, 0.5)), method == "bayes"


def usable() -> None:
    """20 trials, ±4σ; half of the tests each for all-fire and no-fire. Tests with a level within
    20σ of the truth; the farthest; safe; moved by under 5% with 4,000 re-runs; Bayes limits."""
    for seed, name in enumerate(("langlie", "neyer"), 30):
        setup, medians = design(name, 4), middle_half(-4, 4, TESTS, seed)
        tests, tails = each(simulated(setup, 20, medians, seed)), TAILS * (TESTS // 2)
        jobs = [partial(quoted_twice, x, setup, *t) for x, t in zip(tests, tails, strict=True)]
        level, again, centre, bayes = np.array(WORKERS.run(name, jobs)).T
        ps, sides = np.array(tails).T
        past = sides * (level - medians - special.ndtri(ps))
        steady = abs(again - level) < 0.05 * abs(level - centre)
        cells = held(np.mean(abs(past) <= 20), 100, 100), f"{np.nanmax(past):.1f}"
        cells += held(np.mean(past >= 0), 93, 100), held(steady.mean(), 90, 100)
        row(name, *cells, f"{bayes.mean():.0%}")


def in_session(test: Batch, setup: Setup, text: str, plan: int) -> RecordedTest:
    look = Look.PLANNED if test.trials == plan else Look.UNPLANNED
    goals = SessionGoals(require=(text,), look=look)
    return replace(recorded_test_of(test, Procedure(setup)), interval="bayes", goals=goals)


def first_verdict(
    test: Batch, setup: Setup, text: str, plan: int, looks: Array
) -> tuple[bool, int]:
    """Whether the first verdict that is reached says met, and after how many trials."""
    for trials in looks:
        so_far = Batch(test.levels[:trials], test.goes[:trials])
        limits = Limits(ReportSpec.of(in_session(so_far, setup, text, plan), AnalysisOptions()))
        if (found := decisions(limits)[0].verdict) != Verdict.NOT_SHOWN:
            return found == Verdict.MET, trials
    return False, test.trials


def worth_a_look(data: Batch, setup: Setup, p: float, levels: Array, plan: int) -> Array:
    """For each count and test, whether a coarse posterior is within twice the risk of a verdict.
    The other looks are passed over, to save time."""
    near = np.zeros((data.trials + 1, data.size), bool)
    for trials in range(FEWEST, data.trials + 1):
        some = Batch(data.levels[:trials], data.goes[:trials])
        found = posterior(some, Prior.of(some, setup.range, "probit"), "probit", COARSE)
        below = found.below(special.ndtri(p), levels[:, None])[:, 0]
        near[trials] = np.minimum(below, 1 - below) < (0.1 if trials == plan else 0.01)
        near[trials] |= ~some.has_limits
    return near


def watched(setup: Setup, p: float, margin: float, plan: int, seed: int, count: int) -> Array:
    """An operator who looks after every trial, and goes on to half as many again as planned."""
    medians = middle_half(*(setup.range or (-2, 2)), count, seed)
    data = simulated(setup, round(1.5 * plan), medians, seed)
    levels = medians + special.ndtri(p) + margin
    near, name = (
        worth_a_look(data, setup, p, levels, plan),
        "median" if p == 0.5 else "all-fire 99.9%",
    )
    jobs = [
        partial(first_verdict, x, setup, f"{name} at most {level:.9f}", plan, np.flatnonzero(looks))
        for x, level, looks in zip(each(data), levels, near.T, strict=True)
    ]
    return np.array(WORKERS.run(setup.design, jobs)).mean(axis=0)


def looks() -> None:
    """Borderline lots passed, in % of 2,000: the median (a plan of 25) and the 99.9% point (30).
    Then the mean trials for 1,000 lots whose median clears by 2σ."""
    setups = {f"Langlie, ±{half}σ": design("langlie", half) for half in (2, 4, 10)}
    setups |= {f"Bruceton, {x}σ": Setup.of("bruceton", start=0, step=x) for x in (0.5, 1, 2)}
    setups |= {"Neyer, ±4σ": design("neyer", 4)}
    setups |= {f"Bayes, ±{half}σ": design("bayes", half) for half in (4, 10)}
    for seed, (label, setup) in enumerate(setups.items(), 40):
        for_tail = setup.changed(target=0.999) if setup.design == "bayes" else setup
        passed = watched(setup, 0.5, 0, 25, seed, 2000), watched(for_tail, 0.999, 0, 30, seed, 2000)
        trials = watched(setup, 0.5, 2, 25, seed + 20, TESTS)[1]
        row(label, *(held(share, 0, 6.5) for share, _ in passed), f"{trials:.1f}")


def says_met(test: Batch, setup: Setup, text: str, any_curve: bool) -> bool:
    recorded = in_session(test, setup, text, test.trials)
    limits = Limits(ReportSpec.of(recorded, AnalysisOptions(any_curve=any_curve)))
    return decisions(limits)[0].verdict == Verdict.MET


def plans() -> None:
    """The chance of a "met" by `plan`, and the share of reports on other tests that say so."""
    cases = [
        (design("langlie", 4), 20, "median at least -0.5", False),
        (Setup.of("bruceton", start=0, step=1), 25, "median at most 1", False),
        (Setup.of("bruceton", start=0, step=1), 30, "mean + 3s at most 4", False),
        (design("neyer", 4), 30, "no-fire 0.1% at least -7", False),
        (design("bayes", 4, 0.999), 30, "all-fire 99.9% at most 7", False),
        (design("bayes", 4, 0.999), 30, "all-fire 99.9% at most 10", True),
    ]
    for seed, (setup, trials, text, any_curve) in enumerate(cases, 80):
        terms = Terms((read_requirement(text, ""),), Look.PLANNED, any_curve=any_curve)
        plan = Acceptance(Truth(0.3, 1), terms)
        expected = plan.rows(setup, trials)[-1]
        tests = each(simulated(setup, expected.trials, np.full(TESTS, 0.3), seed))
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
    main(any_curve, price, usable, looks, plans)
