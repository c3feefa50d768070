"""What was issued for a session, and whether that is still its report. It computes nothing."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, Field

from langlie_cli.files import listing, make_folder, read_file, write_output
from langlie_cli.notation import normalized
from langlie_cli.report.page import MAKER
from langlie_cli.session.codec import checksum_of
from langlie_cli.session.history import stamp
from langlie_cli.session.past_imports import COUNTED_TWICE, TAKEN_AS_KNOWN, counted_twice
from langlie_cli.session.state import Session, data_hash
from langlie_cli.session.store import Store
from langlie_cli.version import __version__

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # Crockford's base 32
_LOOKALIKES = str.maketrans("OIL", "011")


def _dashed(letters: str) -> str:
    return f"{letters[:4]}-{letters[4:]}"


def code_of(content: Any) -> str:
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).digest()
    bits = int.from_bytes(digest[:5])
    return _dashed("".join(ALPHABET[bits >> shift & 31] for shift in range(35, -1, -5)))


def read_code(text: str) -> str | None:
    """A check code as typed from paper, in its standard form; None if the text cannot be one."""
    letters = re.sub(r"[\s-]", "", normalized(text)).upper().translate(_LOOKALIKES)
    return _dashed(letters) if re.fullmatch(f"[{ALPHABET}]{{8}}", letters) else None


KINDS = ("txt", "html", "pdf")
STALE = "OUT OF DATE"
MAX_BYTES = 200_000_000  # of a report's file
# Up to version 1.5.0, only these words in a report showed that it had raised the doubt.
_WORDS_BEFORE_CODES = {COUNTED_TWICE: "counted twice", TAKEN_AS_KNOWN: "taken as known"}


class Particulars(BaseModel, frozen=True, defer_build=True):
    """Who tested what and when, as a revision said it."""

    sample: str
    operator: str
    rig: str  # its name, or empty if the session has no rig file
    rig_title: str
    design: str  # its title
    first_trial: str  # the date, as 2026-12-21; with no trials, that of the session
    last_trial: str
    closed: bool  # or else it was an interim report
    facts: list[tuple[str, str]]
    title: str  # of page 1
    lead: list[str]  # its headline, and the lines that go with that


class Revision(BaseModel, frozen=True, defer_build=True):
    """The content of a ledger file. Those of version 1.1.0 end at `flags`."""

    number: int
    issued: str = ""
    supersedes: str = ""
    fingerprint: str = ""  # of what it says, less its number and date
    flags: str = ""  # the analysis options that it was made with
    checksum: str = ""  # of the session's file
    heading: Particulars | None = None
    report: dict[str, Any] = {}  # as `close --json` printed it
    code: str = ""
    files: dict[str, str] = {}  # the SHA-256 of each format that is kept
    placed: list[str] = []  # the formats that are beside the session, with no notice on them
    identity: str = ""  # of the session; those of version 1.2.0 lack it
    told: list[str] = []  # a key for each copy, failed test and doubt that its page 1 tells of
    damaged: bool = Field(default=False, exclude=True)  # its ledger cannot be read

    @property
    def words(self) -> str:
        supersedes = f"; it supersedes {self.supersedes}" if self.supersedes else ""
        return f"{self.number}, issued {self.issued}{supersedes}"

    @property
    def is_altered(self) -> bool:
        """Whether its ledger was changed after it was issued."""
        return bool(self.code or self.report) and self.sealed() != self

    def misjudged(self, session: Session) -> str:
        """Sentences on what it says that this version corrects; else empty."""
        if not self.code or self.is_altered:
            return ""
        from langlie_cli.analysis.recheck import faults_of  # it needs scipy

        doubled = () if self.tells_of(COUNTED_TWICE) else counted_twice(session)
        return " ".join([*faults_of(session, self.report), *doubled])

    def tells_of(self, doubt_code: str) -> bool:
        """Whether its page 1 raises that doubt about an import."""
        sentences = [*self.report.get("alerts", ()), *self.report.get("warnings", ())]
        return doubt_code in self.told or _WORDS_BEFORE_CODES[doubt_code] in " ".join(sentences)

    def could_be_of(self, session: Session) -> bool:
        """Whether this revision is of the session, and not of an earlier one of the same name.

        With no identity, only its date and its sample can tell.
        """
        if self.identity:
            return self.identity == session.identity
        if self.heading and self.heading.sample not in session.sample_names:
            return False
        with suppress(ValueError, TypeError):
            issued = datetime.fromisoformat(self.issued)
            return session.document.created - issued < timedelta(minutes=1)
        return True

    def but(self, **changes: Any) -> "Revision":
        return self.model_copy(update=changes)

    def sealed(self) -> "Revision":
        """The revision with its check code, which covers all but the files that carry it."""
        covered = self.model_dump(exclude={"code", "files", "placed", "identity", "told"})
        code = code_of(covered | {"report": self.report | {"code": None}})
        return self.but(code=code, report=self.report | {"code": code})


class ReportState(NamedTuple):
    """The state of a session's report. It is `missing` if it was never issued, or is not beside the
    session in every format."""

    state: Literal["current", "out of date", "missing"]
    revision: Revision | None  # the latest


class Ledger:
    """The revisions of one test. Their folder keeps the name that the session had at first."""

    def __init__(self, store: Store, name: str, folder_name: str = "") -> None:
        self.store, self.name = store, name
        self.folder = store.folder / "revisions" / (folder_name or name)

    def beside(self, kind: str) -> Path:
        """The path beside the session at which a new report is put."""
        return self.store.path(self.name, f".report.{kind}")

    def left_beside(self, kind: str) -> Path:
        """The path of the last report. After a rename, it may bear the session's old name."""
        path, old = self.beside(kind), self.store.path(self.folder.name, f".report.{kind}")
        renamed = path != old and not (path.exists() or self.store.path(self.folder.name).exists())
        return old if renamed and old.exists() else path

    def kept(self, number: int, ending: str) -> Path:
        return self.folder / f"{self.folder.name}.revision-{number}.{ending}"

    def revisions(self) -> list[Revision]:
        return [self.read(number) for number in self.numbers()]

    def numbers(self) -> list[int]:
        matches = (re.search(r"\.revision-(\d{1,9})\.ledger$", x) for x in listing(self.folder))
        return sorted(int(match[1]) for match in matches if match)

    def read(self, number: int) -> Revision:
        """The revision with this number. If its ledger is damaged, that is all that it says."""
        with suppress(ValueError, TypeError, RecursionError):
            fields = json.loads(content_of(self.kept(number, "ledger")))
            return Revision.model_validate(fields).but(number=number)
        return Revision(number=number, damaged=True)

    def latest(self) -> Revision | None:
        """The latest revision, if any. Version 1.0.0 did not number its reports, so one of those
        counts as the first. A later one with no ledger has lost it."""
        if numbers := self.numbers():
            return self.read(numbers[-1])
        is_own_name = self.folder.name == self.name
        contents = [content_of(self.beside(kind)) for kind in KINDS] if is_own_name else []
        if not (reports := [*filter(is_ours, contents)]):
            return None
        said = re.search(rb"(?im)^Revision +(\d{1,9})\b", contents[0])
        is_lost = not any(is_ours(x, "1.0.0") or STALE.encode() in x for x in reports)
        return Revision(number=int(said[1]) if said else 1, damaged=is_lost)

    def changed_files(self, revision: Revision) -> list[Path]:
        """The revision's files, kept or beside the session, that are no longer as it was issued."""
        places = [(kind, self.kept(revision.number, kind)) for kind in revision.files]
        places += [(kind, self.left_beside(kind)) for kind in revision.placed]
        found = ((kind, path) for kind, path in places if os.path.exists(path))
        return [path for kind, path in found if sha256(content_of(path)) != revision.files[kind]]

    def write(self, revision: Revision) -> None:
        content = json.dumps(revision.model_dump()).encode()
        self.keep(self.kept(revision.number, "ledger"), content)

    def keep(self, path: Path, content: bytes) -> None:
        make_folder(self.folder.parent)
        make_folder(self.folder)
        write_output(path, content, force=True, shared=True)

    def report_state(self, session: Session) -> ReportState:
        """The state of the session's report. Only one by another version is judged again."""
        if (latest := self.latest()) is None:
            return ReportState("missing", None)
        by_another_version = latest.report.get("version") != __version__
        is_unchanged = not (latest.damaged or latest.is_altered) and self.describes(latest, session)
        if not is_unchanged or (by_another_version and latest.misjudged(session)):
            return ReportState("out of date", latest)
        kinds = KINDS if latest.issued else ("txt",)  # version 1.0.0 made no PDF
        whole = not latest.code or set(latest.placed) == set(KINDS)
        whole = whole and all(os.path.exists(self.left_beside(kind)) for kind in kinds)
        return ReportState("current" if whole else "missing", latest)

    def describes(self, latest: Revision, session: Session) -> bool:
        """Whether the session is unchanged since this revision. With no checksum, as from an older
        release, only the report's text can tell."""
        if latest.checksum:
            return latest.checksum == checksum_of(session.document)
        text = content_of(self.beside("txt"))
        text = text if is_ours(text) else content_of(self.kept(latest.number, "txt"))
        words = " ".join(text.decode(errors="replace").split())
        return (
            not words.startswith(STALE)
            and data_hash(session.trials) in words
            and (not session.closed or f"Closed {stamp(session.closed)}" in words)
            and not _changed_since(latest.issued, session)
        )


class LedgerLabel(NamedTuple):
    """Whose a folder of revisions is."""

    identity: str  # empty before version 1.3.0, or if no ledger there can be read
    checksum: str  # of the session at its latest revision
    samples: list[str]  # as its revisions name them


class Archive:
    """The ledgers of a folder. A session finds its own by its identity, not by its file's name."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def ledgers(self) -> Iterator[Ledger]:
        """Each folder of revisions, under its own name."""
        return (Ledger(self.store, name) for name in listing(self.store.folder / "revisions"))

    @cached_property
    def labels(self) -> dict[str, LedgerLabel]:
        """By its name, the label of each folder that has a revision."""
        labels = {}
        for ledger in self.ledgers():
            if revisions := ledger.revisions():
                identity = next((x.identity for x in reversed(revisions) if x.identity), "")
                samples = [x.heading.sample for x in revisions if x.heading]
                labels[ledger.name] = LedgerLabel(identity, revisions[-1].checksum, samples)
        return labels

    @cached_property
    def _folders(self) -> dict[str, str]:
        """Each folder's name, by its session's identity or, for version 1.2.0, its checksum."""
        return {label.identity or label.checksum: name for name, label in self.labels.items()}

    def ledger_of(self, session: Session) -> Ledger:
        namesake = Ledger(self.store, session.name)
        numbers = namesake.numbers()
        if numbers and namesake.read(numbers[-1]).could_be_of(session):
            return namesake
        folders = self._folders
        folder = folders.get(session.identity) or folders.get(checksum_of(session.document))
        spare = f"{session.name}~{session.identity[:6]}" if numbers else session.name
        return Ledger(self.store, session.name, folder or spare)


def _changed_since(issued: str, session: Session) -> bool:
    """Whether the session has an entry later than `issued`, which is in whole minutes."""
    with suppress(ValueError, TypeError, IndexError):
        return session.events[-1].time - datetime.fromisoformat(issued) >= timedelta(minutes=1)
    return False


def content_of(path: Path) -> bytes:
    """A file's bytes; empty if it cannot be read."""
    with suppress(OSError):
        return read_file(path, MAX_BYTES)
    return b""


def is_ours(content: bytes, version: str = "") -> bool:
    """Whether this program made a file; with a `version`, whether that version did."""
    return f"{MAKER} {version}".strip().encode() in content.replace(b"\\040", b" ")


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
