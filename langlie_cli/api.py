"""The Python API: run a session, or analyse levels and outcomes. docs/python.md has examples."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from langlie_cli.designs.setup import setup_or_rig
from langlie_cli.errors import LanglieError
from langlie_cli.notation import checked, read_outcome
from langlie_cli.report.build import build_report
from langlie_cli.report.model import Report
from langlie_cli.report.subject import Analysis, Subject
from langlie_cli.session import entries
from langlie_cli.session.advice import Suggestion, suggestion
from langlie_cli.session.schema import Settings
from langlie_cli.session.state import Session, Trial
from langlie_cli.session.store import Store
from langlie_cli.simulation.workers import Workers
from langlie_cli.tables.reader import Table

__all__ = [
    "Analysis",
    "LanglieError",
    "LiveSession",
    "Report",
    "Suggestion",
    "Trial",
    "analyze",
    "new_session",
    "open_session",
]


def _is_go(outcome: bool | int | str) -> bool:
    if not isinstance(outcome, str) and outcome in (0, 1):
        return bool(outcome)
    return read_outcome(str(outcome))


class LiveSession:
    """A session on disk. Each call reads it afresh, and each change is saved before it returns."""

    def __init__(self, store: Store, name: str) -> None:
        self._store, self.name = store, name

    @property
    def _now(self) -> Session:
        return self._store.load(self.name)

    @property
    def trials(self) -> list[Trial]:
        """Those that count."""
        return self._now.trials

    def next(self) -> Suggestion:
        return suggestion(self._now)

    def record(
        self,
        outcome: bool | int | str,
        *,
        at: float | None = None,
        note: str = "",
        trial: int | None = None,
        force: bool = False,
    ) -> Trial:
        go = _is_go(outcome)
        after = self._store.change(
            self._now, lambda s: entries.record(s, go, at, note, trial, force)
        )
        return after.trials[-1]

    def undo(self) -> None:
        self._store.change(self._now, entries.undo)

    def close(self) -> None:
        """End the test. `langlie report --save` writes the report's files."""
        self._store.change(self._now, entries.close)

    def report(self, analysis: Analysis | None = None, *, cores: int = 1) -> Report:
        return build_report(Subject.of_session(self._now), analysis or Analysis(), Workers(cores))


def new_session(name: str, folder: str | Path = "sessions", **settings: Any) -> LiveSession:
    """The settings are the options of `langlie new`, as in `low=10, high=90, unit="cm"`."""
    store = Store(Path(folder), warnings.warn)
    return LiveSession(store, store.create(name, Settings.of(**settings)).name)


def open_session(name: str, folder: str | Path = "sessions") -> LiveSession:
    store = Store(Path(folder), warnings.warn)
    return LiveSession(store, store.choose(name).name)


def analyze(
    levels: Iterable[float],
    outcomes: Iterable[bool | int | str],
    /,
    analysis: Analysis | None = None,
    *,
    cores: int = 1,
    **design: Any,
) -> Report:
    """Fit trials with no session. `design` takes the design and rig options of `langlie new`."""
    xs, goes = [checked(float(x), "A level") for x in levels], [_is_go(y) for y in outcomes]
    if len(xs) != len(goes):
        raise LanglieError(
            f"There are {len(xs)} levels and {len(goes)} outcomes. Give one of each."
        )
    trials = [Trial(number, *pair) for number, pair in enumerate(zip(xs, goes, strict=True), 1)]
    subject = Subject.of_table(Table("data", trials, "", True, []), setup_or_rig(**design))
    return build_report(subject, analysis or Analysis(), Workers(cores))
