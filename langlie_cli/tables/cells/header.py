"""Where on a sheet the table starts, and which row names its columns."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, takewhile

from langlie_cli.errors import LanglieError
from langlie_cli.notation import keyword, listed, quoted
from langlie_cli.tables.cells.sheet import Name, Sheet, SheetRow, is_error
from langlie_cli.tables.headings import RESULTS, Role, heading
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.units import is_unit, mentions
from langlie_cli.tables.vocabulary import (
    LEVEL_WORDS,
    SUMMARIES,
    is_number,
    is_outcome_word,
    outcome_key,
)

TOP_ROWS = 200  # the header is looked for among these
_ALSO_NAMES = frozenset({"max", "min", "sd"})
_HALF_POINT = r"(?i:50 ?%[ -](?:point|height|level|energy|load|value))"  # `50%` alone is a level
_RESULT = re.compile(
    rf"(?i)^(?:[hevxf]|[le][dc])[ _]?50(?!\d)|^{_HALF_POINT}|^[sμσ]\W*(?:$|\()|\b(?:mean|median"
    r"|average|mu|sigma|sd|std|stdev|deviation|limiting|threshold|mittelwert|standardabweichung)\b"
)


class NoTable(LanglieError):
    """The sheet holds nothing like trials."""


def is_remark(row: SheetRow) -> bool:
    """Whether the row is a comment, a ruled line or a row of totals."""
    first = next(filter(None, row.cells))
    if first[0].isdigit() or isinstance(first, Name):
        return False
    if first[0] == "#":
        if is_error(first) or (len(row.cells) > 1 and len(first) > 2 and not first.strip("#")):
            return False  # a spreadsheet's error, or a number too wide for its column
        return first[1:2] in (" ", "#") or (len(first) > 1 and len(row.cells) == 1)
    if first.startswith("```") or not "".join(row.cells).strip("-=:+_ "):
        return True
    return summary_word(row) in SUMMARIES


def summary_word(row: SheetRow) -> str:
    """The row's first cell in one spelling. Emphasis may span the row, or be set off by spaces."""
    return keyword(next(filter(None, row.cells)).strip("*_ ")[:20]).rstrip(":")


def with_names_marked(sheet: Sheet) -> Sheet:
    """The sheet, with `Max` marked as a name wherever it starts the row of a shot.

    That is a row with a number and an outcome in words, or one of several that start so. Where
    there is a `Min` as well, both are taken for summaries.
    """
    labelled = {at: row for at, row in enumerate(sheet.rows) if is_remark(row)}
    times, rows = Counter(map(summary_word, labelled.values())), list(sheet.rows)
    for at, row in labelled.items():
        word, (first, *rest) = summary_word(row), filter(None, row.cells)
        in_words = any(is_outcome_word(cell) and not is_unit(cell) for cell in rest)
        is_shot = any(map(is_number, rest)) and (in_words or (times[word] > 2 and rest[1:]))
        if is_shot and {word} == _ALSO_NAMES & times.keys():
            rows[at] = row._replace(cells=[Name(x) if x is first else x for x in row.cells])
    return replace(sheet, rows=rows)


def _is_trial(row: SheetRow, options: TableOptions) -> bool:
    numbers = [i for i, cell in enumerate(row.cells) if is_number(cell)]
    outcomes = [i for i, cell in enumerate(row.cells) if options.is_outcome(cell)]
    return not is_remark(row) and any(i != j for i in numbers for j in outcomes)


def names_columns(row: SheetRow, options: TableOptions) -> bool:
    """Whether the row has headings for both a level and a result, or one that the user named."""
    words = [cell for cell in row.cells if cell and not is_number(cell)]
    roles = {heading(cell).role for cell in words}
    known = Role.LEVEL in roles and roles & {*RESULTS, Role.COUNT}
    asked = {*map(keyword, options.column_names)} & {*map(keyword, words)}
    return len(words) > 1 and bool(known or asked) and not _is_trial(row, options)


def find_header(rows: list[SheetRow], options: TableOptions) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row after it."""
    rows, named = rows[:TOP_ROWS], None
    for index, row in enumerate(rows):
        if named is not None and _is_trial(row, options):
            break
        is_a_shot = named == index - 1 and sum(map(is_outcome_word, row.cells)) == 1
        if names_columns(row, options) and not is_a_shot:  # a title may too: take the last
            named = index
    if named is not None:
        return named, named + 1
    # Otherwise it is the nearest row of words above the trials, or the one above its units.
    first = start = _first_trial(rows, options)
    for index in range(first - 1, -1, -1):
        row = rows[index]
        cells = [cell for cell in row.cells if cell.strip("-:")]
        if index and all(map(is_unit, cells)):
            continue
        if is_remark(row) and not row.cells[0].isalpha():  # `Total` may head a column
            break
        if not any(is_number(cell) or is_error(cell) for cell in cells):
            if len(cells) < 2:
                break
            if not _is_mistyped_trial(row, rows[first:], options):
                return index, index + 1
        start = index
    return None, start


def _is_mistyped_trial(row: SheetRow, trials: list[SheetRow], options: TableOptions) -> bool:
    """Whether a row of words is like `fifty,go`, rather than like `Sa,N,Fired` or `Sa,Go,No`."""
    places = [index for index, cell in enumerate(row.cells) if options.is_outcome(cell)]
    if len(places) != 1:
        return False
    word, below = row.cells[places[0]], [trial.cell(places[0]) for trial in trials]
    if is_number(below[0]) or not options.is_outcome(below[0]):
        return False
    recurs = outcome_key(word) in map(outcome_key, below)
    return recurs or heading(word).role not in (Role.GOES, Role.OUTCOME, Role.AMBIGUOUS)


def _first_trial(rows: list[SheetRow], options: TableOptions) -> int:
    """The index of the first trial; if no outcome is known, of the longest run of numeric rows."""
    for index, row in enumerate(rows):
        if _is_trial(row, options):
            return index
    figures = [any(map(is_number, row.cells)) for row in rows]
    runs = [list(run) for held, run in groupby(range(len(rows)), figures.__getitem__) if held]
    longest = max((r for r in runs if any(rows[i].cells[1:] for i in r)), key=len, default=[])
    above = [cell for row in rows[: min(longest, default=0)] for cell in row.cells]
    if len(longest) < 2 and not any(heading(cell).role in RESULTS for cell in above):
        seen = f" (it starts {listed(map(quoted, filter(None, rows[0].cells)), 6)})" if rows else ""
        raise NoTable(
            f"no trials were found{seen}. A table needs a column of levels and one of outcomes "
            "(go/no-go, 1/0), as in `level,outcome`; --go names any other word for a go."
        )
    return longest[0]


def title_with_the_only_level(sheet: Sheet, options: TableOptions) -> str:
    """A title such as `Drop height 50 cm`, if the shots under it have no level; else empty."""
    rows = sheet.rows[:TOP_ROWS]
    if sheet.separator == " ":  # as it may be taken to be, where only the title has a number
        rows = [x._replace(cells=re.split(" ?[,;] ?", " ".join(x.cells))) for x in rows]
    shots = [row for row in rows if any(map(options.is_outcome, row.cells[1:] or row.cells))]
    top = rows[: rows.index(shots[0])] if shots else []
    titles = (" ".join(row.cells) for row in top if len([*filter(None, row.cells)]) <= 2)
    figures = {outcome_key(cell) for row in shots for cell in row.cells if is_number(cell)}
    numbering = {str(number) for number in range(len(figures) + 1)}
    has_levels = not figures <= numbering or any(names_columns(row, options) for row in top)
    return "" if has_levels else next(filter(_states_a_level, titles), "")


def _states_a_level(title: str) -> bool:
    words = {*re.findall(r"[^\W\d_]+", title.casefold())}
    return any(map(str.isdigit, title)) and bool(words & LEVEL_WORDS or [*mentions(title)])


def label_of_result(row: SheetRow, options: TableOptions) -> str:
    """The `H50` of a row such as `H50, 41.5`, in which each number has a label of its own, and
    nothing is an outcome; else empty."""
    cells = [cell for cell in row.cells if cell and not is_unit(cell)]
    is_label = [not is_number(cell) or bool(re.match(_HALF_POINT, cell)) for cell in cells]
    is_labelled = len(cells) > 1 and is_label == [True, False] * (len(cells) // 2)
    is_result = is_labelled and _RESULT.search(cells[0])
    has_outcome = any(options.is_outcome(x) and not (is_result and is_number(x)) for x in cells)
    return cells[0] if is_labelled and not has_outcome else ""


def is_stated_result(row: SheetRow, last_shot: SheetRow, options: TableOptions) -> bool:
    """Whether a row under the shots gives a result that was worked out from them. One that is
    filled in as the last shot was is another shot, whatever its first word."""
    is_labelled = _RESULT.search(label_of_result(row, options))
    return bool(is_labelled) and _filling(row) != _filling(last_shot)


def _filling(row: SheetRow) -> dict[int, bool]:
    """For each cell that is filled in, whether it holds a number."""
    return {index: is_number(cell) for index, cell in enumerate(row.cells) if cell}


def without_results_below(
    body: list[SheetRow], options: TableOptions
) -> tuple[list[SheetRow], list[SheetRow]]:
    """The body less any results under its last shot, such as `H50, 41.5`; and those rows."""

    def is_no_shot(row: SheetRow) -> bool:
        is_text = not (row.cells[1:] and any(map(is_number, row.cells)))
        return is_text or is_remark(row) or bool(label_of_result(row, options))

    foot = [*takewhile(is_no_shot, reversed(body))][::-1]
    shots = body[: len(body) - len(foot)]
    results = [row for row in foot if shots and is_stated_result(row, shots[-1], options)]
    return shots + [row for row in foot if row not in results], results
