"""`close` and `list` in a large folder, against another installation. Linux only.

Give the Python of the other installation, which also issues the folder's reports:

    python benchmarks/close.py ../old/.venv/bin/python
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from langlie_cli.report.revisions.ledger import KINDS, Ledger
from langlie_cli.session.codec import checksum_of, encode
from langlie_cli.session.store import SPARES, Store

SMALL, LARGE, REPEATS = 300, 3000, 5
EVERY = 10  # one test in so many is of the sample that is closed
RUN = "gnggnnnggnngngggnngg"
START = f"""
import sys
from langlie_cli import new_session
session = new_session(sys.argv[1], low=10, high=90, unit="cm", resolution=0.5, trials=20,
                      sample="lot 0", require="median at least 25")
for outcome in "{RUN}":
    session.record(outcome)
"""


class Cost(NamedTuple):
    seconds: float  # of CPU
    megabytes: float


def cost(python: str, *arguments: str) -> Cost:
    environment = dict(os.environ)
    if python != sys.executable:
        environment.pop("PYTHONPATH", None)
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([python, *arguments], env=environment, stdout=quiet, stderr=quiet)
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return Cost(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)


def closing(python: str, store: Store) -> Cost:
    """The cost of closing one more test, which is then removed."""
    cost(python, "-c", START, "new")
    measured = cost(python, "-m", "langlie_cli", "close", "new", "--cores", "1")
    shutil.rmtree(Ledger(store, "new").folder)
    for path in (*store.folder.glob("new.*"), store.folder / SPARES / "new.json"):
        path.unlink()
    return measured


def fill(store: Store, numbers: range) -> None:
    """Add copies of the test `first` and its report, with other names, identities and samples."""
    issued, document = Ledger(store, "first"), store.read("first").document
    for number in numbers:
        copy, sample = Ledger(store, f"test-{number}"), f"lot {number if number % EVERY else 0}"
        settings = document.settings.model_copy(update={"sample": sample})
        created = document.created - timedelta(seconds=number)
        other = document.model_copy(update={"created": created, "settings": settings})
        for folder in (store.folder, store.folder / SPARES):
            (folder / f"{copy.name}.json").write_bytes(encode(other))
        revision = issued.read(1)
        assert revision.heading is not None
        heading = revision.heading.model_copy(update={"sample": sample})
        own = {"identity": other.identity, "checksum": checksum_of(other), "heading": heading}
        copy.write(revision.but(**own).sealed())
        for kind in KINDS:
            os.link(issued.beside(kind), copy.beside(kind))
            os.link(issued.beside(kind), copy.kept(1, kind))


def main(other: str) -> None:
    store, pythons = Store(Path("sessions")), (sys.executable, other)
    cost(other, "-c", START, "first")
    cost(other, "-m", "langlie_cli", "close", "first", "--cores", "1")
    for numbers in (range(1, SMALL), range(SMALL, LARGE)):
        fill(store, numbers)
        rounds = [[closing(python, store) for python in pythons] for _ in range(REPEATS)]
        show(f"`close` among {numbers.stop:,}", *map(min, zip(*rounds, strict=True)))
    show(f"`list` of {LARGE:,}", *(cost(x, "-m", "langlie_cli", "list") for x in pythons))


def show(what: str, ours: Cost, theirs: Cost) -> None:
    times = f"{ours.seconds / theirs.seconds:.2f}× ({ours.seconds:.1f} s / {theirs.seconds:.1f} s)"
    print(f"| {what} | {times} | {ours.megabytes:.0f} MB / {theirs.megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    other_python = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        main(other_python)
