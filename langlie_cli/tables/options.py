"""How a user settles what a table leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from langlie_cli.designs.rig import check_step
from langlie_cli.errors import UsageError
from langlie_cli.notation import quoted
from langlie_cli.tables.vocabulary import GO, MISSING, NO_GO, OUTCOMES, outcome_key

NO_COUNT = "none"  # as --count-column: every row is one trial


@dataclass(frozen=True)
class TableOptions:
    """A column is named by its heading, or by its number from 1."""

    level_column: str | None = None
    outcome_column: tuple[str, ...] = ()  # several are pooled
    goes_column: str | None = None
    no_goes_column: str | None = None
    count_column: str | None = None
    go: tuple[str, ...] = ()  # the words that mean a go
    no_go: tuple[str, ...] = ()
    where: tuple[str, ...] = ()  # each is COLUMN=VALUE
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    encoding: str | None = None
    factor: float | None = None  # multiplies the levels, and sets their own unit aside
    skip_missing: bool = False
    words: Mapping[str, bool] = field(default_factory=dict)  # a rig's, and whether each is a go

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma", ".", ","):
            raise UsageError("--decimal is point or comma.")
        if self.factor is not None:
            check_step(self.factor, "--factor")
        for condition in self.where:
            if "=" not in condition[1:]:
                raise UsageError(f"--where takes COLUMN=VALUE, not {quoted(condition)}.")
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
        return [name for name in (self.level_column, *results) if name]

    def is_outcome(self, cell: str) -> bool:
        key = outcome_key(cell)
        return key in OUTCOMES or key in self.stated

    def is_missing(self, cell: str) -> bool:
        key = outcome_key(cell)
        return key in MISSING and key not in self.stated

    def usual_meaning(self, cell: str) -> bool | None:
        """Whether the cell is a go on its face, before its column has been looked at."""
        key = outcome_key(cell)
        return self.stated.get(key, key in GO if key in GO or key in NO_GO else None)
