"""The errors that a user can cause. Each message gives the cause and the remedy."""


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
