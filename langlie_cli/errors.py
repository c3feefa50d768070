"""The errors that a user can cause. Each message gives the cause and the remedy."""

import re
from collections.abc import Mapping

_QUOTED = r"(?<!\w)'[^']*'|\"[^\"]*\""
_FLAG = re.compile(rf"`[^`]*`|{_QUOTED}|(?<![\w-])--([a-z][a-z-]*)")
_SENTENCE = re.compile(rf"(?>`[^`]*`|{_QUOTED}|.)+?(?:\. |$)")


def without_flags(message: str, names: Mapping[str, str] | None = None) -> str:
    """The message with each flag written as a file's key or a Python argument: `rig_min` for
    `--rig-min`, unless `names` has another. Commands, and text in quotes, stay as they are."""

    def plain(match: re.Match[str]) -> str:
        return (names or {}).get(match[1], match[1].replace("-", "_")) if match[1] else match[0]

    return _FLAG.sub(plain, message)


def for_paper(message: str) -> str:
    """The message for a page that is signed: its cause, without any later sentence that says what
    to type. Such a remedy belongs on the terminal."""

    def says_what_to_type(sentence: str) -> bool:
        return any(x[1] or x[0].startswith("`langlie") for x in _FLAG.finditer(sentence))

    cause, *rest = _SENTENCE.findall(message) or [""]
    return "".join([cause, *(x for x in rest if not says_what_to_type(x))]).rstrip()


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


def given_twice(option: str) -> UsageError:
    return UsageError(f"{option} is given more than once, and takes one value. Give it once.")
