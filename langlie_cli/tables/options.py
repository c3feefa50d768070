"""How a user settles what a table leaves open."""

from dataclasses import dataclass

from langlie_cli.designs.rig import check_step
from langlie_cli.errors import UsageError


@dataclass(frozen=True)
class TableOptions:
    """A column is named by its heading, or by its number from 1."""

    level_column: str | None = None
    outcome_column: str | None = None
    go: str | None = None  # the word that means a go
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    encoding: str | None = None
    factor: float | None = None  # multiplies the levels, and sets their own unit aside
    skip_missing: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma", ".", ","):
            raise UsageError("--decimal is point or comma.")
        if self.factor is not None:
            check_step(self.factor, "--factor")
