"""What the rest of the folder says of a test and its sample, which whoever signs must know."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

from langlie_cli.analysis.decisions import verdict_of
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, numbered, quoted, same_unit
from langlie_cli.report.dossier import Difference, Dossier, Dossiers
from langlie_cli.report.revisions.ledger import Revision
from langlie_cli.session.codec import checksum_of
from langlie_cli.session.copies import entries_words
from langlie_cli.session.corrections import imports
from langlie_cli.session.planned_look import settings_at_start
from langlie_cli.session.state import Session, data_hash, read_date, trials_of
from langlie_cli.session.store import SPARES
from langlie_cli.verdict.terms import Verdict

NAMED = 3  # tests; any more are only counted, unless they failed
NAMED_FAILURES = 12
# With fewer changes between go and no-go, two lots may well give the same trials by chance.
TELLING_CHANGES = 8


class Background(NamedTuple):
    """Sentences for page 1."""

    alerts: list[str]
    caveats: list[str]
    told: list[str]  # the keys of the copies and the failed tests that they tell of

    def added_to(self, recorded: RecordedTest) -> RecordedTest:
        alerts, caveats = (*recorded.alerts, *self.alerts), (*recorded.caveats, *self.caveats)
        return replace(recorded, alerts=alerts, caveats=caveats)


class TestKind(NamedTuple):
    """As much of a rig as tells whether two tests can be compared."""

    name: str  # empty if it has no rig file
    unit: str

    @staticmethod
    def of(dossier: Dossier) -> "TestKind | None":
        if session := dossier.record:
            return TestKind(
                session.settings.rig.name if session.settings.rig else "", session.rig.unit
            )
        issued = (
            TestKind(x.heading.rig, x.report.get("unit", ""))
            for x in dossier.revisions
            if x.heading
        )
        return next(issued, None)

    def is_like(self, other: "TestKind | None") -> bool:
        if other is None:
            return True
        both_named = self.name and other.name
        return self.name == other.name if both_named else same_unit(self.unit, other.unit)


class OtherTest(NamedTuple):
    key: str
    name: str  # with what has become of its file
    day: date  # `date.min` if it is not known
    verdicts: list[str]  # in order
    unreadable_revisions: list[int]

    @staticmethod
    def of(dossier: Dossier, verdicts: list[str]) -> "OtherTest":
        fate = "file damaged" if dossier.unreadable else "deleted"
        name = dossier.name if dossier.session else f"{dossier.name} ({fate})"
        distinct = [verdict for verdict, _ in groupby(verdicts)]
        return OtherTest(dossier.key, name, _day(dossier), distinct, dossier.unreadable_revisions)

    @property
    def may_have_failed(self) -> bool:
        return Verdict.NOT_MET in self.verdicts or bool(self.unreadable_revisions)

    @property
    def is_clear(self) -> bool:
        return set(self.verdicts) <= {Verdict.MET} and not self.unreadable_revisions

    @property
    def rank(self) -> tuple[bool, bool, int]:
        """Those that failed come first, and then the latest."""
        return not self.may_have_failed, self.is_clear, -self.day.toordinal()

    @property
    def words(self) -> str:
        said = [" and then ".join(map(str.upper, self.verdicts))] if self.verdicts else []
        if numbers := self.unreadable_revisions:
            said.append(f"the record of its {numbered('revision', numbers)} cannot be read")
        day = "date not known" if self.day == date.min else self.day
        return f"{self.name}, {day}, {', but '.join(said) or 'no verdict'}"


def background_of(
    recorded: RecordedTest, dossiers: Dossiers, analysis: AnalysisOptions
) -> Background:
    """What a new page 1 must say beyond the test's own file.

    That is any entry which the file lacks, any "not met" that the test had before, the other tests
    of its sample on such a rig, and any file that cannot be read and may be one of those.
    """
    assert recorded.session is not None
    own = dossiers.of(recorded.session)
    alerts = [*map(difference_words, own.differences), *_own_past(own, recorded, analysis)]
    background = Background(alerts, [], [difference.key for difference in own.differences])
    before, later = _other_tests(own, dossiers)
    for tests, when in ((before, "before"), (later, "again later")):
        if tests:
            named = _judged_again(tests, dossiers)
            sentence = f"This sample was tested {when}: {_tests_words(named)}."
            (background.caveats if all(x.is_clear for x in named) else alerts).append(sentence)
            background.told.extend(test.key for test in named if test.may_have_failed)
    alerts += _same_trials(own, dossiers)
    if names := [one.name for one in dossiers.unidentified() if one.key != own.key]:
        alerts.append(
            f"The record of {listed(map(quoted, names), NAMED)} in this folder cannot be read, "
            "and may be another test of this sample."
        )
    if own.unreadable:
        alerts.append(f"A copy of this test cannot be read: {listed(own.unreadable, NAMED)}.")
    if spares := [os.path.basename(path) for path in own.unreadable_spares]:
        background.caveats.append(f"A spare copy of this test cannot be read: {listed(spares)}.")
    return background


def difference_words(difference: Difference) -> str:
    copy, is_spare, entries = difference
    holder = f"its spare copy (in {SPARES})" if is_spare else f"its copy {quoted(copy.name)}"
    verdict = _verdict_now(copy)
    return (
        f"This record lacks {entries_words(entries)} that {holder} holds."
        + (f" By that copy, the verdict is {verdict.upper()}." if verdict else "")
        + " An older file may have been put in its place." * is_spare
    )


def _own_past(own: Dossier, recorded: RecordedTest, analysis: AnalysisOptions) -> Iterator[str]:
    failed = [x.number for x in own.revisions if x.report.get("verdict") == Verdict.NOT_MET]
    has_failed = failed or Verdict.NOT_MET in _unrecorded_verdicts(own)
    if has_failed and verdict_of(recorded, analysis) != Verdict.NOT_MET:
        when = f"in {numbered('revision', failed)}" if failed else "at an earlier closing"
        yield f"The verdict on this test was NOT MET {when}."
    if numbers := own.unreadable_revisions:
        yield (
            f"The record of {numbered('revision', numbers)} of this report cannot be read, so its "
            "verdict may have been another."
        )


def _other_tests(own: Dossier, dossiers: Dossiers) -> tuple[list[OtherTest], list[OtherTest]]:
    """The sample's tests on such a rig: those before this one, and any later one that failed."""
    assert own.session is not None
    before, later, rig = [], [], TestKind.of(own)
    for other in dossiers:
        if other.key == own.key or not other.samples & own.samples:
            continue
        if rig and rig.is_like(TestKind.of(other)) and _has_had_trials(other):
            test = OtherTest.of(other, _verdicts(other))
            if _is_before(other, own.session):
                before.append(test)
            elif test.may_have_failed:
                later.append(test)
    return before, later


def _has_had_trials(dossier: Dossier) -> bool:
    records = [dossier.record, *(x.copy for x in dossier.differences)] if dossier.record else []
    entered = any(trials_of(event) for record in records for event in record.events)
    return entered or not records or any(x.report.get("n") != 0 for x in dossier.revisions)


def _day(dossier: Dossier) -> date:
    """The day of a test: the one that was given, or else that of its first trial."""
    if dossier.record:
        return dossier.record.tested.date()
    for heading in filter(None, (one.heading for one in reversed(dossier.revisions))):
        for text in (dict(heading.facts).get("Date", ""), heading.first_trial):
            with suppress(LanglieError):
                return read_date(text, "The date")
    return date.min


def _is_before(other: Dossier, session: Session) -> bool:
    """By the days of the two tests; and on one day, whether it began before this one closed."""
    if _day(other) != session.tested.date():
        return _day(other) < session.tested.date()
    return _is_entered_before(other, session)


def _is_entered_before(other: Dossier, session: Session) -> bool:
    first = other.record.events[:1] if other.record else ()
    return not (session.closed and first and first[0].time > session.closed)


def _verdicts(dossier: Dossier) -> list[str]:
    """Every verdict that a test has had, the one that it has now last."""
    verdicts = [*_unrecorded_verdicts(dossier), *dossier.issued_verdicts]
    unreported = [difference.copy for difference in dossier.differences]
    if session := dossier.record:
        latest = dossier.revisions[-1] if dossier.revisions else None
        is_reported = latest and latest.report.get("verdict") and not dossier.unreadable_revisions
        if not (latest and is_reported and dossier.ledger.describes(latest, session)):
            unreported.append(session)
    return [*verdicts, *filter(None, map(_verdict_now, unreported))]


def _unrecorded_verdicts(dossier: Dossier) -> list[str]:
    """The verdict at each earlier closing or interim report, if the ledger has lost any of them."""
    verdicts = list[str | None]()
    for session in filter(None, (dossier.record, *(x.copy for x in dossier.differences))):
        looks = [n for n, x in enumerate(session.events[:-1], 1) if x.event in ("closed", "issued")]
        checksums = {x.checksum for x in dossier.revisions if not (x.damaged or x.is_altered)}
        recorded = len(checksums - {checksum_of(session.document)}) if looks else 0
        if recorded < len(looks) or dossier.unreadable_revisions:
            verdicts += [_verdict_now(session.before(entry + 1)) for entry in looks]
    return [*filter(None, verdicts)]


def _verdict_now(session: Session) -> str | None:
    """By its requirements or, if those were removed, the ones that it began with."""
    if required := session.settings.require or settings_at_start(session).require:
        return verdict_of(RecordedTest.of_session(session).requiring(required))
    return None


def _how_many_named(tests: list[OtherTest]) -> int:
    return max(NAMED, min(sum(test.may_have_failed for test in tests), NAMED_FAILURES))


def _judged_again(tests: list[OtherTest], dossiers: Dossiers) -> list[OtherTest]:
    """The tests in rank. Each to be named gets today's verdict too, if its report is out of date.

    To judge them all again would take long where a sample is tested daily.
    """
    tests = sorted(tests, key=lambda test: test.rank)
    for index, test in enumerate(tests[: _how_many_named(tests)]):
        dossier = dossiers[test.key]
        if dossier.session and dossier.report_state.state == "out of date":
            now = filter(None, [_verdict_now(dossier.session)])
            tests[index] = OtherTest.of(dossier, [*test.verdicts, *now])
    return tests


def _tests_words(tests: list[OtherTest]) -> str:
    count = _how_many_named(tests)
    each, rest = [test.words for test in tests[:count]], tests[count:]
    if rest:
        failed = sum(Verdict.NOT_MET in test.verdicts for test in rest)
        each.append(f"and {len(rest):,} more" + f", {failed:,} of them NOT MET" * bool(failed))
    return "; ".join(each)


def _same_trials(own: Dossier, dossiers: Dossiers) -> list[str]:
    """A sentence if the imported trials are those of a test of another sample, or of none."""
    assert own.session is not None
    sources = {source.sha256 for source in imports(own.session)}
    if not sources or _changes_of_outcome(own.session) < TELLING_CHANGES:
        return []
    same = [
        OtherTest.of(other, _verdicts(other))
        for other in dossiers
        if other.key != own.key
        and not other.samples & own.samples
        and _held_trials(other, sources)
        and _is_entered_before(other, own.session)
    ]
    words = _tests_words(sorted(same, key=lambda test: test.rank))
    return [f"The imported trials are, shot for shot, those of another test: {words}."] * bool(same)


def _changes_of_outcome(session: Session) -> int:
    return sum(one.go != following.go for one, following in pairwise(session.trials))


def _held_trials(dossier: Dossier, hashes: set[str]) -> bool:
    """Whether a test has, or was reported with, the trials of one of these hashes."""
    held = {revision.report.get("sha256") for revision in dossier.revisions}
    return bool(hashes & (held | {dossier.record and data_hash(dossier.record.trials)}))


class Failures:
    """The tests in a folder that were issued as not met, by sample. It fits nothing."""

    def __init__(self, dossiers: Dossiers) -> None:
        self._dossiers, self._keys = dossiers, defaultdict[str, list[str]](list)
        self._found: dict[str, list[tuple[OtherTest, TestKind | None]]] = {}
        for dossier in dossiers:
            for sample in dossier.samples:
                self._keys[sample].append(dossier.key)

    def _of_sample(self, sample: str) -> list[tuple[OtherTest, TestKind | None]]:
        if sample not in self._found:
            tests = (self._dossiers[key] for key in self._keys[sample])
            self._found[sample] = [
                (OtherTest.of(one, one.issued_verdicts), TestKind.of(one))
                for one in tests
                if Verdict.NOT_MET in one.issued_verdicts or one.unreadable_revisions
            ]
        return self._found[sample]

    def untold(self, dossier: Dossier, revision: Revision) -> list[str]:
        """A sentence on the failed tests of its sample that a revision was not issued with."""
        rig, known = TestKind.of(dossier), {dossier.key, *revision.told}
        shared = [sample for sample in sorted(dossier.samples) if self._keys[sample][1:]]
        tests = {
            test.key: test
            for sample in shared
            for test, its_rig in self._of_sample(sample)
            if test.key not in known and rig and rig.is_like(its_rig)
        }
        words = _tests_words(sorted(tests.values(), key=lambda test: test.rank))
        return [f"This sample has another test on record: {words}."] * bool(tests)
