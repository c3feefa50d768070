"""The trials as a table and as a plot, for `status` and for reports."""

from collections.abc import Sequence

from langlie_cli.designs.rig import Rig
from langlie_cli.report.page import Grid, Plot, Series
from langlie_cli.session.state import Trial


def level_label(rig: Rig, word: str = "Level") -> str:
    return f"{word} ({rig.unit})" if rig.unit else word


def trial_grid(rig: Rig, trials: Sequence[Trial], most: int, times: bool = True) -> Grid:
    """Past `most` trials, the middle is left out, and the table says so."""

    def row(trial: Trial) -> list[str]:
        outcome = f"({trial.outcome})" if trial.void else "GO" if trial.go else "no-go"
        when = f"{trial.time:%Y-%m-%d %H:%M}" if trial.time and times else ""
        return [str(trial.number), rig.number(trial.level), outcome, when, _remarks(rig, trial)]

    if len(trials) > most:
        gap = ["...", "", "", "", f"{len(trials) - 2 * (most // 2):,} trials not shown"]
        rows = [*map(row, trials[: most // 2]), gap, *map(row, trials[-(most // 2) :])]
    else:
        rows = [row(trial) for trial in trials]
    header = ["Trial", level_label(rig), "Outcome", "Entered", "Remarks"]
    used = [index for index in range(len(header)) if any(cells[index] for cells in rows)]
    return Grid([header[i] for i in used], [[cells[i] for i in used] for cells in rows], "rrlll")


def _remarks(rig: Rig, trial: Trial) -> str:
    remarks = [f"VOID: {trial.void_reason}"] if trial.void else []
    if trial.amended:
        remarks.append("amended")
    if trial.suggested is not None and trial.suggested != trial.level:
        remarks.append(f"asked for {rig.number(trial.suggested)}")
    return "; ".join(filter(None, [*remarks, trial.note]))


def history_plot(rig: Rig, trials: Sequence[Trial]) -> Plot:
    def points(go: bool) -> tuple[list[int], list[float]]:
        chosen = [trial for trial in trials if trial.go == go]
        return [trial.number for trial in chosen], [trial.level for trial in chosen]

    series = [Series("no-go", "no-go", *points(False)), Series("go", "go", *points(True))]
    return Plot("History", "Trial", level_label(rig), series, "y" if rig.log else "", whole="x")
