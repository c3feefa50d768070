"""Read a requirement as a lab writes it, such as `H50 at least 25 cm`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Array
from langlie_cli.notation import (
    check_probability,
    normalized,
    printable,
    quoted,
    read_number,
    read_probability,
    wrong_type,
)
from langlie_cli.requirements.judging import Criterion

CONFIDENCE = 0.95  # unless another is stated
MOST, LONGEST = 10, 120
EXAMPLES = (
    '"median at least 25", "all-fire 99.9% at most 3.5", "no-fire 0.1% at least 1", '
    '"limiting at least 80" or "mean + 5s at most 15"'
)
_COMPARISONS = {
    (1, False): ("at least", "not less than", "no less than", ">=", "≥"),
    (-1, False): ("at most", "not more than", "no more than", "<=", "≤"),
    (1, True): ("above", ">"),
    (-1, True): ("below", "<"),
}
_WAYS = {word: way for way, words in _COMPARISONS.items() for word in words}
_WHOLE = (
    rf"(?i)(?P<what>.+?) ?(?:is |must be )?(?P<way>{'|'.join(_WAYS)}) ?(?P<level>.+?)"
    r"(?:,? (?:with|at) (?P<confidence>[\d.,]+ ?%?) confidence)?\.?"
)
_CHANCE = r"(?P<p>[\d.,]+(?:e-\d+)? ?%?)"
_TAILS = (
    rf"(?P<name>all|no)[- ]?fire(?: level)? ?{_CHANCE}(?: level)?",
    rf"{_CHANCE} (?P<name>all|no)[- ]?fire(?: level)?",
)
_MEAN = r"mean(?: ?(?P<sign>[+-]) ?(?P<times>[\d.,]*) ?[*x×]? ?(?:s|sd|sigma|σ))?"
_MEDIAN = r"median|[a-z]50"
_LIMITING = r"limiting(?: [a-z]+){0,2}"

Kind = Literal["median", "all-fire", "no-fire", "limiting", "mean"]


@dataclass(frozen=True)
class Requirement:
    text: str
    kind: Kind
    criterion: Criterion
    p: float | None = None  # of the point of the curve, if it is about one
    deviations: float = 0.0  # the 5 of mean + 5s
    confidence: float | None = None  # if the text states one

    @property
    def is_tail(self) -> bool:
        return self.kind in ("all-fire", "no-fire")

    def is_belied(self, levels: Array, goes: Array) -> Array:
        """For each test (a column): whether, at the level required and beyond, the wrong outcome
        came more often than a tail allows. No fitted curve can then show it."""
        if self.p is None or not self.is_tail:
            return np.zeros(levels.shape[1:], bool)
        beyond = self.criterion.way * (levels - self.criterion.level) <= 0
        wrong = (beyond & (goes != (self.p > 0.5))).sum(axis=0)
        return np.asarray(wrong > min(self.p, 1 - self.p) * beyond.sum(axis=0))


def requirement_texts(value: object, what: str) -> tuple[str, ...]:
    """From Python or a rig file: one text, or a list of them."""
    texts = [value] if isinstance(value, str | bytes) or not isinstance(value, Iterable) else value
    found: list[str] = []
    for text in texts:
        if not isinstance(text, str):
            raise wrong_type(text, what, "text, or a list of texts")
        if len(found) == MOST or len(text) > LONGEST:
            raise LanglieError(f"{what} takes up to {MOST} texts of up to {LONGEST} characters.")
        found.append(" ".join(printable(text).split()))
    return tuple(dict.fromkeys(filter(None, found)))


def check_tails(no_fire: float | None, all_fire: float | None) -> None:
    if no_fire is not None and not 1e-9 <= no_fire < 0.5:
        raise LanglieError("--no-fire is a small P(go), below 0.5, such as 0.001.")
    if all_fire is not None and not 0.5 < all_fire <= 1 - 1e-9:
        raise LanglieError("--all-fire is a large P(go), from 0.5 to below 1, such as 0.999.")


def read_requirement(text: str, unit: str, decreasing: bool = False) -> Requirement:
    what = f"The requirement {quoted(text)}"
    unread = LanglieError(f"{what} cannot be read. Write one such as {EXAMPLES}.")
    if not (whole := re.fullmatch(_WHOLE, normalized(text))):
        raise unread
    name = whole["what"].casefold().removeprefix("the ")
    try:
        level = read_number(whole["level"], what, unit)
        stated = read_probability(whole["confidence"], what) if whole["confidence"] else None
    except LanglieError as error:
        raise LanglieError(f"{error} Examples are {EXAMPLES}.") from None
    criterion = Criterion(level, *_WAYS[whole["way"].casefold()])
    if stated is not None and not 0.5 < stated <= 0.999:
        raise LanglieError(f"{what}: a confidence is above 50% and up to 99.9%, such as 95%.")
    if re.fullmatch(_MEDIAN, name):
        return Requirement(text, "median", criterion, 0.5, confidence=stated)
    if tail := next(filter(None, (re.fullmatch(form, name) for form in _TAILS)), None):
        kind: Kind = "all-fire" if tail["name"] == "all" else "no-fire"
        p = _chance(kind, tail["p"], what)
        if (criterion.way < 0) != ((kind == "all-fire") != decreasing):
            raise LanglieError(
                f"{what} is the wrong way round: the worst lot would meet it. Where a higher level "
                f"gives {'fewer' if decreasing else 'more'} goes, {kind} must be "
                f"{'at least' if criterion.way < 0 else 'at most'} a level."
            )
        return Requirement(text, kind, criterion, p, confidence=stated)
    mean = re.fullmatch(_MEAN, name)
    if not (mean or re.fullmatch(_LIMITING, name)):
        raise unread
    if stated is not None:
        raise LanglieError(f"{what} is a fact of the procedure. Leave out the confidence.")
    if not mean:
        return Requirement(text, "limiting", criterion)
    times = read_number(mean["sign"] + (mean["times"] or "1"), what) if mean["sign"] else 0.0
    return Requirement(text, "mean", criterion, deviations=times)


def _chance(kind: Kind, text: str, what: str) -> float:
    """`no-fire 99.9%`, as regulations word it, is the 0.1% point."""
    p = read_probability(text, what)
    check_probability(p, f"{what}: its chance")
    if p == 0.5 or (kind == "all-fire" and p < 0.5):
        raise LanglieError(f"{what} names no tail. Write all-fire 99.9%, no-fire 0.1% or median.")
    return p if kind == "all-fire" or p < 0.5 else float(f"{1 - p:.9g}")
