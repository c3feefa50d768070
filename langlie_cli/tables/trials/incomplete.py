"""Rows that could be shots but are not whole: the refusal, and the risk of leaving them out."""

from collections import Counter

from langlie_cli.errors import LanglieError
from langlie_cli.notation import quoted
from langlie_cli.tables.cells.header import is_remark
from langlie_cli.tables.cells.sheet import Name, SheetRow, is_error
from langlie_cli.tables.columns.results import tick_marks
from langlie_cli.tables.options import Choice, Unsettled
from langlie_cli.tables.trials.rows import INCOMPLETE, TrialRows
from langlie_cli.tables.vocabulary import is_number, outcome_key


def refuse_incomplete(rows: TrialRows) -> None:
    if (incomplete := rows.left_out[INCOMPLETE]) and not rows.options.skip_missing:
        raise _missing_refusal(rows, incomplete[0], risk_of_skipping(rows))
    if not rows.trials:
        raise LanglieError("it holds no complete trial.")


def _missing_refusal(rows: TrialRows, row: SheetRow, risk: str) -> LanglieError:
    level, cells = rows.pattern.level(row), rows.pattern.results(row)
    place, column = rows.sheet.place(row), rows.layout.results.outcome
    level_given, remedy = not rows.is_missing(level), "Fill it in"
    problem = f"{place} has no {'outcome' if level_given else 'level'}."
    if error := next(filter(is_error, (level, *cells, *row.cells[:1])), None):
        problem, remedy = f"{place} has the spreadsheet error {quoted(error)}.", "Mend it"
    elif is_remark(row) or Name in map(type, row.cells):
        problem = f"{place}, {quoted(row.text)}, starts like a remark but could be a shot."
        remedy = "If it is one, change its first cell"
    elif level_given and column and len(column.keys) == 1 and column.keys <= tick_marks(column):
        ways = {"goes_column": "a mark as a go", "no_goes_column": "a blank as a go"}
        choices = [Choice(meaning, {option: column.name}) for option, meaning in ways.items()]
        otherwise = "Otherwise fill it in, or give --spoiled with a word that marks its row."
        problem = f"{place} has no outcome, unless {column} holds ticks."
        return Unsettled(problem, choices, otherwise)
    if risk:
        way_on = "or if it is a spoiled shot, give --spoiled with a word that marks its row"
        return LanglieError(f"{problem} {remedy}, {way_on}. {risk}")
    return LanglieError(f"{problem} {remedy}, or leave such rows out with --skip-missing.")


def risk_of_skipping(rows: TrialRows) -> str:
    """Why leaving out the incomplete rows could bias the fit; "" if there is no such sign."""
    results = rows.layout.results
    if not rows.trials:
        return "No row is complete."
    blank = [row for row in rows.left_out[INCOMPLETE] if is_number(rows.pattern.level(row))]
    if not results.one_outcome_a_row:
        partly = any(any(rows.pattern.results(row)) and rows.lacks_result(row) for row in blank)
        return "A blank count may stand for 0: if so, write 0." if partly else ""
    cells = rows.cells(results.columns[0])
    kinds: Counter[object] = Counter(map(rows.options.usual_meaning, cells))
    if None in kinds:  # words that are yet to be settled
        kinds = Counter(map(outcome_key, cells))
    rarer = len(cells) - max(kinds.values())
    if not rarer:
        return "The other rows all have the same outcome."
    last = max(row.line for row in rows.trials)
    among = sum(row.line < last for row in blank)
    return "So many have no outcome that a blank may stand for one." if among > rarer else ""
