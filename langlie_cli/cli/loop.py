"""`run`: a whole session at one prompt."""

import re
import sys
from collections.abc import Callable

from langlie_cli.cli import output
from langlie_cli.cli.at_rig import level_from, stored_line
from langlie_cli.cli.correcting import ask_why, last_entry
from langlie_cli.cli.options import Design, Like, SessionOptions, SetupOptions
from langlie_cli.cli.screen import screen
from langlie_cli.cli.starting import start
from langlie_cli.cli.where import Name, Where
from langlie_cli.errors import LanglieError
from langlie_cli.notation import (
    GO_WORDS,
    NO_GO_WORDS,
    counted,
    flag,
    quoted,
    read_number,
    read_outcome,
    word,
)
from langlie_cli.report.page import Facts
from langlie_cli.report.terminal import drawn
from langlie_cli.session import entries
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

HELP = (
    ("g, n", "go or no-go at the level shown"),
    ("g 42.5", "go at another level; `g # smoke` adds a note"),
    ("u", "undo the last entry"),
    ("v jammed", "void the last trial; `v 3 jammed` voids trial 3"),
    ("a 3 n 41", "amend trial 3: its outcome, its level or both"),
    ("# text", "a note on the last trial (or `note text`)"),
    ("low 5", "change a limit (low, high, rig-min, rig-max, resolution)"),
    ("c, q", "close and report; quit and go on another time"),
)
LIMITS = ("low", "high", "rig-min", "rig-max", "resolution")


def _first_word(line: str) -> tuple[str, str]:
    """The first word, where `no go` is one, and the rest."""
    match = re.match(r"(?i)\s*(no\s+(?:go|fire)\b|\S*)\s*(.*)", line, re.DOTALL)
    return (match[1], match[2]) if match else ("", "")


class Loop:
    """Each entry is stored only if the session is still as the screen shows it."""

    def __init__(self, store: Store, session: Session) -> None:
        self.store, self.session = store, session

    def _change(self, act: Callable[[Session], list[Event]]) -> None:
        self.session = self.store.change(self.session, act, only_as_seen=True)

    def enter(self, line: str) -> str:
        """Act on one typed line, and say what was stored."""
        typed, rest = ("#", line[1:].strip()) if line.startswith("#") else _first_word(line)
        key = typed.casefold()
        if word(key) in GO_WORDS | NO_GO_WORDS:
            at, _, note = rest.partition("#")
            level, force = level_from(self.session, at.strip() or None, False)
            self._change(lambda s: entries.record(s, read_outcome(key), level, note, force=force))
            return stored_line(self.session)
        if key in ("u", "undo") and not rest:
            self._change(entries.undo)
        elif key in ("c", "close") and not rest:
            self._change(entries.close)
        elif key in ("#", "note"):
            self._change(lambda s: entries.note(s, rest, len(s.all_trials) or None))
        elif key in ("v", "void"):
            self._void(rest)
        elif key in ("a", "amend"):
            self._amend(rest)
        elif key in LIMITS:
            changes = {key.replace("-", "_"): read_number(rest, flag(key), self.session.rig.unit)}
            self._change(lambda s: entries.limits(s, changes))
        else:
            raise LanglieError(f"Nothing was stored: {quoted(line)} is unknown. Type ? for help.")
        return last_entry(self.session)

    def _void(self, rest: str) -> None:
        first, reason = _first_word(rest)
        number, reason = (
            (int(first[:9]), reason) if first.isdecimal() else (self.session.due - 1, rest)
        )
        reason = ask_why(self.session, number, reason)
        if not reason:
            raise LanglieError("Nothing was voided: a reason is needed, as in `v jammed`.")
        self._change(lambda s: entries.void(s, number, reason))

    def _amend(self, rest: str) -> None:
        number, rest = _first_word(rest)
        rest, _, reason = rest.partition("#")
        if not (number.isdecimal() and rest.strip()):
            raise LanglieError("Nothing was amended. Give the trial and what is right: `a 3 n`.")
        first, after = _first_word(rest)
        go, at = (read_outcome(first), after) if first[0].isalpha() else (None, rest)
        if at.strip() in ("0", "1") and go is None:
            raise LanglieError(f"Nothing was amended. Type g or n, or for a level {at.strip()}.0.")
        level, force = level_from(self.session, at.strip() or None, False)
        self._change(lambda s: entries.amend(s, int(number[:9]), go, level, reason, force))

    def run(self) -> None:
        """Until the session is closed, or the operator leaves."""
        live, message, refused = output.on_terminal(sys.stdin), "", False
        while not self.session.closed:
            output.draw(screen(self.session, message, refused), clear=live)
            line = output.read_line("> ")
            while line.casefold() in ("?", "h", "help"):
                output.draw(drawn(Facts(HELP), output.console().width))
                line = output.read_line("> ")
            if line.casefold() in ("q", "quit", "exit"):
                return
            try:
                message, refused = self.enter(line) if line else "Nothing was stored.", False
            except LanglieError as error:
                if not live:  # the lines that follow would be stored against the wrong levels
                    raise
                message, refused = str(error), True
            if refused or not line:
                self.session = self.store.load(self.session.name)
        if refused:
            raise LanglieError(
                f"{self.session.name} was closed elsewhere; that entry was NOT stored."
            )


def run(
    name: Name = None,
    design: Design = None,
    like: Like = None,
    *,
    setup: SetupOptions,
    about: SessionOptions,
    where: Where,
) -> None:
    """Lead a test from one screen. With no open session, it starts one.

    Example: langlie run lot-42
    """
    store, name = where.store, where.named(name)
    settings = (design, like, *vars(setup).values(), *vars(about).values())
    is_new = any(value is not None and value is not False for value in settings)
    if not is_new and not (store.find(name) if name is not None else store.survey()[0]):
        is_new = output.can_ask()
        if is_new:
            lack = f"There is no session {name} in" if name else "No session is open in"
            output.tell(f"{lack} {store.folder}. Starting one; Ctrl-C cancels.")
    session = start(store, name, design, like, setup, about) if is_new else store.choose(name)
    session.require_open()
    loop = Loop(store, session)
    try:
        loop.run()
    except EOFError:
        pass
    except KeyboardInterrupt:
        output.tell("")
    session = store.load(session.name)
    if loop.session.closed:
        from langlie_cli.cli.closing import finish

        finish(store, session)
    else:
        saved = counted(len(session.trials), "trial")
        output.tell(
            f"{session.name} is saved, with {saved}. Go on with `langlie run {session.word}`."
        )
