"""Freeze a release for test_releases.py: `python tests/freeze.py`, with that release installed.

It writes tests/releases/VERSION, with sessions of every design and every kind of event, and then
tests/snapshot.json, the JSON that is printed for them. A frozen session is never edited. With the
argument `snapshot`, it writes only the snapshot.
"""

import contextlib
import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from langlie_cli import __version__, open_session

SNAPSHOT = Path(__file__).resolve().with_name("snapshot.json")
CM = "--unit cm --resolution 0.5"
SESSIONS = {
    "langlie": f"--low 10 --high 90 {CM} --trials 30 --operator Zoë --sample Invented --meta rh=45",
    "christensen": "--low 10 --high 90 --rule christensen --model logit",
    "bruceton": "--design bruceton --start 50 --step 4 --unit cm --rig-min 2 --rig-max 200",
    "ladder": "--design bruceton --start 40 --levels 20,28,36,40,44,48,52,60,80 --unit N",
    "log-gap": "--design bruceton --start 40 --step 0.05 --log --decreasing --resolution 0.1",
    "robbins-monro": "--design robbins-monro --start 50 --gain 20 --target 0.6",
    "neyer": f"--design neyer --low 10 --high 90 --sigma-guess 7 {CM}",
    "3pod": "--design 3pod --low 10 --high 90 --sigma-guess 7 --fit-trials 14 --target 0.9",
    "grouped": f"--low 10 --high 90 --target 0.16 {CM}",
    "bayes": f"--design bayes --low 10 --high 90 --target 0.1 --precision 5 {CM}",
    "friction": "--rig bam-friction --meta temperature=21 --sample Invented",
    "type-12": "--rig type-12 --mass 2.5 --sample Reference --require 'H50 at least 30'",
    "igniter": f"--low 10 --high 90 {CM} --trials 24 --model loglog --any-curve --no-fire 0.01 "
    "--require 'all-fire 99% at most 120'",
    "run-down": "--design run-down --start 44 --step 8 --each 6 --require 'mean + 2s at most 60'",
    "fixed": "--design fixed --ladder 50,35,42 --each 8",
    "v50": "--design bruceton --start 44 --step 4 --trials 24 "
    "--require 'V50 at least 35 if sigma is at most 8'",
    "beside": "--rig type-12 --mass 2.5 --sample Lot --reference type-12 --sigma-at-most 0.2 "
    "--require 'all-fire 99% at most 160'",
    "near": f"--low 10 --high 90 {CM} --trials 24 --require 'H50 not below 38 cm'",
}
ISSUED = "friction", "type-12", "beside"  # their reports are frozen too
STRENGTHS = [44, 35, 47, 39, 52, 41, 33, 45, 49, 38, 43, 55, 36, 42, 46, 30, 48, 40, 51, 37]
STRENGTHS += [44, 34, 50, 41]
EVERY_EVENT = [
    f"new events --low 10 --high 90 {CM}",
    "import paper.csv",
    "amend 2 --at 30.5 --reason misread",
    "record go --note smoke",
    "void 3 --reason jammed",
    "void 1 --reason slip",
    "void 1 --restore",
    "record no-go",
    "undo --reason early",
    "record go --at 41 --operator Lind",
    "limits --low 5 --rig-max 150 --resolution 0.25 --reason wider",
    "import sheet.csv --new all --spoiled spoiled",
    "note 'day two'",
    "close",
    "reopen --reason more",
    "recover events",
    "record no-go",
    "note damp --trial 5",
    "record spoiled --note 'peg broke'",
    "report --save --interval wald",
    "edit --require 'median below 80' --sigma-at-most 30",
    "edit --meta temperature=23 --from-trial 3",
    "edit --sample Edited --trials 9 --meta rh=50 --reason forgot",
]
SHEET = """Drop test of lot 7,,,
Date,Height (cm),Result,Remarks
2026-12-29,44,go,smoke
2026-12-29,38,spoiled,sample spilled
2026-12-30,38,no-go,
"""
TALLIES = [
    "new tray --design fixed --ladder 35 --require 'all-fire 90% at most 35'",
    "record 20/20 -s tray",
    "record 9/9 -s tray",
    "amend 21 8/9 -s tray --reason miscounted",
    "edit tray --date 2026-12-14",
]
CURVE = "--mu 42 --sigma 5 --low 10 --high 90"
PRINTED = [
    "list",
    "summary",
    "verify sessions/friction.report.pdf",
    "verify --all",
    "plan --like near",
    "report near",
    *(f"{command} tray" for command in ("status", "log", "report")),
    *(f"report {name}" for name in ("igniter", "run-down", "type-12", "v50", "beside")),
    "analyze langlie bruceton --require 'median at least 30'",
    f"plan {CURVE} --require 'median at least 30' --max-trials 10",
    *(
        f"{command} {name}"
        for name in ("friction", "bayes", "events")
        for command in ("status", "log")
    ),
    *(f"report {name} --interval profile --at 40" for name in [*SESSIONS, "events"]),
    "report langlie",
    "report bayes --no-fire 0.01",
    "report type-12 --interval bayes --linear",
    "trend Reference --confidence 0.5",
    "rigs type-12",
    "simulate --rig bam-friction --mu 2 --sigma 0.1 --runs 20",
    "report bruceton --interval wald --quantile 0.9 --one-sided --no-fire 0.01 --all-fire 0.99",
    "report neyer --interval fieller --confidence 0.9 --model logit",
    "compare langlie bruceton --interval profile",
    "analyze paper.csv --interval profile",
    f"simulate {CURVE} --runs 200 --quantile 0.9",
    f"simulate {CURVE} --runs 20 --design langlie,3pod --target 0.99 --interval wald",
    f"simulate {CURVE} --trace --trials 8",
    f"plan {CURVE} --precision 9 --max-trials 10",
    "export -s events",
    "next",
    "record go --at 33 --note again",
    "amend 6 go",
    "void 6 --reason dud",
    "undo",
    "note fine",
    "limits --high 95",
    "import paper.csv --new all",
    "close --interval profile",
    *(f"reopen {name}" for name in ("friction", "bruceton")),
    "record explosion -s friction",
    "limits --step 2 -s bruceton",
    "edit bayes --operator Ann",
    "new copy --like langlie",
]


def langlie(line):
    command = [sys.executable, "-m", "langlie_cli", *shlex.split(line)]
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL)
    expected = int(line.startswith("verify --all"))  # most of the closed tests have no report
    assert done.returncode == expected, (line, done.stderr)
    return done.stdout


def make_sessions():
    for name, options in SESSIONS.items():
        due = json.loads(langlie(f"new {name} {options} --json"))["next"]
        for strength in STRENGTHS:
            go = (due["level"] > strength) != ("--decreasing" in options)
            due = json.loads(langlie(f"record {int(go)} --json"))["next"]
        open_session(name).close()
    for name in ISSUED:
        langlie(f"close {name}")
    for line in TALLIES:
        langlie(line)
    open_session("tray").close()
    for line in EVERY_EVENT:
        if line.startswith("recover"):
            Path("sessions/events.json").unlink()
        langlie(line)


def freeze(target):
    Path("paper.csv").write_text("level,outcome\n50,go\n30,no-go\n", newline="\n")
    Path("sheet.csv").write_text(SHEET, newline="\n")
    make_sessions()
    for path in ("sessions/revisions/events", "sessions/.backup"):
        shutil.rmtree(path)
    for path in [*Path("sessions").glob("events.report.*"), Path("sessions/.lock")]:
        path.unlink()
    shutil.copytree(".", target)


def write_snapshot(release):
    shutil.copytree(release, ".", dirs_exist_ok=True)
    printed = {line: json.loads(langlie(f"{line} --json")) for line in PRINTED}
    lines = ",\n".join(f"{json.dumps(line)}: {json.dumps(one)}" for line, one in printed.items())
    SNAPSHOT.write_text(f"{{\n{lines}\n}}\n", newline="\n")


if __name__ == "__main__":
    releases = SNAPSHOT.with_name("releases")
    if sys.argv[1:] != ["snapshot"]:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            freeze(releases / __version__)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_snapshot(max(releases.iterdir()))
