"""Which corrections page 1 names: the test is judged again without each of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from langlie_cli.analysis.estimates.limits import Limits
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.wording.digits import Digits
from langlie_cli.analysis.wording.headline import result_words
from langlie_cli.analysis.wording.judgements import Judgement, judgements
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.notation import listed, with_unit
from langlie_cli.session.corrections import Correction, corrections, without
from langlie_cli.verdict.terms import overall

IN_FULL = 3  # alerts, and likewise caveats; any more are only counted


class Conclusion(NamedTuple):
    """A test's verdicts on its own terms, and its headline result."""

    judged: tuple[Judgement, ...]
    headline: str


def correction_caveats(spec: ReportSpec) -> tuple[list[str], list[str]]:
    """The alerts, on corrections that change a verdict; and the caveats, on any others that change
    the headline or are always told. A wrong key is left to page 2, unless it changes a verdict or
    a limiting level."""
    recorded = spec.recorded.on_own_scale
    if not (made := corrections(recorded.session) if recorded.session else []):
        return [], []
    actual, alerts, caveats = _conclusion(recorded), [], []
    has_limiting_level, wrong_keys = recorded.design_result and recorded.design_result.limiting, 0
    for correction in made:
        otherwise = "If it had counted" if correction.removed else "Without that change"
        other = _without(recorded, [correction])
        uncorrected = _conclusion(other) if other else actual
        if change := _verdict_change(actual, uncorrected):
            alerts.append(f"{correction.words} {otherwise}, {change}.")
        elif correction.is_wrong_key and not has_limiting_level:
            wrong_keys += 1
        elif uncorrected.headline != actual.headline:
            caveats.append(f"{correction.words} {otherwise}: {uncorrected.headline}.")
        elif correction.always_told:
            caveats.append(correction.words)
    if wrong_keys > IN_FULL:
        caveats.append(f"{wrong_keys:,} outcomes were entered and taken back. Page 2 lists them.")
    together = _without(recorded, made) if made[1:] and actual.judged and not alerts else None
    if together and (change := _verdict_change(actual, _conclusion(together))):
        alerts.append(f"Without all {len(made):,} corrections that page 2 lists, {change}.")
    return _shortened(alerts, ", and each one changes the verdict"), _shortened(caveats, "")


def _shortened(sentences: list[str], ending: str) -> list[str]:
    if len(sentences) <= IN_FULL:
        return sentences
    more = len(sentences) - IN_FULL + 1
    return [*sentences[: IN_FULL - 1], f"Page 2 lists {more:,} more such corrections{ending}."]


def _without(recorded: RecordedTest, undone: Sequence[Correction]) -> RecordedTest | None:
    """The test without these corrections, at the same look; None if it would be no different."""
    assert recorded.session is not None
    trials, settings = without(recorded.session, undone)
    rig = replace(recorded.rig, mass=settings.get("mass", recorded.rig.mass))
    stated_sigma = settings.get("sigma_at_most", recorded.stated_sigma)
    other = replace(recorded, all_trials=tuple(trials), rig=rig, stated_sigma=stated_sigma)
    other = other.requiring(settings.get("require", recorded.goals.require))
    same_trials = [x[1:3] for x in other.trials] == [x[1:3] for x in recorded.trials]
    return None if same_trials and not settings else other


def _conclusion(recorded: RecordedTest) -> Conclusion:
    limits = Limits(ReportSpec.of(recorded, AnalysisOptions(interval="bayes")))
    return Conclusion(judgements(limits.spec), _headline(limits))


def _headline(limits: Limits) -> str:
    test, recorded = limits.test, limits.test.recorded
    if headline := recorded.headline:
        moments = recorded.design_moments
        if headline.stands_alone and recorded.stage and not recorded.stage.complete:
            return headline.lines[0].rstrip(".")  # how far an unfinished test has come
        return headline.text + (f", {moments.s_words}" if moments else "")
    if not test.shows_a_curve:
        return result_words(recorded)
    quoted = limits.estimate(Quantile(recorded.target)).quoted
    level = Digits.of_level(test, quoted)(quoted.estimate)
    return f"{recorded.names.point(recorded.target)} = {with_unit(level, recorded.rig.unit)}"


def _verdict_change(actual: Conclusion, other: Conclusion) -> str:
    """A clause on the verdicts that would differ; empty if none would."""
    now = {x.text: x.verdict for x in actual.judged}
    whole = overall(x.verdict for x in actual.judged)
    changed = (x for x in other.judged if x.verdict != now.get(x.text, whole))
    return listed((f"{x.understood} would be {x.verdict.upper()}" for x in changed), 3)
