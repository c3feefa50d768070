"""The two promises: what a release printed is still printed, and what it wrote still opens."""

import json
import os
import shutil
from pathlib import Path

import pytest
import typer
from samples import LEVELS, OUTCOMES

from langlie_cli import Analysis, analyze, open_session
from langlie_cli.cli.app import app
from langlie_cli.session import codec

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
# Sentences may be reworded, and there may be more or fewer of them.
PROSE = {"warnings", "notes", "sentence", "recommendation", "advice", "remarks", "version"}
MOMENTS = {"time", "changed", "code"}
CURVE = "plan --mu 42 --sigma 5 --low 10 --high 90"
# By release, and by command or whole command line: the fields whose values may differ.
CHANGED = {
    "1.0.0": {
        "plan": {"value", "error", "half_width"},  # it plans on the limits that are now quoted
        "reopen": {"stored"},  # closing no longer replaces the report
    },
    # A corrected wrong result is no break. A session with a precision quotes only Bayes limits,
    # and `plan` now does too; and no option moves the limit that a verdict rests on.
    "1.1.0": {"plan": {"value", "error", "half_width", "bayes_share"}},
    "1.2.0": {
        f"{CURVE} --precision 9 --max-trials 10": {"value", "error", "half_width", "bayes_share"},
        "report type-12 --interval profile --at 40": {"requirements"},
        "report type-12 --interval bayes --linear": {"requirements"},
    },
}

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def differences(then, now, place, loose):
    """Where `now` fails a program that was written for `then`. New fields are no difference."""
    if place[-1] in loose:
        if type(now) is not type(then) and None not in (then, now):
            yield place, then, now
    elif isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from differences(value, now[key], (*place, key), loose)
            else:
                yield (*place, key), value, "missing"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, (*place, index), loose)
    elif isinstance(then, float):
        if now != pytest.approx(then, rel=1e-4, abs=1e-9):
            yield place, then, now
    elif isinstance(now, str):
        if now.replace(os.sep, "/") != then:  # they were frozen on Linux
            yield place, then, now
    elif (type(now), now) != (type(then), then):
        yield place, then, now


@each_release
def test_the_json_of_a_release_is_still_printed(lab, release):
    shutil.copytree(release, lab.folder, dirs_exist_ok=True)
    loose, changed, found = set(PROSE), CHANGED.get(release.name, {}), []
    for line, then in read(release / "printed.json").items():
        if line.startswith("record"):  # from here on, the entries are made today
            loose |= MOMENTS
        now = lab.json(line)
        if "designs" in then:  # `plan` may add a design after those that were asked for
            del now["designs"][len(then["designs"]) :]
        exempt = changed.get(line, changed.get(line.split()[0], set()))
        found += differences(then, now, (line,), loose | exempt)
    assert found == []


@each_release
def test_every_command_and_flag_of_a_release_is_still_there(release):
    group = typer.main.get_command(app)
    for name, flags in read(release / "flags.json").items():
        now = {flag for one in group.get_command(None, name).params for flag in one.opts}
        assert set(flags) <= now, name


@each_release
def test_the_sessions_of_a_release_open_whole_and_can_go_on(lab, release):
    shutil.copytree(release, lab.folder, dirs_exist_ok=True)
    for path in Path("sessions").glob("*.json"):
        content = path.read_bytes()
        assert codec.encode(codec.decode(content)) == content
        if lab.json("status", path.stem)["state"] == "closed":
            lab("reopen", path.stem)
        lab("record no-go -s", path.stem)
        before, after = json.loads(content), read(path)
        assert after["settings"] == before["settings"]
        assert after["events"][: len(before["events"])] == before["events"]


def test_the_python_api_of_1_0_0():
    session = open_session("events", RELEASES[0] / "sessions")
    name, trial, level, exact, unit, _reason, _warnings = session.next()
    assert (name, trial, level, exact, unit) == ("events", 6, 38.5, 38.375, "cm")
    number, level, go, suggested, exact, _time, note, amended, void, why = session.trials[1]
    assert (number, level, go, suggested, exact) == (2, 30.5, False, 30, 30)
    assert (note, amended, void, why) == ("", True, False, "")

    asked = Analysis((0.9,), (42,), 0.9, False, "profile", "probit", 0.01, 0.99, None)
    report = analyze(LEVELS, OUTCOMES, asked, cores=1, low=10, high=90, unit="cm")
    for found in (report.median, report.sigma, report.quantiles[0.9], report.probabilities[42]):
        estimate, low, high, profile_low, profile_high = found
        assert (low, high) == (profile_low, profile_high) == (found.low, found.high)
        assert low < estimate == found.estimate < high
    assert (report.mu, report.interval) == (pytest.approx(41.997205), "profile")
    assert report.to_dict()["warnings"] == list(report.warnings)
