"""`close`, `reopen` and `report`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli.shared import console, reporting
from langlie_cli.cli.shared.entering import acknowledge
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.errors import LanglieError
from langlie_cli.files import write_output
from langlie_cli.report.build import planned_reruns
from langlie_cli.report.html import page_html
from langlie_cli.report.model import Report
from langlie_cli.report.page import MAKER
from langlie_cli.report.subject import Subject
from langlie_cli.report.terminal import page_text
from langlie_cli.report.wording import report_page
from langlie_cli.session import entries
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def _replaceable(path: Path) -> bool:
    """Whether the file is absent, or a report of ours."""
    try:
        return MAKER.encode() in path.read_bytes()[-2000:]
    except OSError:
        return not os.path.lexists(path)


def save(store: Store, found: Report, force: bool) -> None:
    """Write both files beside the session. The slow one comes last."""
    written = []
    for ending, view in ((".report.txt", page_text), (".report.html", page_html)):
        path = store.path(found.subject.name, ending)
        if force or _replaceable(path):
            page = report_page(found, for_print=view is page_html)
            write_output(path, view(page).encode(), force=True, shared=True)
            written.append(str(path))
        else:
            console.warn(
                f"{path} is not a report of this program's, so it was left alone. "
                "`langlie report --save --force` overwrites it."
            )
    if written:
        console.tell(f"Saved {' and '.join(written)}")


def finish(
    store: Store,
    session: Session,
    options: reporting.AnalysisOptions | None = None,
    as_json: bool = False,
    force: bool = False,
) -> None:
    """Report on a session whose closing is already on disk."""
    options = options or reporting.AnalysisOptions()
    again = f"{session.name} is closed and saved; `langlie report --save` makes its report."
    try:
        found = reporting.computed(
            Subject.of_session(session), options.analysis(session.rig.unit), options.cores
        )
        reporting.present(found, as_json)
        save(store, found, force)
    except LanglieError as error:
        raise LanglieError(f"{error} {again}") from None
    except KeyboardInterrupt:
        console.tell(again)
        raise


def close(
    name: Name = None,
    force: reporting.Overwrite = False,
    *,
    options: reporting.AnalysisOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """End the test, print its report, and save that as text and as a printable page.

    Example: langlie close
    """
    session = where.to_change(name)
    # A slip in an option must not close the test, so the options are checked first.
    planned_reruns(Subject.of_session(session), options.analysis(session.rig.unit))
    finish(where.store, where.store.change(session, entries.close), options, as_json, force)


def reopen(name: Name = None, reason: Reason = "", *, where: Where, as_json: Json = False) -> None:
    """Go on with a closed test after all.

    Example: langlie reopen lot-42 --reason "five more specimens"
    """
    session = where.store.change(where.to_read(name), lambda now: entries.reopen(now, reason))
    acknowledge(session, f"Reopened {session.name}; closing it will replace its report.", as_json)


def report(
    name: Name = None,
    keep: Annotated[
        bool, typer.Option("--save", help="Replace the report's files beside the session.")
    ] = False,
    *,
    html: reporting.HtmlOptions,
    options: reporting.AnalysisOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """Make the report again, with other options if you like. Works on an open session too.

    Example: langlie report lot-42 --quantile 0.99 --at 30 --html lot-42.html
    """
    session = where.to_read(name)
    found = reporting.computed(
        Subject.of_session(session), options.analysis(session.rig.unit), options.cores
    )
    reporting.present(found, as_json, html)
    if keep:
        save(where.store, found, html.force)
    elif session.closed and not where.store.path(session.name, ".report.txt").exists():
        console.tell("This report is not saved beside its session; --save does that.")
