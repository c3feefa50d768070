"""Which column is the level: weigh each by its heading and its values, and ask when it is close."""

from collections.abc import Sequence
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.signs import LevelSigns, RowTally, is_logarithm, restates_counts
from langlie_cli.tables.headings import PLANNED, ROLE_WORDS, Role
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import is_number

# Points for a heading, to which those of the values are added.
LITERAL = 6  # `Level`
PLAIN = 3  # `Drop height`
QUALIFIED = 1  # `Height after test`
UNKNOWN = 0
MIXED = -1  # `Sample height`
UNLIKELY = -3  # `Temperature`, `Lot`
RULED_OUT = -6  # `Trial`, `Count`

# Leads over another column. Short of the first there is a question; of the second, a warning.
ENOUGH, CLEAR = 2, 4
_TAKEN_UNASKED = (Role.LEVEL, Role.UNKNOWN, Role.CONDITION)
_ROOM = ((12, 32), (54, 90), (285, 305))  # temperatures, in °C, °F and K


class _Candidate(NamedTuple):
    column: SheetColumn
    heading: int
    values: LevelSigns

    @property
    def points(self) -> float:
        return self.heading + self.values.points


class LevelRanking:
    """The columns that could be the level, the likeliest first."""

    def __init__(self, free: Sequence[SheetColumn], tallies: Sequence[RowTally]) -> None:
        counts = any(tally.trials > 1 for tally in tallies)
        found = [
            _Candidate(column, _heading_points(column, counts), LevelSigns(column, tallies))
            for column in _possible([c for c in free if not restates_counts(c, tallies)])
        ]
        self._ranked = sorted(found, key=lambda candidate: -candidate.points)
        likely = [c for c in self._ranked[:3] if c.heading >= UNKNOWN] or self._ranked[:1]
        if likely and likely[0].values.stairs > 2:
            del likely[1:]
        self.likely = [candidate.column for candidate in likely]

    def choose(self, seen: Sequence[SheetColumn]) -> tuple[SheetColumn, list[str]]:
        """The level, and a warning if another column came near to it."""
        unclear = f"none of its columns ({listed(seen, 8)}) is plainly the level."
        if not self._ranked:
            raise LanglieError(f"{unclear} Name one with --level-column.")
        best, *rivals = self._ranked
        if best.column.role == Role.LEVEL:
            rivals = [
                rival
                for rival in rivals
                if rival.column.role == Role.LEVEL or not is_logarithm(rival.column, best.column)
            ]
        if close := [rival for rival in rivals if _could_as_well_be(best, rival)]:
            likely = sorted((c.column for c in (best, *close)), key=lambda column: column.index)
            rest = [rival for rival in rivals if rival not in close and rival.heading > RULED_OUT]
            raise Unsettled(
                f"{listed(likely, 5)} could each be the level.",
                _choices([best, *close, *rest]),
                "A run across the page is not read: give each trial a row." if close[4:] else "",
            )
        if best.column.role not in _TAKEN_UNASKED:
            raise Unsettled(unclear, _choices(self._ranked))
        near = [rival.column for rival in rivals if _is_near(best, rival)]
        if not near:
            return best.column, []
        return best.column, [
            f"{best.column} was taken as the level, but its values do not rule out "
            f"{listed(near, 4, 'or')}. Confirm the level with --level-column."
        ]


def _choices(candidates: Sequence[_Candidate]) -> list[Choice]:
    return [Choice(c.column.examples, {"level_column": c.column.name}) for c in candidates]


def _heading_points(column: SheetColumn, counts: bool) -> int:
    heading = column.heading
    if heading.role == Role.LEVEL:
        if column.constant or not heading.plain:
            return QUALIFIED
        return LITERAL if heading.words & {"level", "levels", "stimulus"} else PLAIN
    if column.runs_by_ones_from is not None:  # it numbers the rows, though doses can be 1, 2, 3 too
        return UNLIKELY if counts and heading.role == Role.UNKNOWN and heading.text else RULED_OUT
    if heading.role == Role.UNKNOWN:
        return UNKNOWN
    if heading.role == Role.CONDITION or (heading.role == Role.OTHER and heading.plain):
        return UNLIKELY
    if heading.plain:
        return RULED_OUT
    return (
        MIXED if heading.role == Role.ORDER or heading.words & ROLE_WORDS[Role.LEVEL] else UNLIKELY
    )


def _is_of_the_room(column: SheetColumn) -> bool:
    numbers = [number for number in column.numbers if number is not None]
    mild = any(low <= min(numbers) and max(numbers) <= high for low, high in _ROOM)
    headed = column.role == Role.CONDITION or column.heading.text == "T"
    return headed and mild and max(numbers) - min(numbers) <= 8


def _possible(free: Sequence[SheetColumn]) -> list[SheetColumn]:
    """A fixed drop mass or gap is no rival to a level that varies, nor is the room's warmth."""
    named = [c for c in free if c.role == Role.LEVEL]
    headed = [c for c in named if any(map(is_number, c.filled))]
    others = [c for c in free if c.numeric and c not in named and not c.heading.words & PLANNED]
    varied = [c for c in others if not c.constant and not _is_of_the_room(c)]
    if headed:
        return ([c for c in headed if not c.constant] or headed) + varied
    if named:
        return named + [c for c in varied if c.runs_by_ones_from is None]
    return (
        varied
        if any(c.role in _TAKEN_UNASKED and c.runs_by_ones_from != 1 for c in varied)
        else others
    )


def _values_tell_apart(best: _Candidate, rival: _Candidate) -> bool:
    """Whether the values, too, tell the two apart: a trend alone can be that of an after-effect."""
    if rival.heading < MIXED or best.heading == LITERAL:
        return True
    if len(rival.column.keys) == 2 < len(best.column.keys) and not rival.values.stairs:
        return best.values.looks_set and best.values.points >= rival.values.points
    if best.values.shows_design:
        return not rival.values.shows_design
    return rival.values.points <= 0.3 and best.values.points > rival.values.points


def _could_as_well_be(best: _Candidate, rival: _Candidate) -> bool:
    lead = best.points - rival.points
    if rival.column.role == Role.LEVEL:  # values alone never overrule such a heading
        return True
    if rival.heading == RULED_OUT < best.heading:  # unless it steps, as `N` for newtons may
        return rival.values.stairs > best.values.stairs + 2
    if best.heading >= PLAIN:
        outshone = rival.values.points > max(best.values.points, 2)
        return lead < ENOUGH or (outshone and not _values_tell_apart(best, rival))
    if not _values_tell_apart(best, rival) and rival.values.points > 1:
        return True
    weaker = best.heading <= rival.heading or best.column.constant
    weaker = weaker or rival.values.points > best.values.points + 1
    return lead < (CLEAR if weaker else ENOUGH)


def _is_near(best: _Candidate, rival: _Candidate) -> bool:
    close = best.points - rival.points < CLEAR and rival.heading > RULED_OUT
    close = close and len(rival.column.keys) > 2
    return close or not _values_tell_apart(best, rival)
