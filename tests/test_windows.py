"""What differs on Windows. These run everywhere, and in CI under Wine too."""

import ast
import errno
import json
import os
import runpy
import sys
import tempfile
import tomllib
from pathlib import Path

import pypdf
import pytest
import typer

import langlie_cli
from langlie_cli import files
from langlie_cli.errors import LanglieError
from langlie_cli.known_answers import CASES
from langlie_cli.session.store import Store

AT_ONCE = "from langlie_cli.simulation import workers; workers.PATIENCE['spawn'] = 0"


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(files, "WINDOWS", True)


@pytest.fixture
def read_only_share(lab, monkeypatch):
    """A folder that looks writable and lets nothing be made in it. Asking twice fails the test,
    since on Windows that is the start of a hang."""
    share, refused = lab.folder / "share", []
    share.mkdir()

    def guarded(real):
        def call(path, *more, **options):
            if share not in Path(path).absolute().parents:
                return real(path, *more, **options)
            if refused:
                pytest.fail(f"{path} was tried after {refused[0]} was refused")
            refused.append(path)
            raise PermissionError(errno.EACCES, "Access is denied", str(path))

        return call

    monkeypatch.setattr(os, "mkdir", guarded(os.mkdir))
    monkeypatch.setattr(os, "open", guarded(os.open))
    return share


@pytest.fixture
def scanner(lab, monkeypatch):
    """Call it to keep a file from removal so many times. It returns the temporary folder."""
    temporary = lab.folder / "temporary"
    temporary.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setattr(files, "RETRIES", 3)
    monkeypatch.setattr("langlie_cli.cli.commands.selftest.CASES", CASES[:1])

    def hold(name, times):
        real, refusals = os.unlink, iter(range(times))

        def unlink(path, **options):
            if Path(path).name == name and next(refusals, None) is not None:
                raise PermissionError(errno.EACCES, "The file is in use", str(path))
            real(path, **options)

        monkeypatch.setattr(os, "unlink", unlink)
        return temporary

    return hold


def test_a_whole_test_in_a_folder_with_spaces_and_accents(lab):
    folder = Path("Prüfstand 2 (é)", "試験")
    env = os.environ | {"LANGLIE_DIR": str(folder)}
    lab('new "Lös 7" --rig bam-friction --sample µ-PETN --dir', folder)
    for line in ("record no-go", "undo", "record explosion", "record go"):
        assert lab.finished(line, env=env)[0] == 0
    for _ in range(6):
        lab("record no-go --dir", folder)
    code, out, err = lab.finished("close --json", env=env)
    assert code == 0, err
    assert json.loads(out)["threshold"]["lowest_go"] == 240
    assert "µ-PETN" in pypdf.PdfReader(folder / "Lös 7.report.pdf").pages[0].extract_text()


@pytest.mark.skipif(sys.platform == "linux", reason="workers are forked here, not spawned")
def test_a_neyer_report_is_the_same_on_two_cores(lab):
    lab("new lot --design neyer --low 10 --high 90 --sigma-guess 8")
    lab.follow(20, 50, 8)
    code, out, err = lab.finished("report --json --cores 2", AT_ONCE)
    assert code == 0, err
    assert json.loads(out)["interval"] == "calibrated"
    assert json.loads(out) == lab.json("report --cores 1")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("export con.csv --force", "device"),
        ("report --pdf NUL --force", "device"),
        ("report --html 'aux .html'", "device"),
        ("rigs type-12 --write com1.toml", "device"),
        ("rigs type-12 --write lpt1", "device"),
        ("export 12:30.csv", "cannot hold"),  # NTFS would hide it inside a file named 12
        ("report --pdf why?.pdf", "cannot hold"),
        ("report --pdf sessions/lot.json. --force", "end in a point"),  # the point is dropped
    ],
)
def test_a_file_is_not_given_a_name_that_means_something_else(lot, on_windows, command, words):
    lot.record("gn")
    assert words in lot.refused(command)


def test_a_name_that_only_starts_like_a_device_is_fine(lot, on_windows):
    lot.record("gn")
    lot("export console.csv")
    assert Path("console.csv").exists()


@pytest.mark.parametrize(
    ("path", "words"),
    [
        (r"C:\lab\con\lot.json", "con is the name of a device"),
        ('D:\\my lab"', "cannot hold"),  # what a program gets for "D:\my lab\"
        ("C:\\" + "folder\\" * 40 + "lot.json", "too long"),
        (r"C:\lab\..\lot.json", "Check the name"),
        (r"\\server\lab\lot.json", "Check the name"),
    ],
    ids=range(5),
)
def test_a_path_that_fails_is_told_its_true_fault(on_windows, path, words):
    error = OSError(errno.ENOENT, "No such file or directory")
    assert words in str(files.refusal("write", path, error))


@pytest.mark.parametrize("below", ["", "not/made/yet"])
def test_a_read_only_share_is_refused_at_once(lab, read_only_share, below):
    with pytest.raises(LanglieError, match=r"Cannot keep sessions in .*Access is denied"):
        Store(read_only_share / below).check_writable()


def test_selftest_fails_at_once_on_a_read_only_share(lab, read_only_share, monkeypatch):
    monkeypatch.setattr("langlie_cli.cli.commands.selftest.CASES", CASES[:1])
    checks = lab.json("selftest --dir", read_only_share, code=1)["checks"]
    (failed,) = (check for check in checks if not check["passed"])
    assert failed["name"] == "Storing" and "Access is denied" in failed["got"]


def test_a_kit_for_a_read_only_share_is_refused_at_once(read_only_share, monkeypatch):
    build = runpy.run_path(str(Path(__file__).parents[1] / "kit.py"))["build"]
    monkeypatch.setitem(build.__globals__, "python_version", lambda embeddable: "3.11")
    with pytest.raises(PermissionError, match="Access is denied"):
        build(Path("python.zip"), read_only_share)


@pytest.mark.parametrize("command", ["selftest", "demo --trials 4"])
def test_a_temporary_folder_is_removed_once_a_scanner_lets_go(lab, scanner, command):
    temporary = scanner(".lock", times=3)
    assert "could not be removed" not in lab(command).stderr
    assert not list(temporary.iterdir())


@pytest.mark.parametrize("command", ["selftest", "demo --trials 4"])
def test_a_file_that_a_scanner_keeps_is_named_and_is_no_failure(lab, scanner, command):
    temporary = scanner(".lock", times=100)
    told = lab(command).stderr
    (left,) = temporary.iterdir()
    assert f"{left} could not be removed" in told
    assert os.listdir(left) == [".lock"]


@pytest.mark.parametrize(("times", "left"), [(3, 0), (100, 1)])
def test_a_held_probe_does_not_make_a_folder_unwritable(scanner, times, left):
    parent, warnings = scanner("probe", times), []
    Store(parent / "sessions", warnings.append).check_writable()
    assert len(os.listdir(parent)) == len(warnings) == left


@pytest.mark.parametrize(("times", "flushes"), [(0, 1), (3, 1), (100, 0)])
def test_a_session_is_flushed_again_after_its_move(lot, on_windows, monkeypatch, times, flushes):
    """A scanner holds the moved file so many times. The trial is stored and confirmed anyway."""
    session, refusals, flushed = Path("sessions/lot.json"), iter(range(times)), []

    def held(path, mode="r", *more, real=Path.open, **options):
        if mode == "r+b" and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "The file is in use", str(path))
        return real(path, mode, *more, **options)

    def fsync(descriptor, real=os.fsync):
        real(descriptor)
        if os.path.samestat(os.fstat(descriptor), session.stat()):
            flushed.append(session.read_bytes())

    monkeypatch.setattr(files, "RETRIES", 3)
    monkeypatch.setattr(Path, "open", held)
    monkeypatch.setattr(os, "fsync", fsync)
    assert "Trial 1: GO" in lot("record go").stdout
    assert flushed == [session.read_bytes()] * flushes
    assert lot.trials() == [(1, 50, "go")]


def test_the_programs_own_words_are_in_the_old_consoles_fonts():
    """Consolas and Lucida Console have these code pages, and that console borrows no glyphs."""
    fonts = {*"−"}.union(*(bytes(range(256)).decode(f"cp{n}", "ignore") for n in (437, 1252, 1253)))
    for_input, for_pdfs = {"tables", "notation.py", "sample_names.py"}, {"lettering.py"}
    for file in Path(langlie_cli.__file__).parent.rglob("*.py"):
        if (for_input | for_pdfs) & {*file.parts}:
            continue
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                assert set(str(node.value)) <= fonts, f"{file.name}, line {node.lineno}"


def test_typer_is_held_to_the_series_that_is_tested():
    """cli/app.py calls its parser and overrides its methods, and typer promises to keep neither."""
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    major, minor = map(int, typer.__version__.split(".")[:2])
    series = f"typer>={major}.{minor},<{major}.{minor + 1}"
    assert series in tomllib.loads(text)["project"]["dependencies"]


@pytest.fixture
def missing_drive(lab, monkeypatch):
    """A folder on a drive that is not connected. Elsewhere than on Windows, the root stands in."""
    if os.name == "nt":
        return next(f"{x}:\\lab" for x in "QRSTUV" if not os.path.exists(f"{x}:\\"))
    real = os.path.lexists
    monkeypatch.setattr(os.path, "lexists", lambda path: str(path) != "/" and real(path))
    return "/no-such-drive/lab"


@pytest.mark.parametrize(
    "command",
    ["run", "list", "next", "record go", "summary", "verify --all", "new lot --low 1 --high 9"],
)
def test_a_drive_that_is_not_connected_cannot_be_reached(
    lab, answer, missing_drive, monkeypatch, command
):
    monkeypatch.setenv("LANGLIE_DIR", missing_drive)
    assert "cannot be reached" in " ".join(lab.refused(command).split())
    assert "cannot be reached" in " ".join(answer(command, code=1).split())


def lock_is_refused(monkeypatch, times):
    real, refusals = Path.open, iter(range(times))

    def guarded(path, *more, **options):
        if path.name == ".lock" and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return real(path, *more, **options)

    monkeypatch.setattr(Path, "open", guarded)
    monkeypatch.setattr(files, "RETRIES", 8)


def test_a_scanner_that_holds_the_lock_file_is_waited_for(lot, monkeypatch):
    lock_is_refused(monkeypatch, 6)
    lot("record go")
    assert len(lot.trials()) == 1


def test_only_a_writable_folder_is_told_to_delete_its_lock(lot, monkeypatch):
    lock_is_refused(monkeypatch, 99)
    assert "delete it" in lot.refused("record go")

    def denied(path, *_):
        raise PermissionError(errno.EACCES, "Access is denied", str(path))

    monkeypatch.setattr(os, "mkdir", denied)
    said = lot.refused("record go")
    assert "NOT stored" in said and "delete it" not in said


def test_the_root_of_a_drive_can_hold_sessions(lab, monkeypatch):
    """Windows answers a request to make a drive's root with "access denied", not "it exists"."""
    root, real = lab.folder / "root", os.mkdir
    root.mkdir()

    def mkdir(path, *more, **options):
        if Path(os.fsdecode(path)).absolute() == root:
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        real(path, *more, **options)

    monkeypatch.setattr(os, "mkdir", mkdir)
    for line in ("new lot --low 10 --high 90", "record go", "close"):
        lab(line, "--dir", root)
    assert len(lab.trials("--dir", root)) == 1
