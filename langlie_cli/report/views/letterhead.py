"""What a lab puts on its reports, from its name to a standing statement: `lab.toml`, beside its
sessions."""

import io
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import check_choice, printable, wrong_type
from langlie_cli.session.toml_file import read_toml

FILE = "lab.toml"
KEYS = ("name", "address", "logo", "paper", "font", "ask", "statement")
MOST_PIXELS = 25_000_000


class Letterhead(NamedTuple):
    name: str = ""
    address: str = ""
    logo: bytes = b""  # as PNG
    paper: str = "a4"
    font: str = ""  # a file or a family, for characters that the usual font lacks
    ask: tuple[str, ...] = ()  # the facts that each report must carry, such as the customer
    statement: str = ""  # for the foot of page 1

    def lacking(self, facts: Iterable[str]) -> list[str]:
        """The facts that the lab asks for and that are not among `facts`."""
        known = {fact.casefold() for fact in facts}
        return [fact for fact in self.ask if fact.casefold() not in known]


def read_letterhead(folder: Path, warn: Callable[[str], None]) -> Letterhead:
    """Read the folder's `lab.toml`. A fault in the file costs a warning, never the report."""
    path = folder / FILE
    if not path.exists():
        return Letterhead()
    try:
        given = read_toml(path, KEYS, warn)
        ask = _facts(path, given.pop("ask", []))
        fields = {key: _text(path, key, value) for key, value in given.items()}
        paper = fields.get("paper", "a4").casefold()
        check_choice(paper, ("a4", "letter"), f"{path}: paper")
    except LanglieError as error:
        warn(f"{error} The report is made without it.")
        return Letterhead()
    logo = _logo(folder / fields["logo"], warn) if fields.get("logo") else b""
    if (font := fields.get("font", "")) and os.path.isfile(folder / font):
        font = os.path.abspath(folder / font)
    name, address, statement = (fields.get(key, "") for key in ("name", "address", "statement"))
    return Letterhead(name, address, logo, paper, font, ask, statement)


def _facts(path: Path, names: Any) -> tuple[str, ...]:
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise wrong_type(names, f"{path}: ask", 'a list, such as ["customer"]')
    facts = {name.casefold(): name for name in (printable(name).strip() for name in names)}
    if len(facts) > 10 or any(not 0 < len(name) <= 40 or "=" in name for name in facts):
        raise LanglieError(
            f"{path}: ask takes up to 10 names, of up to 40 characters and with no =."
        )
    return tuple(name for key, name in facts.items() if key not in ("sample", "operator"))


def _text(path: Path, key: str, value: Any) -> str:
    lines = value if isinstance(value, list) else [value]
    if not all(isinstance(line, str) for line in lines):
        raise wrong_type(value, f"{path}: {key}", "text")
    joint, most = (" ", 600) if key == "statement" else (", ", 200)
    text = joint.join(filter(None, (part.strip() for line in lines for part in line.splitlines())))
    if len(text) > most:
        raise LanglieError(f"{path}: {key} can have {most} characters at most.")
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
