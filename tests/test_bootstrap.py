"""bootstrap.py, run as a program in a stand-in project, with real venvs and no network.

Putting pip into a venv and running it takes seconds, so all tests but one give it a stand-in pip.
"""

import copy
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

BOOTSTRAP = Path(__file__).parents[1] / "bootstrap.py"
pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("venv"), reason="this Python has no venv, as an embeddable one"
)
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")

PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
"""
PROGRAM = """
import os, sys, needed
print(os.path.basename(os.path.dirname(__file__)), os.path.basename(os.getcwd()), *sys.argv[1:])
sys.exit(3 if "refuse" in sys.argv else 0)
"""
BACKEND = """
import shutil
def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    shutil.copy("standin-1-py3-none-any.whl", wheel_directory)
    return "standin-1-py3-none-any.whl"
"""
# Runs bootstrap.py with the pip in $TEST_PIP in place of the one that comes with Python.
LAUNCHER = """
import os, shutil, sys, sysconfig, venv
def create(home, with_pip, **options):
    venv.EnvBuilder(**options).create(home)
    site = sysconfig.get_path("purelib", "venv", {"base": home})
    shutil.copytree(os.environ["TEST_PIP"], os.path.join(site, "pip"), dirs_exist_ok=True)
venv.create = create
del sys.argv[0]
with open(sys.argv[0], "rb") as file:
    exec(file.read(), {"__name__": "__main__", "__file__": sys.argv[0]})
"""
# Like pip, it leaves alone a package that seems to be there. $TEST_FAULT says what goes wrong.
PIP = """
import os, sys
fault, trial = os.environ["TEST_FAULT"], "--dry-run" in sys.argv
def put(name, text):
    path = os.path.join(os.path.dirname(__file__), "..", name)
    if not trial and not os.path.exists(path):
        with open(path, "w", encoding="utf-8") as file:
            file.write(text)
if fault == "offline" or (fault == "cut off" and not trial):
    sys.exit("ERROR: no network")
if fault == "early Ctrl-C" or (fault in ("Ctrl-C", "killed") and not trial):
    put("needed.py", "half a file")
    put("half_made.py", "")
    os.killpg(0, 9 if fault == "killed" else 2)
put("needed.py", "")
put("_standin.pth", os.getcwd())
if sys.argv[-1] == ".[test]":
    put("pytest.py", "import os, sys; print('pytest', os.path.basename(os.getcwd()), sys.argv[1:])")
"""


class Project:
    def __init__(self, base):
        self.root, self.desk, self.pip = base / "project", base / "desk", base / "pip"
        for folder in (self.root, self.desk, self.pip):
            folder.mkdir()
        shutil.copy(BOOTSTRAP, self.root)
        (self.root / "pyproject.toml").write_text(PYPROJECT)
        (self.root / "langlie_cli.py").write_text(PROGRAM)
        (self.pip / "__init__.py").touch()
        (self.pip / "__main__.py").write_text(PIP)

    def path(self, name):
        return Path(sysconfig.get_path(name, "venv", {"base": self.root / ".venv"}))

    def run(self, *arguments, fault="", cwd=None, launcher=("-ISc", LAUNCHER), **variables):
        env = {k: v for k, v in os.environ.items() if not k.startswith(("PIP_", "PYTHON"))}
        env |= {"PIP_NO_INDEX": "1", "PIP_CONFIG_FILE": os.devnull, "PIP_NO_CACHE_DIR": "1"}
        env |= {"TEST_PIP": str(self.pip), "TEST_FAULT": fault, **variables}
        done = subprocess.run(
            [sys.executable, *launcher, self.root / "bootstrap.py", *(arguments or ["run"])],
            cwd=cwd or self.desk,
            env=env,
            capture_output=True,
            text=True,
            timeout=120,
            start_new_session=True,  # the stand-in pip signals its whole group, as a terminal does
        )
        assert "Traceback" not in done.stderr
        return done

    def works(self, **options):
        """Check that this copy's program runs, and return the messages."""
        done = self.run(**options)
        assert (done.returncode, done.stdout) == (0, f"{self.root.name} desk run\n"), done.stderr
        return done.stderr

    def refusal(self, *arguments, **options):
        done = self.run(*arguments, **options)
        assert (done.returncode, done.stdout) == (1, "")
        return done.stderr

    def change(self):
        (self.root / "pyproject.toml").write_text(PYPROJECT + "# a new release\n")

    def remove_python(self):
        for program in self.path("scripts").glob("python*"):
            program.unlink()
            if os.name != "nt":
                program.symlink_to(self.desk / "removed")


@pytest.fixture
def new(tmp_path):
    return Project(tmp_path)


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("ready"))
    assert "Setting up" in project.works()
    return project, project.root.parent.rename(tmp_path_factory.mktemp("saved") / "ready")


@pytest.fixture
def ready(snapshot):
    """A project that is set up: made once, and put back in the same place for each test."""
    project, saved = snapshot
    shutil.copytree(saved, project.root.parent, symlinks=True)
    yield copy.copy(project)
    shutil.rmtree(project.root.parent)


def test_a_later_start_installs_nothing_and_passes_on_arguments_and_status(ready):
    done = ready.run("refuse", "--note", "a b", fault="offline")
    assert (done.returncode, done.stderr) == (3, "")
    assert done.stdout == "project desk refuse --note a b\n"


def test_the_tests_get_their_tools_and_run_in_the_project(ready):
    assert "The set-up failed" in ready.refusal("test", fault="offline")
    tested = ready.run("test", "-k", "a b").stdout
    assert tested == "pytest project ['--numprocesses=auto', '-k', 'a b']\n"
    assert ready.works(fault="offline") == ""


def test_a_removed_python_is_replaced_and_the_packages_are_kept(ready):
    ready.remove_python()
    assert "Warning" in ready.works(fault="offline")


def test_the_packages_of_another_python_version_are_not_kept(new):
    new.run("test")
    (new.path("purelib") / "needed.py").write_text("compiled for the old Python")
    (new.root / ".venv/pyvenv.cfg").write_text("home = removed\nversion = 3.10.1\n")
    new.remove_python()
    new.works()
    assert new.run("test").stdout.startswith("pytest")


def test_a_python_that_starts_but_finds_no_packages_is_not_trusted(ready):
    shutil.rmtree(ready.path("purelib"))  # as after an upgrade in place
    for _ in range(2):
        assert "The set-up failed" in ready.refusal(fault="offline")
    ready.works()


def test_stray_modules_are_not_run(new):
    for folder in (new.root, new.desk):
        for name in ("random", "shutil", "subprocess", "signal", "pip", "needed", "pytest"):
            (folder / f"{name}.py").write_text("raise SystemExit('a stray module ran')")
    (new.desk / "langlie_cli.py").write_text("raise SystemExit('a stray module ran')")
    assert new.run("test").stdout.startswith("pytest")
    new.works(launcher=(), PYTHONPATH=".")
    assert new.run(launcher=(), cwd=new.root).stdout == "project project run\n"


@posix
def test_ctrl_c_stops_the_set_up_and_the_next_starts_afresh(new):
    done = new.run(fault="Ctrl-C")
    assert (done.returncode, done.stdout) == (130, "")
    assert "Run the same command" in done.stderr
    new.works()


@posix
def test_an_update_that_was_killed_half_way_is_not_trusted(ready):
    ready.change()
    ready.run(fault="killed")
    assert (ready.path("purelib") / "half_made.py").exists()
    assert "The set-up failed" in ready.refusal(fault="offline")
    assert not (ready.path("purelib") / "half_made.py").exists()


@posix
def test_ctrl_c_while_waiting_for_the_network_costs_nothing(ready):
    ready.change()
    assert ready.run(fault="early Ctrl-C").returncode == 130
    ready.works(fault="offline")


@pytest.mark.parametrize("keep_original", [False, True])
def test_a_moved_or_copied_folder_runs_its_own_code_offline(ready, keep_original):
    old, ready.root = ready.root, ready.root.with_name("rig 2")
    old.rename(ready.root)
    if keep_original:
        shutil.copytree(ready.root, old, symlinks=True)
    assert "Warning" in ready.works(fault="offline")
    assert ready.works(fault="offline") == ""


def test_a_failed_update_warns_until_it_is_installed(ready):
    ready.change()
    for fault in ("cut off", "offline"):
        assert "Warning: could not update" in ready.works(fault=fault)
    assert "Warning" not in ready.works()


def test_a_venv_that_the_user_made_is_kept(ready):
    (ready.root / ".venv/installed").unlink()
    (ready.path("purelib") / "mine.py").touch()
    ready.works(fault="offline")
    ready.works()
    assert (ready.path("purelib") / "mine.py").exists()


def test_refusals_give_the_cause_and_a_remedy(new):
    (new.root / ".venv").touch()
    assert "Check that you can write to" in new.refusal()
    (new.root / "pyproject.toml").unlink()
    message = new.refusal()
    assert "pyproject.toml" in message and "Copy the whole project" in message


def wheel(folder, name, metadata=""):
    info = f"{name}-1.dist-info"
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as file:
        file.writestr(f"{name}.py", "")
        file.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\n{metadata}")
        file.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        file.writestr(f"{info}/RECORD", "")


def test_the_real_pip_installs_from_the_wheels_folder(new):
    wheels = new.root / "wheels"
    wheels.mkdir()
    message = new.refusal(fault="offline")
    assert "no network" in message and f"Fill {wheels}" in message

    new.pip = Path(pytest.importorskip("pip").__file__).parent
    (new.root / "backend.py").write_text(BACKEND)
    wheel(new.root, "standin", "Version: 1\nRequires-Dist: needed\n")
    wheel(wheels, "needed", "Version: 1\n")
    new.works()
    assert (new.path("purelib") / "needed-1.dist-info").exists()
