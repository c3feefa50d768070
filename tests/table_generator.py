"""Invented tables with a known answer, among columns that have nothing to do with it.

The tests read a few hundred of them, and benchmarks/tables.py thousands.
"""

import math
import random
import statistics
from collections import Counter
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.tables import TableOptions, Unsettled, parse_table

KINDS = {
    "clean": "With trial, time and temperature",
    "bystanders": "Among bystanders",
    "rivals": "With unknown counts, stray flags or a second cause",
}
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
RIVALS = {
    "flag": ["Angle", "Guard", "Primed", "Retest", "Checked", "Fired"],
    "label": ["Supplier", "Material", "Tester", "Lot"],
    "setting": ["Propellant load (gr)", "Charge", "Drop height", "Dial", "Pressure"],
    "second cause": ["Thickness (mm)", "Density", "Temperature", "Gap", "age"],
}
BESIDE_COUNTS = ["trial", "temperature", "mass", "flag", "flag", "label"]
TESTED = ["Tested", "n", "Trials", "Total", "exposed", "inspected", "Sample size"]
GOES = ["Fires", "goes", "Ignited", "dead", "Cracked", "failed", "No. killed", "Zündungen"]
NO_GOES = ["Quiet", "alive", "whole"]
CLEAN = {"trial": ["Trial", "No."], "time": ["Time"], "temperature": BYSTANDERS["temperature"][:4]}


class Invented(NamedTuple):
    text: str
    trials: list[tuple[float, bool]]  # in counts per level, the goes of a row come first


def _run(rng):
    """The level and threshold of each trial, by one of the ways in which labs choose levels."""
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
        threshold = rng.gauss(median, sigma)
        trials.append((tested, threshold))
        move = step * rng.uniform(0.2, 2) if design == "halving" else step
        level += -move if tested > threshold else move
    if rng.random() < 0.15:
        rng.shuffle(trials)
    return trials


def _bystander(kind, heading, run, rng):
    size, trials = len(run), [(level, level > threshold) for level, threshold in run]
    if kind == "flag":  # a gun fires every round, whatever the round then does
        share = 1 if heading == "Fired" else rng.choice([0, 0, 0.2, 0.5, 1])
        words = rng.choice([("0", "1"), ("0", "1"), ("no", "yes")])
        return [words[rng.random() < share] for _ in run]
    if kind == "label":
        in_blocks = rng.random() < 0.5
        return [("north", "south")[2 * n >= size if in_blocks else n % 2] for n in range(size)]
    if kind in ("setting", "second cause"):  # as a charge sets a speed, or a plate resists it
        values = [pair[kind == "second cause"] for pair in run]
        mean, spread = statistics.mean(values), statistics.pstdev(values) or 1
        noise = rng.choice([0.1, 0.3, 0.5])
        return [f"{60 + round(2 * rng.gauss((x - mean) / spread, noise)) / 2}" for x in values]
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


def _trial_columns(rng):
    run, (go, no_go) = _run(rng), rng.choice(WORDS)
    trials = [(level, level > threshold) for level, threshold in run]
    return run, trials, [[rng.choice(OUTCOMES), *(go if y else no_go for _, y in trials)]]


def _count_columns(rng):
    """A ladder of levels with a few trials or many at each, which may stop short of the median."""
    rungs, each, start = rng.randint(4, 9), rng.choice([5, 10, 20, 50]), rng.choice([2, 15, 240])
    ratio, median = rng.choice([1.2, 1.5, 2]), rng.uniform(0.3, 1) * rungs
    levels = [round(start * ratio**rung, 1) for rung in range(rungs)]
    tested = [each - rng.choice([0, 0, 0, 0, 1, 2]) for _ in levels]
    goes = [
        sum(rung > rng.gauss(median, rungs / 4) for _ in range(n)) for rung, n in enumerate(tested)
    ]
    counts = list(zip(levels, tested, goes, strict=True))
    columns = [[rng.choice(GOES), *map(str, goes)], [rng.choice(TESTED), *map(str, tested)]]
    if rng.random() < 0.2:
        columns[1] = [rng.choice(NO_GOES), *(str(n - k) for _, n, k in counts)]
    if rng.random() < 0.2:
        columns.append(["pct", *(f"{100 * k / n:.0f}" for _, n, k in counts)])
    trials = [(level, index < k) for level, n, k in counts for index in range(n)]
    return [(level, 0) for level in levels], trials, columns


def invented(seed, kind):
    """A table of one of the KINDS. A clean one has a trial number, a time and a temperature."""
    rng = random.Random(seed)
    counted = kind == "rivals" and rng.random() < 0.4
    run, trials, columns = _count_columns(rng) if counted else _trial_columns(rng)
    heading = rng.choice(rng.choice([PLAIN_LEVELS, OTHER_LEVELS]))
    columns.append([heading, *(f"{level:g}" for level, _ in run)])
    names = CLEAN if kind == "clean" else BYSTANDERS | RIVALS
    if counted:
        others = rng.sample(BESIDE_COUNTS, rng.randint(1, 3))
    elif kind == "rivals":
        others = rng.sample(list(RIVALS), rng.randint(1, 2)) + rng.sample(list(BYSTANDERS), 1)
    else:
        others = CLEAN if kind == "clean" else rng.sample(list(BYSTANDERS), rng.randint(1, 4))
    for other in others:
        heading = rng.choice(names[other])
        columns.append([heading, *_bystander(other, heading, run, rng)])
    rng.shuffle(columns)
    return Invented("".join(",".join(row) + "\n" for row in zip(*columns, strict=True)), trials)


def _is_right(table, trials):
    return [(trial.level, trial.go) for trial in table.trials] == trials


def _can_be_answered(content, options, trials):
    """Whether some answers to the questions lead to the right trials."""
    try:
        table = parse_table(content, "t", options)
        if _is_right(table, trials):
            return True
        questions = table.questions
    except Unsettled as question:
        questions = [question]
    except LanglieError:
        return False
    answered = (choice.applied_to(options) for q in questions for choice in q.choices)
    return any(_can_be_answered(content, one, trials) for one in answered)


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
    # Only a warning that leads to the right columns excuses a wrong choice.
    answers = (choice.applied_to(TableOptions()) for q in read.questions for choice in q.choices)
    warned = any(_can_be_answered(content, options, table.trials) for options in answers)
    return "wrong, with a warning" if warned else "wrong"


def verdicts(seeds, kind):
    return Counter(verdict(invented(seed, kind)) for seed in seeds)
