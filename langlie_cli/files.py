"""Write a file so that it is either whole and on disk, or not changed at all."""

import errno
import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from langlie_cli.errors import LanglieError

T = TypeVar("T")

WINDOWS = os.name == "nt"
RETRIES = 40 if WINDOWS else 0
PAUSE_SECONDS = 0.05  # before each retry
DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]|con(in|out)\$) *(\..*)?", re.IGNORECASE)
LONG_PATH = 248  # Windows takes a folder's path only below this, and a file's below 260
UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Those of Windows that labs most often save in. Each further one makes a wrong guess likelier.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949")
_REMEDIES = {
    errno.ENOSPC: "Free some disk space, then try again.",
    errno.ENOENT: "Check the name and the folder.",
    errno.EISDIR: "Name a file, not a folder.",
    errno.ENAMETOOLONG: "Use a shorter name or folder.",
}


def encoding_of(content: bytes, code_pages: tuple[str, ...] = ()) -> str:
    """The likeliest encoding of a person's text file: a form of Unicode, or one of these."""
    import chardet

    likely, size = (*UNICODE, *code_pages), len(content) + 1
    found = chardet.detect(
        content,
        max_bytes=size,
        compat_names=False,
        include_encodings=likely,
        no_match_encoding=None,
    )
    return found["encoding"] or "utf-8"


def _name_fault(name: str) -> str:
    """Why Windows would refuse this name of a file or a folder, or take it for something else."""
    if DEVICE.fullmatch(name):
        return f"{name} is the name of a device on Windows. Choose another."
    if name.strip(".") and re.search(r'[<>:"|?*]|[. ]$', name):
        return (
            'on Windows a name cannot hold < > : " | ? * or end in a point or a space. Change it.'
        )
    return ""


def _path_fault(path: Path | str, error: OSError) -> str:
    """The cause of an error that Windows reports as "invalid handle" or "no such file"."""
    parts = PureWindowsPath(path)
    if fault := next(filter(None, map(_name_fault, parts.parts[bool(parts.anchor) :])), ""):
        return fault
    tried = error.filename if isinstance(error.filename, str) else path  # maybe a temporary file
    if error.errno in (errno.ENOENT, errno.EINVAL) and len(os.path.abspath(tried)) >= LONG_PATH:
        return "the path is too long for Windows. Use a shorter name or folder."
    return ""


def refusal(action: str, path: Path | str, error: OSError) -> LanglieError:
    if WINDOWS and (fault := _path_fault(path, error)):
        return LanglieError(f"Cannot {action} {path}: {fault}")
    remedy = _REMEDIES.get(
        error.errno or 0, "Check its permissions and that no other program holds it."
    )
    return LanglieError(f"Cannot {action} {path}: {error.strerror or error}. {remedy}")


def retry_if_held(act: Callable[..., T], *arguments: object) -> T:
    """Call `act`, retrying while Windows refuses because a reader or virus scanner has the file."""
    for _ in range(RETRIES):
        with suppress(PermissionError):
            return act(*arguments)
        time.sleep(PAUSE_SECONDS)
    return act(*arguments)


def read_file(path: Path | str, most: int) -> bytes:
    """A file's bytes, stopping just past `most`. A pipe or a device reads as empty."""
    if not retry_if_held(os.stat, path).st_size:
        return b""
    with retry_if_held(lambda: open(path, "rb")) as file:
        return file.read(min(os.fstat(file.fileno()).st_size, most + 1))


def listing(folder: Path | str) -> list[str]:
    """The names in a folder, in order; none if there is no such folder."""
    try:
        return sorted(os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        nearest_existing(Path(folder))
        return []
    except OSError as error:
        raise refusal("read the folder", folder, error) from None


def share(path: Path) -> None:
    """Open a file or a subfolder to the accounts that may write in its folder."""
    with suppress(OSError):  # it is another account's, or the file system has no permissions
        folder, entry = path.parent.stat(), path.stat()
        if sys.platform != "win32" and folder.st_mode & (stat.S_ISVTX | 0o020) == 0o020:
            rights = 0o077 if stat.S_ISDIR(entry.st_mode) else 0o066
            path.chmod(stat.S_IMODE(entry.st_mode) | folder.st_mode & rights)
            os.chown(path, -1, folder.st_gid)


def replace_file(path: Path, content: bytes, tag: str = "", shared: bool = True) -> None:
    """Write a temporary file, flush it to the disk, and move it into place.

    Writers that hold no lock give a `tag` of their own, to keep their temporary files apart.
    """
    path = Path(os.path.realpath(path))
    temporary = path.with_name(f".{path.name}{tag}.tmp")
    mode = None
    with suppress(FileNotFoundError):
        mode = path.stat().st_mode
    # Whoever owns it, a file is replaced unless it is marked read-only.
    if mode is not None and not (stat.S_ISREG(mode) and mode & 0o222):
        code = errno.EISDIR if stat.S_ISDIR(mode) else errno.EACCES
        raise OSError(code, os.strerror(code))
    try:
        retry_if_held(lambda: temporary.unlink(missing_ok=True))
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            _sync(file.fileno())
        if mode is not None:
            with suppress(OSError):  # some file systems have no permissions
                temporary.chmod(stat.S_IMODE(mode))
        if shared:
            share(temporary)
        retry_if_held(os.replace, temporary, path)
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise
    _sync_move(path)


def write_output(path: Path, content: bytes, force: bool, shared: bool = False) -> None:
    """Write a file that the user asked for."""
    check_output(path, force)
    try:
        replace_file(path, content, f".{os.getpid()}", shared)
    except OSError as error:
        raise refusal("write", path, error) from None


def make_folder(folder: Path) -> None:
    """Make a subfolder of the sessions' folder, shared with the same accounts."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refusal("make the folder", folder, error) from None
    share(folder)


@contextmanager
def scratch_folder(parent: Path, warn: Callable[[str], None]) -> Iterator[Path]:
    """A new folder in `parent`, removed afterwards. If it cannot be removed, `warn` hears of it.

    `tempfile` will not do: on Windows it takes "access denied" for a clash of names, and tries
    others almost without end (CPython gh-66305).
    """
    folder = parent / f".langlie-{os.urandom(4).hex()}"
    folder.mkdir(0o777 if WINDOWS else 0o700)  # on Windows, 0o700 would shed the parent's rights
    try:
        yield folder
    finally:
        if not _remove_folder(folder):
            warn(f"The temporary folder {folder} could not be removed. You may delete it.")


def check_writable(folder: Path, warn: Callable[[str], None]) -> None:
    """Raise OSError unless a file can be made in a folder. On Windows, only trying can tell."""
    with scratch_folder(folder, warn) as scratch:
        (scratch / "probe").write_bytes(b"0")


def nearest_existing(folder: Path) -> Path:
    """The folder, or else the nearest above it that is there. Refuses if not even its drive is."""
    for path in (folder, *folder.absolute().parents):
        if os.path.lexists(path):
            return path
    raise LanglieError(
        f"The folder {folder} cannot be reached. Connect its drive or share, or name another "
        "folder with --dir."
    )


def _remove_folder(folder: Path) -> bool:
    """Remove all that can be, and say whether that was everything.

    A held file can also show as "folder not empty", which `retry_if_held` would not wait for.
    """
    for attempt in range(1 + RETRIES):
        if attempt:
            time.sleep(PAUSE_SECONDS)
        shutil.rmtree(folder, ignore_errors=True)
        if not os.path.lexists(folder):
            return True
    return False


def check_output(path: Path, force: bool) -> None:
    """Refuse an output path that may not be written. Call this before any long work."""
    if WINDOWS and (fault := _name_fault(path.name)):
        raise LanglieError(f"Cannot write {path}: {fault}")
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


def _sync_move(path: Path) -> None:
    """Flush the move that put a file in place. The change is made by now, so nothing is raised:
    the operator would enter it again."""
    if not WINDOWS:
        sync_folder(path.parent)
        return
    # Windows caches a change to a file's metadata until that file is flushed (Microsoft, "File
    # Caching"), and flushes only a file that is open for writing.
    with suppress(OSError), retry_if_held(lambda: path.open("r+b")) as file:
        _sync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Flush a folder's entries to disk. On Windows and some file systems, this does nothing."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)
