"""The Python API: run a session, or analyse levels and outcomes."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

from langlie_cli.analysis import options
from langlie_cli.analysis.build import build_report, report_for
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.designs.options import SWITCH
from langlie_cli.designs.setup import setup_or_rig
from langlie_cli.errors import LanglieError, without_flags
from langlie_cli.frozen import FrozenDict
from langlie_cli.notation import as_number, as_whole, checked, read_outcome, wrong_type
from langlie_cli.report.dossier import Dossiers
from langlie_cli.report.draft import Basis, Draft, store_and_gather
from langlie_cli.session import entries
from langlie_cli.session.rigs import find_rig, with_rig_options, with_usual
from langlie_cli.session.schema import Apparatus, Settings, validated
from langlie_cli.session.state import Seen, Session, Trial
from langlie_cli.session.store import Store
from langlie_cli.session.suggestion import Suggestion, suggestion
from langlie_cli.session.tallies import Tally
from langlie_cli.simulation.workers import Workers
from langlie_cli.tables import Table

__all__ = [
    "Analysis",
    "IssuedReport",
    "LanglieError",
    "LiveSession",
    "Report",
    "Suggestion",
    "Trial",
    "analyze",
    "new_session",
    "open_session",
]


P = ParamSpec("P")
T = TypeVar("T")
_ARGUMENTS = {"quantile": "quantiles", "force": "force=True", "linear": "log=False"}


def _public(function: Callable[P, T]) -> Callable[P, T]:
    """Wrap an API function so that its refusals name arguments, not flags."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except LanglieError as error:
            raise type(error)(without_flags(str(error), _ARGUMENTS)) from None

    return call


class Analysis(options.AnalysisOptions):
    """What to ask of a test. It cannot be changed once it is made.

    Parameters
    ----------
    quantiles : sequence of float
        Find the level at which a go has each of these chances. The median is always found.
    at : sequence of float
        Find the chance of a go at each of these levels.
    confidence : float, default 0.95
    one_sided : bool, default False
        Whether each limit of an interval holds by itself at that confidence.
    interval : {"calibrated", "bayes", "profile", "wald", "fieller"}, optional
    model : {"probit", "logit", "cloglog", "loglog"}, optional
        By default the session's own, or probit.
    no_fire, all_fire : float, optional
        Find the level at which the chance of a go is at most, or at least, this.
    reruns : int, optional
        Simulated re-runs in calibration; 2,000 at the least.
    log : bool, optional
        Whether to fit on a log scale, if not on the test's own.
    require : str or sequence of str
        Requirements to judge, beside any that the session has.
    any_curve : bool, default False
        Quote and judge all-fire and no-fire levels on the most cautious curve.
    sigma_at_most : float, optional
        The lab's bound on σ, in log10 on a log scale. For a session, give it to `new_session`.

    Examples
    --------
    >>> asked = Analysis(all_fire=0.9, require="all-fire 90% at most 35")
    >>> print(analyze([35] * 29, [1] * 29, asked).verdict)
    met
    """

    @_public
    def __post_init__(self) -> None:
        super().__post_init__()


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
    """The settings, completed from `rig`: a name, a path, or the dict in a session's settings."""
    given = {name: value for name, value in settings.items() if value is not None}
    if (rig := given.pop("rig", None)) is None:
        return given
    if isinstance(rig, dict):
        fields = {str(name): value for name, value in rig.items()}
        return given | {"rig": validated(Apparatus, "The rig's {}".format, **fields)}
    if not isinstance(rig, str | os.PathLike) or "\0" in str(rig):
        raise wrong_type(rig, "The rig", "a name or a path")
    return with_usual(with_rig_options(find_rig(str(rig), folder, warnings.warn), given))


def _asked(analysis: Analysis | None) -> Analysis:
    if not isinstance(analysis, options.AnalysisOptions | None):
        raise wrong_type(analysis, "The analysis", "an Analysis")
    return analysis or Analysis()


def _workers(cores: int) -> Workers:
    return Workers(as_whole(cores, "cores"))


def _optional(value: float | None, what: str) -> float | None:
    return None if value is None else as_number(value, what)


def _switch(value: bool | None, what: str) -> bool:
    return value is not None and bool(SWITCH.take(value, what))


class IssuedReport(NamedTuple):
    """A report that has been issued.

    Attributes
    ----------
    revision : int
    code : str
        The check code on page 1, which `langlie verify` takes.
    files : mapping of str to Path
        The files as issued, under "pdf", "html" and "txt".
    report : Report
    """

    revision: int
    code: str
    files: Mapping[str, Path]
    report: Report


class LiveSession:
    """A session on disk, from `new_session` or `open_session`.

    Each call reads it afresh, and each change is saved before it returns. A call that raises
    `LanglieError` has changed nothing.

    Attributes
    ----------
    name : str
    trials : list of Trial
        Those that count.

    Examples
    --------
    >>> session = new_session("lot-42", low=10, high=90, unit="cm")
    >>> session.next().level
    50.0
    >>> session.record("go").number
    1
    >>> session.record("no-go", at=30.5, note="new anvil").suggested
    30.0
    >>> session.undo()
    >>> len(session.trials)
    1
    """

    def __init__(self, store: Store, name: str) -> None:
        self._store, self.name = store, name

    @property
    def _now(self) -> Session:
        return self._store.load(self.name)

    @property
    def trials(self) -> list[Trial]:
        return self._now.trials

    @_public
    def next(self) -> Suggestion:
        """The level to set. It changes nothing.

        Returns
        -------
        Suggestion
            With `session`, `trial`, `level`, `exact` (before rounding to the rig), `unit`,
            `reason` and `warnings`.
        """
        return suggestion(self._now)

    @_public
    def record(
        self,
        outcome: bool | int | str,
        *,
        at: float | None = None,
        note: str | None = "",
        trial: int | None = None,
        force: bool = False,
    ) -> Trial:
        """Store the outcome of the trial that is due.

        Parameters
        ----------
        outcome : bool, int or str
            True, 1 or "go"; False, 0 or "no-go"; or one of the rig's own words.
        at : float, optional
            The level really tested, if not the one suggested.
        note : str, optional
        trial : int, optional
            Refuse unless this is the number of the trial due.
        force : bool, default False
            Accept a level past the limits, or past the ends of the rig.

        Returns
        -------
        Trial
            With `number`, `level`, `go`, `outcome`, `suggested`, `exact`, `time`, `note`, `word`.
        """
        session, text = self._now, "" if note is None else note
        seen = session.seen(outcome) if isinstance(outcome, str) else Seen(_is_go(outcome))
        level, due, forced = _optional(at, "at"), _optional(trial, "trial"), _switch(force, "force")
        after = self._store.change(
            session, lambda now: entries.record(now, seen, level, text, due, forced)
        )
        return after.trials[-1]

    @_public
    def record_tally(
        self, goes: int, shots: int, *, at: float | None = None, note: str = "", force: bool = False
    ) -> None:
        """Store the shots at one level of a fixed or run-down test, as one entry with no order.

        Parameters
        ----------
        goes, shots : int
            How many went, of how many.
        at, note, force
            As for `record`.

        Examples
        --------
        >>> session = new_session("primers", design="run-down", start=7, step=1, each=25)
        >>> session.record_tally(22, 25)
        >>> session.next().level
        8.0
        """
        count = Tally(as_whole(goes, "goes"), as_whole(shots, "shots"))
        level, forced = _optional(at, "at"), _switch(force, "force")
        self._store.change(
            self._now, lambda now: entries.tally(now, count, level, note, None, forced)
        )

    @_public
    def record_spoiled(self, note: str, *, at: float | None = None, force: bool = False) -> None:
        """Log a shot that gave no outcome. It is no trial, and the same level is due again.

        Parameters
        ----------
        note : str
            What spoiled it.
        at, force
            As for `record`.
        """
        level, forced = _optional(at, "at"), _switch(force, "force")
        self._store.change(self._now, lambda now: entries.spoiled(now, note, level, None, forced))

    @_public
    def undo(self) -> None:
        """Take back the last entry. It stays in the log."""
        self._store.change(self._now, entries.undo)

    @_public
    def close(self) -> None:
        """End the test. `issue` then writes the report's files."""
        self._store.change(self._now, entries.close)

    @_public
    def report(self, analysis: Analysis | None = None, *, cores: int = 1) -> Report:
        """Analyse the trials so far. It changes nothing.

        Parameters
        ----------
        analysis, cores
            As for `analyze`.

        Returns
        -------
        Report
        """
        basis = Basis.of(Dossiers(self._store), self._now, _asked(analysis))
        return report_for(basis.spec, _workers(cores))

    @_public
    def issue(
        self, analysis: Analysis | None = None, *, cores: int = 1, force: bool = False
    ) -> IssuedReport:
        """Issue the report as a numbered revision, and save its files beside the session.

        If nothing has changed since the last revision, that one is returned. On an open session it
        is an interim report, which later verdicts allow for. If a file cannot be written, the call
        raises and can be repeated.

        Parameters
        ----------
        analysis, cores
            As for `analyze`.
        force : bool, default False
            Overwrite a file that has the report's name but is no report.

        Returns
        -------
        IssuedReport

        Examples
        --------
        >>> session = new_session("lot-44", design="fixed", ladder=[35], each=5)
        >>> session.record_tally(5, 5)
        >>> session.close()
        >>> issued = session.issue()
        >>> issued.revision, issued.files["pdf"].name
        (1, 'lot-44.revision-1.pdf')
        """
        workers, forced = _workers(cores), _switch(force, "force")
        session = self._now
        basis = store_and_gather(self._store, session, entries.issued(session), _asked(analysis))
        draft = Draft(basis, workers, warnings.warn)
        revision = draft.issue(forced)
        files = {kind: draft.ledger.kept(revision.number, kind) for kind in revision.files}
        return IssuedReport(revision.number, revision.code, FrozenDict(files), draft.report)


@_public
def new_session(name: str, folder: str | Path = "sessions", **settings: Any) -> LiveSession:
    """Start a session.

    Parameters
    ----------
    name : str
    folder : str or Path, default "sessions"
    **settings
        The options of `langlie new`, with `_` for `-`. `rig` is a name or a path, `meta` a dict,
        `ladder` and `levels` lists, and `require` a text or a list of them.

    Returns
    -------
    LiveSession

    Examples
    --------
    >>> session = new_session("petn-7", rig="bam-friction", require="limiting at least 80")
    >>> session.record("explosion").level
    360.0
    """
    store = _store(name, folder)
    session = store.create(name, Settings.of(**_on_rig(settings, store.folder)))
    return LiveSession(store, session.name)


@_public
def open_session(name: str, folder: str | Path = "sessions") -> LiveSession:
    """Open a session, whether or not it is closed.

    Parameters
    ----------
    name : str
        In any case.
    folder : str or Path, default "sessions"

    Returns
    -------
    LiveSession

    Examples
    --------
    >>> _ = new_session("lot-43", low=10, high=90)
    >>> open_session("LOT-43").name
    'lot-43'
    """
    store = _store(name, folder)
    return LiveSession(store, store.choose(name).name)


@_public
def analyze(
    levels: Iterable[float],
    outcomes: Iterable[bool | int | str],
    /,
    analysis: Analysis | None = None,
    *,
    cores: int = 1,
    **design: Any,
) -> Report:
    """Fit trials with no session.

    Parameters
    ----------
    levels : iterable of float
    outcomes : iterable of bool, int or str
        True, 1 or "go"; False, 0 or "no-go".
    analysis : Analysis, optional
    cores : int, default 1
        Above 1 the work goes to other processes, so on Windows and macOS a script needs the
        usual `if __name__ == "__main__":` guard.
    **design
        The design and rig options of `langlie new`, such as `low`, `high`, `unit` and `log`. Give
        those that chose the levels, so that the limits allow for them.

    Returns
    -------
    Report
        `median`, `sigma`, and the values of `quantiles` and `probabilities` are estimates. Use
        their `quoted`, which has `estimate`, `low`, `high` and `method`.

    Examples
    --------
    >>> report = analyze([30, 38, 41, 43, 46, 50], [0, 0, 1, 0, 1, 1])
    >>> print(report.median)
    41.96 (22.2 to 60.6, bayes)
    """
    try:
        xs, goes = [checked(float(x), "A level") for x in levels], [*map(_is_go, outcomes)]
    except (TypeError, ValueError, OverflowError):
        raise LanglieError("Give a list of numbers as levels, and a list of outcomes.") from None
    if len(xs) != len(goes):
        raise LanglieError(
            f"There are {len(xs)} levels and {len(goes)} outcomes. Give one of each."
        )
    trials = [Trial(number, *pair) for number, pair in enumerate(zip(xs, goes, strict=True), 1)]
    recorded = RecordedTest.of_table(Table("data", trials, "", True, []), setup_or_rig(**design))
    return build_report(recorded, _asked(analysis), _workers(cores))
