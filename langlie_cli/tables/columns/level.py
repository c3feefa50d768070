"""Which column is the level: the likeliest by heading and values, unless another does as well."""

from collections.abc import Sequence
from typing import NamedTuple

from langlie_cli.notation import listed
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.signs import LevelSigns, RowTally, is_logarithm, is_twin, restates
from langlie_cli.tables.headings import PLANNED, ROLE_WORDS, Role
from langlie_cli.tables.questions import Choice, Unsettled

# Points for a heading, to which those of the values are added.
LITERAL = 6  # `Level`
PLAIN = 3  # `Drop height`
QUALIFIED = 1  # `Height after test`
UNKNOWN = 0
MIXED = -1  # `Sample height`
UNLIKELY = -3  # `Temperature`, `Lot`
RULED_OUT = -6  # `Trial`, `Count`

ENOUGH = 2  # a lead over another column: with less, a script is refused rather than warned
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
        columns = _possible([column for column in free if not restates(column, tallies)])
        found = [_Candidate(c, _heading_points(c, counts), LevelSigns(c, tallies)) for c in columns]
        self._ranked = sorted(found, key=lambda candidate: -candidate.points)
        likely = [c for c in self._ranked[:3] if c.heading >= UNKNOWN] or self._ranked[:1]
        if likely and likely[0].values.stairs > 2:
            del likely[1:]
        self.likely = [candidate.column for candidate in likely]

    def choose(self, seen: Sequence[SheetColumn]) -> tuple[SheetColumn, Unsettled | None]:
        """The level, and a question if another column would do as well."""
        choices = [Choice(c.column.examples, {"level_column": c.column.name}) for c in self._ranked]
        if not self._ranked or self._ranked[0].column.role not in _TAKEN_UNASKED:
            problem = f"none of its columns ({listed(seen, 8)}) is plainly the level."
            raise Unsettled(problem, choices, "" if choices else "Name one with --level-column.")
        best = self._ranked[0]
        rivals = [rival for rival in self._ranked[1:] if _is_as_good(rival, best)]
        if not rivals:
            return best.column, None
        if any(_leaves_it_open(rival, best) for rival in rivals):
            likely = sorted((c.column for c in (best, *rivals)), key=lambda column: column.index)
            across = "A run across the page is not read: give each trial a row."
            problem = f"{listed(likely, 5)} could each be the level."
            raise Unsettled(problem, choices, across if rivals[4:] else "")
        names = listed((rival.column for rival in rivals), 4, "or")
        problem = f"{best.column} was taken as the level, but the values do not rule out {names}."
        offered = zip(choices, self._ranked, strict=True)
        return best.column, Unsettled(problem, [c for c, of in offered if of in (best, *rivals)])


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
    mixed = heading.role == Role.ORDER or heading.words & ROLE_WORDS[Role.LEVEL]
    return MIXED if mixed else UNLIKELY


def _is_of_the_room(column: SheetColumn) -> bool:
    least, most = min(column.values), column.largest
    headed = column.role == Role.CONDITION or column.heading.text == "T"
    return headed and most - least <= 8 and any(a <= least and most <= b for a, b in _ROOM)


def _possible(free: Sequence[SheetColumn]) -> list[SheetColumn]:
    """A fixed drop mass or gap is no rival to a level that varies, nor is the room's warmth."""
    named = [c for c in free if c.role == Role.LEVEL]
    headed = [c for c in named if c.values]
    others = [c for c in free if c.numeric and c not in named and not c.heading.words & PLANNED]
    varied = [c for c in others if not c.constant and not _is_of_the_room(c)]
    if headed:
        return ([c for c in headed if not c.constant] or headed) + varied
    if named:
        return named + [c for c in varied if c.runs_by_ones_from is None]
    likely = any(c.role in _TAKEN_UNASKED and c.runs_by_ones_from != 1 for c in varied)
    return varied if likely else others


def _is_as_good(rival: _Candidate, best: _Candidate) -> bool:
    """Whether it goes with the outcomes about as well as the best, or cannot be told from it."""
    theirs, own = rival.values, best.values
    if rival.column.role == Role.LEVEL:  # values alone never overrule such a heading
        return True
    if rival.heading == RULED_OUT < best.heading:  # unless it steps, as `N` for newtons may
        return theirs.stairs > own.stairs + 2
    if best.column.role == Role.LEVEL and is_logarithm(rival.column, best.column):
        return False
    if _is_close(rival, best):
        return True
    label = rival.column.heading.plain and rival.column.role == Role.OTHER
    flag = rival.column.keys == {"0", "1"}
    if label or flag or theirs.follows_from_outcome or (theirs.has_gulf and own.shows_design):
        return False
    if abs(theirs.trend) > 0.7 * abs(own.trend) or is_twin(rival.column, best.column):
        return True
    doubtful = rival.heading >= MIXED and best.heading < LITERAL and len(rival.column.keys) > 2
    idle = theirs.points <= 0.3 and own.points >= 1
    return doubtful and not idle and own.shows_design <= theirs.shows_design


def _is_close(rival: _Candidate, best: _Candidate) -> bool:
    return best.points - rival.points < (ENOUGH if best.heading > rival.heading else 2 * ENOUGH)


def _leaves_it_open(rival: _Candidate, best: _Candidate) -> bool:
    """Of a rival that is as good: whether the heading, too, fails to favour the best."""
    if rival.column.role == Role.LEVEL or rival.heading == RULED_OUT:
        return True
    theirs, own = rival.values, best.values
    better = theirs.points > max(own.points, 2) and theirs.shows_design >= own.shows_design
    return _is_close(rival, best) or (better and rival.heading >= MIXED and best.heading < LITERAL)
