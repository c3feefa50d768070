"""The issued results in a folder, as the ledgers hold them. Nothing is fitted again."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from langlie_cli.analysis.recorded_test import names_of
from langlie_cli.analysis.stated_result import StatedResult
from langlie_cli.report.revisions.ledger import Archive, Ledger, Revision, content_of
from langlie_cli.session.planned_look import settings_at_start
from langlie_cli.session.session_filter import SessionFilter
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

# Why a test has no result here.
LEFT_OUT = {
    "open": "is still open",
    "reopened": "is open again, so its report is OUT OF DATE",
    "out of date": "has a report that is OUT OF DATE: `langlie close NAME` issues another",
    "no report": "is closed, but has no report: `langlie close NAME` issues it",
    "altered": "has a ledger that was changed: `langlie report NAME --save` issues it anew",
    "not read": "has a report that cannot be read: `langlie report NAME --save` issues it anew",
}
COLUMNS = (
    "session",
    "tested",
    "sample",
    "test",
    "rig",
    "method",
    "result",
    "as stated",
    "level",
    "low",
    "high",
    "unit",
    "confidence",
    "condition",
    "also",
    "required",
    "verdict",
    "revision",
    "check code",
    "remarks",
    "found",
)

# In the text of a report by version 1.0.0 or 1.1.0.
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"
_BOX = re.compile(r"\ASensitivity test: [^┌]*┌─+┐\n((?:│ .*│\n)+)└─+┘")
_MADE = re.compile(r"^Made by langlie 1\.[01]\.0\s*\Z", re.MULTILINE)
_INTERVAL = re.compile(r"([\d.]+)% (interval|limits, each one-sided): (.+?)(,|, if\b.*)?")


class Test(NamedTuple):
    """What a session says of itself."""

    session: str
    tested: datetime
    sample: str
    test: str  # such as Impact sensitivity
    rig: str | None
    rig_title: str | None
    method: str
    operator: str
    conditions: dict[str, str]
    simulated: bool

    @staticmethod
    def of(session: Session) -> "Test":
        settings, rig, mass = session.settings, session.settings.rig, session.rig.mass
        return Test(
            session=session.name,
            tested=session.tested,
            sample=settings.sample,
            test=names_of(session.rig, rig).test,
            rig=rig.name if rig else None,
            rig_title=rig.title if rig else None,
            method=session.setup.rule.usual_name(session.setup),
            operator=session.operators,
            conditions=({"drop mass": f"{mass:g} kg"} if mass else {}) | dict(settings.meta),
            simulated=settings.simulated,
        )

    @property
    def cells(self) -> list[str | date | None]:
        day = self.tested.date()
        return [self.session, day, self.sample, self.test, self.rig_title, self.method]


class Issued(NamedTuple):
    """A closed test whose latest report is current."""

    test: Test
    result: StatedResult
    verdict: str | None
    requirements: list[dict[str, Any]]  # as in the report's JSON
    revision: int
    code: str | None  # the earlier versions made none
    alerts: list[str]  # what the verdict hangs on, and any requirement that was removed

    @property
    def required(self) -> str:
        """Each requirement, with its verdict if there are several."""
        return "; ".join(
            x.get("understood", x["text"])
            + f" ({x['verdict']})" * (len(self.requirements) > 1)
            + ", set after the first trial" * x["set_late"]
            for x in self.requirements
        )

    @property
    def found(self) -> str:
        """The number that decided each verdict, as page 1 has it."""
        findings = (
            (x.get("found", x["reason"]), x.get("basis"), x.get("condition"))
            for x in self.requirements
        )
        return "; ".join(", ".join(filter(None, parts)) for parts in findings)

    @property
    def shown(self) -> StatedResult:
        """The result, less any limit or estimate that could seem to contradict a verdict."""
        judged = [x for x in self.requirements if x["confidence"] or x["any_curve"]]
        if not judged:
            return self.result
        kinds = {x.get("quantity") for x in judged}
        further = [x for x in self.result.also if not kinds & {None, x.split()[0].lower()}]
        result = self.result._replace(also=further)
        result = result if result.on_page_1 else result._replace(interval="", condition="")
        is_tail = result.name.endswith(" point") and any(x["any_curve"] for x in judged)
        return result._replace(words="see what was found") if is_tail else result

    def to_dict(self) -> dict[str, Any]:
        return self.test._asdict() | {k: x for k, x in self._asdict().items() if k != "test"}


class LeftOut(NamedTuple):
    session: str
    state: str  # one of LEFT_OUT, or "unreadable", "copy" or "near match"
    why: str  # a sentence that names it
    test: Test | None = None


@dataclass(frozen=True)
class Summary:
    selection: SessionFilter
    issued: list[Issued]  # the earliest first
    left_out: list[LeftOut]

    @property
    def warnings(self) -> list[str]:
        simulated = (f"{x.test.session} is SIMULATED." for x in self.issued if x.test.simulated)
        alerts = (f"{x.test.session}: {alert}" for x in self.issued for alert in x.alerts)
        return [*simulated, *alerts, *(x.why for x in self.left_out)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "tests": [one.to_dict() for one in self.issued],
            "left_out": [{"session": x.session, "state": x.state} for x in self.left_out],
            "warnings": self.warnings,
        }

    def rows(self) -> Iterator[list[Any]]:
        """The rows of a spreadsheet, headings first. A test that is left out has no numbers."""
        yield list(COLUMNS)
        for issued in self.issued:
            test, result, verdict, _, revision, code, alerts = issued
            stated = result.name, result.words
            numbers = result.level, result.low, result.high, result.unit, result.confidence
            marks = ["SIMULATED"] * test.simulated + ["one-sided limits"] * result.one_sided
            remarks = "; ".join([*marks, *dict.fromkeys([*alerts, *result.remarks])])
            issue = "; ".join(issued.shown.also), issued.required, verdict, revision, code, remarks
            yield [*test.cells, *stated, *numbers, result.condition, *issue, issued.found]
        for absent in self.left_out:
            cells = absent.test.cells if absent.test else [absent.session]
            blanks = [None] * (len(COLUMNS) - len(cells) - 2)
            yield [*cells, *blanks, f"NO RESULT: {absent.state}", None]


def build_summary(store: Store, selection: SessionFilter) -> Summary:
    """The issued results of the selected sessions, and why any has none.

    A session that cannot be read may be one of those selected, so it is always named.
    """
    archive, (sessions, copies, unreadable) = Archive(store), store.contents()
    entries: list[Issued | LeftOut] = []
    entries += [LeftOut(name, "unreadable", why) for name, why in unreadable.items()]
    entries += [LeftOut(x.name, "copy", why) for x, why in copies if selection.holds(x)]
    for session in sessions:
        if selection.holds(session):
            entries.append(_entry(archive.ledger_of(session), session))
        elif why := selection.near_miss(session):
            latest = archive.ledger_of(session).latest()
            verdict = latest.report.get("verdict") if latest else None
            why += f"; its report says {verdict.upper()}" if verdict else ""
            entries.append(LeftOut(session.name, "near match", f"{session.name} {why}."))
    issued = sorted((x for x in entries if isinstance(x, Issued)), key=lambda x: x.test.tested)
    left_out = sorted((x for x in entries if isinstance(x, LeftOut)), key=lambda x: x.session)
    return Summary(selection, issued, left_out)


def _entry(ledger: Ledger, session: Session) -> Issued | LeftOut:
    test = Test.of(session)

    def left_out(state: str) -> LeftOut:
        why = LEFT_OUT[state].replace("NAME", session.typed_name)
        return LeftOut(session.name, state, f"{session.name} {why}.", test)

    if not session.closed:
        return left_out("reopened" if any(x.event == "closed" for x in session.events) else "open")
    standing, revision = ledger.standing(session)
    if revision is None:
        return left_out("no report")
    if standing == "out of date":
        return left_out("out of date")
    if (revision.code or revision.report) and revision.sealed() != revision:
        return left_out("altered")
    if not (result := _result(ledger, revision, session)):
        return left_out("not read")
    verdict, requirements = revision.report.get("verdict"), revision.report.get("requirements", [])
    alerts = list(revision.report.get("alerts", ()))
    for text in settings_at_start(session).require:
        if text not in session.settings.require:
            alerts.append(f'"{text}" was required at the start, and was changed or removed.')
    number, code = revision.number, revision.code or None
    return Issued(test, result, verdict, requirements, number, code, alerts)


def _result(ledger: Ledger, revision: Revision, session: Session) -> StatedResult | None:
    if not revision.code:
        return _result_from_text(ledger, revision, session.rig.unit)
    fields = revision.report.get("result")
    if not fields:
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
