"""Which folder and which session a command means, from its options and the environment."""

import os
from pathlib import Path

from langlie_cli.cli import output
from langlie_cli.errors import UsageError
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def store_at(folder: str | None) -> Store:
    path = folder or os.environ.get("LANGLIE_DIR") or "sessions"
    return Store(Path(os.path.expanduser(path)), output.warn)


class Place:
    def __init__(self, folder: str | None, session: str | None) -> None:
        self.folder, self.session = folder, session

    @property
    def store(self) -> Store:
        return store_at(self.folder)

    def named(self, name: str | None = None) -> str | None:
        given = {word for word in (name, self.session) if word is not None}
        if len(given) > 1:
            raise UsageError(f"Both {name} and {self.session} are named. Name one session.")
        return given.pop() if given else os.environ.get("LANGLIE_SESSION") or None

    def to_change(self, name: str | None = None) -> Session:
        return self.store.choose(self.named(name))

    def to_read(self, name: str | None = None) -> Session:
        return self.store.choose(self.named(name), closed_too=True)
