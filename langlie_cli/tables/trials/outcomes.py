"""Which words in a column of outcomes mean a go: known words, and those that were given."""

import re
from collections.abc import Sequence

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, outcome_name, quoted
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.headings import Role
from langlie_cli.tables.options import Choice, Unsettled
from langlie_cli.tables.trials.rows import NO_TRIAL, TrialRows
from langlie_cli.tables.vocabulary import FAILS, GO, NO_GO, OUTCOMES, PASS_FAIL, PASSES, outcome_key
from langlie_cli.tables.writer import unescape_formula

_REMEDY = "Say which value means a go with --go."


class OutcomeWords:
    """Which values of some outcome columns mean a go (`goes`), and a phrase to say so (`how`)."""

    def __init__(self, rows: TrialRows, columns: Sequence[SheetColumn]) -> None:
        self._rows, self._columns, self._options = rows, columns, rows.options
        self._first: dict[str, tuple[int, SheetColumn]] = {}  # where each value is first seen
        for column in columns:
            for index, cell in enumerate(rows.cells(column)):
                if not rows.options.is_missing(cell):
                    self._first.setdefault(outcome_key(cell), (index, column))
        given = rows.options.go or rows.options.no_go
        self.goes = self._goes_from_options() if given else self._goes_from_vocabulary()
        went, stayed = self._spelled(self.goes), self._spelled(self._first.keys() - self.goes)
        self.how = (
            f"outcomes from {listed(columns)}, {f'{went} as go' if went else 'none a go'}, "
            f"{f'{stayed} as no-go' if stayed else 'none a no-go'}"
        )

    def _cell(self, key: str) -> str:
        index, column = self._first[key]
        return self._rows.trials[index].cell(column.index)

    def _spelled(self, keys: set[str]) -> str:
        return listed((quoted(self._cell(key)) for key in self._first if key in keys), 6)

    def _refusal(self, key: str, problem: str) -> LanglieError:
        return self._rows.refusal(*self._first[key], problem)

    def _which_is_go(self, key: str, problem: str, remedy: str = _REMEDY) -> LanglieError:
        """The refusal of an unclear value. It has choices if there are at most two values."""
        problem = self._rows.about(*self._first[key], problem)
        if len(self._first) > 2 or self._first.keys() & self._options.stated.keys():
            return LanglieError(f"{problem} {remedy}")
        choices = [
            Choice(f"{self._spelled({a})} as go", {"go": (self._cell(a),)})
            for a in self._first
            if a != "nogo" and "go" not in self._first.keys() - {a}
        ]
        if len(self._first) == 1:
            choices.append(Choice("no go at all", {"no_go": (self._cell(key),)}))
        return Unsettled(problem, choices, "Or correct it." if len(choices) == 1 else "")

    def _goes_from_vocabulary(self) -> set[str]:
        stated = self._options.stated
        keys = self._first.keys() - stated.keys()
        for key in (key for key in self._first if key in keys):
            if key in PASS_FAIL:
                raise self._which_is_go(key, "could be a go or a no-go.")
            if re.fullmatch(r"\d+ ?/ ?\d+", self._cell(key)):
                raise self._refusal(key, "is a fraction. Use two columns: goes, and tested.")
            if key not in OUTCOMES:
                values = self._spelled({*self._first})
                remedy = f"Otherwise correct it, or give --go for each of {values} that means a go."
                raise self._which_is_go(key, f"is not a known outcome. {NO_TRIAL}", remedy)
            doubtful = self._first[key][1].role in (Role.AMBIGUOUS, Role.NO_GOES)
            if doubtful and not keys & {"go", "nogo", "fire"}:
                raise self._which_is_go(key, "could be a go or a no-go under that heading.")
        self._check_combination(keys)
        return {key for key in self._first if stated.get(key, key in GO)}

    def _check_combination(self, keys: set[str]) -> None:
        """Refuse words that are clear alone, but unclear in the same column."""
        if "x" in keys and keys & GO - {"x"} and not keys & {"o", "0"}:
            raise self._which_is_go("x", "could be a go, or a cross for a no-go.")
        no_goes = [key for key in self._first if not self._options.usual_meaning(self._cell(key))]
        if "misfire" in keys and len(no_goes) > 1:
            problem = "could be a no-go or a spoiled trial. Give --no-go or --spoiled for it."
            raise self._refusal("misfire", problem)
        if "-" in keys and "+" not in keys:
            raise self._refusal(
                "-", "could be a no-go or a missing outcome. Correct it, or give --no-go -."
            )
        if {"-1", "0"} <= keys:
            later = max("-1", "0", key=lambda key: self._first[key][0])
            raise self._which_is_go(later, "is unclear, as both 0 and -1 occur.")

    def _goes_from_options(self) -> set[str]:
        """The goes: those that were named, and those that follow from what was named."""
        options = self._options
        go_words = self._given(options.go, "--go")
        no_go_words = self._given(options.no_go, "--no-go")
        goes = {key for key in self._first if options.stated.get(key)}
        rest = self._first.keys() - options.stated.keys()
        if go_words and not no_go_words and len(rest) == 1 and len(self._first) == 2:
            return goes
        like_go, like_no_go = _synonyms(go_words, no_go_words)
        unclear = rest - like_no_go
        if not unclear or (unclear <= like_go and go_words <= like_go):
            return goes | unclear
        if not go_words and not goes and len(unclear) == 1:  # the one word that is left
            return unclear
        if go_words and len(self._first) == 1 and not unclear & GO:  # --go fail, and all intact
            return goes
        if len(go_words) > 1 and not no_go_words and not unclear & (like_go | {"-"}):
            if len(rest) > 1:
                taken = f"Taken as no-go, since they were not named as goes: {self._spelled(rest)}."
                self._rows.warnings.append(f"{taken} Confirm each with --no-go.")
            return goes
        remedy = f"Otherwise correct it, or give --go or --no-go for {self._spelled(unclear)}."
        last = max(unclear, key=lambda key: self._first[key][0])
        raise self._refusal(last, f"is a third kind of outcome. {NO_TRIAL} {remedy}")

    def _given(self, words: tuple[str, ...], option: str) -> set[str]:
        """The keys of an option's words. One that is not in the column may be misspelt."""
        absent = [word for word in words if outcome_key(word) not in self._first]
        held = f"{listed(self._columns)}, which holds {self._spelled({*self._first})}"
        if absent and len(absent) == len(words):
            known = all(outcome_key(word) in OUTCOMES for word in absent)
            settled = self._first.keys() <= self._options.stated.keys()
            alike = len(self._first) == 1 or any(self._first.keys() <= s for s in (PASSES, FAILS))
            if not (settled or (known and alike)):
                remedy = "Correct it, or name what the column holds with --go or --no-go."
                raise LanglieError(f"{option} {quoted(absent[0])} is not in {held}. {remedy}")
        elif absent:
            self._rows.warnings.append(
                f"The outcome {listed(map(quoted, absent))} is not in {held}."
            )
        return {*map(outcome_key, words)}


def _synonyms(goes: set[str], no_goes: set[str]) -> tuple[frozenset[str], frozenset[str]]:
    """The known words for a go and for a no-go, given these: --go no brings `n` and `0` along."""
    turned = goes <= NO_GO - {"-1"} if goes else no_goes <= GO
    like_go, like_no_go = (NO_GO, GO) if turned else (GO, NO_GO - {"-"})
    for side in (PASSES, FAILS):
        if goes and goes <= side:
            return side, like_no_go | (PASS_FAIL - side)
    return like_go, like_no_go


def read_rig_words(rows: TrialRows, goes: list[int], no_goes: list[int]) -> list[str]:
    """The rig's word for each row: the one that was observed, or else its outcome."""
    options, results, words = rows.options, rows.layout.results, [""] * len(goes)
    if results.pooled or not (options.words and results.one_outcome_a_row):
        return words
    for column in filter(None, (results.outcome, rows.layout.observed)):
        for index, cell in enumerate(rows.cells(column)):
            if (key := outcome_key(unescape_formula(cell))) in options.rig_words:
                go, words[index] = options.stated[key], options.rig_words[key]
                if (no_goes if go else goes)[index]:
                    problem = f"is a {outcome_name(go)} on this rig, but the outcome is not."
                    raise rows.refusal(index, column, f"{problem} Correct one of them.")
    return words
