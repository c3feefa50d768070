"""`report`, `close` and `reopen`."""

from functools import partial
from typing import Annotated

import typer

from langlie_cli.analysis.build import check_analysis
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.subject import Subject
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entering import acknowledge
from langlie_cli.cli.shared.printing import Overwrite, PrintOptions, issue
from langlie_cli.cli.shared.reporting import ReportOptions, computed, present
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.errors import LanglieError
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.revisions import Revision, Revisions
from langlie_cli.report.views.letterhead import read_letterhead
from langlie_cli.report.views.terminal import page_text
from langlie_cli.session import entries
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def _report_on(
    store: Store, session: Session, options: ReportOptions
) -> tuple[Report, Revisions, Revision]:
    found = computed(Subject.of_session(session), options.analysis(session.rig.unit), options.cores)
    revisions = Revisions(store, session, console.warn)
    lab = read_letterhead(store.folder, lambda fault: None)  # its faults are told when it is used
    text = f"{lab!r}\n{page_text(report_page(found))}"
    return found, revisions, revisions.due_for(text, found.analysis.flags)


def finish(
    store: Store,
    session: Session,
    options: ReportOptions | None = None,
    as_json: bool = False,
    force: bool = False,
) -> None:
    """Report on a session whose closing is already on disk."""
    again = f"{session.name} is closed and saved; `langlie report --save` makes its report."
    try:
        found, revisions, revision = _report_on(store, session, options or ReportOptions())
        present(found, as_json, revision)
        issue(revisions, revision, found, store.folder, force)
    except (LanglieError, OSError) as error:
        raise LanglieError(f"{error} {again}") from None
    except KeyboardInterrupt:
        console.tell(again)
        raise


def report(
    name: Name = None,
    keep: Annotated[
        bool, typer.Option("--save", help="Issue it: save it beside the session, as a revision.")
    ] = False,
    *,
    printed: PrintOptions,
    options: ReportOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """Make the report again, with other options if you like. Works on an open session too.

    Example: langlie report lot-42 --quantile 0.99 --at 30 --pdf lot-42.pdf
    """
    store, session = where.store, where.to_read(name)
    found, revisions, due = _report_on(store, session, options)
    revision = due if keep or due == revisions.latest() else None
    present(found, as_json, revision)
    printed.write(partial(report_page, found, True, revision), store.folder)
    if keep:
        issue(revisions, due, found, store.folder, printed.force)
    elif session.closed and revision is None:
        console.tell("This report has not been issued; --save does that.")


def close(
    name: Name = None,
    force: Overwrite = False,
    *,
    options: ReportOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """End the test, print its report, and save that as a PDF, a web page and text.

    Example: langlie close
    """
    session = where.to_change(name)
    # A slip in an option must not close the test, so the options are checked first.
    check_analysis(Subject.of_session(session), options.analysis(session.rig.unit))
    finish(where.store, where.store.change(session, entries.close), options, as_json, force)


def reopen(name: Name = None, reason: Reason = "", *, where: Where, as_json: Json = False) -> None:
    """Go on with a closed test after all. Its report is kept, and marked as out of date.

    Example: langlie reopen lot-42 --reason "five more specimens"
    """

    def act(now: Session) -> list[Event]:
        events = entries.reopen(now, reason)
        Revisions(where.store, now, console.warn).mark_stale("reopened")  # first, lest it be missed
        return events

    session = where.store.change(where.to_read(name), act)
    acknowledge(session, f"Reopened {session.name}; closing it will issue a new revision.", as_json)
