"""The issued results in a folder, as the ledgers hold them. Nothing is fitted again."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from langlie_cli.analysis.recorded_test import names_of
from langlie_cli.analysis.wording.headline import StatedResult
from langlie_cli.errors import LanglieError
from langlie_cli.report.revisions.ledger import Ledger, Revision
from langlie_cli.report.revisions.old_results import earlier_result
from langlie_cli.session.session_filter import SessionFilter, tested
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

# Why a test has no result here.
LEFT_OUT = {
    "open": "is still open",
    "reopened": "is open again, so its report is OUT OF DATE",
    "out of date": "has changed, so its report is OUT OF DATE: `langlie close NAME` issues another",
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
)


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
            tested=tested(session),
            sample=settings.sample,
            test=names_of(session.rig, rig).test,
            rig=rig.name if rig else None,
            rig_title=rig.title if rig else None,
            method=session.setup.rule.usual_name(session.setup),
            operator=settings.operator,
            conditions=({"drop mass": f"{mass:g} kg"} if mass else {}) | dict(settings.meta),
            simulated=settings.simulated,
        )

    @property
    def cells(self) -> list[str | date | None]:
        return [
            self.session,
            self.tested.date(),
            self.sample,
            self.test,
            self.rig_title,
            self.method,
        ]


class Issued(NamedTuple):
    """A closed test whose latest report is current."""

    test: Test
    result: StatedResult
    verdict: str | None
    requirements: list[dict[str, Any]]  # as in the report's JSON
    revision: int
    code: str | None  # the earlier versions made none

    @property
    def required(self) -> str:
        """With the verdict on each, if there are several."""
        return "; ".join(
            x["text"]
            + f" ({x['verdict']})" * (len(self.requirements) > 1)
            + ", set after the first trial" * x["set_late"]
            for x in self.requirements
        )

    def to_dict(self) -> dict[str, Any]:
        return self.test._asdict() | {k: x for k, x in self._asdict().items() if k != "test"}


class LeftOut(NamedTuple):
    session: str
    state: str  # one of LEFT_OUT, or `unreadable`
    why: str  # a sentence that names it
    test: Test | None = None


@dataclass(frozen=True)
class Summary:
    selection: SessionFilter
    issued: list[Issued]  # the earliest first
    left_out: list[LeftOut]

    @property
    def warnings(self) -> list[str]:
        simulated = [x.test.session for x in self.issued if x.test.simulated]
        return [*(f"{name} is SIMULATED." for name in simulated), *(x.why for x in self.left_out)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "tests": [one.to_dict() for one in self.issued],
            "left_out": [{"session": x.session, "state": x.state} for x in self.left_out],
            "warnings": self.warnings,
        }

    def rows(self) -> Iterator[list[Any]]:
        """For a spreadsheet, under their headings. A test that is left out has no numbers."""
        yield list(COLUMNS)
        for issued in self.issued:
            test, result, verdict, _, revision, code = issued
            numbers = result.level, result.low, result.high, result.unit, result.confidence
            remarks = {"SIMULATED": test.simulated, "one-sided limits": result.one_sided}
            said = "; ".join([*(x for x, holds in remarks.items() if holds), *result.remarks])
            issue = "; ".join(result.also), issued.required, verdict, revision, code, said
            yield [*test.cells, result.name, result.words, *numbers, result.condition, *issue]
        for one in self.left_out:
            cells = one.test.cells if one.test else [one.session]
            yield [*cells, *[None] * (len(COLUMNS) - len(cells) - 1), f"NO RESULT: {one.state}"]


def build_summary(store: Store, selection: SessionFilter) -> Summary:
    """A session that cannot be read may be one of those selected, so it is always named."""
    found: list[Issued | LeftOut] = []
    for name in store.names():
        try:
            session = store.load(name)
        except LanglieError as error:
            found.append(LeftOut(name, "unreadable", str(error)))
            continue
        if selection.holds(session):
            found.append(_entry(Ledger(store, name), session))
    issued = sorted((x for x in found if isinstance(x, Issued)), key=lambda x: x.test.tested)
    return Summary(selection, issued, [x for x in found if isinstance(x, LeftOut)])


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
    return Issued(test, result, verdict, requirements, revision.number, revision.code or None)


def _result(ledger: Ledger, revision: Revision, session: Session) -> StatedResult | None:
    if not revision.code:
        return earlier_result(ledger, revision, session.rig.unit)
    fields = revision.report.get("result")
    return (
        StatedResult(**{k: x for k, x in fields.items() if k in StatedResult._fields})
        if fields
        else None
    )
