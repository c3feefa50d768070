"""The options that nearly every command has: which session, and --json."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.errors import UsageError
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

PANEL = "Which session"


def _complete(ctx: typer.Context, incomplete: str) -> list[str]:
    names = Folder(ctx.params.get("folder")).store.names()
    return [name for name in names if name.startswith(incomplete)]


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
        path = self.folder or os.environ.get("LANGLIE_DIR") or "sessions"
        return Store(Path(os.path.expanduser(path)), console.warn)


@dataclass
class Where(Folder):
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

    def named(self, name: str | None = None) -> str | None:
        given = {word for word in (name, self.session) if word is not None}
        if len(given) > 1:
            raise UsageError(f"Both {name} and {self.session} are named. Name one session.")
        return given.pop() if given else os.environ.get("LANGLIE_SESSION") or None

    def to_change(self, name: str | None = None) -> Session:
        return self.store.choose(self.named(name))

    def to_read(self, name: str | None = None) -> Session:
        return self.store.choose(self.named(name), closed_too=True)
