"""A report's trials as labs draw them by hand: a grid of X and O, or a tally by level."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from string import ascii_uppercase

from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.notation import significant
from langlie_cli.report.page import Block, Plot, Prose, TextTable, TrialGrid
from langlie_cli.report.pages.trials import (
    history_plot,
    level_label,
    tally_table,
    trial_table,
    used_columns,
    with_energy,
)
from langlie_cli.session.past_imports import imported_trials
from langlie_cli.session.state import Trial
from langlie_cli.session.tallies import by_level, gathered

MOST_LEVELS, MOST_TRIALS = 25, 60  # that page 1 has room for
SELDOM, FEW_LEVELS = 0.5, 4  # levels to a trial, and in all, past which trials are plotted
VOID = "-"


def at_a_glance(recorded: RecordedTest) -> list[Block]:
    """The trials for page 1: a grid, a plot or a tally. Unordered trials get only a tally."""
    if not recorded.trials:
        return []
    levels = {trial.level for trial in recorded.all_trials}
    # On a ladder the levels repeat. Elsewhere a grid would be a row of "1 / 1" for each trial.
    seldom_repeat = len(levels) > max(SELDOM * len(recorded.all_trials), FEW_LEVELS)
    if recorded.ordered and seldom_repeat and not recorded.stage:
        return [_history(recorded)]
    if recorded.ordered and len(levels) <= MOST_LEVELS and len(recorded.all_trials) <= MOST_TRIALS:
        return _grid(recorded, sorted(levels, reverse=True))
    if _has_few_levels(recorded):
        return [_tally(recorded)]
    return [_history(recorded)] if recorded.ordered else []


def _history(recorded: RecordedTest) -> Plot:
    return history_plot(recorded.rig, recorded.trials, recorded.names.level)._replace(title="")


def _has_few_levels(recorded: RecordedTest) -> bool:
    return len(set(recorded.levels)) <= MOST_LEVELS


def in_full(recorded: RecordedTest, most: int) -> list[Block]:
    """The trials for page 2. Where the order at a level is of no account, a run takes one line."""
    rig, trials, level = recorded.rig, recorded.all_trials, recorded.names.level
    if not recorded.ordered and not (recorded.procedure and any(trial.tally for trial in trials)):
        return [] if _has_few_levels(recorded) else [_tally(recorded, most)]
    if recorded.setup and recorded.setup.rule.takes_tallies and len(trials) > MOST_TRIALS:
        return [tally_table(rig, gathered(_in_runs(trials)), level, "")]
    if not recorded.ordered:
        return [tally_table(rig, gathered(trials), level)]
    imported = imported_trials(recorded.session) if recorded.session else set()
    # Nobody was asked for the level of a trial that came from a sheet.
    listed = [x.but(suggested=None) if x.number in imported else x for x in trials]
    return [trial_table(rig, listed, most, label=level)] if trials else []


def _in_runs(trials: Sequence[Trial]) -> list[Trial]:
    """The trials, with each run at one level marked as a tally. Noted or corrected trials are
    not."""

    def kind(trial: Trial) -> tuple[float, int]:
        alone = trial.number if trial.note or trial.amended or trial.void else 0
        return (0, -trial.tally) if trial.tally else (trial.level, alone)

    runs = [list(run) for _, run in groupby(trials, kind)]
    return [x.but(tally=run[0].number) if run[1:] else x for run in runs for x in run]


def _count(trials: Sequence[Trial]) -> str:
    return f"{sum(trial.go for trial in trials):,} / {len(trials):,}"


def _grid(recorded: RecordedTest, levels: list[float]) -> list[Block]:
    rig, names = recorded.rig, recorded.names
    at, marks = by_level(recorded.trials), _marks(recorded)
    drawn = [(x.level, VOID if x.void else marks[x.go, x.word]) for x in recorded.all_trials]
    rows = [
        (
            with_energy(rig, level, rig.number(level)),
            "".join(mark if tested == level else " " for tested, mark in drawn),
            _count(at.get(level, [])),
        )
        for level in levels
    ]
    key = {
        mark: f"{word} ({'go' if go else 'no-go'})" if word else "go" if go else "no-go"
        for (go, word), mark in marks.items()
    }
    key |= {VOID: "void, not counted"} if len(recorded.trials) < len(drawn) else {}
    return [
        TrialGrid(level_label(rig, names.level), f"Goes / {names.trials}", rows),
        Prose([", ".join(f"{mark} = {words}" for mark, words in key.items())]),
    ]


def _marks(recorded: RecordedTest) -> dict[tuple[bool, str], str]:
    """The grid's letter for each (go, rig's word) that was seen.

    X is a go and O a no-go. Each further word of the rig's gets another letter: its initial, if
    that is free.
    """
    usual = ["", *(recorded.apparatus.words if recorded.apparatus else ())]
    seen = sorted(
        dict.fromkeys((trial.go, trial.word) for trial in recorded.trials),
        key=lambda x: (not x[0], usual.index(x[1]) if x[1] in usual else len(usual)),
    )
    marks: dict[tuple[bool, str], str] = {}
    for go, word in seen:
        free = [x for x in ascii_uppercase if x not in (*marks.values(), "O" if go else "X")]
        wishes = "X" if go else "O", word[:1].upper(), *free
        marks[go, word] = next((x for x in wishes if x in free), "X" if go else "O")
    return marks


def _tally(recorded: RecordedTest, most: int = MOST_LEVELS) -> TextTable:
    rig, names, rows = recorded.rig, recorded.names, []
    groups = sorted(by_level(recorded.trials).items(), reverse=True)
    for level, trials in groups[:most]:
        words = Counter(trial.word for trial in trials if trial.word)
        seen = ", ".join(f"{count} {word}" for word, count in sorted(words.items()))
        energy = significant(rig.joules(level) or 0) if rig.mass else ""
        rows.append([rig.number(level), energy, _count(trials), seen])
    if rest := [trial for _, trials in groups[most:] for trial in trials]:
        rows.append([f"{len(groups) - most:,} more", "", _count(rest), ""])
    header = [level_label(rig, names.level), "Energy (J)", f"Goes / {names.trials}", "Seen"]
    return used_columns(header, rows, "rrrl")
