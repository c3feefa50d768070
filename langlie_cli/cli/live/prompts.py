"""Single questions at a terminal. Each explains itself when the answer is `?`."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from langlie_cli.cli.shared import console
from langlie_cli.errors import LanglieError

T = TypeVar("T")


def ask(question: str, read: Callable[[str], T], default: str | None = None, why: str = "") -> T:
    """Ask until the answer can be read. With no default, an answer is needed."""
    while True:
        answer = console.read_line(f"{question}{f' [{default}]' if default else ''}: ")
        if answer == "?":
            console.tell(why or "Type the answer, then Enter. Ctrl-C cancels.")
        elif answer or default is not None:
            try:
                return read(answer or default or "")
            except LanglieError as error:
                console.tell(re.sub(r"^--[\w-]+: ", "", str(error)))


def choose(question: str, choices: Mapping[str, str], default: str | None, why: str) -> str:
    """Ask for one of `choices`, and return its key. The answer is its number, or the start of its
    key or of its text."""
    keys = list(choices)

    def read(answer: str) -> str:
        numbered = {str(number): key for number, key in enumerate(keys, 1)}
        typed = answer.casefold()
        starts = [k for k in keys if any(x.casefold().startswith(typed) for x in (k, choices[k]))]
        if answer in numbered or answer in keys:
            return numbered.get(answer, answer)
        if len(starts) != 1:
            raise LanglieError(f"Type a number from 1 to {len(keys)}, or ? for help.")
        return starts[0]

    console.tell("")
    console.tell(question)
    for number, text in enumerate(choices.values(), 1):
        console.tell(f"{number:3}  {text}")
    return ask("Number (? for help)", read, default and str(keys.index(default) + 1), why)


def yes_or_no(question: str, default: bool, why: str) -> bool:
    def read(answer: str) -> bool:
        if answer.casefold() not in ("y", "yes", "n", "no"):
            raise LanglieError("Type y or n, or ? for help.")
        return answer[0] in "yY"

    return ask(f"{question} (y or n)", read, "y" if default else "n", why)
