"""One writer at a time in a folder of sessions. The system frees the lock if its holder dies.

The lock is the system's own: `flock`, the only kind that a Mac allows on an SMB share, or
`LockFileEx` on Windows. Where a folder has none, nothing is stored.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from langlie_cli.errors import NotStoredError
from langlie_cli.files import check_writable, refusal, retry_if_held, share

WAIT_SECONDS = 30
PAUSE_SECONDS = 0.02  # between tries
_THREADS = threading.Lock()  # on a network drive, a file lock may keep out other processes only


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    from filelock import unlock_descriptor

    # filelock's own `FileLock` opens the file only once, which a virus scanner can foil.
    path = folder / ".lock"
    with _THREADS:
        file = _opened(path)
        try:
            _wait_for_lock(file, folder)
            share(path)
            yield
        finally:
            # The entry is stored by now. Reporting a failure would make the operator repeat it.
            with suppress(OSError):
                unlock_descriptor(file.fileno())
            with suppress(OSError):
                file.close()  # which frees the lock, if unlocking it failed


def _opened(path: Path) -> IO[str]:
    try:
        return retry_if_held(lambda: path.open("a"))
    except OSError as error:
        text = f"NOT stored. {refusal('write in', path.parent, error)}"
        with suppress(OSError):  # then it is the folder that is at fault
            check_writable(path.parent, lambda warning: None)
            text += f" If another account made {path}, delete it while no langlie is running."
        raise NotStoredError(text) from None


def _wait_for_lock(file: IO[str], folder: Path) -> None:
    from filelock import lock_descriptor

    deadline = time.monotonic() + WAIT_SECONDS
    while time.monotonic() < deadline:
        try:
            if lock_descriptor(file.fileno(), blocking=False):
                return
        except OSError:
            raise NotStoredError(
                f"NOT stored: {folder} does not support file locks. Keep sessions on a local "
                "disk, with --dir."
            ) from None
        time.sleep(PAUSE_SECONDS)
    raise NotStoredError(
        f"NOT stored: another langlie has held {folder} for {WAIT_SECONDS} seconds. "
        "Let it finish or stop it, then try again."
    )
