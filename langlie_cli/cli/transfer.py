"""`import` and `export`."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli import output
from langlie_cli.cli.at_rig import acknowledge, trial_json
from langlie_cli.cli.options import Text, option
from langlie_cli.cli.where import Json, Where
from langlie_cli.designs.replay import Asked
from langlie_cli.errors import UsageError
from langlie_cli.notation import counted, listed, read_number
from langlie_cli.session import entries
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.reader import Table, read_table
from langlie_cli.tables.writer import as_csv, write_table

PANEL = "Reading the table"
File = Annotated[
    str,
    typer.Argument(metavar="FILE", help="CSV, text or an Excel workbook; - for standard input."),
]


@dataclass
class ReadingOptions:
    level_column: Annotated[Text, option(PANEL, "NAME", "Its heading or number.")] = None
    outcome_column: Annotated[Text, option(PANEL, "NAME", "Its heading or number.")] = None
    go: Annotated[Text, option(PANEL, "WORD", "The outcome that means a go, such as fail.")] = None
    decimal: Annotated[Text, option(PANEL, "MARK", "point or comma, to settle 1,250.")] = None
    sheet: Annotated[Text, option(PANEL, "NAME", "The worksheet, by name or number.")] = None
    encoding: Annotated[Text, option(PANEL, "NAME", "Such as cp1251, if misjudged.")] = None
    factor: Annotated[
        Text, option(PANEL, "NUMBER", "Multiply the levels by this, to change their unit.")
    ] = None
    skip_missing: Annotated[
        bool, option(PANEL, None, "Leave out, and list, incomplete rows.", "--skip-missing")
    ] = False

    def read(self, file: str) -> Table:
        if file == "-" and output.on_terminal(sys.stdin):
            raise UsageError("Name a file, or pipe a table in.")
        factor = None if self.factor is None else read_number(self.factor, "--factor")
        values = {**vars(self), "factor": factor}
        return read_table(file, TableOptions(**values))


def import_(
    file: File = "-",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check it, but store nothing.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Import the same trials again.")] = False,
    *,
    reading: ReadingOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """Add a table's trials to the session, all or none, and list those that depart from the rule.

    Example: langlie import old-run.csv --dry-run
    """
    session, table = where.to_change(), reading.read(file)
    table.require_order("for a session to follow")
    if table.unit and not session.rig.unit:
        table.notes.append(f"The session has no unit; the table's levels are in {table.unit}.")
    table.unit_beside(session.rig.unit)
    asked: list[Asked] = []

    def act(now: Session) -> list[Event]:
        events, asked[:] = entries.imported(now, table.trials, table.name, force)
        return events

    if dry_run:
        session = Session(session.name, session.document.extended(act(session)))
    else:
        session = where.store.change(session, act)
    added, show = session.trials[-len(asked) :], session.rig.show
    departed = [trial for trial, ask in zip(added, asked, strict=True) if not ask.followed]
    outside = [trial.number for trial in added if entries.doubt(session.setup, trial.level)]
    line = f"{'Would import' if dry_run else 'Imported'} {counted(len(added), 'trial')}"
    line += f" into {session.name}; {len(departed) or 'none'} departed from the rule."
    warnings = [f"Outside the limits: trial {listed(outside)}."] * bool(outside)
    warnings += table.warnings
    if as_json:
        details = {"dry_run": dry_run, "n": len(added), "trials": [*map(trial_json, added)]}
        details |= {"departures": [trial.number for trial in departed], "notes": table.notes}
        acknowledge(session, line, True, **details, warnings=warnings)
        return
    for note in table.notes:
        output.tell(note)
    for trial in departed:
        wanted = show(trial.suggested or 0.0)
        output.say(f"Trial {trial.number} departs: tested at {show(trial.level)}, not {wanted}")
    for warning in warnings:
        output.warn(warning)
    if dry_run:
        output.say(f"{line} Nothing was stored.")
    else:
        acknowledge(session, line, False)


def export(
    file: Annotated[
        str, typer.Argument(metavar="[FILE]", help="A .csv or .xlsx file; else CSV on stdout.")
    ] = "-",
    force: Annotated[bool, typer.Option("--force", help="Overwrite a file that exists.")] = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Write the trials that count as a table, which `import` reads back.

    Example: langlie export lot-42.xlsx
    """
    session = where.to_read()
    trials, unit = session.trials, session.rig.unit
    if file != "-":
        write_table(Path(file), trials, unit, force)
        output.tell(f"Wrote {counted(len(trials), 'trial')} of {session.name} to {file}")
    elif not as_json:
        output.write_data(as_csv(trials, unit))
    if as_json:
        written = None if file == "-" else file
        output.emit(
            {"session": session.name, "file": written, "trials": [*map(trial_json, trials)]}
        )
    if void := len(session.all_trials) - len(trials):
        output.tell(f"Left out {counted(void, 'void trial')}; `langlie log` has the whole record.")
