"""The options that nearly every command has: which session, and --json."""

from dataclasses import dataclass
from typing import Annotated

import typer

from langlie_cli.cli.place import Place, store_at
from langlie_cli.session.store import Store

PANEL = "Which session"


def _complete(ctx: typer.Context, incomplete: str) -> list[str]:
    return [
        name for name in store_at(ctx.params.get("folder")).names() if name.startswith(incomplete)
    ]


Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why; kept in the log and the report.")]
Name = Annotated[
    str | None,
    typer.Argument(metavar="[NAME]", help="The session; the same as -s.", autocompletion=_complete),
]


@dataclass
class Folder:
    folder: Annotated[
        str | None,
        typer.Option(
            "--dir",
            metavar="FOLDER",
            help="Where sessions are kept; else LANGLIE_DIR, else ./sessions.",
            rich_help_panel=PANEL,
        ),
    ] = None

    @property
    def store(self) -> Store:
        return store_at(self.folder)


@dataclass
class Where(Folder, Place):
    session: Annotated[
        str | None,
        typer.Option(
            "--session",
            "-s",
            metavar="NAME",
            help="The session; else LANGLIE_SESSION, else the only open one.",
            rich_help_panel=PANEL,
            autocompletion=_complete,
        ),
    ] = None
