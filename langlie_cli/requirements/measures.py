"""What a level can be a measure of: the words for it, and its units."""

import re
from collections.abc import Iterable

ABOUT_A_GAP = "is about a gap"  # the words that mark such a doubt
MEASURES = {
    "length": ("height|gap|distance|thickness", '[µμmc]?m|in|inch(es)?|"|ft|mils?'),
    "energy": ("energy", "[µμumk]?j|joules?|n[ ·]?m|ft[ ·-]?lbf?s?"),
    "force": ("load|force", "k?n|newtons?|kp|kgf|lbf"),
    "speed": ("velocity|speed", "k?m/s|ft/s|fps"),
    "voltage": ("voltage", "[mk]?v|volts?"),
    "current": ("current", "[mk]?a|amps?"),
    "pressure": ("pressure", "[kmg]?pa|[mk]?bar|[kp]si"),
}
# Further words that may head a table's levels. No unit here is of a mass, so that suits none.
_IN_HEADINGS = {
    "length": "(fall)?h(ö|oe)he|hauteur|altura",
    "energy": "[eé]nergie",
    "force": "kraft|last",
    "pressure": "load",
    "mass": "mass|masse|weight|gewicht",
}


def measure_of(unit: str) -> str | None:
    matches = (name for name, (_, units) in MEASURES.items() if re.fullmatch(units, unit.lower()))
    return next(matches, None)


def measures_named(word: str) -> set[str]:
    return {name for name, (words, _) in MEASURES.items() if re.fullmatch(words, word)}


def is_other_quantity(heading_words: Iterable[str], unit: str) -> bool:
    """Whether a heading names what its levels measure, and this unit measures something else."""
    named = set[str]()
    for word in heading_words:
        named |= measures_named(word)
        named |= {name for name, words in _IN_HEADINGS.items() if re.fullmatch(words, word)}
    return bool(named) and measure_of(unit) not in (None, *named)


def gap_doubt(what: str) -> str:
    """The doubt about a gap test that takes a wider gap to give more goes."""
    return (
        f"{what} {ABOUT_A_GAP}, but this test takes a wider gap to give more goes, so the worst "
        "lot could pass. If a wider gap gives fewer, start again with --decreasing."
    )


def names_a_gap(text: str) -> bool:
    """Whether a heading or a unit is that of a gap test."""
    return bool(re.search(r"(?i)(?<![a-z])(gaps?|cards?)(?![a-z])", text))
