"""`run`."""

from langlie_cli.cli.commands.new import start
from langlie_cli.cli.commands.report import finish
from langlie_cli.cli.live.choosing import which_session
from langlie_cli.cli.live.loop import Loop
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.session_options import Name, Where
from langlie_cli.cli.shared.setup_options import Design, Like, SessionOptions, SetupOptions
from langlie_cli.notation import counted


def run(
    name: Name = None,
    design: Design = None,
    like: Like = None,
    *,
    setup: SetupOptions,
    about: SessionOptions,
    where: Where,
) -> None:
    """Lead a test from one screen. It starts one, or asks which open one to go on with.

    Example: langlie run lot-42
    """
    store, name = where.store, where.named(name)
    settings = (design, like, *setup.typed.values(), *vars(about).values())
    is_new = any(value is not None and value is not False for value in settings)
    if not is_new and console.can_ask():
        known = which_session(store, name)
        is_new, name = known is None, known or name
    session = start(store, name, design, like, setup, about, True) if is_new else store.choose(name)
    session.require_open()
    loop = Loop(store, session)
    try:
        loop.run()
    except EOFError:
        pass
    except KeyboardInterrupt:
        console.tell("")
    session = store.load(session.name)
    if loop.session.closed:
        finish(store, session)
    else:
        saved = counted(len(session.trials), "trial")
        console.tell(
            f"{session.name} is saved, with {saved}. Go on with `langlie run {session.typed_name}`."
        )
