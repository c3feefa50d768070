"""`report`, `close` and `reopen`."""

from typing import Annotated

import typer

from langlie_cli.analysis.progress import progress_of
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.analysis_options import ReportFlags
from langlie_cli.cli.shared.entry_questions import with_heading
from langlie_cli.cli.shared.entry_replies import acknowledge
from langlie_cli.cli.shared.issuing import Draft, spec_of
from langlie_cli.cli.shared.print_options import Overwrite, PrintOptions
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.errors import LanglieError
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.report.revisions.marking import withdraw
from langlie_cli.session import entries
from langlie_cli.session.planned_look import is_look_spent, planned_trials
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def finish(
    store: Store, session: Session, flags: ReportFlags, as_json: bool = False, force: bool = False
) -> None:
    """Close a session, unless it is closed already, and issue its report."""
    # A slip in an option must not close the test, so it is closed on disk only once they pass.
    closing = [] if session.closed else entries.close(session)
    closed = Session(session.name, session.document.extended(closing)) if closing else session
    spec = spec_of(store, closed, flags)
    if closing:
        store.change(session, lambda _: closing, only_as_seen=True)
        progress = progress_of(closed, spec.recorded.on_own_scale)
        has_an_end = progress.planned or closed.rule.stage()
        if has_an_end and not (progress.complete or progress.settled):
            console.warn(f"{session.name} was not finished. `langlie reopen` goes on with it.")
    command = f"langlie close {session.typed_name}"
    again = f"{session.name} is closed and saved; `{command}` finishes its report."
    try:
        Draft(store, spec, flags.cores).issue(as_json, force)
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
        spec_of(store, session, options)  # a slip in an option must not count as a look
        session = store.change(session, entries.issued)
    draft = Draft(store, spec_of(store, session, options), options.cores)
    if keep:
        draft.issue(as_json, printed.force)
    else:
        draft.show(as_json)
    printed.write(draft.page_for_print, store.folder)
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
    if session.closed and Archive(store).ledger_of(session).standing(session).state == "current":
        raise LanglieError(
            f"{session.name} is already closed, and its report is current. `langlie report` shows "
            "it, and `langlie close NAME` issues that of another test."
        )
    if not session.closed:
        options.analysis(session.rig.unit)  # a slip is refused before any question
        session = with_heading(store, session)
    finish(store, session, options, as_json, force)


def _second_look_warning(session: Session) -> str:
    """How going on with a reopened test raises the bar for a "met"."""
    planned = planned_trials(session)
    chances = f'`langlie plan --like {session.typed_name}` gives the chance of a "met".'
    if planned and len(session.trials) < planned and not is_look_spent(session):
        return f"The bar is higher at any count but the {planned} trials planned. {chances}"
    return (
        "The bar is now higher: once a trial is added or changed, the verdict allows for this "
        f"second look, and needs a wider margin. {chances}"
    )


def reopen(name: Name = None, reason: Reason = "", *, where: Where, as_json: Json = False) -> None:
    """Go on with a closed test after all. Its report is kept, and marked as out of date.

    Example: langlie reopen lot-42 --reason "five more specimens"
    """

    def act(now: Session) -> list[Event]:
        events = entries.reopen(now, reason)
        withdraw(Archive(where.store).ledger_of(now), now, "reopened", console.warn)
        return events

    session = where.store.change(where.to_read(name), act)
    if any(one.p for one in session.requirements):
        (console.tell if as_json else console.say)(_second_look_warning(session))
    acknowledge(session, f"Reopened {session.name}; closing it will issue a new revision.", as_json)
