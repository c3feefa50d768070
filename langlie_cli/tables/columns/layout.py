"""How the trials lie on a sheet: the header, the rows below it, and what each column is."""

from dataclasses import replace

from langlie_cli.notation import listed, quoted
from langlie_cli.tables.cells.header import (
    NoTable,
    find_header,
    is_remark,
    without_results_below,
)
from langlie_cli.tables.cells.sheet import MAX_ROWS, Sheet, SheetRow, too_large
from langlie_cli.tables.cells.text import SPACE
from langlie_cli.tables.columns.blocks import Blocks
from langlie_cli.tables.columns.column import NamedColumns, SheetColumn
from langlie_cli.tables.columns.count import choose_count, refuse_fired_as_goes
from langlie_cli.tables.columns.level import LevelRanking
from langlie_cli.tables.columns.result_search import ResultFinder
from langlie_cli.tables.columns.results import ResultColumns
from langlie_cli.tables.columns.where import Selection
from langlie_cli.tables.headings import DECREASING, DIRECTION, OBSERVED, RESULTS, Role, heading
from langlie_cli.tables.options import TableOptions, question_first
from langlie_cli.tables.vocabulary import is_number, is_outcome_word, is_whole, number_in

SAMPLE_RUNS, RUN_ROWS = 8, 100  # a long table is judged on 8 runs of 100 rows
_GONOGO = {"X", "Y", "TX"}  # X is the log of the level in a log test, and TX always the level


class Layout:
    def __init__(self, sheet: Sheet, options: TableOptions) -> None:
        index, start = find_header(sheet.rows, options)
        self.header = None if index is None else sheet.rows[index]
        self.above, body = sheet.rows[: start if index is None else index], sheet.rows[start:]
        if sum(len(row.cells) > 1 and not is_remark(row) for row in body) > MAX_ROWS:
            raise too_large(f"{MAX_ROWS:,} rows")
        body, self.results_below = without_results_below(body, options)
        sample = _sample(body, self.header)
        names, self.width = _headings(sheet, self.header, sample)
        self.gonogo = {name.upper() for name in names} >= _GONOGO
        if self.gonogo:
            count = options.count_column or next((n for n in names if n.upper() == "COUNT"), None)
            level = options.level_column or ("TX",)
            options = replace(options, level_column=level, count_column=count)
        self._names, self._hidden = names, set[int]()
        self.blocks = Blocks(options, self._columns(sample))
        if self.blocks.chosen:
            body, options = self.blocks.stacked(body)
            self._hidden, self.width = self.blocks.hidden, self.width if self.header else len(names)
        named = NamedColumns(options, self._columns(_sample(body, self.header)))
        self.selection = Selection(body, named)
        self.body = self.selection.rows
        columns = self._in_trial_order(_sample(self.body, self.header))
        self._choose(NamedColumns(options, columns))
        self.others = others = [c for c in columns if c not in (self.level, *self.results.columns)]
        self.order = next(filter(_is_trial_number, others), None)
        self.note = next((c for c in others if c.role == Role.NOTE), None)
        self.observed = next((c for c in others if c.heading.text.casefold() == OBSERVED), None)
        directions = (c for c in others if c.heading.text.casefold() == DIRECTION)
        self.says_decreasing = next((c for c in directions if c.keys == {DECREASING}), None)

    def _columns(self, sample: list[SheetRow]) -> list[SheetColumn]:
        shown = (index for index in range(len(self._names)) if index not in self._hidden)
        return [SheetColumn(index, self._names, sample) for index in shown]

    def _in_trial_order(self, sample: list[SheetRow]) -> list[SheetColumn]:
        """The columns, sorted by the trial numbers if there are any, so that a staircase shows."""
        columns = self._columns(sample)
        order = next(filter(_is_trial_number, columns), None)
        if not (order and order.all_whole and len(order.keys) == len(sample)):
            return columns
        return self._columns(sorted(sample, key=lambda row: number_in(row.cell(order.index)) or 0))

    def _choose(self, named: NamedColumns) -> None:
        """Choose the results first, as the level and a count are both judged by them."""

        def ranking(results: ResultColumns) -> LevelRanking:
            return LevelRanking(named.free_beside(results.columns), results.tallies(named.options))

        results, self.result_question = ResultFinder(named).find()
        self.results, count_question = results, None
        if not named.goes:
            refuse_fired_as_goes(results)
        with question_first(self.result_question):
            levels = [named.level] if named.level else ranking(results).likely
            if levels and results.one_outcome_a_row and not named.uncounted:
                self.results, count_question = choose_count(results, levels, named)
            level = (named.level, None) if named.level else ranking(self.results).choose(named.all)
        self.level, level_question = level
        self.questions = [*filter(None, (self.result_question, level_question, count_question))]
        if self.result_question and self.result_question.choices[0] != results.choice:
            del self.questions[1:]  # they rest on results that are likely wrong


def _sample(body: list[SheetRow], header: SheetRow | None) -> list[SheetRow]:
    """Rows from all over the table, since the start of a sorted one may have a single level."""
    if len(body) > SAMPLE_RUNS * RUN_ROWS:
        starts = (n * (len(body) - RUN_ROWS) // (SAMPLE_RUNS - 1) for n in range(SAMPLE_RUNS))
        body = body[:RUN_ROWS] + [r for n in starts if n for r in body[n : n + RUN_ROWS]]
    sample = [row for row in body if not is_remark(row) and any(map(is_number, row.cells))]
    if not sample:
        seen = f" ({listed(map(quoted, filter(None, header.cells)), 8)})" if header else ""
        raise NoTable(f"it has a header{seen} but no trials below it. Give each trial a row.")
    return sample


def _headings(sheet: Sheet, header: SheetRow | None, rows: list[SheetRow]) -> tuple[list[str], int]:
    """A heading for each column, even if empty, and how many columns the table means to have."""
    names = list(header.cells) if header else []
    widths = sorted(len(row.cells) for row in rows)
    usual = widths[len(widths) // 2]
    if usual == len(names) + 1 > 2 and _starts_with_row_names(names, rows):
        names.insert(0, "")
    spare = [name for name in names[widths[-1] :] if heading(name).role != Role.NOTE]
    if sheet.separator == SPACE and spare:
        names = []  # headings of several words, which cannot be told apart
    width = len(names) or usual
    return names + [""] * (max(widths[-1], width) - len(names)), width


def _starts_with_row_names(names: list[str], rows: list[SheetRow]) -> bool:
    """Whether a header that is one cell short lacks its first, as R leaves it, and not its last."""
    firsts = {row.cell(0) for row in rows}
    if len(firsts) < len(rows) or not all(map(is_whole, firsts)):
        return False
    if {name.upper() for name in names} >= _GONOGO:
        return names[0] == "X"
    is_numbering = any(firsts == {*map(str, range(x, x + len(rows)))} for x in (0, 1))
    first, last = heading(names[0]), rows[0].cell(len(names))
    fits = is_number(last) or (heading(names[-1]).role in RESULTS and is_outcome_word(last))
    return is_numbering and fits and not (first.role == Role.ORDER or first.is_bookkeeping)


def _is_trial_number(column: SheetColumn) -> bool:
    """Whether the column numbers trials: `Trial` by its heading, `Shot fired no.` by its values."""
    if column.role != Role.ORDER or not column.numeric:
        return False
    dense = column.all_whole and column.largest <= 2 * len(column.cells) <= 2.2 * len(column.keys)
    return column.heading.plain or dense or column.sequence_start is not None
