"""Goes that were entered but no longer count, where the result may hang on that."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from langlie_cli.designs.replay import replay
from langlie_cli.designs.rule import Rule
from langlie_cli.session import schema
from langlie_cli.session.state import Session, Trial, trials_of


class TakenBack(NamedTuple):
    trial: Trial  # as it was entered
    how: str  # undone, voided or corrected
    reason: str
    why: str = ""  # it matters


def _entered(session: Session) -> Iterator[TakenBack]:
    """Each outcome that was ever entered, with what has become of it if it does not stand."""
    undone = {x.entry: x.reason for x in session.events if isinstance(x, schema.Undone)}
    standing = (session.events[entry - 1] for entry in session.standing)
    amended = {x.trial: x.reason for x in standing if isinstance(x, schema.Amended)}
    for entry, event in enumerate(session.events, 1):
        for trial in trials_of(event):
            now = session.all_trials[trial.number - 1] if trial.number < session.due else None
            if now and (now.level, now.go) == (trial.level, trial.go):  # or it was typed again
                if now.void:
                    yield TakenBack(trial, "voided", now.void_reason)
            elif entry in undone:
                yield TakenBack(trial, "undone", undone[entry])
            else:
                yield TakenBack(trial, "corrected", amended[trial.number])


def taken_back(session: Session) -> list[TakenBack]:
    """Those that lie beyond every go that counts, or would change the design's own headline; the
    farthest first. In a test at one level the headline is the count, so a no-go matters too."""
    rig, trials = session.rig, session.trials
    found = list(
        {(x.trial.number, x.trial.level, x.trial.go): x for x in _entered(session)}.values()
    )
    if not found:
        return []
    edge = min((rig.direction * trial.level for trial in trials if trial.go), default=None)
    levels = {trial.level for trial in trials}
    count_at = levels if session.setup.rule.takes_tallies and len(levels) == 1 else set()
    changes = _changing_levels(session, [one for one in found if one.trial.go])

    def why(trial: Trial) -> str:
        if trial.go and edge is None:
            return "no other go counts"
        if trial.go and edge is not None and rig.direction * trial.level < edge:
            return f"that is {'above' if rig.decreasing else 'below'} every go that counts"
        if trial.level in count_at or (trial.go and trial.level in changes):
            return "the result would be different with it"
        return ""

    weighed = (one._replace(why=why(one.trial)) for one in found)
    return sorted((one for one in weighed if one.why), key=lambda x: rig.direction * x.trial.level)


def _changing_levels(session: Session, goes: list[TakenBack]) -> set[float]:
    """The levels at which the headline changes if the goes are put back."""
    if not goes or session.setup.rule.result is Rule.result:
        return set()
    if not (headline := _headline(session.rule)):
        return set()
    levels, outcomes = [x.level for x in session.trials], [x.go for x in session.trials]
    return {
        level
        for level, count in Counter(one.trial.level for one in goes).items()
        if headline
        != _headline(replay(session.procedure, levels + [level] * count, outcomes + [True] * count))
    }


def _headline(rule: Rule) -> str:
    result = rule.result()
    return result.headline.text if result and result.headline else ""
