"""Tallies: the shots at one level, counted together, with no order among them.

A tally's shots are numbered on, the goes first, only so that one can be amended or voided.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from langlie_cli.designs.rule import Rule
from langlie_cli.errors import UsageError
from langlie_cli.notation import counted, normalized, quoted
from langlie_cli.session.state import Trial

_TALLY = re.compile(
    r"(\d{1,9})(?: ?/ ?|(?: go| goes)?(?: out)? of )(\d{1,9})(?![^\s#])", re.IGNORECASE
)


class Tally(NamedTuple):
    goes: int
    shots: int

    @staticmethod
    def of(trials: Sequence[Trial]) -> "Tally":
        return Tally(sum(trial.go for trial in trials), len(trials))

    @property
    def words(self) -> str:
        return f"{counted(self.goes, 'go', 'goes')} of {self.shots:,}"

    def check(self) -> None:
        if not 0 <= self.goes <= self.shots or not self.shots:
            raise UsageError(
                f"{self.goes} of {self.shots} cannot be. Give the goes, then the shots, as in "
                "22/25."
            )


def read_trial_numbers(text: str) -> range:
    """`51`, or `51-100` as a tally is listed."""
    match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", normalized(text))
    if not (numbers := match and range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise UsageError(f"{quoted(text)} is not a trial's number. Write one such as 3, or 51-100.")
    return numbers


def read_tally(line: str) -> tuple[Tally | None, str]:
    """The `22/25` or `22 of 25` that a line starts with, and the rest."""
    head, mark, note = line.partition("#")
    head = " ".join(normalized(head).split())
    if match := _TALLY.match(head):
        return Tally(int(match[1]), int(match[2])), head[match.end() :] + mark + note
    return None, line


def by_level(trials: Sequence[Trial]) -> dict[float, list[Trial]]:
    groups: dict[float, list[Trial]] = {}
    for trial in trials:
        groups.setdefault(trial.level, []).append(trial)
    return groups


def in_design_order(rule: Rule, trials: Sequence[Trial]) -> list[list[Trial]]:
    """Unordered trials grouped by level, in the order that the design would take, and goes first.

    They are added to the rule, which must have room for them.
    """
    left, groups = by_level(trials), []
    while left:
        suggested = float(rule.propose().suggested[0])
        shots = left.pop(min(left, key=lambda level: abs(level - suggested)))
        groups.append(sorted(shots, key=lambda trial: not trial.go))
        for trial in groups[-1]:
            rule.observe(np.array([trial.level]), np.array([trial.go]))
    return groups


def outcome_cell(trial: Trial) -> str:
    return f"({trial.outcome})" if trial.void else "GO" if trial.go else "no-go"


class TrialLine(NamedTuple):
    """A line of a list of trials: one trial, or the shots of a tally that count at its level."""

    trials: list[Trial]
    numbers: str  # "7", or "26-50"
    outcome: str  # "GO", "no-go", "(go)" if void, or "22 goes of 25"


def gathered(trials: Sequence[Trial]) -> list[TrialLine]:
    """One line for each trial or tally. A tally's shots that were voided, or moved to another
    level, follow it on lines of their own."""
    lines = []
    for tally, group in groupby(trials, lambda trial: trial.tally):
        shots = list(group)
        levels = [shot.level for shot in shots]
        level = max(dict.fromkeys(levels), key=levels.count) if tally else None
        if kept := [shot for shot in shots if shot.level == level and not shot.void]:
            numbers = f"{shots[0].number}-{shots[-1].number}"
            lines.append(TrialLine(kept, numbers, Tally.of(kept).words))
        for shot in shots:
            if shot.level != level or shot.void:
                lines.append(TrialLine([shot], str(shot.number), outcome_cell(shot)))
    return lines
