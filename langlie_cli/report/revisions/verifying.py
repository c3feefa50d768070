"""Which revision a file or a check code belongs to, and whether that is still the report."""

import html
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from langlie_cli.analysis.recheck import narrow_interval_warnings
from langlie_cli.errors import LanglieError
from langlie_cli.files import encoding_of, nearest_existing
from langlie_cli.notation import listed
from langlie_cli.report.background import difference_words
from langlie_cli.report.dossier import Dossier, Dossiers
from langlie_cli.report.earlier_tests import Failures
from langlie_cli.report.reference import reference_changes
from langlie_cli.report.revisions.ledger import KINDS, Archive, Ledger, Revision, content_of, sha256
from langlie_cli.report.revisions.marking import NOTICE
from langlie_cli.session.past_imports import TAKEN_AS_KNOWN, taken_as_known
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

State = Literal["current", "superseded", "out of date", "altered", "unknown"]

# All that differs between two PDFs made of one page.
_MOMENT = re.compile(rb"/(Creation|Mod)Date \(D:[\d+'Z-]+\)|\[<[0-9a-f]{32}><[0-9a-f]{32}>\]")


class Finding(NamedTuple):
    state: State
    why: str
    session: str | None = None
    revision: Revision | None = None
    warnings: Sequence[str] = ()  # what the folder now holds against a current report


def _issued(store: Store) -> Iterator[tuple[Ledger, Revision]]:
    return ((ledger, one) for ledger in Archive(store).ledgers() for one in ledger.revisions())


def verify_all(store: Store) -> list[Finding]:
    """The latest revision of each test, and each test that lacks one or cannot be read."""
    if nearest_existing(store.folder) != store.folder:
        raise LanglieError(f"There is no folder {store.folder}. Name the right one with --dir.")
    dossiers, findings = Dossiers(store), []
    failures = Failures(dossiers)
    for test in dossiers:
        if test.revisions:
            findings.append(
                _with_files_checked(test, _finding(test, test.revisions[-1], dossiers, failures))
            )
        elif test.session and test.session.closed:
            findings.append(Finding("unknown", _why_no_revision(test, test.session), test.name))
        unsaid = (x for x in test.unreadable.items() if x[0] != test.name or not test.revisions)
        findings += [Finding("unknown", why, name) for name, why in unsaid]
    return sorted(findings, key=lambda finding: finding.session or "")


def _with_files_checked(test: Dossier, finding: Finding) -> Finding:
    changed = test.ledger.changed_files(test.revisions[-1]) if finding.state == "current" else []
    if not (changed and test.session):
        return finding
    why = f"Not as it was issued: {listed(changed)}. {_remedy(test.session)} puts that right."
    return finding._replace(state="altered", why=why)


def _remedy(session: Session) -> str:
    return f"`langlie {'close' if session.closed else 'report --save'} {session.typed_name}`"


def _why_no_revision(test: Dossier, session: Session) -> str:
    if (latest := test.ledger.latest()) and latest.damaged:
        lost = f"The record of its report is missing from {test.ledger.folder}."
        return f"{lost} {_remedy(session)} issues it anew."
    if latest:
        return (
            "Its report is from version 1.0, which kept nothing to check it by. "
            f"`langlie report {session.typed_name} --save` issues one that can be checked."
        )
    return f"It is closed, but has no report. `langlie close {session.typed_name}` issues it."


def verify_code(store: Store, code: str) -> Finding:
    for ledger, revision in _issued(store):
        if revision.code == code:
            return _finding_on(ledger, revision)
    why = f"No report in {store.folder} has the check code {code}."
    return Finding("unknown", f"{why} Check the typing, or name its folder with --dir.")


def verify_file(store: Store, content: bytes) -> Finding:
    issued, digest = list(_issued(store)), sha256(content)
    for ledger, revision in issued:
        if digest in revision.files.values() or _is_kept(ledger, revision, content):
            return _finding_on(ledger, revision)
    kind, words = _read(content)
    named = [(ledger, x) for ledger, x in issued if x.code and x.code in words]
    named = named or [(ledger, x) for ledger, x in issued if _names(words, ledger.name, x.number)]
    if not named:
        why = f"It is none of the numbered revisions that are kept in {store.folder}."
        return Finding("unknown", f"{why} If it was issued elsewhere, name that folder with --dir.")
    ledger, revision = named[0]
    path = ledger.kept(revision.number, kind)
    kept = content_of(path)
    intact = sha256(kept) == revision.files.get(kind, sha256(kept))
    if intact and _MOMENT.sub(b"", content) == _MOMENT.sub(b"", kept):
        return _finding_on(ledger, revision)
    same_words = intact and _read(kept)[1].split() == NOTICE.sub("", words).split()
    if same_words and NOTICE.search(words):
        finding = _finding_on(ledger, revision)
        marked = finding._replace(state="out of date", why="This copy is marked as out of date.")
        return marked if finding.state == "current" else finding
    why = "Its words are as issued, but it was saved again." if same_words else "It was changed."
    original = f" The file as issued is {path}." if intact and kept else ""
    return Finding("altered", why + original, ledger.name, revision)


def _is_kept(ledger: Ledger, revision: Revision, content: bytes) -> bool:
    """Whether the content is a kept file of a revision by version 1.1.0, which noted no hashes."""
    for path in (ledger.kept(revision.number, kind) for kind in KINDS if not revision.files):
        with suppress(OSError):
            if path.stat().st_size == len(content) > 0 and content_of(path) == content:
                return True
    return False


def _names(words: str, session: str, number: int) -> bool:
    """Whether a page says that it is this revision."""
    title = rf": {re.escape(session)}( \(SIMULATED\))? *(·|\n)"
    revision = rf"(· revision|\bRevision)\s+{number}\b"
    return session in words and bool(re.search(title, words) and re.search(revision, words))


def _read(content: bytes) -> tuple[str, str]:
    """A file's format, whatever its name, and its text."""
    if b"%PDF" in content[:1024]:
        from langlie_cli.report.views.pdf import pdf_text

        return "pdf", pdf_text(content)
    text = content.decode(encoding_of(content), "replace").replace("\r\n", "\n")
    if not text.lstrip().startswith("<"):
        return "txt", text
    return "html", html.unescape(re.sub(r"<style>[^<]*</style>|<[^<>]*>", "\n", text))


def _finding_on(ledger: Ledger, revision: Revision) -> Finding:
    dossiers = Dossiers(ledger.store)
    return _finding(dossiers.of_ledger(ledger), revision, dossiers, Failures(dossiers))


def _finding(test: Dossier, revision: Revision, dossiers: Dossiers, failures: Failures) -> Finding:
    state, why = _state_of(test, revision)
    warnings = []
    if state == "current" and test.session:
        warnings = [*failures.untold(test, revision), *map(difference_words, test.differences)]
        anew = f"`langlie report {test.session.typed_name} --save` issues it anew."
        dated = (
            *narrow_interval_warnings(revision.report),
            *reference_changes(test.session, revision, dossiers),
        )
        warnings += [f"{warning} {anew}" for warning in dated]
        if not revision.tells_of(TAKEN_AS_KNOWN):
            warnings += taken_as_known(test.session)
    return Finding(state, why, test.name, revision, warnings)


def _state_of(test: Dossier, revision: Revision) -> tuple[State, str]:
    session, path = test.session, test.ledger.kept(revision.number, "ledger")
    if revision.is_altered:
        return "altered", f"The record of it, {path}, was changed after it was issued."
    if (last := test.revisions[-1].number) > revision.number:
        return "superseded", f"The latest is revision {last}."
    if session is None:
        why = f"{test.name} is now the name of another test."
        try:
            test.ledger.store.read(test.name)
        except LanglieError as error:
            why = str(error)
        return "unknown", f"It was issued, but its session cannot be checked. {why}"
    remedy = _remedy(session)
    if revision.damaged:
        return "unknown", f"The record of it, {path}, cannot be read. {remedy} issues it anew."
    if not test.ledger.describes(revision, session):
        return "out of date", "The session has changed since, and has no newer report yet."
    faults = [*map(difference_words, test.untold(revision)), revision.misjudged(session)]
    if any(faults):
        return "out of date", f"{' '.join(filter(None, faults))} {remedy} issues the correction."
    interim = "" if session.closed else " It is an interim report: the test is still open."
    return "current", f"It is the latest, and the session has not changed since.{interim}"
