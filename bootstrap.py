"""Set langlie up in .venv, if that is not yet done, and run it. Needs only Python 3.11 or later.

python bootstrap.py run     any langlie command and its options may follow
python bootstrap.py test    the project's tests, on all cores; pytest's options may follow

Packages come from the folder wheels/ beside this file, if there is one. See docs/install.md.
"""

import sys

if sys.hexversion < 0x030B0000:  # so that this is seen, the file keeps to Python 3.6's syntax
    sys.exit("langlie needs Python 3.11 or later. Install it, and run this with it.")
else:
    # Python's own path starts at its zip file. Before that come this folder and PYTHONPATH, where
    # someone's random.py would take the place of the real one.
    del sys.path[: next((i for i, entry in enumerate(sys.path) if entry.endswith(".zip")), 0)]

import os
import re
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WHEELS = ROOT / "wheels"
STAMP = HOME / "installed"  # what was installed; empty while the venv is half-made


def read(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def ask(*arguments: str) -> str:
    """What the venv's Python prints, or nothing if it fails."""
    try:
        output = subprocess.check_output([PYTHON, "-I", *arguments], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return output.decode(errors="replace").strip()


def packages() -> Path | None:
    """The venv's site-packages; None if its Python is gone, or has become another version."""
    with_pip = "next(p for p in sys.path if os.path.isdir(p + '/pip'))"  # quicker than importing it
    found = ask("-c", f"import os, sys; print(os.path.relpath({with_pip}, sys.prefix))")
    return HOME / found if found and not found.startswith("..") else None


def make() -> None:
    """Make the venv with this Python. Its packages stay if they are whole, and suit this one."""
    import venv

    version = rf"version(_info)? = 3\.{sys.version_info.minor}\b".encode()
    HOME.mkdir(exist_ok=True)
    if read(STAMP) == b"" or not re.search(version, read(HOME / "pyvenv.cfg") or b""):
        STAMP.write_bytes(b"")
        (HOME / "installed[test]").unlink(missing_ok=True)
        for folder in (PYTHON.parent, HOME / "Lib", HOME / "lib", HOME / "lib64"):
            if folder.exists() and not folder.is_symlink():
                shutil.rmtree(folder)
    for stamp in HOME.glob("installed*"):
        if read(stamp):
            stamp.write_bytes(b"check again:" + stamp.read_bytes())
    for link in PYTHON.parent.glob("python*"):
        link.unlink()
    try:
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    except subprocess.CalledProcessError:
        sys.exit("This Python cannot make a virtual environment. On Debian, install python3-venv.")


def pip(extras: str, *options: str) -> None:
    source = ["--no-index", "--find-links", WHEELS.name] if WHEELS.is_dir() else []
    install = ["-P", "-m", "pip", "install", "--quiet", *source, *options, "-e", f".{extras}"]
    env = dict(os.environ)
    if "--dry-run" in options:  # give up soon; --retries would not reach the build's own pip
        env.setdefault("PIP_RETRIES", "1")
    # Its errors are held back, since Ctrl-C can make them a traceback.
    subprocess.run(
        [PYTHON, *install], cwd=ROOT, env=env, stdout=sys.stderr, stderr=subprocess.PIPE, check=True
    )


def install(extras: str, wanted: bytes) -> None:
    site = None if read(STAMP) == b"" else packages()
    if not site:
        make()
        site = packages()
    if site:  # a relative path, read before pip's own, so that the folder can be moved or copied
        (site / "0-langlie.pth").write_text(os.path.relpath(ROOT, site) + "\n")
    before = STAMP.read_bytes() if STAMP.exists() else b"made by someone else"
    if before:  # leave a finished venv as it is until the update is known to be within reach
        pip(extras, "--dry-run")
    STAMP.write_bytes(b"")
    try:
        pip(extras)
    except subprocess.CalledProcessError as error:
        if error.returncode > 0:  # pip gave up by itself, rather than being killed mid-file
            STAMP.write_bytes(before)
        raise
    for stamp in (HOME / f"installed{extras}", STAMP):
        stamp.write_bytes(wanted)


def set_up(extras: str, module: str) -> None:
    """Install if need be. If that fails, go on with a venv that can still run."""
    project = (ROOT / "pyproject.toml").read_bytes()
    stamp, wanted = HOME / f"installed{extras}", os.fsencode(ROOT) + project
    if read(STAMP) and read(stamp) == wanted and packages():
        return
    print(f"Setting up in {HOME}; this can take a minute or two.", file=sys.stderr)
    try:
        install(extras, wanted)
        return
    except subprocess.CalledProcessError as error:
        detail = error.stderr.decode(errors="replace").strip()
        remedy = "Check the network, or see docs/install.md for how to install offline."
        if WHEELS.is_dir():
            remedy = f"Fill {WHEELS} for this Python (docs/install.md), or remove it to go online."
    except OSError as error:
        detail, remedy = str(error), f"Check that you can write to {HOME}."
    if read(STAMP) == b"" or not ask("-m", module, "--version"):
        sys.exit(f"{detail}\nThe set-up failed. {remedy}")
    print(f"Warning: could not update; running with what is installed. {remedy}", file=sys.stderr)
    if (read(stamp) or b"").endswith(project):  # nothing new is needed, so warn only once
        with suppress(OSError):
            stamp.write_bytes(wanted)


def main() -> int:
    testing = sys.argv[1:2] == ["test"]
    module = "pytest" if testing else "langlie_cli"
    os.environ.pop("PYTHONPATH", None)  # this and -P keep stray modules out of the venv's Python
    try:
        set_up("[test]" if testing else "", module)
    except KeyboardInterrupt:
        print("\nThe set-up was stopped. Run the same command to start it again.", file=sys.stderr)
        return 130
    except (OSError, ValueError) as error:
        sys.exit(f"{error}\nThe set-up failed. Copy the whole project to another folder.")
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the program's to handle
    arguments = ["--numprocesses=auto", *sys.argv[2:]] if testing else sys.argv[1:]
    return subprocess.call([PYTHON, "-P", "-m", module, *arguments], cwd=ROOT if testing else None)


if __name__ == "__main__":
    sys.exit(main())
