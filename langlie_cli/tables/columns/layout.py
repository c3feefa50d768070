"""How the trials lie on a sheet: the header, the rows below it, and what each column is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from langlie_cli.notation import listed, quoted
from langlie_cli.tables.cells.header import NoTable, find_header, is_remark
from langlie_cli.tables.cells.sheet import MAX_ROWS, Sheet, SheetRow, too_large
from langlie_cli.tables.cells.text import SPACE
from langlie_cli.tables.columns.column import NamedColumns, SheetColumn, option_name
from langlie_cli.tables.columns.frequency import settle_count
from langlie_cli.tables.columns.level import LevelRanking
from langlie_cli.tables.columns.results import ResultColumns, ResultFinder, is_few_words
from langlie_cli.tables.columns.selection import Selection, select
from langlie_cli.tables.columns.signs import LevelSigns
from langlie_cli.tables.headings import OBSERVED, RESULTS, Role, heading
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.questions import Choice, Unsettled
from langlie_cli.tables.vocabulary import is_number, number_in

STRETCHES, STRETCH = 8, 100  # a long table is judged on so many stretches of so many rows
OUTDONE = 3.0  # points by which the levels must favour another outcome, for it to be asked about
_GONOGO = {"X", "Y", "TX"}  # X is the log of the level in a log test, and TX always the level


@dataclass(frozen=True)
class Layout:
    header: SheetRow | None
    above: list[SheetRow]
    body: list[SheetRow]
    width: int
    level: SheetColumn
    results: ResultColumns
    others: list[SheetColumn]  # these three among them
    order: SheetColumn | None
    note: SheetColumn | None
    observed: SheetColumn | None
    gonogo: bool
    notes: list[str]
    warnings: list[str]


def find_layout(sheet: Sheet, options: TableOptions) -> Layout:
    index, start = find_header(sheet.rows, options)
    header = None if index is None else sheet.rows[index]
    above, body = sheet.rows[: start if index is None else index], sheet.rows[start:]
    if sum(len(row.cells) > 1 and not is_remark(row) for row in body) > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} rows")
    sample = _sample(body, header)
    names, width = _headings(sheet, header, sample)
    columns, chosen = _columns(names, sample), Selection(body, [], [])
    if options.where:
        chosen = select(body, columns, options)
        sample = _sample(chosen.rows, header)
        columns = _columns(names, sample)
    order = next(filter(_numbers_trials, columns), None)
    if order and order.whole and len(order.keys) == len(sample):  # a staircase shows only so
        first = order.index
        unsorted, columns = (
            columns,
            _columns(names, sorted(sample, key=lambda row: number_in(row.cell(first)) or 0)),
        )
        order = columns[unsorted.index(order)]
    gonogo = {name.upper() for name in names} >= _GONOGO
    level, results, warnings = _assign(columns, options, gonogo)
    others = [column for column in columns if column not in (level, *results.columns)]
    return Layout(
        header,
        above,
        chosen.rows,
        width,
        level,
        results,
        others,
        order if order in others else None,
        next((column for column in others if column.role == Role.NOTE), None),
        next((column for column in others if column.heading.text.casefold() == OBSERVED), None),
        gonogo,
        chosen.notes,
        [*chosen.warnings, *warnings],
    )


def _sample(body: list[SheetRow], header: SheetRow | None) -> list[SheetRow]:
    """Stretches from all over, since the start of a sorted table may hold one level alone."""
    if len(body) > STRETCHES * STRETCH:
        starts = (n * (len(body) - STRETCH) // (STRETCHES - 1) for n in range(STRETCHES))
        body = body[:STRETCH] + [r for n in starts if n for r in body[n : n + STRETCH]]
    sample = [row for row in body if not is_remark(row) and any(map(is_number, row.cells))]
    if not sample:
        seen = f" ({listed(map(quoted, filter(None, header.cells)), 8)})" if header else ""
        raise NoTable(f"it has a header{seen} but no trials below it. Give each trial a row.")
    return sample


def _headings(
    sheet: Sheet, header: SheetRow | None, sample: list[SheetRow]
) -> tuple[list[str], int]:
    """A heading for each column, even if empty, and how many columns the table means to have."""
    names = list(header.cells) if header else []
    widths = sorted(len(row.cells) for row in sample)
    usual = widths[len(widths) // 2]
    gonogo = {name.upper() for name in names} >= _GONOGO
    if gonogo and names[0] == "X" and names[-1] == "ID" and usual == len(names) + 1:
        names.insert(0, "i")  # R leaves the column of row names without a heading
    spare = [name for name in names[widths[-1] :] if heading(name).role != Role.NOTE]
    if sheet.separator == SPACE and spare:
        names = []  # headings of several words, which cannot be told apart
    width = len(names) or usual
    return names + [""] * (max(widths[-1], width) - len(names)), width


def _columns(names: list[str], sample: list[SheetRow]) -> list[SheetColumn]:
    return [
        SheetColumn(i, heading(name), [row.cell(i) for row in sample], option_name(i, names))
        for i, name in enumerate(names)
    ]


def _numbers_trials(column: SheetColumn) -> bool:
    """`Trial` does, and `No. of cycles` does not; `Shot fired no.` must show that it does."""
    if column.role != Role.ORDER or not column.numeric:
        return False
    dense = column.whole and column.largest <= 2 * len(column.cells) <= 2.2 * len(column.keys)
    return column.heading.plain or dense or column.runs_by_ones_from is not None


def _assign(
    columns: list[SheetColumn], options: TableOptions, gonogo: bool
) -> tuple[SheetColumn, ResultColumns, list[str]]:
    """The results come first, as the level and a frequency are both judged by them."""
    named = NamedColumns.by(options, columns, "TX" if gonogo else None)
    results = ResultFinder(columns, named, options).find()
    free = [c for c in columns if c not in named and c not in results.columns]
    if gonogo and not (named.count or named.uncounted):
        count = next((c for c in free if c.heading.text.upper() == "COUNT"), None)
        named, free = replace(named, count=count), [c for c in free if c is not count]
    ranking = LevelRanking([] if named.level else free, results.tallies(options))
    warnings: list[str] = []
    if levels := [named.level] if named.level else ranking.likely:
        if results.outcome and not named.outcome and not gonogo:
            rest = [column for column in free if column is not levels[0]]
            _ask_about_outcome(results.outcome, levels[0], rest, options)
        uncounted = results
        results, warnings = settle_count(results, levels, free, named, options)
        if results != uncounted:
            free = [column for column in free if column is not results.count]
            ranking = LevelRanking(free, results.tallies(options))
    level, doubts = (named.level, []) if named.level else ranking.choose(columns)
    return level, results, [*doubts, *warnings]


def _ask_about_outcome(
    outcome: SheetColumn, level: SheetColumn, others: Sequence[SheetColumn], options: TableOptions
) -> None:
    """A check or a flag may have the known words, while the levels answer to another column."""

    def points(column: SheetColumn) -> float:
        return LevelSigns(level, ResultColumns(column).tallies(options)).points

    rivals = [
        column
        for column in others
        if column.role in (Role.UNKNOWN, *RESULTS)
        and column.heading.text.casefold() != OBSERVED
        and (is_few_words(column) or column.keys == {"0", "1"})
        and points(column) >= max(points(outcome), 0) + OUTDONE
    ]
    if rivals:
        found = [*rivals, outcome]
        choices = [Choice(column.examples, {"outcome_column": column.name}) for column in found]
        raise Unsettled(f"{listed(found, 5)} could each be the outcome.", choices)
