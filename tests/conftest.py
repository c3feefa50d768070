import compileall
import functools
import io
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from PIL import Image
from typer.testing import CliRunner

import langlie_cli
from langlie_cli.cli.app import app
from langlie_cli.cli.commands import new, record  # noqa: F401 (loaded once, for the forks)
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


def pytest_sessionstart():
    """Where Python keeps no bytecode, every process that a test starts would compile it anew."""
    compileall.compile_dir(Path(langlie_cli.__file__).parent, quiet=2)


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


class Fork:
    """As much of a Popen as the tests use."""

    def __init__(self, arguments, before):
        self._files = [tempfile.TemporaryFile() for _ in "12"]  # noqa: SIM115
        self._pid = os.fork()
        if not self._pid:
            try:
                sys.stdin = io.StringIO()
                sys.stdout, sys.stderr = (
                    io.TextIOWrapper(x, write_through=True) for x in self._files
                )
                exec(before, {})
                app(arguments)
            except SystemExit as stop:
                os._exit(stop.code or 0)
            finally:
                traceback.print_exc()
                os._exit(70)

    def communicate(self, timeout=None):
        self.returncode = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        return [os.pread(file.fileno(), 10**7, 0) for file in self._files]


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

    def follow(self, count, median, sigma, name=None, seed=0):
        """Follow the design with simulated specimens."""
        for strength in np.random.default_rng(seed).normal(median, sigma, count):
            session = Store(Path("sessions")).choose(name)
            go = (session.rule.propose().suggested[0] > strength) != session.rig.decreasing
            self.record("g" if go else "n", name)

    def close(self, name=None):
        """Without making the report."""
        store = Store(Path("sessions"))
        store.change(store.choose(name), entries.close)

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

    def forked(self, line, before=""):
        """As `process`, but where it can, a copy of this process that has its imports done."""
        return (
            Fork(shlex.split(line), before)
            if sys.platform == "linux"
            else self.process(line, before)
        )

    def finished(self, line, before="", fresh=False, **options):
        process = (
            self.process(line, before, **options) if fresh or options else self.forked(line, before)
        )
        out, err = process.communicate(timeout=120)
        assert b"Traceback" not in err, err.decode(errors="replace")
        return process.returncode, (out or b"").decode("latin-1"), err.decode("latin-1")


@pytest.fixture
def drawing():
    """Ask for this to have plots really drawn; elsewhere a blank picture saves the time."""


@functools.cache
def blank_picture():
    content = io.BytesIO()
    Image.new("L", (7, 3), 255).save(content, "PNG")
    return content.getvalue()


@pytest.fixture
def lab(tmp_path, monkeypatch, request):
    if "drawing" not in request.fixturenames:
        for view in ("html", "pdf_blocks"):
            monkeypatch.setattr(
                f"langlie_cli.report.views.{view}.picture", lambda *_: blank_picture()
            )
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith("LANGLIE_") or name in ("FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("langlie_cli.cli.shared.analysis_options.all_cores", lambda: 1)
    return Lab(tmp_path)


@pytest.fixture
def lot(lab):
    lab("new lot --low 10 --high 90 --unit cm --resolution 0.5 --trials 20")
    return lab


@pytest.fixture
def answer(lab, monkeypatch):
    """Run a command with these answers, all of which it must use. Returns all that it said."""

    def run(line, *answers, code=0):
        left, asked = list(answers), []

        def read_line(prompt):
            asked.append(prompt)
            return left.pop(0)

        with monkeypatch.context() as patch:
            patch.setattr("langlie_cli.cli.shared.console.can_ask", lambda: True)
            patch.setattr("langlie_cli.cli.shared.console.read_line", read_line)
            told = lab(line, code=code).stderr
        assert not left
        return "\n".join([*asked, told])

    return run


@pytest.fixture
def issued_by_1_3_0(lab):
    """Four tests that 1.3.0 passed wrongly, and three with sound verdicts. Only the ledgers are
    frozen, so blank files stand in for the reports."""
    shutil.copytree(Path(__file__).parent / "data/issued-1.3.0", "sessions")
    for path in Path("sessions").glob("*.json"):
        for kind in ("txt", "html", "pdf"):
            path.with_suffix(f".report.{kind}").touch()
    return lab
