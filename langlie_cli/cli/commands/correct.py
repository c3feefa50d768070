"""Commands that mend mistakes. Each adds an event; none erases one."""

from functools import partial
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_questions import (
    At,
    Force,
    amendment,
    why_taken_back,
    why_void,
)
from langlie_cli.cli.shared.entry_replies import acknowledge, last_entry
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.errors import UsageError
from langlie_cli.notation import counted, flag, listed, numeral, read_number
from langlie_cli.session import entries
from langlie_cli.session.tallies import read_tally, read_trial_numbers

Number = Annotated[
    str, typer.Argument(metavar="N", help="The trial's number; or a tally's, as 51-100.")
]


def undo(
    reason: Reason = "",
    whole_import: Annotated[
        bool, typer.Option("--import", help="Take back all the trials of the last import.")
    ] = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Take back the last entry: a trial, a tally, a correction, a note or a change of limits.

    Example: langlie undo
    """
    before = where.to_change()
    reason = why_taken_back(before, reason, lambda why: entries.undo(before, why, whole_import))
    session = where.store.change(
        before, lambda now: entries.undo(now, reason, whole_import), only_as_seen=True
    )
    line = last_entry(session)
    if whole_import:
        line = f"Undone: {counted(len(before.trials) - len(session.trials), 'imported trial')}"
    acknowledge(session, line, as_json)
    if entries.last_import(session):
        console.tell("`langlie undo --import` takes back the rest of the last import.")


def amend(
    number: Number,
    outcome: Annotated[
        str | None,
        typer.Argument(
            metavar="[OUTCOME]", help="The right outcome; or for a tally, such as 44/50."
        ),
    ] = None,
    at: At = None,
    flagged: Annotated[
        str | None, typer.Option("--outcome", metavar="OUTCOME", help="The same as OUTCOME.")
    ] = None,
    reason: Reason = "",
    force: Force = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Correct the outcome or the level of a trial, or of a whole tally.

    Example: langlie amend 3 no-go --at 41.5 --reason "misread the scale"
    """
    numbers, (count, rest) = read_trial_numbers(number), read_tally(outcome or flagged or "")
    if count and (rest or (outcome and flagged)):
        raise UsageError(f"Give the one tally, as in `langlie amend {number} 44/50`.")
    if outcome not in (None, "0", "1") and not count and numeral(outcome or ""):
        raise UsageError(f"To correct the level, use `langlie amend {number} --at {outcome}`.")
    session = where.to_change()
    words = [session.seen(word) for word in (outcome, flagged) if word is not None and not count]
    if len({word.go for word in words}) > 1:
        raise UsageError("Both go and no-go are given. Give one outcome.")
    act, typed = amendment(session, numbers, count or next(iter(words), None), at, force)
    reason = why_taken_back(session, reason, lambda why: act(session, reason=why))
    session = where.store.change(session, partial(act, reason=reason))
    typed.warn()
    acknowledge(session, last_entry(session), as_json)


def void(
    number: Number,
    reason: Reason = "",
    restore: Annotated[
        bool, typer.Option("--restore", help="Make a void trial count again.")
    ] = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Strike out a trial or a tally. It stays in the record, but counts for nothing.

    Example: langlie void 4 --reason "striker jammed"
    """
    numbers, session = read_trial_numbers(number), where.to_change()
    reason = reason if restore else why_void(session, numbers, reason)
    act = entries.restore if restore else entries.void
    session = where.store.change(session, lambda now: act(now, numbers, reason))
    acknowledge(session, last_entry(session), as_json)


def note(
    text: Annotated[list[str], typer.Argument(metavar="TEXT", help="The note.")],
    trial: Annotated[
        int | None, typer.Option(metavar="N", help="The trial that it is about, if any.")
    ] = None,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Add a note to the session, or to one trial.

    Example: langlie note "smoke, no report" --trial 5
    """
    words = " ".join(text)
    session = where.store.change(where.to_change(), lambda now: entries.note(now, words, trial))
    acknowledge(session, last_entry(session), as_json)


def limits(
    low: Annotated[str | None, typer.Option(metavar="LEVEL", help="The new --low.")] = None,
    high: Annotated[str | None, typer.Option(metavar="LEVEL", help="The new --high.")] = None,
    step: Annotated[str | None, typer.Option(metavar="SIZE", help="Bruceton's new --step.")] = None,
    rig_min: Annotated[str | None, typer.Option(metavar="LEVEL", help="The rig's lowest.")] = None,
    rig_max: Annotated[str | None, typer.Option(metavar="LEVEL", help="The rig's highest.")] = None,
    resolution: Annotated[str | None, typer.Option(metavar="STEP", help="The rig's step.")] = None,
    reason: Reason = "",
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Change the limits, the step, or the rig's range, from the next trial on.

    Example: langlie limits --low 5 --reason "all go so far"
    """
    typed = {
        "low": low,
        "high": high,
        "step": step,
        "rig_min": rig_min,
        "rig_max": rig_max,
        "resolution": resolution,
    }
    if all(text is None for text in typed.values()):
        raise UsageError(f"Say what to change: {listed(map(flag, typed), last='or')}.")
    session = where.to_change()
    unit = session.rig.unit
    changes = {k: read_number(text, flag(k), unit) for k, text in typed.items() if text is not None}
    session = where.store.change(session, lambda now: entries.limits(now, changes, reason))
    acknowledge(session, last_entry(session), as_json)


def recover(
    name: Name = None,
    keep_edits: Annotated[
        bool, typer.Option("--keep-edits", help="Accept a hand-edited file as it now reads.")
    ] = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Restore a damaged or deleted session file from its last good copy.

    Example: langlie recover lot-42
    """
    chosen = where.named(name)
    if chosen is None:
        raise UsageError("Name the session: `langlie recover NAME`. `langlie list` shows them.")
    session, kept = where.store.recover(chosen, keep_edits)
    from langlie_cli.report.revisions.ledger import Archive
    from langlie_cli.report.revisions.marking import withdraw

    withdraw(Archive(where.store).ledger_of(session), session, "recovered", console.warn)
    trials, how = counted(len(session.trials), "trial"), getattr(session.events[-1], "reason", "")
    line = f"Recovered {session.name}, with {trials}: {how}."
    acknowledge(session, line + (f" The old file is kept as {kept}." if kept else ""), as_json)
