"""kit.py, with made-up zips and wheels and no network. `.ci/windows --kit` tries a real kit."""

import importlib.util
import sys
import zipfile
from pathlib import Path

import pytest

spec = importlib.util.spec_from_file_location("kit", Path(__file__).parents[1] / "kit.py")
kit = importlib.util.module_from_spec(spec)
spec.loader.exec_module(kit)


def archive(path, contents):
    with zipfile.ZipFile(path, "w") as file:
        for name, content in contents.items():
            file.writestr(name, content)
    return path


def embeddable(folder, minor=13, machine=0x8664):
    program = (
        b"MZ".ljust(60) + (64).to_bytes(4, "little") + b"PE\0\0" + machine.to_bytes(2, "little")
    )
    contents = {"python.exe": program, f"python3{minor}._pth": "", "LICENSE.txt": "terms"}
    return archive(folder / "python.zip", contents)


def spoiled(path, change):
    path.write_bytes(change(path.read_bytes()))
    return path


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda folder: folder / "missing.zip", "Cannot read"),
        (lambda folder: folder, "Cannot read"),
        (lambda folder: spoiled(embeddable(folder), lambda data: data[:100]), "not a zip"),
        (
            lambda f: spoiled(embeddable(f), lambda data: data.replace(b"terms", b"germs")),
            "damaged",
        ),
        (lambda folder: archive(folder / "a.zip", {"a.txt": ""}), "not an embeddable"),
        (
            lambda f: archive(f / "a.zip", {"python.exe": "", "LICENSE.txt": ""}),
            "not an embeddable",
        ),
        (lambda folder: embeddable(folder, machine=0x14C), "32-bit"),
        (lambda folder: embeddable(folder, machine=0xAA64), "ARM"),
        (lambda folder: embeddable(folder, minor=9), "is Python 3.9, and langlie needs 3.11"),
    ],
)
def test_the_wrong_file_is_refused_with_the_one_to_get(tmp_path, monkeypatch, make, words):
    monkeypatch.setattr(sys, "argv", ["kit.py", str(make(tmp_path)), "--to", str(tmp_path / "out")])
    with pytest.raises(SystemExit) as stop:
        kit.main()
    assert words in stop.value.code and "python.org" in stop.value.code
    assert not (tmp_path / "out").exists()


def wheel(folder, name, *needs, version=1):
    info = f"{name}-{version}.dist-info"
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    contents = {
        f"{info}/METADATA": "\n".join([*lines, *(f"Requires-Dist: {need}" for need in needs)]),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
        f"{info}/licenses/COPYING": "terms",
        f"{info}/entry_points.txt": f"[console_scripts]\n{name} = {name}:main",
        f"{info}/RECORD": f"{info}/licenses/COPYING,,\n",
    }
    archive(folder / f"{name}-{version}-py3-none-any.whl", contents)


@pytest.mark.skipif(not importlib.util.find_spec("pip"), reason="this Python has no pip")
def test_a_kit_holds_what_its_own_python_needs_on_windows(tmp_path, monkeypatch):
    needs = (
        "colours; platform_system == 'Windows'",
        "ptys; sys_platform != 'win32'",
        "maths<2; python_version == '3.99'",
        "maths",
        "checks; extra == 'test'",
    )
    wheel(tmp_path, "colours", "zones; os_name == 'nt'")
    for name in ("zones", "ptys", "maths", "checks", "packaging"):
        wheel(tmp_path, name)
    wheel(tmp_path, "maths", version=2)

    def pip(command, *arguments, real=kit.pip):
        if command == "wheel":
            return wheel(arguments[arguments.index("--wheel-dir") + 1], "langlie", *needs)
        return real("--isolated", command, "--no-index", "--find-links", tmp_path, *arguments)

    monkeypatch.setattr(kit, "pip", pip)
    monkeypatch.setattr(sys, "path", [*sys.path])
    assert "MB unpacked" in kit.build(embeddable(tmp_path, minor=99), tmp_path / "out")

    (built,) = (tmp_path / "out").iterdir()
    assert built.name == "langlie-1-windows.zip"
    top = zipfile.Path(built, "langlie/")
    held = sorted(path.name for path in (top / "python/Lib/site-packages").iterdir())
    assert held == [f"{name}-1.dist-info" for name in ("colours", "langlie", "maths", "zones")]
    assert "zones-1.dist-info\\licenses\\COPYING" in (top / "LICENCES.txt").read_text()
    assert "Lib/site-packages" in (top / "python/python399._pth").read_text()
    script = (top / "langlie.cmd").read_bytes()
    assert script.isascii() and script.count(b"\n") == script.count(b"\r\n")  # as cmd needs
    assert not any(name.endswith("direct_url.json") for name in top.root.namelist())
