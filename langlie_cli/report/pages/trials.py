"""The trials as a table and as a plot, for `status` and for reports."""

from collections.abc import Sequence

from langlie_cli.designs.rig import Rig
from langlie_cli.report.page import Plot, Series, TextTable
from langlie_cli.session.state import Trial
from langlie_cli.session.tallies import TrialLine, outcome_cell


def level_label(rig: Rig, word: str = "Level") -> str:
    return f"{word} ({rig.unit})" if rig.unit else word


def with_energy(rig: Rig, level: float, shown: str = "") -> str:
    shown = shown or rig.show(level)
    return f"{shown} ({rig.energy(level)})" if rig.mass else shown


def trial_table(
    rig: Rig, trials: Sequence[Trial], most: int, times: bool = True, label: str = "Level"
) -> TextTable:
    """A row for each trial. Past `most` trials, the middle is left out, and the table says so."""
    days = {trial.time.date() for trial in trials if trial.time}
    entered = f"Entered\n{min(days)}" if len(days) == 1 else "Entered"
    time_format = "%H:%M" if len(days) == 1 else "%Y-%m-%d %H:%M"

    def row(trial: Trial) -> list[str]:
        outcome = outcome_cell(trial)
        when = trial.time.strftime(time_format) if trial.time and times else ""
        return [str(trial.number), rig.number(trial.level), outcome, when, _remarks(rig, trial)]

    if len(trials) > most:
        gap = ["...", "", "", "", f"{len(trials) - 2 * (most // 2):,} trials not shown"]
        rows = [*map(row, trials[: most // 2]), gap, *map(row, trials[-(most // 2) :])]
    else:
        rows = [row(trial) for trial in trials]
    header = ["Trial", level_label(rig, label), "Outcome", entered, "Remarks"]
    return used_columns(header, rows, "rrlll")


def _remarks(rig: Rig, trial: Trial) -> str:
    remarks = [trial.word, f"VOID: {trial.void_reason}" if trial.void else ""]
    if trial.amended:
        remarks.append("amended")
    if trial.suggested is not None and trial.suggested != trial.level:
        remarks.append(f"asked for {rig.number(trial.suggested)}")
    return "; ".join(filter(None, [*remarks, trial.note]))


def tally_table(
    rig: Rig, lines: Sequence[TrialLine], label: str = "Level", remark: str = "tally"
) -> TextTable:
    """A list of trials in which a tally is one line, with this `remark`."""
    rows = []
    for trials, numbers, outcome in lines:
        remarks = [remark if trials[0].tally else trials[0].word]
        remarks += [f"VOID: {trial.void_reason}" for trial in trials if trial.void]
        remarks += ["amended" for trial in trials if trial.amended]
        remarks += [part for trial in trials for part in trial.note.split("; ")]
        said = "; ".join(dict.fromkeys(filter(None, remarks)))
        rows.append([numbers, rig.number(trials[0].level), outcome, said])
    return used_columns(["Trials", level_label(rig, label), "Outcome", "Remarks"], rows, "rrll")


def used_columns(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> TextTable:
    """A table without the columns that are empty."""
    used = [index for index in range(len(header)) if any(cells[index] for cells in rows)]
    header, *rows = ([cells[index] for index in used] for cells in (header, *rows))
    return TextTable(header, rows, "".join(align[index] for index in used))


def history_plot(rig: Rig, trials: Sequence[Trial], label: str = "Level") -> Plot:
    def points(go: bool) -> tuple[list[int], list[float]]:
        chosen = [trial for trial in trials if trial.go == go]
        return [trial.number for trial in chosen], [trial.level for trial in chosen]

    series = [Series("no-go", "no-go", *points(False)), Series("go", "go", *points(True))]
    y_label = level_label(rig, label)
    return Plot("History", "Trial", y_label, series, "y" if rig.log else "", whole="x")
