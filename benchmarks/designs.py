"""The tables of docs/which-design.md. Arguments: the parts below."""

import numpy as np
from common import main, row, run_to_the_end

from langlie_cli.designs.options import TARGET
from langlie_cli.designs.registry import DESIGNS, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array, Batch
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
                estimates = done.model_free_estimate(p, np.arange(RUNS))
                if estimates is None:
                    estimates = Quantile(p).estimate(fit(done.data, Solver.quick("probit")))
                errors = np.nan_to_num(abs(estimates - truth.quantile(rig, p)), nan=np.inf)
                within = np.quantile(errors, 0.9, method="nearest")
                shown = f"{within:.2f}" if np.isfinite(within) else "none"
                cells.append(f"{shown} ({np.isinf(errors).mean():.0%})")
            print(f"| {rule.title} | {' | '.join(cells)} |", flush=True)


def cost() -> None:
    """The specimens that Bruceton and Neyer need to place the median and σ as well as set levels
    do: by the error that 9 tests in 10 stay within, from the fit, with good guesses."""

    def errors(batches: list[Batch]) -> Array:
        fits = [fit(data, Solver.quick("probit")) for data in batches]
        off = np.hstack([[x.mu - truth.mu, np.log(x.sigma)] for x in fits])
        return np.quantile(np.nan_to_num(abs(off), nan=np.inf), 0.9, axis=1, method="nearest")

    truth, sizes, adaptive = Truth(0.3, 1), np.arange(10, 301, 5), []
    for design in ("bruceton", "neyer"):
        setup = Setup.of(design, **rule_named(design).guess(Rig(), 0, 1, 0.5))
        data = truth.run(setup, (0,), sizes[-1], 1000).data
        adaptive.append(np.array([errors([Batch(data.levels[:n], data.goes[:n])]) for n in sizes]))
    run_down = Setup.of("run-down", start=0, step=1, each=10)
    for label, setup in (
        ("5 levels of 6", Setup.of("fixed", ladder=(-2, -1, 0, 1, 2), each=6)),
        ("Run-down, 10", run_down),
        ("Run-down, 25", run_down.changed(each=25)),
    ):
        drawn = truth.strengths((1,), setup.most_trials(0), 2000)
        batches = [data for _, data in run_to_the_end(setup, truth.curve(setup.rig), drawn)]
        own, trials = errors(batches), sum(x.trials * x.size for x in batches) / 2000
        needs = [
            [min(sizes[found[:, which] <= own[which]], default="over 300") for found in adaptive]
            for which in (0, 1)
        ]
        row(label, f"{trials:.0f}", f"{own[0]:.2f}", *needs[0], f"{own[1]:.2f}", *needs[1])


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
    main(which, cost, next_level)
