"""`summary`."""

import calendar
import re
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.print_options import PrintOptions
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import Text
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.files import check_output
from langlie_cli.notation import normalized, quoted
from langlie_cli.report.pages.summary import summary_page
from langlie_cli.report.summary import build_summary
from langlie_cli.session.session_filter import SessionFilter


def _days(text: str, what: str) -> tuple[date, date]:
    """The first and the last day of a date, a month or a year.

    The year must come first, since 01/02/2026 is either of two days.
    """
    if match := re.fullmatch(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?", normalized(text)):
        year, month, day = match.groups()
        with suppress(ValueError):
            first = date(int(year), int(month or 1), int(day or 1))
            last = first.replace(month=int(month or 12))
            _, days_in_month = calendar.monthrange(last.year, last.month)
            return first, last.replace(day=int(day or days_in_month))
    raise UsageError(
        f"{what}: {quoted(text)} is not a date. Write one such as 2026-12-21, or 2026-12."
    )


def _selection(samples: list[str], rig: Text, since: Text, until: Text) -> SessionFilter:
    first = None if since is None else _days(since, "--from")[0]
    last = None if until is None else _days(until, "--to")[1]
    if first and last and first > last:
        raise UsageError(f"--from {first} is after --to {last}. Swap them.")
    if not all(sample.strip() for sample in samples):
        raise UsageError("--sample is empty. Name the sample, or leave it out for all.")
    return SessionFilter(tuple(samples), rig, first, last)


def summary(
    sample: Annotated[
        list[str] | None,
        typer.Option(
            "--sample", metavar="TEXT", help="Only the sample of this whole name; repeatable."
        ),
    ] = None,
    rig: Annotated[
        Text, typer.Option("--rig", metavar="RIG", help="Only tests on this rig: name or title.")
    ] = None,
    since: Annotated[
        Text, typer.Option("--from", metavar="DATE", help="Tests begun from this day or month on.")
    ] = None,
    until: Annotated[
        Text, typer.Option("--to", metavar="DATE", help="Up to this day or month, inclusive.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write an .xlsx or .csv file.")
    ] = None,
    *,
    printed: PrintOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """List issued results: for named samples a sheet to sign, and otherwise a table.

    Example: langlie summary --from 2026-12 --to 2026-12 --table december.xlsx
    """
    store, selection = where.store, _selection(sample or [], rig, since, until)
    if table:
        if table.suffix.lower() not in (".csv", ".xlsx") or table in (printed.pdf, printed.html):
            raise UsageError("--table needs a file of its own that ends in .xlsx or .csv.")
        check_output(table, printed.force)
    results = build_summary(store, selection)
    if not (results.issued or results.left_out):
        nothing = f"No test in {store.folder} matches. `langlie list` shows those there are."
        if table or printed.pdf or printed.html:
            raise LanglieError(f"{nothing} No file was written.")
        console.tell(nothing)
    if as_json:
        console.emit(results.to_dict())
    elif results.issued or results.left_out:
        console.show(summary_page(results))
    if table:
        from langlie_cli.tables import write_rows

        write_rows(table, list(results.rows()), "Summary", printed.force)
        console.tell(f"Wrote {table}")
    printed.write(partial(summary_page, results), store.folder)
