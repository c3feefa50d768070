"""`import`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import Annotated, Any

import typer

from langlie_cli.cli.live.prompts import ask, choose
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import acknowledge, trial_json
from langlie_cli.cli.shared.session_options import Json, Where
from langlie_cli.cli.shared.setup_options import read_meta
from langlie_cli.cli.shared.table_options import File, ReadingOptions, with_direction_checked
from langlie_cli.designs.replay import AuditedTrial
from langlie_cli.errors import LanglieError, UsageError, for_paper
from langlie_cli.notation import counted, keyword, listed, quoted
from langlie_cli.session import entries
from langlie_cli.session.entry_doubts import outside
from langlie_cli.session.new_rows import NewRows, Split
from langlie_cli.session.past_imports import other_samples, past_imports
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session, runs, trials_named
from langlie_cli.tables import Table

ALL, REST = "all", "rest"  # as --new


def import_(
    file: File = "-",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check it, but store nothing.")
    ] = False,
    new: Annotated[
        str | None,
        typer.Option(
            metavar="WHICH",
            help="The new trials: all; rest, after the session's own; or a count, the last.",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="The same as --new all.")] = False,
    date: Annotated[
        str | None, typer.Option(metavar="DAY", help="The day of the shots, such as 2026-12-21.")
    ] = None,
    *,
    reading: ReadingOptions,
    where: Where,
    as_json: Json = False,
) -> None:
    """Add a table's trials to the session, all or none, and list those that depart from the rule.

    If the session has trials, say with --new which rows are new; a terminal asks. Any earlier rows
    must agree with the session.

    Example: langlie import old-run.csv --dry-run
    """
    new = new if new is None else _read_new(new)
    if force and new not in (None, ALL):
        raise UsageError("--force adds every trial, and --new only some. Give one of them.")
    session, new = where.to_change(), ALL if force else new
    table, dated = _table_for(session, file, reading), read_meta(None, date)
    entries.check_room(session, len(table.trials) - len(session.all_trials))
    is_asked = bool(session.all_trials) and not new and console.can_ask() and file != "-"
    if is_asked:
        new = _asked(session, table)
    audited: list[AuditedTrial] = []
    known: list[int] = []

    def act(now: Session) -> list[Event]:
        known[:], trials = _split(now, table, new)
        origin = ", ".join([table.name[-150:], *reading.conversions])
        source = _source(now, table, known) | {"file": origin}
        spoiled = _new_spoiled_shots(now, table, len(known))
        events, audited[:] = entries.imported(now, trials, table.ordered, spoiled, **source)
        is_new_date = dated and dated["date"] != now.given_date
        return [*entries.edit(now, {"meta": dated}), *events] if is_new_date else events

    if dry_run:
        session = Session(session.name, session.document.extended(act(session)))
    else:
        session = where.store.change(session, act, only_as_seen=is_asked)
    _reply(session, table, audited, known, dry_run, as_json)


def _read_new(text: str) -> str:
    if (word := keyword(text)) in (ALL, REST):
        return word
    return _read_count(text)


def _read_count(text: str) -> str:
    if not ((count := keyword(text)).isdecimal() and len(count) < 10 and int(count)):
        raise UsageError(f"--new: {quoted(text)} is not {ALL}, {REST} or a count of 1 or more.")
    return count


def _split(session: Session, table: Table, new: str | None) -> Split:
    """The table's trials, parted as the user said into those that the session has and the new."""
    rows = NewRows(session, table.trials, table.ordered)
    try:
        if new is None and session.all_trials:
            raise LanglieError(
                f"{_comparison(session, table)} Say which are new: --new {ALL}; --new {REST}, if "
                "it starts with the session's trials; or --new N, for the last N."
            )
        if new is None or new == ALL:
            return Split([], table.trials)
        return rows.rest() if new == REST else rows.last(int(new))
    except LanglieError as error:
        raise LanglieError(f"Nothing was imported from {table.name}. {error}") from None


def _comparison(session: Session, table: Table) -> str:
    matching = NewRows(session, table.trials, table.ordered).matching
    held = counted(len(session.trials), "trial")
    sizes = f"The session has {held}, and the table {len(table.trials):,}"
    if not table.ordered:
        return f"{sizes}; its counts take in {matching:,} of the session's."
    verb = "matches" if matching == 1 else "match"
    return f"{sizes}; {counted(matching, 'opening row')} {verb} the session's."


def _asked(session: Session, table: Table) -> str:
    """The answer, as --new takes it. There is no default, since Enter alone would be a guess."""
    choices = {
        ALL: f"All {len(table.trials):,}: they are further shots",
        REST: "The rest: the table starts with the session's own trials",
        "last": "Only the last few: I will say how many",
        "nothing": "Not sure: import nothing",
    }
    why = "A shot that is counted twice, or left out, can pass a bad lot. Check the sheet."
    answer = choose(f"{_comparison(session, table)} Which are new?", choices, None, why)
    if answer == "nothing":
        raise LanglieError("Nothing was imported.")
    return ask("How many are new", _read_count, None, why) if answer == "last" else answer


def _source(session: Session, table: Table, known: Sequence[int]) -> dict[str, Any]:
    """What the session keeps of the table, beside its shots."""
    doubts, caveats = [*table.doubts], [*filter(None, [table.as_told]), *table.caveats]
    matching = 0 if known else NewRows(session, table.trials, table.ordered).matching
    if matching and matching == min(len(session.trials), len(table.trials)):
        stems = {PurePath(one.event.file).stem.casefold() for one in past_imports(session)}
        (doubts if PurePath(table.name).stem.casefold() in stems else caveats).append(
            f"{counted(matching, 'shot')} of it matched trials that the session had. The operator "
            "said that all were new, so they were counted as separate shots."
        )
    return {
        "doubts": tuple(map(for_paper, doubts)),
        "caveats": tuple(map(for_paper, caveats)),
        "repeats": runs(known),
        "known_by": "operator",
        "worksheet": table.worksheet,
        "left_out": table.left_out,
        "counts_every_shot": table.counts_every_shot,
        "quotation": table.stated.quotation,
        "samples": table.stated.samples,
        "days": table.stated.days,
    }


def _new_spoiled_shots(session: Session, table: Table, known: int) -> list[entries.SpoiledShot]:
    """The table's spoiled shots, less those among its `known` trials that the session has."""
    held, shots = Counter(shot.level for shot in session.spoiled), []
    for shot in table.spoiled:
        if known and shot.after <= known and held[shot.level]:
            held[shot.level] -= 1
        else:
            shots.append(shot._replace(after=shot.after - known))
    return shots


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
    table.require_quantity(session.rig.unit)
    table.require_mass(session.rig.mass)
    table = with_direction_checked(table, session.rig.decreasing)
    for trial in table.trials:
        session.rig.check(trial.level, f"the level at {table.place(trial.number)}")
    for shot in table.spoiled:
        session.rig.check(shot.level, "the level of a spoiled shot")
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
    warnings += [*table.warnings, *other_samples(session)]
    notes = list(table.notes)
    if known:
        line += f" The session already had the other {len(known):,}, as {trials_named(known)}."
    if table.doubts:
        notes.append(
            "The report will repeat the warnings about this table. If it was misread, "
            f"{'' if dry_run else 'use `langlie undo --import`, '}mend the table or the options, "
            "and import it again."
        )
    if not (session.given_date or table.stated.days):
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
