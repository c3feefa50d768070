"""Published and simulated runs with known answers, which `langlie selftest` puts through the
ordinary code."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from langlie_cli.api import Analysis, analyze


class Case(NamedTuple):
    name: str
    source: str
    levels: Sequence[float]
    outcomes: str  # 1 for a go
    design: dict[str, Any]  # the options of `langlie new`
    analysis: dict[str, Any]  # the arguments of Analysis
    # By its name, each answer's path in the report's JSON, and its value with any tolerance.
    answers: dict[str, tuple[str, Any] | tuple[str, float, float]]
    level_tolerance: float | None = None  # if the design must ask for these very levels


class Check(NamedTuple):
    name: str
    source: str
    expected: Any
    got: Any
    passed: bool
    tolerance: float = 0


def _numbers(text: str) -> list[float]:
    return [float(word) for word in text.split()]


def _beetles(model: str, median: float, sigma: float, point: float, chance: float) -> Case:
    """Bliss's beetle counts under one model, with the median, σ, 90% point and P(go) at 1.8."""
    doses = _numbers("1.6907 1.7242 1.7552 1.7842 1.8113 1.8369 1.8610 1.8839")
    killed, exposed = (6, 13, 18, 28, 52, 53, 61, 60), (59, 60, 62, 56, 63, 59, 62, 60)
    return Case(
        f"Beetles, {model}",
        "Bliss's (1935) beetle counts; the answers are from statsmodels",
        [dose for dose, count in zip(doses, exposed, strict=True) for _ in range(count)],
        "".join("1" * k + "0" * (n - k) for k, n in zip(killed, exposed, strict=True)),
        {},
        {"model": model, "quantiles": (0.9,), "at": (1.8,), "interval": "wald"},
        {
            "median": ("fit/mu", median, 1e-6),
            "sigma": ("fit/sigma", sigma, 1e-6),
            "90% point": ("quantiles/0/estimate", point, 1e-6),
            "P(go) at 1.8": ("at/0/estimate", chance, 1e-5),
        },
    )


def _demonstration(shots: int, verdict: str, far_below: int = 0) -> Case:
    """So many goes at the level required. No-goes far below it must not change the verdict."""
    source = "the binomial law: 0.9^29 is below 0.05, and 0.9^28 is not"
    required = {"require": "all-fire 90% at most 35"}
    name = f"{shots} goes in {shots}{', two levels' * bool(far_below)}"
    levels, outcomes = [10] * far_below + [35] * shots, "0" * far_below + "1" * shots
    return Case(name, source, levels, outcomes, {}, required, {"verdict": ("verdict", verdict)})


CASES = (
    Case(
        "Langlie",
        "simulated outcomes, with levels by gonogo (P. A. Roediger); limits by direct summation",
        _numbers(
            "49 65.5 57.25 36.625 46.9375 56.2188 51.5782 53.8985 52.7384 53.3184 67.6592 60.4888 "
            "56.6136 58.5512 57.5824 58.0668 57.8246 57.9457 57.8852 47.2551"
        ),
        "01100101001101010110",
        {"low": 16, "high": 82},
        {"interval": "bayes", "require": ("median >= 52", "median >= 53", "median >= 59")},
        {
            "lower limit": ("requirements/0/level", 52.117, 0.02),
            "upper limit": ("requirements/2/level", 58.898, 0.02),
            "median at least 52": ("requirements/0/verdict", "met"),
            "median at least 53": ("requirements/1/verdict", "not shown"),
            "median at least 59": ("requirements/2/verdict", "not met"),
        },
        level_tolerance=1e-4,
    ),
    Case(
        "Limits set too high",
        "invented outcomes; a flat curve fits them, and so does one with its median at 29",
        _numbers("45 37.5 33.8 31.9 30.9 30.4 30.2 30.3 30.2" + " 30.1" * 11),
        "11111101111111111111",
        {"low": 30, "high": 60},
        {"interval": "bayes", "require": ("median >= 20", "median >= 29", "median >= 31")},
        {
            "median at least 20": ("requirements/0/verdict", "not shown"),
            "median at least 29": ("requirements/1/verdict", "not shown"),
            "median at least 31": ("requirements/2/verdict", "not met"),
        },
    ),
    Case(
        "Likelihood limit",
        "invented outcomes; the limit by a direct search over the curves",
        _numbers("700 710 720 730 740 750 760 770 780 790 780 790 800 810 820"),
        "000000000100000",
        {},
        {"interval": "bayes", "require": ("V50 >= 800", "V50 >= 820")},
        {
            "lower limit": ("requirements/0/level", 806.382, 0.005),
            "V50 at least 800": ("requirements/0/verdict", "met"),
            "V50 at least 820": ("requirements/1/verdict", "not shown"),
        },
    ),
    Case(
        "Neyer",
        "Neyer, Technometrics 36 (1994), Table 1; the fit is from statsmodels",
        _numbers(
            "1 1.2 1.4 1.8 2.6 4.2 3.4 3.8 4 4.1 4.28 4.52 5.55 5.24 6.37 6.08 7.38 7.09 6.89 6.74"
        ),
        "00000100000010101111",
        {"design": "neyer", "low": 0.6, "high": 1.4, "sigma_guess": 0.1, "resolution": 0.01},
        {"interval": "wald"},
        {"median": ("fit/mu", 5.392185, 1e-5), "sigma": ("fit/sigma", 1.041225, 1e-5)},
        level_tolerance=0.005,
    ),
    Case(
        "3pod",
        "Wu and Tian, J. Stat. Plan. Inference 149 (2014), Table 1, trials 1 to 16",
        _numbers("5.5 16.5 11 13.8 10.1 14.7 10.4 11.7 9.7 7.3 7.8 8.1 12.2 8.5 11.8 11.7106"),
        "0101011110001011",
        {"design": "3pod", "low": 0, "high": 22, "sigma_guess": 3, "fit_trials": 15, "target": 0.9},
        {"interval": "wald"},
        {},
        level_tolerance=0.051,  # they are printed to 0.1
    ),
    Case(
        "Bruceton",
        'Wikipedia, "Bruceton analysis", example 1; the sums of Dixon and Mood (1948)',
        _numbers(
            "4 3.8 3.6 3.4 3.2 3.4 3.6 3.4 3.2 3.4 3.2 3.4 3.2 3.4 3.6 3.4 3.2 3.4 3.6 3.4 3.2 3.4 "
            "3.2 3 3.2 3.4 3.6 3.8 4 3.8 3.6 3.8 3.6 3.4 3.6 3.4 3.6 3.4 3.6 3.4 3.6 3.4 3.6 3.4"
        ),
        "11110011010100110011011000001101101010101010",
        {"design": "bruceton", "start": 4, "step": 0.2},
        {"interval": "wald", "require": "mean - 3s not below 2.7"},
        {
            "N": ("dixon_mood/N", 21),
            "A": ("dixon_mood/A", 37),
            "B": ("dixon_mood/B", 81),
            "mean": ("dixon_mood/mean", 3.4524, 5e-5),
            "s": ("dixon_mood/s", 0.25331, 5e-5),
            "mean - 3s at least 2.7": ("verdict", "not met"),
        },
        level_tolerance=1e-9,
    ),
    _beetles("probit", 1.7708524, 0.0506895, 1.8358136, 0.717362),
    _beetles("logit", 1.7717210, 0.0291798, 1.8358355, 0.724946),
    _beetles("cloglog", 1.7787530, 0.0453696, 1.8332213, 0.669503),
    _beetles("loglog", 1.7620077, 0.0464598, 1.8495312, 0.736406),
    _demonstration(29, "met"),
    _demonstration(28, "not shown"),
    _demonstration(29, "met", far_below=29),
    _demonstration(28, "not shown", far_below=29),
)


def checks_of(case: Case) -> list[Check]:
    report = analyze(case.levels, case.outcomes, Analysis(**case.analysis), **case.design)
    checks = []
    if (tolerance := case.level_tolerance) is not None:
        pairs = zip(report.recorded.audited, case.levels, strict=True)
        right = sum(abs(audited.exact - level) <= tolerance for audited, level in pairs)
        wanted = len(case.levels)
        checks.append(Check(f"{case.name}: levels", case.source, wanted, right, right == wanted))
    for name, (path, expected, *within) in case.answers.items():
        got: Any = report.to_dict()
        for step in path.split("/"):
            got = got[int(step) if step.isdigit() else step]
        passed = got is not None and abs(got - expected) <= within[0] if within else got == expected
        checks.append(Check(f"{case.name}: {name}", case.source, expected, got, passed, *within))
    return checks
