"""Session names, which must be safe as file names on every system."""

import unicodedata

from langlie_cli.errors import LanglieError
from langlie_cli.files import DEVICE
from langlie_cli.notation import quoted

MAX_NAME = 60


def check_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    allowed = all(c in "._-+ " or unicodedata.category(c)[0] in "LNM" for c in name)
    if not (allowed and name[:1].isalnum() and name[-1] not in ". "):
        raise LanglieError(
            f"{quoted(name)} cannot be a name. Use letters, digits, - and _, "
            "starting with a letter or a digit, as in lot-42."
        )
    if len(name) > MAX_NAME or len(name.encode()) > 3 * MAX_NAME:
        raise LanglieError(f"A name can have {MAX_NAME} characters at most. Shorten it.")
    if DEVICE.fullmatch(name):
        raise LanglieError(f"{quoted(name)} is the name of a device on Windows. Choose another.")
    return name


def folded(name: str) -> str:
    """The name as a file system that ignores case compares it."""
    return unicodedata.normalize("NFC", name).casefold()
