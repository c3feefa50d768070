"""The Python API: run a session, or analyse levels and outcomes. docs/python.md has examples."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from langlie_cli.analysis.build import build_report
from langlie_cli.analysis.options import Analysis
from langlie_cli.analysis.report import Report
from langlie_cli.analysis.subject import Subject
from langlie_cli.designs.options import SWITCH
from langlie_cli.designs.setup import setup_or_rig
from langlie_cli.errors import LanglieError
from langlie_cli.notation import as_number, as_whole, checked, read_outcome, wrong_type
from langlie_cli.session import entries
from langlie_cli.session.advice import Suggestion, suggestion
from langlie_cli.session.rigs import find_rig, on_rig, with_usual
from langlie_cli.session.schema import Apparatus, Settings, validated
from langlie_cli.session.state import Seen, Session, Trial
from langlie_cli.session.store import Store
from langlie_cli.simulation.workers import Workers
from langlie_cli.tables import Table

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
    if not isinstance(outcome, Iterable) and outcome in (0, 1):
        return bool(outcome)
    return read_outcome(str(outcome))


def _store(name: str, folder: str | Path) -> Store:
    if not isinstance(name, str):
        raise wrong_type(name, "A session's name", "text")
    if not isinstance(folder, str | os.PathLike) or "\0" in str(folder):
        raise wrong_type(folder, "The folder", "a path")
    return Store(Path(folder), warnings.warn)


def _on_rig(settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """`rig` is a name or a path, or the copy that is among another session's settings."""
    given = {name: value for name, value in settings.items() if value is not None}
    rig = given.pop("rig", None)
    if isinstance(rig, dict):
        return given | {
            "rig": validated(
                Apparatus, "The rig's {}".format, **{str(k): v for k, v in rig.items()}
            )
        }
    if not isinstance(rig, str | os.PathLike | None) or "\0" in str(rig):
        raise wrong_type(rig, "The rig", "a name or a path")
    return (
        given
        if rig is None
        else with_usual(on_rig(find_rig(str(rig), folder, warnings.warn), given))
    )


def _report(subject: Subject, analysis: Analysis | None, cores: int) -> Report:
    if not isinstance(analysis, Analysis | None):
        raise wrong_type(analysis, "The analysis", "an Analysis")
    return build_report(subject, analysis or Analysis(), Workers(as_whole(cores, "cores")))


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
        note: str | None = "",
        trial: int | None = None,
        force: bool = False,
    ) -> Trial:
        session, text = self._now, "" if note is None else note
        seen = session.seen(outcome) if isinstance(outcome, str) else Seen(_is_go(outcome))
        level = None if at is None else as_number(at, "The level")
        due = None if trial is None else as_number(trial, "The trial")
        forced = force is not None and SWITCH.take(force, "force")
        after = self._store.change(
            session, lambda now: entries.record(now, seen, level, text, due, forced)
        )
        return after.trials[-1]

    def undo(self) -> None:
        self._store.change(self._now, entries.undo)

    def close(self) -> None:
        """End the test. `langlie report --save` writes the report's files."""
        self._store.change(self._now, entries.close)

    def report(self, analysis: Analysis | None = None, *, cores: int = 1) -> Report:
        return _report(Subject.of_session(self._now), analysis, cores)


def new_session(name: str, folder: str | Path = "sessions", **settings: Any) -> LiveSession:
    """The settings are the options of `langlie new`, as in `low=10, high=90, unit="cm"`."""
    store = _store(name, folder)
    return LiveSession(
        store, store.create(name, Settings.of(**_on_rig(settings, store.folder))).name
    )


def open_session(name: str, folder: str | Path = "sessions") -> LiveSession:
    store = _store(name, folder)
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
    try:
        xs, goes = [checked(float(x), "A level") for x in levels], [*map(_is_go, outcomes)]
    except (TypeError, ValueError, OverflowError):
        raise LanglieError("Give a list of numbers as levels, and a list of outcomes.") from None
    if len(xs) != len(goes):
        raise LanglieError(
            f"There are {len(xs)} levels and {len(goes)} outcomes. Give one of each."
        )
    trials = [Trial(number, *pair) for number, pair in enumerate(zip(xs, goes, strict=True), 1)]
    subject = Subject.of_table(Table("data", trials, "", True, []), setup_or_rig(**design))
    return _report(subject, analysis, cores)
