"""The screen of `run`: what to set, in large type, with the last trials and the keys below it."""

import re

from rich import box
from rich.align import Align
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from langlie_cli.analysis.progress import Progress, progress_of
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import (
    change_alert,
    design_headline,
    position,
    progress_lines,
    warnings_for,
)
from langlie_cli.errors import LanglieError, NotStoredError
from langlie_cli.notation import printable, shortened
from langlie_cli.report.pages.trials import tally_table, trial_table
from langlie_cli.report.views.terminal import drawn, text
from langlie_cli.session.state import Session
from langlie_cli.session.suggestion import Suggestion, setting_words, suggestion
from langlie_cli.session.tallies import gathered

COMMAND_KEYS = set("achquv")
HELP = (
    ("g, n", "go or no-go at the level shown; y and 1 are goes too, and 0 a no-go"),
    ("g 42.5", "go at another level; `g # smoke` adds a note"),
    ("u", "undo the last entry"),
    ("v 3 jammed", "void trial 3, which was recorded; `v jammed` voids the last"),
    ("a 3 n 41", "amend trial 3: its outcome, its level or both"),
    ("# text", "a note on the last trial (or `note text`)"),
    ("low 5", "change a limit (low, high, step, rig-min, rig-max, resolution)"),
    ("operator Lind", "Lind takes over, from the next shot on"),
    ("edit sample X", "correct the sample; or operator, trials, mass, or KEY=VALUE"),
    ("langlie status", "any command works here too, on this test"),
    ("new", "leave this test open, and start another"),
    ("c, q", "close and report; quit and go on another time"),
)


def word_keys(session: Session) -> dict[str, str]:
    """The rig's words for outcomes, by key: each word's first free letter, or else a digit.

    `g` and `y` stay goes, and `n` a no-go.
    """
    keys: dict[str, str] = {}
    for word, go in session.words.items():
        taken = {*COMMAND_KEYS, *keys, *("n" if go else "gy")}
        letters = [letter for letter in word.casefold() if letter.isalpha()]
        if key := next((key for key in [*letters, *"23456789"] if key not in taken), None):
            keys[key] = word
    return keys


def spoiled_key(session: Session) -> str:
    return "spoiled" if "s" in word_keys(session) else "s"


def key_lines(session: Session) -> list[str]:
    keys = word_keys(session)
    plain = {"g": "go"} if not any(session.words.values()) else {}
    if all(session.words.values()):
        plain["n"] = "no-go"
    shots = [f"{key} {word}" for key, word in (keys | plain).items()]
    shots.append("s spoiled" if spoiled_key(session) == "s" else "spoiled")
    if session.rule.takes_tallies:
        shots.append("22/25 a tally")
    parts = [" · ".join(shots), "u undo · c close · q quit · new · ? more"]
    return parts if len(" · ".join(parts)) >= 80 else [" · ".join(parts)]


def help_rows(session: Session) -> list[tuple[str, str]]:
    rows = [
        (key, f"{word}, which counts as a {'go' if session.words[word] else 'no-go'}")
        for key, word in word_keys(session).items()
    ]
    rows += HELP[:2]
    if session.rule.takes_tallies:
        rows.append(("22/25", "22 goes of 25 shots at the level shown; `22/25 at 6` at another"))
        rows.append(("a 51 44/50", "amend the tally that trial 51 is in; `v 51-100 why` voids it"))
    rows.append((f"{spoiled_key(session)} peg broke", "this shot was spoiled: it gave no outcome"))
    return [*rows, *HELP[2:]]


RECENT = 5  # trials; fewer where they would push the level off the screen

_GLYPHS = "0123456789-.DONEIVX"
_ROWS = (
    "█▀█|▀█ |▀▀█|▀▀█|█ █|█▀▀|█▀▀|▀▀█|█▀█|█▀█|   | |█▀▄|█▀█|█▄ █|█▀▀|█|█   █|▀▄ ▄▀",
    "█ █| █ |█▀▀|▀▀█|▀▀█|▀▀█|█▀█|  █|█▀█|▀▀█|▀▀▀| |█ █|█ █|█ ▀█|█▀▀|█|▀▄ ▄▀| ▄▀▄ ",
    "▀▀▀|▀▀▀|▀▀▀|▀▀▀|  ▀|▀▀▀|▀▀▀|  ▀|▀▀▀|▀▀▀|   |▀|▀▀ |▀▀▀|▀  ▀|▀▀▀|▀|  ▀  |▀   ▀",
)
_FIGURE = re.compile(r"((?:^-)?[0-9]+(?:\.[0-9]+)?|\b[IVX]+\b|^DONE$)")


def _large(words: str, display: Console) -> list[Text]:
    """The words with their figures three lines high, to be read from the rig.

    It is empty if they have no figure, or if the terminal cannot show them.
    """
    parts, rows = _FIGURE.split(printable(words)), ["", "", ""]
    for index, part in enumerate(parts):
        for height, glyphs in enumerate(row.split("|") for row in _ROWS):
            if index % 2:
                rows[height] += " ".join(glyphs[_GLYPHS.index(x)] for x in part)
            elif small := part.strip(" ,"):
                rows[height] += f"  {small if height == 1 else ' ' * cell_len(small)}  "
    fits = parts[1:] and cell_len(rows[1]) < display.width - 4
    if not (fits and display.is_terminal and display.encoding.startswith("utf")):
        return []
    return [Text(row, "bold") for row in rows]


def _panel(session: Session, due: Suggestion, progress: Progress, display: Console) -> Panel:
    setting, place = setting_words(session, due.level), position(session)
    change = "" if progress.finished else change_alert(session, due.level)
    if not progress.finished:
        lines = [text(f" >>> {change} <<< ", "bold reverse yellow")] if change else []
        by_hand = _large(session.setting_for(due.level) or "", display)
        lines += by_hand or _large(session.rig.number(due.level), display)
        lines += [text(f" SET {setting} ", "bold reverse"), text(due.reason)]
    else:
        place = f"{progress.done} trials"
        more = design_headline(session) or f"Any further trial would be at {setting}"
        lines = _large("DONE", display)
        lines += [text(" DONE: type c to close and report ", "bold reverse"), text(more)]
    about = (
        [f"Sample: {shortened(sample, 40 if session.handovers else 60)}"]
        if (sample := session.settings.sample)
        else []
    )
    if session.handovers:
        about.append(f"Operator: {shortened(session.operator_of(session.due), 14)}")
    return Panel(
        Group(*map(Align.center, lines)),
        box.DOUBLE if change else box.SQUARE,
        title=text(f"{session.name} · {place}", "bold"),
        subtitle=text(" · ".join(about)) if about else None,
    )


def screen(session: Session, outcome: str | LanglieError) -> RenderableType:
    """The whole screen. `outcome` is the reply to the last entry, or its refusal."""
    display, due, progress = console.rich_console(), suggestion(session), progress_of(session)
    top, below = _panel(session, due, progress, display), list[RenderableType]()
    if session.all_trials:
        below += [Text(), *map(text, progress_lines(session, progress))]
    warnings = warnings_for(session, due, progress)
    below += [text(f"Warning: {warning}", "yellow") for warning in warnings]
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
            trial.but(note=shortened(trial.note, 20), void_reason=shortened(trial.void_reason, 20))
            for trial in session.all_trials[::-1][:count]
        ]
        grid = trial_table(session.rig, recent, RECENT, times=False)
    else:
        grid = tally_table(session.rig, gathered(session.all_trials)[::-1][:count])
    rows = [[shortened(cell, max(display.width - 36, 20)) for cell in row] for row in grid.rows]
    return Group(top, drawn(grid._replace(rows=rows), display.width), *below)
