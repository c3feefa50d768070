"""What a page 1 must say beyond the test's own file, from the rest of its folder."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from langlie_cli.analysis.decisions import verdict_of
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest, Reference
from langlie_cli.notation import listed, numbered, quoted
from langlie_cli.report.dossier import Difference, Dossier, Dossiers
from langlie_cli.report.earlier_tests import NAMED, other_tests, tests_with_same_trials, tests_words
from langlie_cli.report.past_verdicts import unrecorded_verdicts, verdict_now
from langlie_cli.report.reference import reference_of
from langlie_cli.report.revisions.ledger import Revision
from langlie_cli.session.copies import entries_words
from langlie_cli.session.past_imports import doubt_codes
from langlie_cli.session.state import data_hash
from langlie_cli.session.store import SPARES
from langlie_cli.verdict.terms import Verdict


class Background(NamedTuple):
    """Sentences for page 1, and the result of any reference."""

    alerts: list[str]
    caveats: list[str]
    told: list[str]  # the keys of the copies, failed tests and doubts that page 1 tells of
    reference: Reference | None

    def added_to(self, recorded: RecordedTest) -> RecordedTest:
        alerts, caveats = (*recorded.alerts, *self.alerts), (*recorded.caveats, *self.caveats)
        return replace(recorded, alerts=alerts, caveats=caveats, reference=self.reference)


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
    told = [*(difference.key for difference in own.differences), *doubt_codes(recorded.session)]
    background = Background(alerts, [], told, reference_of(recorded.session, dossiers))
    for tests, when in zip(other_tests(own, dossiers), ("before", "again later"), strict=True):
        if tests:
            sentence = f"This sample was tested {when}: {tests_words(tests)}."
            (background.caveats if all(x.is_clear for x in tests) else alerts).append(sentence)
            background.told.extend(test.key for test in tests if test.may_have_failed)
    if same := tests_with_same_trials(own, dossiers):
        alerts.append(
            f"The imported trials are, shot for shot, those of another test: {tests_words(same)}."
        )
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
    verdict = verdict_now(copy)
    return (
        f"This record lacks {entries_words(entries)} that {holder} holds."
        + (f" By that copy, the verdict is {verdict.upper()}." if verdict else "")
        + " An older file may have been put in its place." * is_spare
    )


def _own_past(own: Dossier, recorded: RecordedTest, analysis: AnalysisOptions) -> Iterator[str]:
    failed = own.failed_revisions
    has_failed = failed or Verdict.NOT_MET in unrecorded_verdicts(own)
    if has_failed and verdict_of(recorded, analysis) != Verdict.NOT_MET:
        when = f"in {numbered('revision', failed)}" if failed else "at an earlier closing"
        yield f"The verdict on this test was NOT MET {when}."
    if not own.differences and (lost := _revisions_of_other_trials(own)):
        verdict = lost[-1].report.get("verdict")
        yield (
            f"Revision {lost[-1].number}{f' ({verdict.upper()})' if verdict else ''} was issued on "
            "other trials than this record shows for it. An older file may have been put in its "
            "place, before or since."
        )
    if numbers := own.unreadable_revisions:
        yield (
            f"The record of {numbered('revision', numbers)} of this report cannot be read, so its "
            "verdict is not known."
        )


def _revisions_of_other_trials(own: Dossier) -> list[Revision]:
    """The final reports whose trials are not those of any closing of the session.

    They are all that is left of the lost entries, if the spare copy was put back with the file.
    """
    final = [x for x in own.revisions if x.heading and x.heading.closed and x.report]
    if not (final and (session := own.session)):
        return []
    closings = (entry for entry, x in enumerate(session.events, 1) if x.event == "closed")
    closed_on = {data_hash(session.before(entry + 1).trials) for entry in closings}
    return [revision for revision in final if revision.report["sha256"] not in closed_on]
