"""Reading tables: how often it goes wrong, how soon it refuses, and how workbook readers compare.

Arguments: any of choices, limits, speed, readers; all by default.
"""

import contextlib
import io
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import openpyxl
import xlwt
from python_calamine import CalamineWorkbook

from langlie_cli.tables import TableOptions
from langlie_cli.tables.cells.workbooks.opening import read_workbook

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from table_generator import KINDS, verdicts
from table_samples import CELLS, Styled, ods, unzipped, xlsx, zipped

LANGLIE = str(Path(sys.executable).with_name("langlie"))
TABLES = 2000
XLS_ROWS = 65_536  # the most that the format holds


def choices() -> None:
    """The last column is the share that is read rightly with no question, doubt or refusal."""
    print("| Tables | Right | Right, warned | Wrong, warned | Wrong | Refused | No question |")
    for kind, what in KINDS.items():
        counts = verdicts(range(TABLES), kind)
        share = f"{100 * counts['right'] / TABLES:.1f}%"
        read = ("right", "right, with a warning", "wrong, with a warning", "wrong")
        cells = [f"{counts.pop(verdict, 0):,}" for verdict in read]
        unhelpful = counts.total() - counts["asks"]
        without = f" ({unhelpful:,} without the right one)" if unhelpful else ""
        print(
            f"| {what} | {' | '.join(cells)} | {counts.total():,}{without} | {share} |", flush=True
        )


def figures(rows: int, columns: int) -> Iterator[list[int]]:
    rng = random.Random(rows)
    for _ in range(rows):
        level = rng.randrange(20, 60)
        yield [level, int(level > rng.gauss(40, 5)), *rng.choices(range(10), k=columns - 2)]


def as_csv(rows: list[list[int]]) -> bytes:
    return ("level,outcome\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)).encode()


def as_xlsx(rows: list[list[int]]) -> bytes:
    """Written directly, since openpyxl would take minutes."""
    letters = [openpyxl.utils.get_column_letter(n) for n in range(1, 300)]
    body = "".join(
        f'<row r="{line}">'
        + "".join(f'<c r="{letters[n]}{line}"><v>{x}</v></c>' for n, x in enumerate(row))
        + "</row>"
        for line, row in enumerate(rows, 2)
    )
    parts, sheet = unzipped(xlsx(A=[["level", "outcome"]])), "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace("</sheetData>", f"{body}</sheetData>")
    return zipped(parts)


def as_ods(rows: list[list[int]]) -> bytes:
    return ods(A=[["level", "outcome"], *rows])


def as_xls(rows: list[list[int]]) -> bytes:
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("A")
    for line, row in enumerate([["level", "outcome"], *rows]):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
        if line % 1000 == 999:
            sheet.flush_row_data()
    book.save(content)
    return content.getvalue()


def analyzed(content: bytes) -> tuple[float, str]:
    Path("table").write_bytes(content)
    start = time.perf_counter()
    command = [LANGLIE, "analyze", "table", "--interval", "profile"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return time.perf_counter() - start, done.stderr if done.returncode else ""


def limits() -> None:
    """The goal is in seconds; the ratio to a table of 14 trials lets machines be compared."""
    small = min(analyzed(as_csv([*figures(14, 2)]))[0] for _ in range(3))
    past = {
        "4.1 million cells": lambda: [*figures(41_000, 100)],
        "250,001 rows": lambda: [*figures(250_001, 3)],
        "201 columns, in the last of 50,000 rows": lambda: [*figures(49_999, 20), [1] * 201],
    }
    for what, make in past.items():
        rows = make()
        for write in (as_csv, as_xlsx, as_ods, as_xls):
            if write is as_xls and len(rows) > XLS_ROWS:
                continue
            seconds, refusal = analyzed(write(rows))
            assert "the most" in refusal, refusal
            kind, goal = write.__name__.removeprefix("as_"), "" if seconds <= 5 else " **miss**"
            took = f"{seconds:.1f} s, {seconds / small:.1f}×"
            print(f"| Refusing {what}, .{kind} | {took} | ≤ 5 s{goal} |", flush=True)


def speed() -> None:
    """The time of a command, as a ratio to that of the other `langlie` in $BASELINE."""

    def seconds(program: str, *command: str) -> float:
        with tempfile.TemporaryDirectory() as folder:
            setup = ["new", "lot", "--design", "fixed", "--ladder", "40", "--each", "9"]
            subprocess.run([program, *setup, "--dir", folder], capture_output=True, check=True)
            start = time.perf_counter()
            subprocess.run([program, *command, "--dir", folder], capture_output=True, check=True)
            return time.perf_counter() - start

    baseline = os.environ.get("BASELINE", LANGLIE)
    for name, size in (("import", 25), ("import", 5000), ("analyze", 25), ("analyze", 100_000)):
        for write in (as_csv, as_xlsx):
            Path("table").write_bytes(write([*figures(size, 2)]))
            pairs = [[seconds(x, name, "table") for x in (LANGLIE, baseline)] for _ in range(5)]
            own, other = map(min, zip(*pairs, strict=True))
            kind = write.__name__.removeprefix("as_")
            print(
                f"| `{name}`, {size:,} rows, .{kind} | {own:.2f} s | {own / other:.2f}× |",
                flush=True,
            )


def ours(content: bytes) -> list[object]:
    sheet = read_workbook(content, TableOptions())
    return [*sheet.rows]


def calamine(content: bytes) -> list[object]:
    return [*CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()]


def with_openpyxl(content: bytes) -> list[object]:
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    book.worksheets[0].reset_dimensions()
    rows = book.worksheets[0].iter_rows()
    return [
        [(c.value, c.number_format, c.font and c.font.strike) for c in row if c.value]
        for row in rows
    ]


def readers() -> None:
    content = as_xlsx([*figures(50_000, 4)])

    def best(reader: Callable[[bytes], object]) -> float:
        times = []
        for _ in range(3):
            start = time.process_time()
            reader(content)
            times.append(time.process_time() - start)
        return min(times)

    baseline = best(with_openpyxl)
    for name, reader in (("our reader", ours), ("python-calamine", calamine)):
        print(f"| 200,000 cells of .xlsx: openpyxl / {name} | {baseline / best(reader):.1f}× |")
    # Each pair must read differently, or a reader cannot tell that something is amiss.
    pairs = {
        "an error from a blank": ("#REF!", None),
        "an unsaved formula from a blank": ("=A2+1", None),
        "50% from 0.5": (Styled(0.5, "0%"), 0.5),
        "a struck cell from another": (Styled(5, struck=True), 5),
    }
    for what, cells in pairs.items():
        one, other = (xlsx(A=[*CELLS, [cell, "go"]]) for cell in cells)
        able = [r.__name__ for r in (ours, calamine, with_openpyxl) if r(one) != r(other)]
        print(f"| Tells {what} | {', '.join(able)} |")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (choices, limits, speed, readers)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            parts[name]()
