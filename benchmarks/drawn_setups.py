"""Set-ups drawn at random, which find what a list of cases does not. Sizes are in σ."""

from typing import NamedTuple

import numpy as np
from common import on_preset, strengths
from operators import obeying, pooling, shares_decided, skipping
from scipy import special

from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.parameters import Quantile, Sigma
from langlie_cli.session.history import design_words
from langlie_cli.simulation.engine import run_tests
from langlie_cli.verdict.evidence import Assumption, Evidence

SEED, LOTS = 2026, 400
# The first kind is judged at its planned look, on a linear scale. Each other differs in one way.
KINDS = (
    "plain",
    "rig presets",
    "log scales",
    "decreasing curves",
    "no-fire points",
    "pools",
    "skipped rungs",
    "an operator who peeks",
    "`mean + ks` with no sums",
    "tails with σ just at a stated S",
)
PEEKS, MEAN_AND_S, STATED_SIGMA = KINDS[-3:]
DESIGNS = "langlie", "bruceton", "fixed", "neyer", "bayes", "robbins-monro"
PRESETS = {"type-12": (10, 150), "bam-friction": (20, 250), "bam-fallhammer": (2, 30)}  # medians


class Drawn(NamedTuple):
    setup: Setup
    median: float  # on the axis, as is σ
    sigma: float
    trials: int


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def on_a_preset(rng: np.random.Generator) -> Drawn:
    name = rng.choice(list(PRESETS))
    median, sigma = np.log10(log_uniform(rng, *PRESETS[name])), log_uniform(rng, 0.02, 0.3)
    return Drawn(on_preset(name, design="bruceton"), median, sigma, int(rng.integers(10, 61)))


def on_any_rig(rng: np.random.Generator, kind: str, p: float) -> Drawn:
    """A half-range of 0.3 to 20, a centre up to 1.2 half-ranges or 4 off, and 10 to 60 trials."""
    designs = [x for x in DESIGNS if x != "bruceton" or kind != MEAN_AND_S]
    p = 0.5 if kind == MEAN_AND_S else p  # nobody aims a design at a mean + ks
    design, trials = rng.choice(designs), int(rng.integers(10, 61))
    sigma, median, rig = 1.0, log_uniform(rng, 2.5, 50), {}
    if kind == "log scales":
        sigma, median, rig = log_uniform(rng, 0.01, 0.3), 1.5, {"log": True}
    elif rng.random() < 1 / 6:
        median, rig = 0.0, {"unit": "°C"}
    direction = -1 if kind == "decreasing curves" else 1
    half = log_uniform(rng, 0.3, 20) * sigma
    centre = median + rng.uniform(-1, 1) * rng.choice([1.2 * half, 4 * sigma])
    rungs = centre + half * np.linspace(-1, 1, rng.integers(2, 6))
    start, *ladder = (float(f"{10**x if rig.get('log') else x:.6g}") for x in (centre, *rungs))
    low, high = ladder[0], ladder[-1]
    step, each = float(f"{half / 4:.3g}"), -(-trials // len(ladder))
    options = {
        "langlie": {"low": low, "high": high},
        "bruceton": {"start": start, "step": step},
        "fixed": {"ladder": ladder, "each": each},
        "neyer": {"low": low, "high": high, "sigma_guess": step},
        "bayes": {"low": low, "high": high, "target": p},
        "robbins-monro": {"start": start, "gain": 4 * step, "target": p},
    }
    setup = Setup.of(design, **options[design], **rig, decreasing=direction < 0)
    return Drawn(setup, direction * median, sigma, setup.most_trials(trials))


def wrong_verdicts(kind: str, number: int) -> tuple[float, float, str]:
    """The shares of borderline lots that one set-up calls met and not met, and that set-up."""
    rng = np.random.default_rng((SEED, KINDS.index(kind), number))
    p = 0.5 if rng.random() < 0.5 else float(rng.choice([0.9, 0.95, 0.99, 0.999]))
    if kind == "no-fire points":
        p = float(rng.choice([0.1, 0.05, 0.01, 0.001]))
    elif kind == STATED_SIGMA:
        p = float(rng.choice([0.9, 0.99, 0.999, 0.1, 0.01, 0.001]))
    elif kind == MEAN_AND_S:
        p = float(special.ndtr(deviations := rng.choice([-3, -2, 0, 1, 2, 3, 5])))
    drawn = on_a_preset(rng) if kind == "rig presets" else on_any_rig(rng, kind, p)
    setup, median, sigma, plan = drawn
    rig, point = setup.rig, median + sigma * special.ndtri(p)
    operator = {"pools": pooling, "skipped rungs": skipping}.get(kind, obeying)
    specimens = strengths(number, plan * 3 // 2 if kind == PEEKS else plan, LOTS)
    if setup.design in ("bruceton", "fixed") and rng.random() < 0.5:
        # Move the lot, so that the level required is the nearest rung that such a test reaches.
        rungs = obeying(setup, Curve(point, 0.0, 1 / sigma), specimens[:, :20]).levels.ravel()
        rung = rungs[abs(rungs - point).argmin()]
        median, point = median + rung - point, rung
    data = operator(setup, Curve(median, 0.0, 1 / sigma), specimens)
    side = rng.choice([-1, 1]) if p == 0.5 else np.sign(p - 0.5)
    name = f"mean {deviations:+}s" if kind == MEAN_AND_S else f"{p:.1%}"
    text = f"{name} {'<=' if side * rig.direction > 0 else '>='} {rig.from_axis(point):.9f}"
    text += " if sigma is at most 1" * (kind == STATED_SIGMA)
    (met,), (not_met,) = shares_decided(data, rig, [text], plan)
    truth = f"median {rig.from_axis(median):.4g}, σ {sigma:.3g}"
    return met, not_met, f"{kind}; {design_words(setup)}; {plan} trials; {truth}; {text}"


def intervals_held(number: int) -> tuple[list[float], str] | None:
    """How often one set-up's Bayes intervals hold the median, σ and the 99% point, among the tests
    that located their median; and that set-up. None if fewer than half did."""
    rng = np.random.default_rng((SEED, len(KINDS), number))
    kind = str(rng.choice(["plain", "rig presets", "log scales"], p=[0.7, 0.1, 0.2]))
    p = float(rng.choice([0.5, 0.5, 0.9, 0.99]))
    setup, median, sigma, plan = (
        on_a_preset(rng) if kind == "rig presets" else on_any_rig(rng, kind, p)
    )
    rule = run_tests(Procedure(setup), Curve(median, 0.0, 1 / sigma), strengths(number, plan, LOTS))
    evidence = Evidence.of_simulated(rule, np.arange(LOTS))
    if (located := evidence.locates("probit")).mean() < 0.5:
        return None
    truths = {
        Quantile(0.5): median,
        Sigma(): sigma,
        Quantile(0.99): median + sigma * special.ndtri(0.99),
    }
    shares = []
    for parameter, truth in truths.items():
        low, high = evidence.bayes_interval(Assumption("probit"), parameter, 0.025)[:, located]
        shares.append(float(np.mean((low <= truth) & (truth <= high))))
    truth = f"median {setup.rig.from_axis(median):.4g}, σ {sigma:.3g}"
    return shares, f"{design_words(setup)}; {plan} trials; {truth}"
