"""The errors that a user can cause. Each message gives the cause and the remedy."""

import re
from collections.abc import Mapping

_FLAG = re.compile(r"`[^`]*`|(?<!\w)'[^']*'|\"[^\"]*\"|(?<![\w-])--([a-z][a-z-]*)")


def without_flags(message: str, names: Mapping[str, str] | None = None) -> str:
    """The message with each flag written as a file's key or a Python argument: `rig_min` for
    `--rig-min`, unless `names` has another. Commands, and text in quotes, stay as they are."""

    def plain(match: re.Match[str]) -> str:
        return (names or {}).get(match[1], match[1].replace("-", "_")) if match[1] else match[0]

    return _FLAG.sub(plain, message)


class LanglieError(Exception):
    """A request was refused, and nothing was changed."""


class UsageError(LanglieError):
    """A request was incomplete or misspelt."""


class NotStoredError(LanglieError):
    """An entry was not stored, and the message says so itself."""


class StaleError(NotStoredError):
    """The session changed after the caller last looked at it."""


class DamagedError(LanglieError):
    """A session file cannot be trusted as it stands."""
