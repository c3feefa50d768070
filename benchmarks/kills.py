"""Kill `close` 30 times, and see whether one more `close` leaves a current report each time.

Half of the kills are spread over the whole command. The others come within a few milliseconds of
its first saved file, since the writing is a small part of the whole.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from langlie_cli.cli.commands.demo import simulated_session
from langlie_cli.report.revisions.ledger import KINDS, Ledger
from langlie_cli.report.revisions.verifying import verify_file
from langlie_cli.session import entries
from langlie_cli.session.store import Store

KILLS = 30
WRITING = 0.02  # seconds


def start(*words: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "langlie_cli", *words]
    quiet = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, stdout=subprocess.PIPE, **quiet)


def close() -> subprocess.Popen[bytes]:
    return start("close", "--cores", "1")


def main() -> None:
    store = Store(Path("sessions"))
    store.change(simulated_session(store, "lot", "langlie", 25, 0), entries.reopen)
    shutil.copytree("sessions", "open")
    began = time.perf_counter()
    close().communicate()
    whole, ledger = time.perf_counter() - began, Ledger(store, "lot")
    left, mended = Counter[str](), 0
    for kill, share in enumerate(np.random.default_rng(0).uniform(size=KILLS)):
        shutil.rmtree("sessions")
        shutil.copytree("open", "sessions")
        closing = close()
        while kill % 2 and closing.poll() is None and not ledger.folder.exists():
            time.sleep(0.001)
        time.sleep(share * (WRITING if kill % 2 else whole))
        closing.kill()
        closing.communicate()
        status = json.loads(start("status", "--json").communicate()[0])
        files = sum(ledger.beside(kind).exists() for kind in KINDS)
        left[f"{status['state']}, report {status['report']}, {files} files"] += 1
        close().communicate()
        found = [verify_file(store, ledger.beside(kind).read_bytes()).state for kind in KINDS]
        mended += {*found, ledger.report_state(store.load("lot")).state} == {"current"}
    for state, count in sorted(left.items()):
        print(f"{count:3} kills left it {state}")
    print(f"{mended} of {KILLS} had a current report in every format after one more `close`.")


if __name__ == "__main__":
    for variable in ("LANGLIE_DIR", "LANGLIE_SESSION"):
        os.environ.pop(variable, None)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
