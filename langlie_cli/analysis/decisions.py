"""The verdicts on one real test, on its own terms. An option can tighten those, never loosen."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from langlie_cli.analysis.estimates.fitted_test import FittedTest
from langlie_cli.analysis.estimates.limits import Limit, Limits
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.designs.rule import Rule
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.verdict.judge import Ruling, is_settled, judge
from langlie_cli.verdict.terms import Look, Terms, Verdict, overall


class Assessment(NamedTuple):
    """A test, and the terms that it is judged on."""

    test: FittedTest
    terms: Terms
    table_limits: Limits | None  # a session is always judged by Bayes limits

    def rulings(self) -> list[Ruling]:
        curve_limit = self._table_limit if self.table_limits else None
        return judge(self.terms, self.test.recorded.evidence, curve_limit)

    def _table_limit(self, p: float, side: int, tail: float) -> Array:
        assert self.table_limits is not None
        return np.array([self.table_limits.one_sided(p, side, tail).level])


class Decision(NamedTuple):
    """The ruling that stands on one requirement, and the assessment that gave it."""

    ruling: Ruling
    assessment: Assessment
    withheld: bool = False  # met on the test's own terms, but not with the report's options

    @property
    def verdict(self) -> Verdict:
        return self.ruling.verdict()


def terms_of(spec: ReportSpec) -> Terms:
    """The test's own terms. A session's were fixed before its first shot; a table takes its curve
    from the options."""
    recorded, look = spec.recorded, spec.recorded.goals.look
    if look is Look.ONLY:
        return Terms(spec.requirements, look, spec.model, spec.any_curve)
    return Terms(spec.requirements, look, recorded.model, recorded.goals.any_curve)


def decisions(limits: Limits) -> list[Decision]:
    """A decision on each requirement. A "met" on the test's own terms stands only if it also holds
    under the report's model, scale and confidence."""
    spec, terms = limits.spec, terms_of(limits.spec)
    table_limits = _table_limits(limits) if terms.look is Look.ONLY else None
    as_fired = Assessment(FittedTest(spec.recorded.as_fired, terms.model), terms, table_limits)
    decided = [Decision(ruling, as_fired) for ruling in as_fired.rulings()]
    confidence = max(terms.confidence, spec.analysis.confidence)
    stricter = replace(terms, confidence=confidence, any_curve=spec.any_curve)
    as_reported = Assessment(limits.test, replace(stricter, model=spec.model), table_limits)
    if as_reported.terms == terms and spec.recorded.as_fired is spec.recorded:
        return decided
    for index, ruling in enumerate(as_reported.rulings()):
        if decided[index].verdict == Verdict.MET and not ruling.met[0]:
            decided[index] = Decision(ruling._replace(not_met=np.array([False])), as_reported, True)
        elif decided[index].verdict == Verdict.MET and stricter != terms:
            decided[index] = Decision(ruling, as_reported)
    return decided


def _table_limits(limits: Limits) -> Limits:
    """The limits that a table quotes by default, or Bayes ones if those were named."""
    spec = limits.spec
    if spec.analysis.interval in (None, "bayes") or not spec.requirements:
        return limits
    return Limits(ReportSpec.of(spec.recorded, replace(spec.analysis, interval=None)))


def limits_for_verdicts(spec: ReportSpec) -> Iterator[Limit]:
    """The limits that a table's verdicts will need, so that they can be calibrated together."""
    terms = terms_of(spec)
    if terms.look is Look.ONLY and not terms.is_too_early(len(spec.recorded.trials), exact=False):
        for requirement in terms.requirements:
            if requirement.p:
                risk = terms.risk(requirement, exact=False)
                yield from (Limit(Quantile(requirement.p), side, risk) for side in (-1, 1))


def is_test_settled(recorded: RecordedTest, rule: Rule, complete: bool) -> bool:
    """Whether a running test can stop, by the very rulings that its report would give."""
    spec = ReportSpec.of(recorded, AnalysisOptions())
    rulings = [decision.ruling for decision in decisions(Limits(spec))]
    return bool(is_settled(terms_of(spec), recorded.evidence, rulings, rule, complete)[0])


def verdict_of(recorded: RecordedTest) -> Verdict | None:
    """The verdict that a test has now, on its own terms."""
    limits = Limits(ReportSpec.of(recorded, AnalysisOptions()))
    return overall(decision.verdict for decision in decisions(limits))
