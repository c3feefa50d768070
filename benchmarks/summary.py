"""`summary` against `list` over 2,000 sessions, in CPU time. Linux or macOS."""

import os
import resource
import subprocess
import sys
import tempfile
from contextlib import chdir
from datetime import timedelta
from pathlib import Path

from langlie_cli.cli.commands.demo import simulated_session
from langlie_cli.report.revisions.ledger import KINDS, Ledger
from langlie_cli.report.summary import build_summary
from langlie_cli.session.codec import checksum_of, encode
from langlie_cli.session.session_filter import SessionFilter
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

SESSIONS, DESIGNS = 2000, ("langlie", "bruceton", "threshold", "neyer")


def cpu_seconds(line: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "langlie_cli", *line.split()]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def fill(store: Store) -> None:
    """A few tests are really issued, and the rest are copies with other names and identities."""
    for design in DESIGNS:
        simulated_session(store, design, design, 25, 0)
        cpu_seconds(f"close {design} --cores 1")
        issued, document = Ledger(store, design), store.load(design).document
        for number in range(1, SESSIONS // len(DESIGNS)):
            copy = Ledger(store, f"{design}-{number}")
            copy.folder.mkdir()
            created = document.created - timedelta(seconds=number)
            other = Session(copy.name, document.model_copy(update={"created": created}))
            store.path(copy.name).write_bytes(encode(other.document))
            revision = issued.read(1).but(
                identity=other.identity, checksum=checksum_of(other.document)
            )
            copy.write(revision.sealed())
            for kind in KINDS:
                os.link(issued.beside(kind), copy.beside(kind))


def main() -> None:
    store = Store(Path("sessions"))
    fill(store)
    assert len(build_summary(store, SessionFilter()).issued) == SESSIONS
    for flags in ("", " --json"):
        ours, baseline = (cpu_seconds(command + flags) for command in ("summary", "list"))
        goal = "≤ 1.5×" + ("" if ours <= 1.5 * baseline else " **miss**")
        times = f"{ours / baseline:.2f}× ({ours:.1f} s / {baseline:.1f} s)"
        print(f"| `summary{flags}` / `list{flags}` | {times} | {goal} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main()
