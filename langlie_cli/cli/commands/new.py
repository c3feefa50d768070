"""`new`."""

from typing import Annotated, Any

import typer

from langlie_cli.cli.live import questions
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entering import acknowledge
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import Design, Like, SessionOptions, SetupOptions, copied
from langlie_cli.errors import UsageError
from langlie_cli.notation import listed
from langlie_cli.session.history import design_words, rig_words
from langlie_cli.session.schema import Settings
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def start(
    store: Store,
    name: str | None,
    design: str | None,
    like: str | None,
    setup: SetupOptions,
    about: SessionOptions,
) -> Session:
    if name is not None:
        store.check_free(name)
    elif not console.can_ask():
        raise UsageError("Give the session a name: `langlie new NAME --low 10 --high 90`.")
    base: dict[str, Any] = {}
    if like is not None:
        other = store.choose(like)
        base = copied(other, design, setup.given(other.rig.unit))
        base |= other.settings.model_dump(include={"trials", "model", "operator", "meta"})
    given = base | setup.given(base.get("unit", "")) | about.given(base.get("meta", {}))
    given |= {"design": design} if design is not None else {}
    if name is None:
        name = questions.ask("Name of the session, such as lot-42", store.check_free)
    return store.create(
        name, questions.complete(given) if console.can_ask() else Settings.of(**given)
    )


def new(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A name, such as lot-42.")
    ] = None,
    design: Design = None,
    like: Like = None,
    *,
    setup: SetupOptions,
    about: SessionOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Start a session. On a terminal, it asks for what is missing.

    Example: langlie new lot-42 --low 10 --high 90 --unit cm --resolution 0.5
    """
    store = where.store
    session = start(store, name, design, like, setup, about)
    path = store.path(session.name)
    line = f"Started {path}: {design_words(session.setup)}; {rig_words(session.rig)}"
    acknowledge(session, line, as_json, file=str(path), settings=session.settings.to_dict())
    if others := store.others_open(session.name):
        console.tell(
            f"Also open: {listed(others, 3)}. So name this one in commands: -s {session.typed_name}"
        )
