"""The other tests of a sample, which whoever signs this one must know of."""

from dataclasses import replace
from itertools import groupby, takewhile
from pathlib import Path

from langlie_cli.analysis.decisions import verdict_of
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.notation import counted, same_unit
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.session.corrections import imports
from langlie_cli.session.planned_look import settings_at_start
from langlie_cli.session.session_filter import loose_key
from langlie_cli.session.state import Session, data_hash, trials_of
from langlie_cli.session.store import Store
from langlie_cli.verdict.terms import Verdict

NAMED = 3  # tests; any more are only counted


def with_earlier_tests(recorded: RecordedTest, store: Store) -> RecordedTest:
    """Add what the rest of the folder says: trials of this test that its file lacks, and the other
    tests of its sample and rig, deleted ones too, that began before it ended.

    The sentence on those is an alert if any was not met, and otherwise a caveat.
    """
    if (session := recorded.session) is None:
        return recorded
    sessions, copies, _ = store.contents()
    files = [(x, store.path(x.name)) for x in (*sessions, *(copy for copy, _ in copies))]
    spares = store.spare_copies()
    if lacking := _trials_lacking(session, [*files, *spares]):
        recorded = replace(recorded, alerts=(*recorded.alerts, lacking))
    by_identity = {x.identity: x for x in (*(spare for spare, _ in spares), *sessions)}
    earlier = [other for other in by_identity.values() if _is_earlier_test(other, session)]
    if not earlier:
        return recorded
    archive = Archive(store)
    tests = [(other, _verdicts(other, archive)) for other in earlier]
    # Those that failed come first, and then the latest.
    tests.sort(key=lambda test: (set(test[1]) <= {Verdict.MET}, -test[0].tested.timestamp()))
    each = [
        f"{other.name}{'' if other in sessions else ' (deleted)'}, {other.tested:%Y-%m-%d}, "
        + (" and then ".join(map(str.upper, verdicts)) or "no verdict")
        for other, verdicts in tests[:NAMED]
    ]
    each += [f"and {len(tests) - NAMED:,} more"] if tests[NAMED:] else []
    sentence = f"This sample was tested before: {'; '.join(each)}."
    if set(tests[0][1]) <= {Verdict.MET}:
        return replace(recorded, caveats=(*recorded.caveats, sentence))
    return replace(recorded, alerts=(*recorded.alerts, sentence))


def _trials_lacking(session: Session, files: list[tuple[Session, Path]]) -> str:
    """A sentence on the outcomes that another file of the same test holds; empty if none does."""
    for other, path in files:
        if other.identity == session.identity:
            pairs = zip(other.events, session.events, strict=False)
            shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
            if count := sum(len(trials_of(event)) for event in other.events[shared:]):
                return (
                    f"This record lacks {counted(count, 'outcome')} that another copy of it holds: "
                    f"{path.name}. An older file may have been put in its place."
                )
    return ""


def _is_earlier_test(other: Session, session: Session) -> bool:
    """Whether `other` began before `session` closed, and tested the same sample on the same rig.

    Any name that either sample has had counts. So does a test whose very trials were imported.
    """
    if other.identity == session.identity or not other.trials:
        return False
    if session.closed and other.events[0].time > session.closed:
        return False
    names, other_names = ({*map(loose_key, x.sample_names)} - {""} for x in (session, other))
    rig, other_rig = session.settings.rig, other.settings.rig
    if rig and other_rig:
        same_rig = rig.name == other_rig.name
    else:
        same_rig = same_unit(session.rig.unit, other.rig.unit)
    is_source = any(source.sha256 == data_hash(other.trials) for source in imports(session))
    return bool(names & other_names and same_rig) or is_source


def _verdicts(session: Session, archive: Archive) -> list[str]:
    """The verdicts issued for a session, in order, and then its present one if that differs."""
    standing = (ledger := archive.ledger_of(session)).standing(session)
    verdicts = [revision.report.get("verdict") for revision in ledger.revisions()]
    required = session.settings.require or settings_at_start(session).require
    if required and (standing.state != "current" or not any(verdicts)):
        verdicts.append(verdict_of(RecordedTest.of_session(session).requiring(required)))
    return [verdict for verdict, _ in groupby(filter(None, verdicts))]
