"""`run`, and the choice of the test that it is to lead."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Annotated

import typer

from langlie_cli.cli.commands.new import start
from langlie_cli.cli.commands.report import finish
from langlie_cli.cli.live.loop import Loop
from langlie_cli.cli.live.prompts import choose
from langlie_cli.cli.live.typed_commands import TypedCommands
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.analysis_options import ReportFlags
from langlie_cli.cli.shared.entry_replies import requirement_lines
from langlie_cli.cli.shared.session_options import Where
from langlie_cli.cli.shared.setup_options import Design, Like, SessionOptions, SetupOptions
from langlie_cli.notation import counted
from langlie_cli.session.names import folded
from langlie_cli.session.session_filter import loose_key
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


def which_session(store: Store, name: str | None, is_sample: bool) -> str | None:
    """The name of the session to go on with, asking if in doubt; None to start a new one."""
    if name is None:
        sessions, lack = store.survey()[0], f"No session is open in {store.folder}."
        if len(sessions) == 1:
            return sessions[0].name
        question, new = "Several tests are open. Which one?", "New test"
    elif (existing := store.find(name)) and not (is_sample and store.load(existing).closed):
        return existing
    elif is_sample:
        sample, lack = loose_key(name), f"No test of {name} is open."
        sessions = [x for x in store.survey()[0] if loose_key(x.settings.sample) == sample]
        question, new = f"A test of {name} is open. Which do you mean?", "New test"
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
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="The session; or in several words, the sample."),
    ] = None,
    design: Design = None,
    like: Like = None,
    *,
    setup: SetupOptions,
    about: SessionOptions,
    where: Where,
    context: typer.Context,
) -> None:
    """Lead a test from one screen. It starts one, or goes on with one that is open.

    Example: langlie run HMX lot 5
    """
    store, name = where.store, where.named(" ".join(words) if words else None)
    settings = (design, like, *setup.typed.values(), *vars(about).values())
    is_new = any(value is not None and value is not False for value in settings)
    is_sample = bool(words and words[1:])
    if not is_new and console.can_ask():
        known = which_session(store, name, is_sample)
        is_new, name = known is None, known or name
    if is_new and is_sample and about.sample is None:
        # The questions make up a name, as a sample may be tested on several rigs.
        about = replace(about, sample=name)
        name = None if console.can_ask() and not any(settings) else name
    session = start(store, name, design, like, setup, about, True) if is_new else store.choose(name)
    while _lead(store, session, is_new, TypedCommands(context)):
        session = start(store, None, None, None, SetupOptions(), SessionOptions(), True)
        is_new = True


def _lead(store: Store, session: Session, is_new: bool, commands: TypedCommands) -> bool:
    """Lead one test until it is closed or left. Returns whether another is to be started."""
    session.require_open()
    loop, greeting = Loop(store, session, commands), "; ".join(requirement_lines(session))
    if not is_new and console.can_ask():
        greeting = f"Going on with {session.name}. For another sample or rig, type new."
    try:
        loop.run(greeting)
    except EOFError:
        pass
    except KeyboardInterrupt:
        console.tell("")
    session = store.load(session.name)
    if loop.is_reported:
        return False
    if loop.session.closed:
        finish(store, session, ReportFlags())
    else:
        saved = counted(len(session.trials), "trial")
        console.tell(
            f"{session.name} is saved, with {saved}. Go on with `langlie run {session.typed_name}`."
        )
    return loop.wants_another
