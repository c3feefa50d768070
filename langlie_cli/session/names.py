"""Session names, which must be safe as file names on every system."""

import re
import unicodedata

from langlie_cli.errors import LanglieError
from langlie_cli.notation import quoted

MAX_NAME = 60
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def check_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    allowed = all(c in "._-+ " or unicodedata.category(c)[0] in "LNM" for c in name)
    if not (allowed and name[:1].isalnum() and name[-1] not in ". "):
        raise LanglieError(
            f"{quoted(name)} cannot be a session's name. Use letters, digits, - and _, "
            "starting with a letter or a digit, as in lot-42."
        )
    if len(name) > MAX_NAME or len(name.encode()) > 3 * MAX_NAME:
        raise LanglieError(f"A session's name can have {MAX_NAME} characters at most. Shorten it.")
    if _DEVICE.fullmatch(name):
        raise LanglieError(f"{quoted(name)} is the name of a device on Windows. Choose another.")
    return name


def folded(name: str) -> str:
    """What is left of a name on a file system that ignores case."""
    return unicodedata.normalize("NFC", name).casefold()
