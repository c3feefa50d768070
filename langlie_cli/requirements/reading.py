"""Read a requirement exactly, or refuse it.

A requirement is a quantity, a comparison and a level, and perhaps a confidence and a bound on σ.
Every word of it must match one of the patterns below, so none is ever skipped.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import (
    MIN_STEP,
    check_probability,
    in_full,
    normalized,
    numeral,
    percent,
    printable,
    quoted,
    read_number,
    read_probability,
    same_unit,
    significant,
    with_unit,
    wrong_type,
)
from langlie_cli.requirements.measures import MEASURES, gap_doubt, measure_of, measures_named
from langlie_cli.requirements.requirement import Criterion, Kind, Requirement

MAX_REQUIREMENTS = 10  # of one test
MAX_LENGTH = 120  # characters in each
EXAMPLES = (
    '"median at least 25", "all-fire 99.9% at most 3.5", "no-fire 0.1% at least 1", '
    '"limiting at least 80" or "mean + 5s at most 15"'
)

# What the letter of a symbol such as H50 stands for. Any other letter suits every rig.
_LETTERS = {"h": {"length"}, "e": {"energy", "voltage"}, "v": {"speed", "voltage"}}

_MEASURE = (
    r"(?: (?:impact|friction|drop|fall|spark|firing|initiation|ignition))?"
    rf"(?: (?P<measure>{'|'.join(words for words, _ in MEASURES.values())}"
    r"|level|value|point|stimulus))?"
)
_CHANCE = r"(?P<chance>[\d.,]+(?:e-\d+)? ?%?)"
_TAIL = r"(?P<tail>all|no)[- ]?fire"
_SIGMA = r"(?:s|sd|sigmas?|σ|(?:standard|std\.?) dev(?:iation)?s?)"
_SPREAD = rf" ?(?P<sign>[+-]) ?(?P<times>[\d.,]*) ?[*x×·]? ?{_SIGMA}"
_QUANTITIES: tuple[tuple[Kind, str], ...] = (
    ("median", rf"median{_MEASURE}"),
    ("point", rf"(?P<letter>[a-z])(?P<percent>0?[1-9]|[1-9]\d(?:\.\d+)?)%?{_MEASURE}"),
    ("point", rf"(?P<percent>[\d.,]+) ?%{_MEASURE}"),
    ("point", rf"{_TAIL}{_MEASURE} ?(?P<open>\()?{_CHANCE}(?(open)\))(?: level)?"),
    ("point", rf"{_CHANCE} {_TAIL}{_MEASURE}"),
    ("limiting", rf"limiting{_MEASURE}"),
    ("mean", rf"(?:mean|average){_MEASURE}(?:{_SPREAD})?"),
    ("mean", rf"(?:mu|μ|(?P<letter>[a-z])(?:\u0304|[- ]?(?:bar|mean)|m)?){_SPREAD}"),
)

_MORE, _LESS = "(?:more|greater|higher|larger)", "(?:less|lower|smaller)"
# For each way and strictness: the words that come before the level, and those that follow it.
_COMPARISONS = {
    (1, False): (
        rf"at least|at or above|>=|≥|{_MORE} than or equal to|equal to or {_MORE} than"
        r"|(?:a )?minimum(?: of)?|min\.?",
        rf"or (?:{_MORE}|above|over)|minimum|min",
    ),
    (-1, False): (
        rf"at most|at or below|<=|≤|{_LESS} than or equal to|equal to or {_LESS} than"
        r"|(?:a )?maximum(?: of)?|max\.?",
        rf"or (?:{_LESS}|below|under)|maximum|max",
    ),
    (1, True): (rf"above|over|>|{_MORE} than|exceed(?:s|ing)?", "(?!)"),
    (-1, True): (rf"below|under|<|{_LESS} than", "(?!)"),
}
_VERB = r"(?:(?:must|shall|should) )?(?:(?:is|be|to be|of) )?"
_NEGATION = rf"(?:{_VERB}|does |may )(?:not|no|never) (?:be |to be |to )?"
_CONFIDENCE = r"(?:,? (?:with|at)|,) (?P<confidence>[\d.,]+ ?%?) confidence"
_CONDITION = (
    rf",? (?:if|provided|assuming|given)(?: that)? (?:the )?(?:{_SIGMA}|spread) ?(?:is )?"
    rf"(?:{_COMPARISONS[-1, False][0]}|{_COMPARISONS[-1, True][0]}|not? {_MORE} than) ?"
    r"(?P<sigma>[.,\d].*)"
)
MOST_SIGMA_IN_LOG = 1  # a larger bound was surely meant in the rig's units


class Quantity(NamedTuple):
    """The number that a requirement is about."""

    kind: Kind
    name: str
    measures: set[str]  # what its name says that the level measures; empty if it does not say
    p: float | None = None
    deviations: float = 0.0
    warning: str = ""
    is_a_gap: bool = False


def requirement_texts(value: object, what: str) -> tuple[str, ...]:
    """The tidied texts of one requirement or a list of them, given from Python or a rig file."""
    given = [value] if isinstance(value, str | bytes) or not isinstance(value, Iterable) else value
    texts: list[str] = []
    for text in given:
        if not isinstance(text, str):
            raise wrong_type(text, what, "text, or a list of texts")
        if len(texts) == MAX_REQUIREMENTS or len(text) > MAX_LENGTH:
            raise LanglieError(
                f"{what} takes up to {MAX_REQUIREMENTS} texts of up to {MAX_LENGTH} characters."
            )
        texts.append(" ".join(printable(text).split()))
    return tuple(dict.fromkeys(filter(None, texts)))


def check_tails(no_fire: float | None, all_fire: float | None) -> None:
    if no_fire is not None and not 1e-9 <= no_fire < 0.5:
        raise LanglieError("--no-fire is a small P(go), below 0.5, such as 0.001.")
    if all_fire is not None and not 0.5 < all_fire <= 1 - 1e-9:
        raise LanglieError("--all-fire is a large P(go), from 0.5 to below 1, such as 0.999.")


def read_requirement(
    text: str,
    unit: str,
    decreasing: bool = False,
    joules_per_unit: float | None = None,
    log: bool = False,
) -> Requirement:
    """Read a requirement for a rig. `joules_per_unit` is known where the drop mass is."""
    what = f"The requirement {quoted(text)}"
    if re.search(r"(?i)\d.* and .*\d", text):
        raise LanglieError(
            f"{what} seems to be two. Give each its own --require, or at a prompt put ; between."
        )
    sentence, confidence = _without_confidence(normalized(text).removesuffix("."), what)
    sentence, sigma = _without_condition(sentence, unit, log, what)
    if confidence is None:  # the two may come in either order
        sentence, confidence = _without_confidence(sentence, what)
    quantity, way, strict, level_text = _split(sentence, unit, what)
    level, shown, in_joules = _level(level_text, quantity, unit, joules_per_unit, what)
    criterion, kind = Criterion(level, way, strict), quantity.kind
    if (confidence or sigma) and quantity.p is None:
        extra = "the confidence" if confidence else "the bound on sigma"
        raise LanglieError(
            f"{what} is worked out by a set procedure, not estimated. Leave out {extra}."
        )
    bounded_above = (way < 0) != decreasing  # on the axis, along which goes become likelier
    if kind in ("all-fire", "no-fire") and bounded_above != (kind == "all-fire"):
        raise LanglieError(
            f"{what} is the wrong way round: the worst lot would meet it. Where a higher level "
            f"gives {'fewer' if decreasing else 'more'} goes, {kind} must be "
            f"{'at least' if way < 0 else 'at most'} a level."
        )
    if kind == "point" and quantity.p and bounded_above == (quantity.p > 0.5):
        kind = "all-fire" if bounded_above else "no-fire"
    understood = f"{quantity.name} {criterion.comparison} {shown}"
    if confidence:
        understood += f" with {percent(confidence)} confidence"
    condition = ""
    if sigma:
        condition = f"if sigma is at most {with_unit(in_full(sigma), '(log10)' if log else unit)}"
    return Requirement(
        text=text,
        understood=", ".join(filter(None, (understood, condition))),
        kind=kind,
        criterion=criterion,
        p=quantity.p,
        deviations=quantity.deviations,
        confidence=confidence,
        in_joules=in_joules,
        warning=quantity.warning,
        stated_sigma=sigma,
        condition=condition,
        doubt=_doubt(quantity, criterion, decreasing, what),
    )


def _doubt(quantity: Quantity, criterion: Criterion, decreasing: bool, what: str) -> str:
    """Why a requirement that can be judged may yet point the wrong way; else empty."""
    if quantity.is_a_gap and not decreasing:
        return gap_doubt(what)
    if quantity.deviations * criterion.way > 0:
        usual = "at most" if quantity.deviations > 0 else "at least"
        return (
            f"{what} may be the wrong way round: the more a lot scatters, the more easily it meets "
            f'it. The usual form is "{quantity.name} {usual}".'
        )
    if quantity.kind == "limiting" and (criterion.way < 0) != decreasing:
        return f"{what} may be the wrong way round: the most sensitive lot would meet it."
    return ""


def _without_condition(sentence: str, unit: str, log: bool, what: str) -> tuple[str, float | None]:
    """The sentence less the `if sigma is at most 20` at its end, and that bound."""
    if not (match := re.search(rf"(?i){_CONDITION}$", sentence)):
        return sentence, None
    typed = re.sub(r" ?\(?(in )?log10\)?$", "", match["sigma"]) if log else match["sigma"]
    number = numeral(typed)
    if log and number and (number.unit or read_number(typed, what) > MOST_SIGMA_IN_LOG):
        raise LanglieError(
            f"{what}: on a log scale, sigma is in log10, where 0.1 means a factor of 1.26. Give it "
            "so, with no unit."
        )
    if not (sigma := read_number(typed, what, unit)) >= MIN_STEP:
        raise LanglieError(f"{what}: the bound on sigma must be above 0.")
    return sentence[: match.start()], sigma


def _without_confidence(sentence: str, what: str) -> tuple[str, float | None]:
    """The sentence less the confidence at its end, and that confidence."""
    if not (match := re.search(rf"(?i){_CONFIDENCE}$", sentence)):
        return sentence, None
    confidence = read_probability(match["confidence"], what)
    if not 0.5 < confidence <= 0.999:
        raise LanglieError(f"{what}: a confidence is above 50% and up to 99.9%, such as 95%.")
    return sentence[: match.start()], confidence


def _split(sentence: str, unit: str, what: str) -> tuple[Quantity, int, bool, str]:
    """The quantity, the way and strictness of the comparison, and the text of the level."""
    for kind, pattern in _QUANTITIES:
        # A quantity ends where its last word or number does.
        if not (name := re.match(rf"(?i)(?:the )?{pattern}(?![\w.,%]):? ?", sentence)):
            continue
        rest = sentence[name.end() :]
        for (way, strict), (before, after) in _COMPARISONS.items():
            comparison = rf"(?:(?P<not>{_NEGATION})|{_VERB})(?:{before}) ?(?P<level>[-+.,\d].*)"
            if match := re.fullmatch(comparison, rest, re.IGNORECASE):
                way, strict = (-way, not strict) if match["not"] else (way, strict)
                return _quantity(kind, name.groupdict(), what), way, strict, match["level"]
            match = re.fullmatch(rf"{_VERB}([-+.,\d].*) ({after})", rest, re.IGNORECASE)
            if match and not same_unit(match[2], unit):  # "min" may be minutes
                return _quantity(kind, name.groupdict(), what), way, strict, match[1]
    raise LanglieError(f"{what} cannot be read. Write one such as {EXAMPLES}.")


def _quantity(kind: Kind, groups: dict[str, str | None], what: str) -> Quantity:
    """The quantity that the groups of one of the patterns name."""
    parts = {group: text.casefold() for group, text in groups.items() if text}
    return _named_quantity(kind, parts, what)._replace(is_a_gap=parts.get("measure") == "gap")


def _named_quantity(kind: Kind, parts: dict[str, str], what: str) -> Quantity:
    word, letter = parts.get("measure", ""), parts.get("letter", "")
    measures = measures_named(word) or _LETTERS.get(letter, set())
    if kind == "median":
        return Quantity(kind, f"median {word}".strip(), measures, 0.5)
    if kind == "limiting":
        return Quantity(kind, f"limiting {word or 'level'}", measures)
    if kind == "mean":
        if "sign" not in parts:
            return Quantity(kind, "mean", measures)
        times = read_number(parts["sign"] + parts.get("times", "1"), what)
        name = f"mean {parts['sign']} {in_full(abs(times))}s"
        return Quantity(kind, name, measures, deviations=times)
    chance = parts.get("chance") or f"{parts['percent']}%"
    p = read_probability(chance, what)
    check_probability(p, f"{what}: its chance")
    if "tail" in parts:
        return _tail(parts["tail"] == "all", p, chance, what)._replace(measures=measures)
    name = f"{percent(p)} point"
    if letter:
        symbol = f"{letter.upper()}{parts['percent']}"
        name = symbol if p == 0.5 else f"{symbol} (the {name})"
    return Quantity("median" if p == 0.5 else "point", name, measures, p)


def _tail(all_fire: bool, p: float, typed: str, what: str) -> Quantity:
    """An all-fire or no-fire level. `no-fire 99.9%`, as regulations word it, is the 0.1% point."""
    if p == 0.5 or (all_fire and p < 0.5):
        raise LanglieError(f"{what} names no tail. Write all-fire 99.9%, no-fire 0.1% or median.")
    kind: Kind = "all-fire" if all_fire else "no-fire"
    warning = ""
    if "%" not in typed:
        warning = (
            f"{what} has a chance with no %, so {typed.strip()} is read as {percent(p)}. A batch "
            "file drops a single %: write %% there."
        )
    p = p if all_fire or p < 0.5 else float(f"{1 - p:.9g}")
    return Quantity(kind, f"{kind} ({percent(p)})", set(), p, warning=warning)


def _level(
    text: str, quantity: Quantity, unit: str, joules_per_unit: float | None, what: str
) -> tuple[float, str, bool]:
    """The required level in the rig's units, its words, and whether it was given in joules."""
    number = numeral(text)
    in_joules = number is not None and number.unit.casefold() in ("j", "joule", "joules")
    typed_unit = number.unit if number and in_joules and (joules_per_unit or unit == "J") else unit
    measure = measure_of(typed_unit)
    is_a_drop = in_joules and quantity.measures == {"length"}  # H50 is often given in joules
    suits = not (measure and quantity.measures) or measure in quantity.measures or is_a_drop
    if measure == "length" and (in_joules or (not suits and "energy" in quantity.measures)):
        raise LanglieError(
            f"{what} is about energy, and this rig's levels are in {unit}. Require a height, or "
            f"write J after the level{'' if joules_per_unit else ' and give the drop --mass'}."
        )
    if not suits:
        raise LanglieError(
            f"{what}: {quantity.name} is not measured in {typed_unit}. Name what the rig sets, as "
            f"in {EXAMPLES}."
        )
    try:
        level = read_number(text, what, typed_unit)
    except LanglieError as error:
        raise LanglieError(f"{error} Examples are {EXAMPLES}.") from None
    if not (in_joules and joules_per_unit):
        return level, with_unit(in_full(level), unit), False
    height = float(f"{level / joules_per_unit:.12g}")
    return height, f"{in_full(level)} J (a drop of {significant(height)} {unit})", True
