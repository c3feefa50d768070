"""Build the kit: one zip that runs langlie on a Windows PC with no Python and no network.

python kit.py python-3.13.7-embed-amd64.zip

Runs on any system with Python 3.11 or later, pip and a network. See docs/install.md.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
PACKAGES = "Lib/site-packages"
AMD64 = b"PE\0\0\x64\x86"  # how the header of a program for 64-bit Windows starts
WHICH = 'Download the "Windows embeddable package (64-bit)" from python.org, and name that zip.'
LICENCE = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)


class KitError(Exception):
    """A refusal: its cause, and the remedy."""


def python_version(embeddable: Path) -> str:
    """Such as "3.13". Refuses a zip that would not make a working kit."""
    try:
        with zipfile.ZipFile(embeddable) as archive:
            names, program = "\n".join(archive.namelist()), archive.read("python.exe")
            archive.getinfo("LICENSE.txt")
            if archive.testzip():
                raise zipfile.BadZipFile
    except OSError as error:
        raise KitError(f"Cannot read {embeddable}: {error.strerror}. {WHICH}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise KitError(f"{embeddable} is not a zip, or is damaged. {WHICH}") from None
    except KeyError:
        names = ""
    if not (found := re.search(r"^python3(\d+)\._pth$", names, re.MULTILINE)):
        raise KitError(f"{embeddable} is not an embeddable Python. {WHICH}")
    if not program.startswith(AMD64, int.from_bytes(program[60:64], "little")):
        raise KitError(f"{embeddable} is for 32-bit or ARM Windows. {WHICH}")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    oldest = project["requires-python"].removeprefix(">=")
    if int(found[1]) < int(oldest.split(".")[1]):
        raise KitError(
            f"{embeddable} is Python 3.{found[1]}, and langlie needs {oldest} or later. {WHICH}"
        )
    return f"3.{found[1]}"


def pip(*arguments: str | Path) -> bytes:
    done = subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], capture_output=True)
    if done.returncode:
        last = done.stderr.decode(errors="replace").strip().splitlines()[-3:]
        remedy = (
            "pip failed. Check that it is installed and can reach the network. If the embeddable "
            "Python is very new, packages may be missing for it: take the version before."
        )
        raise KitError("\n".join([*last, remedy]))
    return done.stdout


def pip_for_windows(version: str, target: Path, *arguments: str | Path) -> bytes:
    system = ("--platform", "win_amd64", "--python-version", version, "--implementation", "cp")
    return pip("install", "--target", target, *system, "--only-binary", ":all:", *arguments)


def needs(top: str, offered: list[dict[str, Any]], version: str) -> tuple[set[str], set[str]]:
    """What `top` needs on Windows, given the metadata of some packages: the releases among those
    that serve, and the requirements that none of them meets."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "platform_python_implementation": "CPython",
        "implementation_name": "cpython",
        "python_version": version,
        "python_full_version": f"{version}.0",
    }
    known = {canonicalize_name(package["name"]): package for package in offered}
    releases, unmet, seen, queue = set(), set(), set(), [Requirement(top)]
    while queue:
        wanted = queue.pop()
        wanted.marker = None
        if wanted in seen:
            continue
        seen.add(wanted)
        package = known.get(canonicalize_name(wanted.name))
        if not (package and wanted.specifier.contains(package["version"], prereleases=True)):
            unmet.add(str(wanted))
            continue
        releases.add(f"{package['name']}=={package['version']}")
        extras = [windows | {"extra": extra} for extra in ("", *wanted.extras)]
        for need in map(Requirement, package.get("requires_dist", [])):
            if not need.marker or any(map(need.marker.evaluate, extras)):
                queue.append(need)
    return releases, unmet


def install(python: Path, version: str, extras: str = "") -> None:
    """Put langlie, and what it needs on Windows, into an unpacked embeddable Python.

    pip judges conditions such as "only on Windows" by the machine that it runs on. So they are
    judged again here, and pip is asked for what it left out, until nothing is.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        pip("install", "--target", scratch / "tools", "packaging")
        sys.path.insert(0, str(scratch / "tools"))
        pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        wheel, asked = next(scratch.glob("*.whl")), set[str]()
        while True:
            trial = ("--dry-run", "--report", "-", f"{wheel}{extras}", *sorted(asked))
            report = json.loads(pip_for_windows(version, scratch / "unused", *trial))
            offered = [package["metadata"] for package in report["install"]]
            releases, unmet = needs(f"langlie{extras}", offered, version)
            if unmet <= asked:
                break
            asked |= unmet
        others = sorted(release for release in releases if not release.startswith("langlie=="))
        target = python / PACKAGES
        pip_for_windows(version, target, "--no-deps", "--no-compile", wheel, *others, *unmet)
    # These hold paths of this machine.
    for scripts in ("bin", "Scripts"):
        shutil.rmtree(target / scripts, ignore_errors=True)
    for origin in target.glob("*.dist-info/direct_url.json"):
        origin.unlink()
    # With this file Python looks nowhere else: not in the current folder, nor in PYTHONPATH.
    stem = f"python{version.replace('.', '')}"
    (python / f"{stem}._pth").write_text(f"{stem}.zip\n.\n{PACKAGES}\n", encoding="utf-8")


def licence_entry(package: Distribution) -> list[str]:
    """Its name and version, and the files that have its terms and those of what it bundles."""
    files = package.files or []
    texts = [f for f in files if LICENCE.search(str(f)) and f.suffix not in (".py", ".pyi")]
    texts = texts or [file for file in files if file.name == "METADATA"]
    paths = (f"    python/{PACKAGES}/{text}".replace("/", "\\") for text in texts)
    return ["", f"{package.name} {package.version}", *paths]


def licences(python: Path, version: str) -> str:
    packages = sorted(distributions(path=[str(python / PACKAGES)]), key=lambda p: p.name.lower())
    lines = ["What this kit holds, and the files in it that give the terms of each part.", ""]
    lines += [f"Python {version}", "    python\\LICENSE.txt"]
    return "\n".join([*lines, *(line for p in packages for line in licence_entry(p)), ""])


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Not from `tempfile`, which on Windows hangs where access is denied (CPython gh-66305)."""
    folder = parent / f"tmp{os.urandom(4).hex()}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)  # a virus scanner may hold a file


def build(embeddable: Path, folder: Path) -> str:
    """Write the kit into `folder`, and say what was written."""
    version = python_version(embeddable)
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Fetching the packages for Python {version}; this takes a minute or two.", flush=True)
    with scratch_folder(folder) as scratch:
        kit = scratch / "langlie"
        shutil.unpack_archive(embeddable, kit / "python", "zip")
        install(kit / "python", version)
        texts = {path.name: path.read_text("utf-8") for path in (ROOT / "kit-files").iterdir()}
        for name, text in (texts | {"LICENCES.txt": licences(kit / "python", version)}).items():
            (kit / name).write_text(text, encoding="utf-8", newline="\r\n")
        (kit / "docs").mkdir()
        for page in (ROOT / "docs").iterdir():
            shutil.copyfile(page, kit / "docs" / page.name)
        (own,) = distributions(name="langlie", path=[str(kit / "python" / PACKAGES)])
        whole = shutil.make_archive(str(kit), "zip", scratch, kit.name)
        path = Path(whole).replace(folder / f"langlie-{own.version}-windows.zip")
        unpacked = sum(file.stat().st_size for file in kit.rglob("*") if file.is_file())
    return (
        f"Wrote {path}: {path.stat().st_size / 1e6:.0f} MB, and {unpacked / 1e6:.0f} MB unpacked."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the kit for an offline Windows PC.")
    parser.add_argument("embeddable", type=Path, metavar="ZIP", help=WHICH)
    parser.add_argument(
        "--to", type=Path, default=Path("dist"), metavar="FOLDER", help="Where to write it (dist)."
    )
    arguments = parser.parse_args()
    try:
        print(build(arguments.embeddable, arguments.to))
    except KitError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"{error}\nNo kit was built. Check the disk's space, or name a folder with --to.")
    except KeyboardInterrupt:
        print("\nStopped. No kit was built.", file=sys.stderr)
        sys.exit(130)


if __name__ == "__main__":
    main()
