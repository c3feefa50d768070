"""What a heading says of its column: its role and its unit."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from langlie_cli.notation import normalized
from langlie_cli.tables.log_headings import LogWord, log_word
from langlie_cli.tables.units import is_unit, measure, mentions, symbol_of
from langlie_cli.tables.vocabulary import LEVEL_WORDS, word_set


class Role(Enum):
    LEVEL = auto()
    OUTCOME = auto()
    AMBIGUOUS = auto()  # an outcome whose heading leaves open what a 1 or a yes means
    GOES = auto()
    NO_GOES = auto()
    COUNT = auto()
    ORDER = auto()
    NOTE = auto()
    CONDITION = auto()  # as a rule it is only noted, though it can be the level
    OTHER = auto()  # known to be neither the level nor the outcome
    UNKNOWN = auto()


RESULTS = frozenset({Role.OUTCOME, Role.GOES, Role.NO_GOES, Role.AMBIGUOUS})
OBSERVED = "observed"  # the heading under which `export` writes a rig's own words
FIRED_BY = "rig operator"  # and who fired each trial, if that changed
DIRECTION, DECREASING = "direction", "decreasing"  # and that a higher level gives fewer goes
TIME_OF = "time of"  # and, if any trial was imported, what each time is the time of
ABOUT_SHEET = "About this test"  # the second sheet that it writes, which holds no trials
PLANNED = word_set("suggested exact next planned")
COUNT_UNITS = frozenset({"", "n", "#", "no.", "pcs", "stk", "count", "shots"})  # as a unit
SAMPLES = word_set("sample lot batch material specimen product los charge probe")
_SUBSTANCES = word_set("lot batch material explosive substance compound formulation mixture alloy")
_NAMES = word_set("id no nr num number # name code type test")
_BOOKKEEPING = word_set(
    """shot trial test run round series serial sequence seq order replicate rep repeat session
    experiment item row entry record page id sample specimen lot batch operator date day week month
    year versuch schuss serie reihe lfd tag datum probe los essai tir série jour ensayo"""
)
_NUMBER_WORDS = word_set("no nr num number # name code label index idx")
_PREPOSITIONS = word_set("of per in on at for by before after since")
_SHARES = re.compile(r"percent|percentage|pct|(rate|share|fraction|proportion)s?")

_WORDS = {  # a heading with words of several roles has the first of them
    Role.OTHER: """id date time timestamp datum zeit uhrzeit operator lot batch sample specimen
        serial probe humidity rh suggested exact next planned""",
    Role.NO_GOES: """nogo nogoes nogos nofire nofires misfire misfires noreaction noreactions
        nonfires duds unfired versager noexplosion
        noexplosions noignition noignitions negatives nofired noreacted noexploded noignited""",
    Role.GOES: """go goes gos fire fires fired reactions responses explosions ignitions positives
        events r""",
    Role.AMBIGUOUS: """pass passed passes fail failed fails failure failures survived ok dud safe
        intact success successes passfail rejects rejected defective defects nok""",
    Role.OUTCOME: """outcome outcomes result results response reaction y gonogo firenofire xo
        explosion ignition exploded reacted ergebnis reaktion résultat resultat resultado
        результат 結果 结果""",
    Role.LEVEL: " ".join(LEVEL_WORDS),
    Role.CONDITION: "temp temperature temperatur température temperatura температура",
    Role.COUNT: "tested count n trials tests shots total specimens samples anzahl frequency freq",
    Role.ORDER: "trial shot test run nr no number num i index order seq # versuch essai",
    Role.NOTE: "note notes comment comments remark remarks bemerkung bemerkungen",
}
ROLE_WORDS = {role: word_set(words) for role, words in _WORDS.items()}
# Words that leave a heading's meaning as it is: `Drop height` is a height, `Height after` is not.
_FILLERS = {
    Role.LEVEL: word_set("drop fall test applied impact friction firing striking amplitude log"),
    Role.COUNT: word_set("number no nr num # of"),
}
_DIXON_MOOD = re.compile(r"i(\^?[2²] ?[*×·x]?| ?[*×·x]) ?n_?i?")  # a tally sheet's i·n and i²·n
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
# A key in the heading, such as `Result (1 = no reaction)`, that may turn 1 and 0 round.
_REVERSING = re.compile(
    r"(?<![a-z])(pass|fail)|\b[1x] ?[=:] ?(no|mis)|\b[0o] ?[=:] ?(go|fire|yes|react|expl)"
    r"|\b(?<!no[ -])(go|fire) ?[=:] ?0",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    text: str
    role: Role
    unit: str
    words: frozenset[str]  # in lower case, and without the unit
    subject: str = ""  # what it is about: `day` in `Firing day no.`, and `shots` in `Shots per day`
    log: LogWord | None = None  # if it heads logarithms; `unit` is then that of the real values

    @property
    def has_unit(self) -> bool:
        """Whether the unit is a physical one such as `ms`, and not `(of 10)` or `(pcs)`."""
        is_short = re.fullmatch(r"\D{1,5}", self.unit) or symbol_of(self.unit)
        return bool(is_short) and self.unit.casefold() not in COUNT_UNITS

    @property
    def is_share(self) -> bool:
        return "%" in self.text or any(map(_SHARES.fullmatch, _words_of(self.text)))

    @property
    def names_sample(self) -> bool:
        """Whether it heads the names of samples, as `Lot no.` does and `Sample mass` does not."""
        return bool(self.words & SAMPLES) and self.words <= SAMPLES | _NAMES and not self.has_unit

    @property
    def names_material(self) -> bool:
        """Whether it heads the names of samples, or of what they are made of."""
        return self.names_sample or (self.subject in _SUBSTANCES and not self.has_unit)

    @property
    def is_bookkeeping(self) -> bool:
        """Whether it heads the numbers of shots, days or the like. `Day 2` heads a day's data."""
        tagged = re.match(r"[^(\[]*\d", self.text)
        other = self.role in (Role.ORDER, Role.OTHER, Role.UNKNOWN)
        measured = self.has_unit and self.unit.casefold().rstrip(".") not in _NUMBER_WORDS
        quantity = measured or self.log or self.words & ROLE_WORDS[Role.LEVEL]
        return self.subject in _BOOKKEEPING and other and not (tagged or quantity)

    @property
    def plain(self) -> bool:
        """Whether the heading has only words of its role: `Shot`, but not `Shot (g)`."""
        known = ROLE_WORDS.get(self.role, frozenset()) | _FILLERS.get(self.role, frozenset())
        return self.words <= known and not (self.has_unit and self.role in (Role.ORDER, Role.OTHER))

    def plainly(self, *roles: Role) -> bool:
        return self.role in roles and self.plain


def _words_of(text: str) -> list[str]:
    """`dropHeight_2` gives `drop` and `height`, and `No fire` gives `nofire`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("_", " ")
    text = re.sub(r"\bno\.(?=\s*\w)", "number ", text)  # `No. ignited` is no `not ignited`
    text = re.sub(r"\b(no|non|not)[\s-]+(?=go|fir|react|explo|ignit)", "no", text)
    return re.findall(r"[^\W\d]+|#", text)


def _subject(name: str) -> str:
    words = _words_of(name.replace("/", " per ").replace("N°", "no").replace("n°", "no"))
    phrase = takewhile(lambda word: word not in _PREPOSITIONS, words)
    return next((word for word in reversed([*phrase]) if word not in _NUMBER_WORDS), "")


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    """Parse a heading: `Drop Height [cm]` is a level in cm."""
    log = log_word(text)
    name = (log.rest if log else normalized(text))[:100]
    if _DIXON_MOOD.fullmatch(name):
        return Heading(text, Role.OTHER, "", frozenset())
    if len(name) > 1 and name.isalpha() and is_unit(name) and measure(name) != "time":
        return Heading(text, Role.LEVEL, name, frozenset(), log=log)
    name, unit = _name_and_unit(name)
    words = ["log", *_words_of(name)] if log else _words_of(name)
    role = _role(words)
    if role in (Role.OUTCOME, Role.GOES) and _REVERSING.search(normalized(text)[:100]):
        role = Role.AMBIGUOUS
    if role == Role.UNKNOWN and measure(unit) == "temperature":
        role = Role.CONDITION
    unit = unit if len(unit) <= 20 and unit != "-" else ""
    return Heading(text, role, unit, frozenset(words), _subject(name), log)


def _name_and_unit(text: str) -> tuple[str, str]:
    """Part a heading from its unit. Whatever ends it in brackets is its unit, known or not, unless
    only the rest has one."""
    bracketed = _BRACKETED.fullmatch(text)
    name, unit = (bracketed[1], bracketed[2].strip()) if bracketed else (text, "")
    unit = f"°{unit}" if unit in ("C", "F") and name.casefold().startswith("temp") else unit
    if symbol_of(bare := re.sub(r"(?i)^[ie]n ", "", unit)):
        return name, bare
    for one in reversed([*mentions(name, is_heading=True)]):
        is_scaled = "0" in one.amount  # as in `Height in 0.1 mm`, and not in `Height 2 cm`
        if one.unit != name and not (one.amount and measure(one.unit) == "mass"):
            place = rf"(?:\s[ie]n)?[\s_/,(\[]*{re.escape(one.unit)}(?![^\W_])[)\]]?"
            return re.sub(place, " ", name), f"{one.amount} " * is_scaled + one.unit
    return name, unit


def heading_among(text: str, others: Sequence[str]) -> Heading:
    """Parse a heading in its row: `X` beside `O` heads goes, and `Gap A` beside `Gap B` no amps."""
    for goes, no_goes in (("X", "O"), ("+", "-")):
        if text in (goes, no_goes) and goes in others and no_goes in others:
            return heading(text)._replace(role=Role.GOES if text == goes else Role.NO_GOES)
    lettered = text.endswith("A") and f"{text[:-1]}B" in others
    return heading(text)._replace(unit="") if lettered else heading(text)


def _role(words: list[str]) -> Role:
    for role, known in ROLE_WORDS.items():
        if "".join(words) in known:
            return role
    if {*words} & ROLE_WORDS[Role.GOES] and {*words} & ROLE_WORDS[Role.NO_GOES]:
        return Role.OUTCOME
    # A single letter names a column only when it stands alone.
    distinctive = {word for word in words if len(word) > 1 or not word.isascii() or word == "#"}
    return next((role for role, known in ROLE_WORDS.items() if distinctive & known), Role.UNKNOWN)
