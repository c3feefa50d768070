"""The words that labs use for outcomes and for columns."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from langlie_cli.notation import GO_WORDS, NO_GO_WORDS, keyword, normalized, numeral


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


GO = GO_WORDS | _words(
    "true x + fired explosion reaction ignition detonation positive ja wahr oui vrai si sí да ✓ ✔"
)
NO_GO = NO_GO_WORDS | _words(
    "false o -1 - nf misfire nofired notfired noexplosion noreaction noignition nodetonation "
    "negative nein falsch non faux нет ✗ ✘"
)
# Outcomes all the same, but which of them is the go depends on the test.
TWO_FACED = _words("pass fail passed failed p f ok nok success failure survived broke broken")
TICKS = _words("x o 1 + y yes ✓ ✔")
SUMMARIES = _words(
    "total totals sum subtotal mean average median count min max sd stdev summe gesamt mittelwert"
)


class Role(Enum):
    LEVEL = auto()
    OUTCOME = auto()
    DOUBTFUL = auto()  # an outcome whose heading leaves open what a 1 or a yes means
    GOES = auto()
    NO_GOES = auto()
    COUNT = auto()
    ORDER = auto()
    NOTE = auto()
    OTHER = auto()  # known to be neither the level nor the outcome
    UNKNOWN = auto()


_ROLES = {
    Role.OTHER: _words(
        "id date time timestamp datum zeit operator lot batch sample specimen serial probe "
        "suggested exact next planned humidity rh"
    ),
    Role.NO_GOES: _words(
        "nogo nogoes nogos nofire nofires misfire misfires noreaction noreactions nonfires "
        "noexplosion noignition negatives nofired noreacted noexploded noignited"
    ),
    Role.GOES: _words(
        "go goes gos fire fires fired reactions responses explosions ignitions positives events r"
    ),
    Role.DOUBTFUL: _words(
        "pass passed passes fail failed fails failure failures survived ok dud safe intact "
        "success successes passfail"
    ),
    Role.OUTCOME: _words(
        "outcome outcomes result results response reaction y gonogo firenofire xo "
        "explosion ignition exploded reacted ergebnis reaktion résultat resultat resultado "
        "результат 結果 结果"
    ),
    Role.LEVEL: _words(
        "level levels stimulus stress height load force energy voltage current dose distance gap "
        "velocity speed pressure thickness x höhe hoehe fallhöhe last kraft energie stufe hauteur "
        "niveau altura nivel высота 高さ 高度"
    ),
    Role.COUNT: _words("tested count n trials tests shots total specimens samples anzahl"),
    Role.ORDER: _words("trial shot test run nr no number num i index order seq # versuch essai"),
    Role.NOTE: _words("note notes comment comments remark remarks bemerkung bemerkungen"),
}
UNITS = _words("mm cm m in inch inches ft mil mils n kn kg g lb lbf j mj kj v mv kv a ma psi bar")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_TRAILING = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,]\s*)(\S{1,6})|(.+?)[_ ](\S{1,6})")


# A key in the heading, such as `Result (1 = no reaction)`, that may turn 1 and 0 round.
_REVERSING = re.compile(
    r"pass|fail|\b[1x] ?[=:] ?(no|mis)|\b[0o] ?[=:] ?(go|fire|yes|react|expl)"
    r"|\b(?<!no[ -])(go|fire) ?[=:] ?0",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    text: str
    role: Role
    unit: str


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    """`Drop Height [cm]` is a level in cm."""
    name, unit = normalized(text)[:100], ""
    if match := _BRACKETED.fullmatch(name):
        name, unit = match[1], match[2].strip()
    elif (match := _TRAILING.fullmatch(name)) and (match[2] or match[4]).casefold() in UNITS:
        name, unit = match[1] or match[3], match[2] or match[4]
    elif len(name) > 1 and name.casefold() in UNITS:
        return Heading(text, Role.LEVEL, name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    name = re.sub(
        r"\b(no|non|not)[\s_-]+(?=go|fir|react|explo|ignit)", "no", name.replace("_", " ")
    )
    parts = set(re.findall(r"[^\W\d]+|#", name))
    whole = "".join(re.findall(r"[^\W\d]+|#", name))
    role = next((role for role, words in _ROLES.items() if whole in words), None)
    if role is None and parts & _ROLES[Role.GOES] and parts & _ROLES[Role.NO_GOES]:
        role = Role.OUTCOME
    if role is None:  # a single letter names a column only when it stands alone
        parts = {part for part in parts if len(part) > 1 or not part.isascii() or part == "#"}
        role = next((role for role, words in _ROLES.items() if parts & words), Role.UNKNOWN)
    if role in (Role.OUTCOME, Role.GOES) and _REVERSING.search(normalized(text)[:100]):
        role = Role.DOUBTFUL
    return Heading(text, role, unit if len(unit) <= 20 and unit != "-" else "")


@lru_cache(maxsize=1024)
def outcome_key(cell: str) -> str:
    """An outcome cell in one spelling: `+1.0` gives `1`, and `No Go` gives `nogo`."""
    number = numeral(cell)
    if number and not number.unit:
        value = number.value(",") if number.value(".") is None else number.value(".")
        if value is not None:
            return f"{value:.15g}"
    return keyword(cell[:100])


def is_outcome(cell: str) -> bool:
    key = outcome_key(cell)
    return key in GO or key in NO_GO or key in TWO_FACED


def is_number(cell: str) -> bool:
    number = numeral(cell)
    return number is not None and (number.value(".") is not None or number.value(",") is not None)
