"""One test before the judge: on its own terms, which an option can tighten but never loosen."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from langlie_cli.analysis.fitted import FittedTest
from langlie_cli.analysis.limits import Limit, Limits
from langlie_cli.analysis.request import Request
from langlie_cli.fitting.batch import Array
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.verdict.judge import Ruling, judge
from langlie_cli.verdict.terms import Look, Terms, Verdict


class Hearing(NamedTuple):
    """A test, and the terms that it is judged on."""

    test: FittedTest
    terms: Terms
    table_limits: Limits | None  # a session is always judged by Bayes limits

    def rulings(self) -> list[Ruling]:
        curve_limit = self._table_limit if self.table_limits else None
        return judge(self.terms, self.test.subject.evidence, curve_limit)

    def _table_limit(self, p: float, side: int, tail: float) -> Array:
        assert self.table_limits is not None
        return np.array([self.table_limits.one_sided(p, side, tail).level])


class Decision(NamedTuple):
    """The ruling that stands on one requirement, and the hearing that it came from."""

    ruling: Ruling
    hearing: Hearing
    withheld: bool = False  # it is met on the test's own terms, but not as it was asked for

    @property
    def verdict(self) -> Verdict:
        return self.ruling.verdict()


def own_terms(request: Request) -> Terms:
    """A session's were fixed before its first shot. A table's curve is whatever was asked for."""
    subject, look = request.subject, request.subject.aims.look
    if look is Look.ONLY:
        return Terms(request.requirements, look, request.model, request.any_curve)
    return Terms(request.requirements, look, subject.model, subject.aims.any_curve)


def decisions(limits: Limits) -> list[Decision]:
    """A "met" on the test's own terms must also hold as the report was asked for."""
    request, terms = limits.request, own_terms(limits.request)
    table_limits = _table_limits(limits) if terms.look is Look.ONLY else None
    own = Hearing(FittedTest(request.subject.as_fired, terms.model), terms, table_limits)
    decided = [Decision(ruling, own) for ruling in own.rulings()]
    confidence = max(terms.confidence, request.analysis.confidence)
    stricter = replace(terms, confidence=confidence, any_curve=request.any_curve)
    asked = Hearing(limits.test, replace(stricter, model=request.model), table_limits)
    if asked.terms == terms and request.subject.as_fired is request.subject:
        return decided
    for index, ruling in enumerate(asked.rulings()):
        if decided[index].verdict == Verdict.MET and not ruling.met[0]:
            decided[index] = Decision(ruling._replace(not_met=np.array([False])), asked, True)
        elif decided[index].verdict == Verdict.MET and stricter != terms:
            decided[index] = Decision(ruling, asked)
    return decided


def _table_limits(limits: Limits) -> Limits:
    """The limits that a table quotes by default, or Bayes ones if those were named."""
    request = limits.request
    if request.analysis.interval in (None, "bayes") or not request.requirements:
        return limits
    return Limits(Request.of(request.subject, replace(request.analysis, interval=None)))


def limits_judged(request: Request) -> Iterator[Limit]:
    """The limits that a table's verdicts will need, so that they can be calibrated together."""
    terms = own_terms(request)
    if terms.look is Look.ONLY and not terms.is_too_early(len(request.subject.trials), exact=False):
        for one in (one for one in terms.requirements if one.p):
            yield from (Limit(Quantile(one.p or 0), x, terms.risk(one, False)) for x in (-1, 1))
