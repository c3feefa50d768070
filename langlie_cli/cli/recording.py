"""`next` and `record`, as Typer sees them. Their work is in `at_rig`."""

from typing import Annotated

import typer

from langlie_cli.cli import at_rig
from langlie_cli.cli.where import Json, Name, Where

At = Annotated[str | None, typer.Option(metavar="LEVEL", help="The level really tested.")]
Force = Annotated[bool, typer.Option("--force", help="Accept a level outside the limits.")]


def next_(name: Name = None, *, where: Where, as_json: Json = False) -> None:
    """Show the level to set, and why. Changes nothing.

    Example: langlie next
    """
    at_rig.next_level(where, name, as_json)


def record(
    outcome: Annotated[
        list[str],
        typer.Argument(metavar="OUTCOME", help="go or no-go (g/n, yes/no, 1/0, fire/no-fire)."),
    ],
    at: At = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="A note on this trial.")] = "",
    trial: Annotated[
        int | None, typer.Option(metavar="N", help="Refuse unless N is the trial due.")
    ] = None,
    force: Force = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Store the outcome of the trial due, and show the next level.

    Example: langlie record no-go --at 30.5 --note "new anvil"
    """
    at_rig.record(where, outcome, at, note, trial, force, as_json)
