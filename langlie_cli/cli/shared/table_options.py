"""The options of the commands that read a table, and the questions that stand in for them."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_questions import confirm_direction
from langlie_cli.cli.shared.setup_options import Text, option
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.notation import quoted, read_number
from langlie_cli.requirements.measures import gap_doubt, names_a_gap
from langlie_cli.tables import (
    ALL_BLOCKS,
    NO_COUNT,
    NOT_LOGARITHMS,
    STANDARD_INPUT,
    Choice,
    Table,
    TableOptions,
    Unsettled,
    load,
    parse_table,
)

PANEL = "Reading the table"
LISTED = 9  # choices, in a question
File = Annotated[
    str,
    typer.Argument(metavar="FILE", help="CSV, text or a workbook; - for standard input."),
]
Texts = list[str] | None


@dataclass
class ReadingOptions:
    level_column: Annotated[
        Texts, option(PANEL, "NAME", "Its heading or number. Repeat it for blocks side by side.")
    ] = None
    outcome_column: Annotated[
        Texts, option(PANEL, "NAME", "Its heading or number. Repeat it to pool several.")
    ] = None
    goes_column: Annotated[
        Text, option(PANEL, "NAME", "It counts, ticks or measures the goes.")
    ] = None
    no_goes_column: Annotated[Text, option(PANEL, "NAME", "It counts or ticks the no-goes.")] = None
    count_column: Annotated[
        Text, option(PANEL, "NAME", f"It counts the trials of each row; or {NO_COUNT}.")
    ] = None
    go: Annotated[
        Texts, option(PANEL, "WORD", "An outcome that means a go, such as fail. Repeatable.")
    ] = None
    no_go: Annotated[Texts, option(PANEL, "WORD", "An outcome that means a no-go. Repeatable.")] = (
        None
    )
    # Commands have a `where` of their own: the folder of the sessions.
    selection: Annotated[
        Texts,
        option(
            PANEL, "NAME=VALUE", "Only rows with this value in this column. Repeatable.", "--where"
        ),
    ] = None
    block: Annotated[
        Text,
        option(PANEL, "LABEL", f"Of blocks under labels, one by label or number; or {ALL_BLOCKS}."),
    ] = None
    spoiled: Annotated[
        Texts, option(PANEL, "WORD", "It marks the row of a spoiled shot. Repeatable.")
    ] = None
    decimal: Annotated[Text, option(PANEL, "MARK", "point or comma, to settle 1,250.")] = None
    sheet: Annotated[Text, option(PANEL, "NAME", "The worksheet, by name or number.")] = None
    encoding: Annotated[Text, option(PANEL, "NAME", "Such as cp1251, if misjudged.")] = None
    factor: Annotated[
        Text, option(PANEL, "NUMBER", "Multiply the levels by this, to change their unit.")
    ] = None
    antilog: Annotated[
        Text, option(PANEL, "BASE", "Convert levels kept as logarithms: 10, e or 2; or none.")
    ] = None
    skip_missing: Annotated[
        bool, option(PANEL, None, "Leave out, and list, incomplete rows.", "--skip-missing")
    ] = False

    @property
    def scales_levels(self) -> bool:
        return self.factor is not None and read_number(self.factor, "--factor") != 1

    @property
    def conversions(self) -> list[str]:
        """What is done to the levels, in words."""
        is_antilog = self.antilog not in (None, NOT_LOGARITHMS)
        antilog = [f"levels from logarithms to base {self.antilog}"] if is_antilog else []
        return [*antilog, *([f"levels × {self.factor}"] if self.scales_levels else [])]

    def read(
        self, file: str, words: Mapping[str, bool] | None = None, among_others: bool = False
    ) -> Table:
        """`words` are a rig's own for outcomes, each with whether it is a go."""
        if file == "-" and console.on_terminal(sys.stdin):
            raise UsageError("Name a file, or pipe a table in.")
        options, answers = self._options(words or {}, among_others), []
        content, name = load(file)
        asking = file != "-" and console.can_ask()
        while True:
            try:
                table = parse_table(content, name, options)
                if not (asking and table.questions):
                    break
                answers.append(_ask(table.questions[0], f"{name}: "))
            except Unsettled as question:
                if not (asking and question.choices):
                    raise
                answers.append(_ask(question))
            options = answers[-1].applied_to(options)
        if answers:
            flags = " ".join(answer.flags for answer in answers)
            console.tell(f"To read it so again without being asked, add {flags}")
        return table

    def _options(self, words: Mapping[str, bool], among_others: bool) -> TableOptions:
        values = dict(vars(self))
        values["where"] = values.pop("selection")
        repeatable = "level_column", "outcome_column", "go", "no_go", "where", "spoiled"
        values |= {name: tuple(values[name] or ()) for name in repeatable}
        values["factor"] = None if self.factor is None else read_number(self.factor, "--factor")
        return TableOptions(**values, words=words, among_others=among_others)


def with_direction_checked(table: Table, decreasing: bool) -> Table:
    """Refuse a gap test's export for a test that runs the other way, and question any other table
    that looks like one. Its report then repeats that doubt."""
    if decreasing:
        return table
    if table.decreasing:
        raise LanglieError(
            f"{table.name} is of a test in which a higher level makes a go less likely, and this "
            "one is not. Start the test with --decreasing."
        )
    if not (sign := next(filter(names_a_gap, (table.heading, table.unit)), "")):
        return table
    doubt = gap_doubt(f"Going by {quoted(sign)}, the table")
    confirm_direction([doubt] if table.name != STANDARD_INPUT else [])
    return replace(table, warnings=(*table.warnings, doubt), doubts=(*table.doubts, doubt))


def _ask(question: Unsettled, before: str = "") -> Choice:
    """There is no default, since Enter alone would be a guess."""
    choices = {str(number): c for number, c in enumerate(question.choices[:LISTED], 1)}
    console.tell(before + question.problem)
    for number, choice in choices.items():
        console.tell(f"  {number}) {choice.flags}")
        console.tell(f"     {choice.meaning}")
    if question.otherwise:
        console.tell(question.otherwise)
    while True:
        answer = console.read_line("Type its number, or q to stop: ").casefold().rstrip(".)")
        if answer in choices:
            return choices[answer]
        if answer in ("q", "quit"):
            raise LanglieError("Stopped: the table was not read.")
