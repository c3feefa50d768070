"""The options for reading a table, and the questions whose answers are such options."""

import math
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from langlie_cli.designs.rig import check_step
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import flag, printable, quoted, shortened
from langlie_cli.tables.vocabulary import GO, MISSING, NO_GO, OUTCOMES, outcome_key

NO_COUNT = "none"  # as --count-column: every row is one trial
ALL_BLOCKS = "all"  # as --block: the labels between shots part nothing
BASES = {"10": 10.0, "e": math.e, "2": 2.0}  # of --antilog
NOT_LOGARITHMS = "none"  # as --antilog: the heading misleads
CHOICES_SHOWN = 4  # choices, in a refusal


@dataclass(frozen=True)
class TableOptions:
    """How to read a table. A column is named by its heading, or by its number from 1."""

    level_column: tuple[str, ...] = ()  # one, or one for each outcome column
    outcome_column: tuple[str, ...] = ()  # several are pooled
    goes_column: str | None = None
    no_goes_column: str | None = None
    count_column: str | None = None
    go: tuple[str, ...] = ()  # the words that mean a go
    no_go: tuple[str, ...] = ()
    where: tuple[str, ...] = ()  # each is COLUMN=VALUE
    block: str | None = None  # of those one below another: its label or number, or ALL_BLOCKS
    spoiled: tuple[str, ...] = ()  # the words that mark a spoiled shot
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    encoding: str | None = None
    factor: float | None = None  # multiplies the levels, and sets their own unit aside
    antilog: str | None = None  # the base of levels kept as logarithms; `factor` comes after it
    among_others: bool = False  # other tables are read with the same options
    skip_missing: bool = False
    words: Mapping[str, bool] = field(default_factory=dict)  # a rig's, and whether each is a go

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma", ".", ","):
            raise UsageError("--decimal is point or comma.")
        if self.antilog not in (None, *BASES, NOT_LOGARITHMS):
            raise UsageError(f"--antilog is the base, 10, e or 2; or {NOT_LOGARITHMS}.")
        if self.factor is not None:
            check_step(self.factor, "--factor")
        for condition in self.where:
            if "=" not in condition[1:]:
                raise UsageError(f"--where takes COLUMN=VALUE, not {quoted(condition)}.")
        for word in self.spoiled:
            if outcome_key(word) in {"", "go", "nogo", *self.stated}:
                raise UsageError(f"--spoiled {quoted(word)} is empty or an outcome. Leave it out.")
        for option, words, go in (("--go", self.go, True), ("--no-go", self.no_go, False)):
            for word in words:
                if self.stated[outcome_key(word)] != go:
                    by = "the rig" if outcome_key(word) in self.rig_words else "--no-go"
                    raise UsageError(f"{option} {quoted(word)} contradicts {by}. Leave it out.")

    @cached_property
    def rig_words(self) -> dict[str, str]:
        """The rig's spelling of each of its words, by outcome_key."""
        return {outcome_key(word): word for word in self.words}

    @cached_property
    def stated(self) -> dict[str, bool]:
        """Whether each word that the user or the rig gave is a go, by outcome_key."""
        words = [*((w, True) for w in self.go), *((w, False) for w in self.no_go)]
        return {outcome_key(word): go for word, go in [*words, *self.words.items()]}

    @property
    def column_names(self) -> list[str]:
        results = *self.outcome_column, self.goes_column, self.no_goes_column, self.count_column
        return [name for name in (*self.level_column, *results) if name]

    @property
    def decide_outcomes(self) -> bool:
        """Whether any option says where the outcomes are, or what they mean."""
        columns = self.outcome_column, self.goes_column, self.no_goes_column
        return any((*columns, self.go, self.no_go))

    def is_outcome(self, cell: str) -> bool:
        key = outcome_key(cell)
        return key in OUTCOMES or key in self.stated

    def is_missing(self, cell: str) -> bool:
        key = outcome_key(cell)
        return key in MISSING and key not in self.stated

    def usual_meaning(self, cell: str) -> bool | None:
        """True for a go, False for a no-go and None if unclear, judged by the cell alone."""
        key = outcome_key(cell)
        return self.stated.get(key, key in GO if key in GO or key in NO_GO else None)


def as_argument(text: str) -> str:
    """Text as it must be typed in a shell. Double quotes work in those of Windows too."""
    text = printable(shortened(text, 60))
    if re.fullmatch(r"[\w.=+/-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


class Choice(NamedTuple):
    """One way to read the table."""

    meaning: str
    settings: Mapping[str, str | tuple[str, ...]]  # fields of TableOptions

    @property
    def flags(self) -> str:
        return " ".join(
            f"{flag(name)} {as_argument(value)}"
            for name, values in self.settings.items()
            for value in ([values] if isinstance(values, str) else values)
        )

    def applied_to(self, options: TableOptions) -> TableOptions:
        changes: dict[str, Any] = dict(self.settings)
        return replace(options, **changes)


class Unsettled(LanglieError):
    """The table can be read in more than one way, and each choice settles it.

    Where one reading is favoured, this is kept with the Table instead of being raised. With no
    choices it is a plain refusal.
    """

    def __init__(self, problem: str, choices: Sequence[Choice], otherwise: str = "") -> None:
        self.problem, self.choices, self.otherwise = problem, tuple(choices), otherwise
        ways = [f"{choice.flags} for {choice.meaning}" for choice in choices[:CHOICES_SHOWN]]
        if len(choices) > CHOICES_SHOWN:
            ways.append("the like for another")
        advice = f"Use {'; or '.join(ways)}".removesuffix(".") + "." if ways else ""
        super().__init__(" ".join(filter(None, (problem, advice, otherwise))))

    @property
    def warning(self) -> str:
        """The question in short, for when nobody can be asked."""
        flags = (choice.flags for choice in self.choices[:CHOICES_SHOWN])
        return f"{self.problem} Use {'; or '.join(flags)}."


def with_context(error: LanglieError, before: str, after: str = "") -> LanglieError:
    """The same refusal or question, with more said around it."""
    if isinstance(error, Unsettled):
        otherwise = f"{error.otherwise} {after}".strip()
        return Unsettled(before + error.problem, error.choices, otherwise)
    return LanglieError(f"{before}{error} {after}".strip())


@contextmanager
def question_first(question: Unsettled | None) -> Iterator[None]:
    """Put an open question before any refusal, which the wrong columns may have caused."""
    try:
        yield
    except LanglieError as error:
        if question is None:
            raise
        brief = Unsettled(error.problem, error.choices[:2]) if type(error) is Unsettled else error
        raise with_context(question, "", f"As it was read, {brief}") from None
