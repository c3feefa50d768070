"""All that a folder holds on each test: its file, any copies, its spare copies and its ledger.

Whatever speaks of other tests, or of the state of a report, asks here. So a test stays known while
any one of those is left, and a file that cannot be read is never passed over in silence.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, numbered
from langlie_cli.report.revisions.ledger import Archive, Ledger, ReportState, Revision
from langlie_cli.session.codec import checksum_of
from langlie_cli.session.copies import entries_lacking, is_behind
from langlie_cli.session.schema import Event
from langlie_cli.session.session_filter import loose_key
from langlie_cli.session.state import Session
from langlie_cli.session.store import SPARES, Spare, Store, bytes_of, good_content, good_document
from langlie_cli.verdict.terms import Verdict


@dataclass(slots=True)
class _Card:
    """Where a test's files are. It is small, since a folder may have thousands."""

    files: tuple[str, ...] = ()  # the names of its session files, readable or not
    spares: tuple[Spare, ...] = ()  # those that are not just the same as their file
    folder: str = ""  # of its revisions
    samples: set[str] = field(default_factory=set)  # "" if unnamed; none if nothing can be read


class Difference(NamedTuple):
    """Another copy of a test, and the entries that only it holds."""

    copy: Session
    is_spare: bool
    entries: list[Event]

    @property
    def key(self) -> str:
        return checksum_of(self.copy.document)


class Dossier:
    """What is known of one test. Its files are read when they are first needed.

    Attributes
    ----------
    key : str
        Tells it from every other test in the folder.
    samples : set of str
        The `loose_key` of every name that its sample has had.
    """

    def __init__(
        self, archive: Archive, key: str, card: _Card, chosen: Session | None = None
    ) -> None:
        self.key, self.samples = key, card.samples - {""}
        self._archive, self._card, self._chosen = archive, card, chosen

    @cached_property
    def _read(self) -> tuple[list[Session], dict[str, str]]:
        files, unreadable = [], {}
        for name in self._card.files:
            try:
                files.append(self._archive.store.read(name))
            except LanglieError as error:
                unreadable[name] = str(error)
        return sorted(files, key=lambda one: (-len(one.events), len(one.name))), unreadable

    @property
    def unreadable(self) -> dict[str, str]:
        """By name, why any of its session files cannot be read."""
        return self._read[1]

    @cached_property
    def _read_spares(self) -> dict[Spare, Session]:
        spares = {}
        for spare in self._card.spares:
            with suppress(LanglieError):
                if document := good_document(spare.path):
                    spares[spare] = Session(spare.name, document)
        return spares

    @property
    def _spares(self) -> list[Session]:
        return sorted(self._read_spares.values(), key=lambda one: -len(one.events))

    @property
    def unreadable_spares(self) -> list[str]:
        """The paths of those of its spare copies that cannot be read."""
        return [spare.path for spare in self._card.spares if spare not in self._read_spares]

    @cached_property
    def session(self) -> Session | None:
        """The file that stands for the test; None if it has none that can be read.

        Of several, such as a sync client's conflicted copy, it is the one last reported on, unless
        another has gone on from there. Otherwise it has the most entries, then the shortest name.
        """
        files = self._read[0]
        if self._chosen or len(files) < 2:
            return self._chosen or next(iter(files), None)
        latest = self._ledger_for(files[0]).latest()
        reported = (x for x in files if latest and latest.checksum == checksum_of(x.document))
        last = next(reported, None)
        if last is None:
            return files[0]
        return next(x for x in files if x.events[: len(last.events)] == last.events)

    @property
    def record(self) -> Session | None:
        """Its session or, failing that, its fullest spare copy."""
        return self.session or next(iter(self._spares), None)

    @property
    def name(self) -> str:
        card = self._card
        others = *card.files, *(spare.name for spare in card.spares), card.folder
        return self.session.name if self.session else others[0]

    @property
    def copies(self) -> list[Session]:
        """Its further session files."""
        return [one for one in self._read[0] if one.name != self.name]

    def copy_words(self, copy: Session) -> str:
        """A sentence on one of `copies`."""
        assert self.session is not None
        remedy = "Move it out of the folder."
        if entries_lacking(self.session.document, copy.document):
            remedy = "Their entries DIFFER: compare them with `langlie log`."
        return f"{copy.name} is a copy of {self.name}, not another test. {remedy}"

    def check_not_a_copy(self) -> None:
        """Refuse a file that only repeats the one that stands for its test."""
        usual = Dossier(self._archive, self.key, self._card)
        if self.session and self.copies and usual.session and usual.name != self.name:
            ours, theirs = self.session.document, usual.session.document
            is_later_name = len(self.name) > len(usual.name)
            if not entries_lacking(theirs, ours) and (is_later_name or not is_behind(ours, theirs)):
                raise LanglieError(usual.copy_words(self.session))

    @cached_property
    def differences(self) -> list[Difference]:
        """Each copy or spare copy with entries that `record` lacks. Twins count once."""
        found = dict[str, Difference]()
        for copy in (*self.copies, *self._spares):
            if self.record and (entries := entries_lacking(self.record.document, copy.document)):
                difference = Difference(copy, copy in self._spares, entries)
                found.setdefault(difference.key, difference)
        return [*found.values()]

    @cached_property
    def ledger(self) -> Ledger:
        if self.record:
            return self._ledger_for(self.record)
        return Ledger(self._archive.store, self.name, self._card.folder)

    def _ledger_for(self, session: Session) -> Ledger:
        if self._card.folder:
            return Ledger(self._archive.store, session.name, self._card.folder)
        return self._archive.ledger_of(session)

    @cached_property
    def revisions(self) -> list[Revision]:
        return self.ledger.revisions()

    def untold(self, revision: Revision) -> list[Difference]:
        """The differences that a revision's page does not tell of."""
        return [one for one in self.differences if one.key not in revision.told]

    @cached_property
    def report_state(self) -> ReportState:
        if self.session is None:
            return ReportState("out of date", self.ledger.latest())
        state = self.ledger.report_state(self.session)
        is_incomplete = state.revision and self.untold(state.revision)
        return state._replace(state="out of date") if is_incomplete else state

    @property
    def issued_verdicts(self) -> list[str]:
        """Those of its revisions that can be trusted, in order."""
        verdicts = (x.report.get("verdict") for x in self.revisions if not x.is_altered)
        return [verdict for verdict in verdicts if verdict]

    @property
    def failed_revisions(self) -> list[int]:
        return [x.number for x in self.revisions if x.report.get("verdict") == Verdict.NOT_MET]

    @property
    def past_words(self) -> str:
        """A sentence on the verdicts that were issued, if any was not met; else empty."""
        failed = self.failed_revisions
        return f"Its verdict was NOT MET in {numbered('revision', failed)}." if failed else ""

    @property
    def loss_words(self) -> str:
        """A sentence on a test that has no session file any more; else empty."""
        if self._card.files:
            return ""
        if self.record:
            return f"{self.name} was deleted, but its spare copy is kept in {SPARES}."
        left = [*self.unreadable_spares, *([self.ledger.folder] if self.revisions else [])]
        return f"{self.name} was deleted. All that is left of it is {listed(left)}."

    @property
    def unreadable_revisions(self) -> list[int]:
        return [one.number for one in self.revisions if one.damaged or one.is_altered]


class Dossiers:
    """The tests of a folder. It keeps only a card for each, so a dossier that the caller lets go
    takes no more memory."""

    def __init__(self, store: Store) -> None:
        self.store, self._archive = store, Archive(store)
        self._cards = defaultdict[str, _Card](_Card)
        self._keys: dict[str, str] = {}  # by the name of a session file
        self._add_files()
        self._add_ledgers()

    def __iter__(self) -> Iterator[Dossier]:
        return (self[key] for key in self._cards)

    def __getitem__(self, key: str) -> Dossier:
        return Dossier(self._archive, key, self._cards[key])

    def of(self, session: Session) -> Dossier:
        """The dossier of a test, with this session standing for it."""
        key = self._keys.get(session.name, session.identity)
        card = self._cards.get(key) or _Card()
        card.samples.update(map(loose_key, session.sample_names))
        return Dossier(self._archive, key, card, session)

    def of_ledger(self, ledger: Ledger) -> Dossier:
        return next(self[k] for k, card in self._cards.items() if card.folder == ledger.folder.name)

    def unidentified(self) -> list[Dossier]:
        """Those of which nothing can be read, so that they may be of any sample."""
        return [self[key] for key, card in self._cards.items() if not card.samples]

    def _add_files(self) -> None:
        spares, names = defaultdict[str, list[Spare]](list), set(self.store.names())
        for spare in self.store.spares():
            spares[spare.name].append(spare)
        for name in sorted(names | set(spares)):
            self._add_name(name, name in names, spares.pop(name, []))

    def _add_name(self, name: str, has_file: bool, spares: list[Spare]) -> None:
        """Add a session file and the spare copies made under its name."""
        # The spare copies are read first, as they are written last.
        contents = {spare: bytes_of(spare.path) for spare in spares}
        content = bytes_of(os.path.join(self.store.folder, f"{name}.json")) if has_file else None
        own = good_content(content) if content else None
        others = {x: good_content(held) for x, held in contents.items() if held != content}
        # A file that cannot be read is known by its spare copy.
        known = own or next(filter(None, others.values()), None)
        key = known.identity if known else f"?{name}"
        if has_file:
            self._keys[name] = key
            self._cards[key].files += (name,)
        if own:
            self._cards[key].samples.update(map(loose_key, own.sample_names))
        for spare, document in others.items():
            is_another = document and known and document.created != known.created
            card = self._cards[document.identity if document and is_another else key]
            card.spares += (spare,)
            card.samples.update(map(loose_key, document.sample_names if document else ()))

    def _add_ledgers(self) -> None:
        labels, nameless = self._archive.labels, set()
        for folder, label in labels.items():
            if label.identity in self._cards and not self._cards[label.identity].folder:
                self._cards[label.identity].folder = folder
            else:
                nameless.add(folder)
        for key, card in self._cards.items() if nameless else ():
            if not card.folder and (claimed := self._claimed_by(self[key], nameless)):
                card.folder = claimed
                nameless.remove(claimed)
        for folder in sorted(nameless):  # all that is left of its test
            identity = labels[folder].identity
            is_free = identity and identity not in self._cards
            self._cards[identity if is_free else f"/{folder}"].folder = folder
        for card in self._cards.values():
            if card.folder:
                card.samples.update(map(loose_key, labels[card.folder].samples))

    def _claimed_by(self, dossier: Dossier, folders: set[str]) -> str | None:
        """Which of these folders of revisions is the test's, going by names and dates."""
        records = [dossier.record, *dossier.copies] if dossier.record else []
        names = [self._archive.ledger_of(one).folder.name for one in records] or [dossier.name]
        return next((name for name in names if name in folders), None)
