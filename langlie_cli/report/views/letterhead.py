"""A lab's name, address, logo, paper size and font: `lab.toml`, beside its sessions."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import check_choice, wrong_type
from langlie_cli.session.toml_file import read_toml

FILE = "lab.toml"
KEYS = ("name", "address", "logo", "paper", "font")
MOST_PIXELS = 25_000_000


class Letterhead(NamedTuple):
    name: str = ""
    address: str = ""
    logo: bytes = b""  # as PNG
    paper: str = "a4"
    font: str = ""  # a file or a family, for characters that the usual font lacks


def read_letterhead(folder: Path, warn: Callable[[str], None]) -> Letterhead:
    """A fault in the file costs a warning, never the report."""
    path = folder / FILE
    if not path.exists():
        return Letterhead()
    try:
        fields = {k: _text(path, k, value) for k, value in read_toml(path, KEYS, warn).items()}
        paper = fields.get("paper", "a4").casefold()
        check_choice(paper, ("a4", "letter"), f"{path}: paper")
    except LanglieError as error:
        warn(f"{error} The report is made without it.")
        return Letterhead()
    logo = _logo(folder / fields["logo"], warn) if fields.get("logo") else b""
    if (font := fields.get("font", "")) and os.path.isfile(folder / font):
        font = os.path.abspath(folder / font)
    return Letterhead(fields.get("name", ""), fields.get("address", ""), logo, paper, font)


def _text(path: Path, key: str, value: Any) -> str:
    lines = value if isinstance(value, list) else [value]
    if not all(isinstance(line, str) for line in lines):
        raise wrong_type(value, f"{path}: {key}", "text")
    text = ", ".join(filter(None, (part.strip() for line in lines for part in line.splitlines())))
    if len(text) > 200:
        raise LanglieError(f"{path}: {key} can have 200 characters at most.")
    return text


def _logo(path: Path, warn: Callable[[str], None]) -> bytes:
    from PIL import Image

    try:
        with Image.open(path, formats=("PNG", "JPEG")) as image:
            if image.width * image.height > MOST_PIXELS:
                raise ValueError
            image.thumbnail((900, 300))
            content = io.BytesIO()
            image.convert("RGBA").save(content, "PNG")
            return content.getvalue()
    except FileNotFoundError:
        warn(f"The logo is left out: there is no {path}.")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        warn(f"The logo {path} is left out: it must be a PNG or JPEG file of up to 25 megapixels.")
    return b""
