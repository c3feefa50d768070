"""Write a file so that it is either whole and on disk, or not changed at all."""

from __future__ import annotations

import errno
import os
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

from langlie_cli.errors import LanglieError

_REMEDIES = {
    errno.ENOSPC: "Free some disk space, then try again.",
    errno.ENOENT: "Check the name and the folder.",
    errno.EISDIR: "Name a file, not a folder.",
}


def refusal(action: str, path: Path | str, error: OSError) -> LanglieError:
    remedy = _REMEDIES.get(
        error.errno or 0, "Check its permissions and that no other program holds it."
    )
    return LanglieError(f"Cannot {action} {path}: {error.strerror or error}. {remedy}")


def replace_file(path: Path, content: bytes, tag: str = "") -> None:
    """Write a temporary file, flush it to the disk, and move it into place.

    Writers that hold no lock give a `tag` of their own, to keep their temporary files apart.
    """
    path = Path(os.path.realpath(path))
    temporary = path.with_name(f".{path.name}{tag}.tmp")
    mode = None
    with suppress(FileNotFoundError):
        mode = path.stat().st_mode
    if mode is not None and not (stat.S_ISREG(mode) and os.access(path, os.W_OK)):
        code = errno.EISDIR if stat.S_ISDIR(mode) else errno.EACCES
        raise OSError(code, os.strerror(code))
    try:
        temporary.unlink(missing_ok=True)
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            _sync(file.fileno())
        if mode is not None:
            with suppress(OSError):  # some file systems have no permissions
                temporary.chmod(stat.S_IMODE(mode))
        _move(temporary, path)
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise
    sync_folder(path.parent)


def write_output(path: Path, content: bytes, force: bool) -> None:
    """Write a file that the user asked for."""
    check_output(path, force)
    try:
        replace_file(path, content, f".{os.getpid()}")
    except OSError as error:
        raise refusal("write", path, error) from None


def check_output(path: Path, force: bool) -> None:
    """Refuse before any long work, rather than after it."""
    if os.path.lexists(path) and not force:
        raise LanglieError(f"{path} exists. Choose another name, or overwrite it with --force.")
    if path.suffix.lower() == ".json":
        raise LanglieError(f"{path} is named like a session file. Choose another ending.")
    if not os.path.isdir(path.parent):
        raise LanglieError(f"Cannot write {path}: there is no folder {path.parent}.")


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # there, fsync leaves the data in the drive's cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _move(source: Path, target: Path) -> None:
    # Windows refuses while a reader or a virus scanner has the file open; that soon passes.
    for _ in range(40 if os.name == "nt" else 0):
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(0.05)
    os.replace(source, target)


def sync_folder(folder: Path) -> None:
    """Make a new name in the folder last. Windows and some file systems cannot, and need not."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)
