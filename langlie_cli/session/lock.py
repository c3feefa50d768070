"""One writer at a time in a folder of sessions. The system frees the lock if its holder dies."""

import logging
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from langlie_cli.errors import NotStoredError
from langlie_cli.files import refusal, share

WAIT_SECONDS = 30
_SILENT_LOGGER = logging.Logger(__name__, logging.CRITICAL)  # the library would log tracebacks
_THREADS = threading.Lock()  # a file lock keeps out other processes only


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    from fasteners import InterProcessLock

    path = folder / ".lock"
    lock = InterProcessLock(path, logger=_SILENT_LOGGER)
    with _THREADS:
        try:
            held = lock.acquire(timeout=WAIT_SECONDS)
        except OSError as error:
            text = f"NOT stored. {refusal('write in', folder, error)}"
            if os.path.exists(path) and os.access(folder, os.W_OK):
                text += f" If another account made {path}, delete it while no langlie is running."
            raise NotStoredError(text) from None
        except threading.ThreadError:
            raise NotStoredError(
                f"NOT stored: {folder} does not support file locks. Keep sessions on a local "
                "disk, with --dir."
            ) from None
        if not held:
            raise NotStoredError(
                f"NOT stored: another langlie has held {folder} for {WAIT_SECONDS} seconds. "
                "Let it finish or stop it, then try again."
            )
        try:
            share(path)
            yield
        finally:
            # The entry is stored by now. Reporting a failure would make the operator repeat it.
            with suppress(OSError, threading.ThreadError):
                lock.release()
            with suppress(OSError, AttributeError):
                lock.lockfile.close()  # which frees the lock, if releasing it failed
