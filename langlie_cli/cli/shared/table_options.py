"""The options of the commands that read a table."""

import sys
from dataclasses import dataclass
from typing import Annotated

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.setup_options import Text, option
from langlie_cli.errors import UsageError
from langlie_cli.notation import read_number
from langlie_cli.tables.options import TableOptions
from langlie_cli.tables.reader import Table, read_table

PANEL = "Reading the table"
File = Annotated[
    str,
    typer.Argument(metavar="FILE", help="CSV, text or an Excel workbook; - for standard input."),
]


@dataclass
class ReadingOptions:
    level_column: Annotated[Text, option(PANEL, "NAME", "Its heading or number.")] = None
    outcome_column: Annotated[Text, option(PANEL, "NAME", "Its heading or number.")] = None
    go: Annotated[Text, option(PANEL, "WORD", "The outcome that means a go, such as fail.")] = None
    decimal: Annotated[Text, option(PANEL, "MARK", "point or comma, to settle 1,250.")] = None
    sheet: Annotated[Text, option(PANEL, "NAME", "The worksheet, by name or number.")] = None
    encoding: Annotated[Text, option(PANEL, "NAME", "Such as cp1251, if misjudged.")] = None
    factor: Annotated[
        Text, option(PANEL, "NUMBER", "Multiply the levels by this, to change their unit.")
    ] = None
    skip_missing: Annotated[
        bool, option(PANEL, None, "Leave out, and list, incomplete rows.", "--skip-missing")
    ] = False

    def read(self, file: str) -> Table:
        if file == "-" and console.on_terminal(sys.stdin):
            raise UsageError("Name a file, or pipe a table in.")
        factor = None if self.factor is None else read_number(self.factor, "--factor")
        values = {**vars(self), "factor": factor}
        return read_table(file, TableOptions(**values))
