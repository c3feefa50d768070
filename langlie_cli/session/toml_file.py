"""Read a short TOML file that a person wrote, in any encoding that Notepad saves."""

import codecs
import locale
import tomllib
import unicodedata
from collections.abc import Callable, Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from langlie_cli.errors import LanglieError
from langlie_cli.files import CODE_PAGES, encoding_of, read_file, refusal
from langlie_cli.notation import listed, printable, quoted

MAX_BYTES = 100_000


def read_toml(path: Path, keys: Collection[str], warn: Callable[[str], None]) -> dict[str, Any]:
    """The file's fields, keyed in lower case with `_` for `-`. A key not in `keys` is refused."""
    try:
        content = read_file(path, MAX_BYTES)
    except OSError as error:
        raise refusal("read", path, error) from None
    if len(content) > MAX_BYTES:
        raise LanglieError(f"{path} is larger than {MAX_BYTES // 1000} kB. Check the name.")
    try:
        parsed = tomllib.loads(_text(content, path, warn))
    except (ValueError, RecursionError) as error:
        raise LanglieError(
            f"{path}: {printable(str(error))[:200]}. Write key = value, with text in straight "
            "quotes and a point for decimals."
        ) from None
    fields = {key.casefold().replace("-", "_"): value for key, value in parsed.items()}
    for key in fields:
        if key not in keys:
            close = get_close_matches(key, keys, 1)
            remedy = f"Did you mean {close[0]}?" if close else f"The keys are {listed(keys, 30)}."
            raise LanglieError(f"{path}: {quoted(key)} is not a key. {remedy}")
    if len(fields) < len(parsed):
        raise LanglieError(f"{path}: a key is given twice, spelt in two ways. Keep one.")
    return fields


def _text(content: bytes, path: Path, warn: Callable[[str], None]) -> str:
    own = locale.getencoding()  # Notepad's "ANSI" is the code page of the PC that saved the file
    name = encoding_of(content, (own if own in CODE_PAGES else "cp1252",))
    decoded = content.decode(name, "replace")
    has_bad_bytes = decoded != content.decode(name, "ignore")
    text = decoded.removeprefix(codecs.BOM_UTF8.decode())
    if has_bad_bytes or (name in CODE_PAGES and not text.isascii()):
        warn(f"{path} is not UTF-8; it was read as {name}. If words look wrong, save it as UTF-8.")
    return unicodedata.normalize("NFC", "\n".join(text.splitlines()))
