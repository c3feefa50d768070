"""`export`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import trial_json
from langlie_cli.cli.shared.session_options import Json, Where
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import counted, quoted
from langlie_cli.report.about_sheet import about_rows
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.session.names import folded
from langlie_cli.session.past_imports import imported_trials
from langlie_cli.session.state import Session, as_typed
from langlie_cli.session.store import Store
from langlie_cli.tables import as_csv, trial_rows, write_rows

STDOUT = "-"


def _is_file(word: str) -> bool:
    return word == STDOUT or Path(word).suffix.lower() in (".csv", ".xlsx")


def _session_and_file(where: Where, first: str | None, second: str | None) -> tuple[Session, str]:
    """What the arguments name. One by itself is a file if it ends like one."""
    if first is None or second is not None:
        return where.to_read(first), second or STDOUT
    if not _is_file(first):
        if not where.store.find(first):
            raise UsageError(
                f"{quoted(first)} is no session in {where.store.folder}, and no file that ends in "
                ".csv or .xlsx. Name one or both, as in `langlie export lot-42 lot-42.xlsx`."
            )
        return where.to_read(first), STDOUT
    namesake = None if where.named() else where.store.find(Path(first).stem)
    is_undecided = namesake and len(where.store.survey()[0]) > 1
    return where.to_read(namesake if is_undecided else None), first


def _doubts(store: Store, session: Session, file: str) -> Iterator[str]:
    if not session.trials:
        yield f"{session.name} has no trials, so the table is empty."
    stem = folded(Path(file).stem)
    as_word = r"(?<![^\W_]){}(?![^\W_])"
    named = [n for n in store.names() if re.search(as_word.format(re.escape(folded(n))), stem)]
    other = max(named, key=len, default=session.name)
    names_this_too = session.name in named and folded(session.name) not in folded(other)
    if other != session.name and not names_this_too:
        yield (
            f"{file} is named after the session {other}, but these are the trials of "
            f"{session.name}. For those of {other}, use `langlie export {as_typed(other)} FILE`."
        )


def export(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The session; the same as -s.")
    ] = None,
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A .csv or .xlsx file; else CSV on stdout."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite a file that exists.")] = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Write the trials that count as a table, which `import` reads back.

    A workbook has a second sheet, with the sample, the result as issued and the corrections.

    Example: langlie export lot-42 lot-42.xlsx
    """
    store, (session, file) = where.store, _session_and_file(where, name, file)
    trials = session.trials
    operators = {trial.number: session.operator_of(trial.number) for trial in trials}
    imported = imported_trials(session)
    rows = trial_rows(trials, session.rig, operators, imported)
    if session.missing:
        console.warn(session.missing)
    for doubt in _doubts(store, session, file):
        if not console.can_ask() or file == STDOUT:
            console.warn(doubt)
        elif not console.confirm(f"{doubt} Write it all the same?"):
            raise LanglieError("Nothing was written.")
    if file != STDOUT:
        path = Path(file)
        is_workbook = path.suffix.lower() == ".xlsx"
        about = about_rows(session, Archive(store).ledger_of(session)) if is_workbook else []
        write_rows(path, rows, "Trials", force, about)
        console.tell(f"Wrote {counted(len(trials), 'trial')} of {session.name} to {file}")
    elif not as_json:
        console.write_data(as_csv(rows))
    if as_json:
        listed = [
            trial_json(x) | {"operator": operators[x.number], "imported": x.number in imported}
            for x in trials
        ]
        direction = {"decreasing": session.rig.decreasing}
        written = None if file == STDOUT else file
        console.emit({"session": session.name, "file": written, "trials": listed} | direction)
    if void := len(session.all_trials) - len(trials):
        console.tell(f"Left out {counted(void, 'void trial')}; `langlie log` has the whole record.")
