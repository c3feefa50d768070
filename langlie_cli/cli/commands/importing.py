"""`import`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from langlie_cli.cli.live.prompts import choose
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import acknowledge, trial_json
from langlie_cli.cli.shared.session_options import Json, Where
from langlie_cli.cli.shared.setup_options import read_meta
from langlie_cli.cli.shared.table_options import File, ReadingOptions, with_direction_checked
from langlie_cli.designs.replay import AuditedTrial
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import counted, listed
from langlie_cli.session import entries
from langlie_cli.session.entry_doubts import outside
from langlie_cli.session.overlap import Overlap, Sheet, Split
from langlie_cli.session.past_imports import past_imports, sheet_name
from langlie_cli.session.schema import Event, KnownBy
from langlie_cli.session.state import Session, runs, trials_named
from langlie_cli.tables import Table

FORCED = (
    "Its rows look like trials that the session already had. They were counted as separate shots, "
    "at the operator's request (--force)."
)
MEND = (
    "If it holds those same shots, use `langlie undo --import` and import it again, or make the "
    "two agree (mend the table, or use `langlie amend` or `langlie void`)."
)
SEPARATE = "If they are all separate shots, add --force."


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

    Of a sheet that was imported before and has grown, only the new trials are added. Where that is
    not certain, a terminal asks; a script is warned or refused.

    Example: langlie import old-run.csv --dry-run
    """
    if new and force:
        raise UsageError("--force adds every trial, and --new only some. Give one of them.")
    session = where.to_change()
    table, dated = _table_for(session, file, reading), read_meta(None, date)
    part = [reading.sheet or "", *(reading.selection or ())]
    name = sheet_name("" if file == "-" else table.name, part)
    origin = ", ".join([table.name, *reading.conversions])
    entries.check_room(session, len(table.trials) - len(session.all_trials))
    sheet = Sheet(name, table.trials, table.ordered, table.marks)
    may_ask = console.can_ask() and file != "-" and not (new or force)
    is_asked = may_ask and (as_seen := Overlap(session, sheet)).is_unsure
    if is_asked:
        new, force = _asked(as_seen)
    audited: list[AuditedTrial] = []
    known: list[int] = []

    def act(now: Session) -> list[Event]:
        overlap = Overlap(now, sheet)
        (known[:], trials), known_by = _split(overlap, table, new, force)
        caveats = [*filter(None, [table.as_told]), *table.caveats]
        caveats += [FORCED] * (force and overlap.is_suspected)
        numbers, stamps = table.marks.numbers, table.marks.stamps
        source = entries.Source(
            origin, name, table.doubts, caveats, runs(known), known_by, numbers, stamps
        )
        events, audited[:] = entries.imported(now, trials, source, table.ordered)
        is_new_date = dated and dated["date"] != now.given_date
        return [*entries.edit(now, {"meta": dated}), *events] if is_new_date else events

    if dry_run:
        session = Session(session.name, session.document.extended(act(session)))
    else:
        session = where.store.change(session, act, only_as_seen=is_asked)
    _reply(session, table, audited, known, dry_run, as_json)


def _split(overlap: Overlap, table: Table, new: int | None, force: bool) -> tuple[Split, KnownBy]:
    """Which of the table's trials the session has, and how that is known; or a refusal."""
    all_new = Split([], table.trials)
    if new and (told := [split for split in overlap.splits if len(split.new) == new]):
        return told[0], "operator"
    if force or not overlap.is_suspected:
        if new and new != len(table.trials):
            raise LanglieError("The session has none of its trials, so leave out --new.")
        return all_new, ""
    if not new and overlap.certain:
        return overlap.certain, "same rows"
    if not new and overlap.likely:
        return overlap.likely, "guess"
    for doubt in table.doubts:
        console.warn(doubt)
    options = listed((f"--new {len(x.new)}" for x in overlap.splits if x.new), 3, "or")
    only_new = f"To add only the new trials, say how many they are: {options}." if options else ""
    why = f"--new {new} does not fit." if new else "", overlap.doubt
    ways = only_new if overlap.splits else MEND, SEPARATE
    raise LanglieError(
        " ".join(filter(None, [f"Nothing was imported from {table.name}.", *why, *ways]))
    )


def _asked(overlap: Overlap) -> tuple[int | None, bool]:
    """The answer as --new and --force. There is no default, since Enter alone would be a guess."""
    answers: dict[str, tuple[int | None, bool]] = {
        f"The same shots as {trials_named(known)}: add the other {len(new):,}": (len(new), False)
        for known, new in overlap.splits
        if new
    }
    answers[f"Separate shots: add all {len(overlap.sheet.trials):,}"] = None, True
    choices = {text: text for text in [*answers, "Not sure: import nothing"]}
    why = "A shot that is counted twice, or left out, can pass a bad lot. Check the sheet."
    if (answer := choose(f"{overlap.doubt} What are they?", choices, None, why)) not in answers:
        raise LanglieError("Nothing was imported.")
    return answers[answer]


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
    table = with_direction_checked(table, session.rig.decreasing)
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
        if past_imports(session)[-1].is_a_guess:
            warnings.append(
                f"{len(known):,} of its shots were taken as known on a guess, and page 1 will say "
                f"so. Where you are sure, give --new {len(added)}."
            )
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
