"""Read a requirement exactly, or refuse it.

A requirement is a quantity, a comparison and a level, and perhaps a confidence and a bound on σ.
Every word of it must match one of the patterns below, so none is ever skipped.
"""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import (
    check_probability,
    in_full,
    normalized,
    numeral,
    percent,
    point_name,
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
from langlie_cli.requirements.requirement import Criterion, Kind, Requirement, Scale
from langlie_cli.requirements.stated_sigma import read_stated_sigma, stated_sigma_words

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
MOST_DEVIATIONS = 6  # in a mean + ks that is judged as a point of the curve


class Quantity(NamedTuple):
    """The number that a requirement is about."""

    kind: Kind
    name: str
    measures: set[str]  # what its name says that the level measures; empty if it does not say
    p: float | None = None
    deviations: float = 0.0
    warning: str = ""
    is_a_gap: bool = False
    symbol: str = ""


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
    text: str, scale: Scale, by_sums: bool = True, test_sigma: float | None = None
) -> Requirement:
    """Read a requirement for a rig.

    Unless it is to be judged `by_sums`, a mean + ks is taken as a point of the curve. `test_sigma`
    is a bound on σ for the whole test, which a point takes if it states none of its own.
    """
    what = f"The requirement {quoted(text)}"
    if re.search(r"(?i)\d.* and .*\d", text):
        raise LanglieError(
            f"{what} seems to be two. Give each its own --require, or at a prompt put ; between."
        )
    sentence, confidence = _without_confidence(normalized(text).removesuffix("."), what)
    sentence, own_sigma = _without_condition(sentence, scale, what)
    if confidence is None:  # the two may come in either order
        sentence, confidence = _without_confidence(sentence, what)
    quantity, way, strict, level_text = _split(sentence, scale.unit, what)
    level, shown, in_joules = _level(level_text, quantity, scale, what)
    criterion = Criterion(level, way, strict)
    doubt = _doubt(quantity, criterion, scale.decreasing, what)
    if quantity.kind == "mean" and not by_sums:
        quantity = _mean_as_a_point(quantity, scale.decreasing, what)
    if (confidence or own_sigma) and quantity.p is None:
        extra = "the confidence" if confidence else "the bound on sigma"
        raise LanglieError(
            f"{what} is worked out by a set procedure, not estimated. Leave out {extra}."
        )
    understood = f"{quantity.name} {criterion.comparison} {shown}"
    if confidence:
        understood += f" with {percent(confidence)} confidence"
    sigma = (own_sigma or test_sigma) if quantity.p else None
    condition = f"if {stated_sigma_words(sigma, scale.unit, scale.log)}" if sigma else ""
    return Requirement(
        text=text,
        understood=", ".join(filter(None, (understood, condition))),
        kind=_kind(quantity, way, scale.decreasing, what),
        criterion=criterion,
        p=quantity.p,
        deviations=quantity.deviations,
        confidence=confidence,
        in_joules=in_joules,
        warning=quantity.warning,
        stated_sigma=sigma,
        has_own_sigma=own_sigma is not None,
        condition=condition,
        symbol="" if in_joules else quantity.symbol,
        doubt=doubt,
    )


def _mean_as_a_point(mean: Quantity, decreasing: bool, what: str) -> Quantity:
    """A mean + ks as the point Φ(k) of the curve. A fitted σ runs too low to stand in for s."""
    if not mean.deviations:
        return mean._replace(kind="median", p=0.5, name="mean (the median)")
    if abs(mean.deviations) > MOST_DEVIATIONS:
        raise LanglieError(
            f"{what} lies too far out on the curve to be judged, past {MOST_DEVIATIONS}s. It "
            "takes the sums of a run-down or a Bruceton test."
        )
    z = -mean.deviations if decreasing else mean.deviations
    p = math.erfc(-z / math.sqrt(2)) / 2
    return mean._replace(kind="point", p=p, name=f"{mean.name} (the {point_name(p)})")


def _kind(quantity: Quantity, way: int, decreasing: bool, what: str) -> Kind:
    """A requirement's kind. Any tail that it bounds on the outer side is a safety level."""
    kind = quantity.kind
    bounded_above = (way < 0) != decreasing  # on the axis, along which goes become likelier
    if kind in ("all-fire", "no-fire") and bounded_above != (kind == "all-fire"):
        raise LanglieError(
            f"{what} is the wrong way round: the worst lot would meet it. Where a higher level "
            f"gives {'fewer' if decreasing else 'more'} goes, {kind} must be "
            f"{'at least' if way < 0 else 'at most'} a level."
        )
    is_a_chance = kind == "point" and not quantity.deviations
    if is_a_chance and quantity.p and bounded_above == (quantity.p > 0.5):
        return "all-fire" if bounded_above else "no-fire"
    return kind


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


def _without_condition(sentence: str, scale: Scale, what: str) -> tuple[str, float | None]:
    """The sentence less the `if sigma is at most 20` at its end, and that bound."""
    if not (match := re.search(rf"(?i){_CONDITION}$", sentence)):
        return sentence, None
    return sentence[: match.start()], read_stated_sigma(match["sigma"], scale.unit, scale.log, what)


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
    name, symbol = f"{percent(p)} point", ""
    if letter:
        symbol = f"{letter.upper()}{parts['percent']}"
        name = symbol if p == 0.5 else f"{symbol} (the {name})"
    return Quantity("median" if p == 0.5 else "point", name, measures, p, symbol=symbol)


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


def _level(text: str, quantity: Quantity, scale: Scale, what: str) -> tuple[float, str, bool]:
    """The required level in the rig's units, its words, and whether it was given in joules."""
    number, unit, joules_per_unit = numeral(text), scale.unit, scale.joules_per_unit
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
