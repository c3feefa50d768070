"""The result of an issued report, as `list` and `summary` quote it. Nothing is fitted again.

Where a point of the curve has a requirement, they quote the limit that was judged and no rival.
"""

import re
from typing import Any, NamedTuple

from langlie_cli.analysis.recorded import names_of
from langlie_cli.analysis.stated_result import StatedResult
from langlie_cli.notation import percent
from langlie_cli.report.revisions.ledger import Ledger, Revision, content_of
from langlie_cli.session.state import Session

SILENT_ON_SIDES = ("1.2.0", "1.3.0")  # the versions that did not call a judged limit one-sided

# In the text of a report by version 1.0.0 or 1.1.0.
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"
_BOX = re.compile(r"\ASensitivity test: [^┌]*┌─+┐\n((?:│ .*│\n)+)└─+┘")
_MADE = re.compile(r"^Made by langlie 1\.[01]\.0\s*\Z", re.MULTILINE)
_INTERVAL = re.compile(r"([\d.]+)% (interval|limits, each one-sided): (.+?)(,|, if\b.*)?")


class Judged(NamedTuple):
    """What a report found on one requirement."""

    name: str  # of its point of the curve, such as "All-fire (99.9%)"; else empty
    p: float | None
    found: str
    is_limit: bool
    basis: str
    condition: str

    @property
    def in_brief(self) -> str:
        return ", ".join(
            filter(None, (self.found + " (one-sided)" * self.is_limit, self.condition))
        )

    @property
    def in_full(self) -> str:
        return ", ".join(filter(None, (self.found, self.basis, self.condition)))


class IssuedResult(NamedTuple):
    stated: StatedResult  # as in the report's JSON
    shown: StatedResult  # less the rivals of any judged limit; with no `words` if it is one itself
    judged: list[Judged]
    p: float  # the chance of a go that `stated` is about, if it is a point of the curve

    @property
    def limits(self) -> list[str]:
        """Each judged limit under its name, unless it is a limit on the result shown."""
        is_shown = self.p if self.shown.level is not None else None
        return [
            one.in_brief if one.p == is_shown else f"{one.name}: {one.in_brief}"
            for one in sorted(self.judged, key=lambda one: one.p != is_shown)
            if one.p and (one.is_limit or not self.shown.words)
        ]

    @property
    def in_brief(self) -> str:
        """For a list. The estimate of a tail is no safe level, so it gives way to any that is."""
        shown = self.shown
        if self.p != 0.5 and shown.also:
            return "; ".join(self.limits or shown.also)
        return "; ".join(
            filter(None, [shown.words and f"{shown.name}: {shown.words}", *self.limits])
        )


def issued_result(ledger: Ledger, revision: Revision, session: Session) -> IssuedResult | None:
    """None if the result cannot be read."""
    if not (stated := _stated(ledger, revision, session.rig.unit)):
        return None
    report = revision.report
    judged = [_judged(session, x, report["version"]) for x in report.get("requirements", ())]
    points = {one.p for one in judged if one.p}
    target = session.setup.target
    p = target if any(x["p"] == target for x in report.get("quantiles", ())) else 0.5
    # `also` ends with an entry for each of the report's bounds.
    bounds = [bound["p"] for bound in report.get("bounds", ())]
    about = ([None] * len(stated.also) + bounds)[len(bounds) :]
    shown = stated._replace(
        also=[x for x, its in zip(stated.also, about, strict=True) if its not in points]
    )
    is_estimate = stated.level is not None or stated.interval
    if is_estimate and p != 0.5 and points - {0.5}:
        shown = StatedResult("", "", unit=stated.unit, also=shown.also, remarks=stated.remarks)
    elif stated.interval and p in points:
        shown = shown._replace(
            low=None, high=None, interval="", confidence=None, one_sided=False, condition=""
        )
    return IssuedResult(stated, shown, judged, p)


def _judged(session: Session, fields: dict[str, Any], version: str) -> Judged:
    requirement = session.requirement(fields["text"])
    p, name = requirement.p, ""
    if p and requirement.kind in ("all-fire", "no-fire"):
        name = f"{requirement.kind.capitalize()} level ({percent(p)})"
    elif p:
        name = names_of(session.rig, session.settings.rig, [requirement]).point(p)
    is_limit = bool(fields["confidence"]) and fields["level"] is not None
    sides = "one-sided" if is_limit and version in SILENT_ON_SIDES else ""
    basis = ", ".join(filter(None, (sides, fields.get("basis"))))
    found = fields.get("found", fields["reason"])
    return Judged(name, p, found, is_limit, basis, fields.get("condition", ""))


def _stated(ledger: Ledger, revision: Revision, unit: str) -> StatedResult | None:
    if not revision.code:
        return _result_from_text(ledger, revision, unit)
    if not (fields := revision.report.get("result")):
        return None
    return StatedResult(**{k: x for k, x in fields.items() if k in StatedResult._fields})


def _result_from_text(ledger: Ledger, revision: Revision, unit: str) -> StatedResult | None:
    """The result of a report by version 1.0.0 or 1.1.0, which kept only its text.

    It is read from the box at the top, with the numbers as they were printed.
    """
    content = content_of(ledger.kept(revision.number, "txt")) or content_of(ledger.beside("txt"))
    text = content.decode("utf-8-sig", "replace").replace("\r\n", "\n")
    if not ((box := _BOX.match(text)) and _MADE.search(text)):
        return None
    headline, second, *_ = *(line.strip("│ ") for line in box[1].splitlines()), ""
    name, _, words = headline.partition(": ") if ": " in headline else ("Result", "", headline)
    ending = re.escape(f" {unit}") if unit else ""
    level = re.fullmatch(rf"({_NUMBER}){ending}( \(.*)?", words)
    result = StatedResult(name, words, float(level[1]) if level else None, unit=unit)
    if not (interval := _INTERVAL.fullmatch(second)):
        return result
    ends = re.fullmatch(rf"({_NUMBER}) to ({_NUMBER}){ending}", interval[3])
    return result._replace(
        low=float(ends[1]) if ends else None,
        high=float(ends[2]) if ends else None,
        interval=interval[3],
        confidence=round(float(interval[1]) / 100, 12),
        one_sided=interval[2] != "interval",
        condition="if sigma is at most what its report states" if interval[4] else "",
    )
