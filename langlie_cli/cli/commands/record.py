"""`record` and `next`."""

from typing import Annotated

import typer

from langlie_cli.cli.shared import console, entering
from langlie_cli.cli.shared.session_options import Json, Name, Where
from langlie_cli.errors import UsageError
from langlie_cli.session import entries


def next_(name: Name = None, *, where: Where, as_json: Json = False) -> None:
    """Show the level to set, and why. Changes nothing.

    Example: langlie next
    """
    session = where.to_read(name)
    if as_json:
        session.require_open()
        console.emit(entering.next_json(session))
    else:
        entering.show_next(session)


def record(
    outcome: Annotated[
        list[str],
        typer.Argument(
            metavar="OUTCOME",
            help="go or no-go (g/n, yes/no, 1/0, fire/no-fire), or the rig's word.",
        ),
    ],
    at: entering.At = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="A note on this trial.")] = "",
    trial: Annotated[
        int | None, typer.Option(metavar="N", help="Refuse unless N is the trial due.")
    ] = None,
    force: entering.Force = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Store the outcome of the trial due, and show the next level.

    Example: langlie record no-go --at 30.5 --note "new anvil"
    """
    if len(outcome) > 1 and outcome[-1][:1].isdigit():
        raise UsageError(f"Give the level with --at, as in `--at {outcome[-1]}`.")
    session = where.to_change()
    seen, typed = session.seen(" ".join(outcome)), entering.level_from(session, at, force)
    session = where.store.change(
        session,
        lambda now: entries.record(now, seen, typed.level, note, trial, typed.force),
        only_as_seen=typed.asked,
    )
    typed.warn()
    entering.acknowledge(
        session, entering.stored_line(session), as_json, **entering.trial_json(session.trials[-1])
    )
