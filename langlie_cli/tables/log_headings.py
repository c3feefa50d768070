"""Headings and units that say that a number is a logarithm: `Log height`, `ln(dose)`, `log cm`."""

import re
from typing import NamedTuple

from langlie_cli.notation import normalized

_LOG = re.compile(
    r"""
    (?: (?<![^\W\d_]) | (?<=[a-z])(?=L) )  # a word starts, perhaps as in `heightLog`
    (?i: (?P<natural> natural[ _]log(?:arithm)? | ln(?!\d|g\b) )  # LN2 and LNG are gases
       | (?P<common> lg )
       | logarit\w+ | logs? | l(?=dose|conc) | логарифм\w* | [对対對][数數] )
    (?: [ _.]? (?i:base\ ?)? (?P<base> 10 | 2 | e(?![^\W_]) ) (?![.,]?\d) )?
    (?: (?![^\W\d_])  # the word ends,
      | (?<=[\d数數]) | (?=[A-Z][a-z])  # or another starts,
      | (?i: (?=[a-z]\b | [a-z][\d_] | height|level|dose|conc|load|stress|energy) ) )  # or runs on
    (?i: [ _-] (?:of|units?|values?|scale|steps?|spaced|spacing|transformed)\b )?
    """,
    re.VERBOSE,
)
_LOG_BOOK = re.compile(
    r"\blog[ _-]*(no\b|nr\b|num|#|id\b|book|entry|sheet|page|file|ref)"
    r"|\b(from|per|the|test|data|lab|shot|firing)[ _-]log\b(?![ _-]*\w)",
    re.IGNORECASE,
)
_ARGUMENT = re.compile(r"^[(\[]((?:[^()\[\]]|\([^()]*\)|\[[^\[\]]*\])*)[)\]]")
_LEFTOVERS = re.compile(r"[(\[]\s*[)\]]|[\s,]+(?=[)\]])|(?<=[(\[])[\s,]+")


class LogWord(NamedTuple):
    base: str  # as --antilog takes it; "" if it is left open, as `log` leaves it
    rest: str  # the text without the word: `load, N` for `Log(load, N)`

    def of(self, unit: str) -> str:
        """The unit of such logarithms of levels in `unit`, such as `log10 cm`."""
        return f"{'ln' if self.base == 'e' else f'log{self.base}'} {unit}".strip()


def log_word(text: str) -> LogWord | None:
    """The word for a logarithm in a text, if any. `Log no.` and `Logged height` have none."""
    text = normalized(text)[:200]
    match = _LOG.search(text)
    if match is None or _LOG_BOOK.search(text):
        return None
    base = match["base"] or ("e" if match["natural"] else "10" if match["common"] else "")
    before, after = text[: match.start()], text[match.end() :].lstrip(" _.-")
    if before[-1:] in ("", "(", "["):
        after = _ARGUMENT.sub(r"\1", after)
    return LogWord(base, _LEFTOVERS.sub("", before + after).strip(" _.,/"))


def real_unit(unit: str) -> str:
    """`cm`, for `log cm` as for `cm`."""
    word = log_word(unit)
    return word.rest if word else unit
