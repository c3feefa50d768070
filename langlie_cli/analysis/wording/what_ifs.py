"""The one rule for corrections: judge the test again without each, and say what would differ."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from langlie_cli.analysis.estimates.limits import Limits
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.analysis.wording.digits import Digits
from langlie_cli.analysis.wording.headline import result_words
from langlie_cli.analysis.wording.judgements import Judgement, judgements
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.notation import listed, with_unit
from langlie_cli.session.corrections import Correction, corrections, without
from langlie_cli.verdict.terms import Verdict, overall

IN_FULL = 3  # corrections of each weight; any more are only counted


class Outcome(NamedTuple):
    """What a test comes to, on its own terms."""

    judged: tuple[Judgement, ...]
    headline: str

    @property
    def verdicts(self) -> list[Verdict]:
        return [one.verdict for one in self.judged]


def on_corrections(spec: ReportSpec) -> tuple[list[str], list[str]]:
    """Sentences on the corrections that the verdict hangs on, and on those others that change the
    headline or are always told."""
    recorded = spec.recorded.as_fired
    if not (made := corrections(recorded.session) if recorded.session else []):
        return [], []
    actual, alerts, caveats = _outcome(recorded, spec), [], []
    for correction in made:
        other = _without(recorded, [correction])
        outcome = _outcome(other, spec) if other else actual
        if change := _verdict_change(actual, outcome):
            alerts.append(f"{correction.words} Without that, {change}.")
        elif outcome.headline != actual.headline:
            caveats.append(f"{correction.words} Without that: {outcome.headline}.")
        elif correction.always_told:
            caveats.append(correction.words)
    together = _without(recorded, made) if made[1:] and actual.judged and not alerts else None
    if together and (change := _verdict_change(actual, _outcome(together, spec))):
        alerts.append(f"Without all {len(made):,} corrections that page 2 lists, {change}.")
    return _shortened(alerts, ", and the verdict hangs on each"), _shortened(caveats, "")


def _shortened(sentences: list[str], weight: str) -> list[str]:
    if len(sentences) <= IN_FULL:
        return sentences
    more = len(sentences) - IN_FULL + 1
    return [*sentences[: IN_FULL - 1], f"Page 2 lists {more:,} more such corrections{weight}."]


def _without(recorded: RecordedTest, undone: Sequence[Correction]) -> RecordedTest | None:
    """The test without these corrections, at the same look; None if it would be no different."""
    assert recorded.session is not None
    trials, settings = without(recorded.session, undone)
    rig = replace(recorded.rig, mass=settings.get("mass", recorded.rig.mass))
    other = replace(recorded, all_trials=tuple(trials), rig=rig)
    other = other.requiring(settings.get("require", recorded.goals.require))
    same_trials = [x[1:3] for x in other.trials] == [x[1:3] for x in recorded.trials]
    return None if same_trials and not settings else other


def _outcome(recorded: RecordedTest, spec: ReportSpec) -> Outcome:
    recorded = recorded.requiring([*recorded.goals.require, *spec.analysis.require])
    limits = Limits(ReportSpec.of(recorded, AnalysisOptions(interval="bayes")))
    return Outcome(judgements(limits), _headline(limits))


def _headline(limits: Limits) -> str:
    test, recorded = limits.test, limits.test.recorded
    if own := recorded.headline:
        moments = recorded.design_result.moments if recorded.design_result else None
        if own.stands_alone and recorded.stage and not recorded.stage.complete:
            return own.lines[0].rstrip(".")  # how far an unfinished test has come
        return own.text + (f", {moments.s_words}" if moments and moments.s >= 0 else "")
    if not test.shows_a_curve:
        return result_words(recorded)
    quoted = limits.estimate(Quantile(recorded.target)).quoted
    level = Digits.of_level(test, quoted)(quoted.estimate)
    return f"{recorded.names.point(recorded.target)} = {with_unit(level, recorded.rig.unit)}"


def _verdict_change(actual: Outcome, other: Outcome) -> str:
    """A clause on the verdicts that would differ; empty if none would."""
    now = {one.text: one.verdict for one in actual.judged}
    whole = overall(actual.verdicts)
    return listed(
        (
            f"{one.understood} would be {one.verdict.upper()}"
            for one in other.judged
            if one.verdict != now.get(one.text, whole)
        ),
        3,
    )
