"""The program's own commands, typed at the prompt of `run`, so that any advice works there too."""

import re
import shlex
from typing import Any

from langlie_cli.errors import NotStoredError
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store

_PROGRAM = re.compile(r"langlie\s+", re.IGNORECASE)
# The prompt has short forms of these. With `langlie` before them or an option, they are commands.
SHORT_FORMS = {"undo", "amend", "void", "edit", "close", "note"}
OPTION = re.compile(r"\s--[a-z][\w-]*")


def without_program(line: str, session: Session) -> str:
    """The line as the prompt's own entry: `langlie close NAME` is `close`."""
    rest = line[program.end() :] if (program := _PROGRAM.match(line)) else line
    return "close" if rest == f"close {session.typed_name}" else rest


def _words(line: str) -> list[str]:
    """Split as a shell would, but keep the backslashes of a path and an apostrophe in a name."""
    reader = shlex.shlex(line, posix=True)
    reader.whitespace_split, reader.commenters, reader.escape = True, "", ""
    reader.quotes = '"' if re.search(r"\w'\w", line) else "\"'"
    try:
        return list(reader)
    except ValueError:
        raise NotStoredError("Nothing was stored: a quotation mark is not closed.") from None


class TypedCommands:
    def __init__(self, context: Any) -> None:
        """`context` is that of the command `run`."""
        root = context.find_root()
        self._program, self._names = root.command, root.command.list_commands(root)

    def read(self, line: str, session: Session) -> list[str]:
        """The words of a command; none if the line is an entry of the prompt's own."""
        rest = without_program(line, session)
        name = "".join(rest.split()[:1]).casefold()
        if name == "operator" and (option := OPTION.search(rest.partition("#")[0])):
            who = " ".join(_words(rest[: option.start()])[1:])
            return ["edit", "--operator", who, *_words(rest[option.start() :])]
        if name not in self._names or rest.casefold() in ("new", "close"):
            return []
        if name in ("new", "run", "demo"):
            raise NotStoredError(
                f"Nothing was stored: {name} would leave this test. To start another, type new "
                "by itself; or leave with q."
            )
        has_option = re.search(r"\s--?[a-z]", rest.partition("#")[0])
        if name == "note":  # its text may speak of an option
            has_option = re.search(r"\s--trial\b|\s--[a-z-]+[ =]\S+$", rest)
        if rest == line and name in SHORT_FORMS and not has_option:
            return []
        return [name, *_words(rest)[1:]]

    def run(self, words: list[str], store: Store, session: Session) -> bool:
        """Run a command, on this session unless it names another. Returns whether it succeeded."""
        defaults = {"folder": str(store.folder), "session": session.name}
        try:
            self._program.main(words, "langlie", default_map={words[0]: defaults})
        except SystemExit as ending:
            return not ending.code
        return True
