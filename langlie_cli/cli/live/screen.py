"""The screen of `run`: the level to set, large, with the last trials below it."""

from rich import box
from rich.align import Align
from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entering import position, progress_lines
from langlie_cli.errors import LanglieError, NotStoredError
from langlie_cli.report.terminal import drawn, text
from langlie_cli.report.trials import trial_grid
from langlie_cli.session.advice import suggestion
from langlie_cli.session.state import Session

KEYS = "g go · n no-go · g 42.5 other level · u undo · c close · q quit · ? more"
RECENT = 5  # trials; fewer beside warnings, so that the level stays on a screen of 24 lines

_GLYPHS = "0123456789-."
_ROWS = (
    "█▀█|▀█ |▀▀█|▀▀█|█ █|█▀▀|█▀▀|▀▀█|█▀█|█▀█|   | ",
    "█ █| █ |█▀▀|▀▀█|▀▀█|▀▀█|█▀█|  █|█▀█|▀▀█|▀▀▀| ",
    "▀▀▀|▀▀▀|▀▀▀|▀▀▀|  ▀|▀▀▀|▀▀▀|  ▀|▀▀▀|▀▀▀|   |▀",
)


def _large(number: str) -> list[str]:
    """Digits three lines high, to be read from the rig."""
    return [" ".join(row.split("|")[_GLYPHS.index(c)] for c in number) for row in _ROWS]


def _short(words: str) -> str:
    return words if len(words) <= 25 else f"{words[:22]}..."


def screen(session: Session, outcome: str | LanglieError) -> RenderableType:
    """`outcome` is what came of the last entry."""
    display, due = console.rich_console(), suggestion(session)
    number = session.rig.number(due.level)
    lines = [text(f" SET {session.rig.show(due.level)} ", "bold reverse"), text(due.reason)]
    fits = set(number) <= set(_GLYPHS) and 4 * len(number) < display.width - 4
    if fits and display.is_terminal and display.encoding.startswith("utf"):
        lines[:0] = [Text(row, "bold") for row in _large(number)]
    title = text(f"{session.name} · {position(session)}", "bold")
    parts: list[RenderableType] = [Panel(Group(*map(Align.center, lines)), box.SQUARE, title=title)]
    if session.all_trials:
        recent = [
            t.but(note=_short(t.note), void_reason=_short(t.void_reason))
            for t in session.all_trials[-max(RECENT - 2 * len(due.warnings), 1) :]
        ]
        parts.append(
            drawn(trial_grid(session.rig, recent[::-1], RECENT, times=False), display.width)
        )
        parts += [Text(), *map(text, progress_lines(session))]
    parts += [text(f"Warning: {warning}", "yellow") for warning in due.warnings]
    if isinstance(outcome, LanglieError):
        start = "" if isinstance(outcome, NotStoredError) else "Nothing was stored. "
        parts += [Text(), text(f"{start}{outcome}", "bold red")]
    elif outcome:
        parts += [Text(), text(outcome, "bold")]
    return Group(*parts, text(KEYS, "dim"))
