"""Reading a column as outcomes: words that are known, words that were stated, or ticks."""

import re
from collections.abc import Sequence

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, outcome_name, quoted
from langlie_cli.tables.cells.sheet import Sheet, SheetRow
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.results import ResultColumns, tick_marks
from langlie_cli.tables.headings import Role
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.trials.numbers import about_cell, cell_refusal
from langlie_cli.tables.vocabulary import GO, NO_GO, OUTCOMES, TWO_FACED, outcome_key
from langlie_cli.tables.writer import unguarded

_REMEDY = "Say which value means a go with --go."


class OutcomeReading:
    """Whether each row is a go, with a sentence on how that was read, and any warnings."""

    def __init__(
        self, sheet: Sheet, rows: Sequence[SheetRow], column: SheetColumn, options: TableOptions
    ) -> None:
        self._sheet, self._column, self._options = sheet, column, options
        keys = [outcome_key(row.cell(column.index)) for row in rows]
        self._first: dict[str, SheetRow] = {}  # where each different value is first seen
        for key, row in zip(keys, rows, strict=True):
            self._first.setdefault(key, row)
        self.warnings: list[str] = []
        goes = self._as_told() if options.go or options.no_go else self._as_known()
        self.goes = [key in goes for key in keys]
        self.said = (
            f"outcomes from {column}, {self._spelt(goes) or 'nothing'} as go, "
            f"{self._spelt(self._first.keys() - goes) or 'nothing'} as no-go"
        )

    def _cell(self, key: str) -> str:
        return self._first[key].cell(self._column.index)

    def _spelt(self, keys: set[str]) -> str:
        return listed((quoted(self._cell(key)) for key in self._first if key in keys), 6)

    def _refusal(self, key: str, problem: str) -> LanglieError:
        return cell_refusal(self._sheet, self._first[key], self._column, problem)

    def _which_is_go(self, problem: str, remedy: str = _REMEDY) -> LanglieError:
        """Between two values that is a plain question, unless a rig's word is one of them."""
        if len(self._first) != 2 or self._first.keys() & self._options.stated.keys():
            return LanglieError(f"{problem} {remedy}")
        one, other = map(self._cell, self._first)
        pairs = [(one, other), (other, one)]
        choices = [
            Choice(f"{quoted(a)} as go, {quoted(b)} as no-go", {"go": (a,)})
            for a, b in pairs
            if outcome_key(a) != "nogo" and outcome_key(b) != "go"
        ]
        return Unsettled(problem, choices, "Or correct it." if len(choices) == 1 else "")

    def _about(self, key: str, problem: str) -> str:
        return about_cell(self._sheet, self._first[key], self._column, problem)

    def _as_known(self) -> set[str]:
        stated = self._options.stated
        keys = self._first.keys() - stated.keys()
        for key in (key for key in self._first if key in keys):
            if key in TWO_FACED:
                raise self._which_is_go(self._about(key, "could be a go or a no-go."))
            if re.fullmatch(r"\d+ ?/ ?\d+", self._cell(key)):
                raise self._refusal(key, "is a fraction. Use two columns: goes, and tested.")
            if key not in OUTCOMES:
                values = self._spelt({*self._first})
                remedy = f"Correct it, or give --go for each of {values} that means a go."
                raise self._which_is_go(self._about(key, "is not a known outcome."), remedy)
        doubtful = self._column.role in (Role.DOUBTFUL, Role.NO_GOES)
        if doubtful and keys and not keys & {"go", "nogo", "fire"}:
            raise self._which_is_go(
                f"under the heading {self._column}, either value could be the go."
            )
        self._check_together(keys)
        return {key for key in self._first if stated.get(key, key in GO)}

    def _check_together(self, keys: set[str]) -> None:
        """Words that are plain alone can be unclear in each other's company."""
        if "x" in keys and keys & GO - {"x"} and not keys & {"o", "0"}:
            raise self._which_is_go(self._about("x", "could be a go, or a cross for none."))
        no_goes = [key for key in self._first if not self._options.usual_meaning(self._cell(key))]
        if "misfire" in keys and len(no_goes) > 1:
            problem = "could be a no-go or a spoiled trial. Write no-go, or remove the row."
            raise self._refusal("misfire", problem)
        if "-" in keys and "+" not in keys:
            raise self._refusal(
                "-", "could be a no-go or a gap. Write the outcome, or give --no-go -."
            )
        if {"-1", "0"} <= keys:
            later = max("-1", "0", key=lambda key: self._first[key].line)
            raise self._which_is_go(self._about(later, "is unclear, as both 0 and -1 occur."))

    def _as_told(self) -> set[str]:
        """The goes: those that were named, and those that follow from what was named."""
        options = self._options
        self._check_told(options.go, "--go")
        self._check_told(options.no_go, "--no-go")
        told, denied = ({*map(outcome_key, words)} for words in (options.go, options.no_go))
        goes = {key for key in self._first if options.stated.get(key)}
        rest = self._first.keys() - options.stated.keys()
        if told and not denied and len(rest) == 1 and len(self._first) == 2:
            return goes
        # A known word that is named brings its like along: with --go no, also `n` and `0`.
        turned = told <= NO_GO - {"-1"} if told else denied <= GO
        like_go, like_no_go = (NO_GO, GO) if turned else (GO, NO_GO - {"-"})
        unclear = rest - like_no_go
        if not unclear or (unclear <= like_go and told <= like_go):
            return goes | unclear
        if not told and not goes and len(unclear) == 1:  # the one word that is left
            return unclear
        if len(told) > 1 and not denied and not unclear & (like_go | {"-"}):
            if len(rest) > 1:
                self.warnings.append(
                    f"Taken as no-go, since --go does not name them: {self._spelt(rest)}. "
                    "Confirm each with --no-go."
                )
            return goes
        raise self._refusal(
            max(unclear, key=lambda key: self._first[key].line),
            "is a third kind of outcome. Correct it, or give --go or --no-go for each of "
            f"{self._spelt(unclear)}.",
        )

    def _check_told(self, words: tuple[str, ...], option: str) -> None:
        """A word that is nowhere in the column may be misspelt, and then its rows are misread."""
        absent = [word for word in words if outcome_key(word) not in self._first]
        held = f"{self._column}, which holds {self._spelt({*self._first})}"
        if absent and len(absent) == len(words):
            known = all(outcome_key(word) in OUTCOMES for word in absent)
            settled = self._first.keys() <= self._options.stated.keys()
            if not (settled or (known and len(self._first) == 1)):
                raise LanglieError(f"{option} {quoted(absent[0])} is not in {held}.")
        elif absent:
            self.warnings.append(f"{option} {listed(map(quoted, absent))} is not in {held}.")


def read_ticks(
    sheet: Sheet, rows: Sequence[SheetRow], results: ResultColumns
) -> tuple[list[bool], str]:
    """Outcomes from a go column and a no-go column, or from one of them and its blanks."""
    goes, no_goes = results.goes, results.no_goes
    ticks = [_ticks(sheet, rows, column) for column in (goes, no_goes) if column]
    if goes and no_goes:
        for row, go, no_go in zip(rows, *ticks, strict=True):
            if go == no_go:
                raise LanglieError(
                    f"{sheet.place(row)} needs one tick, under {goes} or {no_goes}. Correct it."
                )
        return ticks[0], f"a tick in {goes} as go, in {no_goes} as no-go"
    go = goes is not None
    said = f"a tick in {goes or no_goes} as {outcome_name(go)}, and none as {outcome_name(not go)}"
    return [ticked == go for ticked in ticks[0]], said


def _ticks(sheet: Sheet, rows: Sequence[SheetRow], column: SheetColumn) -> list[bool]:
    marks, keys = tick_marks(column), [outcome_key(row.cell(column.index)) for row in rows]
    for row, key in zip(rows, keys, strict=True):
        if key and key not in marks and key not in NO_GO:
            raise cell_refusal(
                sheet, row, column, "is not a tick. Write x, or leave the cell empty."
            )
    return [key in marks for key in keys]


def read_words(
    sheet: Sheet,
    rows: Sequence[SheetRow],
    goes: Sequence[bool],
    columns: Sequence[SheetColumn],
    options: TableOptions,
) -> list[str]:
    """The rig's word for each row, from the last of these columns that has one."""
    words = [""] * len(rows)
    for column in columns:
        for index, row in enumerate(rows):
            key = outcome_key(unguarded(row.cell(column.index)))
            if key in options.rig_words:
                if options.stated[key] != goes[index]:
                    problem = (
                        f"is a {outcome_name(not goes[index])} on this rig, but the outcome is "
                        f"{outcome_name(goes[index])}. Correct one of them."
                    )
                    raise cell_refusal(sheet, row, column, problem)
                words[index] = options.rig_words[key]
    return words
