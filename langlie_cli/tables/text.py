"""Text files: finding the encoding and the separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from langlie_cli.errors import LanglieError
from langlie_cli.notation import normalized, quoted
from langlie_cli.tables.sheet import MAX_ROWS, Collector, Sheet, too_large
from langlie_cli.tables.vocabulary import UNITS, is_number, is_outcome

SAMPLE = 150  # lines, from which the separator is judged
WIDE_SPACE, SPACE = "  ", " "
SEPARATORS = ("\t", ";", "|", ",", WIDE_SPACE, SPACE)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp850", "mac_roman"]
_NOISE = re.compile(r"\x1b\[[0-9;]*m|[\x00\x1a\ufeff]")  # colour codes, padding, end-of-file marks


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    name = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if name is None and content.count(0, 0, 2000) > len(content[:2000]) / 4:
        name = (
            "utf-16-le" if content[1:2000:2].count(0) > content[:2000:2].count(0) else "utf-16-be"
        )
    try:
        return content.decode(name or "utf-8"), name or "utf-8"
    except LookupError:
        raise LanglieError(f"--encoding {quoted(name or '')} is unknown. Try cp1252.") from None
    except ValueError:
        if name:
            raise LanglieError(
                f"it is not {name} text. Name its encoding with --encoding."
            ) from None
    from charset_normalizer import from_bytes

    # Digits read the same in every code page, so a wrong guess can only garble a word. On the few
    # words of a table the detector often ties; then the commoner code page wins.
    content = content.removeprefix(codecs.BOM_UTF8)
    matches = list(from_bytes(content[:100_000], cp_isolation=_CODE_PAGES, threshold=0.5))
    least = min((match.chaos for match in matches), default=0)
    close = {n for m in matches if m.chaos <= least + 0.1 for n in m.could_be_from_charset}
    if re.search(rb"[\xc0-\xff]{4}", content[:100_000]):  # no Western word looks like that
        close.discard("cp1252")
    name = next((page for page in _CODE_PAGES if page in close), "cp1252")
    return content.decode(name, "replace"), name


def read_text(content: bytes, encoding: str | None) -> Sheet:
    text, encoding = decode(content, encoding)
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 5:
        raise LanglieError("it is not a table. Save it as CSV or as an Excel workbook (.xlsx).")
    text = re.sub(r"\r*\n|\r", "\n", _NOISE.sub("", text))
    if text.count("\n") > 5 * MAX_ROWS:  # a sheet's worth of empty rows is still let through
        raise too_large(f"{MAX_ROWS:,} rows")
    declared = re.match(r'"?sep=(.)"?[\t;,]*\n', text, re.IGNORECASE)
    if declared and declared[1] in SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = "".join(
            line[:5000] for line in islice(filter(str.strip, io.StringIO(text)), SAMPLE)
        )
        separator = max(SEPARATORS, key=lambda separator: _fitness(sample, separator))
    collector = Collector()
    for line, cells in _split(text, separator):
        collector.add(line, cells)
    return Sheet(collector.rows, separator=separator, encoding=encoding)


def _fitness(sample: str, separator: str) -> tuple[int, int]:
    """How many lines this separator cuts into a number and an outcome, or at least into cells."""
    trials = cut = 0
    try:
        for _, cells in _split(sample, separator):
            numbers = [cell for cell in cells if is_number(cell)]
            words = any(is_outcome(cell) and cell not in numbers for cell in cells)
            counts = any(cell.isdigit() or is_outcome(cell) for cell in numbers)
            trials += bool(numbers and words) or (len(numbers) > 1 and counts)
            cut += len(cells) > 1
    except LanglieError:
        cut += 1  # a broken quotation mark, which the real reading will report
    # Spaces turn up in any file, and commas in numbers, so a few bad rows do not hand them the win.
    handicap = {",": 0.7, WIDE_SPACE: 0.5, SPACE: 0.35}.get(separator, 1.0)
    return round(100 * trials * handicap), 0 if separator == SPACE else cut


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text)
    if separator in (WIDE_SPACE, SPACE):
        for number, line in enumerate(lines, 1):
            if len(line) > 10_000:
                raise LanglieError(f"line {number} is too long for a table. Check the file.")
            line = normalized(line)
            yield number, _words(line) if separator == SPACE else re.split(r"\s{2,}|\t", line)
        return
    # Not strict about text after a closing quote; a quote left open is caught below.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first = 1
    try:
        for cells in reader:
            if reader.line_num > first:
                _check_quotes(cells, separator, first)
            yield first, [cell.strip() for cell in cells]
            first = reader.line_num + 1
    except csv.Error:
        raise LanglieError(f"line {first} has an open quotation mark or a huge cell.") from None


def _check_quotes(cells: list[str], separator: str, line: int) -> None:
    """A note may run over several lines, but must not swallow the trials below it."""
    for cell in cells:
        for inner in cell.split("\n")[1:]:
            parts = [part.strip(' "') for part in inner.split(separator)]
            if len(parts) > 1 and any(map(is_number, parts)) and any(map(is_outcome, parts)):
                raise LanglieError(
                    f"line {line} has a quotation mark that takes in the trials below it. "
                    "Close it on the same line, or remove it."
                )


def _words(line: str) -> list[str]:
    """Cut at spaces, keeping `50 cm`, `no go`, `height (cm)` and quoted text together."""
    cells: list[str] = []
    for token in re.findall(r'"[^"]*"|\S+', line):
        before = cells[-1] if cells else ""
        unit = token.casefold() in UNITS and is_number(before) and not is_outcome(token)
        negated = before.casefold() in ("no", "not") and is_outcome(f"{before} {token}")
        if unit or negated or (cells and token[0] in "(["):
            cells[-1] += f" {token}"
        else:
            cells.append(token.strip('"'))
    # In `120 N go` the N is newtons; in `120 N` it is the outcome.
    if len(cells) > 2 and cells[-2].casefold() in UNITS and is_outcome(cells[-1]):
        cells[-3:-1] = [" ".join(cells[-3:-1])] if is_number(cells[-3]) else cells[-3:-1]
    return cells
