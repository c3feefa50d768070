"""`verify`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.files import read_file, refusal
from langlie_cli.notation import counted, quoted
from langlie_cli.report.revisions.ledger import MAX_BYTES, read_code
from langlie_cli.report.revisions.verifying import Finding, verify_all, verify_code, verify_file
from langlie_cli.session.store import Store


def _finding(given: str, where: Folder) -> Finding:
    if not os.path.isfile(given):
        if code := read_code(given):
            return verify_code(where.store, code)
        why = f"{quoted(given)} is neither a file nor a check code, which is like 7K3Q-M9XD."
        return Finding("unknown", why)
    try:
        content = read_file(given, MAX_BYTES)
    except OSError as error:
        raise refusal("read", given, error) from None
    if len(content) > MAX_BYTES:
        raise LanglieError(f"{given} is too large to be a report. Name the report's own file.")
    finding, its_folder = verify_file(where.store, content), Path(given).parent
    if finding.state == "unknown" and not where.folder and (its_folder / "revisions").is_dir():
        return verify_file(Store(its_folder), content)
    return finding


def _as_json(finding: Finding) -> dict[str, Any]:
    state, why, session, revision, warnings = finding
    number, code = (revision.number, revision.code or None) if revision else (None, None)
    which = {"session": session, "revision": number, "state": state, "code": code}
    return which | {"reason": why, "warnings": warnings}


def _say(finding: Finding, in_full: bool) -> None:
    state, why, session, revision, warnings = finding
    issued = f", issued {revision.issued}" if revision and revision.issued else ""
    which = f": {session}" if session else ""
    which += f", revision {revision.number}{issued}" if revision else ""
    console.say(f"{state.upper()}{which}", bold=state.upper())
    if in_full or state != "current":
        console.say(why)
    for warning in warnings:
        console.say(f"Warning: {warning}")
    if in_full and revision and (heading := revision.heading) and not revision.is_altered:
        console.say(f"As issued, with check code {revision.code}:")
        for line in (f"Sample: {heading.sample or 'not named'}", *heading.lead):
            console.say(f"  {line}")


def verify(
    report: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE|CODE]", help="A report's file, or the check code on page 1."),
    ] = None,
    every: Annotated[
        bool, typer.Option("--all", help="Check the latest report of every test in the folder.")
    ] = False,
    *,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Say whether a report is current, as issued, and rightly judged. Only then is the exit 0.

    Example: langlie verify 7K3Q-M9XD
    """
    if bool(report) == every:
        raise UsageError("Give a report's file or its check code, or else --all.")
    findings = [_finding(" ".join(report), where)] if report else verify_all(where.store)
    if as_json and every:
        reports = [_as_json(finding) for finding in findings if finding.revision]
        unchecked = [_as_json(finding) for finding in findings if not finding.revision]
        console.emit({"reports": reports, "unchecked": unchecked})
    elif as_json:
        console.emit(_as_json(findings[0]))
    for finding in [] if as_json else findings:
        _say(finding, in_full=not every)
    current = sum(finding.state == "current" for finding in findings)
    if not findings:
        raise LanglieError(
            f"No report has been issued in {where.store.folder}, so nothing was checked. If the "
            "tests are elsewhere, name their folder with --dir."
        )
    if every:
        console.tell(
            f"{counted(len(findings), 'test')} in {where.store.folder}: {current:,} current."
        )
    if current < len(findings):
        raise typer.Exit(1)
