"""A reprint is the report that was issued, whatever has changed in the program or its libraries."""

from collections.abc import Iterable

from langlie_cli.report.revisions.ledger import Ledger, Revision, content_of, is_ours, sha256
from langlie_cli.report.revisions.marking import is_marked


def files_as_issued(
    ledger: Ledger, revision: Revision, kinds: Iterable[str]
) -> dict[str, bytes] | None:
    """A revision's files in these formats; None if any of them is lost or changed."""
    files = {kind: _as_issued(ledger, revision, kind) for kind in kinds}
    return files if all(files.values()) else None


def _as_issued(ledger: Ledger, revision: Revision, kind: str) -> bytes:
    kept = content_of(ledger.kept(revision.number, kind))
    if not revision.code:  # version 1.1.0 noted no hashes
        return kept if is_ours(kept) and not is_marked(kept) else b""
    copies = kept, content_of(ledger.left_beside(kind))
    return next((x for x in copies if sha256(x) == revision.files.get(kind)), b"")
