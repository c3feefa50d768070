"""The verdicts that a test has had: as its ledger kept them or, failing that, by its record."""

from langlie_cli.analysis.decisions import verdict_of
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.report.dossier import Dossier
from langlie_cli.session.codec import checksum_of
from langlie_cli.session.planned_look import settings_at_start
from langlie_cli.session.state import Session


def all_verdicts(dossier: Dossier) -> list[str]:
    """Every verdict that a test has had, the one that it has now last."""
    verdicts = [*unrecorded_verdicts(dossier), *dossier.issued_verdicts]
    unreported = [difference.copy for difference in dossier.differences]
    if session := dossier.record:
        latest = dossier.revisions[-1] if dossier.revisions else None
        is_reported = latest and latest.report.get("verdict") and not dossier.unreadable_revisions
        if not (latest and is_reported and dossier.ledger.describes(latest, session)):
            unreported.append(session)
    return [*verdicts, *filter(None, map(verdict_now, unreported))]


def unrecorded_verdicts(dossier: Dossier) -> list[str]:
    """The verdict at each earlier closing or interim report, if the ledger has lost any of them."""
    verdicts = list[str | None]()
    for session in filter(None, (dossier.record, *(x.copy for x in dossier.differences))):
        looks = [n for n, x in enumerate(session.events[:-1], 1) if x.event in ("closed", "issued")]
        checksums = {x.checksum for x in dossier.revisions if not (x.damaged or x.is_altered)}
        recorded = len(checksums - {checksum_of(session.document)}) if looks else 0
        if recorded < len(looks) or dossier.unreadable_revisions:
            verdicts += [verdict_now(session.before(entry + 1)) for entry in looks]
    return [*filter(None, verdicts)]


def verdict_now(session: Session) -> str | None:
    """By its requirements or, if those were removed, the ones that it began with."""
    if required := session.settings.require or settings_at_start(session).require:
        return verdict_of(RecordedTest.of_session(session).requiring(required))
    return None
