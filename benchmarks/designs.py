"""The tables of docs/which-design.md and docs/next-level.md. Arguments: which, next_level."""

import numpy as np
from common import main

from langlie_cli.designs.options import TARGET
from langlie_cli.designs.registry import DESIGNS, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.simulation.engine import steps
from langlie_cli.simulation.truth import Truth

RUNS = 4000
GUESSES = {
    "good": (0, 1),
    "centre off by 3σ": (-3, 1),
    "σ 3× too large": (0, 3),
    "σ 3× too small": (0, 1 / 3),
}


def which() -> None:
    """30 trials. The error, in σ, that 9 tests in 10 stay within (the share with no estimate)."""
    truth, rig = Truth(0, 1), Rig()
    for p in (0.5, 0.99):
        print(f"\n| p = {p} | {' | '.join(GUESSES)} |")
        for design in DESIGNS:
            rule, cells = rule_named(design), []
            if not rule.takes_plan:
                continue
            for centre, sigma in GUESSES.values():
                options = rule.guess(rig, centre, sigma, p)
                options |= {"target": p} if TARGET in rule.options else {}
                done = truth.run(Setup.of(design, **options), (0,), 30, RUNS)
                estimates = done.own_estimate(p)
                if estimates is None:
                    estimates = Quantile(p).estimate(fit(done.data, Solver.quick("probit")))
                errors = np.nan_to_num(abs(estimates - truth.quantile(rig, p)), nan=np.inf)
                within = np.quantile(errors, 0.9, method="nearest")
                shown = f"{within:.2f}" if np.isfinite(within) else "none"
                cells.append(f"{shown} ({np.isinf(errors).mean():.0%})")
            print(f"| {rule.title} | {' | '.join(cells)} |", flush=True)


def next_level() -> None:
    """Christensen's example: limits ±1.5 and P(go) = Φ(3.333 + 9.999x)."""
    setups = {
        "Langlie, standard": Setup.of(low=-1.5, high=1.5),
        "Langlie, christensen": Setup.of(low=-1.5, high=1.5, rule="christensen"),
        "Robbins-Monro": Setup.of("robbins-monro", start=0, gain=0.5),
    }
    print("| Rule | Shape | Trials | Next: RMS, 99% within | Fit: bias, median error, RMS | Late |")
    for name, setup in setups.items():
        for shape, trials in (("probit", 50), ("probit", 1000), ("skewed-right", 1000)):
            truth = Truth(-1 / 3, 1 / 9.999, shape)
            rule, late = Procedure(setup).start(4000, trials), np.zeros(4000, bool)
            for _ in steps(rule, truth.curve(setup.rig), truth.strengths((0,), trials, 4000)):
                if 2 * rule.done > trials and hasattr(rule, "partner"):
                    late |= rule.partner < 0
            own = rule.propose().exact - truth.mu
            fits = fit(rule.data, Solver.quick("probit"))
            errors = fits.mu[fits.ok] - truth.mu
            print(
                f"| {name} | {shape} | {trials} | {np.sqrt(np.mean(own**2)):.4f}, "
                f"{np.quantile(abs(own), 0.99):.3f}, bias {own.mean():.4f} | {errors.mean():.4f}, "
                f"{np.median(abs(errors)):.4f}, {np.sqrt(np.mean(errors**2)):.4f} | "
                f"{late.mean():.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main(which, next_level)
