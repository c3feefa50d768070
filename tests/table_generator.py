"""Invented tables with a known answer, among columns that have nothing to do with it.

The tests read a few hundred of them, and benchmarks/tables.py thousands.
"""

import math
import random
import statistics
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.tables import TableOptions, Unsettled, parse_table

KINDS = {
    "clean": "With trial, time and temperature",
    "bystanders": "Among bystanders",
    "rivals": "With unknown counts, stray flags or a second cause",
    "blocks": "Blocks side by side",
    "shared": "Several outcomes at one level",
    "narrowed": "With --go or --where, beside a flag",
    "serials": "Among serial numbers",
    "seldom": "With a seldom-filled measurement",
    "tally": "Tally sheets",
    "forms": "With titles, conditions and a foot",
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
TALLIES = [
    ("Fires", "No-fires"),
    ("Go", "No go"),
    ("Explosions", "Non-explosions"),
    ("Reactions", "No reactions"),
    ("X", "O"),
    ("+", "-"),
]
CLEAN = {"trial": ["Trial", "No."], "time": ["Time"], "temperature": BYSTANDERS["temperature"][:4]}
TITLES = [
    "Impact sensitivity test",
    "RDX lot 117",
    "Sample:,PETN,Operator:,J Smith",
    "Date,2026-12-14",
    "Drop mass,2.5,kg",
    "Temperature 21 °C; RH 45%",
    "All heights in cm",
    "Sample mass 35 mg,Grit 180",
    "Sandpaper,yes,Anvil,1",
    "Start,50,Step,5",
    "Calibrated,OK",
    "# written by rig 2",
    "Fallhammer nach BAM,,Prüfer: Müller",
]
FEET = [
    "H50,41.5",
    "Mean,41.5,cm",
    "Std dev,3.9",
    "Total,12",
    "Signed: Ann",
    "Checked by,,J. Smith",
    "Operator:,Ann",
    "X = go; O = no-go",
    "Page 1 of 1",
    "Remarks: none",
    "# end of run",
    "BLANK ROWS",
]
CONDITIONS = {"Lot": "117", "Operator": "AB", "Date": "14.12.2026", "Mass (kg)": "2.5", "Rig": "B"}


class Invented(NamedTuple):
    text: str
    trials: list[tuple[float, bool]]  # in counts per level, the goes of a row come first
    options: TableOptions = TableOptions()  # what the user says, which may be too little
    any_order: bool = False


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


def _text(columns):
    return "".join(",".join(row) + "\n" for row in zip_longest(*columns, fillvalue=""))


def _level_column(rng, trials):
    heading = rng.choice(rng.choice([PLAIN_LEVELS, OTHER_LEVELS]))
    return [heading, *(f"{level:g}" for level, _ in trials)]


def _blocks(rng):
    """Two to four blocks. The user names nothing, one block, all with one level, or each pair."""
    _, trials, (outcomes,) = _trial_columns(rng)
    parts = [outcomes, _level_column(rng, trials)][:: rng.choice([-1, -1, -1, 1])]
    level, outcome = parts.index(outcomes) ^ 1, parts.index(outcomes)
    if rng.random() < 0.5:
        parts.insert(
            0, [rng.choice(["Trial", "No.", "Drop"]), *_bystander("trial", "", trials, rng)]
        )
        level, outcome = level + 1, outcome + 1
    if rng.random() < 0.3:
        parts.append(["Temperature", *_bystander("temperature", "", trials, rng)])
    count, spacer = rng.randint(2, min(4, len(trials) // 4)), [[""]] * rng.randint(0, 1)
    tag = rng.choice(["{0}", "{0}", "{1} {0}", "{0}.{2}", "{3} {0}", None])
    size, columns, levels, results = math.ceil(len(trials) / count), [], [], []
    for block, start in enumerate(range(1, len(trials) + 1, size)):
        levels.append(str(len(columns) + level + 1))
        results.append(str(len(columns) + outcome + 1))
        tags = "ABCD"[block], block + 1, ["First", "Second", "Third", "Last"][block]
        for heading, *cells in parts:
            header = [tag.format(heading, *tags)] if tag else []
            columns.append([*header, *cells[start - 1 : start - 1 + size]])
        columns += spacer
    one = rng.randrange(len(levels))
    named = rng.choice(
        [
            ([], []),
            ([], results),
            ([levels[one]], results),
            ([levels[one]], [results[one]]),
            ([levels[one - 1]], [results[one]]),
            (levels[::-1], results),
            (levels, results),
        ]
    )
    return Invented(_text(columns), trials, TableOptions(*map(tuple, named)))


def _shared(rng):
    """Inspectors who each looked at the same flaws. The user names them all, and the level."""
    run, (go, no_go) = _run(rng), rng.choice(WORDS)
    names = rng.choice([["Ann", "Bo", "Cy"], ["Result 1", "Result 2"], ["Probe A", "Probe B"]])
    hits = {name: [x > rng.choice(run)[1] for x, _ in run] for name in names}
    columns = [[name, *(go if hit else no_go for hit in hits[name])] for name in names]
    columns.insert(rng.choice([0, 0, len(names)]), level := _level_column(rng, run))
    for other in rng.sample(["trial", "time", "temperature", "mass", "size before"], 2):
        heading = rng.choice(BYSTANDERS[other])
        columns.insert(
            rng.choice([0, len(columns)]), [heading, *_bystander(other, heading, run, rng)]
        )
    trials = [(x, hit) for name in names for (x, _), hit in zip(run, hits[name], strict=True)]
    options = TableOptions((str(columns.index(level) + 1),), tuple(names))
    return Invented(_text(columns), trials, options, any_order=True)


def _narrowed(rng):
    """A flag for a fair shot. The user says which word is a go, which shots are fair, or both."""
    trials = [(level, level > threshold) for level, threshold in _run(rng)]
    go, no_go = rng.choice([("CP", "PP"), ("crack", "whole"), ("fail", "pass"), ("1", "0")])
    (yes, no), flag = rng.choice([("Y", "N"), ("yes", "no")]), rng.choice(["Fair hit", "Fired"])
    fair = [index < 2 or rng.random() < 0.85 for index in range(len(trials))]
    columns = [
        _level_column(rng, trials),
        [
            rng.choice(["Penetration", "Plate", "Sample state"]),
            *(go if y else no_go for _, y in trials),
        ],
        [flag, *(yes if ok else no for ok in fair)],
    ]
    rng.shuffle(columns)
    where = (f"{flag}={yes}",) if go == "1" or rng.random() < 0.5 else ()
    kept = [trial for trial, ok in zip(trials, fair, strict=True) if ok or not where]
    return Invented(_text(columns), kept, TableOptions(go=() if go == "1" else (go,), where=where))


def _serials(rng):
    """Flaws with serial numbers, and a column of 0 and 1 under a heading that says nothing."""
    trials = [(level, level > threshold) for level, threshold in _run(rng)]
    trials = sorted(trials) if rng.random() < 0.5 else trials
    heading = rng.choice(["Probe2.seq1", "Operator 3", "Test 1", "Run A", "Insp7", "Sample hit"])
    columns = [_level_column(rng, trials), [heading, *(str(int(go)) for _, go in trials)]]
    for heading in rng.sample(
        ["Flaw no.", "Panel", "S/N", "Specimen ID", "Site"], rng.randint(1, 2)
    ):
        columns.append([heading, *map(str, rng.sample(range(2, 150), len(trials)))])
    rng.shuffle(columns)
    return Invented(_text(columns), trials)


def _seldom(rng):
    """A measurement that is taken on the first trial, and on every few after it."""
    run, trials, columns = _trial_columns(rng)
    heading, every = rng.choice(["Dent (mm)", "Sample mass", "Humidity", "d1"]), rng.randint(2, 7)
    cells = _bystander("mass", heading, run, rng)
    columns.append([heading, *("" if n % every else cell for n, cell in enumerate(cells))])
    return Invented(
        _text([[rng.choice(PLAIN_LEVELS), *_level_column(rng, run)[1:]], *columns]), trials
    )


def _tally(rng):
    """The goes and no-goes at each step of a Bruceton test, perhaps with Dixon and Mood's sums."""
    step, trials = rng.choice([0.5, 2, 5]), []
    level = median = 10 * step
    for _ in range(rng.choice([20, 25, 50])):
        trials.append((level, level > rng.gauss(median, step)))
        level += -step if trials[-1][1] else step
    levels = sorted({level for level, _ in trials}, reverse=rng.random() < 0.5)
    goes, no_goes = ([trials.count((x, go)) for x in levels] for go in (True, False))
    headings = rng.choice(TALLIES)
    columns = [[rng.choice(PLAIN_LEVELS), *levels], [headings[0], *goes], [headings[1], *no_goes]]
    if rng.random() < 0.3:
        steps = [sorted(levels).index(level) for level in levels]
        columns += [["i", *steps], ["i*n", *(i * n for i, n in zip(steps, goes, strict=True))]]
    text = _text([[*map(str, column)] for column in columns])
    total = f"Total,{sum(goes)},{sum(no_goes)}\n" * rng.randint(0, 1)
    return Invented(text + total, trials, any_order=True)


def _forms(rng):
    """A lab's form: titles above, the conditions in every row, and a foot or unused rows below."""
    run, trials, (outcomes,) = _trial_columns(rng)
    heading = rng.choice(["Height (cm)", "Height", "Drop height/cm", "Level", "Höhe [cm]"])
    columns = [
        ["Shot", *_bystander("trial", "", run, rng)],
        [heading, *_level_column(rng, run)[1:]],
    ]
    columns.append(outcomes)
    for name in rng.sample([*CONDITIONS], rng.randint(0, 3)):
        columns.append([name, *[CONDITIONS[name]] * len(run)])
    unused = "\n".join(f"{len(run) + number},," for number in range(1, 6))
    feet = sorted(rng.sample(FEET, rng.randint(0, 3)), key=lambda foot: foot != "BLANK ROWS")
    lines = [*rng.sample(TITLES, rng.randint(0, 4)), _text(columns), *feet]
    return Invented("\n".join(lines).replace("BLANK ROWS", unused), trials)


LAYOUTS = {
    make.__name__[1:]: make
    for make in (_blocks, _shared, _narrowed, _serials, _seldom, _tally, _forms)
}


def invented(seed, kind):
    """A table of one of the KINDS. A clean one has a trial number, a time and a temperature."""
    rng = random.Random(seed)
    if kind in LAYOUTS:
        return LAYOUTS[kind](rng)
    counted = kind == "rivals" and rng.random() < 0.4
    run, trials, columns = _count_columns(rng) if counted else _trial_columns(rng)
    columns.append(_level_column(rng, run))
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
    return Invented(_text(columns), trials)


def _is_right(read, table):
    order = sorted if table.any_order else list
    return order((trial.level, trial.go) for trial in read.trials) == order(table.trials)


def _can_be_answered(table, options, questions, depth=4):
    """Whether some answers to these questions, and to any that follow, give the right trials."""
    for choice in (choice for question in questions if depth for choice in question.choices):
        answered = choice.applied_to(options)
        try:
            read = parse_table(table.text.encode(), "t", answered)
            if _is_right(read, table) or _can_be_answered(
                table, answered, read.questions, depth - 1
            ):
                return True
        except Unsettled as question:
            if _can_be_answered(table, answered, [question], depth - 1):
                return True
        except LanglieError:
            continue
    return False


def verdict(table):
    try:
        read = parse_table(table.text.encode(), "t", table.options)
    except Unsettled as question:
        answerable = _can_be_answered(table, table.options, [question])
        return "asks" if answerable else "asks, without the right choice"
    except LanglieError:
        return "refused"
    if _is_right(read, table):
        return "right, with a warning" if read.warnings else "right"
    # Only a warning that leads to the right columns, or names the other blocks, excuses this.
    warned = (
        any("blocks side by side" in doubt for doubt in read.doubts) and table.options.level_column
    )
    warned = warned or _can_be_answered(table, table.options, read.questions)
    return "wrong, with a warning" if warned else "wrong"


def verdicts(seeds, kind):
    return Counter(verdict(invented(seed, kind)) for seed in seeds)
