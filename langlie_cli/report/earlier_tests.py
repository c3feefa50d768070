"""The other tests of a sample, which whoever signs this one must know of."""

from dataclasses import replace
from itertools import groupby

from langlie_cli.analysis.decisions import verdict_of
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.notation import same_unit
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.session.corrections import imports
from langlie_cli.session.planned_look import settings_at_start
from langlie_cli.session.session_filter import loose_key
from langlie_cli.session.state import Session, data_hash
from langlie_cli.session.store import Store
from langlie_cli.verdict.terms import Verdict

NAMED = 3  # tests; any more are only counted


def with_earlier_tests(recorded: RecordedTest, store: Store) -> RecordedTest:
    """Add a sentence on the other tests of this sample and rig that began before this one ended.

    The sentence is an alert if any of those was not met, and otherwise a caveat.
    """
    session = recorded.session
    if session is None or not (session.settings.sample or imports(session)):
        return recorded
    earlier = [other for other in store.contents().sessions if _is_earlier_test(other, session)]
    if not earlier:
        return recorded
    archive = Archive(store)
    tests = [(other, _verdicts(other, archive)) for other in earlier]
    # Those that failed come first, and then the latest.
    tests.sort(key=lambda test: (set(test[1]) <= {Verdict.MET}, -test[0].tested.timestamp()))
    each = [
        f"{other.name}, {other.tested:%Y-%m-%d}, "
        + (" and then ".join(map(str.upper, verdicts)) or "no verdict")
        for other, verdicts in tests[:NAMED]
    ]
    each += [f"and {len(tests) - NAMED:,} more"] if tests[NAMED:] else []
    sentence = f"This sample was tested before: {'; '.join(each)}."
    if set(tests[0][1]) <= {Verdict.MET}:
        return replace(recorded, caveats=(*recorded.caveats, sentence))
    return replace(recorded, alerts=(*recorded.alerts, sentence))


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
