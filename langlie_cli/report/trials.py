"""The trials as a table and as a plot, for `status` and for reports."""

from __future__ import annotations

from collections.abc import Sequence

from langlie_cli.designs.rig import Rig
from langlie_cli.report.page import Grid, Plot, Series
from langlie_cli.session.state import Trial


def level_label(rig: Rig, word: str = "Level") -> str:
    return f"{word} ({rig.unit})" if rig.unit else word


def trial_grid(rig: Rig, trials: Sequence[Trial], most: int, times: bool = True) -> Grid:
    """Past `most` trials, the middle is left out, and the table says so."""
    times = times and any(trial.time for trial in trials)

    def row(trial: Trial) -> list[str]:
        remarks = [f"VOID: {trial.void_reason}"] * trial.void + ["amended"] * trial.amended
        if trial.suggested is not None and trial.suggested != trial.level:
            remarks.append(f"asked for {rig.number(trial.suggested)}")
        outcome = f"({trial.outcome})" if trial.void else "GO" if trial.go else "no-go"
        when = [f"{trial.time:%Y-%m-%d %H:%M}" if trial.time else ""] * times
        remark = "; ".join(filter(None, [*remarks, trial.note]))
        return [str(trial.number), rig.number(trial.level), outcome, *when, remark]

    if len(trials) > most:
        ends = trials[: most // 2], trials[-(most // 2) :]
        gap = ["...", "", "", *[""] * times, f"{len(trials) - 2 * (most // 2):,} trials not shown"]
        rows = [*map(row, ends[0]), gap, *map(row, ends[1])]
    else:
        rows = [row(trial) for trial in trials]
    header = ["Trial", level_label(rig), "Outcome", *["Entered"] * times, "Remarks"]
    width = len(header) - (not any(cells[-1] for cells in rows))
    return Grid(header[:width], [cells[:width] for cells in rows], "rrlll")


def history_plot(rig: Rig, trials: Sequence[Trial]) -> Plot:
    def points(go: bool) -> tuple[list[int], list[float]]:
        chosen = [trial for trial in trials if trial.go == go]
        return [trial.number for trial in chosen], [trial.level for trial in chosen]

    series = [Series("no-go", "no-go", *points(False)), Series("go", "go", *points(True))]
    return Plot("History", "Trial", level_label(rig), series, "y" if rig.log else "", whole="x")
