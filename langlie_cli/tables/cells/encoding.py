"""From bytes to text. Unicode can be recognised; a code page is only a guess, which is shown."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.files import CODE_PAGES, encoding_of
from langlie_cli.notation import listed, quoted

ENCODING_REMEDY = "If that is garbled, name the right one with --encoding, or save it as UTF-8."


class Decoded(NamedTuple):
    text: str
    encoding: str
    is_guessed: bool

    def guess_words(self, examples: Sequence[str] = ()) -> str:
        """A sentence that shows what the guess made of the examples, or of the first odd cells."""
        if not examples and (first := re.search(r"[^\x00-\x7f]", self.text)):
            cells = re.split(r"[\t\r\n;,|]", self.text[max(first.start() - 30, 0) :][:5000])
            examples = [cell.strip(' "') for cell in cells if not cell.isascii()]
        shown = listed(map(quoted, list(dict.fromkeys(examples))[:3]))
        return f"The encoding was guessed as {self.encoding}, which gives {shown}."


def decode(content: bytes, given: str | None) -> Decoded:
    name = given or encoding_of(content, CODE_PAGES)
    try:
        text = content.decode(name)
    except LookupError:
        raise LanglieError(f"--encoding {quoted(name)} is unknown. Try cp1252.") from None
    except ValueError:
        raise LanglieError(
            f"it is not a table in {name} text. Name its encoding with --encoding, or save it as "
            "CSV or as an Excel workbook (.xlsx)."
        ) from None
    return Decoded(text, name, not given and name in CODE_PAGES and not text.isascii())
