"""A report's all-fire and no-fire levels. Each is the very limit that a verdict would rest on."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from langlie_cli.analysis.decisions import Decision
from langlie_cli.analysis.estimates.estimate import Bound
from langlie_cli.analysis.options import ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.requirements.requirement import Criterion, Requirement
from langlie_cli.verdict.judge import safety_level
from langlie_cli.verdict.limit import OneSidedLimit
from langlie_cli.verdict.terms import Look, Terms


class Tail(NamedTuple):
    """A point of the curve whose safety level is wanted, and what it is to be judged on."""

    kind: str  # "no-fire" or "all-fire"
    p: float
    recorded: RecordedTest
    terms: Terms
    stated_sigma: float | None

    def limit(self) -> OneSidedLimit:
        point = Requirement("", "", "point", Criterion(), self.p, stated_sigma=self.stated_sigma)
        return safety_level(self.terms, self.recorded.evidence, point)

    def on(self, recorded: RecordedTest, model: str) -> "Tail":
        """The same tail under just that curve and scale. A bound on σ holds on its own scale
        only."""
        stated_sigma = self.stated_sigma if recorded.rig.log == self.recorded.rig.log else None
        terms = replace(self.terms, model=model, any_curve=False)
        return Tail(self.kind, self.p, recorded, terms, stated_sigma)

    def bound(self) -> Bound:
        method, level = quoted = self.limit()
        on_any_curve = self._replace(terms=replace(self.terms, any_curve=True))
        return Bound(
            kind=self.kind,
            p=self.p,
            confidence=self.terms.confidence,
            level=level,
            method=method,
            possible=not (self.recorded.positive and -math.inf < level < 0),
            quoted=quoted,
            any_curve=level if self.terms.any_curve else on_any_curve.limit().level,
        )


def tails_of(spec: ReportSpec, decided: Sequence[Decision]) -> list[Tail]:
    """The report's tails. One that has a requirement is judged as that was, and any other as at a
    planned look."""
    usual = Terms((), Look.PLANNED, spec.model, spec.any_curve, spec.analysis.confidence)
    tails = {x: Tail(*x, spec.recorded, usual, spec.recorded.stated_sigma) for x in spec.tails}
    for ruling, recorded, terms, _ in reversed(decided):  # so that the first on a point stands
        required = ruling.requirement
        if required.p and (point := (str(required.kind), required.p)) in tails:
            own_terms = replace(terms, confidence=required.confidence or terms.confidence)
            tails[point] = Tail(*point, recorded, own_terms, required.stated_sigma)
    return list(tails.values())
