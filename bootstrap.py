"""Set langlie up in .venv, if that is not yet done, and run it. Needs only Python 3.11 or later.

python bootstrap.py run     any langlie command and its options may follow
python bootstrap.py test    the project's tests; pytest's options may follow
"""

import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install again only when pyproject.toml has changed, or the folder has moved."""
    stamp = HOME / f"installed{extras}"
    wanted = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Setting up in {HOME}; this takes a minute or two, once.", file=sys.stderr)
    if not (HOME / "installed").exists() or not PYTHON.exists():
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The set-up failed; pip's message is above. Check the network, and try again.")
    for done in {stamp, HOME / "installed"}:
        done.write_bytes(wanted)


def main() -> int:
    if sys.hexversion < 0x030B0000:
        sys.exit("langlie needs Python 3.11 or later.")
    testing = sys.argv[1:2] == ["test"]
    try:
        install("[test]" if testing else "")
    except subprocess.CalledProcessError:
        sys.exit("This Python cannot make a virtual environment. On Debian, install python3-venv.")
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the program's to handle
    if testing:
        return subprocess.call([str(PYTHON), "-m", "pytest", *sys.argv[2:]], cwd=ROOT)
    return subprocess.call([str(PYTHON), "-m", "langlie_cli", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
