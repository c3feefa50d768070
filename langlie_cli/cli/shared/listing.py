"""A session's trials as a table for the terminal, in which a tally is one line."""

from collections.abc import Sequence

from langlie_cli.designs.rig import Rig
from langlie_cli.report.page import TextTable
from langlie_cli.report.pages.trials import level_label, used_columns
from langlie_cli.session.tallies import Line


def tally_table(rig: Rig, lines: Sequence[Line]) -> TextTable:
    rows = []
    for trials, numbers, outcome in lines:
        remarks = ["tally" if trials[0].tally else trials[0].word]
        remarks += [f"VOID: {trial.void_reason}" for trial in trials if trial.void]
        remarks += ["amended" for trial in trials if trial.amended]
        remarks += [part for trial in trials for part in trial.note.split("; ")]
        said = "; ".join(dict.fromkeys(filter(None, remarks)))
        rows.append([numbers, rig.number(trials[0].level), outcome, said])
    return used_columns(["Trials", level_label(rig), "Outcome", "Remarks"], rows, "rrll")
