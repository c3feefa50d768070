"""The folder of sessions: choosing one, and changing it under a lock with an atomic write."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from langlie_cli.errors import DamagedError, LanglieError, NotStoredError, StaleError
from langlie_cli.files import (
    check_writable,
    listing,
    nearest_existing,
    read_file,
    refusal,
    replace_file,
    retry_if_held,
    share,
    sync_folder,
)
from langlie_cli.notation import listed
from langlie_cli.session import codec, entries
from langlie_cli.session.copies import (
    VOID_REPEATS,
    entries_lacking,
    entries_words,
    is_behind,
    joined,
)
from langlie_cli.session.lock import locked
from langlie_cli.session.names import check_name, folded
from langlie_cli.session.reference import check_reference
from langlie_cli.session.schema import VERSION, Document, Event, Settings, now
from langlie_cli.session.state import Session, as_typed, trials_named

CLOSING_ROOM = 10_000  # bytes kept free, so that a full session can still be closed
SPARES = ".backup"  # the subfolder of spare copies


class Spare(NamedTuple):
    """A spare copy: of a session's last state, or of one that the session's file has lost."""

    name: str  # of the session, when the copy was made
    path: str


class Store:
    """Reading takes no lock and writes nothing. `warn` hears of trouble that lost no trial."""

    def __init__(self, folder: Path, warn: Callable[[str], None] = lambda message: None) -> None:
        self.folder, self._warn = folder, warn

    def path(self, name: str, ending: str = ".json") -> Path:
        return self.folder / f"{name}{ending}"

    def _backup(self, name: str) -> Path:
        return self.folder / SPARES / f"{name}.json"

    def names(self) -> list[str]:
        try:
            files = os.listdir(self.folder)
        except FileNotFoundError:
            nearest_existing(self.folder)
            return []
        except OSError as error:
            raise refusal("read the folder", self.folder, error) from None
        return sorted(file[:-5] for file in files if file.endswith(".json") and file[0] != ".")

    def find(self, name: str) -> str | None:
        """The name as it stands in the folder, whatever its case."""
        names = self.names()
        for wanted in (name, name.removesuffix(".json")):
            matches = [known for known in names if folded(known) == folded(wanted)]
            if wanted in matches or len(matches) == 1:
                return wanted if wanted in matches else matches[0]
        return None

    def choose(self, name: str | None, closed_too: bool = False) -> Session:
        """The named session, else the only open one, else (if allowed) the one closed last."""
        if name is not None:
            if known := self.find(name):
                return self.load(known)
            remedy = "`langlie list` shows those there are."
            if os.path.exists(self._backup(check_name(name))):
                remedy = f"Its last good copy is kept: `langlie recover {as_typed(name)}`."
            raise LanglieError(f"There is no session {name} in {self.folder}. {remedy}")
        open_sessions, last = self.survey()
        if len(open_sessions) > 1:
            raise LanglieError(
                f"Several sessions are open: {listed((s.name for s in open_sessions), 40)}. "
                "Name one with -s NAME, or set LANGLIE_SESSION."
            )
        if open_sessions:
            return self.load(open_sessions[0].name)
        if last and closed_too:
            return self.load(last)
        reopen = f", or go on with {last} by `langlie reopen`" if last else ""
        raise LanglieError(
            f"No session is open in {self.folder}. Start one with `langlie new NAME`{reopen}."
        )

    def survey(self) -> tuple[list[Session], str | None]:
        """The open sessions, and the name of the one closed last. Any unreadable file stops it."""
        open_sessions, closed = [], list[tuple[datetime, str]]()
        for name in self.names():
            try:
                content = self._read(name)
                if not (time := codec.closed_at(content)):
                    session = self._parse(name, content)
                    if not (time := session.closed):
                        open_sessions.append(session)
                        continue
            except LanglieError as error:
                raise type(error)(
                    f"{error} It may be the session that you mean, so no other is chosen for "
                    "you: name one with -s NAME."
                ) from None
            closed.append((time, name))
        return open_sessions, max(closed)[1] if closed else None

    def others_open(self, name: str) -> list[str]:
        """The names of the other open sessions. They are only a hint, so errors are ignored."""
        with suppress(LanglieError):
            return [session.name for session in self.survey()[0] if session.name != name]
        return []

    def spares(self) -> list[Spare]:
        """The spare copies in the folder, including those that outlived their sessions."""
        folder = os.path.join(self.folder, SPARES)
        return [
            Spare(file.rpartition(".json")[0], os.path.join(folder, file))
            for file in listing(folder)
            if ".json" in file and file[0] != "."
        ]

    def _spare_documents(self, name: str) -> list[Document]:
        """The good spare copies made under this name, the fullest first."""
        paths = []
        with suppress(LanglieError):  # no entry is refused for want of a spare copy
            paths = [spare.path for spare in self.spares() if spare.name == name]
        return sorted(filter(None, map(good_document, paths)), key=lambda x: -len(x.events))

    def load(self, name: str) -> Session:
        """A session to work on. Its `missing` says if its file has lost entries."""
        spares = self._spare_documents(name)  # first, as they are written last
        session = self.read(name)
        session.missing = _missing_warning(session, spares)
        return session

    def read(self, name: str) -> Session:
        """A session as its file has it, with no look at its spare copies."""
        return self._parse(name, self._read(name))

    def _read(self, name: str) -> bytes:
        path = os.path.join(self.folder, f"{name}.json")
        try:
            return read_file(path, codec.MAX_BYTES)
        except OSError as error:
            raise refusal("read", path, error) from None

    def _parse(self, name: str, content: bytes) -> Session:
        mendable = False
        try:
            document = codec.decode(content)
            session = Session(name, document)
            if not codec.edited(content, document):
                return session
            good = self._good_copy(name)
            place = codec.first_difference(document, good) if good else "it fails its checksum"
            problem = f"was changed by hand or by another program: {place}"
            edits_hint = " --keep-edits accepts the change, and the report then says so."
        except DamagedError as error:
            problem, edits_hint = f"is damaged: {error}", ""
            mendable = codec.with_notes_mended(content) is not None
            if codec.still_sealed(content) and not mendable:
                raise LanglieError(
                    f"Cannot open {self.path(name)}: a newer version of langlie wrote it. Upgrade "
                    f"langlie to open it. (This version stops at {error}.)"
                ) from None
        except LanglieError as error:
            raise LanglieError(f"Cannot open {self.path(name)}: {error}.") from None
        command = f"`langlie recover {as_typed(name)}`"
        if mendable:
            remedy = f"{command} mends it, with all its trials."
        elif self._good_copy(name):
            ending = f";{edits_hint}" if edits_hint else "."
            remedy = f"{command} restores the last good copy{ending}"
        elif edits_hint:
            remedy = f"No good copy is kept; {command} with{edits_hint}"
        else:
            remedy = "No good copy is kept: mend it, or move it out of the folder."
        raise DamagedError(f"{self.path(name)} {problem}. It was left as it is. {remedy}")

    def _good_copy(self, name: str) -> Document | None:
        return good_document(self._backup(name))

    def check_writable(self) -> None:
        """Refuse a folder that cannot be written, before any work is lost. It leaves no folder."""
        nearest = nearest_existing(self.folder)
        try:
            check_writable(nearest, self._warn)
        except OSError as error:
            cause = refusal("keep sessions in", self.folder, error)
            raise LanglieError(f"{cause} Or name another folder with --dir.") from None
        if nearest == self.folder:
            with locked(self.folder):
                pass

    def check_free(self, name: str) -> str:
        name = check_name(name)
        taken = [known for known in self.names() if folded(known) == folded(name)]
        if taken or os.path.lexists(self.path(name)):
            raise LanglieError(
                f"A session named {[*taken, name][0]} already exists in {self.folder}. "
                "Choose another name."
            )
        return name

    def create(self, name: str, settings: Settings) -> Session:
        name = self.check_free(name)
        if settings.reference:
            check_reference(name, settings, reference := self.choose(settings.reference))
            settings = settings.model_copy(update={"reference": reference.name})
        fields = {"format": "langlie-session", "version": VERSION, "created": now()}
        document = Document.model_validate({**fields, "settings": settings, "events": ()})
        session = Session(name, document)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise refusal("make the folder", self.folder, error) from None
        sync_folder(self.folder.parent)
        with locked(self.folder):
            self.check_free(name)
            self._save(session, None)
        return session

    def change(
        self, seen: Session, act: Callable[[Session], list[Event]], only_as_seen: bool = False
    ) -> Session:
        """Add the events that `act` makes from the latest state. They are on disk on return."""
        with locked(self.folder):
            content = self._read(seen.name)
            current = self._parse(seen.name, content)
            if current.document.same_as(seen.document):
                current = seen  # which has worked out its rule already
            elif only_as_seen:
                raise StaleError(
                    f"{seen.name} was changed from another terminal, so this entry was NOT "
                    "stored. Check the new state, and enter it again if it is still needed."
                )
            session = Session(seen.name, current.document.extended(act(current)))
            session.missing = _missing_warning(session, self._spare_documents(seen.name))
            self._save(session, content)
        return session

    def recover(self, name: str, keep_edits: bool = False) -> tuple[Session, Path | None]:
        """Replace a file that is damaged, missing or older than its spare copy.

        Returns the session and where the old file is kept.
        """
        name = self.find(name) or check_name(name)
        if not self.folder.is_dir():
            raise LanglieError(f"There is no folder {self.folder}. Name the right one with --dir.")
        with locked(self.folder):
            content = self._read(name) if os.path.lexists(self.path(name)) else None
            good, newer, how = self._good_copy(name), None, ""
            if content is not None:
                with suppress(DamagedError):
                    newer, how = self._with_lost_entries(self._parse(name, content))
            document, reason = good, "restored from the last good copy"
            if newer:
                document, reason = newer, how
            elif mended := codec.with_notes_mended(content or b""):
                document, reason = mended, "a note that was not text was made text"
            elif keep_edits and content is not None:
                try:
                    document = Session(name, codec.decode(content)).document
                except DamagedError as error:
                    raise DamagedError(
                        f"The edits cannot be kept, as {error}. Mend that."
                    ) from None
                place = f"; {codec.first_difference(document, good)}" if good else ""
                reason = f"edits made outside the program were kept{place}"
            if document is None:
                raise LanglieError(
                    f"No good copy of {name} is kept in {self._backup(name).parent}."
                )
            session, kept = Session(name, document.extended(entries.recovered(reason))), None
            try:
                if content is not None:
                    kept = _dated(self.path(name), "older" if newer else "damaged")
                    retry_if_held(shutil.copyfile, self.path(name), kept)
            except OSError as error:
                raise refusal("set aside", self.path(name), error) from None
            self._save(session, None)
        return session, kept

    def _with_lost_entries(self, session: Session) -> tuple[Document, str]:
        """The session with the entries that only a spare copy holds, and words for what was done.
        Refuses if it lacks none."""
        spares = _of_same_test(session, self._spare_documents(session.name))
        if newer := next((x for x in spares if is_behind(session.document, x)), None):
            return newer, "an older file was replaced by its spare copy"
        if not (newer := _spare_with_more(session, spares)):
            raise LanglieError(f"{session.name} is in good order; there is nothing to recover.")
        spare = Session(session.name, newer)
        try:
            both = Session(session.name, joined(spare, session))
        except DamagedError as error:
            raise LanglieError(
                f"The entries of {session.name} contradict those of its spare copy, in the folder "
                f"{SPARES} ({error}). Take back the later ones with `langlie undo`, then try again."
            ) from None
        how = "an older file had been put back, and was joined with its spare copy"
        if since := [trial.number for trial in both.all_trials[spare.due - 1 :]]:
            how += f"; {trials_named(since)} came since, so {VOID_REPEATS}"
        return both.document, how

    def _save(self, session: Session, previous: bytes | None) -> None:
        content, path = codec.encode(session.document), self.path(session.name)
        if len(content) > codec.MAX_BYTES - (0 if session.closed else CLOSING_ROOM):
            raise NotStoredError(f"{path} is full, and this was NOT stored. Start a new session.")
        if not codec.reads_back(content, session.document):
            raise NotStoredError(f"NOT stored: {path} would not read back whole. Check the entry.")
        try:
            replace_file(path, content)
        except OSError as error:
            raise NotStoredError(f"NOT stored. {refusal('write', path, error)}") from None
        backup = self._backup(session.name)
        try:
            backup.parent.mkdir(exist_ok=True)
            share(backup.parent)
            if backup.exists() and read_file(backup, codec.MAX_BYTES) != previous:
                self._keep_if_ahead(session, replaced=previous is not None)
            replace_file(backup, content)
        except OSError as error:
            self._warn(f"Stored, but with no spare copy. {refusal('write', backup, error)}")

    def _keep_if_ahead(self, session: Session, replaced: bool) -> None:
        """Never overwrite a copy that holds entries which the session's file has lost."""
        good, backup = self._good_copy(session.name), self._backup(session.name)
        if good and good.events != session.events[: len(good.events)]:
            kept = _dated(backup, "before")
            retry_if_held(os.replace, backup, kept)
            if replaced and entries_lacking(session.document, good):
                self._warn(
                    f"{self.path(session.name)} lacks some entries. They are kept in {kept}."
                )


def good_document(path: Path | str) -> Document | None:
    """What a session's file or spare copy holds; None if it is missing, damaged or edited."""
    return good_content(bytes_of(path))


def bytes_of(path: Path | str) -> bytes:
    """A session's file or spare copy; empty if it cannot be read."""
    with suppress(OSError):
        return read_file(path, codec.MAX_BYTES)
    return b""


def good_content(content: bytes) -> Document | None:
    try:
        document = codec.decode(content)
    except LanglieError:
        return codec.with_notes_mended(content)
    with suppress(LanglieError):
        return None if codec.edited(content, document) else document
    return None


def _of_same_test(session: Session, spares: list[Document]) -> list[Document]:
    return [spare for spare in spares if spare.created == session.document.created]


def _spare_with_more(session: Session, spares: list[Document]) -> Document | None:
    """A spare copy with entries that the session lacks, unless `recover` knowingly set it aside."""
    recoveries = [event for event in session.events if event.event == "recovered"]
    for spare in _of_same_test(session, spares):
        was_set_aside = recoveries and recoveries[-1] not in spare.events
        if not was_set_aside and entries_lacking(session.document, spare):
            return spare
    return None


def _missing_warning(session: Session, spares: list[Document]) -> str:
    """What the session's spare copies hold and it lacks, and the remedy; empty if nothing."""
    if not (spare := _spare_with_more(session, spares)):
        return ""
    return (
        f"{session.name} is missing {entries_words(entries_lacking(session.document, spare))} that "
        "its spare copy holds: an older file may have been put in its place. Before you go on, "
        f"`langlie recover {session.typed_name}` puts that right."
    )


def _dated(path: Path, label: str) -> Path:
    return path.with_name(f"{path.name}.{label}-{now():%Y%m%d-%H%M%S-%f}"[:-3])
