"""A session's report on its way to being issued, and what the operator is told of that."""

from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.analysis_options import ReportFlags, computed, present
from langlie_cli.cli.shared.print_options import drawn
from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, printable
from langlie_cli.report.pages.report import report_page
from langlie_cli.report.revisions import issuing
from langlie_cli.report.revisions.ledger import KINDS, Ledger, Revision
from langlie_cli.report.views.letterhead import read_letterhead
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


class Draft:
    """`issued` is the revision that says just what this report does, once there is one."""

    def __init__(self, store: Store, session: Session, options: ReportFlags) -> None:
        analysis = options.analysis(session.rig.unit)
        self.found = computed(RecordedTest.of_session(session), analysis, options.cores)
        self._ledger, self._warnings = Ledger(store, session.name), list[str]()
        self._lab = read_letterhead(store.folder, self._warnings.append)
        self._last, page = self._ledger.latest(), report_page(self.found, True)
        self._due = issuing.due(self._ledger, session, self.found, page, self._lab)
        self.issued = self._due if self._due == self._last else None

    def issue(self, as_json: bool, force: bool) -> None:
        """It is saved before it is shown, so that no code is shown which was not issued."""
        again, warn = self.issued is not None, self._warnings.append
        try:
            self.issued = issuing.issue(self._ledger, self._due, self._files(), force, warn)
        finally:
            present(self.found, as_json, self.issued)
            for warning in self._warnings:
                console.warn(warning)
        self._tell(self.issued, again)
        if lacking := [kind for kind in KINDS if kind not in self.issued.files]:
            raise LanglieError(f"Revision {self.issued.number} lacks its {listed(lacking)} file.")

    def _files(self) -> dict[str, bytes]:
        files, warn = {}, self._warnings.append
        for kind in KINDS:
            try:
                page = report_page(self.found, kind != "txt", self._due)
                files[kind] = drawn(page, kind, self._lab, warn)
            except Exception as error:  # whatever it is, it must not cost the other formats
                warn(f"The {kind} file could not be made: {printable(str(error))[:200]}")
        return files

    def _tell(self, revision: Revision, again: bool) -> None:
        last = self._last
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
