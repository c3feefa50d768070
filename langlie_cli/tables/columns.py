"""Which column holds the levels, and which the outcomes or the counts."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, normalized, quoted
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.vocabulary import TICKS, Heading, Role, is_number, is_outcome, outcome_key

SHORT = 8  # rows: in so few, counts could run by ones by chance
RESULTS = frozenset({Role.OUTCOME, Role.GOES, Role.NO_GOES, Role.DOUBTFUL})


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    sample: list[str]  # its first cells that are not empty

    @property
    def role(self) -> Role:
        return self.heading.role

    def __str__(self) -> str:
        return quoted(self.heading.text) if self.heading.text else f"column {self.index + 1}"

    def mostly(self, test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, self.sample)) > len(self.sample)

    @cached_property
    def first_of_run(self) -> int | None:
        """Where the column starts, if it runs up (or a long way down) by ones, like row numbers."""
        keys = [outcome_key(cell) for cell in self.sample]
        numbers = [int(key) for key in keys if key.isdecimal() and len(key) < 16]
        steps = {b - a for a, b in pairwise(numbers)}
        runs = (steps == {1} and len(numbers) > 2) or (steps == {-1} and len(numbers) > SHORT)
        return min(numbers) if runs else None

    @property
    def counts_rows(self) -> bool:
        return self.first_of_run == 1

    @property
    def constant(self) -> bool:
        return len(self.sample) > 1 and len(set(self.sample)) == 1


class Columns:
    def __init__(self, columns: list[Column], options: TableOptions, gonogo: bool) -> None:
        self._all = columns
        self._go = outcome_key(options.go) if options.go else None
        self._level = self._named(options.level_column or ("TX" if gonogo else None))
        self._outcome = self._named(options.outcome_column)
        if self._level and self._level == self._outcome:
            raise LanglieError("--level-column and --outcome-column name the same column.")

    def _named(self, name: str | None) -> Column | None:
        if name is None:
            return None
        wanted = normalized(name).casefold()
        texts = [normalized(column.heading.text).casefold() for column in self._all]
        for matches in (
            [c for c, text in zip(self._all, texts, strict=True) if text == wanted],
            [c for c in self._all if str(c.index + 1) == wanted],
            [c for c, text in zip(self._all, texts, strict=True) if wanted and wanted in text],
        ):
            if len(matches) == 1:
                return matches[0]
        raise LanglieError(
            f"no one column is named {quoted(name)}. Give its heading or its number; "
            f"the columns are {listed(self._all)}."
        )

    def _with(self, *roles: Role) -> list[Column]:
        return [c for c in self._all if c.role in roles and c != self._level]

    def _holds_outcomes(self, column: Column) -> bool:
        return column.mostly(is_outcome) or self._go in {*map(outcome_key, column.sample)}

    def _ticked(self) -> dict[str, Column]:
        """A go column and a no-go column, if each row has a mark in just one of them."""
        pair = [*self._with(Role.GOES), *self._with(Role.NO_GOES)]
        if [column.role for column in pair] != [Role.GOES, Role.NO_GOES] or self._outcome:
            return {}
        marks = [outcome_key(cell) for column in pair for cell in column.sample]
        rows = max(len(column.sample) for column in self._all)
        ticked = (
            marks and len(marks) < 1.5 * rows and sum(m in TICKS for m in marks) > len(marks) / 2
        )
        return {"go_ticks": pair[0], "no_go_ticks": pair[1]} if ticked else {}

    def results(self) -> dict[str, Column]:
        """The outcome column or the columns of counts, under their names in a Layout."""

        def numbering(column: Column) -> bool:
            """A column headed `n` or `Tests` may number the trials rather than count them."""
            sure = column.role != Role.COUNT or re.search("(?i)tested", column.heading.text)
            return column.first_of_run is not None and not sure

        def tallies(role: Role) -> list[Column]:
            return [c for c in self._with(role) if c.mostly(is_number) and not numbering(c)]

        if ticked := self._ticked():
            return ticked
        count = _one(tallies(Role.COUNT), "number of trials", "Remove or rename one")
        found = {"count": count} if count else {}
        if self._outcome:
            role = self._outcome.role
            words = all(map(is_outcome, self._outcome.sample)) and role != Role.GOES
            if count and role == Role.NO_GOES and self._outcome.mostly(is_number):
                return found | {"no_goes": self._outcome}
            return found | {"goes" if count and not words else "outcome": self._outcome}
        goes, no_goes = tallies(Role.GOES), tallies(Role.NO_GOES)
        tallied = {"goes": goes[0]} if len(goes) == 1 else {}
        tallied |= {"no_goes": no_goes[0]} if len(no_goes) == 1 else {}
        named = self._with(*RESULTS)
        if len(found | tallied) > 1 and not any(
            map(self._holds_outcomes, self._with(Role.OUTCOME))
        ):
            return found | tallied
        candidates = [c for c in named if self._holds_outcomes(c)] or [c for c in named if c.sample]
        if not candidates:
            free = self._with(Role.UNKNOWN, Role.NOTE, Role.LEVEL)
            candidates = [c for c in free if self._holds_outcomes(c)]
            strict = [c for c in candidates if all(map(is_outcome, c.sample))]
            candidates = named or strict or candidates
        outcome = _one(candidates, "outcome", "Pick one with --outcome-column")
        if outcome is None:
            raise LanglieError(
                f"none of its columns ({listed(self._all)}) holds outcomes. "
                "Name one with --outcome-column, and its word for a go with --go."
            )
        if count and outcome.role != Role.GOES and not all(map(is_outcome, outcome.sample)):
            raise LanglieError(
                f"{outcome} stands beside the counts in {count}, but holds more than outcomes. "
                "If it counts the goes, say so with --outcome-column."
            )
        return found | {"outcome": outcome}

    def level(self, taken: list[Column]) -> Column:
        if self._level:
            return self._level
        named = [c for c in self._with(Role.LEVEL) if c not in taken]
        candidates = [c for c in named if any(map(is_number, c.sample))]
        unnamed = [c for c in self._with(Role.UNKNOWN) if c not in taken and c.mostly(is_number)]
        # A fixed drop mass or gap beside the level is no rival to it, nor is a row number.
        varied = [c for c in unnamed if not c.constant and not c.counts_rows]
        if candidates and all(c.constant for c in candidates):
            candidates += varied
        elif candidates:
            candidates = [c for c in candidates if not c.constant]
        else:
            candidates = named or varied or [c for c in unnamed if not c.counts_rows] or unnamed
        level = _one(candidates, "level", "Pick one with --level-column")
        if level is None:
            raise LanglieError(
                f"none of its columns ({listed(self._all)}) is plainly the level. "
                "Name one with --level-column."
            )
        return level


def _one(candidates: list[Column], what: str, remedy: str) -> Column | None:
    if len(candidates) > 3:
        raise LanglieError(
            f"{len(candidates)} columns could each be the {what}. A table needs one trial to a "
            f"row, so a grid or a run across the page is not read. Otherwise: {remedy.lower()}."
        )
    if len(candidates) > 1:
        names = [str(column) for column in candidates]
        if len(set(names)) < len(names):
            names = [f"{column} (column {column.index + 1})" for column in candidates]
        raise LanglieError(f"{listed(names)} could each be the {what}. {remedy}.")
    return candidates[0] if candidates else None
