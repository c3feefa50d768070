"""One writer at a time in a folder of sessions. The system frees the lock if its holder dies."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal

WAIT_SECONDS = 30
_THREADS = threading.Lock()  # a file lock keeps out other processes only


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    from fasteners import InterProcessLock

    lock = InterProcessLock(folder / ".lock")
    with _THREADS:
        try:
            held = lock.acquire(timeout=WAIT_SECONDS)
        except OSError as error:
            raise LanglieError(f"NOT stored. {refusal('write in', folder, error)}") from None
        except threading.ThreadError:
            raise LanglieError(
                f"NOT stored: {folder} does not support file locks. Keep sessions on a local "
                "disk, with --dir."
            ) from None
        if not held:
            raise LanglieError(
                f"NOT stored: another langlie has held {folder} for {WAIT_SECONDS} seconds. "
                "Let it finish or stop it, then try again."
            )
        try:
            yield
        finally:
            lock.release()
