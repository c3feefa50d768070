"""A page of results in words, tables and plots. The terminal, HTML and PDF views draw it."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from langlie_cli.errors import for_paper
from langlie_cli.notation import shortened
from langlie_cli.version import __version__

MAKER = "Made by langlie"


def with_remedies(warnings: Iterable[str]) -> list[str]:
    """Those warnings that say more than a signed page may: they are for `Page.hints`."""
    return [warning for warning in warnings if for_paper(warning) != warning]


class Lead(NamedTuple):
    """The answer, and lines that go with it."""

    headline: str
    lines: Sequence[str] = ()
    strong: Sequence[str] = ()  # those of the lines that are answers too


class Prose(NamedTuple):
    lines: Sequence[str]
    bullets: bool = False


def bulleted(warnings: Sequence[str]) -> list[Prose]:
    """Warnings as a list on a signed page; no block if there are none."""
    return [Prose([*map(for_paper, warnings)], bullets=True)] if warnings else []


class Facts(NamedTuple):
    rows: Sequence[tuple[str, str]]

    def paired(self, wide: bool) -> list[list[tuple[str, str]]]:
        """Lines of facts. On a wide page, short neighbours share one."""
        lines: list[list[tuple[str, str]]] = []
        for fact in self.rows:
            line = [*lines[-1], fact] if lines else []
            if wide and len(line) == 2 and all(len(text) <= 33 for _, text in line):
                lines[-1] = line
            else:
                lines.append([fact])
        return lines


class TextTable(NamedTuple):
    """A table. `align` has an `l` or an `r` for each column."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str


class TrialGrid(NamedTuple):
    """Trials across and levels down. Each row has a level, a mark or a space for every trial,
    and a count."""

    level_label: str
    count_label: str
    rows: Sequence[tuple[str, str, str]]

    @property
    def trials(self) -> int:
        return len(self.rows[0][1])

    def numbers(self, every: int) -> list[str]:
        """A label above each trial: the number of the first and of each `every`-th, else empty."""
        return [str(n) if n == 1 or not n % every else "" for n in range(1, self.trials + 1)]


class Series(NamedTuple):
    """Points or a line. At each `y`, a band runs from `x` to `far`; a bar runs along `x`;
    and at each `x`, a whisker runs from `y` to `far`."""

    kind: Literal["go", "no-go", "mark", "line", "other line", "band", "bar", "whisker"]
    label: str
    x: Any
    y: Any
    far: Any = None


class Plot(NamedTuple):
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log: Literal["", "x", "y"] = ""
    x_range: tuple[float, float] | None = None
    whole: Literal["", "x", "xy"] = ""  # the axes that count
    shares: bool = False  # whether y runs from 0 to 1, and is shown in percent


Block = Lead | Prose | Facts | TextTable | TrialGrid | Plot


def lines_in(block: Block) -> int:
    """Roughly how many lines a block takes in print."""
    if isinstance(block, Plot):
        return 16
    if isinstance(block, Lead | Prose):
        headlines = 2 + len(block.strong) if isinstance(block, Lead) else 0
        return headlines + sum(1 + len(line) // 110 for line in block.lines)
    return 1 + len(block.rows)


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


class Page(NamedTuple):
    title: str
    sections: Sequence[Section]
    hashes: Sequence[tuple[str, str]] = ()
    front: int = 0  # how many sections come before the signatures, in print; 0 for all
    sample: str = ""
    revision: str = ""
    code: str = ""  # the check code, if it is issued
    name: str = ""  # of the session or the table
    heading: Sequence[Block] = ()  # what was tested, under the title
    hints: Sequence[str] = ()  # what to type: the terminal gives these, and no file does

    @property
    def first_page(self) -> Sequence[Section]:
        return self.sections[: self.front or None]

    @property
    def details(self) -> Sequence[Section]:
        return self.sections[len(self.first_page) :]

    def with_statement(self, statement: str) -> "Page":
        """The page with the lab's standing statement last before the signatures."""
        if not statement:
            return self
        sections = [*self.first_page, Section("", [Prose([statement])]), *self.details]
        return self._replace(sections=sections, front=self.front and self.front + 1)

    @property
    def about(self) -> str:
        sample = f" · sample: {shortened(self.sample)}" if self.sample else ""
        return self.title[:150] + sample + (f" · record: {self.name}" if self.name else "")

    @property
    def issue(self) -> str:
        return self.revision + (f" · check code {self.code}" if self.code else "")

    @property
    def identity(self) -> str:
        """What every printed page carries."""
        return " · ".join(filter(None, (self.about, self.issue)))

    @property
    def maker(self) -> str:
        return f"{MAKER} {__version__}"
