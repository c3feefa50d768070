"""The second sheet of an exported workbook: what a customer must know beside the trials."""

from collections.abc import Iterator, Sequence

from langlie_cli.report.revisions.ledger import Ledger, Revision
from langlie_cli.session.history import facts, history
from langlie_cli.session.past_imports import import_caveats, import_doubts
from langlie_cli.session.state import Session

_Row = tuple[str, str]


def about_rows(session: Session, ledger: Ledger) -> list[_Row]:
    """Labels and texts. The result is copied from the issued report, and never worked out anew."""
    latest, lines = ledger.latest(), history(session)
    issued = latest.heading.lead if latest and latest.heading else []
    doubts = [text for text in import_doubts(session) if text not in issued]
    changes = [f"{line.time:%Y-%m-%d %H:%M}  {line.text}" for line in lines if line.correction]
    return [
        ("Session", session.name),
        *([("Data", "SIMULATED: no real specimen was tested.")] * session.settings.simulated),
        ("Sample", session.settings.sample or "not named"),
        *_report_rows(session, ledger, latest),
        *_under("Warnings", [*doubts, *import_caveats(session)]),
        *(fact for fact in facts(session) if fact[0] != "Sample"),
        *_under("Corrections and spoiled shots", changes or ["none"]),
    ]


def _under(label: str, texts: Sequence[str]) -> Iterator[_Row]:
    return ((label if place == 0 else "", text) for place, text in enumerate(texts))


def _report_rows(session: Session, ledger: Ledger, latest: Revision | None) -> Iterator[_Row]:
    if latest is None:
        yield "Report", "NOT ISSUED: no result has been issued for these trials."
        return
    revision = f"Revision {latest.number}" + (f", issued {latest.issued}" if latest.issued else "")
    if latest.heading is None or latest.sealed() != latest:
        yield "Report", f"{revision}. Its result cannot be copied here: see the report itself."
        return
    label, state = "Result as issued (OUT OF DATE)", "OUT OF DATE"
    if not ledger.describes(latest, session):
        state += ": the test was changed after that, so its result may not hold for these trials"
    elif fault := latest.misjudged(session):
        state += f": {fault.rstrip('.')}"
    else:
        label, state = "Result as issued", "The test has not been changed since"
    interim = "" if latest.heading.closed else ", while the test was still open"
    yield "Report", f"{revision}{interim}. {state}. The report has the caveats and the methods."
    yield from _under(label, latest.heading.lead)
    yield "Check code", latest.code
