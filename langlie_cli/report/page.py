"""A page of results in words, tables and plots. The terminal and the HTML view both draw this."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from langlie_cli.version import __version__

MAKER = "Made by langlie"


class Lead(NamedTuple):
    """The answer, and lines that go with it."""

    headline: str
    lines: Sequence[str] = ()


class Prose(NamedTuple):
    lines: Sequence[str]
    bullets: bool = False


class Facts(NamedTuple):
    rows: Sequence[tuple[str, str]]


class Grid(NamedTuple):
    """A table. `align` has an `l` or an `r` for each column."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str


class Series(NamedTuple):
    """Points or a line. A band has `y` below and `top` above; a bar runs along `x`."""

    kind: Literal["go", "no-go", "mark", "line", "other line", "steps", "band", "bar"]
    label: str
    x: Any
    y: Any
    top: Any = None


class Plot(NamedTuple):
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log: Literal["", "x", "y"] = ""
    x_range: tuple[float, float] | None = None
    whole: Literal["", "x", "xy"] = ""  # the axes that count


Block = Lead | Prose | Facts | Grid | Plot


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


class Page(NamedTuple):
    title: str
    sections: Sequence[Section]
    hashes: Sequence[tuple[str, str]] = ()

    @property
    def maker(self) -> str:
        return f"{MAKER} {__version__}"
