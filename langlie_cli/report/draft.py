"""A session's report, from its record to an issued revision."""

from collections.abc import Callable
from typing import NamedTuple

from langlie_cli.analysis.build import report_for
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, printable
from langlie_cli.report.background import background_of
from langlie_cli.report.dossier import Dossiers
from langlie_cli.report.page import Page
from langlie_cli.report.pages.report import as_issued, report_page
from langlie_cli.report.revisions import issuing
from langlie_cli.report.revisions.ledger import KINDS, Ledger, Revision
from langlie_cli.report.views.formats import page_file
from langlie_cli.report.views.letterhead import read_letterhead
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store
from langlie_cli.simulation.workers import Workers


class Basis(NamedTuple):
    """What a report is made from. To gather it changes nothing, and refuses a slip in an option."""

    session: Session
    spec: ReportSpec  # with all that the rest of the folder says of the test
    ledger: Ledger
    told: list[str]  # as in a Revision

    @staticmethod
    def of(dossiers: Dossiers, session: Session, analysis: AnalysisOptions) -> "Basis":
        recorded = RecordedTest.of_session(session)
        background = background_of(recorded, dossiers, analysis)
        spec = ReportSpec.of(background.added_to(recorded), analysis)
        return Basis(session, spec, dossiers.of(session).ledger, background.told)


def store_and_gather(
    store: Store, session: Session, events: list[Event], analysis: AnalysisOptions
) -> Basis:
    """Store the events that come before a report is issued, and return that report's basis.

    They close the test or, for an interim report, note that it was looked at. They are stored last,
    so that a refusal leaves the session as it was.
    """
    marked = Session(session.name, session.document.extended(events)) if events else session
    dossiers = Dossiers(store)
    dossiers.of(session).check_not_a_copy()
    basis = Basis.of(dossiers, marked, analysis)
    if events:
        store.change(session, lambda _: events, only_as_seen=True)
    return basis


class Draft:
    """A session's report, ready to be shown or issued.

    Attributes
    ----------
    last : Revision or None
        The latest revision when the draft was made.
    issued : Revision or None
        The revision that says just what this report does, once there is one.
    """

    def __init__(self, basis: Basis, workers: Workers, warn: Callable[[str], None]) -> None:
        self.report, self.ledger, self._warn = report_for(basis.spec, workers), basis.ledger, warn
        self._lab = read_letterhead(self.ledger.store.folder, warn)
        self._on_screen, self._in_print = (report_page(self.report, x) for x in (False, True))
        self.last = self.ledger.latest()
        due = issuing.due(self.ledger, basis.session, self.report, self._in_print, self._lab)
        self.issued = due if due == self.last else None
        self._due = due.but(told=basis.told)

    def page(self, for_print: bool) -> Page:
        return as_issued(self._in_print if for_print else self._on_screen, self.issued)

    def issue(self, force: bool = False) -> Revision:
        """Keep it as a revision, and put its files beside the session.

        If only some formats could be made, it is issued with those, and an error is raised.
        """
        files = {}
        for kind in KINDS:
            page = as_issued(self._on_screen if kind == "txt" else self._in_print, self._due)
            try:
                files[kind] = page_file(page, kind, self._lab, self._warn)
            except Exception as error:  # whatever it is, it must not cost the other formats
                self._warn(f"The {kind} file could not be made: {printable(str(error))[:200]}")
        self.issued = issuing.issue(self.ledger, self._due, files, force, self._warn)
        if lacking := [kind for kind in KINDS if kind not in self.issued.files]:
            raise LanglieError(f"Revision {self.issued.number} lacks its {listed(lacking)} file.")
        return self.issued
