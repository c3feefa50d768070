"""`report`, `close` and `reopen`."""

from functools import partial
from typing import Annotated

import typer

from langlie_cli.analysis.options import ReportSpec
from langlie_cli.analysis.progress import progress_of
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.analysis_options import ReportFlags, present
from langlie_cli.cli.shared.entry_questions import with_heading
from langlie_cli.cli.shared.entry_replies import acknowledge
from langlie_cli.cli.shared.issuing import Draft
from langlie_cli.cli.shared.print_options import Overwrite, PrintOptions
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.errors import LanglieError
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.revisions.ledger import Ledger
from langlie_cli.report.revisions.marking import withdraw
from langlie_cli.session import entries
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def finish(
    store: Store,
    session: Session,
    options: ReportFlags | None = None,
    as_json: bool = False,
    force: bool = False,
) -> None:
    """Report on a session whose closing is already on disk."""
    again = (
        f"{session.name} is closed and saved; `langlie close {session.typed_name}` finishes its "
        "report."
    )
    try:
        Draft(store, session, options or ReportFlags()).issue(as_json, force)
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
    options: ReportFlags,
    where: Where,
    as_json: Json = False,
) -> None:
    """Make the report again, with other options if you like. Works on an open session too.

    Example: langlie report lot-42 --quantile 0.99 --at 30 --pdf lot-42.pdf
    """
    store, session = where.store, where.to_read(name)
    if keep and entries.issued(session):
        ReportSpec.of(RecordedTest.of_session(session), options.analysis(session.rig.unit))
        session = store.change(session, entries.issued)
    draft = Draft(store, session, options)
    if keep:
        draft.issue(as_json, printed.force)
    else:
        present(draft.found, as_json, draft.issued)
    printed.write(partial(report_page, draft.found, True, draft.issued), store.folder)
    if session.closed and not draft.issued:
        console.tell("This report has not been issued; --save does that.")


def close(
    name: Name = None,
    force: Overwrite = False,
    *,
    options: ReportFlags,
    where: Where,
    as_json: Json = False,
) -> None:
    """End the test, print its report, and save that as a PDF, a web page and text.

    If the test is closed but its report is missing or out of date, this issues the report.

    Example: langlie close
    """
    store, session = where.store, where.to_read(name)
    if session.closed and Ledger(store, session.name).standing(session).state == "current":
        raise LanglieError(
            f"{session.name} is already closed, and its report is current. `langlie report` shows "
            "it, and `langlie close NAME` issues that of another test."
        )
    # A slip in an option must not close the test, so the options are checked first.
    ReportSpec.of(RecordedTest.of_session(session), options.analysis(session.rig.unit))
    if not session.closed:
        session = store.change(with_heading(store, session), entries.close)
        found, has_end = progress_of(session), session.settings.trials or session.rule.stage()
        if has_end and not (found.complete or found.settled):
            console.warn(f"{session.name} was not finished. `langlie reopen` goes on with it.")
    finish(store, session, options, as_json, force)


def reopen(name: Name = None, reason: Reason = "", *, where: Where, as_json: Json = False) -> None:
    """Go on with a closed test after all. Its report is kept, and marked as out of date.

    Example: langlie reopen lot-42 --reason "five more specimens"
    """

    def act(now: Session) -> list[Event]:
        events = entries.reopen(now, reason)
        withdraw(Ledger(where.store, now.name), "reopened", console.warn)  # lest it be missed
        return events

    session = where.store.change(where.to_read(name), act)
    acknowledge(session, f"Reopened {session.name}; closing it will issue a new revision.", as_json)
