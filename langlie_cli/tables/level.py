"""Which column is the level: weigh each by its heading and its values, and ask when it is close."""

from collections.abc import Sequence
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed
from langlie_cli.tables.columns import Column
from langlie_cli.tables.evidence import Evidence, Tally
from langlie_cli.tables.headings import PLANNED, ROLE_WORDS, Role
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import is_number

# Leads over the next column, in points. Short of the first is a question; of the second, a warning.
ENOUGH, CLEAR = 2.0, 4.0
_TAKEN_UNASKED = (Role.LEVEL, Role.UNKNOWN, Role.CONDITION)


class _Candidate(NamedTuple):
    column: Column
    heading: float  # points
    values: float


def _heading_points(column: Column) -> float:
    heading = column.heading
    if heading.role == Role.LEVEL:
        if column.constant or not heading.plain:
            return 1
        return 6 if heading.words & {"level", "levels", "stimulus"} else 3
    if column.first_of_run is not None:
        return -6
    if heading.role == Role.UNKNOWN:
        return 0
    if heading.role == Role.CONDITION:
        return -3
    if heading.plain:
        return -4 if heading.role == Role.OTHER else -6
    return -1 if heading.words & ROLE_WORDS[Role.LEVEL] else -2  # as `Sample height`, `Test value`


def _possible(free: Sequence[Column]) -> list[Column]:
    """A fixed drop mass or gap is no rival to a level that varies."""
    headed = [c for c in free if c.role == Role.LEVEL and any(map(is_number, c.filled))]
    others = [
        c for c in free if c.numeric and c.role != Role.LEVEL and not c.heading.words & PLANNED
    ]
    varied = [c for c in others if not c.constant]
    if headed:
        return ([c for c in headed if not c.constant] or headed) + varied
    if empty := [c for c in free if c.role == Role.LEVEL]:
        return empty + [c for c in varied if c.first_of_run is None]
    return (
        varied if any(c.role in _TAKEN_UNASKED and c.first_of_run != 1 for c in varied) else others
    )


def _lead(best: _Candidate, rival: _Candidate) -> float:
    return best.heading + best.values - rival.heading - rival.values


def _is_close(best: _Candidate, rival: _Candidate) -> bool:
    """Whether the rival could as well be the level."""
    if rival.column.role == Role.LEVEL:  # values alone never overrule a heading
        return True
    if best.column.role == Role.LEVEL and not best.column.constant:
        return _lead(best, rival) < ENOUGH
    outshone = rival.values > best.values + 1 and rival.heading > -4
    strict = outshone or best.heading <= rival.heading
    return _lead(best, rival) < (CLEAR if strict else ENOUGH)


def _ranked(free: Sequence[Column], tallies: Sequence[Tally]) -> list[_Candidate]:
    found = [
        _Candidate(c, _heading_points(c), Evidence(c, tallies).points) for c in _possible(free)
    ]
    return sorted(found, key=lambda candidate: -candidate.heading - candidate.values)


def likely_levels(free: Sequence[Column], tallies: Sequence[Tally]) -> list[Column]:
    """The likeliest column, and those that could as well be the level."""
    ranked = _ranked(free, tallies)
    return [c.column for c in ranked if c is ranked[0] or _is_close(ranked[0], c)]


def choose_level(
    free: Sequence[Column], tallies: Sequence[Tally], seen: Sequence[Column]
) -> tuple[Column, list[str]]:
    """The level among the free columns, and a warning if another came near to it."""
    likely = likely_levels(free, tallies)
    if not likely:
        raise LanglieError(
            f"none of its columns ({listed(seen)}) is plainly the level. "
            "Name one with --level-column."
        )
    choices = [Choice(column.examples, {"level_column": column.name}) for column in likely]
    if len(likely) > 1:
        names = listed(sorted(likely, key=lambda column: column.index), 5)
        otherwise = "A run across the page is not read: give each trial a row."
        raise Unsettled(
            f"{names} could each be the level.", choices, otherwise if len(likely) > 5 else ""
        )
    if likely[0].role not in _TAKEN_UNASKED:
        raise Unsettled(f"none of its columns ({listed(seen, 8)}) is plainly the level.", choices)
    best, *rivals = _ranked(free, tallies)
    near = [rival.column for rival in rivals if _lead(best, rival) < CLEAR]
    if not near:
        return best.column, []
    return best.column, [
        f"{best.column} was taken as the level, but its values do not rule out "
        f"{listed(near, 4, 'or')}. Confirm the level with --level-column."
    ]
