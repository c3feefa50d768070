"""`verify`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.errors import LanglieError
from langlie_cli.files import read_file, refusal
from langlie_cli.notation import quoted
from langlie_cli.report.revisions.codes import read_code
from langlie_cli.report.revisions.ledger import MAX_BYTES
from langlie_cli.report.revisions.verifying import Finding, verify_code, verify_file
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
    found, own = verify_file(where.store, content), Path(given).parent
    if found.state == "unknown" and not where.folder and (own / "revisions").is_dir():
        return verify_file(Store(own), content)
    return found


def verify(
    report: Annotated[
        list[str],
        typer.Argument(metavar="FILE|CODE", help="A report's file, or the check code on page 1."),
    ],
    *,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Say whether a report is the current one, as it was issued. The exit status is 0 only if so.

    Example: langlie verify 7K3Q-M9XD
    """
    state, why, session, revision = _finding(" ".join(report), where)
    if as_json:
        number, code = (revision.number, revision.code or None) if revision else (None, None)
        console.emit(
            {"session": session, "revision": number, "state": state, "code": code, "reason": why}
        )
    else:
        issued = f", issued {revision.issued}" if revision and revision.issued else ""
        which = f": {session}, revision {revision.number}{issued}" if revision else ""
        console.say(f"{state.upper()}{which}", bold=state.upper())
        console.say(why)
        if revision and (heading := revision.heading) and revision.sealed() == revision:
            console.say(f"As issued, with check code {revision.code}:")
            for line in (f"Sample: {heading.sample or 'not named'}", *heading.lead):
                console.say(f"  {line}")
    if state != "current":
        raise typer.Exit(1)
