"""The account of all that was left out. Leaving out failures is the easiest way to pass."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from copy import copy

from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed, quoted
from langlie_cli.session.past_imports import unread_sheet_doubt
from langlie_cli.session.state import spans
from langlie_cli.tables.cells.sheet import Sheet, SheetRow
from langlie_cli.tables.options import Choice, Unsettled
from langlie_cli.tables.trials.dates import days_of_test, holds_moments
from langlie_cli.tables.trials.incomplete import risk_of_skipping
from langlie_cli.tables.trials.rows import COMMENT, INCOMPLETE, OTHER_BLOCK, SPOILED, TrialRows
from langlie_cli.tables.trials.tallies import read_tallies
from langlie_cli.tables.vocabulary import is_number, is_outcome_word

LINES_SHOWN = 5
LISTED, QUOTED = 40, 8  # stretches of lines, and rows, in the list of those left out for one reason
KEPT_RESULTS = 20  # so many different results of kept rows show what the words in a column mean

_Result = tuple[str, ...]  # the cells of a row in the columns of results


def listing(table: TrialRows) -> Iterator[str]:
    """A sentence on each kind of row, column and sheet that was not read."""
    sheet, layout = table.sheet, table.layout
    unwanted = {"not among those asked for": layout.selection.left_out}
    for why, rows in (table.left_out | unwanted).items():
        if lines := sorted({row.line for row in rows}):
            places = f"{sheet.line_word}{'s' if lines[1:] else ''} {listed(spans(lines), LISTED)}"
            texts = listed((quoted(row.text, 60) for row in rows), QUOTED)
            yield f"Left out {places} ({why}): {texts}."
    yield from unused(table)
    if sheet.others:
        yield f"Sheets not read: {listed(map(_sheet_name, sheet.others))}."


def unused(table: TrialRows) -> Iterator[str]:
    layout = table.layout
    observed = layout.observed if table.options.words else None
    dates = filter(holds_moments, layout.others) if days_of_test(table.moments, ()) else ()
    used = (layout.order, layout.note, layout.says_decreasing, observed, *dates)
    if columns := [column for column in layout.others if column.filled and column not in used]:
        yield f"Columns not used: {listed(columns)}."


def _sheet_name(sheet: Sheet) -> str:
    return quoted(sheet.name) + " (hidden)" * sheet.hidden


def refuse_shots_beside(table: TrialRows) -> None:
    """Refuse what could be a shot in cells right of the table, which belong to no column of it."""
    layout = table.layout
    headed = (x for x in layout.others if x.heading.text and x.filled) if layout.header else ()
    full = (column for column in layout.others if not column.sparse)
    edge = 1 + max(x.index for x in (layout.level, *layout.results.columns, *headed, *full))
    for row in () if layout.blocks.chosen else table.sheet.rows:
        if row.cells[edge + 1 :] and table.pattern.could_be_shot(SheetRow(0, row.cells[edge:])):
            raise LanglieError(
                f"{table.sheet.place(row)} has what could be another shot right of the table. "
                "Give it a row of its own, or head its columns."
            )


def other_sheets(table: TrialRows) -> tuple[list[str], list[str]]:
    """The doubts and the caveat on other sheets with shots. Refuses those unless one was named."""
    sheet, pattern, doubts, separate = table.sheet, table.pattern, [], []
    for other in sheet.others:
        numbered = next((row for row in other.rows if pattern.number(row) is not None), None)
        going_on = numbered if numbered and pattern.continues_numbers(numbered) else None
        if not (shot := going_on or _first_shot(table, other)):
            continue
        if not table.options.sheet:
            choices = [Choice("that sheet alone", {"sheet": x.name}) for x in (sheet, other)]
            raise Unsettled(
                f"{other.place(shot)} of the sheet {_sheet_name(other)} could be a shot, beside "
                f"those on {quoted(sheet.name)}.",
                choices,
                "If they are one test, import each sheet, or put them on one.",
            )
        if going_on or shot is other.rows[0]:  # with no header of its own
            doubts.append(unread_sheet_doubt(other.name))
        else:
            separate.append(_sheet_name(other))
    read = (
        f"Only the sheet {quoted(sheet.name)} was read; there are shots on {listed(separate, 3)}."
    )
    return doubts[:LINES_SHOWN], [read] * bool(separate)


def _first_shot(table: TrialRows, other: Sheet) -> SheetRow | None:
    """The first row that could be a shot, unless it is only a 0 or 1 among other figures."""
    shots = [*filter(table.pattern.could_be_shot, other.rows)]
    figures = sum(any(map(is_number, row.cells)) for row in other.rows)
    in_words = (row for row in shots if any(map(is_outcome_word, row.cells)))
    return next(iter(shots) if 2 * len(shots) > figures else in_words, None)


def possible_shots(table: TrialRows) -> dict[str, list[SheetRow]]:
    """The rows that may be trials of this same test, by how they were left out."""
    has_data, selection = table.pattern.has_data, table.layout.selection
    filters = listed(selection.filters, 2)
    return {
        f"by {filters}": [*filter(has_data, selection.same_sample)],
        "as another block": [*filter(has_data, table.left_out[OTHER_BLOCK])],
        "as incomplete": table.left_out[INCOMPLETE],
        "as spoiled": [row for row in table.left_out[SPOILED] if _has_an_outcome(table, row)],
    }


def _has_an_outcome(table: TrialRows, row: SheetRow) -> bool:
    cells = table.pattern.results(row)
    return any(is_outcome_word(x) or table.options.is_outcome(x) for x in cells) or bool(
        table.pattern.has_level_and_outcome(row) and table.spoiling_cell(row) not in cells
    )


def left_out_doubts(table: TrialRows) -> Iterator[str]:
    for how, rows in possible_shots(table).items():
        risk = "The result holds only if their outcomes were not the reason."
        if rows is table.left_out[INCOMPLETE]:
            risk = f"This may bias the fit. {risk_of_skipping(table) if rows else ''}".strip()
        if rows:
            yield f"Left out {how}, as asked: {_account(table, rows)}. {risk}"
    between = (row for row in table.left_out[COMMENT] if row.line in table.span)
    if said := [quoted(row.text) for row in between if any(map(str.isalpha, row.text))]:
        yield f"The shots before and after the comment {listed(said, 3)} were taken as one test."


def spoiled_shots(table: TrialRows) -> list[tuple[int, SheetRow]]:
    """Each spoiled shot that has a level, with the number of trials before it."""
    pattern, spoiled = table.pattern, table.left_out[SPOILED]
    by_number = table.numbered and None not in map(pattern.number, spoiled)

    def place(row: SheetRow) -> int:
        if by_number:
            return pattern.number(row) or 0
        return -row.line if table.is_reversed else row.line

    places = sorted(map(place, table.trials)) if spoiled else []
    return [(bisect_left(places, place(x)), x) for x in spoiled if is_number(pattern.level(x))]


def _account(table: TrialRows, rows: list[SheetRow]) -> str:
    """Such as `3 rows (lines 4, 7 and 9): 2 goes, 0 no-goes and 1 row with no clear outcome`."""
    result_of = table.pattern.results
    sizes = Counter(map(result_of, rows))
    kept = [*{result_of(row): row for row in table.trials}.values()][:KEPT_RESULTS]
    examples = {result_of(row): row for row in rows if not table.lacks_result(row)}
    goes = no_goes = clear = 0
    for result, went, stayed in _tallies(table, kept, [*examples.values()]):
        goes += went * sizes[result]
        no_goes += stayed * sizes[result]
        clear += sizes[result]
    parts = [counted(goes, "go", "goes"), counted(no_goes, "no-go", "no-goes")] if clear else []
    if unclear := len(rows) - clear:
        parts.append(f"{counted(unclear, 'row')} with no clear outcome")
    lines = sorted({row.line for row in rows})
    places = f"{table.sheet.line_word}{'s' if lines[1:] else ''} {listed(lines, LINES_SHOWN)}"
    return f"{counted(len(rows), 'row')} ({places}): {listed(parts)}"


def _tallies(
    table: TrialRows, kept: list[SheetRow], rows: list[SheetRow]
) -> Iterator[tuple[_Result, int, int]]:
    """The goes and no-goes that each row would have given, but for those that would be refused."""
    trial = copy(table)
    trial.trials, trial.warnings = [*rows, *kept], []
    try:
        goes, no_goes, _ = read_tallies(trial)
    except LanglieError:
        if half := len(rows) // 2:
            yield from _tallies(table, kept, rows[:half])
            yield from _tallies(table, kept, rows[half:])
    else:
        yield from zip(map(table.pattern.results, rows), goes, no_goes, strict=False)
