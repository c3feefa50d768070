"""The screen of `run`: the level to set, large, with the last trials below it."""

from rich import box
from rich.align import Align
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from langlie_cli.analysis.settling import progress_of
from langlie_cli.cli.live.keys import key_lines
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entering import level_change, own_result, position, progress_lines
from langlie_cli.errors import LanglieError, NotStoredError
from langlie_cli.report.pages.trials import tally_table, trial_table
from langlie_cli.report.views.terminal import drawn, text
from langlie_cli.session.advice import Suggestion, setting_words, suggestion
from langlie_cli.session.progress import Progress
from langlie_cli.session.state import Session
from langlie_cli.session.tallies import gathered

RECENT = 5  # trials; fewer where they would push the level off the screen

_GLYPHS = "0123456789-.DONE"
_ROWS = (
    "█▀█|▀█ |▀▀█|▀▀█|█ █|█▀▀|█▀▀|▀▀█|█▀█|█▀█|   | |█▀▄|█▀█|█▄ █|█▀▀",
    "█ █| █ |█▀▀|▀▀█|▀▀█|▀▀█|█▀█|  █|█▀█|▀▀█|▀▀▀| |█ █|█ █|█ ▀█|█▀▀",
    "▀▀▀|▀▀▀|▀▀▀|▀▀▀|  ▀|▀▀▀|▀▀▀|  ▀|▀▀▀|▀▀▀|   |▀|▀▀ |▀▀▀|▀  ▀|▀▀▀",
)


def _large(word: str, display: Console) -> list[Text]:
    """Three lines high, to be read from the rig; nothing where the terminal cannot show that."""
    fits = set(word) <= set(_GLYPHS) and 4 * len(word) < display.width - 4
    if not (fits and display.is_terminal and display.encoding.startswith("utf")):
        return []
    return [Text(" ".join(row.split("|")[_GLYPHS.index(c)] for c in word), "bold") for row in _ROWS]


def _short(words: str, most: int = 25) -> str:
    return words if len(words) <= most else f"{words[: most - 3]}..."


def _panel(session: Session, due: Suggestion, found: Progress, display: Console) -> Panel:
    setting, place = setting_words(session, due.level), position(session)
    change = "" if found.finished else level_change(session, due.level)
    if not found.finished:
        lines = [text(f" >>> {change} <<< ", "bold reverse yellow")] if change else []
        lines += _large(session.rig.number(due.level), display)
        lines += [text(f" SET {setting} ", "bold reverse"), text(due.reason)]
    else:
        place = f"{found.done} trials"
        more = own_result(session) or f"Any further trial would be at {setting}"
        lines = _large("DONE", display)
        lines += [text(" DONE: type c to close and report ", "bold reverse"), text(more)]
    sample = session.settings.sample
    return Panel(
        Group(*map(Align.center, lines)),
        box.DOUBLE if change else box.SQUARE,
        title=text(f"{session.name} · {place}", "bold"),
        subtitle=text(f"Sample: {_short(sample, 60)}") if sample else None,
    )


def screen(session: Session, outcome: str | LanglieError) -> RenderableType:
    """`outcome` is what came of the last entry."""
    display, due, found = console.rich_console(), suggestion(session), progress_of(session)
    top, below = _panel(session, due, found, display), list[RenderableType]()
    if session.all_trials:
        below += [Text(), *map(text, progress_lines(session, found))]
    if not found.finished:  # they are about the next trial
        below += [text(f"Warning: {warning}", "yellow") for warning in due.warnings]
    if isinstance(outcome, LanglieError):
        start = "" if isinstance(outcome, NotStoredError) else "Nothing was stored. "
        below += [Text(), text(f"{start}{outcome}", "bold red")]
    elif outcome:
        below += [Text(), text(outcome, "bold")]
    below += [text(line, "dim") for line in key_lines(session)]

    room = display.height - len(display.render_lines(Group(top, *below))) - 2  # heading, prompt
    if not (count := min(max(room, 0), RECENT, len(session.all_trials))):
        return Group(top, *below)
    if session.ordered:
        recent = [
            trial.but(note=_short(trial.note, 20), void_reason=_short(trial.void_reason, 20))
            for trial in session.all_trials[::-1][:count]
        ]
        grid = trial_table(session.rig, recent, RECENT, times=False)
    else:
        grid = tally_table(session.rig, gathered(session.all_trials)[::-1][:count])
    rows = [[_short(cell, max(display.width - 36, 20)) for cell in row] for row in grid.rows]
    return Group(top, drawn(grid._replace(rows=rows), display.width), *below)
