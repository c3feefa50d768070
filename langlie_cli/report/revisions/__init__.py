"""Issued reports. Each revision is kept as it was issued, and the latest is beside the session."""

from langlie_cli.report.revisions.ledger import Revision

__all__ = ["Revision"]
