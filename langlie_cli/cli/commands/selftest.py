"""`selftest`."""

import platform
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.print_options import PrintOptions
from langlie_cli.cli.shared.session_options import Json
from langlie_cli.errors import LanglieError
from langlie_cli.files import scratch_folder
from langlie_cli.known_answers import CASES, Check, checks_of
from langlie_cli.notation import printable
from langlie_cli.report.draft import Draft, store_and_gather
from langlie_cli.report.page import Block, Facts, Lead, Page, Prose, Section, TextTable
from langlie_cli.report.revisions.ledger import KINDS, Revision
from langlie_cli.report.revisions.verifying import verify_code, verify_file
from langlie_cli.session import entries
from langlie_cli.session.history import stamp
from langlie_cli.session.schema import Settings, now
from langlie_cli.session.state import Seen, Session
from langlie_cli.session.store import Store
from langlie_cli.simulation.workers import Workers
from langlie_cli.version import __version__

LIBRARIES = ("numpy", "scipy", "pydantic", "reportlab")
STORING = "what was entered: the Langlie run above, stored in a temporary folder"


def _issue(store: Store, session: Session) -> Revision:
    basis = store_and_gather(store, session, entries.issued(session), AnalysisOptions())
    return Draft(basis, Workers(1), console.warn).issue()


def _storing_checks(place: Path | None) -> Iterator[Check]:
    """Store a test, close it, reopen it, issue its report twice, and verify both revisions."""

    def check(name: str, expected: object, got: object) -> Check:
        return Check(f"Storing: {name}", STORING, expected, got, got == expected)

    case = CASES[0]
    with scratch_folder(place or Path(tempfile.gettempdir()), console.warn) as folder:
        store = Store(folder)
        settings = Settings.of(**case.design, trials=20, require="median >= 52", simulated=True)
        session = store.create("selftest", settings)
        for level, outcome in zip(case.levels, case.outcomes, strict=True):
            record = partial(entries.record, seen=Seen(outcome == "1"), level=level)
            session = store.change(session, record)
        stored = [(x.level, str(int(x.go))) for x in Store(store.folder).load("selftest").trials]
        entered = zip(case.levels, case.outcomes, strict=True)
        intact = sum(x == y for x, y in zip(stored, entered, strict=False))
        yield check("trials read back", 20, intact)
        session = store.change(session, entries.close)
        first = _issue(store, session)
        session = store.change(store.change(session, entries.reopen), entries.close)
        second = _issue(store, session)
        yield check("verdict issued", "met", second.report["verdict"])
        yield check("first revision", "superseded", verify_code(store, first.code).state)
        for kind in KINDS:
            content = store.path("selftest", f".report.{kind}").read_bytes()
            yield check(f"second revision, {kind}", "current", verify_file(store, content).state)


def _guarded(name: str, source: str, run: Callable[[], Iterable[Check]]) -> list[Check]:
    """Run some checks. Any error becomes a failed check, so the sheet still says what was tried."""
    try:
        return list(run())
    except Exception as error:
        return [Check(name, source, "no error", printable(str(error) or repr(error))[:300], False)]


def _page(checks: list[Check], facts: dict[str, str]) -> Page:
    sources = [*dict.fromkeys(check.source for check in checks)]

    def cell(value: object) -> str:
        return f"{value:.7g}" if isinstance(value, float) else str(value)

    def row(check: Check) -> list[str]:
        state, source = "ok" if check.passed else "FAILED", str(sources.index(check.source) + 1)
        within = f" ±{check.tolerance:g}" if check.tolerance else ""
        return [check.name, cell(check.expected) + within, cell(check.got), state, source]

    lead = Lead(f"PASSED: all {len(checks)} checks")
    if failed := sum(not check.passed for check in checks):
        advice = "Do not use this installation until the cause is found."
        lead = Lead(f"FAILED: {failed} of {len(checks)} checks", [advice])
    blocks: list[Block] = [
        lead,
        Facts([(label.capitalize(), text) for label, text in facts.items()]),
        TextTable(["Check", "Expected", "Got", "", "Source"], [*map(row, checks)], "lrrlr"),
        Prose([f"{number}. {source}" for number, source in enumerate(sources, 1)]),
    ]
    return Page(f"Self-test of langlie {__version__}", [Section("", blocks)])


def selftest(
    folder: Annotated[
        Path | None,
        typer.Option(
            "--dir", metavar="FOLDER", help="Try storing here, such as on a network drive."
        ),
    ] = None,
    *,
    printed: PrintOptions,
    as_json: Json = False,
) -> None:
    """Check this installation against known answers. No session is touched; a failure exits 1.

    Example: langlie selftest --pdf selftest.pdf
    """
    place = folder and folder.expanduser()
    if place and not place.is_dir():
        raise LanglieError(f"There is no folder {place}. Name one that exists with --dir.")
    checks: list[Check] = []
    for case in CASES:
        checks += _guarded(case.name, case.source, partial(checks_of, case))
    checks += _guarded("Storing", STORING, partial(_storing_checks, place))
    facts = {
        "date": stamp(now()),
        "machine": f"{platform.node()}: {platform.platform()}",
        "versions": f"langlie {__version__}, Python {platform.python_version()}, "
        + ", ".join(f"{name} {version(name)}" for name in LIBRARIES),
        "folder": str(place or tempfile.gettempdir()),
    }
    passed, page = all(check.passed for check in checks), _page(checks, facts)
    if as_json:
        console.emit({"passed": passed, "checks": checks, **facts})
    else:
        console.show(page, repeat_lead=True)
    printed.write(lambda: page, None)
    if not passed:
        raise typer.Exit(1)
