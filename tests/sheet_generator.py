"""Two imports into one session, drawn at random, for test_overlap.py and benchmarks/imports.py."""

import json
import random
import shlex
from collections import Counter
from pathlib import Path

import numpy as np
from samples import DESIGN_OPTIONS, flags
from typer.testing import CliRunner

from langlie_cli.cli.app import app
from langlie_cli.designs.setup import Procedure, Setup

KINDS = "grown", "mended", "rounded", "sorted", "separate"
DESIGNS = {name: (options, flags(name)) for name, options in DESIGN_OPTIONS.items()}
DESIGNS["one level"] = {"ladder": (60.0,), "each": 60}, "--design fixed --ladder 60 --each 60"
TAKE_TALLIES = "fixed", "run-down", "one level"


def langlie(line):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def fired(design, count, rng):
    setup = Setup.of(design.replace("one level", "fixed"), **DESIGNS[design][0])
    rule, shots = Procedure(setup).start(1, count), []
    for _ in range(count):
        level = float(rule.propose().suggested[0])
        shots.append((level, level > rng.gauss(48, 6)))
        rule.observe(np.array([level]), np.array([shots[-1][1]]))
    return shots


def with_a_slip(shots, rng):
    """With one outcome or level mistyped, or one row left out."""
    at = rng.randrange(len(shots))
    level, go = shots[at]
    slip = rng.choice([[(level, not go)], [(level + 7, go)], []])
    return [*shots[:at], *slip, *shots[at + 1 :]]


def write(name, shots, marks, as_counts):
    """`marks` has the heading and the cells of a column of dates or numbers, or is None."""
    header, rows = "level,outcome", [f"{level},{int(go)}" for level, go in shots]
    if as_counts:
        counts, levels = Counter(shots), dict.fromkeys(level for level, _ in shots)
        header = "level,goes,no-goes"
        rows = [f"{x},{counts[x, True]},{counts[x, False]}" for x in levels]
    if marks:
        header, rows = f"{marks[0]},{header}", map("{},{}".format, marks[1], rows)
    Path(name).write_text("\n".join([header, *rows, ""]), encoding="utf-8")


def second_import(kind, number, seed):
    """What becomes of the second sheet: `right`, `refused` or `wrong`, and what it was. The session
    is `lot`, in the present folder."""
    rng, design = random.Random(f"{seed} {kind} {number}"), [*DESIGNS][number % len(DESIGNS)]
    first, name = rng.randrange(6, 17), rng.choice(["a.csv", "b.csv"])
    true = second = fired(design, first + rng.randrange(4, 13), rng)
    earlier, is_live = true[:first], kind == "rounded"
    as_counts = design in TAKE_TALLIES and kind != "sorted" and rng.random() < 0.5
    days = ["2026-12-21"] * first + ["2026-12-22"] * (len(true) - first)
    by_row = {"shot": range(1, len(true) + 1), "date": days}
    heading = rng.choice([None, "date", *["shot"] * (not as_counts)])
    if as_counts and kind != "separate":
        by_row["date"] = days[:1] * len(true)
    marks = later_marks = heading and (heading, by_row[heading])
    if kind == "mended":
        earlier = with_a_slip(earlier, rng)
    elif kind == "rounded":
        second = [(round(level, 1), go) for level, go in true]
        second = with_a_slip(second[:first], rng) + second[first:] if number % 3 else second
    elif kind == "sorted":
        order = sorted(range(len(true)), key=true.__getitem__)
        second = [true[row] for row in order]
        later_marks = heading and (heading, [by_row[heading][row] for row in order])
    elif kind == "separate":
        second = true[first:] if rng.random() < 0.5 else fired(design, len(true) - first, rng)
        true, later_marks = earlier + second, heading and (heading, by_row[heading][first:])
    langlie(f"new lot {DESIGNS[design][1]}")
    if is_live:
        for _, go in earlier:
            langlie(f"record {int(go)}")
    else:
        write("a.csv", earlier, marks, as_counts)
        assert not langlie("import a.csv").exit_code
    write(name, second, later_marks, as_counts)
    words = f"{kind}; {design}; {name}; by {heading}{'; counts' * as_counts}"
    if langlie(f"import {name}").exit_code:
        return "refused", words
    trials = json.loads(langlie("status --json").stdout)["trials"]
    held = Counter((round(x["level"], 1), x["outcome"] == "go") for x in trials)
    return "right" if held == Counter((round(x, 1), go) for x, go in true) else "wrong", words


def is_told_on_page_1():
    """Whether the report gives the trials of each source, and so any that were taken as known."""
    report = json.loads(langlie("report --interval wald --json").stdout)
    return any(text.startswith(f"Of the {report['n']} trials: ") for text in report["warnings"])
