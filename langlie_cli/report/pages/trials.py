"""The trials as a table and as a plot, for `status` and for reports."""

from collections import Counter
from collections.abc import Mapping, Sequence

from langlie_cli.designs.rig import Rig
from langlie_cli.notation import significant
from langlie_cli.report.page import Plot, Section, Series, TextTable
from langlie_cli.session.state import Trial

MOST_LEVELS = 45  # in a tally


def level_label(rig: Rig, word: str = "Level") -> str:
    return f"{word} ({rig.unit})" if rig.unit else word


def trial_table(rig: Rig, trials: Sequence[Trial], most: int, times: bool = True) -> TextTable:
    """Past `most` trials, the middle is left out, and the table says so."""
    days = {trial.time.date() for trial in trials if trial.time}
    entered = f"Entered\n{min(days)}" if len(days) == 1 else "Entered"

    def row(trial: Trial) -> list[str]:
        outcome = f"({trial.outcome})" if trial.void else "GO" if trial.go else "no-go"
        when = (
            trial.time.strftime("%H:%M" if len(days) == 1 else "%Y-%m-%d %H:%M")
            if trial.time and times
            else ""
        )
        return [str(trial.number), rig.number(trial.level), outcome, when, _remarks(rig, trial)]

    if len(trials) > most:
        gap = ["...", "", "", "", f"{len(trials) - 2 * (most // 2):,} trials not shown"]
        rows = [*map(row, trials[: most // 2]), gap, *map(row, trials[-(most // 2) :])]
    else:
        rows = [row(trial) for trial in trials]
    return used_columns(["Trial", level_label(rig), "Outcome", entered, "Remarks"], rows, "rrlll")


def _remarks(rig: Rig, trial: Trial) -> str:
    remarks = [trial.word, f"VOID: {trial.void_reason}" if trial.void else ""]
    if trial.amended:
        remarks.append("amended")
    if trial.suggested is not None and trial.suggested != trial.level:
        remarks.append(f"asked for {rig.number(trial.suggested)}")
    return "; ".join(filter(None, [*remarks, trial.note]))


def tally(rig: Rig, trials: Sequence[Trial], in_full: bool, repeats: bool) -> Section:
    """Goes and trials at each level. Where most levels were tested once, that tells little: then
    it has only the `repeats`, or nothing, unless it is wanted `in_full`."""
    at: dict[float, list[Trial]] = {}
    for trial in trials:
        at.setdefault(trial.level, []).append(trial)
    title = "Goes by level"
    if len(at) > 0.6 * len(trials) and not in_full:
        title, at = "Repeated levels", {x: some for x, some in at.items() if repeats and some[1:]}
    return Section(title, [_tally_grid(rig, at)] if 0 < len(at) <= MOST_LEVELS else [])


def _tally_grid(rig: Rig, at: Mapping[float, Sequence[Trial]]) -> TextTable:
    rows = []
    for level, some in sorted(at.items(), reverse=True):
        words = Counter(trial.word for trial in some if trial.word)
        rows.append(
            [
                rig.number(level),
                significant(rig.joules(level) or 0) if rig.mass else "",
                f"{sum(trial.go for trial in some)} / {len(some)}",
                ", ".join(f"{count} {word}" for word, count in sorted(words.items())),
            ]
        )
    return used_columns([level_label(rig), "Energy (J)", "Goes / tested", "Seen"], rows, "rrrl")


def used_columns(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> TextTable:
    """A table without the columns that are empty."""
    used = [index for index in range(len(header)) if any(cells[index] for cells in rows)]
    header, *rows = ([cells[index] for index in used] for cells in (header, *rows))
    return TextTable(header, rows, "".join(align[index] for index in used))


def history_plot(rig: Rig, trials: Sequence[Trial]) -> Plot:
    def points(go: bool) -> tuple[list[int], list[float]]:
        chosen = [trial for trial in trials if trial.go == go]
        return [trial.number for trial in chosen], [trial.level for trial in chosen]

    series = [Series("no-go", "no-go", *points(False)), Series("go", "go", *points(True))]
    return Plot("History", "Trial", level_label(rig), series, "y" if rig.log else "", whole="x")
