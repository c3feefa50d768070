"""`run`, and the choice of the test that it is to lead."""

from difflib import get_close_matches

from langlie_cli.cli.commands.new import start
from langlie_cli.cli.commands.report import finish
from langlie_cli.cli.live.loop import Loop
from langlie_cli.cli.live.prompts import choose
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.session_options import Name, Where
from langlie_cli.cli.shared.setup_options import Design, Like, SessionOptions, SetupOptions
from langlie_cli.notation import counted
from langlie_cli.session.names import folded
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

NEW = "+"  # no session can have this name
WHY = "Each entry goes to the test that you choose. Check its sample against the one on the rig."


def _described(session: Session) -> str:
    sample = session.settings.sample[:30] or "no sample named"
    trials = counted(len(session.trials), "trial")
    return f"{session.name}: {sample}, {session.setup.rule.title}, {trials}"


def _is_near(typed: str, name: str) -> bool:
    typed, name = folded(typed), folded(name)
    return typed in name or bool(get_close_matches(typed, [name]))


def which_session(store: Store, name: str | None) -> str | None:
    """The name of one that exists, or None to start one."""
    if name is None:
        sessions, lack = store.survey()[0], f"No session is open in {store.folder}."
        if len(sessions) == 1:
            return sessions[0].name
        question, new = "Several tests are open. Which one?", "New test"
    elif found := store.find(name):
        return found
    else:
        sessions = [store.load(x) for x in store.others_open(name) if _is_near(name, x)]
        lack = f"There is no session {name} in {store.folder}."
        question, new = f"{lack} Which do you mean?", f"New test, named {name}"
    if not sessions:
        store.check_writable()
        console.tell(f"{lack} Starting one; Ctrl-C cancels.")
        return None
    choices = {session.name: _described(session) for session in sessions} | {NEW: new}
    chosen = choose(question, choices, None, WHY)
    return None if chosen == NEW else chosen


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
