"""A test's median set beside that of its reference, as `compare` would. It decides nothing."""

from typing import Any, NamedTuple

from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest, Reference
from langlie_cli.analysis.several.difference import MedianDifference, median_difference
from langlie_cli.notation import MIN_STEP
from langlie_cli.simulation.workers import Workers


class BesideReference(NamedTuple):
    reference: Reference
    difference: MedianDifference | None = None  # None unless both tests found a median

    def to_dict(self) -> dict[str, Any]:
        fields = {name: x for name, x in self.reference._asdict().items() if name != "recorded"}
        numbers = self.difference.to_dict() if self.difference else {}
        return fields | {"difference": None, "ratio": None} | numbers


def beside_reference(spec: ReportSpec, workers: Workers) -> BesideReference | None:
    """A ratio takes a log scale, so both tests are fitted on one wherever their levels allow."""
    if (reference := spec.recorded.reference) is None:
        return None
    if reference.recorded is None:
        return BesideReference(reference)
    pair = reference.recorded, spec.recorded.on_own_scale
    log = all(one.positive and one.levels.min(initial=1) >= MIN_STEP for one in pair)
    model = spec.analysis.model or reference.recorded.model
    if not all(_has_a_median(one, model) for one in pair):
        return BesideReference(reference)
    a, b = (FittedTest(one.on_scale(log), model) for one in pair)
    analysis = AnalysisOptions(confidence=spec.analysis.confidence, model=model)
    difference = median_difference(a, b, analysis, workers)
    return BesideReference(reference, difference if difference.quoted.method else None)


def _has_a_median(recorded: RecordedTest, model: str) -> bool:
    """Whether its report gives one. That of a threshold test gives a limiting level instead."""
    test = FittedTest(recorded, model)
    is_screening = recorded.headline and recorded.headline.stands_alone
    return bool(test.shows_a_curve and not (is_screening or test.is_unlocated or test.median_side))
