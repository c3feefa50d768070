"""Tests to close, and the parts of their reports, for several test files."""

import re

from samples import RUN

LIMITS = "--low 10 --high 90 --unit cm --resolution 0.5"
RUN_DOWN = "new lot --design run-down --start 7 --step 1 --each 50 --unit in --sample P"


def box(lab, line):
    lines = re.search(r"┌.*?└", lab(line).stdout, re.DOTALL)[0]
    return " ".join(re.sub("[┌└┐─│]", " ", lines).split())


def page_1(lab, line):
    return lab.text(line).partition("Estimates and their methods")[0]


def finish(lab, name, sample, require="median at least 60"):
    lab(f"new {name} {LIMITS} --trials 20 --sample", sample, "--require", require)
    lab.record(RUN[:20], name)
    return lab.json("close", name)
