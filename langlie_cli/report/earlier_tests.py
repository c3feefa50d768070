"""The other tests of a sample, which whoever signs this one must know of."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import numbered, same_unit
from langlie_cli.report.dossier import Dossier, Dossiers
from langlie_cli.report.past_verdicts import all_verdicts, verdict_now
from langlie_cli.report.revisions.ledger import Revision
from langlie_cli.session.corrections import imports
from langlie_cli.session.state import Session, data_hash, read_date, trials_of
from langlie_cli.verdict.terms import Verdict

NAMED = 3  # tests; any more are only counted, unless they failed
NAMED_FAILURES = 12
# With fewer changes between go and no-go, two lots may well give the same trials by chance.
TELLING_CHANGES = 8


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


def other_tests(own: Dossier, dossiers: Dossiers) -> tuple[list[OtherTest], list[OtherTest]]:
    """The sample's tests on such a rig: those before this one, and any later one that failed."""
    assert own.session is not None
    before, later, rig = [], [], TestKind.of(own)
    for other in dossiers:
        if other.key == own.key or not other.samples & own.samples:
            continue
        if rig and rig.is_like(TestKind.of(other)) and _has_had_trials(other):
            test = OtherTest.of(other, all_verdicts(other))
            if _is_before(other, own.session):
                before.append(test)
            elif test.may_have_failed:
                later.append(test)
    return _judged_again(before, dossiers), _judged_again(later, dossiers)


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
            now = filter(None, [verdict_now(dossier.session)])
            tests[index] = OtherTest.of(dossier, [*test.verdicts, *now])
    return tests


def tests_words(tests: list[OtherTest]) -> str:
    count = _how_many_named(tests)
    each, rest = [test.words for test in tests[:count]], tests[count:]
    if rest:
        failed = sum(Verdict.NOT_MET in test.verdicts for test in rest)
        each.append(f"and {len(rest):,} more" + f", {failed:,} of them NOT MET" * bool(failed))
    return "; ".join(each)


def tests_with_same_trials(own: Dossier, dossiers: Dossiers) -> list[OtherTest]:
    """The tests, not of this sample by name, whose very trials were imported into this one."""
    assert own.session is not None
    sources = {source.sha256 for source in imports(own.session)}
    if not sources or _changes_of_outcome(own.session) < TELLING_CHANGES:
        return []
    same = [
        OtherTest.of(other, all_verdicts(other))
        for other in dossiers
        if other.key != own.key
        and not other.samples & own.samples
        and _held_trials(other, sources)
        and _is_entered_before(other, own.session)
    ]
    return sorted(same, key=lambda test: test.rank)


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
        words = tests_words(sorted(tests.values(), key=lambda test: test.rank))
        return [f"This sample has another test on record: {words}."] * bool(tests)
