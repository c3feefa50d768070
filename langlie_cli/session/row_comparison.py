"""Two lists of trials, compared by their levels and outcomes. Either may round its levels."""

from bisect import bisect
from collections import Counter
from collections.abc import Sequence

from langlie_cli.notation import decimals_of, is_rounded
from langlie_cli.session.state import Trial

COMPARED = 100  # rows at the start of a run, which are enough to know it by

_Row = tuple[float, bool]


def _is_same_level(one: float, other: float) -> bool:
    half_a_digit = 10.0 ** -min(decimals_of(one), decimals_of(other)) / 2
    return is_rounded(one, other, half_a_digit + 1e-12 * abs(other))


def first_difference(table: Sequence[Trial], earlier: Sequence[Trial]) -> int | None:
    """The first place at which the two differ, up to the end of the shorter; else None."""
    for place, (one, other) in enumerate(zip(table, earlier, strict=False)):
        if one.go != other.go or not _is_same_level(one.level, other.level):
            return place
    return None


def _as_written_in(table: Sequence[Trial], earlier: Sequence[Trial]) -> list[_Row]:
    """The earlier rows, each with its level as the table has it, if it has that level."""
    levels = sorted({trial.level for trial in table})

    def written(level: float) -> float:
        place = bisect(levels, level)
        beside = sorted(levels[max(place - 1, 0) : place + 1], key=lambda x: abs(x - level))
        return next((x for x in beside if _is_same_level(x, level)), level)

    return [(written(trial.level), trial.go) for trial in earlier]


def resembles(
    table: Sequence[Trial], earlier: Sequence[Trial], followed: Sequence[bool] | None = None
) -> bool:
    """Whether half the rows of the shorter list are in the other, in any order.

    `followed` says which of the table's levels an adaptive design asks for. If that is all of them,
    give or take the first, the table is a run. Any two runs have most rows in common, so there the
    order counts too.
    """
    own, other = [(trial.level, trial.go) for trial in table], _as_written_in(table, earlier)
    if followed and not followed[0] and _takes_up(own, other):
        return True
    if not (followed and all(followed[1:])):
        return 2 * (Counter(own) & Counter(other)).total() >= min(len(own), len(other))
    # A slip that was since mended shows as a departure from the rule, unless it was the last row.
    size = min(max(min(len(own), len(other)) - 1, 2), COMPARED)
    asked = ((x.level, x.suggested) for x in earlier[: size + 1] if x.suggested is not None)
    departures = sum(not _is_same_level(*levels) for levels in asked)
    slips = min(departures, max(size // 4, 1))
    return _shared_in_order(own[: size + slips], other[:size]) >= size - slips


def _shared_in_order(own: list[_Row], other: list[_Row]) -> int:
    """The length of the longest common subsequence. difflib only approximates it."""
    lengths = [0] * (len(other) + 1)
    for row in own:
        before = lengths.copy()
        for at, theirs in enumerate(other):
            lengths[at + 1] = max(lengths[at], before[at + 1], before[at] + (row == theirs))
    return lengths[-1]


def _takes_up(own: list[_Row], other: list[_Row]) -> bool:
    """Whether a table starts with the last two or more of the earlier rows."""
    return any(own[:size] == other[-size:] for size in range(2, min(len(other), COMPARED) + 1))
