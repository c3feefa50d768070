"""The dates and times of a table's rows, which tell its order and the days of the test."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.columns.layout import Layout
from langlie_cli.tables.headings import Role
from langlie_cli.tables.vocabulary import number_in, word_set

SERIAL_DAYS = 30_000, 70_000  # 1982 to 2091, as a spreadsheet counts
_HEADINGS = word_set("date time timestamp datum zeit")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DAYS = [
    re.compile(rf"(?i)(?<![\d.])(?:{pattern})(?![\d.]\d|:)")
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<day>\d\d?)(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        rf"(?P<day>\d\d?)[-. ]+(?P<month>{_MONTH})[-., ]+(?P<year>\d{{4}}|\d\d)",
        rf"(?P<month>{_MONTH})\.? (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
]
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)print|export|[ck]alib|expir|rev|issue|manuf|made|produc|recei|due|report|sign|approv|druck"
)
# In a title, a date is the test's if it follows such a word, or no word at all.
_BEFORE_A_DAY = re.compile(
    r"(?i)(^|[,;–-] |\d |(date|datum|fecha|data|test(ed)?|fired|on|am|le)\W+)$"
)
_CLOCK = re.compile(r"(?i)(?<![\d:+])(\d\d?)[:H](\d\d)(?:[:M](\d\d(?:\.\d+)?))? ?([AP]M)?")


class Moment(NamedTuple):
    """A day, a time of day or both. Only a day above 12 tells the day from the month."""

    day: tuple[int, ...] = ()  # the year, the month and the day
    time: tuple[float, ...] = ()  # the hour, the minute and the second
    may_swap: bool = False  # whether the day and the month could be the other way round

    @property
    def swapped(self) -> "Moment":
        return self._replace(day=self.day[:1] + self.day[:0:-1]) if self.may_swap else self


def _day_in(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.search(text) for pattern in _DAYS)), None)


def is_only_a_date(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _DAYS)


def moment_in(text: str) -> Moment:
    day: tuple[int, ...] = ()
    if match := _day_in(text):
        year, name = int(match["year"]), match["month"].casefold()
        month = int(name) if name.isdigit() else _MONTHS.index(name[:3]) + 1
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        # A workbook holds a time of day as one in 1899 or 1904.
        day = () if year < 1905 else (year, month, int(match["day"]))
    may_swap = bool(day and match and match.re is _DAYS[1])
    if not (clock := _CLOCK.search(text)):
        return Moment(day, (), may_swap)
    hour = int(clock[1]) % 12 + 12 * (clock[4][0] in "pP") if clock[4] else int(clock[1])
    return Moment(day, (hour, int(clock[2]), float(clock[3] or 0)), may_swap)


def row_moments(layout: Layout, rows: Sequence[SheetRow]) -> list[Moment]:
    """When each row's shots were fired, as far as the table says. The times in the program's own
    export are those of entry, so they say nothing."""
    if any("suggested" in column.heading.words for column in layout.others):
        return []
    columns = [*filter(holds_moments, layout.others)]
    texts = (" ".join(_in_words(x, row.cell(x.index)) for x in columns) for row in rows)
    return [*map(moment_in, texts)] if columns else []


def holds_moments(column: SheetColumn) -> bool:
    """Whether the column says when the shots were fired."""
    heading = column.heading
    is_other = (
        column.role == Role.NOTE or heading.names_sample or _OF_SOMETHING_ELSE.search(heading.text)
    )
    return not is_other and column.mostly(lambda cell: any(moment_in(_in_words(column, cell))))


def _in_words(column: SheetColumn, cell: str) -> str:
    """The cell; or, if it is a spreadsheet's count of days under `Date` or `Time`, that moment."""
    is_headed = column.heading.words & _HEADINGS and not column.heading.has_unit
    if is_headed and SERIAL_DAYS[0] < (days := number_in(cell) or 0) < SERIAL_DAYS[1]:
        return str(datetime.fromisoformat("1899-12-30") + timedelta(seconds=round(days * 86400)))
    return cell[:40]


def days_of_test(moments: Iterable[Moment], titles: Iterable[str]) -> tuple[str, ...]:
    """The first and the last day, by the rows or else the titles; none if they can be read in two
    ways."""
    dated = {moment._replace(time=()) for moment in moments if moment.day}
    dated = dated or {moment_in(title) for title in titles if _dates_the_test(title)}
    readings = set()
    for reading in (dated, [moment.swapped for moment in dated]):
        with suppress(ValueError):  # there is no such day
            days = [str(date(*moment.day)) for moment in reading if moment.day]
            readings.add(tuple(dict.fromkeys((min(days), max(days)))))
    return readings.pop() if len(readings) == 1 else ()


def _dates_the_test(title: str) -> bool:
    before = title[: match.start()] if (match := _day_in(title)) else "none"
    return bool(_BEFORE_A_DAY.search(before)) and not _OF_SOMETHING_ELSE.search(before)


def is_newest_first(moments: Sequence[Moment]) -> bool:
    """Whether the times only fall, mostly from row to row, in each way that they can be read."""
    if len(moments) < 3 or not all(map(any, moments)) or 2 * len({*moments}) <= len(moments):
        return False
    readings = moments, [moment.swapped for moment in moments]
    valid = [x for x in readings if all(one.day[1:2] <= (12,) for one in x)]
    return bool(valid) and all(a >= b for reading in valid for a, b in pairwise(reading))
