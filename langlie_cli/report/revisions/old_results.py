"""The result of a report that version 1.0.0 or 1.1.0 issued. They kept only its text."""

import re

from langlie_cli.analysis.wording.headline import StatedResult
from langlie_cli.report.revisions.ledger import Ledger, Revision, content_of

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"
_BOX = re.compile(r"\ASensitivity test: [^┌]*┌─+┐\n((?:│ .*│\n)+)└─+┘")
_MADE = re.compile(r"^Made by langlie 1\.[01]\.0\s*\Z", re.MULTILINE)
_INTERVAL = re.compile(r"([\d.]+)% (interval|limits, each one-sided): (.+?)(,|, if\b.*)?")


def earlier_result(ledger: Ledger, revision: Revision, unit: str) -> StatedResult | None:
    """The answer in the box at its top, with the numbers as they were printed."""
    content = content_of(ledger.kept(revision.number, "txt")) or content_of(ledger.beside("txt"))
    text = content.decode("utf-8-sig", "replace").replace("\r\n", "\n")
    if not ((box := _BOX.match(text)) and _MADE.search(text)):
        return None
    headline, second, *_ = *(line.strip("│ ") for line in box[1].splitlines()), ""
    name, _, words = headline.partition(": ") if ": " in headline else ("Result", "", headline)
    ending = re.escape(f" {unit}") if unit else ""
    level = re.fullmatch(rf"({_NUMBER}){ending}( \(.*)?", words)
    found = StatedResult(name, words, float(level[1]) if level else None, unit=unit)
    if not (interval := _INTERVAL.fullmatch(second)):
        return found
    ends = re.fullmatch(rf"({_NUMBER}) to ({_NUMBER}){ending}", interval[3])
    return found._replace(
        low=float(ends[1]) if ends else None,
        high=float(ends[2]) if ends else None,
        interval=interval[3],
        confidence=round(float(interval[1]) / 100, 12),
        one_sided=interval[2] != "interval",
        condition="if sigma is at most what its report states" if interval[4] else "",
    )
