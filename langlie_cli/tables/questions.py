"""What a table leaves open, put so that a terminal can ask it and a script can be told."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from langlie_cli.errors import LanglieError
from langlie_cli.notation import flag, printable
from langlie_cli.tables.options import TableOptions

SPELLED_OUT = 4  # choices, in a refusal


def as_argument(text: str) -> str:
    """Text as it must be typed in a shell. Double quotes work in those of Windows too."""
    text = printable(text if len(text) <= 60 else f"{text[:57]}...")
    if re.fullmatch(r"[\w.=+/-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


class Choice(NamedTuple):
    """One way to read the table."""

    meaning: str
    settings: Mapping[str, str | tuple[str, ...]]  # fields of TableOptions

    @property
    def flags(self) -> str:
        return " ".join(
            f"{flag(name)} {as_argument(value)}"
            for name, values in self.settings.items()
            for value in ([values] if isinstance(values, str) else values)
        )

    def applied_to(self, options: TableOptions) -> TableOptions:
        changes: dict[str, Any] = dict(self.settings)
        return replace(options, **changes)


class Unsettled(LanglieError):
    """The table can be read in more than one way, and each choice settles it.

    Where one reading is favoured, this is kept with the Table instead of being raised. With no
    choices it is a plain refusal.
    """

    def __init__(self, problem: str, choices: Sequence[Choice], otherwise: str = "") -> None:
        self.problem, self.choices, self.otherwise = problem, tuple(choices), otherwise
        ways = [f"{choice.flags} for {choice.meaning}" for choice in choices[:SPELLED_OUT]]
        if len(choices) > SPELLED_OUT:
            ways.append("the like for another")
        advice = f"Use {'; or '.join(ways)}" if ways else ""
        advice += "." if ways and not advice.endswith(".") else ""
        super().__init__(" ".join(filter(None, (problem, advice, otherwise))))


def with_context(error: LanglieError, before: str, after: str = "") -> LanglieError:
    """The same refusal or question, with more said around it."""
    if isinstance(error, Unsettled):
        return Unsettled(
            before + error.problem, error.choices, f"{error.otherwise} {after}".strip()
        )
    return LanglieError(f"{before}{error} {after}".strip())


@contextmanager
def asking_first(doubt: Unsettled | None) -> Iterator[None]:
    """What stops a doubtful reading may come of the wrong columns, so the doubt goes before it."""
    try:
        yield
    except LanglieError as error:
        if doubt is None:
            raise
        brief = Unsettled(error.problem, error.choices[:2]) if type(error) is Unsettled else error
        raise with_context(doubt, "", f"As it was read, {brief}") from None
