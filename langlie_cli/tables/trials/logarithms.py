"""Levels that are kept as logarithms: telling them, and converting them with --antilog."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import MAX_LEVEL, listed, quoted
from langlie_cli.tables.log_headings import log_word, real_unit
from langlie_cli.tables.options import BASES, NOT_LOGARITHMS
from langlie_cli.tables.table import Logarithms
from langlie_cli.tables.trials.rows import TrialRows

DIGITS = 6  # of a converted level: more than any logarithm on a sheet has
LARGE_LOGARITHM = 10  # with a level above this, a passing mention of logarithms is of the steps
_SPACING = re.compile(r"scale|step|spac|interval|increment", re.IGNORECASE)
# In a title, `log` by itself is most often a log book.
_IN_A_TITLE = re.compile(r"logarit|log ?10|\b(log|ln|lg)[ _(](height|level|dose|cm|mm)", re.I)


class Levels(NamedTuple):
    values: list[float]
    unit: str
    logarithms: Logarithms | None = None  # if they are still logarithms
    warnings: tuple[str, ...] = ()


def antilogged(rows: TrialRows, values: list[float], unit: str) -> Levels:
    """The levels as --antilog wants them. `unit` is that of the heading or the cells."""
    column, base = rows.layout.level, rows.options.antilog
    found = _logarithms(rows, values, unit)
    if base is None:
        return Levels(values, found.word.of(real_unit(unit)) if found and unit else unit, found)
    if base == NOT_LOGARITHMS:
        told = f"The levels under {column} were not taken as logarithms, as asked."
        return Levels(values, unit, warnings=(told,) if found else ())
    _check_conversion(rows, found, base)
    for index, value in enumerate(values):
        if abs(value) > math.log(MAX_LEVEL, BASES[base]):
            problem = "is too large for a logarithm. Correct it, or leave out --antilog."
            raise rows.refusal(index, column, problem)
    levels = [float(f"{BASES[base] ** value:.{DIGITS}g}") for value in values]
    told = f"The levels under {column} were converted from logarithms to base {base}, as asked."
    return Levels(levels, real_unit(unit), warnings=(told,))


def _logarithms(rows: TrialRows, values: list[float], unit: str) -> Logarithms | None:
    small = max(map(abs, values)) < LARGE_LOGARITHM
    for text, is_own in _descriptions(rows, unit):
        word = log_word(text)
        if word and (small or (is_own and not _SPACING.search(text))):
            return Logarithms(text, word)
    return None


def _descriptions(rows: TrialRows, unit: str) -> Iterator[tuple[str, bool]]:
    """Texts that may describe the levels, each with whether it is surely about them."""
    layout = rows.layout
    yield from ((layout.level.heading.text, True), (unit, True))
    if layout.header and not layout.level.heading.text:  # headings that spaces do not tell apart
        yield " ".join(layout.header.cells), False
    for row in (*layout.above, *rows.sheet.outside):
        cell, title = row.cell(layout.level.index), row.text
        if (word := log_word(cell)) and not word.rest:  # the upper line of a heading
            yield cell, False
        elif _IN_A_TITLE.search(title) and not (unit and _SPACING.search(title)):
            yield title, False


def _check_conversion(rows: TrialRows, found: Logarithms | None, base: str) -> None:
    layout, options = rows.layout, rows.options
    if found and (stated := found.word.base) not in ("", base):
        raise LanglieError(
            f"{quoted(found.text)} says that the logarithms are to base {stated}, not {base}. "
            f"Give --antilog {stated}, or correct the table."
        )
    if not found and options.among_others:
        raise LanglieError(
            f"--antilog would convert every table, but {layout.level} is not headed as a "
            "logarithm. Put the one to convert in a session first, with `langlie import FILE "
            f"--antilog {base}`."
        )
    others = [column for column in layout.others if column.heading.log and column.numeric]
    if others and not (found or options.level_column):
        raise LanglieError(
            f"the levels are under {layout.level}, and the logarithms under {listed(others, 3)}. "
            "Leave out --antilog, or name the column to convert with --level-column."
        )
