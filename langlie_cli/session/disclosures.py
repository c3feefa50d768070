"""What whoever signs a report must be told of the record, in a few short sentences."""

from collections.abc import Iterator, Sequence

from langlie_cli.designs.rig import Rig
from langlie_cli.notation import counted, listed
from langlie_cli.session import schema
from langlie_cli.session.state import Session, Trial, trials_of
from langlie_cli.session.taken_back import TakenBack, taken_back

IN_FULL = 2  # of each kind; any more are only counted
LONGEST_REASON = 60


def disclosures(session: Session) -> list[str]:
    grave = taken_back(session)
    told = {one.trial.number for one in grave[:IN_FULL] if one.how != "undone"}
    rest = [trial for trial in session.all_trials if trial.number not in told]
    return [
        *_taken_back(session.rig, grave),
        *_corrected(session, [trial for trial in rest if trial.amended and not trial.void]),
        *_voided(session.rig, [trial for trial in rest if trial.void]),
        *_spoiled(session),
        *_added_late(session),
    ]


def _because(reason: str) -> str:
    short = reason if len(reason) <= LONGEST_REASON else f"{reason[: LONGEST_REASON - 3]}..."
    return f' ("{short}")' if reason else ""


def _trials(trials: Sequence[Trial]) -> str:
    return f"Trials {listed((trial.number for trial in trials), 6)}"


def entered_words(rig: Rig, trial: Trial) -> str:
    return f"{trial.outcome}{f' ({trial.word})' if trial.word else ''} at {rig.show(trial.level)}"


def _taken_back(rig: Rig, grave: list[TakenBack]) -> Iterator[str]:
    for trial, how, reason, why in grave[:IN_FULL]:
        entered = "was entered" if how == "undone" else f"was entered as trial {trial.number}"
        because = _because(reason) or ", with no reason given"
        yield f"A {entered_words(rig, trial)} {entered} and then {how}{because}; {why}."
    if more := grave[IN_FULL:]:
        levels = listed(dict.fromkeys(rig.show(one.trial.level) for one in more), 3)
        were = "was" if len(more) == 1 else "were"
        yield f"{counted(len(more), 'more such shot')} {were} taken back, at {levels}."


def _corrected(session: Session, trials: list[Trial]) -> Iterator[str]:
    if len(trials) > IN_FULL:
        yield f"{_trials(trials)} were corrected."
        return
    standing, show = [session.events[entry - 1] for entry in session.standing], session.rig.show
    for new in trials:
        entries = [(x, t) for x in standing for t in trials_of(x) if t.number == new.number]
        old, reason = entries[0][1], getattr(entries[-1][0], "reason", "")
        was, now = (
            f"{trial.word or trial.outcome}"
            + (f" at {show(trial.level)}" * (old.level != new.level))
            for trial in (old, new)
        )
        change = f"from {was} to {now}" if was != now else "and then corrected back"
        yield f"Trial {new.number} was corrected {change}{_because(reason)}."


def _voided(rig: Rig, trials: list[Trial]) -> Iterator[str]:
    if len(trials) > IN_FULL:
        goes = counted(sum(trial.go for trial in trials), "go", "goes")
        yield f"{_trials(trials)} were voided, with {goes} among them."
        return
    for trial in trials:
        what = f"Trial {trial.number}, a {entered_words(rig, trial)},"
        yield f"{what} was voided{_because(trial.void_reason)}."


def _spoiled(session: Session) -> Iterator[str]:
    if len(session.spoiled) > IN_FULL:
        yield f"{len(session.spoiled):,} shots were spoiled."
        return
    for shot in session.spoiled:
        yield f"One shot at {session.rig.show(shot.level)} was spoiled{_because(shot.reason)}."


def _added_late(session: Session) -> Iterator[str]:
    events = enumerate(session.events, 1)
    if not (first := next((x for x in events if x[1].event in ("closed", "issued")), None)):
        return
    later = (session.events[entry - 1] for entry in session.standing if entry > first[0])
    numbers = {t.number for x in later if not isinstance(x, schema.Amended) for t in trials_of(x)}
    if count := sum(trial.number in numbers for trial in session.trials):
        yield (
            f"{counted(count, 'trial')} {'was' if count == 1 else 'were'} added after a result had "
            f"been issued on {first[1].time:%Y-%m-%d}."
        )
