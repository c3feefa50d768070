"""Tables of trials, in and out: CSV, plain text and workbooks, as people save them.

Other layers import only what is named here. `reader.py` runs the steps: cells/, columns/, trials/.
"""

from langlie_cli.tables.options import (
    ALL_BLOCKS,
    NO_COUNT,
    NOT_LOGARITHMS,
    Choice,
    TableOptions,
    Unsettled,
)
from langlie_cli.tables.reader import load, parse_table
from langlie_cli.tables.table import STANDARD_INPUT, Table
from langlie_cli.tables.writer import as_csv, trial_rows, write_rows, write_table

__all__ = [
    "ALL_BLOCKS",
    "NOT_LOGARITHMS",
    "NO_COUNT",
    "STANDARD_INPUT",
    "Choice",
    "Table",
    "TableOptions",
    "Unsettled",
    "as_csv",
    "load",
    "parse_table",
    "trial_rows",
    "write_rows",
    "write_table",
]
