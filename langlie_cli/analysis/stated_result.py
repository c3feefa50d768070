"""The result that a test is known by, as its report states it and its ledger keeps it."""

from collections.abc import Sequence
from typing import NamedTuple


class StatedResult(NamedTuple):
    """A result in words and numbers. A number that does not exist is None.

    With a `confidence`, `low` and `high` are the quoted interval. With none, they are the level
    tested that the result lies past, as in `above 200 cm`.
    """

    name: str
    words: str  # with the digits that the data support, and the unit
    level: float | None = None
    low: float | None = None
    high: float | None = None
    unit: str = ""
    interval: str = ""  # in words
    confidence: float | None = None
    one_sided: bool = False
    condition: str = ""  # the lab's bound on σ, if the interval rests on one
    also: Sequence[str] = ()  # further results in words, such as an all-fire level
    remarks: Sequence[str] = ()  # on the record: corrections, spoiled shots and the like
    on_page_1: bool = False  # whether the interval stands beside the verdicts
