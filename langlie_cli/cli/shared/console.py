"""Results to stdout and messages to stderr, on any console. Rich is loaded only for pages."""

from __future__ import annotations

import codecs
import errno
import io
import json
import os
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO

from langlie_cli.errors import LanglieError
from langlie_cli.notation import jsonable, printable

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

    from langlie_cli.report.page import Block, Page

MAX_WIDTH = 100
_STAND_INS = {"·": "-", "±": "+-", "²": "^2", "×": "x", "≥": ">=", "≤": "<=", "…": "...", "µ": "u"}
_STAND_INS |= {"σ": "sigma", "μ": "u", "°": "deg", "÷": "/", "χ": "chi", "−": "-", "–": "-"}
_STAND_INS |= {"─": "-", "│": "|"} | dict.fromkeys("┌┐└┘", "+")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _STAND_INS.get(character) or bare or "?", error.start + 1


def prepare_streams() -> None:
    """No character, typed or printed, may stop the program."""
    codecs.register_error("stand-in", _stand_in)
    for stream in (sys.stdout, sys.stderr, sys.stdin):
        errors = "replace" if stream is sys.stdin else "stand-in"
        # A stream that has been read from cannot be set up again, as for a command within `run`.
        if isinstance(stream, io.TextIOWrapper) and stream.errors != errors:
            stream.reconfigure(errors=errors)


def on_terminal(stream: TextIO | None) -> bool:
    if stream is None or not stream.isatty():
        return False
    if sys.platform == "win32":  # where NUL, too, claims to be a terminal
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    """Write and flush. If the reader has gone, discard the output and let the command finish."""
    try:
        yield
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if stream is sys.stdout and error.errno not in (errno.EPIPE, errno.EINVAL, errno.EIO):
            raise LanglieError(
                f"Cannot write the output: {error.strerror}. Any entry that you made is stored."
            ) from None


def write(text: str, stream: TextIO | None) -> None:
    if stream is not None:
        with _writing(stream):
            stream.write(text)


def write_data(text: str) -> None:
    """Text for another program: in UTF-8, whatever the console's encoding, so nothing is lost."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not on_terminal(sys.stdout):
        sys.stdout.reconfigure(encoding="utf-8")
    write(text, sys.stdout)


def _wrapped(text: str, stream: TextIO | None, indent: int = 2) -> str:
    text = printable(text)
    if not on_terminal(stream):
        return text
    width = max(shutil.get_terminal_size().columns - 1, 20)
    # A remark in brackets, set off by three spaces, moves to the next line whole.
    if len(text) > width and indent == 2:
        text = text.replace("   (", "\n  (", 1)
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent=" " * min(indent, width // 3), break_on_hyphens=False
    )
    return "\n".join(map(wrapper.fill, text.split("\n")))


def say(text: str, bold: str = "") -> None:
    """A line of results, in which the words `bold` stand out on a terminal."""
    line = _wrapped(text, sys.stdout)
    styleless = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    if bold and on_terminal(sys.stdout) and not styleless and _takes_escapes():
        line = line.replace(bold, f"\x1b[1m{bold}\x1b[0m", 1)
    write(f"{line}\n", sys.stdout)


def _takes_escapes() -> bool:
    """Whether the terminal obeys ANSI escapes. On Windows, only the newer one does so unasked."""
    return os.name != "nt" or "WT_SESSION" in os.environ


def tell(text: str, indent: int = 2) -> None:
    write(f"{_wrapped(text, sys.stderr, indent)}\n", sys.stderr)


def warn(text: str) -> None:
    tell(f"Warning: {text}")


def emit(content: Any) -> None:
    write(json.dumps(jsonable(content), indent=2, allow_nan=False) + "\n", sys.stdout)


def rich_console(stderr: bool = False) -> Console:
    from rich.console import Console

    class PipeAware(Console):
        def on_broken_pipe(self) -> None:
            raise BrokenPipeError(errno.EPIPE, "closed pipe")

    # On Windows, Rich would take a pipe or a file for the old console, and draw it a column short.
    old = None if on_terminal(sys.stderr if stderr else sys.stdout) else False
    made = PipeAware(stderr=stderr, markup=False, emoji=False, highlight=False, legacy_windows=old)
    made.width = min(made.width, MAX_WIDTH)
    return made


def _wipe_old_console() -> None:
    """Blank Windows' legacy console, where Rich's `clear` only moves the cursor."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt
        import struct

        kernel = ctypes.windll.kernel32
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdout.fileno()))
        state = ctypes.create_string_buffer(22)  # a CONSOLE_SCREEN_BUFFER_INFO
        if kernel.GetConsoleScreenBufferInfo(handle, state):
            columns, rows, _, _, colours = struct.unpack_from("4hH", state)
            whole = (columns * rows, 0, ctypes.byref(ctypes.c_ulong()))  # from the top left corner
            kernel.FillConsoleOutputCharacterW(handle, ord(" "), *whole)
            kernel.FillConsoleOutputAttribute(handle, colours, *whole)


def _for_old_console(view: RenderableType, screen: Console) -> RenderableType:
    """Give reversed text real colours, without which the legacy console does not show it.

    Reverse video is what marks the level to set.
    """
    from rich.segment import Segments
    from rich.style import Style

    marked = Style(color="black", bgcolor="bright_white")
    return Segments(
        part._replace(style=marked) if part.style and part.style.reverse else part
        for part in screen.render(view)
    )


def draw(view: RenderableType, clear: bool = False) -> None:
    if sys.stdout is not None:
        with _writing(sys.stdout):
            screen = rich_console()
            if clear:
                if screen.legacy_windows:
                    _wipe_old_console()
                screen.clear()
            screen.print(_for_old_console(view, screen) if screen.legacy_windows else view)


def show(page: Page, repeat_lead: bool = False) -> None:
    """Print a page. On a terminal its answer scrolls away, so `repeat_lead` gives that again."""
    from langlie_cli.report.views.terminal import page_view

    draw(page_view(page, rich_console().width))
    if repeat_lead:
        repeat_answer(page.sections[0].blocks[0])
    for hint in page.hints:
        tell(hint)


def repeat_answer(box: Block) -> None:
    """On a terminal, draw a report's box again below it."""
    from langlie_cli.report.views.terminal import drawn

    if on_terminal(sys.stdout):
        tell("The whole report, with its caveats, is above. Its result:")
        draw(drawn(box, rich_console().width))


def can_ask() -> bool:
    return on_terminal(sys.stdin) and on_terminal(sys.stderr)


def read_line(prompt: str) -> str:
    """Read a line. Raises EOFError at the end of input, or when the terminal has gone."""
    if on_terminal(sys.stdin):
        write(_wrapped(prompt, sys.stderr).rstrip() + " ", sys.stderr)
    try:
        line = sys.stdin.readline() if sys.stdin else ""
    except OSError:
        line = ""
    # On a terminal, text with no Enter after it was never confirmed.
    if not line or (on_terminal(sys.stdin) and not line.endswith("\n")):
        if on_terminal(sys.stdin):
            write("\n", sys.stderr)
        raise EOFError
    return line.strip()


def confirm(question: str) -> bool:
    return can_ask() and read_line(f"{question} [y/N] ").casefold() in ("y", "yes")
