"""The two promises: what a release printed is still printed, and what it wrote still opens."""

import json
import os
import shutil
from pathlib import Path

import pytest
import typer
from python_api import python_api

from langlie_cli.cli.app import app
from langlie_cli.session import codec

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
# A field is named by the end of its path, with no list indices. A field that may differ must keep
# its type, and may never become null. No verdict may differ at all.

# Sentences may be reworded, and there may be more or fewer of them.
PROSE = {
    "warnings",
    "notes",
    "sentence",
    "recommendation",
    "advice",
    "remarks",
    "alerts",
    "version",
}
PROSE |= {"result/also", *(f"requirements/{x}" for x in ("reason", "found", "basis", "condition"))}
MOMENTS = {"time", "changed", "code"}
# A corrected wrong result is no break. Each correction gives the last release that had the fault,
# the start of the command lines that show it, and the fields whose values may differ.
CORRECTED = [
    # Closing no longer replaces the report, and `plan` goes by the limits that are now quoted.
    ("1.0.0", "reopen", {"stored"}),
    ("1.0.0", "plan", {"fit_chance/value", "fit_chance/error"}),
    # A session with a precision quotes only Bayes limits, and `plan` now does too.
    ("1.2.0", "plan", {"rows/half_width", "rows/bayes_share"}),
    # No option moves the limit that a verdict rests on.
    ("1.2.0", "report type-12 --interval profile", {"requirements/method"}),
    # Judged limits, and all-fire and no-fire levels, no longer take the range on trust.
    ("1.3.0", "", {"requirements/level", "bounds/any_curve"}),
    ("1.3.0", "", {"bounds/quoted/level", "bounds/quoted/method", "quoted/is_conditional"}),
    ("1.3.0", "report bayes", {"bounds/level"}),
    ("1.3.0", "plan", {"chance/value", "chance/error", "rows/mean_trials"}),
    # A judged limit is no bolder than the likelihood limit, and every safety level is such a limit.
    ("1.4.0", "", {"requirements/level", "bounds/quoted/level", "bounds/any_curve"}),
    ("1.4.0", "", {"alternatives/bounds/level", "going_on/chance/value", "going_on/chance/error"}),
    ("1.4.0", "report bayes", {"bounds/level", "bounds/possible"}),
    ("1.4.0", "plan", {"chance/value", "chance/error", "rows/mean_trials"}),
    # With no fit, the words for a median have fewer digits, or give only the gap that it lies in.
    *(
        ("1.4.0", start, {"result/words", "result/interval"})
        for start in ("analyze paper.csv", "report v50", "report events", "close")
    ),
]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def corrected(release, line):
    def numbers(version):
        return [int(part) for part in version.split(".")]

    return {
        field
        for last, start, fields in CORRECTED
        if numbers(release.name) <= numbers(last) and line.startswith(start)
        for field in fields
    }


def differences(then, now, place, loose):
    """Where `now` fails a program that was written for `then`. New fields are no difference."""
    path = "".join(f"/{step}" for step in place[1:] if isinstance(step, str))
    if any(path.endswith(f"/{field}") for field in loose):
        if then is not None and type(now) is not type(then):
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
    loose, found = set(PROSE), []
    for line, then in read(release / "printed.json").items():
        if line.startswith("record"):  # from here on, the entries are made today
            loose |= MOMENTS
        # The frozen folders have closed tests with no report, which `verify --all` once passed.
        now = lab.json(line, code=int(line == "verify --all"))
        if "designs" in then:  # `plan` may add a design after those that were asked for
            del now["designs"][len(then["designs"]) :]
        found += differences(then, now, (line,), loose | corrected(release, line))
    assert found == []


@pytest.mark.parametrize("change", [{"verdict": "met"}, {"level": None}, {"reason": None}])
def test_no_exemption_covers_a_verdict_or_a_null(change):
    judged = {"verdict": "not shown", "level": 24.5, "reason": "it could be as low as 24.5"}
    then, now = ({"requirements": [one]} for one in (judged, judged | change))
    loose = PROSE.union(MOMENTS, *(fields for _, _, fields in CORRECTED))
    assert len([*differences(then, now, ("report",), loose)]) == 1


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


@each_release
def test_the_python_api_of_a_release_still_works(lab, release):
    shutil.copytree(release, lab.folder, dirs_exist_ok=True)
    then, now = read(release / "api.json"), python_api()
    assert set(then.pop("names")) <= set(now["names"])
    for name, parameters in then.pop("signatures").items():
        by_position = [one[:2] for one in parameters if "POSITIONAL" in one[1]]
        today = now["signatures"][name]
        assert [one[:2] for one in today[: len(by_position)]] == by_position, name
        assert {one[0] for one in parameters} <= {one[0] for one in today}, name
        assert {x[0] for x in today if x[2]} <= {x[0] for x in parameters if x[2]}, name
    del now["reports"][len(then["reports"]) :]
    assert [*differences(then, now, ("",), PROSE | corrected(release, ""))] == []
