"""Invented tables with a known answer, among columns that have nothing to do with it.

The tests read a few hundred of them, and benchmarks/tables.py thousands.
"""

import math
import random
from collections import Counter
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.tables import TableOptions, Unsettled, parse_table

PLAIN_LEVELS = ["level", "Drop height (cm)", "Load (N)", "Stress (MPa)", "Voltage", "dose"]
OTHER_LEVELS = ["Sa", "h", "Smax", "loads", "conc", "V0", "Wysokość", "Peak stress", "Gap width"]
OUTCOMES = ["Result", "outcome", "Fired", "Response", "Wynik", "event"]
WORDS = [("1", "0"), ("go", "no-go"), ("X", "O"), ("yes", "no")]
BYSTANDERS = {
    "trial": ["Trial", "No.", "n", "Specimen", "lp"],
    "time": ["Time", "Uhrzeit", "when"],
    "temperature": ["Temperature", "Temp (°C)", "T (°C)", "Test temperature", "T", "amb"],
    "mass": ["Mass (mg)", "m", "Sample mass", "Total mass", "Weight", "Einwaage"],
    "cycles": ["N", "N (kcycles)", "cycles", "No. of cycles", "Cycle count", "Nf", "Count"],
    "size before": ["Thickness (mm)", "Height", "Sample height", "Diameter", "d0"],
    "size after": ["Height after test", "Final thickness", "Dent (mm)", "Gap", "Distance", "d1"],
}
CLEAN = {"trial": ["Trial", "No."], "time": ["Time"], "temperature": BYSTANDERS["temperature"][:4]}


class Invented(NamedTuple):
    text: str
    trials: list[tuple[float, bool]]


def _run(rng):
    """The trials of one test, by one of the ways in which labs choose and list levels."""
    median = rng.choice([4, 40, 300]) * rng.uniform(0.8, 1.5)
    sigma, size = median * rng.uniform(0.04, 0.15), rng.randint(8, 40)
    step = round(sigma * rng.uniform(0.6, 1.6), 2)
    design = rng.choice(["bruceton", "bruceton", "halving", "measured", "spread", "fixed"])
    level, trials = median + rng.gauss(0, sigma), []
    for number in range(size):
        if design == "spread":  # as a D-optimal design: to either side, whatever the outcome
            level = median + sigma * rng.gauss(rng.choice([-1.1, 1.1]), 0.4)
        elif design == "fixed":
            level = median + step * (5 * number // size - 2)
        tested = round(level + (rng.gauss(0, step / 4) if design == "measured" else 0), 2)
        go = tested > rng.gauss(median, sigma)
        trials.append((tested, go))
        move = step * rng.uniform(0.2, 2) if design == "halving" else step
        level += -move if go else move
    if rng.random() < 0.15:
        rng.shuffle(trials)
    return trials


def _bystander(kind, trials, rng):
    size = len(trials)
    if kind == "trial":
        return [str(number + 1) for number in range(size)]
    if kind == "time":
        return [f"{9 + number * 7 // 60}:{number * 7 % 60:02}" for number in range(size)]
    if kind == "temperature":
        drift, decimals = rng.choice([0, 2]) / size, rng.randint(0, 1)
        return [f"{rng.gauss(21 + drift * n, 0.4):.{decimals}f}" for n in range(size)]
    if kind == "cycles":
        limit = rng.choice([2000, 10**7])
        lives = (round(limit * math.exp(-rng.uniform(0.2, 3))) for _ in trials)
        return [str(life if go else limit) for life, (_, go) in zip(lives, trials, strict=True)]
    effect = rng.choice([0, 1, 4, -1, -4]) if kind == "size after" else 0
    mean, spread = rng.choice([(5.2, 0.06), (35, 1.5), (120, 8)])
    decimals = rng.choice([0, 1, 2] if spread > 1 else [1, 2])
    return [f"{rng.gauss(mean + spread * effect * go, spread):.{decimals}f}" for _, go in trials]


def invented(seed, clean=False):
    """A clean table has only a trial number, a time and a temperature beside its level."""
    rng = random.Random(seed)
    trials, (go, no_go) = _run(rng), rng.choice(WORDS)
    columns = [
        [rng.choice(rng.choice([PLAIN_LEVELS, OTHER_LEVELS])), *(repr(x) for x, _ in trials)],
        [rng.choice(OUTCOMES), *(go if y else no_go for _, y in trials)],
    ]
    names = CLEAN if clean else BYSTANDERS
    for kind in names if clean else rng.sample(list(names), rng.randint(1, 4)):
        columns.append([rng.choice(names[kind]), *_bystander(kind, trials, rng)])
    rng.shuffle(columns)
    return Invented("".join(",".join(row) + "\n" for row in zip(*columns, strict=True)), trials)


def _is_right(table, trials):
    return [(trial.level, trial.go) for trial in table.trials] == trials


def _can_be_answered(content, options, trials):
    """Whether some answers to the questions lead to the right trials."""
    try:
        return _is_right(parse_table(content, "t", options), trials)
    except Unsettled as question:
        answered = (choice.applied_to(options) for choice in question.choices)
        return any(_can_be_answered(content, one, trials) for one in answered)
    except LanglieError:
        return False


def verdict(table):
    content = table.text.encode()
    try:
        read = parse_table(content, "t", TableOptions())
    except Unsettled:
        answerable = _can_be_answered(content, TableOptions(), table.trials)
        return "asks" if answerable else "asks, without the right choice"
    except LanglieError:
        return "refused"
    if _is_right(read, table.trials):
        return "right, with a warning" if read.warnings else "right"
    # Only a warning about the choice of columns excuses a wrong choice.
    warned = any("-column" in warning for warning in read.warnings)
    return "wrong, with a warning" if warned else "wrong"


def verdicts(seeds, clean=False):
    return Counter(verdict(invented(seed, clean)) for seed in seeds)
