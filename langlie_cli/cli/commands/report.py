"""`report`, `close` and `reopen`."""

import sys
from functools import partial
from typing import Annotated

import typer

from langlie_cli.analysis.progress import progress_of
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.analysis_options import ReportFlags, working
from langlie_cli.cli.shared.entry_questions import with_heading
from langlie_cli.cli.shared.entry_replies import acknowledge
from langlie_cli.cli.shared.print_options import Overwrite, PrintOptions
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, printable
from langlie_cli.report.dossier import Dossier, Dossiers
from langlie_cli.report.draft import Basis, Draft, store_and_gather
from langlie_cli.report.earlier_tests import Failures
from langlie_cli.report.page import Lead
from langlie_cli.report.revisions.ledger import Archive, Revision
from langlie_cli.report.revisions.marking import withdraw
from langlie_cli.report.revisions.reprinting import files_as_issued
from langlie_cli.session import entries
from langlie_cli.session.planned_look import is_look_spent, planned_trials
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def _show(draft: Draft, as_json: bool, with_ending: bool = True) -> None:
    if as_json:
        issued = draft.issued
        revision = {"revision": issued.number, "code": issued.code} if issued else {}
        console.emit(draft.report.to_dict() | revision)
    else:
        page = draft.page(for_print=False)
        console.show(page if with_ending else page._replace(hints=()), with_ending)


def _issue(basis: Basis, cores: int | None, as_json: bool, force: bool) -> Draft:
    """Save the report and then show it, so that no check code is shown which was not issued."""
    warnings = list[str]()
    with working(cores) as workers:
        draft = Draft(basis, workers, warnings.append)
    again, last = draft.issued is not None, draft.last
    try:
        revision = draft.issue(force)
    finally:
        _show(draft, as_json, with_ending=False)
        for warning in warnings:
            console.warn(warning)
    if paths := [draft.ledger.beside(kind) for kind in revision.placed]:
        done = "Nothing has changed, so this is still" if again else "Saved"
        console.tell(f"{done} revision {revision.number}: {listed(paths)}")
    if last and last.flags and not revision.flags:
        console.warn(
            f"Revision {last.number} was made with {last.flags}, and this one without. To keep "
            "those options, give them to `langlie report --save`."
        )
    if revision.supersedes:
        console.tell(f"Every revision is kept in {draft.ledger.folder}")
    if not as_json:  # last, so that no message pushes it off the screen
        page = draft.page(for_print=False)
        console.repeat_answer(page.sections[0].blocks[0])
        for hint in page.hints:
            console.tell(hint)
    return draft


def finish(
    store: Store, session: Session, flags: ReportFlags, as_json: bool = False, force: bool = False
) -> None:
    """Close a session, unless it is closed already, and issue its report."""
    closing = [] if session.closed else entries.close(session)
    basis = store_and_gather(store, session, closing, flags.analysis(session.rig.unit))
    if not session.closed:
        progress = progress_of(basis.session, basis.spec.recorded.on_own_scale)
        has_an_end = progress.planned or basis.session.rule.stage()
        if has_an_end and not (progress.complete or progress.settled):
            console.warn(f"{session.name} was not finished. `langlie reopen` goes on with it.")
    command = f"langlie close {session.typed_name}"
    again = f"{session.name} is closed and saved; `{command}` finishes its report."
    try:
        _issue(basis, flags.cores, as_json, force)
    except (LanglieError, OSError) as error:
        raise LanglieError(f"{error} {again}") from None
    except KeyboardInterrupt:
        console.tell(again)
        raise


def _reprint(
    dossiers: Dossiers, session: Session, flags: ReportFlags, printed: PrintOptions, as_json: bool
) -> bool:
    """Print the revision that was issued with these options. Returns whether there is one that
    still stands."""
    own, analysis = dossiers.of(session), flags.analysis(session.rig.unit)
    state, revision = own.report_state
    if not (revision and revision.issued and revision.flags == analysis.flags):
        return False
    if as_json and not revision.report:  # version 1.1.0 kept no JSON
        return False
    if state == "out of date":
        console.warn(f"Revision {revision.number} is OUT OF DATE, so the report is made afresh.")
        return False
    kinds = [*printed.files.values(), *([] if as_json else ["txt"])]
    if (files := files_as_issued(own.ledger, revision, kinds)) is None:
        console.warn(
            f"A file of revision {revision.number} is lost or changed, so it is made afresh."
        )
        return False
    if as_json:
        console.emit(revision.report)
    else:
        _show_as_issued(revision, files["txt"])
    printed.write_each(files.__getitem__)
    for sentence in Failures(dossiers).untold(own, revision):
        console.warn(f"{sentence} `langlie report {session.typed_name} --save` puts it on page 1.")
    return True


def _show_as_issued(revision: Revision, text: bytes) -> None:
    lines = text.decode(errors="replace").splitlines()
    console.write("".join(f"{printable(line)}\n" for line in lines), sys.stdout)
    if revision.heading and revision.heading.lead:
        headline, *more = revision.heading.lead
        console.repeat_answer(Lead(headline, more))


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
    """Print the report as it was issued, or make it afresh with other options or on an open test.

    Example: langlie report lot-42 --quantile 0.99 --at 30 --pdf lot-42.pdf
    """
    store, session = where.store, where.to_read(name)
    analysis = options.analysis(session.rig.unit)
    if keep:
        basis = store_and_gather(store, session, entries.issued(session), analysis)
        draft = _issue(basis, options.cores, as_json, printed.force)
    elif _reprint(dossiers := Dossiers(store), session, options, printed, as_json):
        return
    else:
        with working(options.cores) as workers:
            draft = Draft(Basis.of(dossiers, session, analysis), workers, console.warn)
        _show(draft, as_json)
    kinds = printed.files.values()
    if draft.issued and (files := files_as_issued(draft.ledger, draft.issued, kinds)):
        printed.write_each(files.__getitem__)
    else:
        printed.write(partial(draft.page, for_print=True), store.folder)
    if session.closed and not draft.issued:
        console.tell("This is a draft, with no check code. Add --save to issue it.")


def _is_in_order(test: Dossier) -> bool:
    state, revision = test.report_state
    return bool(state == "current" and revision and not test.ledger.changed_files(revision))


def close(
    name: Name = None,
    force: Overwrite = False,
    *,
    options: ReportFlags,
    where: Where,
    as_json: Json = False,
) -> None:
    """End the test, print its report, and save that as a PDF, a web page and text.

    If the test is closed but its report is missing, changed or out of date, this issues the report.

    Example: langlie close
    """
    store, session = where.store, where.to_read(name)
    if session.closed and _is_in_order(Dossiers(store).of(session)):
        raise LanglieError(
            f"{session.name} is already closed, and its report is current. `langlie report` shows "
            "it, and `langlie close NAME` issues that of another test."
        )
    if not session.closed:
        options.analysis(session.rig.unit)  # a slip is refused before any question
        session = with_heading(store, session)
    finish(store, session, options, as_json, force)


def _second_look_warning(session: Session) -> str:
    """How going on with a reopened test makes a "met" harder to get."""
    planned = planned_trials(session)
    chances = f'`langlie plan --like {session.typed_name}` gives the chance of a "met".'
    if planned and len(session.trials) < planned and not is_look_spent(session):
        return (
            f'If you stop before or after the {planned} trials planned, a "met" needs a wider '
            f"margin. {chances}"
        )
    return (
        'Once a trial is added or changed, a "met" needs a wider margin, because the lot is then '
        f"getting a second chance. {chances}"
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
