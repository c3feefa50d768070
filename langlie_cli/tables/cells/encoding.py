"""From bytes to text. Unicode can be recognised; a code page is guessed, with a caveat."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, quoted
from langlie_cli.tables.headings import Role, heading
from langlie_cli.tables.vocabulary import OUTCOMES, outcome_key

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
# Each with its prior weight. On the few words of a table, statistics alone often tie.
_CODE_PAGES = {
    "cp1252": 2.5,
    **dict.fromkeys(("cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"), 1.0),
    **dict.fromkeys(("cp1257", "cp1255", "cp1256", "cp874", "big5hkscs"), 0.8),
    **dict.fromkeys(("cp850", "mac-roman", "cp866", "koi8-r"), 0.6),
}
_CELLS = 200  # so many cells that are not ASCII are enough to judge by
_UNIT = re.compile(
    r"[(\[](?:[µμ][mJsAV]|° ?[CF]|[смк]?м|мкм|[мк]?г|к?Н|[мк]?Дж|[мк]?[ВА]|[Мк]Па|м/с)[)\]]"  # noqa: RUF001
    r"|(?<!\w)(?:[µμ]m|°[CF]|см|мм|кг|кН|Дж|МПа)(?!\w)"
)


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool = False

    def caveat(self, examples: Sequence[str] = ()) -> str:
        """A sentence that shows what the guess made of the examples, or of the first odd cells."""
        if not examples and (first := re.search(r"[^\x00-\x7f]", self.text)):
            cells = re.split(r"[\t\r\n;,|]", self.text[max(first.start() - 30, 0) :][:5000])
            examples = [cell.strip(' "') for cell in cells if not cell.isascii()]
        shown = listed(map(quoted, list(dict.fromkeys(examples))[:3]))
        return (
            f"The encoding was guessed as {self.encoding}, which gives {shown}. If that is "
            "garbled, name the right one with --encoding, or save the file as UTF-8."
        )


def decode(content: bytes, encoding: str | None) -> Decoded:
    name = encoding or next((name for name in _MARKS if content.startswith(_MARKS[name])), None)
    if name is None and content.count(0, 0, 2000) > len(content[:2000]) / 4:
        little = content[1:2000:2].count(0) > content[:2000:2].count(0)
        name = "utf-16-le" if little else "utf-16-be"
    try:
        return Decoded(content.decode(name or "utf-8"), name or "utf-8")
    except LookupError:
        raise LanglieError(f"--encoding {quoted(name or '')} is unknown. Try cp1252.") from None
    except ValueError:
        if name:
            raise LanglieError(f"it is not {name} text. Name another with --encoding.") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    name = _guess_encoding(_non_ascii_cells(content))
    return Decoded(content.decode(name, "replace"), name, guessed=True)


def _non_ascii_cells(content: bytes) -> bytes:
    """The first cells that are not ASCII, one to a line. Digits would only drown them out."""
    tails = islice(re.finditer(rb"[\x80-\xff][^\t\r\n;,]{0,200}", content), _CELLS)
    spans = (content[max(tail.start() - 60, 0) : tail.end()] for tail in tails)
    return b"\n".join(dict.fromkeys(re.split(rb"[\t\r\n;,]", span)[-1] for span in spans))


def _guess_encoding(cells: bytes) -> str:
    as_utf8 = cells.decode(errors="replace")
    if sum(not c.isascii() for c in as_utf8) > 4 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte in it

    from chardet import detect_all

    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):  # the last character may have been cut in two
            readings[page] = codecs.getincrementaldecoder(page)().decode(cells)
    # A letter on its own, as the French `à` is, makes a word in any alphabet.
    words = re.sub(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff](?![@-\xff])", b"", cells)
    matches = detect_all(
        words,
        ignore_threshold=True,
        compat_names=False,
        include_encodings=_CODE_PAGES,
        empty_input_encoding="cp1252",
    )
    confidence = {match["encoding"]: match["confidence"] for match in matches}

    def score(page: str) -> tuple[int, int, float]:
        text, prior = readings[page], _CODE_PAGES[page]
        if page == "cp1252" and re.search("(?i)[ðýþšž]", text):  # it has these, but seldom
            prior = 0.8
        likelihood = (confidence.get(page, 0) + 0.002) * prior
        return -_count_oddities(text), _count_known_words(text), likelihood

    return max(readings, key=score)


def _count_known_words(text: str) -> int:
    words = [word for word in re.findall(r"[^\W\d_]{2,}", text) if not word.isascii()]
    known = (heading(w).role != Role.UNKNOWN or outcome_key(w) in OUTCOMES for w in words)
    return sum(known) + len(_UNIT.findall(text))


def _count_oddities(text: str) -> int:
    """How often the text does what no language does, as in `Hцhe`, `s³aby` or `PrÚfung`."""
    odd = sum(unicodedata.category(c) in ("Cc", "Co") for c in text if not c.isascii())
    odd += len(re.findall("[\u2500-\u259f\uff61-\uff9f]", text))  # boxes, and half-width kana
    for before, this, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if this.isascii() or this in "µμΩ\u2019\u00b4\u00b7\u00a0\u00d7\u2013\u2014":
            continue
        beside_latin = any(c.isascii() and c.isalpha() for c in (before, after))
        if not this.isalpha():
            odd += before.isalpha() and after.isalpha() and beside_latin and this < "\u3000"
        elif "\u0370" <= this < "\u1e00":  # Greek, Cyrillic and the alphabets to the east
            odd += beside_latin
        else:
            odd += this.isupper() and before.islower()
    return odd
