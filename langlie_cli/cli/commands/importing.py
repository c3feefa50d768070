"""`import`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import acknowledge, trial_json
from langlie_cli.cli.shared.session_options import Json, Where
from langlie_cli.cli.shared.setup_options import read_meta
from langlie_cli.cli.shared.table_options import File, ReadingOptions
from langlie_cli.designs.replay import AuditedTrial
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import counted, listed
from langlie_cli.session import entries
from langlie_cli.session.entry_doubts import outside
from langlie_cli.session.overlap import Overlap, Sheet, Split
from langlie_cli.session.past_imports import sheet_name
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session, runs, trials_named
from langlie_cli.tables import Table

FORCED = (
    "Its rows look like trials that the session already had. They were counted as separate shots, "
    "at the operator's request (--force)."
)


def import_(
    file: File = "-",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check it, but store nothing.")
    ] = False,
    new: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Only N of its trials are new; the rest are here."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Add every trial, even those that seem to be here.")
    ] = False,
    date: Annotated[
        str | None, typer.Option(metavar="DAY", help="The day of the shots, such as 2026-12-21.")
    ] = None,
    *,
    reading: ReadingOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """Add a table's trials to the session, all or none, and list those that depart from the rule.

    Of a sheet that was imported before and has grown, only the new trials are added.

    Example: langlie import old-run.csv --dry-run
    """
    if new and force:
        raise UsageError("--force adds every trial, and --new only some. Give one of them.")
    session = where.to_change()
    table, dated = _table_for(session, file, reading), read_meta(None, date)
    part = [reading.sheet or "", *(reading.selection or ())]
    name = sheet_name("" if file == "-" else table.name, part)
    origin = ", ".join([table.name, *reading.conversions])
    audited: list[AuditedTrial] = []
    known: list[int] = []

    def act(now: Session) -> list[Event]:
        (known[:], trials), caveats = _new_trials(now, table, name, new, force)
        source = entries.Source(origin, name, table.doubts, caveats, runs(known))
        events, audited[:] = entries.imported(now, trials, source, table.ordered)
        is_new_date = dated and dated["date"] != now.given_date
        return [*entries.edit(now, {"meta": dated}), *events] if is_new_date else events

    if dry_run:
        session = Session(session.name, session.document.extended(act(session)))
    else:
        session = where.store.change(session, act)
    _reply(session, table, audited, known, dry_run, as_json)


def _new_trials(
    session: Session, table: Table, name: str, new: int | None, force: bool
) -> tuple[Split, list[str]]:
    """Which of the table's trials to add, and the caveats to store with them."""
    entries.check_room(session, len(table.trials) - len(session.all_trials))
    overlap = Overlap(session, Sheet(name, table.trials, table.ordered, table.first_number))
    caveats = [*filter(None, [table.as_told]), *table.caveats]
    if force:
        return overlap.all_new(), [*caveats, *([FORCED] if overlap.is_suspected else [])]
    try:
        return overlap.split(new), caveats
    except LanglieError as error:
        for doubt in table.doubts:
            console.warn(doubt)
        raise LanglieError(f"Nothing was imported from {table.name}. {error}") from None


def _table_for(session: Session, file: str, reading: ReadingOptions) -> Table:
    """Read a table, and refuse one whose levels or lack of order do not suit the session."""
    table = reading.read(file, session.words)
    table.require_real_levels("imported", session.rig.unit)
    table = table.for_log_scale() if session.rig.log else table
    if not session.rule.takes_tallies:
        table.require_order("for a session to follow")
    if table.unit and not session.rig.unit:
        table.notes.append(f"The session has no unit; the table's levels are in {table.unit}.")
    table.unit_beside(session.rig.unit)
    for trial in table.trials:
        session.rig.check(trial.level, f"the level at {table.place(trial.number)}")
    return table


def _reply(
    session: Session,
    table: Table,
    audited: Sequence[AuditedTrial],
    known: Sequence[int],
    dry_run: bool,
    as_json: bool,
) -> None:
    """Say what was imported. `known` has the numbers of the earlier trials that the table held."""
    added, show = session.trials[-len(audited) :], session.rig.show
    departed = [trial for trial, x in zip(added, audited, strict=True) if not x.followed]
    past = [trial.number for trial in added if outside(session.setup, trial.level)]
    line = "Would import" if dry_run else "Imported"
    line += f" {counted(len(added), 'new trial' if known else 'trial')} into {session.name}"
    line += f"; {len(departed) or 'none'} departed from the rule."
    warnings = [f"Outside the limits: trial {listed(past)}."] if past else []
    warnings += table.warnings
    notes = list(table.notes)
    if known:
        line += f" The session already had the other {len(known):,}, as {trials_named(known)}."
        notes.append(
            "Only the new trials are added. If the whole table is a separate series of shots, "
            f"{'add' if dry_run else 'use `langlie undo --import`, and import it with'} --force."
        )
    if table.doubts:
        notes.append(
            "The report will repeat the warnings about this table. If it was misread, "
            f"{'' if dry_run else 'use `langlie undo --import`, '}mend the table or the options, "
            "and import it again."
        )
    if not session.given_date:
        notes.append("If the shots were not fired today, give their day: `langlie edit --date`.")
    if as_json:
        details = {"dry_run": dry_run, "n": len(added), "trials": [*map(trial_json, added)]}
        details |= {"departures": [trial.number for trial in departed], "notes": notes}
        acknowledge(session, line, True, (), **details, warnings=warnings, known=len(known))
        return
    for note in notes:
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
