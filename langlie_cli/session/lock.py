"""One writer at a time in a folder of sessions. The system frees the lock if its holder dies."""

import errno
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from langlie_cli.errors import NotStoredError
from langlie_cli.files import check_writable, refusal, retry_if_held, share

WAIT_SECONDS = 30
PAUSE_SECONDS = 0.02  # between tries
_THREADS = threading.Lock()  # a file lock keeps out other processes only


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    from fasteners import InterProcessLock

    # Its own `acquire` opens the file only once, which a virus scanner can foil; and it first makes
    # the folder, which Windows refuses for the root of a drive.
    path = folder / ".lock"
    lock = InterProcessLock(path)
    with _THREADS:
        lock.lockfile = _opened(path)
        try:
            _wait_for(lock, folder)
            share(path)
            yield
        finally:
            # The entry is stored by now. Reporting a failure would make the operator repeat it.
            with suppress(OSError):
                lock.unlock()
            with suppress(OSError):
                lock.lockfile.close()  # which frees the lock, if unlocking it failed


def _opened(path: Path) -> IO[str]:
    try:
        return retry_if_held(lambda: path.open("a"))
    except OSError as error:
        text = f"NOT stored. {refusal('write in', path.parent, error)}"
        with suppress(OSError):  # then it is the folder that is at fault
            check_writable(path.parent, lambda warning: None)
            text += f" If another account made {path}, delete it while no langlie is running."
        raise NotStoredError(text) from None


def _wait_for(lock: Any, folder: Path) -> None:
    deadline = time.monotonic() + WAIT_SECONDS
    while time.monotonic() < deadline:
        try:
            lock.trylock()
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EAGAIN):
                raise NotStoredError(
                    f"NOT stored: {folder} does not support file locks. Keep sessions on a local "
                    "disk, with --dir."
                ) from None
        time.sleep(PAUSE_SECONDS)
    raise NotStoredError(
        f"NOT stored: another langlie has held {folder} for {WAIT_SECONDS} seconds. "
        "Let it finish or stop it, then try again."
    )
