"""The one finder of units, for a heading, a title, a cell or a number format."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from langlie_cli.notation import normalized, same_unit
from langlie_cli.requirements.measures import measure_of
from langlie_cli.tables.vocabulary import LEVEL_WORDS, UNIT_WORDS, word_set

_PREFIXES = {
    "m": "milli mili м 毫",
    "c": "centi zenti centy с 厘",  # noqa: RUF001
    "d": "deci dezi",
    "μ": "u micro mikro мк",
    "n": "nano",
    "k": "kilo к",
    "M": "mega м",
    "G": "giga г",  # noqa: RUF001
}
# Each symbol, with the prefixes that it takes and its other names. Any name may end in an s.
_UNITS = {
    "m": ("mcdμnk", "metre meter metern metro metri metr metrach м 米"),
    "g": ("mμk", "gram gramm gramme gramo г"),  # noqa: RUF001
    "s": ("mμn", "sec seconds secondes sekunden"),
    "N": ("mck", "newton н"),
    "J": ("mμkM", "joule julio дж"),
    "V": ("mkM", "volt voltio в"),
    "A": ("mμk", "amp ampere amperio а"),  # noqa: RUF001
    "W": ("mk", "watt вт"),
    "Pa": ("kMG", "pascals па"),
    "bar": ("mk", "bar бар"),  # noqa: RUF001
    "in": ("", 'inch inches zoll pouce pulgada "'),
    "ft": ("", "foot feet"),
    "mil": ("", "mil thou"),
    "μm": ("", "micron"),
    "lb": ("", "lb pound"),
    "oz": ("", "ounce"),
    "min": ("", "minute minuten"),
    "h": ("", "hr hour stunden"),
    "°C": ("", "degc oc celsius °celsius centigrade °centigrade °с"),  # noqa: RUF001
    "°F": ("", "degf fahrenheit °fahrenheit"),
    "K": ("", "kelvin"),
    "ft/s": ("", "fps"),
    "m/s": ("", "mps м/с"),  # noqa: RUF001
    **dict.fromkeys(("Nm", "lbf", "kgf", "gf", "kp", "psi", "ksi", "mmHg"), ("", "")),
}
_SYMBOLS = [prefix + base for base, (prefixes, _) in _UNITS.items() for prefix in ("", *prefixes)]
_NAMES = {
    before + name + plural: prefix + base
    for base, (prefixes, names) in reversed(_UNITS.items())
    for prefix in (*reversed(prefixes), "")
    for before in (prefix.casefold(), *_PREFIXES.get(prefix, "").split())
    for name, plural in [(base.casefold(), ""), *((x, s) for x in names.split() for s in ("", "s"))]
}
_OTHER_MEASURES = {"mass": "[mμk]?g|lb|oz", "time": "[mμn]?s|min|h", "temperature": "°[CF]|K"}

# In a heading these are more often the name of a quantity, as in `Height h`.
_VARIABLES = word_set("h s k w")
_ALSO_WORDS = word_set("in min mil bar um ma pa us ms oc thou hr")
_BEFORE_A_UNIT = UNIT_WORDS | word_set("in en em w в ( [ /")
_PHRASES = {
    r"\b(ft|foot|N|kgf?) (?=(lbf?s?|pounds?|c?m)\b)": r"\1·",
    r"(\b(?i:deg|degr[eé]+s?|grad|grados)\.? |(?<=\w)°|° )(?=[CF]\b|(?i:cel|cent|fahr))": " °",
    r"(?i)\b(temp\w*)[ _/]([CF])\b": r"\1 °\2",
    r"(?i)\b(temp\w*) K\b": r"\1 (K)",
    r" per ": "/",
    r"(?i)\bn/a\b": "",
    r"\bmm Hg\b": "mmHg",
}
_TOKEN = re.compile(r"\d+(?:[.,/]\d+)?|[,;|()\[\]/]|[^\s,;|()\[\]:=_]+")


@lru_cache(maxsize=1024)
def symbol_of(word: str) -> str:
    """`mm` for `MM` or `millimetres`, and `ft·lb` for `ft-lbs`; empty unless all of it is known."""
    word = normalized(word).strip("()[] .")
    if word in _SYMBOLS or len(word) > 30:
        return word if word in _SYMBOLS else ""
    letters = unicodedata.normalize("NFD", word.casefold())
    if symbol := _NAMES.get("".join(x for x in letters if not unicodedata.combining(x))):
        return symbol
    if (parts := re.fullmatch(r"(.+)([/·⋅*.-])(.+?)\^?([23]?)", word)) and word.upper() != "N/A":
        first, second = symbol_of(parts[1]), symbol_of(parts[3].replace("second", "s"))
        is_a_variable = len(first) == 1 and measure(first) in ("time", measure(second))  # `V/kV`
        if first and second and not is_a_variable:
            return f"{first}{'/' if parts[2] == '/' else '·'}{second}{parts[4]}"
    return ""


def is_unit(cell: str) -> bool:
    return bool(symbol_of(cell)) and cell.casefold() not in _VARIABLES


def is_same_unit(one: str, other: str) -> bool:
    return same_unit(symbol_of(one) or one, symbol_of(other) or other)


def is_another_of_its_kind(one: str, other: str) -> bool:
    return measure(one) == measure(other) != "" and not is_same_unit(one, other)


def measure(unit: str) -> str:
    """What a unit measures, such as `length`; empty if that is not known."""
    symbol = symbol_of(unit)
    others = (name for name, units in _OTHER_MEASURES.items() if re.fullmatch(units, symbol))
    return next(others, "") or measure_of(re.sub(r"^[ndμ](?=[mA]$)|^[mc](?=N$)", "", symbol)) or ""


class Mention(NamedTuple):
    """A unit in a text. `Drop mass 2.5 kg` has the words `drop` and `mass`, and an amount."""

    unit: str  # as it is written
    words: tuple[str, ...]  # in lower case: those since the last number or unit, or else after it
    amount: str  # the number just before it
    value: str  # the number just after it, as in `Drop mass (kg): 2.5`


def mentions(text: str, is_heading: bool = False) -> Iterator[Mention]:
    """Each unit in a text. One that is also a word or a letter counts only where a unit is due."""
    tokens = ["", *_tokens(text), ""]
    words: list[str] = []
    for place, token in enumerate(tokens[1:-1], 1):
        before, after, folded = tokens[place - 1].casefold(), tokens[place + 1 :], token.casefold()
        amount = before if before[:1].isdigit() else ""
        is_due = before in _BEFORE_A_UNIT or (
            folded not in _VARIABLES and bool(amount or before in LEVEL_WORDS or is_heading)
        )
        is_last = not after[0][:1].isalpha() and not (folded == "in" and after[0] in ("(", "["))
        are_initials = token.isupper() and token.isalpha() and token not in _SYMBOLS
        is_plain = len(token) > 1 and folded not in _ALSO_WORDS and not are_initials
        is_qualified = is_heading and before in LEVEL_WORDS | {"in"} and token not in ("in", "a")
        if symbol_of(token) and (is_plain or (is_due and (is_last or is_qualified))):
            value = next(x for x in after if x not in (")", "]"))
            about = words or [x.casefold() for x in after[:2] if x.isalpha()]
            yield Mention(token.rstrip("."), tuple(about), amount, value * value[:1].isdigit())
            words = []
        elif token in ",;|" or (token[0].isdigit() and not symbol_of(after[0])):
            words = []
        elif token[0].isalpha() and folded not in _BEFORE_A_UNIT - UNIT_WORDS:
            words.append(folded)


def _tokens(text: str) -> Iterator[str]:
    """The words, numbers and marks of a text, with a unit parted from the name that it follows."""
    text = normalized(text[:300])
    for phrase, joined in _PHRASES.items():
        text = re.sub(phrase, joined, text)
    for place, token in enumerate(_TOKEN.findall(text)):
        name, slash, unit = token.partition("/")
        is_a_name = not place or name.casefold() in LEVEL_WORDS
        starts = (len(x) for x in LEVEL_WORDS if x != "x" and token.casefold().startswith(x))
        end = max(starts, default=len(token))
        run_on = token[end:].strip(".-")  # as in `heightMm` or `Height..mm.`
        if symbol_of(token):
            yield token
        elif (
            name
            and slash
            and not (name[1:] and is_unit(name))
            and (is_a_name or _is_no_divisor(unit))
        ):
            yield from filter(None, (name, slash, unit))
        elif token[end + 1 :] and symbol_of(run_on):
            yield from (token[:end], run_on)
        else:
            yield token


def _is_no_divisor(unit: str) -> bool:
    """Whether `word/unit` is likelier a name and its unit than a rate, as `mol/kg` is."""
    return measure(unit) not in ("mass", "time")
