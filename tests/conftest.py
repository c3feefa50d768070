import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from langlie_cli.cli.app import app
from langlie_cli.session import entries
from langlie_cli.session.state import Seen, Session
from langlie_cli.session.store import Store

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


class Lab:
    """Runs commands in an empty folder: in this process, or with `process` in a real one."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, line, *more, code=0, stdin=None):
        result = CliRunner().invoke(
            app, [*shlex.split(line), *map(str, more)], input=stdin, catch_exceptions=False
        )
        assert result.exit_code == code, result.output
        return result

    def json(self, line, *more, **options):
        printed = self(line, *more, "--json", **options).stdout
        return json.loads(printed, parse_constant=refuse_constant)

    def text(self, line, *more):
        """The output with its line breaks and boxes gone, to look for sentences in."""
        return " ".join(self(line, *more).stdout.replace("│", " ").split())

    def refused(self, line, *more, code=1):
        """The message of a command that must change no file."""
        before = self.files()
        result = self(line, *more, code=code)
        assert self.files() == before
        assert not result.stdout
        return result.stderr

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.name != ".lock")
        return {path: path.read_bytes() for path in paths if path.is_file()}

    def record(self, outcomes, name=None, note=""):
        """Follow the design with these outcomes, in one write."""
        store = Store(Path("sessions"))

        def follow(session):
            known = len(session.events)
            for outcome in outcomes:
                events = entries.record(session, Seen(outcome == "g"), note=note)
                session = Session(session.name, session.document.extended(events))
            return list(session.events[known:])

        store.change(store.choose(name), follow)

    def trials(self, *more):
        trials = self.json("status", *more)["trials"]
        return [(trial["trial"], trial["level"], trial["outcome"]) for trial in trials]

    def table(self, levels, outcomes, name="trials.csv"):
        rows = "".join(f"{x!r},{y}\n" for x, y in zip(levels, outcomes, strict=True))
        Path(name).write_text(f"level,outcome\n{rows}", encoding="utf-8")
        return name

    def process(self, line, before="", **options):
        """`before` is Python to run first, such as a fault to inject."""
        code = f"{before}\nfrom langlie_cli.__main__ import main\nmain()"
        streams = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
        }
        return subprocess.Popen(
            [sys.executable, "-c", code, *shlex.split(line)], **streams | options
        )

    def finished(self, line, before="", **options):
        process = self.process(line, before, **options)
        out, err = process.communicate(timeout=120)
        assert b"Traceback" not in err, err.decode(errors="replace")
        return process.returncode, (out or b"").decode("latin-1"), err.decode("latin-1")


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith("LANGLIE_") or name in ("FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("langlie_cli.cli.shared.reporting.all_cores", lambda: 1)
    return Lab(tmp_path)


@pytest.fixture
def lot(lab):
    lab("new lot --low 10 --high 90 --unit cm --resolution 0.5 --trials 20")
    return lab
