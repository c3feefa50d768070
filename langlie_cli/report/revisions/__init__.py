"""Issued reports. Each revision is kept as it was issued, and the latest is beside the session."""
