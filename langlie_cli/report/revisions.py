"""Issued reports. Each revision is kept as it was issued, and the latest is beside the session.

A revision exists once its ledger is written, which comes after its files are kept and before they
are put beside the session. So a crash at any point loses none, and uses no number twice.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.files import make_folder, refusal, retry_if_held, write_output
from langlie_cli.report.page import MAKER
from langlie_cli.report.views.html import marked_html
from langlie_cli.session.history import stamp
from langlie_cli.session.lock import locked
from langlie_cli.session.schema import now
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

KINDS = ("txt", "html", "pdf")
STALE = "OUT OF DATE"
_MARK = re.compile(rb"(\A|<b>|/Subject \()OUT( |\\040)OF( |\\040)DATE")


class Revision(NamedTuple):
    number: int
    issued: str
    supersedes: str = ""
    fingerprint: str = ""  # of what it says, and of how many entries the session had
    flags: str = ""  # the analysis options that it was made with

    @property
    def words(self) -> str:
        supersedes = f"; it supersedes {self.supersedes}" if self.supersedes else ""
        return f"{self.number}, issued {self.issued}{supersedes}"


class Revisions:
    def __init__(self, store: Store, session: Session, warn: Callable[[str], None]) -> None:
        self._store, self._session, self._warn = store, session, warn
        self.folder = store.folder / "revisions" / session.name

    def current(self, kind: str) -> Path:
        return self._store.path(self._session.name, f".report.{kind}")

    def _kept(self, number: int, ending: str) -> Path:
        return self.folder / f"{self._session.name}.revision-{number}.{ending}"

    def latest(self) -> Revision | None:
        """Version 1.0.0 did not number its reports, so one of those is the first."""
        names = (re.search(r"\.revision-(\d{1,9})\.ledger$", path.name) for path in self._files())
        if number := max((int(name[1]) for name in names if name), default=0):
            with suppress(OSError, ValueError, TypeError):
                fields = json.loads(self._kept(number, "ledger").read_bytes())
                return Revision(**fields)._replace(number=number)
            return Revision(number, "")
        if not any(self._ours(kind) for kind in KINDS):
            return None
        said = re.search(rb"^Revision +(\d{1,9}),", self._ours("txt") or b"", re.MULTILINE)
        return Revision(int(said[1]) if said else 1, "")

    def _files(self) -> list[Path]:
        return list(self.folder.glob("*"))

    def _ours(self, kind: str) -> bytes | None:
        """The file beside the session, if it is a report of this program's."""
        with suppress(OSError):
            content = retry_if_held(self.current(kind).read_bytes)
            return content if MAKER.encode() in content.replace(b"\\040", b" ") else None
        return None

    def due_for(self, text: str, flags: str) -> Revision:
        """The latest revision if it says just this, and otherwise the next."""
        content = f"{len(self._session.events)}\n{text}".encode()
        latest, fingerprint = self.latest(), hashlib.sha256(content).hexdigest()
        if latest and latest.fingerprint == fingerprint:
            return latest
        closings = [event.time for event in self._session.events if event.event == "closed"]
        number, supersedes = 1, ""
        if latest:
            number = latest.number + 1
            supersedes = f"revision {latest.number}" + (
                f" of {latest.issued}" if latest.issued else ""
            )
        elif len(closings) > 1:  # the session has come here without its reports
            number, supersedes = (
                len(closings),
                f"any report from the closing of {stamp(closings[-2])}",
            )
        return Revision(number, stamp(now()), supersedes, fingerprint, flags)

    def issue(self, revision: Revision, files: dict[str, bytes], force: bool) -> list[Path]:
        """Returns the files that were put beside the session."""
        with locked(self._store.folder):
            latest = self.latest()
            moved_on = latest and latest != revision and latest.number >= revision.number
            if moved_on or self._store.load(self._session.name).events != self._session.events:
                raise LanglieError("It was changed from another terminal, so no report was saved.")
            self._keep_current()
            for kind, content in files.items():
                if latest != revision or not self._kept(revision.number, kind).exists():
                    self._write(self._kept(revision.number, kind), content)
            self._write(
                self._kept(revision.number, "ledger"), json.dumps(revision._asdict()).encode()
            )
            written = [self._publish(revision.number, kind, force) for kind in files]
        return [path for path in written if path]

    def _publish(self, number: int, kind: str, force: bool) -> Path | None:
        path, kept = self.current(kind), self._kept(number, kind)
        if not force and os.path.lexists(path) and not self._ours(kind):
            self._warn(
                f"{path} is not a report of this program's, so it was left alone. "
                "`langlie report --save --force` overwrites it."
            )
            return None
        try:
            self._write(path, retry_if_held(kept.read_bytes))
        except LanglieError as error:
            self._warn(f"{error} It is out of date: revision {number} is {kept}.")
            return None
        return path

    def _write(self, path: Path, content: bytes) -> None:
        write_output(path, content, force=True, shared=True)

    def _keep_current(self) -> None:
        """Keep any file beside the session that is not kept yet: it may be old, or signed."""
        make_folder(self.folder.parent)
        make_folder(self.folder)
        if (latest := self.latest()) is None:
            return
        for kind in KINDS:
            content = self._ours(kind)
            if content is None or _is_marked(content):
                continue
            if all(content != x.read_bytes() for x in self._files() if x.suffix == f".{kind}"):
                path = self._kept(latest.number, kind)
                if path.exists():
                    path = self._kept(latest.number, f"as-found-{now():%Y%m%d-%H%M%S}.{kind}")
                self._write(path, content)

    def mark_stale(self, why: str) -> bool:
        """Put a notice on the files beside the session. Returns whether there were any."""
        if not any(self._ours(kind) for kind in KINDS):
            return False
        notice = f"{STALE}: the test was {why} on {stamp(now())}. Ask for the next revision."
        try:
            self._keep_current()
            for kind in KINDS:
                if (content := self._ours(kind)) and not _is_marked(content):
                    self._mark(kind, content, notice)
        except (OSError, LanglieError) as error:
            self._warn(f"The saved report is out of date, but could not be marked so. {error}")
        return True

    def _mark(self, kind: str, content: bytes, notice: str) -> None:
        from langlie_cli.report.views.pdf import marked_pdf

        try:
            if kind == "txt":
                content = notice.replace(". ", ".\n").encode() + b"\n\n" + content
            else:
                content = (marked_pdf if kind == "pdf" else marked_html)(content, notice)
        except OSError as error:
            raise refusal("mark", self.current(kind), error) from None
        self._write(self.current(kind), content)


def _is_marked(content: bytes) -> bool:
    return bool(_MARK.search(content))
