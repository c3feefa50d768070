"""The two promises: what any release stored still opens whole, and the JSON stays as documented."""

import json
import os
import shutil
from pathlib import Path

import pytest

from langlie_cli.session import codec
from langlie_cli.session.schema import VERSION

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
# Sentences may be reworded, and there may be more or fewer of them. Each is named by its key.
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
PROSE |= {"also", "reason", "found", "basis", "stored", "text"}
MOMENTS = {"time", "changed", "code"}


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_sessions_and_reports_of_a_release_open_whole(lab, release):
    shutil.copytree(release, lab.folder, dirs_exist_ok=True)
    for ledger in Path("sessions/revisions").glob("*/*.ledger"):
        issued, name = read(ledger), ledger.parent.name
        for kind in ("txt", "html", "pdf"):
            found = lab.json(f"verify sessions/{name}.report.{kind}")
            assert (found["state"], found["code"]) == ("current", issued["code"])
        assert lab.json("report", name) == issued["report"]
    for path in Path("sessions").glob("*.json"):
        content = path.read_bytes()
        assert codec.encode(codec.decode(content)) == content
        assert lab.json("report --interval bayes", path.stem)["n"] == len(lab.trials(path.stem))
        if lab.json("status", path.stem)["state"] == "closed":
            lab("reopen", path.stem)
        lab("record no-go -s", path.stem)
        before, after = json.loads(content), read(path)
        assert after["settings"] == before["settings"]
        assert after["events"][: len(before["events"])] == before["events"]


def test_the_releases_have_every_format():
    versions = {read(path)["version"] for x in RELEASES for path in x.glob("sessions/*.json")}
    assert versions == set(range(1, VERSION + 1))


def differences(then, now, place, loose):
    """Where `now` is not as in the snapshot. A field that is `loose` need only keep its type."""
    if place[-1] in loose:
        if type(now) is not type(then):
            yield place, then, now
    elif isinstance(then, dict) and isinstance(now, dict) and then.keys() == now.keys():
        for key, value in then.items():
            yield from differences(value, now[key], (*place, key), loose)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, (*place, index), loose)
    elif isinstance(then, float):
        if now != pytest.approx(then, rel=1e-4, abs=1e-9):
            yield place, then, now
    elif isinstance(now, str):
        if now.replace(os.sep, "/") != then:  # the snapshot was made on Linux
            yield place, then, now
    elif (type(now), now) != (type(then), then):
        yield place, then, now


def test_todays_json_matches_the_snapshot(lab):
    """After a deliberate change, `python tests/freeze.py snapshot` writes it anew."""
    shutil.copytree(RELEASES[-1], lab.folder, dirs_exist_ok=True)
    loose, found = set(PROSE), []
    for line, then in read(Path(__file__).with_name("snapshot.json")).items():
        if line.startswith("record"):  # from here on, the entries are made today
            loose |= MOMENTS
        now = lab.json(line, code=int(line == "verify --all"))  # most tests there have no report
        found += differences(then, now, (line,), loose)
    assert found == []
