"""A reprint is the report that was issued, whatever has changed in the program or its libraries."""

from collections.abc import Iterable
from typing import Any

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


def json_as_issued(revision: Revision, today: dict[str, Any]) -> dict[str, Any]:
    """A revision's JSON. Any field that its version did not have is taken from `today`."""
    stamp = {"revision": revision.number, "code": revision.code or None}
    return dict(_laid_over(revision.report, today)) | stamp


def _laid_over(issued: Any, today: Any) -> Any:
    if isinstance(issued, dict) and isinstance(today, dict):
        return today | {key: _laid_over(value, today.get(key)) for key, value in issued.items()}
    if isinstance(issued, list) and isinstance(today, list) and len(issued) == len(today):
        return [*map(_laid_over, issued, today)]
    return issued
