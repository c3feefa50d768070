"""The issued result of a test's reference, and whether that has changed since it was quoted."""

from collections.abc import Iterator

from langlie_cli.analysis.recorded import RecordedTest, Reference
from langlie_cli.analysis.stated_result import StatedResult
from langlie_cli.errors import LanglieError
from langlie_cli.notation import percent
from langlie_cli.report.dossier import Dossiers
from langlie_cli.report.issued_result import issued_result
from langlie_cli.report.revisions.ledger import Revision
from langlie_cli.session.reference import unlikeness
from langlie_cli.session.state import Session


def reference_of(session: Session, dossiers: Dossiers) -> Reference | None:
    """The session's reference as it now stands; None if it names none."""
    if not (name := session.settings.reference):
        return None
    if not (found := dossiers.store.find(name)):
        return Reference(name, "it is not in this folder")
    try:
        other = dossiers.store.read(found)
    except LanglieError:
        return Reference(name, "its file cannot be read")
    if other.identity == session.identity:
        return Reference(name, "that is now the name of this very test")
    if why := unlikeness(session.settings, other):
        return Reference(name, why)
    dossier = dossiers.of(other)
    state, revision = dossier.report_state
    stands = other.closed and state != "out of date"
    if not (stands and revision and (issued := issued_result(dossier.ledger, revision, other))):
        return Reference(name, "it has no current report" if other.closed else "it is still open")
    return Reference(
        session=name,
        sample=other.settings.sample + " (SIMULATED)" * other.settings.simulated,
        date=f"{other.tested:%Y-%m-%d}",
        revision=revision.number,
        code=revision.code or None,
        result=_result_words(issued.stated),
        alerts=len(revision.report.get("alerts", ())),
        recorded=RecordedTest.of_session(other),
    )


def _result_words(result: StatedResult) -> str:
    words = f"{result.name} {result.words}"
    if result.interval and result.on_page_1 and result.confidence and not result.one_sided:
        interval = f"{percent(result.confidence)} interval {result.interval}"
        words += f" ({', '.join(filter(None, (interval, result.condition)))})"
    return words


def reference_changes(session: Session, revision: Revision, dossiers: Dossiers) -> Iterator[str]:
    """A sentence, if the reference's report is no longer the one that this revision quotes."""
    then = revision.report.get("reference")
    if not (then and (now := reference_of(session, dossiers))):
        return
    if (now.revision, now.code) != (then["revision"], then["code"]):
        quoted = f"revision {then['revision']}" if then["revision"] else "no result"
        yield (
            f"The report of its reference, {now.session}, has changed since. This page quotes "
            f"{quoted}, and now {now.problem or f'revision {now.revision} gives {now.result}'}."
        )
