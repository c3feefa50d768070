"""`list`."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.wording.headline import result_words
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.notation import counted, listed
from langlie_cli.report.background import difference_words
from langlie_cli.report.dossier import Dossier, Dossiers
from langlie_cli.report.issued_result import issued_result
from langlie_cli.report.page import Page, Section
from langlie_cli.report.pages.trials import used_columns
from langlie_cli.report.past_verdicts import all_verdicts
from langlie_cli.session.state import Session
from langlie_cli.verdict.terms import Verdict


class Row(NamedTuple):
    changed: datetime
    cells: list[str]
    lacks_report: bool


def _fitted_words(session: Session) -> str:
    trials, model = tuple(session.trials), session.settings.model
    return result_words(RecordedTest(session.name, trials, session.rig, session.procedure, model))


def _outcome(test: Dossier, session: Session) -> list[str]:
    """The parts of a Result cell. It gives the result as issued, where that is current."""
    was_not_met = "was NOT MET" if test.failed_revisions else ""
    if not session.closed:
        return [f"OPEN, {counted(len(session.trials), 'trial')}", was_not_met]
    state, revision = test.report_state
    if (
        state == "current"
        and revision
        and (result := issued_result(test.ledger, revision, session))
    ):
        verdict, alerts = revision.report.get("verdict") or "", revision.report.get("alerts", ())
        warned = f"{counted(len(alerts), 'warning')} on page 1" if alerts else ""
        return [verdict.upper(), result.in_brief, warned]
    # The estimate of a tail could be taken for the level that is required.
    has_rival = session.setup.target != 0.5 and any(one.is_tail for one in session.requirements)
    flagged = "" if state == "current" else f"report {state.upper()}"
    if revision and revision.damaged:
        flagged = "record of report LOST"
    if not test.issued_verdicts and Verdict.NOT_MET in all_verdicts(test):
        was_not_met = "was NOT MET"
    return ["" if has_rival else _fitted_words(session), flagged, was_not_met]


def _rows(test: Dossier) -> Iterator[Row]:
    for one in filter(None, (test.session, *test.copies)):
        stands = one is test.session
        outcome = _outcome(test, one) if stands else [f"COPY of {test.name}"]
        cells = [one.name, one.settings.design, f"{one.changed:%Y-%m-%d}", one.settings.sample]
        lacks_report = bool(stands and one.closed and test.report_state.state != "current")
        yield Row(one.changed, [*cells, "; ".join(filter(None, outcome))], lacks_report)


def _listings(test: Dossier) -> Iterator[dict[str, Any]]:
    """The JSON of each of a test's files. A copy has the report of the file that it copies."""
    for one in filter(None, (test.session, *test.copies)):
        settings, (state, revision) = (
            one.settings,
            test.report_state if one.closed else (None, None),
        )
        is_reported = revision and state == "current" and one is test.session
        issued = revision.report if revision and is_reported else {}
        yield (
            {"session": one.name, "state": one.state, "design": settings.design}
            | {"n": len(one.trials), "planned": settings.trials, "sample": settings.sample}
            | {"changed": one.changed, "result": _fitted_words(one) if one.closed else None}
            | {"report": state, "issued": issued.get("result"), "verdict": issued.get("verdict")}
            | {"copy_of": None if one is test.session else test.name}
        )


def _warnings(test: Dossier) -> Iterator[str]:
    """Whatever is amiss with a test's files."""
    for problem in test.unreadable.values():
        yield f"{problem} {test.past_words}".strip()
    yield from map(test.copy_words, test.copies)
    if test.session:
        spares = (one for one in test.differences if one.is_spare)
        yield from (f"{test.name}: {difference_words(one)}" for one in spares)
        yield from (f"The spare copy {path} cannot be read." for path in test.unreadable_spares)
    elif test.loss_words and (test.revisions or not test.record):
        yield f"{test.loss_words} {test.past_words}".strip()
    for number in test.unreadable_revisions:
        yield f"The record of a report is damaged or changed: {test.ledger.kept(number, 'ledger')}."


def list_(*, where: Folder, as_json: Json = False) -> None:
    """List all sessions, the latest last, with the result of each that is closed.

    Example: langlie list
    """
    store, rows, listings = where.store, list[Row](), list[dict[str, Any]]()
    unreadable, warnings = dict[str, str](), list[str]()
    for test in Dossiers(store):
        if as_json:
            listings += _listings(test)
        else:
            rows += _rows(test)
        unreadable |= test.unreadable
        warnings += _warnings(test)
    if as_json:
        listings.sort(key=lambda listing: listing["changed"])
        for name, problem in unreadable.items():
            listings.append({"session": name, "state": "unreadable", "problem": problem})
        console.emit({"sessions": listings, "warnings": warnings})
        return
    rows.sort(key=lambda row: row.changed)
    if cells := [row.cells for row in rows] + [[x, "", "", "", "UNREADABLE"] for x in unreadable]:
        grid = used_columns(["Session", "Design", "Changed", "Sample", "Result"], cells, "lllll")
        console.show(Page(f"Sessions in {store.folder}", [Section("", [grid])]))
    else:
        lack = "There are no sessions in" if store.folder.is_dir() else "There is no folder"
        console.tell(f"{lack} {store.folder}. Start a session with `langlie new NAME`.")
    if lacking := [row.cells[0] for row in rows if row.lacks_report]:
        console.warn(f"No current report: {listed(lacking, 5)}. `langlie close NAME` issues one.")
    for warning in warnings:
        console.warn(warning)
