"""Data and helpers that several test files use."""

import numpy as np

from langlie_cli.designs.setup import Procedure, Setup

# Neyer, Technometrics 36 (1994), Table 1.
NEYER_LEVELS = [1.0, 1.2, 1.4, 1.8, 2.6, 4.2, 3.4, 3.8, 4.0, 4.1]
NEYER_LEVELS += [4.28, 4.52, 5.55, 5.24, 6.37, 6.08, 7.38, 7.09, 6.89, 6.74]
NEYER_OUTCOMES = "00000100000010101111"
NEYER_OPTIONS = "--design neyer --low 0.6 --high 1.4 --sigma-guess 0.1 --resolution 0.01"

# Invented: these give μ = 41.997205 and σ = 1.329233.
LEVELS = [50, 30, 40, 65, 52.5, 41.5, 26, 33.5, 43, 38, 40.5, 52.5, 46.5, 42.5]
OUTCOMES = "10011100100110"

# Outcomes that give overlap and bounded limits under `--low 10 --high 90`.
RUN = "gnggnnnggnngngggnngggnnnngnngg"

DESIGN_OPTIONS = {
    "langlie": {"low": 10.0, "high": 90.0},
    "bruceton": {"start": 50.0, "step": 4.0},
    "robbins-monro": {"start": 50.0, "gain": 23.0},
    "neyer": {"low": 10.0, "high": 90.0, "sigma_guess": 7.0},
    "3pod": {"low": 10.0, "high": 90.0, "sigma_guess": 7.0, "fit_trials": 12, "target": 0.9},
    "threshold": {"start": 60.0, "ladder": (10.0, 20.0, 40.0, 50.0, 60.0, 80.0)},
    "bayes": {"low": 10.0, "high": 90.0, "target": 0.1},
    "fixed": {"ladder": (50.0, 40.0, 60.0, 20.0), "each": 3},
    "run-down": {"start": 50.0, "step": 4.0, "each": 3},
}


def flags(design):
    """A --target may follow the name."""
    design, *target = design.split()
    typed = {k: ",".join(map(str, np.ravel(x))) for k, x in DESIGN_OPTIONS[design].items()}
    pairs = (f"--{name.replace('_', '-')} {text}" for name, text in typed.items())
    return " ".join([f"--design {design}", *pairs, *(f"--target {p}" for p in target)])


def followed(outcomes, **options):
    """The suggested levels when each is tested, and the next one."""
    rule, levels = Procedure(Setup.of(**options)).start(1, len(outcomes)), []
    for outcome in outcomes:
        levels.append(float(rule.propose().suggested[0]))
        rule.observe(np.array(levels[-1:]), np.array([outcome == "g"]))
    return [*levels, float(rule.propose().suggested[0])]
