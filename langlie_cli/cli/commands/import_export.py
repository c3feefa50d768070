"""`import` and `export`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import acknowledge, trial_json
from langlie_cli.cli.shared.session_options import Json, Where
from langlie_cli.cli.shared.setup_options import read_meta
from langlie_cli.cli.shared.table_options import File, ReadingOptions
from langlie_cli.designs.replay import AuditedTrial
from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed
from langlie_cli.session import entries
from langlie_cli.session.entry_doubts import outside
from langlie_cli.session.names import folded
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session, as_typed
from langlie_cli.session.store import Store
from langlie_cli.tables import as_csv, trial_rows, write_table


def import_(
    file: File = "-",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check it, but store nothing.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Import the same trials again.")] = False,
    date: Annotated[
        str | None, typer.Option(metavar="DAY", help="The day of the shots, such as 2026-12-21.")
    ] = None,
    *,
    reading: ReadingOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """Add a table's trials to the session, all or none, and list those that depart from the rule.

    Example: langlie import old-run.csv --dry-run
    """
    session = where.to_change()
    table = reading.read(file, session.words)
    table = table.for_log_scale() if session.rig.log else table
    if not session.rule.takes_tallies:
        table.require_order("for a session to follow")
    if table.unit and not session.rig.unit:
        table.notes.append(f"The session has no unit; the table's levels are in {table.unit}.")
    table.unit_beside(session.rig.unit)
    for trial in table.trials:
        session.rig.check(trial.level, f"the level at {table.place(trial.number)}")
    audited: list[AuditedTrial] = []
    dated = read_meta(None, date)

    source = f"{table.name}, levels × {reading.factor}" if reading.scales_levels else table.name

    def act(now: Session) -> list[Event]:
        events, audited[:] = entries.imported(now, table.trials, source, force, table.ordered)
        is_new_date = dated and dated["date"] != now.given_date
        return [*entries.edit(now, {"meta": dated}), *events] if is_new_date else events

    if dry_run:
        session = Session(session.name, session.document.extended(act(session)))
    else:
        session = where.store.change(session, act)
    added, show = session.trials[-len(audited) :], session.rig.show
    departed = [trial for trial, x in zip(added, audited, strict=True) if not x.followed]
    past = [trial.number for trial in added if outside(session.setup, trial.level)]
    line = f"{'Would import' if dry_run else 'Imported'} {counted(len(added), 'trial')}"
    line += f" into {session.name}; {len(departed) or 'none'} departed from the rule."
    warnings = [f"Outside the limits: trial {listed(past)}."] if past else []
    warnings += table.warnings
    if not session.given_date:
        table.notes.append(
            "If the shots were not fired today, give their day: `langlie edit --date`."
        )
    if as_json:
        details = {"dry_run": dry_run, "n": len(added), "trials": [*map(trial_json, added)]}
        details |= {"departures": [trial.number for trial in departed], "notes": table.notes}
        acknowledge(session, line, True, (), **details, warnings=warnings)
        return
    for note in table.notes:
        console.tell(note)
    for trial in departed:
        wanted = show(trial.suggested or 0.0)
        console.say(f"Trial {trial.number} departs: tested at {show(trial.level)}, not {wanted}")
    for warning in warnings:
        console.warn(warning)
    if dry_run:
        console.say(f"{line} Nothing was stored.")
    else:
        acknowledge(session, line, False)


def _export_doubts(store: Store, session: Session, file: str) -> Iterator[str]:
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
            f"{session.name}. For those of {other}, add -s {as_typed(other)}."
        )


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
    for doubt in _export_doubts(where.store, session, file):
        if not console.can_ask() or file == "-":
            console.warn(doubt)
        elif not console.confirm(f"{doubt} Write it all the same?"):
            raise LanglieError("Nothing was written.")
    if file != "-":
        write_table(Path(file), trials, unit, force)
        console.tell(f"Wrote {counted(len(trials), 'trial')} of {session.name} to {file}")
    elif not as_json:
        console.write_data(as_csv(trial_rows(trials, unit)))
    if as_json:
        written = None if file == "-" else file
        rows = [trial_json(trial) for trial in trials]
        console.emit({"session": session.name, "file": written, "trials": rows})
    if void := len(session.all_trials) - len(trials):
        console.tell(f"Left out {counted(void, 'void trial')}; `langlie log` has the whole record.")
