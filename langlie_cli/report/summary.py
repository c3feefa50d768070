"""The issued results in a folder, as the ledgers hold them. Nothing is fitted again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from langlie_cli.analysis.recorded import names_of
from langlie_cli.analysis.stated_result import StatedResult
from langlie_cli.errors import for_paper
from langlie_cli.notation import quoted
from langlie_cli.report.background import difference_words
from langlie_cli.report.dossier import Dossier, Dossiers
from langlie_cli.report.earlier_tests import Failures
from langlie_cli.report.issued_result import IssuedResult, issued_result
from langlie_cli.session.planned_look import settings_at_start
from langlie_cli.session.session_filter import SessionFilter, loose_key
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

# Why a test has no result here.
LEFT_OUT = {
    "open": "is still open",
    "reopened": "is open again, so its report is OUT OF DATE",
    "out of date": "has a report that is OUT OF DATE. `langlie close NAME` issues another",
    "no report": "is closed, but has no report. `langlie close NAME` issues it",
    "altered": "has a report whose record was changed. `langlie close NAME` issues it anew",
    "not read": "has a report that cannot be read. `langlie report NAME --save` issues it anew",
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
            conditions=({"drop mass": f"{mass:g} kg"} if mass else {}) | session.meta,
            simulated=settings.simulated,
        )

    @property
    def cells(self) -> list[str | date | None]:
        day = self.tested.date()
        return [self.session, day, self.sample, self.test, self.rig_title, self.method]


class Issued(NamedTuple):
    """A closed test whose latest report is current."""

    test: Test
    result: IssuedResult
    verdict: str | None
    requirements: list[dict[str, Any]]  # as in the report's JSON
    revision: int
    code: str | None  # versions 1.0 and 1.1 made none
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
        return "; ".join(one.in_full for one in self.result.judged)

    @property
    def shown(self) -> StatedResult:
        return self.result.shown

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in self._asdict().items() if name != "test"}
        return self.test._asdict() | fields | {"result": self.result.stated}


class LeftOut(NamedTuple):
    session: str
    state: str  # one of LEFT_OUT, or "unreadable", "deleted", "copy" or "near match"
    why: str  # a sentence that names it
    test: Test | None = None


@dataclass(frozen=True)
class Summary:
    selection: SessionFilter
    issued: list[Issued]  # the earliest first
    left_out: list[LeftOut]
    unmatched: list[str]  # the samples asked for that have no test, when another has

    @property
    def omissions(self) -> list[str]:
        """A sentence on each test or sample that has no result here."""
        none = (f"No test of the sample {quoted(sample)} matches." for sample in self.unmatched)
        return [*(one.why for one in self.left_out), *none]

    @property
    def warnings(self) -> list[str]:
        simulated = (f"{x.test.session} is SIMULATED." for x in self.issued if x.test.simulated)
        alerts = (f"{x.test.session}: {alert}" for x in self.issued for alert in x.alerts)
        return [*simulated, *alerts, *self.omissions]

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
            test, _, verdict, _, revision, code, alerts = issued
            result = issued.shown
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
    """The issued results of the selected sessions, and why any has none."""
    dossiers, entries = Dossiers(store), list[Issued | LeftOut]()
    failures, matched = Failures(dossiers), set[str]()
    for dossier in dossiers:
        found = [*_entries(dossier, selection, failures)]
        entries += found
        matched |= dossier.samples if found else set()
    issued = sorted((x for x in entries if isinstance(x, Issued)), key=lambda x: x.test.tested)
    left_out = sorted((x for x in entries if isinstance(x, LeftOut)), key=lambda x: x.session)
    unmatched = [sample for sample in selection.samples if loose_key(sample) not in matched]
    return Summary(selection, issued, left_out, unmatched if entries else [])


def _entries(
    dossier: Dossier, selection: SessionFilter, failures: Failures
) -> Iterator[Issued | LeftOut]:
    """What a summary says of one test. A file that cannot be read is always named."""
    session, record, name = dossier.session, dossier.record, dossier.name
    wanted = {*map(loose_key, selection.samples)}
    may_be_wanted = not (wanted and dossier.samples) or wanted & dossier.samples

    def left_out(state: str, why: str, test: Test | None = None) -> LeftOut:
        past = dossier.past_words if may_be_wanted else ""
        return LeftOut(name, state, f"{why} {past}".strip(), test)

    for file, why in dossier.unreadable.items():
        yield left_out("unreadable", why)._replace(session=file)
    for copy in filter(selection.holds, dossier.copies):
        yield LeftOut(copy.name, "copy", dossier.copy_words(copy))
    if session and selection.holds(session):
        entry = _issued(dossier, session, failures)
        if isinstance(entry, str):
            why = f"{name} {LEFT_OUT[entry].replace('NAME', session.typed_name)}."
            lost = map(difference_words, dossier.differences)
            yield left_out(entry, " ".join([why, *lost]), Test.of(session))
        else:
            yield entry
    elif session and (why := selection.near_miss(session)):
        verdicts = dossier.issued_verdicts
        why += f"; its report says {verdicts[-1].upper()}" if verdicts else ""
        yield LeftOut(name, "near match", f"{name} {why}.")
    elif dossier.loss_words and may_be_wanted:
        had_trials = dossier.revisions or not record or record.trials
        if had_trials and (not record or replace(selection, samples=()).holds(record)):
            yield left_out("deleted", dossier.loss_words)


def _issued(dossier: Dossier, session: Session, failures: Failures) -> Issued | str:
    """A session's current result, or else the key in LEFT_OUT of why it has none."""
    if not session.closed:
        return "reopened" if any(x.event == "closed" for x in session.events) else "open"
    state, revision = dossier.report_state
    if revision is None:
        return "no report"
    if revision.damaged:
        return "not read"
    if state == "out of date":
        return "altered" if revision.is_altered else "out of date"
    if not (result := issued_result(dossier.ledger, revision, session)):
        return "not read"
    verdict, requirements = revision.report.get("verdict"), revision.report.get("requirements", [])
    alerts = [
        *map(for_paper, revision.report.get("alerts", ())),
        *failures.untold(dossier, revision),
    ]
    for text in settings_at_start(session).require:
        if text not in session.settings.require:
            alerts.append(f'"{text}" was required at the start, and was changed or removed.')
    number, code = revision.number, revision.code or None
    return Issued(Test.of(session), result, verdict, requirements, number, code, alerts)
