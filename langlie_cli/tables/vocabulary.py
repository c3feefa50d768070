"""What the text of a cell can be: a number, a name for a level, or a word for an outcome."""

from functools import lru_cache

from langlie_cli.notation import GO_WORDS, NO_GO_WORDS, keyword, numeral


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


GO = GO_WORDS | word_set(
    "true x + fired explosion reaction ignition detonation positive ja wahr oui vrai si sí да ✓ ✔"
)
NO_GO = NO_GO_WORDS | word_set(
    "false o -1 - nf misfire nofired notfired noexplosion noreaction noignition nodetonation "
    "negative nein falsch non faux нет ✗ ✘"
)
# Whether a pass or a fail is the go depends on the test.
PASSES = word_set("pass passed p ok success survived")
FAILS = word_set("fail failed f nok failure broke broken")
PASS_FAIL = PASSES | FAILS
OUTCOMES = GO | NO_GO | PASS_FAIL
MISFIRES = word_set("nogo nofire misfire dud didnotfire")
_OUTCOME_WORDS = (OUTCOMES | MISFIRES) - word_set("0 1 -1 -")
TICKS = GO | word_set("o v * × ✗ ✘ ●")
MISSING = frozenset({"", "na", "nan", "null", "none", "?", "#na", "#value", "#ref"})
TOTALS = word_set("total totals grandtotal sum subtotal summe gesamt")
SUMMARIES = TOTALS | word_set("mean average median count min max sd stdev mittelwert")
LEVEL_WORDS = word_set(
    """level levels stimulus stress height load force energy voltage current dose distance gap
    velocity speed pressure thickness x höhe hoehe fallhöhe last kraft energie stufe hauteur niveau
    altura nivel высота 高さ 高度"""
)
UNIT_WORDS = word_set("unit units uom einheit unité unite unidad unidade unità jednostka 単位 单位")


@lru_cache(maxsize=8192)
def number_in(cell: str) -> float | None:
    """The number in a cell, or None. Only for judging columns: `1,250` is not yet settled."""
    number = numeral(cell)
    if number is None:
        return None
    point = number.value(".")
    return number.value(",") if point is None else point


def is_number(cell: str) -> bool:
    return number_in(cell) is not None


@lru_cache(maxsize=8192)
def outcome_key(cell: str) -> str:
    """An outcome cell in one spelling: `+1.0` gives `1`, and `No Go` gives `nogo`."""
    number = numeral(cell)
    if number and not number.unit and is_number(cell):
        return f"{number_in(cell):.15g}"
    return keyword(cell[:100])


def is_whole(cell: str) -> bool:
    key = outcome_key(cell)
    return key.isascii() and key.isdigit()


def is_outcome_word(cell: str) -> bool:
    """Whether the cell is an outcome that no row of figures would hold, as a 1 or a dash may be."""
    return outcome_key(cell) in _OUTCOME_WORDS
