"""The prompt of `run`."""

import re
import sys
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from langlie_cli.analysis.progress import progress_of
from langlie_cli.cli.live.new_day import begin_day
from langlie_cli.cli.live.screen import help_rows, screen, spoiled_key, word_keys
from langlie_cli.cli.live.typed_commands import OPTION, TypedCommands, without_program
from langlie_cli.cli.shared import console, entry_questions
from langlie_cli.cli.shared.entry_replies import credit_warning, last_entry, stored_line
from langlie_cli.cli.shared.setup_options import date_fact
from langlie_cli.designs.options import COUNT
from langlie_cli.errors import LanglieError, NotStoredError, StaleError
from langlie_cli.notation import GO_WORDS, NO_GO_WORDS, flag, keyword, quoted, read_number
from langlie_cli.report.page import Facts
from langlie_cli.report.views.terminal import drawn
from langlie_cli.session import entries
from langlie_cli.session.days import is_new_day
from langlie_cli.session.schema import CHANGEABLE, Event, now
from langlie_cli.session.state import Seen, Session
from langlie_cli.session.store import Store
from langlie_cli.session.tallies import Tally, read_tally, read_trial_numbers


def _first_word(line: str) -> tuple[str, str]:
    first, *rest = line.split(maxsplit=1) or [""]
    return first, "".join(rest)


def _level_text(text: str) -> str | None:
    return re.sub(r"^\s*(at |@)", "", text).strip() or None


class Loop:
    """The prompt loop. An entry is stored only if the session is still as the screen shows it."""

    def __init__(self, store: Store, session: Session, commands: TypedCommands) -> None:
        self.store, self.session, self.commands = store, session, commands
        self.is_reported = False  # whether a typed command closed it, and so issued its report
        self.wants_another = False  # whether the operator left to start another test
        self._day_begun: date | None = None

    def _change(self, act: Callable[[Session], list[Event]]) -> None:
        self.session = self.store.change(self.session, act, only_as_seen=True)

    def _begin_day(self) -> None:
        """Once a day, ask for the operator and the conditions of a test that was begun earlier."""
        if console.can_ask() and self._day_begun != now().date() and is_new_day(self.session):
            self.session = begin_day(self.store, self.session)
        self._day_begun = now().date()

    def _take_back(self, act: Callable[..., list[Event]], reason: str) -> None:
        session = self.session
        reason = entry_questions.why_taken_back(session, reason, lambda x: act(session, reason=x))
        self._change(partial(act, reason=reason))

    def _outcome(self, line: str) -> tuple[Seen | None, str]:
        """The outcome that a line starts with, which may be several words, and the rest."""
        keys = word_keys(self.session)
        known = {*GO_WORDS, *NO_GO_WORDS, *keys, *map(keyword, self.session.words)}
        for word in reversed(list(re.finditer(r"[^\s#]+", line[:40]))):
            if (key := keyword(typed := line[: word.end()])) in known:
                return self.session.seen(keys.get(key, typed)), line[word.end() :]
        return None, line

    def enter(self, line: str) -> str:
        """Act on one typed line, and say what was stored."""
        if option := OPTION.search(re.split(r"(?i)#|^note ", line)[0]):
            raise NotStoredError(
                f"Nothing was stored: {option[0].strip()} goes only with a whole command, such as "
                "`langlie record go --at 41`. Type ? for the short forms."
            )
        count, rest = read_tally(line)
        seen, rest = (None, rest) if count else self._outcome(line)
        if count or seen:
            self._begin_day()  # the screen may have been left on overnight
            at, _, note = rest.partition("#")
            level = _level_text(at)
            if count:
                typed = entry_questions.tally_level(self.session, count, level, False)
                act = partial(entries.tally, count=count)
            elif seen:
                typed = entry_questions.level_from(self.session, level, False)
                act = partial(entries.record, seen=seen)
            self._change(partial(act, level=typed.level, note=note, force=typed.force))
            typed.warn()
            return stored_line(self.session)
        first, rest = ("#", line[1:].strip()) if line.startswith("#") else _first_word(line)
        key = first.casefold().replace("-", "_")
        if key == spoiled_key(self.session) or self.session.means_spoiled(key):
            reason = entry_questions.why_spoiled(self.session, rest.removeprefix("#").strip())
            if not reason:
                raise NotStoredError(f"Nothing was stored: say why, as in `{first} peg broke`.")
            self._change(lambda s: entries.spoiled(s, reason))
            return stored_line(self.session)
        if key in ("u", "undo") and not rest:
            self._take_back(entries.undo, "")
        elif key in ("c", "close") and not rest:
            self._close()
        elif key in ("#", "note"):
            self._change(lambda s: entries.note(s, rest, len(s.all_trials) or None))
        elif key in ("v", "void"):
            self._void(rest)
        elif key in ("a", "amend"):
            self._amend(rest)
        elif key == "operator":
            self._hand_over(rest)
        elif key == "edit":
            return self._edit(rest)
        elif key in CHANGEABLE:
            changes = {key: read_number(rest, flag(key), self.session.rig.unit)}
            self._change(lambda s: entries.limits(s, changes))
        else:
            raise NotStoredError(f"Nothing was stored: {quoted(line)} is unknown. Type ? for help.")
        return last_entry(self.session)

    def _close(self) -> None:
        progress = progress_of(self.session)
        has_an_end = progress.settled is False or not self.session.rule.takes_plan
        unfinished = has_an_end and not progress.complete and console.can_ask()
        if unfinished and not console.confirm("The test is not complete. Close it all the same?"):
            raise NotStoredError("Nothing was stored.")
        if self.store.load(self.session.name).events == self.session.events:
            self.session = entry_questions.with_heading(self.store, self.session)
        self._change(entries.close)

    def _void(self, rest: str) -> None:
        first, reason = _first_word(rest)
        numbers = range(self.session.due - 1, self.session.due)
        if re.match(r"#?\d", first):
            numbers = read_trial_numbers(first)
        else:
            reason = rest
        what, key = entry_questions.trial_words(self.session, numbers), spoiled_key(self.session)
        hint = f"For a shot that gave no outcome, type `{key} peg broke` instead."
        if not console.can_ask():
            if reason:
                console.warn(f"This voids {what}. {hint}")
        else:
            console.tell(f"This strikes out a trial that was recorded. {hint}")
            if reason and not console.confirm(f"Void {what} ({quoted(reason)})?"):
                raise NotStoredError(f"Nothing was voided. {hint}")
        reason = entry_questions.why_void(self.session, numbers, reason)
        if not reason:
            raise NotStoredError("Nothing was voided: a reason is needed, as in `v jammed`.")
        self._change(lambda s: entries.void(s, numbers, reason))

    def _amend(self, rest: str) -> None:
        first, rest = _first_word(rest)
        rest, _, reason = rest.partition("#")
        if not (first[:1].isdecimal() and rest.strip()):
            raise NotStoredError("Nothing was amended. Give the trial and what is right: `a 3 n`.")
        if rest.strip() in ("0", "1"):
            raise NotStoredError(
                f"Nothing was amended. Type g or n, or for a level {rest.strip()}.0."
            )
        right: Tally | Seen | None
        right, at = self._outcome(rest) if rest[0].isalpha() else read_tally(rest)
        level, numbers = _level_text(at), read_trial_numbers(first)
        act, typed = entry_questions.amendment(self.session, numbers, right, level, False)
        self._take_back(act, reason)
        typed.warn()

    def _hand_over(self, rest: str) -> None:
        name, _, reason = rest.partition("#")
        if not name.strip():
            raise NotStoredError("Nothing was stored. Say who takes over, as in `operator Lind`.")
        self._change(lambda s: entries.hand_over(s, s.due, name, reason))

    def _edit(self, rest: str) -> str:
        rest, _, reason = rest.partition(" # ")
        is_pair = "=" in rest.partition(" ")[0]
        name, value = map(str.strip, rest.split("=", 1)) if is_pair else _first_word(rest)
        settings = self.session.settings
        facts = {key.casefold() for key in (*settings.meta, *getattr(settings.rig, "ask", ()))}
        changes: dict[str, Any]
        if (name := name.casefold()) in ("sample", "operator") and value:
            changes = {name: value}
        elif name == "trials":
            changes = {name: COUNT.read(value, "The plan", "")}
        elif name == "date":
            changes = {"meta": date_fact(value)}
        elif name == "mass":
            changes = {name: read_number(value, "The mass", "kg")}
        elif name in facts and value:
            changes = {"meta": {name: value}}
        elif "=" in rest:
            changes = {"meta": dict([rest.split("=", 1)])}
        else:
            raise NotStoredError(
                "Nothing was changed. Type `edit sample RDX-117`, or likewise operator, trials or "
                "mass, or `edit humidity=45%`."
            )
        self._change(lambda s: entries.edit(s, changes, reason))
        if "operator" in changes and settings.operator and self.session.all_trials:
            return f"{last_entry(self.session)}. {credit_warning(self.session, '`operator NAME`')}"
        return last_entry(self.session)

    def _command(self, words: list[str]) -> bool:
        """Run one of the program's commands, which prints its own reply. Returns whether the
        session has changed."""
        seen = self.session
        if self.store.load(seen.name).events != seen.events:
            raise StaleError(
                f"{seen.name} was changed from another terminal, so this command was NOT run. "
                "Check the new state, and type it again if it is still needed."
            )
        succeeded = self.commands.run(words, self.store, seen)
        self.session = self.store.load(seen.name)
        self.is_reported = self.session.closed is not None
        if not (succeeded or console.on_terminal(sys.stdin)):
            raise LanglieError("The lines after that command were not read.")
        return self.session.events != seen.events

    def _read_entry(self) -> str:
        """The next line for `enter`. Until then, help and commands are answered in place, so
        that their replies stay in view."""
        while not self.session.closed:
            line = console.read_line("> ")
            if line.casefold() in ("?", "h", "help"):
                console.draw(drawn(Facts(help_rows(self.session)), console.rich_console().width))
            elif self._outcome(line)[0] or not (words := self.commands.read(line, self.session)):
                return without_program(line, self.session)
            elif self._command(words) and not self.session.closed:
                console.draw(screen(self.session, last_entry(self.session)))
        return "quit"

    def run(self, greeting: str = "") -> None:
        """Take entries until the session is closed, or the operator leaves."""
        live = console.on_terminal(sys.stdin)
        outcome: str | LanglieError = greeting
        self._begin_day()
        while not self.session.closed:
            console.draw(screen(self.session, outcome), clear=live)
            try:
                line = self._read_entry()
                self.wants_another = line.casefold() == "new" and console.can_ask()
                if self.wants_another or line.casefold() in ("q", "quit", "exit"):
                    return
                outcome = self.enter(line) if line else "Nothing was stored."
            except LanglieError as error:
                if not live:  # the lines that follow would be stored against the wrong levels
                    raise
                outcome, line = error, ""
            if not line:
                self.session = self.store.load(self.session.name)
        if isinstance(outcome, LanglieError):
            raise NotStoredError(
                f"{self.session.name} was closed elsewhere; that entry was NOT stored."
            )
