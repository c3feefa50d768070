"""The prompt of `run`."""

import re
import sys
from collections.abc import Callable

from langlie_cli.cli.live.screen import screen
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entering import ask_why, last_entry, level_from, stored_line
from langlie_cli.errors import LanglieError, NotStoredError
from langlie_cli.notation import (
    GO_WORDS,
    NO_GO_WORDS,
    flag,
    keyword,
    quoted,
    read_number,
    read_outcome,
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
        if keyword(key) in GO_WORDS | NO_GO_WORDS:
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
            raise NotStoredError(f"Nothing was stored: {quoted(line)} is unknown. Type ? for help.")
        return last_entry(self.session)

    def _void(self, rest: str) -> None:
        first, reason = _first_word(rest)
        number, reason = (
            (int(first[:9]), reason) if first.isdecimal() else (self.session.due - 1, rest)
        )
        reason = ask_why(self.session, number, reason)
        if not reason:
            raise NotStoredError("Nothing was voided: a reason is needed, as in `v jammed`.")
        self._change(lambda s: entries.void(s, number, reason))

    def _amend(self, rest: str) -> None:
        number, rest = _first_word(rest)
        rest, _, reason = rest.partition("#")
        if not (number.isdecimal() and rest.strip()):
            raise NotStoredError("Nothing was amended. Give the trial and what is right: `a 3 n`.")
        first, after = _first_word(rest)
        go, at = (read_outcome(first), after) if first[0].isalpha() else (None, rest)
        if at.strip() in ("0", "1") and go is None:
            raise NotStoredError(
                f"Nothing was amended. Type g or n, or for a level {at.strip()}.0."
            )
        level, force = level_from(self.session, at.strip() or None, False)
        self._change(lambda s: entries.amend(s, int(number[:9]), go, level, reason, force))

    def run(self) -> None:
        """Until the session is closed, or the operator leaves."""
        live = console.on_terminal(sys.stdin)
        outcome: str | LanglieError = ""
        while not self.session.closed:
            console.draw(screen(self.session, outcome), clear=live)
            line = console.read_line("> ")
            while line.casefold() in ("?", "h", "help"):
                console.draw(drawn(Facts(HELP), console.rich_console().width))
                line = console.read_line("> ")
            if line.casefold() in ("q", "quit", "exit"):
                return
            try:
                outcome = self.enter(line) if line else "Nothing was stored."
            except LanglieError as error:
                if not live:  # the lines that follow would be stored against the wrong levels
                    raise
                outcome = error
            if isinstance(outcome, LanglieError) or not line:
                self.session = self.store.load(self.session.name)
        if isinstance(outcome, LanglieError):
            raise NotStoredError(
                f"{self.session.name} was closed elsewhere; that entry was NOT stored."
            )
