"""A session's report on its way to being issued, and what the operator is told of that."""

from langlie_cli.analysis.build import report_for
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.analysis_options import ReportFlags, working
from langlie_cli.cli.shared.print_options import drawn
from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, printable
from langlie_cli.report.earlier_tests import with_earlier_tests
from langlie_cli.report.page import Page
from langlie_cli.report.pages.report import as_issued, report_page
from langlie_cli.report.revisions import issuing
from langlie_cli.report.revisions.ledger import KINDS, Archive, Revision
from langlie_cli.report.views.letterhead import read_letterhead
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def spec_of(store: Store, session: Session, flags: ReportFlags) -> ReportSpec:
    """What the session's report is to answer. Refuses a slip in the options."""
    recorded = with_earlier_tests(RecordedTest.of_session(session), store)
    return ReportSpec.of(recorded, flags.analysis(session.rig.unit))


class Draft:
    """A session's report, ready to be shown or issued.

    `issued` is the revision that says just what this report does, once there is one.
    """

    def __init__(self, store: Store, spec: ReportSpec, cores: int | None = None) -> None:
        session = spec.recorded.session
        assert session is not None
        with working(cores) as workers:
            self.report = report_for(spec, workers)
        self._ledger, self._warnings = Archive(store).ledger_of(session), list[str]()
        self._lab = read_letterhead(store.folder, self._warnings.append)
        self._on_screen, self._in_print = (report_page(self.report, x) for x in (False, True))
        self._last = self._ledger.latest()
        self._due = issuing.due(self._ledger, session, self.report, self._in_print, self._lab)
        self.issued = self._due if self._due == self._last else None

    def page_for_print(self) -> Page:
        return as_issued(self._in_print, self.issued)

    def show(self, as_json: bool) -> None:
        issued = self.issued
        if as_json:
            revision = {"revision": issued.number, "code": issued.code} if issued else {}
            console.emit(self.report.to_dict() | revision)
        else:
            console.show(as_issued(self._on_screen, issued), repeat_lead=True)

    def save(self, force: bool = False) -> Revision:
        files = {}
        for kind in KINDS:
            page = as_issued(self._on_screen if kind == "txt" else self._in_print, self._due)
            try:
                files[kind] = drawn(page, kind, self._lab, self._warnings.append)
            except Exception as error:  # whatever it is, it must not cost the other formats
                cause = printable(str(error))[:200]
                self._warnings.append(f"The {kind} file could not be made: {cause}")
        self.issued = issuing.issue(self._ledger, self._due, files, force, self._warnings.append)
        return self.issued

    def issue(self, as_json: bool, force: bool) -> None:
        """Save the report and then show it, so that no check code is shown which was not issued."""
        again, last = self.issued is not None, self._last
        try:
            revision = self.save(force)
        finally:
            self.show(as_json)
            for warning in self._warnings:
                console.warn(warning)
        if paths := [self._ledger.beside(kind) for kind in revision.placed]:
            done = "Nothing has changed, so this is still" if again else "Saved"
            console.tell(f"{done} revision {revision.number}: {listed(paths)}")
        if last and last.flags and not revision.flags:
            console.warn(
                f"Revision {last.number} was made with {last.flags}, and this one without. To keep "
                "those options, give them to `langlie report --save`."
            )
        if revision.supersedes:
            console.tell(f"Every revision is kept in {self._ledger.folder}")
        if lacking := [kind for kind in KINDS if kind not in revision.files]:
            raise LanglieError(f"Revision {revision.number} lacks its {listed(lacking)} file.")
