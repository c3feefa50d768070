"""How numbers, units, outcomes and free text are read from people and written for them."""

import math
import operator
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import datetime
from enum import Enum
from typing import Any

from langlie_cli.errors import LanglieError, UsageError

MAX_LEVEL = 1e15
MIN_STEP = 1e-15
ROUNDED = 0.05  # the most that rounding is taken to move a level, as a share of it

GO_WORDS = frozenset({"go", "g", "yes", "y", "1", "fire"})
NO_GO_WORDS = frozenset({"nogo", "ng", "n", "no", "0", "nofire"})

_NUMBER = re.compile(
    r"([+-]?)(\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)([eE][+-]?\d{1,4})?"
    r" ?((?:[^\W\d_]|[%°\"]).{0,19})?",
)
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def normalized(text: str) -> str:
    """The text trimmed, with full-width forms, odd spaces and typographic dashes made ordinary."""
    if not text.isascii():
        text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁻₀-₉])", "^", text)  # or 10² would become 102
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
        text = re.sub("[\u200b-\u200f\ufeff]", "", text).replace("\u2019", "'")
    return text.strip()


def printable(text: str) -> str:
    """One line that cannot steer a terminal: control characters are shown as escapes."""
    return _UNPRINTABLE.sub(lambda m: " " if m[0] in "\t\r\n" else ascii(m[0])[1:-1], text)


def shortened(text: str, most: int = 80) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."


def quoted(text: str, most: int = 40) -> str:
    return f"'{printable(shortened(text, most))}'"


class Numeral:
    """A number as typed, before its decimal mark is settled."""

    __slots__ = ("digits", "exponent", "sign", "unit")

    def __init__(self, match: re.Match[str]) -> None:
        self.sign, self.exponent = match[1], match[3] or ""
        self.digits = match[2].replace(" ", "").replace("'", "")
        self.unit = (match[4] or "").strip()

    def value(self, mark: str) -> float | None:
        """The number with this decimal mark, or None if it cannot be read so."""
        other = "," if mark == "." else "."
        digits = self.digits
        if other in digits:
            if self.exponent or not _GROUPED[mark].fullmatch(digits):
                return None
            digits = digits.replace(other, "")
        if digits.count(mark) > 1:
            return None
        return float(self.sign + digits.replace(mark, ".") + self.exponent) + 0.0


def numeral(text: str) -> Numeral | None:
    match = _NUMBER.fullmatch(normalized(text)) if len(text) < 100 else None
    return Numeral(match) if match else None


def same_unit(first: str, second: str) -> bool:
    """Whether two units are the same. Case is ignored, except where it tells milli from mega."""
    first, second = (re.sub(r"[\s.]", "", normalized(unit)) for unit in (first, second))
    if {first[:1], second[:1]} == {"m", "M"} and first[1:] == second[1:] and first[1:2].isupper():
        return False
    return first.casefold() == second.casefold()


def read_number(text: str, what: str, unit: str = "") -> float:
    """Read `42.5`, `42,5` or `42.5 cm`; refuse `1,250`, which could be either of two numbers."""
    number = numeral(text)
    point, comma = (number.value("."), number.value(",")) if number else (None, None)
    value = comma if point is None else point
    if number is None or value is None:
        raise UsageError(f"{what}: {quoted(text)} is not a finite number. Write one such as 42.5.")
    if comma is not None and value != comma and "," in number.digits:
        raise LanglieError(
            f"{what}: {quoted(text)} is ambiguous. Write {in_full(value)} or {in_full(comma)}."
        )
    if number.unit and not same_unit(number.unit, unit):
        remedy = f"Give it in {unit}." if unit else "No --unit is set, so give the number alone."
        raise LanglieError(f"{what}: {quoted(text)} has the unit {quoted(number.unit)}. {remedy}")
    return checked(value, what)


def checked(value: float, what: str) -> float:
    if not abs(value) <= MAX_LEVEL:
        raise LanglieError(f"{what} must be a finite number within ±1e15, not {value:g}.")
    return value


def wrong_type(value: object, what: str, wanted: str) -> LanglieError:
    given = quoted(value) if isinstance(value, str) else type(value).__name__
    return LanglieError(f"{what} must be {wanted}, not {given}.")


def as_number(value: Any, what: str) -> float:
    """A number from Python or from a file, of whatever numeric type."""
    if not isinstance(value, str | bytes | bool | complex):
        with suppress(TypeError, ValueError, OverflowError):
            return checked(float(value), what)
    raise wrong_type(value, what, "a number")


def as_whole(value: Any, what: str) -> int:
    if not isinstance(value, bool):
        with suppress(TypeError):
            return operator.index(value)
    raise wrong_type(value, what, "a whole number")


def check_choice(value: str | None, choices: Collection[str], what: str) -> None:
    if value is not None and not (isinstance(value, str) and value in choices):
        raise UsageError(f"{what} is {listed(choices, last='or')}, not {quoted(str(value))}.")


def read_probability(text: str, what: str) -> float:
    """Read `0.99` or `99%`."""
    value = read_number(text, what, "%")
    return float(f"{value / 100:.14g}") if "%" in text else value


def check_probability(value: float, what: str) -> None:
    if not 1e-9 <= value <= 1 - 1e-9:
        raise LanglieError(
            f"{what} must be a probability such as 0.99 or 99%, at least 1e-9 from 0 and from 1; "
            f"not {value:g}."
        )


def keyword(text: str) -> str:
    """A keyword without its case, spaces or punctuation: `No-Go.` gives `nogo`."""
    return re.sub(r"(?<=[^\W\d])[\s_/-]+(?=[^\W\d])", "", normalized(text).casefold()).rstrip(".!")


def read_outcome(text: str, rig_words: Collection[str] = ()) -> bool:
    """True for a go. `rig_words`, which the caller has tried already, are named in a refusal."""
    key = keyword(text)
    if key not in GO_WORDS | NO_GO_WORDS:
        remedy = "Type go or no-go (or g/n, yes/no, 1/0, fire/no-fire)."
        if rig_words:
            remedy = f"Type {listed([*rig_words, 'go', 'no-go'], 20, 'or')}."
        elif key in ("explosion", "decomposition", "noreaction"):
            remedy = "Type go or no-go: a session takes such words only if its --rig has them."
        raise UsageError(f"{quoted(text)} is not an outcome. {remedy}")
    return key in GO_WORDS


def outcome_name(go: bool) -> str:
    return "go" if go else "no-go"


def decimals_of(value: float) -> int:
    """How many decimals it takes to write the number in full."""
    digits, _, exponent = f"{value:.14e}".partition("e")
    return max(0, len(digits.partition(".")[2].rstrip("0")) - int(exponent))


def is_rounded(written: float, level: float, by: float) -> bool:
    """Whether a number is this level, but for a rounding of up to `by` that changes it little."""
    return abs(written - level) <= min(by, ROUNDED * abs(written))


def in_full(value: float, decimals: int = 0) -> str:
    """A level or a setting in full, with at least this many decimals and no float noise."""
    decimals = max(decimals, decimals_of(value))
    if abs(value) > MAX_LEVEL or decimals > 20:
        return f"{value:.15g}"
    return f"{value + 0.0:.{decimals}f}"


def rounded(value: float, precision: float, toward: int = 0) -> str:
    """An estimate, to the second significant digit of its uncertainty.

    With `toward` -1 or +1 it is rounded down or up, as a safety bound must be.
    """
    if not 0 < precision < math.inf:
        return significant(value, 4)
    decimals = 1 - math.floor(math.log10(precision))
    if toward:
        nearest = round(value, decimals)
        short = toward * (value - nearest) > 1e-9 * precision
        value = nearest + toward * 10.0**-decimals if short else nearest
    if abs(value) >= 1e9 * max(precision, 1) or abs(value) > MAX_LEVEL or decimals > 15:
        if toward:  # rounded already, and to round again could undo that
            return f"{value:.15g}"
        return f"{value:.3g}" if abs(value) < 100 * precision else f"{value:.12g}"
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}"


def significant(value: float, digits: int = 3) -> str:
    if value == 0 or not 1e-7 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return rounded(value, abs(float(f"{value:.{digits}g}")) / 10 ** (digits - 2))


def percent(p: float) -> str:
    """A probability that someone chose, in full: 0.999 gives `99.9%`."""
    return f"{in_full(float(f'{100 * p:.12g}'))}%"


def chance(p: float) -> str:
    """An estimated probability, to two digits of its distance from 0 or 1."""
    if math.isnan(p) or p in (0, 1):
        return "-" if math.isnan(p) else percent(p)
    if min(p, 1 - p) < 1e-6:
        return "<0.0001%" if p < 0.5 else ">99.9999%"
    return f"{rounded(100 * p, 100 * min(p, 1 - p))}%"


def aim(p: float) -> str:
    """A target P(go) in percent. One that nobody typed is shortened: Wetherill's targets have six
    decimals, and the point of a mean + ks has many more."""
    if decimals_of(p) > 12:
        return f"{rounded(100 * p, 100 * min(p, 1 - p))}%"
    return percent(round(p, 3) if 0.15 < p < 0.85 and decimals_of(p) == 6 else p)


def point_name(p: float) -> str:
    return "Median" if p == 0.5 else f"{aim(p)} point"


def with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}" if unit else number


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """`trial 3`, or `trials 3 and 5`."""
    return f"{noun if len(numbers) == 1 else noun + 's'} {listed(numbers)}"


def listed(items: Iterable[object], most: int = 12, last: str = "and") -> str:
    """`a, b and c`, cut short after `most` items."""
    words: Sequence[str] = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def jsonable(value: Any) -> Any:
    """A value that strict JSON can hold: an unbounded or missing number becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Enum):
        return value.value
    if hasattr(value, "_asdict"):
        value = value._asdict()
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return value.isoformat(timespec="seconds") if isinstance(value, datetime) else value


def capitalized(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]
