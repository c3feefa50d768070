"""A lab assistant for live go/no-go sensitivity tests. `__all__` is its public API."""

# ruff: noqa: F405
from typing import TYPE_CHECKING, Any

from langlie_cli.version import __version__

__all__ = [
    "Analysis",
    "IssuedReport",
    "LanglieError",
    "LiveSession",
    "Report",
    "Suggestion",
    "Trial",
    "__version__",
    "analyze",
    "new_session",
    "open_session",
]

if TYPE_CHECKING:
    from langlie_cli.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        """Load the API on first use: it needs scipy, which `langlie next` must do without."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module("langlie_cli.api"), name)
