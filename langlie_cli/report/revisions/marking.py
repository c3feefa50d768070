"""Marking the files beside a session as out of date. None is lost, or left looking current."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal, retry_if_held, write_output
from langlie_cli.report.revisions.ledger import KINDS, STALE, Ledger, Revision, content_of, is_ours
from langlie_cli.report.views.html import marked_html
from langlie_cli.session.history import stamp
from langlie_cli.session.schema import now
from langlie_cli.session.state import Session

_MARK = re.compile(rb"(\A|<b>|/Subject \()OUT( |\\040)OF( |\\040)DATE")
NOTICE = re.compile(rf"{STALE}: the test was [a-z ]+ on [-+:\d ]+\.\s+Ask for the next revision\.")


def is_marked(content: bytes) -> bool:
    return bool(_MARK.search(content))


def copies(ledger: Ledger, latest: Revision) -> dict[str, bytes]:
    """The content of each file beside the session that is a report, by format.

    A file that was emptied, or that another program has saved or scanned, bears no sign of langlie.
    So any file counts where one was put.
    """
    paths = {kind: ledger.left_beside(kind) for kind in KINDS}
    contents = {kind: content_of(path) for kind, path in paths.items() if os.path.isfile(path)}
    return {
        kind: content
        for kind, content in contents.items()
        if is_ours(content)
        or kind in latest.placed
        or (kind == "pdf" and not latest.code and b"%PDF" in content[:1024])
    }


def withdraw(ledger: Ledger, session: Session, why: str, warn: Callable[[str], None]) -> None:
    """Put a notice on each file beside the session, or move it away if it will not take one."""
    if (latest := ledger.latest()) is None:
        return
    notice = f"{STALE}: the test was {why} on {stamp(now())}. Ask for the next revision."
    if not latest.damaged and (latest.placed or not ledger.numbers() or not latest.identity):
        with suppress(LanglieError):  # the session's next entry will tell as much
            ledger.write(latest.but(placed=[], identity=session.identity))
    for kind, content in copies(ledger, latest).items():
        if is_marked(content):
            continue
        path = ledger.left_beside(kind)
        try:
            _preserve(ledger, latest, kind, content)
            write_output(path, _marked(kind, content, notice), force=True, shared=True)
        except (OSError, LanglieError):
            try:
                moved = set_aside(ledger, latest, kind)
                warn(f"{path} could not be marked as out of date, so it was moved to {moved}.")
            except OSError as error:
                warn(f"{refusal('mark or move', path, error)} It is OUT OF DATE.")


def _marked(kind: str, content: bytes, notice: str) -> bytes:
    if kind != "pdf" and not is_ours(content):
        raise LanglieError("It is no longer a report.")
    if kind == "txt":
        return notice.replace(". ", ".\n").encode() + b"\n\n" + content
    if kind == "html":
        return marked_html(content, notice)
    from langlie_cli.report.views.pdf import marked_pdf

    return marked_pdf(content, notice)


def _preserve(ledger: Ledger, latest: Revision, kind: str, content: bytes) -> None:
    """Keep a file that is not kept yet: it may be old, or signed."""
    if all(content != content_of(path) for path in ledger.folder.glob(f"*.{kind}")):
        ledger.keep(_free_place(ledger, latest, kind), content)


def set_aside(ledger: Ledger, latest: Revision, kind: str) -> Path:
    """Move a report into the revisions' folder, and return its new path. A move works even on a
    read-only file or a full disk."""
    place = _free_place(ledger, latest, kind)
    ledger.folder.mkdir(parents=True, exist_ok=True)
    retry_if_held(os.replace, ledger.left_beside(kind), place)
    return place


def _free_place(ledger: Ledger, latest: Revision, kind: str) -> Path:
    usual = ledger.kept(latest.number, kind)
    if latest.issued or usual.exists():
        return ledger.kept(latest.number, f"as-found-{now():%Y%m%d-%H%M%S-%f}"[:-3] + f".{kind}")
    return usual
