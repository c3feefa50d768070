"""A report's trials as labs draw them by hand: a grid of X and O, or a tally by level."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from string import ascii_uppercase

from langlie_cli.analysis.recorded_test import RecordedTest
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
from langlie_cli.session.state import Trial
from langlie_cli.session.tallies import gathered

MOST_LEVELS, MOST_TRIALS = 25, 60  # that page 1 has room for
SELDOM, FEW_LEVELS = 0.5, 4  # levels to a trial, and in all, past which trials are plotted
VOID = "-"


def at_a_glance(recorded: RecordedTest) -> list[Block]:
    """Trials that have no order are never drawn in one."""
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
    """For page 2. Where the order at a level is of no account, a long run takes one line."""
    rig, trials, level = recorded.rig, recorded.all_trials, recorded.names.level
    if not recorded.ordered and not (recorded.procedure and any(trial.tally for trial in trials)):
        return [] if _has_few_levels(recorded) else [_tally(recorded, most)]
    if recorded.setup and recorded.setup.rule.takes_tallies and len(trials) > MOST_TRIALS:
        return [tally_table(rig, gathered(_in_runs(trials)), level, "")]
    if not recorded.ordered:
        return [tally_table(rig, gathered(trials), level)]
    return [trial_table(rig, trials, most, label=level)] if trials else []


def _in_runs(trials: Sequence[Trial]) -> list[Trial]:
    """Neighbours at one level as if they were a tally, but for those with a note or a change."""

    def kind(trial: Trial) -> tuple[float, int]:
        alone = trial.number if trial.note or trial.amended or trial.void else 0
        return (0, -trial.tally) if trial.tally else (trial.level, alone)

    runs = [list(run) for _, run in groupby(trials, kind)]
    return [x.but(tally=run[0].number) if run[1:] else x for run in runs for x in run]


def _at(recorded: RecordedTest) -> dict[float, list[Trial]]:
    at: dict[float, list[Trial]] = {}
    for trial in recorded.trials:
        at.setdefault(trial.level, []).append(trial)
    return at


def _count(trials: Sequence[Trial]) -> str:
    return f"{sum(trial.go for trial in trials):,} / {len(trials):,}"


def _grid(recorded: RecordedTest, levels: list[float]) -> list[Block]:
    rig, names, at, marks = recorded.rig, recorded.names, _at(recorded), _marks(recorded)
    drawn = [(x.level, VOID if x.void else marks[x.go, x.word]) for x in recorded.all_trials]
    rows = [
        (
            with_energy(rig, level, rig.number(level)),
            "".join(mark if its == level else " " for its, mark in drawn),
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
    """X for a go and O for a no-go. Each further word of the rig's gets a letter, if it can be
    its initial."""
    usual = ["", *(recorded.apparatus.words if recorded.apparatus else ())]
    seen = sorted(
        dict.fromkeys((trial.go, trial.word) for trial in recorded.trials),
        key=lambda one: (not one[0], usual.index(one[1]) if one[1] in usual else len(usual)),
    )
    marks: dict[tuple[bool, str], str] = {}
    for go, word in seen:
        free = [x for x in ascii_uppercase if x not in (*marks.values(), "O" if go else "X")]
        wishes = "X" if go else "O", word[:1].upper(), *free
        marks[go, word] = next((x for x in wishes if x in free), "X" if go else "O")
    return marks


def _tally(recorded: RecordedTest, most: int = MOST_LEVELS) -> TextTable:
    rig, names, rows = recorded.rig, recorded.names, []
    at = sorted(_at(recorded).items(), reverse=True)
    for level, some in at[:most]:
        words = Counter(trial.word for trial in some if trial.word)
        rows.append(
            [
                rig.number(level),
                significant(rig.joules(level) or 0) if rig.mass else "",
                _count(some),
                ", ".join(f"{count} {word}" for word, count in sorted(words.items())),
            ]
        )
    if at[most:]:
        rows.append(
            [f"{len(at) - most:,} more", "", _count([x for _, s in at[most:] for x in s]), ""]
        )
    header = [level_label(rig, names.level), "Energy (J)", f"Goes / {names.trials}", "Seen"]
    return used_columns(header, rows, "rrrl")
