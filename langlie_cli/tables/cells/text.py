"""Text files: finding the separator, and cutting lines into cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from langlie_cli.errors import LanglieError
from langlie_cli.notation import normalized
from langlie_cli.tables.cells.sheet import (
    MAX_ROWS,
    Emphasised,
    Sheet,
    SheetRow,
    SheetSize,
    too_large,
    trimmed,
)
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.units import is_unit
from langlie_cli.tables.vocabulary import is_number

SAMPLE = 150  # lines, from which the separator is judged
WIDE_SPACE, SPACE = "  ", " "
SEPARATORS = ("\t", ";", "|", ",", WIDE_SPACE, SPACE)

_NOISE = re.compile(r"\x1b\[[0-9;]*m|[\x00\x1a\ufeff]")  # colour codes, padding, end-of-file marks
_TYPED_MARKS = re.compile(r"( *\d[\d.,]*(?: ?[a-z]{2,4})?)((?: +[XxOo0])*) *")
_EMPHASIS = re.compile(  # Markdown's or HTML's; not the marks in `i*n`, `drop_height` or `45*`
    r"(?<!\w)(\*{1,3}|_{1,3}|`)(?P<text>[^\s*_`](?:[^*`]{0,98}?[^\s*_`])??)\1(?![^\W_])"
    r"|</?(?:b|i|u|em|strong)>",
    re.IGNORECASE,
)

IsOutcome = Callable[[str], bool]


def read_text(text: str, options: TableOptions) -> Sheet:
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 5:
        raise LanglieError("it is not a table. Save it as CSV or as an Excel workbook (.xlsx).")
    text = re.sub(r"(?<!\r)\r++\n", "\n", _NOISE.sub("", text)).replace("\r", "\n")
    if text.count("\n") > 5 * MAX_ROWS:  # a sheet's worth of empty rows is still let through
        raise too_large(f"{MAX_ROWS:,} rows")
    declared = re.match(r'"?sep=(.)"?[\t;,]*\n', text, re.IGNORECASE)
    if declared and declared[1] in SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = islice(filter(str.strip, io.StringIO(text)), SAMPLE)
        sample = "".join(line[:5000] for line in lines)
        separator = max(SEPARATORS, key=lambda s: _separator_score(sample, s, options.is_outcome))
    size, rows = SheetSize(), []
    for line, cells in _aligned_marks(text) or _split(text, separator, options.is_outcome):
        if cells := trimmed(cells):
            size.add(len(cells))
            rows.append(SheetRow(line, cells))
    if separator in (WIDE_SPACE, SPACE):
        _align_header(rows, text, options.is_outcome)
    return Sheet(rows, separator=separator)


def _align_header(rows: list[SheetRow], text: str, is_outcome: IsOutcome) -> None:
    """Give a printed table's header a cell for each column. Its headings may be only one space
    apart, and it may start further in, over rows that have names or numbers."""
    first = next((at for at, row in enumerate(rows) if any(map(is_number, row.cells[1:]))), 0)
    if not first or len(rows[first - 1].cells) >= len(rows[first].cells):
        return
    header, shot = rows[first - 1 : first + 1]
    words, lines = _words(header.text, is_outcome), text.split("\n", shot.line)
    cells = words if len(words) <= len(shot.cells) <= len(words) + 1 else header.cells
    is_indented = not lines[header.line - 1][: len(shot.cells[0])].strip()
    lacks_first = (
        is_indented and len(cells) + 1 == len(shot.cells) and lines[shot.line - 1][0] != " "
    )
    rows[first - 1] = header._replace(cells=[""] * lacks_first + cells)


def _separator_score(sample: str, separator: str, is_outcome: IsOutcome) -> tuple[int, int]:
    """How many lines this separator cuts into a number and an outcome, or at least into cells."""
    if separator not in sample:
        return 0, 0
    trials = cut = 0
    try:
        for _, cells in _split(sample, separator, is_outcome):
            numbers = {cell for cell in cells if is_number(cell)}
            words = any(is_outcome(cell) for cell in {*cells} - numbers)
            counts = any(cell.isdigit() or is_outcome(cell) for cell in numbers)
            trials += bool(numbers and words) or (counts and sum(map(is_number, cells)) > 1)
            cut += len(cells) > 1
    except LanglieError:
        cut += 1  # a broken quotation mark, which the real reading will report
    # Spaces turn up in any file, and commas in numbers, so a few bad rows do not hand them the win.
    handicap = {",": 0.7, WIDE_SPACE: 0.5, SPACE: 0.35}.get(separator, 1.0)
    return round(100 * trials * handicap), 0 if separator == SPACE else cut


def _aligned_marks(text: str) -> list[tuple[int, list[str]]]:
    """The rows of a grid typed with spaces, where a mark's place on the line gives its trial."""
    if len(text) > 50_000:
        return []
    lines = text.split("\n")
    matches = {n: match for n, line in enumerate(lines) if (match := _TYPED_MARKS.fullmatch(line))}
    marks = {
        n: {match.start(2) + at: mark for at, mark in enumerate(match[2]) if mark != " "}
        for n, match in matches.items()
    }
    places = sorted({at for row in marks.values() for at in row})
    staggered = len(places) > 0.8 * sum(map(len, marks.values()))
    if len(places) <= max(len(marks), 3) or not staggered:
        return []
    cut = []
    for n, line in enumerate(lines):
        if n in marks:
            cut.append((n + 1, [matches[n][1].strip(), *(marks[n].get(at, "") for at in places)]))
        elif min(marks) < n < max(marks) and line.strip():
            return []
        else:
            cut.append((n + 1, [re.sub(r"(\s+\d+){3,}\s*$", "", line).strip()]))
    return cut


def _split(text: str, separator: str, is_outcome: IsOutcome) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text)
    if separator in (WIDE_SPACE, SPACE):
        for number, line in enumerate(lines, 1):
            if len(line) > 10_000:
                raise LanglieError(f"line {number} is too long for a table. Check the file.")
            line = _without_emphasis(normalized(line))
            wide = separator == WIDE_SPACE
            yield number, re.split(r"\s{2,}|\t", line) if wide else _words(line, is_outcome)
        return
    # Not strict about text after a closing quote; a quote left open is caught below.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first, has_marks = 1, re.search(r"[*_`<](?<!\w_)", text)  # saves time on most files
    try:
        for cells in reader:
            if reader.line_num > first:
                _check_quotes(cells, separator, first, is_outcome)
            marked = _EMPHASIS.search(" ".join(cells)) if has_marks else None
            yield first, [*map(_plain_cell if marked else str.strip, cells)]
            first = reader.line_num + 1
    except csv.Error:
        raise LanglieError(
            f"line {first} has a quotation mark that is not closed, or a huge cell."
        ) from None


def _without_emphasis(text: str) -> str:
    for _ in range(2):  # one kind may lie within another
        text = _EMPHASIS.sub(r"\g<text>", text)
    return text.strip()


def _plain_cell(typed: str) -> str:
    cell = Emphasised(_without_emphasis(typed))
    cell.typed = typed.strip()
    return cell


def _check_quotes(cells: list[str], separator: str, line: int, is_outcome: IsOutcome) -> None:
    """Refuse a quoted cell that takes in trials. A note may still run over several lines."""
    for cell in cells:
        for inner in cell.split("\n")[1:]:
            parts = [part.strip(' "') for part in inner.split(separator)]
            if len(parts) > 1 and any(map(is_number, parts)) and any(map(is_outcome, parts)):
                raise LanglieError(
                    f"line {line} has an open quotation mark, which hides the trials below it. "
                    "Close it on the same line, or remove it."
                )


def _words(line: str, is_outcome: IsOutcome) -> list[str]:
    """Cut at spaces, keeping `50 cm`, `no go`, `height (cm)` and quoted text together."""
    cells: list[str] = []
    for token in re.findall(r'"[^"]*"|\S+', line):
        before = cells[-1] if cells else ""
        unit = is_number(before) and is_unit(token) and not is_outcome(token)
        phrase = len(before) > 1 and before.isalpha() and is_outcome(f"{before} {token}")
        if unit or phrase or (cells and token[0] in "(["):
            cells[-1] += f" {token}"
        else:
            cells.append(token.strip('"'))
    # In `120 N go` the N is newtons; in `120 N` it is the outcome.
    if len(cells) > 2 and is_outcome(cells[-1]) and is_unit(cells[-2]):
        cells[-3:-1] = [" ".join(cells[-3:-1])] if is_number(cells[-3]) else cells[-3:-1]
    return cells
